//! Well-formed classes and relationships, with the signatures of their methods.

use arbitrary::Unstructured;
use soundstep_calculi::relj::{
    Declaration, End, Ends, Field, Label, Local, MethodName, Multiplicity, Program, Relj, Type, TypeName, Var,
};
use soundstep_harness::{Draw, Oracle, Span};

use super::model::{Habits, Model, stub};
use super::pool::{self, one_of};
use super::style::Style;

/// How many names methods have among them. Few names make for much overriding.
const METHOD_NAMES: usize = 3;

pub(super) fn draw(
    input: &mut Unstructured<'_>,
    version: Relj,
    style: &Style,
    oracle: &Oracle<'_, Program>,
) -> Model {
    let mut model = Model::new();
    for at in 0..style.classes + style.relationships {
        let is_relationship = at >= style.classes;
        let kin = || model.all().filter(|it| it.ends.is_some() == is_relationship);
        let parent = if input.chance(style.chains) { kin().last() } else { one_of(input, kin()) };
        let Some(&Declaration { name: parent, ends, .. }) = parent else { continue };
        let mut narrowed = |end| narrowed(input, &model, style, end);
        let ends = ends.map(|ends| Ends { source: narrowed(ends.source), target: narrowed(ends.target) });
        model.push(Declaration::new(TypeName(pool::name(at)), parent, ends));
    }
    for name in (0..METHOD_NAMES).map(pool::name) {
        model.habits[name.index()] = Habits {
            sure_argument: input.chance(70),
            sure_result: input.chance(70),
            counts_down: input.chance(25),
        };
    }
    for at in 0..model.declared().len() {
        (0..input.between(0, style.fields)).for_each(|_| _ = field(input, &mut model, at, style, oracle));
        if version == Relj::Extended || model.declared()[at].ends.is_none() {
            (0..input.between(0, style.methods)).for_each(|_| method(input, &mut model, at));
        }
    }
    model
}

/// An end for a relationship that extends one with the end `above`.
fn narrowed(input: &mut Unstructured<'_>, model: &Model, style: &Style, above: End) -> End {
    // Mostly a class, since an instance between instances takes longer to build.
    let (keeps, classes_only) =
        (input.chance(if above.name == TypeName::OBJECT { 15 } else { 50 }), input.chance(85));
    let below =
        model.all().filter(|it| model.below(it.name, above.name) && !(classes_only && it.ends.is_some()));
    let name = if keeps { None } else { one_of(input, below.map(|it| it.name)) };
    let multiplicity = match above.multiplicity {
        Multiplicity::One => Multiplicity::One,
        _ if !input.chance(style.bounds) => Multiplicity::Many,
        _ if input.chance(30) => {
            Multiplicity::AtMost(input.weighted(&[(2, 6), (3, 6), (1, 2), (0, 1)]).unwrap_or(2))
        }
        _ => Multiplicity::One,
    };
    End { name: name.unwrap_or(above.name), multiplicity }
}

/// Gives declaration number `at` a field. Whether it may share a relationship's name is the checker's to say.
fn field(
    input: &mut Unstructured<'_>,
    model: &mut Model,
    at: usize,
    style: &Style,
    oracle: &Oracle<'_, Program>,
) -> Option<()> {
    let owner = model.declared()[at].name;
    let inherited = |name| model.fields().any(|(n, it)| it.name == Label(name) && model.below(owner, n));
    let relationships = || model.relationships().map(|(r, _)| r.0);
    let collides = input.chance(style.collisions);
    let name = if collides {
        one_of(input, relationships().skip(1).filter(|&name| !inherited(name)))?
    } else {
        pool::unused(input, |name| inherited(name) || relationships().any(|r| r == name))?
    };
    let field = Field { name: Label(name), ty: model.any_type(input), span: Span::NONE };
    model.declared_mut(at).fields.push(field);
    if collides && !oracle.accepts(&model.outline()) {
        model.declared_mut(at).fields.pop();
    }
    Some(())
}

/// Gives declaration number `at` a method, which may override one.
fn method(input: &mut Unstructured<'_>, model: &mut Model, at: usize) {
    let (owner, name) = (&model.declared()[at], MethodName(pool::name(input.below(METHOD_NAMES))));
    if owner.methods.iter().any(|it| it.name == name) {
        return;
    }
    let (parameter, result) = match model.method(owner.parent, name) {
        Some(above) => (model.wider(input, above.parameter.ty), model.narrower(input, above.result)),
        None if model.habits[name.0.index()].counts_down => (Type::Int, model.any_type(input)),
        None => (model.any_type(input), model.any_type(input)),
    };
    let parameter = Local::new(Var::source(pool::name(input.below(4))), parameter);
    model.declared_mut(at).methods.push(stub(name, parameter, result));
}
