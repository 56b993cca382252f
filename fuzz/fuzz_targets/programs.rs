#![no_main]

use soundstep_fuzz::{Target, calculi, probe};

libfuzzer_sys::fuzz_target!(|input: &[u8]| probe(calculi, Target::Programs, input));
