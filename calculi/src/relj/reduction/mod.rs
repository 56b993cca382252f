//! The small-step semantics (section 4, figures 5 and 6, appendix A.2).

mod auxiliary;
mod context;
mod expressions;
mod multiplicity;
mod renaming;
pub mod rules;
mod scopes;
mod slips;
mod statements;
mod stores;

use soundstep_harness::{Limit, Rule, Run};

use super::{Expr, Kind, MethodName, Object, Program, Tables, Value, World};

pub use context::Term;
pub use renaming::Renaming;
pub use stores::{Relations, Stores};

/// ⟨Γ, σ, ρ, λ, R⟩.
#[derive(Debug, Clone)]
pub struct Config {
    /// Γ, σ, ρ and λ.
    pub stores: Stores,
    /// R.
    pub term: Term,
    supply: Supply,
}

/// What a run has used up.
#[derive(Debug, Clone, Copy, Default)]
struct Supply {
    /// The number of the last fresh variable.
    names: u32,
    /// About how many cells the run has made, whether or not it still holds them.
    cells: usize,
}

/// w.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Error {
    /// The paper's one error.
    NullPtr,
    /// A numeric bound would be passed (section 6.1).
    Multiplicity,
}

impl Error {
    /// Its name in the paper.
    pub fn name(self) -> &'static str {
        match self {
            Self::NullPtr => "NullPtrError",
            Self::Multiplicity => "MultiplicityError",
        }
    }
}

/// Which rule takes `ι.x` when OSFld and OSRelObj both fit, and likewise for `+=` and `-=`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    /// x is a field.
    Field,
    /// x is a relationship.
    Relationship,
}

/// One step that has been taken.
#[derive(Debug, Clone)]
pub struct Step {
    /// The rule that took it.
    pub rule: &'static Rule,
    /// What became of the redex.
    pub effect: Effect,
    /// The value that it printed.
    pub printed: Option<Value>,
}

/// What a step did to the term's focus.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// It is another expression.
    Expression,
    /// It is a body, whose first statement has given way to any number of others.
    Statement,
    /// The configuration is now an error configuration.
    Error(Error),
}

/// Why no step was taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Blocked {
    /// No rule applies.
    Stuck,
    /// The result would pass a limit.
    Limit(Limit),
}

/// `new C().main(initial(t))`, with which a program starts.
pub fn entry_call(tables: &Tables) -> Expr {
    let (class, main) = (tables.entry_class(), MethodName::MAIN);
    let parameter = tables.method(class, main).map_or(crate::relj::Local::UNNAMED, |main| main.parameter);
    let argument = Expr { kind: Kind::Value(Value::initial(parameter.ty)), span: parameter.span };
    Kind::Call(Box::new(Kind::New(class).into()), main, Box::new(argument)).into()
}

/// A copy that shares no set with `value`, and so nothing that an earlier run remembered of one.
fn unshared(value: &Value) -> Value {
    if let Value::Set(set) = value { Value::Set(set.iter().collect()) } else { value.clone() }
}

impl Config {
    /// The configuration in which `program` starts: empty stores and its entry call, or else its
    /// `state`, with the top-level statements as a body that is already running.
    pub fn start(world: World<'_>, program: &Program) -> Self {
        let (mut stores, mut supply) = (Stores::new(world.tables), Supply::default());
        let mut term = entry_call(world.tables);
        if let Some(state) = &program.state {
            for (address, object) in &state.heap {
                let fields = object.fields().iter().map(|(f, value)| (*f, unshared(value)));
                stores.heap.insert(*address, Object::new(object.dyn_type, object.link, fields));
            }
            state.relations.iter().for_each(|&(key, instance)| stores.relations.insert(key, instance));
            let given = state.locals.iter().map(|(x, value)| (*x, unshared(value))).collect();
            term = Stepper { world, stores: &mut stores, supply: &mut supply }.resume(given).unwrap_or(term);
            stores.settle();
        }
        Self { stores, term: Term::new(term, slips::order(world.rules)), supply }
    }

    /// The same stores with another term.
    pub fn with_term(&self, e: Expr) -> Self {
        Self { stores: self.stores.clone(), term: Term::new(e, self.term.order), supply: self.supply }
    }

    /// Whether both [`Reading`]s of the redex have a rule.
    #[inline]
    pub fn overlaps(&self, world: World<'_>) -> bool {
        let (Kind::Dot(e, label) | Kind::DotChange(_, e, label, _)) = &self.term.focus().kind else {
            return false;
        };
        let Some(&Value::Address(address)) = e.value() else { return false };
        expressions::is_source(world, &self.stores, address, *label)
            && world.fld(&self.stores.heap, address, *label).is_some()
    }

    /// ⇝: reduces the redex on which the term is focused. The stores' journals then hold its writes.
    #[inline]
    pub fn step(&mut self, world: World<'_>, reading: Reading, run: &mut Run<'_>) -> Result<Step, Blocked> {
        let mut stepper = Stepper { world, stores: &mut self.stores, supply: &mut self.supply };
        let (focus, has_slip) = (self.term.focus_mut(), world.rules.has_slip());
        if let Kind::Body(body) = &mut focus.kind
            && !body.statements.is_empty()
        {
            let statements = &mut body.statements;
            return if has_slip {
                stepper.slipped_statement(statements, run)
            } else {
                stepper.statement(statements, run)
            };
        }
        let (rule, reduct) = if has_slip {
            stepper.slipped_expression(&focus.kind, reading, run)?
        } else {
            stepper.expression(&focus.kind, reading, run)?
        };
        let effect = reduct.map_or_else(Effect::Error, |kind| {
            focus.kind = kind;
            Effect::Expression
        });
        Ok(Step { rule, effect, printed: None })
    }

    /// About how many cells the run has made. It grows at least as fast as [`size`](Self::size).
    #[inline]
    pub fn made(&self) -> usize {
        self.supply.cells
    }

    /// The cells that the configuration holds: entries, fields, term nodes and the length of strings.
    pub fn size(&self) -> usize {
        let Stores { gamma, heap, relations, locals } = &self.stores;
        let string = |value: &Value| match value {
            Value::String(text) => text.len() / std::rc::Rc::strong_count(text) / expressions::CELL_BYTES,
            _ => 0,
        };
        let mut size = gamma.len() + heap.len() + relations.len() + locals.len();
        size += locals.iter().map(|(_, value)| string(value)).sum::<usize>();
        size +=
            heap.iter().flat_map(|(_, it)| it.fields()).map(|(_, value)| 1 + string(value)).sum::<usize>();
        for e in self.term.frames().iter().chain([self.term.focus()]) {
            e.visit(&mut |node| size += 1 + node.value().map_or(0, string));
        }
        size
    }
}

/// The stores, while a rule works on them.
struct Stepper<'a> {
    world: World<'a>,
    stores: &'a mut Stores,
    supply: &'a mut Supply,
}
