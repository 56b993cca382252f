//! Terms and formulas at a size that can be read. A large context gets a name, and a large term loses its depths.

use soundstep_notation::Term;
use soundstep_notation::grammar::{ProductionId, SortId};
use soundstep_notation::marks::Marks;
use soundstep_notation::model::{Formula, Meta};
use soundstep_notation::story::Story;

use super::Teller;
use crate::code::Op;
use crate::heap::{Head, Tm, Tms};

/// The most nodes of a term in a proof.
const IN_A_PROOF: usize = 60;
/// The most nodes of a term that stands alone.
const ALONE: usize = 400;
/// A context with more nodes goes by a name.
const UNNAMED: usize = 6;

/// A term that goes by a name.
pub(super) struct Named {
    term: Tm,
    name: String,
    /// What it stands for, once a proof has used it, unless the story lists it among the values.
    meaning: Option<Marks>,
}

/// Text that stands in a term as a name of no sort.
fn word(text: &str) -> Term {
    Term::Name(SortId(u32::MAX), text.into())
}

impl Teller<'_> {
    /// Lists these values. A large global or store then goes by its name.
    pub(super) fn values(&mut self, values: Vec<(&str, Tm, bool)>) {
        for &(name, value, _) in &values {
            let shown = self.whole(value, None);
            self.story.values.push((vec![self.marker.meta(name)], shown));
        }
        for (name, value, global) in values {
            let Ok(term) = self.solver.heap.settle(value) else { continue };
            let store = global || matches!(self.solver.heap.head(term), Head::Map | Head::Set);
            // Names that stand for nothing are listed too, so that no context takes one.
            let term = if store && self.size(term) > UNNAMED { term } else { Tm::NONE };
            self.names.push(Named { term, name: name.to_owned(), meaning: None });
        }
    }

    pub(super) fn finish(self) -> Story {
        let names =
            self.names.into_iter().filter_map(|it| Some((vec![self.marker.meta(&it.name)], it.meaning?)));
        Story { names: names.collect(), ..self.story }
    }

    /// A term that stands alone, with the part at the end of `path` marked.
    pub(super) fn whole(&mut self, term: Tm, path: Option<&[usize]>) -> Marks {
        let term = self.pruned(term, ALONE);
        self.marker.term(&term, path)
    }

    /// What a goal that is a judgment says.
    pub(super) fn statement(&mut self, goal: Tm) -> Marks {
        let Op::Call(id) = self.solver.op(goal) else { return Marks::new() };
        let relation = self.code.relation(*id);
        let slots = &self.code.model.judgments[relation.judgment.index()].slots;
        let places = self.solver.heap.parts(goal);
        for (slot, &place) in slots.iter().zip(&places).take(relation.subject) {
            self.name(self.code.model.grammar.class_name(slot.class), place);
        }
        let places: Vec<Term> = places.into_iter().map(|it| self.pruned(it, IN_A_PROOF)).collect();
        self.marker.judgment(relation.judgment, &places)
    }

    /// A formula of the frame at `base`, with what is known filled in. Globals go by their names.
    pub(super) fn filled(&mut self, formula: &Formula, metas: &[Meta], base: u32) -> Marks {
        let value = |(at, meta): (u32, &Meta)| {
            let value = self.solver.heap.walk(Tm::unknown(base + at));
            (meta.global.is_none() && !value.is_unknown()).then(|| self.pruned(value, IN_A_PROOF))
        };
        let values: Vec<_> = (0..).zip(metas).map(value).collect();
        self.marker.filled(formula, metas, &values)
    }

    /// Names the large stores of a configuration.
    pub(super) fn name_stores(&mut self, configuration: Tm) {
        let (grammar, parts) = (&self.code.model.grammar, self.solver.heap.parts(configuration));
        let Head::Node(production) = self.solver.heap.head(configuration) else { return };
        for (slot, part) in grammar.productions[production as usize].slots.iter().zip(parts) {
            if self.solver.heap.head(part) == Head::Map {
                self.name(grammar.class_name(slot.class), part);
            }
        }
    }

    fn name(&mut self, root: &str, context: Tm) {
        let Ok(term) = self.solver.heap.settle(context) else { return };
        if self.size(term) > UNNAMED && self.names.iter().all(|it| it.term != term) {
            let mut names = (1..).map(|number| format!("{root}{number}"));
            let name = names.find(|name| self.names.iter().all(|it| it.name != *name)).unwrap_or_default();
            let meaning = Some(self.whole(term, None));
            self.names.push(Named { term, name, meaning });
        }
    }

    fn size(&mut self, term: Tm) -> usize {
        let frozen = self.solver.heap.freeze(term, &mut Tms::new());
        self.solver.heap.size(frozen) as usize
    }

    /// The term with about `room` nodes at most, and `…` for each part that is left out.
    fn pruned(&mut self, term: Tm, room: usize) -> Term {
        let term = self.solver.heap.settle(term).unwrap_or(self.solver.heap.walk(term));
        if let Some(named) = self.names.iter().find(|it| it.term == term) {
            return word(&named.name);
        }
        if term.is_unknown() || self.solver.heap.kids(term).is_empty() {
            return self.solver.heap.export_with(term, &mut self.seen);
        }
        let (head, all) = (self.solver.heap.head(term), self.solver.heap.parts(term));
        let kept = match head {
            Head::Node(_) if room <= all.len() => return word("…"),
            Head::Node(_) => all.len(),
            _ if self.size(term) <= room => all.len(),
            _ => all.len().min(room / 6 * 2),
        };
        // The smallest children take what they need first, and the rest share what is left.
        let weight = |it: Tm| if self.names.iter().any(|named| named.term == it) { 1 } else { usize::MAX };
        let weights: Vec<usize> = all[..kept].iter().map(|&it| weight(it)).collect();
        let mut shares: Vec<usize> =
            all.iter().zip(weights).map(|(&it, most)| self.size(it).min(most)).collect();
        let (mut order, mut left): (Vec<usize>, _) = ((0..kept).collect(), room.saturating_sub(1));
        order.sort_by_key(|&at| shares[at]);
        for (rank, at) in order.into_iter().enumerate() {
            shares[at] = shares[at].min(left / (kept - rank));
            left -= shares[at];
        }
        let mut children: Vec<Term> =
            all.iter().zip(shares).map(|(&it, share)| self.pruned(it, share)).collect();
        let dots = if head == Head::Map { 2 } else { 1 };
        children.extend(std::iter::repeat_n(word("…"), if kept < all.len() { dots } else { 0 }));
        match head {
            Head::Node(production) => Term::Node(ProductionId(production), children.into()),
            Head::Map => Term::Map(children.chunks(2).map(|it| (it[0].clone(), it[1].clone())).collect()),
            Head::Set => Term::Set(children.into()),
            _ => Term::List(children.into()),
        }
    }
}
