//! The plot of coverage over time. Coverage rises in the first moments, so time has a log scale.

use serde::Serialize;
use soundstep_harness::results::Hunt;

const LEFT: f64 = 40.0;
const RIGHT: f64 = 440.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 140.0;
const TIMES: [(f64, &str); 9] = [
    (0.001, "1 ms"),
    (0.01, "10 ms"),
    (0.1, "0.1 s"),
    (1.0, "1 s"),
    (10.0, "10 s"),
    (60.0, "1 min"),
    (600.0, "10 min"),
    (3600.0, "1 h"),
    (86400.0, "1 day"),
];

#[derive(Debug, Serialize)]
pub(crate) struct Plot {
    /// Left, top, right and bottom.
    frame: [f64; 4],
    curve: String,
    /// Each mark's place on its axis, and its label.
    times: Vec<(f64, &'static str)>,
    levels: Vec<(f64, u64)>,
    covered: u64,
    coverable: u64,
    /// The time and the cases by which coverage had reached its last level.
    seconds: f64,
    cases: u64,
}

impl Plot {
    pub fn of(hunt: &Hunt) -> Option<Self> {
        let (first, last) = (hunt.samples.iter().find(|it| it.cases > 0)?, hunt.samples.last()?);
        let start = TIMES.iter().rev().find(|it| it.0 * 1.5 <= first.seconds).map_or(TIMES[0].0, |it| it.0);
        let end = last.seconds.max(start * 10.0);
        let coverable = hunt.coverable().max(last.covered).max(1);
        let x =
            |seconds: f64| (LEFT + (RIGHT - LEFT) * (seconds.max(start) / start).log(end / start)).round();
        let y = |covered: u64| (BOTTOM - (BOTTOM - TOP) * covered as f64 / coverable as f64).round();
        let mut curve = format!("M{} {BOTTOM}", x(first.seconds));
        for sample in hunt.samples.iter().filter(|it| it.cases > 0) {
            curve += &format!("H{}V{}", x(sample.seconds), y(sample.covered));
        }
        let settled = hunt.samples.iter().find(|it| it.covered == last.covered)?;
        Some(Self {
            frame: [LEFT, TOP, RIGHT, BOTTOM],
            curve,
            times: TIMES
                .iter()
                .filter(|it| (start..=end).contains(&it.0))
                .map(|it| (x(it.0), it.1))
                .collect(),
            levels: [0, coverable / 2, coverable].map(|level| (y(level), level)).into(),
            covered: last.covered,
            coverable,
            seconds: settled.seconds,
            cases: settled.cases,
        })
    }
}
