//! Each mistake in a definition gets one message, at its line.

use soundstep_notation::{Definition, LoadError};

use crate::{load, repository};

fn edited(name: &str, old: &str, new: &str) -> (String, usize) {
    let text =
        std::fs::read_to_string(repository().join(format!("examples/definitions/{name}.calculus"))).unwrap();
    let at = text.find(old).unwrap_or_else(|| panic!("no {old}"));
    (text.replacen(old, new, 1), 1 + text[..at].matches('\n').count())
}

/// The file, the edit, how many lines below the edit the message stands, and what it and its help say.
const CASES: &[(&str, &str, &str, isize, &str, &str)] = &[
    ("refs", "⊢ unit : Unit", "⊢ unit : Unti", 0, "`Unti` is no terminal", "did you mean `Unit`?"),
    ("refs", "⊢ unit : Unit", "⊢ unit : q", 0, "`q` is no terminal", "declare it"),
    ("refs", "⊢ unit : Unit", "⊢ en : Unit", 0, "`en` is no terminal", "`e1, .., en`"),
    ("refs", "e1 : T1 -> T2", "e1 : T1 ~> T2", 0, "no production or judgment has `~>`", ""),
    (
        "rbtree",
        "= blacken(ins",
        "= blaken(ins",
        0,
        "there is no function `blaken`",
        "did you mean `blacken`?",
    ),
    (
        "rbtree",
        "blacken(ins(x, t))",
        "blacken(ins(x))",
        0,
        "`)` cannot stand here",
        "the function is `ins(x, t)`",
    ),
    ("refs", "Γ ; Σ ⊢ n : Int", "Γ ⊢ n : Int", 0, "`⊢` cannot stand here", "`Γ ; Σ ⊢ e : T`, with 4 places"),
    ("refs", "Γ ; Σ ⊢ e : Ref T", "Γ ; Σ ⊢ e", 0, "the text ends too soon", "with 4 places"),
    ("refs", "Int    Γ ; Σ ⊢ e2", "Int  Γ ; Σ ⊢ e2", 0, "cannot stand here", "three spaces"),
    ("refs", "- T-Unit", "- T-Int", 0, "already a rule called `T-Int`", "another name"),
    ("refs", "- T-Unit", "- T.Unit", 0, "cannot hold a dot", ""),
    ("refs", "- T-Unit", "-", 0, "has no name", ""),
    ("refs", "⊢ n : Int\n\n", "⊢ n : Int\n", 1, "second bar", "blank line"),
    ("refs", "@argument", "@argument @other", 0, "has a label already", ""),
    ("refs", "E[μ(l)]", "E[v]", 0, "leaves `v` unknown", "bind it"),
    (
        "refs",
        "--> μ ; E[$(n1 + n2)]",
        "--> μ' ; E[$(n1 + n2)]",
        0,
        "leaves `μ'` unknown",
        "did you mean `μ`?",
    ),
    ("refs", "E[!l] -->", "e[!l] -->", 0, "no context", "□"),
    ("refs", "Γ[x ↦ T1] ; Σ ⊢ e : T2\n", "Γ[x ↦ e] ; Σ ⊢ e : T2\n", 0, "does not fit `Γ`", ""),
    ("refs", "e is v", "T is v", 0, "no `T` is a `v`", ""),
    ("refs", "@binds x in e", "@binds y in e", 0, "has no part `y`", "`x`, `T`, `e`"),
    ("refs", "@binds x in e", "@binds T in e", 0, "holds no names", ""),
    (
        "ml",
        "= e1 in e2    @prefix 1  @binds x in e2",
        "= e in e @prefix 1 @binds x in e",
        0,
        "two parts",
        "`e1` and `e2`",
    ),
    ("refs", "@left 4", "@lfet 4", 0, "no annotation `@lfet`", "did you mean `left`?"),
    ("refs", "@left 4", "@left", 0, "needs a level", ""),
    ("refs", "| ref E", "| ref e", 0, "has no hole", "put `E`"),
    ("refs", "n | l | unit | λ", "⟨ e ⟩ | λ", 0, "no production", "must be a term of `e`"),
    ("refs", "| E e", "| E E", 0, "more than one hole", ""),
    ("fj", "new C(v..., E, e...)", "new C(E...)", 0, "more than one hole", ""),
    ("refs", "□ | ref E", "ref E", 0, "no hole", "`□`"),
    ("refs", "Unit | Int\n", "T * T\n", 0, "`T` has no finite term", ""),
    ("ml", "τ ::= α |", "τ ::= σ | α |", 0, "include each other", "subset"),
    ("refs", "e ::= x | n", "e ::= x | v", 0, "includes its own subset `v`", ""),
    ("refs", "v : e ::=", "v : ee ::=", 0, "`ee` is no sort", ""),
    ("refs", "l : address", "l : adress", 0, "no kind of sort", "did you mean `address`?"),
    ("refs", "Σ : map l to T", "Γ : map l to T", 0, "`Γ` is declared already", ""),
    ("refs", "Unit | Int\n", "Unit | Int | n32\n", 0, "`n32` reads as a metavariable", "`\"n32\"`"),
    ("refs", "l : address", "l : name starting %", 0, "prefix in quotes", ""),
    ("refs", "l : address", "l : name starting \"%\" with top", 0, "no list of names", "`with %main"),
    ("refs", "map l to T", "map l to U", 0, "`U` is no metavariable", ""),
    ("refs", "| unit\n", "| unit | unit\n", 0, "such an alternative already", ""),
    ("refs", "| unit\n", "| | unit\n", 0, "alternative is missing", "quote"),
    ("refs", "| unit\n", "| unit | ( x : T )...\n", 0, "repeats nothing", "a sort of its own"),
    ("refs", "Γ(x) = T", "Γ(x) = T ...", 0, "repeats no list", "`T` has one that is not"),
    ("rbtree", "  keys(Leaf) ", "  keys(t) ", 1, "never applies", "narrower one first"),
    ("refs", "judgment Σ ⊢ μ", "judgmnet Σ ⊢ μ", 0, "starts no item", "did you mean `judgment`?"),
    ("refs", "  step ", "  stpe ", 0, "starts no line", "did you mean `step`?"),
    ("refs", "  step     c --> c'\n", "", -3, "no `step` line", ""),
    ("refs", "start    {} ; e", "start    e", 0, "cannot stand here", "must give a `c`"),
    ("rbtree", "theorem insertion", "theorem insertion at t", 0, "there is no `machine`", ""),
    ("linear", "no-leak at μ ; v", "no-leak", 0, "which configurations", "at PATTERN"),
    (
        "refs",
        "  l ∈ μ\n  --------------------------------- E",
        "  without T-Ap\n\n  --- E",
        0,
        "no rule or claim",
        "`T-App`",
    ),
    ("refs", "E[l := v] --> μ[l ↦ v] ; E[v]", "E[l := v] --> μ[l ↦ v] ; E[w]", 0, "`w` is no terminal", ""),
    ("refs", "calculus refs", "version 2\ncalculus refs", 0, "version 2", "newer release"),
    ("patterns", "⟨e1, .., en⟩ :", "⟨e1, .., vn⟩ :", 0, "do not match", ""),
    ("patterns", "⟨e1, .., en⟩ :", "⟨e1, .., em⟩ :", 0, "runs up to `m` here", ""),
    ("patterns", "e.j : T_j", "e.j : T_m", 0, "the index `m`", "declare `m : nat`"),
];

#[test]
fn each_mistake_gets_one_message_at_its_line() {
    let wrong = CASES.iter().filter_map(|&(name, old, new, below, message, help)| {
        let (text, line) = edited(name, old, new);
        let Err(error) = Definition::from_text("test.calculus", &text) else { return Some(format!("{new}: loads")) };
        let LoadError::Mistakes { files, mistakes } = &error else { return Some(error.to_string()) };
        let fits = matches!(&mistakes[..], [only] if files[0].line(only.place.start) == line.saturating_add_signed(below)
            && only.message.contains(message)
            && only.help.as_deref().unwrap_or_default().contains(help));

        (!fits).then(|| format!("{new} at line {line}: {error}"))
    });
    assert_eq!(wrong.collect::<Vec<_>>().join("\n"), "");
}

#[test]
fn an_ambiguous_rule_shows_both_readings_and_a_level() {
    let text = "syntax\n  e ::= a | e + e @left 1 | fst e\njudgment e ok\n  --- R\n  fst e1 + e2 ok\n";
    let shown = Definition::from_text("test.calculus", text).unwrap_err().to_string();
    for part in [
        "test.calculus:5: ",
        "`(fst e1) + e2`",
        "`fst (e1 + e2)`",
        "give `fst e` a level, such as `@prefix 2`",
    ] {
        assert!(shown.contains(part), "{shown}");
    }
}

#[test]
fn likely_slips_are_warnings() {
    for (name, old, new, message) in [
        ("refs", "e2 : T1  @argument", "e2 : T3", "`T3` is used only once"),
        ("refs", "Γ ; Σ ⊢ e : Ref T", "Γ' ; Σ ⊢ e : Ref T", "`Γ'` is used only once"),
        ("refs", "Γ ; Σ ⊢ e : Ref T", "Γ ; Σ ⊢ e1 : Ref T", "`e1` is used only once"),
        (
            "refs",
            "judgment Σ ⊢ μ",
            "judgment e done\n\njudgment Σ ⊢ μ",
            "this judgment has no rule, so it never holds",
        ),
        ("refs", "| unit\n", "| unit | n64.neg e\n", "`n64` reads as a metavariable, since `n` is a root"),
        ("refs", "μ[l ↦ v] ; E[v]", "μ ; E[v']", "this step leaves `v'` unknown in its result"),
        ("rbtree", "= Node(B, a, x, b)\n", "= Node(B, a, x, c)\n", "nothing says what `c` is in this result"),
    ] {
        let (text, line) = edited(name, old, new);
        let definition = load(&text);
        let warnings = definition
            .warnings()
            .iter()
            .map(|it| (definition.files()[0].line(it.place.start), it.message.as_str()));
        assert_eq!(warnings.collect::<Vec<_>>(), [(line, message)]);
    }
}

#[test]
fn what_is_meant_is_no_slip() {
    for (old, new) in [("e2 : T1  @argument", "e2 : T_any"), ("  l ∉ μ\n", ""), ("E[μ(l)]", "E[l']")] {
        assert_eq!(load(&edited("refs", old, new).0).warnings(), []);
    }
}
