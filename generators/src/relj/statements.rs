//! Statements.

use soundstep_calculi::relj::{Block, Expr, Kind, Loop, Relj, Stmt, Type, TypeName, Value, Var};
use soundstep_harness::{Draw, Span};

use super::bodies::{Builder, Need, Slot};
use super::model::blank;
use super::pool::{self, one_of};
use super::style::Form;

impl Builder<'_, '_> {
    /// Adds a statement, with blocks `nesting` deep at most.
    pub(super) fn statement(&mut self, block: &mut Block, nesting: usize) {
        for _ in 0..3 {
            let form = self.input.weighted(&self.style.forms).unwrap_or(Form::New);
            if self.statement_of(form, block, nesting).is_some() {
                return;
            }
        }
    }

    /// Adds a statement of this form, if the program has the means for one.
    pub(super) fn statement_of(&mut self, form: Form, block: &mut Block, nesting: usize) -> Option<()> {
        let height = self.style.height;
        let statement = match form {
            Form::Print => {
                let t = [Type::Int, Type::Boolean, Type::String][self.input.below(3)];
                Stmt::Print(self.expression(t, Need::Any, height))
            }
            Form::If => {
                let inner = nesting.checked_sub(1)?;
                let condition = self.expression(Type::Boolean, Need::Any, height);
                Stmt::If(condition, Box::new([self.block(inner), self.block(inner)]))
            }
            Form::Guard => self.guard(nesting.checked_sub(1)?)?,
            Form::For => {
                let (inner, n) = (nesting.checked_sub(1)?, self.model.any_name(self.input));
                let follows = self
                    .input
                    .chance(60)
                    .then(|| self.compound(Form::Follow, Some(Type::Set(n)), Need::Sure, 0));
                let set = follows
                    .flatten()
                    .map_or_else(|| self.expression(Type::Set(n), Need::Sure, height), Expr::from);
                self.each(n, set, |builder, _, body| body.append(&mut builder.block(inner)))?
            }
            Form::Tour if nesting > 1 => {
                let slot = *one_of(self.input, self.scope.slots.iter().filter(|it| it.holds == Need::Sure))?;
                self.tour(slot, block, 1);
                return Some(());
            }
            Form::Assign | Form::Operator
                if self.input.chance(if form == Form::Assign { 40 } else { 50 }) =>
            {
                let t = self.model.any_type(self.input);
                let value = self.expression(t, Need::Any, height);
                self.consume(value, t)
            }
            Form::New if self.version == Relj::Fool && self.input.chance(30) => Stmt::Skip,
            _ => Stmt::Expr(self.compound(form, None, Need::Any, height - 1)?.into()),
        };
        block.push_back(statement);
        Some(())
    }

    fn block(&mut self, nesting: usize) -> Block {
        let mut block = Block::new();
        (0..self.input.between(1, 3)).for_each(|_| self.statement(&mut block, nesting));
        block
    }

    /// `if (x == null) {} else {…}`, in which x is sure.
    fn guard(&mut self, nesting: usize) -> Option<Stmt> {
        let slots = self.scope.slots.iter().enumerate();
        let (at, slot) =
            one_of(self.input, slots.filter(|(_, it)| it.holds == Need::Any && it.ty.named().is_some()))?;
        let test = Kind::Equal(Box::new(Kind::Var(slot.name).into()), Box::new(Value::Null.into()));
        self.scope.slots[at].holds = Need::Sure;
        let guarded = self.block(nesting);
        self.scope.slots[at].holds = Need::Any;
        Some(Stmt::If(test.into(), Box::new([Block::new(), guarded])))
    }

    /// `for (n x : set) {…}`, with a body that `fill` adds.
    pub(super) fn each(
        &mut self,
        n: TypeName,
        set: Expr,
        fill: impl FnOnce(&mut Self, Slot, &mut Block),
    ) -> Option<Stmt> {
        let shadows = self.missteps();
        let in_scope = |name| self.scope.slots.iter().any(|slot| slot.name.name == name);
        let name = pool::unused(self.input, |name| in_scope(name) != shadows)?;
        let slot = Slot { name: Var::source(name), ty: Type::Named(n), holds: Need::Sure, writable: true };
        let (at, mut body) = (self.scope.slots.len(), Block::new());
        self.scope.looped |= 1 << name.0;
        self.scope.slots.push(slot);
        fill(self, slot, &mut body);
        self.scope.slots.remove(at);
        Some(Stmt::For(set, Box::new(Loop { element: n, variable: slot.name, span: Span::NONE, body })))
    }

    /// A statement that evaluates `e`, and if it can keeps the value in a variable of type `t`.
    pub(super) fn consume(&mut self, e: Expr, t: Type) -> Stmt {
        let takes = |slot: &&Slot| slot.writable && slot.ty == t && slot.holds.met_by(Need::Any, t);
        match self.scope.slots.iter().find(takes).copied().or_else(|| self.declare(t, Need::Any)) {
            Some(slot) => Stmt::Expr(Kind::Assign(slot.name, Box::new(e)).into()),
            None => Stmt::Print(Kind::Equal(Box::new(e), Box::new(blank(t))).into()),
        }
    }
}
