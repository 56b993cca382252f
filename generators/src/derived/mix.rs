//! How a hunt's cases are shared among the strategies, and among the claims.

use soundstep_engine::defined::{Defined, inputs};
use soundstep_harness::Strategy;
use soundstep_notation::grammar::Class;
use soundstep_notation::model::{Claim, ClaimKind, Model};

/// The shares of a hunt. Broods get one case in so many, and up to a third of the time or, `by_function`, most of it.
pub(super) fn strategies(defined: &Defined, by_function: bool) -> Vec<(Strategy, u32)> {
    let model = defined.model();
    let along = checks_runs(model);
    // A claim that runs do not check has only its instances.
    let share = |claim: &Claim| match (claim.kind, &claim.at) {
        (ClaimKind::Theorem, None) => instances(defined, claim) * if along { 2 } else { 8 },
        _ => instances(defined, claim),
    };
    let states = model.claims.iter().map(share).sum::<u32>().min(if along { 16 } else { 40 });
    let mut mix = match (runs(defined, model), by_function) {
        (true, true) => vec![(Strategy::Typed, 3), (Strategy::NearMiss, 17)],
        (true, false) => vec![(Strategy::Typed, 18), (Strategy::NearMiss, 2)],
        (false, _) => Vec::new(),
    };
    mix.extend((states > 0 || mix.is_empty()).then_some((Strategy::States, states.max(1))));
    let (total, period) = (mix.iter().map(|it| it.1).sum::<u32>(), if by_function { 200 } else { 1_500 });
    mix.iter_mut().for_each(|it| it.1 *= period);
    mix.push((Strategy::Breed, total * if reworks(defined, by_function) { REWORKS as u32 + 1 } else { 1 }));
    // Its turns are taken one at a time, so a larger share would keep many cores waiting.
    mix.extend(runs(defined, model).then_some((Strategy::Enumerate, total * period / 100)));
    mix
}

/// How many cases of `breed` rework declarations, for each that is a brood.
pub(super) const REWORKS: usize = 31;

/// Each may take the work of so many of the warm-up's programs, which comes to about a third of a hunt.
pub(super) const REWORK: u64 = 100;

/// Whether programs are among the cases, and have declarations that the rules can make anew.
pub(super) fn reworks(defined: &Defined, by_function: bool) -> bool {
    !by_function && runs(defined, defined.model()) && !defined.model().globals.is_empty()
}

/// Whether some claim is checked along runs.
fn checks_runs(model: &Model) -> bool {
    model.claims.iter().any(|it| it.at.is_some())
}

/// Whether programs are among the cases.
pub(super) fn runs(defined: &Defined, model: &Model) -> bool {
    model.machine.is_some() && defined.only.is_none_or(|it| it.at.is_some())
}

/// A claim's share of the instances.
pub(super) fn instances(defined: &Defined, claim: &Claim) -> u32 {
    match claim.kind {
        _ if defined.only.is_some_and(|only| only.name != claim.name) => 0,
        ClaimKind::Invariant => 0,
        _ if claim.at.is_some() => 1,
        ClaimKind::Lemma => 2,
        ClaimKind::Theorem => 3,
    }
}

/// The shares of the broods: of programs, and of each claim that runs do not check.
pub(super) fn broods(defined: &Defined, model: &Model) -> Vec<(Option<usize>, u32)> {
    let programs = (None, u32::from(runs(defined, model)) * if checks_runs(model) { 9 } else { 2 });
    let claims = model
        .claims
        .iter()
        .enumerate()
        .filter(|it| it.1.at.is_none() && (defined.only.is_some() || !takes_a_program(model, it.0)));
    claims.map(|(at, claim)| (Some(at), instances(defined, claim))).chain([programs]).collect()
}

/// Whether a claim is about one term, of the sort of programs, and is not checked along runs.
pub(super) fn takes_a_program(model: &Model, claim: usize) -> bool {
    let claim = &model.claims[claim];
    let ([input], Some(machine)) = (&inputs(claim)[..], &model.machine) else { return false };
    claim.at.is_none()
        && input.depth == 0
        && input.class == Class { sort: machine.program_sort, subset: None }
}

/// The work that one case of `states` may take, so that instances get about a fifth of the time of programs that each
/// take `cost`.
pub(super) fn work_for_instances(mix: &[(Strategy, u32)], cost: u64) -> u64 {
    let share = |strategy| mix.iter().find(|it| it.0 == strategy).map_or(0, |it| u64::from(it.1));
    cost * (share(Strategy::Typed) + share(Strategy::NearMiss)) / (4 * share(Strategy::States).max(1))
}
