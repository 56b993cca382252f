//! A definition's rules in the form that runs.
//!
//! Each rule becomes patterns to match and a flat list of goals. Whatever is not a plain constructor, such
//! as a lookup, a substitution or a `...`, is a goal of its own, which waits until enough of it is known.

use std::sync::Arc;

use soundstep_notation::grammar::{SortId, SubsetId};
use soundstep_notation::model::{Combination, Comparison, JudgmentId, Model, Operator};

use crate::heap::{Cell, Head, Heads, Heap, Kind, Tm, feature};

/// Indexes [`Code::bodies`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct BodyId(pub u32);

/// Indexes [`Code::relations`]. A judgment's relation has the judgment's index.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct RelationId(pub u32);

/// Indexes [`Code::rules`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RuleId(pub u32);

/// Counts the premises of all rules in order, then the `if` of each line of the machine, and then the
/// formulas of each claim.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PremiseId(pub u32);

impl PremiseId {
    /// For a goal that comes from a conclusion.
    pub const NONE: Self = Self(u32::MAX);
}

/// A term with places for a body's unknowns.
#[derive(Debug, Clone)]
pub enum Pat {
    /// The unknown with this number.
    Slot(u32),
    /// The same, where it first occurs in a head.
    First(u32),
    /// The global with this number.
    Global(u32),
    /// A ground term.
    Const(Tm),
    /// A head and its children.
    Node(Head, Box<[Pat]>),
}

/// What a goal asks. The comments give its arguments.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Op {
    /// A judgment: its places.
    Call(RelationId),
    /// The function with this index: its arguments, its result.
    Apply(u32),
    /// `a = b`.
    Unify,
    /// `a ≠ b`.
    Differ,
    /// `a < b` and its like.
    Compare(Comparison),
    /// The term, or each element so many lists deep, is in the subset.
    Is(SubsetId, u8),
    /// `member ∈ collection`.
    Member,
    /// `member ∉ collection`.
    Absent,
    /// `part ⊆ whole`.
    Within,
    /// The unknown is a name or an address that is not in use.
    Fresh,
    /// No two elements of the list are equal.
    Distinct,
    /// The body holds at each position of so many lists: the lists, then what the body shares.
    Each(BodyId, usize),
    /// The body's goals hold of each member that passes its guard: the collection, then what the body shares.
    /// The flag asks for a map's entries, and not its keys.
    ForEach(BodyId, bool),
    /// The body has no solution: what it shares.
    Not(BodyId),
    /// Some body holds: how many arguments each shares, which follow one another.
    Or(Box<[(BodyId, usize)]>),
    /// The set, or with the flag the map, of the body's solutions: the result, then what the body shares.
    Collect(BodyId, bool),
    /// Front, back, whole list.
    Append,
    /// Context, filling, whole.
    Plug(Option<SubsetId>),
    /// Context, number of a place: the context is all that is around that place.
    Around,
    /// Term, list of pairs, result.
    Substitute,
    /// Map, list of pairs, result. The number counts the single entries that stand beside a `...`.
    Update(u8),
    /// Map, key, value.
    Lookup,
    /// Map or set, key, result.
    Remove,
    /// List, set. The number is as for [`Update`](Self::Update).
    Gather(u8),
    /// Rest, whole, key, and for a map its value: `rest ⊎ {key ↦ value} = whole`.
    Extract,
    /// Left, right, result.
    Combine(Combination),
    /// Map, set.
    Domain,
    /// Term, set.
    Free(SortId),
    /// A list of the names that are free in so many terms and in none of the rest: the list, then the terms.
    Generalise(SortId, usize),
    /// Left, right, result.
    Arithmetic(Operator),
    /// Collection, number.
    Size,
    /// List, position, element.
    Nth,
}

/// One thing to establish.
#[derive(Debug, Clone)]
pub struct Goal {
    /// Indexes [`Code::ops`].
    pub op: u32,
    /// Its arguments.
    pub args: Box<[Pat]>,
    /// Where it comes from.
    pub premise: PremiseId,
}

/// What an argument must start with for a head to match.
#[derive(Debug, Clone, Copy)]
pub enum Filter {
    /// Just this.
    Head(Head),
    /// Any of these.
    Heads(Heads),
}

/// The way to a part of a term: which child to take at each node.
pub type Path = smallvec::SmallVec<[u8; 8]>;

/// What a body asks of a term that it splits into a context and a redex.
#[derive(Debug, Clone)]
pub struct Split {
    /// The context.
    pub context: SubsetId,
    /// Which argument has the term, and then where.
    pub whole: Path,
    /// The goal that splits it, which indexes [`Code::ops`].
    pub op: u32,
}

/// What some rule looks for in the hole of a context.
#[derive(Debug, Clone)]
pub struct Redex {
    /// The goal that looks, which indexes [`Code::ops`]. No other goal has that index.
    pub op: u32,
    /// What it and the rule's subsets allow, or more.
    pub shape: Shape,
    /// The [features](feature) that such a term has.
    pub features: u64,
}

/// The rules of a relation, by the production at the place that tells most of them apart.
#[derive(Debug, Clone)]
pub struct Selector {
    /// The argument, and the way from there.
    pub path: Path,
    /// By production.
    pub ways: Vec<Vec<Way>>,
}

/// What a body asks of the inside of its arguments.
#[derive(Debug, Clone, Default)]
pub struct Screen {
    /// How parts must start. A path begins with the argument.
    pub heads: Box<[(Path, Head)]>,
    /// The first split that it makes.
    pub split: Option<Split>,
}

/// A rule, a clause, or a part of one that runs on its own. The metavariables of a whole rule are its
/// first unknowns, in order.
#[derive(Debug, Clone, Default)]
pub struct Body {
    /// Its unknowns.
    pub cells: Box<[Cell]>,
    /// What its arguments must match.
    pub head: Box<[Pat]>,
    /// Quick tests of the arguments, by position.
    pub filters: Box<[(usize, Filter)]>,
    /// Closer tests.
    pub screen: Screen,
    /// What decides whether it applies, where that differs from whether it holds.
    pub guard: Box<[Goal]>,
    /// What it then asks.
    pub goals: Box<[Goal]>,
    /// What it gives.
    pub gives: Option<Pat>,
}

/// One way to derive a judgment.
#[derive(Debug, Clone, Copy)]
pub struct Way {
    /// What runs.
    pub body: BodyId,
    /// The rule that it stands for.
    pub rule: Option<RuleId>,
}

/// A relation that is closed under transitivity by searching, and not by a rule.
#[derive(Debug, Clone, Copy)]
pub struct Order {
    /// The place of the lower term.
    pub low: usize,
    /// The place of the upper term.
    pub high: usize,
    /// Whether each term is related to itself.
    pub reflexive: bool,
    /// The rule that says so.
    pub reflexivity: Option<RuleId>,
    /// The rule of transitivity.
    pub transitivity: Option<RuleId>,
}

/// A judgment, or a layer of one.
#[derive(Debug, Clone)]
pub struct Relation {
    /// The judgment.
    pub judgment: JudgmentId,
    /// Its rules as they are written.
    pub written: Vec<Way>,
    /// The rules that the checker runs, which derive the same.
    pub ways: Vec<Way>,
    /// The place that its rules take apart. The places before it are taken to be inputs.
    pub subject: usize,
    /// If it is there, `ways` are its single steps.
    pub order: Option<Order>,
    /// Whether the places after the subject follow from the others.
    pub computes: bool,
    /// Whether it also has such places, so that it can often run with no search.
    pub direct: bool,
    /// For each production, the first way that may take it as the subject.
    pub by_production: Vec<Option<Way>>,
    /// Whether a rule may take a name out of a binder among its inputs, and put it in its results.
    pub frees_names: bool,
    /// If it has many rules, which may fit.
    pub selector: Option<Selector>,
    /// The place of a map that its rules only pass down, and ask about the subject's addresses.
    pub store: Option<usize>,
}

/// Where a rule is in the model.
#[derive(Debug, Clone, Copy)]
pub struct RuleInfo {
    /// Its judgment.
    pub judgment: JudgmentId,
    /// Its position there.
    pub position: usize,
    /// Its first premise.
    pub premises: PremiseId,
}

/// A function.
#[derive(Debug, Clone)]
pub struct Function {
    /// Its clauses.
    pub clauses: Vec<BodyId>,
    /// Whether it generalises a type, and so must run after the premises that find the type.
    pub generalises: bool,
}

/// A pattern of a subset, for ground terms.
#[derive(Debug, Clone)]
pub enum Shape {
    /// Any term of this kind, in the subset if there is one.
    Class(Kind, Option<SubsetId>),
    /// Just this.
    Const(Tm),
    /// The hole.
    Hole,
    /// A production, and which child has the hole.
    Node(Head, Box<[Shape]>, Option<usize>),
    /// Elements, each with whether it repeats, and which has the hole.
    List(Box<[(Shape, bool)]>, Option<usize>),
    /// A context around a pattern.
    Plug(SubsetId, Box<Shape>),
}

impl Shape {
    /// The [features](feature) that each term of this shape has.
    pub fn features(&self, constants: &Heap) -> u64 {
        let own = |at: usize, shape: &Self| match *shape {
            Self::Node(head, ..) => feature(at, head),
            Self::Const(term) => feature(at, constants.head(term)),
            _ => 0,
        };
        let kids = if let Self::Node(_, kids, _) = self { &kids[..] } else { &[] };
        (1..).zip(kids).fold(own(0, self), |all, (at, kid)| all | own(at, kid))
    }
}

/// A subset or context.
#[derive(Debug, Clone, Default)]
pub struct Subset {
    /// Its alternatives, for ground terms.
    pub shapes: Vec<Shape>,
    /// The [features](feature) that each of those asks for.
    pub features: Vec<u64>,
    /// The same alternatives, for open terms.
    pub bodies: Vec<BodyId>,
    /// If it is a context, what the rules look for in its hole.
    pub redexes: Vec<Redex>,
}

/// The lines of the `machine` item.
#[derive(Debug, Clone)]
pub struct Machine {
    /// Matches a program, and gives the first configuration.
    pub program: BodyId,
    /// Matches a configuration, and gives the next.
    pub step: BodyId,
    /// The judgment that takes the step.
    pub judgment: Option<JudgmentId>,
    /// Each matches a final configuration.
    pub values: Vec<BodyId>,
    /// Each matches one of the calculus's own errors.
    pub errors: Vec<BodyId>,
}

/// A claim. The guard of its body is what stands above the bar.
#[derive(Debug, Clone)]
pub struct Claim {
    /// With the `at` pattern as its head, if there is one.
    pub body: BodyId,
    /// Its first premise. Those below the bar follow those above.
    pub premises: PremiseId,
    /// If it ignores part of a configuration, the unknowns of its head that it reads.
    pub reads: Option<Box<[u32]>>,
}

/// All that runs.
#[derive(Debug, Clone)]
pub struct Code {
    /// What it was compiled from.
    pub model: Arc<Model>,
    /// The ground terms that patterns mention.
    pub constants: Heap,
    /// The operations.
    pub ops: Vec<Op>,
    /// The bodies.
    pub bodies: Vec<Body>,
    /// The judgments, and then their layers.
    pub relations: Vec<Relation>,
    /// The rules of all judgments, in order.
    pub rules: Vec<RuleInfo>,
    /// How many premises there are.
    pub premises: usize,
    /// The functions.
    pub functions: Vec<Function>,
    /// The subsets.
    pub subsets: Vec<Subset>,
    /// The machine.
    pub machine: Option<Machine>,
    /// The claims.
    pub claims: Vec<Claim>,
}

impl Code {
    /// The body with this id.
    #[inline]
    pub fn body(&self, id: BodyId) -> &Body {
        &self.bodies[id.0 as usize]
    }

    /// The relation with this id.
    #[inline]
    pub fn relation(&self, id: RelationId) -> &Relation {
        &self.relations[id.0 as usize]
    }

    /// A rule as it is written.
    pub fn rule(&self, id: RuleId) -> &soundstep_notation::model::Rule {
        let RuleInfo { judgment, position, .. } = self.rules[id.0 as usize];
        &self.model.judgments[judgment.index()].rules[position]
    }

    /// The head of the goals that ask this. Every relation, subset and plain operation has one.
    pub fn goal_head(&self, op: &Op) -> Head {
        Head::Goal(self.ops.iter().position(|it| it == op).unwrap_or(0) as u32)
    }
}
