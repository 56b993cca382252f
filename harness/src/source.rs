//! The one reader of source files. Whatever saved a file, a parser sees UTF-8 with `\n` line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Limit;

/// Why a file could not be read as text.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum SourceError {
    #[error("there is no such file")]
    Missing,
    #[error("it is a folder")]
    Folder,
    #[error("{0}")]
    Io(io::Error),
    #[error("it {0}")]
    Limit(Limit),
    #[error("it is a binary file, not source text")]
    Binary,
    #[error("it is encoded as UTF-32; save it as UTF-8")]
    Utf32,
    #[error("it is not valid {0}; save it as UTF-8")]
    Invalid(&'static str),
    #[error("line {0} is not valid UTF-8, and the file is not plain Windows-1252 either; save it as UTF-8")]
    Mixed(usize),
}

/// The text of a source file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Source {
    /// The text, in which every line ends in `\n`.
    pub text: String,
    /// The encoding, if the file did not settle it and the user should be told of the guess.
    pub guessed: Option<&'static str>,
}

impl Source {
    /// Reads the file at `path`, or standard input if that is `-`.
    pub fn read(path: &Path) -> Result<Self, SourceError> {
        if path.is_dir() && path != Path::new("-") {
            return Err(SourceError::Folder);
        }
        let (most, mut bytes) = (Limit::FILE.most() as u64 + 1, Vec::new());
        let read = if path == Path::new("-") {
            io::stdin().lock().take(most).read_to_end(&mut bytes)
        } else {
            File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))
        };
        read.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => SourceError::Missing,
            _ => SourceError::Io(error),
        })?;
        Self::decode(&bytes)
    }

    /// Decodes the bytes of a file.
    pub fn decode(bytes: &[u8]) -> Result<Self, SourceError> {
        Limit::FILE.allow(bytes.len()).map_err(SourceError::Limit)?;
        if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
            return Err(SourceError::Utf32);
        }
        let marked = Encoding::for_bom(bytes);
        let (encoding, mark) = marked.map_or_else(|| unmarked(bytes).map(|it| (it, 0)), Ok)?;
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        let text = text.ok_or(SourceError::Invalid(encoding.name()))?;
        let controls = || text.chars().filter(|it| it.is_control() && !it.is_whitespace()).count();
        if text.contains('\0') || (encoding != UTF_8 && controls() * 20 > text.len()) {
            return Err(SourceError::Binary);
        }
        Ok(Self { text: normalise(&text), guessed: (encoding == WINDOWS_1252).then_some("Windows-1252") })
    }
}

/// The encoding of a file with no byte-order mark.
fn unmarked(bytes: &[u8]) -> Result<&'static Encoding, SourceError> {
    if bytes.contains(&0) {
        // Source text is mostly ASCII, so in UTF-16 most units have a zero on one and the same side.
        let mostly_ascii = |low: usize| {
            let ascii = |unit: &&[u8]| unit[1 - low] == 0 && matches!(unit[low], b'\t'..=b'\r' | b' '..=b'~');
            bytes.chunks_exact(2).filter(ascii).count() * 4 > bytes.len()
        };
        let wide = [UTF_16LE, UTF_16BE].into_iter().zip(0..).find(|&(_, low)| mostly_ascii(low));
        return wide.map(|(encoding, _)| encoding).ok_or(SourceError::Binary);
    }
    let Err(error) = std::str::from_utf8(bytes) else {
        return Ok(UTF_8);
    };
    if bytes.utf8_chunks().all(|chunk| chunk.valid().is_ascii()) {
        return Ok(WINDOWS_1252);
    }
    if bytes.iter().filter(|it| it.is_ascii_control() && !it.is_ascii_whitespace()).count() * 20 > bytes.len()
    {
        return Err(SourceError::Binary);
    }
    Err(SourceError::Mixed(1 + bytes[..error.valid_up_to()].iter().filter(|&&it| it == b'\n').count()))
}

fn normalise(text: &str) -> String {
    const HARD_SPACES: [char; 3] = ['\u{a0}', '\u{2007}', '\u{202f}'];
    // A second mark comes from saving twice, and Ctrl-Z from DOS tools.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    let mut text = text.replace("\r\n", "\n").replace('\r', "\n");
    if !text.is_empty() && !text.ends_with('\n') {
        text.push('\n');
    }
    if !text.contains(HARD_SPACES) {
        return text;
    }
    // Only a lexer knows which part between a line's outer quotes is a string, so that part is left to it.
    let plain = |line: &str| {
        let (start, end) = line.find('"').zip(line.rfind('"')).unwrap_or((0, 0));
        line[..start].replace(HARD_SPACES, " ") + &line[start..end] + &line[end..].replace(HARD_SPACES, " ")
    };
    text.split_inclusive('\n').map(plain).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decoded(bytes: &[u8]) -> String {
        Source::decode(bytes).map_or_else(|error| error.to_string(), |source| source.text)
    }

    #[test]
    fn every_way_of_saving_gives_one_text() {
        let text = "a := \"é\";\nb\n";
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let marked = format!("\u{feff}{text}");
        let files: [Vec<u8>; 10] = [
            marked.clone().into(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(text, u16::to_le_bytes),
            wide(text, u16::to_be_bytes),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
            text.replace(' ', "\u{a0}").into(),
            b"a := \"\xe9\";\nb\n".into(),
        ];
        for file in files {
            assert_eq!(decoded(&file), text, "{file:?}");
        }
    }

    #[test]
    fn a_string_keeps_its_non_breaking_space() {
        assert_eq!(decoded("a\u{a0}\"b\u{a0}c\"\u{a0}d".as_bytes()), "a \"b\u{a0}c\" d\n");
    }

    #[test]
    fn what_is_no_text_is_named() {
        assert!(decoded(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0").contains("binary"));
        assert!(decoded(b"\x89\x01\x02\x03\xff").contains("binary"));
        assert!(decoded(b"\xff\xfe\0\0a\0\0\0").contains("UTF-32"));
        assert!(decoded(b"\xff\xfea\0b").contains("not valid UTF-16LE"));
        assert!(decoded(b"\xc3\xa9\n\xe9\n").starts_with("line 2 is not valid UTF-8"));
        assert!(decoded(&vec![b' '; Limit::FILE.most() + 1]).contains("limit"));
    }
}
