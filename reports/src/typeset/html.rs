//! A web page of a definition, which needs no network and no fonts of its own.

use minijinja::{Value, context};
use soundstep_notation::marks::Mark;

use super::symbols::{lowered, pretty};
use super::{Marks, Rule, Sheet};
use crate::{Error, templates};

/// A run of text in one style, with what is lowered after it.
#[derive(serde::Serialize)]
struct Run {
    class: &'static str,
    text: String,
    low: String,
}

impl Sheet {
    /// The definition as a whole page.
    pub fn html(&self) -> Result<String, Error> {
        let all = |formulas: &[Marks]| formulas.iter().map(|it| self.formula(it)).collect::<Value>();
        let rule = |rule: &Rule| {
            let (at, premises) = (rule.at.as_ref().map(|it| self.formula(it)), all(&rule.premises));
            context! { kind => rule.kind, name => rule.name, at, premises, conclusions => all(&rule.conclusions) }
        };
        let rules = |rules: &[Rule]| rules.iter().map(rule).collect::<Value>();
        let sorts = self.sorts.iter().map(|it| context! { roots => self.formula(&it.roots), sign => it.sign, alternatives => all(&it.alternatives) });
        let functions =
            self.functions.iter().map(|it| context! { form => self.formula(&it.1), clauses => all(&it.2) });
        let judgments =
            self.judgments.iter().map(|it| context! { form => self.formula(&it.0), rules => rules(&it.1) });
        let machine = self.machine.iter().map(|it| context! { word => it.0, text => self.formula(&it.1) });
        let page = context! {
            title => self.title,
            sorts => sorts.collect::<Value>(),
            functions => functions.collect::<Value>(),
            judgments => judgments.collect::<Value>(),
            machine => machine.collect::<Value>(),
            claims => rules(&self.claims),
        };
        templates::render("typeset.html", page)
    }

    fn formula(&self, marks: &[Mark]) -> Value {
        let mut runs = Vec::new();
        self.runs(marks, &[], &mut runs);
        Value::from_serialize(runs)
    }

    fn runs(&self, marks: &[Mark], slots: &[Marks], runs: &mut Vec<Run>) {
        for mark in marks {
            let run = |class, text: &str| Run { class, text: text.to_owned(), low: String::new() };
            match mark {
                Mark::Meta { root, subscript, primes } => {
                    let low = subscript.chars().map(|c| lowered(c).unwrap_or(c)).collect();
                    runs.push(Run { low, ..run("meta", &(root.clone() + &"′".repeat(*primes))) });
                }
                Mark::Keyword(word) => runs.push(run("keyword", word)),
                Mark::Text(string) => runs.push(run("string", string)),
                Mark::Word(word) => runs.push(run("", word)),
                Mark::Symbol(symbol) => match pretty(symbol) {
                    (arrow, true) => runs.push(run("", &format!("{arrow}*"))),
                    (other, false) => runs.push(run("", other)),
                },
                Mark::Space => runs.push(run("", " ")),
                Mark::Slot(index) => self.runs(&slots[*index], &[], runs),
                Mark::Form(form, filled) => self.runs(&self.forms[form].0, filled, runs),
            }
        }
    }
}
