//! What a newcomer is told of a mistake.

use crate::support::{Scratch, expect_messages};

const CLASSES: &str = "class Course { String title; }
    class Student { String name; String greet(String who) { return who; } int age() { return 1; } }
    relationship Attends (Student, Course) { int mark; }";

#[test]
fn a_mistake_in_a_statement_is_named() {
    let cases = [
        ("print s.nmae;", "Student has no field or relationship `nmae`; did you mean `name`?"),
        ("x = s.Atends;", "did you mean `Attends`?"),
        ("s.nme = \"a\";", "Student has no field `nme`; did you mean `name`?"),
        ("s.Attends = empty;", "it is changed by `Attends.add(a, b)`"),
        ("s.gret(\"a\");", "Student has no method `gret`; did you mean `greet`?"),
        ("s.name();", "it is a field"),
        ("print s.age;", "it is a method, so write `age()`"),
        ("s.Attends.size();", "a set has no members"),
        ("s.greet();", "the argument is missing: `greet` takes String"),
        ("s.age(1);", "`age` takes no argument"),
        ("greet(\"a\");", "a call needs a receiver"),
        ("Attends.remove(s, c);", "did you mean `rem`?"),
        ("Attends.add(s);", "`Attends` is a relationship, and not a variable"),
        ("Atends.add(s, c);", "`Atends` is not declared; did you mean `Attends`?"),
        ("x = s:Course;", "`Course` is a class, and not a relationship"),
        ("x = new Studnet();", "did you mean `Student`?"),
        ("x = new Attends();", "`Attends` is a relationship, and not a class"),
        ("x = new Student(\"a\");", "RelJ has no constructors"),
        ("for (Cours x : s.Attends) { }", "did you mean `Course`?"),
        ("for (int i = 0; i; i) { }", "only loop is over a set"),
        ("while (true) { }", "unexpected `while`: RelJ has no such loop"),
        ("print s != s;", "RelJ has no `!=`"),
        ("print 1 < 2;", "compares only with `==`"),
        ("print true && true;", "no logical operators"),
        ("print 2 * 3;", "only arithmetic"),
        ("print -1;", "no unary minus"),
        ("print 1.5;", "only numbers are `int`s"),
        ("i = 0; i++;", "no `++`"),
        ("if (true) print 1;", "every branch and loop body in RelJ is a block"),
        ("x = (Student) c;", "no casts"),
        ("bool b = true;", "did you mean `boolean`?"),
        ("System.out.println(1);", "RelJ prints with `print e;`"),
        ("count = 1; print cuont;", "did you mean `count`?"),
        ("pritn 1;", "is `pritn` meant to be `print`?"),
        ("return 1;", "`return` may only end a method"),
        ("...", "mark what they leave out"),
    ];
    let script = |text| format!("{CLASSES} s = new Student(); c = new Course(); {text}");
    expect_messages("check", "a.relj", cases.map(|(text, expected)| (script(text), expected)));
}

#[test]
fn a_mistake_in_a_declaration_is_named() {
    let cases = [
        ("relationship R (Studnt, Course);", "`Studnt` is not declared; did you mean `Student`?"),
        ("relationship R (Student, 1..7 Course);", "the paper only sketches ranges such as 1..7"),
        ("relationship R (0..2, 5..* Student, Course);", "only sketches lists of ranges"),
        ("class A extends Person { }", "`Person` is not declared"),
        ("class A { void m() { } }", "RelJ has no `void`"),
        ("class A { A() { } }", "no constructors"),
        ("class A { int n = 0; }", "no initialiser"),
        ("class A { int n; int m() { return n; } }", "as in `this.n`"),
        ("public class A { }", "no modifiers"),
        ("class A { private int n; }", "no modifiers"),
        ("class A { int[] n; }", "no arrays"),
    ];
    expect_messages("check", "a.relj", cases.map(|(text, expected)| (format!("{CLASSES} {text}"), expected)));
}

#[test]
fn declarations_alone_are_checked_and_a_script_prints_only_what_it_says() {
    let scratch = Scratch::new();
    scratch.write("library.relj", CLASSES);
    scratch.sh("check library.relj").exits(0);
    scratch.sh("run library.relj").exits(4).says("there is nothing to run");
    scratch.write("script.relj", "print 1;");
    assert_eq!(scratch.sh("run script.relj").exits(0).stdout, "1\n");
    scratch.write("main.relj", "class A { int main() { return 2; } }");
    assert_eq!(scratch.sh("run main.relj").exits(0).stdout, "2\n");
}
