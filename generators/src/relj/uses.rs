//! Statements that use a value in every way that its type allows, so that a wrong one does harm.

use smallvec::SmallVec;
use soundstep_calculi::relj::{Block, Change, Expr, Kind, Label, Method, Stmt, Type, TypeName};
use soundstep_harness::Draw;

use super::bodies::{Builder, Need, Slot};
use super::pool::one_of;

impl Builder<'_, '_> {
    /// Makes an instance of `name` or of a subtype, and uses it at its own type and at a supertype.
    pub(super) fn tour_type(&mut self, name: TypeName, block: &mut Block) -> Option<()> {
        let heirs = self.model.all().map(|it| it.name).filter(|&it| it != name && self.model.below(it, name));
        let exact = one_of(self.input, heirs).filter(|_| self.input.chance(60)).unwrap_or(name);
        let (own, instance) = (Type::Named(name), self.build(exact, 3)?);
        let parent =
            self.model.get(name).map(|it| Type::Named(it.parent)).filter(|&it| self.model.is_valid(it));
        let above =
            parent.filter(|_| self.input.chance(70)).unwrap_or_else(|| self.model.wider(self.input, own));
        let first = self.define(own, instance, block)?;
        let second = self.define(above, Kind::Var(first.name).into(), block)?;
        for slot in if self.input.chance(50) { [first, second] } else { [second, first] } {
            self.tour(slot, block, 1);
        }
        Some(())
    }

    /// Uses most of what `slot` has, and `depth` levels of what that leads to.
    pub(super) fn tour(&mut self, slot: Slot, block: &mut Block, depth: usize) {
        let x = || Box::new(Expr::from(Kind::Var(slot.name)));
        let Type::Named(n) = slot.ty else {
            return self.use_value(*x(), slot.ty, block, depth);
        };
        let (model, rank) = (&self.model, self.scope.rank);
        let fields = model.fields().filter(|&(owner, _)| model.below(n, owner));
        let mut reads: SmallVec<[(Kind, Type); 8]> =
            fields.map(|(_, it)| (Kind::Dot(x(), it.name), it.ty)).collect();
        if let Some(ends) = model.get(n).and_then(|it| it.ends) {
            reads.push((Kind::From(x()), Type::Named(ends.source.name)));
            reads.push((Kind::To(x()), Type::Named(ends.target.name)));
        }
        let leaving = model.relationships().filter(|(_, ends)| depth > 0 && model.below(n, ends.source.name));
        let leaving: SmallVec<[_; 8]> = leaving.collect();
        for &(r, ends) in &leaving {
            reads.push((Kind::Dot(x(), Label(r.0)), Type::Set(ends.target.name)));
            reads.push((Kind::Instances(x(), r), Type::Set(r)));
        }
        let lowest = |it: &&Method| model.method(n, it.name).is_some_and(|lowest| std::ptr::eq(lowest, *it));
        let methods = model
            .methods()
            .map(|(_, it)| it)
            .filter(|it| it.name.0.0 < rank && model.is_valid(it.parameter.ty))
            .filter(lowest);
        let names: SmallVec<[_; 8]> = methods.map(|it| (it.name, it.parameter.ty, it.result)).collect();
        for (m, parameter, result) in names {
            reads.push((Kind::Call(x(), m, self.argument(m, parameter, 0)), result));
        }
        for (read, t) in reads {
            if !self.input.chance(25) {
                self.use_value(read.into(), t, block, depth);
            }
        }
        if let Some(&(r, ends)) = self.input.pick(&leaving) {
            let change = if self.input.chance(30) { Change::Remove } else { Change::Add };
            let target = self.expression(Type::Named(ends.target.name), Need::Sure, 0);
            block.push_back(Stmt::Expr(self.relate(change, r, x(), Box::new(target)).into()));
        }
    }

    fn use_value(&mut self, e: Expr, t: Type, block: &mut Block, depth: usize) {
        let statement = match (t, depth.checked_sub(1)) {
            (Type::Set(n), Some(inner)) if self.input.chance(50) => {
                self.each(n, e, |builder, member, body| builder.tour(member, body, inner))
            }
            _ => Some(self.consume(e, t)),
        };
        block.extend(statement);
    }
}
