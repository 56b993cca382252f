//! Renaming the metavariables of a formula or a term in place.

use soundstep_notation::model::{Element, Entry, Expr, Formula, MetaId, Sought};

/// What is called on each use of a metavariable, from left to right.
pub(super) type Rename<'a> = &'a mut dyn FnMut(&mut MetaId);

fn item<T>(element: &mut Element<T>) -> &mut T {
    let (Element::One(item) | Element::Repeat(item, _)) = element;
    item
}

fn entries(all: &mut [Element<Entry>], rename: Rename<'_>) {
    for (key, value) in all.iter_mut().map(item) {
        exprs([key, value], rename);
    }
}

pub(super) fn exprs<'e>(all: impl IntoIterator<Item = &'e mut Expr>, rename: Rename<'_>) {
    for one in all {
        expr(one, rename);
    }
}

fn expr(whole: &mut Expr, rename: Rename<'_>) {
    match whole {
        Expr::Meta(meta) => rename(meta),
        Expr::Literal(_) => {}
        Expr::Node(_, all) | Expr::Call(_, all) => exprs(all, rename),
        Expr::List(all) | Expr::Set(all) => exprs(all.iter_mut().map(item), rename),
        Expr::Map(all) => entries(all, rename),
        Expr::Substitute(target, all) | Expr::Update(target, all) => {
            expr(target, rename);
            entries(all, rename);
        }
        Expr::Plug(_, left, right)
        | Expr::Lookup(left, right)
        | Expr::Remove(left, right)
        | Expr::Combine(_, left, right)
        | Expr::Arithmetic(_, left, right)
        | Expr::Nth(left, right) => exprs([&mut **left, right], rename),
        Expr::SetOf(_, member, test) => {
            expr(member, rename);
            formula(test, rename);
        }
        Expr::MapOf(_, entry, test) => {
            exprs([&mut entry.0, &mut entry.1], rename);
            formula(test, rename);
        }
        Expr::Domain(inner) | Expr::Free(_, inner) | Expr::Size(inner) => expr(inner, rename),
    }
}

fn sought(sought: &mut Sought, rename: Rename<'_>) {
    match sought {
        Sought::Member(member) => expr(member, rename),
        Sought::Entry(key, value) => exprs([key, value], rename),
    }
}

pub(super) fn formula(whole: &mut Formula, rename: Rename<'_>) {
    match whole {
        Formula::Judgment(_, all) => exprs(all, rename),
        Formula::Equal(left, right)
        | Formula::Unequal(left, right)
        | Formula::Compare(_, left, right)
        | Formula::NotIn(left, right)
        | Formula::Within(left, right) => exprs([left, right], rename),
        Formula::Is(term, _) => expr(term, rename),
        Formula::In(member, collection) => {
            sought(member, rename);
            expr(collection, rename);
        }
        Formula::Distinct(all) => exprs(all.iter_mut().map(item), rename),
        Formula::Repeat(inner, _) | Formula::Not(_, inner) => formula(inner, rename),
        Formula::ForEach { sought: member, collection, body, .. } => {
            formula(body, rename);
            sought(member, rename);
            expr(collection, rename);
        }
        Formula::ForAll { guard, body, .. } => {
            [body].into_iter().chain(guard).for_each(|it| formula(it, rename))
        }
        Formula::And(all) | Formula::Or(all) => all.iter_mut().for_each(|it| formula(it, rename)),
    }
}
