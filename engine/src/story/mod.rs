//! Works out the [`Story`] of a case that breaks a claim.

mod attempt;
mod proof;
mod step;
mod stuck;
mod words;

use soundstep_harness::Rules;
use soundstep_harness::run::Ran;
use soundstep_notation::marks::Marker;
use soundstep_notation::model::{Formula, Meta, Premise};
use soundstep_notation::story::Story;

use self::words::Named;
use crate::claims::Tested;
use crate::code::{Code, Machine, Op, PremiseId, RuleId};
use crate::defined::{Case, Defined, SAFETY, Start, inputs};
use crate::heap::{Tm, Tms};
use crate::solve::{Items, Solver};

/// Tells one story.
struct Teller<'a> {
    solver: Solver,
    code: &'static Code,
    marker: &'a Marker<'a>,
    /// The unknowns that have been shown, which are numbered alike throughout.
    seen: Tms,
    names: Vec<Named>,
    /// How many more formulas the proofs may have.
    room: usize,
    story: Story,
}

/// The premises of a rule or a claim, in use.
struct Frame {
    /// The rule, unless they are a claim's.
    rule: Option<RuleId>,
    /// Each premise as it is written, with its label.
    premises: Vec<(PremiseId, &'static Formula, &'static str)>,
    metas: &'static [Meta],
    items: Items,
    base: u32,
}

impl Frame {
    fn new(
        first: PremiseId,
        premises: &'static [Premise],
        metas: &'static [Meta],
        items: Items,
        base: u32,
    ) -> Self {
        let premises = (first.0..).zip(premises).map(|(id, it)| (PremiseId(id), &it.formula, &*it.label));
        Self { rule: None, premises: premises.collect(), metas, items, base }
    }

    fn of_rule(code: &'static Code, id: RuleId, items: Items, base: u32) -> Self {
        let (rule, first) = (code.rule(id), code.rules[id.0 as usize].premises);
        Self { rule: Some(id), ..Self::new(first, &rule.premises, &rule.metas, items, base) }
    }

    fn items_of(&self, wanted: impl Fn(PremiseId) -> bool) -> Items {
        self.items.iter().copied().filter(|it| wanted(it.premise)).collect()
    }
}

impl Defined {
    /// Why `case` breaks `property` under these rules, where `ran` is the run that ended so. `marker` must be
    /// for the model that is in force.
    pub fn story(
        &self,
        case: &Case,
        rules: &Rules,
        marker: &Marker<'_>,
        property: &str,
        ran: &Ran,
    ) -> Option<Story> {
        let active = self.active(rules).ok()?;
        let (code, mut solver) = (active.code, Solver::new(active.code));
        let start = self.admit(case, active, &mut solver, true, true).ok()?;
        let story = Story { property: property.to_owned(), ..Story::default() };
        let mut teller = Teller {
            solver,
            code,
            marker,
            seen: Tms::new(),
            names: Vec::new(),
            room: proof::MOST_FORMULAS,
            story,
        };
        match start {
            Start::Instance(claim, values) => teller.claim(claim, &values)?,
            Start::Configuration(start) => teller.run(code.machine.as_ref()?, case, start, ran)?,
        }
        Some(teller.finish())
    }
}

impl Teller<'_> {
    /// Takes the steps of `ran` again, and tells what is wrong with the configuration that they reach.
    fn run(&mut self, machine: &Machine, case: &Case, start: Tm, ran: &Ran) -> Option<()> {
        let (mut choices, mut before, mut now) = (ran.choices.iter(), start, start);
        for _ in 0..ran.steps {
            let next = self.solver.steps(machine, now).next;
            let taken = if next.len() > 1 { choices.next().map_or(0, |it| it.taken) } else { 0 };
            (before, now) = (now, next.get(taken)?.0);
            if self.solver.is_crowded() {
                [before, now] = self.solver.keep_only([before, now]);
            }
        }
        match self.code.model.claims.iter().position(|it| it.name == self.story.property) {
            Some(claim) => {
                let Tested::Broken { values, .. } = self.solver.claim_at(claim, now) else { return None };
                self.claim(claim, &values)?;
            }
            None if self.story.property == SAFETY => {
                self.program(machine, case)?;
                self.story.stuck = self.stuck(now);
            }
            None => return None,
        }
        if self.story.step.is_none() && ran.steps > 0 {
            self.story.step = self.step_between(before, now);
        }
        Some(())
    }

    /// Tells why the program is accepted.
    fn program(&mut self, machine: &Machine, case: &Case) -> Option<()> {
        let (body, line) = (self.code.body(machine.program), &self.code.model.machine.as_ref()?.program);
        let program = self.solver.heap.import(case.terms.first()?);
        let globals = self.code.model.globals.iter().zip(0..);
        self.values(globals.map(|(it, at)| (&*it.name, Tm::unknown(at), true)).collect());
        self.solver.begin(program);
        let base = self.solver.enter(body, &[program])?;
        let items = self.solver.items(&body.guard, base);
        let id = items.iter().map(|it| it.premise).find(|&it| it != PremiseId::NONE);
        let premises = id.zip(line.guard.as_ref()).map(|(id, guard)| (id, guard, "")).into_iter().collect();
        let frame = Frame { rule: None, premises, metas: &line.metas, items, base };
        self.solver.ask(|it| it.prove(frame.items.clone(), base)).result().ok()?;
        self.story.holds = self.proofs(&frame, proof::MOST_FORMULAS / 2);
        Some(())
    }

    /// Tells why the premises of a claim hold of these values, and why its conclusions do not.
    fn claim(&mut self, at: usize, values: &[Tm]) -> Option<()> {
        let (claim, compiled) = (&self.code.model.claims[at], &self.code.claims[at]);
        let (body, base) = (self.code.body(compiled.body), self.solver.enter_claim(at, values)?);
        let named = inputs(claim).into_iter().zip(values);
        self.values(named.map(|(meta, &value)| (&*meta.name, value, meta.global.is_some())).collect());

        let (items, mark) = (self.solver.items(&body.guard, base), self.solver.heap.mark());
        let mut above = Frame::new(compiled.premises, &claim.premises, &claim.metas, items, base);
        // They are known to hold. One in which a bound name has escaped may not be derived again, and is then cut.
        self.solver.ask(|it| it.prove(above.items.clone(), base));
        let step = above.items.iter().copied().find(|it| self.is_step(it.goal));
        self.story.step = step.and_then(|it| self.step(it.goal));
        if let Some(step) = step.filter(|_| self.story.step.is_some()) {
            above.premises.retain(|it| it.0 != step.premise || !matches!(it.1, Formula::Judgment(..)));
        }
        self.story.holds = self.proofs(&above, proof::MOST_FORMULAS / 2);
        self.solver.heap.undo(&mark);

        let first = PremiseId(compiled.premises.0 + claim.premises.len() as u32);
        let all = self.solver.heap.make(crate::heap::Head::Tuple, values);
        self.solver.begin(all);
        let chain = self.solver.failures(&body.goals, base, 0);
        let items = self.solver.items(&body.goals, base);
        self.story.attempt =
            self.attempt(&Frame::new(first, &claim.conclusions, &claim.metas, items, base), &chain, 0);
        Some(())
    }

    /// Whether the goal asks for a step of the machine.
    fn is_step(&self, goal: Tm) -> bool {
        let step = self.code.machine.as_ref().and_then(|it| it.judgment);
        matches!(self.solver.op(goal), Op::Call(id) if Some(self.code.relation(*id).judgment) == step)
    }
}
