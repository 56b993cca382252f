//! What rules mean once they are read.

use soundstep_notation::model::{Expr, Formula, Model, Rule};
use soundstep_notation::walk::Visit;
use soundstep_notation::{Definition, Term};

use crate::{class, example, load};

const HEAD: &str = "syntax
  x, y : name
  α : upper name
  l : address
  n : int
  j : nat
  T ::= Int | α | T -> T @right 1
  e ::= x | n | l | e [ e ] @postfix 3 | e + e @left 2 | λ x : T . e @prefix 1 @binds x in e | ⟨ e,... ⟩ | { e,... }
  v : e ::= n | ⟨v1, .., vn⟩
  E : e ::= □ | E[e] | v[E]
  Γ : map x to T
  A : set of x
  S ::= e...
  Θ ::= ∅ | Θ , x : T | Θ , α
judgment Γ ⊢ e : T
function all(e...) : e...
judgment e ok
";

fn rule<'a>(model: &'a Model, name: &str) -> &'a Rule {
    model.judgments.iter().flat_map(|it| &it.rules).find(|it| it.name == name).unwrap()
}

fn with_premises(text: &str) -> (Definition, Rule) {
    let definition = load(&format!("{HEAD}  {text}\n  --- R\n  0 ok\n"));
    let rule = rule(&definition.model(&[]).unwrap(), "R").clone();
    (definition, rule)
}

/// The variants of the checked form that a premise is made of, from the outside in.
fn outline(text: &str) -> String {
    let name = |part: Visit| {
        let whole = match part {
            Visit::Expr(it) => format!("{it:?}"),
            Visit::Formula(it) => format!("{it:?}"),
        };
        whole.split(['(', ' ']).next().unwrap().to_owned()
    };
    let rule = with_premises(text).1;
    let names = rule.premises.iter().flat_map(|it| Visit::Formula(&it.formula).all()).map(name);
    names.filter(|it| it != "Meta").collect::<Vec<_>>().join(" ")
}

fn shown(text: &str) -> String {
    let (definition, rule) = with_premises(text);
    let show = |formula| definition.show_formula(&definition.model(&[]).unwrap(), formula, &rule.metas, &[]);
    rule.premises.iter().map(|it| show(&it.formula)).collect::<Vec<_>>().join("   ")
}

#[test]
fn each_notation_has_its_meaning() {
    for (text, meaning) in [
        ("Γ = {}", "Equal Map"),
        ("A = {}", "Equal Set"),
        ("e = {}", "Equal Node List"),
        ("Γ' = Γ - x", "Equal Remove"),
        ("Γ' = Γ - A - {x}", "Equal Combine Combine Set"),
        ("Γ' = Γ[x |-> T]", "Equal Update"),
        ("Γ' = Γ[α ↦ T]", "Equal Substitute"),
        ("Γ' = {x ↦ T | x ↦ T ∈ Γ and x notin A}", "Equal MapOf And In NotIn"),
        ("e = λx:T. e'[y ↦ v]", "Equal Node Substitute"),
        ("e = E[v[n]]", "Equal Plug Node"),
        ("e = (E)[v]", "Equal Node"),
        ("e = (□ + 1)[v]", "Equal Node Node Literal Literal"),
        ("n = $(size(e...) - 1)", "Equal Arithmetic Size List Literal"),
        ("j < size(Γ)", "Compare Size"),
        ("e ∈ S", "In"),
        ("e ∈ e'...", "In List"),
        ("e... = all(e', e''...)", "Equal List Call List"),
        ("⟨all(e...)⟩ ok", "Judgment Node Call List"),
        ("x ↦ T ∉ Γ", "Not In"),
        ("e ok ...", "Repeat Judgment"),
        ("e = e' ...", "Repeat Equal"),
        ("e ok...", "Repeat Judgment"),
        ("S = e'...", "Equal Node List"),
        ("not e ok or e is v and x ∈ A for each x ∈ dom(Γ)", "ForEach Or Not Judgment And Is In Domain"),
        ("x : T ∈ Θ   α ∈ Θ   x ∉ dom(Θ, y : T)", "Judgment Judgment Not Judgment Node"),
    ] {
        assert_eq!(outline(text), meaning, "{text}");
    }
}

#[test]
fn free_gives_the_names_that_its_place_needs() {
    for (text, root) in [
        ("l ∉ free(e)", "l"),
        ("α ∈ free(e)", "α"),
        ("free(e) = {}", "x"),
        ("free(T) = {}", "α"),
        ("free(Γ) = {}", "α"),
    ] {
        let (definition, rule) = with_premises(text);
        let sort = rule
            .parts()
            .flat_map(Visit::all)
            .find_map(|it| if let Visit::Expr(Expr::Free(sort, _)) = it { Some(*sort) } else { None });
        assert_eq!(sort, Some(class(&definition, root).sort), "{text}");
    }
}

#[test]
fn indices_become_lists() {
    for (text, meaning) in [
        ("Γ ⊢ e_i : T_i for i ∈ 1..n", "Γ ⊢ e_i : T_i ..."),
        ("Γ ⊢ e1 : T1   ..   Γ ⊢ ek : Tk", "Γ ⊢ e_i : T_i ..."),
        ("e = ⟨e₁', ..., eₙ'⟩", "e = ⟨e'_i...⟩"),
        ("Γ = {xi ↦ Ti for i ∈ 1..n}", "Γ = {x_i ↦ T_i...}"),
        (
            "⟨e1, .., en⟩ ok   e0 + e1 + e_j + en ok",
            "⟨e_i...⟩ ok   e0 + [e_i...][1] + [e_i...][j] + [e_i...][$(size(e_i...))] ok",
        ),
        ("⟨e1, .., en⟩ ok   j ∈ 1..n", "⟨e_i...⟩ ok   1 ≤ j and j ≤ $(size(e_i...))"),
        ("⟨e1, .., en⟩ ok   n > 0", "⟨e_i...⟩ ok   n > 0   n = $(size(e_i...))"),
        (
            "⟨e1, .., en⟩ ok   ⟨v1, .., vn⟩ ok",
            "⟨e_i...⟩ ok   ⟨v_i...⟩ ok   $(size(e_i...)) = $(size(v_i...))",
        ),
        ("⟨e1, .., en⟩ ok   ⟨v1, .., vm⟩ ok", "⟨e_i...⟩ ok   ⟨v_i...⟩ ok"),
    ] {
        assert_eq!(shown(text), meaning);
    }
}

#[test]
fn a_claim_assumes_the_lengths_that_it_implies_above_its_bar() {
    let text = "lemma l\n  ⟨e1, .., en⟩ ok   ⟨v1, .., vn⟩ ok\n  ---\n  e_i = v_i for i ∈ 1..n   distinct(x1, .., xn)\n";
    let model = load(&format!("{HEAD}{text}")).model(&[]).unwrap();
    let claim = &model.claims[0];
    assert_eq!((claim.premises.len(), claim.conclusions.len(), claim.inputs.len()), (3, 3, 2));
}

#[test]
fn metavariables_are_local_and_lists_as_their_uses_say() {
    for (text, metas) in [
        ("not Γ ⊢ e : T   not Γ ⊢ e : T   e ok", "Γ e T Γ T"),
        ("not (e ok and not Γ ⊢ e : T)", "e Γ T"),
        ("e ok   e ok for all e", "e e"),
        ("Γ ⊢ e : T ...   Γ = Γ", "Γ e... T..."),
        ("e = ⟨e'...⟩ ...", "e... e'......"),
        ("not Γ ⊢ e : T ...   ⟨e...⟩ ok", "Γ e... T"),
    ] {
        let names: Vec<_> = with_premises(text)
            .1
            .metas
            .iter()
            .map(|it| it.name.clone() + &"...".repeat(it.depth.into()))
            .collect();
        assert_eq!(names.join(" "), metas, "{text}");
    }
    let rule = with_premises("e = λy:T'. e' for all e with Γ ⊢ e : T   Γ = Γ").1;
    let Formula::ForAll { bound, locals, .. } = &rule.premises[0].formula else { panic!() };
    let names = |all: &[_]| {
        all.iter()
            .map(|it: &soundstep_notation::model::MetaId| rule.metas[it.index()].name.as_str())
            .collect::<String>()
    };
    assert_eq!([names(bound), names(locals)], ["eT", "yT'e'"]);
}

#[test]
fn labels_belong_to_the_premise_before_them() {
    let rule =
        with_premises("e ok @first\t⟨e,\n    e⟩ ok\n  // note\n  @harmless \"a   b\" @second-one   e ok").1;
    let labels: Vec<_> = rule.premises.iter().map(|it| (it.label.as_str(), it.harmless.as_deref())).collect();
    assert_eq!(labels, [("first", None), ("second-one", Some("a   b")), ("3", None)]);
}

#[test]
fn a_claim_lists_the_globals_that_its_rules_use() {
    let model = example("fj").model(&[]).unwrap();
    let claim = &model.claims[0];
    let inputs: Vec<_> = claim.inputs.iter().map(|it| claim.metas[it.index()].name.as_str()).collect();
    assert_eq!(inputs, ["CT", "e", "C", "e'"]);
}

#[test]
fn values_are_spread_under_their_dots() {
    let (definition, rule) = with_premises("Γ[x ↦ T...] ⊢ ⟨e..., y⟩ : Int   e + y ok ...");
    let term = |root, text| definition.parse_term(class(&definition, root), text).unwrap();
    let value = |name: &str| match name {
        "e" => Some(Term::List([term("e", "1"), term("e", "λa:Int. a")].into())),
        "y" => Some(term("x", "b")),
        _ => None,
    };
    let values: Vec<_> = rule.metas.iter().map(|it| value(&it.name)).collect();
    let show = |at: usize| {
        definition.show_formula(
            &definition.model(&[]).unwrap(),
            &rule.premises[at].formula,
            &rule.metas,
            &values,
        )
    };
    assert_eq!(
        [show(0), show(1)],
        ["Γ[x ↦ T...] ⊢ ⟨1, λa:Int. a, b⟩ : Int", "1 + b ok and (λa:Int. a) + b ok"]
    );
}

#[test]
fn the_users_own_words_beat_built_in_ones() {
    let definition = load(
        "syntax\n  x : name\n  size ::= one\n  e ::= x | not e @prefix 2 | e or e @left 1 | free e @prefix 2 | e \"|\" e @left 0 | \"e\"\n  A : set of x\n\
         function dom(e) : A\n  dom(e1) = free(e1)\n\
         judgment x ∈ A\n  not e1 or e2 = e   dom(free e1 | e2) = A   size = one\n  --- R\n  x ∈ A\n",
    );
    let model = definition.model(&[]).unwrap();
    let premises = &rule(&model, "R").premises;
    assert!(matches!(&premises[0].formula, Formula::Equal(Expr::Node(..), Expr::Node(..))));
    assert!(matches!(&premises[1].formula, Formula::Equal(Expr::Call(..), _)));
    assert!(matches!(&premises[2].formula, Formula::Equal(Expr::Meta(_), _)));
}

#[test]
fn contexts_may_be_frames_and_parts_of_terms() {
    let definition = load(
        "syntax\n  x : name\n  n : nat\n  e ::= x | n | e + e @left 1 | call/cc | ⟨ E ⟩\n  s ::= skip | x := e | s ; s @right 1\n\
         \x20 v : e ::= n | ⟨E⟩\n  F : e ::= □ + e | v + □\n  E : e ::= □ | E[F]\n  S : s ::= x := E | S ; s\n  K ::= F...\n\
         function depth(E) : n\n  depth(□) = 0\n  depth(E[F]) = $(depth(E) + 1)\n\
         judgment K ▷ s\n  (□ + e) F... ▷ S[⟨E⟩]\n  --- R\n  F... ▷ S[E[call/cc + e]]\n",
    );
    let (grammar, e) = (&definition.model(&[]).unwrap().grammar, class(&definition, "e").sort);
    assert_eq!(
        ["v", "F", "E", "S"].map(|it| grammar.hole(class(&definition, it))),
        [None, Some(e), Some(e), Some(e)]
    );
}
