#![no_main]

use soundstep::fuzz::{Target, probe};

libfuzzer_sys::fuzz_target!(|input: &[u8]| probe(soundstep::calculi, Target::States, input));
