//! RelJ: Bierman and Wren, *First-class relationships in an object-oriented language*.
//!
//! Section and figure numbers are those of the extended version. The FOOL version shares every rule
//! on which the two papers agree.

mod address_set;
pub mod errata;
mod names;
mod parser;
mod printer;
pub mod reduction;
pub mod subtyping;
mod syntax;
mod tables;
mod types;
pub mod typing;
mod value;

use soundstep_harness::{Calculus, Catalogue, Info, Judgment, Rules};

pub use address_set::AddressSet;
pub use names::{Label, MethodName, TypeName, Var, reserved_names};
pub use printer::Printer;
pub use syntax::{
    Block, Body, Change, Declaration, End, Ends, Expr, Field, Kind, Local, Loop, Method, Multiplicity,
    Program, State, Stmt,
};
pub use tables::{Tables, World};
pub use types::{Type, Types};
pub use value::{Address, Link, Object, Triple, Value};

/// One of the two papers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Relj {
    /// The extended version of the ECOOP 2005 paper.
    Extended,
    /// The earlier FOOL 2005 paper.
    Fool,
}

impl Calculus for Relj {
    type Program = Program;
    type Typing = Tables;

    fn info(&self) -> Info {
        let mut info = match self {
            Self::Extended => Info::new(
                "relj",
                "relj",
                "Bierman and Wren, First-class relationships in an object-oriented language (ECOOP 2005, extended)",
            ),
            Self::Fool => Info::new(
                "relj-fool",
                "relj",
                "Bierman and Wren, First-class relationships in an object-oriented language (FOOL 2005)",
            ),
        };
        info.caveats = &[
            "Misprints such as for-type cannot be run: both rule sets read what was plainly meant.",
            "The rules for int, String, print and multiplicities are Soundstep's, written from the paper's prose.",
            "A lemma is tested on a few instances from a state: at most four of its objects, pairs or frames.",
            "Enumeration uses one integer and one string, and the multiplicities one and many.",
        ];
        info
    }

    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(subtyping::ITEMS);
        typing::rules::declare(*self, catalogue);
        reduction::rules::declare(*self, catalogue);
        errata::declare(*self, catalogue);
    }

    fn print(&self, program: &Program) -> String {
        Printer::new(*self, &program.names).program(program)
    }

    fn parse(&self, source: &str) -> Option<Judgment<Program>> {
        Some(parser::parse(*self, source))
    }

    fn check(&self, program: &Program, rules: &Rules) -> Judgment<Tables> {
        let tables = Tables::new(*self, program, rules)?;
        let tables = typing::declare_script_variables(tables, rules)?;
        typing::check_program(World::new(&tables, rules), program)?;
        Ok(tables)
    }
}
