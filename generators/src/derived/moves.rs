//! Which choice the generator makes next.
//!
//! Small things come before large ones, so that declarations are settled before any body that uses them.

use soundstep_engine::code::Op;
use soundstep_engine::heap::{Head, Tm, Tms};
use soundstep_harness::Draw;
use soundstep_notation::grammar::SortKind;

use super::derive::{Deriver, Level};
use super::plan::Role;

#[derive(Debug, Clone, Copy)]
pub(super) enum Move {
    /// Make the term of a main goal, which is one of so many that share the size.
    Main(usize, i32),
    /// Derive a side goal.
    Side(usize),
    /// Take one of the listed ways to solve a goal.
    Way(usize),
    /// Run a goal that generalises.
    Generalise(usize),
    /// Choose an unknown name.
    Name(Tm),
    /// Choose the length of an unknown list.
    Length(Tm),
    /// Choose the keys of an unknown map or set, for this goal.
    Keys(Tm, usize),
    /// Choose the term of a substitution to fit its result.
    Abstract(usize),
    /// Draw an unknown from the grammar.
    Fill(Tm),
    /// Draw every unknown of a term.
    FillAll(Tm),
}

impl Deriver<'_, '_> {
    pub fn shape(&self, unknown: Tm) -> Option<&'static SortKind> {
        unknown.is_unknown().then(|| self.solver.heap.signature.shape(self.solver.heap.kind(unknown)))?
    }

    fn is_atom(&self, term: Tm) -> bool {
        term.is_unknown() && matches!(self.shape(term), Some(SortKind::Name { .. } | SortKind::Address))
    }

    pub fn is_list(&self, term: Tm) -> bool {
        term.is_unknown() && self.solver.heap.kind(term).depth > 0
    }

    /// Whether some pending judgment is going to make this unknown.
    fn is_subject(&self, unknown: Tm) -> bool {
        self.pending.iter().any(|it| match self.solver.op(it.item.goal) {
            Op::Call(id) if self.plan.roles[id.0 as usize] == Role::Main => {
                let subject = self.solver.heap.kids(it.item.goal).get(self.solver.code.relation(*id).subject);
                subject.is_some_and(|&subject| self.solver.heap.occurs(unknown, subject))
            }
            _ => false,
        })
    }

    /// Whether the unknown is among the results of a main goal of this level, which may then settle it.
    fn is_given_by_main(&self, unknown: Tm, level: Level) -> bool {
        self.pending.iter().filter(|it| it.level == level.depth).any(|it| {
            match self.solver.op(it.item.goal) {
                Op::Call(id) if self.plan.roles[id.0 as usize] == Role::Main => {
                    let mut results = self
                        .solver
                        .heap
                        .kids(it.item.goal)
                        .iter()
                        .skip(self.solver.code.relation(*id).subject + 1);
                    results.any(|&result| self.solver.heap.occurs(unknown, result))
                }
                _ => false,
            }
        })
    }

    /// Whether some pending operation is going to compute this unknown.
    fn is_result(&self, unknown: Tm) -> bool {
        self.pending.iter().any(|it| {
            let args = self.solver.heap.kids(it.item.goal);
            let results = match self.solver.op(it.item.goal) {
                Op::Call(id) if self.plan.roles[id.0 as usize] == Role::Run => {
                    &args[args.len().min(self.solver.code.relation(*id).subject + 1)..]
                }
                Op::Apply(_)
                | Op::Append
                | Op::Plug(_)
                | Op::Substitute
                | Op::Update(_)
                | Op::Lookup
                | Op::Remove
                | Op::Gather(_)
                | Op::Combine(_)
                | Op::Free(_)
                | Op::Arithmetic(_)
                | Op::Size
                | Op::Nth
                | Op::Domain => &args[args.len() - 1..],
                Op::Extract => &args[1..2],
                Op::Collect(..) | Op::Generalise(..) => &args[..1],
                _ => &[],
            };
            results.iter().any(|&result| self.solver.heap.occurs(unknown, result))
        })
    }

    /// The move for one goal, and how soon it should be made. Lower is sooner.
    fn move_for(&self, at: usize, level: Level) -> Option<(u8, Move)> {
        let (pending, heap) = (self.pending[at], &self.solver.heap);
        let (op, args) = (self.solver.op(pending.item.goal), heap.parts(pending.item.goal));
        if pending.ready {
            return match op {
                Op::Generalise(..) | Op::Apply(_) => {
                    Some((10, Move::Generalise(at))).filter(|_| pending.level == level.depth)
                }
                Op::Or(_) => Some((3, Move::Way(at))).filter(|_| pending.level == level.depth),
                _ => Some((1, Move::Way(at))),
            };
        }
        if pending.level != level.depth {
            return None;
        }
        let keys_of = |list: Tm| {
            let entries = if list.is_unknown() { Tms::new() } else { heap.parts(list) };
            entries.into_iter().map(|it| {
                if !it.is_unknown() && heap.head(it) == Head::Tuple {
                    heap.walk(heap.kids(it)[0])
                } else {
                    it
                }
            })
        };
        let name = |rank, mut terms: &mut dyn Iterator<Item = Tm>| {
            Iterator::find(&mut terms, |&it| self.is_atom(it)).map(|it| (rank, Move::Name(it)))
        };
        let length = |lists: &[Tm]| {
            lists.iter().find(|&&it| self.is_list(it) && !self.is_subject(it)).map(|&it| {
                (
                    if self.style.sides_last && self.is_given_by_main(it, level) { 11 } else { 5 },
                    Move::Length(it),
                )
            })
        };
        let keys = |places: &[usize]| {
            let mut unknowns = self.bare(pending.item.goal, places.iter().copied()).into_iter();
            let free = |it: &Tm| {
                matches!(self.shape(*it), Some(SortKind::Map { .. } | SortKind::Set(_)))
                    && !self.is_result(*it)
                    && !self.is_subject(*it)
            };
            unknowns.find(free).map(|it| (8, Move::Keys(it, at)))
        };
        match op {
            Op::Call(id) => {
                let subject = self.solver.code.relation(*id).subject;
                let (known, inputs) = (
                    args.get(subject).is_none_or(|&it| !heap.collection(it).is_unknown()),
                    args[..subject].iter().all(|it| !it.is_unknown()),
                );
                match self.plan.roles[id.0 as usize] {
                    Role::Side if known && inputs => Some((2, Move::Side(at))),
                    Role::Side => {
                        let shared = |unknown: &Tm| {
                            let main = |goal| matches!(self.solver.op(goal), Op::Call(id) if self.plan.roles[id.0 as usize] == Role::Main);
                            self.pending.iter().any(|it| {
                                it.level == level.depth
                                    && main(it.item.goal)
                                    && heap.parts(it.item.goal).last() == Some(unknown)
                            })
                        };
                        let later = !inputs
                            || self.style.sides_last
                                && args.get(subject).is_some_and(|it| shared(it) && !self.is_atom(*it))
                            || self.is_result(args[subject]);
                        Some((if later { 12 } else { 4 }, Move::Side(at)))
                    }
                    Role::Main
                        if known
                            && level.depth == 0
                            && self.style.finish_first
                            && level.size < self.style.size
                            && !self.is_other_subject(at, args[subject]) =>
                    {
                        heap.first_unknown(args[subject]).map_or(Some((9, Move::Main(at, 1))), |_| {
                            Some((13, Move::FillAll(args[subject])))
                        })
                    }
                    Role::Main => Some((if inputs { 7 } else { 9 }, Move::Main(at, 1))),
                    Role::Run if level.depth > 0 => Some((12, Move::Side(at))),
                    Role::Run => {
                        Some((16, Move::Side(at))).filter(|_| !known && !self.is_result(args[subject]))
                    }
                }
            }
            Op::Distinct => name(0, &mut keys_of(args[0])).or_else(|| length(&args)),
            Op::Each(_, lists) => length(&args[..*lists]),
            Op::Append => length(&args[..2]),
            Op::Size | Op::Nth => length(&args[..1]),
            Op::Member | Op::Absent => length(&[heap.collection(args[1])]).or_else(|| keys(&[1])),
            Op::ForEach(..) => length(&[heap.collection(args[0])]).or_else(|| keys(&[0])).or_else(|| {
                // Which members it is about must be settled before other goals settle it in their own favour.
                let mut unknowns = Tms::new();
                heap.unknowns(args[0], &mut unknowns);
                let own = |it: &Tm| !heap.kind(*it).is_any() && !self.is_subject(*it) && !self.is_result(*it);
                unknowns.into_iter().find(own).map(|it| (6, Move::Fill(it)))
            }),
            Op::Update(_) => {
                name(6, &mut keys_of(args[1])).or_else(|| length(&args[1..2])).or_else(|| keys(&[0]))
            }
            Op::Gather(_) => length(&args[..1]).or_else(|| name(11, &mut keys_of(args[0]))),
            Op::Extract if !args[0].is_unknown() => name(6, &mut args[2..3].iter().copied()),
            Op::Extract | Op::Lookup | Op::Domain | Op::Remove => keys(&[0]),
            Op::Combine(_) | Op::Within if self.solver.can_list(pending.item.goal) => {
                Some((if self.style.sides_last { 11 } else { 6 }, Move::Way(at)))
            }
            Op::Combine(_) => keys(&[0, 1]).map(|it| (11, it.1)),
            Op::Substitute
                if args[0].is_unknown()
                    && self.shape(args[0]).is_some()
                    && !self.is_subject(args[0])
                    && !self.is_result(args[0]) =>
            {
                length(&args[1..2]).or((!args[1].is_unknown()).then_some((
                    if args[2].is_unknown() && self.style.sides_last { 11 } else { 6 },
                    Move::Abstract(at),
                )))
            }
            Op::Substitute if level.depth > 0 => {
                let mut inputs = args[..2].iter().filter_map(|&it| heap.first_unknown(it));
                inputs.find(|&it| !heap.kind(it).is_any()).map(|it| (14, Move::Fill(it)))
            }
            Op::Apply(function) => {
                // A function of a type may choose the type, before the term that has it is made.
                let looks_up = args[..args.len() - 1].iter().any(|&it| self.is_atom(it));
                let early = level.depth > 0
                    && (looks_up || !self.style.sides_last)
                    && !self.plan.main_functions[*function as usize];
                let free = |it: &Tm| {
                    it.is_unknown()
                        && !heap.kind(*it).is_any()
                        && !self.is_subject(*it)
                        && (early || !self.is_result(*it))
                };
                let main = |it: &Tm| {
                    heap.signature.sort(heap.kind(*it)).is_some_and(|sort| self.plan.main_sorts[sort.index()])
                };
                let mut blank = args[..args.len() - 1].iter().copied().filter(free).peekable();
                blank.peek()?;
                match self.plan.main_functions[*function as usize] && blank.any(|it| main(&it)) {
                    true if level.depth > 0 || !self.style.finish_first || !self.open => {
                        Some((7, Move::Main(at, 1)))
                    }
                    _ => Some((if early { 5 } else { 12 }, Move::Side(at))).filter(|_| level.depth > 0),
                }
            }
            _ => None,
        }
    }

    /// Whether another pending judgment still has part of this term to make.
    fn is_other_subject(&self, at: usize, term: Tm) -> bool {
        self.pending.iter().enumerate().any(|(other, it)| match self.solver.op(it.item.goal) {
            Op::Call(id) if other != at => {
                let subject = self.bare(it.item.goal, [self.solver.code.relation(*id).subject]);
                subject.iter().any(|&unknown| self.solver.heap.occurs(unknown, term))
            }
            _ => false,
        })
    }

    pub fn next_move(&mut self, level: Level) -> Option<Move> {
        let (mut best, mut equals, mut mains) = (None::<(u8, Move)>, 0, 0);
        let mut held_back = false;
        for at in 0..self.pending.len() {
            let Some((rank, choice)) = self.move_for(at, level) else { continue };
            mains += i32::from(matches!(choice, Move::Main(..)));
            // What follows a goal that generalises needs its result.
            if held_back && self.pending[at].level == level.depth {
                continue;
            }
            held_back |= matches!(choice, Move::Generalise(_));
            equals = if best.is_some_and(|it| it.0 == rank) { equals + 1 } else { equals };
            if best.is_none_or(|it| rank < it.0) {
                (best, equals) = (Some((rank, choice)), 1);
            } else if matches!((best, choice), (Some((own, _)), Move::Main(..)) if own == rank)
                && self.input.below(equals) + 1 == equals
            {
                best = Some((rank, choice));
            }
        }
        match best {
            Some((_, Move::Main(at, _))) => Some(Move::Main(at, mains)),
            Some((..16, choice)) => Some(choice),
            _ if level.depth == 0 => self.last_move(best.map(|it| it.1)),
            _ => None,
        }
    }

    /// What to make up when every goal that is left waits for another.
    fn last_move(&mut self, run: Option<Move>) -> Option<Move> {
        if let Some(run) = run.filter(|_| !self.style.finish_first) {
            return Some(run);
        }
        let heap = &self.solver.heap;
        let subset = |it: &super::derive::Pending| matches!(self.solver.op(it.item.goal), Op::Is(_, 0));
        if let Some(at) = self
            .pending
            .iter()
            .position(|it| subset(it) && !self.bare(it.item.goal, [0]).iter().any(|&it| self.is_result(it)))
        {
            return Some(Move::Way(at));
        }
        let (mut unknowns, mut ordered) = (Tms::new(), Tms::new());
        self.pending.iter().for_each(|it| heap.unknowns(it.item.goal, &mut unknowns));
        heap.unknowns(self.root, &mut ordered);
        ordered.retain(|it| unknowns.contains(it));
        ordered.extend(unknowns);
        ordered.retain(|it| !heap.kind(*it).is_any());
        ordered.iter().find(|&&it| !self.is_result(it)).or(ordered.first()).map(|&it| Move::Fill(it))
    }
}
