//! Weak hunts, hidden properties, and every output's agreement on the verdict.

use serde_json::{Value, json};
use soundstep::testing::Search;

use super::toy::{Toys, toy};
use crate::support::Scratch;

/// How the JUnit test of this name did not pass, or "" if it passed.
pub fn junit(xml: &str, name: &str) -> String {
    let xml = roxmltree::Document::parse(xml).unwrap();
    let case = xml.descendants().find(|it| it.has_tag_name("testcase") && it.attribute("name") == Some(name));
    let mut tags = case.expect(name).children().map(|it| it.tag_name().name());
    tags.find(|it| ["failure", "error", "skipped"].contains(it)).unwrap_or_default().to_owned()
}

#[test]
fn every_output_agrees_on_each_kind_of_verdict() {
    let kinds = [
        ("hunt thorough --cases 300 --strict", "clean", 0, ""),
        ("hunt thorough --cases 300 --fuel 1", "reservations", 0, "skipped"),
        ("hunt thorough --cases 300 --fuel 1 --strict", "reservations", 2, "error"),
        ("hunt rejects --cases 30", "incomplete", 2, "error"),
        ("merge half", "incomplete", 2, "error"),
        ("hunt panics --cases 300 --seed 1", "trouble", 2, "error"),
        ("mutants thorough --cases-each 20", "failure", 1, "failure"),
        ("nightly thorough --time 1s --skip fuzz,replay", "reservations", 0, "skipped"),
        ("hunt buggy --cases 300", "counterexample", 1, "failure"),
    ];
    for (line, kind, code, tag) in kinds {
        let scratch = Scratch::new();
        scratch.toys("hunt thorough --cases 300 --shard 0/2 --out half").exits(0);
        let done = scratch.toys(&format!("{line} --out out")).exits(code);
        let sarif: Value = serde_json::from_str(&scratch.read("out/report.sarif")).unwrap();
        let (run, xml) = (&sarif["runs"][0], scratch.read("out/report.junit.xml"));
        let (headline, invocation) = (run["properties"]["verdict"].as_str().unwrap(), &run["invocations"][0]);
        assert_eq!(
            (&run["properties"]["kind"], &invocation["exitCode"]),
            (&json!(kind), &json!(code)),
            "{line}"
        );
        assert_eq!(invocation["executionSuccessful"], code != 2, "{line}");
        done.says(headline);
        assert!(scratch.read("out/report.html").contains(&format!("<h1>{headline}</h1>")), "{line}");
        assert!(scratch.read("out/report.md").starts_with(&format!("## Soundstep: {headline}\n")), "{line}");
        assert_eq!((junit(&xml, "verdict"), xml.contains(headline)), (tag.to_owned(), true), "{line}");
        assert_eq!((xml.contains("<failure"), xml.contains("<error")), (code == 1, code == 2), "{line}");
        for object in scratch.toys("report out --format json").objects() {
            let verdict = object.get("overall").unwrap_or(&object["verdict"]);
            assert_eq!([&verdict["headline"], &verdict["exit"]], [&json!(headline), &json!(code)], "{line}");
        }
    }
}

#[test]
fn each_weakness_is_a_reservation_with_its_figure_and_fails_only_a_strict_hunt() {
    let weak = [
        ("thorough --fuel 2", "100.0% of runs were cut off after 2 steps"),
        ("picky", "% of cases were discarded; most often, rejected by TWord.allowed"),
        ("doubts", "% of runs were undecided; most often, the word is unknown"),
        ("stays", "runs are trivially short: 0.0 steps on average"),
        ("toy", "1 rule was never applied: Never"),
        ("toy", "1 property was never tested: idle"),
        ("dies", "the solver died, in "),
        ("skips", "checks of idle left out: it is too large"),
        ("thorough --rules published", "4 errata were not found: easy, rare, left, right"),
        ("thorough --mutant TWord.allowed", "the mutant TWord.allowed was not killed"),
        ("thorough --checks off", "the checks were off"),
    ];
    let scratch = Scratch::new();
    for (flags, reservation) in weak {
        let line = format!("hunt {flags} --strategy typed --seed 1 --cases 400");
        let done = scratch.toys(&line).exits(0).says(reservation);
        assert!(done.stdout.lines().last().unwrap().contains(", with reservations: "), "{done:?}");
        scratch.toys(&format!("{line} --strict")).exits(2).says("with --strict");
    }
    scratch
        .toys("hunt --erratum easy --erratum right --seed 1 --cases 400")
        .exits(1)
        .says("not found: right.");
}

#[test]
fn short_runs_by_design_and_a_few_checks_left_out_are_no_reservation() {
    let scratch = Scratch::new();
    scratch.toys("hunt big-step --cases 300 --strict").exits(0);
    let record = scratch.toys("hunt skims --seed 1 --cases 300 --strict --format json").exits(0).json();
    let left_out = &record["properties"][1]["left_out"]["it is too large"];
    assert!(
        record["verdict"]["remarks"][0]["text"]
            .as_str()
            .unwrap()
            .starts_with(&format!("skims: {left_out} of "))
    );
    scratch.write("two.toy", "skip all skip");
    let run = scratch.toys("run two.toy --format json").exits(0).json();
    assert_eq!(run["left_out"], json!([{"property": "idle", "reason": "it is too large", "checks": 2}]));
    for command in ["run", "trace", "explore"] {
        scratch.toys(&format!("{command} two.toy")).exits(0).says("2 checks of idle left out");
    }
}

#[test]
#[should_panic(expected = "runs were cut off")]
fn a_weak_search_is_sound_and_not_thorough() {
    let search = Search::new(&toy("thorough")).cases(200);
    search.run().assert_thorough();
    let weak = search.fuel(2).run();
    assert_eq!(std::panic::catch_unwind(|| weak.assert_sound()).ok(), Some(()), "a weak search is sound");
    weak.assert_thorough();
}

#[test]
fn every_built_in_calculus_passes_a_strict_hunt() {
    for subject in soundstep::calculi() {
        Search::new(&subject).seed(1).cases(4_000).jobs(2).run().assert_thorough();
    }
}

#[test]
fn a_lemma_that_every_run_breaks_hides_no_theorem() {
    let scratch = Scratch::new();
    let record = scratch.toys("hunt flawed --seed 1 --cases 300 --format json").exits(1).json();
    let mut found = super::findings(&record);
    found.dedup();
    assert_eq!(found, [": bug", ": flaw"]);
    let [progress, idle] = [0, 1].map(|at| &record["properties"][at]);
    assert!(progress["violated"].as_u64().unwrap() > 0 && idle["masked"] == progress["violated"], "{record}");
    scratch.toys("replay soundstep-out/findings").exits(0).says("2 still failing");

    scratch.write("both.toy", "flaw all bug");
    let run = scratch.toys("run both.toy --format json").exits(1).json();
    assert_eq!([&run["property"], &run["violations"][1]["property"]], ["progress", "idle"]);
    scratch.write("lemma.toy", "flaw all");
    scratch.toys("run lemma.toy").exits(1).says("violation of idle after 0 steps").says("is then `value`");
}

#[test]
fn a_bug_that_shows_only_past_a_broken_lemma_records_that_in_its_header() {
    let scratch = Scratch::new();
    scratch.toys("hunt cracked --seed 1 --cases 50").exits(1).says("Counterexample to progress");
    let findings = crate::support::files(scratch.path("soundstep-out/findings"));
    let header = " past=idle expect=violation property=progress\ncrack";
    assert!(findings.iter().any(|it| std::fs::read_to_string(it).unwrap().contains(header)));
    scratch.toys("replay soundstep-out/findings").exits(0).says("2 still failing");
}

#[test]
fn a_property_whose_runs_end_at_anothers_violation_is_masked_and_not_passed() {
    let scratch = Scratch::new();
    scratch
        .toys("hunt thorough --mutant stalls --cases 100")
        .exits(1)
        .says("1 property is masked in")
        .says(": idle.");
    assert_eq!(junit(&scratch.read("soundstep-out/report.junit.xml"), "idle"), "skipped");
    assert!(scratch.read("soundstep-out/report.md").contains("**masked in "));
}

#[cfg(all(feature = "mungo", feature = "relj"))]
#[test]
fn the_published_lemmas_of_mungo_and_relj_hide_no_theorem() {
    let scratch = Scratch::new();
    scratch.sh("hunt mungo --rules published --seed 1 --cases 300").exits(1);
    assert_ne!(junit(&scratch.read("soundstep-out/report.junit.xml"), "progress"), "");
    let witness = crate::support::repo("tests/witnesses/relj/from-null.relj");
    let run =
        crate::support::on_file("run", witness, "--rules published --lemmas --format json").exits(1).json();
    assert_eq!(run["property"], "progress");
    assert!(run["violations"].as_array().unwrap().iter().any(|it| it["property"] == "lemma-35"), "{run}");
}

#[test]
fn a_hunt_tells_its_seed_and_each_finding_as_it_goes() {
    let done = Scratch::new().toys("hunt --erratum easy --seed 77 --cases 300 --format json").exits(1);
    let lines: Vec<_> = done.stderr.lines().collect();
    assert!(
        lines[0].ends_with("with seed 77.")
            && lines[1].starts_with("toy: found a counterexample to progress"),
        "{done:?}"
    );
    assert_eq!(done.stderr.matches("found a counterexample").count(), 1);
    Scratch::new().toys("mutants --cases-each 0").exits(2).says("no cases tests nothing");
}
