//! ⟨E|H|C|I|s⟩ ⟶ ⟨E′|H′|C′|I′⟩: the rules for statements.

mod slips;

use soundstep_harness::outcome::Ground;
use soundstep_harness::text::Names;
use soundstep_harness::{Catalogue, Checks, Judgment, Limit, Rejection, Rule, Rules, Run, Stop};

use super::control::Control;
use super::messages::missing;
use super::rules::*;
use super::solve::{Call, Phase, Solving};
use super::stays::{Claim, is_fixed, pose, pose_part, stay_prefix, stay_prefixes};
use super::stores::{Index, Stores};
use super::syntax::*;
use super::{Evaluator, Location, Memory, Reference, Typing, Value};

/// The kinds of error. The report's semantics just gets stuck; each kind names the premise that failed.
pub mod error {
    /// An expression has no value, or an assignment has no target.
    pub const UNDEFINED: &str = "undefined";
    /// A constraint does not type-check.
    pub const STRUCTURE: &str = "structure";
    /// A declared identity does not hold, or phase one has no solution.
    pub const IDENTITY: &str = "identity";
    /// A solve of value constraints has no solution.
    pub const UNSATISFIABLE: &str = "unsatisfiable";
}

/// A configuration ⟨E|H|C|I|s⟩.
pub struct Machine<'p> {
    /// The program's names.
    pub names: &'p Names,
    /// E;H
    pub memory: Memory,
    /// C and I
    pub stores: Stores<'p>,
    /// s
    pub control: Control<'p>,
    index: Index,
}

/// The rule that concluded a step, or why none did.
type Step = Result<&'static Rule, Stop>;

impl<'p> Machine<'p> {
    /// The empty configuration, with the whole program to run.
    pub fn new(program: &'p Program) -> Self {
        Self {
            names: &program.names,
            memory: Memory::default(),
            stores: Stores::default(),
            index: Index::default(),
            control: Control::new(&program.statements),
        }
    }

    /// Ends a step: takes note of what it wrote, and forgets the writes.
    pub fn settle(&mut self, rules: &Rules) {
        let typing = Typing { rules, names: self.names, memory: &self.memory };
        let typed = |claim: Claim<'_>| !matches!(claim, Claim::Value(it) if typing.constraint([it]).is_err());
        self.index.update(&self.stores, &self.memory, |claim| claim.holds(typing.memory) && typed(claim));
        self.memory.settle();
    }

    /// Runs the statement that [`Control::advance`] has just given.
    pub fn step(&mut self, statement: &'p Statement, solving: &mut Solving<'_, '_>) -> Step {
        let run = &*solving.run;
        match &statement.form {
            Form::Skip => Ok(&SSkip),
            Form::Block(_) => {
                self.control.enter(statement);
                Ok(&SSeq)
            }
            Form::Assign(target, expr) => self.assign(target, self.evaluate(expr, run)?, solving),
            Form::New(target, fields) => self.assign_new(target, fields, solving),
            Form::Constrain(duration, constraint) => match (duration, Identity::declared_by(constraint)) {
                (Duration::Once, Some(identity)) => self.once_identity(identity, run),
                (Duration::Always, Some(identity)) => self.always_identity(identity, run),
                (Duration::Once, None) => self.once(constraint, solving),
                (Duration::Always, None) => self.always(constraint, solving),
            },
            Form::If(condition, branches) => {
                let holds = self.condition(condition, run)?;
                self.control.enter(&branches[usize::from(!holds)]);
                Ok(if holds { &SIfThen } else { &SIfElse })
            }
            Form::While(condition, body) => {
                if !self.condition(condition, run)? {
                    return Ok(&SWhileSkip);
                }
                self.control.repeat();
                self.control.enter(body);
                Ok(&SWhileDo)
            }
        }
    }

    /// S-ASGN, once e has given v.
    fn assign(&mut self, target: &LValue, value: Value, solving: &mut Solving<'_, '_>) -> Step {
        let rules = solving.run.rules();
        let exists = target.labels.is_empty() || self.memory.read(target).is_some();
        let why = || missing(self.names, &self.memory, target);
        or_error(solving.run, error::UNDEFINED, rules.explained(&SAsgn::exists, target.span, exists, why))?;

        if rules.has_slip()
            && let Some(slipped) = self.slipped_assign(target, &value, solving)
        {
            return slipped;
        }
        // Phase one: solve(E, H, C_L ∧ C_I ∧ L = v ∧ I, weak).
        let claims = |stores: &Stores<'p>| self.phase_one(stores, target, &value, rules);
        let phase = Phase::Identities(value.clone());
        let call = Call { phase, rho: Priority::Weak, premise: (&SAsgn::phase_one, error::IDENTITY) };
        let between = self.solve(&self.memory, claims, call, solving)?;
        self.memory = self.phase_two(&between, target, &value, solving)?;
        Ok(&SAsgn)
    }

    /// C_L ∧ C_I ∧ L = v ∧ I.
    fn phase_one<'a>(
        &self,
        stores: &Stores<'a>,
        target: &'a LValue,
        value: &'a Value,
        rules: &Rules,
    ) -> Vec<Claim<'a>> {
        let mut claims = Vec::with_capacity(8);
        if rules.holds(&SAsgn::target_pinned, true) && !rules.dropped(&SAsgn::target_pinned) {
            stay_prefix(rules, &self.memory, target, &mut claims);
        }
        if rules.holds(&SAsgn::identities_pinned, true) && !rules.dropped(&SAsgn::identities_pinned) {
            stay_prefixes(rules, &self.memory, &stores.identities, &mut claims);
        }
        claims.push(Claim::Assigned(target, value));
        claims.extend(identity_claims(stores));
        claims
    }

    /// The rest of S-ASGN, from the result E′;H′ of phase one: E′;H′ ⊢ C, and solve(E′, H′, C ∧ L = v, required).
    pub fn phase_two(
        &self,
        between: &Memory,
        target: &LValue,
        value: &Value,
        solving: &mut Solving<'_, '_>,
    ) -> Result<Memory, Stop> {
        let rules = solving.run.rules();
        self.store_is_typed(between, solving.run)?;
        let assigned = [Claim::Assigned(target, value)];
        let claims = |stores: &Stores<'p>| {
            value_claims(stores).chain(assigned).chain(kept_identities(stores, rules)).collect()
        };
        let premise = (&SAsgn::phase_two, error::UNSATISFIABLE);
        self.solve(between, claims, Call { phase: Phase::Values, rho: Priority::Required, premise }, solving)
    }

    /// SOLVE, on the `claims` that a rule makes of C and I. Unless the checks are full, it leaves
    /// out what no optimum can change.
    fn solve<'a>(
        &self,
        memory: &Memory,
        claims: impl Fn(&Stores<'p>) -> Vec<Claim<'a>>,
        call: Call,
        solving: &mut Solving<'_, '_>,
    ) -> Result<Memory, Stop> {
        let (rules, rho, (premise, _)) = (solving.run.rules(), call.rho, call.premise);
        let claims = |stores: &Stores<'p>| {
            if rules.has_slip() { slips::claims(rules, premise, stores, &claims) } else { claims(stores) }
        };
        let part = (solving.run.checks() != Checks::Full).then(|| {
            let (own, can_move) = (claims(&Stores::default()), |it| !is_fixed(rules, memory, it, rho));
            pose_part(rules, memory, &claims(&self.index.affected(&self.stores, memory, &own, can_move)), rho)
        });
        let problem = part.flatten().unwrap_or_else(|| pose(rules, memory, &claims(&self.stores), rho));
        solving.solve(memory, problem, call)
    }

    /// E;H ⊢ C. A conjunct keeps its type while what it reads is unchanged, unless types must be finite.
    fn store_is_typed(&self, memory: &Memory, run: &Run<'_>) -> Result<(), Stop> {
        let rules = run.rules();
        let doubted = match run.checks() == Checks::Full || rules.as_printed(&B2) {
            true => self.stores.select(self.stores.entries()),
            false => self.stores.select(self.index.suspects(memory)),
        };
        let typed = Typing { rules, names: self.names, memory }.constraint(doubted.constraints);
        if rules.holds(&SAsgn::typed, typed.is_ok()) {
            Ok(())
        } else {
            or_error(run, error::STRUCTURE, typed)
        }
    }

    /// S-ASGNNEW: allocates, and binds a new variable with no solve.
    fn assign_new(
        &mut self,
        target: &LValue,
        fields: &[(Label, Expr)],
        solving: &mut Solving<'_, '_>,
    ) -> Step {
        let (run, variable) = (&*solving.run, Location::Variable(target.root));
        let rules = run.rules();
        let fields = fields.iter().map(|(label, expr)| Ok((*label, self.evaluate(expr, run)?)));
        let fields = fields.collect::<Result<_, Stop>>()?;
        let mut object = self.memory.fresh();
        if rules.holds(&SAsgnNew::fresh, true) && rules.dropped(&SAsgnNew::fresh) {
            object = Reference(object.0.saturating_sub(1));
        }
        if slips::allocates(rules) {
            self.memory.allocate(object, fields)?;
        }
        if target.labels.is_empty() && rules.holds(&SAsgnNew::unbound, self.memory.get(variable).is_none()) {
            self.memory.set(variable, Value::Reference(object))?;
            Ok(&SAsgnNew)
        } else if rules.as_printed(&B3) {
            or_error(run, error::UNDEFINED, Err(Rejection::premise(&SAsgnNew::unbound, target.span)))
        } else {
            self.assign(target, Value::Reference(object), solving)
        }
    }

    /// S-ONCEIDENTITY: the identity holds already, so nothing changes.
    fn once_identity(&self, identity: &Identity, run: &Run<'_>) -> Step {
        let rules = run.rules();
        let same = or_error(
            run,
            error::UNDEFINED,
            Evaluator::counting(&self.memory, rules, self.names).identity(identity),
        )?;
        or_error(run, error::IDENTITY, rules.premise(&SOnceIdentity::same, identity.span(), same))?;
        Ok(&SOnceIdentity)
    }

    /// S-ALWAYSIDENTITY: I′ = I ∧ L₀ == L₁.
    fn always_identity(&mut self, identity: &'p Identity, run: &Run<'_>) -> Step {
        run.rules().apply(self.once_identity(identity, run)?);
        self.stores.identities.push(identity);
        Limit::CELLS.allow(self.stores.identities.len())?;
        Ok(&SAlwaysIdentity)
    }

    /// S-ONCE: E;H ⊢ C₀, and solve(E, H, C ∧ C₀, required).
    fn once(&mut self, constraint: &'p [Conjunct], solving: &mut Solving<'_, '_>) -> Step {
        let rules = solving.run.rules();
        let typed = Typing { rules, names: self.names, memory: &self.memory }.constraint(constraint);
        if !rules.holds(&SOnce::typed, typed.is_ok()) {
            or_error(solving.run, error::STRUCTURE, typed)?;
        }
        let claims = |stores: &Stores<'p>| {
            value_claims(stores)
                .chain(constraint.iter().map(Claim::Value))
                .chain(kept_identities(stores, rules))
                .collect()
        };
        let premise = (&SOnce::solved, error::UNSATISFIABLE);
        let call = Call { phase: Phase::Values, rho: Priority::Required, premise };
        self.memory = self.solve(&self.memory, claims, call, solving)?;
        Ok(&SOnce)
    }

    /// S-ALWAYS: C′ = C ∧ C₀.
    fn always(&mut self, constraint: &'p [Conjunct], solving: &mut Solving<'_, '_>) -> Step {
        let once = self.once(constraint, solving)?;
        solving.run.rules().apply(once);
        self.stores.constraints.extend(constraint);
        Limit::CELLS.allow(self.stores.constraints.len())?;
        Ok(&SAlways)
    }

    fn evaluate(&self, expr: &Expr, run: &Run<'_>) -> Result<Value, Stop> {
        or_error(
            run,
            error::UNDEFINED,
            Evaluator::counting(&self.memory, run.rules(), self.names).value(expr),
        )
    }

    fn condition(&self, expr: &Expr, run: &Run<'_>) -> Result<bool, Stop> {
        match self.evaluate(expr, run)? {
            Value::Boolean(holds) => Ok(holds),
            _ => Err(run.error(error::UNDEFINED, || vec![(expr.span(), "this is not a boolean".to_owned())])),
        }
    }
}

fn value_claims<'a>(stores: &Stores<'a>) -> impl Iterator<Item = Claim<'a>> {
    stores.constraints.iter().map(|conjunct| Claim::Value(conjunct))
}

fn identity_claims<'a>(stores: &Stores<'a>) -> impl Iterator<Item = Claim<'a>> {
    stores.identities.iter().map(|identity| Claim::Identity(identity))
}

/// The identities that a solve of value constraints must keep. As printed, there are none.
fn kept_identities<'a>(stores: &Stores<'a>, rules: &Rules) -> impl Iterator<Item = Claim<'a>> {
    identity_claims(stores).filter(|_| !rules.as_printed(&B1))
}

/// Turns a failed premise into an error of this kind.
fn or_error<T>(run: &Run<'_>, kind: &'static str, judgment: Judgment<T>) -> Result<T, Stop> {
    judgment.map_err(|rejection| match rejection.ground() {
        Ground::Limit(limit) => limit.into(),
        _ => run.error(kind, || vec![(rejection.span(), rejection.message(&Catalogue::default()))]),
    })
}
