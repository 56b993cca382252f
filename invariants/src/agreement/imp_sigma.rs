//! imp-ς against its definition. The Rust's steps must be the conclusions of the definition's derivation, in
//! order: the same rule, result and store.

use soundstep_calculi::imp_sigma::kernel::{Kernel, Method, Term, TermId, Variable};
use soundstep_calculi::imp_sigma::reduction::{Halt, Machine, SOUND_SLIPS, rule_for};
use soundstep_calculi::imp_sigma::results::{Closure, Location, Value};
use soundstep_calculi::imp_sigma::syntax::{Constant, Label, Operator, Program};
use soundstep_calculi::imp_sigma::types::{Type, Types};
use soundstep_calculi::imp_sigma::{ImpSigma, derived};
use soundstep_engine::explain::Derivation;
use soundstep_engine::heap::{Tm, deeper};
use soundstep_harness::outcome::Ground;
use soundstep_harness::rules::Item;
use soundstep_harness::{Rejection, Rules, Run};
use soundstep_notation::model::JudgmentId;

use super::terms::Builder;
use super::{ACCEPTANCE_UNDECIDED, Comparable, Difference, Judge, NO_EXPANSION, STEP_UNDECIDED};

/// How many conclusions a run may have, in a search and for a person. The definition derives it as a whole.
const STEPS: (usize, usize) = (200, 2_000);

/// One conclusion of the Rust's run.
struct Conclusion {
    term: TermId,
    value: Value,
    /// What it wrote to the store.
    writes: Vec<(Location, Closure)>,
}

/// The Rust's run, as far as it is compared.
struct Trace {
    conclusions: Vec<Conclusion>,
    /// Whether it reached a result, or `None` if it was cut short.
    finished: Option<bool>,
}

impl Trace {
    fn of(kernel: &Kernel, rules: &Rules, most: usize) -> Self {
        let (mut machine, mut conclusions) = (Machine::new(kernel, rules), Vec::new());
        let mut next = machine.start();
        let finished = loop {
            let reduced = match next {
                Ok(reduced) if conclusions.len() < most => reduced,
                Err(Halt::Stuck(..)) => break Some(false),
                _ => break None,
            };
            let written = machine.store.writes().iter();
            let writes = written.filter_map(|it| Some((it.0, machine.store.get(&it.0)?.clone()))).collect();
            conclusions.push(Conclusion { term: reduced.term, value: reduced.value.clone(), writes });
            machine.store.settle();
            if machine.finished() {
                break Some(true);
            }
            next = machine.resume(reduced.value);
        };
        Self { conclusions, finished }
    }
}

impl Comparable for ImpSigma {
    const PERIOD: u64 = 1024;

    fn sound_slips(&self) -> &'static [Item] {
        SOUND_SLIPS
    }

    fn compare(
        &self,
        program: &Program,
        rejection: Option<&Rejection>,
        judge: &mut Judge<'_>,
        run: &mut Run<'_>,
    ) -> Result<(), Difference> {
        let limited = rejection.is_some_and(|it| matches!(it.ground(), Ground::Limit(_)));
        let translated = derived::translate(program, run.rules()).ok().filter(|_| !limited);
        let (kernel, types) = &translated.ok_or(Difference::Unknown(NO_EXPANSION))?;
        let trace = Trace::of(kernel, run.rules(), if judge.explain { STEPS.1 } else { STEPS.0 });
        let mut terms = Terms::new(judge, kernel, types, &[]);
        let (table, term) = (terms.real_operations(&trace), terms.term(kernel.root()));
        let whole = terms.build.node("p ::= _ _", &[table, term]);
        let decided = match judge.accepts(whole, rejection) {
            Ok(None) => return Ok(()),
            Ok(Some(_)) => true,
            // Reduction does not depend on types, so the runs can be compared all the same.
            Err(Difference::Unknown(_)) if rejection.is_none() => {
                judge.solver.reset();
                let mut terms = Terms::new(judge, kernel, types, &[]);
                let kids = [terms.real_operations(&trace), terms.term(kernel.root())];
                let whole = terms.build.node("p ::= _ _", &kids);
                _ = judge.solver.start(judge.machine, whole, false);
                false
            }
            Err(difference) => return Err(difference),
        };
        compare_runs(judge, kernel, types, &trace)?;
        if decided { Ok(()) } else { Err(Difference::Unknown(ACCEPTANCE_UNDECIDED)) }
    }
}

/// The conclusions of one judgment in a derivation, each after its premises.
fn post_order<'d>(derivation: &'d Derivation, judgment: JudgmentId, found: &mut Vec<&'d Derivation>) {
    if derivation.statement.judgment == judgment {
        derivation.premises.iter().for_each(|it| deeper(|| post_order(it, judgment, found)));
        found.push(derivation);
    }
}

fn compare_runs(
    judge: &mut Judge<'_>,
    kernel: &Kernel,
    types: &Types,
    trace: &Trace,
) -> Result<(), Difference> {
    let finished = trace.finished.ok_or(Difference::Unknown("the run is too long to derive as a whole"))?;
    let start = Terms::new(judge, kernel, types, &[]).term(kernel.root());
    let derivations =
        judge.solver.derive_step(judge.machine, start).ok_or(Difference::Unknown(STEP_UNDECIDED))?;
    let mut theirs = Vec::new();
    for whole in derivations.iter().flat_map(|it| &it.premises) {
        post_order(whole, whole.statement.judgment, &mut theirs);
    }
    if finished == theirs.is_empty() {
        let which =
            if finished { "the definition is stuck, and the run is not" } else { "only the run is stuck" };
        return Err(Difference::Found(judge.differ(|_| which.to_owned())));
    }
    // The definition's address for each location, and its term for each closure.
    let (mut addresses, mut store) = (Vec::new(), Vec::new());
    for (number, (ours, theirs)) in (1..).zip(trace.conclusions.iter().zip(&theirs)) {
        let [.., value, after] = &theirs.statement.args[..] else { continue };
        let (value, after) = (judge.solver.heap.import(value), judge.solver.heap.import(after));
        let mut terms = Terms::new(judge, kernel, types, &[]);
        if let Value::Object(object) = &ours.value {
            let known = addresses.len();
            for &(label, _) in object.iter().filter(|it| it.1.0 as usize >= known) {
                addresses.push(terms.address_in(value, label));
            }
        }
        terms.addresses = &addresses;
        for (at, closure) in &ours.writes {
            let entry = (terms.address(*at), terms.closure(closure));
            store.retain(|it: &(Tm, Tm)| it.0 != entry.0);
            store.push(entry);
        }
        let pairs =
            [("the result", terms.value(&ours.value), value), ("σ", terms.build.heap.map(&store), after)];
        let (rule, name) =
            (rule_for(kernel.term(ours.term)), theirs.rule.map(|it| &judge.solver.code.rule(it).name));
        let unlike = pairs.into_iter().find(|it| it.1 != it.2);
        if name != Some(&judge.catalogue.id(rule)) || unlike.is_some() {
            let violation = judge.differ(|it| {
                let (term, name) = (kernel.show(ours.term), name.map_or("a rule", String::as_str));
                let part = unlike.map(|(part, a, b)| {
                    format!("\n  {part} is {} where the definition has {}", it.show(a), it.show(b))
                });
                format!(
                    "step {number} reduces `{term}`, and the definition applies {name}{}",
                    part.unwrap_or_default()
                )
            });
            return Err(Difference::Found(violation.by(rule)));
        }
    }
    if finished && theirs.len() != trace.conclusions.len() {
        let detail =
            format!("the run has {} steps, and the definition's {}", trace.conclusions.len(), theirs.len());
        return Err(Difference::Found(judge.differ(|_| detail)));
    }
    Ok(())
}

/// A kernel's terms and results as those of `imp-sigma-extras.calculus`.
struct Terms<'a> {
    build: Builder<'a>,
    kernel: &'a Kernel,
    types: &'a Types,
    /// By location.
    addresses: &'a [Tm],
}

impl<'a> Terms<'a> {
    fn new(judge: &'a mut Judge<'_>, kernel: &'a Kernel, types: &'a Types, addresses: &'a [Tm]) -> Self {
        Self { build: Builder { forms: judge.forms, heap: &mut judge.solver.heap }, kernel, types, addresses }
    }

    /// O: the IEEE result of each operation on Reals whose operands the run computed.
    fn real_operations(&mut self, trace: &Trace) -> Tm {
        let (mut results, mut table) = (Vec::new(), Vec::new());
        for Conclusion { term, value, .. } in &trace.conclusions {
            let term = self.kernel.term(*term);
            let premises = match term {
                Term::Variable(_) | Term::Object(_) | Term::Constant(_) => 0,
                Term::Update(..) | Term::Clone(_) | Term::Ascribe(..) | Term::Sqrt(_) => 1,
                Term::Select(..) | Term::Let(..) | Term::Binary(..) | Term::If(..) => 2,
            };
            let operands = results.split_off(results.len().saturating_sub(premises));
            results.push(if let Value::Constant(constant) = value { Some(*constant) } else { None });
            let (shape, kids, result): (_, &[Tm], _) = match (term, &operands[..]) {
                (Term::Sqrt(_), &[Some(k @ Constant::Int(a))]) => {
                    ("operation ::= sqrt _", &[self.constant(k)], Constant::Real((a as f64).sqrt()))
                }
                (Term::Sqrt(_), &[Some(k @ Constant::Real(a))]) => {
                    ("operation ::= sqrt _", &[self.constant(k)], Constant::Real(a.sqrt()))
                }
                (Term::Binary(op, ..), &[Some(k1 @ Constant::Real(a)), Some(k2 @ Constant::Real(b))]) => {
                    let result = match op {
                        Operator::Add => Constant::Real(a + b),
                        Operator::Subtract => Constant::Real(a - b),
                        Operator::Multiply => Constant::Real(a * b),
                        Operator::Less => Constant::Bool(a < b),
                    };
                    (
                        "operation ::= _ _ _",
                        &[self.constant(k1), self.operator(op), self.constant(k2)],
                        result,
                    )
                }
                _ => continue,
            };
            table.push((self.build.node(shape, kids), self.constant(result)));
        }
        self.build.heap.map(&table)
    }

    fn operator(&mut self, operator: Operator) -> Tm {
        self.build.node(&format!("op ::= {}", operator.symbol()), &[])
    }

    fn constant(&mut self, constant: Constant) -> Tm {
        match constant {
            Constant::Int(int) => self.build.heap.integer(int),
            Constant::Bool(truth) => self.build.node(if truth { "k ::= true" } else { "k ::= false" }, &[]),
            Constant::Real(real) => {
                let bits = self.build.heap.big(if real.is_nan() { f64::NAN } else { real }.to_bits().into());
                self.build.node("real ::= bits ( _ )", &[bits])
            }
        }
    }

    /// A variable keeps its name in the source, so that the definition does its own scoping.
    fn variable(&mut self, x: Variable) -> Tm {
        match self.kernel.source_name(x) {
            Some(name) => self.build.name("x", name),
            None => self.build.name("x", &self.kernel.variable(x)),
        }
    }

    fn label(&mut self, label: Label) -> Tm {
        self.build.name("l", self.kernel.label(label))
    }

    fn method(&mut self, method: Method) -> [Tm; 2] {
        [self.variable(method.this), self.term(method.body)]
    }

    fn ty(&mut self, ty: Type) -> Tm {
        match ty {
            Type::INT => self.build.node("A ::= Int", &[]),
            Type::REAL => self.build.node("A ::= Real", &[]),
            Type::BOOL => self.build.node("A ::= Bool", &[]),
            _ => {
                let each = self.types.components(ty).iter();
                let components: Vec<_> =
                    each.map(|it| (self.label(it.0), deeper(|| self.ty(it.1)))).collect();
                let components = self.build.heap.map(&components);
                self.build.node("A ::= [ _ ]", &[components])
            }
        }
    }

    fn term(&mut self, term: TermId) -> Tm {
        deeper(|| {
            let (shape, kids): (_, &[Tm]) = match self.kernel.term(term) {
                Term::Variable(x) => return self.variable(x),
                Term::Constant(constant) => return self.constant(constant),
                Term::Object(methods) => {
                    let mut all = Vec::new();
                    for &(label, method) in self.kernel.methods(methods) {
                        let (label, [this, body]) = (self.label(label), self.method(method));
                        all.push(self.build.node("m ::= _ = ς ( _ ) _", &[label, this, body]));
                    }
                    ("a ::= [ _ ]", &[self.build.list(&all)])
                }
                Term::Select(a, label) => ("a ::= _ . _", &[self.term(a), self.label(label)]),
                Term::Update(a, label, Method { this, body }) => (
                    "a ::= _ . _ ⇐ ς ( _ ) _",
                    &[self.term(a), self.label(label), self.variable(this), self.term(body)],
                ),
                Term::Clone(a) => ("a ::= clone ( _ )", &[self.term(a)]),
                Term::Let(x, a, b) => {
                    ("a ::= let _ = _ in _", &[self.variable(x), self.term(a), self.term(b)])
                }
                Term::Ascribe(a, ty) => ("a ::= ( _ : _ )", &[self.term(a), self.ty(ty)]),
                Term::Binary(op, a, b) => ("a ::= _ _ _", &[self.term(a), self.operator(op), self.term(b)]),
                Term::Sqrt(a) => ("a ::= sqrt ( _ )", &[self.term(a)]),
                Term::If(a, b, c) => {
                    ("a ::= if _ then _ else _", &[self.term(a), self.term(b), self.term(c)])
                }
            };
            self.build.node(shape, kids)
        })
    }

    fn address(&mut self, at: Location) -> Tm {
        self.addresses.get(at.0 as usize).copied().unwrap_or_else(|| self.build.hole())
    }

    /// The address that a result of the definition's gives a label.
    fn address_in(&mut self, result: Tm, label: Label) -> Tm {
        let (label, hole) = (self.label(label), self.build.hole());
        let entries = self.build.heap.kids(result).first().map_or(&[][..], |&it| self.build.heap.kids(it));
        entries.chunks_exact(2).find(|it| it[0] == label).map_or(hole, |it| it[1])
    }

    fn value(&mut self, value: &Value) -> Tm {
        match value {
            Value::Constant(constant) => self.constant(*constant),
            Value::Object(object) => {
                let entries: Vec<_> =
                    object.iter().map(|it| (self.label(it.0), self.address(it.1))).collect();
                let entries = self.build.heap.map(&entries);
                self.build.node("v ::= [ _ ]", &[entries])
            }
        }
    }

    fn closure(&mut self, Closure { method, stack }: &Closure) -> Tm {
        let mut entries: Vec<_> =
            stack.bindings().map(|it| (self.variable(it.variable), self.value(&it.value))).collect();
        // Of two entries for one name the later counts, and that must be the inner one.
        entries.reverse();
        let ([this, body], stack) = (self.method(*method), self.build.heap.map(&entries));
        self.build.node("closure ::= ⟨ ς ( _ ) _ , _ ⟩", &[this, body, stack])
    }
}
