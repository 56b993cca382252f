//! Programs with many variables or many constraints.

use serde_json::Value as Json;
use soundstep_harness::run::Choices;
use soundstep_harness::{Checks, Stop};

use super::{ending, problems, run_under, subject};

/// `part` for each number below `count`, which stands for `#`, and the next for `@`.
fn each(count: usize, part: &str, between: &str) -> String {
    let parts = (0..count).map(|it| part.replace('#', &it.to_string()).replace('@', &(it + 1).to_string()));
    parts.collect::<Vec<_>>().join(between)
}

fn state(source: &str) -> Json {
    let ran = run_under("", source);
    ran.answer.state.clone().unwrap_or_else(|| panic!("{}", ending(&ran)))
}

/// How many of the variables `prefix0`, `prefix1` and so on no longer have the value `old`.
fn moved(state: &Json, prefix: &str, count: usize, old: i64) -> usize {
    (0..count).filter(|index| state[format!("{prefix}{index}")] != old).count()
}

#[test]
fn what_a_statement_does_not_read_cannot_hide_a_violation() {
    for (mutant, source, property) in [
        ("E-OP.equal-on-references", "p := new {}; x := 1; once strong (x = 1) = false", "theorem-1"),
        ("STAYCONST.omitted", "p := new {x: 1}; once true", "theorem-1"),
        ("STAYREF.omitted", "p := new {x: 1}; once true", "theorem-1"),
        ("STAYOBJECT.omitted", "p := new {x: 1}; once true", "theorem-1"),
        ("STAYREF.weak", "p := new {x: 1}; q := new {x: 2}; once p.x = 2", "lemma-4"),
        ("S-ASGN.target-pinned", "p := new {x: 1}; q := new {x: 2}; p.x := 2", "lemma-9"),
    ] {
        for count in [0, 100, 300] {
            let padding = each(count, "pad# := new {}; ", "");
            assert_eq!(ending(&run_under(mutant, &(padding + source))), property, "{mutant} with {count}");
        }
    }
}

#[test]
fn a_budget_is_met_by_changing_as_few_items_as_will_do() {
    for (count, floor, changes) in [(14, "x# >= 5", 6), (200, "x# >= 5", 80), (200, "x# > 5", 81)] {
        let items = each(count, &format!("x# := 10; always {floor}; "), "");
        let sum = each(count, "x#", " + ");
        let state = state(&format!("{items} t := {}; always t = {sum}; t := {}", 10 * count, 8 * count));
        assert_eq!(moved(&state, "x", count, 10), changes, "{count} with {floor}");
    }
}

#[test]
fn a_budget_spares_the_items_that_are_held_most_firmly() {
    let names = ["s#", "m#", "w#"].map(|name| each(60, name, " + "));
    let items = [("s#", "strong"), ("m#", "medium"), ("w#", "weak")]
        .map(|(x, priority)| each(60, &format!("{x} := 10; always {x} >= 5 and {priority} {x} = 10; "), ""));
    let state = state(&format!("{} once {} = 1450", items.concat(), names.join(" + ")));
    assert_eq!(["s", "m", "w"].map(|prefix| moved(&state, prefix, 60, 10)), [0, 10, 60]);
}

#[test]
fn a_row_of_boxes_shrinks_at_the_end_that_was_moved() {
    for count in [22, 100] {
        let row = each(count, "w# := 10; l@ := l# + 10; always w# >= 5; always l# + w# = l@; ", "");
        let state = state(&format!("l0 := 0; always l0 = 0; {row} l{count} := {}", 10 * count - 40));
        assert_eq!((moved(&state, "w", count - 8, 10), moved(&state, "w", count, 10)), (0, 8));
    }
}

#[test]
fn all_but_one_of_many_equal_values_move_to_be_distinct() {
    let pairs = (1..30).map(|last| each(last, &format!("x# != x{last}"), " and ")).collect::<Vec<_>>();
    let state = state(&format!("{} once {}", each(30, "x# := 0; ", ""), pairs.join(" and ")));
    assert_eq!(moved(&state, "x", 30, 0), 29);
}

#[test]
fn a_chain_of_equal_values_keeps_one_when_it_is_ordered() {
    for link in ["x@ >= x# + 1", "x# < x@"] {
        let state = state(&format!("{} once {}", each(200, "x# := 0; ", ""), each(199, link, " and ")));
        assert_eq!(moved(&state, "x", 200, 0), 199, "{link}");
    }
}

#[test]
fn ordering_a_list_keeps_its_longest_increasing_part() {
    for seed in 0..20 {
        let values: Vec<_> = crate::support::bytes(seed, 32).into_iter().map(|it| it % 24).collect();
        let mut longest: Vec<usize> = Vec::new();
        for (at, value) in values.iter().enumerate() {
            let before = (0..at).filter(|&it| values[it] < *value).map(|it| longest[it]).max();
            longest.push(1 + before.unwrap_or(0));
        }
        let start: String = values.iter().enumerate().map(|(at, it)| format!("x{at} := {it}; ")).collect();
        let state = state(&format!("{start} once {}", each(31, "x# < x@", " and ")));
        let kept = values.iter().enumerate().filter(|&(at, &it)| state[format!("x{at}")] == it).count();
        assert_eq!(Some(kept), longest.into_iter().max(), "{values:?}");
    }
}

#[test]
fn equations_with_one_solution_are_solved() {
    let midpoints = (1..199).map(|it| format!("always 2 * x{it} = x{} + x{}; ", it - 1, it + 1));
    let source = each(200, "x# := 0; ", "") + &midpoints.collect::<String>();
    let state = state(&(source + "always x0 = 0; x199 := 199"));
    assert!((0..200).all(|it| state[format!("x{it}")] == it));
}

#[test]
fn a_solve_takes_only_the_conjuncts_that_it_can_affect() {
    let source = "i := 0; x := 0; y := 0; always x == y; while i < 50 do { always x >= 0; i := i + 1 }";
    let rules = subject().rules(&Default::default());
    let largest = |source: &str| {
        let program = soundstep_calculi::babelsberg::parse(source).unwrap();
        problems::posed(&program, &rules, 0).iter().map(|problem| problem.demands.len()).max()
    };
    assert_eq!(largest(source), Some(1));
    assert_eq!(largest(&format!("{source}; once y = 1")), Some(52));
    assert_eq!(state(&source.replace("50", "12000"))["i"], 12_000);
}

#[test]
fn a_soft_conjunct_that_does_not_hold_is_in_every_solve() {
    let source = "x := 0; always weak x = 1; y := 0";
    let x = |choices: &[usize], checks| {
        let (subject, mut plan) = (subject(), soundstep_harness::run::Plan::new(9));
        (plan.choices, plan.checks) = (Choices::Given(choices.into()), checks);
        let program = subject.engine().parse(source).unwrap().unwrap();
        let ran = subject.engine().run(&program, &subject.rules(&Default::default()), plan).unwrap();
        ran.end.map(|()| ran.answer.state.unwrap()["x"].clone())
    };
    for checks in [Checks::Incremental, Checks::Full] {
        assert_eq!([x(&[0, 0], checks), x(&[0, 1], checks)], [0, 1].map(|it| Ok::<_, Stop>(Json::from(it))));
    }
}

#[test]
fn optima_that_were_not_listed_are_counted_as_left_out() {
    let left_out = |count| {
        let source = format!("{} once {} = 1", each(count, "x# := 0; ", ""), each(count, "x#", " + "));
        run_under("", &source).left_out.iter().map(|it| format!("{:?}", it.property)).collect::<Vec<_>>()
    };
    assert_eq!(left_out(16), [""; 0]);
    assert_eq!(left_out(17), ["theorem-1"]);
}
