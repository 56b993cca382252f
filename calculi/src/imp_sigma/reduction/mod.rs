//! The reduction rules of section 2.5: `σ · S ⊢ a ⇝ v · σ'`.
//!
//! The rules are big-step. The machine keeps the unfinished ones in lists of its own, so no run
//! overflows the stack, and it pauses at each conclusion, in the order in which the paper lists them.

mod slips;

use soundstep_harness::{Limit, Rule, Rules, Store, declare};

use super::derived::S2;
use super::kernel::{Kernel, Method, Methods, Term, TermId, Variable};
use super::results::{Bindings, Closure, Location, Object, Stack, Value, location};
use super::syntax::{Constant, Label, Operator};

declare! {
    pub static ITEMS;

    /// (Red x): a variable gives its result in the stack.
    reduction RedX;
    /// (Red Object): an object stores one closure for each method, at fresh locations.
    reduction RedObject;
    /// The closures capture the empty stack.
    slip ObjectNoStack = "RedObject.no-stack";
    /// (Red Select): an invocation runs the closure's body in the closure's stack, with self bound.
    reduction RedSelect;
    /// The body runs in the caller's stack.
    slip SelectCallerStack = "RedSelect.caller-stack";
    /// Self is bound to an object with the invoked method alone.
    slip SelectPartialSelf = "RedSelect.partial-self";
    /// (Red Update): an update overwrites the label's location, and gives the object.
    reduction RedUpdate;
    /// The new method keeps the old closure's stack.
    slip UpdateOldStack = "RedUpdate.old-stack";
    /// The location of the alphabetically first label is overwritten, whatever the label.
    slip UpdateFirstLocation = "RedUpdate.first-location";
    /// The store is left as it was.
    slip UpdateLost = "RedUpdate.lost";
    /// (Red Clone): a clone copies the closures to fresh locations.
    reduction RedClone;
    /// The clone shares the original's locations.
    slip CloneShares = "RedClone.shares";
    /// The copies capture the stack at the clone.
    slip CloneRecaptures = "RedClone.recaptures";
    /// (Red Let): a `let` runs its term, and then its body with the variable bound.
    reduction RedLet;
    /// A constant is its own result.
    reduction RedConstant;
    /// `(a : A)` runs a.
    reduction RedAscribe;
    /// `+`, `-`, `*` and `<` take two Ints, which wrap, or two Reals.
    reduction RedBinary;
    /// `sqrt` takes an Int or a Real, and gives a Real.
    reduction RedSqrt;
    /// The root of an Int is rounded to an Int.
    slip SqrtKeepsInt = "RedSqrt.keeps-int";
    /// `if` runs one branch.
    reduction RedIf;
}

declare! {
    // These keep every theorem. Only a comparison with the definition file shows them.
    pub static SOUND_SLIPS;

    /// A clone's methods keep the original for their self.
    slip CloneKeepsSelf = "RedClone.old-self";
    /// `if` runs the other branch.
    slip IfSwapsBranches = "RedIf.other-branch";
    /// An operator takes its operands the other way round.
    slip BinarySwapsOperands = "RedBinary.swaps-operands";
}

const BINDINGS: Limit = Limit::new(8_000_000, "variables bound at once in a run");
/// These take four bytes each, so an endless loop spends any likely fuel first.
const TAILS: Limit = Limit::new(1 << 27, "unfinished reductions in a run");

/// A finished sub-derivation: the term reduced to the result, and left the machine's store.
#[derive(Debug, Clone)]
pub struct Reduced {
    /// The term.
    pub term: TermId,
    /// Its result.
    pub value: Value,
}

/// Why the machine cannot go on.
#[derive(Debug, Clone)]
pub enum Halt {
    /// No rule applies to the term, for this reason.
    Stuck(TermId, String),
    /// The run holds too much.
    Limit(Limit),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// The rule that reduces a term of this form.
#[inline]
pub fn rule_for(term: Term) -> &'static Rule {
    match term {
        Term::Variable(_) => &RedX,
        Term::Object(_) => &RedObject,
        Term::Select(..) => &RedSelect,
        Term::Update(..) => &RedUpdate,
        Term::Clone(_) => &RedClone,
        Term::Let(..) => &RedLet,
        Term::Constant(_) => &RedConstant,
        Term::Ascribe(..) => &RedAscribe,
        Term::Binary(..) => &RedBinary,
        Term::Sqrt(_) => &RedSqrt,
        Term::If(..) => &RedIf,
    }
}

/// A rule that waits for the result of a premise, and then has more to do.
struct Frame {
    term: TermId,
    stack: Stack,
    /// An operator's left operand, once it is known.
    left: Option<Value>,
    /// How many `tails` lie outside this rule.
    tails: usize,
}

/// What a rule does next.
enum Next {
    /// It concludes with this result.
    Conclude(Value),
    /// It concludes with whatever this term gives in this stack.
    Last(TermId, Stack),
    /// It needs what this term gives, and will resume.
    Premise(TermId, Frame),
}

/// A derivation under way.
pub struct Machine<'a> {
    /// The store, σ.
    pub store: Store<Location, Closure>,
    kernel: &'a Kernel,
    rules: &'a Rules,
    bindings: Bindings,
    frames: Vec<Frame>,
    /// The terms whose rules wait only for their last premise.
    tails: Vec<TermId>,
    /// What a slip has to remember.
    memory: slips::Memory,
}

impl<'a> Machine<'a> {
    /// A machine with the empty store.
    pub fn new(kernel: &'a Kernel, rules: &'a Rules) -> Self {
        let (frames, tails) = (Vec::with_capacity(32), Vec::with_capacity(64));
        Self {
            store: Store::default(),
            kernel,
            rules,
            bindings: Bindings::default(),
            frames,
            tails,
            memory: slips::Memory::default(),
        }
    }

    /// Begins on the whole term in the empty stack, and goes on to the first conclusion.
    pub fn start(&mut self) -> Result<Reduced, Halt> {
        let next = self.begin(self.kernel.root(), Stack::default())?;
        self.proceed(self.kernel.root(), next)
    }

    /// Whether the last conclusion was that of the whole term.
    #[inline]
    pub fn finished(&self) -> bool {
        self.frames.is_empty() && self.tails.is_empty()
    }

    /// Hands the last conclusion's result to the rule that waits for it, and goes on to the next conclusion.
    #[inline]
    pub fn resume(&mut self, value: Value) -> Result<Reduced, Halt> {
        let tails = self.tails.len();
        match self.frames.pop_if(|frame| frame.tails == tails) {
            Some(frame) => {
                let term = frame.term;
                let next = if self.rules.has_slip() {
                    self.slipped_carry_on(frame, value)
                } else {
                    self.carry_on(frame, value)
                }?;
                self.proceed(term, next)
            }
            None => Ok(Reduced { term: self.tails.pop().unwrap_or(self.kernel.root()), value }),
        }
    }

    fn proceed(&mut self, mut term: TermId, mut next: Next) -> Result<Reduced, Halt> {
        loop {
            let stack;
            (term, stack) = match next {
                Next::Conclude(value) => {
                    Limit::CELLS.allow(self.store.len() + self.frames.len())?;
                    BINDINGS.allow(self.bindings.live())?;
                    return Ok(Reduced { term, value });
                }
                Next::Last(premise, stack) => {
                    TAILS.allow(self.tails.len() + 1)?;
                    self.tails.push(term);
                    (premise, stack)
                }
                Next::Premise(premise, frame) => {
                    let stack = frame.stack.clone();
                    self.frames.push(frame);
                    (premise, stack)
                }
            };
            next = if self.rules.has_slip() {
                self.slipped_begin(term, stack)
            } else {
                self.begin(term, stack)
            }?;
        }
    }

    /// Applies a rule that has no reduction among its premises, or starts on the first one.
    #[inline]
    fn begin(&mut self, term: TermId, stack: Stack) -> Result<Next, Halt> {
        Ok(match self.kernel.term(term) {
            Term::Variable(x) => Next::Conclude(self.red_x(term, x, &stack)?),
            Term::Object(methods) => Next::Conclude(self.red_object(methods, stack)),
            Term::Constant(constant) => Next::Conclude(Value::Constant(constant)),
            Term::Ascribe(a, _) => Next::Last(a, stack),
            Term::Select(a, _)
            | Term::Update(a, ..)
            | Term::Clone(a)
            | Term::Let(_, a, _)
            | Term::Binary(_, a, _)
            | Term::Sqrt(a)
            | Term::If(a, ..) => Next::Premise(a, Frame { term, stack, left: None, tails: self.tails.len() }),
        })
    }

    /// Goes on with a rule whose premise has given `value`.
    #[inline]
    fn carry_on(&mut self, frame: Frame, value: Value) -> Result<Next, Halt> {
        let Frame { term, stack, left, tails } = frame;
        match (self.kernel.term(term), left, value) {
            (Term::Select(_, label), _, Value::Object(object)) => self.red_select(term, object, label),
            (Term::Update(_, label, method), _, Value::Object(object)) => {
                self.red_update(term, object, label, Closure { method, stack })
            }
            (Term::Clone(_), _, Value::Object(object)) => self.red_clone(term, &object),
            // (Red Let): if a ⇝ v', and b ⇝ v'' in S, x ↦ v', then let x = a in b ⇝ v''.
            (Term::Let(x, _, b), _, value) => Ok(Next::Last(b, self.bind(term, stack, x, value)?)),
            (Term::Binary(_, _, b), None, value) => {
                Ok(Next::Premise(b, Frame { term, stack, left: Some(value), tails }))
            }
            (Term::Binary(operator, ..), Some(left), right) => match red_binary(operator, &left, &right) {
                Some(result) => Ok(constant(result)),
                None => {
                    let (left, right) = (left.show(self.kernel), right.show(self.kernel));
                    Err(Halt::Stuck(term, format!("its operands are {left} and {right}")))
                }
            },
            (Term::Sqrt(_), _, Value::Constant(Constant::Int(int))) => {
                Ok(constant(Constant::Real((int as f64).sqrt())))
            }
            (Term::Sqrt(_), _, Value::Constant(Constant::Real(real))) => {
                Ok(constant(Constant::Real(real.sqrt())))
            }
            (Term::If(_, b, c), _, Value::Constant(Constant::Bool(truth))) => {
                Ok(Next::Last(if truth { b } else { c }, stack))
            }
            (_, _, value) => Err(Halt::Stuck(term, format!("its operand is {}", value.show(self.kernel)))),
        }
    }

    /// (Red x): in S', x ↦ v, S'', x ⇝ v.
    fn red_x(&self, term: TermId, x: Variable, stack: &Stack) -> Result<Value, Halt> {
        stack.get(x).cloned().ok_or_else(|| Halt::Stuck(term, "it is not in the stack".to_owned()))
    }

    /// (Red Object): [lᵢ = ς(xᵢ)bᵢ] ⇝ [lᵢ = ιᵢ], and each fresh ιᵢ holds ⟨ς(xᵢ)bᵢ, S⟩.
    fn red_object(&mut self, methods: Methods, stack: Stack) -> Value {
        let methods = self.kernel.methods(methods).iter();
        let store = |&(label, method): &(Label, Method)| {
            (label, self.allocate(Closure { method, stack: stack.clone() }))
        };
        Value::Object(methods.map(store).collect())
    }

    /// (Red Select): if a ⇝ [lᵢ = ιᵢ], σ'(ιⱼ) = ⟨ς(x)b, S'⟩, and b ⇝ v in S', x ↦ [lᵢ = ιᵢ], then a.lⱼ ⇝ v.
    fn red_select(&mut self, term: TermId, object: Object, label: Label) -> Result<Next, Halt> {
        let (_, Closure { method, stack }) = self.locate(term, &object, label)?;
        Ok(Next::Last(method.body, self.bind(term, stack.clone(), method.this, Value::Object(object))?))
    }

    /// (Red Update): if a ⇝ [lᵢ = ιᵢ], then a.lⱼ ⇐ ς(x)b ⇝ [lᵢ = ιᵢ], and ιⱼ now holds ⟨ς(x)b, S⟩.
    fn red_update(&mut self, term: TermId, object: Object, label: Label, new: Closure) -> Result<Next, Halt> {
        let (at, _) = self.locate(term, &object, label)?;
        self.store.insert(at, new);
        Ok(Next::Conclude(Value::Object(object)))
    }

    /// (Red Clone): if a ⇝ [lᵢ = ιᵢ], then clone(a) ⇝ [lᵢ = ι'ᵢ], and each fresh ι'ᵢ holds σ'(ιᵢ).
    fn red_clone(&mut self, term: TermId, object: &Object) -> Result<Next, Halt> {
        let mut clone = Object::from(&**object);
        for (label, at) in std::rc::Rc::make_mut(&mut clone) {
            *at = self.allocate(self.locate(term, object, *label)?.1.clone());
        }
        Ok(Next::Conclude(Value::Object(clone)))
    }

    /// The premises j ∈ 1..n and ιⱼ ∈ dom(σ').
    #[inline]
    fn locate(&self, term: TermId, object: &Object, label: Label) -> Result<(Location, &Closure), Halt> {
        location(object, label).and_then(|at| Some((at, self.store.get(&at)?))).ok_or_else(|| {
            let (object, label) = (Value::Object(object.clone()).show(self.kernel), self.kernel.label(label));
            Halt::Stuck(term, format!("{object} has no method `{label:.40}`"))
        })
    }

    /// Puts a closure at a location outside dom(σ).
    fn allocate(&mut self, closure: Closure) -> Location {
        let fresh = Location(self.store.len() as u32);
        self.store.insert(fresh, closure);
        fresh
    }

    /// (Stack x): S, x ↦ v, where x ∉ dom(S).
    #[inline]
    fn bind(&self, term: TermId, stack: Stack, x: Variable, value: Value) -> Result<Stack, Halt> {
        if self.rules.as_printed(&S2) && self.kernel.binders[x.index()].repeats {
            return Err(Halt::Stuck(term, "the variable that it binds is in the stack already".to_owned()));
        }
        Ok(self.bindings.push(stack, x, value))
    }
}

fn constant(result: Constant) -> Next {
    Next::Conclude(Value::Constant(result))
}

fn red_binary(operator: Operator, left: &Value, right: &Value) -> Option<Constant> {
    use Constant::{Bool, Int, Real};
    let (&Value::Constant(left), &Value::Constant(right)) = (left, right) else { return None };
    Some(match (operator, left, right) {
        (Operator::Add, Int(a), Int(b)) => Int(a.wrapping_add(b)),
        (Operator::Subtract, Int(a), Int(b)) => Int(a.wrapping_sub(b)),
        (Operator::Multiply, Int(a), Int(b)) => Int(a.wrapping_mul(b)),
        (Operator::Less, Int(a), Int(b)) => Bool(a < b),
        (Operator::Add, Real(a), Real(b)) => Real(a + b),
        (Operator::Subtract, Real(a), Real(b)) => Real(a - b),
        (Operator::Multiply, Real(a), Real(b)) => Real(a * b),
        (Operator::Less, Real(a), Real(b)) => Bool(a < b),
        _ => return None,
    })
}
