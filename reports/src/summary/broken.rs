//! What broke: one line for each property, theorems before lemmas.

use serde::Serialize;

use super::{Found, Report};

/// A property with counterexamples.
#[derive(Serialize)]
pub(crate) struct Broken<'a> {
    /// The calculus, if the report has several.
    pub calculus: Option<&'a str>,
    pub property: &'a str,
    pub lemma: bool,
    pub claim: &'a str,
    /// For each of its findings, the place in the page and what tells it from the others.
    pub findings: Vec<(&'a str, String)>,
}

fn distinction(found: &Found<'_>) -> String {
    let record = found.record;
    let switches: Vec<&str> = record.errata.iter().chain(&record.mutant).map(String::as_str).collect();
    match (&switches[..], record.cause.rule.as_ref().or(record.cause.premise.as_ref())) {
        ([], Some(rule)) => format!("at {rule}"),
        ([], None) => "its counterexample".to_owned(),
        _ => switches.join(" + "),
    }
}

impl Report<'_> {
    pub(crate) fn broken(&self) -> Vec<Broken<'_>> {
        let mut all = Vec::<Broken<'_>>::new();
        for section in &self.sections {
            let first = all.len();
            for found in &section.findings {
                let (property, link) = (&*found.record.cause.property, (&*found.anchor, distinction(found)));
                match all[first..].iter_mut().find(|it| it.property == property) {
                    Some(known) => known.findings.push(link),
                    None => all.push(Broken {
                        calculus: (self.sections.len() > 1).then_some(&*section.name),
                        property,
                        lemma: found.lemma,
                        claim: found.claim,
                        findings: vec![link],
                    }),
                }
            }
        }
        all.sort_by_key(|it| it.lemma);
        all
    }
}
