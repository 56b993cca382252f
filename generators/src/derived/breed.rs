//! Breeding: many small changes to cases that did something rare, in search of one that breaks a claim.
//!
//! Some mistakes show only where several rare things meet, and some checkers cannot be run backwards. A brood
//! starts from nothing and spends a fixed amount of work, so its one case depends on its input alone.

use arbitrary::Unstructured;
use rustc_hash::FxHashSet;
use soundstep_engine::heap::{Kind, Tm, Tms};
use soundstep_engine::rehearsal::{Rehearsed, Watched};
use soundstep_engine::solve::{Solver, Trait, Traits};
use soundstep_harness::Draw;
use soundstep_harness::guard::still_working;
use soundstep_notation::grammar::SortId;

use super::cases::{Maker, start_afresh};
use super::edits::{Part, parts};
use super::learn::stream;
use super::mix::takes_a_program;
use super::plan::Plan;
use super::pool::{Member, Pool};
use super::ranks::{Rank, kinds, ranks};
use super::style::Style;
use super::vary::{Change, Odds};

/// How many changes are tried on one member and its offspring.
const WALK: usize = 300;
/// How many random bytes they may use.
const BYTES: usize = 32 << 10;
/// By how many nodes offspring may outgrow the member, and still be changed in turn.
const GROWTH: u32 = 8;
/// The most nodes of a case that is rehearsed.
const LARGEST: u32 = 400;
/// A trait is rare if fewer cases than this in a hundred show it.
const RARE: u32 = 4;

/// What a way of making cases has cost and brought.
#[derive(Debug, Clone, Copy, Default)]
struct Account {
    tries: u64,
    work: u64,
    gain: u64,
}

pub(super) struct Brood<'a> {
    solver: &'a mut Solver,
    plan: &'a Plan,
    /// The claim of which it breeds instances. With none, it breeds programs.
    claim: Option<usize>,
    watched: Watched,
    /// The claims of which a program is an instance too.
    also: Vec<usize>,
    /// The claim of which the last case that broke something is an instance.
    pub broken: Option<usize>,
    ranks: Vec<Rank>,
    kinds: Vec<Kind>,
    pub pool: Pool,
    odds: Odds,
    /// For each change, and last for new cases.
    accounts: [Account; Change::ALL.len() + 1],
    traits: Traits,
    /// The solver's work at which it ends.
    end: u64,
}

impl<'a> Brood<'a> {
    pub fn new(solver: &'a mut Solver, plan: &'a Plan, claim: Option<usize>, watched: Watched) -> Self {
        let (code, signature) = (solver.code, solver.heap.signature);
        let main = (0..plan.main_sorts.len()).filter(|&it| plan.main_sorts[it]);
        let broad = main.fold(0, |heads, it| heads | signature.heads(Kind::of(SortId(it as u32))));
        Self {
            also: (0..code.claims.len())
                .filter(|&it| claim.is_none() && watched == Watched::All && takes_a_program(&code.model, it))
                .collect(),
            broken: claim,
            ranks: ranks(code, plan, claim),
            kinds: kinds(code, claim),
            pool: Pool::default(),
            odds: Odds::default(),
            accounts: Default::default(),
            traits: Traits { broad, ..Traits::default() },
            end: 0,
            solver,
            plan,
            claim,
            watched,
        }
    }

    /// A case that broke a claim, or else one with a rare trait, once so many rules have been tried.
    pub fn breed(&mut self, mut seed: u64, work: u64) -> Option<Member> {
        self.end = self.solver.work + work;
        loop {
            still_working();
            let bytes = stream(seed, BYTES);
            let input = &mut Unstructured::new(&bytes);
            let (parent, donor) = (self.pool.rare(input), self.pool.rare(input));
            if self.solver.work >= self.end {
                return parent.map(|it| it.1);
            }
            if let Some(broken) = self.walk(input, parent, donor.map(|it| it.1)) {
                return Some(broken);
            }
            seed = seed.wrapping_add(1);
        }
    }

    /// Changes a member, and those of its offspring that keep its trait and add another that is rare.
    fn walk(
        &mut self,
        input: &mut Unstructured<'_>,
        parent: Option<(Trait, Member)>,
        donor: Option<Member>,
    ) -> Option<Member> {
        start_afresh(self.solver);
        let heap = &mut self.solver.heap;
        let mut line: Vec<Tms> =
            parent.iter().map(|it| it.1.iter().map(|it| heap.import(it)).collect()).collect();
        let spare = donor.iter().flat_map(|it| it.iter()).zip(&self.kinds).map(|(term, &kind)| {
            let term = heap.import(term);
            parts(heap, term, kind)
        });
        let spare = spare.max_by_key(Vec::len).unwrap_or_default();
        // Wrapping is how a case gains what it lacks, which its refusals do not show.
        let favourite = (self.plan.by_function && input.chance(60)).then_some(Change::Wrap);
        let largest = line.first().map_or(0, |it| self.size(it)) + GROWTH;
        let (mut tried, mut shown) = (FxHashSet::from_iter(line.iter().cloned()), FxHashSet::default());
        for _ in 0..if parent.is_some() { WALK } else { WALK / 8 } {
            let (began, mark) = (self.solver.work, self.solver.heap.mark());
            let way = if line.is_empty() { Change::ALL.len() } else { self.way(input, favourite) };
            let from = if input.chance(40) { line.last() } else { input.pick(&line) };
            let child = match (from, Change::ALL.get(way)) {
                (Some(from), Some(&change)) => self.changed(input, from, change, &spare),
                _ => self.derived(input, &[], 16),
            };
            self.solver.heap.undo(&mark);
            let mut gain = 0;
            let child = child.filter(|it| self.size(it) < LARGEST && tried.insert(it.clone()));
            match child.map(|it| (self.rehearse(&it, input), it)) {
                Some((Rehearsed::Broken, child)) => return Some(export(self.solver, &child)),
                Some((Rehearsed::Passed | Rehearsed::Value(_), child)) => {
                    let (size, seen) = (self.size(&child), &self.traits.seen);
                    let new = self.pool.offer(seen, size, || export(self.solver, &child));
                    gain = if new { 4 } else { 1 };
                    if size <= largest && parent.as_ref().is_none_or(|it| seen.contains(&it.0)) {
                        let first = seen.iter().copied().filter(|&it| it.is_coarse() && shown.insert(it));
                        if self.pool.rarest(first) < RARE || new || input.chance(4) {
                            line.push(child);
                        }
                    }
                }
                Some((Rehearsed::Refused, _)) | None => {}
            }
            self.odds.settle(gain > 0);
            // Making a change costs about as much as a few rules do.
            self.solver.work += 8;
            let account = &mut self.accounts[way];
            (account.tries, account.gain) = (account.tries + 1, account.gain + gain);
            account.work += self.solver.work - began;
            if input.len() < BYTES / 8 || self.solver.work >= self.end {
                break;
            }
        }
        None
    }

    /// A way to make the next case. Each gets a share of the work that follows what it has brought for its work.
    fn way(&self, input: &mut Unstructured<'_>, favourite: Option<Change>) -> usize {
        let often = self.accounts.map(|it| {
            let (work, tries) = (it.work as f64 + 200.0, it.tries as f64 + 2.0);
            (it.gain as f64 + 4.0) / work * tries.min(work / 60.0) / work
        });
        let most = often.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let boost = |at| if favourite.is_some_and(|it| Change::ALL.get(at) == Some(&it)) { 10 } else { 1 };
        let options: [_; Change::ALL.len() + 1] =
            std::array::from_fn(|at| (at, 1 + (often[at] / most * 4096.0) as u32 * boost(at)));
        input.weighted(&options).unwrap_or(0)
    }

    fn size(&self, terms: &Tms) -> u32 {
        let own = terms.iter().zip(&self.ranks).filter(|it| *it.1 != Rank::Computed);
        own.fold(0, |size, it| size.saturating_add(self.solver.heap.size(*it.0)))
    }

    fn changed(
        &mut self,
        input: &mut Unstructured<'_>,
        old: &Tms,
        change: Change,
        spare: &[Part],
    ) -> Option<Tms> {
        let weight = |at: usize| match self.ranks[at] {
            Rank::Subject => 2 * self.solver.heap.size(old[at]).min(32),
            Rank::Read => 2,
            Rank::Given => 1,
            Rank::Computed => 0,
        };
        let at = input.weighted(&(0..old.len()).map(|it| (it, weight(it))).collect::<Vec<_>>())?;
        let (mut new, mut maker) = (old.clone(), Maker::new(self.solver, self.plan, input));
        new[at] = maker.vary(old[at], self.kinds[at], change, spare, &mut self.odds)?;
        let follows = [Rank::Computed, Rank::Given][input.below(2)];
        let given: Vec<_> =
            (0..new.len()).map(|it| (it == at || self.ranks[it] < follows).then_some(new[it])).collect();
        if given.iter().all(|it| it.is_some_and(Tm::is_ground)) {
            return Some(new);
        }
        self.derived(input, &given, 9)
    }

    /// A case that has the given terms, as far as they are known.
    fn derived(&mut self, input: &mut Unstructured<'_>, given: &[Option<Tm>], largest: usize) -> Option<Tms> {
        let (style, unknown) = (Style::draw(input, largest), self.solver.heap.fresh(Kind::ANY));
        self.solver.forget();
        let mut maker = Maker::new(self.solver, self.plan, input);
        match self.claim {
            Some(claim) => maker.instance(claim, given, style).ok(),
            None => {
                let partial = given.first().copied().flatten().unwrap_or(unknown);
                maker.program(partial, style).ok().map(|it| Tms::from_slice(&[it]))
            }
        }
    }

    fn rehearse(&mut self, terms: &Tms, input: &mut Unstructured<'_>) -> Rehearsed {
        // A remembered answer would hide the traits of its derivation.
        self.solver.forget();
        self.traits.seen.clear();
        self.solver.traits = Some(std::mem::take(&mut self.traits));
        // Claims about a function run it again at each step, so only small cases always get them.
        let spared = self.plan.by_function
            && self.watched == Watched::All
            && self.size(terms) > 10
            && input.chance(85);
        let result = match self.claim {
            Some(claim) => self.solver.rehearse_instance(claim, terms),
            None => self.solver.rehearse(terms[0], if spared { Watched::Safety } else { self.watched }),
        };
        self.traits = self.solver.traits.take().unwrap_or_default();
        if result != Rehearsed::Broken
            && let Some(&claim) =
                self.also.iter().find(|&&it| self.solver.rehearse_instance(it, terms) == Rehearsed::Broken)
        {
            self.broken = Some(claim);
            return Rehearsed::Broken;
        }
        result
    }
}

fn export(solver: &Solver, terms: &Tms) -> Member {
    terms.iter().map(|&it| solver.heap.export(it)).collect()
}
