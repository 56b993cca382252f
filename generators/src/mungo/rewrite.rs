//! Finding and replacing the parts of a program, for edits and for shrinking.

use std::rc::Rc;

use soundstep_calculi::mungo::syntax::*;

/// The program with one class changed.
pub(super) fn with_class(program: &Program, index: usize, change: impl FnOnce(&mut Class)) -> Program {
    let mut program = program.clone();
    change(Rc::make_mut(&mut program.classes[index]));
    program
}

/// The blocks directly inside a statement. A bracketed sequence is one.
pub(super) fn inner(statement: &Expr) -> &[Expr] {
    if let Kind::Seq(..) = statement.kind() {
        std::slice::from_ref(statement)
    } else {
        statement.kind().parts()
    }
}

/// `body` and every block within it, outermost first. An operand is a block of one statement.
pub(super) fn blocks(body: &Expr) -> Vec<&Expr> {
    let (mut found, mut pending) = (Vec::new(), vec![body]);
    while let Some(block) = pending.pop() {
        found.push(block);
        let start = pending.len();
        pending.extend(block.statements().flat_map(inner));
        pending[start..].reverse();
    }
    found
}

/// `body`, with these statements for block `number` of [`blocks`].
pub(super) fn with_block(body: &Expr, number: usize, statements: Vec<Expr>) -> Expr {
    fn walk(block: &Expr, skip: &mut usize, new: &Expr) -> Option<Expr> {
        let Some(left) = skip.checked_sub(1) else { return Some(new.clone()) };
        *skip = left;
        let (at, changed) = block.statements().enumerate().find_map(|(at, statement)| {
            let mut parts = inner(statement).iter().enumerate();
            let (index, part) = parts.find_map(|(index, part)| Some((index, walk(part, skip, new)?)))?;
            let mut kind = statement.kind().clone();
            let Some(old) = kind.parts_mut().get_mut(index) else { return Some((at, part)) };
            *old = part;
            Some((at, kind.into()))
        })?;
        let mut statements: Vec<_> = block.statements().cloned().collect();
        statements[at] = changed;
        Some(Expr::sequence(statements))
    }
    walk(body, &mut { number }, &Expr::sequence(statements)).unwrap_or_else(|| body.clone())
}

/// `block`, with `rename` applied to each reference that it reads or calls.
pub(super) fn renamed(block: &Expr, rename: &impl Fn(Ref) -> Ref) -> Expr {
    let operand =
        |old: &Operand| old.reference().map_or_else(|| old.clone(), |name| Operand::Ref(rename(name)));
    let statements = block.statements().map(|statement| {
        let mut kind = statement.kind().clone();
        match &mut kind {
            Kind::Seq(..) => return renamed(statement, rename),
            Kind::Value(old) | Kind::Print(old) => *old = operand(old),
            Kind::Call(call) | Kind::If(call, _) => {
                *call = Rc::new(Call {
                    receiver: rename(call.receiver),
                    args: call.args.each_ref().map(operand),
                    ..**call
                });
            }
            _ => {}
        }
        kind.parts_mut().iter_mut().for_each(|part| *part = renamed(part, rename));
        kind.into()
    });
    Expr::sequence(statements.collect::<Vec<_>>())
}

/// The usages directly inside one.
pub(super) fn children(usage: &Usage) -> Vec<&Usage> {
    match usage.kind() {
        UsageKind::End | UsageKind::Var(_) => Vec::new(),
        UsageKind::Rec(_, body) => vec![body],
        UsageKind::Branch(arms) => arms.iter().map(|(_, next)| next).collect(),
        UsageKind::Choice(arms) => arms.iter().collect(),
        UsageKind::Par(sides, next) => sides.iter().chain([next]).collect(),
    }
}

/// The same form, with `change` applied to each of its [`children`] in turn.
pub(super) fn map_children(usage: &Usage, mut change: impl FnMut(&Usage) -> Usage) -> UsageKind {
    match usage.kind() {
        leaf @ (UsageKind::End | UsageKind::Var(_)) => leaf.clone(),
        UsageKind::Rec(variable, body) => UsageKind::Rec(*variable, change(body)),
        UsageKind::Branch(arms) => {
            UsageKind::Branch(arms.iter().map(|(method, next)| (*method, change(next))).collect())
        }
        UsageKind::Choice(arms) => UsageKind::Choice(arms.each_ref().map(change)),
        UsageKind::Par(sides, next) => UsageKind::Par(sides.each_ref().map(&mut change), change(next)),
    }
}

/// `usage` and every usage within it, in order of writing.
pub(super) fn subusages(usage: &Usage) -> Vec<&Usage> {
    let (mut found, mut pending) = (Vec::new(), vec![usage]);
    while let Some(usage) = pending.pop() {
        found.push(usage);
        pending.extend(children(usage).into_iter().rev());
    }
    found
}

/// `usage`, with `new` for part `number` of [`subusages`]. `None` if that puts a choice after no method.
pub(super) fn with_subusage(usage: &Usage, number: usize, new: &Usage) -> Option<Usage> {
    fn walk(usage: &Usage, skip: &mut Option<usize>, new: &Usage) -> Usage {
        let Some(left) = *skip else { return usage.clone() };
        *skip = left.checked_sub(1);
        if left == 0 { new.clone() } else { map_children(usage, |child| walk(child, skip, new)).into() }
    }
    Some(walk(usage, &mut Some(number), new)).filter(grammatical)
}

/// Whether every choice follows a method, so that the usage can be written down.
pub(super) fn grammatical(usage: &Usage) -> bool {
    let choice = |usage: &Usage| matches!(usage.kind(), UsageKind::Choice(_));
    let mut others = subusages(usage).into_iter().filter(|it| !matches!(it.kind(), UsageKind::Branch(_)));
    !choice(usage) && others.all(|usage| !children(usage).into_iter().any(choice))
}

/// Every type in a method's signature.
pub(super) fn types_mut(method: &mut Method) -> impl Iterator<Item = &mut TypeExpr> {
    let named = method.params.iter_mut().filter(|param| param.name.is_some());
    std::iter::once(&mut method.result).chain(named.flat_map(|param| [&mut param.before, &mut param.after]))
}

/// Whether every usage in a method's signature is [`grammatical`].
pub(super) fn is_writable(method: &Method) -> bool {
    let mut types =
        method.params.iter().flat_map(|param| [&param.before, &param.after]).chain([&method.result]);
    types.all(|ty| !matches!(ty, TypeExpr::Object(_, usage) if !grammatical(usage)))
}
