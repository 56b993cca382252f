//! The example definitions load, and their programs and planted mistakes read.

use crate::examples;
use serde_json::Value;
use soundstep_notation::Definition;
use soundstep_notation::grammar::Class;

fn round_trip(definition: &Definition, text: &str) {
    let class =
        Class { sort: definition.model(&[]).unwrap().machine.as_ref().unwrap().program_sort, subset: None };
    let term = definition.parse_term(class, text).unwrap_or_else(|error| panic!("{text}: {error:?}"));
    for printed in [definition.print(&term), definition.print_wrapped(&term, 40)] {
        assert_eq!(definition.parse_term(class, &printed).as_ref(), Ok(&term), "{printed}");
    }
}

#[test]
fn programs_and_witnesses_read_and_print() {
    for path in examples() {
        let definition = Definition::load(&path).unwrap_or_else(|error| panic!("{error}"));
        let model = definition.model(&[]).unwrap();
        let Ok(cases) = std::fs::read_to_string(path.with_extension("json")) else { continue };
        let cases: Value = serde_json::from_str(&cases).unwrap();
        for program in cases["programs"].as_array().unwrap().iter().filter(|it| it["outcome"] != "rejected") {
            round_trip(&definition, program["text"].as_str().unwrap());
        }
        for mistake in cases["mistakes"].as_array().unwrap() {
            let mut text = definition.files()[0].text.clone();
            for pair in mistake["replace"].as_array().unwrap() {
                text = text.replace(pair[0].as_str().unwrap(), pair[1].as_str().unwrap());
            }
            if definition.files().len() == 1 {
                Definition::from_text("planted.calculus", &text)
                    .unwrap_or_else(|error| panic!("{mistake}: {error}"));
            }
            let witness = mistake["witness"].as_str().unwrap();
            let Some(claim) = model.claims.iter().find(|it| mistake["claim"] == it.name) else {
                round_trip(&definition, witness);
                continue;
            };
            let metas: Vec<_> = claim.inputs.iter().map(|it| &claim.metas[it.index()]).collect();
            let values = definition
                .parse_bindings(&metas, witness)
                .unwrap_or_else(|error| panic!("{witness}: {error}"));
            assert_eq!(
                definition.parse_bindings(&metas, &definition.print_bindings(&metas, &values)),
                Ok(values)
            );
        }
    }
}

#[test]
fn the_examples_have_no_warning() {
    for path in examples() {
        assert_eq!(Definition::load(&path).unwrap().warnings(), [], "{}", path.display());
    }
}
