//! Each example, with the programs and the mistakes in the JSON file beside it.

use serde_json::Value;

use super::{edited, example};
use crate::support::{Scratch, files, repo};

/// Each example's name and cases, in a folder that has every example.
fn examples() -> impl Iterator<Item = (String, Value, Scratch)> {
    let all = files(repo("examples/definitions"));
    let names: Vec<_> = (all.iter().filter(|it| it.extension().is_some_and(|it| it == "calculus")))
        .map(|it| it.file_stem().unwrap().to_str().unwrap().to_owned())
        .collect();
    assert!(names.len() >= 6);
    names.clone().into_iter().map(move |name| {
        let cases = std::fs::read(repo(&format!("examples/definitions/{name}.json"))).unwrap();
        let desk = super::desk(&names.iter().map(|it| &**it).collect::<Vec<_>>());
        (name, serde_json::from_slice(&cases).unwrap(), desk)
    })
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

#[test]
fn every_program_has_its_result() {
    let (squeezed, mut wrong) = (|it: &Value| it.to_string().replace(' ', ""), Vec::new());
    for (name, cases, desk) in examples() {
        for program in list(&cases["programs"]) {
            desk.write(&format!("p.{name}"), text(&program["text"]));
            let done = desk.sh(&format!("run p.{name} --fuel 300 --format json"));
            let ran = done.objects().pop().unwrap_or_default();
            let code = match text(&program["outcome"]) {
                "value" => 0,
                "violation" => 1,
                "rejected" => 3,
                _ => 4,
            };
            let value = program.get("value").is_none_or(|it| squeezed(it) == squeezed(&ran["value"]));
            if (done.code, &ran["outcome"], value) != (code, &program["outcome"], true) {
                wrong.push(format!("{name}: wanted {program}\n   got {ran} {}", done.stderr));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_witness_fails_with_its_mistake_and_only_then() {
    let mut wrong = Vec::new();
    for (name, cases, desk) in examples() {
        let (file, sound) = (format!("{name}.calculus"), example(&name));
        for mistake in list(&cases["mistakes"]) {
            let edit = |so_far: String, pair: &Value| edited(&so_far, [text(&pair[0]), text(&pair[1])]);
            let claim = mistake.get("claim").map(|it| format!("claim={}", text(it))).unwrap_or_default();
            let header = format!("// soundstep/1 calculus={name} {claim} fuel=300 expect=violation");
            desk.write("witness", format!("{header}\n{}", text(&mistake["witness"])));
            desk.write(&file, list(&mistake["replace"]).iter().fold(sound.clone(), edit));
            let with = desk.sh("replay witness --format json");
            desk.write(&file, &sound);
            let without = desk.sh("run witness");
            if with.json()["status"] != "still-failing" || ![0, 3, 4].contains(&without.code) {
                wrong.push(format!("{name}, {}: {with:?} with it, and {without:?} without", mistake["id"]));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn every_command_that_takes_a_program_works_on_each() {
    for (name, cases, desk) in examples() {
        desk.sh(&format!("check {name}.calculus")).exits(0).says(": ok");
        let rules = desk.sh(&format!("rules {name} --format json")).exits(0).objects();
        assert!(["rule", "property"].iter().all(|kind| rules.iter().any(|it| it["kind"] == *kind)), "{name}");
        let program = list(&cases["programs"]).iter().find(|it| it["outcome"] == "value");
        let header = format!("// soundstep/1 calculus={name} expect=value\n");
        desk.write("p", header + program.map_or("0", |it| text(&it["text"])));
        for command in ["check", "check --derivation", "run", "trace", "explore"] {
            let done = desk.sh(&format!("{command} p"));
            match program {
                Some(_) => assert!(!done.exits(0).stdout.is_empty(), "{name}: {command}"),
                None => _ = done.exits(2).says("has no machine"),
            }
        }
        match program {
            Some(_) => desk.sh("replay p").exits(0).says("1 unchanged"),
            None => desk.sh("replay p").exits(2).says("has no machine"),
        };
    }
}
