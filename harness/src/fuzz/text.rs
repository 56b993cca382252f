//! Raw text through the reader, the parser, the printer and the type checker.

use super::Crash;
use crate::outcome::Ground;
use crate::results::FaultKind;
use crate::source::Source;
use crate::{Rules, Subject, guard};

/// What goes wrong with these bytes as a source file: a panic, or a print that does not read back.
pub(super) fn crash(subject: &Subject, rules: &Rules, input: &[u8]) -> Option<Crash> {
    let engine = subject.engine();
    let misprint =
        |key: &str, message| Some(Crash { fault: Some(FaultKind::Replay), key: key.into(), message });
    let attempt = || {
        let program = engine.parse(&Source::decode(input).ok()?.text)?.ok()?;
        let (printed, accepted) = (engine.print(&program), engine.check(&program, rules).is_ok());
        match engine.parse(&format!("{}\n", printed.trim_end_matches('\n')))? {
            // The printer's brackets may take a program at a limit past it.
            Err(rejection) if matches!(rejection.ground(), Ground::Limit(_)) => None,
            Err(rejection) => {
                let why = rejection.message(subject.catalogue());
                misprint("print does not parse", format!("{why}, in:\n{printed}"))
            }
            Ok(again) if engine.print(&again) != printed => misprint(
                "print reads back differently",
                format!("{printed}\nbecomes\n{}", engine.print(&again)),
            ),
            Ok(again) if engine.check(&again, rules).is_ok() != accepted => {
                misprint("print types differently", printed)
            }
            Ok(_) => None,
        }
    };
    guard::catch(attempt).unwrap_or_else(|panic| Some(panic.into()))
}

/// The text that the parser was given for these bytes.
pub(super) fn readable(input: &[u8]) -> String {
    Source::decode(input).map_or_else(|_| String::from_utf8_lossy(input).into_owned(), |it| it.text)
}

/// Deletes ever smaller runs of bytes for as long as the input still `fails`.
pub(super) fn minimise(mut input: Vec<u8>, fails: impl Fn(&[u8]) -> bool) -> Vec<u8> {
    let halves = std::iter::successors(Some(input.len() / 2), |&run| (run > 16).then_some(run / 2));
    for run in halves.chain((1..=16).rev()).filter(|&run| run > 0) {
        let mut at = 0;
        while at + run <= input.len() {
            let shorter = [&input[..at], &input[at + run..]].concat();
            if fails(&shorter) { input = shorter } else { at += run.div_ceil(16) }
        }
    }
    input
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_what_makes_the_text_fail_is_left() {
        let fails = |text: &[u8]| text.windows(2).any(|it| it == b"((") && text.ends_with(b"}");
        assert_eq!(super::minimise(b"class A { int f((int x) { return 1; } }".repeat(9), fails), b"((}");
    }
}
