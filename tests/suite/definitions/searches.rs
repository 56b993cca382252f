//! The commands that search, and the library's search.

use soundstep::testing::Search;

use super::{ANY_ARGUMENT, desk, edited, example};
use crate::support::{Scratch, repo};

#[test]
fn a_hunt_resumes_and_merges_only_while_the_rules_stay_the_same() {
    let desk = desk(&["refs"]);
    let hunt = |flags: &str| desk.sh(&format!("hunt {flags} -j 1 --format json"));
    hunt("refs --seed 1 --cases 40 --out a").exits(0);
    let resumed = desk.within("a", "hunt --resume --cases 100 --out . -j 1 --format json").exits(0).json();
    let whole = hunt("refs --seed 1 --cases 100 --out whole").exits(0).json();
    assert_eq!((&resumed["steps"], &resumed["coverage"]), (&whole["steps"], &whole["coverage"]));
    hunt("refs --seed 2 --cases 20 --out b").exits(0);
    assert_eq!(desk.sh("merge a b --out ab --format json").exits(0).json()["cases"], 120);

    desk.write("refs.calculus", edited(&example("refs"), ANY_ARGUMENT));
    hunt("--resume --cases 200 --out a").exits(2).says("cannot resume");
    hunt("refs --seed 3 --cases 5 --out c");
    desk.sh("merge a c --out ac").exits(2).says("cannot merge");
    desk.sh("mutants refs --mutant T-Add.1 --cases-each 5 -j 1 --out d");
    desk.sh("merge a d --out ad").exits(2).says("was edited between them");
}

#[cfg(unix)]
#[test]
fn the_commands_in_a_report_work_when_pasted() {
    let scratch = Scratch::new();
    scratch.write("it's here/draft one.calculus", example("refs"));
    let flags = "--mutant E.without.!_E --seed 1 --cases-each 500 -j 1".split(' ');
    let words = ["mutants", "it's here/draft one.calculus"].into_iter().chain(flags);
    scratch.run(words.clone()).exits(0);
    scratch.run(words.map(|it| it.replace("mutants", "hunt").replace("-each", ""))).exits(1);
    let report = scratch.sh("report").exits(0).stdout;
    let spans = report.lines().flat_map(|it| it.split('`')).map(str::trim);
    let commands: Vec<_> = spans.filter(|it| it.starts_with("soundstep ")).collect();
    assert!(commands.len() >= 2, "{report}");
    for command in commands {
        let code = if command.starts_with("soundstep mutants") { 0 } else { 1 };
        scratch.paste(command).exits(code);
    }
}

#[test]
fn a_survivor_is_news_until_it_is_declared_harmless() {
    let desk = desk(&["refs"]);
    let mutant = |id: &str| desk.sh(&format!("mutants refs --mutant {id} --cases-each 60 --seed 1 -j 1"));
    let survived = mutant("T-Add.omitted").exits(1).says("no tested theorem").says("60 cases was too short");
    survived.says("`harmless T-Add.omitted \"why\"`").says("0 mutants killed, 1 survived.");
    desk.write("refs.calculus", example("refs") + "\nharmless T-Add.omitted \"Fewer programs\"\n");
    mutant("T-Add.omitted").exits(0).says("1 harmless");
    let idle =
        |note: &str| edited(&example("refs"), ["  Σ(l) = T\n", &format!("  Σ(l) = T    l ∈ Σ {note}\n")]);
    desk.write("refs.calculus", idle(""));
    mutant("T-Loc.2").exits(1).says("no tested theorem needs this premise").says("@harmless");
    desk.write("refs.calculus", idle("@harmless \"The first says so\""));
    mutant("T-Loc.2").exits(0).says("The first says so");
}

#[test]
fn a_mutant_under_which_nothing_runs_is_set_aside() {
    let scratch = Scratch::new();
    let rules = "syntax\n  e ::= go | stop\n\njudgment e ok\n\n  ---- Ok\n  e ok\n\n\
        judgment e --> e'\n\n  ---- Go\n  go --> stop\n\n\
        machine\n  program e if e ok\n  start e\n  step e --> e'\n  value stop\n";
    scratch.write("tiny.calculus", rules);
    let done = scratch.sh("mutants tiny --cases-each 30 --seed 1 -j 1 --format json").exits(0);
    let row = done.says("1 set aside").objects().into_iter().find(|it| it["mutant"] == "Ok.omitted").unwrap();
    assert!(row["set_aside"].as_str().unwrap().starts_with("no case was accepted"), "{row}");
    scratch.sh("report --format html").says(">set aside<");
    // Alone, it leaves the table with nothing to show.
    scratch.sh("mutants tiny --cases-each 30 -j 1 --mutant Ok.omitted").exits(2);
    scratch.sh("sample tiny --mutant Ok.omitted").exits(2).says("no case ran");
}

#[test]
fn a_night_replays_hunts_and_says_that_fuzzing_needs_a_checkout() {
    let desk = desk(&["refs"]);
    desk.write("corpus/a", "// soundstep/1 calculus=refs expect=value\n1 + 1");
    let night = "nightly refs.calculus --time 1s -j 1 --skip mutants --fuzz-dir absent";
    desk.sh(night).exits(0).says("1 unchanged").says("Hunted refs").says("of a checkout");
    desk.sh("fuzz refs.calculus --fuzz-dir absent").exits(2).says("of a checkout");
}

#[test]
fn the_library_searches_a_definition() {
    let refs = soundstep::definition(repo("examples/definitions/refs.calculus")).unwrap();
    Search::new(&refs).cases(200).run().assert_sound();
    let found = Search::new(&refs).mutant("assign-gives-value").stop_at_first().run();
    assert_eq!(found.findings()[0].property, "preservation");
    assert!(soundstep::definition("absent.calculus").is_err_and(|it| it.to_string().contains("absent")));
}

#[cfg(unix)]
#[test]
fn a_watch_outlives_a_broken_save_and_tries_the_last_findings_first() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    /// Ends the watch even if the test fails.
    struct Watch(std::process::Child);
    impl Drop for Watch {
        fn drop(&mut self) {
            let _ = (self.0.kill(), self.0.wait());
        }
    }

    let scratch = Scratch::new();
    let save =
        |text: String| std::fs::rename(scratch.write("next", text), scratch.path("refs.calculus")).unwrap();
    save(edited(&example("refs"), ANY_ARGUMENT));
    let mut command =
        scratch.command("hunt refs --watch --seed 1 --cases 300 -j 1 --stop-at-first".split(' '));
    let mut watch = Watch(command.stdout(Stdio::null()).spawn().unwrap());
    let mut lines = BufReader::new(watch.0.stderr.take().unwrap()).lines().map(Result::unwrap);
    let mut round =
        || lines.by_ref().take_while(|it| !it.starts_with("Watching")).collect::<Vec<_>>().join("\n");
    assert!(round().contains("found a counterexample"));
    save(edited(&example("refs"), ["ref e : Ref T", "ref e : Reff T"]));
    assert!(round().contains("has 1 mistake"));
    save(example("refs"));
    let said = round();
    assert!(said.find("fixed").is_some_and(|at| Some(at) < said.find("Hunting")), "{said}");
    scratch.program("sh", ["-c", &format!("kill -TERM {}", watch.0.id())]).status().unwrap();
    assert_eq!(watch.0.wait().unwrap().code(), Some(0));
}
