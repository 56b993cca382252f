//! A configuration as text and as a drawing.

use std::collections::BTreeSet;
use std::fmt::{self, Write};

use soundstep_calculi::relj::reduction::{Config, Effect, Renaming, Stores};
use soundstep_calculi::relj::{Address, Expr, Kind, Value, Var, World};
use soundstep_harness::View;
use soundstep_harness::view::{Line, Shape, Whole};

/// The most frames around a redex that are shown.
const MOST_FRAMES: usize = 20;

/// What `print` writes. A search never asks for the text.
pub(super) struct Printed<'a>(pub(super) &'a Value);

impl fmt::Display for Printed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text().unwrap_or_default())
    }
}

/// The expression in focus, or the statement that is first in it.
pub(super) fn redex_text(world: World<'_>, focus: &Expr) -> String {
    let printer = world.tables.printer();
    match &focus.kind {
        Kind::Body(body) if !body.statements.is_empty() => printer.statement(&body.statements[0]),
        _ => printer.expression(focus),
    }
}

/// A redex, kept for the view of its step.
pub(super) struct Redex {
    text: String,
    /// How many statements follow it.
    rest: usize,
}

impl Redex {
    pub(super) fn of(world: World<'_>, config: &Config) -> Self {
        let focus = config.term.focus();
        let rest =
            if let Kind::Body(body) = &focus.kind { body.statements.len().saturating_sub(1) } else { 0 };
        Self { text: redex_text(world, focus), rest }
    }
}

pub(super) fn start(world: World<'_>, config: &Config) -> View {
    with_stores(View::new("", world.tables.printer().expression(config.term.focus())), world, &config.stores)
}

pub(super) fn after(world: World<'_>, config: &Config, redex: &Redex, effect: Effect) -> View {
    let (printer, focus) = (world.tables.printer(), config.term.focus());
    let result = match (effect, &focus.kind) {
        (Effect::Error(error), _) => error.name().to_owned(),
        (Effect::Statement, Kind::Body(body)) => {
            let new = body.statements.iter().take(body.statements.len().saturating_sub(redex.rest));
            let lines: Vec<_> = new.map(|statement| printer.statement(statement)).collect();
            if lines.is_empty() { "ε".to_owned() } else { lines.join("\n") }
        }
        _ => printer.expression(focus),
    };
    with_stores(View::new(&redex.text, result), world, &config.stores)
}

/// The term, from its innermost frames.
pub(super) fn whole(world: World<'_>, config: &Config) -> Whole {
    let (printer, frames) = (world.tables.printer(), config.term.frames());
    let kept = &frames[frames.len().saturating_sub(MOST_FRAMES)..];
    let dots = if kept.len() < frames.len() { "…" } else { "" };
    let (mut before, mut after) = (dots.to_owned(), dots.to_owned());
    for frame in kept {
        let text = printer.expression(frame);
        let (left, right) = text.split_once('•').unwrap_or((&text, ""));
        before += left;
        after.insert_str(0, right);
    }
    Whole { text: [before, printer.expression(config.term.focus()), after], typing: None }
}

fn with_stores(mut view: View, world: World<'_>, stores: &Stores) -> View {
    let (printer, Stores { gamma, heap, relations, locals }) = (world.tables.printer(), stores);
    view.store("σ", heap.iter().map(|(address, object)| (address.to_string(), printer.object(object))));
    view.store("ρ", relations.iter().map(|(&key, instance)| (printer.triple(key), instance.to_string())));
    view.store("λ", locals.iter().map(|(&x, value)| (printer.variable(x), printer.value(value))));
    view.store("Γ", gamma.iter().map(|(&x, &t)| (printer.variable(x), printer.ty(t))));
    let related: BTreeSet<Address> = relations.iter().map(|(_, &instance)| instance).collect();
    for (address, object) in heap.iter() {
        let removed = if object.link.is_some() && !related.contains(address) { " (not in ρ)" } else { "" };
        let title = format!("{address}: {}{removed}", printer.name(object.dyn_type));
        let shape = if object.link.is_some() { Shape::Round } else { Shape::Record };
        view.node(address, shape, [vec![title], printer.fields(object)].concat());
        if let Some(link) = object.link {
            view.edge(address, link.from, "from", Line::Solid);
            view.edge(address, link.to, "to", Line::Solid);
            link.super_instance.inspect(|above| view.edge(address, above, "extends", Line::Dashed));
        }
        for (f, value) in object.fields() {
            let targets: Vec<Address> = match value {
                Value::Address(target) => vec![*target],
                Value::Set(set) => set.iter().collect(),
                _ => Vec::new(),
            };
            targets.iter().for_each(|to| view.edge(address, to, world.tables.names().text(f.0), Line::Solid));
        }
    }
    view
}

/// All that settles the rest of a run. A fresh variable that the term no longer has is left out,
/// and the others are numbered in order, so that orders of `for` that do the same work meet again.
pub(super) fn key(world: World<'_>, Config { stores, term, .. }: &Config) -> String {
    let printer = world.tables.printer();
    let parts = || term.frames().iter().chain([term.focus()]);
    let mut live: BTreeSet<_> = stores.gamma.iter().map(|(&x, _)| x).take_while(|x| x.in_source()).collect();
    parts().for_each(|e| e.visit(&mut |node| live.extend(node.variable())));
    let numbers = live.iter().filter(|x| !x.in_source()).zip(1..);
    let renaming = Renaming::new(numbers.map(|(&x, copy)| (x, Var { copy, ..x })));
    let mut key = String::new();
    parts().for_each(|e| _ = writeln!(key, "{}", printer.expression(&renaming.expression(e))));
    for x in &live {
        _ = writeln!(key, "{:?} {:?} {:?}", x.name, stores.gamma.get(x), stores.locals.get(x));
    }
    _ = write!(key, "{:?} {:?}", *stores.heap, **stores.relations);
    key
}
