//! Configurations (Section 2.3.1), and the definitions that both semantics use.

pub mod big_step;
pub mod rules;
mod slips;
pub mod small_step;
mod unfold;

use std::fmt;
use std::rc::Rc;

use smallvec::{SmallVec, smallvec};
use soundstep_harness::{Limit, Rules, Span, Stop, Store};

use self::rules::{ParL_H, ParR_H};
use super::constant::{Constant, Int, Operator};
use super::errata::{T3, T5, T6, T9};
use super::syntax::{Call, ClassName, FieldName, MethodName, Operand, Ref};
use super::tables::{ClassTable, Member, Tables};
use super::usage::{Move, Path, Side, State};

/// `o`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Location(pub u32);

impl Location {
    /// Where the main object is.
    pub const MAIN: Self = Self(0);
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "o{}", self.0)
    }
}

/// A value of a run.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Value {
    /// A base value.
    Constant(Constant),
    /// A location.
    Object(Location),
}

impl Value {
    /// `unit`.
    pub const UNIT: Self = Self::Constant(Constant::Unit);
    /// `null`.
    pub const NULL: Self = Self::Constant(Constant::Null);

    /// The location, if it is one.
    pub fn location(&self) -> Option<Location> {
        match self {
            Self::Constant(_) => None,
            Self::Object(location) => Some(*location),
        }
    }
}

/// The line that `print` writes.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(constant) => constant.fmt(f),
            Self::Object(location) => location.fmt(f),
        }
    }
}

/// The typestate of an object.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Object {
    /// Its class.
    pub class: ClassName,
    /// Every usage that its trace so far can have led to, in order. There is more than one only if
    /// a branch repeats a method.
    pub usages: SmallVec<[State; 2]>,
}

/// `h`, with one record for each object however it is split.
#[derive(Debug, Clone, Default)]
pub struct Heap {
    /// The typestate of each object.
    pub objects: Store<Location, Object>,
    /// The field environment of each object.
    pub fields: Store<(Location, FieldName), Value>,
}

impl Heap {
    /// Forgets the writes so far.
    pub fn settle(&mut self) {
        self.objects.settle();
        self.fields.settle();
    }
}

/// `(o, env_P)`, with the method that it runs.
#[derive(Clone)]
pub struct Frame<'t> {
    /// The active object.
    pub object: Location,
    /// The values of x₁ and x₂.
    pub params: [Value; 2],
    /// The method.
    pub member: Member<'t>,
}

/// An item of a trace: an element of α, or a line of output.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Event {
    /// `o.m`.
    Call(Location, MethodName),
    /// `o.true` or `o.false`.
    Select(Location, bool),
    /// The value was printed.
    Print(Value),
}

/// What lies outside a configuration.
pub trait World {
    /// Picks one of `options` alternatives that the rules leave open.
    fn choose(&mut self, options: usize) -> usize;
    /// The next line of input, or `None` at its end.
    fn read(&mut self) -> Result<Option<Rc<str>>, Halt>;
    /// Extends the trace.
    fn emit(&mut self, event: Event);
}

/// Why evaluation cannot go on.
#[derive(Debug, Clone)]
pub enum Halt {
    /// No rule applies, for this reason.
    Stuck(Box<str>),
    /// The `input()` here found no line.
    EndOfInput(Span),
    /// Something outside the rules ended it.
    Stop(Stop),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Stop(limit.into())
    }
}

#[cold]
fn stuck(why: String) -> Halt {
    Halt::Stuck(why.into())
}

/// The parts of its receiver that a call advanced.
pub type Sides = SmallVec<[Path; 1]>;

/// The most usages that one object may have at once.
const USAGES: Limit = Limit::new(4_096, "possible usages of one object");

/// A program and its heap.
#[derive(Clone)]
pub struct Runtime<'t> {
    /// The program.
    pub tables: &'t Tables,
    /// The rules in force.
    pub rules: &'t Rules,
    /// The heap.
    pub heap: Heap,
}

impl<'t> Runtime<'t> {
    /// The initial configuration of Section 2.3.5, whose term is the body of `main`.
    fn start(tables: &'t Tables, rules: &'t Rules, main: Member<'t>) -> (Self, Frame<'t>) {
        let mut runtime = Self { tables, rules, heap: Heap::default() };
        let usage =
            if rules.as_printed(&T9) { tables.usages.state(main.class.usage.start) } else { State::END };
        runtime.put(Location::MAIN, main.class, usage);
        (runtime, Frame { object: Location::MAIN, params: [Value::UNIT; 2], member: main })
    }

    fn put(&mut self, location: Location, class: &ClassTable, usage: State) {
        self.heap.objects.insert(location, Object { class: class.decl.name, usages: smallvec![usage] });
        for field in &class.decl.fields {
            self.heap.fields.insert((location, field.name), Value::Constant(field.sort.initial().initial()));
        }
    }

    fn fresh(&self) -> Location {
        Location(self.heap.objects.len() as u32)
    }

    /// `h[o ↦ (C[C.usage], C.initvals)]`.
    fn create(&mut self, location: Location, name: ClassName) -> Result<Value, Halt> {
        let unknown = || stuck(format!("there is no class `{}`", self.tables.text(name.0)));
        let class = self.tables.class(name).ok_or_else(unknown)?;
        Limit::CELLS.allow(self.heap.objects.len() + self.heap.fields.len())?;
        self.put(location, class, self.tables.usages.state(class.usage.start));
        Ok(Value::Object(location))
    }

    /// `extract`, for a reference.
    #[inline]
    pub fn lookup<'a>(&'a self, frame: &'a Frame<'_>, name: Ref) -> Result<&'a Value, Halt> {
        match name {
            Ref::Param(slot) => Ok(&frame.params[slot as usize]),
            Ref::Field(field) => self.heap.fields.get(&(frame.object, field)).ok_or_else(|| {
                stuck(format!("{} has no field `{}`", frame.object, self.tables.text(field.0)))
            }),
        }
    }

    /// `extract`.
    fn extract(&self, frame: &Frame<'_>, operand: &Operand) -> Result<Value, Halt> {
        match operand {
            Operand::Constant(constant) => Ok(Value::Constant(constant.clone())),
            Operand::Ref(name) => self.lookup(frame, *name).cloned(),
        }
    }

    /// `update`. A base value as an argument has nowhere to be written.
    fn update(&mut self, frame: &mut Frame<'_>, name: Option<Ref>, value: Value) -> Result<(), Halt> {
        match name {
            Some(Ref::Param(slot)) => frame.params[slot as usize] = value,
            Some(name @ Ref::Field(field)) => {
                if frame.member.class.index(field).is_none() {
                    self.lookup(frame, name)?;
                }
                self.heap.fields.insert((frame.object, field), value);
            }
            None => {}
        }
        Ok(())
    }

    /// Whether reading the value clears the name that held it.
    fn linear(&self, value: &Value) -> Result<bool, Halt> {
        let Some(location) = value.location() else { return Ok(false) };
        match self.heap.objects.get(&location).filter(|_| self.rules.as_printed(&T5)).map(|it| &it.usages[..])
        {
            Some([State::END]) => Ok(false),
            // The thesis's test is on one usage, and only T3's repair keeps several.
            Some([State::END, ..]) => {
                Err(Halt::Stop(Stop::Unknown("`term` of an object that may or may not be at `end`")))
            }
            _ => Ok(true),
        }
    }

    /// The object that a call is made on.
    fn receiver(&self, frame: &Frame<'_>, call: &Call) -> Result<(Location, &Object), Halt> {
        let value = self.lookup(frame, call.receiver)?;
        let found = value.location().and_then(|location| Some((location, self.heap.objects.get(&location)?)));
        found.ok_or_else(|| {
            stuck(format!(
                "the receiver of `{}` is {value}",
                self.tables.print(frame.member, |out| out.call(call))
            ))
        })
    }

    /// The premises that both rules for a call share: some side of the receiver allows the method,
    /// and advances. Gives the callee's frame.
    fn enter(
        &mut self,
        frame: &Frame<'_>,
        call: &Call,
        world: &mut impl World,
    ) -> Result<(Frame<'t>, Sides), Halt> {
        let (tables, (location, object)) = (self.tables, self.receiver(frame, call)?);
        let mut moves = SmallVec::<[(State, Move); 1]>::new();
        for &usage in &object.usages {
            moves.extend(
                tables.usages.calls(usage, call.method, self.rules).into_iter().map(|it| (usage, it)),
            );
        }
        let callee = tables.member(object.class, call.method).filter(|_| !moves.is_empty());
        let member = callee.ok_or_else(|| self.protocol_error(frame, call, location, object, "call"))?;
        if self.rules.as_printed(&T3) {
            moves = smallvec![moves.swap_remove(world.choose(moves.len()))];
        }
        let params = [self.extract(frame, &call.args[0])?, self.extract(frame, &call.args[1])?];
        self.advance(location, object.class, &moves)?;
        world.emit(Event::Call(location, call.method));
        let mut sides: Sides = moves.into_iter().map(|(_, taken)| taken.path).collect();
        sides.sort_unstable();
        sides.dedup();
        Ok((Frame { object: location, params, member }, sides))
    }

    /// The premises that the four rules for `if` share: the receiver's choice is resolved.
    fn select(
        &mut self,
        frame: &Frame<'_>,
        call: &Call,
        sides: &Sides,
        result: bool,
        world: &mut impl World,
    ) -> Result<(), Halt> {
        let (usages, (location, object)) = (&self.tables.usages, self.receiver(frame, call)?);
        let mut moves = SmallVec::<[(State, Move); 1]>::new();
        for &usage in &object.usages {
            let paths = if self.rules.as_printed(&T6) {
                let pending = usages.choices(usage);
                pending.get(world.choose(pending.len())).cloned().into_iter().collect()
            } else {
                sides.clone()
            };
            for path in paths {
                moves.extend(
                    usages.select(usage, &path, result, self.rules).map(|to| (usage, Move { path, to })),
                );
            }
        }
        if moves.is_empty() {
            return Err(self.protocol_error(frame, call, location, object, "resolve a choice after"));
        }
        self.advance(location, object.class, &moves)?;
        world.emit(Event::Select(location, result));
        Ok(())
    }

    /// Table 2.5, there and back: takes the part that each move names, advances it and joins it again.
    fn advance(&mut self, location: Location, class: ClassName, moves: &[(State, Move)]) -> Result<(), Halt> {
        let mut usages = SmallVec::new();
        for (usage, Move { path, to }) in moves {
            path.iter()
                .for_each(|side| self.rules.apply(if *side == Side::Left { &ParL_H } else { &ParR_H }));
            usages.push(self.tables.usages.rejoin(*usage, &[(path, *to)]));
        }
        usages.sort_unstable();
        usages.dedup();
        USAGES.allow(usages.len())?;
        self.heap.objects.insert(location, Object { class, usages });
        Ok(self.tables.usages.within_limit()?)
    }

    #[cold]
    fn protocol_error(
        &self,
        frame: &Frame<'_>,
        call: &Call,
        location: Location,
        object: &Object,
        verb: &str,
    ) -> Halt {
        let (tables, mut allowed) = (self.tables, Vec::new());
        allowed
            .extend(object.usages.iter().take(8).map(|&usage| tables.usages.allowed(usage, &tables.names)));
        allowed.dedup();
        let [call, name] = [
            tables.print(frame.member, |out| out.call(call)),
            tables.print(frame.member, |out| out.reference(call.receiver)),
        ];
        let (typestate, allowed) = (self.show(object), allowed.join(" or "));
        stuck(format!("cannot {verb} `{call}`: `{name}` is {location}, at {typestate}, which {allowed}"))
    }

    /// A typestate as text.
    pub fn show(&self, object: &Object) -> String {
        let each = object
            .usages
            .iter()
            .map(|&usage| self.tables.show(super::types::Type::Object(object.class, usage)));
        let more = (object.usages.len() > 8).then(|| "…".to_owned());
        each.take(8).chain(more).collect::<Vec<_>>().join(" or ")
    }
}

/// The value of an operator.
fn operate(operator: Operator, left: &Value, right: &Value) -> Result<Value, Halt> {
    let result = match (left, right) {
        (Value::Constant(left), Value::Constant(right)) => operator.apply(left, right),
        _ => None,
    };
    let result = result
        .ok_or_else(|| stuck(format!("`{left:.40} {} {right:.40}` is not defined", operator.text())))?;
    if let Constant::Int(int) = &result {
        Int::DIGITS.allow(int.least_digits())?;
    }
    Ok(Value::Constant(result))
}

/// The value of `input()`.
fn input(world: &mut impl World, span: Span) -> Result<Value, Halt> {
    Ok(Value::Constant(Constant::String(world.read()?.ok_or(Halt::EndOfInput(span))?)))
}

/// The result of a condition.
fn truth(value: &Value) -> Result<bool, Halt> {
    match value {
        Value::Constant(Constant::Bool(truth)) => Ok(*truth),
        _ => Err(stuck(format!("the condition of an `if` is {value:.40}"))),
    }
}
