//! What is left to run. The report's rules are big-step; here each simple statement is one step.

use soundstep_harness::Rules;

use super::rules::SSeq;
use super::syntax::{Form, Statement};

/// The sequences that the run is inside, outermost first.
pub struct Control<'p>(Vec<Frame<'p>>);

struct Frame<'p> {
    statements: &'p [Statement],
    next: usize,
}

impl<'p> Control<'p> {
    /// The start of a program.
    pub fn new(statements: &'p [Statement]) -> Self {
        Self(vec![Frame { statements, next: 0 }])
    }

    /// S-SEQ: takes the next statement that is not a block.
    pub fn advance(&mut self, rules: &Rules) -> Option<&'p Statement> {
        loop {
            let frame = self.0.last_mut()?;
            let Some(statement) = frame.statements.get(frame.next) else {
                self.0.pop();
                continue;
            };
            if frame.next > 0 {
                rules.apply(&SSeq);
            }
            frame.next += 1;
            match &statement.form {
                Form::Block(statements) => self.0.push(Frame { statements, next: 0 }),
                _ => return Some(statement),
            }
        }
    }

    /// Runs `statement` next.
    pub(super) fn enter(&mut self, statement: &'p Statement) {
        self.0.push(Frame { statements: std::slice::from_ref(statement), next: 0 });
    }

    /// Puts back the statement just taken.
    pub(super) fn repeat(&mut self) {
        if let Some(frame) = self.0.last_mut() {
            frame.next = frame.next.saturating_sub(1);
        }
    }

    /// The statements left in each sequence, innermost first.
    pub(super) fn pending(&self) -> impl Iterator<Item = &'p [Statement]> {
        self.0.iter().rev().map(|frame| &frame.statements[frame.next..]).filter(|rest| !rest.is_empty())
    }
}
