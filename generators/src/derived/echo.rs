//! Changes to declarations, of which the rules are left to make the rest.

use soundstep_engine::heap::{Head, Tm, Tms};
use soundstep_harness::Draw;

use super::cases::Maker;
use super::compose::Stock;
use super::declarations::Declared;
use super::edits::{Part, replace};

/// The most elements of a list that is added to.
const LONGEST: usize = 3;

/// A leaf that is changed.
pub(super) struct Leaf {
    /// What stands for it.
    pub unknown: Tm,
    pub old: Tm,
    /// It may be the unknown again.
    pub new: Tm,
}

/// The unknowns of a changed program.
#[derive(Default)]
pub(super) struct Blanks {
    pub leaves: Vec<Leaf>,
    pub code: Vec<Tm>,
}

/// Where things stand among the parts of the globals, outside their code.
#[derive(Default)]
pub(super) struct Layout {
    lists: Vec<usize>,
    /// The elements of those, such as classes, fields and methods.
    members: Vec<usize>,
    leaves: Vec<usize>,
}

fn children(parts: &[Part], at: usize) -> impl Iterator<Item = usize> {
    let inside = move |it: usize| Some(it).filter(|&it| it < parts[at].end);
    std::iter::successors(inside(at + 1), move |&it| inside(parts[it].end))
}

impl Maker<'_, '_> {
    /// The program with one member copied, redone or removed. It gives `stock` the names that now matter.
    pub fn echo(&mut self, old: &Declared, stock: &mut Stock, blanks: &mut Blanks) -> Option<Tm> {
        let (mut parts, layout) = (old.parts.clone(), self.survey(old, stock));
        // The least code is the likeliest to stay well typed.
        let least = stock.code.iter().map(|it| it.0).min_by_key(|&it| self.solver.heap.size(it));
        if let Some((main, least)) = old.main.zip(least) {
            self.put(&mut parts, main, least);
        }
        let at = *self.input.pick(&layout.members)?;
        let (own, child) = parts[at].parent?;
        let heap = &self.solver.heap;
        let its = children(&parts, at).map(|it| parts[it].term).filter(|&it| heap.atom_sort(it).is_some());
        stock.focus = its.collect();
        let roomy = |&list: &usize| {
            parts[list].kind == parts[own].kind && heap.kids(parts[list].term).len() < LONGEST
        };
        let others: Vec<usize> = layout.lists.iter().copied().filter(|it| *it != own && roomy(it)).collect();
        let list = self.input.pick(&others).copied().or(Some(own).filter(roomy));
        let Some(list) = list.filter(|_| !self.input.chance(30)) else {
            if self.input.chance(30) {
                let rest = self.solver.heap.filter(parts[own].term, |_, it, _| it != child);
                return Some(replace(&mut self.solver.heap, &parts, own, rest));
            }
            let redone = self.loosened(&mut parts.clone(), at, &layout, stock, blanks);
            return Some(replace(&mut self.solver.heap, &parts, at, redone));
        };
        let copy = match list == own {
            true => self.heir(&mut parts.clone(), at, &layout, stock, blanks),
            false => self.loosened(&mut parts.clone(), at, &layout, stock, blanks),
        };
        let mut elements = self.solver.heap.parts(parts[list].term);
        elements.insert(self.input.below(elements.len() + 1), copy);
        let elements = self.solver.heap.make(Head::List, &elements);
        Some(replace(&mut self.solver.heap, &parts, list, elements))
    }

    /// The layout of the declarations, whose names go into the stock.
    pub fn survey(&self, declared: &Declared, stock: &mut Stock) -> Layout {
        let (parts, mut layout, mut at) = (&declared.parts, Layout::default(), 0);
        while let Some(part) = parts.get(at) {
            let global = declared.globals.contains(&part.term);
            if global {
                self.lay_out(parts, at, true, &mut layout);
            }
            at = if global { part.end } else { at + 1 };
        }
        let leaves = layout.leaves.iter().map(|&it| parts[it].term);
        stock.names = leaves.filter(|&it| self.solver.heap.atom_sort(it).is_some()).collect();
        stock.names.sort_unstable();
        stock.names.dedup();
        layout
    }

    /// Beside code stand its parameters and locals, which are no `members`.
    fn lay_out(&self, parts: &[Part], at: usize, members: bool, layout: &mut Layout) {
        let members = members && !children(parts, at).any(|it| self.is_code(parts[it].kind));
        match self.solver.heap.head(parts[at].term) {
            Head::List if members => {
                layout.lists.push(at);
                layout.members.extend(children(parts, at));
            }
            Head::List | Head::Map | Head::Set => {}
            _ => layout.leaves.extend((parts[at].end == at + 1).then_some(at)),
        }
        for child in children(parts, at).filter(|&it| !self.is_code(parts[it].kind)) {
            self.lay_out(parts, child, members, layout);
        }
    }

    /// Replaces a part, and those around it.
    fn put(&mut self, parts: &mut [Part], mut at: usize, new: Tm) {
        parts[at].term = new;
        while let Some((parent, child)) = parts[at].parent {
            (parts[parent].term, at) =
                (self.solver.heap.with_child(parts[parent].term, child, parts[at].term), parent);
        }
    }

    /// A member with other code, and with a leaf changed. That is mostly a type, as most leaves are.
    fn loosened(
        &mut self,
        parts: &mut [Part],
        at: usize,
        layout: &Layout,
        stock: &Stock,
        blanks: &mut Blanks,
    ) -> Tm {
        let alike = |leaf: usize| {
            layout.leaves.iter().filter(|&&it| parts[it].kind == parts[leaf].kind).count() as u32
        };
        let inside = |it: &usize| (at..parts[at].end).contains(it);
        let own = |it: &usize| {
            !layout.members.iter().any(|&other| other > at && (other..parts[other].end).contains(it))
        };
        let leaves: Vec<_> = layout
            .leaves
            .iter()
            .copied()
            .filter(inside)
            .filter(own)
            .map(|it| (it, alike(it).pow(2)))
            .collect();
        if let Some(leaf) = self.input.weighted(&leaves) {
            let (heap, Part { term: old, kind, .. }) = (&mut self.solver.heap, parts[leaf]);
            let others: Tms =
                stock.names.iter().copied().filter(|&it| it != old && heap.admit(kind, it)).collect();
            let (new, unknown) =
                (self.input.pick(&others).filter(|_| self.input.chance(85)), heap.fresh(kind));
            blanks.leaves.push(Leaf { unknown, old, new: new.copied().unwrap_or(unknown) });
            self.put(parts, leaf, unknown);
        }
        for child in children(parts, at).collect::<Vec<_>>() {
            if self.is_code(parts[child].kind) {
                let unknown = self.solver.heap.fresh(parts[child].kind);
                blanks.code.push(unknown);
                self.put(parts, child, unknown);
            }
        }
        parts[at].term
    }

    /// A copy of a member under a new name, which mostly names its original wherever it named another of that sort.
    /// Of each list in it, one member at most is left.
    fn heir(
        &mut self,
        parts: &mut [Part],
        at: usize,
        layout: &Layout,
        stock: &mut Stock,
        blanks: &mut Blanks,
    ) -> Tm {
        let names: Vec<usize> =
            children(parts, at).filter(|&it| self.solver.heap.atom_sort(parts[it].term).is_some()).collect();
        let Some(&key) = names.first().filter(|_| self.input.chance(80)).or_else(|| self.input.pick(&names))
        else {
            return self.loosened(parts, at, layout, stock, blanks);
        };
        let original = parts[key].term;
        if let Some(sort) = self.solver.heap.atom_sort(original) {
            let new = self.solver.heap.name_besides(sort, false, |_, it| stock.names.contains(&it));
            self.put(parts, key, new);
        }
        for &name in names.iter().filter(|&&it| it != key) {
            if self.solver.heap.admit(parts[name].kind, original) && self.input.chance(85) {
                self.put(parts, name, original);
            }
        }
        let mut passed = at + 1;
        for &list in &layout.lists {
            if (passed..parts[at].end).contains(&list) {
                passed = parts[list].end;
                let members: Vec<usize> = children(parts, list).collect();
                let kept = self.input.pick(&members).copied().filter(|_| self.input.chance(50));
                stock.focus.extend(kept.iter().flat_map(|&it| children(parts, it)).map(|it| parts[it].term));
                let kept = kept.map(|it| self.loosened(parts, it, layout, stock, blanks));
                let kept = self.solver.heap.make(Head::List, kept.as_slice());
                self.put(parts, list, kept);
            }
        }
        parts[at].term
    }
}
