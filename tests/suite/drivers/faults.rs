//! Cases that panic or hang, and disks that fail.

use std::path::Path;

use soundstep_harness::results::FolderError;

use super::toy::{Toys, ended};
use super::{findings, settled};
use crate::support::Scratch;

#[test]
fn a_panic_is_saved_with_its_program_and_the_hunt_goes_on() {
    let scratch = Scratch::new();
    let done = scratch.toys("hunt panics --seed 1 --cases 500 --format json").exits(2);
    assert!(!done.stderr.contains("panicked"), "{done:?}");
    let (record, fault) = (done.json(), &done.json()["faults"][0]);
    assert_eq!((&record["cases"], record["faults"].as_array().unwrap().len()), (&500.into(), 1));
    assert_eq!(
        (&fault["message"], &fault["hits"]),
        (&"the word says so".into(), &record["outcomes"]["fault"])
    );
    let file = fault["file"].as_str().unwrap();
    assert!(scratch.read(file).lines().nth(1).unwrap().contains("panic"));
    scratch.toys(&format!("replay {file}")).exits(0).says("still failing").says("the word says so");
    scratch.toys(&format!("run {file}")).exits(2).says("a fault in the calculus's code");
    let [one, four] = [1, 4].map(|jobs| {
        scratch
            .toys(&format!("hunt panics --erratum easy --seed 1 --cases 500 -j {jobs} --format json"))
            .json()
    });
    assert_eq!(findings(&one), ["easy: easy"]);
    assert_eq!(settled(one), settled(four));
}

#[test]
fn a_hang_is_saved_with_its_program_and_the_hunt_goes_on() {
    let scratch = Scratch::new();
    let line = "hunt hangs --strategy typed --seed 1 --cases 60 --case-timeout 1s -j 4 --format json";
    let record = scratch.toys(line).exits(2).json();
    let fault = &record["faults"][0];
    assert_eq!(
        (&record["cases"], &record["status"], &fault["kind"]),
        (&60.into(), &"complete".into(), &"hang".into())
    );
    assert!(scratch.read(fault["file"].as_str().unwrap()).lines().nth(1).unwrap().contains("hang"));
}

#[test]
fn a_shrinker_that_hangs_leaves_the_finding_as_it_was_met() {
    let done = Scratch::new().toys("hunt unshrinkable --cases 100 --case-timeout 500ms").exits(1);
    done.says("It is not minimised.").says("shrinking this program hung");
}

#[test]
fn a_finding_whose_text_does_not_fail_is_a_fault_and_still_replays() {
    let scratch = Scratch::new();
    scratch
        .toys("hunt misprints --cases 100")
        .exits(1)
        .says("read back from its text it has the result `value`");
    scratch.toys("replay soundstep-out/findings").exits(0).says("still failing");
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_ends_the_hunt_with_its_findings_shown_and_the_folder_whole() {
    let scratch = Scratch::new();
    scratch.toys("hunt --rules published --seed 1 --cases 0").exits(2);
    // Files may grow to the size of that record and little more, so the record with findings will not fit.
    let blocks = scratch.read("soundstep-out/hunt-toy.json").len() / 512 + 2;
    let hunt = scratch.start("hunt --rules published --seed 1 --cases 20000 --resume");
    let mut capped =
        scratch.program("sh", ["-c", &format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$@\""), "sh"]);
    capped
        .arg(hunt.get_program())
        .args(hunt.get_args())
        .envs(hunt.get_envs().map(|(name, it)| (name, it.unwrap())));
    let done = ended(capped.env("POSIXLY_CORRECT", "1").output().unwrap());
    done.exits(2).says("cannot write soundstep-out/hunt-toy.json").says("Counterexample to progress");
    let [resumed, unbroken] = ["--resume", "--out whole"].map(|flag| {
        scratch.toys(&format!("hunt --rules published --seed 1 --cases 20000 {flag} --format json")).json()
    });
    assert_eq!(settled(resumed), settled(unbroken));
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_named() {
    let error = std::fs::write("/dev/full", "record").unwrap_err();
    assert!(FolderError::writing(Path::new("out"), error).to_string().contains("out: the disk is full"));
    let full = std::fs::File::create("/dev/full").unwrap();
    let output = Scratch::new().command(["completions", "bash"]).stdout(full).output().unwrap();
    crate::support::Done::from(output).exits(2).says("cannot write the output");
}

#[test]
fn a_folder_that_cannot_be_made_is_named() {
    let scratch = Scratch::new();
    scratch.write("file", "");
    scratch.toys("hunt --out file").exits(2).says("cannot write file: it is a file, not a folder");
    scratch.toys("hunt --out file/below").exits(2).says("cannot write file/below");
}
