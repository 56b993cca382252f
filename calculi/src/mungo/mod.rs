//! Mungo with parallel usages: objects whose classes carry a protocol, checked by typestate.
//!
//! From Golovanov, Jakobsen and Kettunen, *Behavioural Separation with Parallel Usages for a Core
//! Object-Oriented Language* (Aalborg, 2020). Table and lemma numbers are the thesis's. The concrete
//! syntax is that of its implementation, `mungob`.

pub mod constant;
pub mod errata;
mod parse;
pub mod print;
pub mod semantics;
pub mod split;
pub mod start;
pub mod syntax;
pub mod tables;
pub mod types;
pub mod typing;
pub mod usage;
pub mod wellformed;

use soundstep_harness::{Calculus, Catalogue, Info, Judgment, Rules};

pub use syntax::Program;
pub use tables::Tables;
pub use typing::Derivation;

/// The calculus.
#[derive(Debug, Clone, Copy, Default)]
pub struct Mungo;

impl Calculus for Mungo {
    type Program = Program;
    type Typing = Derivation;

    fn info(&self) -> Info {
        let source = "Golovanov, Jakobsen and Kettunen, Behavioural Separation with Parallel Usages for a \
                      Core Object-Oriented Language (master's thesis, Aalborg, 2020)";
        let mut info = Info::new("mungo", "mg", source);
        info.caveats = errata::CAVEATS;
        info
    }

    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(wellformed::ITEMS).add(usage::ITEMS).add(typing::rules::ITEMS);
        catalogue.add(semantics::rules::ITEMS).add(errata::ITEMS);
    }

    fn print(&self, program: &Program) -> String {
        print::program(program)
    }

    fn parse(&self, source: &str) -> Option<Judgment<Program>> {
        Some(parse::program(source))
    }

    fn check(&self, program: &Program, rules: &Rules) -> Judgment<Derivation> {
        let tables = Tables::new(program, rules);
        wellformed::program(&tables, rules)?;
        typing::program(tables, rules)
    }
}
