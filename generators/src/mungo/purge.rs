//! Removing a declaration together with its uses. Typestate ties them so tightly that removing
//! either alone seldom leaves a well-typed program.

use std::rc::Rc;

use soundstep_calculi::mungo::constant::{Base, Constant};
use soundstep_calculi::mungo::syntax::*;

use super::rewrite::{self, grammatical, map_children};

/// What to remove.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Class(ClassName),
    Field(ClassName, FieldName),
    /// A method, with its arm in each branch. A branch with no other arm becomes what follows the method.
    Method(ClassName, MethodName),
    /// A method, with every other arm of the branches that it is in.
    Detour(ClassName, MethodName),
    /// A method, whose calls and steps go to a second method instead.
    Merge(ClassName, MethodName, MethodName),
    /// Each parallel in a class's usages that has only one side, and nothing after it.
    Wrapping(ClassName),
    /// The choices that follow a method.
    Choice(ClassName, MethodName),
    Param(ClassName, MethodName, Slot),
    Result(ClassName, MethodName),
}

/// One removal.
#[derive(Clone, Copy)]
pub(super) struct Purge {
    pub(super) target: Target,
    /// Which arm stays, of a choice or an `if` that goes.
    pub(super) arm: usize,
}

/// The removal, within one method.
struct Within<'a> {
    purge: Purge,
    program: &'a Program,
    class: &'a Class,
    method: &'a Method,
    /// The fields that go as well, as they are lent to a parameter or take a result that goes.
    orphans: &'a [FieldName],
}

impl Purge {
    pub(super) fn apply(self, program: &Program) -> Option<Program> {
        let kept = program.classes.iter().filter(|class| self.target != Target::Class(class.name));
        let classes = kept.map(|class| self.class(program, class).map(Rc::new)).collect::<Option<_>>()?;
        Some(Program {
            names: program.names.clone(),
            classes,
            start: program.start.as_deref().map(|it| Rc::new(self.start(it))),
        })
    }

    fn start(self, start: &Start) -> Start {
        let (class, method) = (start.object.class, start.method);
        let params = Slot::BOTH.map(|slot| match self.target == Target::Param(class, method, slot) {
            true => Held::Constant(Constant::Unit),
            false => self.held(&start.params[slot as usize]),
        });
        Start { object: self.given(&start.object), method: self.renamed(class, method), params }
    }

    fn held(self, held: &Held) -> Held {
        match held {
            Held::Object(object) if self.target == Target::Class(object.class) => {
                Held::Constant(Constant::Unit)
            }
            Held::Object(object) => Held::Object(self.given(object)),
            Held::Constant(_) => held.clone(),
        }
    }

    fn given(self, object: &Given) -> Given {
        let kept = object.fields.iter().filter(|(name, _)| self.target != Target::Field(object.class, *name));
        let fields = kept.map(|(name, held)| (*name, self.held(held))).collect();
        Given { usage: self.usage(object.class, &object.usage), fields, ..*object }
    }

    fn class(self, program: &Program, class: &Class) -> Option<Class> {
        let mut orphans = Vec::new();
        for method in &class.methods {
            let within = Within { purge: self, program, class, method, orphans: &[] };
            method.body.visit(&mut |expr| orphans.extend(within.orphan(expr)));
        }
        let gone = |field: &Field| {
            orphans.contains(&field.name)
                || self.target == Target::Field(class.name, field.name)
                || matches!(field.sort, Sort::Class(of) if self.target == Target::Class(of))
        };
        let removed: Vec<_> =
            class.fields.iter().filter(|field| gone(field)).map(|field| field.name).collect();
        let stays = |method: &&Method| {
            self.renamed(class.name, method.name) == method.name
                && ![Target::Method, Target::Detour]
                    .iter()
                    .any(|target| self.target == target(class.name, method.name))
        };
        let methods = class.methods.iter().filter(stays);
        let methods =
            methods.map(|method| Within { purge: self, program, class, method, orphans: &removed }.method());
        Some(Class {
            usage: Some(self.usage(class.name, &class.usage)).filter(grammatical)?,
            fields: class.fields.iter().filter(|field| !gone(field)).copied().collect(),
            methods: methods.collect(),
            ..*class
        })
    }

    /// The method that takes the place of this one.
    fn renamed(self, class: ClassName, method: MethodName) -> MethodName {
        match self.target {
            Target::Merge(of, from, into) if (of, from) == (class, method) => into,
            _ => method,
        }
    }

    fn usage(self, class: ClassName, usage: &Usage) -> Usage {
        let decided = |next: Usage| match next.kind() {
            UsageKind::Choice(arms) => arms[self.arm].clone(),
            _ => next,
        };
        let mut arms = match map_children(usage, |child| self.usage(class, child)) {
            UsageKind::Branch(arms) => arms,
            UsageKind::Rec(variable, body) if !mentions(&body, variable) => return body,
            UsageKind::Par(sides, next) if sides.iter().all(|side| matches!(side.kind(), UsageKind::End)) => {
                return next;
            }
            UsageKind::Par([left, right], next) if self.target == Target::Wrapping(class) => {
                let parts: Vec<_> = [&left, &right, &next]
                    .into_iter()
                    .filter(|it| !matches!(it.kind(), UsageKind::End))
                    .collect();
                return if let [only] = parts[..] {
                    only.clone()
                } else {
                    UsageKind::Par([left, right], next).into()
                };
            }
            other => return other.into(),
        };
        if let Target::Merge(_, _, into) = self.target {
            let is_there = arms.iter().any(|&(method, _)| method == into);
            arms.retain(|&(method, _)| !is_there || self.renamed(class, method) == method);
            arms.iter_mut().for_each(|(method, _)| *method = self.renamed(class, *method));
        }
        let find = |target: fn(ClassName, MethodName) -> Target, arms: &[(MethodName, Usage)]| {
            arms.iter().position(|&(method, _)| self.target == target(class, method))
        };
        while let Some(at) = find(Target::Method, &arms).filter(|_| arms.len() > 1) {
            arms.remove(at);
        }
        if let Some(at) = find(Target::Method, &arms).or(find(Target::Detour, &arms)) {
            return decided(arms.swap_remove(at).1);
        }
        for (_, next) in arms.iter_mut().filter(|(method, _)| self.target == Target::Choice(class, *method)) {
            *next = decided(next.clone());
        }
        UsageKind::Branch(arms).into()
    }
}

fn mentions(usage: &Usage, variable: UsageVar) -> bool {
    rewrite::subusages(usage)
        .iter()
        .any(|it| matches!(it.kind(), UsageKind::Var(other) if *other == variable))
}

impl Within<'_> {
    fn class_of(&self, name: Ref) -> Option<ClassName> {
        match name {
            Ref::Field(name) => match self.class.fields.iter().find(|field| field.name == name)?.sort {
                Sort::Class(class) => Some(class),
                Sort::Base(_) => None,
            },
            Ref::Param(slot) => match self.method.params[slot as usize].before {
                TypeExpr::Object(class, _) => Some(class),
                TypeExpr::Base(_) => None,
            },
        }
    }

    fn calls(&self, call: &Call, target: impl Fn(ClassName, MethodName) -> Target) -> bool {
        self.class_of(call.receiver).is_some_and(|class| self.purge.target == target(class, call.method))
    }

    fn loses_type(&self, ty: &TypeExpr) -> bool {
        matches!(ty, TypeExpr::Object(class, _) if self.purge.target == Target::Class(*class))
    }

    fn loses_param(&self, class: ClassName, method: &Method, slot: Slot) -> bool {
        self.purge.target == Target::Param(class, method.name, slot)
            || self.loses_type(&method.params[slot as usize].before)
    }

    fn loses_argument(&self, call: &Call, slot: Slot) -> bool {
        let class =
            self.program.classes.iter().find(|class| Some(class.name) == self.class_of(call.receiver));
        class.is_some_and(|class| {
            class.methods.iter().any(|it| it.name == call.method && self.loses_param(class.name, it, slot))
        })
    }

    fn gone(&self, name: Ref) -> bool {
        match name {
            Ref::Field(field) => self.orphans.contains(&field),
            Ref::Param(slot) => self.loses_param(self.class.name, self.method, slot),
        }
    }

    /// The field of an object that this expression takes from, or lends to, what goes.
    fn orphan(&self, expr: &Expr) -> Option<FieldName> {
        let name = match (expr.kind(), self.purge.target) {
            (Kind::Assign(field, value), _) => match value.kind() {
                Kind::Call(call)
                    if [Target::Result, Target::Method, Target::Detour]
                        .iter()
                        .any(|it| self.calls(call, it)) =>
                {
                    Ref::Field(*field)
                }
                _ => return None,
            },
            (Kind::Call(call) | Kind::If(call, _), Target::Param(.., slot))
                if self.purge.arm == 1 && self.loses_argument(call, slot) =>
            {
                call.args[slot as usize].reference()?
            }
            _ => return None,
        };
        if let Ref::Field(field) = name { self.class_of(name).map(|_| field) } else { None }
    }

    fn method(&self) -> Method {
        let (mut method, mut body) = (self.method.clone(), self.block(&self.method.body));
        if self.loses_type(&method.result)
            || self.purge.target == Target::Result(self.class.name, method.name)
        {
            method.result = TypeExpr::Base(Base::Void);
            if !matches!(
                body.pop().as_ref().map(Expr::kind),
                None | Some(Kind::Value(_) | Kind::New(_) | Kind::Binary(..))
            ) {
                body = self.block(&self.method.body);
            }
            body.push(Kind::Value(Operand::UNIT).into());
        }
        for slot in Slot::BOTH.into_iter().rev().filter(|&slot| self.gone(Ref::Param(slot))) {
            let name =
                self.method.params[0].name.filter(|_| slot == Slot::First && method.params[1].name.is_some());
            method.params[slot as usize] = Param { name, ..Param::MISSING };
        }
        for ty in rewrite::types_mut(&mut method) {
            if let TypeExpr::Object(class, usage) = ty {
                *usage = self.purge.usage(*class, usage);
            }
        }
        Method { body: Expr::sequence(body), ..method }
    }

    fn block(&self, block: &Expr) -> Vec<Expr> {
        let mut kept = Vec::new();
        block.statements().for_each(|statement| self.statement(statement, &mut kept));
        // What was the last statement may have been the one of type `void`.
        let ends = block.statements().last().is_some_and(|last| self.vanishes(last));
        kept.extend((ends && !kept.is_empty()).then(|| Kind::Value(Operand::UNIT).into()));
        kept
    }

    fn drops(&self, call: &Call) -> bool {
        self.gone(call.receiver) || self.calls(call, Target::Method) || self.calls(call, Target::Detour)
    }

    /// Whether nothing is left of a statement, as far as its own form tells.
    fn vanishes(&self, statement: &Expr) -> bool {
        match statement.kind() {
            Kind::Call(call) | Kind::If(call, _) => self.drops(call),
            Kind::Assign(field, _) => self.gone(Ref::Field(*field)),
            Kind::New(class) => self.purge.target == Target::Class(*class),
            Kind::Value(operand) | Kind::Print(operand) => {
                operand.reference().is_some_and(|name| self.gone(name))
            }
            _ => false,
        }
    }

    fn statement(&self, statement: &Expr, out: &mut Vec<Expr>) {
        let block = |block| Expr::sequence(self.block(block));
        match statement.kind() {
            Kind::Seq(..) => out.extend(self.block(statement)),
            Kind::If(call, arms) if self.drops(call) || self.calls(call, Target::Choice) => {
                out.extend((!self.drops(call)).then(|| Kind::Call(self.call(call)).into()));
                let arm = self.block(&arms[self.purge.arm]);
                out.extend(if arm.is_empty() { vec![Kind::Value(Operand::UNIT).into()] } else { arm });
            }
            Kind::Assign(_, value) if self.vanishes(statement) => {
                out.extend(
                    self.block(value)
                        .into_iter()
                        .filter(|it| !matches!(it.kind(), Kind::Value(_) | Kind::New(_))),
                );
            }
            _ if self.vanishes(statement) => {}
            Kind::Assign(_, value) if matches!(value.kind(), Kind::Call(call) if self.calls(call, Target::Result)) => {
                out.push(block(value))
            }
            Kind::Assign(_, value) if self.block_is_empty(value) => {}
            Kind::Assign(field, value) => out.push(Kind::Assign(*field, block(value)).into()),
            Kind::Call(call) => out.push(Kind::Call(self.call(call)).into()),
            Kind::If(call, arms) => out.push(Kind::If(self.call(call), arms.each_ref().map(block)).into()),
            Kind::Loop(label, body) => out.push(Kind::Loop(*label, block(body)).into()),
            Kind::Binary(operator, operands) => {
                out.push(Kind::Binary(*operator, operands.each_ref().map(block)).into())
            }
            _ => out.push(statement.clone()),
        }
    }

    fn block_is_empty(&self, value: &Expr) -> bool {
        !matches!(value.kind(), Kind::If(..)) && self.vanishes(value)
    }

    fn call(&self, call: &Call) -> Rc<Call> {
        let args = Slot::BOTH.map(|slot| {
            if self.loses_argument(call, slot) { Operand::UNIT } else { call.args[slot as usize].clone() }
        });
        let method =
            self.class_of(call.receiver).map_or(call.method, |class| self.purge.renamed(class, call.method));
        Rc::new(Call { args, method, ..call.clone() })
    }
}
