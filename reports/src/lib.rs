//! Turns recorded results into HTML, Markdown, JUnit and SARIF, and traces into text, DOT and HTML.
//!
//! This crate is internal to Soundstep and names no calculus.

pub mod dot;
mod drawing;
pub mod graph;
mod html;
mod junit;
mod markdown;
mod plot;
mod sarif;
mod stepper;
pub mod story;
mod summary;
mod templates;
pub mod text;
pub mod trace;
pub mod typeset;

pub use html::Tracer;
pub use stepper::Ending;
pub use summary::{Baseline, Report};

/// A report could not be put together. It is a fault in Soundstep, whatever the input.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A template failed.
    #[error("cannot render the page: {0}")]
    Html(#[from] minijinja::Error),
    /// The XML writer failed.
    #[error("cannot write JUnit XML: {0}")]
    Junit(#[from] quick_junit::SerializeError),
}

#[cfg(test)]
mod tests;
