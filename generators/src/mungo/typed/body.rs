//! Random statements.

use std::rc::Rc;

use soundstep_calculi::mungo::constant::{Base, Operator};
use soundstep_calculi::mungo::syntax::{Call, Expr, Kind, Label};
use soundstep_harness::Draw;

use super::protocol::{State, Step};
use super::{Block, Builder, ClassId, Env, Lapse, Name, Object, Sort, Type};
use crate::mungo::names;

/// A loop that the code may continue, as the types at its label. Its place among the others names it.
type Loops<'a> = &'a [Env];

/// How deep loops may nest.
const MOST_LOOPS: usize = 3;

#[derive(Clone, Copy)]
enum Statement {
    Call,
    Create,
    Conditional,
    Loop,
    Move,
    Finish,
    Compute,
    Group,
    Delegate,
}

const STATEMENTS: [(Statement, u32); 9] = {
    use Statement::*;
    [
        (Call, 14),
        (Create, 3),
        (Conditional, 4),
        (Loop, 2),
        (Move, 3),
        (Finish, 1),
        (Compute, 4),
        (Group, 2),
        (Delegate, 1),
    ]
};

impl Builder<'_, '_> {
    /// About `size` statements, of which the last may continue one of `loops`.
    pub(super) fn statements(&mut self, size: usize, loops: Loops<'_>, out: &mut Block) {
        for left in (0..size).rev() {
            let loops =
                if left == 0 || (!loops.is_empty() && self.neglects(Lapse::Tail)) { loops } else { &[] };
            let statement = match !loops.is_empty() && self.input.chance(85) {
                true => self.input.weighted(&[(Statement::Conditional, 5), (Statement::Loop, 2)]),
                false => self.input.weighted(&STATEMENTS),
            };
            self.statement(statement.unwrap_or(Statement::Call), size / 2, loops, out);
        }
    }

    fn statement(&mut self, statement: Statement, size: usize, loops: Loops<'_>, out: &mut Block) {
        let held = self.name_where(|this, name| this.env.get(name).is_some());
        match (statement, held) {
            (_, Some(name)) if self.move_a_side(name, out).is_some() => {}
            (Statement::Call, Some(_)) if self.any_call(out).is_some() => {}
            (Statement::Conditional, _) if self.conditional(size, loops, out).is_some() => {}
            (Statement::Move, Some(name)) => self.relocate(name, out),
            (Statement::Finish, Some(name)) => self.finish(name, out),
            (Statement::Delegate, Some(name)) => self.delegate(name, out),
            (Statement::Loop, _) if self.depth < MOST_LOOPS => {
                let (inner, mut body) = ([loops, std::slice::from_ref(&self.env)].concat(), Block::default());
                let size = self.input.between(1, size.clamp(2, 3));
                self.depth += 1;
                self.statements(size, &inner, &mut body);
                self.depth -= 1;
                out.push(Kind::Loop(self.label(loops.len()), body.void()));
            }
            (Statement::Group, _) => {
                let base = self.base();
                let mut value = self.group(size, base);
                let compares = base != Base::Void && self.input.chance(50);
                if compares {
                    value = Kind::Binary(Operator::Equal, [value, self.group(size.max(1), base)]).into();
                }
                self.place(value, Type::Base(if compares { Base::Bool } else { base }), out);
            }
            (Statement::Create | Statement::Call, _) if self.own_class().0 > 0 && self.input.chance(60) => {
                self.earlier_class().into_iter().for_each(|class| self.create(class, out));
            }
            _ => self.compute(out),
        }
    }

    /// Statements, and then a value, as one expression.
    fn group(&mut self, size: usize, base: Base) -> Expr {
        let mut group = Block::default();
        self.statements(size, &[], &mut group);
        group.push_value(self.value(base, 1));
        Expr::sequence(group.statements)
    }

    pub(super) fn create(&mut self, class: ClassId, out: &mut Block) {
        let object = Object { class, state: self.protocol(class).start() };
        self.place(Kind::New(names::class(class.0)).into(), Type::Object(object), out);
    }

    /// Stores a value in a field, or drops it if that is allowed.
    pub(super) fn place(&mut self, value: Expr, ty: Type, out: &mut Block) {
        let (sort, held) = match ty {
            Type::Base(Base::Void) if !self.input.chance(5) => return out.push(value),
            Type::Base(_) if !self.input.chance(50) => return out.push_value(value),
            Type::Object(Object { state: State::End, .. }) if self.input.chance(30) => {
                return out.push_value(value);
            }
            Type::Base(base) => (Sort::Base(base), None),
            Type::Object(object) => (Sort::Class(object.class), Some(object)),
        };
        let field = self.spare(sort, true);
        out.push(Kind::Assign(field.field(), value));
        self.env.set(field, held);
    }

    /// Reads the object out of a name, if the name may give it up.
    fn read(&mut self, name: Name) -> Option<Object> {
        let (object, keeps) = (self.env.get(name)?.clone(), self.neglects(Lapse::Clearing));
        if !keeps {
            (!self.sides.contains(&name) || self.neglects(Lapse::Wholeness))
                .then(|| self.env.set(name, None))?;
        }
        Some(object)
    }

    /// Moves an object to a field.
    pub(super) fn relocate(&mut self, name: Name, out: &mut Block) {
        if let Some(object) = self.read(name) {
            self.place(name.read(), Type::Object(object), out);
        }
    }

    /// A call that some name allows, and that does or does not open a choice.
    fn step(&mut self, choice: bool) -> Option<(Name, Step)> {
        let mut steps = Vec::new();
        for &name in &self.usable {
            let Some(object) = self.env.get(name) else { continue };
            let protocol = self.protocol(object.class);
            let fitting = protocol
                .steps(&object.state)
                .into_iter()
                .filter(|it| protocol.choice(it.arm).is_some() == choice);
            steps.extend(fitting.map(|step| (name, step)));
        }
        self.input.pick(&steps).cloned()
    }

    fn any_call(&mut self, out: &mut Block) -> Option<()> {
        let Some((name, step)) = self.step(false) else { return self.conditional(0, &[], out) };
        let made = self.call(name, &step, out)?;
        self.place(Kind::Call(made.call).into(), made.result, out);
        Some(())
    }

    /// A call that opens a choice, on a new object if need be.
    fn question(&mut self, out: &mut Block) -> Option<(Name, Step)> {
        self.step(true).or_else(|| {
            let target = (0..3).find_map(|_| {
                let class = self.earlier_class()?;
                let protocol = self.protocol(class);
                let state = protocol.wander(self.input);
                protocol.steps(&state).iter().find_map(|step| protocol.choice(step.arm))?;
                Some(Object { class, state })
            })?;
            let field = self.spare(Sort::Class(target.class), true);
            self.renew(field, &target, out);
            self.step(true)
        })
    }

    /// The condition of an `if`, and the types at the start of each arm.
    pub(super) fn condition(&mut self, out: &mut Block) -> Option<(Rc<Call>, [Env; 2])> {
        let (name, step) = self.question(out)?;
        let class = self.env.get(name)?.class;
        let (protocol, mut call) = (self.protocol(class), self.call(name, &step, out)?.call);
        if let Some((other, step)) = self.step(false)
            && self.neglects(Lapse::Asking)
        {
            out.push_value(Kind::Call(call).into());
            call = self.call(other, &step, out)?.call;
        }
        let state = &self.env.get(name)?.state;
        let starts = protocol.choice(step.arm)?.map(|next| {
            let (mut env, state) =
                (self.env.clone(), protocol.put(state, &[(&step.path, &protocol.state(next))]));
            env.set(name, Some(Object { class, state }));
            env
        });
        Some((call, starts))
    }

    fn conditional(&mut self, size: usize, loops: Loops<'_>, out: &mut Block) -> Option<()> {
        let (call, mut starts) = self.condition(out)?;
        let jumps = self.input.below(2);
        let [yes, no] = [0, 1].map(|index| {
            self.env = std::mem::take(&mut starts[index]);
            let (mut arm, size) = (Block::default(), self.input.below(size + 1));
            self.statements(size, if index == jumps { &[] } else { loops }, &mut arm);
            let jumped = index == jumps && self.jump(loops, &mut arm).is_some();
            (arm.void(), (!jumped).then(|| std::mem::take(&mut self.env)))
        });
        let target = match (&yes.1, &no.1) {
            (Some(yes), Some(no)) => self.meet(yes, no),
            (yes, no) => yes.as_ref().or(no.as_ref())?.clone(),
        };
        let base = if loops.is_empty() && self.input.chance(15) { self.base() } else { Base::Void };
        let arms = [yes, no].map(|(arm, env)| {
            let Some(env) = env else { return arm };
            let mut rest = Block::default();
            self.env = env;
            self.steer(&target, &mut rest);
            match base {
                Base::Void if rest.statements.is_empty() => arm,
                Base::Void => extended(&arm, &rest.void()),
                _ => Expr::sequence(
                    arm.statements()
                        .cloned()
                        .chain(rest.statements)
                        .chain([self.value(base, 1)])
                        .collect::<Vec<_>>(),
                ),
            }
        });
        self.env = target;
        match loops {
            [] => self.place(Kind::If(call, arms).into(), Type::Base(base), out),
            _ => out.push(Kind::If(call, arms)),
        }
        Some(())
    }

    /// Continues one of the loops, if the types at its label can be had again.
    pub(super) fn jump(&mut self, loops: Loops<'_>, out: &mut Block) -> Option<()> {
        let mut depth = self.input.below(loops.len());
        let mut target = loops.get(depth)?.clone();
        let differs = self.name_where(|this, name| this.env.get(name) != target.get(name));
        if (loops.len() > 1 || differs.is_some()) && self.neglects(Lapse::Jumping) {
            match differs.filter(|_| loops.len() == 1 || self.input.chance(40)) {
                Some(name) => target.set(name, self.env.get(name).cloned()),
                None => depth = (depth + 1) % loops.len(),
            }
        }
        self.usable
            .iter()
            .all(|&name| self.can_steer(name, self.env.get(name), target.get(name)))
            .then_some(())?;
        self.steer(&target, out);
        out.push(Kind::Continue(self.label(depth)));
        // Hiding a label matters once a jump is caught by a loop with other types.
        self.lapsed |= self.lapse == Some(Lapse::Naming) && loops.last().is_some_and(|it| it.0 != target.0);
        Some(())
    }

    /// The label of the loop that has `depth` others around it.
    fn label(&self, depth: usize) -> Label {
        names::label(if self.lapse == Some(Lapse::Naming) { 0 } else { depth })
    }

    /// Types that both arms of an `if` can be steered to.
    fn meet(&mut self, yes: &Env, no: &Env) -> Env {
        let mut met = Env::default();
        for &name in &self.usable {
            let (yes, no) = (yes.get(name), no.get(name));
            let finished = yes.and(no).map(|held| Object { class: held.class, state: State::End });
            let tried = if yes == no || self.input.chance(50) { yes } else { no };
            let reached = self.can_steer(name, yes, tried) && self.can_steer(name, no, tried);
            met.set(name, if reached { tried.cloned() } else { finished });
        }
        met
    }

    /// Ends a method: steers the fields to `target`, and gives a result.
    pub(super) fn conclude(&mut self, mut target: Env, mut body: Block, decides: bool) -> (Type, Expr) {
        let gives_object = !decides && self.input.chance(20);
        let given = self.name_where(|this, name| {
            let spare =
                if name.is_field() { target.get(name).is_none() } else { !this.sides.contains(&name) };
            gives_object && spare && this.env.get(name).is_some()
        });
        given.into_iter().for_each(|name| target.set(name, self.env.get(name).cloned()));
        self.steer(&target, &mut body);
        let (ty, last) = match given.and_then(|name| Some((self.read(name)?, name))) {
            Some((object, name)) => (Type::Object(object), name.read()),
            None if decides => (Type::Base(Base::Bool), self.decision(&mut body)),
            None => match gives_object.then(|| self.earlier_class()).flatten() {
                Some(class) => {
                    let object = Object { class, state: self.protocol(class).start() };
                    (Type::Object(object), Kind::New(names::class(class.0)).into())
                }
                None if self.input.chance(45) => {
                    let base = self.base();
                    (Type::Base(base), self.value(base, 2))
                }
                None => return (Type::Base(Base::Void), body.void()),
            },
        };
        body.push_value(last);
        (ty, Expr::sequence(body.statements))
    }
}

/// `block`, and then `rest` wherever it does not continue a loop around it.
fn extended(block: &Expr, rest: &Expr) -> Expr {
    let mut statements: Vec<_> = block.statements().cloned().collect();
    match statements.last_mut() {
        Some(last) if matches!(last.kind(), Kind::Continue(_)) => {}
        Some(last) if escapes(last, &mut Vec::new()) => {
            let mut kind = last.kind().clone();
            kind.parts_mut().iter_mut().for_each(|part| *part = extended(part, rest));
            *last = kind.into();
        }
        _ => statements.extend(rest.statements().cloned()),
    }
    Expr::sequence(statements)
}

/// Whether a block can end by continuing a loop that is not in `bound`.
fn escapes(block: &Expr, bound: &mut Vec<Label>) -> bool {
    match block.statements().last().map(Expr::kind) {
        Some(Kind::Continue(label)) => !bound.contains(label),
        Some(Kind::If(_, arms)) => arms.iter().any(|arm| escapes(arm, bound)),
        Some(Kind::Loop(label, body)) => {
            bound.push(*label);
            let escapes = escapes(body, bound);
            bound.pop();
            escapes
        }
        _ => false,
    }
}
