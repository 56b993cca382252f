//! `fuzz`, with the real libFuzzer.

use serde_json::json;
use soundstep::fuzz::Target;

use crate::support::{Done, Scratch, repo, subject};

fn fuzz(scratch: &Scratch, flags: &str) -> Done {
    let line = format!("fuzz {flags} --out out --fuzz-corpus inputs --format json --fuzz-dir");
    scratch.command(line.split(' ')).arg(repo("fuzz")).output().unwrap().into()
}

#[test]
fn it_says_what_to_install() {
    let scratch = Scratch::new();
    let done = Done::from(scratch.command(["fuzz", "--fuzz-dir", "."]).env("PATH", "").output().unwrap());
    done.exits(2)
        .says("`fuzz` folder of a checkout")
        .says("`cargo install cargo-fuzz --locked`")
        .says("stable Rust");
    assert!(!scratch.path("soundstep-out").exists());
}

#[test]
#[ignore = "needs cargo-fuzz"]
fn a_crash_becomes_a_minimised_finding_that_replays() {
    let scratch = Scratch::new();
    let record = fuzz(&scratch, "relj --erratum from-null --time 5m --stop-at-first").exits(1).json();
    let finding = &record["findings"][0];
    assert_eq!((&finding["errata"], &finding["minimised"]), (&json!(["from-null"]), &json!(true)));
    assert!(finding["source"].as_str().unwrap().lines().count() <= 12, "{finding}");
    assert_eq!((&record["driver"], &record["faults"]), (&json!("fuzz"), &json!([])));
    scratch.sh("replay out/findings").exits(0).says("1 still failing");
    scratch.sh("replay out/findings --rules repaired").exits(1).says("1 fixed");
    assert!(scratch.read("out/report.html").contains("class=\"stepper\""));
}

#[test]
#[ignore = "needs cargo-fuzz"]
fn each_target_runs_for_each_calculus() {
    let records = fuzz(&Scratch::new(), "all --time 30s").exits(0).objects();
    assert_eq!(records.len(), soundstep::calculi().len());
    for record in records {
        let subject = subject(record["calculus"].as_str().unwrap());
        for target in Target::ALL {
            let inputs = record["executions"][target.name()].as_u64();
            assert_eq!(inputs > Some(0), target.suits(&subject), "{} {target:?}", record["calculus"]);
        }
    }
}
