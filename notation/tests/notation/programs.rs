//! Reading programs, bindings and queries.

use soundstep_harness::Limit;
use soundstep_notation::{Definition, SyntaxError, Term};

use crate::{class, example, load};

fn reprint(definition: &Definition, root: &str, text: &str) -> Result<String, SyntaxError> {
    definition.parse_term(class(definition, root), text).map(|it| definition.print(&it))
}

#[test]
fn programs_print_as_a_paper_would() {
    for (name, root, text, printed) in [
        ("refs", "e", "((λ x : (Int) . (x + 1))) // why\n (2)", "(λx:Int. x + 1) 2"),
        ("refs", "e", "λe1:Int.λT:Int.e1 T", "λe1:Int. λT:Int. e1 T"),
        ("refs", "e", "f -1", "f -1"),
        ("refs", "c", "{#1 |-> 1, #0 ↦ 2, #1 ↦ 3};!#0", "{#0 ↦ 2, #1 ↦ 3} ; !#0"),
        ("refs", "E", "ref (hole + 1)", "ref (□ + 1)"),
        ("fj", "P", "( new A ( b ) ) . f", "new A(b).f"),
        ("fj", "P", "((A) (b)).m(c,d)", "((A) b).m(c, d)"),
        ("subtyping", "e", "{ a=1,b={} }", "{a = 1, b = {}}"),
        ("ml", "σ", "∀a b.a->(b->a)", "∀a b. a -> b -> a"),
        ("fsub", "e", "(f [Int]) (x[Top])", "f[Int] (x[Top])"),
    ] {
        assert_eq!(reprint(&example(name), root, text).as_deref(), Ok(printed));
    }
}

#[test]
fn long_programs_are_broken_into_indented_lines() {
    let fj = example("fj");
    let text = "class A extends Object {}\nclass B extends A {\n  A f;\n  A m(A x) { return this.f; }\n}\nnew B(new A())";
    assert_eq!(fj.print_wrapped(&fj.parse_term(class(&fj, "P"), text).unwrap(), 40), text);
}

#[test]
fn a_sign_needs_a_gap_before_it() {
    let definition = load("syntax\n  x : name\n  n : int\n  e ::= x | n | e e @left 2 | e - e @left 1\n");
    for (text, printed) in [("f -1", "f -1"), ("n-1", "n - 1"), ("(n)-1", "n - 1"), ("n - -1", "n - -1")] {
        assert_eq!(reprint(&definition, "e", text).as_deref(), Ok(printed));
    }
}

#[test]
fn a_prefix_tells_one_sort_of_names_from_another() {
    let sorts = "r : name starting \"var:\" with var:top\n  α : name starting \"'\"\n  x : name";
    let rule = "judgment e ok\n  --- R\n  var:top : α ok\n";
    let definition = load(&format!("syntax\n  {sorts}\n  e ::= x | r : α | if e\n{rule}"));
    assert_eq!(reprint(&definition, "e", "if var:if:'a").as_deref(), Ok("if var:if : 'a"));
    for text in ["a : 'a", "var:a : a", "var:a", "var: a : 'a"] {
        assert!(reprint(&definition, "e", text).is_err(), "{text}");
    }
}

#[test]
fn a_hyphen_joins_a_metavariable_only_to_a_word() {
    let definition = load("syntax\n  n : nat\n  e ::= n | e-error | e1-e2 @left 1\n");
    assert_eq!(reprint(&definition, "e", "e-error - 1-2").as_deref(), Ok("e-error - 1 - 2"));
    assert!(reprint(&definition, "e", "1-error").is_err());
}

#[test]
fn angle_brackets_hug_what_they_hold() {
    let definition = load("syntax\n  t ::= int | set < t > | t < t @none 1\n");
    assert_eq!(reprint(&definition, "t", "set < set < int > >").as_deref(), Ok("set<set<int>>"));
    assert_eq!(reprint(&definition, "t", "int<int").as_deref(), Ok("int < int"));
}

#[test]
fn a_map_prints_in_one_order_however_it_is_held() {
    let definition = load("syntax\n  x : name\n  k ::= x | x ^\n  M : map k to x\n");
    let term = definition.parse_term(class(&definition, "M"), "{a ↦ b, a^ ↦ c, b ↦ a}").unwrap();
    let Term::Map(entries) = &term else { panic!("{term:?}") };
    assert_eq!(
        definition.print(&Term::Map(entries.iter().rev().cloned().collect())),
        definition.print(&term)
    );
}

#[test]
fn errors_say_what_is_wrong_and_where() {
    let refs = example("refs");
    for (text, start, message, help) in [
        ("(1 + 2", 6, "the text ends too soon", "expected `)`"),
        ("1 + + 2", 4, "`+` cannot stand here", "a name"),
        ("λref:Int. 1", 2, "`ref` cannot stand here", "expected a name"),
        ("1 + □", 4, "a hole may stand only in a context", ""),
        ("", 0, "there is nothing to read here", "expected"),
    ] {
        let error = reprint(&refs, "e", text).unwrap_err();
        assert_eq!((error.start, error.message.as_str()), (start, message));
        assert!(error.help.clone().unwrap_or_default().contains(help), "{error:?}");
    }
}

#[test]
fn an_ambiguous_program_shows_both_readings() {
    let definition = load("syntax\n  x : name\n  e ::= x | e + e | [ e ]\n");
    let error = reprint(&definition, "e", "[a + b + c]").unwrap_err();
    assert!(error.message.contains("`(a + b) + c`") && error.message.contains("`a + (b + c)`"), "{error}");
    assert_eq!((error.start, error.end), (1, 10));
    assert_eq!(error.help.unwrap(), "add parentheses, or give `e + e` a level, such as `@left 1`");
    let definition = load("syntax\n  x : name\n  f : name\n  e ::= x | f\n");
    assert!(reprint(&definition, "e", "a").unwrap_err().message.contains("a name of sort f"));
}

#[test]
fn a_production_takes_its_own_parentheses() {
    let definition = load("syntax\n  x : name\n  e ::= x | ( e e... )\n");
    assert_eq!(reprint(&definition, "e", "((f) x)").as_deref(), Ok("((f) x)"));
}

#[test]
fn nesting_has_a_limit_and_length_has_none() {
    let (ml, most) = (example("ml"), Limit::NESTING.most());
    for (piece, end) in [("1 :: ", "nil"), ("1 + ", "1"), ("λx. ", "x"), ("!", "x"), ("let x = 1 in ", "x")]
    {
        let deepest = piece.repeat(most) + end;
        assert_eq!(
            soundstep_harness::limits::with_stack(|| reprint(&ml, "e", &deepest)).unwrap(),
            Ok(deepest.clone())
        );
        assert_eq!(
            reprint(&ml, "e", &(piece.to_owned() + &deepest)).unwrap_err().limit,
            Some(Limit::NESTING)
        );
    }
    assert_eq!(
        reprint(&ml, "e", &format!("{}1{}", "(".repeat(20_000), ")".repeat(20_000))).as_deref(),
        Ok("1")
    );
    let wide = format!("{{{}a = 1}}", "a = 1, ".repeat(20_000));
    assert_eq!(reprint(&example("subtyping"), "e", &wide), Ok(wide));
}

#[test]
fn a_subterm_is_found_where_it_first_stands() {
    let refs = example("refs");
    let (e, text) = (class(&refs, "e"), "f (1 + 2) (1 + 2)");
    let part = |text| refs.parse_term(e, text).unwrap();
    assert_eq!(refs.locate(e, text, &part("1+2")), Some((3, 8)));
    assert_eq!(refs.locate(e, text, &part("2+1")), None);
    assert!(refs.is_keyword("unit") && refs.is_keyword("aλ") && !refs.is_keyword("e1"));
    assert_eq!(refs.print(&Term::List([Term::Unknown(1), Term::Hole].into())), "[?1, □]");
}

#[test]
fn bindings_come_in_any_order_and_each_only_once() {
    let definition = load(
        "syntax\n  x : name\n  e ::= x | e e @left 1\n  E : e ::= □ | E e\nlemma l\n  e = E[x] ...\n  ---\n  E = E\n",
    );
    let model = definition.model(&[]).unwrap();
    let metas: Vec<_> = model.claims[0].inputs.iter().map(|it| &model.claims[0].metas[it.index()]).collect();
    let values = definition.parse_bindings(&metas, "// header\nx = []\nE = □\n  a\ne = [a b, c]").unwrap();
    assert_eq!(definition.print_bindings(&metas, &values), "e = [a b, c]\nE = □ a\nx = []\n");
    for (text, message) in [
        ("e = []\nE = □", "there is no value for `x`"),
        ("e = []", "there is no value for `E`, `x`"),
        ("y = a", "the claim takes no value for `y`"),
        ("x = []\nx = []", "`x` has a value already"),
        ("x = a", "`a` cannot stand here"),
    ] {
        assert_eq!(definition.parse_bindings(&metas, text).unwrap_err().message, message);
    }
}

#[test]
fn a_query_tells_names_from_unknowns() {
    let refs = example("refs");
    let model = refs.model(&[]).unwrap();
    for (text, unknowns) in [
        ("{} ; {} ⊢ λy:Int. y : T", vec!["T"]),
        ("{} ; {} ⊢ λx:T1. x : T", vec!["T1", "T"]),
        ("{} ; {} ⊢ λn:Int. n + n1 : T", vec!["n1", "T"]),
        ("{x ↦ Int} ; Σ ⊢ x + x1 : Int", vec!["Σ", "x1"]),
    ] {
        let query = refs.parse_query(&model, text).unwrap();
        assert_eq!(query.metas.iter().map(|it| it.name.as_str()).collect::<Vec<_>>(), unknowns);
    }
}
