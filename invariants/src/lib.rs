//! Well-formedness judgments, lemmas and theorems, a module a calculus.
//!
//! This crate is internal to Soundstep. The stable interface is the `soundstep` crate.

#[cfg(any(feature = "relj", feature = "imp-sigma"))]
pub mod agreement;

#[cfg(feature = "babelsberg")]
pub mod babelsberg;

pub mod definition;

#[cfg(feature = "imp-sigma")]
pub mod imp_sigma;

#[cfg(feature = "mungo")]
pub mod mungo;

#[cfg(feature = "relj")]
pub mod relj;
