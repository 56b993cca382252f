//! The commands that search, minimise and keep results, as a user runs them.

mod campaigns;
mod corpus;
mod faults;
mod files;
mod formats;
mod hunts;
mod merging;
mod mistakes;
mod mutants;
mod plans;
mod toy;
mod verdicts;

use serde_json::Value;

/// The record of a hunt without its times and paths: what the seed and the cases settle.
fn settled(mut hunt: Value) -> Value {
    let record = hunt.as_object_mut().unwrap();
    for key in ["started", "seconds", "samples", "budget"] {
        record.remove(key).unwrap();
    }
    for key in ["findings", "faults"] {
        for found in record[key].as_array_mut().unwrap() {
            let file = std::path::Path::new(found["file"].as_str().unwrap()).file_name().unwrap();
            found["file"] = file.to_str().into();
        }
    }
    hunt
}

/// The programs of a hunt's findings, each with the errata that it needs.
fn findings(hunt: &Value) -> Vec<String> {
    let line = |it: &Value| {
        let errata: Vec<_> = it["errata"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect();
        format!("{}: {}", errata.join("+"), it["source"].as_str().unwrap().lines().nth(1).unwrap())
    };
    let mut lines: Vec<_> = hunt["findings"].as_array().unwrap().iter().map(line).collect();
    lines.sort();
    lines
}
