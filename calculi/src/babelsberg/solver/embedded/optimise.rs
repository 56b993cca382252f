//! Best-first search over which soft conjuncts to give up, guided by the sets of them that conflict.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::domain::{Domain, Domains, Peek};
use super::knapsack::{Conflict, Fate};
use super::propagate::Goal;
use super::relaxation::Relaxation;
use super::{FEW, Halt};
use crate::babelsberg::Value;
use crate::babelsberg::solver::conflict::minimal;
use crate::babelsberg::solver::{Cost, Slot, TermId, Undecided, Writes};

/// How many of the latest models are tried before a set of soft conjuncts is solved.
const RECALLED: usize = 32;

/// What a soft conjunct asks for.
#[derive(Debug, Clone, Copy)]
pub enum Wish {
    Stays(Slot),
    Holds(TermId),
}

#[derive(Debug, Clone, Copy)]
pub struct Soft {
    pub wish: Wish,
    /// The cost of giving it up.
    pub cost: Cost,
}

/// Conjuncts that share no open unknown with the rest of their problem.
#[derive(Debug, Default)]
pub struct Part {
    pub slots: Vec<Slot>,
    pub hard: Vec<Goal>,
    /// The stays first.
    pub soft: Vec<Soft>,
}

/// The optima of a part.
pub struct Best {
    pub cost: Cost,
    pub options: Vec<Writes>,
    pub complete: bool,
}

impl Part {
    pub fn optimise(&self, domains: &mut Domains<'_>, most: usize) -> Result<Best, Halt> {
        let relaxation = (self.soft.len() > FEW).then(|| Relaxation::of(self, domains)).transpose()?;
        let mut search = Search {
            part: self,
            domains,
            most,
            relaxation,
            conflicts: Vec::new(),
            compatible: Vec::new(),
            best: None,
            ties: Vec::new(),
            undecided: None,
        };
        search.run()?;
        let Search { best, ties, undecided, .. } = search;
        let cost = match (best, undecided) {
            (Some(cost), Some((open, _))) if cost <= open => cost,
            (_, Some((_, undecided))) => return Err(undecided.into()),
            (best, None) => best.ok_or(Halt::Refuted)?,
        };
        let mut complete = ties.len() <= most && undecided.is_none_or(|(open, _)| open > cost);
        let mut options = Vec::new();
        for (kept, model) in ties.into_iter().take(most) {
            let listed = options.len();
            // Each set of kept conjuncts leaves room for those that follow it.
            let room = most.min(listed + most.div_ceil(2));
            complete &= domains.supposing(|case| match self.keep(case, &kept) {
                Ok(_) if case.shapeless(&self.slots).is_none() => true,
                Ok(goals) => case.every_shape(&goals, &self.slots, room, &mut options),
                Err(_) => false,
            });
            if options.len() == listed {
                complete &= listed < most;
                options.extend((listed < most).then_some(model));
            }
        }
        Ok(Best { cost, options, complete })
    }

    /// Assigns the stays among `kept`, and returns the goals that are left.
    fn keep(&self, domains: &mut Domains<'_>, kept: &[usize]) -> Result<Vec<Goal>, Halt> {
        domains.budget.spend(kept.len() + self.hard.len())?;
        let mut goals = Vec::with_capacity(self.hard.len() + 4);
        goals.extend(&self.hard);
        for &index in kept {
            match self.soft[index].wish {
                Wish::Holds(term) => goals.push(Goal::Is(term, true)),
                Wish::Stays(slot) => {
                    if let Some(value) = &domains.problem.cell(slot).current {
                        domains.assign(slot, value)?;
                    }
                }
            }
        }
        Ok(goals)
    }

    fn satisfy(&self, domains: &mut Domains<'_>, kept: &[usize]) -> Result<Writes, Halt> {
        domains.supposing(|case| self.keep(case, kept).and_then(|goals| case.satisfy(goals, &self.slots)))
    }
}

/// The ways of keeping and giving up that agree with some decisions.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    /// The least that any of them can cost, as far as is known.
    floor: Reverse<Cost>,
    /// Among equals the youngest goes first, which reaches a solution soonest.
    age: usize,
    /// The cost of what it has given up.
    cost: Cost,
    fates: Vec<Fate>,
    /// Whether it has given up what its kept conjuncts rule out.
    probed: bool,
}

struct Search<'a, 'p> {
    part: &'a Part,
    domains: &'a mut Domains<'p>,
    most: usize,
    relaxation: Option<Relaxation>,
    conflicts: Vec<Conflict>,
    /// For each model met so far, a row that says which soft conjuncts it satisfies.
    compatible: Vec<bool>,
    best: Option<Cost>,
    /// The sets that reach the best cost, each with a model. One more than `most` shows that there are more.
    ties: Vec<(Vec<usize>, Writes)>,
    /// The cheapest set that could not be decided.
    undecided: Option<(Cost, Undecided)>,
}

impl Search<'_, '_> {
    /// Visits every branch that could be optimal, cheapest first.
    fn run(&mut self) -> Result<(), Undecided> {
        let fates = vec![Fate::Open; self.part.soft.len()];
        let root = Branch { floor: Reverse(Cost::ZERO), age: 0, cost: Cost::ZERO, fates, probed: false };
        let (mut branches, mut age) = (BinaryHeap::from([root]), 0);
        while let Some(mut branch) = branches.pop() {
            let settled = self.best.into_iter().chain(self.undecided.map(|(cost, _)| cost)).min();
            if settled.is_some_and(|cost| branch.floor.0 > cost) || self.ties.len() > self.most {
                break;
            }
            if !branch.probed && self.conflicts.len() > FEW && !self.probe(&mut branch) {
                continue;
            }
            match self.bound(&branch)? {
                None => {}
                Some((floor, _)) if floor > branch.floor.0 => {
                    branches.push(Branch { floor: Reverse(floor), ..branch })
                }
                Some((_, None)) => branches.extend(self.finds_conflict(&branch)?.then_some(branch)),
                Some((_, Some(soft))) => {
                    // Charged for at full size, which bounds the memory of a solve.
                    self.domains.budget.spend(branch.fates.len() + size_of::<Branch>())?;
                    let mut fates = branch.fates.clone();
                    (fates[soft], branch.fates[soft]) = (Fate::Dropped, Fate::Kept);
                    (age, branch.age) = (age + 2, age + 1);
                    let cost = branch.cost + self.part.soft[soft].cost;
                    let probed = std::mem::take(&mut branch.probed);
                    branches.extend([Branch { floor: branch.floor, age, cost, fates, probed }, branch]);
                }
            }
        }
        Ok(())
    }

    /// Gives up what the branch's kept conjuncts rule out, and says whether it may have a solution.
    fn probe(&mut self, branch: &mut Branch) -> bool {
        branch.probed = true;
        let budget = &mut self.domains.for_ranges;
        let Some(relaxation) = self.relaxation.as_ref().filter(|_| budget.spend(1).is_ok()) else {
            return true;
        };
        let lost = relaxation.ruled_out(&branch.fates, budget);
        for &soft in lost.iter().flatten() {
            branch.fates[soft] = Fate::Dropped;
            branch.cost = branch.cost + self.part.soft[soft].cost;
        }
        lost != Err(Halt::Refuted)
    }

    /// The least that a branch can cost, from disjoint conflicts that it has not resolved, and the
    /// first way out of the one that has the fewest. It is `None` if some conflict has no way out.
    fn bound(
        &mut self,
        Branch { cost, fates, .. }: &Branch,
    ) -> Result<Option<(Cost, Option<usize>)>, Undecided> {
        let (mut floor, mut counted, mut tightest) = (*cost, Vec::new(), None::<(usize, usize)>);
        // One conflict that needs many ways out can say more than all the disjoint ones.
        let mut alone = floor;
        for conflict in &self.conflicts {
            let Some(needed) = conflict.needs(fates) else { return Ok(None) };
            self.domains.budget.spend(1 + if needed == 0 { 0 } else { conflict.len() / 4 })?;
            let open = || conflict.ways(fates).flat_map(|member| member.open(fates));
            let Some(first) = open().next().filter(|_| needed > 0) else { continue };
            counted.resize(fates.len(), false);
            let is_disjoint = open().all(|soft| !counted[soft]);
            if is_disjoint || needed > 1 {
                let least = conflict.least_cost(needed, fates, &self.part.soft);
                alone = alone.max(*cost + least);
                if is_disjoint {
                    open().for_each(|soft| counted[soft] = true);
                    floor = floor + least;
                }
            }
            let ways = conflict.ways(fates).take(tightest.map_or(usize::MAX, |(fewest, _)| fewest)).count();
            tightest = tightest.filter(|&(fewest, _)| fewest <= ways).or(Some((ways, first)));
        }
        Ok(Some((floor.max(alone), tightest.map(|(_, soft)| soft))))
    }

    /// Tries to keep all that the branch has not dropped, and says whether that shows a new conflict.
    fn finds_conflict(&mut self, Branch { cost, fates, .. }: &Branch) -> Result<bool, Undecided> {
        let (softs, known) = (&self.part.soft, self.conflicts.len());
        let kept: Vec<_> = (0..fates.len()).filter(|&index| fates[index] != Fate::Dropped).collect();
        if let Some(relaxation) = &mut self.relaxation {
            let mut levels: Vec<_> = kept.iter().map(|&index| Reverse(softs[index].cost)).collect();
            levels.sort_unstable();
            levels.dedup();
            // A conflict among the dearer conjuncts alone raises the floor furthest.
            for Reverse(least) in levels {
                let kept = |index: usize| fates[index] != Fate::Dropped && softs[index].cost >= least;
                if let Some(conflict) = relaxation.conflict(kept, softs, &mut self.domains.budget)? {
                    self.conflicts.push(conflict);
                    return Ok(true);
                }
                self.domains.hints = relaxation.point();
            }
            self.note_false_goals(&kept);
            if self.conflicts.len() > known {
                return Ok(true);
            }
        }
        match self.part.satisfy(self.domains, &kept) {
            Ok(model) => {
                self.best = Some(*cost);
                self.ties.push((kept, model));
            }
            Err(Halt::Undecided(open @ (Undecided::NonLinear | Undecided::Strings))) => {
                self.undecided = self.undecided.or(Some((*cost, open)));
            }
            Err(Halt::Undecided(fatal)) => return Err(fatal),
            Err(Halt::Refuted) => {
                let conflict = minimal(&kept, &mut |some| self.refuted(some));
                self.conflicts.push(Conflict::among(conflict, softs));
            }
        }
        Ok(self.conflicts.len() > known)
    }

    /// Adds a conflict for each conjunct that the kept stays make false, with the stays on what it reads.
    fn note_false_goals(&mut self, kept: &[usize]) {
        let Part { hard, soft: softs, .. } = self.part;
        let (mut stays, mut goals) = (Vec::new(), hard.iter().map(|&goal| (goal, None)).collect::<Vec<_>>());
        for &index in kept {
            match softs[index].wish {
                Wish::Stays(slot) => stays.push((slot, index)),
                Wish::Holds(term) => goals.push((Goal::Is(term, true), Some(index))),
            }
        }
        self.domains.supposing(|case| {
            let settled = self.part.keep(case, kept).is_ok();
            goals.retain(|&(goal, _)| match (goal, case.peek(goal.term())) {
                (Goal::Is(_, want), Ok(Peek::Known(value))) => settled && value != Value::Boolean(want),
                _ => false,
            });
        });
        for (goal, soft) in goals {
            let mut read = Vec::new();
            if self.domains.open_slots(goal.term(), &mut read).is_ok() {
                read.sort_unstable();
                read.dedup();
                let held =
                    read.iter().filter_map(|slot| stays.binary_search_by_key(slot, |stay| stay.0).ok());
                self.conflicts.push(Conflict::among(held.map(|place| stays[place].1).chain(soft), softs));
            }
        }
    }

    /// Whether these soft conjuncts cannot all be kept. Most sets are settled by an earlier model.
    fn refuted(&mut self, some: &[usize]) -> bool {
        let mut rows = self.compatible.chunks(self.part.soft.len().max(1)).rev().take(RECALLED);
        if rows.any(|row| some.iter().all(|&index| row[index])) {
            return false;
        }
        let found = self.part.satisfy(self.domains, some);
        if let Ok(writes) = &found
            && self.domains.budget.spend(self.domains.problem.cells.len() + self.part.soft.len()).is_ok()
        {
            let (domains, problem) = (&*self.domains, self.domains.problem);
            let mut model = problem.model(writes);
            for slot in problem.slots() {
                if let Domain::Known(value) = domains.of(slot) {
                    model[slot.0] = Some(value);
                }
            }
            self.compatible.extend(self.part.soft.iter().map(|soft| match soft.wish {
                Wish::Stays(slot) => model[slot.0] == problem.cell(slot).current.as_ref(),
                Wish::Holds(term) => problem.satisfies(&model, term) == Ok(true),
            }));
        }
        found == Err(Halt::Refuted)
    }
}
