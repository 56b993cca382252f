//! Types (Figure 2.2) and typing environments (Section 3.1.2).

use std::rc::Rc;

use super::constant::Base;
use super::syntax::{ClassName, Slot};
use super::usage::State;

/// `t`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Type {
    /// A base type or ⊥.
    Base(Base),
    /// `C[U]`.
    Object(ClassName, State),
}

impl Type {
    /// `void`.
    pub const VOID: Self = Self::Base(Base::Void);
    /// `bool`.
    pub const BOOL: Self = Self::Base(Base::Bool);
    /// ⊥.
    pub const NONE: Self = Self::Base(Base::None);

    /// `term`, of Definition 1.
    pub fn terminated(self) -> bool {
        matches!(self, Self::Base(_) | Self::Object(_, State::END))
    }
}

/// The position of a field among those of its class.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FieldIndex(pub u32);

/// Φ: the type of each field of a class.
///
/// It is a persistent trie. Typing compares environments at every join and every step, and here
/// that skips all that the two share, which a map from the harness cannot.
#[derive(Debug, Clone)]
pub enum Fields {
    #[doc(hidden)]
    Leaf(Rc<[Type]>),
    /// Each child but the last holds this many fields.
    #[doc(hidden)]
    Node(u32, Rc<[Fields]>),
}

const FANOUT: usize = 16;

impl Fields {
    /// The environment with these types, in order of field.
    pub fn new(types: &[Type]) -> Self {
        if types.len() <= FANOUT {
            return Self::Leaf(types.into());
        }
        let width = FANOUT.pow((types.len() - 1).ilog(FANOUT));
        Self::Node(width as u32, types.chunks(width).map(Self::new).collect())
    }

    /// The type of a field.
    #[inline]
    pub fn get(&self, FieldIndex(index): FieldIndex) -> Type {
        match self {
            Self::Leaf(types) => types[index as usize],
            Self::Node(width, children) => children[(index / width) as usize].get(FieldIndex(index % width)),
        }
    }

    /// Gives a field another type.
    pub fn set(&mut self, field @ FieldIndex(index): FieldIndex, ty: Type) {
        if self.get(field) == ty {
            return;
        }
        match self {
            Self::Leaf(types) => Rc::make_mut(types)[index as usize] = ty,
            Self::Node(width, children) => {
                Rc::make_mut(children)[(index / *width) as usize].set(FieldIndex(index % *width), ty);
            }
        }
    }

    /// Calls `visit` on each field whose type is another in `other`, until it returns something.
    fn find_difference<T>(
        &self,
        other: &Self,
        offset: u32,
        visit: &mut impl FnMut(FieldIndex) -> Option<T>,
    ) -> Option<T> {
        match (self, other) {
            (Self::Leaf(ours), Self::Leaf(theirs)) if !Rc::ptr_eq(ours, theirs) => (offset..)
                .zip(ours.iter().zip(theirs.iter()))
                .find_map(|(index, (a, b))| if a == b { None } else { visit(FieldIndex(index)) }),
            (Self::Node(width, ours), Self::Node(_, theirs)) if !Rc::ptr_eq(ours, theirs) => (0..)
                .zip(ours.iter().zip(theirs.iter()))
                .find_map(|(child, (a, b))| a.find_difference(b, offset + child * width, visit)),
            _ => None,
        }
    }

    /// The first field whose type is another in `other`, which is of the same class.
    pub fn difference(&self, other: &Self) -> Option<FieldIndex> {
        self.find_difference(other, 0, &mut Some)
    }

    /// Φ₁′ ∘ Φ₂′ of Table 3.2: these types, with what each side of a parallel made of its own fields.
    pub fn unite(&self, [left, right]: [&Self; 2]) -> Self {
        let mut united = right.clone();
        self.find_difference(left, 0, &mut |field| {
            united.set(field, left.get(field));
            None::<()>
        });
        united
    }
}

impl PartialEq for Fields {
    fn eq(&self, other: &Self) -> bool {
        self.difference(other).is_none()
    }
}

/// A name that Γ binds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Place {
    /// A field.
    Field(FieldIndex),
    /// A parameter.
    Param(Slot),
}

/// Γ: one binding for each field and each parameter.
#[derive(Debug, Clone, PartialEq)]
pub struct Env {
    /// Φ.
    pub fields: Fields,
    /// The types of x₁ and x₂.
    pub params: [Type; 2],
}

impl Env {
    /// The type of a name.
    #[inline]
    pub fn get(&self, place: Place) -> Type {
        match place {
            Place::Field(field) => self.fields.get(field),
            Place::Param(slot) => self.params[slot as usize],
        }
    }

    /// Gives a name another type.
    #[inline]
    pub fn set(&mut self, place: Place, ty: Type) {
        match place {
            Place::Field(field) => self.fields.set(field, ty),
            Place::Param(slot) => self.params[slot as usize] = ty,
        }
    }

    /// The first name whose type is another in `other`.
    pub fn difference(&self, other: &Self) -> Option<Place> {
        let param = Slot::BOTH.map(Place::Param).into_iter().find(|&it| self.get(it) != other.get(it));
        param.or_else(|| self.fields.difference(&other.fields).map(Place::Field))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fields_behave_like_a_vector_at_every_height() {
        for count in [1_u32, 16, 17, 256, 257, 5_000] {
            let base = Fields::new(&vec![Type::NONE; count as usize]);
            for index in [0, count / 2, count - 1].map(FieldIndex) {
                let (mut left, mut right) = (base.clone(), base.clone());
                left.set(index, Type::BOOL);
                assert_eq!((left.difference(&base), base.get(index)), (Some(index), Type::NONE));
                let other = FieldIndex((index.0 + 1) % count);
                right.set(other, Type::VOID);
                let united = base.unite([&left, &right]);
                for field in (0..count).map(FieldIndex) {
                    let wanted = if field == index { Type::BOOL } else { right.get(field) };
                    assert_eq!(united.get(field), wanted, "field {field:?} of {count}");
                }
            }
        }
    }
}
