//! The report as one HTML file.

use minijinja::{Value, context};
use soundstep_harness::results::Finding;
use soundstep_harness::trace::Trace;

use crate::stepper::{Ending, Stepper};
use crate::summary::Section;
use crate::text::count;
use crate::{Error, Report};

/// Runs a finding of the named calculus again and records its steps, or says why it cannot.
pub type Tracer<'a> = &'a dyn Fn(&str, &Finding) -> Result<(Trace, Ending), String>;

/// What the search says of a rule, or of its premise with this label.
fn tint(section: &Section<'_>, rule: &str, label: Option<&str>) -> Value {
    let Some(used) = section.rule_uses.iter().find(|it| it.id == rule) else { return Value::UNDEFINED };
    let within =
        |id: &str, whole: &str| id.strip_prefix(whole).is_some_and(|it| it.is_empty() || it.starts_with('.'));
    let (tone, counts, survivors): (_, _, Vec<_>) = match label.map(|it| format!("{rule}.{it}")) {
        None => {
            let own = |id: &&str| within(id, rule) && !used.premises.iter().any(|it| within(id, &it.id));
            let tone = if used.held == 0 { "bad" } else { "good" };
            (tone, format!("applied {}", count(used.held, "time")), section.survivors().filter(own).collect())
        }
        Some(id) => {
            let Some(it) = used.premises.iter().find(|it| it.id == id) else { return Value::UNDEFINED };
            let tone = match (it.held, it.failed) {
                (0, _) => "bad",
                (_, 0) => "warn",
                _ => "good",
            };
            let counts =
                format!("{id} held {}, and failed {}", count(it.held, "time"), count(it.failed, "time"));
            (tone, counts, section.survivors().filter(|it| within(it, &id)).collect())
        }
    };
    context! { tone, counts, survivors }
}

impl Report<'_> {
    /// One page that needs no other file and no network.
    pub fn html(&self, trace: Tracer<'_>) -> Result<String, Error> {
        let findings = self.findings().into_iter().map(|found| {
            let (account, rest) = (found.account.value(), Value::from_serialize(found));
            match trace(found.calculus, found.record) {
                Ok((trace, ending)) => context! { account, stepper => Stepper::of(&trace, ending), ..rest },
                Err(no_stepper) => context! { account, no_stepper, ..rest },
            }
        });
        let sheets = self.sections.iter().filter_map(|section| {
            let sheet = section.sheet.as_ref()?.value(&|rule, label| tint(section, rule, label));
            Some(context! { name => section.name, ..sheet })
        });
        let (findings, sheets): (Vec<_>, Vec<_>) = (findings.collect(), sheets.collect());
        let page = context! { findings, sheets, broken => self.broken(), ..Value::from_serialize(self) };
        crate::templates::render("report.html", page)
    }
}
