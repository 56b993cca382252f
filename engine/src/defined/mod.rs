//! A definition file as a [`Calculus`], so that every command works on it.

mod active;
mod items;
mod messages;
mod mutants;
mod query;
mod rewrite;

use std::any::Any;
use std::cell::OnceCell;
use std::path::Path;
use std::sync::Arc;

use soundstep_harness::calculus::Provenance;
use soundstep_harness::header::Header;
use soundstep_harness::text::closest;
use soundstep_harness::{Calculus, Catalogue, Info, Judgment, Rejection, Rules, Span};
use soundstep_notation::grammar::Class;
use soundstep_notation::model::{Claim, ClaimKind, Meta, Model};
use soundstep_notation::{Definition, Mistake, SyntaxError, Term};

pub use self::active::{Active, with_solver};
use self::items::Declared;
pub use self::items::{SAFETY, leak};
pub use self::query::{Inference, Question, Reply, Unanswered};
use crate::code::Code;
use crate::heap::{Tm, Tms};
use crate::machine::Lack;
use crate::solve::{Solver, Truth};

/// How wide a printed program may be.
const WIDTH: usize = 100;

/// A program, or values for the metavariables of a claim.
#[derive(Debug, Clone)]
pub struct Case {
    /// The claim, if it is an instance of one.
    pub claim: Option<&'static Claim>,
    /// The program, or the values of the claim's inputs.
    pub terms: Vec<Term>,
    /// The rules that made it or first accepted it, by which a shrinker keeps it well typed.
    pub rules: OnceCell<&'static Code>,
    /// The text that it was read from.
    source: Option<Arc<str>>,
}

impl Case {
    /// A case that these rules made.
    pub fn new(claim: Option<&'static Claim>, terms: Vec<Term>, rules: &'static Code) -> Self {
        Self { claim, terms, rules: rules.into(), source: None }
    }
}

/// Where an accepted case starts. It is good until this thread's solver is next reset.
#[derive(Debug, Clone)]
pub enum Start {
    /// At this configuration.
    Configuration(Tm),
    /// With these values for the claim with this position.
    Instance(usize, Tms),
}

/// A calculus that was read from a file.
#[derive(Debug, Clone, Copy)]
pub struct Defined {
    /// The file.
    pub definition: &'static Definition,
    /// The one claim to test, which also says that a file with no header holds an instance of it.
    pub only: Option<&'static Claim>,
    name: &'static str,
    declared: &'static Declared,
}

impl Defined {
    /// Prepares a definition to run, under a name that may differ from its own. Like the rules of a
    /// calculus in Rust, it is kept for the life of the process.
    pub fn new(definition: Definition, name: &str) -> Result<Self, String> {
        let definition = &*Box::leak(Box::new(definition));
        let declared = &*Box::leak(Box::new(Declared::new(definition)?));
        Ok(Self { definition, only: None, name: leak(name), declared })
    }

    /// The same, for one claim alone.
    pub fn only(self, claim: &str) -> Result<Self, String> {
        Ok(Self { only: Some(self.claim(claim)?), ..self })
    }

    fn claim(&self, name: &str) -> Result<&'static Claim, String> {
        let claims = || self.declared.models.iter().flat_map(|it| &it.claims);
        claims().find(|it| it.name == name).ok_or_else(|| {
            let mut names: Vec<&str> = claims().map(|it| it.name.as_str()).collect();
            names.sort_unstable();
            names.dedup();
            let has = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            format!("{} has no claim `{name}`; it has {has}", self.name)
        })
    }

    /// The rules of the file itself.
    pub fn model(&self) -> &'static Model {
        &self.declared.models[0]
    }

    /// The same, compiled.
    pub fn code(&self) -> &'static Code {
        self.declared.code
    }

    /// What a program is, under the file itself or some variation.
    fn program_class(&self) -> Option<Class> {
        let machine = self.declared.models.iter().find_map(|it| it.machine.as_ref())?;
        Some(Class { sort: machine.program_sort, subset: None })
    }

    fn read(&self, source: &str) -> Judgment<Case> {
        let header = Header::read(source).ok().flatten();
        let claim = match header.map(|it| it.claim) {
            Some(Some(name)) => Some(self.claim(&name).map_err(|it| Rejection::syntax(Span::NONE, it))?),
            Some(None) => None,
            None => self.only,
        };
        let terms = match (claim, self.program_class()) {
            (Some(claim), _) => self.definition.parse_bindings(&inputs(claim), source),
            (None, Some(class)) => self.definition.parse_term(class, source).map(|it| vec![it]),
            (None, None) => return Err(Rejection::syntax(Span::NONE, self.no_machine())),
        };
        Ok(Case {
            claim,
            terms: terms.map_err(rejection)?,
            rules: OnceCell::new(),
            source: Some(source.into()),
        })
    }

    /// Why a file with this header cannot be run at all, whatever its text.
    pub fn misuse(&self, header: Option<&Header>) -> Option<String> {
        let named = header.map(|it| it.claim.as_deref().map(|name| self.claim(name)).transpose());
        match named.unwrap_or(Ok(self.only)) {
            Err(lacking) => Some(lacking),
            Ok(Some(claim)) if claim.kind == ClaimKind::Invariant => Some(format!(
                "{} is an invariant, which is claimed only of what a run reaches, so it takes no bindings; \
                 a run of a program checks it",
                claim.name
            )),
            Ok(claim) => (claim.is_none() && self.program_class().is_none()).then(|| self.no_machine()),
        }
    }

    /// A mistake for each of the file's own `harmless` items that names no mutant.
    pub fn idle_harmless(&self, catalogue: &Catalogue) -> Vec<Mistake> {
        let ids: Vec<_> = catalogue.mutants().map(|it| catalogue.id(it)).collect();
        let idle =
            self.definition.harmless().iter().filter(|it| it.2.file.index() == 0 && !ids.contains(&it.0));
        idle.map(|(id, _, place)| Mistake {
            place: *place,
            message: format!("`{id}` is no mutant of these rules"),
            help: Some(match closest(id, &ids) {
                Some(near) => format!("did you mean `{near}`?"),
                None => "the command `rules` lists them".to_owned(),
            }),
        })
        .collect()
    }

    /// What to tell someone who wants to run a program where there is no `machine` item.
    pub fn no_machine(&self) -> String {
        format!(
            "{} has no machine, and so no programs; --claim NAME tests a claim on a file of bindings",
            self.name
        )
    }

    /// Resets the solver, and checks a case on it. A program's `if` is checked only if `typed`.
    pub fn admit(
        &self,
        case: &Case,
        active: &Active,
        solver: &mut Solver,
        typed: bool,
        explain: bool,
    ) -> Judgment<Start> {
        if case.claim.is_none() && case.terms.is_empty() {
            return Err(Rejection::syntax(Span::NONE, "there is no program"));
        }
        solver.reset();
        solver.effort = if explain { Solver::PERSON } else { Solver::HUNT };
        let refusal = messages::Refusal { defined: self, active, case, explain };
        let values: Tms = case.terms.iter().map(|it| solver.heap.import(it)).collect();
        let code = active.code;
        let Some(claim) = case.claim else {
            let (Some(machine), Some(written)) = (&code.machine, &code.model.machine) else {
                return Err(Rejection::syntax(Span::NONE, self.no_machine()));
            };
            refusal.fit(solver, Class { sort: written.program_sort, subset: None }, 0, values[0])?;
            return match solver.start(machine, values[0], typed) {
                Ok(start) => Ok(Start::Configuration(start)),
                Err(Lack::Fails) => Err(refusal.program(solver, values[0])),
                Err(Lack::Undecided) => Err(refusal.undecided(solver)),
            };
        };
        let lacking = || {
            Rejection::unmet(Span::NONE).because(format!("these rules have no such claim `{}`", claim.name))
        };
        let at = code.model.claims.iter().position(|it| it.name == claim.name).ok_or_else(lacking)?;
        let (given, mut ordered) = (inputs(claim), Tms::new());
        for meta in inputs(&code.model.claims[at]) {
            let value = values[given.iter().position(|it| it.name == meta.name).ok_or_else(lacking)?];
            refusal.fit(solver, meta.class, meta.depth, value)?;
            ordered.push(value);
        }
        let base = solver.enter_claim(at, &ordered).ok_or_else(lacking)?;
        match solver.premises_hold(at, base) {
            Truth::Holds => {}
            Truth::Fails => return Err(refusal.premises(solver, at, base)),
            Truth::Undecided => return Err(refusal.undecided(solver)),
        }
        match code
            .machine
            .as_ref()
            .filter(|_| given.iter().any(|it| it.global.is_some()))
            .map(|it| solver.has_program(it))
        {
            Some(Truth::Fails) => {
                Err(Rejection::unmet(Span::NONE).because("no accepted program has these globals"))
            }
            Some(Truth::Undecided) => Err(refusal.undecided(solver)),
            Some(Truth::Holds) | None => Ok(Start::Instance(at, ordered)),
        }
    }
}

/// The metavariables that an instance of the claim lists.
pub fn inputs(claim: &Claim) -> Vec<&Meta> {
    claim.inputs.iter().map(|it| &claim.metas[it.index()]).collect()
}

fn rejection(error: SyntaxError) -> Rejection {
    let span = Span::new(error.start, error.end);
    match (error.limit, error.help) {
        (Some(limit), _) => Rejection::limit(limit, span),
        (None, Some(help)) => Rejection::syntax(span, format!("{}; {help}", error.message)),
        (None, None) => Rejection::syntax(span, error.message),
    }
}

/// A path that still leads to the file when the working folder is moved as a whole.
fn portable(path: &Path) -> String {
    let inside = std::env::current_dir().ok().and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()));
    inside.as_deref().unwrap_or(path).to_string_lossy().into_owned()
}

impl Calculus for Defined {
    type Program = Case;
    type Typing = Start;

    fn info(&self) -> Info {
        let mut info = Info::new(self.name, self.definition.name(), self.definition.title());
        let hash = self.declared.hash.clone();
        info.small_step = self.declared.small_step && self.only.is_none();
        info.fingerprint =
            Some(self.only.map_or(hash.clone(), |claim| format!("{hash}, claim {}", claim.name)));
        let (path, only) = (portable(&self.definition.files()[0].path), self.only.map(|it| it.name.clone()));
        info.provenance = Some(Provenance { path, hash, only });
        info
    }

    fn declare(&self, catalogue: &mut Catalogue) {
        self.declared.list(catalogue, self.only);
    }

    fn print(&self, case: &Case) -> String {
        match case.claim {
            Some(claim) => self.definition.print_bindings(&inputs(claim), &case.terms),
            None => case.terms.iter().map(|it| self.definition.print_wrapped(it, WIDTH)).collect(),
        }
    }

    fn parse(&self, source: &str) -> Option<Judgment<Case>> {
        Some(self.read(source))
    }

    fn check(&self, case: &Case, rules: &Rules) -> Judgment<Start> {
        let active =
            self.active(rules).map_err(|it| Rejection::undecided("the rules cannot run").because(it))?;
        with_solver(active.code, |solver| {
            solver.usage.clear();
            let start = self.admit(case, active, solver, true, rules.explaining());
            active.count(solver, rules);
            start.inspect(|_| _ = case.rules.set(active.code))
        })
    }

    fn claim_of(&self, case: &Case) -> Option<String> {
        case.claim.map(|it| it.name.clone())
    }

    fn whole(&self, rules: &Rules) -> Option<&'static dyn Any> {
        self.active(rules).ok().map(|it| it.code as &dyn Any)
    }
}
