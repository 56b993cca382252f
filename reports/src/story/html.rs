//! An account for the template `story.html`.

use minijinja::{Value, context};
use soundstep_notation::story::{Proof, Standing};

use super::{Account, Block, omission};
use crate::typeset::{Rule, Sheet};
use crate::{Error, templates};

/// About how many characters of a proof fit across the page, and how many rules down it, before it is folded.
const ROOM: (usize, usize) = (130, 7);
/// The gap between two premises, in characters.
const GAP: usize = 4;

/// A proof's nodes, each before its premises.
struct Tree<'a> {
    nodes: Vec<(usize, &'a Proof)>,
    /// The width of each node's own formula and rule.
    widths: Vec<usize>,
    open: Vec<bool>,
}

impl<'a> Tree<'a> {
    /// Unfolds the way to a failed premise, and then as much as fits, from the root up.
    fn new(sheet: &Sheet, root: &'a Proof) -> Self {
        let nodes: Vec<_> = root.nodes().collect();
        let width =
            |it: &Proof| sheet.text(&it.formula).chars().count() + it.rule.as_ref().map_or(0, |it| it.len());
        let widths = nodes.iter().map(|it| width(it.1)).collect();
        let mut tree =
            Self { open: nodes.iter().map(|it| it.0 == 0 || it.1.fails()).collect(), widths, nodes };
        let mut order: Vec<usize> =
            (0..tree.nodes.len()).filter(|&at| !tree.open[at] && tree.nodes[at].0 < ROOM.1).collect();
        order.sort_by_key(|&at| tree.nodes[at].0);
        let room = ROOM.0.max(tree.width());
        for at in order {
            tree.open[at] = true;
            tree.open[at] = tree.width() <= room;
        }
        tree
    }

    fn width(&self) -> usize {
        let mut above: Vec<usize> = Vec::new();
        for (at, (_, node)) in self.nodes.iter().enumerate().rev() {
            let premises: usize = above.drain(above.len() - node.premises.len()..).map(|it| it + GAP).sum();
            above.push(self.widths[at].max(if self.open[at] { premises.saturating_sub(GAP) } else { 0 }));
        }
        above.into_iter().sum()
    }

    /// The same, folded at its root.
    fn folded(mut self) -> Self {
        self.open[0] = false;
        self
    }

    fn value(&self, sheet: &Sheet) -> Value {
        let node = |(at, &(depth, node)): (usize, &(usize, &Proof))| {
            let standing = match node.standing {
                Standing::Holds | Standing::Cut => "",
                Standing::Blocked | Standing::Skipping(_) => "blocked",
                Standing::Fails { .. } => "fails",
                Standing::Untried => "untried",
            };
            context! {
                formula => sheet.formula(&node.formula),
                standing,
                rule => node.rule,
                omission => omission(node),
                branches => !node.premises.is_empty(),
                open => self.open[at],
                // How many nodes end with this one.
                closes => depth.saturating_sub(self.nodes.get(at + 1).map_or(0, |it| it.0)),
            }
        };
        self.nodes.iter().enumerate().map(node).collect()
    }
}

fn rules<'a>(sheet: &Sheet, all: impl IntoIterator<Item = &'a Rule>) -> Value {
    all.into_iter().map(|it| sheet.rule(it, &|_, _| Value::UNDEFINED)).collect()
}

fn block(block: &Block<'_>) -> Value {
    let lines = |sheet: &Sheet, all: &[Vec<_>]| all.iter().map(|it| sheet.formula(it)).collect::<Value>();
    match block {
        Block::Say(say) => context! { say },
        Block::Rules(sheet, all) => context! { rules => rules(sheet, all.iter().copied()) },
        Block::Lines(sheet, all) => context! { lines => lines(sheet, all) },
        Block::Values(sheet, all) => context! { equations => lines(sheet, all) },
        Block::Proofs(sheet, all) => {
            // Beside a failure, what holds would only distract.
            let aside = |it: &Proof| !it.fails() && all.iter().any(Proof::fails);
            let tree = |it| if aside(it) { Tree::new(sheet, it).folded() } else { Tree::new(sheet, it) };
            context! { proofs => all.iter().map(|it| tree(it).value(sheet)).collect::<Value>() }
        }
        Block::Beside(sides) => {
            let sides = sides.iter().map(|(caption, sheet, own)| {
                context! { caption, rules => rules(sheet, &own.rules), lines => lines(sheet, &own.lines) }
            });
            context! { sides => sides.collect::<Value>() }
        }
        Block::Ranking(ranking) => context! { ranking },
        Block::Term(caption, term) => context! { caption, term => term.text, typing => term.typing },
    }
}

impl Account {
    pub(crate) fn value(&self) -> Value {
        let parts = self.parts().into_iter().map(|part| {
            context! { heading => part.heading, blocks => part.blocks.iter().map(block).collect::<Value>() }
        });
        context! {
            parts => parts.collect::<Value>(),
            remark => self.remark,
            text => self.story.is_some().then(|| self.text()),
        }
    }

    /// The account as a whole page.
    pub fn html(&self, title: &str) -> Result<String, Error> {
        templates::render("typeset.html", context! { title, account => self.value() })
    }
}
