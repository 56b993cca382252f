//! E;H ⊢ e : T and E;H ⊢ C. Types are checked at run time, against the current state.

use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use soundstep_harness::text::Names;
use soundstep_harness::{Judgment, Rules, Span};

use super::messages::missing;
use super::rules::*;
use super::syntax::{Conjunct, Expr, LValue};
use super::{Location, Memory, Named, Reference, Value};

/// A type T. A record type is the tree that unfolds from an object, so the object stands for it.
#[derive(Debug, Clone, Copy)]
pub enum Type {
    /// `PrimitiveType`
    Primitive,
    /// {l₁: T₁, …, lₙ: Tₙ}
    Record(Reference),
}

impl Type {
    /// The type of a value that has one.
    pub fn of(value: &Value) -> Self {
        value.reference().map_or(Self::Primitive, Self::Record)
    }

    /// Whether each pair is one type, when its left is read in `here` and its right in `there`.
    pub fn all_equal(here: &Memory, there: &Memory, pairs: impl IntoIterator<Item = (Self, Self)>) -> bool {
        let (mut pending, mut assumed): (Vec<_>, _) = (pairs.into_iter().collect(), FxHashSet::default());
        while let Some(pair) = pending.pop() {
            match pair {
                (Self::Primitive, Self::Primitive) => {}
                (Self::Record(left), Self::Record(right)) if !assumed.insert((left, right)) => {}
                (Self::Record(left), Self::Record(right)) => {
                    if !here.fields(left).map(|it| it.0).eq(there.fields(right).map(|it| it.0)) {
                        return false;
                    }
                    let fields = here.fields(left).zip(there.fields(right));
                    pending.extend(fields.map(|((_, left), (_, right))| (Self::of(left), Self::of(right))));
                }
                _ => return false,
            }
        }
        true
    }

    /// Whether the record types of these objects are all finite trees.
    pub fn all_finite(memory: &Memory, objects: impl IntoIterator<Item = Reference>) -> bool {
        let mut reachable = DiGraphMap::<_, (), FxBuildHasher>::default();
        let (mut pending, mut seen): (Vec<_>, _) = (objects.into_iter().collect(), FxHashSet::default());
        while let Some(object) = pending.pop() {
            if seen.insert(object) {
                for target in memory.fields(object).filter_map(|(_, value)| value.reference()) {
                    reachable.add_edge(object, target, ());
                    pending.push(target);
                }
            }
        }
        toposort(&reachable, None).is_ok()
    }
}

/// The context E;H of the typing rules.
#[derive(Clone, Copy)]
pub struct Typing<'a> {
    /// The rule set in force.
    pub rules: &'a Rules,
    /// For messages.
    pub names: &'a Names,
    /// E;H
    pub memory: &'a Memory,
}

impl Typing<'_> {
    /// T-CONJUNCTION and T-PRIORITY: each conjunct has some type.
    pub fn constraint<'c>(self, conjuncts: impl IntoIterator<Item = &'c Conjunct>) -> Judgment<()> {
        for (index, conjunct) in conjuncts.into_iter().enumerate() {
            self.expr(&conjunct.expr)?;
            self.rules.apply(&TPriority);
            if index > 0 {
                self.rules.apply(&TConjunction);
            }
        }
        Ok(())
    }

    fn expr(self, expr: &Expr) -> Judgment<Type> {
        match expr {
            Expr::Constant(value, span) => self.value(value, *span),
            Expr::Read(lvalue) => self.lvalue(lvalue),
            Expr::Binary(_, operands, _) => self.operation(operands),
            Expr::Identity(identity) => {
                self.rules.premise(&TPriority::no_identity, identity.span(), false)?;
                Ok(Type::Primitive)
            }
        }
    }

    /// T-CONST and T-REF.
    pub fn value(self, value: &Value, span: Span) -> Judgment<Type> {
        let Some(object) = value.reference() else {
            self.rules.apply(&TConst);
            return Ok(Type::Primitive);
        };
        // Read coinductively, every field has a type where no reference dangles.
        let typed = self.memory.holds(object)
            && (!self.rules.as_printed(&B2) || Type::all_finite(self.memory, [object]));
        self.rules.explained(&TRef::fields, span, typed, || format!("{object} has no finite type"))?;
        self.rules.apply(&TRef);
        Ok(Type::Record(object))
    }

    /// T-VAR, and then T-FIELD for each label.
    pub fn lvalue(self, lvalue: &LValue) -> Judgment<Type> {
        let (rules, span) = (self.rules, lvalue.span);
        let bound = self.memory.get(Location::Variable(lvalue.root));
        let missing = || missing(self.names, self.memory, lvalue);
        let value = rules.require(&TVar::bound, span, bound, missing)?;
        let root = self.value(value, span)?;
        rules.apply(&TVar);
        lvalue.labels.iter().try_fold(root, |prefix, &label| {
            let field = match prefix {
                Type::Record(object) => self.memory.get(Location::Field(object, label)),
                Type::Primitive => None,
            };
            let field = rules.require(&TField::exists, span, field, missing)?;
            rules.apply(&TField);
            Ok(Type::of(field))
        })
    }

    /// T-OP: both operands are primitive, even one that evaluation would skip.
    fn operation(self, [left, right]: &[Expr; 2]) -> Judgment<Type> {
        for (premise, operand) in [(&TOp::left, left), (&TOp::right, right)] {
            let primitive = matches!(self.expr(operand)?, Type::Primitive);
            self.rules.explained(premise, operand.span(), primitive, || {
                format!("`{}` is an object, and only `==` takes those", Named(self.names, operand))
            })?;
        }
        self.rules.apply(&TOp);
        Ok(Type::Primitive)
    }
}
