//! A uniform view of the parts of expressions and formulas.

use crate::model::{Clause, Element, Entry, Expr, Formula, Rule, Sought};

/// An expression or a formula.
#[derive(Debug, Clone, Copy)]
pub enum Visit<'a> {
    /// An expression.
    Expr(&'a Expr),
    /// A formula.
    Formula(&'a Formula),
}

impl<T> Element<T> {
    /// The element, or what each of the run is like.
    pub fn item(&self) -> &T {
        let (Self::One(item) | Self::Repeat(item, _)) = self;
        item
    }
}

impl<'a> Visit<'a> {
    /// The expressions and formulas directly inside it.
    pub fn children(self) -> Vec<Self> {
        let (expr, formula) = (Self::Expr, Self::Formula);
        let elements = |all: &'a [Element<Expr>]| all.iter().map(|it| expr(it.item())).collect();
        let entries = |all: &'a [Element<Entry>]| {
            all.iter().flat_map(move |it| [expr(&it.item().0), expr(&it.item().1)])
        };
        let sought = |sought: &'a Sought| match sought {
            Sought::Member(member) => vec![expr(member)],
            Sought::Entry(key, value) => vec![expr(key), expr(value)],
        };
        match self {
            Self::Expr(whole) => match whole {
                Expr::Meta(_) | Expr::Literal(_) => Vec::new(),
                Expr::Node(_, all) | Expr::Call(_, all) => all.iter().map(expr).collect(),
                Expr::List(all) | Expr::Set(all) => elements(all),
                Expr::Map(all) => entries(all).collect(),
                Expr::Substitute(target, all) | Expr::Update(target, all) => {
                    [expr(target)].into_iter().chain(entries(all)).collect()
                }
                Expr::Plug(_, left, right)
                | Expr::Lookup(left, right)
                | Expr::Remove(left, right)
                | Expr::Combine(_, left, right)
                | Expr::Arithmetic(_, left, right)
                | Expr::Nth(left, right) => vec![expr(left), expr(right)],
                Expr::SetOf(_, member, test) => vec![expr(member), formula(test)],
                Expr::MapOf(_, entry, test) => vec![expr(&entry.0), expr(&entry.1), formula(test)],
                Expr::Domain(inner) | Expr::Free(_, inner) | Expr::Size(inner) => vec![expr(inner)],
            },
            Self::Formula(whole) => match whole {
                Formula::Judgment(_, all) => all.iter().map(expr).collect(),
                Formula::Equal(left, right)
                | Formula::Unequal(left, right)
                | Formula::Compare(_, left, right)
                | Formula::NotIn(left, right)
                | Formula::Within(left, right) => vec![expr(left), expr(right)],
                Formula::Is(term, _) => vec![expr(term)],
                Formula::In(member, collection) => [sought(member), vec![expr(collection)]].concat(),
                Formula::Distinct(all) => elements(all),
                Formula::Repeat(inner, _) | Formula::Not(_, inner) => vec![formula(inner)],
                Formula::ForEach { sought: member, collection, body, .. } => {
                    [vec![formula(body)], sought(member), vec![expr(collection)]].concat()
                }
                Formula::ForAll { guard, body, .. } => {
                    [body].into_iter().chain(guard).map(|it| formula(it)).collect()
                }
                Formula::And(all) | Formula::Or(all) => all.iter().map(formula).collect(),
            },
        }
    }

    /// Itself and everything inside it, each before its own parts.
    pub fn all(self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|next| pending.extend(next.children().into_iter().rev()))
        })
    }
}

impl Rule {
    /// Its premises, and the terms of its conclusion.
    pub fn parts(&self) -> impl Iterator<Item = Visit<'_>> {
        self.premises
            .iter()
            .map(|it| Visit::Formula(&it.formula))
            .chain(self.conclusion.iter().map(Visit::Expr))
    }
}

impl Clause {
    /// Its patterns, its result and its guard.
    pub fn parts(&self) -> impl Iterator<Item = Visit<'_>> {
        self.patterns
            .iter()
            .chain([&self.result])
            .map(Visit::Expr)
            .chain(self.guard.iter().map(Visit::Formula))
    }
}
