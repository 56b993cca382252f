//! The command line itself: help, bad usage and completions.

use crate::support::soundstep;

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
