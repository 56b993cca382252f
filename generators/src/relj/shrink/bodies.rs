//! Simpler statements, expressions and locals.

use std::rc::Rc;

use soundstep_calculi::relj::{
    Block, Body, Expr, Kind, Method, MethodName, Program, Stmt, Type, TypeName, Value, Var,
};

use super::{Edits, simpler};
use crate::relj::edit;
use crate::relj::model::blank;

impl Edits {
    fn in_method(&mut self, number: usize, edit: impl FnOnce(&mut Method) -> Option<()> + 'static) {
        self.add(move |program| edit(edit::method_mut(program, number)?));
    }

    fn in_block(&mut self, number: usize, target: usize, edit: impl FnOnce(&mut Block) + 'static) {
        self.in_method(number, move |method| {
            let (mut at, mut edit) = (0, Some(edit));
            edit::visit_blocks(&mut method.body.statements, &mut |block| {
                edit.take_if(|_| at == target).into_iter().for_each(|edit| edit(block));
                at += 1;
            });
            Some(())
        });
    }

    /// Drops the state, all methods or all members, or makes a method's body the script.
    pub(super) fn whole(&mut self, program: &Program) {
        self.add(|program| program.state.take().map(drop));
        self.add(|program| {
            program.declarations.iter_mut().for_each(|it| Rc::make_mut(it).methods.clear());
            Some(())
        });
        self.add(|program| {
            for method in program.declarations.iter_mut().flat_map(|it| &mut Rc::make_mut(it).methods) {
                let body = Body { statements: Block::new(), result: blank(method.result) };
                *method = Rc::new(Method { locals: Vec::new(), body, ..**method });
            }
            Some(())
        });
        for (at, declaration) in program.declarations.iter().enumerate() {
            for (number, method) in declaration.methods.iter().cloned().enumerate() {
                self.add(move |program| {
                    let locals = method.locals.iter().chain([&method.parameter]).copied();
                    let locals = locals.filter(|it| it.name != Var::UNNAMED).collect();
                    let mut statements = method.body.statements.clone();
                    statements.push_back(evaluating(method.body.result.clone(), method.result));
                    let declaration = Rc::make_mut(&mut program.declarations[at]);
                    declaration.methods.remove(number);
                    let has_main = |it: &Rc<Method>| it.name == MethodName::MAIN;
                    (program.script, program.state) =
                        (Some(Rc::new(Method::script(locals, statements))), None);
                    (!program.declarations.iter().any(|it| it.methods.iter().any(has_main))).then_some(())
                });
            }
        }
    }

    pub(super) fn statements(&mut self, number: usize, method: &Method) {
        let mut blocks = vec![];
        edit::visit_blocks(&mut method.body.statements.clone(), &mut |block| blocks.push(block.clone()));
        for (target, block) in blocks.into_iter().enumerate() {
            let length = block.len();
            for size in std::iter::successors(Some(length), |size| (*size > 1).then(|| size.div_ceil(2))) {
                for start in (0..length).step_by(size.max(1)).rev() {
                    self.in_block(number, target, move |block| {
                        _ = block.drain(start..length.min(start + size))
                    });
                }
            }
            for (at, statement) in block.into_iter().enumerate() {
                let mut parts: Vec<Block> = statement.blocks().to_vec();
                if let Some(head) = statement.head() {
                    head.visit(&mut |e| {
                        if e.is_statement() {
                            parts.push(Block::from([Stmt::Expr(e.clone())]));
                        } else if e.operands().next().is_some() {
                            let types = [Type::Named(TypeName::OBJECT), Type::Set(TypeName::OBJECT)];
                            parts.extend(types.map(|t| Block::from([evaluating(e.clone(), t)])));
                            parts.push(Block::from([Stmt::Print(e.clone())]));
                        }
                    });
                }
                for part in parts {
                    // It may be all that the program needs, and then it may grow to stand alone.
                    let alone = Rc::new(Method::script(Vec::new(), part.clone()));
                    self.add(move |program| {
                        *program = Program {
                            declarations: Vec::new(),
                            script: Some(alone),
                            state: None,
                            names: program.names.clone(),
                        };
                        Some(())
                    });
                    self.in_block(number, target, move |block| {
                        block.remove(at);
                        part.into_iter().rev().for_each(|statement| block.insert(at, statement));
                    });
                }
            }
        }
    }

    pub(super) fn expressions(&mut self, program: &Program, number: usize, method: &Method) {
        let classes = program.declarations.iter().filter(|it| it.ends.is_none()).map(|it| it.name);
        let types = [
            Type::Named(TypeName::OBJECT),
            Type::Set(TypeName::OBJECT),
            Type::Boolean,
            Type::Int,
            Type::String,
        ];
        let created =
            [TypeName::OBJECT].into_iter().chain(classes.take(8)).map(|class| Kind::New(class).into());
        let leaves: Vec<Expr> =
            types.map(blank).into_iter().chain([Value::Boolean(true).into()]).chain(created).collect();
        let variables = method.locals.iter().take(6).map(|local| Expr::from(Kind::Var(local.name)));
        let (variables, parts): (Vec<_>, _) = (variables.collect(), edit::expressions(program, number));
        for (target, e) in parts.into_iter().enumerate().rev() {
            let inner = e.operands().chain(e.operands().flat_map(Expr::operands));
            let variables = variables.iter().filter(|_| e.operands().next().is_some());
            for replacement in inner.chain(&leaves).chain(variables).cloned() {
                self.in_method(number, move |method| edit::replace(&mut method.body, target, replacement));
            }
        }
    }

    pub(super) fn locals(&mut self, number: usize, method: &Method) {
        for (at, local) in method.locals.iter().copied().enumerate().rev() {
            // The value that it is first given takes the place of every use, or another local does.
            let others = method.locals[..at].iter().take(6).map(|it| Some(it.name));
            for other in [None].into_iter().chain(others) {
                self.add(move |program| {
                    if let Some(state) = program.state.as_mut().filter(|_| number == 0) {
                        Rc::make_mut(state).locals.retain(|&(x, _)| x != local.name);
                    }
                    let method = edit::method_mut(program, number)?;
                    method.locals.remove(at);
                    let sets = |it: &Stmt| matches!(it, Stmt::Expr(Expr { kind: Kind::Assign(x, _), .. }) if *x == local.name);
                    let first = method.body.statements.iter().position(sets).and_then(|at| method.body.statements.remove(at));
                    let given = first.and_then(|it| it.head()?.operands().next().cloned());
                    let value = other.map(|x| Kind::Var(x).into()).or(given).unwrap_or(blank(local.ty));
                    let mut assigned = false;
                    edit::visit_expressions(&mut method.body, &mut |e, _| match e.kind {
                        Kind::Var(x) if x == local.name => *e = value.clone(),
                        _ => assigned |= e.variable() == Some(local.name),
                    });
                    (!assigned).then_some(())
                });
            }
            for t in simpler(local.ty) {
                self.in_method(number, move |method| method.locals.get_mut(at).map(|it| it.ty = t));
            }
        }
        for t in simpler(method.parameter.ty) {
            self.in_method(number, move |method| {
                method.parameter.ty = t;
                Some(())
            });
        }
        for t in simpler(method.result) {
            self.in_method(number, move |method| {
                (method.result, method.body.result) = (t, blank(t));
                Some(())
            });
        }
    }
}

/// A statement that evaluates `e`, which has the type `t`.
fn evaluating(e: Expr, t: Type) -> Stmt {
    if e.is_statement() {
        Stmt::Expr(e)
    } else {
        Stmt::Print(Kind::Equal(Box::new(e), Box::new(blank(t))).into())
    }
}
