//! The names that generated programs use, and the readable ones that a finding gets.

use std::sync::Arc;

use soundstep_calculi::mungo::syntax::*;
use soundstep_harness::text::{Names, Symbol};

/// How many classes, fields, methods and labels have a name.
pub(super) const EACH: usize = 64;
const FIXED: [&str; 3] = ["main", "x", "y"];
const PREFIXES: [&str; 5] = ["C", "f", "m", "k", "X"];

/// The entry class and its method.
pub(super) const MAIN: Symbol = Symbol(0);

thread_local! {
    /// One for each thread, so that threads do not contend for its count of references.
    static POOL: Arc<Names> = {
        let numbered = PREFIXES.iter().flat_map(|prefix| (0..EACH).map(move |number| format!("{prefix}{number}")));
        Arc::new(FIXED.map(String::from).into_iter().chain(numbered).collect())
    };
}

pub(super) fn pool() -> Arc<Names> {
    POOL.with(Arc::clone)
}

fn numbered(kind: usize, number: usize) -> Symbol {
    Symbol((FIXED.len() + kind * EACH + number % EACH) as u32)
}

pub(super) fn param(slot: Slot) -> ParamName {
    ParamName(Symbol(1 + slot as u32))
}

pub(super) fn class(number: usize) -> ClassName {
    ClassName(numbered(0, number))
}

/// The name of a recursive class. They take the second half of the names of classes.
pub(super) fn relay(number: usize) -> ClassName {
    class(EACH / 2 + number)
}

pub(super) fn field(number: usize) -> FieldName {
    FieldName(numbered(1, number))
}

pub(super) fn method(number: usize) -> MethodName {
    MethodName(numbered(2, number))
}

pub(super) fn label(number: usize) -> Label {
    Label(numbered(3, number))
}

pub(super) fn variable(number: usize) -> UsageVar {
    UsageVar(numbered(4, number))
}

/// The program with letters for its first few names of each kind. A person's own names are kept.
pub(super) fn lettered(program: &Program) -> Option<Program> {
    let pool = Some(pool()).filter(|pool| Arc::ptr_eq(pool, &program.names))?;
    let mut used: [Vec<Symbol>; 5] = Default::default();
    for class in &program.classes {
        used[0].push(class.name.0);
        used[1].extend(class.fields.iter().map(|field| field.name.0));
        for method in &class.methods {
            used[2].push(method.name.0);
            method.body.visit(&mut |expr| {
                if let Kind::Loop(label, _) = expr.kind() {
                    used[3].push(label.0);
                }
            });
        }
        for usage in super::rewrite::subusages(&class.usage) {
            if let UsageKind::Rec(variable, _) = usage.kind() {
                used[4].push(variable.0);
            }
        }
    }
    let mut texts: Vec<_> =
        (0..pool.count()).map(|index| pool.text(Symbol(index as u32)).to_owned()).collect();
    for (mut symbols, letters) in used.into_iter().zip(["ABCD", "pqrstuvw", "abcdefghij", "klmn", "XYZ"]) {
        symbols.retain(|&symbol| symbol != MAIN);
        symbols.sort_unstable();
        symbols.dedup();
        for (symbol, letter) in symbols.into_iter().zip(letters.chars()) {
            texts[symbol.index()] = letter.to_string();
        }
    }
    Some(Program { names: Arc::new(texts.into_iter().collect()), ..program.clone() })
}
