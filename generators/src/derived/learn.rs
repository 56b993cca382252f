//! A short warm-up that learns which rules make programs run for long, and which are seldom reached.
//!
//! Its choices come from a fixed stream, so every shard and every resume learns the same.

use arbitrary::Unstructured;
use soundstep_engine::heap::{Kind, Tm};
use soundstep_engine::solve::Solver;
use soundstep_harness::guard::still_working;

use super::cases::{Maker, start_afresh};
use super::plan::Plan;
use super::style::Style;

const ROUNDS: usize = 3;
const CASES: usize = 24;
/// The size of the warm-up's programs.
const SIZE: usize = 20;
/// The most steps that count.
pub(super) const COUNTED: usize = 20;
/// How many rules may be tried before no more rounds are begun.
const MOST_WORK: u64 = 400_000;
/// The bias that changes nothing.
pub(super) const NEUTRAL: u32 = 16;

/// Bytes that depend on nothing but the seed.
pub(super) fn stream(seed: u64, length: usize) -> Vec<u8> {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    let next = |_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 56) as u8
    };
    (0..length).map(next).collect()
}

/// How many steps a program takes, counting a step by a new rule twice.
pub(super) fn merit(solver: &mut Solver, program: Tm) -> usize {
    merit_within(solver, program, COUNTED)
}

/// The same, in at most so many steps.
pub(super) fn merit_within(solver: &mut Solver, program: Tm, most: usize) -> usize {
    let Some(machine) = &solver.code.machine else { return 0 };
    let Ok(mut configuration) = solver.start(machine, program, false) else { return 0 };
    let mut rules = Vec::new();
    while rules.len() < most
        && solver.heap.size(configuration) < 2_000
        && solver.ending(machine, configuration).is_err()
    {
        let steps = solver.steps(machine, configuration);
        let Some(&(next, rule)) = steps.next.first() else {
            // A big step that never ends tests nothing.
            if rules.is_empty() && (steps.looped || steps.partial) {
                return 0;
            }
            break;
        };
        rules.push(rule);
        configuration = next;
    }
    let steps = rules.len();
    rules.sort_unstable();
    rules.dedup();
    // A loop takes many steps, but shows little after its first turn.
    1 + (if steps == COUNTED { COUNTED / 3 } else { steps }) + rules.len()
}

/// Sets the plan's bias for each rule. It gives the work that making and running a program takes.
pub(super) fn learn(solver: &mut Solver, plan: &mut Plan) -> u64 {
    let (began, mut made) = (solver.work, 0);
    for round in 0..ROUNDS {
        // The first answer should not have to wait for a calculus whose cases are dear.
        if solver.work - began > MOST_WORK {
            break;
        }
        made += CASES as u64;
        let mut cases = Vec::new();
        for case in 0..CASES {
            still_working();
            let bytes = stream((round * CASES + case) as u64 + 1, 2048);
            let input = &mut Unstructured::new(&bytes);
            start_afresh(solver);
            let style = Style { size: SIZE as i32, learnt: true, ..Style::draw(input, SIZE) };
            let (unknown, mut maker) = (solver.heap.fresh(Kind::ANY), Maker::new(solver, plan, input));
            if let Ok(program) = maker.program(unknown, style) {
                let used = maker.used;
                cases.push((merit(solver, program), used));
            }
        }
        cases.sort_by_key(|it| std::cmp::Reverse(it.0));
        plan.sluggish = cases.first().is_some_and(|it| it.0 > 4) && cases[cases.len() / 2].0 <= 4;
        // Where all run alike, there is nothing to learn.
        if cases.first().zip(cases.last()).is_none_or(|(best, worst)| best.0 <= worst.0 + 2) {
            break;
        }
        let (best, rest) = cases.split_at(cases.len().div_ceil(3));
        for (body, bias) in plan.bias.iter_mut().enumerate() {
            // Each share gets a little, so that a rule that was seldom used is not judged by that.
            let share = |cases: &[(usize, Vec<_>)]| {
                let used = || cases.iter().flat_map(|it| &it.1);
                1000 * used().filter(|it: &&soundstep_engine::code::BodyId| it.0 as usize == body).count()
                    / used().count().max(1)
                    + 20
            };
            let seldom = share(&cases) < 25;
            *bias = (*bias as usize * if seldom { 3 } else { 2 } * share(best) / (2 * share(rest)))
                .clamp(3, 3 * NEUTRAL as usize) as u32;
        }
    }
    (solver.work - began) / made.max(1)
}
