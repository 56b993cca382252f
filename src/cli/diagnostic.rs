//! Messages that point into a source file.

use std::ops::Range;

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource, Report};
use miette::{MietteError, MietteSpanContents, Severity, SourceCode, SourceSpan, SpanContents};
use soundstep_harness::Span;

use super::output::{coloured, printable};

/// The most bytes shown of a line. Rendering takes time for each, and nobody reads a longer one.
const WIDEST: usize = 160;
const MOST_LABELS: usize = 8;
const LONGEST_MESSAGE: usize = 2_000;

fn floor(text: &str, at: usize) -> usize {
    (0..=at.min(text.len())).rev().find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

/// Where `span` starts. The end of the file counts as the end of its last line that is not blank.
fn start(text: &str, span: Span) -> usize {
    floor(text, span.range().start).min(text.trim_end().len())
}

fn line_around(text: &str, at: usize) -> Range<usize> {
    text[..at].rfind('\n').map_or(0, |it| it + 1)..text[at..].find('\n').map_or(text.len(), |it| at + it)
}

/// The line and column at which `span` starts, from 1.
pub fn position(text: &str, span: Span) -> (usize, usize) {
    let at = start(text, span);
    (text[..at].matches('\n').count() + 1, text[line_around(text, at).start..at].chars().count() + 1)
}

fn brief(text: &str) -> String {
    let end = floor(text, LONGEST_MESSAGE);
    printable(&text[..end]) + if end < text.len() { "…" } else { "" }
}

/// `text` with only the labelled lines left in it, each in its place and cut to [`WIDEST`].
fn excerpt(text: &str, labels: &[&(Span, String)]) -> (String, Vec<LabeledSpan>) {
    let mut sorted: Vec<_> = labels.iter().enumerate().collect();
    sorted.sort_by_key(|(_, (span, _))| start(text, *span));
    let (mut kept, mut marks, mut shown, mut offset) = (String::new(), Vec::new(), 0..0, 0);
    for (index, (span, label)) in sorted {
        let at = start(text, *span);
        let line = line_around(text, at);
        if marks.is_empty() || line.start > shown.end {
            kept += &"\n".repeat(text[shown.end..line.start].matches('\n').count());
            let from = if line.len() > WIDEST {
                floor(text, at.saturating_sub(WIDEST / 2)).max(line.start)
            } else {
                line.start
            };
            (shown, offset) = (from..floor(text, from + WIDEST).min(line.end), kept.len());
            kept += &printable(&text[shown.clone()]);
        }
        let range = at.min(shown.end)..floor(text, span.range().end).max(at).min(shown.end);
        let mut label = brief(label);
        if line.len() > WIDEST {
            label += &format!(" (column {} of a long line)", position(text, *span).1);
        }
        let place = (offset + range.start - shown.start, range.len());
        let mark = if index == 0 { LabeledSpan::new_primary_with_span } else { LabeledSpan::new_with_span };
        marks.push(mark(Some(label), place));
    }
    (kept + "\n", marks)
}

/// Text whose context is the rest of a label's line. Asked for no context, miette shows only the
/// labelled characters, and asked for a line it would show the blanks of an [`excerpt`].
struct WholeLines(String);

impl SourceCode for WholeLines {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        context: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let around = |at: usize| line_around(&self.0, floor(&self.0, at));
        let lines = around(span.offset()).start..around(span.offset() + span.len()).end + 1;
        let read = self.0.read_span(&if context == 0 { *span } else { lines.into() }, 0, 0)?;
        // miette counts lines from the start of the text, and would then join labels far apart.
        let count = read.data().iter().filter(|&&byte| byte == b'\n').count();
        Ok(Box::new(MietteSpanContents::new(read.data(), *read.span(), read.line(), read.column(), count)))
    }
}

/// Prints `message` on standard error, with the labelled places in `text`, the file called `name`.
pub fn show(name: &str, text: &str, message: &str, labels: &[(Span, String)], help: Option<String>) {
    print(Severity::Error, name, text, message, labels, help);
}

/// The same, for what is allowed but looks like a slip.
pub fn warn(name: &str, text: &str, message: &str, labels: &[(Span, String)], help: Option<String>) {
    print(Severity::Warning, name, text, &format!("warning: {message}"), labels, help);
}

fn print(
    severity: Severity,
    name: &str,
    text: &str,
    message: &str,
    labels: &[(Span, String)],
    help: Option<String>,
) {
    let placed: Vec<_> = labels.iter().filter(|(span, _)| *span != Span::NONE).take(MOST_LABELS).collect();
    let (kept, marks) = excerpt(text, &placed);
    let mut message = if placed.is_empty() { format!("{name}: {message}") } else { message.to_owned() };
    for (_, label) in labels.iter().filter(|(span, label)| *span == Span::NONE && !label.is_empty()) {
        message += &format!("\n{label}");
    }
    let (help, severity) = (help.as_deref().map(brief), Some(severity));
    let diagnostic =
        MietteDiagnostic { help, severity, ..MietteDiagnostic::new(brief(&message)).with_labels(marks) };
    let report =
        Report::new(diagnostic).with_source_code(NamedSource::new(printable(name), WholeLines(kept)));
    let theme = if coloured() { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
    let handler = GraphicalReportHandler::new_themed(theme).with_context_lines(1).with_wrap_lines(false);
    let mut rendered = String::new();
    match handler.with_links(false).render_report(&mut rendered, &*report) {
        Ok(()) => note!("{}", rendered.trim_end()),
        Err(_) => note!("error: {}", brief(&message)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excerpt_keeps_each_label_on_its_line_and_text() {
        let text = format!("one\ntwo\n{}here{}\nlast\n", "é".repeat(5_000), "x".repeat(5_000));
        let label =
            |word: &str| text.find(word).map(|at| (Span::new(at, at + word.len()), String::new())).unwrap();
        let (kept, marks) = excerpt(&text, &[&label("here"), &label("two"), &label("last")]);
        let found = marks
            .iter()
            .map(|it| (&kept[it.offset()..][..it.len()], position(&kept, Span::new(it.offset(), 0)).0));
        assert_eq!(found.collect::<Vec<_>>(), [("two", 2), ("here", 3), ("last", 4)]);
        assert_eq!((kept.len() < 200, marks[1].label()), (true, Some(" (column 5001 of a long line)")));
    }
}
