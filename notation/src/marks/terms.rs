//! The marks of terms that a run made, and of formulas with such terms filled in.

use super::{Form, Mark, Marker, Marks, terminal};
use crate::Term;
use crate::grammar::{Part, Slot, SortKind};
use crate::model::{Formula, JudgmentId, Meta};
use crate::parse::lexer::{Shape, starts_word};
use crate::print::quote;

/// The way from a term to one of its parts: a child's position at each level. A map's children are its keys and
/// values in turn.
type Path<'p> = Option<&'p [usize]>;

fn symbol(text: impl ToString) -> Mark {
    Mark::Symbol(text.to_string())
}

fn into(path: Path<'_>, child: usize) -> Path<'_> {
    path?.split_first().filter(|it| *it.0 == child).map(|it| it.1)
}

fn between(open: &str, elements: Vec<Marks>, close: &str) -> Marks {
    [vec![symbol(open)], elements.join(&[symbol(","), Mark::Space][..]), vec![symbol(close)]].concat()
}

impl Marker<'_> {
    /// A term, with the part at the end of `path` [marked](Mark::Marked).
    pub fn term(&self, term: &Term, path: Option<&[usize]>) -> Marks {
        self.part(term, 0, path)
    }

    /// A judgment with these terms in its places.
    pub fn judgment(&self, id: JudgmentId, places: &[Term]) -> Marks {
        let slots = self.model.judgments[id.index()].slots.iter().zip(places);
        vec![Mark::Form(Form::Judgment(id), slots.map(|(slot, it)| self.child(slot, it, 0, None)).collect())]
    }

    /// A formula, with the values of its metavariables filled in where they are given.
    pub fn filled(&self, formula: &Formula, metas: &[Meta], values: &[Option<Term>]) -> Marks {
        let text = self.definition.show_formula(self.model, formula, metas, values);
        let Ok(tokens) = self.rules.tokens(&text) else { return vec![Mark::Text(text)] };
        let (mut marks, mut end) = (Vec::new(), 0);
        for token in tokens {
            let word = &text[token.start..token.end];
            marks.extend((end < token.start).then_some(Mark::Space));
            marks.push(match token.shape {
                Shape::Text => Mark::Text(word.to_owned()),
                _ if self.model.functions.iter().any(|it| it.name == word) => Mark::Word(word.to_owned()),
                _ if self.rules.declares(word) => terminal(word),
                Shape::Word if self.rules.knows(word) => Mark::Word(word.to_owned()),
                Shape::Word => self.name(word),
                _ => symbol(word),
            });
            end = token.end;
        }
        super::quote_arithmetic(&mut marks);
        marks
    }

    fn name(&self, name: &str) -> Mark {
        let listed = |kind: &SortKind| matches!(kind, SortKind::Name { literals, .. } if literals.iter().any(|it| it == name));
        match self.model.grammar.sorts.iter().any(|it| listed(&it.kind)) {
            true => Mark::Keyword(name.to_owned()),
            false if name.starts_with(starts_word) => self.meta(name),
            false => symbol(name),
        }
    }

    fn child(&self, slot: &Slot, term: &Term, least: u64, path: Path<'_>) -> Marks {
        let (true, Term::List(elements)) = (slot.list, term) else { return self.part(term, least, path) };
        let gap = match slot.separator.as_deref() {
            None => vec![Mark::Space],
            Some(tight @ ("," | ";")) => vec![symbol(tight), Mark::Space],
            Some(other) => vec![Mark::Space, terminal(other), Mark::Space],
        };
        let each = elements.iter().enumerate().map(|(at, it)| self.part(it, least, into(path, at)));
        let marks = each.collect::<Vec<_>>().join(&gap[..]);
        if path.is_some_and(|it| it.first().is_none_or(|&at| at >= elements.len())) {
            vec![Mark::Marked(marks)]
        } else {
            marks
        }
    }

    fn part(&self, term: &Term, least: u64, path: Path<'_>) -> Marks {
        let whole = |at: usize, it: &Term| self.part(it, 0, into(path, at));
        let each = |all: &[Term]| all.iter().enumerate().map(|(at, it)| whole(at, it)).collect();
        let (children, marks) = match term {
            Term::Node(id, children) => {
                let (grammar, production) = (&self.model.grammar, self.model.grammar.production(*id));
                let slots = production.parts.iter().enumerate().filter_map(|(index, part)| {
                    let Part::Slot(at) = *part else { return None };
                    let least = grammar.least_rank(*id, index);
                    Some(self.child(&production.slots[at], &children[at], least, into(path, at)))
                });
                let form = vec![Mark::Form(Form::Production(*id), slots.collect())];
                let loose = production.level.is_some_and(|it| u64::from(it.rank) < least);
                (children.len(), if loose { between("(", vec![form], ")") } else { form })
            }
            Term::List(elements) => (elements.len(), between("[", each(elements), "]")),
            Term::Set(members) => (members.len(), between("{", each(members), "}")),
            Term::Map(entries) => {
                let arrow = || vec![Mark::Space, symbol("↦"), Mark::Space];
                let entry = |(at, (key, value)): (usize, &(Term, Term))| {
                    [whole(2 * at, key), arrow(), whole(2 * at + 1, value)].concat()
                };
                (2 * entries.len(), between("{", entries.iter().enumerate().map(entry).collect(), "}"))
            }
            Term::Name(sort, name) => {
                (0, vec![self.name(&format!("{}{name}", self.model.grammar.prefix(*sort)))])
            }
            Term::Address(_, number) => (0, vec![symbol(format!("#{number}"))]),
            Term::Number(number) => (0, vec![symbol(number)]),
            Term::Text(text) => (0, vec![Mark::Text(quote(text))]),
            Term::Hole => (0, vec![symbol("□")]),
            Term::Unknown(number) => (0, vec![symbol(format!("?{number}"))]),
        };
        // A path that leads into something that is left out marks what stands for it.
        let here = path.is_some_and(|it| it.first().is_none_or(|&at| at >= children));
        if here { vec![Mark::Marked(marks)] } else { marks }
    }
}
