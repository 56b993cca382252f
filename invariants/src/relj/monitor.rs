//! Checks each step of a run, in either form.

use soundstep_calculi::relj::reduction::{Config, Effect};
use soundstep_calculi::relj::typing::Checker;
use soundstep_calculi::relj::{Kind, Types, World};
use soundstep_harness::{Checks, Judgment, Violation};

use super::full::{self, Snapshot};
use super::incremental::Ledger;
use super::properties::OF_A_STEP;

/// Checks Theorem 41 and the invariants. Show it the configuration [`before`](Self::before) and
/// [`after`](Self::after) each step.
#[derive(Debug)]
pub struct Monitor<'a> {
    world: World<'a>,
    /// Only the incremental form has one.
    ledger: Option<Ledger>,
    redex: Redex,
}

/// What must be remembered of a redex, which its step destroys.
#[derive(Debug)]
enum Redex {
    /// An expression with these types.
    Expression(Judgment<Types>),
    /// The first statement of a body, with this many after it.
    Statement { rest: usize },
}

impl<'a> Monitor<'a> {
    /// Checks the first configuration in full.
    pub fn start(world: World<'a>, config: &Config, checks: Checks) -> Result<Self, Violation> {
        OF_A_STEP.iter().for_each(|property| world.rules.tested(property));
        let (stores, none) = (&config.stores, Types::default());
        let ledger = Ledger::new(world, stores);
        let now = ledger.environment(stores);
        if !stores.heap.is_empty() {
            full::check_stores(world, &Snapshot::of(stores), stores, &now)?;
        }
        full::check_types(world, "the program", &none, full::term_types(world, &now, &config.term))?;
        let ledger = (checks == Checks::Incremental).then_some(ledger);
        Ok(Self { world, ledger, redex: Redex::Expression(Ok(none)) })
    }

    /// Notes the redex on which the term is focused.
    #[inline]
    pub fn before(&mut self, config: &Config) {
        let (world, focus) = (self.world, config.term.focus());
        self.redex = match (&focus.kind, &self.ledger) {
            (Kind::Body(body), _) if !body.statements.is_empty() => {
                Redex::Statement { rest: body.statements.len() - 1 }
            }
            (_, Some(ledger)) if !ledger.is_spoilt() => {
                Redex::Expression(Checker::new(world, &ledger.environment(&config.stores)).types(focus))
            }
            _ => Redex::Expression(Checker::new(world, &Snapshot::of(&config.stores)).types(focus)),
        };
    }

    /// Checks the step's result, whose stores have not been settled.
    #[inline]
    pub fn after(&mut self, config: &Config, effect: Effect) -> Result<(), Violation> {
        if self.vouches(config, effect) { Ok(()) } else { self.in_full(config, effect) }
    }

    #[inline]
    fn vouches(&mut self, Config { stores, term, .. }: &Config, effect: Effect) -> bool {
        let (world, Some(ledger)) = (self.world, &mut self.ledger) else { return false };
        let holds = ledger.vouches_for_stores(world, stores)
            && match (&self.redex, &term.focus().kind) {
                _ if matches!(effect, Effect::Error(_)) => true,
                (Redex::Expression(Ok(old)), _) => ledger.vouches_for_term(world, stores, term, old),
                (Redex::Statement { rest }, Kind::Body(body)) => {
                    let new = body.statements.iter().take(body.statements.len().saturating_sub(*rest));
                    Checker::new(world, &ledger.environment(stores)).statements(new).is_ok()
                }
                _ => false,
            };
        ledger.leave(term);
        holds && !ledger.is_spoilt()
    }

    /// The full check of a step's result. It changes nothing, so it can try each of two overlapping rules.
    #[cold]
    pub(super) fn in_full(&self, config: &Config, effect: Effect) -> Result<(), Violation> {
        let Config { stores, term, .. } = config;
        let (world, before, now) = (self.world, Snapshot::before(stores), Snapshot::of(stores));
        full::check_stores(world, &before, stores, &now)?;
        if let Effect::Error(_) = effect {
            return Ok(());
        }
        let focus = match (&self.redex, &term.focus().kind) {
            (Redex::Expression(types), _) => types.clone(),
            (Redex::Statement { .. }, Kind::Body(body)) => Checker::new(world, &before).types(&body.result),
            (Redex::Statement { .. }, _) => Ok(Types::default()),
        };
        // The last check typed this term, so there is no failure here to lose.
        let types = full::in_context(world, &before, term.frames(), focus).unwrap_or_default();
        full::check_types(world, "the program", &types, full::term_types(world, &now, term))?;
        // The redex alone is a well-typed configuration too, and no context forgives its mistakes.
        match &self.redex {
            Redex::Expression(Ok(old)) => {
                full::check_types(world, "the redex", old, Checker::new(world, &now).types(term.focus()))
            }
            _ => Ok(()),
        }
    }
}
