//! What the `syntax` items declare: sorts, productions and subsets.

use crate::model::{Expr, Meta, Place};
use crate::parse::lexer::{continues_word, is_prime};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// Its position in the table that it indexes.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}
pub(crate) use ids;

ids! {
    /// Indexes [`Grammar::sorts`]. It means the same under every variation of one definition.
    SortId
    /// Indexes [`Grammar::productions`]. It means the same under every variation of one definition.
    ProductionId
    /// Indexes [`Grammar::subsets`].
    SubsetId
}

/// The syntax of a language under one choice of variations.
#[derive(Debug, Clone, Default)]
pub struct Grammar {
    /// Every sort, including those that only a variation declares.
    pub sorts: Vec<Sort>,
    /// Every production of every variation. Only those that their sort lists are in force.
    pub productions: Vec<Production>,
    /// The subsets and contexts. One that only another variation declares has no alternatives.
    pub subsets: Vec<Subset>,
    /// Each root that is in force, with what it ranges over.
    pub roots: Vec<(String, Class)>,
}

/// What a metavariable ranges over: a sort, or a subset of one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Class {
    /// The sort, which is the parent of the subset if there is one.
    pub sort: SortId,
    /// The subset or context.
    pub subset: Option<SubsetId>,
}

/// A kind of phrase, such as types or expressions.
#[derive(Debug, Clone)]
pub struct Sort {
    /// The roots of its metavariables. The first names it.
    pub roots: Vec<String>,
    /// What its terms are.
    pub kind: SortKind,
    /// Its declaration.
    pub place: Place,
}

/// What the terms of a sort are.
#[derive(Debug, Clone)]
pub enum SortKind {
    /// Identifiers.
    Name {
        /// What the first letter must be.
        case: Case,
        /// The names that rules may mention, from `with`.
        literals: Vec<String>,
        /// What is written before each name, from `starting`. A [name](crate::Term::Name) does not hold it.
        prefix: String,
    },
    /// `#0`, `#1` and so on.
    Address,
    /// Integers.
    Int,
    /// Integers from 0.
    Nat,
    /// Strings.
    Text,
    /// Finite maps.
    Map {
        /// The keys.
        key: Class,
        /// The values.
        value: Class,
    },
    /// Finite sets.
    Set(Class),
    /// Terms given by alternatives.
    Terms {
        /// Its own productions.
        productions: Vec<ProductionId>,
        /// The alternatives that are one metavariable.
        includes: Vec<Class>,
    },
}

/// What the first letter of a name must be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Case {
    /// Any letter.
    Any,
    /// From `lower name`.
    Lower,
    /// From `upper name`.
    Upper,
}

/// One alternative of a sort.
#[derive(Debug, Clone)]
pub struct Production {
    /// The sort that it belongs to.
    pub sort: SortId,
    /// How it is written.
    pub parts: Vec<Part>,
    /// Its children, in the order of their parts.
    pub slots: Vec<Slot>,
    /// From `@left N` and its like.
    pub level: Option<Level>,
    /// From `@binds`.
    pub bindings: Vec<Binding>,
    /// Its declaration.
    pub place: Place,
}

/// A word or symbol of a production, or of a judgment's form.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Part {
    /// Text that stands for itself.
    Terminal(String),
    /// The slot with this index.
    Slot(usize),
}

/// A place for a child.
#[derive(Debug, Clone)]
pub struct Slot {
    /// The metavariable that declared it, such as `e1`.
    pub name: String,
    /// What the child is, or each element if it is a list.
    pub class: Class,
    /// Whether the child is a [list](crate::Term::List).
    pub list: bool,
    /// What stands between the elements of a list.
    pub separator: Option<String>,
}

/// How tightly a production binds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Level {
    /// The side on which an operand may have the same level.
    pub fixity: Fixity,
    /// A higher one binds tighter.
    pub rank: u32,
}

/// The annotation that gives a level.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fixity {
    /// `@left`.
    Left,
    /// `@right`.
    Right,
    /// `@none`.
    None,
    /// `@prefix`.
    Prefix,
    /// `@postfix`.
    Postfix,
}

/// Every name of `sort` in the child `names` is bound in the child `scope`. The child `names` is a
/// name, a list of names, or a term that holds them, such as a pattern or a list of parameters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Binding {
    /// The sort of the bound names.
    pub sort: SortId,
    /// The slot that holds them.
    pub names: usize,
    /// The slot in which they are bound.
    pub scope: usize,
}

/// The terms of a sort that match some pattern, such as the values. A context is a subset whose terms
/// each have one hole.
#[derive(Debug, Clone)]
pub struct Subset {
    /// The roots of its metavariables. The first names it.
    pub roots: Vec<String>,
    /// The sort that it is part of.
    pub sort: SortId,
    /// For a context, the sort of what fills its hole.
    pub hole: Option<SortId>,
    /// Its patterns.
    pub alternatives: Vec<Alternative>,
    /// Its declaration.
    pub place: Place,
}

/// One pattern of a subset. It has only metavariables, literals, holes, nodes, lists and plugged contexts.
#[derive(Debug, Clone)]
pub struct Alternative {
    /// A metavariable for each occurrence, as each stands for its class alone.
    pub metas: Vec<Meta>,
    /// The pattern.
    pub pattern: Expr,
    /// Its text.
    pub place: Place,
}

impl Grammar {
    /// The sort with this id.
    pub fn sort(&self, id: SortId) -> &Sort {
        &self.sorts[id.index()]
    }

    /// The production with this id.
    pub fn production(&self, id: ProductionId) -> &Production {
        &self.productions[id.index()]
    }

    /// The subset with this id.
    pub fn subset(&self, id: SubsetId) -> &Subset {
        &self.subsets[id.index()]
    }

    /// The sort itself, and then every sort that it includes, directly or not.
    pub fn included(&self, sort: SortId) -> Vec<SortId> {
        let mut found = vec![sort];
        let mut next = 0;
        while let Some(&each) = found.get(next) {
            if let SortKind::Terms { includes, .. } = &self.sort(each).kind {
                for class in includes {
                    if !found.contains(&class.sort) {
                        found.push(class.sort);
                    }
                }
            }
            next += 1;
        }
        found
    }

    /// Every sort's id.
    pub fn sort_ids(&self) -> impl Iterator<Item = SortId> + use<> {
        (0..self.sorts.len() as u32).map(SortId)
    }

    /// Every subset's id.
    pub fn subset_ids(&self) -> impl Iterator<Item = SubsetId> + use<> {
        (0..self.subsets.len() as u32).map(SubsetId)
    }

    /// The sort's own productions that are in force.
    pub fn productions_of(&self, sort: SortId) -> &[ProductionId] {
        if let SortKind::Terms { productions, .. } = &self.sort(sort).kind { productions } else { &[] }
    }

    /// Whether the sort is one of names or of addresses, which can be bound and replaced.
    pub fn is_atom(&self, sort: SortId) -> bool {
        matches!(self.sort(sort).kind, SortKind::Name { .. } | SortKind::Address)
    }

    /// What is written before each name of this sort. It is empty for most.
    pub fn prefix(&self, sort: SortId) -> &str {
        match self.sorts.get(sort.index()).map(|it| &it.kind) {
            Some(SortKind::Name { prefix, .. }) => prefix,
            _ => "",
        }
    }

    /// The sort of the elements, if the sort's only production has one child, which is a list.
    pub fn list_element(&self, sort: SortId) -> Option<SortId> {
        let SortKind::Terms { productions, includes } = &self.sort(sort).kind else { return None };
        let ([only], []) = (&productions[..], &includes[..]) else { return None };
        let [slot] = &self.production(*only).slots[..] else { return None };
        slot.list.then_some(slot.class.sort)
    }

    /// The sort itself, and then every sort whose terms may stand somewhere inside its own.
    pub fn reachable(&self, sort: SortId) -> Vec<SortId> {
        let mut found = vec![sort];
        let mut next = 0;
        while let Some(&each) = found.get(next) {
            let parts = match &self.sort(each).kind {
                SortKind::Map { key, value } => vec![*key, *value],
                SortKind::Set(member) => vec![*member],
                SortKind::Terms { productions, includes } => {
                    let slots = productions.iter().flat_map(|&id| &self.production(id).slots);
                    slots.map(|slot| slot.class).chain(includes.iter().copied()).collect()
                }
                _ => Vec::new(),
            };
            for class in parts {
                if !found.contains(&class.sort) {
                    found.push(class.sort);
                }
            }
            next += 1;
        }
        found
    }

    /// The lowest level that a term may have to stand, with no parentheses, at this part of a production.
    pub fn least_rank(&self, id: ProductionId, part: usize) -> u64 {
        let production = self.production(id);
        let (Some(level), Part::Slot(slot)) = (production.level, &production.parts[part]) else { return 0 };
        let (own, operand) = (production.sort, production.slots[*slot].class.sort);
        let (left, right) = (part == 0, part + 1 == production.parts.len());
        let alike = || {
            own == operand || self.included(own).contains(&operand) || self.included(operand).contains(&own)
        };
        let associates = match level.fixity {
            Fixity::Left | Fixity::Postfix => !right,
            Fixity::Right | Fixity::Prefix => !left,
            Fixity::None => false,
        };
        if (left || right) && alike() { u64::from(level.rank) + u64::from(!associates) } else { 0 }
    }

    /// The root of a metavariable, and what it ranges over. Nothing if the word is none.
    pub fn metavariable(&self, word: &str) -> Option<(&str, Class)> {
        let fits =
            self.roots.iter().filter(|(root, _)| word.strip_prefix(root.as_str()).is_some_and(is_suffix));
        fits.max_by_key(|(root, _)| root.len()).map(|(root, class)| (root.as_str(), *class))
    }

    /// A word such as `e1`, `e_i` or `en'`, as the metavariable that it would be without its index, and that index.
    pub(crate) fn indexed(&self, word: &str) -> Option<(String, Index)> {
        const SUBSCRIPTS: [(char, char); 5] = [('ᵢ', 'i'), ('ⱼ', 'j'), ('ₖ', 'k'), ('ₘ', 'm'), ('ₙ', 'n')];
        let stem = word.trim_end_matches(is_prime);
        let (at, last) = stem.char_indices().next_back()?;
        let (rest, index) = match last {
            '0'..='9' => {
                let rest = stem.trim_end_matches(|c: char| c.is_ascii_digit());
                (rest, Index::Number(stem[rest.len()..].parse().ok()?))
            }
            '₀'..='₉' => (&stem[..at], Index::Number(last as u32 - '₀' as u32)),
            'a'..='z' if stem[..at].ends_with('_') => (&stem[..at], Index::Letter(last)),
            'i' | 'j' | 'k' | 'm' | 'n' if self.metavariable(word).is_none() => {
                (&stem[..at], Index::Letter(last))
            }
            _ => (&stem[..at], Index::Letter(SUBSCRIPTS.iter().find(|it| it.0 == last)?.1)),
        };
        let base = format!("{}{}", rest.strip_suffix('_').unwrap_or(rest), &word[stem.len()..]);
        self.metavariable(&base).is_some().then_some((base, index))
    }

    /// The root that names a sort or a subset.
    pub fn class_name(&self, class: Class) -> &str {
        &class.subset.map_or(&self.sort(class.sort).roots, |subset| &self.subset(subset).roots)[0]
    }

    /// The sort of what fills the hole, if the class is a context.
    pub fn hole(&self, class: Class) -> Option<SortId> {
        self.subset(class.subset?).hole
    }
}

/// The position that a metavariable's suffix names.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Index {
    Number(u32),
    Letter(char),
}

/// Whether a metavariable is more likely meant as a word such as `i32`: nobody numbers parts that far.
pub(crate) fn looks_like_a_word(metavariable: &str) -> bool {
    let stem = metavariable.trim_end_matches(|c: char| c.is_ascii_digit());
    !stem.ends_with('_') && metavariable[stem.len()..].parse::<u32>().is_ok_and(|it| it >= 8)
}

/// Whether a root may go on like this: digits, subscripts and primes, and then perhaps `_word`.
fn is_suffix(text: &str) -> bool {
    let mark = |c: char| c.is_numeric() || is_prime(c) || matches!(c, 'ₐ'..='ₜ' | 'ᵢ'..='ᵪ' | 'ⱼ');
    let rest = text.trim_start_matches(mark);
    rest.is_empty()
        || rest.strip_prefix('_').is_some_and(|word| !word.is_empty() && word.chars().all(continues_word))
}

/// A production or a judgment's form, as its declaration spells it.
pub fn spell(parts: &[Part], slots: &[Slot]) -> String {
    let spelt = |part: &Part| match part {
        Part::Terminal(text) => text.clone(),
        Part::Slot(slot) => match &slots[*slot] {
            Slot { name, list: true, separator, .. } => {
                format!("{name}{}...", separator.as_deref().unwrap_or(""))
            }
            Slot { name, .. } => name.clone(),
        },
    };
    parts.iter().map(spelt).collect::<Vec<_>>().join(" ")
}

impl Production {
    /// Whether it starts with a child, and whether it ends with one.
    pub fn open_edges(&self) -> (bool, bool) {
        let open = |part: Option<&Part>| matches!(part, Some(Part::Slot(_)));
        (open(self.parts.first()), open(self.parts.last()))
    }
}
