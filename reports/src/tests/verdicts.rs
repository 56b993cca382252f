use serde_json::Value;

use super::*;
use crate::Baseline;

/// Each test's name, with the tag that says how it did not pass.
fn junit(report: &Report<'_>) -> Vec<(String, String)> {
    let xml = report.junit().unwrap();
    let xml = roxmltree::Document::parse(&xml).unwrap();
    let cases = xml.descendants().filter(|it| it.has_tag_name("testcase"));
    let unpassed = cases.filter_map(|case| {
        let tag = case
            .children()
            .map(|it| it.tag_name().name())
            .find(|it| ["failure", "error", "skipped"].contains(it));
        Some((case.attribute("name")?.to_owned(), tag?.to_owned()))
    });
    unpassed.collect()
}

#[test]
fn a_clean_hunt_counts_only_the_cases_that_ran() {
    let results = results(hunt());
    let report = Report::new(&results, None);
    assert_eq!((report.headline(), report.notes().count()), ("No counterexample in 1,000 cases", 0));
    assert_eq!(junit(&report), []);
    assert!(html(&report).contains("<h1>No counterexample in 1,000 cases</h1>"));
}

#[test]
fn whatever_was_not_tested_qualifies_the_verdict_in_every_format() {
    type Spoil = fn(&mut Hunt);
    let cases: [(Spoil, &str, &str, &str); 6] = [
        (|it| it.properties[1].tested = 0, "with reservations", "never tested: preservation", "skipped"),
        (|it| it.status = Status::Running, "with reservations", "was killed", "error"),
        (|it| it.checks = soundstep_harness::Checks::Off, "with reservations", "checks were off", "skipped"),
        (
            |it| it.missing.push(Missing { shard: "2/3".parse().unwrap(), ..Missing::default() }),
            "with reservations",
            "missing shard 2/3",
            "error",
        ),
        (|it| it.outcomes = [(Outcome::Unknown, 9)].into(), "Nothing was tested", "tested nothing", "error"),
        (|it| it.properties[0].violated = 1, "something else is wrong", "was broken", "failure"),
    ];
    for (spoil, headline, note, tag) in cases {
        let mut results = results(hunt());
        spoil(&mut results.hunts[0]);
        let report = Report::new(&results, None);
        for text in [html(&report), report.markdown(), report.sarif()] {
            assert!(text.contains(headline) && text.contains(note), "{note}: {text}");
        }
        let tags = junit(&report);
        assert!(tags.last().unwrap().0 == "verdict" && tags.iter().all(|it| it.1 == tag), "{note}: {tags:?}");
    }
}

#[test]
fn a_hunt_and_its_fuzzing_fill_each_others_gaps_and_share_their_bugs() {
    let mut both = results(Hunt { findings: vec![finding("progress", &["a"])], ..hunt() });
    both.hunts[0].properties[1].tested = 0;
    both.hunts.push(Hunt { driver: Driver::Fuzz, findings: vec![finding("preservation", &["a"])], ..hunt() });
    let report = Report::new(&both, None);
    assert_eq!((report.headline(), report.notes().count()), ("1 counterexample in 2,000 cases", 0));
}

#[test]
fn a_baseline_tells_new_bugs_lost_coverage_and_new_survivors() {
    let table = |killed| {
        let rows = vec![MutantRow { mutant: "T-If.fits".into(), killed, ..MutantRow::default() }];
        vec![Mutants { calculus: "toy".into(), total: 1, rows, ..Mutants::default() }]
    };
    let old =
        Hunt { findings: vec![finding("progress", &["kept"]), finding("progress", &["gone"])], ..hunt() };
    let baseline =
        Baseline { name: "monday".into(), results: Results { mutants: table(true), ..results(old) } };
    let findings = vec![finding("progress", &["kept"]), finding("preservation", &[])];
    let now = Hunt { findings, rule_uses: vec![rule("T-App", 5), rule("T-If", 0)], ..hunt() };
    let now = Results { mutants: table(false), ..results(now) };

    let report = Report::new(&now, Some(&baseline));
    assert_eq!(report.headline(), "2 counterexamples in 1,000 cases, 1 new");
    let notes: Vec<_> = report.changes.iter().flat_map(|it| &it.notes).map(|it| &*it.text).collect();
    assert_eq!(
        notes,
        [
            "toy: new counterexample to preservation (T-App.fits). No listed repair removes it.",
            "toy: no longer reached: T-If.",
            "toy: new surviving mutants: T-If.fits.",
            "toy: progress (T-App.fits) was not found again. To see if it is fixed: soundstep trace out/a.toy",
        ]
    );
    let sarif: Value = serde_json::from_str(&report.sarif()).unwrap();
    let states = sarif["runs"][0]["results"].as_array().unwrap().iter().map(|it| it["baselineState"].clone());
    assert_eq!(states.collect::<Vec<_>>(), ["new", "unchanged"]);
    let page = html(&report);
    let order = [
        "<h1>",
        "id=\"new\"",
        "id=\"properties\"",
        "id=\"coverage\"",
        "id=\"mutants\"",
        "id=\"time\"",
        "id=\"limits\"",
    ];
    assert!(order.map(|mark| page.find(mark).unwrap()).is_sorted());

    let itself = Baseline { name: "today".into(), results: now.clone() };
    assert!(Report::new(&now, Some(&itself)).markdown().contains("Nothing is new."));
}

#[test]
fn markdown_fits_a_comment_however_much_was_found() {
    let big = |n| Finding {
        source: format!("{}\n", "x".repeat(900)).repeat(900),
        ..finding(&format!("p{n}"), &[])
    };
    let small = |n| finding(&format!("q{n}"), &[]);
    let results = results(Hunt { findings: (0..5).map(big).chain((0..500).map(small)).collect(), ..hunt() });
    let text = Report::new(&results, None).markdown();
    assert!(text.len() < 65_536, "{}", text.len());
    assert!(
        text.contains("505 counterexamples") && text.contains("more findings are only in the HTML report")
    );
    assert!(text.contains("soundstep hunt toy --seed 1"));
}

#[test]
fn the_page_opens_with_theorems_before_lemmas_and_its_counts_agree() {
    let mut hunt = hunt();
    hunt.properties.push(PropertyUse { kind: PropertyKind::Lemma, ..property("weakening", 5) });
    hunt.rule_uses.push(rule("Call_S", 0));
    let mut stuck = Finding { detail: "`x` is stuck".into(), ..finding("progress", &[]) };
    stuck.cause.rule = Some("Call_S".into());
    hunt.findings = vec![finding("weakening", &[]), stuck];
    let rows = vec![MutantRow { killed: true, ..MutantRow::default() }];
    let table = Mutants { calculus: "toy".into(), total: 40, rows, ..Mutants::default() };
    let results = Results { mutants: vec![table], ..results(hunt) };
    let report = Report::new(&results, None);
    let (page, markdown) = (html(&report), report.markdown());
    let banner = page.split("</header>").next().unwrap();
    let [theorem, lemma] =
        ["progress", "weakening"].map(|it| banner.find(&format!("<b>{it}</b> is broken")).unwrap());
    assert!(theorem < lemma && report.counterexamples()[0].cause.property == "progress");
    assert!(!page.contains("never applied:") && !page.contains("rule never applied"), "{page}");
    assert!(page.contains("<code>x</code> is stuck") && page.contains("and 39 not tried"));
    assert!(markdown.contains("| 3 of 3 | 1 of 1 |"), "{markdown}");
}
