//! A trace as the stepper shows it. The report and `trace --format html` share this.

use serde::Serialize;
use soundstep_harness::View;
use soundstep_harness::trace::{Snapshot, Step, Trace};

use crate::drawing::{self, Drawing};

/// How a run ended, in words.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Ending {
    /// Whether it broke a property. A stepper then opens at the last step.
    pub bad: bool,
    /// One sentence.
    pub text: String,
}

#[derive(Serialize)]
pub(crate) struct Stepper<'a> {
    steps: Vec<Frame<'a>>,
    scenes: Vec<Scene<'a>>,
    /// The index of the step that shows first, and that shows alone without JavaScript.
    first: usize,
    ending: Ending,
}

#[derive(Serialize)]
struct Frame<'a> {
    #[serde(flatten)]
    step: Step,
    /// An index into the scenes.
    scene: usize,
    #[serde(skip)]
    views: [&'a Snapshot; 2],
}

/// The configurations around a step. Steps in a row that change nothing share one.
#[derive(Serialize)]
struct Scene<'a> {
    drawings: Vec<Drawing>,
    after: &'a Snapshot,
}

/// Whether `word` stands in the text, and not only as a part of a longer one.
fn mentions(text: &str, word: &str) -> bool {
    let apart = |c: Option<char>| !c.is_some_and(char::is_alphanumeric);
    text.match_indices(word)
        .any(|(at, _)| apart(text[..at].chars().next_back()) && apart(text[at + word.len()..].chars().next()))
}

impl<'a> Stepper<'a> {
    /// `None` if the calculus shows no configurations.
    pub fn of(trace: &'a Trace, ending: Ending) -> Option<Self> {
        static EMPTY: std::sync::LazyLock<Snapshot> = std::sync::LazyLock::new(Snapshot::default);
        let (mut steps, mut scenes) = (Vec::<Frame<'_>>::new(), Vec::new());
        for (at, step) in trace.steps.iter().enumerate() {
            let bad = ending.bad && at + 1 == trace.steps.len();
            let last = steps.last().map(|it| it.views);
            let before = step.before.as_ref().or(last.map(|[_, after]| after));
            let after = step.after.as_ref().or(before).unwrap_or(&EMPTY);
            let views = [before.unwrap_or(after), after];
            if last != Some(views) || bad {
                let [old, new]: [&View; 2] = views.map(|it| &it.view);
                scenes.push(Scene {
                    drawings: drawing::around(old, new, &|id| bad && mentions(&ending.text, id)),
                    after,
                });
            }
            let step = Step { before: None, after: None, ..step.clone() };
            steps.push(Frame { step, scene: scenes.len() - 1, views });
        }
        let last = steps.len().checked_sub(1)?;
        Some(Self { steps, scenes, first: if ending.bad { last } else { 0 }, ending })
    }
}
