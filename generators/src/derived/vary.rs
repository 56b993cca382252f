//! Random changes to a case.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use soundstep_engine::heap::{Head, Kind, Tm, Tms};
use soundstep_harness::Draw;
use soundstep_notation::Term;
use soundstep_notation::grammar::SortKind;

use super::cases::Maker;
use super::derive::Deriver;
use super::edits::{Part, fits, parts, replace};
use super::learn::merit;
use super::ranks::kinds;
use super::style::{Numbers, Style};

/// A way to change one part.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    /// Put a small term of the grammar there.
    Redraw,
    /// Put some other part there, of this case or another.
    Splice,
    /// Put a new node around it.
    Wrap,
    /// Put around it what is around some such part of another case.
    Graft,
    /// Give it another production with the same children.
    Relabel,
    /// Keep only one of its own parts, or take out an element.
    Prune,
    /// Add an element.
    Extend,
    /// Have the rules make it anew.
    Regrow,
    /// Put a new node around it, and have the rules make the rest of that.
    Embed,
}

impl Change {
    pub const ALL: [Self; 9] = [
        Self::Redraw,
        Self::Splice,
        Self::Wrap,
        Self::Relabel,
        Self::Prune,
        Self::Extend,
        Self::Regrow,
        Self::Embed,
        Self::Graft,
    ];
}

/// How often each production has been put into a case, and how often the rules then accepted that.
#[derive(Debug, Default)]
pub(super) struct Odds {
    counts: FxHashMap<u32, (u32, u32)>,
    last: Option<u32>,
}

impl Odds {
    /// One that is seldom accepted is offered more often, since a refusal costs little.
    fn weight(&self, production: u32) -> u32 {
        let (offered, accepted) = self.counts.get(&production).copied().unwrap_or_default();
        (8 * (offered + 4) / (accepted + 4)).min(if accepted == 0 { 24 } else { 128 })
    }

    fn offer(&mut self, production: u32) {
        self.last = Some(production);
    }

    /// Records what became of the last case.
    pub fn settle(&mut self, accepted: bool) {
        if let Some(production) = self.last.take() {
            let counts = self.counts.entry(production).or_default();
            *counts = (counts.0 + 1, counts.1 + u32::from(accepted));
        }
    }
}

impl Maker<'_, '_> {
    /// The term with one part changed, perhaps to an unknown. `spare` are the parts of some other case.
    pub fn vary(
        &mut self,
        term: Tm,
        kind: Kind,
        change: Change,
        spare: &[Part],
        odds: &mut Odds,
    ) -> Option<Tm> {
        let parts = parts(&self.solver.heap, term, kind);
        let at = self.place(&parts, change)?;
        let part = parts[at];
        let new = match change {
            Change::Redraw => {
                let size = [1, 1, 2, 2, 3, 4][self.input.below(6)];
                self.draw(&parts, at, part.kind, size)?
            }
            Change::Splice => {
                let from = if spare.is_empty() || self.input.chance(40) { &parts } else { spare };
                self.borrow(from, &part)?
            }
            Change::Wrap | Change::Embed => self.wrap(&parts, at, change == Change::Embed, spare, odds)?,
            Change::Graft => self.graft(&part, spare)?,
            Change::Relabel => self.relabel(&part)?,
            Change::Prune if self.is_collection(part.term) => {
                let heap = &mut self.solver.heap;
                let gone = self.input.below(heap.kids(part.term).len() / heap.stride(part.term));
                heap.filter(part.term, |_, at, _| at != gone)
            }
            Change::Prune => self.borrow(&parts[at + 1..part.end], &part)?,
            Change::Extend => self.extend(&parts, at, spare)?,
            Change::Regrow => self.solver.heap.fresh(part.kind),
        };
        (new != part.term).then(|| replace(&mut self.solver.heap, &parts, at, new))
    }

    /// A program after some changes, each of which leaves it accepted and about as lively.
    pub fn grow(&mut self, program: &Term, donor: &Term) -> Tm {
        let (code, heap) = (self.solver.code, &mut self.solver.heap);
        let (mut program, donor, kind) = (heap.import(program), heap.import(donor), kinds(code, None)[0]);
        let (spare, mut odds, mut least) = (parts(heap, donor, kind), Odds::default(), 0);
        for _ in 0..self.input.between(2, 16) {
            let changes = [Change::Wrap, Change::Wrap, Change::Graft, Change::Splice, Change::Redraw];
            let (change, mark) = (changes[self.input.below(changes.len())], self.solver.heap.mark());
            let new = self.vary(program, kind, change, &spare, &mut odds);
            if let Some((new, machine)) = new.zip(code.machine.as_ref())
                && self.solver.start(machine, new, true).is_ok()
                && let merit = merit(self.solver, new).min(8)
                && merit >= least
            {
                (program, least) = (new, merit);
            }
            self.solver.heap.undo(&mark);
        }
        program
    }

    fn is_collection(&self, term: Tm) -> bool {
        matches!(self.solver.heap.head(term), Head::List | Head::Map | Head::Set)
    }

    fn place(&mut self, parts: &[Part], change: Change) -> Option<usize> {
        let heap = &self.solver.heap;
        let weight = |part: &Part| {
            let (main, leaf) = (self.plan.is_main(heap, part.kind), heap.size(part.term) <= 2);
            let phrase = matches!(heap.signature.shape(part.kind), Some(SortKind::Terms { .. }));
            match change {
                Change::Extend => u32::from(heap.head(part.term) == Head::List),
                Change::Prune => u32::from(!heap.kids(part.term).is_empty()),
                Change::Relabel => u32::from(matches!(heap.head(part.term), Head::Node(_))),
                Change::Wrap | Change::Embed | Change::Graft if !phrase => 0,
                // A leaf can go without the loss of what made the case worth keeping.
                Change::Redraw | Change::Splice | Change::Regrow if main && leaf => 12,
                Change::Wrap | Change::Embed | Change::Graft if main => 8,
                _ if main => 3,
                _ => 2,
            }
        };
        let options: SmallVec<[_; 64]> = parts.iter().map(weight).enumerate().collect();
        self.input.weighted(&options)
    }

    /// A term of the grammar that may use the names which are bound around a part.
    fn draw(&mut self, parts: &[Part], mut at: usize, kind: Kind, size: i32) -> Option<Tm> {
        let style = Style {
            numbers: [Numbers::Small, Numbers::Bits][self.input.below(2)],
            ..Style::draw(self.input, size as usize)
        };
        let mut deriver = Deriver::new(self.solver, self.plan, self.input, style);
        deriver.root = parts[0].term;
        while let Some((parent, child)) = parts[at].parent {
            let (heap, node) = (&mut deriver.solver.heap, parts[parent].term);
            for binding in heap.bindings(node).iter().filter(|it| it.scope == child) {
                deriver.binders.extend(heap.bound_names(node, binding));
            }
            at = parent;
        }
        deriver.of_kind(kind, size)
    }

    /// One of these parts that could stand at the place, and mostly a small one.
    fn borrow(&mut self, from: &[Part], place: &Part) -> Option<Tm> {
        let heap = &mut self.solver.heap;
        let mut options = SmallVec::<[_; 32]>::new();
        for part in from {
            if part.term != place.term && fits(heap, part, place) {
                options.push((part.term, 1 + 24 / (2 + heap.size(part.term))));
            }
        }
        self.input.weighted(&options)
    }

    /// The productions that may stand where this kind may.
    pub fn productions(&self, kind: Kind) -> impl Iterator<Item = u32> + use<> {
        let signature = self.solver.heap.signature;
        let heads = if kind.depth == 0 { signature.heads(kind) } else { 0 };
        let listed = signature.grammar.sorts.iter().flat_map(|it| match &it.kind {
            SortKind::Terms { productions, .. } => &productions[..],
            _ => &[],
        });
        listed.map(|it| it.0).filter(move |&it| signature.forms[it as usize].head & heads != 0)
    }

    fn wrap(
        &mut self,
        parts: &[Part],
        at: usize,
        derived: bool,
        spare: &[Part],
        odds: &mut Odds,
    ) -> Option<Tm> {
        let (part, signature) = (parts[at], self.solver.heap.signature);
        let own = self.solver.heap.heads(part.term);
        let holds = |kind: &Kind| kind.depth <= 1 && signature.heads(kind.at_depth(0)) & own != 0;
        let slots = |production: u32| {
            signature.forms[production as usize].slots.iter().enumerate().filter(|it| holds(it.1))
        };
        // A leaf may simply give way.
        let leaf = self.solver.heap.size(part.term) <= 2;
        let fitting = self.productions(part.kind).filter(|&it| leaf || slots(it).next().is_some());
        let options: SmallVec<[_; 32]> = fitting.map(|it| (it, odds.weight(it))).collect();
        let production = self.input.weighted(&options)?;
        odds.offer(production);
        let slot = self.input.pick(&slots(production).map(|it| it.0).collect::<SmallVec<[_; 4]>>()).copied();
        let mut kids = Tms::new();
        for (position, &kind) in signature.forms[production as usize].slots.iter().enumerate() {
            let place = Part { kind, term: Tm::NONE, ..part };
            kids.push(match Some(position) == slot {
                true if kind.depth == 0 => part.term,
                true => self.solver.heap.make(Head::List, &[part.term]),
                false if derived => self.solver.heap.fresh(kind),
                false if self.input.chance(25) => {
                    let from = if self.input.chance(50) { parts } else { spare };
                    self.borrow(from, &place).or_else(|| self.draw(parts, at, kind, 1))?
                }
                false => {
                    let size = 1 + i32::from(self.input.chance(25));
                    self.draw(parts, at, kind, size)?
                }
            });
        }
        Some(self.solver.heap.make(Head::Node(production), &kids))
    }

    fn graft(&mut self, part: &Part, spare: &[Part]) -> Option<Tm> {
        let heap = &mut self.solver.heap;
        let mut places = SmallVec::<[_; 32]>::new();
        for (at, place) in spare.iter().enumerate().filter(|it| it.1.parent.is_some()) {
            if fits(heap, part, place) {
                places.push((at, if heap.head(place.term) == heap.head(part.term) { 8 } else { 1 }));
            }
        }
        let (mut at, mut new) = (self.input.weighted(&places)?, part.term);
        while let Some((parent, child)) = spare[at].parent {
            (at, new) = (parent, heap.with_child(spare[parent].term, child, new));
            if fits(heap, &spare[at], part) && (spare[at].parent.is_none() || self.input.chance(50)) {
                return Some(new);
            }
        }
        None
    }

    fn relabel(&mut self, part: &Part) -> Option<Tm> {
        let (forms, Head::Node(own)) = (&self.solver.heap.signature.forms, self.solver.heap.head(part.term))
        else {
            return None;
        };
        let alike = |it: &u32| *it != own && forms[*it as usize].slots == forms[own as usize].slots;
        let options: SmallVec<[_; 16]> = self.productions(part.kind).filter(alike).collect();
        let kids = self.solver.heap.parts(part.term);
        Some(self.solver.heap.make(Head::Node(*self.input.pick(&options)?), &kids))
    }

    fn extend(&mut self, parts: &[Part], at: usize, spare: &[Part]) -> Option<Tm> {
        let place = Part { kind: parts[at].kind.element(), term: Tm::NONE, ..parts[at] };
        let new = match self.input.below(4) {
            0 => self.borrow(parts, &place),
            1 => self.borrow(spare, &place),
            2 if self.plan.is_main(&self.solver.heap, place.kind) => Some(self.solver.heap.fresh(place.kind)),
            _ => None,
        };
        let size = self.input.between(1, 2) as i32;
        let new = new.or_else(|| self.draw(parts, at, place.kind, size))?;
        let mut elements = self.solver.heap.parts(parts[at].term);
        elements.insert(self.input.below(elements.len() + 1), new);
        Some(self.solver.heap.make(Head::List, &elements))
    }
}
