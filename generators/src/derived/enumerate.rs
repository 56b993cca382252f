//! Every accepted program in order of size, over two names of each sort and the numbers 0 and 1.
//!
//! A program is made from left to right, and the checker looks at each beginning. One that it refuses is not
//! continued, which is what makes the larger sizes reachable.

use std::collections::VecDeque;

use soundstep_engine::heap::{Head, Heap, Kind, Tm, Tms};
use soundstep_engine::solve::{Solver, Truth};
use soundstep_notation::Term;
use soundstep_notation::grammar::SortKind;

use super::ranks::kinds;

/// How many beginnings one turn looks at, before it ends with no program.
const TURN: usize = 200;
/// How many turns are remembered, for threads that are a little behind.
const KEPT: usize = 4096;
/// The budget for refusing a beginning.
const GLANCE: u64 = 200;

/// The option taken at each place of a program, from left to right.
type Beginning = Vec<u8>;

#[derive(Debug, Default)]
pub(super) struct Enumeration {
    size: u32,
    /// The beginnings that are yet to be looked at, the next one last.
    stack: Vec<Beginning>,
    /// The size and the program of the last turns.
    turns: VecDeque<(u32, Option<Term>)>,
    /// How many turns came before those.
    forgotten: u64,
}

/// How a term of some kind may start.
#[derive(Debug, Clone, Copy)]
enum Opening {
    Leaf(Tm),
    Node(u32),
    List(usize),
}

fn openings(heap: &mut Heap, kind: Kind, size: u32) -> Vec<Opening> {
    let (grammar, mut all) = (&heap.signature.grammar, Vec::new());
    let Some(sort) = heap.signature.sort(kind).filter(|_| kind.depth == 0) else {
        return (0..size as usize).map(Opening::List).collect();
    };
    for sort in grammar.included(sort) {
        match &grammar.sort(sort).kind {
            SortKind::Terms { productions, .. } => {
                all.extend(productions.iter().map(|it| Opening::Node(it.0)))
            }
            SortKind::Name { literals, .. } => {
                all.extend([0, 1].map(|it| Opening::Leaf(heap.made_up(sort, false, it))));
                all.extend(literals.iter().map(|it| Opening::Leaf(heap.name(sort, &it.as_str().into()))));
            }
            SortKind::Int | SortKind::Nat => all.extend([0, 1].map(|it| Opening::Leaf(heap.integer(it)))),
            SortKind::Text => all.push(Opening::Leaf(heap.import(&Term::Text("".into())))),
            SortKind::Map { .. } => all.push(Opening::Leaf(heap.make(Head::Map, &[]))),
            SortKind::Set(_) => all.push(Opening::Leaf(heap.make(Head::Set, &[]))),
            SortKind::Address => {}
        }
    }
    all.truncate(u8::MAX.into());
    all
}

/// Builds a beginning, with an unknown at each place that it has not reached.
struct Builder<'a> {
    heap: &'a mut Heap,
    rest: std::slice::Iter<'a, u8>,
    size: u32,
    /// The nodes so far, with one for each of those places.
    nodes: u32,
    /// How many options the first of them has.
    options: Option<usize>,
}

impl Builder<'_> {
    fn term(&mut self, kind: Kind) -> Tm {
        self.nodes += u32::from(kind.depth == 0);
        let Some(&taken) = self.rest.next() else {
            if self.options.is_none() {
                self.options = Some(openings(self.heap, kind, self.size).len());
            }
            return self.heap.fresh(kind);
        };
        let (head, kids): (_, Tms) = match openings(self.heap, kind, self.size)[usize::from(taken)] {
            Opening::Leaf(term) => return term,
            Opening::Node(it) => {
                let slots = &self.heap.signature.forms[it as usize].slots;
                (Head::Node(it), slots.iter().map(|&kind| self.term(kind)).collect())
            }
            Opening::List(length) => (Head::List, (0..length).map(|_| self.term(kind.element())).collect()),
        };
        self.heap.make(head, &kids)
    }
}

impl Enumeration {
    /// The size that is reached in the turn with this number, and its program if it has one.
    pub fn turn(&mut self, solver: &mut Solver, number: u64) -> (u32, Option<Term>) {
        if number < self.forgotten {
            *self = Self::default();
        }
        while self.forgotten + self.turns.len() as u64 <= number {
            let program = (0..TURN).find_map(|_| self.look(solver));
            self.turns.push_back((self.size, program));
            if self.turns.len() > KEPT {
                self.turns.pop_front();
                self.forgotten += 1;
            }
        }
        self.turns[(number - self.forgotten) as usize].clone()
    }

    /// Looks at the next beginning, and gives it if it is a whole program that the rules do not refuse.
    fn look(&mut self, solver: &mut Solver) -> Option<Term> {
        let beginning = self.stack.pop().unwrap_or_else(|| {
            self.size += 1;
            Beginning::new()
        });
        solver.reset();
        let (code, size) = (solver.code, self.size);
        let mut builder =
            Builder { heap: &mut solver.heap, rest: beginning.iter(), size, nodes: 0, options: None };
        let program = builder.term(kinds(code, None)[0]);
        let (nodes, options) = (builder.nodes, builder.options);
        if nodes > size || options.is_none() && nodes < size {
            return None;
        }
        let mark = solver.heap.mark();
        let truth = solver.glance(code.machine.as_ref()?, program, GLANCE);
        solver.heap.undo(&mark);
        match options {
            _ if truth == Truth::Fails => None,
            Some(options) => {
                self.stack.extend((0..options as u8).rev().map(|it| [&beginning[..], &[it]].concat()));
                None
            }
            None => Some(solver.heap.export(program)),
        }
    }
}
