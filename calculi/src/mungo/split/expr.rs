//! Tables 3.7 to 3.9, on environments that may bind a name more than once.

use std::collections::BTreeSet;
use std::rc::Rc;

use soundstep_harness::Limit;

use super::bindings::{Bindings, Joined, Kind as Form, Piece};
use super::{Context, EFFORT};
use crate::mungo::constant::{Base, Operator};
use crate::mungo::errata::{T4, T5, T6};
use crate::mungo::syntax::{Call, Expr, FieldName, Kind, Label, Operand, Ref, Slot, Sort};
use crate::mungo::tables::ClassTable;
use crate::mungo::types::{Place, Type};
use crate::mungo::usage::{self, Path};

/// Γ: the bindings of x₁, of x₂, and of each field.
pub(super) type Env = Vec<Rc<Bindings>>;

/// Each `t ▷ Γ′` that can be derived. Con leaves Γ′ open.
type Typings = BTreeSet<(Joined, Option<Env>)>;

/// A call of which some parts have been taken from Γ: what is left, and what each name is to get back.
type Splitting = (Env, Vec<(usize, Joined)>);

/// The most ways to take a binding from one name.
const TAKINGS: usize = 20_000;

pub(super) struct Typer<'a> {
    context: Context<'a>,
    class: &'a ClassTable,
    /// Ω.
    labels: Vec<(Label, Env)>,
}

fn with(env: &Env, name: usize, bindings: Bindings) -> Env {
    let mut env = env.clone();
    env[name] = Rc::new(bindings);
    env
}

/// The environment that both can be, if there is one.
fn meet(one: &Env, other: &Env) -> Option<Env> {
    one.iter().zip(other).map(|(one, other)| one.meet(other).map(Rc::new)).collect()
}

impl<'a> Typer<'a> {
    pub(super) fn new(context: Context<'a>, class: &'a ClassTable) -> Self {
        Self { context, class, labels: Vec::new() }
    }

    fn base(&self, base: Base) -> Joined {
        self.context.whole(Type::Base(base))
    }

    fn number(&self, name: Ref) -> Option<usize> {
        self.class.place(name).map(|place| match place {
            Place::Param(slot) => slot as usize,
            Place::Field(field) => Slot::BOTH.len() + field.0 as usize,
        })
    }

    /// `Γ ⊢ e : t ▷ Γ′`, with Seq as a loop.
    pub(super) fn expr(&mut self, expr: &Expr, env: Env) -> Result<Typings, Limit> {
        let mut typings = Typings::from([(self.base(Base::Void), Some(env))]);
        for statement in expr.statements() {
            for (_, env) in std::mem::take(&mut typings).into_iter().filter(|(ty, _)| ty.terminated()) {
                match env {
                    Some(env) => typings.extend(self.statement(statement, env)?),
                    None => _ = typings.insert((self.base(Base::Void), None)),
                }
            }
        }
        Ok(typings)
    }

    fn statement(&mut self, expr: &Expr, env: Env) -> Result<Typings, Limit> {
        self.context.spend(env.len())?;
        let (tables, void) = (self.context.tables, self.base(Base::Void));
        let only = |ty: Option<Joined>, env| ty.map(|ty| (ty, Some(env))).into_iter().collect();
        Ok(match expr.kind() {
            Kind::Seq(..) => self.expr(expr, env)?,
            Kind::Call(call) => {
                self.call(call, env).into_iter().map(|(ty, env, _)| (ty, Some(env))).collect()
            }
            Kind::If(call, arms) => self.conditional(call, arms, env)?,
            Kind::Loop(label, body) => self.lab(*label, body, env)?,
            Kind::Continue(label) => {
                let saved = self.labels.iter().rfind(|(other, _)| other == label);
                let same = saved.is_some_and(|(_, saved)| meet(&env, saved).as_ref() == Some(saved));
                same.then_some((void, None)).into_iter().collect()
            }
            Kind::Assign(field, value) => self.fld(*field, value, env)?,
            Kind::Value(Operand::Constant(constant)) => only(Some(self.base(constant.base())), env),
            Kind::Value(Operand::Ref(name)) => self.read(*name, &env)?,
            Kind::New(name) => {
                let start = tables.class(*name).map(|class| tables.usages.state(class.usage.start));
                only(start.map(|start| self.context.whole(Type::Object(*name, start))), env)
            }
            Kind::Binary(operator, operands) => self.op(*operator, operands, env)?,
            Kind::Print(operand) => {
                only(operand.reference().is_none_or(|name| self.number(name).is_some()).then_some(void), env)
            }
            Kind::Input => only(Some(self.base(Base::String)), env),
        })
    }

    /// Every way to see Γ as `Γ′, r ↦ t`. The repair of T4 asks that Γ′ not bind r.
    fn takings(&self, name: usize, env: &Env) -> Result<Vec<(Joined, Bindings)>, Limit> {
        let whole = !self.context.rules.as_printed(&T4);
        let mut takings = env[name].takings(whole, TAKINGS).ok_or(EFFORT)?;
        takings.retain(|(_, rest)| !whole || rest.is_empty());
        self.context.spend(takings.len() * env.len()).map(|()| takings)
    }

    /// LinRef and UnRef. The repair of T5 makes every read of a whole object destructive.
    fn read(&self, name: Ref, env: &Env) -> Result<Typings, Limit> {
        let Some(name) = self.number(name) else { return Ok(Typings::new()) };
        let typings = self.takings(name, env)?.into_iter().map(|(ty, rest)| {
            let is_whole_object = ty.root().tag.is_empty() && !matches!(ty.root().kind, Form::Base(_));
            let keeps = ty.terminated() && (self.context.rules.as_printed(&T5) || !is_whole_object);
            let left = rest.with(if keeps { ty.clone() } else { self.base(Base::None) });
            (ty, Some(with(env, name, left)))
        });
        Ok(typings.collect())
    }

    /// Fld.
    fn fld(&mut self, field: FieldName, value: &Expr, env: Env) -> Result<Typings, Limit> {
        let mut typings = Typings::new();
        let Some((index, name)) = self.class.index(field).zip(self.number(Ref::Field(field))) else {
            return Ok(typings);
        };
        let agrees = |ty: &Joined| match (self.class.field(index).sort, ty.root().kind) {
            (sort, Form::Base(base)) => sort.initial() == base,
            (sort, Form::Leaf(class, _) | Form::Holes(class, _)) => sort == Sort::Class(class),
        };
        for (ty, env) in self.expr(value, env)?.into_iter().filter(|(ty, _)| agrees(ty)) {
            let Some(env) = env else {
                typings.insert((self.base(Base::Void), None));
                continue;
            };
            for (_, rest) in self.takings(name, &env)?.into_iter().filter(|(old, _)| old.terminated()) {
                typings.insert((self.base(Base::Void), Some(with(&env, name, rest.with(ty.clone())))));
            }
        }
        Ok(typings)
    }

    /// Call: each result type, with Γ′ and the tag of the receiver.
    fn call(&self, call: &Call, env: Env) -> Vec<(Joined, Env, Path)> {
        let (tables, mut found) = (self.context.tables, Vec::new());
        let (usages, env) = (&tables.usages, self.loosened(env, Vec::new()));
        let Some(name) = self.number(call.receiver) else { return found };
        for piece in &env[name].loose {
            let Form::Leaf(class, state) = piece.kind else { continue };
            let (usage::Form::Branch(branch), Some(callee)) =
                (usages.form(state), tables.member(class, call.method))
            else {
                continue;
            };
            for next in usages.after(branch, call.method) {
                let advanced = Type::Object(class, usages.state(next));
                let taken = self.lend(
                    &(env.clone(), Vec::new()),
                    name,
                    [Type::Object(class, state), advanced],
                    &piece.tag,
                );
                let splittings = Slot::BOTH.into_iter().fold(Vec::from_iter(taken), |splittings, slot| {
                    let types = [callee.signature.before, callee.signature.after].map(|it| it[slot as usize]);
                    splittings
                        .iter()
                        .flat_map(|it| self.argument(it, &call.args[slot as usize], types))
                        .collect()
                });
                let result = self.context.whole(callee.signature.result);
                found.extend(
                    splittings
                        .into_iter()
                        .map(|(env, back)| (result.clone(), self.loosened(env, back), piece.tag.clone())),
                );
            }
        }
        found
    }

    /// `inst`: each way to take an argument, whose tag its parameter's types then get.
    fn argument(&self, splitting: &Splitting, operand: &Operand, types: [Type; 2]) -> Vec<Splitting> {
        let (has_case, consumes) = match types {
            [Type::Object(class, _), Type::Object(same, _)] => (class == same, false),
            [Type::Object(..), after] => (after == Type::NONE, true),
            [before, after] => (before == after, false),
        };
        let name = match operand {
            Operand::Constant(it) if has_case && Type::Base(it.base()) == types[0] => {
                return vec![splitting.clone()];
            }
            _ => operand.reference().and_then(|name| self.number(name)).filter(|_| has_case),
        };
        let Some(name) = name else { return Vec::new() };
        let allowed =
            |piece: &&Piece| !consumes || piece.tag.is_empty() || self.context.rules.as_printed(&T4);
        let pieces = splitting.0[name].loose.iter().filter(allowed);
        pieces.filter_map(|piece| self.lend(splitting, name, types, &piece.tag)).collect()
    }

    /// Takes a binding of the first type from a name, at this tag, in return for one of the second.
    fn lend(&self, (env, back): &Splitting, name: usize, types: [Type; 2], tag: &Path) -> Option<Splitting> {
        let [before, after] = types.map(|ty| Joined::of(&self.context.tables.usages, ty, tag));
        let rest = Bindings::clone(&env[name]).without(&before.0)?;
        Some((with(env, name, rest), [back, &[(name, after)][..]].concat()))
    }

    /// Γ with these bindings too, after `<:` has had its chance at every name.
    fn loosened(&self, mut env: Env, back: Vec<(usize, Joined)>) -> Env {
        for (name, binding) in back {
            env[name] = Rc::new(Bindings::clone(&env[name]).with(binding));
        }
        for bindings in env.iter_mut().filter(|it| it.has_fixed()) {
            Rc::make_mut(bindings).loosen(&self.context.tables.usages);
        }
        env
    }

    /// If. The repair of T6 asks that the choice have the tag of the call's receiver.
    fn conditional(&mut self, call: &Call, [yes, no]: &[Expr; 2], env: Env) -> Result<Typings, Limit> {
        let (mut starts, mut typings) = (BTreeSet::new(), Typings::new());
        let Some(name) = self.number(call.receiver) else { return Ok(typings) };
        for (_, env, tag) in self.call(call, env).into_iter().filter(|(ty, ..)| *ty == self.base(Base::Bool))
        {
            for piece in
                env[name].loose.iter().filter(|it| it.tag == tag || self.context.rules.as_printed(&T6))
            {
                let Form::Leaf(class, state) = piece.kind else { continue };
                let usage::Form::Choice(arms) = self.context.tables.usages.form(state) else { continue };
                let [yes, no] = arms.map(|arm| {
                    let types = [state, arm].map(|it| Type::Object(class, it));
                    self.lend(&(env.clone(), Vec::new()), name, types, &piece.tag)
                        .map(|(env, back)| self.loosened(env, back))
                });
                starts.extend(yes.zip(no));
            }
        }
        for (first, second) in starts {
            let (firsts, seconds) = (self.expr(yes, first)?, self.expr(no, second)?);
            for (ty, first) in firsts {
                self.context.spend(seconds.len())?;
                let joined =
                    seconds.iter().filter(|it| it.0 == ty).filter_map(|(_, second)| match (&first, second) {
                        (Some(first), Some(second)) => meet(first, second).map(Some),
                        _ => Some(first.clone().or(second.clone())),
                    });
                typings.extend(joined.map(|env| (ty.clone(), env)));
            }
        }
        Ok(typings)
    }

    /// Lab. Ω needs one Γ, so it is tried with the names as they are, and with each joined as far as it goes.
    fn lab(&mut self, label: Label, body: &Expr, env: Env) -> Result<Typings, Limit> {
        let join = |it: &Rc<Bindings>| {
            it.single().map_or_else(|| it.clone(), |one| Rc::new(Bindings::default().with(one)))
        };
        let joined: Env = env.iter().map(join).collect();
        let as_they_are = self.context.rules.as_printed(&T4).then_some(env);
        let mut typings = Typings::new();
        for env in as_they_are.into_iter().chain([joined]).collect::<BTreeSet<_>>() {
            self.labels.push((label, env.clone()));
            typings.extend(self.expr(body, env)?);
            self.labels.pop();
        }
        typings.retain(|(ty, _)| *ty == self.base(Base::Void));
        Ok(typings)
    }

    /// Op.
    fn op(&mut self, operator: Operator, [left, right]: &[Expr; 2], env: Env) -> Result<Typings, Limit> {
        let (result, mut typings) = (self.base(operator.result()), Typings::new());
        for (first, env) in self.expr(left, env)? {
            let Some(env) = env else {
                typings.insert((result.clone(), None));
                continue;
            };
            if operator.operands().iter().any(|&base| first == self.base(base)) {
                let seconds = self.expr(right, env)?.into_iter().filter(|(second, _)| *second == first);
                typings.extend(seconds.map(|(_, env)| (result.clone(), env)));
            }
        }
        Ok(typings)
    }
}
