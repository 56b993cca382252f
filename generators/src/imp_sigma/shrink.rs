//! Smaller terms, and plainer names.

use std::sync::Arc;

use soundstep_calculi::imp_sigma::syntax::{
    Constant, Form, Label, Member, Name, Program, Statement, Term, WrittenType,
};
use soundstep_harness::text::{Names, Symbol};

use super::edit::{nth, size};
use super::{LABELS, VARIABLES};

/// `whole` with one part made simpler, outermost parts first.
pub(super) fn candidates(whole: &Term) -> impl Iterator<Item = Term> {
    let mut scratch = whole.clone();
    (0..size(&mut scratch)).flat_map(move |place| {
        let part = nth(&mut scratch, &mut { place }).cloned();
        part.into_iter().flat_map(simpler).filter_map(move |form| {
            let mut smaller = whole.clone();
            nth(&mut smaller, &mut { place })?.form = form;
            Some(smaller)
        })
    })
}

/// `items` without one run of them: halves first, and single items last.
fn without_runs<T: Clone>(items: Vec<T>) -> impl Iterator<Item = Vec<T>> {
    let count = items.len();
    let lengths = std::iter::successors(Some(count.div_ceil(2)), |length| Some(length / 2));
    let runs = lengths.take_while(|&length| length > 0).flat_map(move |length| {
        (0..count).step_by(length).map(move |start| start..count.min(start + length))
    });
    runs.map(move |run| [&items[..run.start], &items[run.end..]].concat())
}

fn block(statements: Vec<Statement>, last: &Term) -> Form {
    if statements.is_empty() { last.form.clone() } else { Form::Block(statements, Box::new(last.clone())) }
}

/// Forms that could stand in for `term`. Each has fewer terms, or else is plainer.
fn simpler(mut term: Term) -> impl Iterator<Item = Form> {
    let leaves =
        [Form::Constant(Constant::Int(0)), Form::Object(Vec::new()), Form::Constant(Constant::Bool(true))];
    let leaves = match &term.form {
        Form::Constant(Constant::Int(0)) => &[][..],
        Form::Constant(_) => &leaves[..1],
        Form::Object(members) if members.is_empty() => &leaves[..1],
        _ => &leaves,
    }
    .to_vec();
    let children: Vec<_> = term.children_mut().into_iter().map(|child| child.form.clone()).collect();
    let as_field = |member: &Member| member.this.map(|_| Member { this: None, ..member.clone() });
    let own: Box<dyn Iterator<Item = Form>> = match term.form {
        Form::Block(statements, last) => Box::new(simpler_blocks(statements, *last)),
        Form::Object(members) => Box::new(without_runs(members.clone()).map(Form::Object).chain(
            (0..members.len()).filter_map(move |place| {
                let (field, mut members) = (as_field(&members[place])?, members.clone());
                members[place] = field;
                Some(Form::Object(members))
            }),
        )),
        Form::Update(a, member) => {
            Box::new(as_field(&member).map(|field| Form::Update(a, Box::new(field))).into_iter())
        }
        Form::Ascribe(a, written) => Box::new(
            simpler_types(&written).into_iter().map(move |it| Form::Ascribe(a.clone(), Box::new(it))),
        ),
        Form::Call(procedure, argument) => Box::new(
            match procedure.form {
                Form::Fun(x, body) => {
                    Some(Form::Block(vec![Statement { name: Some(x), term: *argument }], body))
                }
                _ => None,
            }
            .into_iter(),
        ),
        Form::Select(object, label) => Box::new(
            match object.form {
                Form::Object(members) => {
                    members.into_iter().find(|it| it.label == label).map(|it| it.body.form)
                }
                _ => None,
            }
            .into_iter(),
        ),
        Form::Constant(Constant::Real(real)) if real != 0.0 => {
            Box::new([Form::Constant(Constant::Real(0.0))].into_iter())
        }
        Form::Sqrt(_) => Box::new([Form::Constant(Constant::Real(0.0))].into_iter()),
        _ => Box::new(std::iter::empty()),
    };
    own.chain(children).chain(leaves)
}

/// Drops statements, ends the block early, or writes a `let`'s term where its variable is used once.
fn simpler_blocks(statements: Vec<Statement>, last: Term) -> impl Iterator<Item = Form> {
    let (kept, end) = (statements.clone(), last.clone());
    let early = statements.split_last().map(|(last, before)| block(before.to_vec(), &last.term));
    let inlined = (0..statements.len()).filter_map(move |place| {
        let (name, term) = (kept[place].name?, &kept[place].term);
        let mut rest = Term::from(Form::Block(kept[place + 1..].to_vec(), Box::new(end.clone())));
        let uses = replace(&mut rest, name, term);
        let Form::Block(after, last) = rest.form else { return None };
        (uses <= 1).then(|| match uses {
            0 => block(
                [&kept[..place], &[Statement { name: None, term: term.clone() }], &after].concat(),
                &last,
            ),
            _ => block([&kept[..place], &after].concat(), &last),
        })
    });
    without_runs(statements).map(move |fewer| block(fewer, &last)).chain(early).chain(inlined)
}

/// Puts `with` for every variable spelled `name`, and counts them. A capture only spoils a candidate.
fn replace(term: &mut Term, name: Name, with: &Term) -> usize {
    if matches!(term.form, Form::Variable(x) if x == name) {
        *term = with.clone();
        return 1;
    }
    term.children_mut().into_iter().map(|child| replace(child, name, with)).sum()
}

fn simpler_types(written: &WrittenType) -> Vec<WrittenType> {
    let WrittenType::Object(components) = written else {
        return (*written != WrittenType::Int).then_some(WrittenType::Int).into_iter().collect();
    };
    let mut simpler: Vec<_> = without_runs(components.clone()).map(WrittenType::Object).collect();
    for (place, (_, component)) in components.iter().enumerate() {
        simpler.extend(simpler_types(component).into_iter().map(|inner| {
            let mut components = components.clone();
            components[place].1 = inner;
            WrittenType::Object(components)
        }));
    }
    simpler.extend(components.iter().map(|(_, component)| component.clone()));
    simpler.push(WrittenType::Int);
    simpler
}

/// A generated program with its labels and its variables each renamed in order of appearance.
pub(super) fn renamed(program: &Program) -> Program {
    let mut renaming = Renaming { names: Label::reserved(), labels: Vec::new(), variables: Vec::new() };
    let mut term = program.term.clone();
    renaming.term(&mut term);
    Program { names: Arc::new(renaming.names), term }
}

struct Renaming {
    names: Names,
    labels: Vec<Symbol>,
    variables: Vec<Symbol>,
}

fn rank(seen: &mut Vec<Symbol>, symbol: Symbol) -> usize {
    seen.iter().position(|&it| it == symbol).unwrap_or_else(|| {
        seen.push(symbol);
        seen.len() - 1
    })
}

impl Renaming {
    fn label(&mut self, label: &mut Label) {
        if *label > Label::VAL {
            label.0 = self.names.intern(LABELS[rank(&mut self.labels, label.0)]);
        }
    }

    fn name(&mut self, name: &mut Name) {
        name.0 = self.names.intern(VARIABLES[rank(&mut self.variables, name.0)]);
    }

    fn member(&mut self, member: &mut Member) {
        self.label(&mut member.label);
        member.this.iter_mut().for_each(|x| self.name(x));
    }

    fn written(&mut self, written: &mut WrittenType) {
        if let WrittenType::Object(components) = written {
            for (label, component) in components {
                self.label(label);
                self.written(component);
            }
        }
    }

    fn term(&mut self, term: &mut Term) {
        match &mut term.form {
            Form::Variable(x) | Form::Fun(x, _) | Form::Assign(x, _) => self.name(x),
            Form::Block(statements, _) => {
                statements.iter_mut().flat_map(|it| &mut it.name).for_each(|x| self.name(x))
            }
            Form::Object(members) => members.iter_mut().for_each(|member| self.member(member)),
            _ => {}
        }
        term.children_mut().into_iter().for_each(|child| self.term(child));
        match &mut term.form {
            Form::Select(_, label) => self.label(label),
            Form::Update(_, member) => self.member(member),
            Form::Ascribe(_, written) => self.written(written),
            _ => {}
        }
    }
}
