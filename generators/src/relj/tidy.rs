//! Names that a person can read: A and B for classes, R and S for relationships, and so on.

use std::collections::BTreeMap;
use std::sync::Arc;

use soundstep_calculi::relj::{Program, TypeName, reserved_names};
use soundstep_harness::text::Symbol;

use super::edit::{Renamer, Role};

/// What a name stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Sort {
    Class,
    Relationship,
    Undeclared,
    Field,
    Method,
    Variable,
}

impl Sort {
    /// The name for number `at` of the `count` names of this sort.
    fn text(self, at: usize, count: usize) -> String {
        let texts: &[&str] = match self {
            Self::Class => &["A", "B", "C", "D", "E"],
            Self::Relationship => &["R", "S", "T", "U"],
            Self::Undeclared => &["Missing"],
            Self::Field => &["f", "g", "h"],
            Self::Method => &["m", "n", "k"],
            Self::Variable if count <= 3 => &["x", "y", "z"],
            Self::Variable => &["s", "t", "u", "v", "w", "x", "y", "z"][8usize.saturating_sub(count)..],
        };
        if count <= texts.len() { texts[at].to_owned() } else { format!("{}{:02}", texts[0], at + 1) }
    }
}

/// The program with a name for each role. A field keeps any name that it shares with a relationship.
pub(super) fn renamings(program: &Program) -> Vec<Program> {
    let mut names = reserved_names();
    let reserved = names.count();
    let sort = |role, symbol| {
        let declaration = program.declarations.iter().find(|it| it.name == TypeName(symbol));
        match (role, declaration.map(|it| it.ends.is_some())) {
            (Role::Type | Role::Label, Some(true)) => Sort::Relationship,
            (Role::Type, Some(false)) => Sort::Class,
            (Role::Type, None) => Sort::Undeclared,
            (Role::Label, _) => Sort::Field,
            (Role::Method, _) => Sort::Method,
            (Role::Variable, _) => Sort::Variable,
        }
    };
    let (mut renamed, mut used) = (program.clone(), BTreeMap::<Sort, Vec<Symbol>>::new());
    Renamer(|role, symbol: Symbol| {
        let seen = used.entry(sort(role, symbol)).or_default();
        if symbol.index() >= reserved && !seen.contains(&symbol) {
            seen.push(symbol);
        }
        symbol
    })
    .program(&mut renamed);
    let mut new = BTreeMap::new();
    for (sort, mut symbols) in used {
        if sort == Sort::Variable {
            // A run's choice of a fresh name goes by alphabetical order, so that order is kept.
            symbols.sort_by_key(|&symbol| program.names.text(symbol));
        }
        for (at, &symbol) in symbols.iter().enumerate() {
            new.insert((sort, symbol), names.intern(&sort.text(at, symbols.len())));
        }
    }
    Renamer(|role, symbol| new.get(&(sort(role, symbol), symbol)).copied().unwrap_or(symbol))
        .program(&mut renamed);
    vec![Program { names: Arc::new(names), ..renamed }]
}
