//! The simply typed lambda calculus with lists, and the nine bugs that the Redex benchmark plants in it.

use std::{fmt, process::ExitCode, rc::Rc};

use soundstep::{
    Answer, Calculus, Catalogue, Checks, Discard, Draw, Generator, Info, Judgment, Oracle, Rule, Rules, Run,
    Span, Stop, Strategy, Subject, Theory, Unstructured, View, Violation,
};

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    List,
    Arrow(Rc<Type>, Rc<Type>),
}

#[derive(Clone, Copy, Debug)]
enum Constant {
    Number(i64),
    Plus,
    Nil,
    Cons,
    Hd,
    Tl,
}

#[derive(Clone)]
enum Term {
    Var(char),
    Const(Constant),
    Lambda(char, Type, Rc<Term>),
    Apply(Rc<Term>, Rc<Term>),
}

use {Constant::*, Term::*, Type::*};

fn arrow(from: Type, to: Type) -> Type {
    Arrow(from.into(), to.into())
}

fn apply(function: Term, argument: Term) -> Term {
    Apply(function.into(), argument.into())
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Int => write!(f, "int"),
            List => write!(f, "(list int)"),
            Arrow(from, to) => write!(f, "({from} → {to})"),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Var(x) => write!(f, "{x}"),
            Const(Number(n)) => write!(f, "{n}"),
            Const(Plus) => write!(f, "+"),
            Const(named) => write!(f, "{}", format!("{named:?}").to_lowercase()),
            Lambda(x, from, body) => write!(f, "(λ ({x} {from}) {body})"),
            Apply(function, argument) => write!(f, "({function} {argument})"),
        }
    }
}

soundstep::declare! {
    static RULES;

    /// A constant has its own type.
    typing TConst;
    /// A variable has the type that its binder gives it.
    typing TVar {
        /// The variable is bound.
        bound [fixed: "without it there is no type"],
    };
    /// A λ takes its parameter's type to its body's.
    typing TLambda;
    /// An application has its function's result type.
    typing TApply {
        /// The function takes the argument's type.
        takes [fixed: "without a function type there is no result type"],
    };

    /// ((λ (x τ) M) v) becomes M, with v for x.
    reduction Beta;
    /// ((+ m) n) becomes the sum.
    reduction Add;
    /// (hd ((cons v) w)) becomes v.
    reduction Head;
    /// (tl ((cons v) w)) becomes w.
    reduction Tail;
    /// (hd nil) and (tl nil) are errors.
    reduction Empty;

    /// Application compares the argument with the result type.
    slip Bug1 = "bug-1";
    /// A fully applied `cons` is not a value.
    slip Bug2 = "bug-2";
    /// Application reads the function type backwards.
    slip Bug3 = "bug-3";
    /// `cons` returns `int`.
    slip Bug4 = "bug-4";
    /// `tl` returns the head.
    slip Bug5 = "bug-5";
    /// `hd` matches a half-applied `cons` only.
    slip Bug6 = "bug-6";
    /// Arguments are never evaluated.
    slip Bug7 = "bug-7";
    /// Every variable has type `int`.
    slip Bug8 = "bug-8";
    /// A variable gets the nearest binder's type.
    slip Bug9 = "bug-9";
}

/// Γ ⊢ term : τ, with the innermost binder last in Γ.
fn type_of(term: &Term, env: &mut Vec<(char, Type)>, rules: &Rules) -> Judgment<Type> {
    match term {
        Const(constant) => {
            rules.apply(&TConst);
            Ok(match constant {
                Number(_) => Int,
                Plus => arrow(Int, arrow(Int, Int)),
                Nil => List,
                Cons => arrow(Int, arrow(List, if rules.slipped(&Bug4) { Int } else { List })),
                Hd => arrow(List, Int),
                Tl => arrow(List, List),
            })
        }
        Var(x) => {
            rules.apply(&TVar);
            let binder = env.iter().rev().find(|(y, _)| y == x || rules.slipped(&Bug9));
            let (_, found) = rules.require(&TVar::bound, Span::NONE, binder, || format!("{x} is free"))?;
            Ok(if rules.slipped(&Bug8) { Int } else { found.clone() })
        }
        Lambda(x, from, body) => {
            rules.apply(&TLambda);
            env.push((*x, from.clone()));
            let to = type_of(body, env, rules);
            env.pop();
            Ok(arrow(from.clone(), to?))
        }
        Apply(function, argument) => {
            rules.apply(&TApply);
            let (function, argument) = (type_of(function, env, rules)?, type_of(argument, env, rules)?);
            let result = match &function {
                Arrow(_, to) if rules.slipped(&Bug1) => (**to == argument).then_some(to),
                Arrow(from, to) if rules.slipped(&Bug3) => (**to == argument).then_some(from),
                Arrow(from, to) => (**from == argument).then_some(to),
                Int | List => None,
            };
            let detail = || format!("{function} is applied to {argument}");
            Ok(Type::clone(rules.require(&TApply::takes, Span::NONE, result, detail)?))
        }
    }
}

struct Stlc;

impl Calculus for Stlc {
    type Program = Term;
    type Typing = Type;

    fn info(&self) -> Info {
        Info::new("stlc", "stlc", "The simply typed lambda calculus with lists, from the Redex benchmark")
    }

    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(RULES);
    }

    fn print(&self, term: &Term) -> String {
        format!("{term}\n")
    }

    fn check(&self, term: &Term, rules: &Rules) -> Judgment<Type> {
        type_of(term, &mut Vec::new(), rules)
    }
}

/// A constant applied to one term, as in (cons v).
fn partial(term: &Term) -> Option<(Constant, &Term)> {
    let Apply(function, argument) = term else { return None };
    if let Const(constant) = **function { Some((constant, argument)) } else { None }
}

/// The head and the tail of ((cons v) w).
fn pair(term: &Term) -> Option<(&Term, &Term)> {
    let Apply(function, tail) = term else { return None };
    if let (Cons, head) = partial(function)? { Some((head, tail)) } else { None }
}

fn is_value(term: &Term, rules: &Rules) -> bool {
    match (term, partial(term), pair(term)) {
        (Const(_) | Lambda(..), ..) => true,
        (_, Some((Plus | Cons, first)), _) => is_value(first, rules),
        (.., Some((head, tail))) => !rules.slipped(&Bug2) && is_value(head, rules) && is_value(tail, rules),
        _ => false,
    }
}

/// Reduction substitutes only closed values, which no binder can capture.
fn substitute(term: &Term, x: char, value: &Term) -> Term {
    match term {
        Var(y) if *y == x => value.clone(),
        Lambda(y, from, body) if *y != x => Lambda(*y, from.clone(), substitute(body, x, value).into()),
        Apply(function, argument) => apply(substitute(function, x, value), substitute(argument, x, value)),
        _ => term.clone(),
    }
}

/// The rule that applies, if one does, and what the term becomes. An error becomes no term.
fn step(term: &Term, rules: &Rules) -> Option<(&'static Rule, Option<Term>)> {
    let Apply(function, argument) = term else { return None };
    if !is_value(function, rules) {
        let (rule, next) = step(function, rules)?;
        return Some((rule, next.map(|next| Apply(next.into(), argument.clone()))));
    }
    if !is_value(argument, rules) {
        let (rule, next) = step(argument, rules).filter(|_| !rules.slipped(&Bug7))?;
        return Some((rule, next.map(|next| Apply(function.clone(), next.into()))));
    }
    let (rule, next) = match (&**function, &**argument) {
        (Lambda(x, _, body), value) => (&Beta, substitute(body, *x, value)),
        (Const(Hd | Tl), Const(Nil)) => return Some((&Empty, None)),
        (Const(Hd), list) if rules.slipped(&Bug6) => (&Head, partial(list)?.1.clone()),
        (Const(Hd), list) => (&Head, pair(list)?.0.clone()),
        (Const(Tl), list) if rules.slipped(&Bug5) => (&Tail, pair(list)?.0.clone()),
        (Const(Tl), list) => (&Tail, pair(list)?.1.clone()),
        (function, argument) => match (partial(function)?, argument) {
            ((Plus, Const(Number(m))), Const(Number(n))) => (&Add, Const(Number(m.wrapping_add(*n)))),
            _ => return None,
        },
    };
    Some((rule, Some(next)))
}

soundstep::declare! {
    static THEOREMS;

    /// A well-typed term is a value, or takes a step.
    theorem Progress = "progress";
    /// A step keeps the term's type.
    theorem Preservation = "preservation";
}

struct Soundness;

impl Theory<Stlc> for Soundness {
    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(THEOREMS);
    }

    fn run(&self, program: &Term, typing: Option<&Type>, run: &mut Run<'_>) -> Result<(), Stop> {
        let (rules, mut term) = (run.rules(), program.clone());
        run.show(|| View::new("", &term))?;
        while !is_value(&term, rules) {
            rules.tested(&Progress);
            let stuck = || Violation::new(&Progress, format!("{term} is stuck"));
            let (rule, next) = step(&term, rules).ok_or_else(stuck)?;
            run.step(rule)?;
            let next = next.ok_or_else(|| run.error("EmptyList", Vec::new))?;
            run.show(|| View::new(&term, &next))?;
            if let Some(before) = typing.filter(|_| run.checks() != Checks::Off) {
                rules.tested(&Preservation);
                let after =
                    Stlc.check(&next, rules).map_err(|why| Violation::of(&Preservation, &why).by(rule))?;
                if after != *before {
                    let detail = format!("{term} has type {before}, but {next} has type {after}");
                    return Err(Violation::new(&Preservation, detail).by(rule).into());
                }
            }
            term = next;
        }
        run.answer(|| Answer::value(&term));
        Ok(())
    }
}

fn any_type(input: &mut Unstructured<'_>, depth: usize) -> Type {
    match input.below(if depth == 0 { 2 } else { 3 }) {
        0 => Int,
        1 => List,
        _ => arrow(any_type(input, depth - 1), any_type(input, depth - 1)),
    }
}

/// Builds a term from its type, by reading the typing rules backwards.
struct Builder<'a, 'b> {
    input: &'a mut Unstructured<'b>,
    env: Vec<(char, Type)>,
    /// Counts down the parts. For a near miss, the one at zero is built at some other type.
    countdown: isize,
}

impl Builder<'_, '_> {
    fn term(&mut self, wanted: &Type, depth: isize) -> Term {
        self.countdown -= 1;
        let wanted = match wanted {
            _ if self.countdown != 0 => wanted.clone(),
            Int if self.input.chance(70) => List,
            List if self.input.chance(70) => Int,
            _ => any_type(self.input, 1),
        };
        if depth > 0 && self.input.chance(30) {
            let from = any_type(self.input, 1);
            return apply(self.term(&arrow(from.clone(), wanted), depth - 1), self.term(&from, depth - 1));
        }
        // A head is a constant or a visible variable. It serves if some arguments take it to the type.
        let mut heads = vec![
            (Const(Number(self.input.below(4) as i64)), Int),
            (Const(Nil), List),
            (Const(Hd), arrow(List, Int)),
            (Const(Tl), arrow(List, List)),
            (Const(Plus), arrow(Int, arrow(Int, Int))),
            (Const(Cons), arrow(Int, arrow(List, List))),
        ];
        for name in ['x', 'y', 'z'] {
            heads.extend(self.env.iter().rfind(|it| it.0 == name).map(|it| (Var(name), it.1.clone())));
        }
        let serves = |(head, found)| Some((head, parameters(&found, &wanted)?));
        let mut ways: Vec<_> = heads.into_iter().filter_map(serves).collect();
        // `cons` may go one level deeper than the rest, or most lists would be empty.
        ways.retain(|way| way.1.is_empty() || depth > 0 || (depth == 0 && matches!(way.0, Const(Cons))));
        if let Arrow(from, to) = &wanted
            && (ways.is_empty() || self.input.chance(50))
        {
            let x = ['x', 'y', 'z'][self.input.below(3)];
            self.env.push((x, Type::clone(from)));
            let body = self.term(to, depth);
            self.env.pop();
            return Lambda(x, Type::clone(from), body.into());
        }
        // The larger of two draws favours the later heads, which do more.
        let (head, parameters) = &ways[self.input.below(ways.len()).max(self.input.below(ways.len()))];
        parameters.iter().fold(head.clone(), |function, from| apply(function, self.term(from, depth - 1)))
    }
}

/// The types of the arguments that take a term of type `found` to `wanted`.
fn parameters(found: &Type, wanted: &Type) -> Option<Vec<Type>> {
    match found {
        _ if found == wanted => Some(Vec::new()),
        Arrow(from, to) => Some([vec![Type::clone(from)], parameters(to, wanted)?].concat()),
        Int | List => None,
    }
}

/// The term with one part made smaller.
fn smaller(term: &Term) -> Vec<Term> {
    let mut terms = Vec::new();
    if let Lambda(x, from, body) = term {
        terms.extend(smaller(body).into_iter().map(|body| Lambda(*x, from.clone(), body.into())));
    } else if let Apply(function, argument) = term {
        terms.extend([Const(Number(0)), Const(Nil), Term::clone(function), Term::clone(argument)]);
        if let Lambda(x, _, body) = &**function {
            terms.push(substitute(body, *x, argument));
        }
        terms.extend(smaller(function).into_iter().map(|function| Apply(function.into(), argument.clone())));
        terms.extend(smaller(argument).into_iter().map(|argument| Apply(function.clone(), argument.into())));
    }
    terms
}

struct Terms;

impl Generator<Stlc> for Terms {
    fn mix(&self) -> &[(Strategy, u32)] {
        &[(Strategy::Typed, 1), (Strategy::NearMiss, 1)]
    }

    fn generate(
        &self,
        how: Strategy,
        input: &mut Unstructured<'_>,
        _: &Oracle<'_, Term>,
    ) -> Result<Term, Discard> {
        let (wanted, depth) = (any_type(input, 0), input.between(1, 4) as isize);
        let countdown = if how == Strategy::NearMiss { input.between(2, 5) as isize } else { 0 };
        Ok(Builder { input, env: Vec::new(), countdown }.term(&wanted, depth))
    }

    fn shrink<'a>(&'a self, term: &'a Term) -> Box<dyn Iterator<Item = Term> + 'a> {
        Box::new(smaller(term).into_iter())
    }
}

fn main() -> ExitCode {
    soundstep::main([Subject::new(Stlc, Soundness, Terms)])
}

#[test]
fn the_rules_are_sound_and_every_bug_is_found() {
    let search = soundstep::testing::Search::new(&Subject::new(Stlc, Soundness, Terms)).cases(20_000);
    search.run().assert_sound();
    search.assert_mutants_killed();
}
