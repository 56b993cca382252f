//! Near misses of states: one flaw in well-formed stores, and the statements that use it.

use std::rc::Rc;

use soundstep_calculi::relj::{
    Address, Block, Change, Expr, Kind, Label, Method, Object, Program, State, Stmt, Triple, Type, TypeName,
    Value, Var,
};
use soundstep_harness::Draw;

use super::bodies::{Builder, Slot};
use super::near_miss::TRIES;
use super::pool::{self, one_of};
use super::states::{VACANT, add, object};

impl Builder<'_, '_> {
    /// `state` with a flaw that the checker accepts.
    pub(super) fn stray_state(&mut self, state: &State, block: &mut Block) -> Option<State> {
        for _ in 0..TRIES {
            let mut flawed = state.clone();
            let Some(flaw) = self.flaw(&mut flawed) else { continue };
            let script = Method::script(self.scope.locals.clone(), Block::new());
            let program = Program { state: Some(Rc::new(flawed)), ..self.model.program(script) };
            if self.oracle.accepts(&program) {
                let mut flawed = Rc::unwrap_or_clone(program.state?);
                self.strayed = true;
                self.use_flaw(&mut flawed, flaw, block);
                return Some(flawed);
            }
        }
        None
    }

    /// A value that is likely not to have the type `t`.
    fn misfit_value(&mut self, state: &State, t: Type) -> Value {
        match (t, self.input.below(6)) {
            (Type::Named(_), 0) => Value::Address(VACANT),
            (Type::Set(_), 0) => Value::Set([VACANT].into_iter().collect()),
            _ => {
                let other = self.model.unlike(self.input, t);
                self.value(state, other)
            }
        }
    }

    fn has_type(&self, state: &State, value: &Value, t: Type) -> bool {
        let below = |address, n| object(state, address).is_some_and(|it| self.model.below(it.dyn_type, n));
        match (value, t) {
            (Value::Address(address), Type::Named(n)) => below(*address, n),
            (Value::Set(set), Type::Set(n)) => set.iter().all(|address| below(address, n)),
            _ => std::mem::discriminant(value) == std::mem::discriminant(&Value::initial(t)),
        }
    }

    /// Makes one thing wrong, and says which.
    fn flaw(&mut self, state: &mut State) -> Option<Flaw> {
        let other =
            self.input.pick(&state.heap).filter(|_| self.input.chance(80)).map_or(VACANT, |&(at, _)| at);
        match self.input.below(8) {
            0 => {
                let at = one_of(self.input, 0..state.locals.len())?;
                let slot = *self.scope.slots.iter().find(|slot| slot.name == state.locals[at].0)?;
                state.locals[at].1 = self.misfit_value(state, slot.ty);
                (!self.has_type(state, &state.locals[at].1, slot.ty)).then_some(Flaw::Local(slot.name))
            }
            1 | 2 => self.flaw_in_fields(state),
            3..=5 => self.flaw_in_link(state, other),
            6 => {
                let at = one_of(self.input, 0..state.relations.len())?;
                let (key, instance) = &mut state.relations[at];
                (std::mem::replace(instance, other) != other).then_some(Flaw::Pair(*key))
            }
            _ => {
                let (key, _) = *one_of(
                    self.input,
                    state.relations.iter().filter(|(it, _)| it.relationship != TypeName::RELATION),
                )?;
                let above = key.within(self.model.get(key.relationship)?.parent);
                state.relations.retain(|&(it, _)| it != above);
                Some(Flaw::Pair(key))
            }
        }
    }

    /// Takes a field from an object, or gives it a wrong value or a field that it should not have.
    fn flaw_in_fields(&mut self, state: &mut State) -> Option<Flaw> {
        let (owner, field) = one_of(self.input, self.model.fields())?;
        let address = self.instance_of(state, owner)?;
        let old = object(state, address)?.clone();
        let new = match old.get(field.name) {
            None => old.with(field.name, self.value(state, field.ty)),
            Some(_) if self.input.chance(10) => old.with(Label(pool::name(pool::SIZE - 1)), Value::Null),
            Some(_) if self.input.chance(40) => Object::new(
                old.dyn_type,
                old.link,
                old.fields().iter().filter(|(f, _)| *f != field.name).cloned(),
            ),
            Some(_) => {
                let value = Some(self.misfit_value(state, field.ty))
                    .filter(|it| !self.has_type(state, it, field.ty))?;
                old.with(field.name, value)
            }
        };
        state.heap.iter_mut().find(|(at, _)| *at == address)?.1 = new;
        Some(Flaw::Object(address))
    }

    /// Adds a copy of an instance, outside ρ, with `other` for its super-instance or for one end.
    fn flaw_in_link(&mut self, state: &mut State, other: Address) -> Option<Flaw> {
        let mut instance =
            one_of(self.input, state.heap.iter().filter(|(_, it)| it.link.is_some()))?.1.clone();
        let (declaration, mut link) = (self.model.get(instance.dyn_type)?, instance.link?);
        let (parent, ends, part) = (declaration.parent, declaration.ends?, self.input.below(3));
        if part == 0 {
            let right = object(state, other).is_some_and(|it| it.dyn_type == parent);
            link.super_instance = Some(other).filter(|_| self.input.chance(70));
            instance.link = Some(link);
            let address = add(state, instance.dyn_type, None);
            state.heap.last_mut()?.1 = instance;
            return (!right && parent != TypeName::OBJECT).then_some(Flaw::Object(address));
        }
        let end = if part == 1 { ends.source } else { ends.target };
        if self.has_type(state, &Value::Address(other), Type::Named(end.name)) {
            return None;
        }
        // Each super-instance is copied too, since all must lie between the same objects.
        let above = |it: &Object| object(state, it.link?.super_instance?).cloned();
        let chain: Vec<Object> = std::iter::successors(Some(instance), above).collect();
        *if part == 1 { &mut link.from } else { &mut link.to } = other;
        link.super_instance = None;
        for mut copy in chain.into_iter().rev() {
            copy.link = Some(link);
            link.super_instance = Some(add(state, copy.dyn_type, None));
            state.heap.last_mut()?.1 = copy;
        }
        link.super_instance.map(Flaw::Object)
    }

    fn use_flaw(&mut self, state: &mut State, flaw: Flaw, block: &mut Block) -> Option<()> {
        let mut hold = |builder: &mut Self, address| {
            let t = Type::Named(object(state, address)?.dyn_type);
            builder.hold(state, t, Value::Address(address))
        };
        let read = |slot: Slot| Box::new(Expr::from(Kind::Var(slot.name)));
        let slot = match flaw {
            Flaw::Local(x) => *self.scope.slots.iter().find(|slot| slot.name == x)?,
            Flaw::Object(address) => hold(self, address)?,
            Flaw::Pair(key) => {
                let (from, to) = (hold(self, key.from)?, hold(self, key.to)?);
                let below =
                    self.model.relationships().filter(|&(r, _)| self.model.below(r, key.relationship));
                let (r, _) = one_of(self.input, below)?;
                let change = if self.input.chance(30) { Change::Remove } else { Change::Add };
                block.push_back(Stmt::Expr(self.relate(change, r, read(from), read(to)).into()));
                from
            }
        };
        self.tour(slot, block, 1);
        Some(())
    }
}

/// What is wrong in a state.
#[derive(Debug, Clone, Copy)]
enum Flaw {
    Local(Var),
    Object(Address),
    Pair(Triple),
}
