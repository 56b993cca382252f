//! Configurations to start from. They include some that no program could reach.

use soundstep_calculi::relj::{
    Address, Block, Link, Multiplicity, Object, State, Triple, Type, TypeName, Value,
};
use soundstep_harness::Draw;

use super::bodies::{Builder, Need, Slot};
use super::pool::one_of;

/// No object has it, and none is ever given it, since addresses are allocated upwards.
pub(super) const VACANT: Address = Address(1);

pub(super) fn add(state: &mut State, dyn_type: TypeName, link: Option<Link>) -> Address {
    let address = Address(state.heap.last().map_or(VACANT, |&(last, _)| last).0 + 1);
    state.heap.push((address, Object::new(dyn_type, link, [])));
    address
}

pub(super) fn object(state: &State, address: Address) -> Option<&Object> {
    state.heap.iter().find(|&&(at, _)| at == address).map(|(_, object)| object)
}

impl Builder<'_, '_> {
    /// Stores for the script, whose locals it declares. If `doubted`, it tries for one flaw, and then
    /// adds to `block` the statements that use what is flawed.
    pub(super) fn state(&mut self, doubted: bool, block: &mut Block) -> State {
        let mut state = State::default();
        for _ in 0..self.input.between(1, 6) {
            let class = one_of(self.input, self.model.all().filter(|it| it.ends.is_none()));
            add(&mut state, class.map_or(TypeName::OBJECT, |it| it.name), None);
        }
        (0..self.input.between(usize::from(doubted), 6)).for_each(|_| _ = self.add_instance(&mut state));
        for at in 0..state.heap.len() {
            let Object { dyn_type, link, .. } = state.heap[at].1;
            let has = |owner| owner == dyn_type || (link.is_none() && self.model.below(dyn_type, owner));
            let declared: Vec<_> =
                self.model.fields().filter(|&(owner, _)| has(owner)).map(|(_, it)| it).collect();
            let fields: Vec<_> =
                declared.iter().map(|field| (field.name, self.value(&state, field.ty))).collect();
            state.heap[at].1 = Object::new(dyn_type, link, fields);
        }
        for _ in 0..self.input.between(1, 5) {
            let Some((address, held)) = self.input.pick(&state.heap) else { continue };
            let (address, own) = (*address, Type::Named(held.dyn_type));
            let t = if self.input.chance(30) { self.model.wider(self.input, own) } else { own };
            self.hold(&mut state, t, Value::Address(address));
        }
        for _ in 0..self.input.below(3) {
            let t = self.model.any_type(self.input);
            let value = self.value(&state, t);
            self.hold(&mut state, t, value);
        }
        if doubted { self.stray_state(&state, block).unwrap_or(state) } else { state }
    }

    /// Declares a local that starts with `value`.
    pub(super) fn hold(&mut self, state: &mut State, t: Type, value: Value) -> Option<Slot> {
        let slot = self.declare(t, Need::sure_if(value != Value::Null))?;
        state.locals.push((slot.name, value));
        Some(slot)
    }

    pub(super) fn instance_of(&mut self, state: &State, n: TypeName) -> Option<Address> {
        let below = state.heap.iter().filter(|(_, object)| self.model.below(object.dyn_type, n));
        one_of(self.input, below.map(|&(address, _)| address))
    }

    pub(super) fn value(&mut self, state: &State, t: Type) -> Value {
        match t {
            Type::Boolean => Value::Boolean(self.input.chance(50)),
            Type::Int => Value::Int(self.input.below(4) as i64),
            Type::String => Value::string("a"),
            Type::Named(n) => self
                .instance_of(state, n)
                .filter(|_| self.input.chance(85))
                .map_or(Value::Null, Value::Address),
            Type::Set(n) => {
                Value::Set((0..self.input.below(5)).filter_map(|_| self.instance_of(state, n)).collect())
            }
        }
    }

    /// Adds an instance with its super-instances. The lower ones may be left out of ρ, as after a removal.
    fn add_instance(&mut self, state: &mut State) -> Option<()> {
        let (r, ends) = one_of(self.input, self.model.relationships())?;
        let (from, to) =
            (self.instance_of(state, ends.source.name)?, self.instance_of(state, ends.target.name)?);
        let lineage: Vec<_> = self.model.relationships().filter(|&(q, _)| self.model.below(r, q)).collect();
        // Relation extends itself, so an instance of it that is outside ρ may have a super-instance.
        let mut related = !self.input.chance(3);
        let base = Link { super_instance: None, from, to };
        let mut super_instance = (!related).then(|| add(state, TypeName::RELATION, Some(base)));
        for (q, ends) in lineage {
            let key = Triple::new(q, from, to);
            let count = |shares: fn(Triple, Triple) -> bool| {
                state.relations.iter().filter(|&&(it, _)| it.relationship == q && shares(it, key)).count()
            };
            let room = |multiplicity, others| match multiplicity {
                Multiplicity::Many => true,
                Multiplicity::One => others < 1,
                Multiplicity::AtMost(most) => others < most,
            };
            let fits = room(ends.source.multiplicity, count(|a, b| a.to == b.to))
                && room(ends.target.multiplicity, count(|a, b| a.from == b.from));
            let existing = state.relations.iter().find(|&&(it, _)| it == key).map(|&(_, instance)| instance);
            related &= (existing.is_some() || fits) && !self.input.chance(10);
            let instance = existing
                .filter(|_| related)
                .unwrap_or_else(|| add(state, q, Some(Link { super_instance, from, to })));
            if related && existing.is_none() {
                state.relations.push((key, instance));
            }
            super_instance = Some(instance);
        }
        Some(())
    }
}
