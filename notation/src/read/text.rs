//! Stretches of a definition's text that know where they stand.

use crate::model::{FileId, Place};
use crate::parse::lexer::{closes, opens, quoted, run, unquote};

/// The text with each comment replaced by as many spaces. A line that holds only a comment is marked
/// by a form feed, which is white space to every reader but the one that looks for blank lines.
pub(crate) fn without_comments(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let code = outside_strings(line)
            .find(|&(at, _)| line[at..].starts_with("//"))
            .map_or(line, |it| &line[..it.0]);
        clean.extend(code.chars().map(|c| if c == COMMENT { ' ' } else { c }));
        for (index, byte) in line[code.len()..].bytes().enumerate() {
            clean.push(if byte == b'\n' {
                '\n'
            } else if index == 0 && code.trim().is_empty() {
                COMMENT
            } else {
                ' '
            });
        }
    }
    clean
}

const COMMENT: char = '\u{c}';

/// Each character and its offset, but for the insides of strings.
fn outside_strings(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut at, mut unclosed_until) = (0, 0);
    std::iter::from_fn(move || {
        let (start, c) = (at, text[at..].chars().next()?);
        let string = if c == '"' && at >= unclosed_until { quoted(&text[at..]) } else { None };
        if c == '"' && string.is_none() && at >= unclosed_until {
            unclosed_until = at + run(&text[at..], |c| c != '\n');
        }
        at += string.unwrap_or(c.len_utf8());
        Some((start, c))
    })
}

/// A stretch of a file that has no comments.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span<'a> {
    file: &'a str,
    pub place: Place,
}

impl<'a> Span<'a> {
    pub fn whole(file: &'a str, id: FileId) -> Self {
        Self { file, place: Place { file: id, start: 0, end: file.len() } }
    }

    pub fn text(self) -> &'a str {
        &self.file[self.place.start..self.place.end]
    }

    pub fn is_empty(self) -> bool {
        self.text().trim().is_empty()
    }

    /// Whether it is a line with neither text nor a comment.
    pub fn is_blank(self) -> bool {
        self.is_empty() && !self.text().contains(COMMENT)
    }

    pub fn part(self, start: usize, end: usize) -> Self {
        Self { place: self.place.part(start, end), ..self }
    }

    pub fn from(self, start: usize) -> Self {
        self.part(start, self.text().len())
    }

    pub fn to(self, last: Self) -> Self {
        Self { place: self.place.to(last.place), ..self }
    }

    pub fn trim(self) -> Self {
        let end = self.text().trim_end().len();
        self.part(run(&self.text()[..end], char::is_whitespace), end)
    }

    pub fn lines(self) -> Vec<Self> {
        let mut start = 0;
        let line = |text: &str| {
            start += text.len();
            self.part(start - text.len(), start - usize::from(text.ends_with('\n')))
        };
        self.text().split_inclusive('\n').map(line).collect()
    }

    /// The width of the white space at its start.
    pub fn indent(self) -> usize {
        let spaces = self.text().chars().take_while(|c| c.is_whitespace());
        spaces.fold(0, |width, c| if c == '\t' { (width / 8 + 1) * 8 } else { width + 1 })
    }

    /// Its first run of characters that pass, after any white space, and the rest.
    pub fn take(self, passes: impl Fn(char) -> bool) -> (Self, Self) {
        let all = self.trim();
        let length = run(all.text(), passes);
        (all.part(0, length), all.from(length).trim())
    }

    /// Its first stretch with no white space, and the rest.
    pub fn word(self) -> (Self, Self) {
        self.take(|c| !c.is_whitespace() && c != '"')
    }

    /// What follows `prefix`, if it starts with that.
    pub fn after(self, prefix: &str) -> Option<Self> {
        let all = self.trim();
        all.text().starts_with(prefix).then(|| all.from(prefix.len()).trim())
    }

    /// The string at its start, and the rest.
    pub fn string(self) -> Option<(String, Self)> {
        let all = self.trim();
        let length = quoted(all.text())?;
        Some((unquote(&all.text()[..length]), all.from(length).trim()))
    }

    /// Each character outside strings, with its offset and the number of brackets that are open before it.
    pub fn scan(self) -> impl Iterator<Item = (usize, char, usize)> + use<'a> {
        outside_strings(self.text()).scan(0, |open: &mut usize, (at, c)| {
            let before = *open;
            *open = (before + usize::from(opens(c))).saturating_sub(usize::from(closes(c)));
            Some((at, c, before))
        })
    }

    /// How many more brackets it opens than it closes.
    pub fn balance(self) -> isize {
        self.scan().map(|it| isize::from(opens(it.1)) - isize::from(closes(it.1))).sum()
    }

    /// The trimmed parts between the one-byte characters at these offsets.
    pub fn cut(self, offsets: impl IntoIterator<Item = usize>) -> Vec<Self> {
        let mut start = 0;
        let part = |end: usize| self.part(std::mem::replace(&mut start, end + 1), end).trim();
        offsets.into_iter().chain([self.text().len()]).map(part).collect()
    }

    /// The parts between its commas.
    pub fn commas(self) -> Vec<Self> {
        self.cut(self.scan().filter(|it| it.1 == ',').map(|it| it.0))
    }
}

/// From the first line to the last, trimmed. Nothing if none holds text.
pub(crate) fn joined<'a>(lines: &[Span<'a>]) -> Option<Span<'a>> {
    Some(lines.first()?.to(*lines.last()?).trim()).filter(|it| !it.is_empty())
}
