//! What to say of a name that is not what a premise needs.

use soundstep_harness::text::{Symbol, did_you_mean};

use super::{Checker, Environment};
use crate::relj::{Label, MethodName, Relj, Tables, Type, TypeName, Types, Var};

/// Java's names for what RelJ lacks, and what it has in their place.
const FOREIGN: [(&str, &str); 7] = [
    ("void", "RelJ has no `void`"),
    ("bool", "did you mean `boolean`?"),
    ("double float long short byte Integer", "RelJ's only number type is `int`"),
    ("char", "RelJ has only `String`"),
    ("var", "at top level, `x = e;` declares x"),
    ("super", "RelJ has no `super`"),
    ("System", "RelJ prints with `print e;`"),
];

/// That `word` is not declared, with what may have been meant.
fn undeclared<'a>(word: &str, candidates: impl Iterator<Item = &'a str>) -> String {
    let advice = match FOREIGN.iter().find(|(words, _)| words.split(' ').any(|it| it == word)) {
        Some((_, advice)) => format!("; {advice}"),
        None => did_you_mean(word, candidates),
    };
    format!("`{word}` is not declared{advice}")
}

impl Tables {
    /// That the name in a type is not declared, if it is not.
    pub(super) fn undeclared(&self, t: Type) -> Option<String> {
        let name = t.named().or(t.element()).filter(|_| !self.is_valid(t))?;
        let declared = self.declarations().filter(|it| it.name != TypeName::SCRIPT);
        let candidates = declared.map(|it| self.names().text(it.name.0)).chain(["boolean", "int", "String"]);
        Some(undeclared(self.names().text(name.0), candidates))
    }

    /// Why `name` will not do for a class, or for a relationship.
    pub(super) fn wrong_sort(&self, name: TypeName) -> String {
        let sorts = if self.is_class(name) {
            "a class, and not a relationship"
        } else {
            "a relationship, and not a class"
        };
        self.undeclared(Type::Named(name))
            .unwrap_or_else(|| format!("`{}` is {sorts}", self.names().text(name.0)))
    }
}

/// What is looked for after a dot.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Member {
    Field,
    FieldOrRelationship,
    Method,
}

impl<E: Environment> Checker<'_, E> {
    /// That no type of a receiver has the member `name`.
    pub(super) fn lacks(&self, receiver: &Types, sort: Member, name: Symbol) -> String {
        let (tables, names) = (self.tables, self.tables.names());
        if let Some(undeclared) = receiver.iter().find_map(|t| tables.undeclared(t)) {
            return undeclared;
        }
        let owners = || receiver.iter().filter_map(Type::named);
        let fields = owners().flat_map(|n| tables.fields(n)).map(|(label, _)| label.0);
        let methods = owners().flat_map(|n| tables.methods(n)).map(|(method, _)| method.0);
        let leaves = |r: &TypeName| {
            tables.ends(*r).is_some_and(|it| self.world.any_below(receiver, Type::Named(it.source.name)))
        };
        let relationships = tables.declarations().map(|it| it.name).filter(leaves).map(|r| r.0);
        let (word, candidates): (_, Vec<_>) = match sort {
            Member::Field => ("field", fields.collect()),
            Member::FieldOrRelationship => ("field or relationship", fields.chain(relationships).collect()),
            Member::Method => ("method", methods.collect()),
        };
        let (text, is_set) = (names.text(name), receiver.iter().any(|t| t.element().is_some()));
        let advice = match sort {
            _ if is_set => "; a set has no members, so go through it with `for`".to_owned(),
            Member::Method if owners().any(|n| tables.field(n, Label(name)).is_some()) => {
                "; it is a field".to_owned()
            }
            Member::Field if tables.ends(TypeName(name)).is_some() => format!("; {}", relating(tables, text)),
            Member::Field | Member::FieldOrRelationship
                if owners().any(|n| tables.method(n, MethodName(name)).is_some()) =>
            {
                format!("; it is a method, so write `{text}()`")
            }
            _ => did_you_mean(text, candidates.into_iter().map(|it| names.text(it))),
        };
        format!("{} has no {word} `{text}`{advice}", self.world.describe(receiver))
    }

    /// That Γ lacks x.
    pub(super) fn unbound(&self, x: Var) -> String {
        let (tables, text) = (self.tables, self.tables.printer().variable(x));
        let own = self.lookup(Var::THIS).and_then(Type::named);
        if own.is_some_and(|n| tables.field(n, Label(x.name)).is_some()) {
            format!("`{text}` is not declared; a field needs its receiver, as in `this.{text}`")
        } else if tables.ends(TypeName(x.name)).is_some() {
            format!("`{text}` is a relationship, and not a variable; {}", relating(tables, &text))
        } else if tables.is_class(TypeName(x.name)) {
            format!("`{text}` is a class, and not a variable; `new {text}()` makes an object")
        } else {
            let bound = tables.names().iter().filter(|&(name, _)| self.lookup(Var::source(name)).is_some());
            undeclared(&text, bound.map(|(_, text)| text).chain(["true", "false", "null", "empty"]))
        }
    }
}

/// How to change the relationship `r`.
fn relating(tables: &Tables, r: &str) -> String {
    match tables.version() {
        Relj::Extended => format!("it is changed by `{r}.add(a, b)` and `{r}.rem(a, b)`"),
        Relj::Fool => format!("it is changed by `a.{r} += b` and `a.{r} -= b`"),
    }
}
