//! Γ ⊢ s.

use soundstep_harness::Judgment;

use super::rules::{TSCond, TSExp, TSFor, TSPrint, TSSkip};
use super::{Checker, Environment};
use crate::relj::{Block, Expr, Loop, Stmt, Type, Types};

impl<E: Environment> Checker<'_, E> {
    /// P, Γ, σ ⊢ s, for a sequence: each statement is well typed, and so is its empty end.
    pub fn statements<'s>(&mut self, statements: impl IntoIterator<Item = &'s Stmt>) -> Judgment<()> {
        statements.into_iter().try_for_each(|statement| self.statement(statement))?;
        self.rules.apply(&TSSkip);
        Ok(())
    }

    /// Whether `statement`, in which the hole has the types `hole`, is well typed.
    pub fn plugged_statement(&mut self, statement: &Stmt, hole: Judgment<Types>) -> Judgment<()> {
        self.hole = hole;
        self.statement(statement)
    }

    fn statement(&mut self, statement: &Stmt) -> Judgment<()> {
        if self.rules.has_slip()
            && let Some(slipped) = self.slipped_statement(statement)
        {
            return slipped;
        }
        match statement {
            Stmt::Skip => self.statements([]),
            Stmt::Expr(e) => self.expression(e),
            Stmt::Print(e) => self.print(e),
            Stmt::If(condition, branches) => self.conditional(condition, branches),
            Stmt::For(set, each) => self.iteration(set, each),
        }
    }

    /// TSExp: the expression has some type.
    fn expression(&mut self, e: &Expr) -> Judgment<()> {
        self.rules.apply(&TSExp);
        let typed = self.types(e).map(drop);
        self.derive(&TSExp::expression, typed)
    }

    /// TSPrint.
    fn print(&mut self, e: &Expr) -> Judgment<()> {
        self.rules.apply(&TSPrint);
        let e = self.operand(e)?;
        self.printable(&TSPrint::printable, &e)
    }

    /// TSCond: the condition is a boolean, and both branches are well typed.
    fn conditional(&mut self, condition: &Expr, [s1, s2]: &[Block; 2]) -> Judgment<()> {
        self.rules.apply(&TSCond);
        let types = self.types(condition)?;
        self.expect(&TSCond::boolean, condition.span, &types, Type::Boolean)?;
        let first = self.statements(s1);
        self.derive(&TSCond::then_branch, first)?;
        let second = self.statements(s2);
        self.derive(&TSCond::else_branch, second)
    }

    /// TSFor: e : `set<n₁>`, n₁ ≤ n, x ∉ dom(Γ), and Γ[x ↦ n] ⊢ s.
    pub(super) fn iteration(&mut self, set: &Expr, each: &Loop) -> Judgment<()> {
        self.rules.apply(&TSFor);
        let n1 = self.elements(set)?;
        self.expect(&TSFor::element, set.span, &n1, Type::Named(each.element))?;
        self.loop_body(each)
    }

    /// Each n₁ with e : `set<n₁>`.
    pub(super) fn elements(&mut self, set: &Expr) -> Judgment<Types> {
        let types = self.types(set)?;
        self.find(&TSFor::set, set.span, &types, |t| t.element().map(Type::Named))
    }

    /// x ∉ dom(Γ), and Γ[x ↦ n] ⊢ s.
    pub(super) fn loop_body(&mut self, each: &Loop) -> Judgment<()> {
        let (x, n) = (each.variable, Type::Named(each.element));
        let detail = || format!("`{}` is already in scope", self.tables.printer().variable(x));
        self.rules.explained(&TSFor::fresh, each.span, self.lookup(x).is_none(), detail)?;
        let outer = self.bound.len();
        self.bound.push((x, n));
        let body = self.statements(&each.body);
        self.bound.truncate(outer);
        self.derive(&TSFor::body, body)
    }
}
