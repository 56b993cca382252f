//! Saying why a case was refused, stuck or undecided, in the definition's own notation.

use soundstep_harness::{Judgment, Rejection, Span};
use soundstep_notation::Term;
use soundstep_notation::grammar::Class;
use soundstep_notation::model::{Formula, Meta, Place};

use super::{Active, Case, Defined};
use crate::code::{Code, PremiseId};
use crate::explain::Failure;
use crate::heap::Tm;
use crate::solve::{Reason, Solver};

/// How many characters of a formula or a term a message shows.
const LONGEST: usize = 400;

pub(super) fn clipped(text: String) -> String {
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text,
    }
}

/// A premise, a formula of a claim, or the `if` of the `program` line.
struct Located<'c> {
    name: String,
    formula: &'c Formula,
    metas: &'c [Meta],
    place: Place,
}

fn locate<'c>(code: &'c Code, failure: &Failure) -> Option<Located<'c>> {
    let offset = |first: PremiseId| failure.premise.0.checked_sub(first.0).map(|it| it as usize);
    if let Some(id) = failure.rule {
        let rule = code.rule(id);
        let premise = rule.premises.get(offset(code.rules[id.0 as usize].premises)?)?;
        let name = format!("{}.{}", rule.name, premise.label);
        return Some(Located { name, formula: &premise.formula, metas: &rule.metas, place: premise.place });
    }
    let in_claim = code.claims.iter().zip(&code.model.claims).find_map(|(compiled, claim)| {
        let premise = claim.premises.iter().chain(&claim.conclusions).nth(offset(compiled.premises)?)?;
        Some(Located {
            name: claim.name.clone(),
            formula: &premise.formula,
            metas: &claim.metas,
            place: premise.place,
        })
    });
    in_claim.or_else(|| {
        let line = &code.model.machine.as_ref()?.program;
        Some(Located {
            name: "program".to_owned(),
            formula: line.guard.as_ref()?,
            metas: &line.metas,
            place: line.place,
        })
    })
}

impl Defined {
    /// A place in the definition, as `file:line`.
    pub fn position(&self, place: Place) -> String {
        let file = &self.definition.files()[place.file.index()];
        let line = file.text.get(..place.start).unwrap_or_default().matches('\n').count() + 1;
        format!("{}:{line}", file.path.file_name().unwrap_or_default().to_string_lossy())
    }

    /// A term on one line, cut short if it is long.
    pub fn show(&self, solver: &Solver, term: Tm) -> String {
        match solver.heap.size(term) {
            size @ 100_000.. => format!("a term of {size} nodes"),
            _ => clipped(self.definition.print(&solver.heap.export(term))),
        }
    }

    /// A premise that failed, with its values and its place.
    pub fn show_failure(&self, code: &Code, failure: &Failure) -> Option<String> {
        let Located { name, formula, metas, place } = locate(code, failure)?;
        let filled = clipped(self.definition.show_formula(&code.model, formula, metas, &failure.values));
        Some(format!("{filled} does not hold ({name}, {})", self.position(place)))
    }

    /// The outermost of a chain of failures, and the deepest.
    pub fn show_failures(&self, code: &Code, chain: &[Failure]) -> String {
        let ends = chain.first().into_iter().chain(chain.last().filter(|_| chain.len() > 1));
        ends.filter_map(|it| self.show_failure(code, it)).collect::<Vec<_>>().join(",\nbecause ")
    }

    /// Which goal was left undecided, and which rule kept the search going.
    pub fn show_doubt(&self, solver: &Solver) -> String {
        let Some(doubt) = solver.doubt else { return Reason::Budget.phrase().to_owned() };
        let mut text = doubt.reason.phrase().to_owned();
        if let Some(goal) =
            doubt.goal.filter(|&it| solver.heap.size(it) < 100_000).and_then(|it| solver.statement(it))
        {
            let goal = self.definition.show_judgment(&solver.code.model, goal.judgment, &goal.args);
            text += &format!(", at the goal {}", clipped(goal));
        }
        if let Some(rule) = doubt.rule.map(|it| solver.code.rule(it)) {
            text += &format!("; {} ({}) kept the search going", rule.name, self.position(rule.place));
        }
        text
    }

    /// For a stuck configuration, the rules whose left side has the right head but does not fit.
    pub fn near_misses(&self, solver: &mut Solver, configuration: Tm) -> Vec<String> {
        let near = solver.misfitting_steps(configuration);
        let line = |(rule, part)| {
            let rule = solver.code.rule(rule);
            format!("{} ({}) does not fit {}", rule.name, self.position(rule.place), self.show(solver, part))
        };
        near.into_iter().map(line).collect()
    }
}

/// Makes the rejections of one case.
pub(super) struct Refusal<'a> {
    pub defined: &'a Defined,
    pub active: &'a Active,
    pub case: &'a Case,
    /// Whether anyone will read them.
    pub explain: bool,
}

impl Refusal<'_> {
    fn span(&self, part: &Term) -> Option<Span> {
        let source = self.case.source.as_ref().filter(|_| self.case.claim.is_none())?;
        let (start, end) = self.defined.definition.locate(self.defined.program_class()?, source, part)?;
        Some(Span::new(start, end))
    }

    pub fn fit(&self, solver: &mut Solver, class: Class, depth: u8, term: Tm) -> Judgment<()> {
        let Some((part, class)) = solver.misfit(class, depth, term) else { return Ok(()) };
        if !self.explain {
            return Err(Rejection::syntax(Span::NONE, ""));
        }
        let grammar = &solver.code.model.grammar;
        let root = class.subset.map_or(&grammar.sort(class.sort).roots[0], |it| &grammar.subset(it).roots[0]);
        let span = self.span(&solver.heap.export(part)).unwrap_or(Span::NONE);
        Err(Rejection::syntax(
            span,
            format!("under these rules, {} is no {root}", self.defined.show(solver, part)),
        ))
    }

    pub fn undecided(&self, solver: &Solver) -> Rejection {
        let rejection = Rejection::undecided(solver.doubt.map_or(Reason::Budget, |it| it.reason).phrase());
        if self.explain { rejection.because(self.defined.show_doubt(solver)) } else { rejection }
    }

    pub fn program(&self, solver: &mut Solver, program: Tm) -> Rejection {
        let code = self.active.code;
        let Some((machine, written)) =
            code.machine.as_ref().zip(code.model.machine.as_ref()).filter(|_| self.explain)
        else {
            return Rejection::unmet(Span::NONE);
        };
        let (body, usage) = (code.body(machine.program), solver.usage.clone());
        let chain = solver
            .enter(body, &[program])
            .map(|base| solver.failures(&body.guard, base, written.program.metas.len()));
        solver.usage = usage;
        match chain.filter(|it| !it.is_empty()) {
            Some(chain) => self.deepest(&chain),
            None => Rejection::unmet(Span::NONE).because(format!(
                "it does not fit the `program` line ({})",
                self.defined.position(written.program.place)
            )),
        }
    }

    pub fn premises(&self, solver: &mut Solver, claim: usize, base: u32) -> Rejection {
        if !self.explain {
            return Rejection::unmet(Span::NONE);
        }
        let code = self.active.code;
        let chain = solver.failures(
            &code.body(code.claims[claim].body).guard,
            base,
            code.model.claims[claim].metas.len(),
        );
        Rejection::unmet(Span::NONE).because(self.defined.show_failures(code, &chain))
    }

    fn deepest(&self, chain: &[Failure]) -> Rejection {
        // A deep premise may be about a class or a type that stands in many places, or in none.
        let phrases = chain.iter().rev().filter_map(|it| it.subject.as_ref());
        let first = chain.iter().find_map(|it| it.subject.as_ref());
        let telling = |it: &&Term| !matches!(it, Term::Name(..)) || first == Some(it) || self.is_program(it);
        let span = phrases.filter(telling).take(8).find_map(|it| self.span(it)).unwrap_or(Span::NONE);
        let last = &chain[chain.len() - 1];
        let code = self.active.code;
        match (self.active.premises.get(last.premise.0 as usize).copied().flatten(), locate(code, last)) {
            (Some(premise), Some(Located { formula, metas, place, .. })) => {
                let filled =
                    clipped(self.defined.definition.show_formula(&code.model, formula, metas, &last.values));
                Rejection::premise(premise, span)
                    .because(format!("{filled} does not hold ({})", self.defined.position(place)))
            }
            _ => Rejection::unmet(span).because(self.defined.show_failure(code, last).unwrap_or_default()),
        }
    }

    /// Whether a name is a phrase of some other sort too, as a variable is an expression.
    fn is_program(&self, name: &Term) -> bool {
        let grammar = &self.active.code.model.grammar;
        let sorts = (0..grammar.sorts.len() as u32).map(soundstep_notation::grammar::SortId);
        matches!(name, Term::Name(own, _) if sorts.into_iter().any(|it| it != *own && grammar.included(it).contains(own)))
    }
}
