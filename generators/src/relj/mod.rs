//! RelJ.
