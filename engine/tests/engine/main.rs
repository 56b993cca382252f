//! Tests of the search for derivations, through whole definitions.

mod cases;
mod runs;
mod shuffle;
mod terms;

use std::path::{Path, PathBuf};

use soundstep_engine::defined::Defined;
use soundstep_harness::rules::RuleSet;
use soundstep_harness::{Calculus, Catalogue, Rules};
use soundstep_notation::Definition;

/// The name and the text of each definition in a folder, which is given from this crate's.
fn definitions(folder: &str) -> Vec<(PathBuf, String)> {
    let paths = std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut paths: Vec<_> = paths.map(|it| it.unwrap().path()).collect();
    paths.retain(|it| it.extension().is_some_and(|it| it == "calculus"));
    paths.sort();
    assert!(paths.len() >= 6);
    let read = |path: &Path| std::fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    paths.into_iter().map(|it| (it.clone(), read(&it))).collect()
}

/// A definition, with no variation switched on.
struct Loaded {
    defined: Defined,
    rules: Rules,
}

impl Loaded {
    fn new(definition: Definition) -> Self {
        let (defined, mut catalogue) = (Defined::new(definition, "test").unwrap(), Catalogue::default());
        defined.declare(&mut catalogue);
        Self { defined, rules: Rules::new(&catalogue, &RuleSet::default()) }
    }

    fn from_text(text: &str) -> Self {
        Self::new(
            Definition::from_text("test.calculus", text).unwrap_or_else(|error| panic!("{error}\n{text}")),
        )
    }
}

#[track_caller]
fn assert_none(wrong: &[String]) {
    assert!(wrong.is_empty(), "{} wrong:\n{}", wrong.len(), wrong.join("\n"));
}
