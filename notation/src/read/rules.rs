//! Reads the rules, clauses and claims of an outline into a model.

use rustc_hash::FxHashMap;

use super::layout::{ClaimText, RuleText};
use super::outline::Outline;
use super::premises;
use super::signature::Signature;
use super::text::Span;
use super::unit::Unit;
use crate::Mistake;
use crate::grammar::SortId;
use crate::model::{Claim, Clause, FunctionId, GlobalId, JudgmentId, Meta, MetaId, Model, Place, Rule};
use crate::parse::{Action, Goal, Phrase};
use crate::walk::Visit;

pub(super) struct Reader<'a> {
    pub signature: &'a Signature,
    pub outline: &'a Outline<'a>,
}

/// The model of an outline. Rules, clauses and claims that `known` has under the same signature are not read again.
pub(crate) fn model(
    signature: &Signature,
    outline: &Outline,
    known: Option<&Model>,
) -> Result<Model, Vec<Mistake>> {
    let (reader, notation, mut mistakes) = (Reader { signature, outline }, &signature.notation, Vec::new());
    let mut model = Model {
        grammar: notation.grammar.clone(),
        globals: signature.globals.clone(),
        judgments: notation.judgments.clone(),
        functions: notation.functions.clone(),
        machine: None,
        claims: Vec::new(),
    };
    let judgments = (0..).map(JudgmentId).zip(known.iter().flat_map(|it| &it.judgments));
    let rules: FxHashMap<Place, _> =
        judgments.flat_map(|(id, it)| it.rules.iter().map(move |rule| (rule.place, (id, rule)))).collect();
    for text in &outline.rules {
        match rules
            .get(&text.whole.place)
            .map_or_else(|| reader.rule(text), |&(id, rule)| Ok((id, rule.clone())))
        {
            Ok((id, rule)) => model.judgments[id.index()].rules.push(rule),
            Err(mistake) => mistakes.push(mistake),
        }
    }
    for (id, text) in (0..).map(FunctionId).zip(&outline.functions) {
        let old = known.map(|it| &it.functions[id.index()]).filter(|it| it.place == text.header.place);
        let read = || {
            text.clauses
                .iter()
                .filter_map(|&it| reader.clause(id, it).map_err(|it| mistakes.push(it)).ok())
                .collect()
        };
        let function = &mut model.functions[id.index()];
        (function.clauses, function.place) =
            (old.map_or_else(read, |it| it.clauses.clone()), text.header.place);
    }
    if let Some(text) = &outline.machine {
        model.machine = reader.machine(text).map_err(|it| mistakes.extend(it)).ok();
    }
    let configuration = model.machine.as_ref().map(|it| it.configuration_sort);
    for text in &outline.claims {
        let old = known
            .filter(|it| it.machine.as_ref().map(|it| it.configuration_sort) == configuration)
            .and_then(|it| it.claims.iter().find(|it| it.place == text.whole.place))
            .filter(|it| {
                used_globals(&model, it)
                    .eq(it.inputs.iter().filter_map(|input| it.metas[input.index()].global))
            });
        match old.map_or_else(|| reader.claim(text, configuration, &model), |it| Ok(it.clone())) {
            Ok(claim) => model.claims.push(claim),
            Err(mistake) => mistakes.push(mistake),
        }
    }
    if mistakes.is_empty() { Ok(model) } else { Err(mistakes) }
}

impl Reader<'_> {
    pub fn parse(&self, goal: &Goal, text: Span) -> Result<Vec<Phrase>, Mistake> {
        self.signature.notation.parse(goal, text.text(), text.place)
    }

    /// Reads the text as `goal`, or failing that as `fallback`. A mistake is that of the first.
    pub fn parse_or(&self, goal: &Goal, fallback: &Goal, text: Span) -> Result<Vec<Phrase>, Mistake> {
        self.parse(goal, text).or_else(|mistake| self.parse(fallback, text).map_err(|_| mistake))
    }

    pub fn unit(&self, phrases: &mut [Phrase]) -> Result<Unit<'_>, Mistake> {
        Unit::new(&self.signature.notation, &self.signature.globals, phrases, 0)
    }

    fn rule(&self, text: &RuleText) -> Result<(JudgmentId, Rule), Mistake> {
        let (notation, mut phrases) = (&self.signature.notation, Vec::new());
        let above = premises::split(notation, text.above)?;
        premises::parse(notation, &above, &mut phrases)?;
        let own = text.judgment.and_then(|form| self.signature.lines.iter().find(|it| it.0 == form.place));
        phrases.extend(self.parse_or(
            &Goal::Judgment(own.map(|it| it.1)),
            &Goal::Judgment(None),
            text.below,
        )?);
        let unit = self.unit(&mut phrases)?;
        let Some(Phrase { action: Action::Judgment(id), children, .. }) = phrases.last() else {
            return Err(Mistake::new(text.below.place, "a rule must conclude a judgment"));
        };
        let rule = Rule {
            name: text.name.text().to_owned(),
            premises: [premises::build(&unit, above, &phrases)?, premises::ties(&unit, |_| true)?].concat(),
            conclusion: unit.exprs(children)?,
            metas: unit.metas,
            place: text.whole.place,
            conclusion_place: text.below.place,
        };
        Ok((*id, rule))
    }

    fn clause(&self, id: FunctionId, text: Span) -> Result<Clause, Mistake> {
        let mut phrases = self.parse(&Goal::Clause(id), text)?;
        let unit = self.unit(&mut phrases)?;
        Ok(Clause {
            patterns: unit.exprs(&phrases[0].children)?,
            result: unit.expr(&phrases[1])?,
            guard: unit.guard(phrases.get(2).map(|guard| &guard.children[0]))?,
            metas: unit.metas,
            place: text.place,
        })
    }

    fn claim(
        &self,
        text: &ClaimText,
        configuration: Option<SortId>,
        model: &Model,
    ) -> Result<Claim, Mistake> {
        let (notation, mut phrases) = (&self.signature.notation, Vec::new());
        if let Some(at) = text.at {
            if self.outline.machine.is_none() {
                return Err(Mistake::new(
                    at.place,
                    "`at` is about a machine's configurations, and there is no `machine`",
                ));
            }
            let goal = configuration.map_or(Goal::Any, |sort| Goal::Bracketed(sort, 0));
            phrases.extend(self.parse_or(&goal, &Goal::Any, at)?);
        }
        let first = phrases.len();
        let (above, below) =
            (premises::split(notation, text.above)?, premises::split(notation, Some(text.below))?);
        premises::parse(notation, &above, &mut phrases)?;
        let bar = phrases.len();
        premises::parse(notation, &below, &mut phrases)?;
        let is_above = |place: Place| place.start < text.below.place.start;
        let unit = Unit::new(notation, &self.signature.globals, &mut phrases, text.below.place.start)?;
        let mut inputs = Vec::new();
        for each in unit.uses.iter().filter(|it| is_above(it.place)) {
            let plain = unit.is_outermost(each.meta) && unit.metas[each.meta.index()].global.is_none();
            inputs.extend((plain && !inputs.contains(&each.meta)).then_some(each.meta));
        }
        let mut claim = Claim {
            name: text.name.text().to_owned(),
            kind: text.kind,
            at_place: text.at.map(|it| it.place),
            at: phrases[..first].first().map(|it| unit.expr(it)).transpose()?,
            premises: [
                premises::build(&unit, above, &phrases[first..bar])?,
                premises::ties(&unit, is_above)?,
            ]
            .concat(),
            conclusions: [
                premises::build(&unit, below, &phrases[bar..])?,
                premises::ties(&unit, |it| !is_above(it))?,
            ]
            .concat(),
            metas: unit.metas,
            inputs,
            place: text.whole.place,
        };
        let globals: Vec<MetaId> =
            used_globals(model, &claim).map(|it| global_meta(model, it, &mut claim.metas)).collect();
        claim.inputs.splice(0..0, globals);
        Ok(claim)
    }
}

/// The metavariable that is this global, which is added if there is none.
fn global_meta(model: &Model, id: GlobalId, metas: &mut Vec<Meta>) -> MetaId {
    let index = metas.iter().position(|it| it.global == Some(id)).unwrap_or_else(|| {
        let global = &model.globals[id.index()];
        metas.push(Meta { name: global.name.clone(), class: global.class, depth: 0, global: Some(id) });
        metas.len() - 1
    });
    MetaId(index as u32)
}

/// The globals that a claim uses, itself or through any rule or clause.
fn used_globals(model: &Model, claim: &Claim) -> impl Iterator<Item = GlobalId> + use<> {
    use crate::model::{Expr, Formula};
    let mut used = vec![false; model.globals.len()];
    let mut note =
        |metas: &[Meta]| metas.iter().filter_map(|it| it.global).for_each(|it| used[it.index()] = true);
    let (mut judged, mut called) = (vec![false; model.judgments.len()], vec![false; model.functions.len()]);
    let formulas = claim.premises.iter().chain(&claim.conclusions).map(|it| Visit::Formula(&it.formula));
    let mut pending: Vec<Visit> = formulas.chain(claim.at.iter().map(Visit::Expr)).collect();
    for part in pending.iter().flat_map(|it| it.all()) {
        if let Visit::Expr(Expr::Meta(meta)) = part {
            note(std::slice::from_ref(&claim.metas[meta.index()]));
        }
    }
    while let Some(next) = pending.pop().filter(|_| !model.globals.is_empty()) {
        pending.extend(next.children());
        match next {
            Visit::Formula(Formula::Judgment(id, _)) if !std::mem::replace(&mut judged[id.index()], true) => {
                for rule in &model.judgments[id.index()].rules {
                    note(&rule.metas);
                    pending.extend(rule.parts());
                }
            }
            Visit::Expr(Expr::Call(id, _)) if !std::mem::replace(&mut called[id.index()], true) => {
                for clause in &model.functions[id.index()].clauses {
                    note(&clause.metas);
                    pending.extend(clause.parts());
                }
            }
            _ => {}
        }
    }
    (0..).map(GlobalId).zip(used).filter(|it| it.1).map(|it| it.0)
}
