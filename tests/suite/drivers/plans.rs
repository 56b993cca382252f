//! What was planned and not done stays named, through kills, resumes and merges.
#![cfg(unix)]

use serde_json::json;

use super::campaigns::{Running, cases, checkpoint};
use super::toy::Toys;
use crate::support::{Done, Scratch, repo};

#[test]
fn a_resume_finishes_every_calculus_of_the_plan() {
    let scratch = Scratch::new();
    let running = Running::start(&scratch, "@slow,thorough hunt all --time 4s -j 1");
    let seed = checkpoint(&scratch, "soundstep-out/hunt-slow.json", |it| cases(it) > 0)["seed"].clone();
    drop(running);
    scratch.toys("report").says("Planned and not done: the hunt of thorough").says("or was killed");
    scratch.toys("@toy hunt --resume").exits(2).says("hunts `slow`, which this build lacks");
    scratch.toys("hunt thorough --resume --fuel 9").exits(2).says("different settings");
    let [first, second] = [0, 1].map(|_| scratch.toys("hunt --resume --format json").exits(0).objects());
    for (hunt, name) in first.iter().zip(["slow", "thorough"]) {
        assert_eq!(json!([hunt["calculus"], hunt["status"], hunt["seed"]]), json!([name, "complete", seed]));
        assert!((hunt["budget"]["seconds"].as_f64().unwrap() - 2.0).abs() < 1e-3, "{}", hunt["budget"]);
    }
    assert_eq!((first.len(), &first), (2, &second));
}

#[test]
fn finish_counts_the_time_that_has_run_and_resume_adds_to_it() {
    let scratch = Scratch::new();
    let hunt =
        |flags| cases(&scratch.toys(&format!("hunt --time 100ms {flags} --format json")).exits(0).json());
    let first = hunt("--finish");
    assert_eq!(hunt("--finish"), first);
    assert!(hunt("--resume") > first);
}

#[test]
fn an_interrupted_hunt_or_night_that_found_nothing_is_no_pass() {
    for line in ["hunt all --time 1h", "nightly --time 1h --skip replay,fuzz"] {
        let scratch = Scratch::new();
        let running = Running::start(&scratch, &format!("@slow,thorough {line} -j 1"));
        checkpoint(&scratch, "soundstep-out/hunt-slow.json", |it| cases(it) > 0);
        running
            .signal("TERM")
            .exits(2)
            .says("was interrupted: it ran for")
            .says("not done: the hunt of thorough");
    }
}

#[test]
fn a_watched_hunt_heeds_a_signal_to_its_watcher_and_dies_with_it() {
    let (scratch, hunt) = (Scratch::new(), "@slow,recurses hunt slow --time 1h -j 1");
    for signal in ["TERM", "KILL"] {
        let running = Running::start(&scratch, &format!("{hunt} --out {signal}"));
        checkpoint(&scratch, &format!("{signal}/hunt-slow.json"), |it| cases(it) > 0);
        // This returns only once both processes have closed their output.
        let done = running.signal(signal);
        assert_eq!(done.code == 2 && done.stdout.contains("was interrupted"), signal == "TERM", "{done:?}");
        scratch.toys(&format!("hunt --resume --time 10ms --out {signal}")).exits(0);
    }
}

#[test]
fn a_shard_that_was_cut_short_stays_named_through_every_merge() {
    let scratch = Scratch::new();
    let hunt = "hunt slow --seed 1 --cases 2000000 -j 1 --shard";
    for shard in 0..2 {
        let running = Running::start(&scratch, &format!("{hunt} {shard}/2 --out s{shard}"));
        checkpoint(&scratch, &format!("s{shard}/hunt-slow.json"), |it| cases(it) > 0);
        drop(running);
    }
    scratch.toys("hunt slow --seed 1 --cases 600 --shard 0/2 --out whole").exits(0);
    scratch.toys("hunt slow --seed 2 --cases 50 --out other").exits(0);
    let merged = scratch.toys("merge s1 s0 --out week --format json").exits(2).json();
    assert_eq!(
        (&merged["budget"]["cases"], merged["missing"].as_array().unwrap().len()),
        (&json!(2_000_000), 2)
    );
    for line in ["merge whole s1 --out week", "merge week other --out week", "merge week --out month"] {
        scratch.toys(line).exits(2).says("shard 1/2 of seed 1 was cut short").says("of its 1,000,000 cases");
    }
}

#[test]
fn a_hunt_that_never_began_stays_named_until_a_merge_has_it() {
    let scratch = Scratch::new();
    let hunt = "hunt thorough --seed 1 --cases 99";
    scratch.toys(&format!("{hunt} --plan-only --out planned")).exits(0);
    scratch.toys("hunt thorough --seed 2 --cases 99 --out other").exits(0);
    for line in ["merge planned other --out week", "merge week --out week"] {
        scratch.toys(line).exits(2).says("not done: the hunt of thorough (seed 1)");
    }
    scratch.toys(&format!("{hunt} --out done")).exits(0);
    scratch.toys("merge week done --out week --strict").exits(0);
}

#[test]
fn results_of_edited_rules_are_neither_resumed_nor_merged() {
    let scratch = Scratch::new();
    scratch.toys("hunt edited --seed 1 --cases 50 --out a").exits(0);
    scratch.toys("hunt edited --seed 2 --cases 50 --out b").exits(0);
    scratch.write("a/hunt-edited.json", scratch.read("a/hunt-edited.json").replace("new-rules", "old-rules"));
    for line in ["hunt --resume --out a", "merge a b --out c"] {
        scratch.toys(line).exits(2).says("fingerprint old-rules").says("fingerprint new-rules");
    }
}

#[test]
fn a_folder_used_twice_gives_the_latest_runs_verdict_and_dates_the_rest() {
    let scratch = Scratch::new();
    scratch.toys("hunt buggy --cases 100").exits(1);
    scratch
        .toys("hunt thorough --cases 100 --strict")
        .exits(0)
        .says("Earlier runs in this folder found 1 other");
    let report = scratch.read("soundstep-out/report.md");
    assert!(report.starts_with("## Soundstep: No counterexample in 100 cases\n"), "{report}");
    assert!(
        report.contains("the hunt of buggy (20") && report.contains(" UTC, by an earlier run: buggy"),
        "{report}"
    );
    assert_eq!(scratch.toys("report --format json").objects()[0]["earlier"], true);
    scratch.toys("keep").exits(0).says("1 added");
}

#[test]
fn a_finding_that_cannot_be_saved_is_still_in_the_report() {
    let scratch = Scratch::new();
    scratch.write("out/findings", "a file where the folder should be");
    scratch.toys("hunt buggy --seed 1 --cases 100 --out out").exits(2).says("Counterexample to progress");
    assert!(scratch.read("out/report.md").starts_with("## Soundstep: 1 counterexample"));
    scratch.toys("report out").says("1 counterexample").says("ended in an error");
    std::fs::remove_file(scratch.path("out/findings")).unwrap();
    scratch.toys("hunt --resume --out out").exits(1);
    scratch.toys("replay out/findings").exits(0);
}

#[test]
fn time_spent_suspended_does_not_count_against_a_mutant() {
    let scratch = Scratch::new();
    let running =
        Running::start(&scratch, "mutants slow --mutant TWord.allowed --time-each 1s -j 1 --format json");
    checkpoint(&scratch, "soundstep-out/mutants-slow.json", |_| true);
    std::thread::sleep(std::time::Duration::from_millis(100));
    running.send("STOP");
    std::thread::sleep(std::time::Duration::from_secs(3));
    let seconds = running.signal("CONT").json()["seconds"].as_f64().unwrap();
    assert!(seconds < 3.0, "{seconds}");
}

/// Runs `slurm-hunt` with an `sbatch` that runs each job at once, except the shard `lost`.
#[cfg(feature = "relj")]
fn slurm(scratch: &Scratch, arguments: &str, lost: &str) -> Done {
    let sbatch = r#"#!/usr/bin/env bash
last=0
while [[ $1 == --* ]]; do [[ $1 == --array=* ]] && last=${1##*-}; shift; done
for id in $(seq 0 "$last"); do [[ $2$id == --as-shard$LOST ]] || SLURM_ARRAY_TASK_ID=$id "$@" >&2; done
echo 1"#;
    let path = scratch.write("bin/sbatch", sbatch);
    std::fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = scratch.program(repo("cluster/slurm-hunt"), arguments.split(' '));
    command.env("PATH", format!("{}:{}", scratch.path("bin").display(), std::env::var("PATH").unwrap()));
    command.env("SOUNDSTEP", env!("CARGO_BIN_EXE_soundstep")).env("LOST", lost).output().unwrap().into()
}

#[cfg(feature = "relj")]
#[test]
fn slurm_hunt_refuses_at_submission_and_its_merge_names_a_shard_that_never_ran() {
    let scratch = Scratch::new();
    slurm(&scratch, "2 night relj --casse 40", "").exits(2).says("--casse");
    slurm(&scratch, "2 night relj --cases 40", "").exits(0).says("No counterexample");
    slurm(&scratch, "2 night relj --cases 40 --rules published", "").exits(2).says("different settings");
    slurm(&scratch, "3 night relj --cases 40", "").exits(2).says("different settings");
    slurm(&scratch, "2 night relj --cases 80", "1").exits(0);
    assert!(scratch.read("night/merged/report.md").contains("not done: the hunt of relj (shard 1/2 of"));
}

#[test]
fn the_workflow_names_every_folder_that_its_merge_needs() {
    let workflow = std::fs::read_to_string(repo(".github/workflows/nightly.yml")).unwrap();
    let merge = workflow.lines().find_map(|it| it.trim().strip_prefix("./soundstep merge")).unwrap();
    let scratch = Scratch::new();
    assert!(workflow.contains("shard: [0, 1, 2, 3]") && !workflow.contains("@v4"));
    for shard in 0..4 {
        scratch
            .toys(&format!("hunt thorough --cases 99 --shard {shard}/4 --out parts/results-shard-{shard}"));
    }
    let words =
        Done::from(scratch.program("bash", ["-c", &format!("echo {merge}")]).output().unwrap()).stdout;
    scratch.toys(&format!("merge {words}")).exits(2).says("no results in parts/results-checks");
}
