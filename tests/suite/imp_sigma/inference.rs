//! Inference against the declarative rules, in both directions.

use arbitrary::Unstructured;
use quickcheck::{Arbitrary, Gen};
use soundstep_calculi::imp_sigma::ImpSigma;
use soundstep_generators::imp_sigma::WellTyped;
use soundstep_harness::{Calculus, Draw, Strategy};
use soundstep_invariants::imp_sigma::declarative::Declarative;

use super::{generated, parse, rules};
use crate::support::bytes;

#[test]
fn every_term_of_the_typed_generator_is_accepted() {
    let (rules, mut source) = (rules(""), Gen::from_size_and_seed(100, 1));
    let from_quickcheck = (0..500).map(|_| WellTyped::arbitrary(&mut source).0);
    for program in (0..10_000).map(|seed| generated(Strategy::Typed, seed)).chain(from_quickcheck) {
        assert_eq!(ImpSigma.check(&program, &rules).err(), None, "{program}");
    }
}

#[test]
fn every_inferred_typing_replays_as_a_derivation() {
    let (rules, mut accepted) = (rules(""), 0);
    for seed in 0..10_000 {
        let program = generated([Strategy::Typed, Strategy::NearMiss][seed as usize % 2], seed);
        if let Ok(derivation) = ImpSigma.check(&program, &rules) {
            assert_eq!(Declarative::new(&derivation, &rules).replay().err(), None, "{program}");
            accepted += 1;
        }
    }
    assert!((6000..9500).contains(&accepted), "{accepted}");
}

/// A term of section 2.1 over the labels a and b. A variable is the depth of its binder.
enum Small {
    Variable(usize),
    Object([Option<Box<Small>>; 2]),
    Select(Box<Small>, usize),
    Update(Box<Small>, usize, Box<Small>),
}

fn small(input: &mut Unstructured<'_>, scope: usize, depth: usize) -> Box<Small> {
    let label = input.below(2);
    Box::new(match input.below(if depth == 0 { 1 } else { 6 }) {
        0 if scope > 0 => Small::Variable(input.below(scope)),
        0..=2 if scope < 2 && depth > 0 => Small::Object(
            [75, 50].map(|often| input.chance(often).then(|| small(input, scope + 1, depth - 1))),
        ),
        3 if scope < 2 => {
            Small::Update(small(input, scope, depth - 1), label, small(input, scope + 1, depth - 1))
        }
        _ if depth > 0 => Small::Select(small(input, scope, depth - 1), label),
        _ => Small::Object([None, None]),
    })
}

fn text(term: &Small, scope: usize) -> String {
    let method = |label: usize, sign, body| {
        format!("{} {sign} sigma(x{scope}) {}", ["a", "b"][label], text(body, scope + 1))
    };
    match term {
        Small::Variable(x) => format!("x{x}"),
        Small::Object(bodies) => {
            let methods = (0..2).filter_map(|label| Some(method(label, "=", bodies[label].as_ref()?)));
            format!("[{}]", methods.collect::<Vec<_>>().join(", "))
        }
        Small::Select(a, label) => format!("{}.{}", text(a, scope), ["a", "b"][*label]),
        Small::Update(a, label, body) => format!("({}.{})", text(a, scope), method(*label, "<=", body)),
    }
}

/// The 25 types over a and b with at most two levels of labels. Type n has the components n / 5 and
/// n % 5, where 0 is none, and 1 to 4 are the types with at most one level.
fn component(whole: usize, label: usize) -> Option<usize> {
    [None, Some(0), Some(1), Some(5), Some(6)][[whole / 5, whole % 5][label]]
}

/// The set of those types that the rules give a term, found by trying each at every rule.
fn types(term: &Small, env: &[usize]) -> u32 {
    let has = |set: u32, wanted: usize| set & (1 << wanted) != 0;
    let body = |body, this, label| {
        component(this, label).is_some_and(|it| has(types(body, &[env, &[this]].concat()), it))
    };
    let concluded: Vec<usize> = match term {
        Small::Variable(x) => vec![env[*x]],
        Small::Object(bodies) => (0..25)
            .filter(|&it| {
                (0..2).all(|l| bodies[l].as_ref().map_or(component(it, l).is_none(), |b| body(b, it, l)))
            })
            .collect(),
        Small::Select(a, label) => {
            let objects = types(a, env);
            (0..25).filter(|&it| has(objects, it)).filter_map(|it| component(it, *label)).collect()
        }
        Small::Update(a, label, b) => {
            let objects = types(a, env);
            (0..25).filter(|&it| has(objects, it) && body(b, it, *label)).collect()
        }
    };
    let supertypes = |it: usize| [it, it % 5, it - it % 5, 0];
    concluded.into_iter().flat_map(supertypes).fold(0, |set, it| set | 1 << it)
}

#[test]
fn inference_accepts_whatever_a_search_over_small_types_can_derive() {
    let (rules, mut derivable, mut rejected) = (rules(""), 0, 0);
    for seed in 0..3000 {
        let term = small(&mut Unstructured::new(&bytes(seed, 768)), 0, 4);
        let accepted = ImpSigma.check(&parse(&text(&term, 0)), &rules).is_ok();
        let found = types(&term, &[]) != 0;
        assert!(accepted || !found, "{}", text(&term, 0));
        derivable += usize::from(found);
        rejected += usize::from(!accepted);
    }
    assert!(derivable > 300 && rejected > 300, "{derivable} {rejected}");
}
