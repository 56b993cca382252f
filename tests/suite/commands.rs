//! The command line itself: help, bad usage and completions.

use std::process::Stdio;

use crate::support::{Done, Scratch, files, soundstep};

#[test]
fn every_command_has_an_example_in_its_help() {
    let help = soundstep(["--help"]).exits(0).says("Exit codes").stdout;
    let listed = help.lines().skip_while(|it| *it != "Commands:").skip(1).take_while(|it| !it.is_empty());
    let commands = listed.filter(|it| !it.starts_with("   ")).filter_map(|it| it.split_whitespace().next());
    let commands: Vec<_> = commands.filter(|&it| it != "help").collect();
    assert!(commands.contains(&"hunt"), "{help}");
    for command in commands {
        soundstep([command, "--help"]).exits(0).says("Example").says(&format!("  soundstep {command}"));
    }
}

#[test]
fn a_flag_that_makes_no_sense_is_named_and_leaves_nothing_behind() {
    let mistakes = [
        ("", "Usage"),
        ("hnut", "hunt"),
        ("hunt cobol", "there is no calculus `cobol`"),
        ("hunt --calculus cobol", "possible values"),
        ("hunt --time soon", "expected a time"),
        ("hunt --time 0s", "more than zero"),
        ("hunt --time=-1", "expected a time"),
        ("hunt --time inf", "expected a time"),
        ("hunt --cases 1.5", "whole number"),
        ("hunt --cases 99999999999999999999", "whole number"),
        ("hunt --jobs 0", "from 1 to 1024"),
        ("hunt --fuel 0", "tests nothing"),
        ("hunt --seed abc", "--seed"),
        ("hunt --shard 3/3", "the last is 2/3"),
        ("hunt --shard 0/0", "at least one shard"),
        ("hunt --shard 2", "such as 0/4"),
        ("hunt --strategy luck", "near-miss"),
        ("hunt --rules mine", "published"),
        ("hunt --erratum absent", "there is no erratum `absent`"),
        ("hunt all --mutant absent", "there is no mutant `absent`"),
        ("hunt --rules published --erratum any", "takes no --erratum"),
        ("hunt --format xml", "json"),
        ("mutants --time-each never", "expected a time"),
        ("rules cobol", "there is no calculus"),
        ("run", "<FILE>"),
        ("run - --checks some", "incremental"),
        ("merge a b", "--out"),
        ("completions dos", "bash"),
    ];
    let scratch = Scratch::new();
    for (line, message) in mistakes {
        assert_eq!(scratch.sh(line).exits(2).says(message).stdout, "", "{line}");
        assert_eq!(files(scratch.path("")), [] as [&std::path::Path; 0], "{line}");
    }
}

#[test]
fn completions_offer_the_commands_and_the_names_of_this_build() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        soundstep(["completions", shell]).exits(0).says("hunt").says("stop-at-first");
    }
    let script = soundstep(["completions", "bash"]).stdout;
    for row in soundstep(["rules", "all", "--format=json"]).exits(0).objects() {
        let name = if row["kind"] == "erratum" || row["mutant"] == true { "id" } else { "calculus" };
        assert!(script.contains(row[name].as_str().unwrap()), "{row}");
    }
}

#[test]
fn a_closed_pipe_is_no_panic_and_loses_no_result() {
    let scratch = Scratch::new();
    for (line, code) in [("rules all", 0), ("--help", 0), ("hunt --cases 20", 0), ("run absent", 2)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = scratch.command(line.split_whitespace());
        let status = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(status.code(), Some(code), "{line}");
    }
    scratch.sh("report --format json").exits(0).says("\"cases\":20,");
}

#[test]
fn a_log_gets_no_colour_and_no_progress_bar() {
    let scratch = Scratch::new();
    scratch.write("bad", "\u{1b}[31m }");
    for line in ["hunt --time 300ms -j 1", "check bad", "hnut"] {
        let done = scratch.sh(line);
        assert!(
            !done.stderr.is_empty() && !(done.stdout + &done.stderr).contains(['\u{1b}', '\r']),
            "{line}"
        );
    }
}

/// `script`, of util-linux, gives a command a terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_terminal_gets_a_progress_bar_and_colour_unless_no_color_is_set() {
    let scratch = Scratch::new();
    scratch.write("bad", "}");
    let on_terminal = |line: &str, no_color: &str| {
        let mut script = scratch.program("script", ["-qec", &format!("\"$BINARY\" {line}"), "/dev/null"]);
        script.env("BINARY", env!("CARGO_BIN_EXE_soundstep")).env("SHELL", "/bin/sh").env("TERM", "xterm");
        let output = script.env("NO_COLOR", no_color).stdin(Stdio::null()).output();
        Done::from(output.expect("the `script` command")).stdout
    };
    for line in ["check bad", "hnut"] {
        assert!(on_terminal(line, "").contains("\u{1b}["), "{line}");
        let plain = on_terminal(line, "1");
        assert!(plain.len() > 20 && !plain.contains('\u{1b}'), "{plain}");
    }
    assert!(on_terminal("hunt --cases 4000 -j 1", "").contains(" [="));
}

#[cfg(all(feature = "imp-sigma", feature = "babelsberg"))]
#[test]
fn an_option_of_another_calculus_is_refused() {
    let scratch = Scratch::new();
    scratch.write("one.sigma", "1");
    for line in ["hunt imp-sigma", "mutants imp-sigma", "run one.sigma"] {
        scratch.sh(&format!("{line} --solver z3")).exits(2).says("--solver is no option of imp-sigma");
    }
    scratch.sh("hunt all --cases 20 --seed 1 --solver embedded").exits(0);
}

#[cfg(target_os = "linux")]
#[test]
fn a_path_that_is_not_unicode_still_gives_json() {
    use std::os::unix::ffi::OsStrExt;
    let (scratch, name) = (Scratch::new(), std::ffi::OsStr::from_bytes(b"caf\xe9"));
    let done = scratch.run(["replay".as_ref(), name, "--format=json".as_ref()]);
    assert_eq!(done.exits(2).json()["file"], "caf\u{fffd}");
}
