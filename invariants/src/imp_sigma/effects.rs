//! What each form may do to the store. Types cannot see these mistakes: a clone that shares its
//! locations is as well typed as one that copies them.

use soundstep_calculi::imp_sigma::kernel::{Kernel, Term};
use soundstep_calculi::imp_sigma::reduction::Reduced;
use soundstep_calculi::imp_sigma::results::{Closure, Location, Object, Value, location};
use soundstep_harness::{Property, Rules, Store, Violation};

use super::{CloneCopies, FreshLocations, UpdateInPlace};

/// Holds one step's writes to the form of its term. `operand` is the object that the step before it gave.
pub(super) fn check(
    kernel: &Kernel,
    rules: &Rules,
    reduced: &Reduced,
    operand: Option<&Object>,
    store: &Store<Location, Closure>,
) -> Result<(), Violation> {
    let writes = store.writes();
    let claim = |property: &'static Property, holds: bool, fault: &str| {
        rules.tested(property);
        if holds {
            return Ok(());
        }
        let (term, value) = (kernel.show(reduced.term), reduced.value.show(kernel));
        Err(Violation::new(property, format!("`{term}` gave {value}, but {fault}")))
    };
    match (kernel.term(reduced.term), &reduced.value, operand) {
        (Term::Object(_), Value::Object(new), _) => claim(
            &FreshLocations,
            all_fresh(new, writes),
            "those are not just the locations that it allocated",
        ),
        (Term::Clone(_), Value::Object(new), Some(original)) => {
            claim(
                &FreshLocations,
                all_fresh(new, writes),
                "those are not just the locations that it allocated",
            )?;
            let same = |(&(label, copy), &(source_label, source)): (&(_, Location), &(_, Location))| {
                label == source_label && store.get(&copy) == store.get(&source)
            };
            let copies = new.len() == original.len() && new.iter().zip(original.iter()).all(same);
            claim(&CloneCopies, copies, "its closures are not the original's")
        }
        (Term::Update(_, label, method), Value::Object(result), Some(object)) => {
            let same = std::rc::Rc::ptr_eq(result, object) || result == object;
            claim(&UpdateInPlace, same, "it was given another object")?;
            let in_place = matches!(writes, [(at, Some(_))]
                if location(object, label) == Some(*at) && store.get(at).is_some_and(|new| new.method == method));
            claim(&UpdateInPlace, in_place, "it did not write its method to that label's location alone")
        }
        _ => match writes.first() {
            None => Ok(()),
            Some((_, None)) => claim(&FreshLocations, false, "it allocated a location"),
            Some((_, Some(_))) => claim(&UpdateInPlace, false, "it overwrote a location"),
        },
    }
}

/// Whether the object's locations are distinct, are new, and are all that was written.
fn all_fresh(object: &Object, writes: &[(Location, Option<Closure>)]) -> bool {
    let (own, written) = (object.iter().map(|&(_, at)| at), writes.iter().map(|&(at, _)| at));
    let sorted = |mut locations: Vec<Location>| {
        locations.sort_unstable();
        locations
    };
    // A second write to a location would have an old value, so the written ones are distinct.
    writes.iter().all(|(_, old)| old.is_none())
        && (own.clone().eq(written.clone()) || sorted(own.collect()) == sorted(written.collect()))
}
