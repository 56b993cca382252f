//! LaTeX for `mathpartir`, with a macro for each form and each rule.

use std::collections::BTreeMap;

use soundstep_notation::marks::{Form, Mark};

use super::names::{Names, describe};
use super::plain::without_empty;
use super::symbols::{lowered, math, pretty, text};
use super::{Marks, Rule, Sheet};
use crate::text::bare;

const PACKAGES: &str = "\\usepackage{amsmath,amssymb,stmaryrd,graphicx,xcolor,mathpartir}";
const STYLE: &str = include_str!("../../templates/typeset.tex");
/// TeX gives a macro no more arguments. A form with more slots is written out where it is used.
const MOST_ARGUMENTS: usize = 9;

/// How much LaTeX to give.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// The macros alone, for a preamble.
    Macros,
    /// The macros, and then a use of each, for `\input` in a document.
    Body,
    /// A whole document.
    Document,
}

pub(crate) struct Writer<'a> {
    pub sheet: &'a Sheet,
    names: Names,
    forms: BTreeMap<Form, String>,
    out: String,
}

impl Sheet {
    /// The definition as LaTeX. A macro that the document has already defined is left as it is.
    pub fn latex(&self, extent: Extent) -> String {
        let mut writer = Writer::new(self);
        let parts =
            [writer.grammar(), writer.functions(), writer.judgments(), writer.machine(), writer.claims()];
        let headings = ["Syntax", "Functions", "Rules", "Machine", "Claims"];
        let present = headings
            .iter()
            .zip(parts)
            .filter_map(|(heading, part)| Some(format!("\\SoundstepHeading{{{heading}}}{}", part?)));
        writer.finish("all", present.collect(), &self.title, extent)
    }
}

impl<'a> Writer<'a> {
    /// A writer that has defined a macro for each form.
    pub fn new(sheet: &'a Sheet) -> Self {
        let mut writer = Self::bare(sheet);
        writer.forms();
        writer
    }

    /// A writer that spells each form out.
    pub fn bare(sheet: &'a Sheet) -> Self {
        Self { sheet, names: Names::new(&sheet.name), forms: BTreeMap::new(), out: String::new() }
    }

    /// All that has been defined, and then a macro with this name for `lines`.
    pub fn finish(mut self, name: &str, lines: Vec<String>, title: &str, extent: Extent) -> String {
        let all = self.part(&[name], lines).unwrap_or_default();
        let (macros, made) = (format!("{STYLE}\n{}", self.out), "% Made by `soundstep typeset`.");
        match extent {
            Extent::Macros => format!("{made} It needs {PACKAGES}\n\n{macros}"),
            Extent::Body => format!("{made} It needs {PACKAGES}\n\n{macros}\n{all}\n"),
            Extent::Document => format!(
                "{made}\n\\documentclass{{article}}\n\\usepackage[margin=25mm]{{geometry}}\n{PACKAGES}\n\n{macros}\n\
                 \\begin{{document}}\n{{\\Large\\raggedright\\noindent {}\\par}}\n{all}\n\\end{{document}}\n",
                text(&bare(title))
            ),
        }
    }

    fn define(&mut self, words: &[&str], arguments: usize, body: &str) -> String {
        let name = self.names.fresh(words);
        let count = if arguments == 0 { String::new() } else { format!("[{arguments}]") };
        self.out += &format!("\\providecommand{{{name}}}{count}{{{body}}}\n");
        name
    }

    /// Defines a macro for these lines, if there are any.
    fn part(&mut self, words: &[&str], lines: Vec<String>) -> Option<String> {
        (!lines.is_empty()).then(|| self.define(words, 0, &format!("%\n  {}%\n", lines.join("%\n  "))))
    }

    pub fn math(&self, marks: &[Mark]) -> String {
        self.filled(marks, &|slot| format!("#{}", slot + 1))
    }

    fn filled(&self, marks: &[Mark], slot: &dyn Fn(usize) -> String) -> String {
        let one = |mark: &Mark| match mark {
            Mark::Meta { root, subscript, primes } => {
                let letters =
                    |word: &str| word.chars().map(|c| math(lowered(c).unwrap_or(c))).collect::<String>();
                let styled = |word: &str| match word.chars().filter(char::is_ascii_alphabetic).count() {
                    0 | 1 => letters(word),
                    _ => format!("\\mathit{{{}}}", letters(word)),
                };
                let low =
                    if subscript.is_empty() { String::new() } else { format!("_{{{}}}", styled(subscript)) };
                format!("{{{}}}{}{low}", styled(root), "'".repeat(*primes))
            }
            Mark::Keyword(word) => format!("\\SoundstepKeyword{{{}}}", text(word)),
            Mark::Word(word) => format!("\\SoundstepWord{{{}}}", text(word)),
            Mark::Text(string) => format!("\\SoundstepString{{{}}}", text(string)),
            Mark::Symbol(symbol) => {
                let (symbol, starred) = pretty(symbol);
                symbol.chars().map(math).collect::<String>() + if starred { "^{*}" } else { "" }
            }
            Mark::Space => "\\SoundstepGap ".to_owned(),
            Mark::Slot(index) => slot(*index),
            Mark::Marked(inner) => format!("\\SoundstepMarked{{{}}}", self.filled(inner, slot)),
            Mark::Form(form, slots) => match self.forms.get(form) {
                Some(name) if slots.is_empty() => format!("{name} "),
                Some(name) => {
                    slots.iter().fold(name.clone(), |call, it| format!("{call}{{{}}}", self.math(it)))
                }
                None => self.filled(&without_empty(&self.sheet.forms[form].0, slots), &|index| {
                    self.math(&slots[index])
                }),
            },
        };
        marks.iter().map(one).collect()
    }

    fn forms(&mut self) {
        for (form, (template, sort)) in &self.sheet.forms {
            let slots = template.iter().filter(|it| matches!(it, Mark::Slot(_))).count();
            if slots <= MOST_ARGUMENTS {
                let words = [sort.as_deref().unwrap_or("judgment"), &describe(template)];
                let name = self.define(&words, slots, &self.math(template));
                self.forms.insert(*form, name);
            }
        }
        self.out.push('\n');
    }

    fn grammar(&mut self) -> Option<String> {
        let lines = self.sheet.sorts.iter().map(|sort| {
            let alternatives: Vec<String> = sort
                .alternatives
                .iter()
                .map(|it| format!("\\SoundstepFormula{{{}}}", self.math(it)))
                .collect();
            format!(
                "\\SoundstepLine{{{}\\;\\;{{{}}}}}{{%\n    {}}}",
                self.math(&sort.roots),
                sort.sign,
                alternatives.join("\\SoundstepOr\n    ")
            )
        });
        self.part(&["grammar"], lines.collect())
    }

    fn functions(&mut self) -> Option<String> {
        let mut each = Vec::new();
        for (name, signature, clauses) in &self.sheet.functions {
            let mut lines = vec![format!("\\SoundstepForm{{{}}}", self.math(signature))];
            lines.extend(clauses.iter().map(|it| format!("\\SoundstepClause{{{}}}", self.math(it))));
            each.extend(self.part(&["function", name], lines));
        }
        self.part(&["functions"], each)
    }

    /// A formula that goes on over several lines if it must.
    pub fn formula(&self, marks: &[Mark]) -> String {
        format!("\\SoundstepFormula{{{}}}", self.math(marks))
    }

    pub fn inference(&self, rule: &Rule) -> String {
        let formulas = |all: &mut dyn Iterator<Item = &Marks>| {
            all.map(|it| self.formula(it)).collect::<Vec<_>>().join(" \\\\\n   ")
        };
        let at = rule.at.iter().map(|it| format!(", at ${}$", self.math(it)));
        let name = rule.kind.map_or(String::new(), |it| format!("{it} "))
            + &text(&rule.name)
            + &at.collect::<String>();
        // `mathpartir` leaves the bar out unless something stands above it.
        let premises = if rule.premises.is_empty() {
            " ".to_owned()
        } else {
            formulas(&mut rule.premises.iter().map(|it| &it.1))
        };
        let conclusions = formulas(&mut rule.conclusions.iter());
        format!("\\SoundstepFit{{\\inferrule[{{{name}}}]\n  {{{premises}}}\n  {{{conclusions}}}}}")
    }

    fn rule(&mut self, rule: &Rule) -> String {
        self.define(&[rule.kind.unwrap_or("rule"), &rule.name], 0, &self.inference(rule))
    }

    fn rules(&mut self, rules: &[Rule]) -> Option<String> {
        let names: Vec<String> = rules.iter().map(|it| self.rule(it)).collect();
        (!names.is_empty()).then(|| {
            format!(
                "\\begin{{mathparpagebreakable}}\n    {}\n  \\end{{mathparpagebreakable}}",
                names.join(" \\and\n    ")
            )
        })
    }

    fn judgments(&mut self) -> Option<String> {
        let mut lines = Vec::new();
        for (form, rules) in &self.sheet.judgments {
            lines.push(format!("\\SoundstepForm{{{}}}", self.math(form)));
            lines.extend(self.rules(rules));
        }
        self.part(&["rules"], lines)
    }

    fn machine(&mut self) -> Option<String> {
        let line = |(word, marks): &(&str, Marks)| {
            format!("\\SoundstepLine{{\\SoundstepWord{{{word}}}}}{{${}$}}", self.math(marks))
        };
        self.part(&["machine"], self.sheet.machine.iter().map(line).collect())
    }

    fn claims(&mut self) -> Option<String> {
        let lines = self.rules(&self.sheet.claims).into_iter().collect();
        self.part(&["claims"], lines)
    }
}
