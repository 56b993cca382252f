//! Smaller cases. An edit seldom leaves a case well typed by itself, so most are offered again with the types
//! in the case, or the values that follow from it, derived anew.

use arbitrary::Unstructured;
use soundstep_engine::code::Code;
use soundstep_engine::defined::{Case, with_solver};
use soundstep_engine::heap::{Head, Heap, Kind, Tm, Tms, deeper};
use soundstep_engine::solve::Solver;
use soundstep_notation::grammar::SortKind;

use super::cases::{CEILING, Maker};
use super::edits::{Part, child_kind, fits, parts, replace};
use super::plan::Plan;
use super::ranks::{Rank, kinds, ranks};
use super::style::Style;

/// How many of a part's own parts are tried in its place.
const HOISTS: usize = 12;

/// A change to one part, which is given by its position.
#[derive(Debug, Clone, Copy)]
enum Edit {
    /// Put this other part there.
    Hoist(usize),
    /// Put the least term that the rules allow there. The number varies the choice.
    Least(u8),
    /// Put this production there, which has no children.
    Constant(u32),
    /// Put the part of this position wherever the same term stands.
    Everywhere(usize),
    /// Take out this element or entry.
    Remove(usize),
    /// Take out this element, and the one at the second position from other lists that may go with it.
    RemoveAlike(usize, usize, bool),
    /// Take out this element, and put the part at the second position for the name that it declares.
    Undeclare(usize, usize),
    /// Put the scope of the binder at the first position there, with the second part for its name.
    Inline(usize, usize),
    /// Lower a number.
    Halve,
}

/// What is derived anew after an edit.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Repair {
    /// The inputs of a claim above this rank.
    above: Rank,
    /// The types and other side terms inside main terms.
    annotations: bool,
}

pub(super) struct Candidates<'a> {
    case: &'a Case,
    code: &'static Code,
    plan: &'a Plan,
    ranks: Vec<Rank>,
    todo: std::vec::IntoIter<(usize, usize, Edit, Repair)>,
}

/// What makes one case simpler than another: its nodes, and then its names and numbers.
fn cost(heap: &Heap, terms: &[Tm]) -> (u64, u64) {
    let (mut pending, mut names, mut cost) = (terms.to_vec(), Vec::new(), (0, 0));
    while let Some(term) = pending.pop() {
        cost.0 += 1;
        cost.1 += match heap.head(term) {
            Head::Small(number) => 2 * u64::from(number.unsigned_abs()) + u64::from(number < 0),
            Head::Big(_) => 1 << 40,
            Head::Name(_) | Head::Address(..) if !names.contains(&term) => {
                names.push(term);
                3
            }
            Head::Name(_) | Head::Address(..) => 1,
            _ => 0,
        };
        pending.extend_from_slice(heap.kids(term));
    }
    cost
}

impl<'a> Candidates<'a> {
    pub fn new(case: &'a Case, code: &'static Code, plan: &'a Plan) -> Self {
        let mut candidates = Self { case, code, plan, ranks: Vec::new(), todo: Vec::new().into_iter() };
        candidates.ranks = ranks(code, plan, candidates.claim());
        if candidates.ranks.len() == case.terms.len() {
            candidates.todo = with_solver(code, |solver| candidates.list(solver)).into_iter();
        }
        candidates
    }

    fn claim(&self) -> Option<usize> {
        self.code
            .model
            .claims
            .iter()
            .position(|it| self.case.claim.is_some_and(|claim| claim.name == it.name))
    }

    /// Resets the solver, and gives the case's terms with their kinds.
    fn load(&self, solver: &mut Solver) -> (Tms, Vec<Kind>) {
        solver.reset();

        let kinds = kinds(self.code, self.claim());
        (self.case.terms.iter().map(|it| solver.heap.import(it)).collect(), kinds)
    }

    fn list(&self, solver: &mut Solver) -> Vec<(usize, usize, Edit, Repair)> {
        let (terms, kinds) = self.load(solver);
        let heap = &mut solver.heap;
        let mut all = Vec::new();
        for input in (0..terms.len()).filter(|&it| self.ranks[it] < Rank::Computed) {
            let parts = parts(heap, terms[input], kinds[input]);
            let annotated = parts.iter().any(|it| self.is_annotation(heap, &parts, it));
            let mut repairs = vec![Repair { above: Rank::Given, annotations: false }];
            let lower = [(Rank::Read, Rank::Given), (Rank::Subject, Rank::Read)]
                .into_iter()
                .filter(|it| it.0 >= self.ranks[input] && self.ranks.contains(&it.1));
            repairs.extend(lower.map(|(above, _)| Repair { above, annotations: false }));
            repairs
                .extend(repairs.last().filter(|_| annotated).map(|&it| Repair { annotations: true, ..it }));
            for at in 0..parts.len() {
                for edit in self.edits(heap, &parts, at) {
                    let gain = heap.size(parts[at].term).saturating_sub(if let Edit::Hoist(to) = edit {
                        heap.size(parts[to].term)
                    } else {
                        1
                    });
                    let gain = if let Edit::Remove(child)
                    | Edit::Undeclare(child, _)
                    | Edit::RemoveAlike(child, ..) = edit
                    {
                        heap.size(heap.kids(parts[at].term)[child]) + 1
                    } else {
                        gain
                    };
                    all.extend(repairs.iter().map(|&repair| (gain, (input, at, edit, repair))));
                }
            }
        }
        all.sort_by_key(|it| std::cmp::Reverse(it.0));
        all.into_iter().map(|it| it.1).collect()
    }

    fn is_annotation(&self, heap: &Heap, parts: &[Part], part: &Part) -> bool {
        let phrase = matches!(heap.signature.shape(part.kind), Some(SortKind::Terms { .. }));
        phrase
            && !self.plan.is_main(heap, part.kind)
            && part.parent.is_some_and(|it| self.plan.is_main(heap, parts[it.0].kind))
    }

    fn edits(&self, heap: &mut Heap, parts: &[Part], at: usize) -> Vec<Edit> {
        let (part, mut edits) = (parts[at], Vec::new());
        let inner = at + 1..part.end;
        let first = parts.iter().position(|it| it.term == part.term) == Some(at);
        let mut seen = vec![part.term];
        let mut novel = |term: Tm| {
            !seen.contains(&term) && {
                seen.push(term);
                true
            }
        };
        match heap.head(part.term) {
            Head::List | Head::Map | Head::Set => {
                let count = heap.kids(part.term).len();
                for child in (0..count).step_by(heap.stride(part.term)) {
                    edits.push(Edit::Remove(child));
                    if heap.head(part.term) == Head::List {
                        edits.extend((child..child + 3).flat_map(|other| {
                            [true, false].map(|near| Edit::RemoveAlike(child, other, near))
                        }));
                        let Some(name) = declared(heap, heap.kids(part.term)[child]) else { continue };
                        let mut others: Vec<usize> = (0..parts.len())
                            .filter(|&it| {
                                parts[it].term != name
                                    && heap.atom_sort(parts[it].term) == heap.atom_sort(name)
                            })
                            .collect();
                        others.sort_by_key(|&it| parts[it].term);
                        others.dedup_by_key(|it| parts[*it].term);
                        edits.extend(others.into_iter().take(4).map(|it| Edit::Undeclare(child, it)));
                    }
                }
            }
            Head::Small(0) => {}
            Head::Small(_) | Head::Big(_) => edits.extend([Edit::Least(0), Edit::Halve]),
            Head::Name(_) | Head::Address(..) => {
                let others = (0..parts.len()).filter(|&it| {
                    heap.atom_sort(parts[it].term) == heap.atom_sort(part.term) && novel(parts[it].term)
                });
                edits.extend(others.take(4).flat_map(|it| {
                    [Edit::Hoist(it)].into_iter().chain(first.then_some(Edit::Everywhere(it)))
                }));
                edits.extend(self.plan.is_main(heap, part.kind).then_some(Edit::Least(0)));
            }
            _ if heap.kids(part.term).is_empty() => {}
            _ => {
                edits.extend([0, 1, 2].map(Edit::Least));
                let mut inside: Vec<usize> = inner
                    .clone()
                    .filter(|&it| fits(heap, &parts[it], &part) && novel(parts[it].term))
                    .collect();
                // The largest keep most of what went wrong, and the smallest gain most.
                if inside.len() > HOISTS && at > 0 {
                    inside.sort_by_key(|&it| heap.size(parts[it].term));
                    inside.drain(HOISTS / 3..inside.len() - 2 * HOISTS / 3);
                }
                let again = first && parts[at + 1..].iter().any(|it| it.term == part.term);
                edits.extend(inside.iter().flat_map(|&it| {
                    [Edit::Hoist(it)].into_iter().chain(again.then_some(Edit::Everywhere(it)))
                }));
                let child_of = |parent: usize| {
                    inner.clone().filter(move |&it| parts[it].parent.is_some_and(|own| own.0 == parent))
                };
                for binder in [at]
                    .into_iter()
                    .chain(child_of(at))
                    .filter(|&it| !heap.bindings(parts[it].term).is_empty())
                {
                    edits.extend(
                        child_of(at)
                            .filter(|&it| it != binder && self.plan.is_main(heap, parts[it].kind))
                            .map(|it| Edit::Inline(binder, it)),
                    );
                }
            }
        }
        if part.kind.depth == 0 && (!heap.kids(part.term).is_empty() || heap.atom_sort(part.term).is_some()) {
            let (forms, heads) = (heap.signature.forms.iter().zip(0..), heap.signature.heads(part.kind));
            let constants = forms.filter(|it| it.0.slots.is_empty() && it.0.head & heads != 0);
            edits.extend(constants.take(4).map(|it| Edit::Constant(it.1)));
        }
        // What a whole program holds may be reached only by moving it up from inside a declaration.
        if part.parent.is_some_and(|it| it.0 == 0)
            && self.plan.is_main(heap, part.kind)
            && part.kind.depth == 0
        {
            let outside = (1..at).filter(|&it| {
                fits(heap, &parts[it], &part) && heap.size(parts[it].term) < heap.size(part.term)
            });
            edits.extend(outside.take(4 * HOISTS).map(Edit::Hoist));
        }
        edits
    }

    fn edited(&self, heap: &mut Heap, parts: &[Part], at: usize, edit: Edit) -> Option<Tm> {
        let (part, whole) = (parts[at], parts[0].term);
        let without = |heap: &mut Heap, term: Tm, child: usize| {
            heap.filter(term, |heap, at, _| at * heap.stride(term) != child)
        };
        let new = match edit {
            Edit::Hoist(other) => parts[other].term,
            Edit::Least(_) => heap.fresh(part.kind),
            Edit::Constant(production) => heap.make(Head::Node(production), &[]),
            Edit::Halve => heap.integer(
                heap.small(part.term).map_or(1, |it| if it.abs() > 8 { it / 2 } else { it - it.signum() }),
            ),
            Edit::Remove(child) => without(heap, part.term, child),
            Edit::Everywhere(other) => {
                return Some(rewrite(heap, whole, &mut |_, it| {
                    if it == part.term { parts[other].term } else { it }
                }));
            }
            Edit::Undeclare(child, other) => {
                let (name, rest) =
                    (declared(heap, heap.kids(part.term)[child])?, without(heap, part.term, child));
                let whole = replace(heap, parts, at, rest);
                return Some(rewrite(heap, whole, &mut |_, it| {
                    if it == name { parts[other].term } else { it }
                }));
            }
            Edit::RemoveAlike(child, other, near) => {
                let owner = parts[part.parent?.0].term;
                let names: Tms =
                    heap.kids(owner).iter().copied().filter(|&it| heap.atom_sort(it).is_some()).collect();
                let (length, mut changed) = (heap.kids(part.term).len() + other - child, false);
                let rest = without(heap, part.term, child);
                let whole = replace(heap, parts, at, rest);
                let whole = rewrite(heap, whole, &mut |heap, node| {
                    let kids = heap.parts(node);
                    let list = kids.iter().position(|&it| {
                        heap.head(it) == Head::List
                            && heap.kids(it).len() > other
                            && (near || heap.kids(it).len() >= length)
                    });
                    let related = matches!(heap.head(node), Head::Node(_))
                        && heap.head(node) != heap.head(owner)
                        && (!near || kids.iter().any(|it| names.contains(it)));
                    let Some(list) = list.filter(|&it| {
                        related
                            && self
                                .plan
                                .is_main(heap, child_kind(heap, node, Kind::ANY, it).unwrap_or(Kind::ANY))
                    }) else {
                        return node;
                    };
                    changed = true;
                    let rest = without(heap, kids[list], other);
                    heap.with_child(node, list, rest)
                });
                return changed.then_some(whole);
            }
            Edit::Inline(binder, value) => {
                let (binder, value) = (parts[binder].term, parts[value].term);
                let binding = heap.bindings(binder).first()?;
                let pairs: Vec<_> =
                    heap.bound_names(binder, binding).into_iter().map(|it| (it, value)).collect();
                Some(heap.substitute(heap.kids(binder)[binding.scope], &pairs))
                    .filter(|&it| heap.admit(part.kind, it))?
            }
        };
        Some(replace(heap, parts, at, new))
    }

    /// The term with an unknown for each annotation.
    fn blanked(&self, heap: &mut Heap, term: Tm, kind: Kind) -> Tm {
        if term.is_unknown() || heap.kids(term).is_empty() {
            return term;
        }
        let mut kids = heap.parts(term);
        for (at, kid) in kids.iter_mut().enumerate() {
            match child_kind(heap, term, kind, at) {
                Some(inner) if self.plan.is_main(heap, inner) => {
                    *kid = deeper(|| self.blanked(heap, *kid, inner))
                }
                Some(inner)
                    if self.plan.is_main(heap, kind)
                        && matches!(heap.signature.shape(inner), Some(SortKind::Terms { .. })) =>
                {
                    *kid = heap.fresh(inner)
                }
                _ => {}
            }
        }
        heap.make(heap.head(term), &kids)
    }

    fn make(
        &self,
        solver: &mut Solver,
        (input, at, edit, repair): (usize, usize, Edit, Repair),
    ) -> Option<Case> {
        let (old, kinds) = self.load(solver);
        let parts = parts(&solver.heap, old[input], kinds[input]);
        let mut new = old.clone();
        new[input] = self.edited(&mut solver.heap, &parts, at, edit)?;
        if let (Edit::Remove(child), Head::Map) = (edit, solver.heap.head(parts[at].term)) {
            // Maps with the same keys, such as a store and its typing, lose the key together.
            let key = solver.heap.kids(parts[at].term)[child];
            for term in new.iter_mut().filter(|it| solver.heap.head(**it) == Head::Map).collect::<Vec<_>>() {
                *term = solver.heap.filter(*term, |_, _, it| it != key);
            }
        }
        if repair.annotations {
            new[input] = self.blanked(&mut solver.heap, new[input], kinds[input]);
        }
        let variant = if let Edit::Least(variant) = edit { variant } else { 0 };
        let bytes = super::learn::stream(variant.into(), if variant == 0 { 0 } else { 256 });
        let choices = &mut Unstructured::new(&bytes);
        let mut maker = Maker::new(solver, self.plan, choices);
        // A case that was read from a file may be far larger than any that is generated.
        (maker.solver.effort, maker.solver.ceiling) = (CEILING, u64::MAX);
        let new = match self.claim() {
            Some(claim) => {
                let given: Vec<_> = new
                    .iter()
                    .zip(&self.ranks)
                    .map(|(&term, &rank)| (rank <= repair.above).then_some(term))
                    .collect();
                maker.instance(claim, &given, Style::least()).ok()?
            }
            None if new[0].is_ground() => new,
            None => Tms::from_slice(&[maker.program(new[0], Style::least()).ok()?]),
        };
        let heap = &solver.heap;
        (cost(heap, &new) < cost(heap, &old))
            .then(|| Case::new(self.case.claim, new.iter().map(|&it| heap.export(it)).collect(), self.code))
    }
}

/// The name that an element of a list declares: its first.
fn declared(heap: &Heap, element: Tm) -> Option<Tm> {
    heap.kids(element).iter().copied().find(|&it| heap.atom_sort(it).is_some())
}

/// Applies a change to each part of a ground term, from the leaves up.
fn rewrite(heap: &mut Heap, term: Tm, change: &mut dyn FnMut(&mut Heap, Tm) -> Tm) -> Tm {
    let mut kids = heap.parts(term);
    if matches!(heap.head(term), Head::Node(_) | Head::List) {
        kids.iter_mut().for_each(|kid| *kid = deeper(|| rewrite(heap, *kid, change)));
    }
    let term = heap.make(heap.head(term), &kids);
    change(heap, term)
}

impl Iterator for Candidates<'_> {
    type Item = Case;

    fn next(&mut self) -> Option<Case> {
        self.nth(0)
    }

    /// An edit that gives nothing smaller gives an empty case, which is rejected at once. That keeps the
    /// numbering, so that edits can be skipped without being made.
    fn nth(&mut self, skipped: usize) -> Option<Case> {
        let todo = self.todo.nth(skipped)?;
        Some(
            with_solver(self.code, |solver| self.make(solver, todo))
                .unwrap_or_else(|| Case::new(None, Vec::new(), self.code)),
        )
    }
}
