//! A definition on a web page, which needs no network and no fonts of its own.

use minijinja::{Value, context};
use soundstep_notation::marks::Mark;

use super::symbols::{lowered, pretty};
use super::{Marks, Rule, Sheet};
use crate::Error;
use crate::templates::{escaped, render};

/// What a search says of a rule, or of its premise with this label. The template shows it as a tint.
pub(crate) type Tint<'a> = &'a dyn Fn(&str, Option<&str>) -> Value;

impl Sheet {
    /// The definition as a whole page.
    pub fn html(&self) -> Result<String, Error> {
        render("typeset.html", context! { sheet => self.value(&|_, _| Value::UNDEFINED) })
    }

    /// All of it, for the template `rules.html`.
    pub(crate) fn value(&self, tint: Tint<'_>) -> Value {
        let all = |formulas: &[Marks]| formulas.iter().map(|it| self.formula(it)).collect::<Value>();
        let rules = |rules: &[Rule]| rules.iter().map(|it| self.rule(it, tint)).collect::<Value>();
        let sorts = self.sorts.iter().map(|it| {
            context! { roots => self.formula(&it.roots), sign => it.sign, alternatives => all(&it.alternatives) }
        });
        let functions =
            self.functions.iter().map(|it| context! { form => self.formula(&it.1), clauses => all(&it.2) });
        let judgments =
            self.judgments.iter().map(|it| context! { form => self.formula(&it.0), rules => rules(&it.1) });
        let machine = self.machine.iter().map(|it| context! { word => it.0, text => self.formula(&it.1) });
        context! {
            title => self.title,
            sorts => sorts.collect::<Value>(),
            functions => functions.collect::<Value>(),
            judgments => judgments.collect::<Value>(),
            machine => machine.collect::<Value>(),
            claims => rules(&self.claims),
        }
    }

    pub(crate) fn rule(&self, rule: &Rule, tint: Tint<'_>) -> Value {
        let tint = |label| if rule.kind.is_none() { tint(&rule.name, label) } else { Value::UNDEFINED };
        let premises = rule
            .premises
            .iter()
            .map(|it| context! { text => self.formula(&it.1), tint => tint(Some(&it.0)) });
        context! {
            kind => rule.kind,
            name => rule.name,
            tint => tint(None),
            at => rule.at.as_ref().map(|it| self.formula(it)),
            premises => premises.collect::<Value>(),
            conclusions => rule.conclusions.iter().map(|it| self.formula(it)).collect::<Value>(),
        }
    }

    /// The formula as markup, in which all the user's text is escaped.
    pub(crate) fn formula(&self, marks: &[Mark]) -> Value {
        Value::from_safe_string(format!("<span class=\"formula\">{}</span>", markup(&self.flat(marks))))
    }
}

fn markup(marks: &[Mark]) -> String {
    let within = |tag: &str, text: &str| format!("<{tag}>{}</{tag}>", escaped(text));
    let one = |mark: &Mark| match mark {
        Mark::Meta { root, subscript, primes } => {
            let low: String = subscript.chars().map(|c| lowered(c).unwrap_or(c)).collect();
            let low = if low.is_empty() { low } else { within("sub", &low) };
            within("i", root) + &"′".repeat(*primes) + &low
        }
        Mark::Keyword(word) => within("b", word),
        Mark::Text(string) => within("code", string),
        Mark::Word(word) => escaped(word),
        Mark::Symbol(symbol) => {
            let (symbol, starred) = pretty(symbol);
            escaped(symbol) + if starred { "*" } else { "" }
        }
        Mark::Marked(inner) => format!("<mark>{}</mark>", markup(inner)),
        Mark::Space | Mark::Slot(_) | Mark::Form(..) => " ".to_owned(),
    };
    marks.iter().map(one).collect()
}
