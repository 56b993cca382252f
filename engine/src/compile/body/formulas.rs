//! The goals of a formula.

use soundstep_notation::grammar::SortId;
use soundstep_notation::model::{Combination, Element, Expr, Formula, MetaId, Sought};

use super::{Builder, slots};
use crate::code::{Op, Pat, RelationId};
use crate::heap::Kind;

impl Builder<'_> {
    fn test<'e>(&mut self, op: Op, args: impl IntoIterator<Item = &'e Expr>) {
        let args = self.exprs(args);
        self.goal(op, args);
    }

    /// What `∈` looks in. A set literal is left as its list, whose members need not be known yet.
    fn collection(&mut self, collection: &Expr) -> Pat {
        match collection {
            Expr::Set(members) => self.list(members, Self::expr),
            Expr::Domain(map) => self.expr(map),
            _ => self.expr(collection),
        }
    }

    fn not(&mut self, locals: &[MetaId], inside: impl FnOnce(&mut Self)) {
        self.enter(locals, &[]);
        inside(self);
        self.check_locals(locals);
        let (body, shared) = self.leave(Vec::new(), None);
        self.goal(Op::Not(body), shared);
    }

    pub fn formula(&mut self, formula: &Formula) {
        match formula {
            Formula::Judgment(judgment, args) => {
                let relation = RelationId(judgment.0);
                self.test(
                    Op::Call(self.redirect.iter().find(|it| it.0 == relation).map_or(relation, |it| it.1)),
                    args,
                );
            }
            Formula::Equal(left, right) => {
                match generalisation(left, right).or_else(|| generalisation(right, left)) {
                    Some((sort, list, wanted, unwanted)) => {
                        let mut args = vec![self.list(list, Self::expr)];
                        args.extend(self.exprs(wanted.iter().chain(&unwanted).copied()));
                        self.goal(Op::Generalise(sort, wanted.len()), args);
                    }
                    None => {
                        let at = self.level().goals.len();
                        self.test(Op::Unify, [left, right]);
                        // The operations on each side then see what the other side gives.
                        self.level().goals[at..].rotate_right(1);
                    }
                }
            }
            Formula::Unequal(left, right) => self.test(Op::Differ, [left, right]),
            Formula::Compare(comparison, left, right) => self.test(Op::Compare(*comparison), [left, right]),
            Formula::Is(term, class) => {
                let args = vec![self.expr(term), Pat::Slot(self.slot(Kind::of(class.sort)))];
                if let Some(subset) = class.subset {
                    self.goal(Op::Is(subset, 0), args[..1].to_vec());
                }
                self.goal(Op::Unify, args);
            }
            Formula::In(Sought::Entry(key, value), map) => self.test(Op::Lookup, [map, key, value]),
            Formula::In(Sought::Member(member), collection) | Formula::NotIn(member, collection) => {
                let args = vec![self.expr(member), self.collection(collection)];
                self.goal(if matches!(formula, Formula::In(..)) { Op::Member } else { Op::Absent }, args);
            }
            Formula::Within(part, whole) => self.test(Op::Within, [part, whole]),
            Formula::Distinct(elements) => {
                let list = self.list(elements, Self::expr);
                self.goal(Op::Distinct, vec![list]);
            }
            Formula::Repeat(formula, over) => {
                let head = self.enter(&[], over);
                self.formula(formula);
                let (body, shared) = self.leave(head, None);
                let args = over.iter().map(|&it| self.meta(it)).chain(shared).collect();
                self.goal(Op::Each(body, over.len()), args);
            }
            Formula::ForEach { locals, sought, collection, body } => {
                let mut args = vec![self.collection(collection)];
                self.enter(locals, &[]);
                let head = match sought {
                    Sought::Member(member) => self.exprs([member]),
                    Sought::Entry(key, value) => self.exprs([key, value]),
                };
                let mut matched = Vec::new();
                head.iter()
                    .chain(self.level().goals.iter().flat_map(|it| &it.args))
                    .for_each(|it| slots(it, &mut matched));
                let (before, after): (Vec<_>, Vec<_>) =
                    locals.iter().partition(|it| matched.contains(&self.level().slots[it]));
                self.check_locals(&before);
                self.end_guard();
                self.formula(body);
                self.check_locals(&after);
                let (body, shared) = self.leave(head, None);
                args.extend(shared);
                self.goal(Op::ForEach(body, matches!(sought, Sought::Entry(..))), args);
            }
            Formula::ForAll { bound, locals, guard, body } => self.not(bound, |outer| {
                guard.iter().for_each(|guard| outer.formula(guard));
                outer.not(locals, |inner| inner.formula(body));
            }),
            Formula::Not(locals, formula) => self.not(locals, |inside| inside.formula(formula)),
            Formula::And(formulas) => formulas.iter().for_each(|it| self.formula(it)),
            Formula::Or(formulas) => self.or(formulas),
        }
    }

    fn or(&mut self, formulas: &[Formula]) {
        let (mut branches, mut args) = (Vec::new(), Vec::new());
        for formula in formulas {
            self.enter(&[], &[]);
            self.formula(formula);
            let (body, shared) = self.leave(Vec::new(), None);
            branches.push((body, shared.len()));
            args.extend(shared);
        }
        self.goal(Op::Or(branches.into()), args);
    }
}

type Generalisation<'e> = (SortId, &'e [Element<Expr>], Vec<&'e Expr>, Vec<&'e Expr>);

/// Recognises `{α...} = free(a) - free(b) - ...`.
fn generalisation<'e>(listed: &'e Expr, mut names: &'e Expr) -> Option<Generalisation<'e>> {
    fn terms<'e>(expr: &'e Expr, sort: &mut Option<SortId>, found: &mut Vec<&'e Expr>) -> Option<()> {
        match expr {
            Expr::Free(its, term) if *sort.get_or_insert(*its) == *its => found.push(term),
            Expr::Combine(Combination::Union, left, right) => {
                [left, right].into_iter().try_for_each(|it| terms(it, sort, found))?
            }
            _ => return None,
        }
        Some(())
    }
    let Expr::Set(list) = listed else { return None };
    let [Element::Repeat(Expr::Meta(_), _)] = &list[..] else { return None };
    let (mut sort, mut wanted, mut unwanted) = (None, Vec::new(), Vec::new());
    while let Expr::Combine(Combination::Difference, left, right) = names {
        terms(right, &mut sort, &mut unwanted)?;
        names = left;
    }
    terms(names, &mut sort, &mut wanted)?;
    Some((sort?, list, wanted, unwanted))
}
