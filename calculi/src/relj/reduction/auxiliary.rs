//! The auxiliary functions of figure 6 and appendix A.2. `None` is the paper's "undefined".

use soundstep_harness::Map;

use super::Stores;
use super::rules::*;
use crate::relj::{Address, Label, Link, Object, Triple, Type, TypeName, Value, World};

/// ι, then its super-instance, and so on. It ends on a cyclic heap too.
fn delegation(heap: &Map<Address, Object>, start: Address) -> impl Iterator<Item = (Address, &Object)> {
    let at = |address: Address| Some((address, heap.get(&address)?));
    let mut last: Option<&Object> = None;
    let chain = std::iter::from_fn(move || {
        let next = at(match last {
            None => start,
            Some(object) => object.link?.super_instance?,
        })?;
        last = Some(next.1);
        Some(next)
    });
    chain.take(heap.len())
}

impl World<'_> {
    /// initial(t).
    pub fn initial(self, t: Type) -> Value {
        if t.element().is_some() && self.rules.slipped(&SetsStartNull) {
            Value::Null
        } else {
            Value::initial(t)
        }
    }

    /// An object with FDₙ's fields if it is to have the `inherited` ones, or else with Fₙ's.
    fn blank(self, n: TypeName, link: Option<Link>, inherited: bool) -> Object {
        if inherited {
            return Object::new(n, link, self.tables.fields(n).iter().map(|&(f, t)| (f, self.initial(t))));
        }
        let own = self.tables.declaration(n).map_or(&[][..], |it| &it.fields);
        Object::new(n, link, own.iter().map(|field| (field.name, self.initial(field.ty))))
    }

    /// new(c): every field that c declares or inherits, at its initial value.
    pub fn new_object(self, class: TypeName) -> Object {
        self.blank(class, None, !self.rules.slipped(&NewForgetsInherited))
    }

    /// newPart(r, ι, ι₁, ι₂): only the fields that r itself declares.
    pub fn new_part(self, super_instance: Option<Address>, key: Triple) -> Object {
        let (from, to) =
            if self.rules.slipped(&AddSwapsEnds) { (key.to, key.from) } else { (key.from, key.to) };
        self.blank(
            key.relationship,
            Some(Link { super_instance, from, to }),
            self.rules.slipped(&AddCopiesFields),
        )
    }

    /// fld(σ, ι, f): the field of ι, or else of its super-instance.
    pub fn fld(self, heap: &Map<Address, Object>, address: Address, f: Label) -> Option<&Value> {
        let reach = match (self.rules.slipped(&ReadDoesNotDelegate), self.rules.slipped(&ReadDelegatesOnce)) {
            (true, _) => 1,
            (_, true) => 2,
            _ => usize::MAX,
        };
        delegation(heap, address).take(reach).find_map(|(_, object)| object.get(f))
    }

    /// fldUpd(σ, f, ι, u): writes the field of ι, or else of its super-instance.
    pub fn fld_upd(self, stores: &mut Stores, address: Address, f: Label, value: Value) -> Option<()> {
        let anywhere = self.rules.slipped(&WriteToWrongInstance);
        let (owner, object) =
            delegation(&stores.heap, address).find(|(_, it)| anywhere || it.get(f).is_some())?;
        let object = object.with(f, value);
        stores.heap.insert(owner, object);
        Some(())
    }

    /// addRel(r, ι₁, ι₂, σ, ρ): makes the instance if there is none, after its super-instances. It
    /// gives ρ′(r, ι₁, ι₂).
    pub fn add_rel(self, stores: &mut Stores, key: Triple) -> Option<Address> {
        // The recursion is as deep as r's lineage, unless that is a cycle.
        let depth = self.tables.lineage(key.relationship).count();
        self.add_rel_within(depth, stores, key)
    }

    fn add_rel_within(self, depth: usize, stores: &mut Stores, key: Triple) -> Option<Address> {
        if let Some(&instance) = stores.relations.get(&key).filter(|_| !self.rules.slipped(&AddAlwaysNew)) {
            return Some(instance);
        }
        let declaration = self.tables.declaration(key.relationship).filter(|it| it.ends.is_some())?;
        let super_instance = if key.relationship == TypeName::RELATION || self.rules.slipped(&AddMakesNoSuper)
        {
            None
        } else {
            Some(self.add_rel_within(depth.checked_sub(1)?, stores, key.within(declaration.parent))?)
        };
        let instance = stores.fresh_address();
        stores.heap.insert(instance, self.new_part(super_instance, key));
        stores.relations.insert(key, instance);
        Some(instance)
    }

    /// remRel(r, ι₁, ι₂, ρ): takes the pair out of every r′ ≤ r. The instances stay in σ.
    pub fn rem_rel(self, stores: &mut Stores, key: Triple) {
        let r = key.relationship;
        let parent = |name| self.tables.declaration(name).map(|it| it.parent);
        for below in self.subtypes(Type::Named(r)).names() {
            let forgotten = self.rules.slipped(&RemoveForgetsSubs)
                || (self.rules.slipped(&RemoveOneLevel) && parent(below) != Some(r));
            if below != r && forgotten {
                continue;
            }
            if self.rules.slipped(&RemoveFrees) {
                stores.relations.get(&key.within(below)).inspect(|instance| stores.heap.remove(instance));
            }
            stores.relations.remove(key.within(below));
        }
        if let Some(above) = parent(r).filter(|_| self.rules.slipped(&RemoveUpwards)) {
            stores.relations.remove(key.within(above));
        }
    }
}
