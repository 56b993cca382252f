//! Cuts a program or a rule into words, symbols and literals.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::SyntaxError;
use crate::grammar::{Grammar, Part, SortKind};

const OPENING: &str = "([{⟨⟦⟪⌊⌈⌜«⦃⦇〈";
const CLOSING: &str = ")]}⟩⟧⟫⌋⌉⌝»⦄⦈〉";

pub(crate) fn opens(c: char) -> bool {
    if c.is_ascii() { matches!(c, '(' | '[' | '{') } else { OPENING.contains(c) }
}

pub(crate) fn closes(c: char) -> bool {
    if c.is_ascii() { matches!(c, ')' | ']' | '}') } else { CLOSING.contains(c) }
}

/// Whether the character is never part of a longer symbol.
pub(crate) fn stands_alone(c: char) -> bool {
    opens(c) || closes(c) || matches!(c, ',' | ';' | '□')
}

pub(crate) fn starts_word(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub(crate) fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '′' | '″' | '’')
}

pub(crate) fn continues_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || is_prime(c) || matches!(c, '\u{300}'..='\u{36f}' | '\u{20d7}')
}

pub(crate) fn is_greek(c: char) -> bool {
    matches!(c, 'Α'..='ω' | 'ϑ'..='ϵ' | 'ƛ')
}

pub(crate) fn is_word(text: &str) -> bool {
    text.starts_with(starts_word) && text.chars().all(continues_word)
}

/// The length of the longest start of `text` whose characters all pass.
pub(crate) fn run(text: &str, passes: impl Fn(char) -> bool) -> usize {
    text.find(|c| !passes(c)).unwrap_or(text.len())
}

/// The length of the string literal at the start of `text`, if it is closed on its line.
pub(crate) fn quoted(text: &str) -> Option<usize> {
    let mut chars = text.strip_prefix('"')?.char_indices();
    loop {
        match chars.next()? {
            (at, '"') => return Some(at + 2),
            (_, '\n') => return None,
            (_, '\\') => chars.next().filter(|it| it.1 != '\n').map(drop)?,
            _ => {}
        }
    }
}

/// What a string literal stands for.
pub(crate) fn unquote(literal: &str) -> String {
    let (mut text, mut chars) = (String::new(), literal[1..literal.len() - 1].chars());
    while let Some(c) = chars.next() {
        match if c == '\\' { chars.next() } else { None } {
            None => text.push(c),
            Some('n') => text.push('\n'),
            Some('r') => text.push('\r'),
            Some('t') => text.push('\t'),
            Some(plain @ ('"' | '\\')) => text.push(plain),
            Some(other) => text.extend(['\\', other]),
        }
    }
    text
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Shape {
    Word,
    Symbol,
    Number,
    Address,
    Text,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token {
    pub start: usize,
    pub end: usize,
    pub shape: Shape,
}

/// The terminals that a text may hold.
#[derive(Debug, Default)]
pub(crate) struct Vocabulary {
    words: FxHashSet<String>,
    /// All that are no plain words, by their first character, longest first.
    symbols: FxHashMap<char, Vec<String>>,
    greek: FxHashSet<char>,
    /// What the names of some sorts start with.
    prefixes: Vec<String>,
    signs: bool,
    addresses: bool,
}

impl Vocabulary {
    /// The terminals of the productions that are in force.
    pub fn new(grammar: &Grammar) -> Self {
        let mut vocabulary = Self::default();
        for sort in &grammar.sorts {
            match &sort.kind {
                SortKind::Name { prefix, .. } if !prefix.is_empty() => {
                    vocabulary.prefixes.push(prefix.clone())
                }
                SortKind::Int => vocabulary.signs = true,
                SortKind::Address => vocabulary.addresses = true,
                SortKind::Map { .. } => vocabulary.add("|->"),
                SortKind::Terms { productions, .. } => {
                    productions.iter().for_each(|&id| vocabulary.add_form(&grammar.production(id).parts));
                }
                _ => {}
            }
        }
        for slot in grammar.productions.iter().flat_map(|it| &it.slots) {
            slot.separator.iter().for_each(|it| vocabulary.add(it));
        }
        vocabulary
    }

    pub fn add_form(&mut self, parts: &[Part]) {
        for part in parts {
            let Part::Terminal(text) = part else { continue };
            self.add(text);
            let mut chars = text.chars();
            if let (Some(letter), None) = (chars.next(), chars.next()) {
                self.greek.extend(is_greek(letter).then_some(letter));
            }
        }
    }

    pub fn add(&mut self, terminal: &str) {
        if is_word(terminal) {
            self.words.insert(terminal.to_owned());
        } else if let Some(first) = terminal.chars().next() {
            let known = self.symbols.entry(first).or_default();
            if !known.iter().any(|it| it == terminal) {
                known.insert(known.partition_point(|it| it.len() > terminal.len()), terminal.to_owned());
            }
        }
    }

    pub fn has_word(&self, word: &str) -> bool {
        self.words.contains(word)
    }

    pub fn has(&self, terminal: &str) -> bool {
        let symbols = terminal.chars().next().and_then(|first| self.symbols.get(&first));
        self.has_word(terminal) || symbols.is_some_and(|all| all.iter().any(|it| it == terminal))
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        let symbols = self.symbols.values().flatten().filter(|it| it.starts_with(starts_word));
        self.words.iter().chain(symbols).map(String::as_str)
    }

    /// Whether this is a Greek letter that serves as a symbol.
    pub fn splits(&self, letter: char) -> bool {
        !letter.is_ascii() && self.greek.contains(&letter)
    }

    /// Whether some terminal has these two characters side by side.
    pub fn joins(&self, left: char, right: char) -> bool {
        let pair = |it: &String| it.chars().zip(it.chars().skip(1)).any(|pair| pair == (left, right));
        self.symbols.values().flatten().any(pair)
    }

    /// Cuts up `text`. A word that is `whole` is not split at its Greek letters.
    pub fn tokens(&self, text: &str, whole: impl Fn(&str) -> bool) -> Result<Vec<Token>, SyntaxError> {
        let (mut tokens, mut start) = (Vec::new(), 0);
        while let Some(first) = text[start..].chars().next() {
            let rest = &text[start..];
            if first.is_whitespace() {
                start += first.len_utf8();
            } else if rest.starts_with("//") {
                start += run(rest, |c| c != '\n');
            } else {
                let after_operand = text[..start].ends_with(|c| continues_word(c) || closes(c) || c == '"');
                let (shape, length) = self.plain(rest, first, after_operand, &whole).ok_or_else(|| {
                    SyntaxError::new(start, start + 1, "this string is not closed on its line")
                })?;
                let (shape, length) = match self.longest_symbol(rest, first) {
                    Some(longer) if longer > length => (Shape::Symbol, longer),
                    _ => (shape, length),
                };
                tokens.push(Token { start, end: start + length, shape });
                start += length;
            }
        }
        Ok(tokens)
    }

    /// The token at the start of `rest`, unless a longer symbol is there.
    fn plain(
        &self,
        rest: &str,
        first: char,
        after_operand: bool,
        whole: impl Fn(&str) -> bool,
    ) -> Option<(Shape, usize)> {
        let digits = || run(&rest[first.len_utf8()..], |c| c.is_ascii_digit());
        let name = |prefix: &String| rest.strip_prefix(prefix).filter(|it| it.starts_with(starts_word));
        if let Some(name) = self.prefixes.iter().find_map(name) {
            return Some((Shape::Word, rest.len() - name.len() + run(name, continues_word)));
        }
        Some(match first {
            '"' => (Shape::Text, quoted(rest)?),
            '0'..='9' => (Shape::Number, 1 + digits()),
            '-' if self.signs && !after_operand && digits() > 0 => (Shape::Number, 1 + digits()),
            '#' if self.addresses && digits() > 0 => (Shape::Address, 1 + digits()),
            _ if starts_word(first) => (Shape::Word, self.word(rest, first, whole)),
            _ => (Shape::Symbol, first.len_utf8()),
        })
    }

    fn word(&self, rest: &str, first: char, whole: impl Fn(&str) -> bool) -> usize {
        /// Looking no further keeps a long run of Greek letters linear.
        const LONGEST_WHOLE: usize = 64;
        let cut = run(rest, |c| continues_word(c) && !self.splits(c));
        if !rest[cut..].starts_with(continues_word) {
            return cut;
        }
        let full =
            rest.chars().take(LONGEST_WHOLE).take_while(|&c| continues_word(c)).map(char::len_utf8).sum();
        let word = &rest[..full];
        if self.has_word(word) || whole(word) { full } else { cut.max(first.len_utf8()) }
    }

    fn longest_symbol(&self, rest: &str, first: char) -> Option<usize> {
        let fits = |symbol: &&String| {
            let ends_word = || symbol.ends_with(char::is_alphanumeric) && symbol.contains(starts_word);
            rest.strip_prefix(*symbol)
                .is_some_and(|after| !(after.starts_with(continues_word) && ends_word()))
        };
        self.symbols.get(&first)?.iter().find(fits).map(String::len)
    }
}
