//! Babelsberg/UID.
