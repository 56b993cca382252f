//! Applying a body: making its unknowns, matching its head, and building its goals.

use super::{Item, Items, Solver};
use crate::code::{Body, Filter, Goal, Pat, PremiseId};
use crate::heap::{Head, Tm};

impl Solver {
    /// A pattern, with the unknowns of the frame at `base`.
    #[inline(always)]
    pub fn build(&mut self, pat: &Pat, base: u32) -> Tm {
        match *pat {
            Pat::Slot(slot) | Pat::First(slot) => self.heap.walk(Tm::unknown(base + slot)),
            Pat::Global(global) => self.heap.walk(Tm::unknown(global)),
            Pat::Const(term) => term,
            Pat::Node(head, ref kids) => self.build_node(head, kids, base),
        }
    }

    /// Lends the terms of some patterns.
    #[inline(always)]
    pub(super) fn with_built<R>(
        &mut self,
        pats: &[Pat],
        base: u32,
        then: impl FnOnce(&mut Self, &mut [Tm]) -> R,
    ) -> R {
        let (mut few, mut many) = ([Tm::NONE; 8], Vec::new());
        let built = few.get_mut(..pats.len()).unwrap_or_else(|| {
            many.resize(pats.len(), Tm::NONE);
            &mut many
        });
        for (term, pat) in built.iter_mut().zip(pats) {
            *term = self.build(pat, base);
        }
        then(self, built)
    }

    fn build_node(&mut self, head: Head, kids: &[Pat], base: u32) -> Tm {
        self.with_built(kids, base, |solver, kids| match head {
            Head::Tuple => solver.heap.make_open(head, kids),
            _ => solver.heap.make(head, kids),
        })
    }

    #[inline(always)]
    pub(super) fn fits(&mut self, pat: &Pat, base: u32, term: Tm) -> bool {
        let term = self.heap.walk(term);
        match *pat {
            Pat::First(slot) => self.heap.define(Tm::unknown(base + slot), term),
            _ => self.fits_closely(pat, base, term),
        }
    }

    fn fits_closely(&mut self, pat: &Pat, base: u32, term: Tm) -> bool {
        if let (&Pat::Node(head, ref kids), false) = (pat, term.is_unknown()) {
            if self.heap.head(term) != head || self.heap.kids(term).len() != kids.len() {
                return false;
            }
            if self.opens_as_it_is(kids, term) {
                return kids
                    .iter()
                    .enumerate()
                    .all(|(at, kid)| self.fits(kid, base, self.heap.kids(term)[at]));
            }
        }
        let built = self.build(pat, base);
        self.heap.unify(built, term)
    }

    /// Whether the term binds nothing, or only names that the pattern leaves open and that clash with none.
    #[inline]
    fn opens_as_it_is(&mut self, kids: &[Pat], term: Tm) -> bool {
        let [binding] = self.heap.bindings(term) else { return self.heap.bindings(term).is_empty() };
        let name = self.heap.walk(self.heap.kids(term)[binding.names]);
        let clear = matches!(kids[binding.names], Pat::First(_))
            && self.heap.atom_sort(name).is_some()
            && !self.heap.clashes(name);
        if clear {
            self.heap.take_name(name);
        }
        clear
    }

    /// A quick look that is `false` only if the body's head cannot match.
    #[inline]
    pub fn may_enter(&self, body: &Body, args: &[Tm]) -> bool {
        body.filters.iter().all(|&(at, filter)| self.passes_filter(filter, args[at]))
    }

    /// The same, for one argument.
    pub(super) fn may_take(&self, body: &Body, at: usize, arg: Tm) -> bool {
        body.filters.iter().all(|it| it.0 != at || self.passes_filter(it.1, arg))
    }

    #[inline(always)]
    fn passes_filter(&self, filter: Filter, arg: Tm) -> bool {
        match filter {
            Filter::Head(Head::Node(production)) if arg.is_unknown() => {
                let signature = self.heap.signature;
                signature.heads(self.heap.kind(arg)) & signature.forms[production as usize].head != 0
            }
            _ if arg.is_unknown() => true,
            Filter::Head(head) => self.heap.head(arg) == head,
            Filter::Heads(heads) => self.heap.heads(arg) & heads != 0,
        }
    }

    /// A closer look, which is `false` only if the body cannot apply.
    #[inline]
    pub fn may_apply(&mut self, body: &Body, args: &[Tm]) -> bool {
        self.may_enter(body, args)
            && body
                .screen
                .heads
                .iter()
                .all(|(path, head)| self.may_start(args[usize::from(path[0])], &path[1..], *head))
            && body.screen.split.as_ref().is_none_or(|it| self.may_split(it, args))
    }

    /// The part at the end of a path, or the unknown on the way there.
    #[inline]
    pub(super) fn follow(&self, term: Tm, path: &[u8]) -> Option<Tm> {
        let mut term = self.heap.walk(term);
        for &child in path {
            if term.is_unknown() {
                break;
            }
            term = self.heap.walk(*self.heap.kids(term).get(usize::from(child))?);
        }
        Some(term)
    }

    #[inline]
    pub(super) fn may_start(&self, term: Tm, path: &[u8], head: Head) -> bool {
        self.follow(term, path).is_some_and(|it| it.is_unknown() || self.heap.head(it) == head)
    }

    /// Makes a frame for the body, and matches its head. After a failure, back up to a mark.
    #[inline]
    pub fn enter(&mut self, body: &Body, args: &[Tm]) -> Option<u32> {
        let walks = self.heap.take_cost();
        self.work += 1 + walks;
        self.charge(walks);
        let base = self.heap.frame(&body.cells);
        let fits = body.head.iter().zip(args).all(|(pat, &arg)| self.fits(pat, base, arg));
        if !fits {
            self.failed(PremiseId::NONE);
        }
        fits.then_some(base)
    }

    /// Adds the goals of the frame at `base`. Those of no premise count as `within`.
    #[inline]
    pub fn spawn(&mut self, goals: &[Goal], base: u32, within: PremiseId, out: &mut Items) {
        for goal in goals {
            let premise = if within == PremiseId::NONE { goal.premise } else { within };
            let goal =
                self.with_built(&goal.args, base, |it, args| it.heap.make_open(Head::Goal(goal.op), args));
            out.push(Item { goal, premise });
        }
    }

    /// The goals of the frame at `base`.
    #[inline]
    pub fn items(&mut self, goals: &[Goal], base: u32) -> Items {
        let mut items = Items::new();
        self.spawn(goals, base, PremiseId::NONE, &mut items);
        items
    }
}
