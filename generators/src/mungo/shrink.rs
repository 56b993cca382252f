//! Smaller programs, boldest first.

use std::iter::{once, successors};
use std::rc::Rc;

use soundstep_calculi::mungo::constant::{Base, Constant};
use soundstep_calculi::mungo::syntax::*;

use super::purge::{Purge, Target};
use super::rewrite::{self, blocks, subusages, with_block, with_class, with_subusage};
use super::sweep::{with_one_class, without_unused};

/// How many removals, or methods, are tried in pairs.
const MOST_PAIRED: usize = 80;

pub(super) fn candidates(program: &Program) -> impl Iterator<Item = Program> {
    let classes = || program.classes.iter().enumerate().rev();
    let methods = move || {
        classes().flat_map(|(index, class)| (0..class.methods.len()).map(move |number| (index, number)))
    };
    let bodies = methods().flat_map(move |(index, number)| {
        let smaller = bodies(&program.classes[index].methods[number].body);
        smaller.map(move |body| with_class(program, index, |class| class.methods[number].body = body))
    });
    let protocols = classes().flat_map(move |(index, class)| {
        usages(&class.usage).map(move |usage| with_class(program, index, |class| class.usage = usage))
    });
    let signatures = methods().flat_map(move |(index, number)| {
        let smaller = signatures(&program.classes[index].methods[number]);
        smaller
            .into_iter()
            .map(move |method| with_class(program, index, |class| class.methods[number] = method))
    });
    let entries = methods().filter_map(|(index, number)| as_main(program, index, number));
    let skips = classes().flat_map(|(index, _)| skips(program, index));
    let simple = entries.chain(purged(program)).chain(bodies).chain(protocols).chain(signatures).chain(skips);
    // What one removal leaves unfinished, a second may take away.
    let pairs = purged(program)
        .take(MOST_PAIRED)
        .flat_map(|once| purged(&once).take(MOST_PAIRED).collect::<Vec<_>>());
    let swept = purged(program).filter_map(|it| without_unused(program, it));
    simple.chain(swept).chain(stretches(program)).chain(merges(program)).chain(twins(program)).chain(pairs)
}

/// The program with one class in the place of two that have as many methods.
fn twins(program: &Program) -> impl Iterator<Item = Program> {
    let classes = || program.classes.iter().take(MOST_PAIRED);
    let pairs = classes().flat_map(move |from| classes().map(move |into| (from, into)));
    pairs
        .filter(|(from, into)| from.name != into.name && from.methods.len() == into.methods.len())
        .filter_map(|(from, into)| with_one_class(program, from.name, into.name))
}

fn purged(program: &Program) -> impl Iterator<Item = Program> {
    let purges = targets(program).flat_map(|target| [0, 1].map(|arm| Purge { target, arm }));
    purges.filter_map(|purge| purge.apply(program))
}

/// The program without all the methods in one part of a class's usage.
fn stretches(program: &Program) -> impl Iterator<Item = Program> {
    let parts = program
        .classes
        .iter()
        .flat_map(|class| subusages(&class.usage).into_iter().map(|it| (class.name, it)));
    parts.flat_map(move |(class, part)| {
        let arms = subusages(part)
            .into_iter()
            .flat_map(|it| if let UsageKind::Branch(arms) = it.kind() { &arms[..] } else { &[] });
        let targets: Vec<_> = arms.map(|&(method, _)| Target::Method(class, method)).collect();
        (0..if targets.len() > 1 { 2 } else { 0 }).filter_map(move |arm| {
            targets.iter().try_fold(program.clone(), |program, &target| Purge { target, arm }.apply(&program))
        })
    })
}

/// The program with one method in the place of two, or without the parallels that have only one side.
fn merges(program: &Program) -> impl Iterator<Item = Program> {
    let targets = program.classes.iter().flat_map(|class| {
        let names = || class.methods.iter().map(|method| method.name).take(MOST_PAIRED);
        let merges = names().flat_map(move |from| {
            names().filter(move |&into| into != from).map(move |into| Target::Merge(class.name, from, into))
        });
        let is_wrapping = |usage: &&Usage| {
            let parts =
                rewrite::children(usage).into_iter().filter(|it| !matches!(it.kind(), UsageKind::End));
            matches!(usage.kind(), UsageKind::Par(..)) && parts.count() < 2
        };
        merges.chain(subusages(&class.usage).iter().any(is_wrapping).then_some(Target::Wrapping(class.name)))
    });
    targets.filter_map(|target| Purge { target, arm: 0 }.apply(program))
}

fn targets(program: &Program) -> impl Iterator<Item = Target> {
    let classes = || program.classes.iter().rev();
    let methods = move || classes().flat_map(|class| class.methods.iter().map(move |method| (class, method)));
    let fields =
        classes().flat_map(|class| class.fields.iter().map(|field| Target::Field(class.name, field.name)));
    let whole = methods()
        .flat_map(|(class, method)| [Target::Method, Target::Detour].map(|it| it(class.name, method.name)));
    let parts = methods().flat_map(|(class, method)| {
        let decides = subusages(&class.usage).iter().any(|usage| {
            let UsageKind::Branch(arms) = usage.kind() else { return false };
            arms.iter()
                .any(|(name, next)| *name == method.name && matches!(next.kind(), UsageKind::Choice(_)))
        });
        let params = Slot::BOTH.into_iter().filter(|&slot| method.params[slot as usize].name.is_some());
        let result = !matches!(method.result, TypeExpr::Base(Base::Void));
        (params.map(|slot| Target::Param(class.name, method.name, slot)))
            .chain(decides.then_some(Target::Choice(class.name, method.name)))
            .chain(result.then_some(Target::Result(class.name, method.name)))
    });
    classes().map(|class| Target::Class(class.name)).chain(fields).chain(whole).chain(parts)
}

/// The program without the classes after one, and with a method of that class for the body of `main`.
/// Its parameters become fields, with new objects in them.
fn as_main(program: &Program, index: usize, number: usize) -> Option<Program> {
    let (class, later) = program.classes[index..].split_first()?;
    let (method, main) = (&class.methods[number], later.last()?);
    let (mut fields, mut body) = (class.fields.clone(), Vec::new());
    let names = method.params.each_ref().map(|param| param.name.map(|name| FieldName(name.0)));
    for (name, param) in names.iter().zip(&method.params).filter_map(|(name, param)| Some(((*name)?, param)))
    {
        let sort = match param.before {
            TypeExpr::Base(Base::None) => return None,
            TypeExpr::Base(base) => Sort::Base(base),
            TypeExpr::Object(class, _) => {
                body.push(Kind::Assign(name, Kind::New(class).into()).into());
                Sort::Class(class)
            }
        };
        fields.push(Field { name, span: method.span, sort });
    }
    body.extend(
        rewrite::renamed(&method.body, &|name| match name {
            Ref::Param(slot) => names[slot as usize].map_or(name, Ref::Field),
            Ref::Field(_) => name,
        })
        .statements()
        .cloned(),
    );
    body.push(Kind::Value(Operand::UNIT).into());
    let entry = Method { body: Expr::sequence(body), ..main.methods.first()?.clone() };
    let main = Rc::new(Class { fields, methods: vec![entry], ..Class::clone(main) });
    Some(Program {
        start: None,
        names: program.names.clone(),
        classes: program.classes[..index].iter().cloned().chain([main]).collect(),
    })
}

/// The program without one step of a class's usage, and without one call to the method of that step.
fn skips(program: &Program, index: usize) -> impl Iterator<Item = Program> {
    let usage = &program.classes[index].usage;
    let steps = subusages(usage).into_iter().enumerate().filter_map(move |(number, part)| {
        let UsageKind::Branch(arms) = part.kind() else { return None };
        let [(method, next)] = &arms[..] else { return None };
        Some((*method, with_subusage(usage, number, next)?))
    });
    steps.flat_map(move |(skipped, usage)| {
        let shorter = with_class(program, index, |class| class.usage = usage);
        let callers = program
            .classes
            .iter()
            .enumerate()
            .flat_map(|(index, class)| (0..).zip(&class.methods).map(move |it| (index, it)));
        let bodies = callers.flat_map(move |(index, (number, method))| {
            without_call(&method.body, skipped).map(move |body| (index, number, body))
        });
        bodies.map(move |(index, number, body): (_, usize, _)| {
            with_class(&shorter, index, |class| class.methods[number].body = body)
        })
    })
}

fn without_call(body: &Expr, method: MethodName) -> impl Iterator<Item = Expr> {
    blocks(body).into_iter().enumerate().flat_map(move |(number, block)| {
        let calls = block
            .statements()
            .enumerate()
            .filter(move |(_, it)| matches!(it.kind(), Kind::Call(call) if call.method == method));
        calls.map(move |(at, _)| {
            let mut statements: Vec<_> = block.statements().cloned().collect();
            statements.remove(at);
            with_block(body, number, statements)
        })
    })
}

/// The body without a run of statements, or with one statement simpler.
fn bodies(body: &Expr) -> impl Iterator<Item = Expr> {
    blocks(body).into_iter().enumerate().flat_map(move |(number, block)| {
        let statements: Rc<[Expr]> = block.statements().cloned().collect();
        let (count, all) = (statements.len(), statements.clone());
        let unit = matches!(block.kind(), Kind::Value(Operand::Constant(Constant::Unit)));
        let widths = successors(Some(count), |&width| {
            Some(if width > 4 { width / 2 } else { width - 1 }).filter(|&it| it > 0)
        });
        let cuts = widths.filter(move |_| !unit).flat_map(move |width| {
            (0..=count - width)
                .step_by(if width > 4 { width / 2 } else { 1 })
                .map(move |at| (at..at + width, Vec::new()))
        });
        let simpler =
            (0..count).flat_map(move |at| simpler(&all[at]).into_iter().map(move |new| (at..at + 1, new)));
        cuts.chain(simpler).map(move |(range, new)| {
            with_block(body, number, [&statements[..range.start], &new, &statements[range.end..]].concat())
        })
    })
}

/// What might stand for a statement.
fn simpler(statement: &Expr) -> Vec<Vec<Expr>> {
    let constants =
        || [Constant::Bool(false), Constant::Bool(true), Base::Int.initial(), Base::String.initial()];
    let value = |constant| vec![Kind::Value(Operand::Constant(constant)).into()];
    let mut found: Vec<Vec<Expr>> =
        rewrite::inner(statement).iter().map(|part| part.statements().cloned().collect()).collect();
    match statement.kind() {
        Kind::Value(Operand::Constant(constant)) => {
            found.extend(Some(constant.base().initial()).filter(|least| least != constant).map(value));
            return found;
        }
        Kind::Value(_) | Kind::Binary(..) | Kind::Input => found.extend(constants().map(value)),
        Kind::Call(call) | Kind::If(call, _) => {
            let rebuilt = |call| match statement.kind() {
                Kind::If(_, arms) => Kind::If(call, arms.clone()),
                _ => Kind::Call(call),
            };
            if let Kind::If(_, arms) = statement.kind() {
                found.extend(arms.iter().map(|arm| {
                    once(Kind::Call(call.clone()).into()).chain(arm.statements().cloned()).collect()
                }));
            }
            for slot in 0..2 {
                let lesser = constants().into_iter().filter(|least| match &call.args[slot] {
                    Operand::Constant(old) => old != least && old.base().initial() == *least,
                    Operand::Ref(_) => true,
                });
                found.extend(lesser.map(|least| {
                    let mut call = Call::clone(call);
                    call.args[slot] = Operand::Constant(least);
                    vec![rebuilt(Rc::new(call)).into()]
                }));
            }
        }
        _ => {}
    }
    found.push(value(Constant::Unit));
    found
}

/// The usage with one part replaced by `end` or by a part of its own, or without one arm.
fn usages(usage: &Usage) -> impl Iterator<Item = Usage> {
    let parts =
        subusages(usage).into_iter().enumerate().filter(|(_, part)| !matches!(part.kind(), UsageKind::End));
    parts.flat_map(move |(number, part)| {
        let arms = if let UsageKind::Branch(arms) = part.kind() { &arms[..] } else { &[] };
        let fewer = (0..arms.len())
            .filter(|_| arms.len() > 1)
            .map(|at| UsageKind::Branch([&arms[..at], &arms[at + 1..]].concat()).into());
        let smaller =
            once(UsageKind::End.into()).chain(rewrite::children(part).into_iter().cloned()).chain(fewer);
        smaller.filter_map(move |new| with_subusage(usage, number, &new))
    })
}

/// The method with a smaller usage in its signature.
fn signatures(method: &Method) -> Vec<Method> {
    let mut found = Vec::new();
    for (at, ty) in rewrite::types_mut(&mut method.clone()).enumerate() {
        let TypeExpr::Object(class, usage) = ty else { continue };
        for smaller in usages(usage) {
            let mut method = method.clone();
            rewrite::types_mut(&mut method)
                .skip(at)
                .take(1)
                .for_each(|ty| *ty = TypeExpr::Object(*class, smaller.clone()));
            found.push(method);
        }
    }
    found
}
