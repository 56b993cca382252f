//! Files as earlier releases wrote them. A fixture is never edited: a new version gets a new folder.

use serde_json::json;
use soundstep_harness::results::{FORMAT, Results};

use super::findings;
use super::toy::Toys;
use crate::support::{Scratch, repo};

#[test]
fn every_version_of_a_result_folder_is_read() {
    for version in 1..=FORMAT {
        let (scratch, fixture) = (Scratch::new(), repo(&format!("tests/fixtures/format-{version}")));
        let mut results = Results::read(&fixture).unwrap();
        let [table] = &results.mutants[..] else { panic!("one mutant table") };
        assert_eq!((table.rows.iter().filter(|it| it.killed).count(), results.earlier.len()), (2, 1));
        assert_eq!(results.replay.as_ref().unwrap().rows.len(), 4);
        assert!(results.night.as_ref().unwrap().finished);
        let folder = soundstep_harness::results::Folder::open(&scratch.path("old")).unwrap();
        soundstep_harness::merge::save(&mut results, &folder, &[]).unwrap();
        let hunts = scratch.toys("merge old --out new --format json").exits(1).objects();
        assert_eq!(
            (&hunts[0]["calculus"], &hunts[0]["faults"][0]["kind"]),
            (&json!("panics"), &json!("panic"))
        );
        assert_eq!((&hunts[1]["cases"], findings(&hunts[1]).len()), (&json!(20000), 4));
        scratch.toys("replay new").exits(0).says("7 still failing");
    }
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let scratch = Scratch::new();
    scratch.write("new/hunt-toy.json", format!(r#"{{"format": {}}}"#, FORMAT + 1));
    scratch.write("new.toy", "// soundstep/99 calculus=toy expect=value\nok");
    for line in
        ["merge new --out merged", "hunt --resume --out new", "keep new", "run new.toy", "replay new.toy"]
    {
        scratch.toys(line).exits(2).says("use a newer Soundstep");
    }
}
