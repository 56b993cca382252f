//! The rules, premises, properties, errata and mutants of a definition, as the harness knows them.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;
use soundstep_harness::rules::{Item, Named, Note, RuleKind};
use soundstep_harness::{Catalogue, Erratum, Property, Rule, Slip};
use soundstep_notation::model::{self, Claim, ClaimKind, Formula, Model};
use soundstep_notation::walk::Visit;
use soundstep_notation::{Definition, VariationKind};

use super::active::Active;
use super::mutants::{self, Mutation};
use crate::code::Code;

/// The name of the property that a run breaks by getting stuck.
pub const SAFETY: &str = "safety";

/// The name under which steps are counted if the `step` line is no judgment.
pub(super) const PLAIN_STEP: &str = "step";

/// Text that lasts as long as the rules that it names.
pub fn leak(text: &str) -> &'static str {
    text.to_owned().leak()
}

fn named(id: &str, about: &str, note: Note) -> Named {
    Named::new(leak(id), leak(&about.split_whitespace().collect::<Vec<_>>().join(" ")), note)
}

/// What a switch does to the rules.
#[derive(Debug)]
pub(super) enum Change {
    /// The variation with this position.
    Written(usize),
    Derived(Mutation),
}

pub(super) type Compiled = FxHashMap<Vec<usize>, Result<&'static Active, String>>;

#[derive(Debug)]
pub(super) struct Declared {
    /// The file itself, and then each variation alone.
    pub models: Vec<Arc<Model>>,
    /// The first of them, compiled.
    pub code: &'static Code,
    pub rules: Vec<(String, &'static Rule)>,
    pub properties: Vec<(String, &'static Property)>,
    pub switches: Vec<(Item, Change)>,
    /// The rules under each set of switches that has been asked for.
    pub compiled: Mutex<Compiled>,
    pub hash: String,
    pub small_step: bool,
}

impl Declared {
    pub fn new(definition: &'static Definition) -> Result<Self, String> {
        let singles = (0..definition.variations().len()).map(|it| definition.model(&[it]));
        let models: Vec<_> = [definition.model(&[])]
            .into_iter()
            .chain(singles)
            .collect::<Result<_, _>>()
            .map_err(|it| it.to_string())?;
        let mut declared = Self {
            small_step: is_small_step(&models[0]),
            hash: hash(definition),
            code: Code::compile(models[0].clone())?,
            models: models.clone(),
            rules: Vec::new(),
            properties: Vec::new(),
            switches: Vec::new(),
            compiled: Mutex::default(),
        };
        for (at, model) in models.iter().enumerate() {
            declared.add_rules(definition, model, at > 0);
            declared.add_claims(definition, model, at > 0);
        }
        for (at, variation) in definition.variations().iter().enumerate() {
            let item = match variation.kind {
                VariationKind::Mutant => Box::leak(Box::new(Slip::new(named(
                    &variation.id,
                    &variation.why,
                    note(definition, &variation.id),
                ))))
                .item(),
                kind => {
                    let note = if kind == VariationKind::Ambiguity { Note::Ambiguity } else { Note::None };
                    Box::leak(Box::new(Erratum::new(named(&variation.id, &variation.why, note)))).item()
                }
            };
            declared.switches.push((item, Change::Written(at)));
        }
        for mutant in mutants::slips(definition, &models[0]) {
            let slip = Box::leak(Box::new(Slip::new(named(
                &mutant.id,
                &mutant.about,
                note(definition, &mutant.id),
            ))));
            declared.switches.push((slip.item(), Change::Derived(mutant.mutation)));
        }
        let active = Active::new(&declared, declared.code);
        declared.compiled = Mutex::new([(Vec::new(), Ok(active))].into_iter().collect());
        Ok(declared)
    }

    fn add_rules(&mut self, definition: &Definition, model: &Model, varied: bool) {
        let listed = self.rules.iter().any(|it| it.0 == PLAIN_STEP);
        if let Some(machine) =
            model.machine.as_ref().filter(|_| !listed && mutants::step_judgment(model).is_none())
        {
            let named = named(
                PLAIN_STEP,
                definition.text(machine.step.place),
                if varied { Note::Varied } else { Note::None },
            );
            self.rules.push((PLAIN_STEP.to_owned(), Rule::leak(named, RuleKind::Reduction, Vec::new())));
        }
        for (at, judgment) in model.judgments.iter().enumerate().filter(|it| !it.1.hidden) {
            let steps = mutants::step_judgment(model).is_some_and(|it| it.index() == at);
            for rule in &judgment.rules {
                if self.rules.iter().any(|it| it.0 == rule.name) {
                    continue;
                }
                let premise = |(at, premise): (usize, &model::Premise)| {
                    let id = format!("{}.{}", rule.name, premise.label);
                    let note = match &premise.harmless {
                        _ if varied => Note::Fixed("its rule is in a variation"),
                        _ if steps && !mutants::can_drop(model, rule, at) => {
                            Note::Fixed("without it, the step has no known result")
                        }
                        Some(why) => Note::Harmless(leak(why)),
                        None => note(definition, &id),
                    };
                    named(&premise.label, definition.text(premise.place), note)
                };
                let kind = if steps { RuleKind::Reduction } else { RuleKind::Typing };
                let own = named(
                    &rule.name,
                    definition.text(rule.conclusion_place),
                    if varied { Note::Varied } else { Note::None },
                );
                let made = Rule::leak(own, kind, rule.premises.iter().enumerate().map(premise).collect());
                for (written, premise) in rule.premises.iter().zip(made.premises()).filter(|_| !varied) {
                    let change =
                        Mutation::WithoutPremise { rule: rule.name.clone(), label: written.label.clone() };
                    self.switches.push((premise.item(), Change::Derived(change)));
                }
                self.rules.push((rule.name.clone(), made));
            }
        }
    }

    fn add_claims(&mut self, definition: &Definition, model: &Model, varied: bool) {
        let note = if varied { Note::Varied } else { Note::None };
        let mut add = |name: &str, about: &str, lemma: bool| {
            if self.properties.iter().all(|it| it.0 != name) {
                let named = named(name, about, note);
                let property = if lemma { Property::lemma(named) } else { Property::theorem(named) };
                self.properties.push((name.to_owned(), Box::leak(Box::new(property))));
            }
        };
        for claim in &model.claims {
            let all = |formulas: &[model::Premise]| {
                formulas.iter().map(|it| definition.text(it.place)).collect::<Vec<_>>().join(" and ")
            };
            let about = match all(&claim.premises) {
                premises if premises.is_empty() => all(&claim.conclusions),
                premises => format!("If {premises}, then {}", all(&claim.conclusions)),
            };
            add(&claim.name, &about, claim.kind == ClaimKind::Lemma);
        }
        if model.machine.is_some() {
            add(SAFETY, "A run of an accepted program can always end or take a step", false);
        }
    }

    pub fn list(&self, catalogue: &mut Catalogue, only: Option<&Claim>) {
        let rules = self.rules.iter().map(|it| it.1.item());
        let properties = self
            .properties
            .iter()
            .filter(|it| only.is_none_or(|claim| claim.name == it.0))
            .map(|it| it.1.item());
        catalogue
            .add(&rules.chain(properties).chain(self.switches.iter().map(|it| it.0)).collect::<Vec<_>>());
    }
}

fn note(definition: &Definition, id: &str) -> Note {
    definition.harmless().iter().find(|it| it.0 == id).map_or(Note::None, |it| Note::Harmless(leak(&it.1)))
}

/// FNV-1a, which no release or platform changes, of the file and those that it extends.
fn hash(definition: &Definition) -> String {
    let bytes = definition.files().iter().flat_map(|it| it.text.bytes().chain([0]));
    format!(
        "{:016x}",
        bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte))
            .wrapping_mul(0x100_0000_01b3))
    )
}

/// Whether a run takes many steps. It does not where the rules of the step evaluate several parts each.
fn is_small_step(model: &Model) -> bool {
    let Some(step) = mutants::step_judgment(model) else { return model.machine.is_some() };
    let mut reached = vec![step];
    let mut next = 0;
    while let Some(&id) = reached.get(next) {
        for rule in &model.judgments[id.index()].rules {
            let calls: Vec<_> = (rule.parts().flat_map(Visit::all))
                .filter_map(|it| {
                    if let Visit::Formula(Formula::Judgment(called, _)) = it { Some(*called) } else { None }
                })
                .collect();
            if calls.iter().filter(|&&it| it == id).count() > 1 {
                return false;
            }
            // A step that only hands over to another judgment is as big as that one.
            if model.judgments[id.index()].rules.len() <= 2 {
                reached.extend(calls.into_iter().filter(|it| !reached.contains(it)).collect::<Vec<_>>());
            }
        }
        next += 1;
    }
    true
}
