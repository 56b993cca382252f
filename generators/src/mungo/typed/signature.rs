//! Parameters, and signatures as they are written.

use soundstep_calculi::mungo::constant::Base;
use soundstep_calculi::mungo::syntax::{Param, Slot, TypeExpr};
use soundstep_calculi::mungo::usage::disjoint;
use soundstep_harness::Draw;

use super::protocol::{Point, Role, State};
use super::{Builder, Interface, Lapse, Name, Object, Parameter, Sort, Type};
use crate::mungo::names;

impl Builder<'_, '_> {
    /// Random parameters, which it also binds.
    pub(super) fn parameters(&mut self, branch: Point, role: Role) -> Vec<Parameter> {
        let mut params = Vec::new();
        let mut idle = None;
        if let Role::Borrows(side) = role {
            if self.input.chance(50) {
                params.push(Parameter { before: Type::Base(self.base()), after: None, source: State::End });
            }
            let (name, class, state) =
                (Name(params.len()), self.own_class(), self.protocol(self.own_class()).state(side));
            // The methods of a part that overlaps this one are yet to be made, so the body leaves it alone.
            idle = (side == branch || side == Point(0)).then_some(name);
            let before = Type::Object(Object { class, state: state.clone() });
            params.push(Parameter { before, after: Some(state), source: State::End });
            self.sides.push(name);
        }
        let count = self
            .input
            .weighted(&[(0, if self.classes.len() > 1 { 3 } else { 8 }), (1, 3), (2, 3)])
            .unwrap_or(0);
        while params.len() < count {
            let Some(class) = self.input.chance(70).then(|| self.earlier_class()).flatten() else {
                params.push(Parameter { before: Type::Base(self.base()), after: None, source: State::End });
                continue;
            };
            let source = self.protocol(class).wander(self.input);
            let mut parts = source.parts();
            // Often both parameters are parts of one object.
            while params.len() < count && !parts.is_empty() {
                let (path, part) = parts.remove(self.input.below(parts.len()));
                self.sides.extend((!path.is_empty()).then_some(Name(params.len())));
                let before = Type::Object(Object { class, state: part.clone() });
                params.push(Parameter { before, after: None, source: source.clone() });
                if self.neglects(Lapse::Disjointness) {
                    parts.push((path, part));
                } else {
                    parts.retain(|(other, _)| disjoint(&path, other));
                }
            }
        }
        for (name, param) in Name::PARAMS.into_iter().zip(&params).filter(|&(name, _)| Some(name) != idle) {
            self.usable.push(name);
            self.sorts[name.0] = match &param.before {
                Type::Base(base) => Sort::Base(*base),
                Type::Object(object) => {
                    self.env.set(name, Some(object.clone()));
                    Sort::Class(object.class)
                }
            };
        }
        params
    }

    pub(super) fn param(&self, slot: Slot, param: &Parameter) -> Param {
        let after = match (&param.before, &param.after) {
            (Type::Base(base), _) => Type::Base(*base),
            (Type::Object(_), None) => Type::Base(Base::None),
            (Type::Object(object), Some(state)) => {
                Type::Object(Object { class: object.class, state: state.clone() })
            }
        };
        Param {
            name: Some(names::param(slot)),
            before: self.type_expr(&param.before),
            after: self.type_expr(&after),
        }
    }

    pub(super) fn type_expr(&self, ty: &Type) -> TypeExpr {
        match ty {
            Type::Base(base) => TypeExpr::Base(*base),
            Type::Object(Object { class, state }) => {
                let Interface { protocol, methods, .. } = &self.classes[class.0];
                TypeExpr::Object(
                    names::class(class.0),
                    protocol.usage(state, &|point| names::method(methods[point.0])),
                )
            }
        }
    }
}
