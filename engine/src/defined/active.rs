//! The rules that are in force, compiled, and this thread's solver for them.

use std::cell::RefCell;
use std::sync::{Arc, PoisonError};

use soundstep_harness::{Premise, Property, Rule, Rules};
use soundstep_notation::model::Model;

use super::Defined;
use super::items::{Change, Declared, PLAIN_STEP, SAFETY};
use crate::code::{Code, RuleId};
use crate::heap::deeper;
use crate::solve::Solver;

/// How many sets of rules a thread keeps a solver for. Shrinking goes back and forth between a few.
const KEPT: usize = 4;

thread_local! {
    static SOLVERS: RefCell<Vec<Solver>> = const { RefCell::new(Vec::new()) };
}

/// Lends this thread's solver for the code, as its last user left it.
pub fn with_solver<R>(code: &'static Code, work: impl FnOnce(&mut Solver) -> R) -> R {
    let kept = SOLVERS.with_borrow_mut(|all| {
        all.iter().position(|it| std::ptr::eq(it.code, code)).map(|at| all.remove(at))
    });
    let mut solver = kept.unwrap_or_else(|| Solver::new(code));
    let result = deeper(|| work(&mut solver));
    SOLVERS.with_borrow_mut(|all| {
        all.insert(0, solver);
        all.truncate(KEPT);
    });
    result
}

/// Compiled rules, with the harness's name for each part.
#[derive(Debug)]
pub struct Active {
    /// What runs.
    pub code: &'static Code,
    /// By claim.
    pub properties: Vec<Option<&'static Property>>,
    /// What a stuck run breaks.
    pub safety: Option<&'static Property>,
    /// What takes a step that no rule does, as where the `step` line calls a function.
    pub plain_step: Option<&'static Rule>,
    rules: Vec<Option<&'static Rule>>,
    pub(super) premises: Vec<Option<&'static Premise>>,
}

impl Active {
    pub(super) fn new(declared: &Declared, code: &'static Code) -> &'static Self {
        let property = |name: &str| declared.properties.iter().find(|it| it.0 == name).map(|it| it.1);
        let (mut rules, mut premises) = (Vec::new(), Vec::new());
        for id in (0..code.rules.len() as u32).map(RuleId) {
            let rule = declared.rules.iter().find(|it| it.0 == code.rule(id).name).map(|it| it.1);
            let listed = rule.map_or(&[][..], Rule::premises);
            premises.extend(
                code.rule(id)
                    .premises
                    .iter()
                    .map(|it| listed.iter().copied().find(|known| known.named().id() == it.label)),
            );
            rules.push(rule);
        }
        let properties = code.model.claims.iter().map(|it| property(&it.name)).collect();
        let plain_step = declared.rules.iter().find(|it| it.0 == PLAIN_STEP).map(|it| it.1);
        Box::leak(Box::new(Self { code, properties, safety: property(SAFETY), plain_step, rules, premises }))
    }

    /// The harness's name for a rule.
    pub fn rule(&self, id: RuleId) -> Option<&'static Rule> {
        self.rules[id.0 as usize]
    }

    /// Moves the solver's counts into the coverage.
    pub fn count(&self, solver: &mut Solver, rules: &Rules) {
        for (at, count) in solver.usage.applied.iter().enumerate().filter(|it| *it.1 > 0) {
            self.rules[at].into_iter().for_each(|rule| rules.count(rule, u64::from(*count), 0));
            let first = self.code.rules[at].premises.0 as usize;
            let premises = &self.premises[first..first + self.code.rule(RuleId(at as u32)).premises.len()];
            premises.iter().flatten().for_each(|&premise| rules.count(premise, u64::from(*count), 0));
        }
        for (count, premise) in solver.usage.failed.iter().zip(&self.premises).filter(|it| *it.0 > 0) {
            premise.iter().for_each(|&premise| rules.count(premise, 0, u64::from(*count)));
        }
        solver.usage.clear();
    }
}

impl Defined {
    /// The rules with the switches that are on.
    pub fn active(&self, rules: &Rules) -> Result<&'static Active, String> {
        let switches = &self.declared.switches;
        let on: Vec<usize> = (0..switches.len()).filter(|&at| rules.is_on(switches[at].0)).collect();
        let mut compiled = self.declared.compiled.lock().unwrap_or_else(PoisonError::into_inner);
        let compile = |on: &Vec<usize>| {
            let changes = || on.iter().map(|&at| &switches[at].1);
            let written: Vec<_> = changes()
                .filter_map(|it| if let Change::Written(at) = it { Some(*at) } else { None })
                .collect();
            let mut model: Arc<Model> = self.definition.model(&written).map_err(|it| it.to_string())?;
            for change in changes() {
                if let Change::Derived(mutation) = change {
                    mutation.apply(self.definition, Arc::make_mut(&mut model));
                }
            }
            Ok(Active::new(self.declared, Code::compile(model)?))
        };
        compiled.entry(on).or_insert_with_key(compile).clone()
    }
}
