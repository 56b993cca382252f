//! One lexer for every calculus, with a cursor for recursive descent.

use super::{Hints, closest};
use crate::outcome::Ground;
use crate::{Judgment, Limit, Rejection, Span};

/// What differs between the tokens of two languages.
#[derive(Debug, Clone, Copy)]
pub struct Lexicon {
    /// Operators and punctuation. The longest match wins, and wins over a name.
    pub symbols: &'static [&'static str],
    /// Words that are not names.
    pub keywords: &'static [&'static str],
    /// Whether `/* */` is a comment, as `//` always is.
    pub block_comments: bool,
    /// Whether a backslash in a string starts an escape.
    pub escapes: bool,
    /// Whether a name may be any Unicode identifier, and not only an ASCII one.
    pub unicode_names: bool,
}

/// The sort of a token.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// An identifier that is no keyword.
    Name,
    /// A keyword, operator or punctuation mark.
    Fixed,
    /// Digits.
    Integer,
    /// Digits, a point and more digits.
    Decimal,
    /// A string with its quotes. [`Tokens::string`] gives its value.
    String,
    /// The end of the text.
    End,
}

/// One token.
#[derive(Debug, Clone, Copy)]
pub struct Token<'s> {
    /// Its sort.
    pub kind: Kind,
    /// Its text.
    pub text: &'s str,
    /// Its place.
    pub span: Span,
}

/// The tokens of a text, and a position among them.
pub struct Tokens<'s> {
    source: &'s str,
    lexicon: &'static Lexicon,
    /// Ends with [`Kind::End`].
    tokens: Vec<(Kind, Span)>,
    position: usize,
    depth: usize,
}

impl<'s> Tokens<'s> {
    /// Splits `source` into tokens.
    pub fn new(source: &'s str, lexicon: &'static Lexicon) -> Judgment<Self> {
        Limit::FILE.allow(source.len()).map_err(|limit| Rejection::limit(limit, Span::NONE))?;
        let (mut tokens, mut at) = (Vec::new(), 0);
        loop {
            at = lexicon.skip_blank(source, at)?;
            let (kind, length) = lexicon.token(source, at)?;
            tokens.push((kind, Span::new(at, at + length)));
            at += length;
            if kind == Kind::End {
                return Ok(Self { source, lexicon, tokens, position: 0, depth: 0 });
            }
        }
    }

    /// The token `ahead` places after the next one.
    pub fn ahead(&self, ahead: usize) -> Token<'s> {
        let (kind, span) = self.tokens[(self.position + ahead).min(self.tokens.len() - 1)];
        Token { kind, text: &self.source[span.range()], span }
    }

    /// The next token.
    pub fn peek(&self) -> Token<'s> {
        self.ahead(0)
    }

    /// Takes the next token.
    pub fn advance(&mut self) -> Token<'s> {
        let token = self.peek();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    /// Whether the next token is spelled `text`.
    pub fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    /// Whether no token is left.
    pub fn at_end(&self) -> bool {
        self.peek().kind == Kind::End
    }

    /// Takes the next token if it is spelled `text`.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.advance();
        }
        found
    }

    /// Takes the next token, which must be spelled `text`.
    pub fn expect(&mut self, text: &str) -> Judgment<Span> {
        if self.at(text) { Ok(self.advance().span) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Takes the next token, which must be of this kind. `what` describes it, as in "a class name".
    pub fn take(&mut self, kind: Kind, what: &str) -> Judgment<Token<'s>> {
        if self.peek().kind == kind { Ok(self.advance()) } else { Err(self.expected(what)) }
    }

    /// The error for finding the next token where `what` should be.
    pub fn expected(&self, what: &str) -> Rejection {
        let token = self.peek();
        let found = match token.kind {
            Kind::End if self.position == 0 => "an empty program".to_owned(),
            Kind::End => "the end of the file".to_owned(),
            Kind::String => "a string".to_owned(),
            _ => format!("`{:.40}`", token.text),
        };
        Rejection::syntax(token.span, format!("expected {what}, but found {found}"))
    }

    /// A syntax error with the advice that fits it. A word from another language, or a misspelt
    /// keyword, passes for a name, so the parser often fails only a token or two after it.
    pub fn explain(&self, rejection: Rejection, hints: &Hints) -> Rejection {
        let at = self.tokens.partition_point(|(_, span)| span.range().start < rejection.span().range().start);
        let near = || (0..3).filter_map(|back| self.tokens.get(at.checked_sub(back)?)).enumerate();
        let text = |span: &Span| &self.source[span.range()];
        if rejection.ground() != Ground::Syntax {
            return rejection;
        }
        for (back, (kind, span)) in near() {
            match hints.iter().find(|(words, _)| words.split(' ').any(|word| word == text(span))) {
                Some((_, hint)) if back == 0 || *kind == Kind::Name => {
                    return Rejection::syntax(*span, format!("unexpected `{}`: {hint}", text(span)));
                }
                _ => {}
            }
        }
        let mut words =
            near().take(2).filter(|(_, (kind, span))| *kind == Kind::Name && text(span).len() > 2);
        match words.find_map(|(_, (_, span))| Some((text(span), closest(text(span), self.lexicon.keywords)?)))
        {
            Some((word, keyword)) => {
                let message = format!("{}; is `{word}` meant to be `{keyword}`?", rejection.detail());
                rejection.because(message)
            }
            None => rejection,
        }
    }

    /// From `start` to the end of the last token taken.
    pub fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.position.saturating_sub(1)].1)
    }

    /// Goes one level into the grammar. Every recursion of a parser must pass through here.
    pub fn enter(&mut self) -> Judgment<()> {
        self.depth += 1;
        self.allow_height(0)
    }

    /// Comes back out of the level that [`enter`](Self::enter) began.
    pub fn leave(&mut self) {
        self.depth = self.depth.saturating_sub(1);
    }

    /// Checks the height of a tree that a loop has built here, such as a chain of operators.
    pub fn allow_height(&self, height: usize) -> Judgment<()> {
        Limit::NESTING.allow(self.depth + height).map_err(|limit| Rejection::limit(limit, self.peek().span))
    }

    /// The value of a string token.
    pub fn string(&self, token: Token<'s>) -> Judgment<String> {
        let inner = token.text.get(1..token.text.len().saturating_sub(1)).unwrap_or_default();
        let (mut value, mut chars) = (String::new(), inner.chars());
        while let Some(next) = chars.next() {
            value.push(match next {
                '\\' if self.lexicon.escapes => match chars.next() {
                    Some('n') => '\n',
                    Some('r') => '\r',
                    Some('t') => '\t',
                    Some(same @ ('\\' | '"' | '\'')) => same,
                    _ => {
                        let message =
                            r#"this string has an unknown escape; the known ones are \n \r \t \\ \" \'"#;
                        return Err(Rejection::syntax(token.span, message));
                    }
                },
                _ => next,
            });
        }
        Ok(value)
    }
}

impl Lexicon {
    /// The string token whose value is `value`.
    pub fn quote(&self, value: &str) -> String {
        let escapes = [("\\", r"\\"), ("\"", r#"\""#), ("\n", r"\n"), ("\r", r"\r"), ("\t", r"\t")];
        let used = if self.escapes { &escapes[..] } else { &[] };
        format!(
            "\"{}\"",
            used.iter().fold(value.to_owned(), |text, (plain, escaped)| text.replace(plain, escaped))
        )
    }

    fn skip_blank(&self, source: &str, mut at: usize) -> Judgment<usize> {
        loop {
            let rest = source[at..].trim_start();
            at = source.len() - rest.len();
            if rest.starts_with("//") {
                at += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*").filter(|_| self.block_comments) {
                let unclosed = || Rejection::syntax(Span::new(at, at + 2), "this comment is never closed");
                at += comment.find("*/").ok_or_else(unclosed)? + 4;
            } else {
                return Ok(at);
            }
        }
    }

    /// The kind and length of the token at `at`.
    fn token(&self, source: &str, at: usize) -> Judgment<(Kind, usize)> {
        let rest = &source[at..];
        let Some(first) = rest.chars().next() else {
            return Ok((Kind::End, 0));
        };
        let run =
            |text: &str, belongs: &dyn Fn(char) -> bool| text.find(|c| !belongs(c)).unwrap_or(text.len());
        if first.is_ascii_digit() {
            let whole = run(rest, &|c| c.is_ascii_digit());
            let fraction =
                rest[whole..].strip_prefix('.').map_or(0, |after| run(after, &|c| c.is_ascii_digit()));
            return Ok(if fraction > 0 {
                (Kind::Decimal, whole + 1 + fraction)
            } else {
                (Kind::Integer, whole)
            });
        }
        if first == '"' {
            let unclosed =
                || match rest.lines().next().and_then(|line| line.chars().find(|c| "“”„".contains(*c)))
                {
                    Some(curly) => format!("this string is never closed: {}", stray(curly)),
                    None => "this string is not closed on its line".to_owned(),
                };
            let length = self.string_length(rest);
            return Ok((
                Kind::String,
                length.ok_or_else(|| Rejection::syntax(Span::new(at, at + 1), unclosed()))?,
            ));
        }
        if !first.is_ascii_alphabetic() {
            let symbols = self.symbols.iter().filter(|symbol| rest.starts_with(**symbol));
            if let Some(length) = symbols.map(|symbol| symbol.len()).max() {
                return Ok((Kind::Fixed, length));
            }
        }
        let allowed = |c: char| self.unicode_names || c.is_ascii();
        if first == '_' || (unicode_ident::is_xid_start(first) && allowed(first)) {
            let subscript = |c| ('₀'..='₉').contains(&c);
            let length = run(rest, &|c| (unicode_ident::is_xid_continue(c) && allowed(c)) || subscript(c));
            return Ok((
                if self.keywords.contains(&&rest[..length]) { Kind::Fixed } else { Kind::Name },
                length,
            ));
        }
        Err(Rejection::syntax(Span::new(at, at + first.len_utf8()), stray(first)))
    }

    fn string_length(&self, rest: &str) -> Option<usize> {
        let mut escaped = false;
        for (offset, next) in rest.char_indices().skip(1).take_while(|&(_, next)| next != '\n') {
            if next == '"' && !escaped {
                return Some(offset + 1);
            }
            escaped = self.escapes && next == '\\' && !escaped;
        }
        None
    }
}

/// Names a character that has no place in the grammar. Most arrive by pasting from a PDF.
fn stray(character: char) -> String {
    let code = format!("U+{:04X}", u32::from(character));
    let (name, fix) = match character {
        '“' | '”' | '„' => ("a curly double quote", "type a straight \""),
        '‘' | '’' => ("a curly single quote", "strings take a straight \""),
        '\'' => ("a single quote", "strings take a straight \""),
        '–' => ("an en dash", "type -"),
        '—' => ("an em dash", "type -"),
        '−' => ("a minus sign", "type -"),
        '‐' | '‑' => ("a typographic hyphen", "type -"),
        '…' => ("an ellipsis", "write out what it stands for"),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            return format!("unexpected invisible character {code}; delete it");
        }
        _ if character.is_control() => return format!("unexpected control character {code}"),
        _ => return format!("unexpected character `{character}` ({code})"),
    };
    format!("`{character}` is {name} ({code}); {fix}")
}
