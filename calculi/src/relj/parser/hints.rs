//! What a Java programmer may write that RelJ lacks.

use soundstep_harness::text::Hints;

pub(super) static HINTS: &Hints = &[
    ("while do", "RelJ has no such loop; use `for (N x : e)` over a set, or recursion"),
    ("switch case break continue", "RelJ has no such statement; it has `if` and `for`"),
    ("try catch throw throws", "RelJ has no exceptions"),
    ("public private protected static final abstract", "RelJ has no modifiers"),
    ("interface implements", "RelJ has no interfaces"),
    ("import package", "RelJ has no packages; a program is one file"),
    ("instanceof", "RelJ has no run-time test of a type"),
    ("!=", "RelJ has no `!=`; write `(a == b) == false`"),
    ("!", "RelJ has no `!`; write `e == false`"),
    ("&& ||", "RelJ has no logical operators; nest two `if`s"),
    ("< > <= >=", "RelJ compares only with `==`, and its one generic type is `set<N>`"),
    ("* / %", "RelJ's only arithmetic is `+` and `-`"),
    ("[ ]", "RelJ has no arrays; it has `set<N>`"),
    ("?", "RelJ has no conditional expression; use `if`"),
    ("...", "the paper's figures mark what they leave out in this way; delete it"),
];
