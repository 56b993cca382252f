//! Standard output for results and standard error for all else. Neither ever panics.

use std::fmt;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::Error;

/// Prints a line of the result.
macro_rules! say {
    ($($argument:tt)*) => { $crate::cli::output::write(format_args!("{}\n", format_args!($($argument)*))) };
}

/// Prints a line on standard error.
macro_rules! note {
    ($($argument:tt)*) => { $crate::cli::output::write_note(format_args!($($argument)*)) };
}

static FAILED: OnceLock<io::Error> = OnceLock::new();

/// Prints part of the result. If the reader has gone, the command still finishes and gives its exit code.
pub fn write(text: impl fmt::Display) {
    let mut out = io::BufWriter::new(io::stdout().lock());
    if let Err(error) = write!(out, "{text}").and_then(|()| out.flush())
        && error.kind() != io::ErrorKind::BrokenPipe
    {
        let _ = FAILED.set(error);
    }
}

pub fn write_note(text: fmt::Arguments<'_>) {
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

/// Prints `value` as one line of JSON.
pub fn json(value: &impl Serialize) -> Result<(), Error> {
    say!("{}", serde_json::to_string(value)?);
    Ok(())
}

/// Fails if some of the result could not be written.
pub fn finish() -> Result<(), Error> {
    FAILED.get().map_or(Ok(()), |error| Err(Error::new(format!("cannot write the output: {error}"))))
}

fn terminal() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|it| it != "dumb")
}

/// Whether standard error may be coloured.
pub fn coloured() -> bool {
    terminal() && std::env::var_os("NO_COLOR").is_none_or(|it| it.is_empty())
}

/// `text` with nothing in it that a terminal would act on. Each byte keeps its place.
pub fn printable(text: &str) -> String {
    let safe = |it: char| match it {
        '\n' | '\t' => it,
        _ if it.is_ascii_control() => '?',
        _ if it.is_control() => '¿',
        _ => it,
    };
    text.chars().map(safe).collect()
}

/// A progress bar, which shows only on a terminal and leaves nothing behind.
pub struct Progress(ProgressBar);

impl Progress {
    const LENGTH: f64 = 1_000.0;

    pub fn new(label: &str) -> Self {
        let bar = if terminal() { ProgressBar::new(Self::LENGTH as u64) } else { ProgressBar::hidden() };
        let style = ProgressStyle::with_template("{prefix} [{bar:24}] {elapsed} {wide_msg}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        Self(bar.with_style(style).with_prefix(label.to_owned()))
    }

    /// Shows that `share` of the work is done.
    pub fn show(&self, share: f64, message: String) {
        self.0.set_position((share.min(1.0) * Self::LENGTH) as u64);
        self.0.set_message(message);
    }

    /// Takes the bar away while `print` prints.
    pub fn around<T>(&self, print: impl FnOnce() -> T) -> T {
        self.0.suspend(print)
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
