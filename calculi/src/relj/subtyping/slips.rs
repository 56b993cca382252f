//! The slips of subtyping.

use petgraph::Direction;
use soundstep_harness::Rules;

use super::{
    ContravariantSets, Hierarchy, ImplicitDowncast, NoTransitivity, ObjectIsRelation, RelationIsNoObject,
    name, node,
};
use crate::relj::{Declaration, Type, TypeName, Types, World};

/// Adds or removes immediate supertypes.
pub(super) fn rewire(Hierarchy { graph, .. }: &mut Hierarchy, extending: &[&Declaration], rules: &Rules) {
    let (object, relation) = (node(TypeName::OBJECT), node(TypeName::RELATION));
    if rules.slipped(&RelationIsNoObject) {
        graph.find_edge(relation, object).and_then(|edge| graph.remove_edge(edge));
    } else if rules.slipped(&ObjectIsRelation) {
        graph.add_edge(object, relation, ());
    } else if rules.slipped(&ImplicitDowncast) {
        for class in extending.iter().filter(|it| it.ends.is_none()) {
            graph.add_edge(node(class.parent), node(class.name), ());
        }
    }
}

/// The supertypes or the subtypes of `t`, if the planted slip changes them.
pub(super) fn derive(world: World<'_>, t: Type, direction: Direction) -> Option<Types> {
    let World { tables, rules } = world;
    match t {
        _ if !rules.has_slip() || !tables.is_valid(t) => None,
        Type::Named(n) if rules.slipped(&NoTransitivity) => {
            let next = tables.hierarchy.graph.neighbors_directed(node(n), direction).map(name);
            Some(next.chain([n]).map(Type::Named).collect())
        }
        Type::Set(_) if rules.slipped(&ContravariantSets) => Some(world.derive(t, direction.opposite())),
        _ => None,
    }
}
