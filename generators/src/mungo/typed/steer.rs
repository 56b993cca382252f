//! Code that brings a name to a given type, and leaves every other name as it was.

use soundstep_calculi::mungo::constant::Constant;
use soundstep_calculi::mungo::syntax::{Expr, Kind, Operand};
use soundstep_harness::Draw;

use super::protocol::{Arm, Node, Point, Role, State};
use super::{Block, Builder, ClassId, Env, Lapse, Name, Object, Sort, Type};
use crate::mungo::names;

/// An object that is being taken to `end`.
struct Errand {
    name: Name,
    class: ClassId,
    /// Each `rec` that the code is inside, and whether it has jumped back there.
    recs: Vec<(Point, bool)>,
}

impl Builder<'_, '_> {
    /// Whether [`steer`](Self::steer) can bring `name` from one type to the other.
    pub(super) fn can_steer(&self, name: Name, from: Option<&Object>, to: Option<&Object>) -> bool {
        let Some(&Object { class, ref state }) = to.filter(|_| from != to) else {
            return from == to || !self.sides.contains(&name);
        };
        let protocol = self.protocol(class);
        let reaches = |from: &State| *state == State::End || protocol.route(from, state).is_some();
        from.is_some_and(|from| reaches(&from.state))
            || (name.is_field() && class != self.own_class() && reaches(&protocol.start()))
    }

    /// Brings every name to its type in `target`.
    pub(super) fn steer(&mut self, target: &Env, out: &mut Block) {
        for index in 0..self.usable.len() {
            let name = self.usable[index];
            let (from, to) = (self.env.get(name).cloned(), target.get(name));
            if from.as_ref() == to || self.neglects(Lapse::Steering) {
                self.env.set(name, to.cloned());
                continue;
            }
            match (from, to) {
                (_, None) => self.clear(name, out),
                (Some(from), Some(to)) if self.advance(name, &from.state, to, out) => {}
                (_, Some(to)) => {
                    self.finish(name, out);
                    self.renew(name, to, out);
                }
            }
        }
    }

    /// Puts a new object in a field, and brings it to the state of `target`.
    pub(super) fn renew(&mut self, name: Name, target: &Object, out: &mut Block) {
        let (class, state) = (target.class, self.protocol(target.class).start());
        out.push(Kind::Assign(name.field(), Kind::New(names::class(class.0)).into()));
        self.env.set(name, Some(Object { class, state: state.clone() }));
        // Only a near miss makes an object of a class that is still being built.
        if class != self.own_class() {
            self.advance(name, &state, target, out);
        }
    }

    /// Brings an object to `target` by calls alone, if it can.
    fn advance(&mut self, name: Name, from: &State, target: &Object, out: &mut Block) -> bool {
        if target.state == State::End {
            self.finish(name, out);
            return true;
        }
        let Some(route) = self.protocol(target.class).route(from, &target.state) else { return false };
        route.into_iter().for_each(|arm| self.take(name, target.class, arm, out));
        self.env.set(name, Some(target.clone()));
        true
    }

    /// Finishes the object that a name holds, and drops it.
    pub(super) fn clear(&mut self, name: Name, out: &mut Block) {
        if self.env.get(name).is_none() {
            return;
        }
        self.finish(name, out);
        match name.is_field() && self.input.chance(90) {
            true => {
                out.push(Kind::Assign(name.field(), Kind::Value(Operand::Constant(Constant::Null)).into()))
            }
            false => out.push_value(name.read()),
        }
        self.env.set(name, None);
    }

    /// Takes the object that a name holds to `end`.
    pub(super) fn finish(&mut self, name: Name, out: &mut Block) {
        if let Some(Object { class, state }) = self.env.get(name).cloned() {
            self.finish_from(name, class, &state, out);
            self.env.set(name, Some(Object { class, state: State::End }));
        }
    }

    /// Sometimes in a near miss, moves one side of a field's object to another field, finishes each
    /// side where it then is, and moves it back.
    pub(super) fn move_a_side(&mut self, name: Name, out: &mut Block) -> Option<()> {
        let held =
            self.env.get(name).filter(|_| name.is_field() && self.lapse == Some(Lapse::Moving))?.clone();
        let (class, State::Par(point, sides)) = (held.class, &held.state) else { return None };
        self.neglects(Lapse::Moving).then_some(())?;
        let (other, moved, first) =
            (self.spare(Sort::Class(class), false), self.input.below(2), self.input.below(2));
        out.push(Kind::Assign(other.field(), name.read()));
        self.env.set(other, Some(held.clone()));
        for side in [first, 1 - first] {
            self.finish_from(if side == moved { other } else { name }, class, &sides[side], out);
        }
        out.push(Kind::Assign(name.field(), other.read()));
        self.env.set(other, Some(Object { class, state: State::End }));
        self.clear(other, out);
        let protocol = self.protocol(class);
        self.env.set(name, Some(Object { class, state: protocol.state(protocol.after(*point)) }));
        Some(())
    }

    fn finish_from(&mut self, name: Name, class: ClassId, state: &State, out: &mut Block) {
        let point = match state {
            State::End => return,
            State::At(point) => *point,
            State::Par(point, sides) => {
                let first = self.input.below(2);
                [first, 1 - first]
                    .into_iter()
                    .for_each(|side| self.finish_from(name, class, &sides[side], out));
                self.protocol(class).after(*point)
            }
        };
        self.follow(&mut Errand { name, class, recs: Vec::new() }, point, out);
    }

    /// Follows the text of the usage: a choice is an `if`, a `rec` a loop, and its variable a `continue`.
    fn follow(&mut self, errand: &mut Errand, point: Point, out: &mut Block) {
        let (name, class, protocol) = (errand.name, errand.class, self.protocol(errand.class));
        match *protocol.node(point) {
            // Only a near miss leaves a choice open.
            Node::End | Node::Choice(_) => {}
            Node::Var(binder) => match errand.recs.iter().rposition(|&(rec, _)| rec == binder) {
                Some(depth) => {
                    errand.recs[depth].1 = true;
                    out.push(Kind::Continue(names::label(depth)));
                }
                None => self.follow(errand, binder, out),
            },
            Node::Rec(body) => {
                let (label, mut inside) = (names::label(errand.recs.len()), Block::default());
                errand.recs.push((point, false));
                self.follow(errand, body, &mut inside);
                if errand.recs.pop().is_some_and(|(_, used)| used) {
                    out.push(Kind::Loop(label, inside.void()));
                } else if !inside.statements.is_empty() {
                    out.statements.append(&mut inside.statements);
                    out.valued = inside.valued;
                }
            }
            Node::Par(sides, next) => {
                let first = self.input.below(2);
                for side in [sides[first], sides[1 - first]] {
                    self.follow(&mut Errand { name, class, recs: Vec::new() }, side, out);
                }
                self.follow(errand, next, out);
            }
            Node::Branch(ref arms) => {
                let leads_out = |arm: &Arm| {
                    !matches!(arm.role, Role::Borrows(_))
                        && protocol.exits[arm.next.0] == protocol.exits[point.0]
                };
                let picked = self.input.below(arms.iter().copied().filter(leads_out).count());
                let Some(arm) = arms.iter().copied().filter(leads_out).nth(picked) else { return };
                match protocol.choice(arm) {
                    Some(choice) => self.follow_choice(errand, arm, choice, out),
                    None => {
                        self.take(name, class, arm, out);
                        self.follow(errand, arm.next, out);
                    }
                }
            }
        }
    }

    fn follow_choice(&mut self, errand: &mut Errand, arm: Arm, choice: [Point; 2], out: &mut Block) {
        let Some(made) = self.closed_call(errand.name, errand.class, arm, out) else { return };
        let mut cleanup = Block::default();
        made.temporaries.into_iter().for_each(|name| self.clear(name, &mut cleanup));
        let arms: [Expr; 2] = choice.map(|next| {
            let mut block = Block { statements: cleanup.statements.clone(), valued: cleanup.valued };
            self.follow(errand, next, &mut block);
            block.void()
        });
        out.push(Kind::If(made.call, arms));
    }

    /// Makes one call, and disposes of its arguments and its result.
    fn take(&mut self, name: Name, class: ClassId, arm: Arm, out: &mut Block) {
        let Some(mut made) = self.closed_call(name, class, arm, out) else { return };
        let call = Kind::Call(made.call).into();
        match made.result {
            Type::Object(object) => {
                let field = self.spare(Sort::Class(object.class), false);
                out.push(Kind::Assign(field.field(), call));
                self.env.set(field, Some(object));
                made.temporaries.push(field);
            }
            base => self.place(call, base, out),
        }
        made.temporaries.into_iter().for_each(|name| self.clear(name, out));
    }
}
