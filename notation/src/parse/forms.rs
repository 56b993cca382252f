//! Turns a definition's sorts into context-free forms. Each level of a sort is a goal of its own.

use crate::grammar::{Grammar, Part, Production, ProductionId, Slot, SortId, SortKind, SubsetId};
use crate::model::{Combination, Comparison, Function, FunctionId, Judgment, JudgmentId, Operator};

/// Of two readings the cheaper wins. Each kind of cost outweighs those after it.
pub(crate) type Cost = u64;
/// A form that the user did not declare.
pub(super) const BUILT_IN: Cost = 1 << 40;
/// A call, or a production that only a variation has.
pub(super) const SECOND_CHOICE: Cost = 1 << 34;
/// A `...` whose spacing suggests its other meaning.
pub(super) const SPACING: Cost = 1 << 28;
/// A production that adds no text to what it wraps.
pub(super) const WRAPPING: Cost = 1 << 18;
/// A number, set or map at the place of another sort of them.
pub(super) const CROSSING: Cost = 1 << 9;
/// The less likely of two meanings.
pub(super) const UNLIKELY: Cost = 1;

/// The level of what has none, and so fits anywhere.
pub(super) const TIGHTEST: u64 = u64::MAX;

/// What a phrase ranges over. Rules may speak of sets and numbers for which no sort is declared.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Type {
    Sort(SortId),
    Set(SortId),
    Number,
}

/// A kind of phrase.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Goal {
    /// A term at this level or a higher one.
    Level(Type, u64),
    /// A term to which a following `[ ]` applies as a whole.
    Closed(Type),
    /// A metavariable, call or lookup of exactly this sort.
    Given(SortId),
    /// A term of any type.
    Any,
    /// What fills a list slot, with its separator.
    List(Box<Goal>, Option<String>),
    /// One or more elements.
    Elements(Box<Goal>, Option<String>),
    /// One element, or a run of them.
    Element(Box<Goal>, Option<String>),
    /// A list in `[ ]`, nested this deep.
    Bracketed(SortId, u8),
    /// A list that stands alone in a formula.
    Listed(SortId),
    /// A term and its `...`.
    Run(SortId),
    /// A metavariable or call that is such a context.
    Context(SubsetId),
    /// What `free` may look in for these names.
    Holder(SortId),
    /// What a function takes or gives for a list.
    Argument(SortId, Option<String>),
    Entry(SortId, SortId),
    /// One entry of a substitution.
    Replacement,
    /// What `∈` may look for this sort in.
    Collection(SortId),
    /// What has a `size`.
    Counted,
    /// `t ∈ X`.
    Membership,
    Call(FunctionId),
    Arithmetic(u8),
    Formula(u8),
    Meta,
    /// A letter that stands for a position.
    Index,
    /// `∈ 1..n`.
    Span,
    /// A hidden judgment with `∉` for its `∈`.
    Absent(JudgmentId),
    /// A use of this judgment, or of any.
    Judgment(Option<JudgmentId>),
    Clause(FunctionId),
    /// A pattern of this sort or of any, with its `if` and `gives`.
    Line(Option<SortId>),
    Guard,
    Gives,
}

/// A kind of token.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Terminal {
    Text(String),
    Meta(SortId),
    Context(SubsetId),
    AnyMeta,
    Index,
    Name(SortId),
    Natural,
    Negative,
    Address,
    String,
    /// `...` after an element.
    ElementDots,
    /// `...` after a formula.
    FormulaDots,
    /// `...` that touches a separator.
    SeparatorDots,
    End,
}

/// What a form builds from the phrases in it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Action {
    /// Nothing: they become children of the form above.
    Pass,
    Meta,
    Name(SortId),
    Address(SortId),
    Number,
    Text,
    Hole,
    Node(ProductionId),
    List,
    Repeat,
    Index,
    /// `e1, .., en`.
    Range,
    /// `e_i for i ∈ 1..n`.
    For,
    /// `j ∈ 1..n`.
    Among,
    Nth,
    Entry,
    Map,
    Set,
    Plug,
    Substitute,
    Update,
    Lookup,
    Remove,
    SetOf,
    MapOf,
    Combine(Combination),
    Domain,
    Free(SortId),
    Arithmetic(Operator),
    Negate,
    Size,
    Call(FunctionId),
    Judgment(JudgmentId),
    Equal,
    Unequal,
    Compare(Comparison),
    Is,
    In,
    NotIn,
    Within,
    Distinct,
    ForEach,
    ForAll,
    Not,
    And,
    Or,
    Guard,
    Gives,
}

impl Action {
    /// Whether its meaning lies in its one token.
    pub fn is_leaf(self) -> bool {
        matches!(
            self,
            Self::Meta | Self::Index | Self::Name(_) | Self::Address(_) | Self::Number | Self::Text
        )
    }
}

#[derive(Debug, Clone)]
pub(super) enum Symbol {
    Terminal(Terminal),
    Goal(Goal),
}

impl From<&str> for Symbol {
    fn from(text: &str) -> Self {
        Self::Terminal(Terminal::Text(text.to_owned()))
    }
}

impl From<Terminal> for Symbol {
    fn from(terminal: Terminal) -> Self {
        Self::Terminal(terminal)
    }
}

impl From<Goal> for Symbol {
    fn from(goal: Goal) -> Self {
        Self::Goal(goal)
    }
}

/// One way to write a goal.
pub(super) struct Form {
    pub symbols: Vec<Symbol>,
    pub action: Action,
    pub cost: Cost,
}

/// `form!(action, cost; symbols)`, or `form!(symbols)` for one that builds and costs nothing.
macro_rules! form {
    ($action:expr, $cost:expr; $($symbol:expr),*) => {
        Form { symbols: vec![$($symbol.into()),*], action: $action, cost: $cost }
    };
    ($($symbol:expr),*) => { form!(Action::Pass, 0; $($symbol),*) };
}
pub(super) use form;

/// Which notation a text may use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// Productions and literals.
    Program,
    /// Also metavariables, `...` and plugging, as in a subset's alternatives.
    Pattern,
    /// Everything.
    Rule,
}

/// The source of the forms of every goal.
pub(crate) struct Forms<'a> {
    pub(super) grammar: &'a Grammar,
    pub(super) mode: Mode,
    pub(super) judgments: &'a [Judgment],
    pub(super) functions: &'a [Function],
    /// The productions from this index on belong to variations alone.
    usual: usize,
    pub(super) included: Vec<Vec<SortId>>,
    ranks: Vec<Vec<u64>>,
}

impl<'a> Forms<'a> {
    pub fn new(grammar: &'a Grammar, mode: Mode) -> Self {
        let included: Vec<_> = grammar.sort_ids().map(|sort| grammar.included(sort)).collect();
        let ranks = |sorts: &Vec<SortId>| {
            let productions = sorts.iter().flat_map(|&sort| grammar.productions_of(sort));
            productions.filter_map(|&id| grammar.production(id).level).map(|it| it.rank.into()).collect()
        };
        let ranks = included.iter().map(ranks).collect();
        Self { grammar, mode, judgments: &[], functions: &[], usual: usize::MAX, included, ranks }
    }

    pub fn with_signatures(self, judgments: &'a [Judgment], functions: &'a [Function]) -> Self {
        Self { judgments, functions, ..self }
    }

    pub fn preferring(self, usual: usize) -> Self {
        Self { usual, ..self }
    }

    /// Any term of the sort.
    pub fn term(&self, sort: SortId) -> Goal {
        self.level(Type::Sort(sort), 0)
    }

    pub(super) fn level(&self, of: Type, least: u64) -> Goal {
        let ranks: &[u64] = match of {
            _ if self.mode == Mode::Rule && self.is_collection(of) => &[0, 1],
            Type::Sort(sort) => &self.ranks[sort.index()],
            Type::Set(_) | Type::Number => &[],
        };
        Goal::Level(of, ranks.iter().copied().filter(|&rank| rank >= least).min().unwrap_or(TIGHTEST))
    }

    pub(super) fn kind(&self, sort: SortId) -> &'a SortKind {
        &self.grammar.sort(sort).kind
    }

    /// The sort of the members, if this is a type of sets.
    pub(super) fn member(&self, of: Type) -> Option<SortId> {
        match of {
            Type::Set(member) => Some(member),
            Type::Sort(sort) => {
                if let SortKind::Set(member) = self.kind(sort) {
                    Some(member.sort)
                } else {
                    None
                }
            }
            Type::Number => None,
        }
    }

    /// The sorts of the keys and the values, if this is a type of maps.
    pub(super) fn entry(&self, of: Type) -> Option<(SortId, SortId)> {
        let Type::Sort(sort) = of else { return None };
        if let SortKind::Map { key, value } = self.kind(sort) { Some((key.sort, value.sort)) } else { None }
    }

    pub(super) fn is_collection(&self, of: Type) -> bool {
        self.member(of).is_some() || self.entry(of).is_some()
    }

    pub(super) fn includes(&self, wide: SortId, narrow: SortId) -> bool {
        self.included[wide.index()].contains(&narrow)
    }

    pub(super) fn commas(element: Goal) -> Goal {
        Goal::Elements(Box::new(element), Some(",".to_owned()))
    }

    pub(super) fn of(&self, goal: &Goal) -> Vec<Form> {
        let mut forms = match goal {
            &Goal::Level(of, rank) => self.at_level(of, rank),
            &Goal::Closed(of) => self.closed(of),
            &Goal::Given(sort) => vec![form!(Action::Meta, 0; Terminal::Meta(sort))],
            Goal::Any => self.types().map(|of| form!(self.level(of, 0))).collect(),
            Goal::List(element, separator) => {
                let elements = Goal::Elements(element.clone(), separator.clone());
                vec![form!(Action::List, 0;), form!(Action::List, 0; elements)]
            }
            Goal::Elements(element, separator) => {
                let one = match self.mode {
                    Mode::Program => (**element).clone(),
                    _ => Goal::Element(element.clone(), separator.clone()),
                };
                let more = match separator.as_deref() {
                    Some(separator) => form!(goal.clone(), separator, one.clone()),
                    None => form!(goal.clone(), one.clone()),
                };
                vec![form!(one), more]
            }
            Goal::Element(element, separator) => {
                let one = || (**element).clone();
                let mut forms = vec![form!(one()), form!(Action::Repeat, 0; one(), Terminal::ElementDots)];
                let declared = |separator: &str| form!(Action::Repeat, SPACING; one(), separator, Terminal::SeparatorDots);
                forms.extend(separator.as_deref().map(declared));
                forms.push(match separator.as_deref() {
                    Some(separator) => {
                        form!(Action::Range, BUILT_IN; one(), separator, "..", separator, one())
                    }
                    None => form!(Action::Range, BUILT_IN; one(), "..", one()),
                });
                forms.push(form!(Action::For, BUILT_IN + SPACING; one(), "for", Goal::Index, Goal::Span));
                forms
            }
            &Goal::Bracketed(sort, 0) => vec![form!(self.term(sort))],
            &Goal::Bracketed(sort, depth) => {
                let elements = Self::commas(Goal::Bracketed(sort, depth - 1));
                vec![form!(Action::List, 0; "[", "]"), form!(Action::List, 0; "[", elements, "]")]
            }
            &Goal::Entry(key, value) => vec![form!(Action::Entry, 0; self.term(key), "↦", self.term(value))],
            Goal::Index => vec![form!(Action::Index, 0; Terminal::Index)],
            Goal::Span => vec![form!("∈", "1", "..", Goal::Index)],
            Goal::Meta => vec![form!(Action::Meta, 0; Terminal::AnyMeta)],
            _ => Vec::new(),
        };
        if self.mode == Mode::Rule {
            self.built_in(goal, &mut forms);
        }
        forms
    }

    pub(super) fn types(&self) -> impl Iterator<Item = Type> {
        let all = self.mode == Mode::Rule;
        let sets = self.grammar.sort_ids().map(Type::Set).chain([Type::Number]).filter(move |_| all);
        self.grammar.sort_ids().map(Type::Sort).chain(sets)
    }

    fn at_level(&self, of: Type, rank: u64) -> Vec<Form> {
        let mut forms =
            vec![form!(if rank == TIGHTEST { Goal::Closed(of) } else { self.level(of, rank + 1) })];
        let Type::Sort(sort) = of else { return forms };
        for &each in &self.included[sort.index()] {
            for &id in self.grammar.productions_of(each) {
                let production = self.grammar.production(id);
                if production.level.map_or(TIGHTEST, |it| it.rank.into()) == rank
                    && !self.is_closed(production)
                {
                    forms.push(self.production(id));
                }
            }
            if each != sort && rank == TIGHTEST && self.is_collection(Type::Sort(each)) {
                forms.push(form!(self.term(each)));
            }
        }
        forms
    }

    fn is_closed(&self, production: &Production) -> bool {
        let firm = |part: &Part| match part {
            Part::Terminal(_) => true,
            Part::Slot(slot) => {
                matches!(self.kind(production.slots[*slot].class.sort), SortKind::Name { .. })
            }
        };
        production.level.is_none()
            && production.parts.first().is_some_and(firm)
            && matches!(production.parts.last(), Some(Part::Terminal(_)))
    }

    fn closed(&self, of: Type) -> Vec<Form> {
        let mut forms = vec![form!(Action::Pass, BUILT_IN + UNLIKELY; "(", self.level(of, 0), ")")];
        if let Some(member) = self.member(of) {
            forms.push(form!(Action::Set, BUILT_IN; "{", "}"));
            forms.push(form!(Action::Set, BUILT_IN; "{", Self::commas(self.term(member)), "}"));
        }
        if let Some((key, value)) = self.entry(of) {
            forms.push(form!(Action::Map, BUILT_IN; "{", "}"));
            forms.push(form!(Action::Map, BUILT_IN; "{", Self::commas(Goal::Entry(key, value)), "}"));
        }
        let Type::Sort(sort) = of else { return forms };
        forms.push(form!(Action::Hole, BUILT_IN; "□"));
        if self.mode != Mode::Program {
            forms.push(form!(Goal::Given(sort)));
        }
        match self.kind(sort) {
            SortKind::Name { .. } => forms.push(form!(Action::Name(sort), 0; Terminal::Name(sort))),
            SortKind::Address => forms.push(form!(Action::Address(sort), 0; Terminal::Address)),
            SortKind::Nat => forms.push(form!(Action::Number, 0; Terminal::Natural)),
            SortKind::Int => {
                forms.extend([Terminal::Natural, Terminal::Negative].map(|it| form!(Action::Number, 0; it)));
            }
            SortKind::Text => forms.push(form!(Action::Text, 0; Terminal::String)),
            SortKind::Map { .. } | SortKind::Set(_) => {}
            SortKind::Terms { productions, includes } => {
                let closed = productions.iter().filter(|&&id| self.is_closed(self.grammar.production(id)));
                forms.extend(closed.map(|&id| self.production(id)));
                forms.extend(includes.iter().map(|class| form!(Goal::Closed(Type::Sort(class.sort)))));
                if self.mode == Mode::Pattern {
                    forms.push(form!(Action::Plug, BUILT_IN; Goal::Given(sort), "[", Goal::Any, "]"));
                }
            }
        }
        forms
    }

    fn production(&self, id: ProductionId) -> Form {
        let production = self.grammar.production(id);
        let symbols =
            self.symbols(&production.parts, &production.slots, |part| self.grammar.least_rank(id, part));
        let bare = production.parts.len() == production.slots.len();
        let solid = production.slots.iter().filter(|slot| !slot.list && !self.may_be_empty(slot.class.sort));
        let wrapping = if bare && solid.count() <= 1 { WRAPPING } else { 0 };
        let cost = wrapping + if id.index() >= self.usual { SECOND_CHOICE } else { 0 };
        Form { symbols, action: Action::Node(id), cost }
    }

    fn may_be_empty(&self, sort: SortId) -> bool {
        let mut productions = self.grammar.productions_of(sort).iter().map(|&id| self.grammar.production(id));
        productions.any(|it| it.parts.len() == it.slots.len() && it.slots.iter().all(|slot| slot.list))
    }

    /// The symbols of a production or a judgment, given the level that each part needs.
    pub(super) fn symbols(
        &self,
        parts: &[Part],
        slots: &[Slot],
        least: impl Fn(usize) -> u64,
    ) -> Vec<Symbol> {
        let symbol = |(index, part): (usize, &Part)| match part {
            Part::Terminal(text) => text.as_str().into(),
            Part::Slot(slot) => {
                let Slot { class, list, separator, .. } = &slots[*slot];
                let one = self.level(Type::Sort(class.sort), least(index));
                Symbol::Goal(if *list { Goal::List(Box::new(one), separator.clone()) } else { one })
            }
        };
        parts.iter().enumerate().map(symbol).collect()
    }
}
