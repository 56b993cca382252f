//! Configurations to start from: a method of a well-typed program, with values that may or may not fit it.

use std::rc::Rc;

use arbitrary::Unstructured;
use soundstep_calculi::mungo::constant::Base;
use soundstep_calculi::mungo::syntax::*;
use soundstep_harness::{Draw, Span};

use super::rewrite::{grammatical, subusages};
use super::typed::any_constant;

/// How often a value is drawn with no regard to its type.
const CARELESS: usize = 15;

/// The classes of the program but `main`, and a configuration of them.
pub(super) fn once(program: &Program, input: &mut Unstructured<'_>) -> Option<Program> {
    let (_, classes) = program.classes.split_last()?;
    let class = input.pick(classes)?;
    let usage = Some(*input.pick(&subusages(&class.usage))?).filter(|it| grammatical(it))?;
    let body = if let UsageKind::Rec(_, body) = usage.kind() { body } else { usage };
    let UsageKind::Branch(arms) = body.kind() else { return None };
    let (name, _) = input.pick(arms)?;
    let method = class.methods.iter().find(|method| method.name == *name)?;
    let params = method.params.each_ref().map(|param| value(classes, &param.before, input));
    let start = Start { object: object(classes, class.name, usage, input), method: *name, params };
    Some(Program { names: program.names.clone(), classes: classes.to_vec(), start: Some(Rc::new(start)) })
}

fn value(classes: &[Rc<Class>], ty: &TypeExpr, input: &mut Unstructured<'_>) -> Held {
    let base = match ty {
        _ if input.chance(CARELESS) => Base::ALL[input.below(Base::ALL.len())],
        TypeExpr::Object(class, usage) => return Held::Object(object(classes, *class, usage, input)),
        TypeExpr::Base(base) => *base,
    };
    Held::Constant(any_constant(input, base))
}

/// An object whose base fields hold anything, and of whose others a few hold a new or a finished object.
fn object(classes: &[Rc<Class>], class: ClassName, usage: &Usage, input: &mut Unstructured<'_>) -> Given {
    let find = |name| classes.iter().find(|it| it.name == name);
    let fields = find(class).into_iter().flat_map(|it| &it.fields).filter_map(|field| {
        let held = match field.sort {
            Sort::Base(base) => Held::Constant(any_constant(input, base)),
            Sort::Class(class) => {
                let usages = [&find(class).filter(|_| input.chance(CARELESS))?.usage, &UsageKind::End.into()];
                Held::Object(Given {
                    class,
                    usage: usages[input.below(2)].clone(),
                    fields: Vec::new(),
                    span: Span::NONE,
                })
            }
        };
        Some((field.name, held))
    });
    Given { class, usage: usage.clone(), fields: fields.collect(), span: Span::NONE }
}
