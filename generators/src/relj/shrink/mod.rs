//! Simpler programs. Each has a smaller [`weight`], so shrinking ends.

mod bodies;
mod declarations;

use soundstep_calculi::relj::{Kind, Multiplicity, Program, Type, TypeName, Value};

use super::edit;

/// One change to a program. `None` means that it does not apply.
type Edit = Box<dyn FnOnce(&mut Program) -> Option<()>>;

/// Boldest first.
pub(super) fn candidates(program: Program) -> impl Iterator<Item = Program> {
    let mut edits = Edits(Vec::new());
    edits.whole(&program);
    for (number, method) in edit::methods(&program).enumerate() {
        edits.statements(number, method);
    }
    edits.declarations(&program);
    program.state.iter().for_each(|state| edits.state(state));
    for (number, method) in edit::methods(&program).enumerate() {
        edits.expressions(&program, number, method);
        edits.locals(number, method);
    }
    let before = weight(&program);
    edits.0.into_iter().filter_map(move |edit| {
        let mut candidate = program.clone();
        edit(&mut candidate)?;
        Some(candidate).filter(|it| weight(it) < before)
    })
}

/// About how much there is to read.
fn weight(program: &Program) -> usize {
    let name = |name: TypeName| usize::from(name != TypeName::OBJECT && name != TypeName::RELATION);
    let ty = |t: Type| match t {
        Type::Boolean => 0,
        Type::Int | Type::String => 1,
        Type::Named(n) => 1 + name(n),
        Type::Set(n) => 3 + name(n),
    };
    let value = |value: &Value| match value {
        Value::Set(set) => 1 + set.len(),
        Value::Null | Value::Boolean(false) | Value::Int(0) => 0,
        Value::String(text) => text.len(),
        _ => 1,
    };
    let mut weight = 0;
    for declaration in &program.declarations {
        let ends = declaration.ends.iter().flat_map(|ends| [ends.source, ends.target]);
        weight +=
            20 + name(declaration.parent) + declaration.fields.iter().map(|it| 10 + ty(it.ty)).sum::<usize>();
        weight += ends
            .map(|end| name(end.name) + usize::from(end.multiplicity != Multiplicity::Many))
            .sum::<usize>();
    }
    for method in edit::methods(program) {
        weight += 30 + ty(method.parameter.ty) + ty(method.result);
        weight += method.locals.iter().map(|local| 10 + ty(local.ty)).sum::<usize>();
        for statement in &method.body.statements {
            statement.visit_statements(&mut |it| weight += 10 + 10 * it.blocks().len());
        }
        method.body.visit(&mut |e| {
            weight += match &e.kind {
                Kind::Value(it) => 2 + value(it),
                Kind::Empty => 2,
                Kind::New(class) => 4 + name(*class),
                _ => 6,
            }
        });
    }
    if let Some(state) = &program.state {
        let fields = state.heap.iter().flat_map(|(_, object)| object.fields());
        weight += 20 + 10 * (state.heap.len() + state.relations.len());
        weight += fields
            .map(|(_, it)| it)
            .chain(state.locals.iter().map(|(_, it)| it))
            .map(|it| 1 + value(it))
            .sum::<usize>();
        weight += state.heap.iter().map(|(_, object)| name(object.dyn_type)).sum::<usize>();
    }
    weight
}

struct Edits(Vec<Edit>);

impl Edits {
    fn add(&mut self, edit: impl FnOnce(&mut Program) -> Option<()> + 'static) {
        self.0.push(Box::new(edit));
    }
}

fn simpler(t: Type) -> impl Iterator<Item = Type> {
    let wider = match t {
        Type::Named(_) => [Type::Named(TypeName::OBJECT), Type::Named(TypeName::RELATION)].to_vec(),
        Type::Set(_) => vec![Type::Set(TypeName::OBJECT)],
        _ => Vec::new(),
    };
    [Type::Boolean].into_iter().chain(wider).filter(move |&it| it != t)
}
