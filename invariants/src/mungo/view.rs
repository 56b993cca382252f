//! Configurations for the stepper, and their keys for `explore`.

use std::fmt::Write;

use soundstep_calculi::mungo::print::Printer;
use soundstep_calculi::mungo::semantics::small_step::{Layer, Machine, Term};
use soundstep_calculi::mungo::semantics::{Frame, Location, Object, Runtime, Value};
use soundstep_calculi::mungo::syntax::{Expr, Ref, Slot};
use soundstep_calculi::mungo::usage::{Edge, Form, Side, State};
use soundstep_harness::View;
use soundstep_harness::view::{Line, Shape, Whole};

use super::configuration::Configuration;

/// The most states drawn of one automaton.
const MOST_STATES: usize = 16;
/// The most levels of the evaluation context that are shown.
const MOST_LAYERS: usize = 20;
/// The most objects drawn with their automata.
const MOST_AUTOMATA: usize = 6;

fn value<'p, 'n>(out: &'p mut Printer<'n>, value: &Value) -> &'p mut Printer<'n> {
    match value {
        Value::Constant(constant) => out.constant(constant),
        Value::Object(location) => out.put(&location.to_string()),
    }
}

fn focus<'p, 'n>(out: &'p mut Printer<'n>, term: &Term) -> &'p mut Printer<'n> {
    match term {
        Term::Expr(expr) => out.expr(expr),
        Term::Call(call) => out.call(call),
        Term::Value(it) => value(out, it),
    }
}

/// The redex of a machine that has descended to it.
pub(super) fn redex(machine: &Machine<'_>) -> String {
    let tables = machine.runtime.tables;
    let (Term::Value(hole), Some(layer)) = (&machine.focus, machine.context.last()) else {
        return tables.print(machine.frame.member, |out| focus(out, &machine.focus));
    };
    let frame =
        machine.callers.last().filter(|_| matches!(layer, Layer::Return(..))).unwrap_or(&machine.frame);
    tables.print(frame.member, |out| match layer {
        Layer::Seq(rest) => value(out, hole).put("; ").expr(rest),
        Layer::Assign(field) => value(out.name(field.0).put(" = "), hole),
        Layer::Return(call, _) => value(out.put("return[").call(call).put("] { "), hole).put(" }"),
        Layer::If(call, [yes, no]) => value(out.put("if[").reference(call.receiver).put("] ("), hole)
            .put(") ")
            .block(yes)
            .put(" else ")
            .block(no),
        Layer::Left(operator, right) => value(out, hole).put(" ").put(operator.text()).put(" ").atom(right),
        Layer::Right(operator, left) => value(value(out, left).put(" ").put(operator.text()).put(" "), hole),
    })
}

/// The term from its innermost levels, with the types that it and its hole were given. If it is `ready`, the
/// machine has descended to a redex.
pub(super) fn whole(machine: &Machine<'_>, typed: Option<&Configuration<'_>>, ready: bool) -> Whole {
    let (tables, mut layers) = (machine.runtime.tables, machine.context.iter().rev());
    let mut frames = [&machine.frame].into_iter().chain(machine.callers.iter().rev());
    let mut frame = frames.next().unwrap_or(&machine.frame);
    let mut text =
        [String::new(), tables.print(frame.member, |out| focus(out, &machine.focus)), String::new()];
    for (depth, layer) in layers.by_ref().take(MOST_LAYERS).enumerate() {
        if matches!(layer, Layer::Return(..)) {
            frame = frames.next().unwrap_or(frame);
        }
        let left = tables.print(frame.member, |out| match layer {
            Layer::Seq(_) => out,
            Layer::Assign(field) => out.name(field.0).put(" = "),
            Layer::Return(call, _) => out.put("return[").call(call).put("] { "),
            Layer::If(call, _) => out.put("if[").reference(call.receiver).put("] ("),
            Layer::Left(..) => out.put("("),
            Layer::Right(operator, left) => value(out.put("("), left).put(" ").put(operator.text()).put(" "),
        });
        let right = tables.print(frame.member, |out| match layer {
            Layer::Seq(rest) => out.put("; ").expr(rest),
            Layer::Assign(_) => out,
            Layer::Return(..) => out.put(" }"),
            Layer::If(_, [yes, no]) => out.put(") ").block(yes).put(" else ").block(no),
            Layer::Left(operator, right) => out.put(" ").put(operator.text()).put(" ").atom(right).put(")"),
            Layer::Right(..) => out.put(")"),
        });
        // A value in the hole makes a redex of the level around it.
        let [first, last] =
            if depth == 0 && ready && matches!(machine.focus, Term::Value(_)) { [1, 1] } else { [0, 2] };
        text[first].insert_str(0, &left);
        text[last] += &right;
    }
    if layers.next().is_some() {
        text[0].insert_str(0, "… ");
        text[2] += " …";
    }
    let depth = machine.context.len()
        - usize::from(ready && matches!(machine.focus, Term::Value(_)) && !machine.context.is_empty());
    let types = typed.and_then(|it| Some([it.hole_type(0)?, it.hole_type(depth)?].map(|it| tables.show(it))));
    let typing = types.map(|[all, part]| match ready {
        true => format!("The term has type `{all}`, and the marked redex `{part}`."),
        false => format!("The term must still have type `{all}`, and the marked part `{part}`."),
    });
    Whole { text, typing }
}

/// The configuration that a step from `redex` led to.
pub(super) fn view(machine: &Machine<'_>, redex: String) -> View {
    let runtime @ Runtime { tables, heap, .. } = &machine.runtime;
    let show = |it: &Value| tables.print(machine.frame.member, |out| value(out, it));
    let mut view = View::new(redex, tables.print(machine.frame.member, |out| focus(out, &machine.focus)));
    view.store(
        "usages",
        heap.objects.iter().map(|(location, object)| (location.to_string(), runtime.show(object))),
    );
    view.store(
        "fields",
        heap.fields
            .iter()
            .map(|((object, field), it)| (format!("{object}.{}", tables.text(field.0)), show(it))),
    );
    let frames = machine.callers.iter().chain([&machine.frame]).enumerate();
    view.store("stack", frames.map(|(depth, frame)| (depth.to_string(), show_frame(runtime, frame))));

    // A drawing is cut short, so the objects that matter most come first.
    let mut objects: Vec<_> = heap.objects.iter().collect();
    objects.sort_by_key(|(location, object)| {
        let written = heap.objects.writes().iter().any(|(other, _)| other == *location);
        (
            !written,
            **location != machine.frame.object,
            object.usages[..] == [State::END],
            u32::MAX - location.0,
        )
    });
    for (rank, (&location, object)) in objects.into_iter().enumerate() {
        view.node(location, Shape::Record, vec![format!("{location}: {}", tables.text(object.class.0))]);
        if rank < MOST_AUTOMATA && location != Location::MAIN {
            automaton(&mut view, runtime, location, object);
        }
    }
    for ((object, field), held) in heap.fields.iter() {
        held.location().into_iter().for_each(|to| view.edge(object, to, tables.text(field.0), Line::Solid));
    }
    view
}

fn show_frame(runtime: &Runtime<'_>, frame: &Frame<'_>) -> String {
    runtime.tables.print(frame.member, |out| {
        out.put(&format!("{}.", frame.object)).name(frame.member.decl.name.0).put("(");
        let named =
            Slot::BOTH.into_iter().filter(|&slot| frame.member.decl.params[slot as usize].name.is_some());
        for (index, slot) in named.enumerate() {
            let name = out.put(if index == 0 { "" } else { ", " }).reference(Ref::Param(slot));
            value(name.put(" = "), &frame.params[slot as usize]);
        }
        out.put(")")
    })
}

/// Draws the usage of an object's class, and marks the state of each side.
fn automaton(view: &mut View, runtime: &Runtime<'_>, location: Location, object: &Object) {
    let (tables, usages) = (runtime.tables, &runtime.tables.usages);
    let Some(class) = tables.class(object.class) else { return };
    let graph = usages.drawing(usages.state(class.usage.start), MOST_STATES);
    let id = |number: usize| format!("{location}.q{number}");
    view.edge(location, id(0), "usage", Line::Dashed);
    for node in graph.node_indices() {
        let (path, state) = &graph[node];
        let title = match usages.form(*state) {
            Form::End => "end".to_owned(),
            Form::Choice(_) => "choice".to_owned(),
            Form::Par(..) => "parallel".to_owned(),
            Form::Branch(_) | Form::Dead => format!("q{}", node.index()),
        };
        let current = !matches!(usages.form(*state), Form::Par(..))
            && object.usages.iter().any(|&usage| usages.part(usage, path) == Some(*state));
        view.node(id(node.index()), if current { Shape::Current } else { Shape::Round }, vec![title]);
    }
    for edge in graph.raw_edges() {
        let (label, line) = match edge.weight {
            Edge::Method(method) => (tables.text(method.0), Line::Solid),
            Edge::Select(result) => (if result { "true" } else { "false" }, Line::Solid),
            Edge::Side(side) => (if side == Side::Left { "left" } else { "right" }, Line::Dashed),
            Edge::Join => ("then", Line::Dashed),
        };
        view.edge(id(edge.source().index()), id(edge.target().index()), label, line);
    }
}

/// Settles all that can happen next. Unfolding fills a piece of source with the loops around it, so
/// its place and form stand for a term.
pub(super) fn key(machine: &Machine<'_>, typed: Option<&Configuration<'_>>) -> String {
    let Runtime { tables, heap, .. } = &machine.runtime;
    let place = |expr: &Expr| {
        let text = (expr.span() == soundstep_harness::Span::NONE)
            .then(|| tables.print(machine.frame.member, |out| out.expr(expr)));
        format!("{:?}{:?}{text:?}", expr.span().range(), std::mem::discriminant(expr.kind()))
    };
    let mut key = match &machine.focus {
        Term::Expr(expr) => place(expr),
        Term::Call(call) => format!("{call:?}"),
        Term::Value(value) => format!("{value:?}{:?}", machine.returned),
    };
    for layer in &machine.context {
        let _ = match layer {
            Layer::Seq(rest) => write!(key, ";{}", place(rest)),
            Layer::Assign(field) => write!(key, "={}", field.0.index()),
            Layer::Return(call, sides) => write!(key, "^{call:?}{sides:?}"),
            Layer::If(call, [yes, no]) => write!(key, "?{call:?}{}{}", place(yes), place(no)),
            Layer::Left(operator, right) => write!(key, "<{operator:?}{}", place(right)),
            Layer::Right(operator, left) => write!(key, ">{operator:?}{left:?}"),
        };
    }
    for frame in machine.callers.iter().chain([&machine.frame]) {
        let _ = write!(key, "|{}{:?}", frame.object, frame.params);
    }
    // A state's number depends on the order in which this run met it, but its parts' do not.
    for (_, object) in heap.objects.iter() {
        let _ = write!(key, "|{}", object.class.0.index());
        for &usage in &object.usages {
            tables.usages.parts(usage, &mut |_, part| {
                let _ = match tables.usages.form(part) {
                    Form::Par(_, next) => write!(key, "({next:?}"),
                    _ => write!(key, "{part:?}"),
                };
            });
        }
    }
    let _ = write!(key, "{:?}", heap.fields.iter().map(|(_, value)| value).collect::<Vec<_>>());
    let _ =
        write!(key, "{:?}", typed.map(|typed| typed.points().map(|point| point.index()).collect::<Vec<_>>()));
    key
}
