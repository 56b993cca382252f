//! Call (Table 3.7), with the splitting of Table 3.1.

use std::rc::Rc;

use smallvec::{SmallVec, smallvec};
use soundstep_harness::{Judgment, Rejection, Span};

use super::guide::{Question, Site};
use super::rules::*;
use super::{Typer, slips};
use crate::mungo::syntax::{self, Operand, Slot};
use crate::mungo::tables::Member;
use crate::mungo::types::{Env, Place, Type};
use crate::mungo::usage::{Move, Path, Side, disjoint};

/// How a call splits Γ.
#[derive(Debug, Clone)]
pub struct Split {
    /// The part of the receiver that takes the call, and what it becomes.
    pub receiver: Move,
    /// The part of each argument that is lent.
    pub args: [Path; 2],
}

/// The parts of one argument that have its parameter's type.
struct Candidates {
    name: Option<Place>,
    paths: SmallVec<[Path; 1]>,
}

impl Typer<'_> {
    /// Call: Γ splits into the receiver and the arguments, and joins again with their new types.
    pub fn call(&self, call: &Rc<syntax::Call>, mut env: Env) -> Judgment<(Type, Env, Split)> {
        let (rules, tables) = (self.rules, self.tables);
        rules.apply(&Call);
        let name = self.place(call.receiver, call.span)?;
        let (callee, receiver) = self.receiver(call, name, env.get(name))?;
        let first = self.argument(call, callee, Slot::First, &env)?;
        let second = self.argument(call, callee, Slot::Second, &env)?;
        let args = self.apart((name, &receiver.path), [&first, &second], &env, call.span)?;

        let after = slips::post_conditions(rules, callee.signature.after);
        let advanced = Type::Object(callee.class.decl.name, receiver.to);
        let parts = [
            (Some(name), &receiver.path, advanced),
            (first.name, &args[0], after[0]),
            (second.name, &args[1], after[1]),
        ];
        for (index, &(name, ..)) in parts.iter().enumerate() {
            if let Some(place) = name.filter(|_| parts[..index].iter().all(|part| part.0 != name)) {
                let own = parts.iter().filter(|part| part.0 == name).map(|&(_, path, ty)| (&path[..], ty));
                env.set(place, self.rejoin(env.get(place), own));
            }
        }
        tables.usages.within_limit().map_err(|limit| Rejection::limit(limit, call.span))?;
        Ok((callee.signature.result, env, Split { receiver, args }))
    }

    /// The method, and a part of the receiver whose usage allows it.
    fn receiver(&self, call: &Rc<syntax::Call>, name: Place, ty: Type) -> Judgment<(Member<'_>, Move)> {
        let (tables, usages) = (self.tables, &self.tables.usages);
        let is = || format!("`{}` is {}", tables.show_place(self.member, name), tables.show(ty));
        let found = match ty {
            Type::Object(class, state) => tables.member(class, call.method).map(|callee| (callee, state)),
            Type::Base(_) => None,
        };
        self.guide.about(Some(name));
        let (callee, state) = self.rules.require(&Call::method, call.span, found, || match ty {
            Type::NONE => format!("`{}` is null here", tables.show_place(self.member, name)),
            Type::Object(class, _) => tables.no_method(class, call.method),
            _ => format!("{}, which has no method `{}`", is(), tables.text(call.method.0)),
        })?;
        let moves = usages.calls(state, call.method, self.rules);
        self.ask(&Call::allowed, Some(name), call.span, !moves.is_empty(), || {
            format!("{}, which {}", is(), usages.allowed(state, &tables.names))
        })?;
        let picked = self.guide.pick(Site::new(self.arm, call, Question::Successor), name, &moves);
        Ok((callee, picked.cloned().unwrap_or(Move { path: Path::new(), to: state })))
    }

    /// `inst`: the parts of an argument that can be lent to its parameter, the whole first.
    fn argument(
        &self,
        call: &syntax::Call,
        callee: Member<'_>,
        slot: Slot,
        env: &Env,
    ) -> Judgment<Candidates> {
        let (tables, operand) = (self.tables, &call.args[slot as usize]);
        let (before, after) = (callee.signature.before[slot as usize], callee.signature.after[slot as usize]);
        let (name, ty) = match operand {
            Operand::Constant(constant) => (None, Type::Base(constant.base())),
            Operand::Ref(name) => self.place(*name, call.span).map(|place| (Some(place), env.get(place)))?,
        };
        let mut paths = SmallVec::new();
        match (ty, before) {
            (Type::Object(class, state), Type::Object(wanted, usage)) if class == wanted => {
                tables
                    .usages
                    .parts(state, &mut |path, part| paths.extend((part == usage).then(|| path.clone())));
            }
            _ if ty == before => paths.push(Path::new()),
            _ => {}
        }
        let is = || format!("argument {} is {}", slot as usize + 1, tables.show(ty));
        self.ask(&Call::argument, name, call.span, !paths.is_empty(), || match before {
            Type::Object(class, _) if tables.class(class).is_none() => tables.no_class(class),
            _ if *operand == Operand::UNIT => {
                format!("argument {} is missing: the parameter is {}", slot as usize + 1, tables.show(before))
            }
            _ if callee.decl.params[slot as usize].name.is_none() => {
                format!("{}, but `{}` has no such parameter", is(), tables.text(call.method.0))
            }
            _ => format!("{}, but the parameter is {}", is(), tables.show(before)),
        })?;
        let has_case = match (before, after) {
            (Type::Object(class, _), Type::Object(same, _)) => class == same,
            (Type::Object(..), _) => after == Type::NONE,
            (Type::Base(_), _) => after == before,
        };
        self.ask(&Call::inst, None, call.span, has_case, || {
            format!("parameter {} is {} -> {}", slot as usize + 1, tables.show(before), tables.show(after))
        })?;
        let whole = paths.first().is_none_or(|path: &Path| path.is_empty());
        self.ask(&Call::whole, name, call.span, whole || after != Type::NONE, || {
            format!("{}, of which the parameter is only a side", is())
        })?;
        Ok(Candidates { name, paths: if paths.is_empty() { smallvec![Path::new()] } else { paths } })
    }

    /// One part for each argument, such that no binding of Γ is taken twice.
    fn apart(
        &self,
        receiver: (Place, &Path),
        args: [&Candidates; 2],
        env: &Env,
        span: Span,
    ) -> Judgment<[Path; 2]> {
        let [first, second] = args;
        let twice = first.name.filter(|&name| second.name == Some(name));
        let copied = twice.filter(|&name| matches!(env.get(name), Type::Base(_)));
        let again = |name: Option<Place>| {
            name.map(|it| format!("`{}` is used twice", self.tables.show_place(self.member, it)))
                .unwrap_or_default()
        };
        self.ask(&Call::distinct, copied, span, copied.is_none(), || again(copied))?;

        let free = |arg: &Candidates, path: &Path| arg.name != Some(receiver.0) || disjoint(receiver.1, path);
        let found = first.paths.iter().filter(|one| free(first, one)).find_map(|one| {
            let fits = |other: &&Path| free(second, other) && (twice == copied || disjoint(one, other));
            second.paths.iter().find(fits).map(|other| [one, other])
        });
        let shared =
            if args.iter().any(|arg| arg.name == Some(receiver.0)) { Some(receiver.0) } else { twice };
        self.ask(&Call::disjoint, shared, span, found.is_some(), || again(shared))?;

        let paths = found.unwrap_or([&first.paths[0], &second.paths[0]]);
        for path in [receiver.1, paths[0], paths[1]] {
            self.rules.apply(&Concat);
            path.iter().for_each(|side| self.rules.apply(if *side == Side::Left { &ParL } else { &ParR }));
        }
        Ok(paths.map(Path::clone))
    }

    /// The type of a name once each of its parts is put back.
    fn rejoin<'p>(&self, whole: Type, parts: impl Iterator<Item = (&'p [Side], Type)>) -> Type {
        let mut usages = SmallVec::<[_; 3]>::new();
        for (path, ty) in parts {
            match (whole, ty) {
                (Type::Object(class, _), Type::Object(same, state)) if class == same => {
                    usages.push((path, state))
                }
                _ => return ty,
            }
        }
        match whole {
            Type::Object(class, state) => Type::Object(class, self.tables.usages.rejoin(state, &usages)),
            Type::Base(_) => whole,
        }
    }
}
