//! Near misses: one wrong choice in a well-typed program, kept if the active checker accepts it.
//!
//! Nearly all are refused, so each is first put to the checker in an outline of the program, which
//! is quick to check. A case tries several, and builds the rest of the program around what passes.

use std::rc::Rc;

use arbitrary::Unstructured;
use soundstep_calculi::relj::{
    Block, Body, Declaration, Ends, Expr, Field, Kind, Label, Local, Method, Multiplicity, Program, Relj,
    Stmt, Type, TypeName, Value, Var,
};
use soundstep_harness::{Discard, Draw, Oracle, Span};

use super::bodies::{Builder, Need};
use super::edit;
use super::model::{Model, blank, stub};
use super::pool::{self, one_of};
use super::style::Form;

/// How many wrong choices one case puts to the checker.
pub(super) const TRIES: usize = 12;

impl Builder<'_, '_> {
    /// Changes one declaration for the worse, and gives the name to use.
    pub(super) fn stray_declaration(&mut self) -> Option<TypeName> {
        for _ in 0..3 * TRIES {
            let mut model = self.model.clone();
            let at = one_of(self.input, 0..model.declared().len())?;
            let changed = change_declaration(self.input, self.version, &mut model, at);
            if changed.is_some()
                && (model.declared().len() > self.model.declared().len()
                    || is_doubtful(&model, &model.declared()[at]))
                && self.oracle.accepts(&model.outline())
            {
                (self.model, self.strayed) = (model, true);
                return Some(self.model.declared()[at].name);
            }
        }
        None
    }

    /// Adds statements that each have one wrong choice. It does not stop at the first that passes,
    /// which may have been right by chance.
    pub(super) fn stray_statement(&mut self, block: &mut Block) {
        if self.version == Relj::Fool {
            // No expression makes a set with members there, and an empty one hides every mistake.
            for n in [TypeName::OBJECT, self.model.any_name(self.input)] {
                self.define(Type::Set(n), Kind::Empty.into(), block);
            }
        }
        let (usual, enough) = (self.style.clone(), block.len() + 3);
        self.style = usual.even();
        for _ in 0..TRIES + TRIES / 2 {
            let (scope, mut statements) = (self.scope.clone(), Block::new());
            self.wrong_statement(&mut statements);
            if self.fuse.take().is_none() && !statements.is_empty() && self.accepts(statements.clone(), None)
            {
                block.append(&mut statements);
            } else {
                self.scope = scope;
            }
            if block.len() >= enough {
                break;
            }
        }
        self.style = usual;
    }

    fn wrong_statement(&mut self, block: &mut Block) {
        if self.input.chance(2) {
            // Any other use of what has an undeclared type asks for a supertype of it.
            return block.push_back(Stmt::Expr(Kind::New(self.model.undeclared()).into()));
        }
        if self.input.chance(40) {
            self.fuse = Some([0, 0, 0, 1, 1, 1, 2, 3][self.input.below(8)]);
            return self.statement(block, 1);
        }
        let form = self.input.weighted(&self.style.expressions).unwrap_or(Form::Operator);
        for _ in 0..8 {
            let t = self.model.any_type(self.input);
            self.fuse = Some([0, 0, 1, 1, 1, 2, 2, 2][self.input.below(8)]);
            if let Some(kind) = self.compound(form, Some(t), Need::Any, 0).filter(|_| self.fuse.is_none()) {
                return block.push_back(self.consume(kind.into(), t));
            }
        }
    }

    /// Makes one wrong choice in a method: in a statement, a local, or the result, which it then gives.
    pub(super) fn stray_in_method(&mut self, block: &mut Block, result: Type) -> Option<Expr> {
        self.fuse = Some(0);
        let wrong = self.expression(result, Need::Sure, 1);
        if self.accepts(Block::new(), Some(wrong.clone())) {
            return Some(wrong);
        }
        self.stray_local(block);
        if !self.strayed {
            self.stray_statement(block);
        }
        None
    }

    /// Declares a local with a type that does not exist, or with the name of `this` or the parameter.
    fn stray_local(&mut self, block: &mut Block) {
        let (scope, name, mut statements) = (self.scope.clone(), self.model.undeclared(), Block::new());
        let (at, ty) = (self.input.below(4), self.model.any_type(self.input));
        if let Some(slot) = self.scope.slots.get_mut(at).filter(|_| at < 2) {
            (slot.ty, slot.holds) = (ty, Need::Any);
            let name = slot.name;
            self.scope.locals.push(Local::new(name, ty));
            statements.push_back(self.consume(Kind::Var(name).into(), ty));
        } else {
            self.declare(if at == 2 { Type::Set(name) } else { Type::Named(name) }, Need::Any);
        }
        if self.accepts(statements.clone(), None) {
            // What came before may have relied on the old type.
            *block = statements;
            self.scope.slots.iter_mut().skip(2).for_each(|slot| slot.holds = Need::Any);
        } else {
            self.scope = scope;
        }
    }

    /// Whether the checker takes these statements in the current scope, and this result if there is one.
    fn accepts(&mut self, statements: Block, result: Option<Expr>) -> bool {
        let locals = self.scope.locals.clone();
        let program = match self.scope.place {
            None => self.model.program(Method::script(locals, statements)),
            Some((at, number)) => {
                let mut program = self.model.outline();
                let method = &mut Rc::make_mut(&mut program.declarations[at]).methods[number];
                let body = Body { statements, result: result.unwrap_or_else(|| blank(method.result)) };
                *method = Rc::new(Method { locals, body, ..**method });
                program
            }
        };
        let accepted = self.oracle.accepts(&program);
        self.strayed |= accepted;
        accepted
    }
}

/// Any name, declared or not.
fn wild_name(input: &mut Unstructured<'_>, model: &Model) -> TypeName {
    if input.chance(15) { model.undeclared() } else { model.any_name(input) }
}

/// Any type, valid or not.
fn wild_type(input: &mut Unstructured<'_>, model: &Model) -> Type {
    match input.below(6) {
        4 => Type::Named(model.undeclared()),
        5 => Type::Set(model.undeclared()),
        _ => model.any_type(input),
    }
}

/// Changes the heading of declaration number `at`, gives it a member, or declares its name again.
fn change_declaration(
    input: &mut Unstructured<'_>,
    version: Relj,
    model: &mut Model,
    at: usize,
) -> Option<()> {
    let (name, ty, owner) = (wild_name(input, model), wild_type(input, model), model.declared()[at].name);
    match input.below(11) {
        10 => {
            let ends = input.chance(30).then_some(Ends::ANY);
            model.push(Declaration::new(owner, ends.map_or(TypeName::OBJECT, |_| TypeName::RELATION), ends));
        }
        0 => model.declared_mut(at).parent = name,
        1 => model.declared_mut(at).parent = model.narrower(input, Type::Named(owner)).named()?,
        2 | 3 => {
            let ends = model.declared_mut(at).ends.as_mut()?;
            let end = if input.chance(50) { &mut ends.source } else { &mut ends.target };
            if input.chance(15) { end.multiplicity = Multiplicity::Many } else { end.name = name }
        }
        4 | 5 => {
            let in_use = model.fields().map(|(_, it)| it.name);
            let name = one_of(input, in_use.chain([Label(pool::name(pool::SIZE - 2))]))?;
            let fields = &mut model.declared_mut(at).fields;
            fields.retain(|field| field.name != name);
            fields.push(Field { name, ty, span: Span::NONE });
        }
        _ if version == Relj::Fool && model.declared()[at].ends.is_some() => return None,
        _ => {
            let heir = if input.chance(60) { model.declared()[at].parent } else { owner };
            let (_, like) = one_of(input, model.methods().filter(|&(n, _)| model.below(heir, n)))?;
            let (name, mut parameter, mut result) = (like.name, like.parameter, like.result);
            let changed = if input.chance(50) { &mut parameter.ty } else { &mut result };
            *changed = match input.below(3) {
                0 => model.narrower(input, *changed),
                1 => model.wider(input, *changed),
                _ => ty,
            };
            let methods = &mut model.declared_mut(at).methods;
            methods.retain(|method| method.name != name);
            methods.push(stub(name, parameter, result));
            return Some(());
        }
    }
    model.relearn();
    Some(())
}

/// Whether the generator would never have made this declaration.
fn is_doubtful(model: &Model, declaration: &Declaration) -> bool {
    let Declaration { name, parent, ends, .. } = *declaration;
    let heading = model.get(parent).filter(|_| !model.below(parent, name)).is_some_and(|parent| {
        match (ends, parent.ends) {
            (Some(ends), Some(above)) => {
                [(ends.source, above.source), (ends.target, above.target)].iter().all(|(end, above)| {
                    model.below(end.name, above.name)
                        && (above.multiplicity != Multiplicity::One || end.multiplicity == Multiplicity::One)
                })
            }
            (ends, above) => ends.is_none() && above.is_none(),
        }
    });
    let field = |field: &Field| {
        let related = |n| n != name && (model.below(name, n) || model.below(n, name));
        model.is_valid(field.ty) && !model.fields().any(|(n, it)| it.name == field.name && related(n))
    };
    let method = |method: &Rc<Method>| {
        let conforms = |above: &Method| {
            model.fits(above.parameter.ty, method.parameter.ty) && model.fits(method.result, above.result)
        };
        model.is_valid(method.parameter.ty)
            && model.is_valid(method.result)
            && model.method(parent, method.name).is_none_or(conforms)
    };
    !(heading && declaration.fields.iter().all(field) && declaration.methods.iter().all(method))
}

/// `program` with one expression changed blindly. It reaches programs that no model of types would build.
pub(super) fn edited(
    program: &Program,
    input: &mut Unstructured<'_>,
    oracle: &Oracle<'_, Program>,
) -> Result<Program, Discard> {
    for _ in 0..TRIES / 2 {
        let number = one_of(input, 0..edit::methods(program).count()).unwrap_or_default();
        let parts = edit::expressions(program, number);
        let (target, Some(&donor)) = (input.below(parts.len()), input.pick(&parts)) else { continue };
        let replacement = match input.below(8) {
            0 => Value::Null.into(),
            1 => Kind::Empty.into(),
            2 => Kind::Var(Var::THIS).into(),
            3 => parts[target].operands().last().unwrap_or(donor).clone(),
            _ => donor.clone(),
        };
        let mut candidate = program.clone();
        let changed = edit::method_mut(&mut candidate, number)
            .and_then(|it| edit::replace(&mut it.body, target, replacement));
        if changed.is_some() && oracle.accepts(&candidate) {
            return Ok(candidate);
        }
    }
    Err(Discard::because("the checker accepted no edit"))
}
