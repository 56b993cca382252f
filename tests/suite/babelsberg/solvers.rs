//! The embedded solver against brute force and against Z3, and what happens when Z3 fails.

use std::collections::BTreeSet;
use std::time::Duration;

use arbitrary::Unstructured;
use soundstep_calculi::babelsberg::solver::*;
use soundstep_calculi::babelsberg::{Number, Program, Value, parse};
use soundstep_harness::run::Plan;
use soundstep_harness::{Checks, Draw, Run, Stop};
use soundstep_invariants::babelsberg::run_with;

use super::{problems, subject};

/// Rules that leave the solver more and more free to change shapes.
const SWITCHES: [&str; 6] = ["", "", "", "STAYREF.weak", "E-OP.equal-on-references", "S-ASGN.one-phase"];

/// A program over three primitives, with constraints built with no regard for kinds or satisfiability.
fn wild(seed: u64) -> Program {
    fn expr(input: &mut Unstructured<'_>, depth: usize, boolean: bool) -> String {
        if depth == 0 || input.chance(if boolean { 8 } else { 45 }) {
            let leaves = ["x", "y", "p.v", "x", "y", "q.v", "0", "1", "2", "\"a\"", "\"ab\"", "true", "nil"];
            return leaves[input.below(if boolean { 6 } else { leaves.len() })].to_owned();
        }
        let operators: &[_] = match boolean || input.chance(10) {
            true => &["=", "=", "=", "!=", "!=", "<", "<=", ">", ">=", "or", "or", "and"],
            false => &["+", "+", "+", "+", "+", "+", "-", "-", "*", "/"],
        };
        let operator = operators[input.below(operators.len())];
        let logical = matches!(operator, "or" | "and");
        format!("({} {operator} {})", expr(input, depth - 1, logical), expr(input, depth - 1, logical))
    }
    let bytes = problems::input(seed);
    let input = &mut Unstructured::new(&bytes);
    let mut source = String::from("x := 1; y := \"a\"; p := new {v: 0}; q := p");
    for _ in 0..4 {
        let priority = ["", "strong", "medium", "weak"][input.below(4)];
        source += &format!("; always {priority} {}", expr(input, 3, true));
    }
    parse(&source).unwrap()
}

/// The problems of these programs that take some solving, each with where it came from.
fn contested(program: fn(u64) -> Program) -> impl Iterator<Item = (Problem, String)> {
    let subject = subject();
    (0..).flat_map(move |seed| {
        let (program, switch) = (program(seed), SWITCHES[seed as usize % SWITCHES.len()]);
        let posed = problems::posed(&program, &crate::support::rules(&subject, switch), seed);
        let posed = posed.into_iter().enumerate().filter(|(_, problem)| problems::contested(problem));
        posed.map(move |(index, problem)| (problem, format!("solve {index} under {switch:?} of\n{program}")))
    })
}

/// For each location, the shape that an optimum gives it and whether it keeps its value.
type Class = Vec<(Shape, bool)>;

fn class<'a>(problem: &'a Problem, writes: impl IntoIterator<Item = &'a (Slot, Value)>) -> Class {
    let mut model: Vec<_> = problem.cells.iter().map(|cell| cell.current.as_ref()).collect();
    writes.into_iter().for_each(|(slot, value)| model[slot.0] = Some(value));
    let class =
        |(value, cell): (Option<&Value>, &Cell)| (Shape::of(value.unwrap()), value == cell.current.as_ref());
    model.into_iter().zip(&problem.cells).map(class).collect()
}

/// The classes of all the optima, each of which must evaluate to the cost that was claimed.
fn classes(problem: &Problem, optima: &Optima, place: &str) -> BTreeSet<Class> {
    let mut choices = vec![Vec::new()];
    for part in &optima.parts {
        let longer =
            choices.iter().flat_map(|taken| (0..part.len()).map(|next| [&taken[..], &[next]].concat()));
        choices = longer.collect();
    }
    let checked = |taken: &Vec<usize>| {
        assert_eq!(problem.cost(optima.writes(taken)), Ok(Some(optima.cost)), "{place}");
        class(problem, optima.writes(taken))
    };
    choices.iter().map(checked).collect()
}

#[test]
fn no_small_model_beats_the_embedded_solver_or_has_a_shape_that_it_missed() {
    let mut values: Vec<_> = [-1, 0, 1, 2, 3].map(Value::integer).into();
    values.push(Value::Number(Number::ONE.over(&Number::integer(2)).unwrap()));
    values.extend(["", "a", "b", "ab"].map(|text| Value::Text(text.into())));
    values.extend([Value::Boolean(true), Value::Boolean(false), Value::Nil]);
    let (mut unsatisfiable, mut undecided, mut ties) = (0, 0, 0);
    for (problem, place) in contested(wild).take(600) {
        let Ok(found) = Embedded.optima(&problem, 10_000) else {
            undecided += 1;
            continue;
        };
        let listed = found.as_ref().map(|optima| classes(&problem, optima, &place)).unwrap_or_default();
        (unsatisfiable, ties) =
            (unsatisfiable + usize::from(found.is_none()), ties + usize::from(listed.len() > 1));
        let mut models = vec![Writes::new()];
        for slot in problem
            .slots()
            .filter(|&slot| problem.cell(slot).current.as_ref().is_none_or(|it| it.reference().is_none()))
        {
            let options = values.iter().cloned().chain(problem.objects().map(Value::Reference));
            let options: Vec<_> = options.map(|value| (slot, value)).collect();
            let longer = models
                .iter()
                .flat_map(|model| options.iter().map(|it| [model, std::slice::from_ref(it)].concat()));
            models = longer.collect();
        }
        for model in &models {
            let Some(cost) = problem.cost(model).unwrap() else { continue };
            let optima = found.as_ref().unwrap_or_else(|| panic!("{model:?} solves {place}"));
            assert!(optima.cost <= cost, "{model:?} is better in {place}");
            let missed = optima.complete && cost == optima.cost && !listed.contains(&class(&problem, model));
            assert!(!missed, "{model:?} was not listed in {place}");
        }
    }
    assert!(unsatisfiable > 20 && ties > 20 && undecided < 20, "{unsatisfiable} {ties} {undecided}");
}

/// Seven numbers under bounds, preferences and sums: enough soft conjuncts for the short cuts of large parts.
fn linear(seed: u64) -> Program {
    let bytes = problems::input(seed);
    let input = &mut Unstructured::new(&bytes);
    let (mut source, mut conjuncts) = (String::new(), Vec::new());
    let relation = |input: &mut Unstructured<'_>| ["=", "=", "<=", "<", ">=", ">", "!="][input.below(7)];
    for it in 0..7 {
        source += &format!("x{it} := {}; ", input.between(2, 6));
        conjuncts
            .extend(input.chance(80).then(|| format!("required x{it} {} 1", [">", ">="][input.below(2)])));
        conjuncts.extend(input.chance(60).then(|| format!("required x{it} <= {}", input.between(5, 8))));
    }
    for (index, width) in [7, 3, 2, 1, 1, 2].into_iter().enumerate() {
        let priority =
            if index < 2 { "required" } else { ["strong", "medium", "weak", "weak"][input.below(4)] };
        let first = input.below(7);
        let terms =
            (0..width).map(|it| format!("{} * x{}", [1, 1, 1, 2, -1][input.below(5)], (first + it) % 7));
        let sum = terms.collect::<Vec<_>>().join(" + ");
        conjuncts.push(format!("{priority} {sum} {} {}", relation(input), input.between(width, 5 * width)));
    }
    parse(&format!("{source} once {}", conjuncts.join(" and "))).unwrap()
}

#[test]
fn the_optima_of_a_large_part_are_those_found_by_trying_every_set_of_soft_conjuncts() {
    use soundstep_calculi::babelsberg::syntax::Priority;
    let (rules, mut dear) = (subject().rules(&Default::default()), 0);
    for seed in 0..150 {
        let problem = problems::posed(&linear(seed), &rules, seed).pop().unwrap();
        let soft = problem.demands.iter().map(|it| it.priority).filter(|&it| it != Priority::Required);
        let costs: Vec<_> = problem.cells.iter().map(|_| Priority::Weak).chain(soft).map(Cost::of).collect();
        let cost = |kept: u32| {
            (0..)
                .zip(&costs)
                .filter(|(bit, _)| kept >> bit & 1 == 0)
                .fold(Cost::ZERO, |sum, (_, &it)| sum + it)
        };
        let is_possible = |kept: u32| {
            let (mut hard, mut bits) = (problem.clone(), (0..).map(|bit| kept >> bit & 1 == 1));
            hard.cells
                .iter_mut()
                .for_each(|cell| cell.stay = bits.next().unwrap().then_some(Priority::Required));
            hard.demands.retain(|it| it.priority == Priority::Required || bits.next().unwrap());
            hard.demands.iter_mut().for_each(|it| it.priority = Priority::Required);
            Embedded.optima(&hard, 1).unwrap().is_some()
        };
        let mut sets: Vec<_> = (0..1 << costs.len()).collect();
        sets.sort_by_key(|&kept| cost(kept));
        let least = is_possible(0).then(|| cost(*sets.iter().find(|&&kept| is_possible(kept)).unwrap()));
        let found = Embedded.optima(&problem, 10_000).unwrap();
        assert_eq!(found.as_ref().map(|it| it.cost), least, "{}", linear(seed));
        let Some(found) = found else { continue };
        let stays = |kept: &u32| (0..7).map(|bit| kept >> bit & 1 == 1).collect::<Vec<_>>();
        let best = sets.iter().filter(|&&kept| cost(kept) == found.cost && is_possible(kept));
        let listed = classes(&problem, &found, "").into_iter().map(|it| it.iter().map(|it| it.1).collect());
        assert_eq!(listed.collect::<BTreeSet<Vec<_>>>(), best.map(stays).collect(), "{}", linear(seed));
        dear += usize::from(found.cost.0[2] > 2);
    }
    assert!(dear > 50, "{dear}");
}

/// Compares the solvers until both have decided `usual` problems, or as many as `Z3_PROBLEMS` says.
fn agree_with_z3(program: fn(u64) -> Program, usual: usize) {
    let wanted = std::env::var("Z3_PROBLEMS").map_or(usual, |count| count.parse().expect("a number"));
    let mut z3 = Z3::new(["z3", "-in"], Duration::from_secs(3));
    z3.ready().unwrap();
    let (mut agreed, mut unsatisfiable, mut ties, mut undecided) = (0, 0, 0, [0; 2]);
    for (problem, place) in contested(program) {
        let answers = [Embedded.optima(&problem, 32), z3.optima(&problem, 32)];
        for (count, answer) in undecided.iter_mut().zip(&answers) {
            assert!(
                !matches!(answer, Err(Undecided::Garbled | Undecided::WrongModel)),
                "{answers:?} in {place}"
            );
            *count += usize::from(answer.is_err());
        }
        assert!(undecided.iter().all(|&count| count < wanted / 10), "undecided: {undecided:?}");
        let [Ok(ours), Ok(theirs)] = answers else { continue };
        assert_eq!(ours.as_ref().map(|it| it.cost), theirs.as_ref().map(|it| it.cost), "{place}");
        unsatisfiable += usize::from(ours.is_none());
        if let Some((ours, theirs)) =
            ours.zip(theirs).filter(|(ours, theirs)| ours.complete && theirs.complete)
        {
            assert_eq!(classes(&problem, &ours, &place), classes(&problem, &theirs, &place), "{place}");
            ties += usize::from(!ours.parts.is_empty());
        }
        agreed += 1;
        if agreed == wanted {
            break;
        }
    }
    println!("{agreed} agree ({unsatisfiable} unsatisfiable, {ties} with ties); undecided: {undecided:?}");
    assert!(unsatisfiable > 0 && ties > 0);
}

#[test]
#[ignore = "needs z3"]
fn z3_agrees_on_problems_of_the_hunt() {
    agree_with_z3(problems::program, 800);
}

#[test]
#[ignore = "needs z3"]
fn z3_agrees_on_problems_of_mixed_kinds() {
    agree_with_z3(wild, 300);
}

/// The final state, or why there is none.
fn run_by(solver: &mut dyn Solver, source: &str) -> Result<String, Stop> {
    let rules = subject().rules(&Default::default());
    let mut run = Run::new(&rules, Plan::new(100));
    run_with(solver, Checks::Full, &parse(source).unwrap(), &mut run)?;
    Ok(run.finish(Ok(())).answer.state.unwrap().to_string())
}

#[test]
#[ignore = "needs z3"]
fn z3_decides_what_the_embedded_solver_leaves_unknown() {
    let square = "x := 0; always x * x = 49 and x > 0";
    assert_eq!(run_by(&mut Embedded, square), Err(Undecided::NonLinear.into()));
    assert_eq!(run_by(&mut Z3::default(), square).unwrap(), r#"{"x":7}"#);
    let irrational = run_by(&mut Z3::default(), "x := 0; always x * x = 2");
    assert!(matches!(irrational, Err(Stop::Unknown(_))), "{irrational:?}");
    let text = r#"x := ""; always x + "é\" = "(|;€\u{41}é\""#;
    assert_eq!(run_by(&mut Z3::default(), text), run_by(&mut Embedded, text));
}

#[cfg(unix)]
#[test]
fn a_failing_process_is_unknown_and_never_unsatisfiable_or_a_pass() {
    let replies = |check: &str, values: &str| {
        format!(
            "while read -r line; do case $line in '(check-sat)') echo '{check}';; '(get-value'*) echo '{values}';; \
             '(echo'*) echo end-of-reply;; esac; done"
        )
    };
    for (script, expected) in [
        ("exit 1".to_owned(), Undecided::Died),
        ("while read -r line; do :; done".to_owned(), Undecided::TimedOut),
        (replies("unknown", ""), Undecided::GaveUp),
        (replies("(error \"line 1\") unsat", ""), Undecided::Garbled),
        (replies("sat", "()"), Undecided::Garbled),
        (replies("sat", "((x0 (num 2.0)))"), Undecided::WrongModel),
    ] {
        let patience = Duration::from_millis(if expected == Undecided::TimedOut { 50 } else { 60_000 });
        let mut solver = Z3::new(["sh", "-c", &script], patience);
        assert_eq!(run_by(&mut solver, "x := 1"), Err(expected.into()), "{script}");
    }
    let missing = Z3::new(["./no-such-solver"], Duration::ZERO).ready().unwrap_err();
    assert!(missing.contains("apt install z3"), "{missing}");
}

#[cfg(unix)]
#[test]
fn z3_is_told_when_to_end_itself() {
    let scratch = crate::support::Scratch::new();
    let script = format!("echo \"$0\" > '{}'", scratch.path("arguments").display());
    let mut solver = Z3::new(["sh", "-c", &script], Duration::from_secs(20));
    assert_eq!(run_by(&mut solver, "x := 1"), Err(Undecided::Died.into()));
    assert_eq!(scratch.read("arguments"), "-T:121\n");
}

#[test]
fn a_character_that_smt_lib_lacks_is_named() {
    let mut solver = Z3::new(["./no-such-solver"], Duration::ZERO);
    let Err(Stop::Unknown(why)) = run_by(&mut solver, "x := \"\u{30000}\"") else { panic!() };
    assert!(why.contains("U+2FFFF") && why.contains("SMT-LIB"), "{why}");
    assert_eq!(run_by(&mut solver, "x := \"\u{2FFFF}\""), Err(Undecided::Died.into()));
}

#[test]
fn a_model_from_any_solver_is_evaluated_again() {
    struct Lazy;
    impl Solver for Lazy {
        fn optima(&mut self, problem: &Problem, most: usize) -> Result<Option<Optima>, Undecided> {
            let found = Embedded.optima(problem, most)?;
            Ok(found.map(|optima| Optima { cost: Cost::ZERO, ..optima }))
        }
    }
    assert_eq!(run_by(&mut Lazy, "x := 1").unwrap(), r#"{"x":1}"#);
    assert_eq!(run_by(&mut Lazy, "x := 1; always x = 2"), Err(Undecided::WrongModel.into()));
}
