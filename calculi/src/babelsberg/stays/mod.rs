//! What a solve hands to the solver: the stays, the pins and the translation E;H ⊢ C ⇝ C′.

mod slips;

use soundstep_harness::{Rules, Span};

use super::rules::*;
use super::solver::{Cell, Demand, Origin, Problem, Term, TermId};
use super::syntax::{Conjunct, Expr, Identity, LValue, Priority};
use super::{Evaluator, Location, Memory, Reference, Value};

/// One conjunct of the constraint in a solve.
#[derive(Debug, Clone, Copy)]
pub enum Claim<'a> {
    /// ρ e, from the source.
    Value(&'a Conjunct),
    /// L₀ == L₁, from I.
    Identity(&'a Identity),
    /// L = v. Unlike the source's `=`, it compares references too (B4).
    Assigned(&'a LValue, &'a Value),
    /// x = r or r.l = r′, which holds a prefix of the l-value at this span.
    Pin(Location, Reference, Span),
}

impl<'a> Claim<'a> {
    fn each_lvalue(self, mut visit: impl FnMut(&'a LValue)) {
        match self {
            Self::Value(conjunct) => conjunct.expr.each_lvalue(&mut visit),
            Self::Identity(identity) => identity.operands().into_iter().for_each(visit),
            Self::Assigned(target, _) => visit(target),
            Self::Pin(..) => {}
        }
    }

    /// Visits each location that it reads in `memory`.
    pub(super) fn each_location(self, memory: &Memory, mut visit: impl FnMut(Location)) {
        match self {
            Self::Pin(location, ..) => visit(location),
            _ => self.each_lvalue(|lvalue| memory.path(lvalue).for_each(&mut visit)),
        }
    }

    /// Whether it is satisfied in `memory`.
    pub fn holds(self, memory: &Memory) -> bool {
        match self {
            Self::Value(conjunct) => Evaluator::new(memory).satisfies(&conjunct.expr),
            Self::Identity(identity) => Evaluator::new(memory).identity(identity) == Ok(true),
            Self::Assigned(target, value) => memory.read(target) == Some(value),
            Self::Pin(location, object, _) => memory.get(location).and_then(Value::reference) == Some(object),
        }
    }
}

/// STAYPREFIXVAR and STAYPREFIXFIELD: pins each proper prefix of `lvalue` at its reference.
pub fn stay_prefix(rules: &Rules, memory: &Memory, lvalue: &LValue, pins: &mut Vec<Claim<'_>>) {
    rules.apply(if lvalue.labels.is_empty() { &StayPrefixVar } else { &StayPrefixField });
    let mut prefix = Location::Variable(lvalue.root);
    for &label in slips::pinned(rules, &lvalue.labels) {
        let Some(object) = memory.get(prefix).and_then(Value::reference) else { return };
        rules.apply(&ERef);
        pins.push(Claim::Pin(prefix, object, lvalue.span));
        prefix = Location::Field(object, label);
    }
}

/// STAYPREFIXIDENT: pins the prefixes of every operand of I.
pub fn stay_prefixes(rules: &Rules, memory: &Memory, identities: &[&Identity], pins: &mut Vec<Claim<'_>>) {
    for operand in identities.iter().flat_map(|identity| identity.operands()) {
        stay_prefix(rules, memory, operand, pins);
    }
    rules.apply(&StayPrefixIdent);
}

/// STAYCONST, STAYREF and STAYOBJECT: the priority of the stay on a variable or a field.
fn stay(rules: &Rules, is_field: bool, holds_reference: bool, rho: Priority) -> Option<Priority> {
    let priority = if holds_reference { rho } else { Priority::Weak };
    if rules.has_slip() { slips::stay(rules, is_field, holds_reference, priority) } else { Some(priority) }
}

/// Whether a required stay holds `location` where it is.
pub(super) fn is_fixed(rules: &Rules, memory: &Memory, location: Location, rho: Priority) -> bool {
    let stay = |value: &Value| {
        stay(rules, matches!(location, Location::Field(..)), value.reference().is_some(), rho)
    };
    memory.get(location).and_then(stay) == Some(Priority::Required)
}

/// STAYENV, STAYHEAP and STAYOBJECT. An object keeps its labels, because each field is one unknown.
fn cell(rules: &Rules, location: Location, value: &Value, rho: Priority) -> Cell {
    let (is_field, holds_reference) = (matches!(location, Location::Field(..)), value.reference().is_some());
    if is_field {
        rules.apply(&StayObject);
    }
    rules.apply(if holds_reference { &StayRef } else { &StayConst });
    Cell { location, current: Some(value.clone()), stay: stay(rules, is_field, holds_reference, rho) }
}

/// The premises of SOLVE: C′ ∧ stay(E, ρ) ∧ stay(H, ρ).
pub(super) fn pose(rules: &Rules, memory: &Memory, claims: &[Claim<'_>], rho: Priority) -> Problem {
    translate(rules, memory, memory.cells(), claims, rho)
}

/// The same without the locations that no claim reads, if that is sure to have the same optima:
/// each has a stay, and no solution can turn an l-value towards it.
pub(super) fn pose_part(
    rules: &Rules,
    memory: &Memory,
    claims: &[Claim<'_>],
    rho: Priority,
) -> Option<Problem> {
    let pin = |claim: &Claim<'_>| if let Claim::Pin(location, ..) = *claim { Some(location) } else { None };
    let mut pinned: Vec<_> = claims.iter().filter_map(pin).collect();
    pinned.sort_unstable();
    let held = |prefix| pinned.binary_search(&prefix).is_ok() || is_fixed(rules, memory, prefix, rho);
    let mut same = [false, true]
        .iter()
        .all(|&field| [false, true].iter().all(|&it| stay(rules, field, it, rho).is_some()));
    for claim in claims {
        claim.each_lvalue(|lvalue| same &= memory.path(lvalue).take(lvalue.labels.len()).all(held));
    }
    same.then(|| translate(rules, memory, read_by(memory, claims), claims, rho))
}

/// The value that the solver gives the translation of a conjunct, if nothing moves.
pub fn solver_value(rules: &Rules, memory: &Memory, conjunct: &Conjunct) -> Option<Value> {
    let claims = [Claim::Value(conjunct)];
    let problem = translate(rules, memory, read_by(memory, &claims), &claims, Priority::Required);
    problem.current_value(problem.demands.first()?.term)
}

fn translate<'m>(
    rules: &Rules,
    memory: &Memory,
    locations: impl Iterator<Item = (Location, &'m Value)>,
    claims: &[Claim<'_>],
    rho: Priority,
) -> Problem {
    rules.apply(&StayEnv);
    rules.apply(&StayHeap);
    let mut cells: Vec<_> = locations.map(|(location, value)| cell(rules, location, value, rho)).collect();
    let mut fresh = memory.fresh();
    for claim in claims {
        if let Claim::Assigned(target, value) = claim {
            fresh = value.reference().map_or(fresh, |object| fresh.max(Reference(object.0 + 1)));
            let location = Location::Variable(target.root);
            if let Err(place) = cells.binary_search_by_key(&location, |cell| cell.location) {
                cells.insert(place, Cell { location, current: None, stay: None });
            }
        }
    }
    let mut translation = Translation { rules, problem: Problem::new(cells, fresh) };
    claims.iter().for_each(|claim| translation.claim(claim));
    translation.problem
}

/// The locations that the claims read, in order.
fn read_by<'m>(
    memory: &'m Memory,
    claims: &[Claim<'_>],
) -> impl Iterator<Item = (Location, &'m Value)> + use<'m> {
    let mut read = Vec::new();
    claims.iter().for_each(|claim| claim.each_location(memory, |location| read.push(location)));
    read.sort_unstable();
    read.dedup();
    read.into_iter().filter_map(|location| Some((location, memory.get(location)?)))
}

/// E;H ⊢ C ⇝ C′. L.l becomes H(L).l, so the field that it reads depends on the solution.
struct Translation<'a> {
    rules: &'a Rules,
    problem: Problem,
}

impl Translation<'_> {
    fn claim(&mut self, claim: &Claim<'_>) {
        let (term, origin, span) = match *claim {
            Claim::Value(conjunct) => (self.expr(&conjunct.expr), Origin::Constraint, conjunct.expr.span()),
            Claim::Identity(identity) => (self.identity(identity), Origin::Identity, identity.span()),
            Claim::Assigned(target, value) => {
                let place = self.lvalue(target);
                (self.holds(place, value.clone()), Origin::Assignment, target.span)
            }
            Claim::Pin(location, object, span) => {
                let place = self.location(location);
                (self.holds(place, Value::Reference(object)), Origin::Pin, span)
            }
        };
        let priority =
            if let Claim::Value(conjunct) = claim { conjunct.priority } else { Priority::Required };
        self.problem.demands.push(Demand { priority, term, origin, span });
    }

    fn expr(&mut self, expr: &Expr) -> TermId {
        match expr {
            Expr::Constant(value, _) => self.problem.add(Term::Constant(value.clone())),
            Expr::Read(lvalue) => self.lvalue(lvalue),
            Expr::Identity(identity) => self.identity(identity),
            Expr::Binary(operator, operands, _) => {
                let (left, right) = (self.expr(&operands[0]), self.expr(&operands[1]));
                let slipped = self.slipped_operator(*operator, left, right);
                slipped.unwrap_or_else(|| self.problem.add(Term::Binary(*operator, left, right)))
            }
        }
    }

    fn identity(&mut self, Identity(left, right): &Identity) -> TermId {
        let same = Term::Same(self.lvalue(left), self.lvalue(right));
        self.problem.add(same)
    }

    fn holds(&mut self, term: TermId, value: Value) -> TermId {
        let value = self.problem.add(Term::Constant(value));
        self.problem.add(Term::Same(term, value))
    }

    fn lvalue(&mut self, lvalue: &LValue) -> TermId {
        let root = self.location(Location::Variable(lvalue.root));
        lvalue.labels.iter().fold(root, |prefix, &label| self.problem.add(Term::Field(prefix, label)))
    }

    fn location(&mut self, location: Location) -> TermId {
        let term = self.problem.slot(location).map_or(Term::Nothing, Term::Slot);
        self.problem.add(term)
    }
}
