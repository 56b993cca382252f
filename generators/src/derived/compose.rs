//! Tiny programs for given declarations, put together from those that have run to a value.
//!
//! The checker refuses most, at little cost, as it remembers the types of the parts. Those that are left call what is
//! declared on proper values, which few derived programs do.

use smallvec::SmallVec;
use soundstep_engine::heap::{Head, Kind, Tm, Tms};
use soundstep_engine::rehearsal::{Rehearsed, Watched};
use soundstep_harness::Draw;
use soundstep_notation::grammar::SortKind;

use super::cases::Maker;
use super::declarations::Declared;
use super::derive::Deriver;
use super::edits::{Part, replace};
use super::style::Style;

/// How many programs are tried with one set of declarations.
const TRIES: usize = 30;
/// How many steps each takes at most.
const STEPS: usize = 8;
/// How many pieces of code the stock holds, and the most nodes of one.
const STOCKED: (usize, u32) = (12, 8);

/// What programs are put together from.
#[derive(Debug, Default)]
pub(super) struct Stock {
    /// Code that has run to a value, and its last configuration.
    pub code: Vec<(Tm, Tm)>,
    /// The names of the declarations.
    pub names: Vec<Tm>,
    /// Those of the member that was last changed.
    pub focus: Vec<Tm>,
}

impl Maker<'_, '_> {
    /// Rehearses the program with other code to run, and gives a program that breaks something.
    pub fn probe(&mut self, declared: &Declared, stock: &mut Stock, watched: Watched) -> Option<Tm> {
        let parts = &declared.parts;
        let Some(at) = declared.main else {
            return Some(parts[0].term).filter(|&it| self.solver.rehearse(it, watched) == Rehearsed::Broken);
        };
        let mut tried = Vec::new();
        for _ in 0..TRIES {
            let mark = self.solver.heap.mark();
            let code = match stock.code.is_empty() || self.input.chance(5) {
                true => self.derived_code(parts, at),
                false => self.composed(parts[0].term, parts[at].kind, stock),
            };
            self.solver.heap.undo(&mark);
            // Putting a program together costs about as much as two rules do.
            self.solver.work += 2;
            let Some(code) = code.filter(|it| !tried.contains(it)) else { continue };
            tried.push(code);
            let program = replace(&mut self.solver.heap, parts, at, code);
            match self.solver.rehearse_steps(program, watched, STEPS) {
                Rehearsed::Broken => return Some(program),
                Rehearsed::Value(last) if self.solver.heap.size(code) <= STOCKED.1 => {
                    self.keep(code, last, stock)
                }
                Rehearsed::Refused => stock.code.retain(|it| it.0 != code),
                _ => {}
            }
        }
        None
    }

    /// For each result, the stock keeps the least code, and one more that may give it another type.
    fn keep(&mut self, code: Tm, last: Tm, stock: &mut Stock) {
        if stock.code.contains(&(code, last)) {
            return;
        }
        let size = |at: &usize| self.solver.heap.size(stock.code[*at].0);
        let same: Vec<usize> = (0..stock.code.len()).filter(|&it| stock.code[it].1 == last).collect();
        let full = if stock.code.len() < STOCKED.0 { 0 } else { stock.code.len() };
        let rivals = if same.len() >= 2 { same } else { (0..full).collect() };
        match rivals.into_iter().max_by_key(size) {
            Some(at) if size(&at) >= self.solver.heap.size(code) => stock.code[at] = (code, last),
            Some(_) => {}
            None => stock.code.push((code, last)),
        }
    }

    fn derived_code(&mut self, parts: &[Part], at: usize) -> Option<Tm> {
        let size = self.input.between(2, 5) as i32;
        let style = Style { size, definitions: 0, ..Style::draw(self.input, 8) };
        let unknown = self.solver.heap.fresh(parts[at].kind);
        let partial = replace(&mut self.solver.heap, parts, at, unknown);
        self.program(partial, style).ok()?;
        self.solver.heap.settle(unknown).ok()
    }

    fn composed(&mut self, program: Tm, kind: Kind, stock: &Stock) -> Option<Tm> {
        let forms = &self.solver.heap.signature.forms;
        let heap = &self.solver.heap;
        let takes =
            |slot: Kind, names: &[Tm]| names.iter().any(|&it| heap.signature.heads(slot) == heap.heads(it));
        let weight = |production: u32| {
            let form = &forms[production as usize];
            let named = |slot: Kind| matches!(heap.signature.shape(slot), Some(SortKind::Name { .. }));
            if !form.bindings.is_empty() || form.slots.iter().any(|&it| named(it) && !takes(it, &stock.names))
            {
                return 0;
            }
            // The more parts it has, the more ways there are to get them wrong.
            let focused = form.slots.iter().any(|&it| takes(it, &stock.focus));
            (1 + form.slots.len().pow(3) as u32) * if focused { 3 } else { 1 }
        };
        let options: SmallVec<[_; 32]> = self.productions(kind).map(|it| (it, weight(it))).collect();
        let production = self.input.weighted(&options)?;
        let kids = forms[production as usize].slots.iter().map(|&slot| self.part(program, slot, stock));
        let kids = kids.collect::<Option<Tms>>()?;
        Some(self.solver.heap.make(Head::Node(production), &kids))
    }

    fn part(&mut self, program: Tm, kind: Kind, stock: &Stock) -> Option<Tm> {
        if kind.depth > 0 {
            let length = [0, 0, 1, 1, 1, 1, 2, 2][self.input.below(8)];
            let elements =
                (0..length).map(|_| self.part(program, kind.element(), stock)).collect::<Option<Tms>>()?;
            return Some(self.solver.heap.make(Head::List, &elements));
        }
        let (main, heap) = (self.plan.is_main(&self.solver.heap, kind), &mut self.solver.heap);
        let mut options = SmallVec::<[_; 32]>::new();
        for term in stock
            .code
            .iter()
            .map(|it| it.0)
            .filter(|_| main)
            .chain(stock.names.iter().copied().filter(|_| !main))
        {
            let weight = if stock.focus.contains(&term) { 3 } else { 1 };
            options.extend(heap.admit(kind, term).then_some((term, weight)));
        }
        let nested = matches!(heap.signature.shape(kind), Some(SortKind::Terms { .. }))
            && !self.plan.is_main(heap, kind);
        self.input.weighted(&options).filter(|_| !nested || self.input.chance(60)).or_else(|| {
            let style = Style::draw(self.input, 2);
            let mut deriver = Deriver::new(self.solver, self.plan, self.input, style);
            (deriver.open, deriver.root) = (true, program);
            deriver.of_kind(kind, 2)
        })
    }
}
