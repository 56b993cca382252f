//! Questions that a person puts to the rules, and the derivations that answer them.

use soundstep_harness::{Rejection, Rules};
use soundstep_notation::SyntaxError;
use soundstep_notation::model::{Formula, MetaId, Query};
use soundstep_notation::walk::Visit;

use super::messages::clipped;
use super::{Defined, Start, with_solver};
use crate::code::{Body, Code, Goal, PremiseId};
use crate::explain::Derivation;
use crate::heap::{Tm, Tms};
use crate::solve::{Flow, Solver, Truth};

/// A formula, and how much to say about it.
#[derive(Debug, Clone, Copy)]
pub struct Question<'a> {
    /// The formula, in the definition's notation.
    pub formula: &'a str,
    /// The text of a program that binds the globals.
    pub program: Option<&'a str>,
    /// How many answers to look for.
    pub most: usize,
    /// Whether to give the derivation of the last of them.
    pub derivation: bool,
}

/// What the rules say to a question.
#[derive(Debug, Clone, Default)]
pub struct Reply {
    /// For each answer, the name and the value of each unknown, and then the sort of each part left open.
    pub answers: Vec<Vec<(String, String)>>,
    /// Whether there is no other answer.
    pub complete: bool,
    /// Why it fails, or why the search for an answer was left undecided.
    pub why: Option<String>,
    /// The derivation, if it was asked for.
    pub derivation: Vec<Inference>,
}

impl Reply {
    /// Whether the formula holds.
    pub fn truth(&self) -> Truth {
        match (self.answers.is_empty(), self.complete) {
            (false, _) => Truth::Holds,
            (true, true) => Truth::Fails,
            (true, false) => Truth::Undecided,
        }
    }
}

/// One line of a derivation. The lines of its premises follow it.
#[derive(Debug, Clone)]
pub struct Inference {
    /// How far it is from the root.
    pub depth: usize,
    /// What it shows.
    pub judgment: String,
    /// By which rule.
    pub rule: Option<&'static str>,
}

/// Why a question could not be put.
#[derive(Debug)]
pub enum Unanswered {
    /// The formula cannot be read.
    Syntax(SyntaxError),
    /// The program is not accepted.
    Program(Rejection),
    /// The rules cannot run.
    Rules(String),
}

/// The metavariables that stand for something outside every `not`, `for each` and comprehension.
fn unknowns(query: &Query) -> Vec<MetaId> {
    let locals: Vec<_> = Visit::Formula(&query.formula).all().flat_map(super::mutants::locals).collect();
    let all = (0..query.metas.len() as u32).map(MetaId);
    all.filter(|it| !locals.contains(it) && query.metas[it.index()].global.is_none()).collect()
}

impl Defined {
    /// Answers a question under these rules.
    pub fn query(&self, question: &Question<'_>, rules: &Rules) -> Result<Reply, Unanswered> {
        let active = self.active(rules).map_err(Unanswered::Rules)?;
        let model = active.code.model.clone();
        let query = self.definition.parse_query(&model, question.formula).map_err(Unanswered::Syntax)?;
        let (code, body) = Code::compile_with(model, &query).map_err(Unanswered::Rules)?;
        let solver = &mut Solver::new(code);
        if let Some(source) = question.program {
            let globals = with_solver(active.code, |solver| {
                self.admit(&self.read(source)?, active, solver, true, true)?;
                Ok(solver.globals().map(|it| solver.heap.export(it)).collect::<Vec<_>>())
            });
            for (global, value) in solver.globals().zip(globals.map_err(Unanswered::Program)?) {
                let value = solver.heap.import(&value);
                solver.heap.unify(global, value);
            }
        }
        solver.effort = Solver::PERSON;
        Ok(self.answer(solver, code.body(body), &query, question))
    }

    fn answer(&self, solver: &mut Solver, body: &Body, query: &Query, question: &Question<'_>) -> Reply {
        let code = solver.code;
        let base = solver.heap.frame(&body.cells);
        let own =
            unknowns(query).into_iter().map(|it| (&query.metas[it.index()].name, Tm::unknown(base + it.0)));
        let globals = code.model.globals.iter().map(|it| &it.name).zip(solver.globals());
        let open = globals.filter(|it| solver.heap.walk(it.1).is_unknown());
        let (own, open): (Vec<_>, Vec<_>) = (own.collect(), open.collect());
        let visible: Tms = own.iter().chain(&open).map(|it| it.1).collect();
        let mut reply = Reply::default();
        solver.begin(Tm::NONE);
        solver.refuel(question.formula.len() as u32);
        let mut record = |solver: &mut Solver| {
            let (mut seen, heap) = (Tms::new(), &solver.heap);
            // A global that the answer leaves open has no part in it.
            let shown = own.iter().chain(open.iter().filter(|it| !heap.walk(it.1).is_unknown()));
            let values = shown.map(|&(name, it)| (name.clone(), self.whole_term(solver, it, &mut seen)));
            let mut values: Vec<_> = values.collect();
            for (number, &unknown) in (1..).zip(&seen) {
                let kind = heap.kind(unknown);
                let root =
                    heap.signature.sort(kind.at_depth(0)).map(|it| &code.model.grammar.sort(it).roots[0]);
                let dots = "...".repeat(kind.depth.into());
                values.extend(root.map(|root| (format!("?{number}"), format!("any {root}{dots}"))));
            }
            if !reply.answers.contains(&values) {
                reply.answers.push(values);
            }
            reply.answers.len() >= question.most || visible.is_empty()
        };
        let search = solver.ask(|solver| {
            solver.once(|solver, then| {
                let goals = solver.items(&body.goals, base);
                solver.solve(goals, base, &visible, &mut |it| if record(it) { then(it) } else { Flow::More })
            })
        });
        match search {
            Truth::Holds if question.derivation => {
                reply.derivation = self.outline(code, &solver.derivations(&body.goals, base));
            }
            Truth::Fails if reply.answers.is_empty() => {
                reply.why = Some(self.why_not(solver, body, base, query));
            }
            Truth::Undecided => reply.why = Some(self.show_doubt(solver)),
            Truth::Holds | Truth::Fails => {}
        }
        Reply { complete: search == Truth::Fails || search == Truth::Holds && visible.is_empty(), ..reply }
    }

    fn whole_term(&self, solver: &Solver, term: Tm, seen: &mut Tms) -> String {
        match solver.heap.size(solver.heap.walk(term)) {
            1_000_000.. => self.show(solver, solver.heap.walk(term)),
            _ => self.definition.print(&solver.heap.export_with(term, seen)),
        }
    }

    fn why_not(&self, solver: &mut Solver, body: &Body, base: u32, query: &Query) -> String {
        // Failures are traced from a premise, so the question stands in for one.
        let premise = PremiseId(solver.usage.failed.len() as u32);
        solver.usage.failed.push(0);
        let goals: Vec<_> = body.goals.iter().map(|it| Goal { premise, ..it.clone() }).collect();
        let chain = solver.failures(&goals, base, 0);
        match (chain.get(1..).filter(|it| !it.is_empty()), &query.formula) {
            (Some(inside), _) => self.show_failures(solver.code, inside),
            (None, Formula::Judgment(..)) => "no rule concludes it".to_owned(),
            (None, formula) => {
                let shown = self.definition.show_formula(&solver.code.model, formula, &query.metas, &[]);
                format!("{} does not hold", clipped(shown))
            }
        }
    }

    /// The derivations by which these rules accept a program, or the premises of a claim's instance.
    pub fn derivation(&self, source: &str, rules: &Rules) -> Result<Vec<Inference>, String> {
        let active = self.active(rules)?;
        let code = active.code;
        let found = with_solver(code, |solver| {
            let case = self.read(source).ok()?;
            let (body, base) = match self.admit(&case, active, solver, true, true).ok()? {
                Start::Instance(at, values) => (code.claims[at].body, solver.enter_claim(at, &values)?),
                Start::Configuration(_) => {
                    let (body, program) =
                        (code.machine.as_ref()?.program, solver.heap.import(&case.terms[0]));
                    solver.begin(program);
                    (body, solver.enter(code.body(body), &[program])?)
                }
            };
            let guard = &code.body(body).guard;
            let truth = solver.ask(|solver| {
                let goals = solver.items(guard, base);
                solver.prove(goals, base)
            });
            (truth == Truth::Holds).then(|| solver.derivations(guard, base))
        });
        found.map(|it| self.outline(code, &it)).ok_or_else(|| "no derivation was found to print".to_owned())
    }

    fn outline(&self, code: &'static Code, roots: &[Derivation]) -> Vec<Inference> {
        let (mut lines, mut pending): (_, Vec<_>) =
            (Vec::new(), roots.iter().rev().map(|it| (0, it)).collect());
        while let Some((depth, Derivation { statement, rule, premises })) = pending.pop() {
            let judgment =
                clipped(self.definition.show_judgment(&code.model, statement.judgment, &statement.args));
            lines.push(Inference { depth, judgment, rule: rule.map(|it| &*code.rule(it).name) });
            pending.extend(premises.iter().rev().map(|it| (depth + 1, it)));
        }
        lines
    }
}
