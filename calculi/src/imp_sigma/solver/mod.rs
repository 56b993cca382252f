//! Solves subtype constraints over finite object types, as they arrive.
//!
//! The problem is that of Palsberg, *Efficient Inference of Object Types*. Each unknown collects the
//! components that the constraints force on it, and hands them down to its subtypes. The solution
//! gives it just those, so if that is no solution, or is infinite, there is none.

mod slips;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use soundstep_harness::{Limit, Rules};

use super::rules::SubObject;
use super::syntax::Label;
use super::types::{Type, Types};

/// Inference takes cubic time at worst, so the size of a file does not bound it well enough.
const WORK: Limit = Limit::new(30_000_000, "constraints in type inference");
const HEIGHT: Limit = Limit::new(20_000, "levels in one type");
/// A list up to this long is searched. A longer one has an index.
const SHORT: usize = 8;

/// A type that is still being worked out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Unknown(u32);

impl Unknown {
    pub const INT: Self = Self(0);
    pub const REAL: Self = Self(1);
    pub const BOOL: Self = Self(2);
}

/// What all the types that subtyping connects have in common.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Any,
    Number,
    Int,
    Real,
    Bool,
    Object,
}

impl Sort {
    fn meet(self, other: Self) -> Result<Self, Clash> {
        match (self, other) {
            (Self::Any, both) | (both, Self::Any) => Ok(both),
            (Self::Number, both @ (Self::Int | Self::Real))
            | (both @ (Self::Int | Self::Real), Self::Number) => Ok(both),
            _ if self == other => Ok(self),
            _ => Err(Clash::Sorts(self, other)),
        }
    }
}

/// Why the constraints have no solution.
#[derive(Debug, Clone, Copy)]
pub(super) enum Clash {
    /// One type would be of both sorts.
    Sorts(Sort, Sort),
    /// A type whose labels are settled would need this one too.
    Lacks(Unknown, Label),
    /// A type would contain itself, through this label.
    Infinite(Label),
    Limit(Limit),
}

pub(super) type Solved<T = ()> = Result<T, Clash>;

#[derive(Clone, Copy)]
enum Constraint {
    Below(Unknown, Unknown),
    Equal(Unknown, Unknown),
    /// A supertype of the first unknown has this component.
    Inherits(Unknown, Label, Unknown),
}

#[derive(Clone, Copy)]
enum Reading {
    Unread,
    Open,
    /// The type, and its height.
    Read(Type, u32),
}

struct Node {
    /// Leads to the node that stands for all that are equal to this one.
    equal: Unknown,
    /// Leads to the node that holds the sort.
    kin: Unknown,
    sort: Sort,
    /// It has no labels but those that it has now.
    closed: bool,
    reading: Reading,
    components: SmallVec<[(Label, Unknown); 4]>,
    subtypes: SmallVec<[Unknown; 4]>,
}

pub(super) struct Solver<'r> {
    rules: &'r Rules,
    nodes: Vec<Node>,
    pending: Vec<Constraint>,
    /// Each node's components after the first [`SHORT`], and its subtypes likewise.
    more_components: FxHashMap<(Unknown, Label), Unknown>,
    more_subtypes: FxHashSet<(Unknown, Unknown)>,
    work: usize,
}

impl<'r> Solver<'r> {
    pub fn new(rules: &'r Rules, expected: usize) -> Self {
        let mut solver = Self {
            rules,
            nodes: Vec::with_capacity(expected),
            pending: Vec::with_capacity(32),
            more_components: FxHashMap::default(),
            more_subtypes: FxHashSet::default(),
            work: 0,
        };
        for base in [Sort::Int, Sort::Real, Sort::Bool] {
            solver.fresh(base);
        }
        solver
    }

    pub fn fresh(&mut self, sort: Sort) -> Unknown {
        let new = Unknown(self.nodes.len() as u32);
        let (components, subtypes) = (SmallVec::new(), SmallVec::new());
        let reading = Reading::Unread;
        self.nodes.push(Node { equal: new, kin: new, sort, closed: false, reading, components, subtypes });
        new
    }

    /// A new object type with these components, and if it is `closed`, with no others.
    pub fn object(&mut self, components: &[(Label, Unknown)], closed: bool) -> Unknown {
        let new = self.fresh(Sort::Object);
        components.iter().for_each(|&(label, component)| self.add(new, label, component));
        self.node(new).closed = closed;
        new
    }

    /// The unknown that can only be `known`.
    pub fn exactly(&mut self, known: Type, types: &Types) -> Unknown {
        match known {
            Type::INT => Unknown::INT,
            Type::REAL => Unknown::REAL,
            Type::BOOL => Unknown::BOOL,
            _ => {
                let components = types.components(known).iter();
                let components: SmallVec<[_; 6]> =
                    components.map(|&(label, component)| (label, self.exactly(component, types))).collect();
                self.object(&components, true)
            }
        }
    }

    /// Requires `a` to be of this sort.
    pub fn is(&mut self, a: Unknown, sort: Sort) -> Solved {
        let a = self.find(a, |node| &mut node.kin);
        self.node(a).sort = self.node(a).sort.meet(sort)?;
        Ok(())
    }

    /// Requires `a <: b`.
    pub fn below(&mut self, a: Unknown, b: Unknown) -> Solved {
        self.sub_object(a, b)?;
        self.settle()
    }

    /// Requires `a` to have a component `label`, and gives its type.
    pub fn component(&mut self, a: Unknown, label: Label) -> Solved<Unknown> {
        self.is(a, Sort::Object)?;
        let a = self.representative(a);
        if let Some(component) = self.lookup(a, label) {
            return Ok(component);
        }
        let component = self.fresh(Sort::Any);
        self.gain(a, label, component)?;
        self.settle().map(|()| component)
    }

    /// The labels that `a` has so far.
    pub fn labels(&self, a: Unknown) -> impl Iterator<Item = Label> {
        self.nodes[a.0 as usize].components.iter().map(|&(label, _)| label)
    }

    fn settle(&mut self) -> Solved {
        while let Some(constraint) = self.pending.pop() {
            self.work += 1;
            WORK.allow(self.work + self.pending.len()).map_err(Clash::Limit)?;
            match constraint {
                Constraint::Below(a, b) => self.sub_object(a, b)?,
                Constraint::Equal(a, b) => self.equate(a, b)?,
                Constraint::Inherits(a, label, wanted) => self.inherit(a, label, wanted)?,
            }
        }
        Ok(())
    }

    /// (Sub Object): `a` has every component of `b`, whether `b` has it now or gains it later, which
    /// gives (Sub Trans). A base type is below itself alone.
    fn sub_object(&mut self, a: Unknown, b: Unknown) -> Solved {
        let (a, b) = (self.representative(a), self.representative(b));
        if a == b || !matches!(self.relate(a, b)?, Sort::Any | Sort::Object) {
            return Ok(());
        }
        let above = &mut self.nodes[b.0 as usize];
        let known = above.subtypes.iter().take(SHORT).any(|&it| it == a)
            || (above.subtypes.len() >= SHORT && !self.more_subtypes.insert((a, b)));
        if !known {
            self.rules.apply(&SubObject);
            above.subtypes.push(a);
            let inherited = above.components.iter().map(|&(label, it)| Constraint::Inherits(a, label, it));
            self.pending.extend(inherited);
        }
        Ok(())
    }

    /// (Sub Object), for one label: the subtype has it too, with the very same type.
    fn inherit(&mut self, a: Unknown, label: Label, wanted: Unknown) -> Solved {
        let a = self.representative(a);
        let Some(own) = self.lookup(a, label) else {
            let gained = self.gain(a, label, wanted);
            return if self.rules.holds(&SubObject::labels, gained.is_ok()) { Ok(()) } else { gained };
        };
        self.rules.holds(&SubObject::labels, true);
        if let Some([lower, upper]) = slips::variance(self.rules, own, wanted) {
            self.pending.push(Constraint::Below(lower, upper));
        } else if !self.rules.dropped(&SubObject::components) {
            let equal = self.equate(own, wanted);
            self.rules.holds(&SubObject::components, equal.is_ok());
            return equal;
        }
        Ok(())
    }

    /// Makes two unknowns one. The smaller moves into the larger.
    fn equate(&mut self, a: Unknown, b: Unknown) -> Solved {
        let (a, b) = (self.representative(a), self.representative(b));
        if a == b {
            return Ok(());
        }
        self.relate(a, b)?;
        let mut size = |of| self.node(of).components.len() + self.node(of).subtypes.len();
        let (from, into) = if size(a) < size(b) { (a, b) } else { (b, a) };
        if self.node(from).closed
            && let Some(extra) = self.labels(into).find(|&label| self.lookup(from, label).is_none())
        {
            return Err(Clash::Lacks(from, extra));
        }
        for (label, component) in std::mem::take(&mut self.node(from).components) {
            match self.lookup(into, label) {
                Some(other) => self.pending.push(Constraint::Equal(component, other)),
                None => self.gain(into, label, component)?,
            }
        }
        let subtypes = std::mem::take(&mut self.node(from).subtypes);
        self.pending.extend(subtypes.into_iter().map(|subtype| Constraint::Below(subtype, into)));
        self.node(into).closed |= self.node(from).closed;
        self.node(from).equal = into;
        Ok(())
    }

    /// Gives `a` a label that it lacks, and hands it down.
    fn gain(&mut self, a: Unknown, label: Label, component: Unknown) -> Solved {
        if self.node(a).closed {
            return Err(Clash::Lacks(a, label));
        }
        self.add(a, label, component);
        let subtypes = self.nodes[a.0 as usize].subtypes.iter();
        self.pending.extend(subtypes.map(|&subtype| Constraint::Inherits(subtype, label, component)));
        Ok(())
    }

    fn add(&mut self, a: Unknown, label: Label, component: Unknown) {
        self.node(a).components.push((label, component));
        if self.node(a).components.len() > SHORT {
            self.more_components.insert((a, label), component);
        }
    }

    fn lookup(&self, a: Unknown, label: Label) -> Option<Unknown> {
        let components = &self.nodes[a.0 as usize].components;
        match components.iter().take(SHORT).find(|&&(own, _)| own == label) {
            None if components.len() > SHORT => self.more_components.get(&(a, label)).copied(),
            found => found.map(|&(_, component)| component),
        }
    }

    /// Gives two unknowns one sort.
    fn relate(&mut self, a: Unknown, b: Unknown) -> Solved<Sort> {
        let (a, b) = (self.find(a, |node| &mut node.kin), self.find(b, |node| &mut node.kin));
        let sort = self.node(a).sort.meet(self.node(b).sort)?;
        let (older, newer) = if a.0 < b.0 { (a, b) } else { (b, a) };
        self.node(newer).kin = older;
        self.node(older).sort = sort;
        Ok(sort)
    }

    fn node(&mut self, a: Unknown) -> &mut Node {
        &mut self.nodes[a.0 as usize]
    }

    fn representative(&mut self, a: Unknown) -> Unknown {
        self.find(a, |node| &mut node.equal)
    }

    /// Follows links to their end, and halves the path.
    fn find(&mut self, mut a: Unknown, link: impl Fn(&mut Node) -> &mut Unknown) -> Unknown {
        loop {
            let parent = *link(self.node(a));
            if parent == a {
                return a;
            }
            let grandparent = *link(self.node(parent));
            *link(self.node(a)) = grandparent;
            a = grandparent;
        }
    }

    /// The type of `a` in the solution. A number that nothing settles is an Int, and any other such type is `[]`.
    #[inline]
    pub fn solution(&mut self, a: Unknown, types: &mut Types) -> Solved<Type> {
        match self.node(a).reading {
            Reading::Read(solution, _) => Ok(solution),
            Reading::Unread | Reading::Open => Ok(self.read(a, Label::ARG, 0, types)?.0),
        }
    }

    fn read(&mut self, a: Unknown, through: Label, depth: usize, types: &mut Types) -> Solved<(Type, u32)> {
        let a = self.representative(a);
        match self.node(a).reading {
            Reading::Read(solution, height) => return Ok((solution, height)),
            Reading::Open => return Err(Clash::Infinite(through)),
            Reading::Unread => self.node(a).reading = Reading::Open,
        }
        HEIGHT.allow(depth).map_err(Clash::Limit)?;
        let (mut components, mut height) = (SmallVec::<[_; 6]>::new(), 0);
        for (label, component) in std::mem::take(&mut self.node(a).components) {
            let (component, below) = self.read(component, label, depth + 1, types)?;
            components.push((label, component));
            height = height.max(below + 1);
        }
        HEIGHT.allow(height as usize).map_err(Clash::Limit)?;
        let kin = self.find(a, |node| &mut node.kin);
        let solution = match self.node(kin).sort {
            Sort::Number | Sort::Int => Type::INT,
            Sort::Real => Type::REAL,
            Sort::Bool => Type::BOOL,
            Sort::Any | Sort::Object => types.object(&mut components),
        };
        self.node(a).reading = Reading::Read(solution, height);
        Ok((solution, height))
    }
}
