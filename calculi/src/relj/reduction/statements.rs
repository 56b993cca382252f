//! The rules that reduce the first statement of a sequence.

use soundstep_harness::Run;

use super::Blocked::{self, Stuck};
use super::rules::{OSCondF, OSCondT, OSFor1, OSPrint, OSSeq1, OSStat};
use super::{Effect, Step, Stepper};
use crate::relj::{Block, Expr, Relj, Stmt, Value};

/// What is left of a statement that is done. The FOOL version leaves `;`, for OSSeq1 to drop.
fn done(version: Relj) -> Block {
    if version == Relj::Fool { Block::from([Stmt::Skip]) } else { Block::new() }
}

impl Stepper<'_> {
    /// Replaces the first of `statements`. The rest is the rules' continuation, which none of them reads.
    #[inline]
    pub(super) fn statement(&mut self, statements: &mut Block, run: &mut Run<'_>) -> Result<Step, Blocked> {
        let version = self.world.tables.version();
        let first = statements.front_mut().ok_or(Stuck)?;
        let value = first.head().and_then(Expr::value).cloned();
        let mut printed = None;
        let (rule, replacement) = match (first, value) {
            (Stmt::Skip, _) => (&OSSeq1, Block::new()),
            (Stmt::Expr(_), Some(_)) => (&OSStat, done(version)),
            (Stmt::Print(_), Some(value @ (Value::Boolean(_) | Value::Int(_) | Value::String(_)))) => {
                printed = Some(value);
                (&OSPrint, done(version))
            }
            (Stmt::If(_, branches), Some(Value::Boolean(true))) => {
                (&OSCondT, std::mem::take(&mut branches[0]))
            }
            (Stmt::If(_, branches), Some(Value::Boolean(false))) => {
                (&OSCondF, std::mem::take(&mut branches[1]))
            }
            (Stmt::For(..), Some(Value::Set(set))) if set.is_empty() => (&OSFor1, done(version)),
            (Stmt::For(_, each), Some(Value::Set(set))) => {
                let (element, binding) = self.next_turn(each, &set, run).ok_or(Stuck)?;
                return self.unfold(statements, binding, set.without(element));
            }
            _ => return Err(Stuck),
        };
        statements.pop_front();
        replacement.into_iter().rev().for_each(|statement| statements.push_front(statement));
        Ok(Step { rule, effect: Effect::Statement, printed })
    }
}
