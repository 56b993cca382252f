//! Mungo.
