//! Branch and bound over which soft conjuncts to give up, guided by the sets of them that conflict.

use super::Halt;
use super::domain::{Domain, Domains};
use super::propagate::Goal;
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
        let mut search = Search {
            part: self,
            domains,
            most,
            fates: vec![Fate::Open; self.soft.len()],
            conflicts: Vec::new(),
            compatible: Vec::new(),
            best: None,
            ties: Vec::new(),
            undecided: None,
        };
        search.descend(Cost::ZERO)?;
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

/// What the current branch has decided about a soft conjunct.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Fate {
    Open,
    Kept,
    Dropped,
}

struct Search<'a, 'p> {
    part: &'a Part,
    domains: &'a mut Domains<'p>,
    most: usize,
    fates: Vec<Fate>,
    /// Sets of soft conjuncts that cannot all be kept, cheapest member first.
    conflicts: Vec<Vec<usize>>,
    /// For each model met so far, a row that says which soft conjuncts it satisfies.
    compatible: Vec<bool>,
    best: Option<Cost>,
    /// The sets that reach the best cost, each with a model. One more than `most` shows that there are more.
    ties: Vec<(Vec<usize>, Writes)>,
    /// The cheapest set that could not be decided.
    undecided: Option<(Cost, Undecided)>,
}

impl Search<'_, '_> {
    /// Visits every way to finish the current branch that could be optimal.
    fn descend(&mut self, cost: Cost) -> Result<(), Undecided> {
        let Some((floor, known)) = self.bound(cost)? else { return Ok(()) };
        let hopeless = |best| floor > best || (floor == best && self.ties.len() > self.most);
        if self.best.is_some_and(hopeless) || self.undecided.is_some_and(|(open, _)| floor > open) {
            return Ok(());
        }
        let Some(conflict) = known.map_or_else(|| self.attempt(cost), |known| Ok(Some(known)))? else {
            return Ok(());
        };
        let open: Vec<_> = self.open_members(&self.conflicts[conflict]).collect();
        for &index in &open {
            self.fates[index] = Fate::Dropped;
            self.descend(cost + self.part.soft[index].cost)?;
            self.fates[index] = Fate::Kept;
        }
        open.into_iter().for_each(|index| self.fates[index] = Fate::Open);
        Ok(())
    }

    fn open_members(&self, conflict: &[usize]) -> impl Iterator<Item = usize> {
        conflict.iter().copied().filter(|&index| self.fates[index] == Fate::Open)
    }

    /// The least that the branch can cost, from disjoint conflicts that it has not resolved, and the
    /// one of them with the fewest ways out. It is `None` if some conflict has no way out.
    fn bound(&mut self, mut floor: Cost) -> Result<Option<(Cost, Option<usize>)>, Undecided> {
        self.domains.budget.spend(1 + self.conflicts.iter().map(Vec::len).sum::<usize>())?;
        let (mut counted, mut tightest) = (Vec::new(), None);
        for (position, conflict) in self.conflicts.iter().enumerate() {
            if conflict.iter().any(|&index| self.fates[index] == Fate::Dropped) {
                continue;
            }
            let Some(cheapest) = self.open_members(conflict).next() else { return Ok(None) };
            counted.resize(self.fates.len(), false);
            if self.open_members(conflict).all(|index| !counted[index]) {
                floor = floor + self.part.soft[cheapest].cost;
                self.open_members(conflict).for_each(|index| counted[index] = true);
            }
            let ways = (self.open_members(conflict).count(), position);
            tightest = Some(tightest.map_or(ways, |best| ways.min(best)));
        }
        Ok(Some((floor, tightest.map(|(_, position)| position))))
    }

    /// Tries to keep all that the branch has not dropped. If they conflict, it says which new conflict shows it.
    fn attempt(&mut self, cost: Cost) -> Result<Option<usize>, Undecided> {
        let kept: Vec<_> =
            (0..self.fates.len()).filter(|&index| self.fates[index] != Fate::Dropped).collect();
        match self.part.satisfy(self.domains, &kept) {
            Ok(model) => {
                if self.best.replace(cost) != Some(cost) {
                    self.ties.clear();
                }
                self.ties.push((kept, model));
            }
            Err(Halt::Undecided(open @ (Undecided::NonLinear | Undecided::Strings))) => {
                self.undecided = Some((cost, open));
            }
            Err(Halt::Undecided(fatal)) => return Err(fatal),
            Err(Halt::Refuted) => {
                let mut conflict = minimal(&kept, &mut |some| self.refuted(some));
                // Among equals, give up a constraint before a stay, and a younger variable before an older.
                conflict.sort_by_key(|&index| (self.part.soft[index].cost, std::cmp::Reverse(index)));
                self.conflicts.push(conflict);
                return Ok(Some(self.conflicts.len() - 1));
            }
        }
        Ok(None)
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
