//! Evaluation contexts (figure 5), and a term that keeps its place in them.

use crate::relj::{Expr, Kind};

/// E\[e\], split at its redex. A step costs nothing for the context, which is OSContextE,
/// OSContextS and OSInBody.
#[derive(Debug, Clone)]
pub struct Term {
    /// E, outermost first: each is one node, with a hole where the next goes.
    frames: Vec<Expr>,
    /// e.
    focus: Expr,
    /// The order of evaluation, where a slip has changed it.
    pub(super) order: Option<Order>,
}

/// Picks the part of an expression that is evaluated next.
pub(super) type Order = fn(&mut Expr) -> Option<&mut Expr>;

/// The part of `e` that is evaluated next: its leftmost operand that is not yet a value.
#[inline]
pub(super) fn next_operand(e: &mut Expr) -> Option<&mut Expr> {
    let pending = |operand: &&mut Expr| operand.value().is_none();
    if !matches!(e.kind, Kind::Body(_)) {
        return e.operands_mut().find(pending);
    }
    let Kind::Body(body) = &mut e.kind else { return None };
    match body.statements.front_mut() {
        // { E return e; }, where E is `•; s`, `print •; s`, `if (•) …` or `for (n x : •) …`
        Some(statement) => statement.head_mut().filter(pending),
        // { return E; }
        None => Some(&mut body.result).filter(pending),
    }
}

impl Term {
    /// `e` in the empty context.
    pub(super) fn new(e: Expr, order: Option<Order>) -> Self {
        Self { frames: Vec::new(), focus: e, order }
    }

    /// The context, outermost frame first.
    #[inline]
    pub fn frames(&self) -> &[Expr] {
        &self.frames
    }

    /// What fills the context: the redex before a step, and its result after one. When a statement
    /// takes the step, it is the body that the statement is first in.
    #[inline]
    pub fn focus(&self) -> &Expr {
        &self.focus
    }

    /// The same, to be replaced.
    #[inline]
    pub fn focus_mut(&mut self) -> &mut Expr {
        &mut self.focus
    }

    /// Moves to the next redex. If the focus is still a value afterwards, it is the whole term.
    #[inline]
    pub fn refocus(&mut self) {
        match self.order {
            None => self.refocus_by(next_operand),
            Some(order) => self.refocus_by(order),
        }
    }

    #[inline]
    fn refocus_by(&mut self, next_operand: impl Fn(&mut Expr) -> Option<&mut Expr>) {
        if self.focus.value().is_some() {
            let Some(frame) = self.frames.pop() else { return };
            let value = std::mem::replace(&mut self.focus, frame);
            if let Some(hole) = next_operand(&mut self.focus) {
                *hole = value;
            }
        }
        while let Some(operand) = next_operand(&mut self.focus) {
            let inner = std::mem::replace(operand, Expr { kind: Kind::Hole, span: operand.span });
            self.frames.push(std::mem::replace(&mut self.focus, inner));
        }
    }
}
