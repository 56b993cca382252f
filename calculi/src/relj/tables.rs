//! The class and relationship tables (figure 4), with FD and MD.

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

use soundstep_harness::text::Names;
use soundstep_harness::{Judgment, Limit, Rejection, Rules};

use super::subtyping::Hierarchy;
use super::{
    Declaration, Ends, Label, Method, MethodName, Printer, Program, Relj, Stmt, Type, TypeName, Types, Var,
};

/// How deep a hierarchy may be.
const INHERITANCE: Limit = Limit::new(2_000, "levels of inheritance");

/// C and R for one program. They exist for ill-formed programs too: the first declaration of a
/// name in each table stands, and a walk up a cycle ends.
#[derive(Debug)]
pub struct Tables {
    version: Relj,
    names: Arc<Names>,
    /// By symbol.
    entries: Vec<Option<Entry>>,
    /// The declared names in order, the built-in ones first.
    order: Vec<TypeName>,
    /// The classes whose names R has too. Fₙ and Mₙ are then the relationship's.
    twins: Vec<Rc<Declaration>>,
    /// The names that some class or relationship gives a field, in order of symbol.
    labels: Vec<Label>,
    entry_class: TypeName,
    pub(super) hierarchy: Hierarchy,
    nominal: Types,
    sets: Types,
    variables: OnceCell<Vec<Var>>,
    undeclared: OnceCell<Types>,
}

#[derive(Debug)]
struct Entry {
    declaration: Rc<Declaration>,
    fields: OnceCell<Vec<(Label, Type)>>,
    methods: OnceCell<Vec<(MethodName, Rc<Method>)>>,
}

impl Entry {
    fn new(declaration: Rc<Declaration>) -> Self {
        Self { declaration, fields: OnceCell::new(), methods: OnceCell::new() }
    }
}

fn script_class(main: Rc<Method>) -> Rc<Declaration> {
    Rc::new(Declaration { methods: vec![main], ..Declaration::new(TypeName::SCRIPT, TypeName::OBJECT, None) })
}

/// Sorts members by name, and keeps the first of each name: the one declared lowest.
fn nearest<K: Ord + Copy, V>(members: impl Iterator<Item = (K, V)>) -> Vec<(K, V)> {
    let mut members: Vec<_> = members.collect();
    members.sort_by_key(|&(name, _)| name);
    members.dedup_by_key(|&mut (name, _)| name);
    members
}

#[inline]
fn find<K: Ord + Copy, V>(members: &[(K, V)], name: K) -> Option<&V> {
    members.binary_search_by_key(&name, |&(name, _)| name).ok().map(|at| &members[at].1)
}

impl Tables {
    /// The tables of `program`. It fails only if the hierarchy passes a limit.
    pub fn new(version: Relj, program: &Program, rules: &Rules) -> Judgment<Self> {
        let object = Rc::new(Declaration::new(TypeName::OBJECT, TypeName::OBJECT, None));
        let relation = Rc::new(Declaration::new(TypeName::RELATION, TypeName::RELATION, Some(Ends::ANY)));
        let declared = program.declarations.iter().cloned().chain(program.script.clone().map(script_class));
        let (mut entries, mut order, mut labels) =
            (Vec::with_capacity(20), Vec::with_capacity(12), Vec::new());
        let (mut entry_class, mut twins) = (TypeName::SCRIPT, Vec::<Rc<Declaration>>::new());
        for declaration in [object, relation].into_iter().chain(declared) {
            let at = declaration.name.0.index();
            entries.resize_with(entries.len().max(at + 1), || None);
            let (name, is_class) = (declaration.name, declaration.ends.is_none());
            match entries[at].as_ref().map(|first: &Entry| first.declaration.clone()) {
                None => order.push(name),
                Some(first) if first.ends.is_none() == is_class || name.is_root() => continue,
                Some(_) if is_class => {
                    twins.extend(twins.iter().all(|it| it.name != name).then_some(declaration));
                    continue;
                }
                Some(class) => twins.push(class),
            }
            labels.extend(declaration.fields.iter().map(|field| field.name));
            if is_class && declaration.methods.iter().any(|it| it.name == MethodName::MAIN) {
                entry_class = name;
            }
            entries[at] = Some(Entry::new(declaration));
        }
        labels.sort_unstable();
        let declarations = entries.iter().flatten().map(|entry: &Entry| &*entry.declaration);
        let declarations = declarations.chain(twins.iter().map(|it| &**it));
        let hierarchy = Hierarchy::new(entries.len(), &program.names, declarations, rules);
        let nominal: Types = order.iter().copied().map(Type::Named).collect();
        let tables = Self {
            version,
            names: program.names.clone(),
            entries,
            order,
            twins,
            labels,
            entry_class,
            hierarchy,
            sets: nominal.sets(),
            nominal,
            variables: OnceCell::new(),
            undeclared: OnceCell::new(),
        };
        let (deepest, depth) = tables.hierarchy.deepest();
        let span = tables.declaration(deepest).map(|it| it.span).unwrap_or_default();
        INHERITANCE.allow(depth).map_err(|limit| Rejection::limit(limit, span))?;
        Ok(tables)
    }

    /// Replaces the top-level statements' `main`.
    pub(super) fn set_script(&mut self, main: Method) {
        self.entries[TypeName::SCRIPT.0.index()] = Some(Entry::new(script_class(Rc::new(main))));
        self.undeclared.take();
    }

    /// Which paper's rules apply.
    #[inline]
    pub fn version(&self) -> Relj {
        self.version
    }

    /// The text of the program's names.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// A printer for the program's terms.
    pub fn printer(&self) -> Printer<'_> {
        Printer::new(self.version, &self.names)
    }

    /// The class whose `main` starts the program.
    pub fn entry_class(&self) -> TypeName {
        self.entry_class
    }

    /// Whether the program has anything to run: top-level statements, or a class with a `main`.
    pub fn has_entry(&self) -> bool {
        self.entry(self.entry_class).is_some()
    }

    #[inline]
    fn entry(&self, name: TypeName) -> Option<&Entry> {
        self.entries.get(name.0.index())?.as_ref()
    }

    /// C(n) or R(n).
    #[inline]
    pub fn declaration(&self, name: TypeName) -> Option<&Declaration> {
        self.entry(name).map(|entry| &*entry.declaration)
    }

    /// Every class and relationship, in the order of the source.
    pub fn declarations(&self) -> impl Iterator<Item = &Declaration> + Clone {
        self.order.iter().filter_map(|&name| self.declaration(name))
    }

    /// The classes that have the name of a relationship.
    pub(super) fn twins(&self) -> impl Iterator<Item = &Declaration> + Clone {
        self.twins.iter().map(|it| &**it)
    }

    /// n ∈ dom(C).
    #[inline]
    pub fn is_class(&self, name: TypeName) -> bool {
        self.declaration(name).is_some_and(|it| it.ends.is_none()) || self.twins().any(|it| it.name == name)
    }

    /// The ends of r, if r ∈ dom(R).
    #[inline]
    pub fn ends(&self, name: TypeName) -> Option<Ends> {
        self.declaration(name)?.ends
    }

    /// Whether any class or relationship has a field of this name.
    pub fn is_field(&self, label: Label) -> bool {
        self.labels.binary_search(&label).is_ok()
    }

    /// t ∈ validTypes.
    #[inline]
    pub fn is_valid(&self, t: Type) -> bool {
        match t {
            Type::Boolean | Type::Int | Type::String => true,
            Type::Named(name) | Type::Set(name) => self.entry(name).is_some(),
        }
    }

    /// The valid nominal types.
    #[inline]
    pub fn nominal_types(&self) -> &Types {
        &self.nominal
    }

    /// The valid set types.
    #[inline]
    pub fn set_types(&self) -> &Types {
        &self.sets
    }

    /// The undeclared names in the types of fields, variables and results, as nominal types.
    pub(super) fn undeclared_types(&self) -> &Types {
        self.undeclared.get_or_init(|| {
            let methods = || self.declarations().flat_map(|it| &it.methods);
            let variables = methods().flat_map(|it| it.locals.iter().chain([&it.parameter])).map(|it| it.ty);
            let fields = self.declarations().flat_map(|it| &it.fields).map(|it| it.ty);
            let all = variables.chain(fields).chain(methods().map(|it| it.result));
            all.filter(|&t| !self.is_valid(t))
                .filter_map(|t| t.named().or(t.element()))
                .map(Type::Named)
                .collect()
        })
    }

    /// validTypes.
    pub fn valid_types(&self) -> Types {
        [Type::Boolean, Type::Int, Type::String]
            .into_iter()
            .collect::<Types>()
            .or(&self.nominal)
            .or(&self.sets)
    }

    /// n, then what it extends, and so on up to `Object` or `Relation`.
    pub fn lineage(&self, name: TypeName) -> impl Iterator<Item = &Declaration> {
        let parent = |it: &&Declaration| self.declaration(it.parent).filter(|_| it.parent != it.name);
        std::iter::successors(self.declaration(name), parent)
            .take(self.order.len().min(INHERITANCE.most() + 1))
    }

    /// FDₙ, in order of label.
    #[inline]
    pub fn fields(&self, name: TypeName) -> &[(Label, Type)] {
        let all = || nearest(self.lineage(name).flat_map(|it| &it.fields).map(|it| (it.name, it.ty)));
        self.entry(name).map_or(&[], |entry| entry.fields.get_or_init(all))
    }

    /// FDₙ(f).
    #[inline]
    pub fn field(&self, name: TypeName, field: Label) -> Option<Type> {
        find(self.fields(name), field).copied()
    }

    /// MDₙ, in order of name.
    #[inline]
    pub fn methods(&self, name: TypeName) -> &[(MethodName, Rc<Method>)] {
        let all = || nearest(self.lineage(name).flat_map(|it| &it.methods).map(|it| (it.name, it.clone())));
        self.entry(name).map_or(&[], |entry| entry.methods.get_or_init(all))
    }

    /// MDₙ(m).
    #[inline]
    pub fn method(&self, name: TypeName, method: MethodName) -> Option<&Method> {
        find(self.methods(name), method).map(|method| &**method)
    }

    /// Mₙ(m).
    pub fn own_method(&self, name: TypeName, method: MethodName) -> Option<&Method> {
        self.declaration(name)?.methods.iter().find(|it| it.name == method).map(|method| &**method)
    }

    /// The variables that the source declares, in alphabetical order.
    pub fn source_variables(&self) -> &[Var] {
        self.variables.get_or_init(|| {
            let mut found = Vec::new();
            for method in self.declarations().flat_map(|it| &it.methods) {
                found.extend(method.locals.iter().chain([&method.parameter]).map(|local| local.name));
                for statement in &method.body.statements {
                    statement.visit_statements(&mut |inner| {
                        if let Stmt::For(_, each) = inner {
                            found.push(each.variable);
                        }
                    });
                }
            }
            found.retain(|&x| x != Var::UNNAMED && x != Var::THIS);
            found.sort_by_key(|x| self.names.text(x.name));
            found.dedup();
            found
        })
    }
}

/// What every judgment is relative to: the program P, and the rule set in force.
#[derive(Debug, Clone, Copy)]
pub struct World<'a> {
    /// P.
    pub tables: &'a Tables,
    /// The rule set under which the tables were made.
    pub rules: &'a Rules,
}

impl<'a> World<'a> {
    /// Joins the two.
    pub fn new(tables: &'a Tables, rules: &'a Rules) -> Self {
        Self { tables, rules }
    }
}
