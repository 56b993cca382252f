//! Builds a term from its type, by reading the typing rules backwards.
//!
//! For a near miss it lies: at one place, it takes a type for a slightly different one.

use arbitrary::Unstructured;
use smallvec::SmallVec;
use soundstep_calculi::imp_sigma::syntax::{Constant, Form, Label, Member, Name, Operator, Statement, Term};
use soundstep_harness::Draw;

use super::aims::Aim;
use super::{COMMON, any_name, label};

/// Where a near miss takes one type for another.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lie {
    /// At any one place where a type is asked for.
    Anywhere,
    /// In an ascription, whose result the rest of the program uses.
    Cast,
}

/// What binds a variable.
#[derive(Clone, Copy, PartialEq)]
enum Binder {
    Let,
    Parameter,
    /// The self of the method with this label.
    This(Label),
}

struct Variable {
    name: Name,
    aim: Aim,
    binder: Binder,
}

/// How a path goes on from its variable.
#[derive(Clone, Copy)]
enum Step {
    Select(Label),
    Call,
}

/// A variable's place in the scope, and the steps from it.
type Path = (usize, [Option<Step>; 2]);

#[derive(Clone, Copy)]
enum Production {
    Path,
    Introduce,
    Select,
    Call,
    Update,
    Clone,
    Block,
    If,
    Ascribe,
    Operator,
    Assign,
}

pub(super) struct Builder<'a, 'b> {
    input: &'a mut Unstructured<'b>,
    scope: Vec<Variable>,
    /// How many more types are taken as they are before the lie, if one is still to come.
    truths: Option<usize>,
    /// Whether the program is to have a [`Lie::Cast`].
    cast: bool,
    /// Whether a method may invoke any method of its self, and so run for ever.
    recursive: bool,
    /// The label whose new method is being built. Any variable might lead back to it.
    updating: Option<Label>,
}

impl<'a, 'b> Builder<'a, 'b> {
    pub fn new(input: &'a mut Unstructured<'b>, lie: Option<Lie>) -> Self {
        let (truths, recursive) = ((lie == Some(Lie::Anywhere)).then(|| input.below(40)), input.chance(5));
        let cast = lie == Some(Lie::Cast);
        Self { input, scope: Vec::with_capacity(16), truths, cast, recursive, updating: None }
    }

    /// Makes some objects, works on them, and then reads them.
    pub fn program(mut self) -> Term {
        // Some mistakes show only in a wide object, a tall stack or a much-used type.
        let (wide, long) = (self.input.chance(3), self.input.chance(2));
        let depth = self.input.between(1, if long { 2 } else { 3 });
        let mut statements = Vec::new();
        if wide {
            let aim = Aim::wide(self.input);
            statements.push(self.binding(aim, 0));
        }
        for _ in 0..self.input.between(1, 2) {
            let aim = Aim::any_object(self.input, 2);
            statements.push(self.binding(aim, depth - 1));
        }
        if self.cast {
            self.cast(&mut statements);
        }
        for _ in 0..if long { self.input.between(10, 50) } else { self.input.between(0, 4) } {
            statements.push(self.statement(depth));
        }
        for _ in 0..self.input.between(0, 2) {
            statements.extend(self.probe().map(|term| Statement { name: None, term }));
        }
        let last = self.probe().unwrap_or_else(|| self.term(&Aim::Int, depth));
        Form::Block(statements, Box::new(last)).into()
    }

    /// Binds a variable at a type near its own, and then uses it at that type.
    fn cast(&mut self, statements: &mut Vec<Statement>) -> Option<()> {
        let (term, found) = self.path(|_| true, 0)?;
        let claimed = found.perturbed(self.input);
        let term = Form::Ascribe(Box::new(term), Box::new(claimed.written())).into();
        statements.push(Statement { name: Some(self.bind(&claimed, Binder::Let)), term });
        // With the others out of sight, every path starts at the new variable.
        let new = self.scope.split_off(self.scope.len() - 1);
        let outer = std::mem::replace(&mut self.scope, new);
        statements.extend(self.effect(0).map(|form| Statement { name: None, term: form.into() }));
        self.scope.splice(..0, outer);
        Some(())
    }

    /// The type as it is, unless this is the place of the lie.
    fn told(&mut self, aim: &Aim) -> Aim {
        let lie = self.truths == Some(0);
        self.truths = self.truths.and_then(|truths| truths.checked_sub(1));
        if lie { aim.perturbed(self.input) } else { aim.clone() }
    }

    /// A term that has type `aim`.
    fn term(&mut self, aim: &Aim, depth: usize) -> Term {
        let aim = &self.told(aim);
        let (deep, object) = (u32::from(depth > 0), u32::from(aim.is_object()));
        let production = self.input.weighted(&[
            (Production::Introduce, 5),
            (Production::Path, 12),
            (Production::Select, 2 * deep),
            (Production::Call, 2 * deep),
            (Production::Update, 4 * deep * object),
            (Production::Clone, 3 * deep * object),
            (Production::Block, 2 * deep),
            (Production::If, 2 * deep),
            (Production::Ascribe, 2 * deep),
            (Production::Operator, 6 * deep * (1 - object)),
            (Production::Assign, deep * object),
        ]);
        let depth = depth.saturating_sub(1);
        let form = production.and_then(|production| self.produce(production, aim, depth));
        form.unwrap_or_else(|| self.introduce(aim, depth)).into()
    }

    fn boxed(&mut self, aim: &Aim, depth: usize) -> Box<Term> {
        Box::new(self.term(aim, depth))
    }

    fn produce(&mut self, production: Production, aim: &Aim, depth: usize) -> Option<Form> {
        Some(match production {
            Production::Introduce => self.introduce(aim, depth),
            Production::Path => self.path(|found| found.is_below(aim), depth)?.0.form,
            Production::Select => {
                let label = label(self.input.below(COMMON));
                Form::Select(self.boxed(&Aim::with_only(label, aim.clone()), depth), label)
            }
            Production::Call => {
                let from = self.any_aim();
                Form::Call(
                    self.boxed(&Aim::procedure(from.clone(), aim.clone()), depth),
                    self.boxed(&from, depth),
                )
            }
            Production::Update => {
                let known = self.path(|found| found.is_below(aim) && !found.components().is_empty(), depth);
                let (object, whole) = known.unwrap_or_else(|| {
                    let whole = aim.widened(self.input, 1, 1);
                    (self.term(&whole, depth), whole)
                });
                self.update(object, &whole, depth)?
            }
            Production::Clone => Form::Clone(self.boxed(aim, depth)),
            Production::Block => {
                let outer = self.scope.len();
                let statements = (0..self.input.between(1, 2)).map(|_| self.statement(depth)).collect();
                let block = Form::Block(statements, self.boxed(aim, depth));
                self.scope.truncate(outer);
                block
            }
            Production::If => Form::If(Box::new([&Aim::Bool, aim, aim].map(|aim| self.term(aim, depth)))),
            Production::Ascribe => Form::Ascribe(self.boxed(aim, depth), Box::new(aim.written())),
            Production::Operator => self.operator(aim, depth)?,
            // The result is the call's own object, which has at least `arg`.
            Production::Assign => {
                self.assign(|held| Aim::with_only(Label::ARG, held.clone()).is_below(aim), depth)?
            }
        })
    }

    /// A number, a truth value, a procedure or an object.
    fn introduce(&mut self, aim: &Aim, depth: usize) -> Form {
        // The syntax has no negative constants.
        if matches!(aim, Aim::Int | Aim::Real) && self.input.chance(8) {
            let zero = if *aim == Aim::Int { Constant::Int(0) } else { Constant::Real(0.0) };
            let [zero, size] = [Form::Constant(zero), self.introduce(aim, 0)].map(|it| Box::new(it.into()));
            return Form::Binary(Operator::Subtract, zero, size);
        }
        Form::Constant(match aim {
            Aim::Int => Constant::Int([0, 1, 2, 3, 7, i64::MAX][self.input.below(6)]),
            Aim::Real => Constant::Real([0.0, 1.0, 0.5, 2.25][self.input.below(4)]),
            Aim::Bool => Constant::Bool(self.input.chance(50)),
            Aim::Object(components) => match aim.signature() {
                Some((from, to)) if components.len() == 2 && !self.input.chance(15) => {
                    let (x, body) = self.under(from, Binder::Parameter, to, depth);
                    return Form::Fun(x, Box::new(body));
                }
                _ => {
                    // Further labels have base types, so that building a literal comes to an end.
                    let extra = self.input.below(5).saturating_sub(2);
                    let whole = if components.is_empty() && depth == 0 && self.input.chance(60) {
                        aim.clone()
                    } else {
                        aim.widened(self.input, extra, 0)
                    };
                    let mut members: Vec<_> =
                        whole.components().iter().map(|it| self.member(&whole, it, depth)).collect();
                    let turn = self.input.below(members.len());
                    members.rotate_left(turn);
                    return Form::Object(members);
                }
            },
        })
    }

    /// A field or a method for one component of `whole`.
    fn member(&mut self, whole: &Aim, (label, component): &(Label, Aim), depth: usize) -> Member {
        if self.input.chance(55) {
            let (x, body) = self.under(whole, Binder::This(*label), component, depth);
            Member { label: *label, this: Some(x), body }
        } else {
            Member { label: *label, this: None, body: self.term(component, depth) }
        }
    }

    /// A new variable of type `bound`, and a term in its scope.
    fn under(&mut self, bound: &Aim, binder: Binder, aim: &Aim, depth: usize) -> (Name, Term) {
        let name = self.bind(bound, binder);
        let body = self.term(aim, depth);
        self.scope.pop();
        (name, body)
    }

    fn bind(&mut self, aim: &Aim, binder: Binder) -> Name {
        let (name, aim) = (any_name(self.input), self.told(aim));
        self.scope.push(Variable { name, aim, binder });
        name
    }

    fn update(&mut self, object: Term, whole: &Aim, depth: usize) -> Option<Form> {
        let component = self.input.pick(whole.components())?;
        let outer = self.updating.replace(component.0);
        let member = self.member(whole, component, depth);
        self.updating = outer;
        Some(Form::Update(Box::new(object), Box::new(member)))
    }

    fn assign(&mut self, fits: impl Fn(&Aim) -> bool, depth: usize) -> Option<Form> {
        let (_, parameter) =
            self.visible().find(|(_, it)| it.binder == Binder::Parameter && fits(&it.aim))?;
        let (name, held) = (parameter.name, parameter.aim.clone());
        Some(Form::Assign(name, self.boxed(&held, depth)))
    }

    fn operator(&mut self, aim: &Aim, depth: usize) -> Option<Form> {
        let any_number = if self.input.chance(30) { Aim::Real } else { Aim::Int };
        let (operator, operands) = match aim {
            Aim::Real if self.input.chance(40) => return Some(Form::Sqrt(self.boxed(&any_number, depth))),
            Aim::Bool => (Operator::Less, self.told(&any_number)),
            _ => (*self.input.pick(&[Operator::Add, Operator::Subtract, Operator::Multiply])?, aim.clone()),
        };
        Some(Form::Binary(operator, self.boxed(&operands, depth), self.boxed(&operands, depth)))
    }

    fn binding(&mut self, aim: Aim, depth: usize) -> Statement {
        let term = self.term(&aim, depth);
        Statement { name: Some(self.bind(&aim, Binder::Let)), term }
    }

    /// A `let`, whose variable it leaves in scope, or a term that is run for its effect.
    fn statement(&mut self, depth: usize) -> Statement {
        match self.input.chance(60).then(|| self.effect(depth.saturating_sub(1))).flatten() {
            Some(form) => Statement { name: None, term: form.into() },
            None => {
                let aim = self.any_aim();
                self.binding(aim, depth)
            }
        }
    }

    /// Updates, reads, assigns or clones something in scope.
    fn effect(&mut self, depth: usize) -> Option<Form> {
        match self.input.below(13) {
            0..=7 => {
                let (object, whole) = self.path(|found| !found.components().is_empty(), 0)?;
                let whole = self.told(&whole);
                self.update(object, &whole, depth)
            }
            8..=9 => self.probe().map(|term| term.form),
            10..=11 => self.assign(|_| true, depth),
            _ => Some(Form::Clone(Box::new(self.path(Aim::is_object, 0)?.0))),
        }
    }

    /// Reads something in scope down to a number or a truth value, and uses it as one. Only what a
    /// term uses constrains inference.
    fn probe(&mut self) -> Option<Term> {
        let (read, found) = self.path(|found| !found.is_object(), 0)?;
        let (read, other) = (Box::new(read), self.introduce(&found, 0).into());
        Some(Term::from(match found {
            Aim::Bool => Form::If(Box::new([*read, Term::clone(&other), other])),
            _ => Form::Binary(Operator::Add, read, Box::new(other)),
        }))
    }

    /// Any type, but often one near a type in scope, so that objects come to have several aliases.
    fn any_aim(&mut self) -> Aim {
        let near = self.input.chance(60).then(|| self.input.pick(&self.scope)).flatten();
        match near {
            Some(variable) if self.input.chance(25) => self
                .input
                .pick(variable.aim.components())
                .map_or(&variable.aim, |(_, component)| component)
                .clone(),
            Some(variable) => variable.aim.narrowed(self.input),
            None => Aim::any(self.input, 2),
        }
    }

    /// The variables that no inner one hides, innermost first.
    fn visible(&self) -> impl Iterator<Item = (usize, &Variable)> {
        let mut seen = 0u64;
        self.scope.iter().enumerate().rev().filter(move |(_, variable)| {
            let (before, bit) = (seen, 1 << variable.name.0.0);
            seen |= bit;
            before & bit == 0
        })
    }

    /// A variable and up to two selections or calls, whose type `fits`.
    fn path(&mut self, fits: impl Fn(&Aim) -> bool, depth: usize) -> Option<(Term, Aim)> {
        let mut paths = SmallVec::<[Path; 32]>::new();
        // Each call needs an argument, which may be a call: only input that runs out ends that.
        let calls = depth > 0 || self.input.chance(30);
        for (place, variable) in self.visible() {
            if fits(&variable.aim) {
                paths.push((place, [None, None]));
            }
            for (first, found) in self.steps(&variable.aim, variable.binder, calls) {
                if fits(found) {
                    paths.push((place, [Some(first), None]));
                }
                let further = self.steps(found, Binder::Let, calls).filter(|(_, found)| fits(found));
                paths.extend(further.map(|(second, _)| (place, [Some(first), Some(second)])));
            }
        }
        let &(place, steps) = self.input.pick(&paths)?;
        let (mut term, mut found) =
            (Term::from(Form::Variable(self.scope[place].name)), self.scope[place].aim.clone());
        for step in steps.into_iter().flatten() {
            let (form, label) = match step {
                Step::Select(label) => (Form::Select(Box::new(term), label), label),
                Step::Call => {
                    (Form::Call(Box::new(term), self.boxed(found.component(Label::ARG)?, depth)), Label::VAL)
                }
            };
            (term, found) = (form.into(), found.component(label)?.clone());
        }
        Some((term, found))
    }

    /// The ways on from a type. To keep most runs finite, a method invokes only the earlier labels of
    /// its self, a new method avoids its own label, and a procedure's `arg`, which diverges, is not read.
    fn steps<'t>(&self, from: &'t Aim, binder: Binder, calls: bool) -> impl Iterator<Item = (Step, &'t Aim)> {
        let finite = move |label| {
            let earlier = !matches!(binder, Binder::This(own) if label >= own);
            self.recursive || (earlier && Some(label) != self.updating)
        };
        let signature = from.signature();
        let selections = from.components().iter().filter(move |&&(label, _)| {
            finite(label) && (self.recursive || signature.is_none() || label > Label::VAL)
        });
        let call = signature.filter(|_| calls && finite(Label::VAL)).map(|(_, to)| (Step::Call, to));
        selections.map(|(label, found)| (Step::Select(*label), found)).chain(call)
    }
}
