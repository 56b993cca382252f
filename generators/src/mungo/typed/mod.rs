//! Programs that are well typed by construction.
//!
//! A class starts as a random usage. Its fields then get a type at each point of the usage, and each
//! method is random code that ends by steering the fields to their next types. A class uses only the
//! classes before it, and the last is `main`. Recursion is in classes that are made for one call.
//! All this keeps its own model of the types, and shares no code with the checker.

mod body;
mod calls;
mod class;
mod grow;
mod lasting;
mod protocol;
mod recursion;
mod signature;
mod steer;
mod values;

use std::rc::Rc;

use arbitrary::Unstructured;
use soundstep_calculi::mungo::Program;
use soundstep_calculi::mungo::constant::Base;
use soundstep_calculi::mungo::syntax::{Class, Expr, FieldName, Kind, Operand, Ref, Slot};
use soundstep_harness::{Discard, Draw};

use super::names;
use super::rewrite::is_writable;
use protocol::{Protocol, State};
pub(super) use values::any_constant;

/// An argument may need an object whose own calls need more, so a few programs grow past this many calls.
const MOST_CALLS: usize = 250;

/// A duty of the builder that a near miss sometimes neglects.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Lapse {
    /// To clear a name whose object has moved.
    Clearing,
    /// To give each field to one side of a parallel.
    Ownership,
    /// To consume only whole objects.
    Wholeness,
    /// To use no part of an object twice in a call.
    Disjointness,
    /// To jump only from the end of a loop.
    Tail,
    /// To test the result of the very call that opens a choice.
    Asking,
    /// To bring a name to the type that a join expects.
    Steering,
    /// To follow what a call does to its arguments.
    Lending,
    /// To give a field one type at all the points of a usage that no method comes between.
    Planning,
    /// To return `bool` from a method that opens a choice.
    Answering,
    /// To continue a loop only with the types at its label.
    Jumping,
    /// To give a loop another label than those around it.
    Naming,
    /// To give every loop and recursion a way out. A method that never returns keeps no promise.
    Ending,
    /// To move only whole objects from name to name.
    Moving,
}

impl Lapse {
    /// Each, with its share of the near misses. A duty that many rules rely on has more.
    pub(super) const SHARES: [(Self, u32); 14] = [
        (Self::Clearing, 4),
        (Self::Ownership, 3),
        (Self::Wholeness, 2),
        (Self::Disjointness, 2),
        (Self::Tail, 2),
        (Self::Asking, 2),
        (Self::Steering, 4),
        (Self::Lending, 1),
        (Self::Planning, 8),
        (Self::Answering, 1),
        (Self::Jumping, 2),
        (Self::Naming, 2),
        (Self::Ending, 5),
        (Self::Moving, 2),
    ];
}

/// A class, by its place in the program.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct ClassId(usize);

/// `C[U]`.
#[derive(Clone, PartialEq)]
struct Object {
    class: ClassId,
    state: State,
}

#[derive(Clone, PartialEq)]
enum Type {
    Base(Base),
    Object(Object),
}

/// What a name may hold.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Base(Base),
    Class(ClassId),
    /// An object of the recursive class with this number, and that only during one call.
    Relay(usize),
}

/// A parameter of the method being built, or a field of its class.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Name(usize);

impl Name {
    const PARAMS: [Self; 2] = [Self(0), Self(1)];

    fn is_field(self) -> bool {
        self.0 >= Self::PARAMS.len()
    }

    fn field(self) -> FieldName {
        names::field(self.0.saturating_sub(Self::PARAMS.len()))
    }

    fn reference(self) -> Ref {
        Slot::BOTH.get(self.0).map_or_else(|| Ref::Field(self.field()), |&slot| Ref::Param(slot))
    }

    fn read(self) -> Expr {
        Kind::Value(Operand::Ref(self.reference())).into()
    }
}

/// The object that each name holds. Every other name is null, or of a base type.
#[derive(Clone, Default)]
struct Env(Vec<Option<Object>>);

impl Env {
    fn get(&self, name: Name) -> Option<&Object> {
        self.0.get(name.0)?.as_ref()
    }

    fn set(&mut self, name: Name, held: Option<Object>) {
        if self.0.len() <= name.0 {
            self.0.resize(name.0 + 1, None);
        }
        self.0[name.0] = held;
    }
}

/// Statements in order.
#[derive(Default)]
struct Block {
    statements: Vec<Expr>,
    /// Whether the last has a type other than `void`.
    valued: bool,
}

impl Block {
    /// Adds a statement of type `void`.
    fn push(&mut self, statement: impl Into<Expr>) {
        self.statements.push(statement.into());
        self.valued = false;
    }

    fn push_value(&mut self, value: Expr) {
        self.statements.push(value);
        self.valued = true;
    }

    /// The statements, as an expression of type `void`.
    fn void(mut self) -> Expr {
        self.statements.extend(self.valued.then(|| Kind::Value(Operand::UNIT).into()));
        Expr::sequence(self.statements)
    }
}

#[derive(Clone)]
struct Parameter {
    before: Type,
    /// What becomes of an object, or `None` if it is consumed.
    after: Option<State>,
    /// A usage of a whole object that has `before` as a part, and that calls alone can reach.
    source: State,
}

struct Signature {
    params: Vec<Parameter>,
    result: Type,
}

/// What a client knows of a class.
struct Interface {
    protocol: Rc<Protocol>,
    /// The number of the method that leads to each point.
    methods: Vec<usize>,
    signatures: Vec<Rc<Signature>>,
}

struct Builder<'a, 'b> {
    input: &'a mut Unstructured<'b>,
    lapse: Option<Lapse>,
    /// Whether the lapse has happened.
    lapsed: bool,
    /// The class, if any, whose usage is mostly parallels, one inside another.
    nested: Option<ClassId>,
    /// The last is being built.
    classes: Vec<Interface>,
    /// The recursive classes so far.
    relays: Vec<Rc<Class>>,
    /// The sort of each name.
    sorts: Vec<Sort>,
    /// The names that this method may use.
    usable: Vec<Name>,
    /// The parameters that hold only a side of an object.
    sides: Vec<Name>,
    env: Env,
    calls: usize,
    /// How many loops the code being built is in.
    depth: usize,
    too_large: bool,
}

/// A program that is well typed unless there is a `lapse`.
pub(super) fn program(input: &mut Unstructured<'_>, lapse: Option<Lapse>) -> Result<Program, Discard> {
    // These duties are about objects in the fields of a class that is neither the first nor `main`.
    let of_fields = matches!(lapse, Some(Lapse::Planning | Lapse::Ownership));
    let alone = if of_fields { 0 } else { 4 };
    let count = input.weighted(&[(1, alone), (2, 5), (3, 2)]).unwrap_or(1);
    // A duty about sides may be neglected at any depth.
    let of_sides = matches!(lapse, Some(Lapse::Ownership | Lapse::Wholeness | Lapse::Disjointness));
    let nests = input.chance(if of_sides { 40 } else { 4 });
    let nested = nests.then(|| ClassId(if of_fields { count - 1 } else { input.below(count) }));
    let (classes, sorts, usable, sides, env) = Default::default();
    let mut builder = Builder {
        input,
        lapse,
        lapsed: false,
        nested,
        classes,
        relays: Vec::new(),
        sorts,
        usable,
        sides,
        env,
        calls: 0,
        depth: 0,
        too_large: false,
    };
    let mut classes: Vec<_> = (0..count).map(|_| Rc::new(builder.class())).collect();
    if builder.lapsed || !of_fields {
        classes.push(Rc::new(builder.main()));
    }
    if builder.too_large {
        return Err(Discard::because("the program grew too large"));
    }
    // A lapse can leave a choice open, and no signature can say so.
    if lapse.is_some()
        && !classes.iter().chain(&builder.relays).flat_map(|class| &class.methods).all(is_writable)
    {
        return Err(Discard::because("a signature of the near miss cannot be written down"));
    }
    if lapse.is_some() && !builder.lapsed {
        return Err(Discard::because("the program had no place for its near miss"));
    }
    Ok(Program { names: names::pool(), classes: [builder.relays, classes].concat(), start: None })
}

impl Builder<'_, '_> {
    /// Whether to neglect `duty` here.
    fn neglects(&mut self, duty: Lapse) -> bool {
        // Steering comes up so often that the lapse would always be in the first method.
        let percent = if duty == Lapse::Steering { 20 } else { 60 };
        // Most mistakes are made in one place, but these need a method and its caller to agree.
        let due = !self.lapsed || matches!(duty, Lapse::Wholeness | Lapse::Disjointness);
        let neglects = self.lapse == Some(duty) && due && self.input.chance(percent);
        self.lapsed |= neglects;
        neglects
    }

    fn protocol(&self, class: ClassId) -> Rc<Protocol> {
        self.classes[class.0].protocol.clone()
    }

    /// The class being built.
    fn own_class(&self) -> ClassId {
        ClassId(self.classes.len() - 1)
    }

    /// A finished class, more often a late one.
    fn earlier_class(&mut self) -> Option<ClassId> {
        let count = self.own_class().0;
        (count > 0).then(|| ClassId(self.input.below(count).max(self.input.below(count))))
    }

    /// One of the usable names that pass `test`.
    fn name_where(&mut self, test: impl Fn(&Self, Name) -> bool) -> Option<Name> {
        let count = self.usable.iter().filter(|&&name| test(self, name)).count();
        let picked = self.input.below(count);
        self.usable.iter().copied().filter(|&name| test(self, name)).nth(picked)
    }

    fn declare(&mut self, sort: Sort) -> Name {
        self.sorts.push(sort);
        self.too_large |= self.sorts.len() > names::EACH;
        Name(self.sorts.len() - 1)
    }

    /// A field of this sort that holds no object, or with `overwrite` none that is unfinished.
    fn spare(&mut self, sort: Sort, overwrite: bool) -> Name {
        let found = self.name_where(|this, name| {
            let free = this.env.get(name).is_none_or(|held| overwrite && held.state == State::End);
            name.is_field() && this.sorts[name.0] == sort && free
        });
        found.unwrap_or_else(|| {
            let name = self.declare(sort);
            self.usable.push(name);
            name
        })
    }
}
