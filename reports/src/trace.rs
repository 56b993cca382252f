//! A trace as text and as a page.

use minijinja::context;
use soundstep_harness::trace::{Step, Trace};

use crate::Error;
use crate::stepper::{Ending, Stepper};
use crate::text::{count, one_line};

/// A step's heading, and then a line for each thing that it did.
pub(crate) fn lines(step: &Step) -> Vec<String> {
    let mut lines = vec![format!("{} {}", step.step, step.rule.as_deref().unwrap_or("start"))];
    match (&*step.redex, &*step.result) {
        ("", "") => {}
        ("", only) | (only, "") => lines.push(only.to_owned()),
        (redex, result) => lines.extend([redex.to_owned(), format!("⟶ {result}")]),
    }
    lines.extend(
        step.choices.iter().map(|(taken, options)| format!("chose option {taken}, of 0 to {}", options - 1)),
    );
    lines.extend(step.changes.iter().map(|it| match (&it.before, &it.after) {
        (Some(old), Some(new)) => format!("{}: {} ↦ {new} (was {old})", it.store, it.key),
        (None, Some(new)) => format!("{}: {} ↦ {new} (new)", it.store, it.key),
        (_, None) => format!("{}: {} removed", it.store, it.key),
    }));
    if step.more_changes > 0 {
        lines.push(format!("and {}", count(step.more_changes, "more change")));
    }
    lines.extend(step.output.iter().map(|line| format!("prints {line}")));
    lines
}

/// The steps, for a terminal.
pub fn text(trace: &Trace) -> String {
    let mut text = String::new();
    for step in &trace.steps {
        if step.skipped > 0 {
            text += &format!("… {} left out …\n", count(step.skipped, "step"));
        }
        for (at, line) in lines(step).iter().enumerate() {
            text += &format!("{}{}\n", if at == 0 { "" } else { "    " }, one_line(line));
        }
    }
    text
}

/// What a trace's page says besides its steps.
#[derive(Debug, Clone, serde::Serialize)]
pub struct Heading<'a> {
    /// The program's file.
    pub file: &'a str,
    /// The calculus.
    pub calculus: &'a str,
    /// The rule set, in words.
    pub rules: &'a str,
    /// The program's text.
    pub source: &'a str,
}

/// The steps as one HTML file, with the report's stepper.
pub fn html(trace: &Trace, ending: &Ending, heading: &Heading<'_>) -> Result<String, Error> {
    let stepper = Stepper::of(trace, ending.clone());
    crate::templates::render("trace.html", context! { heading, ending, stepper })
}
