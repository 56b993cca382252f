//! Text from programs and file names, made fit to show, and numbers made easy to read.

use std::borrow::Cow;

use soundstep_harness::header::Header;
pub use soundstep_harness::words::{count, date, duration, grouped, list};

/// Whether a terminal, an XML parser or a browser would obey or refuse the character, and not show it.
fn unprintable(c: char) -> bool {
    let layout = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    (c.is_control() && !matches!(c, '\n' | '\t')) || layout || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// The text with each control character, other than a line end or a tab, written as `\u{1b}`.
pub fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(unprintable) {
        return text.into();
    }
    let mut shown = String::new();
    for c in text.chars() {
        if unprintable(c) { shown.extend(c.escape_unicode()) } else { shown.push(c) }
    }
    shown.into()
}

/// The [`visible`] text, with each line end and the indentation after it as one space.
pub fn one_line(text: &str) -> String {
    let text = visible(text);
    let mut lines = text.trim_end_matches('\n').split('\n');
    let first = lines.next().unwrap_or_default().to_owned();
    lines.fold(first, |all, line| all + " " + line.trim_start()).replace('\t', " ")
}

/// At most `most` characters, the last being an ellipsis if some are left out.
pub(crate) fn shorten(text: &str, most: usize) -> String {
    if text.chars().nth(most).is_none() {
        return text.to_owned();
    }
    text.chars().take(most.saturating_sub(1)).chain(['…']).collect()
}

/// The pieces of a sentence, each with whether backticks enclose it. If they do not pair up, it is one piece.
pub(crate) fn code_spans(text: &str) -> impl Iterator<Item = (&str, bool)> {
    let paired = text.matches('`').count().is_multiple_of(2) && !text.contains("``");
    text.split(move |c| paired && c == '`').zip([false, true].into_iter().cycle())
}

/// A sentence without the backticks around its code.
pub(crate) fn bare(text: &str) -> String {
    code_spans(text).map(|it| it.0).collect()
}

/// A finding's program, without the header that is there for `replay`.
pub(crate) fn without_header(source: &str) -> &str {
    if matches!(Header::read(source), Ok(Some(_))) { Header::body(source) } else { source }
}

/// The name that a variant has in JSON.
pub(crate) fn name_of(variant: &impl serde::Serialize) -> String {
    serde_json::to_value(variant).ok().and_then(|it| it.as_str().map(str::to_owned)).unwrap_or_default()
}

/// The text as one word of a shell command. With control characters, it needs bash, zsh or POSIX 2024.
pub fn shell_word(text: &str) -> String {
    if !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "/._-+:,".contains(c)) {
        return text.to_owned();
    }
    let hidden = |c: char| c.is_control() || unprintable(c);
    if !text.contains(hidden) {
        return format!("'{}'", text.replace('\'', r"'\''"));
    }
    let mut word = String::from("$'");
    for c in text.chars() {
        if hidden(c) || matches!(c, '\'' | '\\') {
            word.extend(c.to_string().bytes().map(|byte| format!("\\{byte:03o}")));
        } else {
            word.push(c);
        }
    }
    word + "'"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_are_spelled_out() {
        assert_eq!(visible("a\u{1b}[2J\0\r\u{202e}\n\tσ"), "a\\u{1b}[2J\\u{0}\\u{d}\\u{202e}\n\tσ");
        assert_eq!(one_line("if x {\n    y\n}\n"), "if x { y }");
    }

    #[test]
    fn a_file_name_is_one_shell_word() {
        assert_eq!(
            ["a/b.c", "it's `x`", "a\n'"].map(shell_word),
            ["a/b.c", r"'it'\''s `x`'", r"$'a\012\047'"]
        );
    }

    #[test]
    fn numbers_read_well() {
        assert_eq!([0, 999, 1_000, 12_003_040].map(grouped), ["0", "999", "1,000", "12,003,040"]);
        assert_eq!([count(1, "case"), count(2, "entry|entries")], ["1 case", "2 entries"]);
        assert_eq!([0.02, 0.9999, 600.0, 28_800.0].map(duration), ["20 ms", "1.0 s", "10 min", "8.0 h"]);
        assert_eq!([shorten("σσσ", 3), shorten("σσσσ", 3)], ["σσσ", "σσ…"]);
    }
}
