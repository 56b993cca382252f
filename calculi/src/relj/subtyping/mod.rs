//! P ⊢ t ≤ t′ (section 3 and appendix A.1), as reachability in the graph of `extends`.

mod slips;

use std::cell::OnceCell;

use petgraph::Direction::{self, Incoming, Outgoing};
use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Reversed, Walker};
use soundstep_harness::text::{Names, Symbol};
use soundstep_harness::{Rules, declare};

use super::{Declaration, Type, TypeName, Types, World};

declare! {
    pub static ITEMS;

    /// A valid type is a subtype of itself.
    typing STRef {
        /// The type is valid.
        valid,
    };
    /// Subtyping is transitive.
    typing STTrans;
    /// A class is a subtype of the class that it extends.
    typing STClass;
    /// A relationship is a subtype of the relationship that it extends.
    typing STRel;
    /// Relation is a subtype of Object.
    typing STObject;
    /// Set types are covariant.
    typing STCov {
        /// The first element type is a subtype of the second.
        element,
    };

    /// Subtyping is not transitive.
    slip NoTransitivity = "STTrans.missing";
    /// Relation is no subtype of Object.
    slip RelationIsNoObject = "STObject.missing";
    /// Object is also a subtype of Relation.
    slip ObjectIsRelation = "STObject.both-ways";
    /// A class is also a supertype of the class that it extends.
    slip ImplicitDowncast = "STClass.both-ways";
    /// Set types are contravariant.
    slip ContravariantSets = "STCov.contravariant";
}

/// The graph with an edge from each nominal type to its immediate supertype.
#[derive(Debug)]
pub(super) struct Hierarchy {
    /// A type's node has the number of its symbol.
    graph: DiGraph<(), ()>,
    /// A type on a cycle, or else the deepest type and its depth.
    shape: Result<(TypeName, usize), TypeName>,
    /// Each type's supertypes and subtypes, by its number.
    closures: Vec<[OnceCell<Types>; 2]>,
}

fn node(name: TypeName) -> NodeIndex {
    NodeIndex::new(name.0.index())
}

fn name(node: NodeIndex) -> TypeName {
    TypeName(Symbol(node.index() as u32))
}

impl Hierarchy {
    /// The hierarchy of `declarations`, whose symbols are all below `symbols`.
    pub(super) fn new<'d>(
        symbols: usize,
        names: &Names,
        declarations: impl Iterator<Item = &'d Declaration> + Clone,
        rules: &Rules,
    ) -> Self {
        let mut graph = DiGraph::with_capacity(symbols, symbols);
        let mut depths = vec![None; symbols];
        (0..symbols).for_each(|_| _ = graph.add_node(()));
        declarations.clone().for_each(|it| depths[it.name.0.index()] = Some(0));
        let declared = |name: TypeName| depths.get(name.0.index()).is_some_and(Option::is_some);
        let extending: Vec<_> =
            declarations.filter(|it| it.parent != it.name && declared(it.parent)).collect();
        for declaration in &extending {
            rules.apply(if declaration.ends.is_some() { &STRel } else { &STClass });
            graph.add_edge(node(declaration.name), node(declaration.parent), ());
        }
        let shape = toposort(&graph, None).map_err(|cycle| name(cycle.node_id())).map(|order| {
            let depth_of = |at: NodeIndex| {
                let depth =
                    graph.neighbors(at).find_map(|parent| depths[parent.index()]).map_or(0, |it| it + 1);
                depths[at.index()] = Some(depth);
                (name(at), depth)
            };
            order
                .into_iter()
                .rev()
                .map(depth_of)
                .max_by_key(|&(_, depth)| depth)
                .unwrap_or((TypeName::OBJECT, 0))
        });
        rules.apply(&STObject);
        graph.add_edge(node(TypeName::RELATION), node(TypeName::OBJECT), ());
        // An undeclared name has no supertype while STRef asks for a valid type.
        let related = if rules.dropped(&STRef::valid) { symbols.max(names.count()) } else { symbols };
        let mut hierarchy = Self { graph, shape, closures: vec![Default::default(); 4 + 2 * related] };
        slips::rewire(&mut hierarchy, &extending, rules);
        hierarchy
    }

    /// A type that extends itself by way of others.
    pub(super) fn cycle(&self) -> Option<TypeName> {
        self.shape.err()
    }

    /// The type with the longest chain of `extends`, and that chain's length.
    pub(super) fn deepest(&self) -> (TypeName, usize) {
        self.shape.unwrap_or((TypeName::OBJECT, 0))
    }

    /// STRef and STTrans: the nominal types that paths from `start` reach.
    fn reach(&self, start: TypeName, direction: Direction, rules: &Rules) -> Types {
        let (graph, start, named) = (&self.graph, node(start), |at| Type::Named(name(at)));
        rules.apply(&STTrans);
        match direction {
            Outgoing => Dfs::new(graph, start).iter(graph).map(named).collect(),
            Incoming => Dfs::new(Reversed(graph), start).iter(Reversed(graph)).map(named).collect(),
        }
    }
}

impl<'a> World<'a> {
    #[inline]
    fn closure(self, t: Type, direction: Direction) -> &'a Types {
        let closures = &self.tables.hierarchy.closures;
        // No type has the number 3, so its entry can stand for every name beyond the tables.
        let known = closures.get(t.number() as usize).unwrap_or(&closures[3]);
        known[direction.index()]
            .get_or_init(|| slips::derive(self, t, direction).unwrap_or_else(|| self.derive(t, direction)))
    }

    /// The supertypes of `t` along `Outgoing` edges, or its subtypes along `Incoming` ones.
    fn derive(self, t: Type, direction: Direction) -> Types {
        let valid = self.tables.is_valid(t);
        if !self.rules.holds(&STRef::valid, valid) {
            return Types::default();
        }
        self.rules.apply(&STRef);
        match t {
            _ if !valid => Types::only(t),
            Type::Boolean | Type::Int | Type::String => Types::only(t),
            Type::Named(n) => self.tables.hierarchy.reach(n, direction, self.rules),
            Type::Set(n) => {
                self.rules.apply(&STCov);
                let related =
                    |other: &TypeName| self.closure(Type::Named(n), direction).contains(Type::Named(*other));
                if self.rules.dropped(&STCov::element) {
                    let all = self.tables.nominal_types().names();
                    return all
                        .filter(|other| self.rules.holds(&STCov::element, related(other)))
                        .map(Type::Set)
                        .collect();
                }
                self.rules.holds(&STCov::element, true);
                self.closure(Type::Named(n), direction).sets()
            }
        }
    }

    /// Every t′ with t ≤ t′.
    #[inline]
    pub fn supertypes(self, t: Type) -> &'a Types {
        self.closure(t, Outgoing)
    }

    /// Every t′ with t′ ≤ t.
    #[inline]
    pub fn subtypes(self, t: Type) -> &'a Types {
        self.closure(t, Incoming)
    }

    /// t₁ ≤ t₂.
    #[inline]
    pub fn subtype(self, t1: Type, t2: Type) -> bool {
        self.supertypes(t1).contains(t2)
    }

    /// n₁ ≤ n₂.
    #[inline]
    pub fn below(self, n1: TypeName, n2: TypeName) -> bool {
        self.subtype(Type::Named(n1), Type::Named(n2))
    }

    /// Whether one of `types` is a subtype of `t`.
    #[inline]
    pub fn any_below(self, types: &Types, t: Type) -> bool {
        types.meets(self.subtypes(t))
    }

    /// Whether each type in `before` has a subtype in `after`: what a step may do to a term's types.
    pub fn narrows(self, before: &Types, after: &Types) -> bool {
        // An invalid type, which a mutant can let in, is not below itself.
        before.iter().all(|t| after.contains(t) || self.any_below(after, t))
    }

    /// The types that extend `parent` directly.
    pub fn children(self, parent: TypeName) -> impl Iterator<Item = TypeName> {
        let below = self.tables.hierarchy.graph.neighbors_directed(node(parent), Incoming).map(name);
        below.filter(move |&child| self.tables.declaration(child).is_some_and(|it| it.parent == parent))
    }
}
