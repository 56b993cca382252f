//! Making one whole case: a program, or an instance of a claim.

use arbitrary::Unstructured;
use soundstep_engine::code::{BodyId, Code, PremiseId};
use soundstep_engine::defined::leak;
use soundstep_engine::heap::{Head, Kind, Tm, Tms};
use soundstep_engine::rehearsal::Rehearsed;
use soundstep_engine::solve::Solver;
use soundstep_harness::Draw;

use super::derive::Deriver;
use super::learn::{COUNTED, merit_within, stream};
use super::plan::Plan;
use super::style::Style;

/// How many more programs are made with the same declarations, unless one has this merit.
const RIVALS: usize = 6;
const LIVELY: usize = 12;

/// The most further instances that one case tries.
const BATCH: u64 = 48;
/// The budget of one question. A case that needs more costs as much as many others.
pub(super) const CEILING: u64 = 3_000;

/// Makes the solver forget all, and gives it a generator's budget.
pub(super) fn start_afresh(solver: &mut Solver) {
    solver.reset();
    (solver.effort, solver.ceiling) = (CEILING, CEILING);
}

/// The makings of one attempt.
pub(super) struct Maker<'a, 'u> {
    pub solver: &'a mut Solver,
    pub plan: &'a Plan,
    pub input: &'a mut Unstructured<'u>,
    /// The rules that made the last program.
    pub used: Vec<BodyId>,
}

impl<'a, 'u> Maker<'a, 'u> {
    pub fn new(solver: &'a mut Solver, plan: &'a Plan, input: &'a mut Unstructured<'u>) -> Self {
        Self { solver, plan, input, used: Vec::new() }
    }

    /// An accepted program that fits `partial`, which may be an unknown. It leaves the globals bound.
    pub fn program(&mut self, partial: Tm, style: Style) -> Result<Tm, PremiseId> {
        let code = self.solver.code;
        let (Some(machine), Some(written)) = (&code.machine, &code.model.machine) else {
            return Err(PremiseId::NONE);
        };
        let body = code.body(machine.program);
        self.solver.heap.admit(Kind::of(written.program_sort), partial);
        let base = self.solver.enter(body, &[partial]).ok_or(PremiseId::NONE)?;
        let goals = self.solver.items(&body.guard, base);
        self.solver.remembers = self.solver.knows_globals();
        let declares = !self.solver.remembers;
        let mut deriver = Deriver::new(self.solver, self.plan, self.input, style);
        let made = deriver.complete(goals, partial).ok_or(deriver.blame);
        self.used = deriver.used;
        self.solver.remembers = true;
        if declares {
            self.solver.forget();
        }
        made
    }

    /// A new program. Where declarations cost most, it is the liveliest of several that share them.
    pub fn lively_program(&mut self, largest: usize) -> Result<Tm, PremiseId> {
        let (style, unknown) = (Style::draw(self.input, largest), self.solver.heap.fresh(Kind::ANY));
        let (rivals, enough, steps) = match (self.solver.code.model.globals.is_empty(), self.plan.sluggish) {
            (false, _) => (RIVALS, LIVELY, COUNTED),
            // A rival costs more than a run does, so only a program that takes no step is worth replacing.
            (true, true) => (1, 2, 1),
            (true, false) => (0, 0, 0),
        };
        let (rivals, end) = (if style.learnt { rivals } else { 0 }, self.solver.work + 8 * CEILING);
        let first = self.program(unknown, style)?;
        let mut best = (first, if rivals > 0 { merit_within(self.solver, first, steps) } else { 0 });
        for _ in 0..rivals {
            if best.1 >= enough || self.solver.work > end {
                break;
            }
            let (mark, style) = (self.solver.heap.mark(), Style::draw(self.input, largest));
            let unknown = self.solver.heap.fresh(Kind::ANY);
            if let Ok(rival) = self.program(unknown, Style { learnt: true, ..style }) {
                let merit = merit_within(self.solver, rival, steps);
                best = if merit > best.1 { (rival, merit) } else { best };
            }
            self.solver.heap.undo(&mark);
        }
        Ok(best.0)
    }

    /// A new instance. If `work` allows, more are rehearsed with the same globals, and one that breaks the claim is taken.
    pub fn telling_instance(&mut self, claim: usize, largest: usize, work: u64) -> Result<Tms, PremiseId> {
        // One step is all that an instance tests, so half are little more than a redex.
        let style = |input: &mut Unstructured<'_>| {
            let largest = if input.chance(50) { largest } else { 9 };
            Style::draw(input, largest)
        };
        let (own, began) = (style(self.input), self.solver.work);
        let first = self.instance(claim, &[], own)?;
        // Declarations cost most, so they are always worth as much work again.
        let declares = self.solver.globals().any(|it| !self.solver.heap.walk(it).is_unknown());
        let end = began + work.max(if declares { 2 * (self.solver.work - began) } else { 0 });
        let (seed, mut tried) = (self.input.arbitrary::<u64>().unwrap_or_default(), vec![first.clone()]);
        for round in 0..BATCH {
            if work == 0 || self.solver.work >= end {
                break;
            }
            let (bytes, mark) = (stream(seed.wrapping_add(round), 1024), self.solver.heap.mark());
            let input = &mut Unstructured::new(&bytes);
            let style = style(input);
            let rival = Maker::new(self.solver, self.plan, input).instance(claim, &[], style);
            self.solver.heap.undo(&mark);
            if let Some(rival) = rival.ok().filter(|it| !tried.contains(it)) {
                if self.solver.rehearse_instance(claim, &rival) == Rehearsed::Broken {
                    return Ok(rival);
                }
                tried.push(rival);
            }
        }
        Ok(first)
    }

    /// Values for a claim's inputs of which its premises hold. Those in `given` stay, as far as they are known.
    pub fn instance(&mut self, claim: usize, given: &[Option<Tm>], style: Style) -> Result<Tms, PremiseId> {
        let code = self.solver.code;
        let body = code.body(code.claims[claim].body);
        let base = self.solver.heap.frame(&body.cells);
        let inputs = self.solver.inputs(claim, base);
        if !inputs
            .iter()
            .zip(given)
            .all(|(&input, value)| value.is_none_or(|it| self.solver.heap.unify(input, it)))
        {
            return Err(PremiseId::NONE);
        }
        if inputs
            .iter()
            .any(|&it| it.index() < code.model.globals.len() && self.solver.heap.first_unknown(it).is_some())
        {
            let program = self.solver.heap.fresh(Kind::ANY);
            self.program(program, Style { size: style.size.min(24), ..style.clone() })?;
        }
        let (goals, root) =
            (self.solver.items(&body.guard, base), self.solver.heap.make_open(Head::Tuple, &inputs));
        let mut deriver = Deriver::new(self.solver, self.plan, self.input, style);
        deriver.open = true;
        let all = deriver.complete(goals, root).ok_or(deriver.blame)?;
        Ok(self.solver.heap.parts(all))
    }

    /// A program from the grammar alone.
    pub fn any_program(&mut self, style: Style) -> Option<Tm> {
        let (sort, size) = (self.solver.code.model.machine.as_ref()?.program_sort, style.size);
        Deriver::new(self.solver, self.plan, self.input, style).of_kind(Kind::of(sort), size)
    }
}

/// For each premise of a rule, the reason under which a hunt counts the cases that were given up there.
pub(super) fn reasons(code: &Code) -> Vec<&'static str> {
    let rules = code.model.judgments.iter().flat_map(|it| &it.rules);
    let premises = rules.flat_map(|rule| {
        rule.premises.iter().map(move |it| format!("generation gave up at {}.{}", rule.name, it.label))
    });
    let mut reasons: Vec<_> = premises.map(|it| leak(&it)).collect();
    reasons.resize(code.premises, "generation gave up at the `program` line");
    for (compiled, claim) in code.claims.iter().zip(&code.model.claims) {
        for (at, premise) in claim.premises.iter().enumerate() {
            reasons[compiled.premises.0 as usize + at] =
                leak(&format!("generation gave up at premise {} of {}", premise.label, claim.name));
        }
    }
    reasons
}
