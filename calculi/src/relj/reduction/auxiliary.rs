//! The auxiliary functions of figure 6 and appendix A.2. `None` is the paper's "undefined".
//!
//! Rules and lemmas call them as methods of [`World`], which `slips/functions.rs` passes on to here.

use soundstep_harness::Map;

use super::Stores;
use crate::relj::{Address, Label, Link, Object, Triple, Type, TypeName, Value, World};

/// ι, then its super-instance, and so on. It ends on a cyclic heap too.
pub(super) fn delegation(
    heap: &Map<Address, Object>,
    start: Address,
) -> impl Iterator<Item = (Address, &Object)> {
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

/// An object of the type n, with each of `fields` at its initial value.
pub(super) fn blank(
    world: World<'_>,
    n: TypeName,
    link: Option<Link>,
    fields: impl Iterator<Item = (Label, Type)>,
) -> Object {
    Object::new(n, link, fields.map(|(f, t)| (f, world.initial(t))))
}

/// Fₙ.
pub(super) fn own_fields(world: World<'_>, n: TypeName) -> impl Iterator<Item = (Label, Type)> {
    world.tables.declaration(n).map_or(&[][..], |it| &it.fields).iter().map(|field| (field.name, field.ty))
}

/// new(c): every field that c declares or inherits, at its initial value.
pub(super) fn new(world: World<'_>, class: TypeName) -> Object {
    blank(world, class, None, world.tables.fields(class).iter().copied())
}

/// newPart(r, ι, ι₁, ι₂): only the fields that r itself declares.
pub(super) fn new_part(world: World<'_>, super_instance: Option<Address>, key: Triple) -> Object {
    let link = Link { super_instance, from: key.from, to: key.to };
    blank(world, key.relationship, Some(link), own_fields(world, key.relationship))
}

/// fld(σ, ι, f): the field of ι, or else of its super-instance.
#[inline]
pub(super) fn fld(heap: &Map<Address, Object>, address: Address, f: Label) -> Option<&Value> {
    delegation(heap, address).find_map(|(_, object)| object.get(f))
}

/// fldUpd(σ, ι, f, u): writes the field of ι, or else of its super-instance.
#[inline]
pub(super) fn fld_upd(stores: &mut Stores, address: Address, f: Label, value: Value) -> Option<()> {
    let (owner, object) = delegation(&stores.heap, address).find(|(_, it)| it.get(f).is_some())?;
    let object = object.with(f, value);
    stores.heap.insert(owner, object);
    Some(())
}

/// addRel(r, ι₁, ι₂, σ, ρ): makes the instance if there is none, after its super-instances. It
/// gives ρ′(r, ι₁, ι₂).
pub(super) fn add_rel(world: World<'_>, stores: &mut Stores, key: Triple) -> Option<Address> {
    // The recursion is as deep as r's lineage, unless that is a cycle.
    add_rel_within(world.tables.lineage(key.relationship).count(), world, stores, key)
}

fn add_rel_within(depth: usize, world: World<'_>, stores: &mut Stores, key: Triple) -> Option<Address> {
    if let Some(&instance) = stores.relations.get(&key) {
        return Some(instance);
    }
    let r = world.tables.declaration(key.relationship).filter(|it| it.ends.is_some())?;
    let super_instance = match r.name {
        TypeName::RELATION => None,
        _ => Some(add_rel_within(depth.checked_sub(1)?, world, stores, key.within(r.parent))?),
    };
    Some(instantiate(world, stores, super_instance, key))
}

/// σ[ι ↦ newPart(r, ι′, ι₁, ι₂)] and ρ[(r, ι₁, ι₂) ↦ ι], for an ι ∉ dom(σ).
pub(super) fn instantiate(
    world: World<'_>,
    stores: &mut Stores,
    super_instance: Option<Address>,
    key: Triple,
) -> Address {
    let instance = stores.fresh_address();
    stores.heap.insert(instance, world.new_part(super_instance, key));
    stores.relations.insert(key, instance);
    instance
}

/// remRel(r, ι₁, ι₂, ρ): takes the pair out of every r′ ≤ r. The instances stay in σ.
pub(super) fn rem_rel(world: World<'_>, stores: &mut Stores, key: Triple) {
    for below in world.subtypes(Type::Named(key.relationship)).names() {
        stores.relations.remove(key.within(below));
    }
}
