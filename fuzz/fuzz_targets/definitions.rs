//! Reads any text as a definition. What follows a line `%%` is then read as a term of each sort.

#![no_main]

use soundstep_notation::Definition;
use soundstep_notation::grammar::Class;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (file, program) = text.split_once("\n%%\n").unwrap_or((text, ""));
    let definition = match Definition::from_text("fuzzed.calculus", file) {
        Ok(definition) => definition,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    let model = definition.model(&[]).expect("the file itself was checked when it loaded");
    for sort in model.grammar.sort_ids() {
        if let Ok(term) = definition.parse_term(Class { sort, subset: None }, program) {
            assert!(definition.print_wrapped(&term, 20).len() >= definition.print(&term).len());
        }
    }
});
