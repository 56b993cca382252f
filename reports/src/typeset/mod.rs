//! Typesets a definition's grammar, rules and claims, as LaTeX or as a web page.

mod html;
mod latex;
mod names;
mod plain;
pub(crate) mod symbols;

use std::collections::BTreeMap;

use soundstep_notation::grammar::{Case, Class, Grammar, Production, SortKind};
use soundstep_notation::marks::{Form, Kind, Mark, Marker, Marks};
use soundstep_notation::model::{
    self, Claim, ClaimKind, Formula, FunctionId, JudgmentId, Machine, Model, Place, Premise,
};

pub use self::latex::Extent;
pub(crate) use self::latex::Writer;
pub(crate) use self::plain::Difference;

/// A definition under one choice of variations, ready to be set in either format.
pub struct Sheet {
    name: String,
    title: String,
    /// Each form's template, and the sort that it belongs to, if any.
    forms: BTreeMap<Form, (Marks, Option<String>)>,
    sorts: Vec<Sort>,
    judgments: Vec<(Marks, Vec<Rule>)>,
    /// Each function's name, signature and clauses.
    functions: Vec<(String, Marks, Vec<Marks>)>,
    /// Each line's keyword and text.
    machine: Vec<(&'static str, Marks)>,
    claims: Vec<Rule>,
}

struct Sort {
    roots: Marks,
    /// `::=` or `:`.
    sign: &'static str,
    alternatives: Vec<Marks>,
}

/// A rule or a claim.
#[derive(Clone)]
pub(crate) struct Rule {
    /// The keyword of a claim.
    pub kind: Option<&'static str>,
    pub name: String,
    pub at: Option<Marks>,
    /// Each with its label.
    pub premises: Vec<(String, Marks)>,
    pub conclusions: Vec<Marks>,
}

fn word(text: &str) -> Mark {
    Mark::Word(text.to_owned())
}

fn symbol(text: &str) -> Mark {
    Mark::Symbol(text.to_owned())
}

fn spaced(marks: impl IntoIterator<Item = Mark>) -> Marks {
    marks.into_iter().map(|it| vec![it]).collect::<Vec<_>>().join(&Mark::Space)
}

fn commas(parts: impl IntoIterator<Item = Marks>) -> Marks {
    parts.into_iter().collect::<Vec<_>>().join(&[symbol(","), Mark::Space][..])
}

impl Sheet {
    /// The model that `marker` is for.
    pub fn new(marker: &Marker<'_>) -> Self {
        let (definition, model) = marker.source();
        let (grammar, own) = (&model.grammar, definition.model(&[]).ok());
        let judgments = || (0..).map(JudgmentId).zip(&model.judgments).filter(|it| !it.1.hidden);
        let productions = grammar.sort_ids().flat_map(|sort| grammar.productions_of(sort));
        let productions = productions.map(|&id| {
            (Form::Production(id), Some(grammar.sort(grammar.production(id).sort).roots[0].clone()))
        });
        let forms = productions.chain(judgments().map(|it| (Form::Judgment(it.0), None)));
        let rules = |id: JudgmentId| {
            model.judgments[id.index()].rules.iter().map(|it| rule(marker, id, it, own.as_deref())).collect()
        };
        let functions =
            (0..).map(FunctionId).zip(&model.functions).filter(|it| !it.1.hidden).map(|(id, function)| {
                let parameters = commas(function.parameters.iter().map(|it| marker.slot(it)));
                let (open, close) = (
                    vec![word(&function.name), symbol("(")],
                    vec![symbol(")"), Mark::Space, symbol(":"), Mark::Space],
                );
                let clauses =
                    function.clauses.iter().map(|it| marker.marks(Kind::Clause(id), it.place)).collect();
                (
                    function.name.clone(),
                    [open, parameters, close, marker.slot(&function.result)].concat(),
                    clauses,
                )
            });
        Self {
            name: definition.name().to_owned(),
            title: definition.title().to_owned(),
            forms: forms.map(|(form, sort)| (form, (marker.template(form), sort))).collect(),
            sorts: sorts(marker, model),
            judgments: judgments()
                .map(|(id, _)| (vec![marker.declared(Form::Judgment(id))], rules(id)))
                .collect(),
            functions: functions.collect(),
            machine: model.machine.iter().flat_map(|it| machine(marker, it)).collect(),
            claims: model.claims.iter().map(|it| claim(marker, model, it)).collect(),
        }
    }
}

/// The premises as they were written. An equation between lengths has its place inside the text that implies it.
fn written(marker: &Marker, premises: &[Premise], elsewhere: Option<Place>) -> Vec<(String, Marks)> {
    let mut shown: Vec<Place> = elsewhere.into_iter().collect();
    let is_new = |Premise { place, .. }: &&Premise| {
        let new = !shown.iter().any(|it| it.file == place.file && (it.start..it.end).contains(&place.start));
        shown.push(*place);
        new
    };
    premises
        .iter()
        .filter(is_new)
        .map(|it| (it.label.clone(), marker.marks(Kind::Formula, it.place)))
        .collect()
}

/// A rule as it runs. A derived mutant changes a rule of the file's `own` model, and leaves its text as it was.
fn rule(marker: &Marker, id: JudgmentId, rule: &model::Rule, own: Option<&Model>) -> Rule {
    let (definition, model) = marker.source();
    let mut premises = written(marker, &rule.premises, Some(rule.conclusion_place));
    let mut conclusion = marker.marks(Kind::Conclusion(id), rule.conclusion_place);
    let mut judgments = own.into_iter().flat_map(|it| (0..).map(JudgmentId).zip(&it.judgments));
    let original =
        judgments.find_map(|(id, it)| Some((id, it.rules.iter().find(|it| it.place == rule.place)?)));
    if let Some((own, (own_id, original))) = own.zip(original) {
        let update = |marks: &mut Marks, now: &Formula, then: &Formula| {
            if definition.show_formula(model, now, &rule.metas, &[])
                != definition.show_formula(own, then, &original.metas, &[])
            {
                *marks = marker.filled(now, &rule.metas, &[]);
            }
        };
        for (label, marks) in &mut premises {
            if let [Some(now), Some(then)] =
                [rule, original].map(|it| it.premises.iter().find(|it| it.label == *label))
            {
                update(marks, &now.formula, &then.formula);
            }
        }
        let now = Formula::Judgment(id, rule.conclusion.clone());
        update(&mut conclusion, &now, &Formula::Judgment(own_id, original.conclusion.clone()));
    }
    Rule { kind: None, name: rule.name.clone(), at: None, premises, conclusions: vec![conclusion] }
}

fn claim(marker: &Marker, model: &Model, claim: &Claim) -> Rule {
    let kind = match claim.kind {
        ClaimKind::Theorem => "Theorem",
        ClaimKind::Lemma => "Lemma",
        ClaimKind::Invariant => "Invariant",
    };
    let at = claim.at_place.zip(model.machine.as_ref());
    Rule {
        kind: Some(kind),
        name: claim.name.clone(),
        at: at.map(|(place, machine)| marker.marks(Kind::Line(machine.configuration_sort), place)),
        premises: written(marker, &claim.premises, claim.at_place),
        conclusions: written(marker, &claim.conclusions, None).into_iter().map(|it| it.1).collect(),
    }
}

fn machine(marker: &Marker, machine: &Machine) -> Vec<(&'static str, Marks)> {
    let configuration = |place| marker.marks(Kind::Line(machine.configuration_sort), place);
    let mut lines = vec![
        ("program", marker.marks(Kind::Line(machine.program_sort), machine.program.place)),
        ("start", configuration(machine.start_place)),
        ("step", marker.marks(Kind::Formula, machine.step.place)),
    ];
    lines.extend(machine.values.iter().map(|it| ("value", configuration(it.place))));
    lines.extend(machine.errors.iter().map(|it| ("error", configuration(it.place))));
    lines
}

/// The sorts and subsets that are in force, in the order of their declarations.
fn sorts(marker: &Marker, model: &Model) -> Vec<Sort> {
    let grammar = &model.grammar;
    let place =
        |class: Class| class.subset.map_or(grammar.sort(class.sort).place, |it| grammar.subset(it).place);
    let mut classes: Vec<Class> = grammar.roots.iter().map(|it| it.1).collect();
    classes.dedup();
    classes.sort_by_key(|&it| (std::cmp::Reverse(place(it).file), place(it).start));
    let sort = |class: Class| {
        let roots =
            commas(grammar.roots.iter().filter(|it| it.1 == class).map(|it| vec![marker.meta(&it.0)]));
        let Some(subset) = class.subset else {
            let kind = &grammar.sort(class.sort).kind;
            let sign = if matches!(kind, SortKind::Terms { .. }) { "::=" } else { ":" };
            return Sort { roots, sign, alternatives: alternatives(marker, grammar, kind) };
        };
        let patterns = grammar.subset(subset).alternatives.iter();
        Sort {
            roots,
            sign: "::=",
            alternatives: patterns.map(|it| marker.marks(Kind::Pattern(class.sort), it.place)).collect(),
        }
    };
    classes.into_iter().map(sort).collect()
}

fn alternatives(marker: &Marker, grammar: &Grammar, kind: &SortKind) -> Vec<Marks> {
    let root = |class: Class| marker.meta(grammar.class_name(class));
    vec![match kind {
        SortKind::Terms { productions, includes } => {
            let own = productions.iter().map(|&id| {
                [vec![marker.declared(Form::Production(id))], binders(marker, grammar.production(id))]
                    .concat()
            });
            return includes.iter().map(|&it| vec![root(it)]).chain(own).collect();
        }
        SortKind::Name { case, literals, prefix } => {
            let name = word(match case {
                Case::Any => "name",
                Case::Lower => "lower-case name",
                Case::Upper => "upper-case name",
            });
            let mut marks = vec![name];
            if !prefix.is_empty() {
                marks.extend([Mark::Space, word("starting"), Mark::Space, Mark::Keyword(prefix.clone())]);
            }
            if !literals.is_empty() {
                marks.extend([symbol(","), Mark::Space, word("with"), Mark::Space]);
                marks.extend(commas(literals.iter().map(|it| vec![Mark::Keyword(format!("{prefix}{it}"))])));
            }
            marks
        }
        SortKind::Address => vec![word("address")],
        SortKind::Int => vec![word("integer")],
        SortKind::Nat => vec![word("natural number")],
        SortKind::Text => vec![word("string")],
        SortKind::Map { key, value } => spaced([word("map from"), root(*key), word("to"), root(*value)]),
        SortKind::Set(member) => spaced([word("set of"), root(*member)]),
    }]
}

/// A remark such as `(binds x in e)`, if the production has binders.
fn binders(marker: &Marker, production: &Production) -> Marks {
    let slot = |index: usize| marker.meta(&production.slots[index].name);
    let each =
        commas(production.bindings.iter().map(|it| spaced([slot(it.names), word("in"), slot(it.scope)])));
    match each.is_empty() {
        true => each,
        false => {
            [vec![Mark::Space, Mark::Space, symbol("("), word("binds"), Mark::Space], each, vec![symbol(")")]]
                .concat()
        }
    }
}
