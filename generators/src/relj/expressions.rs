//! Expressions of a wanted type.

use smallvec::SmallVec;
use soundstep_calculi::relj::{
    Change, Ends, Expr, Kind, Label, MethodName, Relj, Type, TypeName, Value, Var,
};
use soundstep_harness::Draw;

use super::bodies::{Builder, Need, Slot};
use super::model::blank;
use super::pool::{self, one_of};
use super::style::Form;

/// The type that an expression must be below. A statement takes any.
pub(super) type Want = Option<Type>;

impl Builder<'_, '_> {
    /// An expression with a type below `t`, about `height` high at most.
    pub(super) fn expression(&mut self, t: Type, need: Need, height: usize) -> Expr {
        if self.missteps() {
            return self.misfit(t, height);
        }
        let need = if need == Need::Sure && self.style.nulls > 0 && self.input.chance(self.style.nulls) {
            if self.input.chance(30) {
                return blank(t);
            }
            Need::Any
        } else {
            need
        };
        // Variables are few, so preferring them makes for aliases and for pairs that meet again.
        if height > 0 && self.input.chance(if t.named().is_some() { 35 } else { 70 }) {
            for _ in 0..4 {
                let form = self.input.weighted(&self.style.expressions);
                if let Some(kind) = form.and_then(|form| self.compound(form, Some(t), need, height - 1)) {
                    return kind.into();
                }
            }
        }
        self.leaf(t, need)
    }

    pub(super) fn operand(&mut self, t: Type, need: Need, height: usize) -> Box<Expr> {
        Box::new(self.expression(t, need, height))
    }

    /// An operand that is an instance of `n`.
    pub(super) fn object(&mut self, n: TypeName, height: usize) -> Box<Expr> {
        self.operand(Type::Named(n), Need::Sure, height)
    }

    /// What must not stand where a `t` is wanted.
    fn misfit(&mut self, t: Type, height: usize) -> Expr {
        let (slots, model) = (&self.scope.slots, &self.model);
        let kind = match self.input.below(16) {
            0..=4 => {
                let others = slots.iter().filter(|it| it.holds == Need::Sure && !model.fits(it.ty, t));
                one_of(self.input, others).map(|slot| Kind::Var(slot.name))
            }
            14 => pool::unused(self.input, |name| slots.iter().any(|it| it.name.name == name))
                .map(|name| Kind::Var(Var::source(name))),
            15 => {
                let relationships =
                    model.relationships().map(|(r, _)| r).filter(|&r| model.fits(Type::Named(r), t));
                one_of(self.input, relationships.chain([model.undeclared()])).map(Kind::New)
            }
            _ => None,
        };
        kind.map(Expr::from).unwrap_or_else(|| {
            let other = self.model.unlike(self.input, t);
            let exact = other.named().filter(|_| self.input.chance(60)).and_then(|n| self.build(n, 2));
            exact.unwrap_or_else(|| self.expression(other, Need::Sure, height.max(1)))
        })
    }

    fn leaf(&mut self, t: Type, need: Need) -> Expr {
        let fits = |slot: &&Slot| self.model.fits(slot.ty, t) && need.met_by(slot.holds, t);
        let variable = one_of(self.input, self.scope.slots.iter().filter(fits)).map(|slot| slot.name);
        if let Some(x) = variable.filter(|_| !self.input.chance(if t.named().is_some() { 10 } else { 35 })) {
            return Kind::Var(x).into();
        }
        match t {
            Type::Boolean => Value::Boolean(self.input.chance(50)).into(),
            Type::Int => Value::Int([0, 1, 1, 2, 3, 7, 0, i64::MAX][self.input.below(8)]).into(),
            Type::String => Value::string(["", "a", "b"][self.input.below(3)]).into(),
            Type::Named(n) if need == Need::Sure || self.input.chance(50) => {
                self.create(n, 2).unwrap_or(blank(t))
            }
            Type::Set(n) if need == Need::Sure && self.version == Relj::Extended => {
                Kind::Plus(Box::new(Kind::Empty.into()), self.object(n, 0)).into()
            }
            Type::Named(_) | Type::Set(_) => blank(t),
        }
    }

    /// A new instance of something below `n`.
    pub(super) fn create(&mut self, n: TypeName, height: usize) -> Option<Expr> {
        let classes_only = n == TypeName::OBJECT && (height < 2 || self.input.chance(80));
        let below = self
            .model
            .all()
            .filter(|it| self.model.below(it.name, n) && !(classes_only && it.ends.is_some()));
        let name = one_of(self.input, below.map(|it| it.name).filter(|&it| self.model.is_buildable(it)))?;
        self.build(name, height)
    }

    /// An instance of exactly `n`. Instances lie between instances to a `height` of a few at most.
    pub(super) fn build(&mut self, n: TypeName, height: usize) -> Option<Expr> {
        let Some(ends) = self.model.all().filter(|it| it.name == n).last()?.ends else {
            return Some(Kind::New(n).into());
        };
        let mut end = |n: TypeName| {
            let sure = |slot: &&Slot| slot.holds == Need::Sure && self.model.fits(slot.ty, Type::Named(n));
            match one_of(self.input, self.scope.slots.iter().filter(sure)) {
                Some(slot) => Some(Box::new(Kind::Var(slot.name).into())),
                None => self.create(n, height.checked_sub(1)?).map(Box::new),
            }
        };
        let (from, to) = (end(ends.source.name)?, end(ends.target.name)?);
        Some(self.relate(Change::Add, n, from, to).into())
    }

    /// `r.add(from, to)` or `r.rem(from, to)`, as this version spells it.
    pub(super) fn relate(&self, change: Change, r: TypeName, from: Box<Expr>, to: Box<Expr>) -> Kind {
        match self.version {
            Relj::Extended => Kind::Relate(change, r, from, to),
            Relj::Fool => Kind::DotChange(change, from, Label(r.0), to),
        }
    }

    /// An expression of this form, if the program has the means for one.
    pub(super) fn compound(&mut self, form: Form, want: Want, need: Need, height: usize) -> Option<Kind> {
        match form {
            Form::Assign => self.assign(want, need, height),
            Form::Write => {
                let fields =
                    self.model.fields().filter_map(|(n, it)| Some((n, it.name, self.lower(it.ty, want)?)));
                let (owner, f, t) = one_of(self.input, fields.collect::<SmallVec<[_; 16]>>().into_iter())?;
                let need = Need::sure_if(need == Need::Sure || self.input.chance(60));
                Some(Kind::FieldAssign(self.object(owner, height), f, self.operand(t, need, height)))
            }
            Form::Read => {
                let fits = |t| want.is_none_or(|want| self.model.fits(t, want)) && need.met_by(Need::Any, t);
                let (owner, field) = one_of(self.input, self.model.fields().filter(|(_, it)| fits(it.ty)))?;
                Some(Kind::Dot(self.object(owner, height), field.name))
            }
            Form::Call => self.call(want, need, height),
            Form::New => {
                let fits = |n| want.is_none_or(|want| self.model.fits(Type::Named(n), want));
                let classes = self.model.all().filter(|it| it.ends.is_none() && fits(it.name));
                Some(Kind::New(one_of(self.input, classes)?.name))
            }
            Form::Add => self.change(Change::Add, want, height),
            Form::Remove if need == Need::Any || self.version == Relj::Fool => {
                self.change(Change::Remove, want, height)
            }
            Form::Follow if self.input.chance(50) => {
                let (r, ends) = self.relationship(want, |_, ends| Type::Set(ends.target.name))?;
                Some(Kind::Dot(self.object(ends.source.name, height), Label(r.0)))
            }
            Form::Follow => {
                let (r, ends) = self.relationship(want, |r, _| Type::Set(r))?;
                Some(Kind::Instances(self.object(ends.source.name, height), r))
            }
            Form::End if self.input.chance(50) => {
                let (r, _) = self.relationship(want, |_, ends| Type::Named(ends.source.name))?;
                Some(Kind::From(self.object(r, height)))
            }
            Form::End => {
                let (r, _) = self.relationship(want, |_, ends| Type::Named(ends.target.name))?;
                Some(Kind::To(self.object(r, height)))
            }
            Form::Operator => self.operator(want, need, height),
            Form::Remove | Form::Print | Form::If | Form::Guard | Form::For | Form::Tour => None,
        }
    }

    /// The lower of `t` and the wanted type, if one is below the other.
    fn lower(&self, t: Type, want: Want) -> Option<Type> {
        let Some(want) = want else { return Some(t) };
        [(t, want), (want, t)].into_iter().find(|&(low, high)| self.model.fits(low, high)).map(|(low, _)| low)
    }

    /// A relationship for which `result` is below the wanted type. `Relation` is taken less often.
    fn relationship(
        &mut self,
        want: Want,
        result: impl Fn(TypeName, Ends) -> Type,
    ) -> Option<(TypeName, Ends)> {
        let skip = usize::from(self.style.relationships > 0 && self.input.chance(75));
        let fits =
            |&(r, ends): &(TypeName, Ends)| want.is_none_or(|want| self.model.fits(result(r, ends), want));
        one_of(self.input, self.model.relationships().skip(skip).filter(fits))
    }

    fn assign(&mut self, want: Want, need: Need, height: usize) -> Option<Kind> {
        if self.scope.place.is_some() && self.missteps() {
            let t = self.lower(self.scope.slots.first()?.ty, want)?;
            let value = self.create(t.named()?, 2)?;
            return Some(Kind::Assign(Var::THIS, Box::new(value)));
        }
        let slots = self.scope.slots.iter().filter(|slot| slot.writable);
        let slots: SmallVec<[_; 16]> = slots.filter_map(|it| Some((*it, self.lower(it.ty, want)?))).collect();
        let (slot, t) = *self.input.pick(&slots)?;
        let need = Need::sure_if(need == Need::Sure || slot.holds == Need::Sure || self.input.chance(30));
        Some(Kind::Assign(slot.name, self.operand(t, need, height)))
    }

    fn call(&mut self, want: Want, need: Need, height: usize) -> Option<Kind> {
        let model = &self.model;
        let callable = model.methods().filter(|(_, method)| {
            let offered = Need::sure_if(model.habits[method.name.0.index()].sure_result);
            method.name.0.0 < self.scope.rank
                && model.is_valid(method.parameter.ty)
                && want.is_none_or(|want| model.fits(method.result, want) && need.met_by(offered, want))
        });
        let (owner, m, t) =
            one_of(self.input, callable.map(|(owner, it)| (owner, it.name, it.parameter.ty)))?;
        Some(Kind::Call(self.object(owner, height), m, self.argument(m, t, height)))
    }

    pub(super) fn argument(&mut self, m: MethodName, t: Type, height: usize) -> Box<Expr> {
        match self.model.habits[m.0.index()] {
            habits if habits.counts_down && t == Type::Int => {
                Box::new(Value::Int(self.input.below(5) as i64).into())
            }
            habits => self.operand(t, Need::sure_if(habits.sure_argument), height),
        }
    }

    fn change(&mut self, change: Change, want: Want, height: usize) -> Option<Kind> {
        let gives_target = self.version == Relj::Fool && change == Change::Remove;
        let (r, ends) =
            self.relationship(want, |r, ends| Type::Named(if gives_target { ends.target.name } else { r }))?;
        let (from, to) = (self.object(ends.source.name, height), self.object(ends.target.name, height));
        Some(self.relate(change, r, from, to))
    }

    fn operator(&mut self, want: Want, need: Need, height: usize) -> Option<Kind> {
        let plus = self.input.chance(60);
        let plus_or_minus = if plus { Kind::Plus } else { Kind::Minus };
        match (want, self.version) {
            (Some(Type::Boolean), _) => {
                let t = self.model.any_type(self.input);
                let other = self.model.wider(self.input, t);
                Some(Kind::Equal(self.operand(t, Need::Any, height), self.operand(other, Need::Any, height)))
            }
            (Some(t @ Type::Int), _) => {
                Some(plus_or_minus(self.operand(t, need, height), self.operand(t, need, height)))
            }
            (Some(t @ Type::String), _) => {
                // Never a variable on the right, or a loop could double the string.
                let right = [Type::Int, Type::Boolean, Type::String][self.input.below(3)];
                let left = self.operand(t, need, height);
                let right = if right == t {
                    Box::new(Value::string("c").into())
                } else {
                    self.operand(right, need, height)
                };
                Some(Kind::Plus(left, right))
            }
            (Some(t @ Type::Set(n)), Relj::Extended) => {
                Some(plus_or_minus(self.operand(t, need, height), self.object(n, height)))
            }
            (None | Some(Type::Named(_)), Relj::Fool) => {
                self.set_change(if plus { Change::Add } else { Change::Remove }, want, height)
            }
            _ => None,
        }
    }

    /// The FOOL version's `x += e` and `e.f += e`, or the same with `-=`.
    fn set_change(&mut self, change: Change, want: Want, height: usize) -> Option<Kind> {
        let (on_field, wrongly) = (self.input.chance(50), self.missteps());
        let member = |t: Type| match t.element() {
            Some(n) if !wrongly => self.lower(Type::Named(n), want),
            None if wrongly => self.lower(Type::Named(t.named().unwrap_or(TypeName::OBJECT)), want),
            _ => None,
        };
        if on_field {
            let fields: Vec<_> =
                self.model.fields().filter_map(|(n, it)| Some((n, it.name, member(it.ty)?))).collect();
            let (owner, f, t) = *self.input.pick(&fields)?;
            return Some(Kind::DotChange(
                change,
                self.object(owner, height),
                f,
                self.operand(t, Need::Sure, height),
            ));
        }
        let slots: Vec<_> =
            self.scope.slots.iter().filter_map(|it| Some((it.name, member(it.ty)?))).collect();
        let (x, t) = *self.input.pick(&slots)?;
        Some(Kind::VarChange(change, x, self.operand(t, Need::Sure, height)))
    }
}
