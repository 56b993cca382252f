//! The examples in the manual's page on definitions.

use soundstep_notation::Definition;

use crate::repository;

/// A block that starts with `calculus` is a whole file, and any other goes on with the file before it.
#[test]
fn every_example_loads() {
    let page = std::fs::read_to_string(repository().join("docs/definitions.md")).unwrap();
    let blocks: Vec<&str> =
        page.split("```calculus\n").skip(1).map(|it| it.split_once("```").unwrap().0).collect();
    assert!(blocks.len() >= 10);
    let (folder, mut text) = (tempfile::tempdir().unwrap(), String::new());
    for block in blocks {
        text = if block.starts_with("calculus ") { block.to_owned() } else { format!("{text}\n{block}") };
        let path = folder.path().join(format!("{}.calculus", text.split_whitespace().nth(1).unwrap()));
        std::fs::write(&path, &text).unwrap();
        let definition = Definition::load(&path).unwrap_or_else(|error| panic!("{error}\nin\n{block}"));
        assert_eq!(definition.warnings(), [], "{block}");
    }
}
