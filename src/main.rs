//! The `soundstep` command.

fn main() {}
