//! Making a choice, and going back on it.

use soundstep_engine::code::Op;
use soundstep_engine::heap::{Head, Kind, Tm};
use soundstep_engine::solve::Items;
use soundstep_harness::Draw;
use soundstep_notation::grammar::SortKind;

use super::derive::{Deriver, Level};
use super::moves::Move;

impl Deriver<'_, '_> {
    /// Makes a choice and then the rest of its level, trying other options for as long as patience lasts.
    pub fn choose(&mut self, choice: Move, level: Level, patience: &mut u32) -> bool {
        let mut ways = match choice {
            Move::Way(at) => self.solver.ways(self.pending[at].item.goal),
            Move::Generalise(_) => [0].into_iter().collect(),
            Move::Side(_) | Move::Abstract(_) | Move::FillAll(_) => (0..3).collect(),
            Move::Length(..) | Move::Keys(..) => (0..4).collect(),
            _ => (0..10).collect(),
        };
        let mut round = 0;
        while !ways.is_empty() && *patience > 0 && self.spend() {
            let way = ways.swap_remove(self.input.below(ways.len()));
            let mut fitted = false;
            let done = self.attempt(|deriver| {
                fitted = deriver.make(choice, way, round, level) && deriver.propagate();
                fitted && deriver.establish(level, patience)
            });
            // A side goal has tried its own options already.
            if done || !fitted && matches!(choice, Move::Side(_)) {
                return done;
            }
            *patience = patience.saturating_sub(fitted.into());
            round += 1;
        }
        false
    }

    fn make(&mut self, choice: Move, way: u32, round: usize, level: Level) -> bool {
        let mut made = Items::new();
        let (unknown, value) = match choice {
            Move::Main(..) => return false,
            Move::Side(at) => {
                // A relation that is given no size only relates a term to itself.
                let args = self.solver.heap.parts(self.pending[at].item.goal);
                let (relates, open) = (args.len() > 1, args.iter().any(|it| it.is_unknown()));
                let sizes = if relates && (self.solver.remembers || !self.style.plain_declarations || !open) {
                    [2, 2, 3, 3, 4, 4]
                } else {
                    [1, 1, 1, 1, 2, 3]
                };
                let size = if self.style.size <= 1 { 1 } else { sizes[self.input.below(6)] };
                return self.expand(
                    at,
                    Level {
                        depth: level.depth + 1,
                        side: true,
                        size: if level.side {
                            level.size
                        } else {
                            size.min(level.size.max(0) + 2 + i32::from(level.size > 0))
                        },
                        outermost: false,
                    },
                );
            }
            Move::Way(at) | Move::Generalise(at) => {
                let pending = self.pending.remove(at);
                let taken =
                    match (choice, self.solver.op(pending.item.goal), &self.bare(pending.item.goal, [0])[..])
                    {
                        (Move::Generalise(_), ..) => {
                            self.solver.evaluate(pending.item, &mut made) == Some(true)
                        }
                        (_, Op::Is(subset, _), &[unknown]) => self
                            .of_subset(*subset, level.size.clamp(1, 6))
                            .is_some_and(|it| self.solver.heap.unify(unknown, it)),
                        _ => self.solver.take(pending.item, way, &mut made),
                    };
                self.insert(at, made, pending.level);
                return taken;
            }
            Move::Abstract(at) => return self.abstract_result(at).is_some(),
            Move::FillAll(term) => return self.fill(term, 3).is_some(),
            Move::Name(unknown) => {
                let Some(sort) = self.solver.heap.signature.sort(self.solver.heap.kind(unknown)) else {
                    return false;
                };
                // The stock may have run out.
                // Declarations that share a name are where their rules meet.
                let names = self.style.names;
                self.style.names = if self.solver.remembers || names == 5 { names } else { 2 } + round / 2;
                let name = self.atom(sort);
                self.style.names = names;
                (unknown, Some(name))
            }
            Move::Fill(unknown) => {
                (unknown, self.any_value(unknown, if level.depth == 0 { level.size.max(2) } else { 2 }))
            }
            Move::Length(unknown) => {
                let kind = self.solver.heap.kind(unknown);
                let declares = level.depth == 0
                    && self.style.size > 1
                    && self
                        .solver
                        .heap
                        .signature
                        .sort(kind)
                        .is_some_and(|it| self.plan.main_sorts[it.index()]);
                // The first length that is chosen is that of the declarations, which need each other.
                let globals = self.solver.globals().filter_map(|it| self.solver.heap.first_unknown(it));
                let first = level.depth == 0
                    && self.used.is_empty()
                    && globals.into_iter().any(|it| self.is_list(it));
                let length = match declares {
                    _ if first && round == 0 && self.style.size > 8 => {
                        [1, 2, 2, 2, 3, 3][self.input.below(6)]
                    }
                    true if !first && self.input.chance(20 + 20 * round) => 0,
                    true => self
                        .input
                        .between(1, (self.style.size as usize / 8).clamp(1, self.style.longest + 1))
                        .min(self.style.longest + 1 - usize::from(self.pending.len() > 4)),
                    false if self.style.size <= 1 => round,
                    false => self.length(level.size + round as i32),
                };
                (unknown, Some(self.solver.heap.unknown_list(kind, length)))
            }
            Move::Keys(unknown, at) => {
                let value = match self.shape(unknown) {
                    Some(SortKind::Map { key, .. }) => {
                        let kind = self.solver.heap.kind(unknown);
                        self.keys(*key).map(|keys| {
                            self.solver.map_with_keys(kind, &keys, self.pending[at].item, &mut made)
                        })
                    }
                    _ => self.any_value(unknown, 3),
                };
                self.insert(at, made, level.depth);
                (unknown, value)
            }
        };
        value.is_some_and(|it| self.solver.heap.unify(unknown, it))
    }

    /// Solves `t[x ↦ u] = result` for `t`, by putting `x` for some of the places where `u` stands in the result.
    fn abstract_result(&mut self, at: usize) -> Option<()> {
        let args = self.solver.heap.parts(self.pending[at].item.goal);
        let kind = self.solver.heap.kind(args[0]);
        if self.solver.heap.occurs(args[0], args[1]) {
            return self.fill_under_binder(args[0], args[1]);
        }
        self.solver.heap.admit(kind, args[2]).then_some(())?;
        let mut term = self.fill(args[2], 3)?;
        for pair in self.solver.heap.parts(args[1]) {
            let &[name, new] = &(!pair.is_unknown()).then(|| self.solver.heap.parts(pair))?[..] else {
                return None;
            };
            if name.is_unknown() {
                let sort = self.solver.heap.signature.sort(self.solver.heap.kind(name))?;
                let unused = self.solver.heap.name_besides(sort, false, |heap, it| heap.is_free(it, term));
                self.solver.heap.unify(name, unused).then_some(())?;
            }
            let (mut parts, mut next) = (vec![term], 0);
            while let Some(&part) = parts.get(next).filter(|_| parts.len() < 32) {
                parts.extend_from_slice(self.solver.heap.kids(part));
                next += 1;
            }
            parts.retain(|&it| self.solver.heap.may_unify(new, it));
            if let Some(&part) = self.input.pick(&parts).filter(|_| !self.input.chance(15)) {
                self.solver.heap.unify(new, part).then_some(())?;
            }
            let (name, new) = (self.solver.heap.walk(name), self.fill(new, 2)?);
            term = self.put_name(term, kind, new, name);
        }
        self.solver.heap.unify(args[0], term).then_some(())
    }

    /// Draws a term in which the names of these pairs are bound, as the body of a recursive type is.
    fn fill_under_binder(&mut self, unknown: Tm, pairs: Tm) -> Option<()> {
        let outer = self.binders.len();
        for pair in self.solver.heap.parts(pairs).into_iter().filter(|it| !it.is_unknown()) {
            let name = self.fill(self.solver.heap.kids(pair)[0], 1);
            self.binders.extend(name);
        }
        let term = self.of_kind(self.solver.heap.kind(unknown), 4);
        self.binders.truncate(outer);
        self.solver.heap.unify(unknown, term?).then_some(())
    }

    fn put_name(&mut self, term: Tm, place: Kind, old: Tm, name: Tm) -> Tm {
        if term == old && place.depth == 0 && self.solver.heap.admit(place, name) && !self.input.chance(20) {
            return name;
        }
        let (head, mut kids) = (self.solver.heap.head(term), self.solver.heap.parts(term));
        for (at, kid) in kids.iter_mut().enumerate() {
            match head {
                Head::Node(it) => {
                    *kid = self.put_name(
                        *kid,
                        self.solver.heap.signature.forms[it as usize].slots[at],
                        old,
                        name,
                    )
                }
                Head::List => *kid = self.put_name(*kid, place.element(), old, name),
                _ => {}
            }
        }
        self.solver.heap.make(head, &kids)
    }
}
