//! What the papers say of their examples. The programs are ours, with the same shape and other names. Each
//! gives the stated result in Rust, and takes the same steps by the definition.

use serde_json::{Value, json};

use crate::support::Scratch;

fn run(calculus: &str, source: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("example", source);
    let ran = scratch.sh(&format!("run example --calculus {calculus} --compare --format json")).json();
    assert!(ran["left_out"].is_null() && ran["violations"].is_null(), "{ran}");
    ran
}

/// Runs a program in both versions. `R[a, b]` declares a relationship's ends, and `R+(a, b)` and `R-(a, b)` change it.
fn in_both_versions(source: &str) -> [Value; 2] {
    let spell = |forms: [fn(&str, &str, &str) -> String; 3]| {
        let word = |word: &str| {
            let parts: Vec<_> = word.split(['[', ']', '(', ')', ',']).collect();
            let (name, form) = match parts[0].split_at(parts[0].len().saturating_sub(1)) {
                (name, "+") if parts.len() == 4 => (name, forms[1]),
                (name, "-") if parts.len() == 4 => (name, forms[2]),
                _ if word.contains('[') => (parts[0], forms[0]),
                _ => return word.to_owned(),
            };
            form(name, &parts[1].replace('_', " "), &parts[2].replace('_', " ")) + parts[3]
        };
        source.replace(", ", ",").split_whitespace().map(word).collect::<Vec<_>>().join(" ")
    };
    let extended = spell([
        |r, a, b| format!("{r} ({a}, {b})"),
        |r, a, b| format!("{r}.add({a}, {b})"),
        |r, a, b| format!("{r}.rem({a}, {b})"),
    ]);
    let fool = spell([
        |r, a, b| format!("{r} from {a} to {b}"),
        |r, a, b| format!("({a}.{r} += {b})"),
        |r, a, b| format!("{a}.{r} -= {b}"),
    ]);
    [run("relj", &extended), run("relj-fool", &fool)]
}

fn prints(source: &str, lines: Value) {
    for ran in in_both_versions(source) {
        assert_eq!((&ran["outcome"], &ran["output"]), (&json!("value"), &lines), "{ran}");
    }
}

const CLUBS: &str = "class Person { } class Child extends Person { } class Club { String name; }
    relationship Joins[Person, Club] { int fee; }
    relationship Trains extends Joins[Child, Club] { int hours; }
    relationship Leads extends Joins[Person, Club] { }
    kim = new Child(); chess = new Club(); chess.name = \"chess\"; judo = new Club(); judo.name = \"judo\";";
const LIST: &str = "for (Club c : kim.Joins) { print c.name; }";

#[test]
fn figure_2_a_pair_is_in_the_relationship_above_until_it_is_removed() {
    let source =
        format!("{CLUBS} p = Joins+(kim, chess); q = Trains+(kim, judo); {LIST} Joins-(kim, chess); {LIST}");
    prints(&source, json!(["chess", "judo", "judo"]));
}

#[test]
fn section_2_two_instances_share_their_super_instance() {
    prints(
        &format!("{CLUBS} p = Trains+(kim, judo); q = Leads+(kim, judo); p.fee = 5; print q.fee;"),
        json!(["5"]),
    );
}

#[test]
fn section_2_a_removed_instance_keeps_its_fields() {
    let source =
        format!("{CLUBS} p = Joins+(kim, judo); p.fee = 99; {LIST} Joins-(kim, judo); {LIST} print p.fee;");
    prints(&source, json!(["judo", "99"]));
}

#[test]
fn section_6_1_a_third_pair_passes_a_bound_of_two() {
    let source = "class A { } relationship R[many_A, 2_A] { } a = new A(); b = new A(); c = new A();
        p = R+(a, a); p = R+(a, b); print 2; p = R+(a, c); print 3;";
    for ran in in_both_versions(source) {
        assert_eq!((&ran["error"], &ran["output"]), (&json!("MultiplicityError"), &json!(["2"])), "{ran}");
    }
}

#[test]
fn section_6_2_an_addition_removes_a_rival_from_the_parent_and_a_sibling() {
    let source = "class A { } relationship Owns[one_A, many_A] { }
        relationship Bought extends Owns[one_A, many_A] { } relationship Won extends Owns[one_A, many_A] { }
        a = new A(); b = new A(); it = new A(); p = Bought+(a, it); print a.Owns == empty;
        q = Won+(b, it); print a.Owns == empty; print a.Bought == empty; print b.Owns == empty;";
    prints(source, json!(["false", "true", "true", "false"]));
}

#[test]
fn the_examples_of_imp_sigma_have_their_stated_results() {
    let cell = "[read = 0, write = sigma(s) fun(n) s.read := n]";
    let guarded = "sigma(s) fun(n) if n < 0 then s.read := 0 else s.read := n";
    let point = "[u = 0, w = 0, shift = sigma(s) fun(d) s.u := s.u + d]";
    let cases = [
        ("2.3", "(fun(n) n := n + 1; n)(3)".to_owned(), "4"),
        ("2.4", format!("let c = {cell} in c.write(1); c.read"), "1"),
        ("2.4", format!("let c = {cell} in (clone(c).write <= {guarded}).write(0 - 5); c.read"), "0"),
        ("2.5", "[l = sigma(x) []].l".to_owned(), "[]"),
        ("2.5", "[l = sigma(x) x.l <= sigma(y) x].l".to_owned(), "[l = ι0]"),
        ("3.2", format!("let p = {point} in (fun(q) q.shift(1))(p); sqrt(p.u * p.u + p.w * p.w)"), "1.0"),
    ];
    for (section, source, result) in cases {
        let ran = run("imp-sigma", &source);
        assert_eq!(ran["value"], result, "section {section}: {ran}");
    }
}
