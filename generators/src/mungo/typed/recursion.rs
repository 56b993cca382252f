//! Methods that call themselves or each other, and code that never ends.
//!
//! A relay is a class with one method that takes one argument, and that may pass it on to a new
//! relay, of its own class or of a partner's that passes it back. Its other method tosses a coin.

use std::mem::{replace, take};
use std::rc::Rc;

use soundstep_calculi::mungo::constant::{Base, Constant};
use soundstep_calculi::mungo::syntax::{
    Call, Class, Expr, Kind, Method, MethodName, Operand, Param, Slot, TypeExpr, Usage, UsageKind,
};
use soundstep_harness::{Draw, Span};

use super::protocol::State;
use super::values::toss;
use super::{Block, Builder, ClassId, Name, Object, Sort, Type};
use crate::mungo::names;

/// More would only make programs longer.
const MOST_RELAYS: usize = 3;

/// The numbers of a relay's methods.
const PASS: usize = 0;
const TOSS: usize = 1;

fn call(receiver: Name, method: usize, argument: Operand) -> Rc<Call> {
    let (receiver, method) = (receiver.reference(), names::method(method));
    Rc::new(Call { receiver, method, args: [argument, Operand::UNIT], span: Span::NONE })
}

fn create(field: Name, relay: usize) -> Expr {
    Kind::Assign(field.field(), Kind::New(names::relay(relay)).into()).into()
}

fn clear(field: Name) -> Expr {
    Kind::Assign(field.field(), Kind::Value(Operand::Constant(Constant::Null)).into()).into()
}

/// Lends `name` to a new relay in `field`.
fn pass(field: Name, relay: usize, name: Name) -> Expr {
    let call = Kind::Call(call(field, PASS, Operand::Ref(name.reference())));
    Expr::sequence([create(field, relay), call.into(), clear(field)])
}

fn method(name: MethodName, result: Base, param: Param, body: Expr) -> Method {
    Method { name, span: Span::NONE, result: TypeExpr::Base(result), params: [param, Param::MISSING], body }
}

impl Builder<'_, '_> {
    /// Takes the object that a name holds to `end`, at the bottom of a recursion of any depth.
    pub(super) fn delegate(&mut self, name: Name, out: &mut Block) {
        match self.env.get(name) {
            Some(held) if self.relays.len() < MOST_RELAYS => self.relay(name, held.class, true, out),
            _ => self.finish(name, out),
        }
    }

    /// Lends `name` to a new class that promises to leave an object of `class` in it, at `end`. Unless
    /// the recursion `ends`, no code keeps the promise.
    fn relay(&mut self, name: Name, class: ClassId, ends: bool, out: &mut Block) {
        let (number, x, held) = (self.relays.len(), Name::PARAMS[0], self.env.get(name).cloned());
        let finished = Object { class, state: State::End };
        let param = Param {
            name: Some(names::param(Slot::First)),
            before: self.type_expr(&held.clone().map_or(Type::Base(Base::None), Type::Object)),
            after: self.type_expr(&Type::Object(finished.clone())),
        };
        let sorts = replace(&mut self.sorts, vec![Sort::Class(class), Sort::Base(Base::Void)]);
        let caller = (sorts, replace(&mut self.usable, vec![x]), take(&mut self.env));
        self.env.set(x, held);
        let partner = number + usize::from(self.input.chance(30));
        let next = self.declare(Sort::Relay(partner));
        let mut body = pass(next, partner, x);
        if ends {
            let mut last = Block::default();
            self.finish(x, &mut last);
            last.push(clear(next));
            let either = Kind::If(call(next, TOSS, Operand::UNIT), [body, last.void()]);
            body = Expr::sequence([create(next, partner), either.into()]);
        }
        self.add_relay(param.clone(), body);
        if partner != number {
            self.sorts.truncate(Name::PARAMS.len());
            let back = self.declare(Sort::Relay(number));
            self.add_relay(param, pass(back, number, x));
        }
        (self.sorts, self.usable, self.env) = caller;
        let field = self.spare(Sort::Relay(number), true);
        pass(field, number, name).statements().for_each(|statement| out.push(statement.clone()));
        self.env.set(name, Some(finished));
    }

    /// Adds the next relay, with the fields that have been declared.
    fn add_relay(&mut self, param: Param, body: Expr) {
        let (end, [pass_on, tosses]) = (Usage::from(UsageKind::End), [PASS, TOSS].map(names::method));
        let arms = vec![(pass_on, end.clone()), (tosses, UsageKind::Choice([end.clone(), end]).into())];
        self.relays.push(Rc::new(Class {
            name: names::relay(self.relays.len()),
            span: Span::NONE,
            usage: UsageKind::Branch(arms).into(),
            fields: self.fields(),
            methods: vec![
                method(pass_on, Base::Void, param, body),
                method(tosses, Base::Bool, Param::MISSING, toss()),
            ],
        }));
    }

    /// Ends a method with a loop or a recursion that has no way out, after which it claims to have
    /// finished and given back every object that it was lent.
    pub(super) fn never_return(&mut self, out: &mut Block) {
        let lent = Name::PARAMS.map(|name| match self.sorts[name.0] {
            Sort::Class(class) if self.usable.contains(&name) => Some((name, class)),
            _ => None,
        });
        let looped = match self.input.below(3) {
            0 => None,
            1 => self.endless_loop(),
            _ => Some(self.tossing_loop()),
        };
        for (name, class) in lent.into_iter().flatten() {
            match looped {
                Some(_) => self.env.set(name, Some(Object { class, state: State::End })),
                None => self.relay(name, class, false, out),
            }
        }
        looped.into_iter().for_each(|looped| out.push(looped));
    }

    /// A loop that tosses a coin, and continues either way. It needs no object with a choice at hand.
    fn tossing_loop(&mut self) -> Kind {
        let (number, sorts) = (self.relays.len(), take(&mut self.sorts));
        self.add_relay(Param::MISSING, Kind::Value(Operand::UNIT).into());
        self.sorts = sorts;
        let (coin, label) = (self.spare(Sort::Relay(number), true), names::label(0));
        let again = || Expr::sequence([clear(coin), Kind::Continue(label).into()]);
        let either = Kind::If(call(coin, TOSS, Operand::UNIT), [again(), again()]);
        Kind::Loop(label, Expr::sequence([create(coin, number), either.into()]))
    }

    /// A loop whose every way through continues it.
    fn endless_loop(&mut self) -> Option<Kind> {
        let (start, mut body) = ([self.env.clone()], Block::default());
        let condition = self.input.chance(60).then(|| self.condition(&mut body)).flatten();
        let jumped = match condition {
            None => self.jump(&start, &mut body),
            Some((call, starts)) => {
                let [yes, no] = starts.map(|env| {
                    let mut arm = Block::default();
                    self.env = env;
                    self.jump(&start, &mut arm).map(|()| arm.void())
                });
                yes.zip(no).map(|arms| body.push(Kind::If(call, arms.into())))
            }
        };
        [self.env] = start;
        jumped.map(|()| Kind::Loop(names::label(0), body.void()))
    }
}
