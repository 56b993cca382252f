//! What can be wrong with a definition, or with a text in its language.

use std::fmt;
use std::path::PathBuf;

use soundstep_harness::Limit;
use soundstep_harness::text::closest;

use crate::model::Place;

/// A definition's file, or one that it extends.
#[derive(Debug, Clone)]
pub struct File {
    /// Where it was read from.
    pub path: PathBuf,
    /// Its text, in which every line ends in `\n`.
    pub text: String,
}

impl File {
    /// The line, from 1, that holds this byte.
    pub fn line(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&it| it == b'\n').count()
    }
}

/// Something wrong or suspect in a definition.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mistake {
    /// The text at fault.
    pub place: Place,
    /// What is wrong.
    pub message: String,
    /// What might mend it.
    pub help: Option<String>,
}

impl Mistake {
    pub(crate) fn new(place: Place, message: impl Into<String>) -> Self {
        Self { place, message: message.into(), help: None }
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Takes the candidate nearest to `word` as its help, if one is near.
    pub(crate) fn suggest<'a>(self, word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Self {
        Self { help: suggestion(word, candidates).or(self.help), ..self }
    }
}

pub(crate) fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let mut candidates: Vec<&str> = candidates.into_iter().collect();
    candidates.sort_unstable();
    closest(word, candidates).map(|it| format!("did you mean `{it}`?"))
}

/// Why a definition could not be loaded.
#[derive(Debug, Clone)]
pub enum LoadError {
    /// The file could not be read as text. The message names it.
    Unreadable(String),
    /// The definition has mistakes.
    Mistakes {
        /// The files that the mistakes point into.
        files: Vec<File>,
        /// At least one, in the order of the text.
        mistakes: Vec<Mistake>,
    },
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (files, mistakes) = match self {
            Self::Unreadable(why) => return f.write_str(why),
            Self::Mistakes { files, mistakes } => (files, mistakes),
        };
        for (index, Mistake { place, message, help }) in mistakes.iter().enumerate() {
            let (file, gap) = (&files[place.file.index()], if index == 0 { "" } else { "\n" });
            write!(f, "{gap}{}:{}: {message}", file.path.display(), file.line(place.start))?;
            if let Some(help) = help {
                write!(f, "\n  help: {help}")?;
            }
        }
        Ok(())
    }
}

impl std::error::Error for LoadError {}

/// Why a program, a query or a list of bindings could not be read.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SyntaxError {
    /// The first byte at fault.
    pub start: usize,
    /// The byte after the last.
    pub end: usize,
    /// What is wrong.
    pub message: String,
    /// What might mend it.
    pub help: Option<String>,
    /// The limit that the text passed, if that is all that is wrong with it.
    pub limit: Option<Limit>,
}

impl SyntaxError {
    pub(crate) fn new(start: usize, end: usize, message: impl Into<String>) -> Self {
        Self { start, end, message: message.into(), help: None, limit: None }
    }

    pub(crate) fn past(limit: Limit, start: usize, end: usize) -> Self {
        Self { limit: Some(limit), ..Self::new(start, end, format!("the text {limit}")) }
    }

    /// The same error in a text that has `offset` more bytes at its start.
    pub(crate) fn shifted(self, offset: usize) -> Self {
        Self { start: self.start + offset, end: self.end + offset, ..self }
    }

    /// The mistake that this is, in the text at `place`.
    pub(crate) fn within(self, place: Place) -> Mistake {
        Mistake { place: place.part(self.start, self.end), message: self.message, help: self.help }
    }
}

impl From<Mistake> for SyntaxError {
    fn from(Mistake { place, message, help }: Mistake) -> Self {
        Self { help, ..Self::new(place.start, place.end, message) }
    }
}

impl fmt::Display for SyntaxError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for SyntaxError {}
