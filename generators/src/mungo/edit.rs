//! One small random change to a program, made with no regard to types.

use std::rc::Rc;

use arbitrary::Unstructured;
use soundstep_calculi::mungo::constant::{Base, Operator};
use soundstep_calculi::mungo::syntax::*;
use soundstep_harness::Draw;

use super::rewrite::{self, blocks, subusages, with_block, with_class, with_subusage};
use super::{names, typed};

struct Editor<'a, 'b> {
    input: &'a mut Unstructured<'b>,
    program: &'a Program,
    class: &'a Class,
    method: &'a Method,
}

/// The program with one edit, unless the edit drawn does not apply.
pub(super) fn once(program: &Program, input: &mut Unstructured<'_>) -> Option<Program> {
    let index = input.below(program.classes.len());
    let class = &program.classes[index];
    let number = input.below(class.methods.len());
    let mut editor = Editor { input, program, class, method: class.methods.get(number)? };
    let mut method = editor.method.clone();
    match editor.input.below(20) {
        0..=11 => method.body = editor.body()?,
        12..=16 => editor.signature(&mut method)?,
        _ => {
            let usage = editor.usage(class, &class.usage)?;
            return Some(with_class(program, index, |class| class.usage = usage));
        }
    }
    Some(with_class(program, index, |class| class.methods[number] = method))
}

impl<'a> Editor<'a, '_> {
    fn any_class(&mut self) -> Option<&'a Class> {
        self.input.pick(&self.program.classes).map(|class| &**class)
    }

    fn any_method(&mut self, class: &Class) -> Option<MethodName> {
        self.input.pick(&class.methods).map(|method| method.name)
    }

    fn any_field(&mut self) -> Option<FieldName> {
        self.input.pick(&self.class.fields).map(|field| field.name)
    }

    fn any_reference(&mut self) -> Option<Ref> {
        let slot = *self.input.pick(&Slot::BOTH)?;
        match self.method.params[slot as usize].name {
            Some(_) if self.input.chance(50) => Some(Ref::Param(slot)),
            _ => self.any_field().map(Ref::Field),
        }
    }

    fn any_operand(&mut self) -> Option<Operand> {
        if self.input.chance(50) {
            return self.any_reference().map(Operand::Ref);
        }
        let base = *self.input.pick(&Base::ALL)?;
        Some(Operand::Constant(typed::any_constant(self.input, base)))
    }

    fn any_statement(&mut self) -> Option<Expr> {
        let leaf = match self.input.below(8) {
            0..=2 => Kind::Value(self.any_operand()?),
            3 | 4 => Kind::New(self.any_class()?.name),
            5 => return Some(Kind::Continue(names::label(self.input.below(2))).into()),
            _ => {
                let block = *self.input.pick(&blocks(&self.method.body))?;
                return block.statements().nth(self.input.below(block.statements().count())).cloned();
            }
        };
        Some(if self.input.chance(30) { Kind::Assign(self.any_field()?, leaf.into()) } else { leaf }.into())
    }

    fn body(&mut self) -> Option<Expr> {
        let blocks = blocks(&self.method.body);
        // By statement, or the many blocks of one operand would get most edits.
        let places: Vec<_> = (0..)
            .zip(&blocks)
            .flat_map(|(number, block)| (0..block.statements().count()).map(move |at| (number, at)))
            .collect();
        let &(number, at) = self.input.pick(&places)?;
        let mut statements: Vec<_> = blocks[number].statements().cloned().collect();
        let last = statements.len() - 1;
        match self.input.below(12) {
            0 | 1 => _ = statements.remove(at),
            2 => statements.insert(at, statements[at].clone()),
            3 => statements.swap(at, Some(at + 1).filter(|&next| next <= last)?),
            4 => statements.insert(at, self.any_statement()?),
            5 => statements.push(self.any_statement()?),
            6 => statements[at] = self.any_statement()?,
            7 => {
                let end = if self.input.chance(50) { at } else { last };
                let looped = Expr::sequence(statements.drain(at..=end));
                statements.insert(at, Kind::Loop(names::label(self.input.below(2)), looped).into());
            }
            _ => statements[at] = self.statement(&statements[at])?,
        }
        Some(with_block(&self.method.body, number, statements))
    }

    /// The statement with one of its own parts changed.
    fn statement(&mut self, statement: &Expr) -> Option<Expr> {
        let unit = || Expr::from(Kind::Value(Operand::UNIT));
        let kind = match (statement.kind().clone(), self.input.below(4)) {
            (Kind::Call(call), 0) => Kind::If(call, [unit(), unit()]),
            (Kind::Call(call), _) => Kind::Call(self.call(&call)?),
            (Kind::If(call, [yes, no]), 0) => Kind::If(call, [no, yes]),
            (Kind::If(call, arms), 1) => Kind::Seq(Kind::Call(call).into(), self.input.pick(&arms)?.clone()),
            (Kind::If(call, arms), _) => Kind::If(self.call(&call)?, arms),
            (Kind::Assign(_, part) | Kind::Loop(_, part), 0) => return Some(part),
            (Kind::Loop(label, body), 1) => Kind::Loop(
                label,
                Expr::sequence(body.statements().cloned().chain([self.any_statement()?]).collect::<Vec<_>>()),
            ),
            (Kind::Assign(_, value), _) => Kind::Assign(self.any_field()?, value),
            (Kind::Loop(_, body), _) => Kind::Loop(names::label(self.input.below(3)), body),
            (Kind::Continue(_), _) => Kind::Continue(names::label(self.input.below(3))),
            (Kind::Binary(_, operands), _) => Kind::Binary(*self.input.pick(&Operator::ALL)?, operands),
            (Kind::New(_), _) => Kind::New(self.any_class()?.name),
            (Kind::Print(_), _) => Kind::Print(self.any_operand()?),
            _ => Kind::Value(self.any_operand()?),
        };
        Some(kind.into())
    }

    fn call(&mut self, call: &Call) -> Option<Rc<Call>> {
        let mut call = call.clone();
        let slot = self.input.below(2);
        match self.input.below(7) {
            0 => call.receiver = self.any_reference()?,
            1 | 2 => call.method = self.any_class().and_then(|class| self.any_method(class))?,
            3 => call.args.reverse(),
            4 => call.args[slot] = call.args[1 - slot].clone(),
            _ => call.args[slot] = self.any_operand()?,
        }
        Some(Rc::new(call))
    }

    fn signature(&mut self, method: &mut Method) -> Option<()> {
        let declared = method.params.iter().filter(|param| param.name.is_some()).count();
        let edit = if declared == 0 { [0, 3][self.input.below(2)] } else { self.input.below(7) };
        let slot = Slot::BOTH[self.input.below(if edit == 0 { 2 } else { declared })];
        let (base, param) =
            (TypeExpr::Base(*self.input.pick(&Base::ALL)?), &mut method.params[slot as usize]);
        match edit {
            0 => {
                *param = Param { name: Some(names::param(slot)), before: base.clone(), after: base };
                method.params[0].name = Some(names::param(Slot::First));
            }
            1 => param.after = param.name.map(|_| param.before.clone())?,
            2 => {
                let class = self.any_class()?.name;
                for ty in [&mut param.before, &mut param.after] {
                    if let TypeExpr::Object(name, _) = ty {
                        *name = class;
                    }
                }
            }
            _ => {
                let mut types: Vec<_> = rewrite::types_mut(method).collect();
                let (one, other) = (self.input.below(types.len()), self.input.below(types.len()));
                *types[one] = match &*types[one] {
                    TypeExpr::Object(name, usage) if self.input.chance(60) => {
                        let class = self.program.classes.iter().find(|class| class.name == *name)?;
                        TypeExpr::Object(*name, self.usage(class, usage)?)
                    }
                    _ if one != other => types[other].clone(),
                    _ => base,
                };
            }
        }
        Some(())
    }

    /// A usage of `class`, with one part changed.
    fn usage(&mut self, class: &Class, usage: &Usage) -> Option<Usage> {
        let parts = subusages(usage);
        let number = self.input.below(parts.len());
        let (old, other) = (parts[number], (*self.input.pick(&parts)?).clone());
        let new = match (old.kind().clone(), self.input.below(7)) {
            (_, 0) => UsageKind::End,
            (_, 1) => other.kind().clone(),
            (_, 2) => self.input.pick(&rewrite::children(old))?.kind().clone(),
            (UsageKind::Branch(mut arms), edit) => {
                let (at, method) = (self.input.below(arms.len()), self.any_method(class)?);
                match edit {
                    3 => arms[at].0 = method,
                    4 if arms.len() > 1 => _ = arms.remove(at),
                    4 | 5 => arms.insert(at, (method, other)),
                    _ => arms[at].1 = UsageKind::Choice([arms[at].1.clone(), other]).into(),
                }
                UsageKind::Branch(arms)
            }
            (UsageKind::Choice([yes, no]), _) => UsageKind::Choice([no, yes]),
            (UsageKind::Par([left, right], next), 3) => UsageKind::Par([right, left], next),
            (UsageKind::Par([left, right], next), _) => UsageKind::Par([left, next], right),
            (_, 3) => UsageKind::Par([old.clone(), other], UsageKind::End.into()),
            (_, 4) => UsageKind::Rec(names::variable(self.input.below(number)), old.clone()),
            _ => UsageKind::Branch(vec![(self.any_method(class)?, old.clone())]),
        };
        with_subusage(usage, number, &new.into())
    }
}
