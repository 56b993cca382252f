//! A step as the stepper shows it: the judgment, σ, Σ, and a drawing of the objects.

use soundstep_calculi::imp_sigma::kernel::{Kernel, Term};
use soundstep_calculi::imp_sigma::reduction::Reduced;
use soundstep_calculi::imp_sigma::results::{Closure, Location, Object, Value};
use soundstep_harness::view::{Line, Shape};
use soundstep_harness::{Map, View};

use super::store_typing::{StoreType, Uses};

/// The most bindings shown of one closure's stack.
const MOST_BINDINGS: usize = 6;

pub(super) struct Picture<'a> {
    kernel: &'a Kernel,
    /// The store holds only locations, so this records which of them make up an object.
    objects: Vec<Object>,
    uses: Uses,
}

impl<'a> Picture<'a> {
    pub fn new(kernel: &'a Kernel) -> Self {
        Self { kernel, objects: Vec::new(), uses: Uses::default() }
    }

    /// Records the object that a step made, if it made one with any location.
    pub fn note(&mut self, reduced: &Reduced) {
        if let (Term::Object(_) | Term::Clone(_), Value::Object(new)) =
            (self.kernel.term(reduced.term), &reduced.value)
            && id(new) > self.objects.last().and_then(id)
        {
            self.objects.push(new.clone());
        }
    }

    pub fn view(
        &mut self,
        reduced: &Reduced,
        store: &Map<Location, Closure>,
        sigma: Option<&StoreType<'_>>,
    ) -> View {
        let kernel = self.kernel;
        let mut view = View::new(kernel.show(reduced.term), reduced.value.show(kernel));
        let closures = store.iter().map(|(at, closure)| {
            let bindings: Vec<_> = captured(&mut self.uses, kernel, closure)
                .map(|(x, value)| format!("{x} ↦ {}", value.show(kernel)))
                .collect();
            let stack = if bindings.is_empty() { "∅".to_owned() } else { bindings.join(", ") };
            (at.to_string(), format!("⟨{}, {stack}⟩", kernel.show_method(closure.method)))
        });
        view.store("σ", closures);
        if let Some(sigma) = sigma {
            let show = |shown| sigma.typing.derivation.show(shown);
            let types = store.iter().filter_map(|(&at, _)| Some((at, sigma.get(at)?)));
            view.store(
                "Σ",
                types.map(|(at, it)| (at.to_string(), format!("{} ⇒ {}", show(it.this), show(it.result)))),
            );
        }
        for object in &self.objects {
            draw(&mut view, &mut self.uses, kernel, object, store);
        }
        view
    }
}

/// An object goes by its first location.
fn id(object: &Object) -> Option<Location> {
    object.first().map(|&(_, at)| at)
}

/// The part of a closure's stack that its body uses.
fn captured<'c>(
    uses: &'c mut Uses,
    kernel: &'c Kernel,
    closure: &'c Closure,
) -> impl Iterator<Item = (String, &'c Value)> {
    let used = uses.of(kernel, closure.method).iter();
    used.filter_map(|&x| Some((kernel.variable(x), closure.stack.get(x)?))).take(MOST_BINDINGS)
}

/// A box with a line for each component. A field's arrow is solid, and a method's captured variable's is dashed.
fn draw(view: &mut View, uses: &mut Uses, kernel: &Kernel, object: &Object, store: &Map<Location, Closure>) {
    let Some(from) = id(object) else { return };
    let mut lines = vec![format!("object at {from}")];
    for (label, closure) in
        object.iter().filter_map(|(label, at)| Some((kernel.label(*label), store.get(at)?)))
    {
        let field = match kernel.term(closure.method.body) {
            Term::Variable(x) => closure.stack.get(x),
            _ => None,
        };
        lines.push(format!(
            "{label} = {}",
            field.map_or_else(|| kernel.show_method(closure.method), |it| it.show(kernel))
        ));
        for (x, value) in captured(uses, kernel, closure) {
            if let Value::Object(target) = value
                && let Some(to) = id(target)
            {
                match field {
                    Some(_) => view.edge(from, to, label, Line::Solid),
                    None => view.edge(from, to, format!("{label}: {x}"), Line::Dashed),
                }
            }
        }
    }
    view.node(from, Shape::Record, lines);
}
