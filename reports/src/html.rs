//! The report as one HTML file.

use minijinja::{Value, context};
use soundstep_harness::results::Finding;
use soundstep_harness::trace::Trace;

use crate::stepper::{Ending, Stepper};
use crate::{Error, Report};

/// Runs a finding of the named calculus again and records its steps, or says why it cannot.
pub type Tracer<'a> = &'a dyn Fn(&str, &Finding) -> Result<(Trace, Ending), String>;

impl Report<'_> {
    /// One page that needs no other file and no network.
    pub fn html(&self, trace: Tracer<'_>) -> Result<String, Error> {
        let findings = self.findings().into_iter().map(|found| match trace(found.calculus, found.record) {
            Ok((trace, ending)) => {
                context! { stepper => Stepper::of(&trace, ending), ..Value::from_serialize(found) }
            }
            Err(no_stepper) => context! { no_stepper, ..Value::from_serialize(found) },
        });
        let findings: Vec<_> = findings.collect();
        crate::templates::render("report.html", context! { findings, ..Value::from_serialize(self) })
    }
}
