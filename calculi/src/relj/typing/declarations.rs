//! ⊢ P, and the well-formedness of its classes, relationships, fields and methods (section 3).

use soundstep_harness::{Judgment, Premise, Span};

use super::rules::*;
use super::{Checker, MethodScope, slips};
use crate::relj::errata::{LocalType, NameClashSubclass};
use crate::relj::reduction::entry_call;
use crate::relj::{Declaration, End, Ends, Field, Method, Multiplicity, Program, Type, Var, World};

/// WTProgram: classes and relationships are disjoint, subtyping is antisymmetric, and each is well formed.
pub(in crate::relj) fn check_program(world: World<'_>, program: &Program) -> Judgment<()> {
    let World { tables, rules } = world;
    rules.apply(&WTProgram);
    for declaration in &program.declarations {
        let Declaration { name, span, .. } = **declaration;
        let first = tables
            .declaration(name)
            .into_iter()
            .chain(tables.twins())
            .any(|it| std::ptr::eq(it, &**declaration));
        let detail = || format!("`{}` is declared twice", tables.names().text(name.0));
        rules.explained(&WTProgram::once, span, first, detail)?;
        let both = tables.is_class(name) && tables.ends(name).is_some();
        let detail = || format!("{}, as a class and as a relationship", detail());
        rules.explained(&WTProgram::disjoint, span, !both, detail)?;
    }
    let cyclic = tables.hierarchy.cycle().and_then(|name| tables.declaration(name));
    rules.premise(
        &WTProgram::antisymmetric,
        cyclic.map(|it| it.span).unwrap_or_default(),
        cyclic.is_none(),
    )?;
    let mut declarations = Declarations { world, scope: MethodScope::new(tables) };
    // Headings go first, as a mistake in one would be blamed on the members that use it.
    tables.declarations().chain(tables.twins()).try_for_each(|it| declarations.heading(it))?;
    tables.declarations().try_for_each(|it| declarations.fields(it))?;
    tables.declarations().try_for_each(|it| declarations.methods(it))?;
    if !tables.has_entry() {
        return Ok(());
    }
    Checker::new(world, &declarations.scope).types(&entry_call(tables)).map(drop)
}

/// The second of two members that have one name.
fn repeated<T, K: Ord>(members: &[T], name: impl Fn(&T) -> K) -> Option<&T> {
    let mut sorted: smallvec::SmallVec<[&T; 8]> = members.iter().collect();
    sorted.sort_by_key(|member| name(member));
    sorted.windows(2).find(|pair| name(pair[0]) == name(pair[1])).map(|pair| pair[1])
}

struct Declarations<'a> {
    world: World<'a>,
    /// Empty between methods.
    scope: MethodScope,
}

impl Declarations<'_> {
    fn heading(&self, declaration: &Declaration) -> Judgment<()> {
        match declaration.ends {
            _ if declaration.name.is_root() => Ok(()),
            None => self.class(declaration),
            Some(ends) => self.relationship(declaration, ends),
        }
    }

    /// WTClass: C(c) = (c′ ≠ c, F, M), and c′ is a class.
    fn class(&self, class: &Declaration) -> Judgment<()> {
        let World { tables, rules } = self.world;
        rules.apply(&WTClass);
        let holds = class.parent != class.name && tables.is_class(class.parent);
        rules.explained(&WTClass::superclass, class.span, holds, || self.cannot_extend(class))
    }

    /// WTRelationship: r′ ≠ r is a relationship, and r's ends are below those of r′.
    fn relationship(&self, relationship: &Declaration, ends: Ends) -> Judgment<()> {
        let World { tables, rules } = self.world;
        let Declaration { name, parent, span, .. } = *relationship;
        rules.apply(&WTRelationship);
        let above = tables.ends(parent).filter(|_| parent != name);
        rules.explained(&WTRelationship::super_relationship, span, above.is_some(), || {
            self.cannot_extend(relationship)
        })?;
        let above = above.unwrap_or(Ends::ANY);
        self.subtype(
            &WTRelationship::source,
            span,
            Type::Named(ends.source.name),
            Type::Named(above.source.name),
        )?;
        self.subtype(
            &WTRelationship::target,
            span,
            Type::Named(ends.target.name),
            Type::Named(above.target.name),
        )?;
        let keeps_one = |end: End, above: End| {
            above.multiplicity != Multiplicity::One || end.multiplicity == Multiplicity::One
        };
        let holds = keeps_one(ends.source, above.source) && keeps_one(ends.target, above.target);
        rules.premise(&WTRelationship::multiplicity, span, holds)
    }

    fn fields(&self, declaration: &Declaration) -> Judgment<()> {
        let twice = repeated(&declaration.fields, |field| field.name);
        self.world.rules.premise(
            &WTField::once,
            twice.map(|it| it.span).unwrap_or_default(),
            twice.is_none(),
        )?;
        declaration.fields.iter().try_for_each(|field| self.field(declaration, field))
    }

    /// WTField: P, n ⊢ f.
    fn field(&self, owner: &Declaration, field: &Field) -> Judgment<()> {
        let World { tables, rules } = self.world;
        rules.apply(&WTField);
        rules.premise(
            &WTField::not_inherited,
            field.span,
            tables.field(owner.parent, field.name).is_none(),
        )?;
        self.valid(&WTField::valid_type, field.span, field.ty)?;
        let clash = tables.ends(field.name.relationship()).is_some_and(|ends| {
            let (n, n1) = (owner.name, ends.source.name);
            self.world.below(n, n1) || (self.world.below(n1, n) && !rules.as_printed(&NameClashSubclass))
        });
        rules.premise(&WTField::no_clash, field.span, !clash)
    }

    fn methods(&mut self, declaration: &Declaration) -> Judgment<()> {
        let twice = repeated(&declaration.methods, |method| method.name);
        self.world.rules.premise(
            &WTMethod::once,
            twice.map(|it| it.span).unwrap_or_default(),
            twice.is_none(),
        )?;
        declaration.methods.iter().try_for_each(|method| self.method(declaration, method))
    }

    /// WTMethod: P, n ⊢ m.
    fn method(&mut self, owner: &Declaration, method: &Method) -> Judgment<()> {
        let World { tables, rules } = self.world;
        let Method { parameter, locals, .. } = method;
        rules.apply(&WTMethod);
        let twice = repeated(locals, |local| local.name);
        rules.premise(&WTMethod::once, twice.map(|it| it.span).unwrap_or_default(), twice.is_none())?;
        rules.premise(&WTMethod::once, parameter.span, parameter.name != Var::THIS)?;
        self.valid(&WTMethod::parameter_type, parameter.span, parameter.ty)?;
        for local in locals {
            if !rules.as_printed(&LocalType) {
                self.valid(&WTMethod::local_types, local.span, local.ty)?;
            }
            rules.premise(
                &WTMethod::distinct,
                local.span,
                local.name != Var::THIS && local.name != parameter.name,
            )?;
        }
        if let Some(overridden) = tables.method(owner.parent, method.name) {
            let condition_6 = [[overridden.parameter.ty, parameter.ty], [method.result, overridden.result]];
            let [[t3, t1], [t2, t4]] = slips::overriding(rules, method, overridden).unwrap_or(condition_6);
            self.subtype(&WTMethod::override_parameter, method.span, t3, t1)?;
            self.subtype(&WTMethod::override_result, method.span, t2, t4)?;
        }
        let gamma = || {
            let own = [(parameter.name, parameter.ty), (Var::THIS, Type::Named(owner.name))];
            own.into_iter().chain(locals.iter().map(|local| (local.name, local.ty)))
        };
        gamma().for_each(|(x, t)| _ = self.scope.set(x, Some(t)));
        let typed = self.body(method);
        gamma().for_each(|(x, _)| _ = self.scope.set(x, None));
        typed
    }

    /// Conditions 3 to 5 of WTMethod, under {x ↦ t₁, this ↦ n} ∪ L.
    fn body(&self, method: &Method) -> Judgment<()> {
        let mut checker = Checker::new(self.world, &self.scope);
        let statements = checker.statements(&method.body.statements);
        checker.derive(&WTMethod::body, statements)?;
        let returned = checker.types(&method.body.result)?;
        checker.expect(&WTMethod::result, method.body.result.span, &returned, method.result)
    }

    fn valid(&self, premise: &'static Premise, span: Span, t: Type) -> Judgment<()> {
        let World { tables, rules } = self.world;
        rules.explained(premise, span, tables.is_valid(t), || tables.undeclared(t).unwrap_or_default())
    }

    fn subtype(&self, premise: &'static Premise, span: Span, t1: Type, t2: Type) -> Judgment<()> {
        let (tables, printer) = (self.world.tables, self.world.tables.printer());
        let detail = || {
            let undeclared = tables.undeclared(t1).or_else(|| tables.undeclared(t2));
            undeclared.unwrap_or_else(|| format!("{} is not below {}", printer.ty(t1), printer.ty(t2)))
        };
        self.world.rules.explained(premise, span, self.world.subtype(t1, t2), detail)
    }

    fn cannot_extend(&self, declaration: &Declaration) -> String {
        match declaration.parent == declaration.name {
            true => "it extends itself".to_owned(),
            false => self.world.tables.wrong_sort(declaration.parent),
        }
    }
}
