//! Problems as SMT-LIB.

use std::fmt::{self, Display, Formatter, Write};

use num_traits::Signed;
use soundstep_harness::Limit;

use crate::babelsberg::solver::{Problem, Shape, Slot, Term, TermId, Undecided, Writes};
use crate::babelsberg::syntax::{Label, Priority};
use crate::babelsberg::{Location, Operator, Value};

/// One sort for all values, with `none` for an expression that has no value, and the operators on it.
pub const PRELUDE: &str = "\
(declare-datatypes ((V 0)) (((num (n Real)) (text (s String)) (bool (b Bool)) (null) (ref (r Int)) (none))))
(define-fun nums ((x V) (y V)) Bool (and ((_ is num) x) ((_ is num) y)))
(define-fun texts ((x V) (y V)) Bool (and ((_ is text) x) ((_ is text) y)))
(define-fun prim ((x V)) Bool (not (or ((_ is ref) x) ((_ is none) x))))
(define-fun same ((x V) (y V)) V (ite (or ((_ is none) x) ((_ is none) y)) none (bool (= x y))))
(define-fun connect ((decides Bool) (x V) (y V)) V
  (ite (= x (bool decides)) x (ite (and ((_ is bool) x) ((_ is bool) y)) y none)))
(define-fun v-or ((x V) (y V)) V (connect true x y))
(define-fun v-and ((x V) (y V)) V (connect false x y))
(define-fun v= ((x V) (y V)) V (ite (and (prim x) (prim y)) (bool (= x y)) none))
(define-fun v!= ((x V) (y V)) V (ite (and (prim x) (prim y)) (bool (not (= x y))) none))
(define-fun v< ((x V) (y V)) V (ite (nums x y) (bool (< (n x) (n y))) none))
(define-fun v<= ((x V) (y V)) V (ite (nums x y) (bool (<= (n x) (n y))) none))
(define-fun v> ((x V) (y V)) V (v< y x))
(define-fun v>= ((x V) (y V)) V (v<= y x))
(define-fun v+ ((x V) (y V)) V
  (ite (nums x y) (num (+ (n x) (n y))) (ite (texts x y) (text (str.++ (s x) (s y))) none)))
(define-fun v- ((x V) (y V)) V (ite (nums x y) (num (- (n x) (n y))) none))
(define-fun v* ((x V) (y V)) V (ite (nums x y) (num (* (n x) (n y))) none))
(define-fun v/ ((x V) (y V)) V (ite (and (nums x y) (not (= (n y) 0.0))) (num (/ (n x) (n y))) none))
";

/// The last character that SMT-LIB's theory of strings has.
const LAST_CHARACTER: char = '\u{2FFFF}';

/// Fails if the problem has a string that SMT-LIB cannot spell. Z3 would read its escape as plain text.
pub fn writable(problem: &Problem) -> Result<(), Undecided> {
    let mut values = problem.cells.iter().filter_map(|cell| cell.current.as_ref()).chain(problem.constants());
    match values.any(|value| matches!(value, Value::Text(text) if text.chars().any(|it| it > LAST_CHARACTER)))
    {
        true => Err(Undecided::Character),
        false => Ok(()),
    }
}

/// Declares the unknowns and the heap, and asserts what is required. The rest is returned by
/// priority, in the order of a [`Cost`](crate::babelsberg::solver::Cost).
pub fn problem(problem: &Problem) -> (String, [Level; 3]) {
    let mut text = String::from("(define-fun value ((x V)) Bool (or (prim x)");
    problem.objects().for_each(|object| _ = write!(text, " (= x (ref {}))", object.0));
    text += "))\n";
    let mut labels = Vec::new();
    for slot in problem.slots() {
        _ = writeln!(text, "(declare-const {slot} V)\n(assert (value {slot}))");
        if let Location::Field(_, label) = problem.cell(slot).location {
            labels.push(label);
        }
    }
    labels.sort_unstable();
    labels.dedup();
    for label in labels {
        _ = write!(text, "(define-fun {} ((x V)) V", Accessor(label));
        let fields = problem.labelled(label);
        let count =
            fields.map(|(object, slot)| write!(text, " (ite (= x (ref {})) {slot}", object.0)).count();
        _ = writeln!(text, " none{})", ")".repeat(count));
    }
    let stays = problem.slots().filter_map(|slot| {
        let cell = problem.cell(slot);
        Some((cell.stay?, format!("(= {slot} {})", Constant(cell.current.as_ref()?))))
    });
    let demands = problem.demands.iter().map(|it| (it.priority, Holds(problem, it.term).to_string()));
    let mut levels = [const { String::new() }; 3];
    for (priority, formula) in stays.chain(demands) {
        _ = match priority {
            Priority::Required => writeln!(text, "(assert {formula})"),
            Priority::Strong => write!(levels[0], " (not {formula})"),
            Priority::Medium => write!(levels[1], " (not {formula})"),
            Priority::Weak => write!(levels[2], " (not {formula})"),
        };
    }
    (text, levels.map(Level))
}

/// The negations of the soft conjuncts of one priority.
pub struct Level(String);

impl Level {
    /// Asserts that at most so many of them are unsatisfied.
    pub fn at_most(&self, count: u32) -> String {
        format!("(assert ((_ at-most {count}) false{}))\n", self.0)
    }
}

/// Asserts that the model differs from `last` in a shape, or in a stay or conjunct that it satisfies.
pub fn another(problem: &Problem, last: &Writes) -> Result<String, Limit> {
    let model = problem.model(last);
    let mut text = String::from("(assert (not (and true");
    for (slot, value) in problem.slots().filter_map(|slot| Some((slot, model[slot.0]?))) {
        let cell = problem.cell(slot);
        let stayed = cell.stay.is_some() && cell.current.as_ref() == Some(value);
        _ = match Shape::of(value) {
            Shape::Number if !stayed => write!(text, " ((_ is num) {slot})"),
            Shape::Text if !stayed => write!(text, " ((_ is text) {slot})"),
            _ => write!(text, " (= {slot} {})", Constant(value)),
        };
    }
    for demand in problem.demands.iter().filter(|demand| demand.priority != Priority::Required) {
        if problem.satisfies(&model, demand.term)? {
            _ = write!(text, " {}", Holds(problem, demand.term));
        }
    }
    Ok(text + ")))\n")
}

/// Asks for the value of every unknown.
pub fn values(problem: &Problem) -> String {
    format!("(get-value ({}))\n", problem.slots().map(|slot| format!("{slot} ")).collect::<String>())
}

impl Display for Slot {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "x{}", self.0)
    }
}

/// The function from a reference to its field of this label.
struct Accessor(Label);

impl Display for Accessor {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "field{}", self.0.0.index())
    }
}

/// The formula that a term evaluates to `true`.
struct Holds<'a>(&'a Problem, TermId);

impl Display for Holds<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "(= {} (bool true))", Encoded(self.0, self.1))
    }
}

struct Encoded<'a>(&'a Problem, TermId);

impl Display for Encoded<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let of = |term| Encoded(self.0, term);
        match *self.0.term(self.1) {
            Term::Constant(ref value) => Constant(value).fmt(f),
            Term::Slot(slot) => slot.fmt(f),
            Term::Field(prefix, label) if self.0.labelled(label).next().is_some() => {
                write!(f, "({} {})", Accessor(label), of(prefix))
            }
            Term::Nothing | Term::Field(..) => f.write_str("none"),
            Term::Same(left, right) => write!(f, "(same {} {})", of(left), of(right)),
            Term::Binary(operator, left, right) => {
                let dash = if matches!(operator, Operator::And | Operator::Or) { "-" } else { "" };
                write!(f, "(v{dash}{} {} {})", operator.notation().0, of(left), of(right))
            }
        }
    }
}

struct Constant<'a>(&'a Value);

impl Display for Constant<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Value::Number(number) => {
                let number = number.to_big();
                let size = format!("(/ {}.0 {}.0)", number.numer().abs(), number.denom());
                if number.is_negative() { write!(f, "(num (- {size}))") } else { write!(f, "(num {size})") }
            }
            Value::Text(text) => {
                f.write_str("(text \"")?;
                for char in text.chars().map(disguise) {
                    match char {
                        'a'..='z' | 'A'..='Z' | '0'..='9' | ' ' => f.write_char(char)?,
                        _ => write!(f, "\\u{{{:x}}}", u32::from(char))?,
                    }
                }
                f.write_str("\")")
            }
            Value::Boolean(boolean) => write!(f, "(bool {boolean})"),
            Value::Nil => f.write_str("null"),
            Value::Reference(object) => write!(f, "(ref {})", object.0),
        }
    }
}

/// Swaps the backslash with a private character, since z3 prints one as if it began an escape.
/// Equality and concatenation cannot tell.
pub fn disguise(char: char) -> char {
    match char {
        '\\' => '\u{e05c}',
        '\u{e05c}' => '\\',
        other => other,
    }
}
