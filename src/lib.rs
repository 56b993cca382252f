//! Soundstep tests the metatheory of a language.
