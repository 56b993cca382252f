//! The `machine` item: accepting a program, and stepping it.

use smallvec::SmallVec;
use soundstep_notation::grammar::{Class, SortKind};

use crate::code::{BodyId, Machine, RuleId};
use crate::heap::{Head, Kind, Scope, Tm, deeper};
use crate::solve::{Flow, Solver, Truth};

/// The most steps from one configuration that are listed.
pub const MOST_STEPS: usize = 256;

/// How many words of terms stay in a processor's cache, with the answers about them.
const CACHED: usize = 96 << 10;
/// How many a run with a large configuration may add to twice its needs.
const SPARE: usize = 4 << 20;

/// Why something could not be had.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lack {
    /// The rules give none.
    Fails,
    /// The search could not tell.
    Undecided,
}

impl Truth {
    /// `Ok` if it holds.
    pub fn result(self) -> Result<(), Lack> {
        match self {
            Self::Holds => Ok(()),
            Self::Fails => Err(Lack::Fails),
            Self::Undecided => Err(Lack::Undecided),
        }
    }
}

/// How a run ends at a configuration.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// With this result.
    Value(Tm),
    /// In the error with this position among the `error` lines.
    Error(usize),
}

/// The steps from a configuration.
#[derive(Debug, Clone, Default)]
pub struct Steps {
    /// Each next configuration with its rule, in the order of the rules.
    pub next: SmallVec<[(Tm, Option<RuleId>); 2]>,
    /// Whether there may be more.
    pub partial: bool,
    /// Whether a goal recurred, so that finding none may mean a loop.
    pub looped: bool,
}

impl Solver {
    /// Starts a question about a ground term.
    pub fn begin(&mut self, about: Tm) {
        self.refuel(self.heap.size(about));
        self.heap.scope = if about.is_ground() { self.heap.scope_of(about, about) } else { Scope::EMPTY };
    }

    /// The first configuration of a program. It binds the globals. With `checked`, the `if` must hold.
    pub fn start(&mut self, machine: &Machine, program: Tm, checked: bool) -> Result<Tm, Lack> {
        let body = self.code.body(machine.program);
        self.begin(program);
        let base = self.enter(body, &[program]).ok_or(Lack::Fails)?;
        let unbound = !self.knows_globals();
        let guard = body.guard.iter().filter(|it| checked || it.premise == crate::code::PremiseId::NONE);
        let guard: Vec<_> = guard.cloned().collect();
        self.ask(|solver| {
            let goals = solver.items(&guard, base);
            solver.prove(goals, base)
        })
        .result()?;
        if unbound {
            self.forget();
        }
        let doubts = self.doubts();
        let goals = self.items(&body.goals, base);
        let start = body.gives.as_ref().map(|it| self.build(it, base));
        let start = start.filter(|_| self.prove(goals, base) == Truth::Holds).and_then(|it| self.fill(it));
        start.ok_or(if self.doubts() == doubts { Lack::Fails } else { Lack::Undecided })
    }

    /// A look at a program that may have unknowns, on a budget. If it fails, no such program is accepted.
    pub fn glance(&mut self, machine: &Machine, program: Tm, fuel: u64) -> Truth {
        let body = self.code.body(machine.program);
        self.begin(program);
        let Some(base) = self.enter(body, &[program]) else { return Truth::Fails };
        self.remembers = self.knows_globals();
        self.fuel = fuel;
        let truth = self.once(|solver, then| {
            let goals = solver.items(&body.guard, base);
            solver.run(goals, &mut |solver, _| then(solver))
        });
        self.remembers = true;
        truth
    }

    /// Whether some accepted program binds the globals as they are bound now.
    pub fn has_program(&mut self, machine: &Machine) -> Truth {
        let (body, mark) = (self.code.body(machine.program), self.heap.mark());
        self.begin(Tm::NONE);
        let truth = self.ask(|solver| {
            let program = solver.heap.fresh(Kind::ANY);
            solver.passes(body, &[program]).0
        });
        self.heap.undo(&mark);
        truth
    }

    fn line(&mut self, line: BodyId, configuration: Tm) -> Result<Tm, Lack> {
        let (body, mark) = (self.code.body(line), self.heap.mark());
        if !self.may_apply(body, &[configuration]) {
            return Err(Lack::Fails);
        }
        let (truth, base) = self.passes(body, &[configuration]);
        truth.result()?;
        let gives = if body.gives.is_some() { self.result_of(body, base) } else { None };
        self.heap.undo(&mark);
        Ok(gives.unwrap_or(configuration))
    }

    /// How a run ends here. It is undecided if no line matches and some line could not be told.
    pub fn ending(&mut self, machine: &Machine, configuration: Tm) -> Result<Ending, Lack> {
        let mut lack = Lack::Fails;
        for (at, &line) in machine.values.iter().chain(&machine.errors).enumerate() {
            self.begin(configuration);
            match self.line(line, configuration) {
                Ok(value) => {
                    return Ok(at
                        .checked_sub(machine.values.len())
                        .map_or(Ending::Value(value), Ending::Error));
                }
                Err(Lack::Undecided) => lack = Lack::Undecided,
                Err(Lack::Fails) => {}
            }
        }
        Err(lack)
    }

    /// The steps from a configuration.
    pub fn steps(&mut self, machine: &Machine, configuration: Tm) -> Steps {
        let (body, mark) = (self.code.body(machine.step), self.heap.mark());
        let (mut steps, loops) = (Steps::default(), self.loops);
        self.begin(configuration);
        let truth = self.once(|solver, _| {
            let (Some(base), Some(gives)) = (solver.enter(body, &[configuration]), &body.gives) else {
                return Flow::More;
            };
            let (goals, next) = (solver.items(&body.goals, base), solver.build(gives, base));
            solver.solve(goals, base, &[next], &mut |solver| {
                if let Some(next) =
                    solver.with_fresh_names(next).filter(|&next| steps.next.iter().all(|it| it.0 != next))
                {
                    steps.next.push((next, solver.last_step));
                }
                if steps.next.len() < MOST_STEPS { Flow::More } else { Flow::Stop }
            })
        });
        self.heap.undo(&mark);
        Steps { partial: truth != Truth::Fails, looped: self.loops != loops, ..steps }
    }

    /// Whether it is time for [`keep_only`](Self::keep_only). A run asks after each step.
    pub fn is_crowded(&mut self) -> bool {
        let load = self.heap.load();
        // All that is dropped must be derived again, and the first step shows what that costs.
        load > *self.room.get_or_insert(CACHED + (16 * load).min(2 * load + SPARE))
    }

    /// Forgets all but the globals and these ground terms, which get new names.
    pub fn keep_only<const N: usize>(&mut self, terms: [Tm; N]) -> [Tm; N] {
        let globals = self.globals();
        let values: Vec<_> = globals.clone().map(|it| self.heap.export(it)).collect();
        let terms = terms.map(|it| self.heap.export(it));
        self.reset();
        for (global, value) in globals.zip(values) {
            let value = self.heap.import(&value);
            self.heap.unify(global, value);
        }
        terms.map(|it| self.heap.import(&it))
    }

    /// The first part of a ground term that is not in the grammar, or not in the subset that its place asks for.
    pub fn misfit(&mut self, class: Class, depth: u8, term: Tm) -> Option<(Tm, Class)> {
        if depth > 0 {
            if self.heap.head(term) != Head::List {
                return Some((term, class));
            }
            return self.heap.parts(term).into_iter().find_map(|it| self.misfit(class, depth - 1, it));
        }
        let grammar = &self.heap.signature.grammar;
        let context = class.subset.is_some_and(|it| grammar.subset(it).hole.is_some());
        if !self.heap.admit(Kind::of(class.sort), term)
            || class.subset.is_some_and(|it| !self.all_in(it, 0, term))
        {
            return Some((term, class));
        }
        let kids = self.heap.parts(term);
        deeper(|| match self.heap.head(term) {
            _ if context => None,
            Head::Hole => Some((term, class)),
            Head::Node(id) => {
                let production = &grammar.productions[id as usize];
                let listed = matches!(&grammar.sort(production.sort).kind,
                    SortKind::Terms { productions, .. } if productions.iter().any(|it| it.0 == id));
                if !listed {
                    return Some((term, class));
                }
                production
                    .slots
                    .iter()
                    .zip(kids)
                    .find_map(|(slot, kid)| self.misfit(slot.class, slot.list.into(), kid))
            }
            head @ (Head::Map | Head::Set) => {
                let classes =
                    grammar.included(class.sort).into_iter().find_map(|it| match grammar.sort(it).kind {
                        SortKind::Map { key, value } if head == Head::Map => Some(vec![key, value]),
                        SortKind::Set(member) if head == Head::Set => Some(vec![member]),
                        _ => None,
                    })?;
                kids.into_iter()
                    .zip(classes.into_iter().cycle())
                    .find_map(|(kid, class)| self.misfit(class, 0, kid))
            }
            _ => None,
        })
    }
}
