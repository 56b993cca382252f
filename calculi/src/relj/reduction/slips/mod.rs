//! The slips of the semantics, beside the rules that they spoil. No rule knows of one.

mod functions;
mod steps;

pub(super) use steps::order;
