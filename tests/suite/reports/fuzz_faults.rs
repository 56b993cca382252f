//! A fuzzing campaign whose target dies, hangs or cannot work.
#![cfg(unix)]

use std::num::NonZeroUsize;
use std::process::Command;
use std::time::Duration;

use soundstep_harness::fuzz::{FuzzError, Fuzzing, Target};
use soundstep_harness::results::{FaultKind, Folder, Hunt};
use soundstep_harness::search::{Search, Surroundings};

use crate::support::{Scratch, subject};

/// The record of a campaign whose target is a script that takes the input `boom`, and then does `ending`.
fn scripted(target: Target, ending: &str) -> Result<Hunt, FuzzError> {
    let scratch = Scratch::new();
    let latest = r#"printf '\1\0\0\0\0\0\0\0\4\0\0\0\0\0\0\0boom' >"$SOUNDSTEP_LATEST""#;
    // A file that this process had open for writing might still be so in another test's child.
    scratch.write("script", format!("#!/bin/sh\n{latest}\n{ending}\n"));
    Command::new("install").arg(scratch.path("script")).arg(scratch.path("target")).status().unwrap();
    scratch.write(&format!("inputs/relj/{}/seed", target.name()), "");
    let fuzzing = Fuzzing {
        search: Search { jobs: NonZeroUsize::MIN, ..Search::default() },
        time: Duration::from_secs(600),
        targets: vec![(target, scratch.path("target"))],
        corpus: scratch.path("inputs"),
        examples: Vec::new(),
    };
    let folder = Folder::open(&scratch.path("out")).unwrap();
    let record =
        soundstep_harness::fuzz::fuzz(&subject("relj"), &fuzzing, &folder, &Surroundings::default())?;
    assert!(record.faults.iter().all(|it| std::fs::read_to_string(&it.file).unwrap() == it.source));
    Ok(record)
}

#[test]
fn an_input_that_kills_its_target_is_saved() {
    for (ending, kind) in [("kill -KILL $$", FaultKind::Panic), ("exit 70", FaultKind::Hang)] {
        let faults = scripted(Target::Text, ending).unwrap().faults;
        assert_eq!((faults.len(), faults[0].kind, faults[0].source.lines().nth(1)), (1, kind, Some("boom")));
    }
    for code in [2, 77] {
        let error =
            scripted(Target::Text, &format!("echo 'error: no such calculus' >&2; exit {code}")).unwrap_err();
        assert_eq!(error.to_string(), "no such calculus");
    }
}

#[test]
fn a_crash_that_the_hunt_does_not_have_is_a_fault_and_no_pass() {
    let crash = r#"echo 'soundstep: crash: {"fault": null, "key": "k", "message": "progress"}' >&2"#;
    let record =
        scripted(Target::Programs, &format!("[ -n \"$SOUNDSTEP_KNOWN\" ] || {crash}; exit 77")).unwrap();
    assert_eq!(record.findings, []);
    assert!(record.faults.iter().any(|it| it.message == "only in the fuzz target: progress"), "{record:?}");
}
