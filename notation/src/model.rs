//! A definition in its checked form: every word resolved, and every `...` tied to its lists.

use crate::Term;
use crate::grammar::{Class, Grammar, Part, ProductionId, Slot, SortId, SubsetId, ids};

ids! {
    /// Indexes [`Model::judgments`].
    JudgmentId
    /// Indexes [`Model::functions`].
    FunctionId
    /// Indexes [`Model::globals`].
    GlobalId
    /// Indexes the `metas` of the rule, clause, claim or line that it stands in.
    MetaId
    /// A definition's file, or one that it extends.
    FileId
}

/// A stretch of a definition's text, in bytes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    /// The file.
    pub file: FileId,
    /// Where it starts.
    pub start: usize,
    /// Where it ends.
    pub end: usize,
}

impl Place {
    /// The stretch between two offsets from its start.
    pub(crate) fn part(self, start: usize, end: usize) -> Self {
        Self { start: self.start + start, end: self.start + end, ..self }
    }

    /// From its start to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

/// The rules of a definition under one choice of variations.
#[derive(Debug, Clone)]
pub struct Model {
    /// The syntax.
    pub grammar: Grammar,
    /// The metavariables that the `program` line binds for every rule.
    pub globals: Vec<Global>,
    /// The relations.
    pub judgments: Vec<Judgment>,
    /// The partial functions.
    pub functions: Vec<Function>,
    /// What a program is, and how it runs.
    pub machine: Option<Machine>,
    /// The theorems, lemmas and invariants.
    pub claims: Vec<Claim>,
}

/// A `global` item.
#[derive(Debug, Clone)]
pub struct Global {
    /// The metavariable.
    pub name: String,
    /// What it ranges over.
    pub class: Class,
}

/// A metavariable of one rule, clause, claim or line. One that is local to a `not`, a `for each`, a
/// `for all` or a comprehension has an entry for each that holds it.
#[derive(Debug, Clone)]
pub struct Meta {
    /// As written.
    pub name: String,
    /// What it ranges over, or its elements do.
    pub class: Class,
    /// 0 for one term, 1 for a list, 2 for a list of lists.
    pub depth: u8,
    /// The global that it is.
    pub global: Option<GlobalId>,
}

/// A relation and its rules.
#[derive(Debug, Clone)]
pub struct Judgment {
    /// How it is written.
    pub parts: Vec<Part>,
    /// Its places.
    pub slots: Vec<Slot>,
    /// Its rules, in the file's order.
    pub rules: Vec<Rule>,
    /// Whether the reader made it to give meaning to some shorthand. Nobody lists, counts or mutates its rules.
    pub hidden: bool,
    /// Its `judgment` line.
    pub place: Place,
}

/// An inference rule.
#[derive(Debug, Clone)]
pub struct Rule {
    /// The name after the bar.
    pub name: String,
    /// Its metavariables.
    pub metas: Vec<Meta>,
    /// What stands above the bar.
    pub premises: Vec<Premise>,
    /// A term for each place of the judgment.
    pub conclusion: Vec<Expr>,
    /// The whole rule.
    pub place: Place,
    /// The conclusion's text.
    pub conclusion_place: Place,
}

/// A formula above a bar, or below a claim's.
#[derive(Debug, Clone)]
pub struct Premise {
    /// Its `@label`, or else its position from 1.
    pub label: String,
    /// What it says.
    pub formula: Formula,
    /// The reason after `@harmless`.
    pub harmless: Option<String>,
    /// Its text, without labels.
    pub place: Place,
}

/// A partial function.
#[derive(Debug, Clone)]
pub struct Function {
    /// Its name.
    pub name: String,
    /// What it takes.
    pub parameters: Vec<Slot>,
    /// What it gives.
    pub result: Slot,
    /// Its clauses. The first that applies wins.
    pub clauses: Vec<Clause>,
    /// Whether the reader made it to give meaning to some shorthand.
    pub hidden: bool,
    /// Its `function` line.
    pub place: Place,
}

/// `f(patterns) = result if guard`.
#[derive(Debug, Clone)]
pub struct Clause {
    /// Its metavariables.
    pub metas: Vec<Meta>,
    /// One for each parameter.
    pub patterns: Vec<Expr>,
    /// The formula after `if`.
    pub guard: Option<Formula>,
    /// The term after `=`.
    pub result: Expr,
    /// Its line.
    pub place: Place,
}

/// The `machine` item.
#[derive(Debug, Clone)]
pub struct Machine {
    /// The sort as which a source file is read.
    pub program_sort: SortId,
    /// The sort of configurations.
    pub configuration_sort: SortId,
    /// The `program` line. Its `gives` is the term of the `start` line, which shares its metavariables.
    pub program: Line,
    /// The text of the `start` line's term, or of the pattern of `program` if there is no such line.
    pub start_place: Place,
    /// The `step` line.
    pub step: Step,
    /// The `value` lines.
    pub values: Vec<Line>,
    /// The `error` lines.
    pub errors: Vec<Line>,
}

/// `pattern if guard gives term`.
#[derive(Debug, Clone)]
pub struct Line {
    /// Its metavariables.
    pub metas: Vec<Meta>,
    /// What the program or configuration must match.
    pub pattern: Expr,
    /// The formula after `if`.
    pub guard: Option<Formula>,
    /// The term after `gives`.
    pub gives: Option<Expr>,
    /// Its text.
    pub place: Place,
}

/// The `step` line.
#[derive(Debug, Clone)]
pub struct Step {
    /// Its metavariables.
    pub metas: Vec<Meta>,
    /// What relates a configuration to the next.
    pub formula: Formula,
    /// The configuration.
    pub from: MetaId,
    /// The next one.
    pub to: MetaId,
    /// Its text.
    pub place: Place,
}

/// A theorem, lemma or invariant.
#[derive(Debug, Clone)]
pub struct Claim {
    /// Its name.
    pub name: String,
    /// Its keyword.
    pub kind: ClaimKind,
    /// Its metavariables. Among them is each global that it uses, even through a rule.
    pub metas: Vec<Meta>,
    /// The pattern after `at`.
    pub at: Option<Expr>,
    /// Its text.
    pub at_place: Option<Place>,
    /// What stands above the bar.
    pub premises: Vec<Premise>,
    /// What stands below it.
    pub conclusions: Vec<Premise>,
    /// What an instance lists: the globals that it uses, and then the metavariables above the bar that are not local.
    pub inputs: Vec<MetaId>,
    /// The whole claim.
    pub place: Place,
}

/// The keyword of a claim.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ClaimKind {
    /// `theorem`.
    Theorem,
    /// `lemma`.
    Lemma,
    /// `invariant`.
    Invariant,
}

/// A question put to the rules from outside.
#[derive(Debug, Clone)]
pub struct Query {
    /// Its unknowns.
    pub metas: Vec<Meta>,
    /// What it asks.
    pub formula: Formula,
}

/// One element of a list, set, map or substitution, or a run of them.
#[derive(Debug, Clone, PartialEq)]
pub enum Element<T> {
    /// Just this.
    One(T),
    /// `T...`, with the list metavariables that this `...` steps through. There is at least one.
    Repeat(T, Vec<MetaId>),
}

/// `key ↦ value`.
pub type Entry = (Expr, Expr);

/// A term in a rule.
#[derive(Debug, Clone, PartialEq)]
pub enum Expr {
    /// A metavariable.
    Meta(MetaId),
    /// A name, address, number, string or hole.
    Literal(Term),
    /// A production, with an expression for each slot.
    Node(ProductionId, Vec<Expr>),
    /// What fills a list slot. `e...` there is a list of one [`Element::Repeat`].
    List(Vec<Element<Expr>>),
    /// `E[e]`. The subset is that of the context, where a metavariable or a function's result gives it.
    Plug(Option<SubsetId>, Box<Expr>, Box<Expr>),
    /// `e[x ↦ v, ...]`, on a term, or throughout the values of a map or the members of a set.
    Substitute(Box<Expr>, Vec<Element<Entry>>),
    /// `{x ↦ T, ...}`, or `{}` where a map is meant.
    Map(Vec<Element<Entry>>),
    /// `Γ[x ↦ T, ...]`.
    Update(Box<Expr>, Vec<Element<Entry>>),
    /// `Γ(x)`.
    Lookup(Box<Expr>, Box<Expr>),
    /// `Γ - x` or `A - x`: without one key or member.
    Remove(Box<Expr>, Box<Expr>),
    /// `{a, b...}`, or `{}` where a set is meant.
    Set(Vec<Element<Expr>>),
    /// `{t | FORMULA}`, with its local metavariables.
    SetOf(Vec<MetaId>, Box<Expr>, Box<Formula>),
    /// `{k ↦ v | FORMULA}`, with its local metavariables.
    MapOf(Vec<MetaId>, Box<Entry>, Box<Formula>),
    /// An operation on two sets or maps.
    Combine(Combination, Box<Expr>, Box<Expr>),
    /// `dom(Γ)`.
    Domain(Box<Expr>),
    /// `free(e)`: the free names or addresses of this sort. Of a map, those in its values.
    Free(SortId, Box<Expr>),
    /// An operation inside `$( )`.
    Arithmetic(Operator, Box<Expr>, Box<Expr>),
    /// `size(A)` of a set or a map, or `size(e...)` of an [`Expr::List`].
    Size(Box<Expr>),
    /// The element of an [`Expr::List`] at a position, from 1.
    Nth(Box<Expr>, Box<Expr>),
    /// `f(t1, t2)`.
    Call(FunctionId, Vec<Expr>),
}

/// An operation on two sets or maps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Combination {
    /// `⊎`.
    Disjoint,
    /// `∪`. Two maps must agree where both have a key.
    Union,
    /// `∩`.
    Intersection,
    /// `-`. The left side may be a map, which then loses those keys.
    Difference,
}

/// An operation on two numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `+`.
    Add,
    /// `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `/`.
    Divide,
    /// `%`.
    Remainder,
    /// `min`.
    Min,
    /// `max`.
    Max,
}

/// An order on two numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `<`.
    Less,
    /// `≤`.
    AtMost,
    /// `>`.
    Greater,
    /// `≥`.
    AtLeast,
}

/// What `∈` looks for.
#[derive(Debug, Clone, PartialEq)]
pub enum Sought {
    /// A member of a set, a key of a map, or an element of a list or of a term whose only child is a list.
    Member(Expr),
    /// `l ↦ v`, in a map.
    Entry(Expr, Expr),
}

/// A statement in a rule.
#[derive(Debug, Clone, PartialEq)]
pub enum Formula {
    /// A judgment, with an expression for each slot.
    Judgment(JudgmentId, Vec<Expr>),
    /// `=`.
    Equal(Expr, Expr),
    /// `≠`.
    Unequal(Expr, Expr),
    /// `<` and its like.
    Compare(Comparison, Expr, Expr),
    /// `e is v`.
    Is(Expr, Class),
    /// `∈`.
    In(Sought, Expr),
    /// `∉`.
    NotIn(Expr, Expr),
    /// `⊆`.
    Within(Expr, Expr),
    /// `distinct(x, y...)`.
    Distinct(Vec<Element<Expr>>),
    /// `FORMULA ...`, with the list metavariables that it steps through.
    Repeat(Box<Formula>, Vec<MetaId>),
    /// `body for each sought ∈ collection`.
    ForEach {
        /// The metavariables that occur nowhere else, in `sought` or in `body`.
        locals: Vec<MetaId>,
        /// The pattern of the members that matter.
        sought: Sought,
        /// The set, map or list.
        collection: Expr,
        /// What holds of each.
        body: Box<Formula>,
    },
    /// `body for all x, y`, or `body for all x, y with guard`.
    ForAll {
        /// The metavariables that it names, and the locals that occur in `guard`.
        bound: Vec<MetaId>,
        /// The other metavariables that occur only in `body`, for which some value will do.
        locals: Vec<MetaId>,
        /// Which values matter.
        guard: Option<Box<Formula>>,
        /// What holds of each.
        body: Box<Formula>,
    },
    /// `not F`, with its local metavariables.
    Not(Vec<MetaId>, Box<Formula>),
    /// `and`.
    And(Vec<Formula>),
    /// `or`.
    Or(Vec<Formula>),
}
