//! An account as plain text, for an email.

use soundstep_notation::story::{Proof, Standing};

use super::{Account, Block, omission};
use crate::text::{bare, visible};
use crate::typeset::{Rule, Sheet};

/// Premises share a line up to this width.
const WIDTH: usize = 96;

fn rule(sheet: &Sheet, rule: &Rule) -> Vec<String> {
    let rows = |formulas: &mut dyn Iterator<Item = String>| {
        formulas.fold(Vec::<String>::new(), |mut rows, formula| {
            match rows.last_mut().filter(|it| it.chars().count() + formula.chars().count() < WIDTH) {
                Some(row) => *row += &format!("    {formula}"),
                None => rows.push(formula),
            }
            rows
        })
    };
    let above = rows(&mut rule.premises.iter().map(|it| sheet.text(&it.1)));
    let below = rows(&mut rule.conclusions.iter().map(|it| sheet.text(it)));
    let width = above.iter().chain(&below).map(|it| it.chars().count()).fold(3, usize::max).min(WIDTH);
    [above, vec![format!("{} {}", "-".repeat(width), rule.name)], below].concat()
}

fn proof(sheet: &Sheet, root: &Proof) -> Vec<String> {
    let line = |(depth, node): (usize, &Proof)| {
        let (sign, note) = match node.standing {
            Standing::Fails { .. } => ("✗ ", Some("FAILS".to_owned())),
            Standing::Untried => ("", Some("not reached".to_owned())),
            _ => (if node.fails() { "✗ " } else { "" }, node.rule.clone().or_else(|| omission(node))),
        };
        let note = note.map(|it| format!("    [{it}]")).unwrap_or_default();
        format!("{}{sign}{}{note}", "  ".repeat(depth), sheet.text(&node.formula))
    };
    root.nodes().map(line).collect()
}

fn lines(block: &Block<'_>) -> Vec<String> {
    let indented = |lines: Vec<String>| lines.into_iter().map(|it| format!("  {it}")).collect::<Vec<_>>();
    let apart = |all: Vec<Vec<String>>| indented(all.join(&String::new()));
    match block {
        Block::Say(text) => vec![bare(text)],
        Block::Rules(sheet, all) => apart(all.iter().map(|it| rule(sheet, it)).collect()),
        Block::Lines(sheet, all) | Block::Values(sheet, all) => {
            indented(all.iter().map(|it| sheet.text(it)).collect())
        }
        Block::Proofs(sheet, all) => indented(all.iter().flat_map(|it| proof(sheet, it)).collect()),
        Block::Beside(sides) => (sides.iter())
            .flat_map(|(caption, sheet, own)| {
                let others = own.lines.iter().map(|it| vec![sheet.text(it)]);
                let all: Vec<_> = own.rules.iter().map(|it| rule(sheet, it)).chain(others).collect();
                let nothing = if all.is_empty() { " no such rule" } else { "" };
                [vec![format!("{caption}:{nothing}")], apart(all)].concat()
            })
            .collect(),
        Block::Ranking(all) => {
            indented((1..).zip(all).map(|(rank, it)| format!("{rank}. {}", bare(it))).collect())
        }
        Block::Term(caption, term) => {
            let [before, focus, after] = &term.text;
            let marked = if focus.is_empty() { String::new() } else { format!("«{focus}»") };
            let text = format!("{before}{marked}{after}");
            let shown = text.lines().map(str::to_owned).chain(term.typing.as_deref().map(bare));
            [vec![format!("{caption}:")], indented(shown.collect())].concat()
        }
    }
}

impl Account {
    /// The account as plain text. A premise is indented beneath its conclusion.
    pub fn text(&self) -> String {
        let part = |part: &super::Part<'_>| {
            let blocks = part.blocks.iter().map(lines).filter(|it| !it.is_empty()).collect::<Vec<_>>();
            let body = blocks
                .join(&String::new())
                .into_iter()
                .map(|it| format!("  {it}").trim_end().to_owned() + "\n");
            format!("{}\n\n{}", part.heading, body.collect::<String>())
        };
        let parts: Vec<String> =
            self.parts().iter().map(part).chain(self.remark.iter().map(|it| bare(it) + "\n")).collect();
        visible(&parts.join("\n")).into_owned()
    }
}
