//! What one step may do to the heap: Theorem 2 and Lemma 10. Both read the stores' journals.

use rustc_hash::FxHashSet;
use soundstep_calculi::mungo::errata::T8;
use soundstep_calculi::mungo::semantics::small_step::Machine;
use soundstep_calculi::mungo::semantics::{Event, Location, Object, Runtime, Value};
use soundstep_calculi::mungo::syntax::FieldName;
use soundstep_calculi::mungo::usage::{Move, State};
use soundstep_harness::Violation;
use soundstep_harness::text::Symbol;

use super::{Fidelity, OwnChoice, Redex, Unreachable};

/// The `env_P` and `o` in which the redex is evaluated, as they were before the step.
pub(super) struct Before {
    active: Location,
    params: [Option<Location>; 2],
    /// The receiver, which a field or a parameter holds.
    receiver: Option<Location>,
}

impl Before {
    pub(super) fn of(machine: &Machine<'_>, redex: &Redex) -> Self {
        let frame =
            machine.callers.last().filter(|_| matches!(redex, Redex::Return(_))).unwrap_or(&machine.frame);
        let receiver = match redex {
            Redex::Call(call) | Redex::If(call) => machine.runtime.lookup(frame, call.receiver).ok(),
            _ => None,
        };
        let params = frame.params.each_ref().map(Value::location);
        Self { active: frame.object, params, receiver: receiver.and_then(Value::location) }
    }
}

/// Checks the step that led to `machine`, and that added `event` to the trace. If Theorem 2 holds, it
/// gives the result of Lemma 10, on which no other check rests.
pub(super) fn check(
    machine: &Machine<'_>,
    before: &Before,
    event: Option<&Event>,
) -> Result<Result<(), Violation>, Violation> {
    let (runtime, mut lemma) = (&machine.runtime, Ok(()));
    let mut unanswered = before.receiver;
    for (location, old) in runtime.heap.objects.writes() {
        fidelity(machine, *location, old.as_ref(), event)?;
        if old.is_some() && unanswered.take() != Some(*location) {
            lemma = lemma.and_then(|()| reachable(runtime, before, *location));
        }
    }
    if let Some(receiver) = unanswered {
        return Err(Violation::new(
            &Fidelity,
            format!("the step was on {receiver}, whose usage took no transition"),
        ));
    }
    for (key, old) in runtime.heap.fields.writes() {
        if old.is_some() && old.as_ref() != runtime.heap.fields.get(key) {
            lemma = lemma.and_then(|()| reachable(runtime, before, key.0));
        }
    }
    Ok(lemma)
}

/// Lemmas 7 and 8, and their converse: a usage changes by the transition that the trace records.
/// By induction, the trace of each object is a path from the usage of its class.
fn fidelity(
    machine: &Machine<'_>,
    location: Location,
    old: Option<&Object>,
    event: Option<&Event>,
) -> Result<(), Violation> {
    let Runtime { tables, rules, heap } = &machine.runtime;
    let (usages, Some(new)) = (&tables.usages, heap.objects.get(&location)) else {
        return Err(Violation::new(&Fidelity, format!("{location} has left the heap")));
    };
    let each = |from: &Object, step: &dyn Fn(State, State) -> bool| {
        from.class == new.class && new.usages.iter().all(|&to| from.usages.iter().any(|&from| step(from, to)))
    };
    let leads = |from, Move { path, to }: &Move, new| usages.rejoin(from, &[(path, *to)]) == new;
    let follows = match (old, event) {
        (None, _) => {
            tables.class(new.class).is_some_and(|it| new.usages[..] == [usages.state(it.usage.start)])
        }
        (Some(old), Some(&Event::Call(on, method))) if on == location => {
            each(old, &|from, to| usages.calls(from, method, rules).iter().any(|it| leads(from, it, to)))
        }
        (Some(old), Some(&Event::Select(on, result))) if on == location => {
            let selects = |from, path: &[_], new| {
                usages
                    .select(from, path, result, rules)
                    .is_some_and(|to| leads(from, &Move { path: path.into(), to }, new))
            };
            rules.tested(&OwnChoice);
            let own = each(old, &|from, to| machine.returned.iter().any(|path| selects(from, path, to)));
            if !own && each(old, &|from, to| usages.choices(from).iter().any(|path| selects(from, path, to)))
            {
                let old = machine.runtime.show(old);
                let detail =
                    format!("{location} was at {old}, and its choice was resolved by a call on another side");
                return Err(Violation::new(&OwnChoice, detail));
            }
            own
        }
        (Some(_), _) => false,
    };
    rules.tested(&Fidelity);
    if follows && !new.usages.is_empty() {
        return Ok(());
    }
    let old = old.map_or("nothing".to_owned(), |old| machine.runtime.show(old));
    let new = machine.runtime.show(new);
    Err(Violation::new(
        &Fidelity,
        format!("{location} went from {old} to {new}, which its trace does not explain"),
    ))
}

/// Lemma 10, a step at a time: the changed object was in `reach(env_P, h, o)`. A step adds only
/// fresh objects to that set, so the lemma follows for every evaluation.
fn reachable(runtime: &Runtime<'_>, before: &Before, changed: Location) -> Result<(), Violation> {
    runtime.rules.tested(&Unreachable);
    if changed == before.active && !runtime.rules.as_printed(&T8) {
        return Ok(());
    }
    let fields = runtime.heap.fields.before();
    let mut reach: FxHashSet<_> = before.params.into_iter().flatten().collect();
    let mut pending: Vec<_> = reach.iter().copied().chain([before.active]).collect();
    while let Some(object) = pending.pop() {
        let held = fields.between((object, FieldName(Symbol(0))), (object, FieldName(Symbol(u32::MAX))));
        pending.extend(held.filter_map(|(_, value)| value.location()).filter(|&next| reach.insert(next)));
    }
    if reach.contains(&changed) {
        return Ok(());
    }
    let detail = format!("{changed} changed, but it is not in reach(env_P, h, {})", before.active);
    Err(Violation::new(&Unreachable, detail))
}
