//! What a solve hands to the solver: the stays, the pins and the translation E;H ⊢ C ⇝ C′.

use soundstep_harness::{Rules, Span};

use super::rules::*;
use super::solver::{Cell, Demand, Origin, Problem, Term, TermId};
use super::syntax::{Conjunct, Expr, Identity, LValue, Priority};
use super::{Location, Memory, Operator, Reference, Value};

/// Up to this many locations and objects, the solver is given them all. Past it, those that no
/// conjunct reads are left out: nothing pulls against their stays, so no optimum moves them.
const WHOLE_MEMORY: usize = 128;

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

/// STAYPREFIXVAR and STAYPREFIXFIELD: pins each proper prefix of `lvalue` at its reference.
pub fn stay_prefix(rules: &Rules, memory: &Memory, lvalue: &LValue, pins: &mut Vec<Claim<'_>>) {
    rules.apply(if lvalue.labels.is_empty() { &StayPrefixVar } else { &StayPrefixField });
    let mut prefix = Location::Variable(lvalue.root);
    for &label in &lvalue.labels {
        let Some(object) = memory.get(prefix).and_then(Value::reference) else { return };
        rules.apply(&ERef);
        pins.push(Claim::Pin(prefix, object, lvalue.span));
        prefix = Location::Field(object, label);
        if rules.slipped(&RootPinOnly) {
            return;
        }
    }
}

/// STAYPREFIXIDENT: pins the prefixes of every operand of I.
pub fn stay_prefixes(rules: &Rules, memory: &Memory, identities: &[&Identity], pins: &mut Vec<Claim<'_>>) {
    for operand in identities.iter().flat_map(|identity| identity.operands()) {
        stay_prefix(rules, memory, operand, pins);
    }
    rules.apply(&StayPrefixIdent);
}

/// STAYCONST and STAYREF: the priority of the stay on a location that holds `value`.
fn stay(rules: &Rules, value: &Value, rho: Priority) -> Option<Priority> {
    if value.reference().is_none() {
        rules.apply(&StayConst);
        let priority = if rules.slipped(&MediumPrimitiveStays) { Priority::Medium } else { Priority::Weak };
        return (!rules.slipped(&NoPrimitiveStays)).then_some(priority);
    }
    rules.apply(&StayRef);
    if rules.slipped(&WeakReferenceStays) {
        Some(Priority::Weak)
    } else if rules.slipped(&RequiredReferenceStays) {
        Some(Priority::Required)
    } else {
        (!rules.slipped(&NoReferenceStays)).then_some(rho)
    }
}

/// STAYENV, STAYHEAP and STAYOBJECT. An object keeps its labels, because each field is one unknown.
fn cell(rules: &Rules, location: Location, value: &Value, rho: Priority) -> Cell {
    let field = matches!(location, Location::Field(..));
    if field {
        rules.apply(&StayObject);
    }
    let stay = if field && rules.slipped(&NoFieldStays) { None } else { stay(rules, value, rho) };
    Cell { location, current: Some(value.clone()), stay }
}

/// The premises of SOLVE: C′ ∧ stay(E, ρ) ∧ stay(H, ρ).
pub fn pose(rules: &Rules, memory: &Memory, claims: &[Claim<'_>], rho: Priority) -> Problem {
    rules.apply(&StayEnv);
    rules.apply(&StayHeap);
    let (mut cells, mut objects) = (Vec::with_capacity(memory.size().min(WHOLE_MEMORY) + 1), Vec::new());
    if memory.size() <= WHOLE_MEMORY {
        cells.extend(memory.cells().map(|(location, value)| cell(rules, location, value, rho)));
        objects.extend(memory.objects());
    } else {
        for (location, value) in read_by(memory, claims) {
            cells.push(cell(rules, location, value, rho));
            objects.extend(value.reference());
        }
    }
    for claim in claims {
        if let Claim::Assigned(target, value) = claim {
            objects.extend(value.reference());
            let location = Location::Variable(target.root);
            if let Err(place) = cells.binary_search_by_key(&location, |cell| cell.location) {
                cells.insert(place, Cell { location, current: None, stay: None });
            }
        }
    }
    let mut translation = Translation { rules, problem: Problem::new(cells, objects) };
    claims.iter().for_each(|claim| translation.claim(claim));
    translation.problem
}

/// The locations on the paths of the claims' l-values, in order.
fn read_by<'m>(memory: &'m Memory, claims: &[Claim<'_>]) -> Vec<(Location, &'m Value)> {
    let mut read = Vec::new();
    let mut follow = |lvalue: &LValue| {
        let (mut location, mut labels) = (Location::Variable(lvalue.root), lvalue.labels.iter());
        while let Some(value) = memory.get(location) {
            read.push((location, value));
            let Some((object, &label)) = value.reference().zip(labels.next()) else { break };
            location = Location::Field(object, label);
        }
    };
    for claim in claims {
        match claim {
            Claim::Value(conjunct) => conjunct.expr.each_lvalue(&mut follow),
            Claim::Identity(identity) => identity.operands().into_iter().for_each(&mut follow),
            Claim::Assigned(target, _) => follow(target),
            // It lies on the path of the target or of an identity.
            Claim::Pin(..) => {}
        }
    }
    read.sort_by_key(|&(location, _)| location);
    read.dedup_by_key(|&mut (location, _)| location);
    read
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
                let equation = matches!(operator, Operator::Equal | Operator::Unequal);
                if equation && self.rules.slipped(&EqualOnReferences) {
                    let same = self.problem.add(Term::Same(left, right));
                    return self.holds(same, Value::Boolean(*operator == Operator::Equal));
                }
                self.problem.add(Term::Binary(*operator, left, right))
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
