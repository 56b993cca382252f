//! The story of a finding, and the rules that a report names as leads.

use super::{ANY_ARGUMENT, desk, edited, example};
use crate::support::Scratch;

/// A folder in which the example has one edit.
fn planted(name: &str, edit: [&str; 2]) -> Scratch {
    let scratch = Scratch::new();
    scratch.write(&format!("{name}.calculus"), edited(&example(name), edit));
    scratch
}

/// Asserts that the story of the program has these lines, in this order.
#[track_caller]
fn tells(scratch: &Scratch, file: &str, program: &str, flags: &str, lines: &[&str]) -> String {
    scratch.write(file, program);
    let story = scratch.sh(&format!("typeset {file} --format text {flags}")).exits(0).stdout;
    let mut own = story.lines().map(str::trim);
    for line in lines {
        assert!(own.any(|it| it == *line), "no `{line}` in its place in\n{story}");
    }
    story
}

#[test]
fn a_broken_preservation_has_its_values_its_derivation_its_redex_and_its_failed_premise() {
    let lines = [
        "Σ' ⊢ μ'    Σ ⊆ Σ'    {} ; Σ' ⊢ e' : T",
        "e = 1 + (λx:Int. x) unit",
        "{} ; {} ⊢ 1 + (λx:Int. x) unit : Int    [T-Add]",
        "{x ↦ Int}(x) = Int",
        "{} ; 1 + «(λx:Int. x) unit»",
        "⟶ {} ; 1 + «unit»",
        "μ ; E[(λx:T. e) v] --> μ ; E[e[x ↦ v]]",
        "✗ {} ; {} ⊢ 1 + unit : Int    [T-Add]",
        "{} ; {} ⊢ 1 : Int    [T-Int]",
        "✗ {} ; {} ⊢ unit : Int    [FAILS]",
        "The premise T-Add.2 fails. What the rules do derive is",
        "{} ; {} ⊢ unit : Unit",
    ];
    tells(&planted("refs", ANY_ARGUMENT), "a.refs", "1 + (λx:Int. x) unit", "", &lines);
}

#[test]
fn the_redex_is_the_rules_own_though_its_result_looks_like_it() {
    let program = "(λx:Int. (λy:Int. y) x) unit";
    let scratch = planted("refs", ["e2 : T1  @argument", "e2 : T1 or e2 = unit  @argument"]);
    // The step keeps the type, so the run goes on to a second step that does not.
    tells(&scratch, "a.refs", program, "", &["{} ; «(λy:Int. y) unit»"]);
    let scratch = planted("refs", ["E[e[x ↦ v]]", "E[e v]"]);
    tells(&scratch, "a.refs", "(λx:Int. 1) 2", "", &["{} ; «(λx:Int. 1) 2»", "⟶ {} ; «1 2»"]);
}

#[test]
fn a_stuck_term_has_the_rules_that_came_closest() {
    let lines = ["No rule gives a step", "{#0 ↦ 0} ; «#0 := 0 + 0»", "μ ; E[l := v] --> μ[l ↦ v] ; E[unit]"];
    tells(&planted("refs", [" | v := E", ""]), "a.refs", "ref 0 := 0 + 0", "", &lines);
    let lines = ["No rule gives a step", "✗ #0 ∉ {#0 ↦ 0}    [FAILS]", "The premise E-Assign.1 fails."];
    let scratch = planted("refs", ["  l ∈ μ\n  ------------------------------------ E", "  l ∉ μ\n  --- E"]);
    tells(&scratch, "a.refs", "ref 0 := 0", "", &lines);
}

#[test]
fn a_step_by_rules_of_congruence_is_marked_at_its_innermost() {
    let scratch = Scratch::new();
    let rules = "calculus c\nsyntax\n  n : nat\n  e ::= n | e + e @left 1\n\
        judgment e --> e'\n  --- Add\n  n1 + n2 --> n1\n\n  e1 --> e1'\n  --- Left\n  e1 + e2 --> e1' + e2\n\
        machine\n  program e\n  start e\n  step e --> e'\n  value n\n\
        theorem same at e\n  e --> e'\n  ---\n  e = e'\n";
    scratch.write("c.calculus", rules);
    tells(&scratch, "a.c", "1 + 2 + 3", "", &["«1 + 2» + 3", "⟶ «1» + 3", "It is taken inside Left."]);
}

#[test]
fn an_erratum_is_beside_its_repair_with_its_sentence() {
    let scratch = planted("refs", ["mutant assign-gives-value", "erratum assign-gives-value"]);
    let lines = [
        "The erratum assign-gives-value",
        "An assignment reduces to the value, though its type is Unit.",
        "As printed:",
        "«μ ; E[l := v] --> μ[l ↦ v] ; E[v]»",
        "Repaired:",
        "«μ ; E[l := v] --> μ[l ↦ v] ; E[unit]»",
    ];
    tells(&scratch, "a.refs", "ref 0 := 0", "--erratum assign-gives-value", &lines);
    scratch
        .sh("typeset a.refs")
        .exits(2)
        .says("a.refs is no finding: it breaks nothing under the repaired rules");
}

#[test]
fn a_derivation_of_ten_thousand_nodes_is_cut_and_says_so() {
    fn sum(leaves: usize) -> String {
        if leaves == 1 {
            "1".to_owned()
        } else {
            format!("({} + {})", sum(leaves / 2), sum(leaves - leaves / 2))
        }
    }
    let scratch = planted("refs", ANY_ARGUMENT);
    let story = tells(&scratch, "a.refs", &format!("(λx:Int. x) unit + {}", sum(5_000)), "", &[]);
    assert!(story.contains("[derivation left out]") && story.contains("✗ {} ; {} ⊢ unit : Int"), "{story}");
    assert!(scratch.sh("typeset a.refs --format html").exits(0).stdout.len() < 400_000);
    let deep = format!("(λx:Int. x) unit{}", " + 1".repeat(300));
    let story = tells(&scratch, "a.refs", &deep, "", &["✗ {} ; {} ⊢ unit : Int    [FAILS]"]);
    assert!(story.contains(" rules left out]") && story.lines().count() < 300, "{story}");
}

#[test]
fn a_report_opens_with_what_broke_and_names_the_planted_rule_as_a_lead() {
    let scratch = planted("refs", ["Ref T    Γ ; Σ ⊢ e2 : T\n", "Ref T    Γ ; Σ ⊢ e2 : T2\n"]);
    scratch.sh("hunt refs.calculus --seed 1 --cases 5000 --stop-at-first --out out").exits(1);
    let (page, markdown) = (scratch.read("out/report.html"), scratch.read("out/report.md"));
    let banner = page.split("</header>").next().unwrap();
    assert!(banner.contains("<b>preservation</b> is broken"), "{banner}");
    assert!(page.contains("class=\"node fails\"") && !page.contains("soundstep/1"));
    assert!(page.contains("<li><code>T-Assign</code>: in "), "{markdown}");
    assert!(markdown.contains("Its conclusion fails") && markdown.contains("That is a lead, and no verdict"));
}

#[test]
fn a_premise_is_tinted_by_its_coverage_and_marked_if_its_mutant_survived() {
    let scratch = Scratch::new();
    let rules = "calculus c\nsyntax\n  n : nat\n  e ::= n | s e | never\n\
        judgment e ok\n  n ≥ 0  @idle\n  --- Number\n  n ok\n\n  e ok\n  --- Next\n  s e ok\n\n  \
        n < 0  @false\n  --- Never\n  never ok\n\
        theorem fine\n  e ok\n  ---\n  e ≠ never\n";
    scratch.write("c.calculus", rules);
    scratch.sh("hunt c.calculus --seed 1 --cases 200 --out out");
    scratch.sh("mutants c.calculus --seed 1 --time-each 50ms --out out");
    let page = scratch.sh("report out --format html").exits(0).stdout;
    let premise = |id: &str| {
        page.split("<span class=\"tint ").find(|it| it.contains(&format!("title=\"{id} held"))).unwrap()
    };
    let (idle, never) = (premise("Number.idle"), premise("Never.false"));
    assert!(idle.starts_with("warn") && idle.contains("mutant survived"), "{idle}");
    assert!(never.starts_with("bad") && !never.contains("mutant survived"), "{never}");
}

#[test]
fn a_graph_has_terms_on_its_nodes_and_folds_straight_runs() {
    let scratch = desk(&["refs"]);
    scratch.write("refs.calculus", edited(&example("refs"), ["| v + E", "| e + E"]));
    scratch.write("a.refs", "(1 + 2) + (3 + 4) + 5 + 6 + 7");
    let graph = scratch.sh("explore a.refs --format dot").exits(0).stdout;
    let lines = [
        r#"n0 [label="{} ; 1 + 2 + (3 + 4) + 5 + 6 + 7\l"];"#,
        r#"n1 [label="{} ; 3 + 7 + 5 + 6 + 7\l"];"#,
        r#"n0 -> n1 [label="E-Add\lE-Add\loption 0\lor 1 other way\l"];"#,
        r#"n1 -> n2 [label="E-Add\l… 2 steps …\lE-Add\l"];"#,
    ];
    assert!(lines.iter().all(|it| graph.contains(it)), "{graph}");
    scratch.sh("explore a.refs --format html").exits(0).says(">{} ; 3 + 7 + 5 + 6 + 7</text>");
}
