//! The `soundstep` command.

fn main() -> std::process::ExitCode {
    soundstep::main(soundstep::calculi())
}
