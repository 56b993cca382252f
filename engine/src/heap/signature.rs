//! What terms need to know of the grammar: which heads each sort allows, and what binds.

use rustc_hash::FxHashSet;
use soundstep_notation::grammar::{Binding, Case, Grammar, Part, SortId, SortKind};

/// A set of ways for a term to start: a bit for each sort, and one for each kind of built-in value.
pub type Heads = u128;

pub(super) const NEGATIVE: Heads = 1 << 127;
pub(super) const NATURAL: Heads = 1 << 126;
pub(super) const TEXT: Heads = 1 << 125;
pub(super) const MAP: Heads = 1 << 124;
pub(super) const SET: Heads = 1 << 123;

/// How many sorts a definition may have.
pub const MOST_SORTS: usize = 123;

/// Which bit of [`Heads`] a term has. 128 stands for none, and 129 for all.
#[derive(Debug, Clone, Copy)]
pub(super) struct Start(u8);

impl Start {
    pub fn of(heads: Heads) -> Self {
        Self(if heads == Heads::MAX { 129 } else { heads.trailing_zeros() as u8 })
    }
}

/// What an unknown may become.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kind {
    /// 0 for anything, then one for each sort, and then the overlaps of sorts.
    flat: u16,
    /// How many lists deep its elements lie.
    pub depth: u8,
}

impl Kind {
    /// No constraint.
    pub const ANY: Self = Self { flat: 0, depth: 0 };

    /// A term of this sort.
    pub fn of(sort: SortId) -> Self {
        Self { flat: sort.0 as u16 + 1, depth: 0 }
    }

    /// The same elements, this many lists deep.
    pub fn at_depth(self, depth: u8) -> Self {
        Self { depth, ..self }
    }

    /// An element of such a list.
    pub fn element(self) -> Self {
        self.at_depth(self.depth.saturating_sub(1))
    }

    /// A number below 2²⁴ that no other kind has.
    pub(super) fn number(self) -> u32 {
        u32::from(self.flat) << 8 | u32::from(self.depth)
    }

    /// Whether it says nothing about the sort.
    pub fn is_any(self) -> bool {
        self.flat == 0
    }
}

/// A production, as terms see it.
#[derive(Debug)]
pub struct Form {
    /// The bit of its sort.
    pub head: Heads,
    pub(super) start: Start,
    /// What each child is.
    pub slots: Box<[Kind]>,
    /// What it binds.
    pub bindings: Box<[Binding]>,
    /// The same, in groups that share no child, as the arms of a `case` do. Each is renamed by itself.
    pub groups: Box<[Vec<Binding>]>,
    /// For each child, whether it is a context kept as data, whose hole is not that of the whole.
    pub shields: Box<[bool]>,
}

/// The grammar, digested.
#[derive(Debug)]
pub struct Signature {
    /// The grammar itself.
    pub grammar: Grammar,
    /// Indexed by production.
    pub forms: Vec<Form>,
    flats: Vec<(Heads, Option<SortId>)>,
    /// For each of those, whether it allows each [`Start`].
    allows: Vec<[bool; 256]>,
    keywords: FxHashSet<String>,
}

impl Signature {
    /// Digests a grammar of at most [`MOST_SORTS`] sorts.
    pub fn new(grammar: &Grammar) -> Self {
        let sorts = || (0..grammar.sorts.len() as u32).map(SortId);
        let own = |sort: SortId| match grammar.sort(sort).kind {
            SortKind::Int => NEGATIVE | NATURAL,
            SortKind::Nat => NATURAL,
            SortKind::Text => TEXT,
            SortKind::Map { .. } => MAP,
            SortKind::Set(_) => SET,
            SortKind::Name { .. } | SortKind::Address | SortKind::Terms { .. } => 1 << sort.0,
        };
        let mut flats = vec![(Heads::MAX, None)];
        flats.extend(
            sorts().map(|it| (grammar.included(it).into_iter().map(own).fold(0, |a, b| a | b), Some(it))),
        );
        let mut next = 1;
        while next < flats.len() {
            for other in 1..next {
                let both = flats[next].0 & flats[other].0;
                if both != 0 && flats.iter().all(|it| it.0 != both) {
                    let inside = flats.iter().filter(|it| it.0 & !both == 0);
                    flats.push((both, inside.max_by_key(|it| it.0.count_ones()).and_then(|it| it.1)));
                }
            }
            next += 1;
        }
        let forms = grammar.productions.iter().map(|production| Form {
            head: 1 << production.sort.0,
            start: Start::of(1 << production.sort.0),
            slots: production
                .slots
                .iter()
                .map(|it| Kind::of(it.class.sort).at_depth(it.list.into()))
                .collect(),
            bindings: production.bindings.as_slice().into(),
            groups: groups(&production.bindings),
            shields: (production.slots.iter())
                .map(|it| it.class.subset.is_some_and(|subset| grammar.subset(subset).hole.is_some()))
                .collect(),
        });
        let terminals = grammar.productions.iter().flat_map(|it| &it.parts);
        let keywords =
            terminals.filter_map(|it| if let Part::Terminal(word) = it { Some(word.clone()) } else { None });
        let allows = |&(heads, _): &(Heads, _)| {
            std::array::from_fn(|bit| heads == Heads::MAX || bit == 129 || bit < 128 && heads >> bit & 1 == 1)
        };
        let allows = flats.iter().map(allows).collect();
        Self { grammar: grammar.clone(), forms: forms.collect(), flats, allows, keywords: keywords.collect() }
    }

    /// How a term of this kind, or each of its elements, may start.
    #[inline]
    pub fn heads(&self, kind: Kind) -> Heads {
        self.flats[usize::from(kind.flat)].0
    }

    #[inline(always)]
    pub(super) fn allows(&self, kind: Kind, start: Start) -> bool {
        self.allows[usize::from(kind.flat)][usize::from(start.0)]
    }

    /// The sort of this kind, or the largest inside it.
    pub fn sort(&self, kind: Kind) -> Option<SortId> {
        self.flats[usize::from(kind.flat)].1
    }

    /// What the terms of this kind are, unless it is a list or has no sort.
    pub fn shape(&self, kind: Kind) -> Option<&SortKind> {
        self.sort(kind).filter(|_| kind.depth == 0).map(|sort| &self.grammar.sort(sort).kind)
    }

    /// The kind of what has both kinds.
    pub fn meet(&self, a: Kind, b: Kind) -> Option<Kind> {
        if a == b || b.is_any() {
            return Some(a);
        }
        if a.is_any() {
            return Some(b);
        }
        let both = self.heads(a) & self.heads(b);
        if a.depth != b.depth {
            None
        } else if both == self.heads(a) {
            Some(a)
        } else if both == self.heads(b) {
            Some(b)
        } else {
            match self.flats.iter().position(|it| it.0 == both) {
                Some(flat) => Some(Kind { flat: flat as u16, depth: a.depth }),
                // Only the empty list has both kinds, and binding checks elements against neither.
                None => (a.depth > 0).then_some(a),
            }
        }
    }

    /// Whether programs reserve this word, or rules mention it as a name.
    pub fn reserved(&self, word: &str) -> bool {
        let literal = |kind: &SortKind| matches!(kind, SortKind::Name { literals, .. } if literals.iter().any(|it| it == word));
        self.keywords.contains(word) || self.grammar.sorts.iter().any(|sort| literal(&sort.kind))
    }

    /// A word from which to make names of this sort.
    pub fn stem(&self, sort: SortId) -> String {
        let sort = self.grammar.sort(sort);
        let root = sort.roots.first().map_or("x", String::as_str);
        let root =
            if root.chars().all(char::is_alphabetic) && !self.keywords.contains(root) { root } else { "x" };
        match sort.kind {
            SortKind::Name { case: Case::Upper, .. } if !root.starts_with(char::is_uppercase) => {
                "X".to_owned()
            }
            SortKind::Name { case: Case::Lower, .. } if !root.starts_with(char::is_lowercase) => {
                "x".to_owned()
            }
            _ => root.to_owned(),
        }
    }
}

fn groups(bindings: &[Binding]) -> Box<[Vec<Binding>]> {
    let mut groups: Vec<Vec<Binding>> = Vec::new();
    for &new in bindings {
        let touches =
            |it: &Binding| [it.names, it.scope].iter().any(|it| [new.names, new.scope].contains(it));
        let joined =
            groups.extract_if(.., |group| group.iter().any(touches)).flatten().chain([new]).collect();
        groups.push(joined);
    }
    groups.into()
}
