//! The integration tests, in one binary so that they link once.

mod support;

#[cfg(all(feature = "relj", feature = "imp-sigma"))]
mod agreement;
mod api;
#[cfg(feature = "babelsberg")]
mod babelsberg;
mod commands;
mod definitions;
mod drivers;
#[cfg(feature = "imp-sigma")]
mod imp_sigma;
mod input;
#[cfg(feature = "mungo")]
mod mungo;
#[cfg(feature = "relj")]
mod relj;
#[cfg(feature = "relj")]
mod reports;
mod rust_guide;
#[cfg(unix)]
mod tutorial;
