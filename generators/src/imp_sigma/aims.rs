//! The types that the generator aims at. It has its own subtyping, so that a mistake in the checker's cannot steer it.

use std::rc::Rc;

use arbitrary::Unstructured;
use smallvec::SmallVec;
use soundstep_calculi::imp_sigma::syntax::{Label, WrittenType};
use soundstep_harness::Draw;

use super::{COMMON, LABELS, label};

type Components = SmallVec<[(Label, Aim); 6]>;

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Aim {
    Int,
    Real,
    Bool,
    /// In order of label.
    Object(Rc<[(Label, Aim)]>),
}

impl Aim {
    /// Any type with at most `depth` levels of objects.
    pub fn any(input: &mut Unstructured<'_>, depth: usize) -> Self {
        match input.below(if depth == 0 { 6 } else { 16 }) {
            0..=2 => Self::Int,
            3 => Self::Bool,
            4 => Self::Real,
            5 => Self::object(Components::new()),
            6..=7 => Self::procedure(Self::any(input, depth - 1), Self::any(input, depth - 1)),
            _ => Self::any_object(input, depth),
        }
    }

    /// An object type with at least one label.
    pub fn any_object(input: &mut Unstructured<'_>, depth: usize) -> Self {
        let count = input.between(1, 3);
        Self::object(Components::new()).widened(input, count, depth - 1)
    }

    /// An object type with many labels.
    pub fn wide(input: &mut Unstructured<'_>) -> Self {
        let count = input.between(COMMON, LABELS.len());
        let component = |index| {
            let depth = usize::from(input.chance(20));
            (label(index), Self::any(input, depth))
        };
        Self::Object((0..count).map(component).collect())
    }

    /// `from -> to`
    pub fn procedure(from: Self, to: Self) -> Self {
        Self::Object([(Label::ARG, from), (Label::VAL, to)].into())
    }

    pub fn with_only(label: Label, component: Self) -> Self {
        Self::Object([(label, component)].into())
    }

    fn object(mut components: Components) -> Self {
        components.sort_unstable_by_key(|&(label, _)| label);
        Self::Object(components.into_iter().collect())
    }

    pub fn is_object(&self) -> bool {
        matches!(self, Self::Object(_))
    }

    pub fn components(&self) -> &[(Label, Self)] {
        if let Self::Object(components) = self { components } else { &[] }
    }

    pub fn component(&self, label: Label) -> Option<&Self> {
        self.components().iter().find(|(own, _)| *own == label).map(|(_, component)| component)
    }

    /// The argument and result types, if an object of this type can be called.
    pub fn signature(&self) -> Option<(&Self, &Self)> {
        match self.components() {
            [(Label::ARG, from), (Label::VAL, to), ..] => Some((from, to)),
            _ => None,
        }
    }

    pub fn is_below(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Object(own), Self::Object(wanted)) => wanted.iter().all(|it| own.contains(it)),
            _ => self == other,
        }
    }

    /// A subtype, with up to `count` more labels.
    pub fn widened(&self, input: &mut Unstructured<'_>, count: usize, depth: usize) -> Self {
        if count == 0 || !self.is_object() {
            return self.clone();
        }
        let mut components: Components = self.components().iter().cloned().collect();
        for _ in 0..count {
            // Two draws favour the first labels.
            let new = label(input.below(COMMON).min(input.below(COMMON)));
            if components.iter().all(|&(own, _)| own != new) {
                components.push((new, Self::any(input, depth)));
            }
        }
        Self::object(components)
    }

    /// A supertype.
    pub fn narrowed(&self, input: &mut Unstructured<'_>) -> Self {
        match self {
            Self::Object(components) => {
                Self::object(components.iter().filter(|_| !input.chance(40)).cloned().collect())
            }
            _ => self.clone(),
        }
    }

    /// A type that differs a little, at any depth.
    pub fn perturbed(&self, input: &mut Unstructured<'_>) -> Self {
        let mut components: Components = self.components().iter().cloned().collect();
        let place = input.below(components.len());
        match input.below(8) {
            0..=1 if !components.is_empty() => drop(components.remove(place)),
            2..=4 if !components.is_empty() => components[place].1 = components[place].1.perturbed(input),
            0..=6 if self.is_object() => return self.widened(input, 2, 0),
            _ => return Self::any(input, 0),
        }
        Self::object(components)
    }

    pub fn written(&self) -> WrittenType {
        match self {
            Self::Int => WrittenType::Int,
            Self::Real => WrittenType::Real,
            Self::Bool => WrittenType::Bool,
            Self::Object(components) => {
                WrittenType::Object(components.iter().map(|(label, it)| (*label, it.written())).collect())
            }
        }
    }
}
