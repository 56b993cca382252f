//! The account of one finding: what it says, in which order. HTML, LaTeX and plain text each set the same parts.

mod html;
mod latex;
mod text;

use std::rc::Rc;

use soundstep_harness::search::Suspects;
use soundstep_harness::view::Whole;
use soundstep_notation::marks::{Mark, Marks};
use soundstep_notation::story::{Proof, Standing, Step, Story};

use crate::text::{count, grouped, list};
use crate::typeset::{Difference, Rule, Sheet};

/// All that can be said of a finding, beyond its record.
#[derive(Default)]
pub struct Account {
    /// Its story, with the rules that were in force.
    pub story: Option<(Rc<Sheet>, Story)>,
    /// Without a story, the whole term before the bad step, and after it.
    pub terms: Vec<Whole>,
    /// The errata and the mutant that it needs.
    pub switches: Vec<Switch>,
    /// The rules that are most often in failing cases.
    pub suspects: Option<Suspects>,
    /// Where the story comes from, or why there is none.
    pub remark: Option<String>,
}

/// An erratum or a mutant.
pub struct Switch {
    /// Its id.
    pub id: String,
    /// What is wrong, in a sentence.
    pub sentence: String,
    /// Whether it is a mutant.
    pub planted: bool,
    /// The rules with it and without it, if a definition has them.
    pub sheets: Option<[Rc<Sheet>; 2]>,
}

/// A stretch under one heading.
struct Part<'a> {
    heading: String,
    blocks: Vec<Block<'a>>,
}

enum Block<'a> {
    /// A sentence, in which backticks enclose code.
    Say(String),
    Rules(&'a Sheet, Vec<&'a Rule>),
    /// Formulas, one to a line.
    Lines(&'a Sheet, Vec<Marks>),
    /// Equations, which may share a line.
    Values(&'a Sheet, Vec<Marks>),
    Proofs(&'a Sheet, &'a [Proof]),
    /// Two versions of some rules, each with its caption.
    Beside([(&'static str, &'a Sheet, Difference); 2]),
    /// Sentences, in order of rank.
    Ranking(Vec<String>),
    /// The text of a whole term, under a caption.
    Term(&'static str, &'a Whole),
}

fn equations(pairs: &[(Marks, Marks)]) -> Vec<Marks> {
    let equals = [Mark::Space, Mark::Symbol("=".to_owned()), Mark::Space];
    pairs.iter().map(|(name, value)| [name, &equals[..], value].concat()).collect()
}

/// What a proof says beside a formula whose premises it leaves out.
fn omission(proof: &Proof) -> Option<String> {
    match proof.standing {
        Standing::Cut => Some("derivation left out".to_owned()),
        Standing::Skipping(rules) => Some(format!("{} left out", count(rules as u64, "rule"))),
        _ => None,
    }
}

/// The premise that fails in an attempt, in words, and what holds in its place.
fn failure<'a>(sheet: &'a Sheet, attempt: &[Proof]) -> Vec<Block<'a>> {
    let mut nodes = attempt.iter().flat_map(Proof::nodes).map(|it| &it.1.standing);
    let Some(Standing::Fails { premise, instead }) = nodes.find(|it| matches!(it, Standing::Fails { .. }))
    else {
        return Vec::new();
    };
    let named = premise.iter().map(|it| format!("The premise `{it}` fails."));
    let sentence: Vec<_> =
        named.chain(instead.iter().map(|_| "What the rules do derive is".to_owned())).collect();
    let said = (!sentence.is_empty()).then(|| Block::Say(sentence.join(" ")));
    said.into_iter().chain(instead.iter().map(|it| Block::Lines(sheet, vec![it.clone()]))).collect()
}

fn told<'a>(sheet: &'a Sheet, story: &'a Story) -> Vec<Part<'a>> {
    let mut parts = Vec::new();
    let mut part = |heading: &str, blocks| parts.push(Part { heading: heading.to_owned(), blocks });
    let rules = |names: &[String]| {
        Block::Rules(sheet, names.iter().filter_map(|it| sheet.named(it, false)).collect())
    };
    let claim = sheet.named(&story.property, true);
    let mut stated = vec![match claim {
        Some(claim) => Block::Rules(sheet, vec![claim]),
        None => Block::Say("A run of an accepted program can always end or take a step.".to_owned()),
    }];
    if !story.values.is_empty() {
        stated.extend([
            Block::Say("It is false for".to_owned()),
            Block::Values(sheet, equations(&story.values)),
        ]);
    }
    part("The claim", stated);
    let step = |step: &Step| {
        let arrow = [Mark::Symbol("⟶".to_owned()), Mark::Space];
        let mut blocks =
            vec![Block::Lines(sheet, vec![step.before.clone(), [&arrow[..], &step.after].concat()])];
        if let Some((rule, outer)) = step.rules.split_last() {
            blocks.push(rules(std::slice::from_ref(rule)));
            blocks.extend(
                (!outer.is_empty()).then(|| Block::Say(format!("It is taken inside {}.", list(outer)))),
            );
        }
        blocks
    };
    // The parts go in the order of the run.
    let (earlier, later) = story.step.iter().partition::<Vec<_>, _>(|it| claim.is_some() && !it.claimed);
    earlier.into_iter().for_each(|it| part("The step that leads there", step(it)));
    if !story.holds.is_empty() {
        let heading = if claim.is_some() { "Its premises hold" } else { "The program is accepted" };
        part(heading, vec![Block::Proofs(sheet, &story.holds)]);
    }
    later.into_iter().for_each(|it| part(if it.claimed { "The step" } else { "The last step" }, step(it)));
    if !story.attempt.is_empty() {
        let blocks = [Block::Proofs(sheet, &story.attempt)].into_iter().chain(failure(sheet, &story.attempt));
        part("Its conclusion fails", blocks.collect());
    }
    if let Some(stuck) = &story.stuck {
        let mut blocks = vec![Block::Lines(sheet, vec![stuck.configuration.clone()])];
        for attempt in stuck.attempts.chunks(1) {
            blocks.extend([Block::Proofs(sheet, attempt)].into_iter().chain(failure(sheet, attempt)));
        }
        match (stuck.misfits.len(), stuck.attempts.len()) {
            (0, 0) => blocks.push(Block::Say("No rule reduces a term like this.".to_owned())),
            (0, _) => {}
            (1, _) => {
                blocks.push(Block::Say("This rule comes close, but its left side does not fit.".to_owned()))
            }
            _ => {
                blocks.push(Block::Say("These rules come close, but their left sides do not fit.".to_owned()))
            }
        }
        blocks.extend((!stuck.misfits.is_empty()).then(|| rules(&stuck.misfits)));
        part("No rule gives a step", blocks);
    }
    if !story.names.is_empty() {
        part("Where", vec![Block::Values(sheet, equations(&story.names))]);
    }
    parts
}

impl Switch {
    fn part(&self) -> Part<'_> {
        let (kind, with, without) = if self.planted {
            ("mutant", "With the mutant", "Without it")
        } else {
            ("erratum", "As printed", "Repaired")
        };
        let beside = self
            .sheets
            .iter()
            .map(|[on, off]| [(with, &**on, on.beyond(off)), (without, &**off, off.beyond(on))]);
        let beside =
            beside.filter(|sides| sides.iter().any(|it| !it.2.rules.is_empty() || !it.2.lines.is_empty()));
        let stop = if self.sentence.ends_with(['.', '?', '!']) { "" } else { "." };
        let blocks =
            [Block::Say(format!("{}{stop}", self.sentence))].into_iter().chain(beside.map(Block::Beside));
        Part { heading: format!("The {kind} {}", self.id), blocks: blocks.collect() }
    }
}

fn leads(suspects: &Suspects) -> Part<'_> {
    let (failing, passing) = (count(suspects.failing, "failing case"), grouped(suspects.passing));
    let line = |it: &soundstep_harness::search::Suspect| {
        format!(
            "`{}`: in {} of {failing}, and {} of {passing} that pass",
            it.rule,
            it.failing,
            grouped(it.passing)
        )
    };
    let caution = "Failing cases use these rules, and passing cases less often. That is a lead, and no verdict: \
                   the mistake may be elsewhere, or be a rule that is missing.";
    let blocks =
        vec![Block::Say(caution.to_owned()), Block::Ranking(suspects.ranked.iter().map(line).collect())];
    Part { heading: "Where to look first".to_owned(), blocks }
}

impl Account {
    fn parts(&self) -> Vec<Part<'_>> {
        let mut parts: Vec<_> = self.story.iter().flat_map(|(sheet, story)| told(sheet, story)).collect();
        let blocks: Vec<_> = match &self.terms[..] {
            [before, after] => vec![Block::Term("Before the step", before), Block::Term("After it", after)],
            others => others.iter().map(|it| Block::Term("Where it fails", it)).collect(),
        };
        parts.extend((!blocks.is_empty()).then(|| Part { heading: "The whole term".to_owned(), blocks }));
        parts.extend(self.switches.iter().map(Switch::part));
        parts.extend(self.suspects.iter().filter(|it| !it.ranked.is_empty()).map(leads));
        parts
    }
}
