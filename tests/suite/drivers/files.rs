//! No file is destroyed or passed over, whichever write fails.

use std::collections::BTreeSet;

use soundstep_harness::results::Results;
use soundstep_harness::verdict::{Kind, Verdict};

use super::toy::{INJECTED, Toys, ended};
use crate::support::{Done, Scratch, files};

fn copy(from: &std::path::Path, to: &std::path::Path) {
    std::fs::create_dir_all(to).unwrap();
    for file in files(from) {
        let to = to.join(file.file_name().unwrap());
        if file.is_dir() { copy(&file, &to) } else { std::fs::copy(&file, &to).map(drop).unwrap() }
    }
}

/// Runs `line` in a copy of `start` once for each of its writes and each way in which that can go wrong:
/// the one write fails, all from it on fail, or the process dies there. `check` sees what is left.
fn at_every_write(start: &Scratch, line: &str, check: impl Fn(&Scratch, &Done) + Sync) {
    let inject = |how: &str| {
        let struck = |write: &u32| {
            let scratch = Scratch::new();
            copy(&start.path(""), &scratch.path(""));
            let done = ended(scratch.start(line).env(INJECTED, format!("{how} {write}")).output().unwrap());
            let struck = done.stderr.contains(INJECTED);
            if struck {
                println!("{how} at write {write}: {done:?}");
                check(&scratch, &done);
            }
            struck
        };
        assert!((0..).take_while(struck).count() > 1, "{line}");
    };
    std::thread::scope(|scope| {
        ["once", "full", "kill"].map(|how| scope.spawn(move || inject(how))).map(|it| it.join().unwrap())
    });
}

/// Each bug that a record of the folder has, old or new.
fn bugs(scratch: &Scratch, folder: &str) -> BTreeSet<String> {
    let results = Results::read(&scratch.path(folder)).unwrap_or_default();
    assert_eq!(results.damaged, []);
    let hunts = results.hunts.iter().chain(&results.earlier);
    let bugs =
        hunts.flat_map(|hunt| hunt.findings.iter().map(move |it| (hunt, it))).map(|(hunt, finding)| {
            assert!(finding.file.as_os_str().is_empty() || scratch.read(&finding.file) == finding.source);
            format!("{} {}", hunt.calculus, finding.bug().name())
        });
    bugs.collect()
}

/// Asserts that neither the records nor a report of a run that has a bug to find give the all-clear.
fn not_clean(scratch: &Scratch, folder: &str, done: &Done) {
    assert_ne!(done.code, 0);
    let verdict = Verdict::of(&Results::read(&scratch.path(folder)).unwrap());
    assert!(verdict.kind < Kind::Reservations && verdict.exit != 0, "{verdict}");
    if let Ok(xml) = std::fs::read_to_string(scratch.path(folder).join("report.junit.xml")) {
        assert!(["failure", "error"].contains(&&*super::verdicts::junit(&xml, "verdict")), "{xml}");
    }
    let report = std::fs::read_to_string(scratch.path(folder).join("report.md"));
    if done.code > 0
        && (done.stdout.contains("Counterexample to") || done.stderr.contains("Counterexample to"))
    {
        assert!(report.iter().all(|it| it.lines().next().unwrap().contains(" counterexample")
            && !it.contains("No counterexample in")));
    }
}

/// A folder whose last run is clean, and whose run before that found `easy`.
fn used() -> Scratch {
    let start = Scratch::new();
    start.toys("hunt toy --erratum easy --seed 1 --cases 50 --out out").exits(1);
    start.toys("hunt thorough --seed 9 --cases 50 --out out").exits(0);
    start
}

/// Whether the command got as far as its plan. Until then the folder is still that of the last run.
fn began(scratch: &Scratch, done: &Done) -> bool {
    let began = Results::read(&scratch.path("out")).unwrap().plan().tasks.len() > 1;
    assert!(began || (done.code != 0 && !scratch.path("out/report.md").exists()));
    began
}

#[test]
fn a_hunt_loses_nothing_at_any_write() {
    let line = "@thorough,buggy hunt all --seed 1 --cases 40 -j 1 --out out";
    at_every_write(&used(), line, |scratch, done| {
        assert!(bugs(scratch, "out").contains("toy easy"));
        let retry = if began(scratch, done) {
            not_clean(scratch, "out", done);
            "hunt --resume --out out"
        } else {
            line
        };
        scratch.toys(retry).exits(1).says("1 counterexample in 80 cases");
        assert_eq!(bugs(scratch, "out"), ["buggy progress", "toy easy"].map(String::from).into());
    });
}

#[test]
fn a_night_loses_nothing_at_any_write() {
    let (start, line) = (used(), "nightly buggy --time 1ms --seed 1 -j 1 --skip fuzz --out out");
    start.toys("keep out").exits(0);
    at_every_write(&start, line, |scratch, done| {
        assert!(bugs(scratch, "out").contains("toy easy"));
        if began(scratch, done) {
            not_clean(scratch, "out", done);
        }
        let before = bugs(scratch, "out");
        scratch.toys(line).exits(1);
        assert!(bugs(scratch, "out").is_superset(&before));
    });
}

#[test]
fn a_merge_into_one_of_its_inputs_loses_nothing_at_any_write() {
    let start = Scratch::new();
    start.toys("@thorough,buggy hunt all --seed 1 --cases 40 --out week").exits(1);
    start.toys("@thorough,spreads hunt all --seed 2 --cases 40 --out tonight").exits(1);
    let (line, all) = ("merge week tonight --out week", &bugs(&start, "week") | &bugs(&start, "tonight"));
    at_every_write(&start, line, |scratch, done| {
        assert!(bugs(scratch, "week").contains("buggy progress"));
        not_clean(scratch, "week", done);
        scratch.toys(line).exits(1).says("3 counterexamples in 160 cases");
        assert_eq!(bugs(scratch, "week"), all);
    });
}

#[test]
fn keeping_loses_nothing_at_any_write() {
    let start = Scratch::new();
    start.toys("hunt --rules published --seed 1 --cases 20000").exits(1);
    at_every_write(&start, "keep", |scratch, done| {
        assert_ne!(done.code, 0);
        scratch.toys("keep").exits(0);
        scratch.toys("replay").exits(0).says("4 files: 4 still failing");
    });
}

#[test]
fn files_that_the_user_wrote_or_edited_are_kept() {
    let (scratch, hunt) = (Scratch::new(), "hunt buggy --seed 1 --cases 100 --out out");
    let own =
        ["report.md", "report.html", "report.jsonl", "report.sarif", "report.junit.xml", "hunt-notes.json"];
    own.iter().for_each(|name| drop(scratch.write(&format!("out/{name}"), "{\"mine\": 1}")));
    scratch.toys(hunt).exits(1).says("out/report.md is your own file");
    scratch.toys("keep out").exits(0);
    let edited = ["corpus/buggy", "out/findings"].map(|it| files(scratch.path(it)).remove(0));
    edited
        .iter()
        .for_each(|file| std::fs::write(file, "// soundstep/1 calculus=buggy expect=value\nok").unwrap());
    scratch.toys(hunt).exits(1);
    scratch.toys("report out --write").exits(0);
    scratch.toys("keep out").says("1 added");
    assert!(own.iter().all(|name| scratch.read(format!("out/{name}")) == "{\"mine\": 1}"));
    assert!(edited.iter().all(|file| scratch.read(file).ends_with("\nok")));
    assert!(scratch.read("out/soundstep-report.md").contains("1 counterexample"));
}

#[test]
fn a_truncated_record_is_named_and_set_aside_and_the_work_goes_on() {
    let scratch = Scratch::new();
    scratch.toys("@thorough,buggy hunt all --seed 1 --cases 50 --out a").exits(1);
    scratch.write("a/hunt-buggy.json", &scratch.read("a/hunt-buggy.json")[..99]);
    for line in ["merge a --out b", "merge b --out c"] {
        scratch
            .toys(line)
            .exits(2)
            .says("a/hunt-buggy.json is damaged")
            .says("No counterexample in 50 cases");
    }
    scratch.toys("keep a").exits(0).says("is damaged").says("1 added");
    scratch
        .toys("hunt thorough --cases 50 --out a")
        .exits(0)
        .says("It is now a/damaged/hunt-buggy.0001.json");
    assert_eq!(scratch.read("a/damaged/hunt-buggy.0001.json").len(), 99);
}

#[cfg(unix)]
#[test]
fn a_replay_follows_links_and_names_one_that_leads_nowhere() {
    let scratch = Scratch::new();
    scratch.write("corpus/a.toy", "// soundstep/1 calculus=toy expect=value\nok");
    scratch.write("more/b.toy", "// soundstep/1 calculus=toy expect=value\nbug");
    for (target, link) in [("../more", "corpus/more"), ("../corpus", "more/round")] {
        std::os::unix::fs::symlink(target, scratch.path(link)).unwrap();
    }
    scratch.toys("replay").exits(1).says("2 files: 1 unchanged, 1 changed");
    std::fs::remove_dir_all(scratch.path("more")).unwrap();
    scratch.toys("replay").exits(2).says("unreadable     corpus/more");
}

#[test]
fn a_replay_calls_nothing_fixed_that_is_not_and_gives_its_reasons() {
    let entries = [
        ("a.toy", "expect=violation property=progress\n?", "unreadable", "a syntax error: `?` is no word"),
        ("a.toy", "expect=violation property=progress\nunknown", "changed", "unknown: the word is unknown"),
        ("a.toy", "expect=violation property=idle\nskip", "changed", "idle was left out: it is too large"),
        ("a.toy", "timeout=20ms expect=fault\ndoze", "still-failing", "more than 20ms"),
        ("toy-hang-0.toy", "expect=fault\ndoze", "changed", "under which timeout"),
        ("a.txt", "expect=much\nok", "unreadable", "makes no sense"),
    ];
    for (name, entry, status, reason) in entries {
        let scratch = Scratch::new();
        scratch.write(&format!("corpus/{name}"), format!("// soundstep/1 calculus=toy {entry}"));
        assert_eq!(scratch.toys("replay --format json").says(reason).json()["status"], status, "{entry}");
    }
    let scratch = Scratch::new();
    scratch.toys("hunt dozes --cases 1 --case-timeout 100ms").exits(2).says("a hang");
    scratch.toys("replay soundstep-out/faults").exits(0).says("still failing");
}
