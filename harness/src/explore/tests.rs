use std::convert::Infallible;

use super::*;
use crate::rules::RuleSet;
use crate::run::Plan;
use crate::{Answer, Catalogue, Rules, Run};

crate::declare! {
    static ITEMS;
    /// Takes a step.
    reduction Go;
    /// Nothing goes wrong.
    theorem Safe = "safe";
}

fn explore(states: usize, program: impl Fn(&mut Run<'_>) -> Result<(), Stop>) -> Exploration {
    let rules = Rules::new(Catalogue::default().add(ITEMS), &RuleSet::default());
    let found = Exploration::of(Bounds { states, ..Bounds::default() }, |choices, observer| {
        let mut run = Run::new(&rules, Plan { choices, observer: Some(observer), ..Plan::new(100) });
        let end = program(&mut run);
        Ok::<_, Infallible>(run.finish(end))
    });
    found.unwrap()
}

/// Adds up `flips` choices of 0 or 1.
fn sum(run: &mut Run<'_>, flips: usize, keyed: bool) -> Result<(), Stop> {
    let mut total = 0;
    for flip in 0..=flips {
        if flip > 0 {
            total += run.choose(2);
            run.step(&Go)?;
        }
        if keyed {
            run.reach(|| format!("{flip} {total}"))?;
        }
    }
    run.answer(|| Answer::value(total));
    Ok(())
}

#[test]
fn equal_states_merge() {
    let found = explore(1_000, |run| sum(run, 20, true));
    // Pascal's triangle of 21 rows, and an end below each state of the last.
    assert_eq!((found.graph.node_count(), found.graph.edge_count()), (231 + 21, 2 * 210 + 21));
    assert_eq!((found.ends.len(), found.complete(), found.cyclic()), (21, true, false));
    let mut steps = found.graph.edge_weights().filter(|it| it.rule.is_some());
    assert!(steps.all(|it| it.choices.len() == 1));
}

#[test]
fn without_keys_every_run_is_made_once() {
    let found = explore(1_000, |run| sum(run, 6, false));
    assert_eq!(found.ends.iter().map(|it| it.runs).collect::<Vec<_>>(), [1, 6, 15, 20, 15, 6, 1]);
    assert!(found.complete());
}

#[test]
fn two_late_choices_are_found_past_the_bound() {
    let found = explore(10, |run| {
        let mut path = Vec::new();
        for _ in 0..30 {
            path.push(run.choose(3));
            run.step(&Go)?;
            run.reach(|| format!("{path:?}"))?;
        }
        if (path[17], path[29]) == (2, 1) { Err(Violation::new(&Safe, "").into()) } else { Ok(()) }
    });
    let (_, ran) = found.violations().next().unwrap();
    let detours = ran.choices.iter().enumerate().filter(|(_, it)| it.taken > 0);
    assert_eq!(detours.map(|(at, it)| (at, it.taken)).collect::<Vec<_>>(), [(17, 2), (29, 1)]);
    assert_eq!((found.cut, found.complete(), found.graph.node_count()), (Some((Cut::States, 3)), false, 10));
}

#[test]
fn a_cycle_is_complete_and_spent_fuel_is_not() {
    let spin = |period: u64| {
        explore(1_000, move |run| {
            loop {
                let key = run.steps() % period;
                run.reach(|| key.to_string())?;
                run.step(&Go)?;
            }
        })
    };
    assert_eq!((spin(5).complete(), spin(5).cyclic()), (true, true));
    assert_eq!((spin(500).complete(), spin(500).cyclic()), (false, false));
}
