//! Turns phrases into the expressions and formulas of the checked form.

use super::subsets::holes;
use super::unit::Unit;
use crate::grammar::{Class, SortId, SortKind};
use crate::model::{Element, Entry, Expr, Formula, Operator, Sought};
use crate::parse::{Action, Phrase, literal};
use crate::{Mistake, Term};

type Built<T> = Result<T, Mistake>;

impl Unit<'_> {
    pub fn exprs(&self, phrases: &[Phrase]) -> Built<Vec<Expr>> {
        phrases.iter().map(|it| self.expr(it)).collect()
    }

    fn elements<T>(
        &self,
        phrases: &[Phrase],
        one: impl Fn(&Self, &Phrase) -> Built<T>,
    ) -> Built<Vec<Element<T>>> {
        let element = |phrase: &Phrase| match phrase.action {
            Action::Repeat => {
                Ok(Element::Repeat(one(self, &phrase.children[0])?, self.dots[phrase.mark].lists.clone()))
            }
            _ => one(self, phrase).map(Element::One),
        };
        phrases.iter().map(element).collect()
    }

    fn entry(&self, phrase: &Phrase) -> Built<Entry> {
        Ok((self.expr(&phrase.children[0])?, self.expr(&phrase.children[1])?))
    }

    pub fn expr(&self, phrase: &Phrase) -> Built<Expr> {
        let children = &phrase.children[..];
        let child = |index: usize| self.expr(&children[index]).map(Box::new);
        let locals = || self.scopes[phrase.mark].locals.clone();
        Ok(match phrase.action {
            Action::Meta => Expr::Meta(self.uses[phrase.mark].meta),
            Action::Node(id) => Expr::Node(id, self.exprs(children)?),
            Action::List => Expr::List(self.elements(children, Self::expr)?),
            Action::Set => Expr::Set(self.elements(children, Self::expr)?),
            Action::Map => Expr::Map(self.elements(children, Self::entry)?),
            Action::Plug => self.plug(phrase)?,
            Action::Substitute => {
                self.check_substitution(phrase)?;
                Expr::Substitute(child(0)?, self.elements(&children[1..], Self::entry)?)
            }
            Action::Update => Expr::Update(child(0)?, self.elements(&children[1..], Self::entry)?),
            Action::Lookup => Expr::Lookup(child(0)?, child(1)?),
            Action::Remove => Expr::Remove(child(0)?, child(1)?),
            Action::SetOf => Expr::SetOf(locals(), child(0)?, Box::new(self.formula(&children[1])?)),
            Action::MapOf => Expr::MapOf(
                locals(),
                Box::new(self.entry(&children[0])?),
                Box::new(self.formula(&children[1])?),
            ),
            Action::Combine(how) => Expr::Combine(how, child(0)?, child(1)?),
            Action::Domain => Expr::Domain(child(0)?),
            Action::Free(sort) => Expr::Free(sort, child(0)?),
            Action::Arithmetic(operator) => Expr::Arithmetic(operator, child(0)?, child(1)?),
            Action::Negate => Expr::Arithmetic(
                Operator::Subtract,
                Box::new(Expr::Literal(Term::Number(0.into()))),
                child(0)?,
            ),
            Action::Nth => Expr::Nth(child(0)?, child(1)?),
            Action::Size => Expr::Size(child(0)?),
            Action::Call(id) => Expr::Call(id, self.exprs(children)?),
            other => Expr::Literal(
                literal(&self.notation.grammar, other, &phrase.word)
                    .ok_or_else(|| Mistake::new(phrase.place, "this is no term"))?,
            ),
        })
    }

    /// The class of a term, where its outermost form tells.
    pub fn class(&self, phrase: &Phrase) -> Option<Class> {
        let grammar = &self.notation.grammar;
        let whole = |sort: SortId| Some(Class { sort, subset: None });
        match phrase.action {
            Action::Meta => grammar.metavariable(&phrase.word).map(|it| it.1),
            Action::Node(id) => whole(grammar.production(id).sort),
            Action::Name(sort) | Action::Address(sort) => whole(sort),
            Action::Call(id) => Some(self.notation.functions[id.index()].result.class),
            Action::Plug | Action::Substitute | Action::Update | Action::Remove | Action::Combine(_) => {
                whole(self.class(&phrase.children[0])?.sort)
            }
            Action::Lookup => match grammar.sort(self.class(&phrase.children[0])?.sort).kind {
                SortKind::Map { value, .. } => Some(value),
                _ => None,
            },
            _ => None,
        }
    }

    fn plug(&self, phrase: &Phrase) -> Built<Expr> {
        let (grammar, written) = (&self.notation.grammar, &phrase.children[0]);
        let (context, class) = (self.expr(written)?, self.class(written));
        let subset = class.and_then(|it| it.subset);
        let holed = match (written.action, class) {
            // While subsets are being read, it is not yet known which have holes.
            (Action::Meta, Some(class)) if !self.notation.knows_contexts() => class.subset.is_some(),
            (Action::Meta | Action::Node(_), Some(class)) => {
                !holes(grammar, &self.metas, &context, class.sort).is_empty()
            }
            _ => true,
        };
        if !holed {
            let help =
                "a context is a subset with `□`, as in `E : e ::= □ | E e`; to substitute, write `e[x ↦ v]`";
            return Err(Mistake::new(written.place, "this is no context, so it cannot be plugged").help(help));
        }
        Ok(Expr::Plug(subset, Box::new(context), Box::new(self.expr(&phrase.children[1])?)))
    }

    /// A substitution into a map that can replace nothing is most likely an update with the wrong sorts.
    fn check_substitution(&self, phrase: &Phrase) -> Built<()> {
        let grammar = &self.notation.grammar;
        let Some(target) = self.class(&phrase.children[0]) else { return Ok(()) };
        let SortKind::Map { key, value } = grammar.sort(target.sort).kind else { return Ok(()) };
        for entry in &phrase.children[1..] {
            let entry = if entry.action == Action::Repeat { &entry.children[0] } else { entry };
            if self
                .class(&entry.children[0])
                .is_some_and(|name| !grammar.reachable(value.sort).contains(&name.sort))
            {
                let [map, key, value] = [target, key, value].map(|it| grammar.class_name(it));
                let message = format!("this entry does not fit `{map}`, which maps `{key}` to `{value}`");
                return Err(Mistake::new(entry.place, message));
            }
        }
        Ok(())
    }

    fn sought(&self, phrase: &Phrase) -> Built<Sought> {
        match phrase.action {
            Action::Entry => self.entry(phrase).map(|(key, value)| Sought::Entry(key, value)),
            _ => self.expr(phrase).map(Sought::Member),
        }
    }

    /// The operands of a chain of `and`, or of `or`.
    fn operands(&self, mut phrase: &Phrase) -> Built<Vec<Formula>> {
        let (chain, mut operands) = (phrase.action, Vec::new());
        while phrase.action == chain {
            operands.push(&phrase.children[1]);
            phrase = &phrase.children[0];
        }
        operands.into_iter().chain([phrase]).rev().map(|it| self.formula(it)).collect()
    }

    pub fn formula(&self, phrase: &Phrase) -> Built<Formula> {
        let children = &phrase.children[..];
        let term = |index: usize| self.expr(&children[index]);
        let inner = |index: usize| self.formula(&children[index]).map(Box::new);
        let scope = || &self.scopes[phrase.mark];
        Ok(match phrase.action {
            Action::Judgment(id) => Formula::Judgment(id, self.exprs(children)?),
            Action::Equal => Formula::Equal(term(0)?, term(1)?),
            Action::Unequal => Formula::Unequal(term(0)?, term(1)?),
            Action::Compare(order) => Formula::Compare(order, term(0)?, term(1)?),
            Action::Is => Formula::Is(term(0)?, self.tested_class(phrase)?),
            Action::In => Formula::In(self.sought(&children[0])?, term(1)?),
            Action::NotIn => match self.sought(&children[0])? {
                Sought::Member(member) => Formula::NotIn(member, term(1)?),
                entry => Formula::Not(Vec::new(), Box::new(Formula::In(entry, term(1)?))),
            },
            Action::Within => Formula::Within(term(0)?, term(1)?),
            Action::Distinct => Formula::Distinct(self.elements(children, Self::expr)?),
            Action::Repeat => Formula::Repeat(inner(0)?, self.dots[phrase.mark].lists.clone()),
            Action::ForEach => Formula::ForEach {
                locals: scope().locals.clone(),
                sought: self.sought(&children[1].children[0])?,
                collection: self.expr(&children[1].children[1])?,
                body: inner(0)?,
            },
            Action::ForAll => Formula::ForAll {
                bound: scope().bound.clone(),
                locals: scope().locals.clone(),
                guard: (children.len() > 2).then(|| inner(2)).transpose()?,
                body: inner(0)?,
            },
            Action::Not => Formula::Not(scope().locals.clone(), inner(0)?),
            Action::And => Formula::And(self.operands(phrase)?),
            Action::Or => Formula::Or(self.operands(phrase)?),
            _ => return Err(Mistake::new(phrase.place, "this is no formula")),
        })
    }

    /// The formula, and what the unit's indices imply.
    pub fn tied(&self, phrase: &Phrase) -> Built<Formula> {
        Ok(self.guard(Some(phrase))?.unwrap_or(Formula::And(Vec::new())))
    }

    /// The same where there may be no formula.
    pub fn guard(&self, phrase: Option<&Phrase>) -> Built<Option<Formula>> {
        let mut all =
            phrase.into_iter().chain(&self.ties).map(|it| self.formula(it)).collect::<Built<Vec<_>>>()?;
        Ok(if all.len() > 1 { Some(Formula::And(all)) } else { all.pop() })
    }

    /// The class after `is`, which the term before it must be able to have.
    fn tested_class(&self, phrase: &Phrase) -> Built<Class> {
        let grammar = &self.notation.grammar;
        let class = self
            .class(&phrase.children[1])
            .ok_or_else(|| Mistake::new(phrase.place, "`is` needs a metavariable"))?;
        let overlaps = |own: Class| {
            let numeric = |sort: &SortId| matches!(grammar.sort(*sort).kind, SortKind::Int | SortKind::Nat);
            let (left, right) = (grammar.included(own.sort), grammar.included(class.sort));
            left.iter().any(|it| right.contains(it))
                || (left.iter().any(numeric) && right.iter().any(numeric))
        };
        match self.class(&phrase.children[0]) {
            Some(own) if !overlaps(own) => {
                let message =
                    format!("no `{}` is a `{}`", grammar.class_name(own), grammar.class_name(class));
                Err(Mistake::new(phrase.place, message))
            }
            _ => Ok(class),
        }
    }
}
