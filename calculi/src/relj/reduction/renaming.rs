//! e[x′/x] and s[x′/x].

use std::cell::Cell;

use smallvec::SmallVec;

use crate::relj::{Block, Expr, Kind, Loop, Stmt, Var};

/// A substitution of variables for variables, all at once. It stops at a loop that binds the variable.
#[derive(Debug, Default)]
pub struct Renaming {
    /// (x, x′), in order of x.
    pairs: SmallVec<[(Var, Var); 8]>,
    nodes: Cell<usize>,
}

impl Renaming {
    /// [x′/x] for each (x, x′). Of two pairs for one variable, the first applies.
    pub fn new(pairs: impl IntoIterator<Item = (Var, Var)>) -> Self {
        let mut pairs: SmallVec<[_; 8]> = pairs.into_iter().collect();
        pairs.sort_by_key(|&(x, _)| x);
        pairs.dedup_by_key(|&mut (x, _)| x);
        Self { pairs, nodes: Cell::new(0) }
    }

    /// How many nodes it has copied.
    pub(super) fn nodes(&self) -> usize {
        self.nodes.get()
    }

    fn place(&self, x: Var) -> Option<usize> {
        self.pairs.binary_search_by_key(&x, |&(x, _)| x).ok()
    }

    fn variable(&self, x: Var) -> Var {
        self.place(x).map_or(x, |at| self.pairs[at].1)
    }

    /// e[x′/x].
    pub fn expression(&self, e: &Expr) -> Expr {
        self.nodes.set(self.nodes.get() + 1);
        let go = |e: &Expr| Box::new(self.expression(e));
        let kind = match &e.kind {
            Kind::Var(x) => Kind::Var(self.variable(*x)),
            Kind::Assign(x, e) => Kind::Assign(self.variable(*x), go(e)),
            Kind::VarChange(change, x, e) => Kind::VarChange(*change, self.variable(*x), go(e)),
            Kind::Value(_) | Kind::Empty | Kind::New(_) | Kind::Hole => e.kind.clone(),
            Kind::Dot(e, label) => Kind::Dot(go(e), *label),
            Kind::Instances(e, r) => Kind::Instances(go(e), *r),
            Kind::From(e) => Kind::From(go(e)),
            Kind::To(e) => Kind::To(go(e)),
            Kind::Equal(e1, e2) => Kind::Equal(go(e1), go(e2)),
            Kind::Plus(e1, e2) => Kind::Plus(go(e1), go(e2)),
            Kind::Minus(e1, e2) => Kind::Minus(go(e1), go(e2)),
            Kind::FieldAssign(e1, f, e2) => Kind::FieldAssign(go(e1), *f, go(e2)),
            Kind::Relate(change, r, e1, e2) => Kind::Relate(*change, *r, go(e1), go(e2)),
            Kind::Call(e1, m, e2) => Kind::Call(go(e1), *m, go(e2)),
            Kind::DotChange(change, e1, label, e2) => Kind::DotChange(*change, go(e1), *label, go(e2)),
            Kind::Body(body) => {
                let (statements, result) = (self.block(&body.statements), self.expression(&body.result));
                Kind::Body(Box::new(crate::relj::Body { statements, result }))
            }
        };
        Expr { kind, span: e.span }
    }

    /// s[x′/x].
    pub fn block(&self, block: &Block) -> Block {
        self.nodes.set(self.nodes.get() + block.len());
        block.iter().map(|statement| self.statement(statement)).collect()
    }

    fn statement(&self, statement: &Stmt) -> Stmt {
        match statement {
            Stmt::Skip => Stmt::Skip,
            Stmt::Expr(e) => Stmt::Expr(self.expression(e)),
            Stmt::Print(e) => Stmt::Print(self.expression(e)),
            Stmt::If(e, branches) => {
                Stmt::If(self.expression(e), Box::new(branches.each_ref().map(|s| self.block(s))))
            }
            Stmt::For(e, each) => {
                let body = match self.place(each.variable) {
                    None => self.block(&each.body),
                    Some(_) => Self::new(self.pairs.iter().copied().filter(|&(x, _)| x != each.variable))
                        .block(&each.body),
                };
                Stmt::For(self.expression(e), Box::new(Loop { body, ..**each }))
            }
        }
    }
}
