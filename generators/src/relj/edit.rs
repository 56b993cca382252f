//! Ways into a program, for changing it.

use std::rc::Rc;

use soundstep_calculi::relj::{
    Block, Body, Expr, Kind, Label, Method, Object, Program, Stmt, Type, TypeName, Var,
};
use soundstep_harness::text::Symbol;

/// The script, and then every method.
pub(super) fn methods(program: &Program) -> impl Iterator<Item = &Method> {
    program.script.iter().chain(program.declarations.iter().flat_map(|it| &it.methods)).map(|it| &**it)
}

/// The expressions of number `number` of [`methods`], in the order of [`Body::visit`]. What the script
/// returns is left out, since source text cannot say it.
pub(super) fn expressions(program: &Program, number: usize) -> Vec<&Expr> {
    let mut parts = Vec::new();
    let Some(Method { body, .. }) = methods(program).nth(number) else { return parts };
    body.statements.iter().for_each(|statement| statement.visit(&mut |e| parts.push(e)));
    if number > 0 || program.script.is_none() {
        body.result.visit(&mut |e| parts.push(e));
    }
    parts
}

/// Number `number` of [`methods`].
pub(super) fn method_mut(program: &mut Program, number: usize) -> Option<&mut Method> {
    let mut left = number;
    if let Some(script) = &mut program.script {
        let Some(rest) = left.checked_sub(1) else { return Some(Rc::make_mut(script)) };
        left = rest;
    }
    for declaration in &mut program.declarations {
        let Some(rest) = left.checked_sub(declaration.methods.len()) else {
            return Some(Rc::make_mut(&mut Rc::make_mut(declaration).methods[left]));
        };
        left = rest;
    }
    None
}

/// Where an expression stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// It is a whole statement, so it must be an `se`.
    Statement,
    Operand,
}

fn visit_expression(e: &mut Expr, position: Position, visit: &mut impl FnMut(&mut Expr, Position)) {
    e.operands_mut().for_each(|operand| visit_expression(operand, Position::Operand, visit));
    visit(e, position);
}

fn visit_block(block: &mut Block, visit: &mut impl FnMut(&mut Expr, Position)) {
    for statement in block {
        let position = if let Stmt::Expr(_) = statement { Position::Statement } else { Position::Operand };
        if let Some(head) = statement.head_mut() {
            visit_expression(head, position, visit);
        }
        statement.blocks_mut().iter_mut().for_each(|inner| visit_block(inner, visit));
    }
}

/// Visits every expression, in the order of [`Body::visit`].
pub(super) fn visit_expressions(body: &mut Body, visit: &mut impl FnMut(&mut Expr, Position)) {
    visit_block(&mut body.statements, visit);
    visit_expression(&mut body.result, Position::Operand, visit);
}

/// Visits `block` and then every block inside it.
pub(super) fn visit_blocks(block: &mut Block, visit: &mut impl FnMut(&mut Block)) {
    visit(block);
    block.iter_mut().flat_map(Stmt::blocks_mut).for_each(|inner| visit_blocks(inner, visit));
}

/// Puts `replacement` in place of expression number `target`, if the grammar allows it there.
pub(super) fn replace(body: &mut Body, target: usize, replacement: Expr) -> Option<()> {
    let (mut at, mut replacement) = (0, Some(replacement));
    visit_expressions(body, &mut |e, position| {
        let allowed = |new: &mut Expr| at == target && (position == Position::Operand || new.is_statement());
        if let Some(new) = replacement.take_if(allowed) {
            *e = new;
        }
        at += 1;
    });
    replacement.is_none().then_some(())
}

/// The sorts of name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    Type,
    /// What follows a dot, or names a field.
    Label,
    Method,
    Variable,
}

/// Replaces every name in a program.
pub(super) struct Renamer<F>(pub(super) F);

impl<F: FnMut(Role, Symbol) -> Symbol> Renamer<F> {
    pub(super) fn program(&mut self, program: &mut Program) {
        for declaration in program.declarations.iter_mut().map(Rc::make_mut) {
            self.name(&mut declaration.name);
            self.name(&mut declaration.parent);
            if let Some(ends) = &mut declaration.ends {
                self.name(&mut ends.source.name);
                self.name(&mut ends.target.name);
            }
            for field in &mut declaration.fields {
                self.label(&mut field.name);
                self.ty(&mut field.ty);
            }
            declaration.methods.iter_mut().for_each(|method| self.method(Rc::make_mut(method)));
        }
        if let Some(state) = program.state.as_mut().map(Rc::make_mut) {
            for (_, object) in &mut state.heap {
                let (mut dyn_type, mut fields) = (object.dyn_type, object.fields().to_vec());
                self.name(&mut dyn_type);
                fields.iter_mut().for_each(|(f, _)| self.label(f));
                *object = Object::new(dyn_type, object.link, fields);
            }
            state.relations.iter_mut().for_each(|(key, _)| self.name(&mut key.relationship));
            state.locals.iter_mut().for_each(|(x, _)| self.variable(x));
        }
        program.script.iter_mut().for_each(|script| self.method(Rc::make_mut(script)));
    }

    fn method(&mut self, method: &mut Method) {
        method.name.0 = self.0(Role::Method, method.name.0);
        self.ty(&mut method.result);
        for local in [&mut method.parameter].into_iter().chain(&mut method.locals) {
            self.variable(&mut local.name);
            self.ty(&mut local.ty);
        }
        visit_blocks(&mut method.body.statements, &mut |block| {
            for statement in block {
                if let Stmt::For(_, each) = statement {
                    self.name(&mut each.element);
                    self.variable(&mut each.variable);
                }
            }
        });
        visit_expressions(&mut method.body, &mut |e, _| match &mut e.kind {
            Kind::Var(x) | Kind::Assign(x, _) | Kind::VarChange(_, x, _) => self.variable(x),
            Kind::New(n) | Kind::Instances(_, n) | Kind::Relate(_, n, ..) => self.name(n),
            Kind::Dot(_, f) | Kind::FieldAssign(_, f, _) | Kind::DotChange(_, _, f, _) => self.label(f),
            Kind::Call(_, m, _) => m.0 = self.0(Role::Method, m.0),
            _ => {}
        });
    }

    fn ty(&mut self, t: &mut Type) {
        if let Type::Named(name) | Type::Set(name) = t {
            self.name(name);
        }
    }

    fn name(&mut self, name: &mut TypeName) {
        name.0 = self.0(Role::Type, name.0);
    }

    fn label(&mut self, label: &mut Label) {
        label.0 = self.0(Role::Label, label.0);
    }

    fn variable(&mut self, x: &mut Var) {
        x.name = self.0(Role::Variable, x.name);
    }
}
