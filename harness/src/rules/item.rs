//! The values that [`declare!`](crate::declare) makes. Their constructors are for that macro alone.

use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// What a declaration says about its mutant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// A hunt should kill it.
    None,
    /// It can break no property, for this reason.
    Harmless(&'static str),
    /// The premise cannot be dropped, for this reason, so it is no mutant.
    Fixed(&'static str),
    /// The erratum is only another reading of the paper, so the published rules do not have it.
    Ambiguity,
    /// The rule or property exists only under some erratum or mutant, so coverage does not ask for it.
    Varied,
}

/// The part that every declared item has.
#[derive(Debug)]
pub struct Named {
    pub(super) id: &'static str,
    about: &'static str,
    note: Note,
    /// Index of the item's counter. It is 0 until some catalogue lists the item.
    slot: AtomicUsize,
}

static SLOTS: AtomicUsize = AtomicUsize::new(1);

impl Named {
    #[doc(hidden)]
    pub const fn new(id: &'static str, about: &'static str, note: Note) -> Self {
        Self { id, about, note, slot: AtomicUsize::new(0) }
    }

    /// The declared name.
    #[doc(hidden)]
    pub fn id(&self) -> &'static str {
        self.id
    }

    /// The declaration's doc comment, on one line.
    pub fn about(&self) -> &'static str {
        self.about.trim()
    }

    /// What the declaration says about its mutant.
    pub fn note(&self) -> Note {
        self.note
    }

    #[inline]
    pub(super) fn slot(&self) -> usize {
        self.slot.load(Relaxed)
    }

    pub(super) fn claim_slot(&self) -> usize {
        if self.slot() == 0 {
            // If another thread wins the race, its slot is as good as ours.
            let _ = self.slot.compare_exchange(0, SLOTS.fetch_add(1, Relaxed), Relaxed, Relaxed);
        }
        self.slot()
    }
}

/// Which judgment a rule belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RuleKind {
    /// Types a term.
    Typing,
    /// Says that a declaration or a store is well formed.
    WellFormed,
    /// Takes a step.
    Reduction,
}

/// A rule of the paper.
pub struct Rule {
    named: Named,
    kind: RuleKind,
    premises: &'static [&'static Premise],
}

impl Rule {
    #[doc(hidden)]
    pub const fn new(named: Named, kind: RuleKind, premises: &'static [&'static Premise]) -> Self {
        Self { named, kind, premises }
    }

    /// A rule that was read from a file. It is kept for the life of the process, as a declared one is.
    #[doc(hidden)]
    pub fn leak(named: Named, kind: RuleKind, premises: Vec<Named>) -> &'static Self {
        let owner = &*Box::leak(Box::new(OnceLock::new()));
        let premise = |named| &*Box::leak(Box::new(Premise { named, rule: Owner::Read(owner) }));
        owner.get_or_init(|| {
            Self::new(named, kind, premises.into_iter().map(premise).collect::<Vec<_>>().leak())
        })
    }

    /// Which judgment the rule belongs to.
    #[doc(hidden)]
    pub fn kind(&self) -> RuleKind {
        self.kind
    }

    /// The rule's premises, as declared.
    pub fn premises(&self) -> &'static [&'static Premise] {
        self.premises
    }
}

/// One premise of a rule.
pub struct Premise {
    named: Named,
    rule: Owner,
}

enum Owner {
    Declared(&'static Rule),
    /// A rule and its premises point to each other, so at run time one is made after the others.
    Read(&'static OnceLock<Rule>),
}

impl Premise {
    #[doc(hidden)]
    pub const fn new(named: Named, rule: &'static Rule) -> Self {
        Self { named, rule: Owner::Declared(rule) }
    }

    /// Whether its name is a Rust identifier, and not a label as a user wrote it.
    pub(super) fn is_declared(&self) -> bool {
        matches!(self.rule, Owner::Declared(_))
    }

    /// The rule that has this premise.
    pub fn rule(&self) -> &'static Rule {
        match self.rule {
            Owner::Declared(rule) => rule,
            Owner::Read(rule) => rule.wait(),
        }
    }
}

/// When a property is checked.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PropertyKind {
    /// An invariant or theorem, checked along every run.
    Theorem,
    /// A lemma, checked where its hypotheses hold.
    Lemma,
}

/// A claim of the paper that a run can break.
pub struct Property {
    named: Named,
    kind: PropertyKind,
}

impl Property {
    #[doc(hidden)]
    pub const fn theorem(named: Named) -> Self {
        Self { named, kind: PropertyKind::Theorem }
    }

    #[doc(hidden)]
    pub const fn lemma(named: Named) -> Self {
        Self { named, kind: PropertyKind::Lemma }
    }

    /// When the property is checked.
    #[doc(hidden)]
    pub fn kind(&self) -> PropertyKind {
        self.kind
    }
}

macro_rules! plain_items {
    ($($(#[$doc:meta])+ $type:ident;)+) => {$(
        $(#[$doc])+
        pub struct $type {
            named: Named,
        }

        impl $type {
            #[doc(hidden)]
            pub const fn new(named: Named) -> Self {
                Self { named }
            }
        }
    )+};
}

plain_items! {
    /// A mistake that a mutant plants in a rule.
    Slip;
    /// A switch between the paper as printed and its repair.
    Erratum;
    /// Something that a run may do. A hunt counts the cases that did it.
    Feature;
}

macro_rules! items {
    ($($type:ident),+) => {
        /// Anything that a calculus declares.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Item {
            $(
                #[doc = concat!("A [`", stringify!($type), "`].")]
                $type(&'static $type),
            )+
        }

        impl Item {
            /// The item's description and note.
            pub fn named(self) -> &'static Named {
                match self {
                    $(Self::$type(item) => &item.named,)+
                }
            }
        }

        $(
            impl $type {
                /// This, as an entry of a catalogue.
                #[doc(hidden)]
                pub const fn item(&'static self) -> Item {
                    Item::$type(self)
                }

                /// The item's description and note.
                #[inline]
                #[doc(hidden)]
                pub fn named(&self) -> &Named {
                    &self.named
                }
            }

            impl From<&'static $type> for Item {
                fn from(item: &'static $type) -> Self {
                    item.item()
                }
            }

            impl PartialEq for $type {
                fn eq(&self, other: &Self) -> bool {
                    std::ptr::eq(self, other)
                }
            }

            impl Eq for $type {}

            impl fmt::Debug for $type {
                fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                    f.write_str(self.named.id)
                }
            }
        )+
    };
}

items!(Rule, Premise, Property, Slip, Erratum, Feature);
