//! The slips of the big-step rules.

use crate::mungo::semantics::big_step::{Conclusion, Evaluator};
use crate::mungo::semantics::rules::{FirstValue, NoWriteBack};
use crate::mungo::semantics::{Frame, Halt, World};
use crate::mungo::syntax::{Expr, Kind, Operand};

impl<'t, W: World> Evaluator<'t, '_, W> {
    /// The conclusion for `expr`, if the planted slip is in its rule.
    #[cold]
    pub(in crate::mungo::semantics) fn slipped(
        &mut self,
        frame: &mut Frame<'t>,
        expr: &Expr,
    ) -> Result<Option<Conclusion>, Halt> {
        match expr.kind() {
            Kind::Seq(first, rest) if self.runtime.rules.slipped(&FirstValue) => {
                let value = self.premise(frame, first)?;
                self.premise(frame, rest).map(|_| Some(Conclusion::Value(value)))
            }
            _ => Ok(None),
        }
    }

    /// The arguments that a call writes back to, if they are not its own.
    pub(in crate::mungo::semantics) fn slipped_arguments(&self) -> Option<&'static [Operand]> {
        self.runtime.rules.slipped(&NoWriteBack).then_some(&[])
    }
}
