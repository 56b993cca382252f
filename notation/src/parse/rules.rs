//! Parses the terms and formulas of rules.

use rustc_hash::FxHashSet;

use super::built_in::{ASCII, FORMULA};
use super::chart::Roles;
use super::forms::{Action, BUILT_IN, CROSSING, Forms, Goal, Mode, SPACING, Terminal, UNLIKELY};
use super::lexer::{Shape, Token, Vocabulary, is_word, run, stands_alone, unquote};
use super::table::Table;
use super::{Casting, Input, WORK};
use crate::grammar::{Grammar, Part, SortKind, spell};
use crate::mistake::suggestion;
use crate::model::{Function, Judgment, Place};
use crate::{Mistake, SyntaxError};

/// A term or formula as it was written.
#[derive(Debug, Clone)]
pub(crate) struct Phrase {
    pub action: Action,
    pub children: Vec<Phrase>,
    /// The token, if it is a metavariable or a literal.
    pub word: String,
    pub place: Place,
    /// Its number among the metavariables, the `...` or the scopes of its rule, once those are counted.
    pub mark: usize,
}

/// Which words are names.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Names<'a> {
    /// Those that a sort lists.
    Declared,
    /// Also these, and any word that can be nothing else where it stands.
    Open(&'a FxHashSet<String>),
}

/// The notation of one model's rules, or of its subsets' patterns.
#[derive(Debug)]
pub(crate) struct Notation {
    pub grammar: Grammar,
    /// Without their rules.
    pub judgments: Vec<Judgment>,
    /// Without their clauses.
    pub functions: Vec<Function>,
    mode: Mode,
    table: Table,
    vocabulary: Vocabulary,
    /// The terminals that the user declared.
    own: Vocabulary,
}

impl Notation {
    pub fn of_patterns(grammar: Grammar) -> Self {
        Self::new(grammar, Vec::new(), Vec::new(), Mode::Pattern)
    }

    pub fn of_rules(grammar: Grammar, judgments: Vec<Judgment>, functions: Vec<Function>) -> Self {
        Self::new(grammar, judgments, functions, Mode::Rule)
    }

    fn new(grammar: Grammar, judgments: Vec<Judgment>, functions: Vec<Function>, mode: Mode) -> Self {
        let forms = Forms::new(&grammar, mode).with_signatures(&judgments, &functions);
        let mut starts: Vec<Goal> = grammar.sort_ids().map(|sort| Goal::Bracketed(sort, 0)).collect();
        if mode == Mode::Rule {
            starts.extend([FORMULA, Goal::Any, Goal::Judgment(None), Goal::Line(None)]);
            starts.extend(grammar.sort_ids().map(|sort| Goal::Line(Some(sort))));
            starts.extend(forms.judgment_ids().map(|id| Goal::Judgment(Some(id))));
            starts.extend(forms.function_ids().map(Goal::Clause));
        }
        let table = Table::new(&forms, starts);
        let [mut vocabulary, own] = [(); 2].map(|()| {
            let mut vocabulary = Vocabulary::new(&grammar);
            judgments.iter().filter(|it| !it.hidden).for_each(|it| vocabulary.add_form(&it.parts));
            functions.iter().filter(|it| !it.hidden).for_each(|it| vocabulary.add(&it.name));
            vocabulary
        });
        for terminal in &table.terminals {
            if let Terminal::Text(text) = terminal {
                vocabulary.add(text);
            }
        }
        let spellings = ASCII.iter().filter(|it| table.word(it.1).is_some()).map(|it| it.0);
        spellings.chain(["..."]).for_each(|it| vocabulary.add(it));
        drop(forms);
        Self { grammar, judgments, functions, mode, table, vocabulary, own }
    }

    pub fn knows_contexts(&self) -> bool {
        self.mode == Mode::Rule
    }

    /// Whether the user declared this terminal.
    pub fn declares(&self, terminal: &str) -> bool {
        self.own.has(terminal)
    }

    /// Whether the terminal is the user's or a built-in one.
    pub fn knows(&self, terminal: &str) -> bool {
        self.vocabulary.has(terminal)
    }

    pub fn tokens(&self, text: &str) -> Result<Vec<Token>, SyntaxError> {
        self.vocabulary.tokens(text, |word| self.grammar.metavariable(word).is_some())
    }

    /// Reads `text`, which stands at `place`, as the phrases of `goal`.
    pub fn parse(&self, goal: &Goal, text: &str, place: Place) -> Result<Vec<Phrase>, Mistake> {
        self.parse_with(goal, text, place, Names::Declared).map_err(|error| error.within(place))
    }

    pub fn parse_with(
        &self,
        goal: &Goal,
        text: &str,
        place: Place,
        names: Names,
    ) -> Result<Vec<Phrase>, SyntaxError> {
        let tokens = self.tokens(text)?;
        let roles: Vec<_> = tokens.iter().map(|token| self.cast(text, token, names).roles).collect();

        let input = Input {
            grammar: &self.grammar,
            judgments: &self.judgments,
            table: &self.table,
            text,
            tokens,
            roles,
        };
        let read = input.read(goal, WORK, |action, children, bytes| {
            let word = if action.is_leaf() { text[bytes.clone()].to_owned() } else { String::new() };
            Phrase { action, children, word, place: place.part(bytes.start, bytes.end), mark: 0 }
        });
        read.map_err(|error| {
            // An unknown word further on is more often the cause than the first token that does not fit.
            let unknown = |(token, roles): &(&Token, &Roles)| match (names, token.start == error.start) {
                (Names::Declared, true) => self.is_unknown(&text[token.start..token.end], roles),
                _ => roles.is_empty(),
            };
            match input.tokens.iter().zip(&input.roles).find(unknown) {
                Some((token, _)) if error.limit.is_none() => self.unknown(text, token),
                _ => SyntaxError { help: self.likely_form(&input, &error).or(error.help.clone()), ..error },
            }
        })
    }

    fn cast(&self, text: &str, token: &Token, names: Names) -> Casting<'_> {
        let word = &text[token.start..token.end];
        let mut casting = Casting::new(&self.table, word, token.shape);
        if let Some((_, symbol)) = ASCII.iter().find(|it| it.0 == word) {
            casting.word(symbol, UNLIKELY);
        }
        if word == "..." {
            let spaced = text[..token.start].ends_with(char::is_whitespace);
            casting.add(Terminal::ElementDots, if spaced { SPACING } else { 0 });
            casting.add(Terminal::FormulaDots, if spaced { 0 } else { SPACING });
            if spaced { casting.word("..", UNLIKELY) } else { casting.add(Terminal::SeparatorDots, 0) }
        }
        match token.shape {
            Shape::Text => casting.word(&unquote(word), UNLIKELY),
            Shape::Word => self.cast_word(word, &text[token.end..], names, &mut casting),
            _ => {}
        }
        casting
    }

    fn cast_word(&self, word: &str, after: &str, names: Names, casting: &mut Casting) {
        let is_literal = self.grammar.sorts.iter().any(|sort| match &sort.kind {
            SortKind::Name { literals, prefix, .. } => {
                literals.iter().any(|it| word.strip_prefix(prefix) == Some(it))
            }
            _ => false,
        });
        let is_name = is_literal || matches!(names, Names::Open(chosen) if chosen.contains(word));
        let indexed = || {
            let plain = matches!(names, Names::Declared) && !self.vocabulary.has_word(word);
            self.grammar.metavariable(&self.grammar.indexed(word).filter(|_| plain)?.0).map(|it| it.1)
        };
        let class = self.grammar.metavariable(word).map(|it| it.1).or_else(indexed).filter(|_| !is_name);
        if word.len() == 1 && word.starts_with(|c: char| c.is_ascii_lowercase()) {
            casting.add(Terminal::Index, 0);
        }
        let keyword = self.own.has_word(word) && !self.functions.iter().any(|it| it.name == word);
        let open = match names {
            Names::Open(_) if !keyword && (class.is_some() || self.vocabulary.has_word(word)) => {
                Some(4 * BUILT_IN)
            }
            Names::Open(_) if !keyword => Some(UNLIKELY),
            _ => None,
        };
        casting.names(&self.grammar, word, open);
        let Some(class) = class else { return };
        let cost = if keyword { CROSSING } else { 0 };
        casting.add(Terminal::AnyMeta, cost);
        let context = class.subset.filter(|_| self.mode == Mode::Rule && self.grammar.hole(class).is_some());
        // In a rule `E[e]` plugs, even if the language has an `e[e]` of its own.
        let plugged = context.is_some() && after.trim_start().starts_with('[');
        casting.add(Terminal::Meta(class.sort), cost + if plugged { 2 * BUILT_IN } else { 0 });
        if let Some(context) = context {
            casting.add(Terminal::Context(context), cost);
        }
    }

    fn literals(&self) -> impl Iterator<Item = &str> {
        let lists = self.grammar.sorts.iter().filter_map(|sort| match &sort.kind {
            SortKind::Name { literals, .. } => Some(literals),
            _ => None,
        });
        lists.flatten().map(String::as_str)
    }

    fn unknown(&self, text: &str, token: &Token) -> SyntaxError {
        let (word, after) = (&text[token.start..token.end], &text[token.end..]);
        if token.shape == Shape::Word {
            return self.unknown_word(word, after.starts_with('(')).shifted(token.start);
        }
        let symbol = |c: char| c.is_ascii_punctuation() && !stands_alone(c);
        let (start, end) =
            (text[..token.start].trim_end_matches(symbol).len(), token.end + run(after, symbol));
        SyntaxError::new(start, end, format!("no production or judgment has `{}`", &text[start..end]))
    }

    /// The error for a word that means nothing, which is `called` if a parenthesis follows it.
    pub fn unknown_word(&self, word: &str, called: bool) -> SyntaxError {
        let error = |message: String, help| SyntaxError { help, ..SyntaxError::new(0, word.len(), message) };
        let functions = self.functions.iter().filter(|it| !it.hidden).map(|it| it.name.as_str());
        if called && let Some(help) = suggestion(word, functions) {
            return error(format!("there is no function `{word}`"), Some(help));
        }
        let roots = self.grammar.roots.iter().map(|it| it.0.as_str());
        let near = suggestion(word, self.vocabulary.words().chain(self.literals()).chain(roots));
        let help = match (near.filter(|_| word.chars().count() > 2), self.grammar.indexed(word)) {
            (Some(near), _) => near,
            (_, Some((base, _))) => {
                format!("for the last of a list, write the list as `{base}1, .., {word}`")
            }
            _ if called => format!("declare it with `function {word}(SORTS) : SORT`"),
            _ => {
                "declare it under `syntax`, as a root, in a production, or as a name after `with`".to_owned()
            }
        };
        error(format!("`{word}` is no terminal, metavariable, literal name or function"), Some(help))
    }

    /// Whether a token that the parser could not place means nothing, or nothing but an index.
    fn is_unknown(&self, word: &str, roles: &Roles) -> bool {
        let known = self.vocabulary.has(word)
            || self.grammar.metavariable(word).is_some()
            || self.literals().any(|it| it == word);
        roles.is_empty() || (is_word(word) && !known)
    }

    /// Recalls the judgment or function that a text with no reading seems to mean.
    fn likely_form(&self, input: &Input, error: &SyntaxError) -> Option<String> {
        let expected = error.help.as_deref().filter(|it| it.starts_with("expected"))?;
        let words: Vec<&str> = input.tokens.iter().map(|it| &input.text[it.start..it.end]).collect();
        let passed = input.tokens.partition_point(|it| it.start < error.start);
        if let (Some(&"["), Some(before)) = (words.get(passed), passed.checked_sub(1).map(|it| words[it]))
            && self.grammar.metavariable(before).is_some_and(|it| self.grammar.hole(it.1).is_none())
        {
            return Some(format!(
                "`{before}` is no context or map; a context is declared as in `E : e ::= □ | E e`"
            ));
        }
        let is_map = |word: &str| {
            self.grammar
                .metavariable(word)
                .is_some_and(|it| matches!(self.grammar.sort(it.1.sort).kind, SortKind::Map { .. }))
        };
        for (at, five) in words.windows(5).enumerate().filter(|it| (it.0..it.0 + 5).contains(&passed)) {
            match *five {
                [map, ",", key, ":", _] if is_map(map) && at + 2 <= passed => {
                    return Some(format!("`{map}` is a map, which is extended as `{map}[{key} ↦ ...]`"));
                }
                [key, ":", value, "∈", map] if is_map(map) => {
                    return Some(format!("`{map}` is a map, so write `{map}({key}) = {value}`"));
                }
                _ => {}
            }
        }
        let mut depth = 0;
        let open = words[..passed].iter().rposition(|&word| {
            depth += i32::from(word == ")") - i32::from(word == "(");
            depth < 0
        });
        if let Some(called) =
            self.functions.iter().find(|it| open > Some(0) && Some(&*it.name) == open.map(|at| words[at - 1]))
        {
            let parameters: Vec<_> =
                (0..called.parameters.len()).map(|it| spell(&[Part::Slot(it)], &called.parameters)).collect();
            return Some(format!("the function is `{}({})`; {expected}", called.name, parameters.join(", ")));
        }
        let likeness = |judgment: &&Judgment| {
            let terminals = judgment
                .parts
                .iter()
                .filter_map(|it| if let Part::Terminal(text) = it { Some(text) } else { None });
            let weight = |text: &String| match (
                words.contains(&text.as_str()),
                text.starts_with(|c: char| ",;:()[]=".contains(c)),
            ) {
                (true, true) => 2,
                (true, false) => 8,
                (false, true) => -1,
                (false, false) => -8,
            };
            terminals.map(weight).sum::<i32>()
        };
        let best = self
            .judgments
            .iter()
            .rev()
            .filter(|it| !it.hidden)
            .max_by_key(likeness)
            .filter(|it| likeness(it) > 2)?;
        let (form, places) = (spell(&best.parts, &best.slots), best.slots.len());
        Some(format!(
            "the judgment is `{form}`, with {places} place{}; {expected}",
            if places == 1 { "" } else { "s" }
        ))
    }
}
