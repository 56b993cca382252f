//! Hunts that are killed, signalled and resumed.
#![cfg(unix)]

use std::process::{Child, Command};
use std::time::{Duration, Instant};

use serde_json::Value;

use super::toy::{Toys, ended};
use super::{findings, settled};
use crate::support::{Scratch, files};

/// A command that is running. It is killed if a test fails before it ends.
pub struct Running(Option<Child>);

impl Running {
    pub fn start(scratch: &Scratch, line: &str) -> Self {
        Self(Some(scratch.start(line).spawn().unwrap()))
    }

    pub fn send(&self, signal: &str) {
        let kill = format!("kill -s {signal} {}", self.0.as_ref().unwrap().id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn signal(mut self, name: &str) -> crate::support::Done {
        self.send(name);
        ended(self.0.take().unwrap().wait_with_output().unwrap())
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            child.kill().unwrap();
            child.wait().unwrap();
        }
    }
}

/// The checkpoint at `path`, once it is `ready`. Each one that is read on the way must be whole.
pub fn checkpoint(scratch: &Scratch, path: &str, ready: impl Fn(&Value) -> bool) -> Value {
    let began = Instant::now();
    loop {
        let record = std::fs::read(scratch.path(path)).map(|it| serde_json::from_slice(&it).unwrap());
        if let Some(record) = record.ok().filter(&ready) {
            return record;
        }
        assert!(began.elapsed() < Duration::from_secs(120), "{path} never became ready");
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub fn cases(record: &Value) -> u64 {
    record["cases"].as_u64().unwrap()
}

#[test]
fn a_hunt_killed_twenty_times_ends_as_an_unbroken_one() {
    let (scratch, hunt) = (Scratch::new(), "hunt slow --rules published --seed 3 --format json");
    let (mut done, mut random) = (0, 0x9e37_79b9_u64);
    for kill in 0..20 {
        let running =
            Running::start(&scratch, &format!("{hunt} --cases 1000000 --resume -j {}", 1 + kill % 3));
        // Three kills in four wait for a new checkpoint. The others may strike while the hunt is starting.
        if kill % 4 > 0 {
            done = cases(&checkpoint(&scratch, "soundstep-out/hunt-slow.json", |it| cases(it) > done));
        }
        random = random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        std::thread::sleep(Duration::from_micros((random >> 33) % 40_000));
        drop(running);
    }
    let total = cases(&checkpoint(&scratch, "soundstep-out/hunt-slow.json", |_| true)) + 3000;
    let resumed = scratch.toys(&format!("{hunt} --cases {total} --resume -j 8")).exits(1).json();
    let unbroken = scratch.toys(&format!("{hunt} --cases {total} --out whole -j 8")).exits(1).json();
    assert_eq!(findings(&resumed), ["easy: easy", "left+right: both", "rare: easy rare"]);
    assert_eq!(settled(resumed), settled(unbroken));
    let names = files(scratch.path("soundstep-out"));
    assert!(names.iter().all(|it| !it.to_str().unwrap().contains("partial") && !it.ends_with("earlier")));
}

#[test]
fn a_signal_ends_a_hunt_with_complete_results() {
    for signal in ["INT", "TERM"] {
        let scratch = Scratch::new();
        let running = Running::start(&scratch, "hunt slow --erratum easy --time 1h --format json");
        checkpoint(&scratch, "soundstep-out/hunt-slow.json", |it| cases(it) > 20);
        let record = running.signal(signal).exits(1).json();
        assert_eq!(
            (&record["status"], findings(&record)),
            (&"interrupted".into(), vec!["easy: easy".into()])
        );
        let saved = checkpoint(&scratch, "soundstep-out/hunt-slow.json", |_| true);
        assert_eq!(settled(saved), settled(record.clone()));
        let more = cases(&record) + 10;
        let resumed =
            scratch.toys(&format!("hunt --erratum easy --resume --cases {more} --format json")).json();
        assert_eq!((cases(&resumed), &resumed["seed"]), (more, &record["seed"]));
        assert_eq!((&resumed["calculus"], &resumed["status"]), (&"slow".into(), &"complete".into()));
    }
}

#[test]
fn a_finding_is_saved_before_it_is_shrunk() {
    let scratch = Scratch::new();
    let running =
        Running::start(&scratch, "hunt unshrinkable --strategy typed --cases 100 --case-timeout 1h");
    let found = |it: &Value| it["findings"][0].is_object();
    let finding = &checkpoint(&scratch, "soundstep-out/hunt-unshrinkable.json", found)["findings"][0];
    drop(running);
    assert_eq!(finding["minimised"], false);
    scratch.toys("replay soundstep-out/findings").exits(0).says("still failing");
}

#[test]
fn a_folder_in_use_is_refused_until_its_run_dies() {
    let scratch = Scratch::new();
    let running = Running::start(&scratch, "hunt slow --time 1h -j 1");
    checkpoint(&scratch, "soundstep-out/hunt-slow.json", |_| true);
    for line in
        ["hunt --out soundstep-out", "hunt --resume", "mutants -o soundstep-out", "merge x -o soundstep-out"]
    {
        scratch.toys(line).exits(2).says("soundstep-out is in use by another run");
    }
    scratch.toys("hunt --cases 10").exits(0).says("writes to soundstep-out-2");
    drop(running);
    scratch.toys("hunt --cases 10 --out soundstep-out").exits(0);
}

#[test]
fn a_resume_with_other_settings_is_refused_and_changes_nothing() {
    let scratch = Scratch::new();
    scratch.toys("hunt --seed 1 --cases 100").exits(0);
    let before = scratch.read("soundstep-out/hunt-toy.json");
    let others = ["--seed 2", "--fuel 7", "--checks full", "--strategy typed", "--shard 0/2"];
    for flags in others {
        scratch.toys(&format!("hunt --resume {flags}")).exits(2).says("different settings").says(flags);
    }
    scratch.toys("hunt --resume --erratum easy").exits(2).says("but for easy");
    assert_eq!(scratch.read("soundstep-out/hunt-toy.json"), before);
    scratch.write("soundstep-out/hunt-toy.json", before.replace("\"Never\"", "\"Renamed\""));
    scratch.toys("hunt --resume").exits(2).says("declares Renamed");
    scratch.write("soundstep-out/hunt-toy.json", &before[..100]);
    scratch.toys("hunt --resume").exits(0).says("is damaged").says("seed 1").says("100 in ");
}

#[test]
fn a_resume_with_no_budget_finishes_the_one_that_was_saved() {
    let scratch = Scratch::new();
    let running = Running::start(&scratch, "hunt slow --cases 1500 --seed 1 -j 1");
    checkpoint(&scratch, "soundstep-out/hunt-slow.json", |it| cases(it) > 0);
    drop(running);
    for _ in 0..2 {
        assert_eq!(cases(&scratch.toys("hunt --resume -j 8 --format json").exits(0).json()), 1500);
    }
}
