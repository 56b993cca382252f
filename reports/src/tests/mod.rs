//! Reports of made-up records, read back by independent parsers.

mod contracts;
mod hostile;
mod verdicts;

use soundstep_harness::Strategy;
use soundstep_harness::results::*;
use soundstep_harness::rules::{PropertyKind, RuleKind};

use crate::Report;

fn property(id: &str, tested: u64) -> PropertyUse {
    PropertyUse {
        id: id.into(),
        kind: PropertyKind::Theorem,
        about: format!("{id} holds."),
        tested,
        violated: 0,
        checks: tested,
        left_out: Default::default(),
        masked: 0,
    }
}

fn rule(id: &str, held: u64) -> RuleUse {
    let premise = PremiseUse { id: format!("{id}.fits"), about: "It fits.".into(), held, failed: 0 };
    RuleUse {
        id: id.into(),
        kind: RuleKind::Typing,
        about: "A rule.".into(),
        held,
        failed: 0,
        premises: vec![premise],
    }
}

/// 1,200 cases, of which 1,000 ran and none failed.
fn hunt() -> Hunt {
    Hunt {
        calculus: "toy".into(),
        command: "soundstep hunt toy --seed 1".into(),
        status: Status::Complete,
        cases: 1_200,
        steps: 9_000,
        outcomes: [(Outcome::Value, 1_000)].into(),
        discards: [("ill typed".into(), 200)].into(),
        strategies: [(Strategy::Typed, 1_200)].into(),
        properties: vec![property("progress", 1_000), property("preservation", 900)],
        rule_uses: vec![rule("T-App", 5), rule("T-If", 7)],
        samples: vec![
            Sample { seconds: 0.0, cases: 1, covered: 2 },
            Sample { seconds: 3.0, cases: 1_200, covered: 6 },
        ],
        ..Hunt::default()
    }
}

fn finding(property: &str, errata: &[&str]) -> Finding {
    Finding {
        cause: Cause { property: property.into(), rule: None, premise: Some("T-App.fits".into()) },
        file: "out/a.toy".into(),
        source: "f x\n".into(),
        errata: errata.iter().map(|&it| it.into()).collect(),
        ..Finding::default()
    }
}

fn results(hunt: Hunt) -> Results {
    Results { hunts: vec![hunt], ..Results::default() }
}

fn html(report: &Report<'_>) -> String {
    report.html(&|_, _| Err("no calculus".to_owned())).unwrap()
}
