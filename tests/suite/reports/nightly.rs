//! `nightly`. With an empty `PATH` there is no `cargo fuzz`, so no test here builds anything.

use serde_json::{Value, json};

use super::{REPORTS, find};
use crate::support::{Done, Scratch};

fn nightly(scratch: &Scratch, flags: &str) -> std::process::Command {
    let mut command =
        scratch.command(format!("nightly relj --seed 1 --out night --format json {flags}").split(' '));
    command.env("PATH", "");
    command
}

fn skipped(night: &Value) -> Vec<&str> {
    night["skipped"].as_array().unwrap().iter().map(|it| it["part"].as_str().unwrap()).collect()
}

#[test]
fn a_night_runs_each_part_that_it_can_and_says_why_not_the_others() {
    let scratch = Scratch::new();
    find(&scratch, "monday");
    scratch.sh("keep monday").exits(0);
    let done = Done::from(nightly(&scratch, "--time 2s --baseline monday").output().unwrap());
    let night = done.exits(0).says("1 still failing").json();
    assert_eq!((skipped(&night), &night["finished"]), (vec!["fuzz"], &json!(true)));
    assert!(REPORTS.iter().all(|(_, file)| scratch.path("night").join(file).exists()));
    let page = scratch.read("night/report.html");
    for part in
        ["cargo install cargo-fuzz", "New since monday", "1 entry was replayed", "soundstep mutants relj"]
    {
        assert!(page.contains(part), "{part}");
    }
    assert_eq!(scratch.sh("report night --format json").json()["status"], "complete");
}

#[test]
fn a_changed_corpus_entry_fails_the_night_and_tonights_rules_change_none() {
    let scratch = Scratch::new();
    let source = find(&scratch, "out").json()["findings"][0]["source"].as_str().unwrap().to_owned();
    let replay =
        || Done::from(nightly(&scratch, "--skip hunt,mutants,fuzz --erratum local-type").output().unwrap());
    replay().exits(2).says("no folder `corpus`").says("Nothing was tested");
    scratch.write("corpus/a.relj", &source);
    assert_eq!(skipped(&replay().exits(0).json()), ["hunt", "mutants", "fuzz"]);
    scratch.write("corpus/a.relj", source.replace(" erratum=from-null", ""));
    replay().exits(1).says("no longer has its recorded result");
    scratch.sh("merge out night --out both").exits(1);
    let report = scratch.read("both/report.md");
    assert!(report.contains("Skipped fuzz") && !report.contains("Skipped hunt"), "{report}");
}

#[cfg(unix)]
#[test]
fn a_signal_ends_the_night_with_its_findings_in_the_report() {
    let scratch = Scratch::new();
    let mut night = nightly(&scratch, "--time 10m --erratum from-null").spawn().unwrap();
    while !scratch.sh("report night").stdout.contains("1 counterexample") {
        assert_eq!(night.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    std::process::Command::new("sh").args(["-c", "kill $0", &night.id().to_string()]).status().unwrap();
    let night = Done::from(night.wait_with_output().unwrap()).exits(1).json();
    assert_eq!((skipped(&night), &night["finished"]), (vec!["replay", "mutants", "fuzz"], &json!(false)));
    let report = scratch.read("night/report.md");
    assert!(report.contains("1 counterexample") && report.contains("did not run to its end"), "{report}");
}
