//! A starting configuration, with its usages as states.

use soundstep_harness::Span;

use super::constant::Constant;
use super::syntax::{self, ClassName, FieldName, Given, Held, MethodName};
use super::types::Type;
use super::usage::{Point, Text, Usages};

/// A value of the configuration: a base value, or the number of one of its objects.
#[derive(Debug, Clone)]
pub enum Content {
    /// A base value.
    Constant(Constant),
    /// An object.
    Object(usize),
}

/// One of its objects.
#[derive(Debug, Clone)]
pub struct Resident {
    /// Its class.
    pub class: ClassName,
    /// Where its usage is written.
    pub usage: Point,
    /// The fields that are listed.
    pub fields: Vec<(FieldName, Content)>,
    /// Its place.
    pub span: Span,
}

/// `env_P, h, o`, and the method whose body is the term.
#[derive(Debug, Clone)]
pub struct Start {
    /// The heap. The active object is first, and then come those that it reaches.
    pub objects: Vec<Resident>,
    /// How many the active object and those that it reaches are. Only the parameters reach the rest.
    pub own: usize,
    /// The method.
    pub method: MethodName,
    /// The values of x₁ and x₂.
    pub params: [Content; 2],
}

impl Start {
    /// Numbers the objects, and adds their usages to `text`.
    pub(super) fn new(start: &syntax::Start, text: &mut Text) -> Self {
        let mut objects = Vec::new();
        add(&start.object, text, &mut objects);
        let own = objects.len();
        let params = start.params.each_ref().map(|held| content(held, text, &mut objects));
        Self { objects, own, method: start.method, params }
    }

    /// `getType`.
    pub fn type_of(&self, content: &Content, usages: &Usages) -> Type {
        match content {
            Content::Constant(constant) => Type::Base(constant.base()),
            &Content::Object(number) => {
                Type::Object(self.objects[number].class, usages.state(self.objects[number].usage))
            }
        }
    }
}

fn content(held: &Held, text: &mut Text, objects: &mut Vec<Resident>) -> Content {
    match held {
        Held::Constant(constant) => Content::Constant(constant.clone()),
        Held::Object(object) => Content::Object(add(object, text, objects)),
    }
}

fn add(object: &Given, text: &mut Text, objects: &mut Vec<Resident>) -> usize {
    let (number, usage) = (objects.len(), text.add(&object.usage).start);
    objects.push(Resident { class: object.class, usage, fields: Vec::new(), span: object.span });
    objects[number].fields =
        object.fields.iter().map(|(name, held)| (*name, content(held, text, objects))).collect();
    number
}
