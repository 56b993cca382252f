//! Expressions of the base types.

use soundstep_calculi::mungo::constant::{Base, Constant, Operator};
use soundstep_calculi::mungo::syntax::{Expr, Kind, Operand};
use soundstep_harness::Draw;

use super::{Block, Builder, Sort, Type};

/// The ends of the machine's integers are among them, where arithmetic changes its representation.
const INTEGERS: [i64; 8] = [0, 1, 2, 3, -1, 7, i64::MAX, i64::MIN];
const STRINGS: [&str; 4] = ["", "a", "b", "\"é\\\n"];

fn constant(constant: Constant) -> Expr {
    Kind::Value(Operand::Constant(constant)).into()
}

/// A condition that a hunt makes true or false at random.
pub(super) fn toss() -> Expr {
    Kind::Binary(Operator::Equal, [Kind::Input.into(), constant(Constant::String("".into()))]).into()
}

/// Any base value, `null` included.
pub(in crate::mungo) fn any_constant(input: &mut impl Draw, base: Base) -> Constant {
    match base {
        Base::Bool => Constant::Bool(input.chance(50)),
        Base::Int => Constant::Int(INTEGERS[input.below(INTEGERS.len())].into()),
        Base::String => Constant::String(STRINGS[input.below(STRINGS.len())].into()),
        Base::Void | Base::None => base.initial(),
    }
}

impl Builder<'_, '_> {
    pub(super) fn base(&mut self) -> Base {
        let bases = [(Base::Bool, 8), (Base::Int, 5), (Base::String, 2), (Base::Void, 1)];
        self.input.weighted(&bases).unwrap_or(Base::Bool)
    }

    pub(super) fn constant(&mut self, base: Base) -> Operand {
        Operand::Constant(any_constant(self.input, base))
    }

    pub(super) fn operand(&mut self, base: Base) -> Operand {
        match self.name_where(|this, name| this.sorts[name.0] == Sort::Base(base)) {
            Some(name) if self.input.chance(70) => Operand::Ref(name.reference()),
            _ => self.constant(base),
        }
    }

    /// An expression with at most `depth` levels of operators.
    pub(super) fn value(&mut self, base: Base, depth: usize) -> Expr {
        let operator = Operator::ALL[self.input.below(Operator::ALL.len())];
        let operator = if base == Base::Int {
            [Operator::Add, Operator::Subtract][self.input.below(2)]
        } else {
            operator
        };
        if depth > 0 && operator.result() == base && self.input.chance(50) {
            let operands = operator.operands()[self.input.below(operator.operands().len())];
            return Kind::Binary(operator, [(); 2].map(|()| self.value(operands, depth - 1))).into();
        }
        if base == Base::String && self.input.chance(25) {
            Kind::Input
        } else {
            Kind::Value(self.operand(base))
        }
        .into()
    }

    /// A statement that touches no object.
    pub(super) fn compute(&mut self, out: &mut Block) {
        let base = self.base();
        if self.input.chance(30) {
            let name = self.name_where(|_, _| true).filter(|_| self.input.chance(70));
            return out.push(Kind::Print(
                name.map_or_else(|| self.constant(base), |it| Operand::Ref(it.reference())),
            ));
        }
        let value = self.value(base, 2);
        self.place(value, Type::Base(base), out);
    }

    /// The result of a method that opens a choice. Most change from call to call, so that loops end.
    pub(super) fn decision(&mut self, out: &mut Block) -> Expr {
        match self.input.below(25) {
            0 => self.value(Base::Bool, 2),
            1..=3 => {
                let flag = self.spare(Sort::Base(Base::Bool), true);
                let flipped = Kind::Binary(Operator::Equal, [flag.read(), constant(Constant::Bool(false))]);
                out.push(Kind::Assign(flag.field(), flipped.into()));
                flag.read()
            }
            _ => toss(),
        }
    }
}
