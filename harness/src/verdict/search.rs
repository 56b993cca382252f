//! Where the searches of one calculus fell short, and where they were weak.

use std::collections::BTreeSet;

use super::Remarks;
use super::Topic::{Coverage, Faults, Limits, Properties};
use super::Weight::{Failure, Note, Reservation, Shortfall, Trouble};
use crate::Checks;
use crate::results::{
    Budget, Bug, Driver, Finding, Hunt, Mutants, Outcome, PropertyUse, Results, RuleNames, Shard, Status,
};
use crate::run::LeftOut;
use crate::words::{count, duration, grouped, list, percent};

/// The records of one calculus under one rule set. They fill each other's gaps.
pub(super) struct Group<'a> {
    pub calculus: &'a str,
    pub rules: &'a RuleNames,
    hunts: Vec<&'a Hunt>,
    pub table: Option<&'a Mutants>,
}

impl<'a> Group<'a> {
    pub fn all(results: &'a Results) -> Vec<Self> {
        let hunts = results.current_hunts().map(|it| (&it.calculus, &it.rules));
        let mut groups = Vec::<Self>::new();
        for (calculus, rules) in hunts.chain(results.current_mutants().map(|it| (&it.calculus, &it.rules))) {
            if groups.iter().all(|it| (it.calculus, it.rules) != (calculus, rules)) {
                let hunts =
                    results.current_hunts().filter(|it| (&it.calculus, &it.rules) == (calculus, rules));
                let table =
                    results.current_mutants().find(|it| (&it.calculus, &it.rules) == (calculus, rules));
                groups.push(Self { calculus, rules, hunts: hunts.collect(), table });
            }
        }
        groups
    }

    fn findings(&self) -> impl Iterator<Item = &'a Finding> {
        let met = self.table.into_iter().flat_map(|it| &it.rows).flat_map(|it| &it.findings);
        self.hunts.iter().flat_map(|it| &it.findings).chain(met)
    }

    pub fn bugs(&self) -> BTreeSet<Bug> {
        self.findings().map(Finding::bug).collect()
    }

    pub fn remarks(&self, remarks: &mut Remarks<'_>) {
        let met = self.table.into_iter().flat_map(|it| &it.rows).flat_map(|it| &it.faults);
        if let faults @ 1.. = self.hunts.iter().flat_map(|it| &it.faults).chain(met).count() {
            let faults = count(faults as u64, "fault");
            remarks.add(
                Trouble,
                Faults,
                &faults,
                format_args!("{faults} in the tool or in the calculus's code left cases untested."),
            );
        }
        let met = self.table.into_iter().flat_map(|it| &it.undeclared);
        let undeclared: BTreeSet<_> = self.hunts.iter().flat_map(|it| &it.undeclared).chain(met).collect();
        if !undeclared.is_empty() {
            let brief =
                format!("{} not in the catalogue", count(undeclared.len() as u64, "item is|items are"));
            remarks.add(Trouble, Coverage, brief, crate::rules::undeclared_message(undeclared) + ".");
        }
        if let unsaved @ 1.. = self.findings().filter(|it| it.file.as_os_str().is_empty()).count()
            && self.hunts.iter().any(|it| it.unsaved)
        {
            let text = format!(
                "{} no file, so only the record holds the text.",
                count(unsaved as u64, "finding has|findings have")
            );
            remarks.add(Trouble, Limits, "a finding has no file", text);
        }
        for hunt in &self.hunts {
            shortfalls(hunt)
                .into_iter()
                .for_each(|(brief, text)| remarks.add(Shortfall, Limits, brief, text));
            weaknesses(hunt, remarks);
        }
        if self.hunts.iter().any(|it| it.tested() > 0) {
            self.switches(remarks);
            self.properties(remarks);
            let rules: Vec<_> = self.hunts.iter().flat_map(|it| it.rules_with_findings()).collect();
            let uses = || rules.iter();
            let mut met: BTreeSet<_> = uses().filter(|it| it.held > 0).map(|it| &*it.id).collect();
            let unused: Vec<_> = uses().map(|it| &*it.id).filter(|id| met.insert(id)).collect();
            remarks.name(Reservation, Coverage, "rule was never applied|rules were never applied", &unused);
        }
    }

    /// Names each mistake that was switched on and did not show.
    fn switches(&self, remarks: &mut Remarks<'_>) {
        let mut met: BTreeSet<_> = self.findings().flat_map(|it| &it.errata).collect();
        let missed = self.hunts.iter().flat_map(|it| &it.unrepaired).filter(|id| met.insert(id));
        let missed: Vec<_> = missed.map(String::as_str).collect();
        if !missed.is_empty() {
            let errata = count(missed.len() as u64, "erratum was|errata were");
            let brief = format!("{errata} not found: {}", missed.join(", "));
            remarks.add(Reservation, Limits, &brief, format_args!("{brief}."));
        }
        if let Some(mutant) =
            self.rules.mutant.as_ref().filter(|_| self.findings().all(|it| it.mutant.is_none()))
        {
            let brief = format!("the mutant {mutant} was not killed");
            remarks.add(Reservation, Limits, &brief, format_args!("{brief}."));
        }
    }

    fn properties(&self, remarks: &mut Remarks<'_>) {
        let mut all = Vec::<PropertyUse>::new();
        for more in self.hunts.iter().flat_map(|it| it.properties_with_findings()) {
            match all.iter_mut().find(|it| it.id == more.id) {
                Some(known) => known.add(&more),
                None => all.push(more),
            }
        }
        if self.findings().next().is_none() && all.iter().any(|it| it.violated > 0) {
            remarks.add(
                Failure,
                Properties,
                "a property was broken",
                "a property was broken, and no program for it was saved.",
            );
        }
        all.retain(|it| it.violated == 0);
        all.sort_by_key(|it| it.kind == crate::rules::PropertyKind::Lemma);
        let ids = |test: fn(&PropertyUse) -> bool| {
            all.iter().filter(|it| test(it)).map(|it| &*it.id).collect::<Vec<_>>()
        };
        let untested = ids(|it| it.tested == 0 && it.masked == 0);
        remarks.name(
            Reservation,
            Properties,
            "property was never tested|properties were never tested",
            &untested,
        );
        if let Some(cases) = all.iter().map(|it| it.masked).max().filter(|&it| it > 0) {
            let masked = ids(|it| it.masked > 0);
            let brief = format!("{} masked", count(masked.len() as u64, "property is|properties are"));
            let text = format!(
                "{brief} in {}, whose run ended at another's violation: {}.",
                count(cases, "case"),
                list(masked)
            );
            remarks.add(Reservation, Properties, brief, text);
        }
        for it in all.iter().filter(|it| !it.left_out.is_empty()) {
            let left_out = it.left_out.values().fold(0, |sum: u64, &it| sum.saturating_add(it));
            // A sampled check was made all the same.
            let unmade = left_out - it.left_out.get(LeftOut::SAMPLED).map_or(0, |&it| it.min(left_out));
            let (checks, id) = (unmade.saturating_add(it.checks).max(left_out), &it.id);
            let reason = |(reason, &times): (&String, &u64)| match it.left_out.len() {
                1 => reason.clone(),
                _ => format!("{reason} ({})", grouped(times)),
            };
            let reasons = it.left_out.iter().map(reason).collect::<Vec<_>>().join("; ");
            let brief = format!("{} of the checks of {id} were left out", percent(left_out, checks));
            let text =
                format!("{} of {} of {id} left out: {reasons}.", grouped(left_out), count(checks, "check"));
            remarks.add(if unmade > it.checks { Reservation } else { Note }, Properties, brief, text);
        }
    }
}

/// Such as "it ran 50 of its 1,000 cases".
fn progress(cases: u64, seconds: f64, budget: Budget, shard: Shard) -> String {
    match (budget.cases, budget.seconds) {
        (Some(all), _) => format!("it ran {} of its {}", grouped(cases), count(shard.share(all), "case")),
        (None, Some(all)) => format!("it ran for {} of its {}", duration(seconds), duration(all)),
        (None, None) => format!("it ran {}", count(cases, "case")),
    }
}

/// Why the counts of a search are not all that was asked for: the gist of each reason, and a sentence.
pub fn shortfalls(hunt: &Hunt) -> Vec<(String, String)> {
    let (mut all, search) = (Vec::new(), if hunt.driver == Driver::Fuzz { "fuzzing" } else { "hunt" });
    if hunt.tested() == 0 && hunt.texts_only().is_none() {
        let brief = format!("a {search} tested nothing");
        all.push((brief, format!("the {search} tested nothing: no case ran to a verdict.")));
    }
    let (cut, absent): (Vec<_>, Vec<_>) = hunt.missing.iter().partition(|it| it.budget.is_some());
    if !absent.is_empty() {
        let brief = format!("{} missing", count(absent.len() as u64, "shard is|shards are"));
        all.push((brief, format!("the merge is missing {}.", list(absent.iter().map(|it| it.to_string())))));
    }
    for it in &cut {
        let done =
            progress(it.cases, it.seconds.unwrap_or_default(), it.budget.unwrap_or_default(), it.shard);
        all.push((
            format!("{} cut short", count(cut.len() as u64, "part was|parts were")),
            format!("{it} was cut short: {done}."),
        ));
    }
    let done = progress(hunt.cases, hunt.seconds, hunt.budget, hunt.shard.unwrap_or_default());
    let how = match hunt.status {
        Status::Running => "is still going, or was killed",
        Status::Interrupted if cut.is_empty() => "was interrupted",
        _ => return all,
    };
    all.push((format!("a {search} did not end"), format!("the {search} {how}: {done}.")));
    all
}

/// A run of fewer steps is trivially short.
pub(crate) const FEW_STEPS: u64 = 2;

fn weaknesses(hunt: &Hunt, remarks: &mut Remarks<'_>) {
    if hunt.status == Status::StoppedAtFirst {
        remarks.add(
            Reservation,
            Limits,
            "it stopped early",
            "it stopped at its first finding, so there may be more.",
        );
    }
    if hunt.checks == Checks::Off {
        remarks.add(
            Reservation,
            Limits,
            "the checks were off",
            "the checks were off, so only a stuck run could be found.",
        );
    }
    for (reason, &cases) in &hunt.outages {
        remarks.add(Reservation, Limits, reason, format_args!("{reason}, in {}.", count(cases, "case")));
    }
    let sum = |counts: &mut dyn Iterator<Item = &u64>| counts.fold(0, |sum: u64, &it| sum.saturating_add(it));
    let (runs, discarded) = (sum(&mut hunt.outcomes.values()), sum(&mut hunt.discards.values()));
    let (cut, undecided) = (hunt.ended(Outcome::OutOfFuel), sum(&mut hunt.undecided.values()));
    if undecided > 0 && undecided <= runs / 2 {
        remarks.add(Note, Limits, "", format_args!("{} had no verdict.", count(undecided, "case")));
    }
    // The inputs that libFuzzer keeps are the odd ones, so their shares say nothing.
    if hunt.driver == Driver::Fuzz {
        return;
    }
    let mut weak = |part: u64, whole: u64, what: &str, more: String| {
        let brief = format!("{} of {what}", percent(part, whole));
        remarks.add(Reservation, Limits, &brief, format_args!("{brief}{more}."));
    };
    let commonest = |counts: &std::collections::BTreeMap<String, u64>| {
        counts
            .iter()
            .max_by_key(|(_, cases)| **cases)
            .map(|(reason, _)| format!("; most often, {reason}"))
            .unwrap_or_default()
    };
    let shares = [
        (discarded, hunt.cases, "cases were discarded", commonest(&hunt.discards)),
        (cut, runs, "runs were cut off", format!(" after {}", count(hunt.fuel, "step"))),
        (undecided, runs, "runs were undecided", commonest(&hunt.undecided)),
    ];
    let most: Vec<_> = shares.into_iter().filter(|(part, whole, ..)| *part > whole / 2).collect();
    let wasted = discarded.saturating_add(cut).saturating_add(undecided);
    if most.is_empty() && wasted > hunt.cases - hunt.cases / 4 {
        weak(wasted, hunt.cases, "cases were discarded, cut off or undecided", String::new());
    }
    most.into_iter().for_each(|(part, whole, what, more)| weak(part, whole, what, more));
    let short = hunt.short_runs > runs - runs / 10 || hunt.steps < runs.saturating_mul(FEW_STEPS);
    if short && !hunt.big_step && hunt.tested() > 0 {
        let mean = format!("{:.1} steps on average", hunt.steps as f64 / runs as f64);
        let text = format!(
            "runs are trivially short: {mean}, and {} took under {FEW_STEPS}.",
            percent(hunt.short_runs, runs)
        );
        remarks.add(Reservation, Limits, format!("runs are trivially short, at {mean}"), text);
    }
}
