//! Run-time values and objects (section 4).

use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use super::{AddressSet, Label, Type, TypeName};

/// ι. Addresses are allocated upwards from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address(pub u32);

impl Address {
    /// Stands for `null` in a set, where only an unsound rule puts it. It is never allocated.
    pub const NULL: Self = Self(0);
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if *self == Self::NULL { f.write_str("null") } else { write!(f, "#{}", self.0) }
    }
}

/// u.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Value {
    /// `null`.
    Null,
    /// `true` or `false`.
    Boolean(bool),
    /// An `int`.
    Int(i64),
    /// A `String`.
    String(Rc<String>),
    /// A reference to an object.
    Address(Address),
    /// A set of references.
    Set(AddressSet),
}

impl Value {
    /// initial(t) (appendix A.2).
    pub fn initial(t: Type) -> Self {
        match t {
            Type::Named(_) => Self::Null,
            Type::Boolean => Self::Boolean(false),
            Type::Int => Self::Int(0),
            Type::String => Self::string(""),
            Type::Set(_) => Self::Set(AddressSet::default()),
        }
    }

    /// A `String`.
    pub fn string(text: impl Into<String>) -> Self {
        Self::String(Rc::new(text.into()))
    }

    /// What `print` shows, if the value is one that it takes.
    pub fn text(&self) -> Option<String> {
        match self {
            Self::Boolean(boolean) => Some(boolean.to_string()),
            Self::Int(int) => Some(int.to_string()),
            Self::String(string) => Some(string.to_string()),
            Self::Null | Self::Address(_) | Self::Set(_) => None,
        }
    }
}

/// o: ⟨⟨c ‖ fields⟩⟩, or with a link ⟨⟨r, ι, ι₁, ι₂ ‖ fields⟩⟩.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Object {
    /// dynType(o).
    pub dyn_type: TypeName,
    /// What a relationship instance has and a class instance lacks.
    pub link: Option<Link>,
    /// In order of label.
    fields: Rc<[(Label, Value)]>,
}

/// The part of a relationship instance that is not its fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Link {
    /// The instance of the super-relationship, to which it delegates.
    pub super_instance: Option<Address>,
    /// ι₁.
    pub from: Address,
    /// ι₂.
    pub to: Address,
}

impl Object {
    /// An object with these fields, whose labels are distinct.
    pub fn new(
        dyn_type: TypeName,
        link: Option<Link>,
        fields: impl IntoIterator<Item = (Label, Value)>,
    ) -> Self {
        let mut fields: Rc<[_]> = fields.into_iter().collect();
        Rc::make_mut(&mut fields).sort_by_key(|&(label, _)| label);
        Self { dyn_type, link, fields }
    }

    /// Its fields, in order of label.
    pub fn fields(&self) -> &[(Label, Value)] {
        &self.fields
    }

    /// o(f).
    pub fn get(&self, field: Label) -> Option<&Value> {
        self.fields.binary_search_by_key(&field, |&(label, _)| label).ok().map(|at| &self.fields[at].1)
    }

    /// o[f ↦ u].
    pub fn with(&self, field: Label, value: Value) -> Self {
        let mut object = self.clone();
        match self.fields.binary_search_by_key(&field, |&(label, _)| label) {
            Ok(at) => Rc::make_mut(&mut object.fields)[at].1 = value,
            Err(at) => {
                object.fields = [&self.fields[..at], &[(field, value)], &self.fields[at..]].concat().into()
            }
        }
        object
    }
}

/// (r, ι₁, ι₂), a key of ρ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Triple {
    /// r.
    pub relationship: TypeName,
    /// ι₁.
    pub from: Address,
    /// ι₂.
    pub to: Address,
}

impl Triple {
    /// (r, ι₁, ι₂).
    pub fn new(relationship: TypeName, from: Address, to: Address) -> Self {
        Self { relationship, from, to }
    }

    /// The same pair in another relationship.
    pub fn within(self, relationship: TypeName) -> Self {
        Self { relationship, ..self }
    }
}

/// In order of r, ι₁ and ι₂. As one number, a store's search needs no branch.
impl Ord for Triple {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let number = |key: &Self| {
            u128::from(key.relationship.0.0) << 64 | u128::from(key.from.0) << 32 | u128::from(key.to.0)
        };
        number(self).cmp(&number(other))
    }
}

impl PartialOrd for Triple {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
