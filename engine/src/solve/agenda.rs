//! Which of a rule's goals runs next.

use super::table::Called;
use super::{Flow, Item, Items, Next, Priority, Solver, Step};
use crate::code::{Op, PremiseId};
use crate::heap::deeper;

impl Solver {
    /// Runs goals for as long as any can run, and gives each solution to `next`.
    pub fn run(&mut self, mut goals: Items, next: Next<'_>) -> Flow {
        goals.reverse();
        self.resume(goals, next)
    }

    /// The same, for an agenda whose first goal is at its end.
    fn resume(&mut self, mut agenda: Items, next: Next<'_>) -> Flow {
        let (mut made, mut swept) = (Items::new(), false);
        loop {
            let at = match self.simplify(&mut agenda, &mut swept) {
                Ok(Some(at)) => at,
                Ok(None) => {
                    agenda.reverse();
                    return next(self, agenda);
                }
                Err(flow) => return flow,
            };
            let mut item = agenda.remove(at);
            if let Op::Call(relation) = *self.op(item.goal) {
                match self.directly(relation, item.goal) {
                    Some(true) => continue,
                    Some(false) => {
                        self.failed(item.premise);
                        return Flow::More;
                    }
                    None => self.ask_for_outputs(relation, &mut item, &mut agenda, at),
                }
            }
            if matches!(self.op(item.goal), Op::Generalise(..)) {
                self.doubt_if_constrained(item.goal, &agenda[at..]);
            }
            let mut answered = false;
            let mut go_on = |solver: &mut Self, made: Items| {
                answered = true;
                let mut agenda = agenda.clone();
                insert(&mut agenda, at, made);
                deeper(|| solver.resume(agenda, next))
            };
            let called = match self.op(item.goal) {
                Op::Call(relation) => self.call(*relation, item, &mut go_on),
                _ => self.search(item, &mut made, &mut go_on),
            };
            match called {
                Called::Once(waiting) => insert(&mut agenda, at, waiting),
                Called::Over(flow) => {
                    if !answered {
                        self.failed(item.premise);
                    }
                    return flow;
                }
            }
        }
    }

    /// Does what needs no search, and finds the goal to search for next.
    /// Looking past an outlined goal costs the whole agenda, so that is done only until it has been `swept`.
    fn simplify(&mut self, agenda: &mut Items, swept: &mut bool) -> Result<Option<usize>, Flow> {
        let mut made = Items::new();
        'again: loop {
            let mut best: Option<(Priority, usize)> = None;
            let mut stale = false;
            let mut at = agenda.len();
            while at > 0 {
                let item = agenda[at - 1];
                let outranked =
                    matches!((best, self.op(item.goal)), (Some((Priority::Outlined, _)), Op::Call(_)));
                let step = match if outranked { Step::Wait } else { self.attempt(item, &mut made) } {
                    Step::Search(Priority::Outlined) if *swept => Step::Search(Priority::Ready),
                    step => step,
                };
                match step {
                    Step::Done => {
                        stale |= at < agenda.len();
                        agenda.remove(at - 1);
                        let count = made.len();
                        if count > 0 {
                            if !self.spend() {
                                return Err(Flow::Stop);
                            }
                            insert(agenda, at - 1, std::mem::take(&mut made));
                            *swept = false;
                        }
                        at += count;
                    }
                    Step::Fail => {
                        self.failed(item.premise);
                        return Err(Flow::More);
                    }
                    Step::Wait => {}
                    Step::Search(Priority::Ready | Priority::InTurn) if stale => continue 'again,
                    Step::Search(Priority::Ready) => return Ok(Some(at - 1)),
                    Step::Search(Priority::InTurn) => return Ok(Some(best.map_or(at - 1, |it| it.1))),
                    Step::Search(priority) => {
                        if best.is_none_or(|it| priority < it.0) {
                            best = Some((priority, at - 1));
                        }
                    }
                }
                at -= 1;
            }
            if !stale {
                *swept = true;
                return Ok(best.map(|it| it.1));
            }
        }
    }

    /// Runs a goal that is no judgment.
    fn search(&mut self, item: Item, made: &mut Items, next: Next<'_>) -> Called {
        if let Some(holds) = self.evaluate(item, made) {
            return if holds { Called::Once(std::mem::take(made)) } else { Called::Over(Flow::More) };
        }
        let ways = self.ways(item.goal);
        if let [way] = ways[..] {
            let taken = self.take(item, way, made);
            return if taken { Called::Once(std::mem::take(made)) } else { Called::Over(Flow::More) };
        }
        Called::Over(self.each(ways.len(), |solver, at| {
            let mut made = Items::new();
            if solver.take(item, ways[at], &mut made) { next(solver, made) } else { Flow::More }
        }))
    }

    /// Tries so many options in turn, backing up after each.
    #[inline]
    pub(crate) fn each(&mut self, count: usize, mut option: impl FnMut(&mut Self, usize) -> Flow) -> Flow {
        let (mark, choices) = (self.heap.mark(), self.choices);
        for at in 0..count {
            self.choices = choices + u32::from(at + 1 < count);
            if !self.spend() || option(self, at) == Flow::Stop {
                return Flow::Stop;
            }
            self.failed(PremiseId::NONE);
            self.heap.undo(&mark);
        }
        self.choices = choices;
        Flow::More
    }
}

#[inline]
fn insert(agenda: &mut Items, at: usize, mut goals: Items) {
    if !goals.is_empty() {
        goals.reverse();
        agenda.insert_from_slice(at, &goals);
    }
}
