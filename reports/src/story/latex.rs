//! An account as LaTeX. A proof that is too large for the page is cut into named derivations.

use std::collections::VecDeque;

use soundstep_notation::story::{Proof, Standing};

use super::{Account, Block, omission};
use crate::text::code_spans;
use crate::typeset::symbols::text;
use crate::typeset::{Extent, Rule, Sheet, Writer};

/// About how many characters of a proof fit across the page, and how many rules one display may stack.
const ROOM: (usize, usize) = (115, 8);
/// The gap between two premises, in characters.
const GAP: usize = 4;

struct Setter<'a> {
    writer: Writer<'a>,
    /// The derivations that have been named and not yet set, with their numbers.
    named: VecDeque<(usize, &'a Proof)>,
    count: usize,
}

/// The width of a whole proof in characters, and its height in rules.
fn size(sheet: &Sheet, proof: &Proof) -> (usize, usize) {
    let sizes = proof.premises.iter().map(|it| size(sheet, it));
    let (width, height) = sizes.fold((0, 0), |all, it| (all.0 + it.0 + GAP, all.1.max(it.1)));
    let own = sheet.text(&proof.formula).chars().count();
    (width.saturating_sub(GAP).max(own) + proof.rule.as_ref().map_or(0, |it| it.len() + 1), height + 1)
}

fn prose(sentence: &str) -> String {
    code_spans(sentence)
        .map(|(it, code)| if code { format!("\\texttt{{{}}}", text(it)) } else { text(it) })
        .collect()
}

impl<'a> Setter<'a> {
    /// `proof` within about `room`. Its premises that do not fit are given names.
    fn proof(&mut self, proof: &'a Proof, room: (usize, usize)) -> String {
        let (sheet, formula) = (self.writer.sheet, self.conclusion(proof));
        let label = proof.rule.clone().or_else(|| omission(proof));
        if label.is_none() && proof.premises.is_empty() {
            return formula;
        }
        let width = room.0.saturating_sub(label.as_ref().map_or(0, |it| it.len() + 1));
        // Premises that go on over several rows would read as one tree, so only those that fit in a row are set here.
        let least = |it: &Proof| sheet.text(&it.formula).chars().count() + GAP;
        let mut spare = (width + GAP).saturating_sub(proof.premises.iter().map(least).sum());
        let premise = |it: &'a Proof| {
            let (wide, high) = size(sheet, it);
            let more = wide + GAP - least(it);
            if it.premises.is_empty() || (more <= spare && high < room.1) {
                spare = spare.saturating_sub(more);
                return self.proof(it, (wide, high));
            }
            self.count += 1;
            self.named.push_back((self.count, it));
            format!("\\SoundstepNamed{{{}}}{{{}}}", self.count, self.conclusion(it))
        };
        let premises: Vec<String> = proof.premises.iter().map(premise).collect();
        let above = if premises.is_empty() { " ".to_owned() } else { premises.join(" \\\\\n") };
        let label = label.map(|it| format!("[right={{{}}}]", text(&it))).unwrap_or_default();
        format!("\\inferrule*{label}\n{{{above}}}\n{{{formula}}}")
    }

    fn conclusion(&self, proof: &Proof) -> String {
        let formula = self.writer.formula(&proof.formula);
        match proof.standing {
            Standing::Fails { .. } => format!("\\SoundstepFails{{{formula}}}"),
            Standing::Untried => format!("\\SoundstepUntried{{{formula}}}"),
            _ => formula,
        }
    }

    fn proofs(&mut self, all: &'a [Proof]) -> String {
        let mut set: Vec<String> = all.iter().map(|it| self.proof(it, ROOM)).collect();
        while let Some((number, proof)) = self.named.pop_front() {
            set.push(format!("\\mathcal{{D}}_{{{number}}} = {}", self.proof(proof, (ROOM.0 - 5, ROOM.1))));
        }
        format!("{{\\small{}}}", paragraph(set.into_iter().map(|it| format!("\\SoundstepFit{{{it}}}"))))
    }

    fn block(&mut self, block: &Block<'a>) -> String {
        let rules = |writer: &Writer<'_>, all: &mut dyn Iterator<Item = &Rule>| {
            paragraph(all.map(|it| writer.inference(it)))
        };
        let lines = |writer: &Writer<'_>, all: &[Vec<_>]| -> String {
            all.iter().map(|it| format!("\\SoundstepClause{{{}}}\n", writer.math(it))).collect()
        };
        match block {
            Block::Say(sentence) => {
                format!("\\par\\smallskip\\noindent {}\\par\\smallskip\n", prose(sentence))
            }
            Block::Rules(_, all) => rules(&self.writer, &mut all.iter().copied()),
            Block::Lines(_, all) | Block::Values(_, all) => lines(&self.writer, all),
            Block::Proofs(_, all) => self.proofs(all),
            Block::Beside(sides) => (sides.iter())
                .map(|(caption, sheet, own)| {
                    let writer = Writer::bare(sheet);
                    let body = rules(&writer, &mut own.rules.iter()) + &lines(&writer, &own.lines);
                    let body = if body.is_empty() { "no such rule\\par\n".to_owned() } else { body };
                    format!("\\par\\noindent\\emph{{{caption}:}} {body}")
                })
                .collect(),
            Block::Ranking(all) => {
                let items: String = all.iter().map(|it| format!("\\item {}\n", prose(it))).collect();
                format!("\\begin{{enumerate}}\n{items}\\end{{enumerate}}\n")
            }
            Block::Term(caption, term) => {
                format!("\\par\\noindent {caption}: \\texttt{{{}}}\\par\n", text(&term.text.concat()))
            }
        }
    }
}

fn paragraph(items: impl Iterator<Item = String>) -> String {
    match items.collect::<Vec<_>>().join("\n\\and\n") {
        none if none.is_empty() => none,
        all => format!("\\begin{{mathparpagebreakable}}\n{all}\n\\end{{mathparpagebreakable}}\n"),
    }
}

impl Account {
    /// The account as LaTeX, with the same macros for productions as the rules have. Only a story has any.
    pub fn latex(&self, title: &str, extent: Extent) -> Option<String> {
        let sheet = &self.story.as_ref()?.0;
        let mut setter = Setter { writer: Writer::new(sheet), named: VecDeque::new(), count: 0 };
        let mut body = Vec::new();
        for part in self.parts() {
            body.push(format!("\\SoundstepHeading{{{}}}", text(&part.heading)));
            body.extend(part.blocks.iter().map(|it| setter.block(it)));
        }
        body.extend(self.remark.iter().map(|it| format!("\\par\\medskip\\noindent {}", prose(it))));
        Some(setter.writer.finish("finding", body, title, extent))
    }
}
