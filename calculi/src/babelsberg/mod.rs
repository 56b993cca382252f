//! Babelsberg/UID: an imperative language whose statements call a constraint solver.
//!
//! From Felgentreff, Millstein, Borning and Hirschfeld, *Checks and Balances: Full Formal
//! Development*, VPRI TR-2015-001. The rules are in `evaluate`, `typing`, `stays`, `solve` and `machine`.

mod control;
mod evaluate;
mod machine;
mod memory;
mod messages;
mod number;
mod parse;
mod print;
pub mod rules;
mod solve;
pub mod solver;
mod stays;
mod stores;
pub mod syntax;
mod typing;
mod value;
mod view;

pub use control::Control;
pub use evaluate::Evaluator;
pub use machine::{Machine, error};
pub use memory::{HELD_BYTES, Location, Memory};
pub use number::{NUMBER_BITS, Number};
pub use parse::parse;
pub use print::Named;
pub use solve::{CONJUNCTS, Phase, SEVERAL, Solved, Solving};
use soundstep_harness::{Calculus, Catalogue, Info, Judgment, Rules};
pub use stays::{Claim, solver_value, stay_prefix};
pub use stores::{Entry, Readers, Stores};
pub use syntax::Program;
pub use typing::{Type, Typing};
pub use value::{Operator, Reference, Value};

/// The calculus `babelsberg`.
#[derive(Debug, Clone, Copy, Default)]
pub struct Babelsberg;

impl Calculus for Babelsberg {
    type Program = Program;
    type Typing = ();

    fn info(&self) -> Info {
        let source = "Felgentreff, Millstein, Borning and Hirschfeld, Checks and Balances: Full Formal \
                      Development, VPRI TR-2015-001";
        let mut info = Info::new("babelsberg", "bbb", source);
        info.settings = std::slice::from_ref(&solver::SOLVER);
        info.caveats = &[
            "A solve can have infinitely many optima. Those with the same satisfied conjuncts, the same \
             references and the same kinds of primitive count as one.",
            "The published rules still give generated equations their own operator (B4), and still \
             short-circuit `and` and `or` (B5).",
            "The report leaves primitives and the comparator open. Here a solution's cost is its count \
             of unsatisfied conjuncts at each priority.",
        ];
        info
    }

    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(rules::ITEMS);
    }

    fn print(&self, program: &Program) -> String {
        program.to_string()
    }

    fn parse(&self, source: &str) -> Option<Judgment<Program>> {
        Some(parse(source))
    }

    /// Types are checked at run time, so every program that parses may run.
    fn check(&self, _program: &Program, _rules: &Rules) -> Judgment<()> {
        Ok(())
    }
}
