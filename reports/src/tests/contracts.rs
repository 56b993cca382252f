//! What GitHub asks of SARIF, and Jenkins of JUnit.

use serde_json::Value;

use super::*;
use crate::Baseline;

#[test]
fn one_bug_is_one_alert_whatever_its_file_and_text() {
    let run = |file: &str, errata| {
        let found = Finding { file: file.into(), source: file.into(), ..finding("progress", &[errata]) };
        let sarif = Report::new(&results(Hunt { findings: vec![found], ..hunt() }), None).sarif();
        serde_json::from_str::<Value>(&sarif).unwrap()["runs"][0].take()
    };
    let alert = |run: Value| {
        let result = &run["results"][0];
        let place = &result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"];
        [place, &result["partialFingerprints"]["primaryLocationLineHash"]]
            .map(|it| it.as_str().unwrap().to_owned())
    };
    let [monday, tuesday, other] = [run("mon/1.toy", "a"), run("tue/2.toy", "a"), run("tue/3.toy", "b")];
    let rule = &monday["tool"]["driver"]["rules"][0];
    assert!(["shortDescription", "fullDescription", "help"].iter().all(|key| rule[key]["text"].is_string()));
    let [monday, tuesday, other] = [monday, tuesday, other].map(alert);
    assert!(monday == tuesday && monday[0] != other[0] && monday[1] != other[1]);
}

#[test]
fn with_a_baseline_a_corpus_entry_has_a_state_too() {
    let replayed = |files: &[&str]| {
        let row = |file: &&str| ReplayRow {
            edited: false,
            file: file.into(),
            calculus: "toy".into(),
            status: Verdict::Changed,
            expected: "value".into(),
            actual: "error".into(),
        };
        Results {
            replay: Some(Replay { rows: files.iter().map(row).collect(), ..Replay::default() }),
            ..results(hunt())
        }
    };
    let baseline = Baseline { name: "monday".into(), results: replayed(&["a"]) };
    let sarif: Value =
        serde_json::from_str(&Report::new(&replayed(&["a", "b"]), Some(&baseline)).sarif()).unwrap();
    assert_eq!([0, 1].map(|at| &sarif["runs"][0]["results"][at]["baselineState"]), ["unchanged", "new"]);
}

#[test]
fn a_suite_has_only_the_attributes_that_jenkins_allows() {
    let mut results = results(Hunt { calculus: "a\" disabled=\"".into(), ..hunt() });
    results.hunts[0].properties[1].tested = 0;
    let xml = Report::new(&results, None).junit().unwrap();
    let xml = roxmltree::Document::parse(&xml).unwrap();
    for suite in xml.descendants().filter(|it| it.has_tag_name("testsuite")) {
        let allowed = ["name", "tests", "failures", "errors", "skipped", "time"];
        assert!(suite.attributes().all(|it| allowed.contains(&it.name())));
        let skipped = suite.descendants().filter(|it| it.has_tag_name("skipped")).count();
        assert_eq!(suite.attribute("skipped"), Some(&*skipped.to_string()));
    }
}
