//! The variables that top-level statements declare by assigning to them, as the paper's figures do.

use soundstep_harness::{Judgment, Rules};

use super::rules::WTProgram;
use super::{Checker, Environment, MethodScope};
use crate::relj::{Expr, Kind, Local, Method, MethodName, Stmt, Tables, Type, TypeName, Var, World};

/// Adds to the script's locals each undeclared variable that it assigns, at the least type of the
/// first right side.
pub fn declare_script_variables(mut tables: Tables, rules: &Rules) -> Judgment<Tables> {
    let Some(script) = tables.own_method(TypeName::SCRIPT, MethodName::MAIN) else {
        return Ok(tables);
    };
    let world = World::new(&tables, rules);
    let mut inference = Inference { world, scope: MethodScope::new(&tables), found: Vec::new() };
    inference.scope.set(Var::THIS, Some(Type::Named(TypeName::SCRIPT)));
    script.locals.iter().for_each(|local| _ = inference.scope.set(local.name, Some(local.ty)));
    script.body.statements.iter().try_for_each(|statement| inference.statement(statement))?;
    if !inference.found.is_empty() {
        let main = Method { locals: [&script.locals[..], &inference.found].concat(), ..script.clone() };
        tables.set_script(main);
    }
    Ok(tables)
}

struct Inference<'a> {
    world: World<'a>,
    scope: MethodScope,
    found: Vec<Local>,
}

impl Inference<'_> {
    fn statement(&mut self, statement: &Stmt) -> Judgment<()> {
        statement.head().map_or(Ok(()), |head| self.expression(head))?;
        let bound = if let Stmt::For(_, each) = statement { Some(each) } else { None };
        let outer =
            bound.map(|each| (each.variable, self.scope.set(each.variable, Some(Type::Named(each.element)))));
        statement.blocks().iter().flatten().try_for_each(|inner| self.statement(inner))?;
        if let Some((x, t)) = outer {
            self.scope.set(x, t);
        }
        Ok(())
    }

    fn expression(&mut self, e: &Expr) -> Judgment<()> {
        e.operands().try_for_each(|operand| self.expression(operand))?;
        if let Kind::Assign(x, right) = &e.kind
            && self.scope.variable(*x).is_none()
        {
            let types = Checker::new(self.world, &self.scope).types(right)?;
            // A variable of an undeclared type has that type, though it is not below itself.
            let least =
                types.iter().find(|&t| types.iter().all(|other| other == t || self.world.subtype(t, other)));
            let detail = || {
                let name = self.world.tables.printer().variable(*x);
                format!("it has {}, so declare `{name}` with a type", self.world.describe(&types))
            };
            let ty = self.world.rules.require(&WTProgram::least_type, right.span, least, detail)?;
            self.scope.set(*x, Some(ty));
            self.found.push(Local { name: *x, ty, span: e.span });
        }
        Ok(())
    }
}
