//! Tokens. `mungob` takes its comments and string escapes from Haskell.

use std::borrow::Cow;

use soundstep_harness::text::{Hints, Lexicon, Token};
use soundstep_harness::{Judgment, Rejection};

/// The names of base types are not reserved, as in `mungob`.
pub(in crate::mungo) static LEXICON: Lexicon = Lexicon {
    symbols: &[
        "(", ")", "{", "}", "[", "]", ";", ",", ".", ":", "=", "|", "->", "+", "-", "<", ">", "<=", ">=",
        "==", "!=", "&&", "||", "→", "μ", "µ", "⊥", "⟨", "⟩", "〈", "〉", "∣", "^", "?",
        // These are read only to be named in a message.
        "⊙", "*", "/", "%", "!", "...",
    ],
    keywords: &[
        "class", "continue", "else", "end", "false", "if", "input", "new", "null", "print", "rec", "true",
        "unit",
    ],
    block_comments: true,
    escapes: true,
    unicode_names: true,
};

pub(super) static HINTS: &Hints = &[
    ("⊙", "the thesis uses holes only while a usage is split, and no program has one"),
    ("...", "the thesis's listings mark what they leave out in this way"),
    ("while for do", "Mungo's only loop is `k: e`, with `continue k`"),
    ("break", "a loop ends wherever it does not `continue`"),
    ("switch", "this Mungo has only `if`"),
    ("return", "a method gives the value of its last expression, and `return` arises only in a run"),
    ("public private static final", "Mungo has no modifiers"),
    ("extends implements", "Mungo has no inheritance"),
    ("boolean", "the type is `bool`"),
    ("String", "the type is `string`"),
    ("* / %", "Mungo's only arithmetic is `+` and `-`"),
    ("!", "Mungo has no `!`; write `e == false`"),
];

/// The names of the characters up to the space, and then of DEL.
const CONTROLS: &str = "NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI \
    DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US SP DEL";

/// Blanks the inner delimiters of nested block comments, so that the lexer sees one comment.
/// A comment whose delimiters do not balance ends at its first `*/`.
pub(super) fn without_nested_comments(source: &str) -> Cow<'_, str> {
    let (mut text, mut at) = (Cow::Borrowed(source), 0);
    let bytes = source.as_bytes();
    while at < bytes.len() {
        at += match &bytes[at..] {
            [b'/', b'/', rest @ ..] => 2 + rest.iter().take_while(|&&byte| byte != b'\n').count(),
            [b'"', rest @ ..] => {
                let mut escaped = false;
                let inside = rest.iter().take_while(|&&byte| {
                    let goes_on = byte != b'\n' && (escaped || byte != b'"');
                    escaped = byte == b'\\' && !escaped;
                    goes_on
                });
                2 + inside.count()
            }
            rest @ [b'/', b'*', ..] => {
                let Some((inner_ends, length)) = balanced(rest) else { break };
                for end in inner_ends {
                    text.to_mut().replace_range(at + end..at + end + 2, "  ");
                }
                length
            }
            _ => 1,
        };
    }
    text
}

/// The offset of each inner `*/` of the comment that starts `text`, and the comment's length.
fn balanced(text: &[u8]) -> Option<(Vec<usize>, usize)> {
    let (mut inner_ends, mut depth, mut at) = (Vec::new(), 1_usize, 2);
    loop {
        match text.get(at..at + 2)? {
            b"*/" if depth == 1 => return Some((inner_ends, at + 2)),
            b"*/" => {
                inner_ends.push(at);
                (depth, at) = (depth - 1, at + 2);
            }
            b"/*" => (depth, at) = (depth + 1, at + 2),
            _ => at += 1,
        }
    }
}

/// The value of a string token.
pub(super) fn string(token: Token<'_>) -> Judgment<String> {
    let mut rest = token.text.get(1..token.text.len().saturating_sub(1)).unwrap_or_default();
    let mut value = String::new();
    while let Some((plain, after)) = rest.split_once('\\') {
        value.push_str(plain);
        let unknown = r#"this string has an unknown escape; the known ones are \n \r \t \a \b \f \v \\ \" \' \& \65 \x41 \o101 \ESC \^A"#;
        let (escaped, length) = escape(after).ok_or_else(|| Rejection::syntax(token.span, unknown))?;
        value.extend(escaped);
        rest = &after[length..];
    }
    Ok(value + rest)
}

/// What the escape that starts `text` stands for, and its length.
fn escape(text: &str) -> Option<(Option<char>, usize)> {
    let numbered = |skip: usize, radix: u32| {
        let end = skip + text[skip..].chars().take_while(|digit| digit.is_digit(radix)).count();
        Some((Some(char::from_u32(u32::from_str_radix(&text[skip..end], radix).ok()?)?), end))
    };
    // SOH comes before SO, which starts it.
    let named =
        CONTROLS.split(' ').zip(('\0'..=' ').chain(['\x7f'])).find(|(name, _)| text.starts_with(name));
    if let Some((name, control)) = named {
        return Some((Some(control), name.len()));
    }
    let single = match text.chars().next()? {
        'n' => '\n',
        'r' => '\r',
        't' => '\t',
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'v' => '\x0b',
        same @ ('\\' | '"' | '\'') => same,
        '&' => return Some((None, 1)),
        '^' => {
            let letter = text.as_bytes().get(1).copied().filter(u8::is_ascii_uppercase)?;
            return Some((Some(char::from(letter - b'@')), 2));
        }
        'x' => return numbered(1, 16),
        'o' => return numbered(1, 8),
        _ => return numbered(0, 10),
    };
    Some((Some(single), 1))
}
