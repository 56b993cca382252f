//! Marking up a rule for typesetting loses none of its text.

use soundstep_notation::Definition;
use soundstep_notation::marks::{Kind, Mark, Marker};
use soundstep_notation::model::{FunctionId, JudgmentId};

fn spelt(marker: &Marker, marks: &[Mark], slots: &[Vec<Mark>]) -> String {
    let one = |mark: &Mark| match mark {
        Mark::Meta { root, subscript, .. } => format!("{root}{subscript}"),
        Mark::Keyword(text) | Mark::Word(text) | Mark::Symbol(text) | Mark::Text(text) => text.clone(),
        Mark::Form(form, slots) => spelt(marker, &marker.template(*form), slots),
        Mark::Slot(at) => spelt(marker, &slots[*at], &[]),
        Mark::Space | Mark::Marked(_) => String::new(),
    };
    marks.iter().map(one).collect()
}

/// The text without what a metavariable's decorations and the spacing may change.
fn squeezed(text: &str) -> String {
    let text = text.replace("⌜", "$(").replace("⌝", ")");
    text.replace(|c: char| c.is_whitespace() || "_'′,".contains(c), "")
}

#[test]
fn every_token_of_every_rule_and_clause_is_marked_once_and_in_order() {
    for path in crate::examples()
        .into_iter()
        .chain([crate::repository().join("examples/redex-benchmark/rvm.calculus")])
    {
        let definition = Definition::load(&path).unwrap();
        let model = definition.model(&[]).unwrap();
        let (marker, mut places) = (Marker::new(&definition, &model), Vec::new());
        for (id, judgment) in (0..).map(JudgmentId).zip(&model.judgments).filter(|it| !it.1.hidden) {
            for rule in &judgment.rules {
                places.push((Kind::Conclusion(id), rule.conclusion_place));
                places.extend(rule.premises.iter().map(|it| (Kind::Formula, it.place)));
            }
        }
        for (id, function) in (0..).map(FunctionId).zip(&model.functions).filter(|it| !it.1.hidden) {
            places.extend(function.clauses.iter().map(|it| (Kind::Clause(id), it.place)));
        }
        for (kind, place) in places {
            let marked = spelt(&marker, &marker.marks(kind, place), &[]);
            assert_eq!(squeezed(&marked), squeezed(definition.text(place)), "{}", path.display());
        }
    }
}
