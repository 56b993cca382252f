//! Results, stacks and closures, from section 2.5.

use std::cell::Cell;
use std::fmt::{self, Write};
use std::rc::Rc;

use super::kernel::{Kernel, Method, Variable};
use super::printer::{Excerpt, bracketed};
use super::syntax::{Constant, Label};

/// A store location, ι.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location(pub u32);

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ι{}", self.0)
    }
}

/// `[lᵢ = ιᵢ]`, in order of label.
pub type Object = Rc<[(Label, Location)]>;

/// The location that an object gives a label.
#[inline]
pub fn location(object: &Object, label: Label) -> Option<Location> {
    object.binary_search_by_key(&label, |&(label, _)| label).ok().map(|index| object[index].1)
}

/// A result, v.
#[derive(Debug, Clone, PartialEq)]
pub enum Value {
    /// An object.
    Object(Object),
    /// A number or a truth value.
    Constant(Constant),
}

impl Value {
    /// The result as text, cut short if it is a long object.
    pub fn show(&self, kernel: &Kernel) -> String {
        match self {
            Self::Constant(constant) => constant.to_string(),
            Self::Object(object) => Excerpt::of(|out| {
                bracketed(out, object.iter(), |out, &(label, at)| {
                    write!(out, "{} = {at}", kernel.label(label))
                })
            }),
        }
    }
}

/// `⟨ς(x)b, S⟩`
#[derive(Clone, PartialEq)]
pub struct Closure {
    /// The method.
    pub method: Method,
    /// The stack in which its body runs.
    pub stack: Stack,
}

/// A stack, S. Stacks share their older bindings, and two are equal if they share all.
#[derive(Clone, Default)]
pub struct Stack(Option<Rc<Binding>>);

/// The top of a stack.
pub struct Binding {
    /// The variable.
    pub variable: Variable,
    /// Its result.
    pub value: Value,
    /// How many bindings the run had made before this one.
    pub serial: usize,
    below: Stack,
    /// Some way further down, as in Myers's random-access stack, so that a search takes logarithmic time.
    jump: Stack,
    height: u32,
    _counted: Bindings,
}

/// Makes the bindings of one run, and counts them.
#[derive(Clone, Default)]
pub struct Bindings(Rc<Cell<usize>>);

impl Bindings {
    /// `S, x ↦ v`
    #[inline]
    pub fn push(&self, below: Stack, variable: Variable, value: Value) -> Stack {
        let jump = match below.top().and_then(|top| Some((top, top.jump.top()?))) {
            Some((top, next)) if top.height - next.height == next.height - next.jump.height() => &next.jump,
            _ => &below,
        };
        let (jump, height, serial) = (jump.clone(), below.height() + 1, self.0.replace(self.0.get() + 1));
        Stack(Some(Rc::new(Binding { variable, value, serial, below, jump, height, _counted: self.clone() })))
    }

    /// How many bindings some stack still holds.
    pub fn live(&self) -> usize {
        Rc::strong_count(&self.0) - 1
    }
}

impl Stack {
    #[inline]
    fn top(&self) -> Option<&Binding> {
        self.0.as_deref()
    }

    fn height(&self) -> u32 {
        self.top().map_or(0, |top| top.height)
    }

    /// The bindings, newest first.
    pub fn bindings(&self) -> impl Iterator<Item = &Binding> {
        std::iter::successors(self.top(), |binding| binding.below.top())
    }

    /// The result of `x`. The search relies on inner variables having larger numbers.
    #[inline]
    pub fn get(&self, x: Variable) -> Option<&Value> {
        let mut binding = self.top()?;
        while binding.variable != x {
            binding = binding.jump.top().filter(|far| far.variable >= x).or(binding.below.top())?;
        }
        Some(&binding.value)
    }
}

impl PartialEq for Stack {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }
}

/// Frees a stack in a loop, because recursion would overflow on a tall one.
impl Drop for Binding {
    fn drop(&mut self) {
        self.jump.0 = None;
        let mut below = self.below.0.take();
        while let Some(binding) = below.as_mut().and_then(Rc::get_mut) {
            binding.jump.0 = None;
            below = binding.below.0.take();
        }
    }
}
