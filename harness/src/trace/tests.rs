use std::convert::Infallible;

use super::*;
use crate::rules::RuleSet;
use crate::run::Plan;
use crate::view::{Line, Shape};
use crate::{Rules, Run};

crate::declare! {
    static ITEMS;
    /// Counts.
    reduction Tick;
}

/// Step `n` sets `count`, adds the key `n`, removes the key `n - 1` and prints `n`.
fn counting(length: u64, most: usize, views: &mut u64) -> Trace {
    let mut catalogue = Catalogue::default();
    let rules = Rules::new(catalogue.add(ITEMS), &RuleSet::default());
    let mut program = |run: &mut Run<'_>| {
        for n in 0..=length {
            if n > 0 {
                run.step(&Tick)?;
                run.print(n)?;
            }
            run.show(|| {
                *views += 1;
                let mut view = View::new(n.saturating_sub(1), n);
                let rows = [("count", n), ("fixed", 7), (&n.to_string(), 0)];
                view.store("σ", rows.map(|(key, value)| (key.to_owned(), value.to_string())));
                view
            })?;
        }
        Ok(())
    };
    let record = Trace::record(&catalogue, Extent { steps: most, snapshots: true }, |observer| {
        let mut run = Run::new(&rules, Plan { observer: Some(observer), ..Plan::new(u64::MAX) });
        let end = program(&mut run);
        Ok::<_, Infallible>(run.finish(end))
    });
    record.unwrap().0
}

fn changed(step: &Step) -> Vec<(&str, Option<&str>, Option<&str>)> {
    step.changes.iter().map(|it| (&*it.key, it.before.as_deref(), it.after.as_deref())).collect()
}

#[test]
fn a_step_has_its_rule_output_and_changes() {
    let trace = counting(3, 3, &mut 0);
    assert_eq!(
        trace.steps.iter().map(|it| (it.step, it.skipped)).collect::<Vec<_>>(),
        [(0, 0), (1, 0), (2, 0), (3, 0)]
    );
    let step = &trace.steps[2];
    assert_eq!((step.rule.as_deref(), &*step.redex, &*step.result), (Some("Tick"), "1", "2"));
    assert_eq!(step.output, ["2"]);
    assert_eq!(
        changed(step),
        [("count", Some("1"), Some("2")), ("2", None, Some("0")), ("1", Some("0"), None)]
    );
}

#[test]
fn a_long_run_keeps_both_ends_and_builds_no_text_between() {
    let mut views = 0;
    let trace = counting(100_000, 3, &mut views);
    let steps: Vec<_> = trace.steps.iter().map(|it| (it.step, it.skipped)).collect();
    assert_eq!(steps, [(0, 0), (1, 0), (99_999, 99_997), (100_000, 0)]);
    assert_eq!(changed(&trace.steps[2])[0], ("count", Some("99998"), Some("99999")));
    assert_eq!(trace.steps[2].output, ["99999"]);
    assert!(views < 30, "{views} views");
}

#[test]
fn the_last_step_is_kept_however_small_the_bound() {
    assert_eq!(counting(9, 0, &mut 0).steps.last().map(|it| it.step), Some(9));
}

#[test]
fn a_snapshot_counts_what_it_hides_and_invents_no_dangling_arrow() {
    let mut view = View::default();
    for n in 0..=MOST_NODES {
        view.node(n, Shape::Record, vec!["é".repeat(MOST_CHARS + 1)]);
        view.edge(n, 0, "first", Line::Solid);
    }
    view.edge(1, "nowhere", "dangles", Line::Solid);
    let snapshot = Snapshot::of(&view);
    assert_eq!(snapshot.hidden, 1);
    assert_eq!(snapshot.view.edges.iter().map(|it| &*it.label).collect::<Vec<_>>(), ["dangles"]);
    assert!(snapshot.view.nodes[0].lines[0].ends_with("é… (2 more bytes)"));
}
