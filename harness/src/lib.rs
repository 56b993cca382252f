//! Everything that calculi share: the traits, stores, rule switches, checked runs and search.
//!
//! This crate is internal to Soundstep and names no calculus. The stable interface is the part of
//! it that the `soundstep` crate re-exports.

pub mod calculus;
pub mod corpus;
pub mod draw;
pub mod explore;
pub mod fuzz;
pub mod guard;
pub mod header;
pub mod limits;
pub mod merge;
pub mod mutants;
pub mod outcome;
pub mod results;
pub mod rules;
pub mod run;
pub mod search;
pub mod shrink;
pub mod source;
pub mod store;
pub mod subject;
pub mod text;
pub mod trace;
pub mod trail;
pub mod trial;
pub mod verdict;
pub mod view;
pub mod words;

pub use calculus::{Calculus, Discard, Generator, Info, Oracle, Strategy, Theory};
pub use draw::Draw;
pub use limits::Limit;
pub use outcome::{Judgment, Rejection, Stop, Violation};
pub use rules::{Catalogue, Erratum, Feature, Premise, Property, Rule, Rules, Slip};
pub use run::{Answer, Checks, Run};
pub use store::{Map, Store};
pub use subject::Subject;
pub use text::Span;
pub use view::View;
