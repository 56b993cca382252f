//! `report`, and the reports that a result folder holds.

use std::time::Duration;

use super::{REPORTS, find};
use crate::support::Scratch;

#[test]
fn a_hunt_leaves_what_report_prints() {
    let scratch = Scratch::new();
    let hunt = find(&scratch, "out").says("out/report.html").json();
    for (format, file) in REPORTS {
        let printed = scratch.sh(&format!("report out --format {format}")).exits(0).stdout;
        assert_eq!(printed, scratch.read(format!("out/{file}")), "{format}");
        assert!(printed.contains("from-null"), "{format}");
    }
    assert_eq!(scratch.sh("report out --format json").json(), hunt);
    let page = scratch.read("out/report.html");
    assert!(page.contains("<h1>1 counterexample in ") && page.contains("Violation of progress"));
}

#[test]
fn a_baseline_tells_new_findings_from_old() {
    let scratch = Scratch::new();
    scratch.sh("hunt relj --seed 1 --cases 50 --out clean").exits(0);
    find(&scratch, "found");
    for (baseline, new, headline) in [("clean", true, ", 1 new"), ("found", false, ", none new")] {
        let report = format!("report found --baseline {baseline}");
        assert_eq!(scratch.sh(&format!("{report} --format json")).json()["findings"][0]["new"], new);
        assert_eq!(scratch.sh(&format!("{report} --write")).exits(0).stdout, "");
        assert!(scratch.read("found/report.html").contains(&format!("{headline}</h1>")));
    }
    scratch.sh("report found --baseline none").exits(2).says("cannot read none");
    scratch.sh("report .").exits(2).says("holds no results");
}

#[test]
fn a_merge_reports_the_shard_that_it_lacks() {
    let scratch = Scratch::new();
    scratch.sh("hunt relj --cases 50 --shard 0/2 --out a").exits(0);
    scratch.sh("merge a --out merged");
    let report = scratch.read("merged/report.md");
    assert!(report.contains("with reservations") && report.contains("1/2"), "{report}");
}

#[test]
fn a_killed_hunt_leaves_no_older_verdict_behind() {
    let scratch = Scratch::new();
    scratch.sh("hunt relj --cases 50 --out out").exits(0);
    let mut hunt =
        scratch.command("hunt relj --erratum from-null --time 10m --out out".split(' ')).spawn().unwrap();
    while !scratch.sh("report out").stdout.contains("1 counterexample") {
        assert_eq!(hunt.try_wait().unwrap(), None);
        std::thread::sleep(Duration::from_millis(50));
    }
    hunt.kill().and_then(|()| hunt.wait()).unwrap();
    assert!(REPORTS.iter().all(|(_, file)| !scratch.path("out").join(file).exists()));
    scratch.sh("report out --write").exits(0);
    assert!(scratch.read("out/report.md").contains("1 counterexample"));
}

#[test]
fn a_finding_that_this_build_does_not_have_gets_no_stepper() {
    let scratch = Scratch::new();
    find(&scratch, "out");
    scratch.write("out/hunt-relj.json", scratch.read("out/hunt-relj.json").replace(" erratum=from-null", ""));
    let page =
        scratch.sh("report out --format html").exits(0).says("in this build its result is error").stdout;
    assert!(!page.contains("class=\"stepper\""));
}
