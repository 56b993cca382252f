//! Prints judgments and formulas, with the values of their metavariables filled in.

use super::{Task, by_levels, is_empty_list, spacing};
use crate::Term;
use crate::grammar::{Part, SortId};
use crate::model::{
    Combination, Comparison, Element, Entry, Expr, Formula, JudgmentId, Meta, MetaId, Model, Operator, Sought,
};
use crate::parse::lexer::Vocabulary;

#[derive(Clone)]
pub(crate) struct Show<'a> {
    pub model: &'a Model,
    pub vocabulary: &'a Vocabulary,
    pub metas: &'a [Meta],
    pub values: Vec<Option<Term>>,
}

/// Built-in notation stands in a term as if it were one name, of no sort.
fn verbatim(text: String) -> Term {
    Term::Name(SortId(u32::MAX), text.into())
}

impl Show<'_> {
    fn print(&self, term: &Term, least: u64) -> String {
        by_levels(&self.model.grammar, self.vocabulary, Task::Term(term, least, None))
    }

    pub fn judgment(&self, id: JudgmentId, arguments: &[Term]) -> String {
        let judgment = &self.model.judgments[id.index()];
        let (mut text, mut before) = (String::new(), None);
        for part in &judgment.parts {
            let shown = match part {
                Part::Terminal(text) => text.clone(),
                Part::Slot(at) => {
                    let (slot, Some(term)) =
                        (&judgment.slots[*at], arguments.get(*at).filter(|it| !is_empty_list(it)))
                    else {
                        continue;
                    };
                    by_levels(
                        &self.model.grammar,
                        self.vocabulary,
                        Task::Term(term, 0, slot.list.then_some(slot.separator.as_deref())),
                    )
                }
            };
            text.extend(before.replace(part).filter(|it| spacing::in_judgment(it, part)).map(|_| ' '));
            text += &shown;
        }
        text
    }

    /// A view for each position of these lists, if every one of them is known.
    fn positions(&self, lists: &[MetaId]) -> Option<Vec<Self>> {
        let elements = |meta: &MetaId| match self.values.get(meta.index())? {
            Some(Term::List(elements)) => Some(elements),
            _ => None,
        };
        let known: Vec<_> = lists.iter().map(elements).collect::<Option<_>>()?;
        let length =
            Some(known.first()?.len()).filter(|&length| known.iter().all(|it| it.len() == length))?;
        let view = |position: usize| {
            let mut view = self.clone();
            lists
                .iter()
                .zip(&known)
                .for_each(|(meta, all)| view.values[meta.index()] = Some(all[position].clone()));
            view
        };
        Some((0..length).map(view).collect())
    }

    /// The view in which these metavariables go by their names.
    fn hiding(&self, metas: &[MetaId]) -> Self {
        let mut view = self.clone();
        view.values
            .iter_mut()
            .enumerate()
            .filter(|it| metas.contains(&MetaId(it.0 as u32)))
            .for_each(|it| *it.1 = None);
        view
    }

    fn spread<T>(&self, elements: &[Element<T>], one: impl Fn(&Self, &T) -> Term) -> Vec<Term> {
        let each = |element: &Element<T>| match element {
            Element::One(item) => vec![one(self, item)],
            Element::Repeat(item, lists) => match self.positions(lists) {
                Some(views) => views.iter().map(|view| one(view, item)).collect(),
                None => vec![verbatim(self.print(&one(&self.hiding(lists), item), 0) + "...")],
            },
        };
        elements.iter().flat_map(each).collect()
    }

    fn commas(&self, terms: &[Term]) -> String {
        terms.iter().map(|it| self.print(it, 0)).collect::<Vec<_>>().join(", ")
    }

    fn entry(&self, (key, value): &Entry) -> Term {
        verbatim(format!("{} ↦ {}", self.text(key), self.text(value)))
    }

    fn entries(&self, entries: &[Element<Entry>]) -> String {
        self.commas(&self.spread(entries, Self::entry))
    }

    fn text(&self, expr: &Expr) -> String {
        self.print(&self.term(expr), 0)
    }

    /// The expression as the operand of something that binds tightest.
    fn tight(&self, expr: &Expr) -> String {
        let term = self.term(expr);
        let loose = match &term {
            Term::Node(id, _) => self.model.grammar.production(*id).open_edges() != (false, false),
            _ => matches!(expr, Expr::Combine(..) | Expr::Remove(..)),
        };
        if loose { format!("({})", self.print(&term, 0)) } else { self.print(&term, 0) }
    }

    fn arithmetic(&self, expr: &Expr, least: u8) -> String {
        let (operator, left, right) = match expr {
            Expr::Arithmetic(operator, left, right) => (operator, left, right),
            Expr::Size(inner) => return format!("size({})", self.unbracketed(inner)),
            _ => return self.text(expr),
        };
        let (symbol, level) = match operator {
            Operator::Add => ("+", 0),
            Operator::Subtract => ("-", 0),
            Operator::Multiply => ("*", 1),
            Operator::Divide => ("/", 1),
            Operator::Remainder => ("%", 1),
            Operator::Min => {
                return format!("min({}, {})", self.arithmetic(left, 0), self.arithmetic(right, 0));
            }
            Operator::Max => {
                return format!("max({}, {})", self.arithmetic(left, 0), self.arithmetic(right, 0));
            }
        };
        let text = format!("{} {symbol} {}", self.arithmetic(left, level), self.arithmetic(right, level + 1));
        if level < least { format!("({text})") } else { text }
    }

    fn unbracketed(&self, expr: &Expr) -> String {
        match self.term(expr) {
            Term::List(elements) => self.commas(&elements),
            other => self.print(&other, 0),
        }
    }

    fn term(&self, expr: &Expr) -> Term {
        verbatim(match expr {
            Expr::Meta(meta) => match self.values.get(meta.index()) {
                Some(Some(value)) => return value.clone(),
                _ => self.metas.get(meta.index()).map_or("?", |it| &it.name).to_owned(),
            },
            Expr::Literal(term) => return term.clone(),
            Expr::Node(id, children) => {
                return Term::Node(*id, children.iter().map(|it| self.term(it)).collect());
            }
            Expr::List(elements) => return Term::List(self.spread(elements, Self::term).into()),
            Expr::Set(members) => return Term::Set(self.spread(members, Self::term).into()),
            Expr::Map(entries) => format!("{{{}}}", self.entries(entries)),
            Expr::Plug(_, outer, inner) | Expr::Nth(outer, inner) => {
                format!("{}[{}]", self.tight(outer), self.text(inner))
            }
            Expr::Substitute(target, entries) | Expr::Update(target, entries) => {
                format!("{}[{}]", self.tight(target), self.entries(entries))
            }
            Expr::Lookup(map, key) => format!("{}({})", self.tight(map), self.text(key)),
            Expr::Remove(map, key) => format!("{} - {}", self.text(map), self.tight(key)),
            Expr::SetOf(locals, member, test) => {
                let view = self.hiding(locals);
                format!("{{{} | {}}}", view.text(member), view.formula(test, 0))
            }
            Expr::MapOf(locals, entry, test) => {
                let view = self.hiding(locals);
                format!("{{{} | {}}}", view.print(&view.entry(entry), 0), view.formula(test, 0))
            }
            Expr::Combine(Combination::Intersection, left, right) => {
                format!("{} ∩ {}", self.tight(left), self.tight(right))
            }
            Expr::Combine(Combination::Disjoint, left, right) => {
                format!("{} ⊎ {}", self.text(left), self.tight(right))
            }
            Expr::Combine(Combination::Union, left, right) => {
                format!("{} ∪ {}", self.text(left), self.tight(right))
            }
            Expr::Combine(Combination::Difference, left, right) => {
                format!("{} - {}", self.text(left), self.tight(right))
            }
            Expr::Domain(map) => format!("dom({})", self.text(map)),
            Expr::Free(_, holder) => format!("free({})", self.text(holder)),
            Expr::Arithmetic(..) | Expr::Size(_) => format!("$({})", self.arithmetic(expr, 0)),
            Expr::Call(id, arguments) => {
                let arguments: Vec<String> = arguments.iter().map(|it| self.text(it)).collect();
                format!("{}({})", self.model.functions[id.index()].name, arguments.join(", "))
            }
        })
    }

    fn sought(&self, sought: &Sought) -> String {
        match sought {
            Sought::Member(member) => self.text(member),
            Sought::Entry(key, value) => format!("{} ↦ {}", self.text(key), self.text(value)),
        }
    }

    /// The levels are 0 for `...` and `for`, 1 for `or`, 2 for `and`, and 3 for the rest.
    pub fn formula(&self, formula: &Formula, least: u8) -> String {
        let between =
            |left, symbol: &str, right| (3, format!("{} {symbol} {}", self.text(left), self.text(right)));
        let chain = |all: &[Formula], level: u8, word| {
            (level, all.iter().map(|it| self.formula(it, level + 1)).collect::<Vec<_>>().join(word))
        };
        let (level, text) = match formula {
            Formula::Judgment(id, arguments) => {
                (3, self.judgment(*id, &arguments.iter().map(|it| self.term(it)).collect::<Vec<_>>()))
            }
            Formula::Equal(left, right) => between(left, "=", right),
            Formula::Unequal(left, right) => between(left, "≠", right),
            Formula::Compare(Comparison::Less, left, right) => between(left, "<", right),
            Formula::Compare(Comparison::AtMost, left, right) => between(left, "≤", right),
            Formula::Compare(Comparison::Greater, left, right) => between(left, ">", right),
            Formula::Compare(Comparison::AtLeast, left, right) => between(left, "≥", right),
            Formula::NotIn(left, right) => between(left, "∉", right),
            Formula::Within(left, right) => between(left, "⊆", right),
            Formula::Is(term, class) => {
                (3, format!("{} is {}", self.text(term), self.model.grammar.class_name(*class)))
            }
            Formula::In(sought, collection) => {
                (3, format!("{} ∈ {}", self.sought(sought), self.text(collection)))
            }
            Formula::Distinct(elements) => {
                (3, format!("distinct({})", self.commas(&self.spread(elements, Self::term))))
            }
            Formula::Repeat(inner, lists) => match self.positions(lists).as_deref() {
                Some([only]) => return only.formula(inner, least),
                Some(views @ [_, ..]) => {
                    (2, views.iter().map(|it| it.formula(inner, 3)).collect::<Vec<_>>().join(" and "))
                }
                _ => (0, self.hiding(lists).formula(inner, 0) + " ..."),
            },
            Formula::ForEach { sought, collection, body, .. } => (
                0,
                format!(
                    "{} for each {} ∈ {}",
                    self.formula(body, 0),
                    self.sought(sought),
                    self.text(collection)
                ),
            ),
            Formula::ForAll { bound, guard, body, .. } => {
                let names: Vec<&str> = bound
                    .iter()
                    .filter_map(|it| self.metas.get(it.index()))
                    .map(|it| it.name.as_str())
                    .collect();
                let guard =
                    guard.as_ref().map(|it| format!(" with {}", self.formula(it, 1))).unwrap_or_default();
                (0, format!("{} for all {}{guard}", self.formula(body, 0), names.join(", ")))
            }
            Formula::Not(_, inner) => (3, format!("not {}", self.formula(inner, 3))),
            Formula::And(all) => chain(all, 2, " and "),
            Formula::Or(all) => chain(all, 1, " or "),
        };
        if level < least { format!("({text})") } else { text }
    }
}
