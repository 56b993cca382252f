//! Each auxiliary function as the rules see it: a slip if one is planted in it, or else the paper's.

use soundstep_harness::Map;

use super::super::Stores;
use super::super::auxiliary::{self as paper, blank, delegation, instantiate, own_fields};
use super::super::multiplicity::{self, PastBound, bounds, conflicts, has_room};
use super::super::rules::*;
use crate::relj::{Address, Label, Link, Multiplicity, Object, Triple, Type, TypeName, Value, World};

impl World<'_> {
    /// initial(t).
    #[inline]
    pub fn initial(self, t: Type) -> Value {
        match t {
            Type::Set(_) if self.rules.slipped(&SetsStartNull) => Value::Null,
            _ => Value::initial(t),
        }
    }

    /// new(c).
    pub fn new_object(self, class: TypeName) -> Object {
        if self.rules.slipped(&NewForgetsInherited) {
            return blank(self, class, None, own_fields(self, class));
        }
        paper::new(self, class)
    }

    /// newPart(r, ι, ι₁, ι₂).
    pub fn new_part(self, super_instance: Option<Address>, key: Triple) -> Object {
        let Triple { relationship: r, from, to } = key;
        if self.rules.slipped(&AddSwapsEnds) {
            paper::new_part(self, super_instance, Triple::new(r, to, from))
        } else if self.rules.slipped(&AddCopiesFields) {
            blank(self, r, Some(Link { super_instance, from, to }), self.tables.fields(r).iter().copied())
        } else {
            paper::new_part(self, super_instance, key)
        }
    }

    /// fld(σ, ι, f).
    #[inline]
    pub fn fld(self, heap: &Map<Address, Object>, address: Address, f: Label) -> Option<&Value> {
        if self.rules.slipped(&ReadDoesNotDelegate) {
            heap.get(&address)?.get(f)
        } else if self.rules.slipped(&ReadDelegatesOnce) {
            delegation(heap, address).take(2).find_map(|(_, object)| object.get(f))
        } else {
            paper::fld(heap, address, f)
        }
    }

    /// fldUpd(σ, ι, f, u).
    pub fn fld_upd(self, stores: &mut Stores, address: Address, f: Label, value: Value) -> Option<()> {
        if self.rules.slipped(&WriteToWrongInstance) {
            let object = stores.heap.get(&address)?.with(f, value);
            stores.heap.insert(address, object);
            return Some(());
        }
        if self.rules.slipped(&WriteIsLost) {
            return Some(());
        }
        paper::fld_upd(stores, address, f, value)
    }

    /// addRel(r, ι₁, ι₂, σ, ρ), which gives ρ′(r, ι₁, ι₂).
    pub fn add_rel(self, stores: &mut Stores, key: Triple) -> Option<Address> {
        if self.rules.slipped(&AddAlwaysNew) {
            self.tables.ends(key.relationship)?;
            let lineage: Vec<_> = self.tables.lineage(key.relationship).collect();
            lineage.iter().rfold(None, |above, q| Some(instantiate(self, stores, above, key.within(q.name))))
        } else if self.rules.slipped(&AddMakesNoSuper) && !stores.relations.contains(&key) {
            self.tables.ends(key.relationship).map(|_| instantiate(self, stores, None, key))
        } else {
            paper::add_rel(self, stores, key)
        }
    }

    /// remRel(r, ι₁, ι₂, ρ).
    pub fn rem_rel(self, stores: &mut Stores, key: Triple) {
        let r = key.relationship;
        if self.rules.slipped(&RemoveForgetsSubs) {
            stores.relations.remove(key);
        } else if self.rules.slipped(&RemoveOneLevel) {
            self.children(r).chain([r]).for_each(|below| stores.relations.remove(key.within(below)));
        } else if self.rules.slipped(&RemoveFrees) {
            for below in self.subtypes(Type::Named(r)).names() {
                stores.relations.get(&key.within(below)).inspect(|instance| stores.heap.remove(instance));
            }
            paper::rem_rel(self, stores, key);
        } else if self.rules.slipped(&RemoveUpwards) {
            paper::rem_rel(self, stores, key);
            self.tables.declaration(r).inspect(|it| stores.relations.remove(key.within(it.parent)));
        } else if !self.rules.slipped(&RemoveIsLost) {
            paper::rem_rel(self, stores, key);
        }
    }

    /// What multiplicities do before an addition.
    pub(in super::super) fn make_room(self, stores: &mut Stores, key: Triple) -> Result<(), PastBound> {
        if !self.rules.has_slip() {
            return multiplicity::make_room(self, stores, key);
        }
        let reach = if self.rules.slipped(&AddIgnoresAbove) { 1 } else { usize::MAX };
        let mut bounds = bounds(self, stores, key, self.tables.lineage(key.relationship).take(reach));
        for (bound, _) in bounds.iter_mut().filter(|_| self.rules.slipped(&BoundOffByOne)) {
            if let Multiplicity::AtMost(most) = bound {
                *most = most.saturating_add(1);
            }
        }
        if !has_room(self, &bounds) {
            return Err(PastBound);
        }
        for conflict in conflicts(&bounds) {
            if self.rules.slipped(&AddEvictsShallowly) {
                stores.relations.remove(conflict);
            } else if self.rules.slipped(&RemoveIsLost) {
                paper::rem_rel(self, stores, conflict);
            } else {
                self.rem_rel(stores, conflict);
            }
        }
        Ok(())
    }
}
