//! Finite types, each kept once, so that equal types have equal numbers.

use std::fmt::{self, Write};
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use soundstep_harness::text::Names;

use super::printer::{Excerpt, bracketed};
use super::syntax::{Constant, Label, WrittenType};

/// A type in one table of [`Types`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(u32);

impl Type {
    /// `Int`
    pub const INT: Self = Self(0);
    /// `Real`
    pub const REAL: Self = Self(1);
    /// `Bool`
    pub const BOOL: Self = Self(2);
    /// `[]`
    pub const EMPTY: Self = Self(3);

    /// The type of a primitive value.
    pub fn of(constant: Constant) -> Self {
        match constant {
            Constant::Int(_) => Self::INT,
            Constant::Real(_) => Self::REAL,
            Constant::Bool(_) => Self::BOOL,
        }
    }

    /// Whether it is an object type.
    pub fn is_object(self) -> bool {
        self.0 >= Self::EMPTY.0
    }
}

/// The object types of one program.
#[derive(Debug, Clone, Default)]
pub struct Types {
    components: Vec<(Label, Type)>,
    /// For each type after `[]`, its part of `components`.
    objects: Vec<(u32, u32)>,
    /// By the hash of the components. A type whose hash is taken has the next one that is free.
    known: FxHashMap<u64, Type>,
}

impl Types {
    /// The object type with these components, whose labels are distinct. They are left sorted.
    pub fn object(&mut self, components: &mut [(Label, Type)]) -> Type {
        if components.is_empty() {
            return Type::EMPTY;
        }
        components.sort_unstable_by_key(|&(label, _)| label);
        let mut hash = FxBuildHasher.hash_one(&*components);
        while let Some(&known) = self.known.get(&hash) {
            if self.components(known) == components {
                return known;
            }
            hash = hash.wrapping_add(1);
        }
        let first = self.components.len() as u32;
        self.components.extend_from_slice(components);
        self.objects.push((first, self.components.len() as u32));
        let new = Type(Type::EMPTY.0 + self.objects.len() as u32);
        self.known.insert(hash, new);
        new
    }

    /// The type that an ascription names.
    pub fn written(&mut self, written: &WrittenType) -> Type {
        match written {
            WrittenType::Int => Type::INT,
            WrittenType::Real => Type::REAL,
            WrittenType::Bool => Type::BOOL,
            WrittenType::Object(components) => {
                let mut components: SmallVec<[_; 6]> =
                    components.iter().map(|(label, component)| (*label, self.written(component))).collect();
                self.object(&mut components)
            }
        }
    }

    /// A type's components, in order of label. A base type has none.
    #[inline]
    pub fn components(&self, of: Type) -> &[(Label, Type)] {
        match of.0.checked_sub(Type::EMPTY.0 + 1) {
            Some(index) => {
                let (first, end) = self.objects[index as usize];
                &self.components[first as usize..end as usize]
            }
            None => &[],
        }
    }

    /// One component of a type.
    #[inline]
    pub fn component(&self, of: Type, label: Label) -> Option<Type> {
        let components = self.components(of);
        components.binary_search_by_key(&label, |&(label, _)| label).ok().map(|index| components[index].1)
    }

    /// A type as text, cut short if it is long.
    pub fn show(&self, shown: Type, names: &Names) -> String {
        Excerpt::of(|out| self.write(out, shown, names))
    }

    fn write(&self, out: &mut Excerpt, shown: Type, names: &Names) -> fmt::Result {
        match shown {
            Type::INT => out.write_str("Int"),
            Type::REAL => out.write_str("Real"),
            Type::BOOL => out.write_str("Bool"),
            _ => bracketed(out, self.components(shown), |out, &(label, component)| {
                write!(out, "{}: ", names.text(label.0))?;
                self.write(out, component, names)
            }),
        }
    }
}
