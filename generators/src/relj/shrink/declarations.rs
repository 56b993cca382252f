//! Simpler declarations and states.

use std::rc::Rc;

use soundstep_calculi::relj::{
    Address, Declaration, Label, Multiplicity, Object, Program, State, TypeName, Value,
};

use super::{Edits, simpler};
use crate::relj::edit::{Renamer, Role};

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

impl Edits {
    pub(super) fn declarations(&mut self, program: &Program) {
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

    pub(super) fn state(&mut self, state: &State) {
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
}
