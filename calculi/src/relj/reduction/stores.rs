//! Γ, σ, ρ and λ.

use soundstep_harness::{Map, Store};

use crate::relj::{Address, Multiplicity, Object, Tables, Triple, Type, TypeName, Types, Value, Var};

/// The four stores of a configuration. Each remembers its writes until it is settled.
#[derive(Debug, Clone)]
pub struct Stores {
    /// Γ.
    pub gamma: Store<Var, Type>,
    /// σ.
    pub heap: Store<Address, Object>,
    /// ρ.
    pub relations: Relations,
    /// λ.
    pub locals: Store<Var, Value>,
}

impl Stores {
    /// Empty stores for a program.
    pub fn new(tables: &Tables) -> Self {
        let bounded = tables
            .declarations()
            .filter(|it| it.ends.is_some_and(|it| it.source.multiplicity != Multiplicity::Many));
        let indexed = bounded.map(|it| Type::Named(it.name)).collect();
        let relations = Relations { pairs: Store::default(), indexed, backwards: None };
        Self { gamma: Store::default(), heap: Store::default(), relations, locals: Store::default() }
    }

    /// An ι ∉ dom(σ).
    pub fn fresh_address(&self) -> Address {
        Address(self.heap.last_key().map_or(1, |last| last.0 + 1))
    }

    /// Whether nothing has been written since the last settling.
    #[inline]
    pub fn is_settled(&self) -> bool {
        self.gamma.writes().is_empty()
            && self.heap.writes().is_empty()
            && self.relations.writes().is_empty()
            && self.locals.writes().is_empty()
    }

    /// Forgets the writes so far.
    #[inline]
    pub fn settle(&mut self) {
        self.gamma.settle();
        self.heap.settle();
        self.relations.pairs.settle();
        self.locals.settle();
    }
}

/// ρ. For a relationship that bounds its sources, it can also be read from the target's side.
#[derive(Debug, Clone)]
pub struct Relations {
    pairs: Store<Triple, Address>,
    indexed: Types,
    /// The keys of the indexed relationships, with their ends swapped.
    backwards: Option<Map<Triple, ()>>,
}

/// The first and last key that leave `from` in r.
fn span(r: TypeName, from: Address) -> (Triple, Triple) {
    (Triple::new(r, from, Address(0)), Triple::new(r, from, Address(u32::MAX)))
}

impl Relations {
    fn index(&mut self, key: Triple) -> Option<(&mut Map<Triple, ()>, Triple)> {
        let indexed = self.indexed.contains(Type::Named(key.relationship));
        indexed
            .then(|| (self.backwards.get_or_insert_default(), Triple { from: key.to, to: key.from, ..key }))
    }

    /// ρ[(r, ι₁, ι₂) ↦ ι].
    pub fn insert(&mut self, key: Triple, instance: Address) {
        self.pairs.insert(key, instance);
        if let Some((backwards, key)) = self.index(key) {
            backwards.insert(key, ());
        }
    }

    /// ρ without (r, ι₁, ι₂).
    pub fn remove(&mut self, key: Triple) {
        self.pairs.remove(&key);
        if let Some((backwards, key)) = self.index(key) {
            backwards.remove(&key);
        }
    }

    /// Each ι′ and ι″ with ρ(r, `from`, ι′) = ι″.
    pub fn leaving(&self, r: TypeName, from: Address) -> impl Iterator<Item = (Address, Address)> {
        let (first, last) = span(r, from);
        self.pairs.between(first, last).map(|(key, &instance)| (key.to, instance))
    }

    /// Each ι with (r, ι, `to`) ∈ dom(ρ), if r bounds its sources.
    pub fn bounded_sources(&self, r: TypeName, to: Address) -> impl Iterator<Item = Address> {
        let (first, last) = span(r, to);
        self.backwards
            .iter()
            .flat_map(move |backwards| backwards.between(first, last))
            .map(|(key, ())| key.to)
    }
}

impl std::ops::Deref for Relations {
    type Target = Store<Triple, Address>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        &self.pairs
    }
}
