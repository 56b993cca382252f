//! imp-ς: Abadi and Cardelli, *An Imperative Object Calculus: Basic Typing and Soundness*.
//!
//! A program is parsed into [`syntax`], and [`derived`] translates that into the paper's [`kernel`],
//! which is what [`typing`] and [`reduction`] see.

pub mod derived;
pub mod kernel;
mod parser;
mod printer;
pub mod reduction;
pub mod results;
mod rules;
mod solver;
pub mod syntax;
pub mod types;
pub mod typing;

use soundstep_harness::{Calculus, Catalogue, Info, Judgment, Rules};

/// The syntax and static rules of imp-ς.
#[derive(Debug, Clone, Copy, Default)]
pub struct ImpSigma;

impl Calculus for ImpSigma {
    type Program = syntax::Program;
    type Typing = typing::Derivation;

    fn info(&self) -> Info {
        let source = "Abadi and Cardelli, An Imperative Object Calculus: Basic Typing and Soundness";
        let mut info = Info::new("imp-sigma", "sigma", source);
        info.caveats = &[
            "Numbers, booleans, `if` and ascriptions are additions: the paper only assumes that they exist.",
            "The theorem is checked for the one derivation that inference finds, and not for every derivation.",
            "Every run starts from the empty store and the empty stack.",
        ];
        info
    }

    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(typing::ITEMS).add(reduction::ITEMS).add(reduction::SOUND_SLIPS).add(derived::ITEMS);
    }

    fn print(&self, program: &Self::Program) -> String {
        program.to_string()
    }

    fn parse(&self, source: &str) -> Option<Judgment<Self::Program>> {
        Some(parser::parse(source).and_then(|program| derived::well_scoped(&program).map(|()| program)))
    }

    fn check(&self, program: &Self::Program, rules: &Rules) -> Judgment<Self::Typing> {
        typing::infer(program, rules)
    }
}
