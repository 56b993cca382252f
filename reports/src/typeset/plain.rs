//! Formulas as plain text, and the parts in which two sheets differ.

use soundstep_notation::marks::Mark;

use super::{Marks, Rule, Sheet, symbol, word};

/// The rules and the other lines of one sheet that another lacks.
#[derive(Default)]
pub(crate) struct Difference {
    /// In each, the formulas that its namesake lacks are marked.
    pub rules: Vec<Rule>,
    /// Sorts, clauses and lines of the machine.
    pub lines: Vec<Marks>,
}

/// A form's template with the gaps that are left where some of its lists are empty.
pub(super) fn without_empty(template: &[Mark], slots: &[Marks]) -> Marks {
    let bracket = |mark: Option<&Mark>, brackets: &[&str]| matches!(mark, Some(Mark::Symbol(it)) if brackets.contains(&&**it));
    let mut kept = Marks::new();
    for (at, mark) in template.iter().enumerate() {
        let empty = |at: usize| matches!(template.get(at), Some(Mark::Slot(slot)) if slots[*slot].is_empty());
        let idle = match mark {
            Mark::Space if at > 0 && empty(at - 1) => {
                kept.last().is_none_or(|it| *it == Mark::Space) || bracket(kept.last(), &["(", "["])
            }
            Mark::Space => {
                empty(at + 1) && (at + 2 == template.len() || bracket(template.get(at + 2), &[")", "]"]))
            }
            _ => empty(at),
        };
        kept.extend((!idle).then(|| mark.clone()));
    }
    kept
}

fn spell(marks: &[Mark]) -> String {
    let one = |mark: &Mark| match mark {
        Mark::Meta { root, subscript, primes } => {
            let low = if subscript.starts_with(|c: char| c.is_ascii_alphabetic()) { "_" } else { "" };
            format!("{root}{low}{}{}", subscript.replace(',', "_"), "'".repeat(*primes))
        }
        Mark::Keyword(text) | Mark::Word(text) | Mark::Text(text) | Mark::Symbol(text) => text.clone(),
        Mark::Marked(inner) => format!("«{}»", spell(inner)),
        Mark::Space | Mark::Slot(_) | Mark::Form(..) => " ".to_owned(),
    };
    marks.iter().map(one).collect()
}

impl Sheet {
    /// The marks with each form written out.
    pub(super) fn flat(&self, marks: &[Mark]) -> Marks {
        let mut flat = Marks::new();
        self.flatten(marks, &[], &mut flat);
        flat
    }

    fn flatten(&self, marks: &[Mark], slots: &[Marks], flat: &mut Marks) {
        for mark in marks {
            match mark {
                Mark::Slot(index) => self.flatten(&slots[*index], &[], flat),
                Mark::Form(form, filled) => {
                    self.flatten(&without_empty(&self.forms[form].0, filled), filled, flat)
                }
                Mark::Marked(inner) => flat.push(Mark::Marked(self.flat(inner))),
                other => flat.push(other.clone()),
            }
        }
    }

    /// The formula as one would type it, with what is marked between `«` and `»`.
    pub(crate) fn text(&self, marks: &[Mark]) -> String {
        spell(&self.flat(marks))
    }

    /// The rule or the claim of this name.
    pub(crate) fn named(&self, name: &str, claim: bool) -> Option<&Rule> {
        self.rules().find(|it| it.name == name && it.kind.is_some() == claim)
    }

    fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.judgments.iter().flat_map(|it| &it.1).chain(&self.claims)
    }

    fn lines(&self) -> impl Iterator<Item = Marks> {
        let sorts = self.sorts.iter().map(|it| {
            let alternatives = it.alternatives.join(&[Mark::Space, symbol("|"), Mark::Space][..]);
            [it.roots.clone(), vec![Mark::Space, symbol(it.sign), Mark::Space], alternatives].concat()
        });
        let machine = self.machine.iter().map(|it| [vec![word(it.0), Mark::Space], it.1.clone()].concat());
        sorts.chain(self.functions.iter().flat_map(|it| it.2.clone())).chain(machine)
    }

    /// What it has, and `other` has not.
    pub(crate) fn beyond(&self, other: &Self) -> Difference {
        let theirs: Vec<String> = other.lines().map(|it| other.text(&it)).collect();
        let lines = self.lines().filter(|it| !theirs.contains(&self.text(it))).collect();
        let texts = |sheet: &Self, rule: &Rule| -> Vec<String> {
            rule.premises.iter().map(|it| &it.1).chain(&rule.conclusions).map(|it| sheet.text(it)).collect()
        };
        let rules = self.rules().filter_map(|rule| {
            let Some(namesake) = other.named(&rule.name, rule.kind.is_some()) else {
                return Some(rule.clone());
            };
            let (theirs, mut rule) = (texts(other, namesake), rule.clone());
            (texts(self, &rule) != theirs).then_some(())?;
            for formula in rule.premises.iter_mut().map(|it| &mut it.1).chain(&mut rule.conclusions) {
                if !theirs.contains(&self.text(formula)) {
                    *formula = vec![Mark::Marked(std::mem::take(formula))];
                }
            }
            Some(rule)
        });
        Difference { rules: rules.collect(), lines }
    }
}
