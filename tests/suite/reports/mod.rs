//! Traces, explorations, reports, nights and fuzzing, through the binary.

mod browser;
mod folder;
mod fuzz;
mod fuzz_faults;
mod hostile;
mod nightly;
mod trace;

use crate::support::{Done, Scratch};

/// The reports in a result folder.
const REPORTS: [(&str, &str); 5] = [
    ("html", "report.html"),
    ("markdown", "report.md"),
    ("junit", "report.junit.xml"),
    ("sarif", "report.sarif"),
    ("json", "report.jsonl"),
];

/// Hunts into the folder `out` until it has one finding.
fn find(scratch: &Scratch, out: &str) -> Done {
    let hunt = "hunt relj --erratum from-null --seed 1 --cases 100000 --stop-at-first --format json --out";
    scratch.run(hunt.split(' ').chain([out])).exits(1)
}

/// A RelJ program whose `main` has this body.
fn program(body: &str) -> String {
    format!(
        "class Main extends Object {{\n  boolean main(boolean arg) {{\n    {body}\n    return true;\n  }}\n}}\n"
    )
}
