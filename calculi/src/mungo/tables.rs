//! What the rules look up about a program: `C.usage`, `C.fields` and `C.methods`.
//!
//! Any program has tables, whether or not it is well formed.

use std::rc::Rc;
use std::sync::Arc;

use smallvec::SmallVec;
use soundstep_harness::Rules;
use soundstep_harness::text::{Names, Symbol, did_you_mean};

use super::print::Printer;
use super::start::Start;
use super::syntax::*;
use super::types::{FieldIndex, Fields, Place, Type};
use super::usage::{Text, Usages, Written};

/// Finds declarations by name. Of two with one name it finds the first.
struct Directory(SmallVec<[(Symbol, u32); 8]>);

impl Directory {
    fn new(names: impl Iterator<Item = Symbol>) -> Self {
        let mut entries: SmallVec<_> = names.zip(0..).collect();
        entries.sort_unstable();
        Self(entries)
    }

    #[inline]
    fn find(&self, name: Symbol) -> Option<usize> {
        let entry = self.0.get(self.0.partition_point(|&(other, _)| other < name))?;
        (entry.0 == name).then_some(entry.1 as usize)
    }

    /// A declaration whose name an earlier one has.
    fn repeated(&self) -> Option<usize> {
        self.0.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| pair[1].1 as usize)
    }
}

/// A program, arranged for looking things up.
pub struct Tables {
    /// The spelling of every name.
    pub names: Arc<Names>,
    /// Its usages.
    pub usages: Usages,
    /// Its classes, in the order written.
    pub classes: Vec<ClassTable>,
    /// The usages in its signatures, each with the class that it is a usage of.
    pub signatures: Vec<(ClassName, Written)>,
    /// Where a run starts, if not in `main`.
    pub start: Option<Start>,
    directory: Directory,
}

/// One class.
pub struct ClassTable {
    /// Its declaration.
    pub decl: Rc<Class>,
    /// `C.usage`.
    pub usage: Written,
    /// `F.inittypes`.
    pub initial: Fields,
    signatures: Vec<Signature>,
    fields: Directory,
    methods: Directory,
}

/// What is known of a method without typing it.
pub struct Signature {
    /// The type of its result.
    pub result: Type,
    /// The types of its parameters on entry.
    pub before: [Type; 2],
    /// Their types on return.
    pub after: [Type; 2],
    /// `fields(mbody(C, m))`, in order.
    pub fields: SmallVec<[FieldIndex; 6]>,
}

/// A method of a class.
#[derive(Clone, Copy)]
pub struct Member<'t> {
    /// The class.
    pub class: &'t ClassTable,
    /// The method's declaration.
    pub decl: &'t Method,
    /// Its types.
    pub signature: &'t Signature,
}

impl Tables {
    /// The tables of `program`.
    pub fn new(program: &Program, rules: &Rules) -> Self {
        let (mut text, mut signatures) = (Text::default(), Vec::new());
        let written: Vec<_> = program.classes.iter().map(|class| text.add(&class.usage)).collect();
        for method in program.classes.iter().flat_map(|class| &class.methods) {
            let [first, second] = &method.params;
            for ty in [&method.result, &first.before, &second.before, &first.after, &second.after] {
                if let TypeExpr::Object(class, usage) = ty {
                    signatures.push((*class, text.add(usage)));
                }
            }
        }
        let start = program.start.as_ref().map(|start| Start::new(start, &mut text));
        let usages = Usages::new(text, rules);
        // The same order as above.
        let mut objects =
            signatures.iter().map(|&(class, usage)| Type::Object(class, usages.state(usage.start)));
        let mut resolve = |ty: &TypeExpr| match ty {
            TypeExpr::Base(base) => Type::Base(*base),
            TypeExpr::Object(..) => objects.next().unwrap_or(Type::NONE),
        };
        let classes = program.classes.iter().zip(written);
        let classes = classes.map(|(class, usage)| ClassTable::new(class, usage, &mut resolve)).collect();
        let directory = Directory::new(program.classes.iter().map(|class| class.name.0));
        Self { names: program.names.clone(), usages, classes, signatures, start, directory }
    }

    /// The class of this name.
    #[inline]
    pub fn class(&self, name: ClassName) -> Option<&ClassTable> {
        self.directory.find(name.0).map(|index| &self.classes[index])
    }

    /// The method of this name in the class of that name.
    #[inline]
    pub fn member(&self, class: ClassName, method: MethodName) -> Option<Member<'_>> {
        self.class(class)?.method(method)
    }

    /// Whether any usage has a parallel, without which nothing can be split.
    pub fn has_parallels(&self) -> bool {
        let mut usages =
            self.classes.iter().map(|class| class.usage).chain(self.signatures.iter().map(|it| it.1));
        usages.any(|usage| usage.parallels > 0)
    }

    /// A class whose name an earlier one has.
    pub fn repeated_class(&self) -> Option<&Class> {
        self.directory.repeated().map(|index| &*self.classes[index].decl)
    }

    /// The entry class, with its `main` method if it has one. It is `main`, or else a `Main` with that method.
    pub fn entry(&self) -> Option<(&ClassTable, Option<Member<'_>>)> {
        let main = self.names.find("main")?;
        match self.class(ClassName(main)) {
            Some(class) => Some((class, class.method(MethodName(main)))),
            None => self
                .member(ClassName(self.names.find("Main")?), MethodName(main))
                .map(|it| (it.class, Some(it))),
        }
    }

    /// The spelling of a name.
    pub fn text(&self, name: Symbol) -> &str {
        self.names.text(name)
    }

    /// That there is no such class, with what may have been meant.
    pub fn no_class(&self, name: ClassName) -> String {
        let (name, classes) = (self.text(name.0), self.classes.iter().map(|it| self.text(it.decl.name.0)));
        let meant = if name == "boolean" { "Bool" } else { name };
        format!("there is no class `{name}`{}", did_you_mean(meant, classes.chain(["bool", "int", "string"])))
    }

    /// That a class has no such method, with what may have been meant.
    pub fn no_method(&self, class: ClassName, name: MethodName) -> String {
        let Some(ClassTable { decl, .. }) = self.class(class) else { return self.no_class(class) };
        let (name, methods) = (self.text(name.0), decl.methods.iter().map(|it| self.text(it.name.0)));
        format!("`{}` has no method `{name}`{}", self.text(class.0), did_you_mean(name, methods))
    }

    /// A type as text.
    pub fn show(&self, ty: Type) -> String {
        match ty {
            Type::Base(base) => base.text().to_owned(),
            Type::Object(class, state) => {
                format!("{}[{}]", self.text(class.0), self.usages.show(state, &self.names))
            }
        }
    }

    /// What `write` prints of a term in the body of `member`.
    pub fn print(
        &self,
        member: Member<'_>,
        write: impl for<'p, 'n> FnOnce(&'p mut Printer<'n>) -> &'p mut Printer<'n>,
    ) -> String {
        let mut printer = Printer::line(&self.names, Some(member.decl));
        write(&mut printer);
        printer.finish()
    }

    /// A field or a parameter of `member`, as text.
    pub fn show_place(&self, member: Member<'_>, place: Place) -> String {
        self.print(member, |out| out.reference(member.class.reference(place)))
    }
}

impl ClassTable {
    fn new(decl: &Rc<Class>, usage: Written, resolve: &mut impl FnMut(&TypeExpr) -> Type) -> Self {
        let fields = Directory::new(decl.fields.iter().map(|field| field.name.0));
        let signatures = decl.methods.iter().map(|method| {
            let mut mentioned = SmallVec::new();
            method.body.visit(&mut |expr| {
                expr.kind().references(|name| {
                    if let Ref::Field(field) = name {
                        let index = fields.find(field.0).map(|index| FieldIndex(index as u32));
                        mentioned.extend(index.filter(|index| mentioned.last() != Some(index)));
                    }
                });
            });
            mentioned.sort_unstable();
            mentioned.dedup();
            let result = resolve(&method.result);
            let before = method.params.each_ref().map(|param| resolve(&param.before));
            let after = method.params.each_ref().map(|param| resolve(&param.after));
            Signature { result, before, after, fields: mentioned }
        });
        let initial: SmallVec<[_; 16]> =
            decl.fields.iter().map(|field| Type::Base(field.sort.initial())).collect();
        Self {
            decl: decl.clone(),
            usage,
            initial: Fields::new(&initial),
            signatures: signatures.collect(),
            methods: Directory::new(decl.methods.iter().map(|method| method.name.0)),
            fields,
        }
    }

    /// The method of this name.
    #[inline]
    pub fn method(&self, name: MethodName) -> Option<Member<'_>> {
        let index = self.methods.find(name.0)?;
        Some(Member { class: self, decl: &self.decl.methods[index], signature: &self.signatures[index] })
    }

    /// The position of the field of this name.
    #[inline]
    pub fn index(&self, name: FieldName) -> Option<FieldIndex> {
        self.fields.find(name.0).map(|index| FieldIndex(index as u32))
    }

    /// The field at this position.
    #[inline]
    pub fn field(&self, index: FieldIndex) -> &Field {
        &self.decl.fields[index.0 as usize]
    }

    /// The position of every field.
    pub fn indices(&self) -> impl Iterator<Item = FieldIndex> + use<> {
        (0..self.decl.fields.len() as u32).map(FieldIndex)
    }

    /// Where Γ binds a reference, if it does.
    #[inline]
    pub fn place(&self, name: Ref) -> Option<Place> {
        match name {
            Ref::Field(field) => self.index(field).map(Place::Field),
            Ref::Param(slot) => Some(Place::Param(slot)),
        }
    }

    /// The reference that Γ binds at `place`.
    pub fn reference(&self, place: Place) -> Ref {
        match place {
            Place::Field(field) => Ref::Field(self.field(field).name),
            Place::Param(slot) => Ref::Param(slot),
        }
    }

    /// A field whose name an earlier one has.
    pub fn repeated_field(&self) -> Option<&Field> {
        self.fields.repeated().map(|index| &self.decl.fields[index])
    }

    /// A method whose name an earlier one has.
    pub fn repeated_method(&self) -> Option<&Method> {
        self.methods.repeated().map(|index| &self.decl.methods[index])
    }
}
