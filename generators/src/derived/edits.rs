//! The parts of a term, and changing one.

use soundstep_engine::heap::{Head, Heap, Kind, Tm, deeper};
use soundstep_harness::Draw;
use soundstep_notation::Term;
use soundstep_notation::grammar::SortKind;

use super::cases::Maker;
use super::derive::Deriver;
use super::style::Style;

/// A part of a ground term.
#[derive(Debug, Clone, Copy)]
pub(super) struct Part {
    pub term: Tm,
    /// What may stand there.
    pub kind: Kind,
    /// The part that it is a child of, and which child.
    pub parent: Option<(usize, usize)>,
    /// The position after its last descendant.
    pub end: usize,
}

/// What may stand at a child of a term that stands where `kind` may. A map's key may not be changed.
pub(super) fn child_kind(heap: &Heap, term: Tm, kind: Kind, child: usize) -> Option<Kind> {
    match (heap.head(term), heap.signature.shape(kind)) {
        (Head::Node(production), _) => Some(heap.signature.forms[production as usize].slots[child]),
        (Head::List, _) => Some(kind.element()),
        (Head::Map, Some(SortKind::Map { value, .. })) if child % 2 == 1 => Some(Kind::of(value.sort)),
        _ => None,
    }
}

/// The parts of a ground term, each before its own.
pub(super) fn parts(heap: &Heap, term: Tm, kind: Kind) -> Vec<Part> {
    fn visit(heap: &Heap, part: Part, all: &mut Vec<Part>) {
        let at = all.len();
        all.push(part);
        for (child, &term) in heap.kids(part.term).iter().enumerate() {
            if let Some(kind) = child_kind(heap, part.term, part.kind, child) {
                deeper(|| visit(heap, Part { term, kind, parent: Some((at, child)), end: 0 }, all));
            }
        }
        all[at].end = all.len();
    }
    let mut all = Vec::new();
    visit(heap, Part { term, kind, parent: None, end: 0 }, &mut all);
    all
}

/// The whole term with one part replaced.
pub(super) fn replace(heap: &mut Heap, parts: &[Part], mut at: usize, mut new: Tm) -> Tm {
    while let Some((parent, child)) = parts[at].parent {
        (at, new) = (parent, heap.with_child(parts[parent].term, child, new));
    }
    new
}

/// Whether a part could stand where another does.
pub(super) fn fits(heap: &mut Heap, part: &Part, place: &Part) -> bool {
    part.kind.depth == place.kind.depth && heap.admit(place.kind, part.term)
}

/// The program with one part replaced by another of its parts, or by a small new one.
pub(super) fn near_miss(maker: &mut Maker<'_, '_>, program: &Term) -> Option<Tm> {
    let (term, sort) =
        (maker.solver.heap.import(program), maker.solver.code.model.machine.as_ref()?.program_sort);
    let parts = parts(&maker.solver.heap, term, Kind::of(sort));
    let at = maker.input.below(parts.len());
    let others: Vec<Tm> = parts
        .iter()
        .filter(|it| it.term != parts[at].term && fits(&mut maker.solver.heap, it, &parts[at]))
        .map(|it| it.term)
        .collect();
    let new = match maker.input.pick(&others) {
        Some(&other) if maker.input.chance(60) => other,
        _ => {
            let style = Style::draw(maker.input, 4);
            let mut deriver = Deriver::new(maker.solver, maker.plan, maker.input, style);
            deriver.open = true;
            deriver.of_kind(parts[at].kind, 3)?
        }
    };
    Some(replace(&mut maker.solver.heap, &parts, at, new))
}
