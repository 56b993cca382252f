//! Lemmas 2, 4, 5 and 15: the expression in the hole is run alone, and then in its context.

use std::rc::Rc;

use soundstep_calculi::mungo::semantics::small_step::{Layer, Machine, Term};
use soundstep_calculi::mungo::semantics::{Event, Halt, Value, World};
use soundstep_calculi::mungo::syntax::{Expr, Kind};
use soundstep_harness::{Property, Violation};

use super::{GoesOn, InContext, SameStack, Sequencing};

/// After this many steps, an expression is an instance of Lemma 15 and not of the others.
const STEPS: usize = 200;

/// A world that is the same for each run.
#[derive(Default, PartialEq)]
struct Fixed {
    lines: usize,
    trace: Vec<Event>,
}

impl World for Fixed {
    fn choose(&mut self, _options: usize) -> usize {
        0
    }

    fn read(&mut self) -> Result<Option<Rc<str>>, Halt> {
        self.lines += 1;
        Ok(Some(if self.lines.is_multiple_of(3) { "" } else { "a" }.into()))
    }

    fn emit(&mut self, event: Event) {
        self.trace.push(event);
    }
}

/// Tests the lemmas on the expression in the hole, or on the first of it if that is a sequence.
pub(super) fn check(machine: &Machine<'_>) -> Result<(), Violation> {
    let Term::Expr(expr) = &machine.focus else { return Ok(()) };
    let mut within = machine.clone();
    if let Kind::Seq(..) = expr.kind() {
        within.descend();
    }
    let mut alone = within.clone();
    alone.context.clear();
    let second =
        if let Some(Layer::Seq(second)) = within.context.last() { Some(second.clone()) } else { None };
    compare(alone, within, second.as_ref())
}

/// `alone` is ⟨env_S, h, e⟩ and `within` is ⟨env_S, h, E\[e\]⟩, in which e is followed by `second` if it is by anything.
fn compare(mut alone: Machine<'_>, mut within: Machine<'_>, second: Option<&Expr>) -> Result<(), Violation> {
    let rules = alone.runtime.rules;
    let ensure = |lemma: &'static Property, holds: bool, detail: &str| {
        rules.tested(lemma);
        if holds { Ok(()) } else { Err(Violation::new(lemma, detail)) }
    };
    let (below, depth, [mut world, mut other]) =
        (stack(&alone), within.context.len(), <[Fixed; 2]>::default());
    let mut keeps_up = true;
    for _ in 0..STEPS {
        if alone.result().is_some() {
            break;
        }
        if alone.step(&mut world).is_err() {
            return Ok(());
        }
        keeps_up = keeps_up && within.result().is_none() && within.step(&mut other).is_ok();
    }
    let Some(value) = alone.result() else {
        return ensure(&GoesOn, keeps_up, "an expression goes on alone, but stops in its context");
    };
    ensure(&SameStack, stack(&alone) == below, "an expression has changed a caller or the active object")?;
    let same = keeps_up && world == other && same_stores(&alone, &within);
    let in_place = within.context.len() == depth && matches!(&within.focus, Term::Value(own) if own == value);
    ensure(&InContext, same && in_place, "an expression ends in another way in its context than alone")?;
    let Some(second) = second else { return Ok(()) };
    let stepped = within.step(&mut other).is_ok() && world == other && same_stores(&alone, &within);
    let arrived = match (&within.focus, Term::from(second)) {
        (Term::Expr(found), Term::Expr(second)) => found.id() == second.id(),
        (Term::Call(found), Term::Call(second)) => Rc::ptr_eq(found, &second),
        (Term::Value(found), Term::Value(second)) => *found == second,
        _ => false,
    };
    ensure(&Sequencing, stepped && arrived, "a sequence does not go on with its second expression")
}

/// env_S below the top, and the active object.
fn stack(machine: &Machine<'_>) -> Vec<Value> {
    let callers =
        machine.callers.iter().flat_map(|it| it.params.iter().cloned().chain([Value::Object(it.object)]));
    callers.chain([Value::Object(machine.frame.object)]).collect()
}

fn same_stores(one: &Machine<'_>, other: &Machine<'_>) -> bool {
    let (heap, others) = (&one.runtime.heap, &other.runtime.heap);
    (stack(one), &one.frame.params) == (stack(other), &other.frame.params)
        && heap.objects.iter().eq(others.objects.iter())
        && heap.fields.iter().eq(others.fields.iter())
}

#[cfg(test)]
mod tests {
    use soundstep_calculi::mungo::{Mungo, Tables};
    use soundstep_harness::rules::RuleSet;
    use soundstep_harness::{Calculus, Catalogue, Rules, Theory};

    use super::*;

    /// No listed slip breaks these lemmas, so each is given a pair of configurations that it does not speak of.
    #[test]
    fn each_lemma_fails_without_its_hypothesis() {
        let mut catalogue = Catalogue::default();
        Mungo.declare(&mut catalogue);
        crate::mungo::Theorems.declare(&mut catalogue);
        let rules = Rules::new(&catalogue, &RuleSet::default());
        let source = "class A[{m; end}] { void m() { unit } }
            class main[{main; end}] { A a void main() { a = new A; a.m(); k: continue k } }";
        let tables = Tables::new(&Mungo.parse(source).unwrap().unwrap(), &rules);
        let after = |steps| {
            let mut machine = Machine::start(&tables, &rules, tables.entry().unwrap().1.unwrap());
            (0..steps).for_each(|_| _ = machine.step(&mut Fixed::default()).unwrap());
            machine
        };
        let only = |steps, layers: std::ops::RangeFrom<usize>| {
            let mut machine = after(steps);
            machine.context = machine.context[layers].to_vec();
            machine
        };
        let input = Expr::from(Kind::Input);
        let broken = |alone, within, second| compare(alone, within, second).err().map(|it| it.property);
        assert!((0..9).all(|steps| check(&after(steps)).is_ok()));
        // Step 2 ends the assignment, step 4 enters `m`, and step 6 comes to the loop.
        assert_eq!(broken(only(2, 1..), after(2), Some(&input)), Some(&Sequencing));
        assert_eq!(broken(only(2, 1..), after(0), None), Some(&InContext));
        assert_eq!(broken(only(4, 1..), after(4), None), Some(&SameStack));
        assert_eq!(broken(after(6), only(2, 1..), None), Some(&GoesOn));
    }
}
