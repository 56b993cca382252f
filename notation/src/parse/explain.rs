//! Says why a text has no reading, or two.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::chart::{Chart, Reading};
use super::forms::{Action, Terminal};
use super::{Input, sort_name};
use crate::SyntaxError;
use crate::grammar::spell;

/// Quotes a text on one line, less its middle if it is long.
fn quote(text: &str) -> String {
    const EACH_END: usize = 50;
    let chars: Vec<char> = text.split_whitespace().collect::<Vec<_>>().join(" ").chars().collect();
    match chars.len() {
        length if length <= 2 * EACH_END => format!("`{}`", String::from_iter(chars)),
        length => {
            format!(
                "`{} … {}`",
                String::from_iter(&chars[..EACH_END]),
                String::from_iter(&chars[length - EACH_END..])
            )
        }
    }
}

type Node = (Action, Range<usize>);

impl Input<'_> {
    pub(super) fn unexpected(&self, token: usize, expected: &[&Terminal]) -> SyntaxError {
        const MOST_SHOWN: usize = 12;
        let at = self.bytes(token..self.tokens.len().min(token + 1));
        let message = match &self.text[at.clone()] {
            "" if token == 0 => "there is nothing to read here".to_owned(),
            "" => "the text ends too soon".to_owned(),
            found => format!("{} cannot stand here", quote(found)),
        };
        let mut wanted: Vec<String> = Vec::new();
        for terminal in expected.iter().filter_map(|it| self.describe(it)) {
            if !wanted.contains(&terminal) {
                wanted.push(terminal);
            }
        }
        // A missing bracket is the likeliest slip, so it is never among those left out.
        wanted.sort_by_key(|it| (!it.contains(super::lexer::closes), it.starts_with('`')));
        if wanted.len() > MOST_SHOWN {
            wanted.truncate(MOST_SHOWN - 1);
            wanted.push("something else".to_owned());
        }
        let help = wanted.split_last().map(|(last, others)| match others {
            [] => format!("expected {last}"),
            _ => format!("expected {} or {last}", others.join(", ")),
        });
        SyntaxError { help, ..SyntaxError::new(at.start, at.end, message) }
    }

    fn describe(&self, terminal: &Terminal) -> Option<String> {
        // In a rule, "a term" stands for all the built-in ways to start one.
        let rule = self.table.terminals.iter().any(|it| matches!(it, Terminal::Meta(_)));
        Some(match terminal {
            Terminal::Text(text)
                if text == "□"
                    || (rule && ["∅", "∖", "$", "size", "dom", "free"].contains(&text.as_str())) =>
            {
                return None;
            }
            Terminal::Name(_)
            | Terminal::Natural
            | Terminal::Negative
            | Terminal::Address
            | Terminal::String
                if rule =>
            {
                return None;
            }
            Terminal::Text(text) => format!("`{text}`"),
            Terminal::Meta(_) => "a term".to_owned(),
            Terminal::AnyMeta => "a metavariable".to_owned(),
            Terminal::Name(_) => "a name".to_owned(),
            Terminal::Natural | Terminal::Negative => "a number".to_owned(),
            Terminal::Address => "an address".to_owned(),
            Terminal::String => "a string".to_owned(),
            Terminal::ElementDots | Terminal::FormulaDots => "`...`".to_owned(),
            Terminal::End => "the end".to_owned(),
            _ => return None,
        })
    }

    pub(super) fn ambiguous(&self, chart: &Chart, readings: [Reading; 2]) -> SyntaxError {
        let nodes = readings.map(|reading| {
            let mut nodes: Vec<Node> = Vec::new();
            // Past the limit on nesting, the nodes so far still show a difference.
            let _ =
                chart.fold(reading, |action, _: Vec<()>, tokens| nodes.push((action, self.bytes(tokens))));
            nodes
        });
        let whole = self.bytes(readings[0].tokens());
        let [one, other] = [0, 1].map(|side| {
            let others: FxHashSet<&Node> = nodes[1 - side].iter().collect();
            nodes[side].iter().filter(|node| !others.contains(node)).cloned().collect::<Vec<Node>>()
        });
        let mut shown = [self.grouped(&whole, &one, &other), self.grouped(&whole, &other, &one)];
        let regrouped = shown[0] != shown[1];
        if !regrouped {
            shown = [&one, &other].map(|own| self.meaning(own));
        }
        let message =
            format!("{} has two readings: {} and {}", quote(&self.text[whole.clone()]), shown[0], shown[1]);
        let help = regrouped.then(|| self.remedy(one.iter().chain(&other)));
        SyntaxError { help, ..SyntaxError::new(whole.start, whole.end, message) }
    }

    /// The text, with parentheses around each stretch that only this reading takes as one.
    fn grouped(&self, whole: &Range<usize>, own: &[Node], others: &[Node]) -> String {
        let shared: FxHashSet<&Range<usize>> = others.iter().map(|it| &it.1).chain([whole]).collect();
        let ranges: FxHashSet<_> =
            own.iter().map(|it| &it.1).filter(|it| !it.is_empty() && !shared.contains(it)).collect();
        let mut marks: Vec<(usize, bool)> =
            ranges.iter().flat_map(|it| [(it.start, true), (it.end, false)]).collect();
        marks.sort_unstable();
        let (mut text, mut from) = (String::new(), whole.start);
        for (at, opens) in marks {
            text += &self.text[from..at];
            text.push(if opens { '(' } else { ')' });
            from = at;
        }
        quote(&(text + &self.text[from..whole.end]))
    }

    /// Names the outermost form that only this reading has.
    fn meaning(&self, own: &[Node]) -> String {
        let named = |&(action, _): &Node| {
            Some(match action {
                Action::Node(id) => {
                    let it = self.grammar.production(id);
                    format!("`{}` of {}", spell(&it.parts, &it.slots), sort_name(self.grammar, it.sort))
                }
                Action::Judgment(id) => {
                    let it = &self.judgments[id.index()];
                    format!("the judgment `{}`", spell(&it.parts, &it.slots))
                }
                Action::Name(sort) => format!("a name of sort {}", sort_name(self.grammar, sort)),
                Action::Address(sort) => format!("an address of sort {}", sort_name(self.grammar, sort)),
                Action::Free(sort) => format!("the free {}", sort_name(self.grammar, sort)),
                Action::List => "separate elements of a list".to_owned(),
                Action::Map => "a map".to_owned(),
                Action::Set => "a set".to_owned(),
                Action::Call(_) => "a call".to_owned(),
                Action::Meta => "a metavariable".to_owned(),
                _ => return None,
            })
        };
        own.iter().rev().find_map(named).unwrap_or_else(|| "one without it".to_owned())
    }

    fn remedy<'n>(&self, differing: impl Iterator<Item = &'n Node>) -> String {
        let productions: Vec<_> = differing
            .filter_map(
                |node| if let Action::Node(id) = node.0 { Some(self.grammar.production(id)) } else { None },
            )
            .filter(|it| it.parts.len() > 1 && it.open_edges() != (false, false))
            .collect();
        let Some(bare) = productions.iter().find(|it| it.level.is_none()) else {
            return match &productions[..] {
                [first, rest @ ..] if rest.iter().any(|it| it.level != first.level) => {
                    "add parentheses, or give the productions different levels".to_owned()
                }
                _ => "add parentheses".to_owned(),
            };
        };
        let fixity = match bare.open_edges() {
            (true, true) => "left",
            (false, _) => "prefix",
            (true, false) => "postfix",
        };
        let highest =
            productions.iter().filter_map(|it| it.level).map(|it| u64::from(it.rank)).max().unwrap_or(0);
        let form = spell(&bare.parts, &bare.slots);
        format!("add parentheses, or give `{form}` a level, such as `@{fixity} {}`", highest + 1)
    }
}
