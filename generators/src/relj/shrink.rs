//! Simpler programs. Each has a smaller [`weight`], so shrinking ends.

use std::rc::Rc;

use soundstep_calculi::relj::{
    Address, Block, Body, Declaration, Expr, Kind, Label, Method, MethodName, Multiplicity, Object, Program,
    State, Stmt, Type, TypeName, Value, Var,
};

use super::edit::{self, Renamer, Role};
use super::model::blank;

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

/// Takes out the fields of `program`'s state that `unwanted` picks.
fn drop_fields(program: &mut Program, unwanted: impl Fn(&Object, Label) -> bool) {
    for (_, object) in program.state.iter_mut().flat_map(|state| &mut Rc::make_mut(state).heap) {
        let kept: Vec<_> = object.fields().iter().filter(|(f, _)| !unwanted(object, *f)).cloned().collect();
        *object = Object::new(object.dyn_type, object.link, kept);
    }
}

/// Takes `gone` out of the state, with the instances that rest on it and every reference to them.
fn free(state: &mut State, gone: Address) {
    state.heap.retain(|&(address, _)| address != gone);
    state.relations.retain(|&(key, instance)| ![key.from, key.to, instance].contains(&gone));
    let without = |value: &Value| match value {
        Value::Address(address) if *address == gone => Value::Null,
        Value::Set(set) => Value::Set(set.without(gone)),
        other => other.clone(),
    };
    state.locals.iter_mut().for_each(|(_, value)| *value = without(value));
    for (_, object) in &mut state.heap {
        let fields: Vec<_> = object.fields().iter().map(|(f, value)| (*f, without(value))).collect();
        *object = Object::new(object.dyn_type, object.link, fields);
    }
    let rests = |object: &Object| {
        object.link.is_some_and(|it| [Some(it.from), Some(it.to), it.super_instance].contains(&Some(gone)))
    };
    while let Some(&(address, _)) = state.heap.iter().find(|(_, object)| rests(object)) {
        free(state, address);
    }
}

struct Edits(Vec<Edit>);

impl Edits {
    fn add(&mut self, edit: impl FnOnce(&mut Program) -> Option<()> + 'static) {
        self.0.push(Box::new(edit));
    }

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
    fn whole(&mut self, program: &Program) {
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

    fn declarations(&mut self, program: &Program) {
        for (at, declaration) in program.declarations.iter().enumerate().rev() {
            let (name, parent, related) = (declaration.name, declaration.parent, declaration.ends.is_some());
            // What used it uses its parent instead, which takes over its members or does not.
            for inherits in [false, true] {
                self.add(move |program| {
                    let gone = program.declarations.remove(at);
                    if inherits {
                        let heir =
                            Rc::make_mut(program.declarations.iter_mut().find(|it| it.name == parent)?);
                        heir.fields.extend(&gone.fields);
                        heir.methods.retain(|it| gone.methods.iter().all(|own| own.name != it.name));
                        heir.methods.extend(gone.methods.iter().cloned());
                    } else {
                        drop_fields(program, |object, f| {
                            object.dyn_type == name && gone.fields.iter().any(|it| it.name == f)
                        });
                    }
                    if let Some(state) = program.state.as_mut().filter(|_| related).map(Rc::make_mut) {
                        while let Some(&(address, _)) = state.heap.iter().find(|(_, it)| it.dyn_type == name)
                        {
                            free(state, address);
                        }
                        state.relations.retain(|(key, _)| key.relationship != name);
                    }
                    let uses = |role| role == Role::Type || (role == Role::Label && related);
                    Renamer(|role, symbol| if symbol == name.0 && uses(role) { parent.0 } else { symbol })
                        .program(program);
                    Some(())
                });
            }
            for number in (0..declaration.methods.len()).rev() {
                self.in_declaration(at, move |it| drop(it.methods.remove(number)));
            }
            for (number, field) in declaration.fields.iter().copied().enumerate().rev() {
                self.add(move |program| {
                    Rc::make_mut(&mut program.declarations[at]).fields.remove(number);
                    drop_fields(program, |_, f| f == field.name);
                    Some(())
                });
                simpler(field.ty).for_each(|t| self.in_declaration(at, move |it| it.fields[number].ty = t));
            }
            self.in_declaration(at, move |it| {
                it.parent = if related { TypeName::RELATION } else { TypeName::OBJECT }
            });
            for (source, widens) in [(true, true), (true, false), (false, true), (false, false)] {
                self.in_declaration(at, move |it| {
                    let Some(ends) = &mut it.ends else { return };
                    let end = if source { &mut ends.source } else { &mut ends.target };
                    if widens { end.name = TypeName::OBJECT } else { end.multiplicity = Multiplicity::Many }
                });
            }
        }
    }

    fn in_declaration(&mut self, at: usize, edit: impl FnOnce(&mut Declaration) + 'static) {
        self.add(move |program| program.declarations.get_mut(at).map(|it| edit(Rc::make_mut(it))));
    }

    fn in_state(&mut self, edit: impl FnOnce(&mut State) + 'static) {
        self.add(move |program| program.state.as_mut().map(|it| edit(Rc::make_mut(it))));
    }

    fn state(&mut self, state: &State) {
        for (at, &(address, ref object)) in state.heap.iter().enumerate().rev() {
            self.in_state(move |state| free(state, address));
            if object.link.is_none() {
                self.in_state(move |state| state.heap[at].1 = Object::new(TypeName::OBJECT, None, []));
                // Another object takes its place at the ends of instances.
                for &(other, _) in state.heap[..at].iter().filter(|(_, it)| it.link.is_none()) {
                    self.in_state(move |state| {
                        let links = state.heap.iter_mut().filter_map(|(_, it)| it.link.as_mut());
                        let ends = links.flat_map(|link| [&mut link.from, &mut link.to]);
                        let keys =
                            state.relations.iter_mut().flat_map(|(key, _)| [&mut key.from, &mut key.to]);
                        ends.chain(keys).filter(|end| **end == address).for_each(|end| *end = other);
                        state.relations.sort_by_key(|&(key, _)| key);
                        state.relations.dedup_by_key(|&mut (key, _)| key);
                        free(state, address);
                    });
                }
            }
        }
        (0..state.relations.len())
            .rev()
            .for_each(|at| self.in_state(move |state| _ = state.relations.remove(at)));
        (0..state.locals.len()).for_each(|at| self.in_state(move |state| _ = state.locals.remove(at)));
    }

    fn statements(&mut self, number: usize, method: &Method) {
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
                    self.in_block(number, target, move |block| {
                        block.remove(at);
                        part.into_iter().rev().for_each(|statement| block.insert(at, statement));
                    });
                }
            }
        }
    }

    fn expressions(&mut self, program: &Program, number: usize, method: &Method) {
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

    fn locals(&mut self, number: usize, method: &Method) {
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

fn simpler(t: Type) -> impl Iterator<Item = Type> {
    let wider = match t {
        Type::Named(_) => [Type::Named(TypeName::OBJECT), Type::Named(TypeName::RELATION)].to_vec(),
        Type::Set(_) => vec![Type::Set(TypeName::OBJECT)],
        _ => Vec::new(),
    };
    [Type::Boolean].into_iter().chain(wider).filter(move |&it| it != t)
}

/// A statement that evaluates `e`, which has the type `t`.
fn evaluating(e: Expr, t: Type) -> Stmt {
    if e.is_statement() {
        Stmt::Expr(e)
    } else {
        Stmt::Print(Kind::Equal(Box::new(e), Box::new(blank(t))).into())
    }
}
