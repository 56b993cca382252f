//! Reworking: declarations that are nearly alike, each tried with many tiny programs.
//!
//! Rules about declarations mostly compare two, as a method with the one that it overrides. Two that are drawn apart
//! seldom meet. So one is made a copy of the other, with a part left for the rules to make anew.

use std::ops::RangeInclusive;

use arbitrary::Unstructured;
use soundstep_engine::heap::{Form, Kind, Tm, Tms};
use soundstep_engine::rehearsal::Watched;
use soundstep_harness::Draw;

use super::cases::Maker;
use super::compose::Stock;
use super::echo::Blanks;
use super::edits::{Part, parts};
use super::learn::stream;
use super::ranks::kinds;
use super::style::Style;

/// How many changes are tried before it starts again from new declarations.
const CHANGES: u32 = 32;
/// The nodes of declarations that are changed further.
const SIZES: RangeInclusive<u32> = 10..=60;
/// How often new code is made, in the hope that it relies on the change.
const TRIES: usize = 6;

/// An accepted program, with its declarations picked out.
pub(super) struct Declared {
    pub parts: Vec<Part>,
    pub globals: Tms,
    /// The part that is run.
    pub main: Option<usize>,
    /// Whether any new code in it relies on what else was changed.
    telling: bool,
}

impl Maker<'_, '_> {
    /// A program that broke something, or else the last that was tried in so much work.
    pub fn reworked(&mut self, work: u64, watched: Watched) -> Option<Tm> {
        let (end, seed) = (self.solver.work + work, self.input.arbitrary::<u64>().unwrap_or_default());
        let (mut last, mut declared, mut stock, mut round) = (None, None, Stock::default(), 0);
        while self.solver.work < end {
            round += 1;
            if round % CHANGES == 0 {
                (declared, stock) = (None, Stock::default());
            }
            let (bytes, mark) = (stream(seed.wrapping_add(round.into()), 3072), self.solver.heap.mark());
            let input = &mut Unstructured::new(&bytes);
            let mut maker = Maker::new(self.solver, self.plan, input);
            if let Some(new) = maker.declare(declared.as_ref(), &mut stock) {
                last = Some(new.parts[0].term);
                maker.survey(&new, &mut stock);
                if new.telling
                    && let Some(broken) = maker.probe(&new, &mut stock, watched)
                {
                    return Some(broken);
                }
                if SIZES.contains(&new.globals.iter().map(|&it| maker.solver.heap.size(it)).sum()) {
                    declared = Some(new);
                }
            }
            self.solver.heap.undo(&mark);
        }
        last
    }

    /// A program whose declarations are new, or else a change away from the old. It leaves the globals bound.
    fn declare(&mut self, old: Option<&Declared>, stock: &mut Stock) -> Option<Declared> {
        let mut blanks = Blanks::default();
        let echo = old.and_then(|it| self.echo(it, stock, &mut blanks));
        let partial = echo.unwrap_or_else(|| self.solver.heap.fresh(Kind::ANY));
        let (mark, mut made) = (self.solver.heap.mark(), None);
        for _ in 0..TRIES {
            let size = if echo.is_some() { self.input.between(3, 6) } else { self.input.between(6, 12) };
            let style = Style {
                size: size as i32,
                definitions: 0,
                uses: 64,
                eliminations: 70,
                redexes: 0,
                learnt: true,
                longest: 1,
                ..Style::draw(self.input, size)
            };
            // Even a try that fails at once must bring the end nearer.
            self.solver.work += 8;
            self.solver.forget();
            blanks.leaves.iter().for_each(|it| _ = self.solver.heap.unify(it.unknown, it.new));
            let program = self.program(partial, style).ok();
            let code: Tms = blanks.code.iter().filter_map(|&it| self.solver.heap.settle(it).ok()).collect();
            self.solver.heap.undo(&mark);
            let Some(program) = program else { break };
            let telling =
                code.is_empty() || blanks.leaves.is_empty() || self.needs_change(partial, &blanks, &code);
            made = Some((program, telling));
            if telling {
                break;
            }
        }
        let (program, telling) = made?;
        self.solver.forget();
        self.solver.start(self.solver.code.machine.as_ref()?, program, true).ok()?;
        let globals: Tms = self.solver.globals().filter_map(|it| self.solver.heap.settle(it).ok()).collect();
        let parts = parts(&self.solver.heap, program, kinds(self.solver.code, None)[0]);
        let main = self.main_code(&parts, &globals);
        old.is_none_or(|it| it.globals != globals).then_some(Declared { main, parts, globals, telling })
    }

    /// Whether the new code would be refused if the leaves were as they had been, as where it needs a narrower parameter.
    fn needs_change(&mut self, partial: Tm, blanks: &Blanks, code: &[Tm]) -> bool {
        let (mark, solver) = (self.solver.heap.mark(), &mut *self.solver);
        let leaves = blanks.leaves.iter().map(|it| (it.unknown, it.old));
        leaves
            .chain(blanks.code.iter().copied().zip(code.iter().copied()))
            .for_each(|it| _ = solver.heap.unify(it.0, it.1));
        solver.forget();
        let unchanged = solver.heap.settle(partial).ok().zip(solver.code.machine.as_ref());
        let refused =
            unchanged.is_some_and(|(program, machine)| solver.start(machine, program, true).is_err());
        solver.heap.undo(&mark);
        refused
    }

    /// The last code that stands outside the globals, and in no other code.
    fn main_code(&self, parts: &[Part], globals: &[Tm]) -> Option<usize> {
        let (mut at, mut found) = (0, None);
        while let Some(part) = parts.get(at) {
            let (global, code) = (globals.contains(&part.term), self.is_code(part.kind));
            found = if code && !global { Some(at) } else { found };
            at = if global || code { part.end } else { at + 1 };
        }
        found
    }

    /// Whether terms of this kind are what runs, as expressions and statements are: the rules make them, and they nest.
    pub fn is_code(&self, kind: Kind) -> bool {
        let signature = self.solver.heap.signature;
        let nests = |form: &Form| {
            form.head & signature.heads(kind) != 0 && form.slots.iter().any(|it| it.at_depth(0) == kind)
        };
        kind.depth == 0 && self.plan.is_main(&self.solver.heap, kind) && signature.forms.iter().any(nests)
    }
}
