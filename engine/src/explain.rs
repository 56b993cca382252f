//! Why a judgment holds, and why it does not. Both are worked out afterwards, so a search pays nothing for them.

use soundstep_notation::Term;
use soundstep_notation::model::JudgmentId;

use crate::code::{Body, Goal, Op, PremiseId, RuleId, Way};
use crate::heap::{Exported, Head, Tm, Tms, deeper};
use crate::solve::{Flow, Item, Items, Solver, Step, Truth};

/// A judgment about some terms.
#[derive(Debug, Clone)]
pub struct Statement {
    /// The judgment.
    pub judgment: JudgmentId,
    /// Its places.
    pub args: Vec<Term>,
}

/// A proof tree.
#[derive(Debug, Clone)]
pub struct Derivation {
    /// What it shows.
    pub statement: Statement,
    /// Its last rule. A chain of transitivity is one node.
    pub rule: Option<RuleId>,
    /// The derivations of the judgments among its premises.
    pub premises: Vec<Derivation>,
}

/// A premise that failed.
#[derive(Debug, Clone)]
pub struct Failure {
    /// Its rule, unless it is in the line or claim that was asked about.
    pub rule: Option<RuleId>,
    /// Which it is.
    pub premise: PremiseId,
    /// What is known of the metavariables at that point.
    pub values: Vec<Option<Term>>,
    /// The term that the rule was taking apart.
    pub subject: Option<Term>,
}

/// How far a rule got.
struct Attempt {
    /// How many of its premises held, with 0 if its conclusion does not fit.
    progress: usize,
    /// The premise that failed, and then those that failed inside it.
    failures: Vec<Failure>,
}

impl Solver {
    /// What a goal that is a judgment says. It may be frozen.
    pub fn statement(&self, goal: Tm) -> Option<Statement> {
        self.statement_among(goal, &mut Exported::default())
    }

    fn statement_among(&self, goal: Tm, done: &mut Exported) -> Option<Statement> {
        let Op::Call(relation) = self.op(goal) else { return None };
        let mut seen = Tms::new();
        let args = self.heap.kids(goal).iter().map(|&it| self.heap.take_out(it, &mut seen, done)).collect();
        Some(Statement { judgment: self.code.relation(*relation).judgment, args })
    }

    /// What is known of the first metavariables of the frame at `base`.
    pub fn values_in(&self, base: u32, count: usize) -> Vec<Option<Term>> {
        let mut seen = Tms::new();
        let values = (0..count as u32).map(|it| self.heap.walk(Tm::unknown(base + it)));
        // An unknown is shown as one where it also stands inside another value.
        values.clone().filter(|it| !it.is_unknown()).for_each(|it| self.heap.unknowns(it, &mut seen));
        values
            .map(|it| (!it.is_unknown() || seen.contains(&it)).then(|| self.heap.export_with(it, &mut seen)))
            .collect()
    }

    /// The derivations of the judgments among goals that have been proved in the frame at `base`.
    pub fn derivations(&mut self, goals: &[Goal], base: u32) -> Vec<Derivation> {
        let goals = self.items(goals, base);
        self.derive_all(goals, &mut Vec::new(), &mut Exported::default())
    }

    fn derive_all(&mut self, goals: Items, above: &mut Vec<Tm>, done: &mut Exported) -> Vec<Derivation> {
        let goals = self.judgments_among(goals).into_iter();
        goals.filter_map(|goal| deeper(|| self.derive_one(goal, above, done))).collect()
    }

    /// The judgments among goals that have been proved, with those inside each `...`, `for each` and `or`.
    pub(crate) fn judgments_among(&mut self, goals: Items) -> Vec<Tm> {
        let mut found = Vec::new();
        for item in goals {
            let mut made = Items::new();
            match self.op(item.goal) {
                Op::Call(_) => found.push(item.goal),
                Op::Each(..) | Op::ForEach(..)
                    if self.attempt(item, &mut made) == Step::Done
                        && self.prove(made.clone(), u32::MAX) == Truth::Holds =>
                {
                    found.extend(self.judgments_among(made));
                }
                Op::Or(branches) => {
                    let mark = self.heap.mark();
                    for way in 0..branches.len() as u32 {
                        made.clear();
                        if self.take(item, way, &mut made)
                            && self.prove(made.clone(), u32::MAX) == Truth::Holds
                        {
                            found.extend(self.judgments_among(made));
                            break;
                        }
                        self.heap.undo(&mark);
                    }
                }
                _ => {}
            }
        }
        found
    }

    fn derive_one(&mut self, goal: Tm, above: &mut Vec<Tm>, done: &mut Exported) -> Option<Derivation> {
        let frozen = self.heap.freeze(goal, &mut Tms::new());
        let (rule, goals) = self.last_inference(goal, above);
        above.push(frozen);
        let mut premises = goals.map(|it| self.derive_all(it.0, above, done)).unwrap_or_default();
        above.pop();
        // A store stands in every line, and is copied once.
        let known = self.heap.freeze(goal, &mut Tms::new());
        let statement = self.statement_among(known, done)?;
        // A use of subsumption that changes nothing is left out.
        let same = |it: &Derivation| {
            it.statement.judgment == statement.judgment && it.statement.args == statement.args
        };
        Some(match premises.iter().position(same) {
            Some(at) => premises.swap_remove(at),
            None => Derivation { statement, rule, premises },
        })
    }

    /// The last rule in a derivation of a judgment that holds, which repeats none of the frozen goals `above`.
    /// Its proved goals and the base of its frame come too, unless it is reflexivity or transitivity.
    pub(crate) fn last_inference(
        &mut self,
        goal: Tm,
        above: &[Tm],
    ) -> (Option<RuleId>, Option<(Items, u32)>) {
        let Op::Call(id) = self.op(goal) else { return (None, None) };
        let (relation, frozen) = (self.code.relation(*id), self.heap.freeze(goal, &mut Tms::new()));
        let (args, mark) = (self.heap.parts(goal), self.heap.mark());
        if let Some(order) =
            relation.order.filter(|it| it.reflexive && self.heap.identical(args[it.low], args[it.high]))
        {
            return (order.reflexivity, None);
        }
        self.refuel(self.heap.size(frozen));
        for way in &relation.ways {
            if let Some((goals, base)) = self.try_way(way, goal) {
                let circular = |solver: &mut Self| {
                    let mut premises = goals.iter().map(|it| solver.heap.freeze(it.goal, &mut Tms::new()));
                    premises.any(|it| it == frozen || above.contains(&it))
                };
                let proved = self.once(|solver, then| {
                    solver.solve(goals.clone(), base, &[], &mut |solver| {
                        if circular(solver) { Flow::More } else { then(solver) }
                    })
                });
                if proved == Truth::Holds {
                    return (way.rule, Some((goals, base)));
                }
            }
            self.heap.undo(&mark);
        }
        (relation.order.and_then(|it| it.transitivity), None)
    }

    /// The goals of a rule whose conclusion fits the judgment, and the base of its frame.
    pub(crate) fn try_way(&mut self, way: &Way, goal: Tm) -> Option<(Items, u32)> {
        let (body, frozen) = (self.code.body(way.body), self.heap.freeze(goal, &mut Tms::new()));
        self.heap.scope = self.heap.scope_of(goal, frozen);
        let base = self.enter(body, &self.heap.parts(goal))?;
        Some((self.items(&body.goals, base), base))
    }

    /// Why goals of the frame at `base` fail: the first premise that does, and then the deepest inside it.
    pub fn failures(&mut self, goals: &[Goal], base: u32, metas: usize) -> Vec<Failure> {
        let mark = self.heap.mark();
        let attempt = self.furthest(goals, base, metas, None, &mut Vec::new());
        self.heap.undo(&mark);
        attempt.failures
    }

    /// Runs the goals as far as they go without guessing, and keeps their first solution.
    pub(crate) fn holds_so_far(&mut self, goals: Items) -> bool {
        self.refuel(0);
        self.once(|solver, then| solver.run(goals, &mut |solver, _| then(solver))) != Truth::Fails
    }

    fn furthest(
        &mut self,
        goals: &[Goal],
        base: u32,
        metas: usize,
        rule: Option<(RuleId, Tm)>,
        above: &mut Vec<Tm>,
    ) -> Attempt {
        let items = self.items(goals, base);
        let mut premises: Vec<PremiseId> =
            items.iter().map(|it| it.premise).filter(|&it| it != PremiseId::NONE).collect();
        premises.sort_by_key(|it| it.0);
        premises.dedup();
        // What builds the conclusion's outputs counts as one more, so that no premise takes the blame for it.
        let outputs =
            items.iter().rposition(|it| it.premise != PremiseId::NONE).map_or(items.len(), |it| it + 1);
        let first = |count: usize| -> Items {
            let wanted = |&(at, item): &(usize, &Item)| {
                count > premises.len()
                    || at < outputs && item.premise == PremiseId::NONE
                    || premises[..count].contains(&item.premise)
            };
            items.iter().enumerate().filter(wanted).map(|it| *it.1).collect()
        };
        let mark = self.heap.mark();
        let fails = |solver: &mut Self, count: usize, guess: bool| {
            let fails = if guess {
                solver.prove(first(count), base) == Truth::Fails
            } else {
                !solver.holds_so_far(first(count))
            };
            solver.heap.undo(&mark);
            fails
        };
        let plain = (0..=premises.len() + usize::from(outputs < items.len()))
            .find(|&count| fails(self, count, false));
        let progress = plain
            .or_else(|| (1..=premises.len()).find(|&count| fails(self, count, true)))
            .unwrap_or(premises.len());
        let Some(&premise) = premises.get(progress.wrapping_sub(1)) else {
            return Attempt { progress, failures: Vec::new() };
        };
        self.holds_so_far(first(progress - 1));
        let subject = rule.map(|it| self.heap.export(it.1));
        let mut failures = vec![Failure {
            rule: rule.map(|it| it.0),
            premise,
            values: self.values_in(base, metas),
            subject,
        }];
        if let Some(item) =
            self.first_to_fail(items.iter().copied().filter(|it| it.premise == premise).collect())
        {
            failures.extend(deeper(|| self.closest(item, above)).into_iter().next().unwrap_or_default());
        }
        Attempt { progress, failures }
    }

    /// Runs the goals of one premise in turn, and each instance of a `...` or a `for each`, until one fails.
    pub(crate) fn first_to_fail(&mut self, mut goals: Items) -> Option<Item> {
        let mut at = 0;
        while let Some(&item) = goals.get(at) {
            at += 1;
            let mut made = Items::new();
            if matches!(self.op(item.goal), Op::Each(..) | Op::ForEach(..))
                && self.attempt(item, &mut made) == Step::Done
            {
                goals.insert_from_slice(at, &made);
            } else if !self.holds_so_far(Items::from_slice(&[item])) {
                return Some(item);
            }
        }
        None
    }

    /// For a judgment that fails, what stopped each rule whose conclusion fits, furthest first.
    fn closest(&mut self, item: Item, above: &mut Vec<Tm>) -> Vec<Vec<Failure>> {
        let Op::Call(id) = self.op(item.goal) else { return Vec::new() };
        let (relation, args) = (self.code.relation(*id), self.heap.parts(item.goal));
        let frozen = self.heap.freeze(item.goal, &mut Tms::new());
        // The rules that look in an ordered context are ours, and would mean nothing to a reader.
        let hidden = self.code.model.judgments[relation.judgment.index()].hidden;
        if hidden || relation.order.is_some() || above.contains(&frozen) || args.is_empty() {
            return Vec::new();
        }
        above.push(frozen);
        let (mark, mut attempts) = (self.heap.mark(), Vec::new());
        for way in &relation.ways {
            let body: &Body = self.code.body(way.body);
            self.heap.scope = self.heap.scope_of(item.goal, frozen);
            if let (Some(base), Some(rule)) = (self.enter(body, &args), way.rule) {
                let metas = self.code.rule(rule).metas.len();
                attempts.push(self.furthest(
                    &body.goals,
                    base,
                    metas,
                    Some((rule, args[relation.subject])),
                    above,
                ));
            }
            self.heap.undo(&mark);
        }
        above.pop();
        attempts.retain(|it| !it.failures.is_empty());
        attempts.sort_by_key(|it| std::cmp::Reverse((it.failures.len(), it.progress)));
        attempts.into_iter().map(|it| it.failures).collect()
    }

    /// For a configuration that cannot step, what stopped each rule whose left side fits.
    pub fn nearest_steps(&mut self, configuration: Tm) -> Vec<Vec<Failure>> {
        let Some(machine) = &self.code.machine else { return Vec::new() };
        let (body, mark) = (self.code.body(machine.step), self.heap.mark());
        self.begin(configuration);
        let goals =
            self.enter(body, &[configuration]).map(|base| self.items(&body.goals, base)).unwrap_or_default();
        let near = goals.into_iter().flat_map(|item| self.closest(item, &mut Vec::new())).collect();
        self.heap.undo(&mark);
        near
    }

    /// For a configuration that cannot step, the rules that reduce terms like its innermost stuck part, with that part.
    pub fn misfitting_steps(&mut self, configuration: Tm) -> Vec<(RuleId, Tm)> {
        let Some(machine) = &self.code.machine else { return Vec::new() };
        let (body, mark) = (self.code.body(machine.step), self.heap.mark());
        let mut found = Vec::new();
        for item in
            self.enter(body, &[configuration]).map(|base| self.items(&body.goals, base)).unwrap_or_default()
        {
            let Op::Call(id) = self.op(item.goal) else { continue };
            let args = self.heap.parts(item.goal);
            for way in &self.code.relation(*id).ways {
                let (body, mark) = (self.code.body(way.body), self.heap.mark());
                let goals =
                    self.enter(body, &args).map(|base| self.items(&body.goals, base)).unwrap_or_default();
                let part =
                    goals.iter().find_map(|it| match (self.op(it.goal), &self.heap.parts(it.goal)[..]) {
                        (Op::Plug(Some(context)), &[_, redex, whole])
                            if whole.is_ground() && !redex.is_unknown() =>
                        {
                            self.last_like(*context, whole, self.heap.head(redex))
                        }
                        _ => None,
                    });
                found.extend(way.rule.zip(part));
                self.heap.undo(&mark);
            }
        }
        self.heap.undo(&mark);
        found.sort_by_key(|it| self.heap.size(it.1));
        found
    }

    /// The part of a configuration that a step changed: the smallest that holds every difference, and what it became.
    pub fn changed(&self, mut before: Tm, mut after: Tm) -> (Tm, Tm) {
        while self.heap.head(before) == self.heap.head(after)
            && self.heap.kids(before).len() == self.heap.kids(after).len()
        {
            let pairs = self.heap.kids(before).iter().zip(self.heap.kids(after));
            let mut differing = pairs.filter(|(a, b)| a != b && self.heap.head(**a) != Head::Map);
            match (differing.next(), differing.next()) {
                (Some((&a, &b)), None)
                    if self.heap.head(a) != Head::List
                        || self.heap.kids(a).len() == self.heap.kids(b).len() =>
                {
                    (before, after) = (a, b);
                }
                _ => break,
            }
        }
        (before, after)
    }
}
