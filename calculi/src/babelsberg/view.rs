//! A configuration for a person, for a script and for `explore`.

use std::fmt::Write;

use serde_json::{Map, Value as Json, json};
use soundstep_harness::view::{Line, Shape, Whole};
use soundstep_harness::{Limit, View};

use super::syntax::{Form, Label, Statement};
use super::{Machine, Named, Number, Phase, Reference, Solved, Value};

/// Objects nested deeper than this are not expanded in the final state: JSON readers have limits too.
const DEEPEST_OBJECT: usize = 100;
/// Sharing can double the expansion at each level, so it stops after this many fields.
const MOST_FIELDS: usize = 200_000;
/// The most statements, variables or fields, and the most levels of a type, that a whole term shows.
const MOST_SHOWN: usize = 12;
const DEEPEST_TYPE: usize = 3;

impl Machine<'_> {
    /// The stores and a picture of the heap, after `statement` has made these solves.
    pub fn view(&self, statement: Option<&Statement>, solves: &[Solved]) -> View {
        let names = self.names;
        let next = self.control.pending().next().and_then(<[_]>::first);
        let mut view = match statement {
            Some(statement) => {
                View::new(self.heading(statement), next.map_or("skip".to_owned(), |next| self.heading(next)))
            }
            None => {
                let all = self.control.pending().flatten().map(|it| Named(names, it).to_string());
                View::new("", all.collect::<Vec<_>>().join(";\n"))
            }
        };
        let variables = || self.memory.variables().map(|(variable, value)| (names.text(variable.0), value));
        let named = |(label, value): (Label, _)| (names.text(label.0), value);
        view.store("E", variables().map(|(name, value)| (name.to_owned(), value.to_string())));
        view.store("H", self.memory.objects().map(|object| (object.to_string(), self.object(object))));
        view.store("C", numbered(self.stores.constraints.iter().map(|it| Named(names, *it).to_string())));
        view.store("I", numbered(self.stores.identities.iter().map(|it| Named(names, *it).to_string())));
        view.store("solves", solves.iter().map(summary));
        draw(&mut view, "E", Shape::Round, variables());
        for object in self.memory.objects() {
            draw(&mut view, &object.to_string(), Shape::Record, self.memory.fields(object).map(named));
        }
        view
    }

    /// The statements that are left, after `current` if one is being run, and the type of each variable.
    pub fn whole(&self, current: Option<&Statement>) -> Whole {
        let show = |it: &Statement| Named(self.names, it).to_string();
        let rest: Vec<_> = self.control.pending().flatten().take(MOST_SHOWN).map(show).collect();
        let more = if self.control.pending().flatten().nth(MOST_SHOWN).is_some() { ";\n…" } else { "" };
        let gap = match (current, rest.is_empty()) {
            (Some(_), false) => ";\n",
            (None, true) => "skip",
            _ => "",
        };
        let variables = self.memory.variables().take(MOST_SHOWN);
        let types: Vec<_> = variables
            .map(|(x, it)| format!("`{} : {}`", self.names.text(x.0), self.type_of(it, &[])))
            .collect();
        Whole {
            text: [
                String::new(),
                current.map(show).unwrap_or_default(),
                format!("{gap}{}{more}", rest.join(";\n")),
            ],
            typing: (!types.is_empty()).then(|| format!("The heap gives the types {}.", types.join(", "))),
        }
    }

    /// The type of a value, down to a few levels. `inside` has the objects that it is a field of.
    fn type_of(&self, value: &Value, inside: &[Reference]) -> String {
        match value.reference() {
            None => "PrimitiveType".to_owned(),
            Some(object) if inside.contains(&object) || inside.len() == DEEPEST_TYPE => {
                format!("the type of {object}")
            }
            Some(object) => {
                let inside = [inside, &[object]].concat();
                let field = |(label, it): (Label, _)| {
                    format!("{}: {}", self.names.text(label.0), self.type_of(it, &inside))
                };
                format!(
                    "{{{}}}",
                    self.memory.fields(object).take(MOST_SHOWN).map(field).collect::<Vec<_>>().join(", ")
                )
            }
        }
    }

    /// A statement without the statements inside it.
    fn heading(&self, statement: &Statement) -> String {
        match &statement.form {
            Form::If(condition, _) => format!("if {} then … else …", Named(self.names, condition)),
            Form::While(condition, _) => format!("while {} do …", Named(self.names, condition)),
            Form::Block(_) => "{ … }".to_owned(),
            _ => Named(self.names, statement).to_string(),
        }
    }

    fn object(&self, object: Reference) -> String {
        let fields = self.memory.fields(object);
        let fields: Vec<_> =
            fields.map(|(label, it)| format!("{}: {it}", self.names.text(label.0))).collect();
        format!("{{{}}}", fields.join(", "))
    }

    /// Text that settles all that can happen next. Syntax is named by its address, as one
    /// exploration runs one copy of the program.
    pub fn key(&self) -> String {
        let mut key = self.memory.fresh().to_string();
        for (location, value) in self.memory.cells() {
            _ = write!(key, "\n{} {value}", Named(self.names, &location));
        }
        self.stores.constraints.iter().for_each(|conjunct| _ = write!(key, "\nC{:p}", *conjunct));
        self.stores.identities.iter().for_each(|identity| _ = write!(key, "\nI{:p}", *identity));
        self.control.pending().for_each(|rest| _ = write!(key, "\ns{:p}", rest.as_ptr()));
        key
    }

    /// The variables as JSON, with references expanded into nested objects.
    pub fn state(&self) -> Result<Json, Limit> {
        let mut expansion = Expansion { machine: self, path: Vec::new(), fields: 0, bytes: 0 };
        let variables = self.memory.variables();
        variables.map(|(it, value)| Ok((self.names.text(it.0), expansion.value(value)?))).collect()
    }
}

fn numbered(rows: impl Iterator<Item = String>) -> impl Iterator<Item = (String, String)> {
    rows.enumerate().map(|(index, row)| ((index + 1).to_string(), row))
}

fn summary(solved: &Solved) -> (String, String) {
    let phase = match solved.phase {
        Phase::Identities(_) => "identities",
        Phase::Values => "values",
        Phase::Both => "identities and values",
    };
    let ties = if solved.optima.len() > 1 { ", one of several optima" } else { "" };
    (phase.to_owned(), format!("cost {}{ties}", solved.cost))
}

/// A box that lists the primitives, with an arrow for each reference.
fn draw<'a>(view: &mut View, id: &str, shape: Shape, entries: impl Iterator<Item = (&'a str, &'a Value)>) {
    let mut lines = vec![id.to_owned()];
    for (name, value) in entries {
        match value.reference() {
            Some(target) => view.edge(id, target, name, Line::Solid),
            None => lines.push(format!("{name} = {value}")),
        }
    }
    view.node(id, shape, lines);
}

struct Expansion<'a> {
    machine: &'a Machine<'a>,
    /// The objects being expanded, outermost first.
    path: Vec<Reference>,
    fields: usize,
    bytes: usize,
}

impl Expansion<'_> {
    fn value(&mut self, value: &Value) -> Result<Json, Limit> {
        self.bytes += value.bytes();
        Limit::OUTPUT.allow(self.bytes)?;
        Ok(match value {
            Value::Number(number) => exact(number),
            Value::Text(text) => json!(**text),
            Value::Boolean(boolean) => json!(boolean),
            Value::Nil => Json::Null,
            Value::Reference(object) => self.object(*object)?,
        })
    }

    fn object(&mut self, object: Reference) -> Result<Json, Limit> {
        if self.path.contains(&object) || self.path.len() >= DEEPEST_OBJECT || self.fields >= MOST_FIELDS {
            return Ok(json!({ "$ref": object.to_string() }));
        }
        self.path.push(object);
        let mut fields = Map::new();
        for (label, value) in self.machine.memory.fields(object) {
            let label = self.machine.names.text(label.0);
            (self.fields, self.bytes) = (self.fields + 1, self.bytes + label.len());
            fields.insert(label.to_owned(), self.value(value)?);
        }
        self.path.pop();
        Ok(fields.into())
    }
}

/// A JSON number where one is exact, and otherwise the number's text under `$number`.
fn exact(number: &Number) -> Json {
    if let Some(whole) = number.to_integer() {
        return whole.into();
    }
    let text = number.to_string();
    match text.parse::<f64>() {
        Ok(float) if text.contains('.') && float.to_string() == text => float.into(),
        _ => json!({ "$number": text }),
    }
}
