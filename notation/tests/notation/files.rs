//! Files that extend others, variations, versions and encodings.

use std::path::Path;

use soundstep_notation::model::Model;
use soundstep_notation::{Definition, LoadError, VariationKind};

use crate::{class, load, repository};

fn rules(model: &Model) -> String {
    let rules = model.judgments.iter().filter(|it| !it.hidden).flat_map(|it| &it.rules);
    rules.map(|it| format!("{}/{}", it.name, it.premises.len())).collect::<Vec<_>>().join(" ")
}

/// Loads the first of these files.
fn load_files(files: &[(&str, &[u8])]) -> Result<Definition, LoadError> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    files.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    Definition::load(&folder.path().join(files[0].0))
}

const BASE: &str = "calculus base \"Base\"\nsyntax\n  x : name\n  e ::= x | a | b\n  v : e ::= a\njudgment e ok\n  --- A\n  a ok\n\n  --- B\n  b ok\n";

#[test]
fn version_1_reads_as_it_always_did() {
    let definition =
        Definition::load(&repository().join("notation/tests/fixtures/version-1.calculus")).unwrap();
    assert_eq!((definition.name(), definition.title(), definition.warnings()), ("one", "Version 1", &[][..]));
    let kinds: Vec<_> = definition.variations().iter().map(|it| it.kind).collect();
    assert_eq!(kinds, [VariationKind::Ambiguity, VariationKind::Erratum, VariationKind::Mutant]);
    let harmless =
        definition.harmless().iter().map(|(id, why, place)| (&**id, &**why, definition.text(*place)));
    assert_eq!(harmless.collect::<Vec<_>>(), [("Beta.1", "Any cell will do", "Beta.1")]);
    assert_eq!(rules(&definition.model(&[]).unwrap()), "Var/2 Tuple/2 Beta/3");
    assert_eq!(rules(&definition.model(&[2, 1, 0]).unwrap()), "Var/0 Beta/3");
    assert_eq!(definition.model(&[]).unwrap().claims.len(), 3);
}

#[test]
fn an_extension_replaces_in_place_adds_and_removes() {
    let child = "extends \"../base.calculus\"\nsyntax\n  e ::= ... | c\n  v ::= ... | c\nwithout B\n\n  --- C\n  c ok\n\nc ok\n--- A\na ok\n";
    let definition =
        load_files(&[("sub/child.calculus", child.as_bytes()), ("base.calculus", BASE.as_bytes())]).unwrap();
    let model = definition.model(&[]).unwrap();
    assert_eq!((rules(&model).as_str(), definition.files().len(), definition.name()), ("A/1 C/0", 2, "base"));
    assert_eq!(model.grammar.subsets[0].alternatives.len(), 2);
    assert_eq!(definition.text(model.judgments[0].place), "e ok");
}

#[test]
fn files_cannot_extend_each_other_or_nothing() {
    for (files, message) in [
        (&[("a", &b"extends \"b\""[..]), ("b", b"\nextends \"sub/../a\"")][..], "b:2: this file and"),
        (&[("a", b"extends \"a\"")], "a:1: this file extends itself"),
        (&[("a", b"extends \"c\"")], "there is no such file"),
    ] {
        let error = load_files(files).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
    assert!(matches!(Definition::load(Path::new("no/such.calculus")), Err(LoadError::Unreadable(_))));
}

#[test]
fn ids_mean_the_same_under_every_variation() {
    let variations = "mutant one \"\"\n  syntax\n    n : int\n    e ::= ... | f n\nmutant two \"\"\n  syntax\n    e ::= b | a | g e\n";
    let definition = load(&format!("{BASE}{variations}"));
    let models = [&[][..], &[0], &[1], &[0, 1]].map(|it| definition.model(it).unwrap());
    let e = class(&definition, "e");
    let in_force = models
        .each_ref()
        .map(|it| it.grammar.productions_of(e.sort).iter().map(|it| it.0).collect::<Vec<_>>());
    assert_eq!(in_force, [vec![0, 1], vec![0, 1, 2], vec![1, 0, 3], vec![1, 0, 3]]);
    assert!(models.iter().all(|it| (it.grammar.sorts.len(), it.grammar.productions.len()) == (3, 4)));
    assert_eq!(definition.print(&definition.parse_term(e, "g (f 1)").unwrap()), "g f 1");
}

#[test]
fn a_variation_is_named_in_what_it_breaks() {
    let text = format!("{BASE}mutant less \"\"\n  syntax\n    e ::= a\n");
    let error = Definition::from_text("t", &text).unwrap_err().to_string();
    assert!(error.starts_with("t:11: with `less`, `b` is no terminal"), "{error}");
}

#[test]
fn a_file_reads_however_it_was_saved() {
    let text = BASE.replace("Base", "λ");
    let wide: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let saved = [
        text.replace('\n', "\r\n"),
        text.replace("  ", "\t"),
        text.replace('\n', " \t\n"),
        text.replace(' ', "\u{a0}"),
    ];
    for bytes in saved.iter().map(String::as_bytes).chain([&wide[..], text.trim_end().as_bytes()]) {
        let definition = load_files(&[("a", bytes)]).unwrap();
        assert_eq!((definition.title(), rules(&definition.model(&[]).unwrap()).as_str()), ("λ", "A/0 B/0"));
    }
}

#[test]
fn a_rule_may_nest_up_to_the_limit() {
    let nested = |depth| {
        Definition::from_text(
            "t",
            &format!("syntax\n  e ::= z | s e\njudgment e ok\n  --- R\n  {}z ok\n", "s ".repeat(depth)),
        )
    };
    assert!(nested(3_990).is_ok());
    assert!(nested(5_000).unwrap_err().to_string().contains("levels of nesting"));
}
