//! Table 3.10 on a configuration that a program starts from.
//!
//! WTH asks for some Φ from which the object's class is typed at its usage. This looks for one in the
//! derivation of the class, so it refuses an object in the middle of a parallel, though WTH may not.

use soundstep_calculi::mungo::Derivation;
use soundstep_calculi::mungo::errata::T13;
use soundstep_calculi::mungo::start::{Content, Resident, Start};
use soundstep_calculi::mungo::usage::{Point, Shape, Usages};
use soundstep_harness::{Judgment, Rules};

use super::{WTF, WTH, WTP};

/// `Γ ⊢ env_P, h, o`, for a Γ in which TCBr typed the method.
pub(in crate::mungo) fn well_typed(start: &Start, derivation: &Derivation, rules: &Rules) -> Judgment<()> {
    let (tables, active) = (&derivation.tables, &start.objects[0]);
    let offers = |&point: &Point| tables.usages.after(point, start.method).next().is_some();
    let typed = points(start, active, derivation, rules)?.iter().any(offers);
    let member =
        tables.member(active.class, start.method).filter(|_| typed && !derivation.leaves_names_split);
    let member = rules.require(&WTF::types, active.span, member, || {
        format!("`{}` is not typed at this usage with these fields", tables.text(start.method.0))
    })?;
    for (number, (content, &wanted)) in (1..).zip(start.params.iter().zip(&member.signature.before)) {
        let found = start.type_of(content, &tables.usages);
        let skipped = rules.as_printed(&T13) && !matches!(content, Content::Object(_));
        rules.explained(&WTP::types, active.span, skipped || found == wanted, || {
            format!("parameter {number} is {}, and not {}", tables.show(found), tables.show(wanted))
        })?;
    }
    for (number, object) in start.objects.iter().enumerate().skip(1) {
        let typed = !points(start, object, derivation, rules)?.is_empty();
        let skipped = rules.as_printed(&T13) && number >= start.own;
        rules.explained(&WTH::fields, object.span, skipped || typed, || {
            "its class is not typed at this usage with these fields".to_owned()
        })?;
    }
    Ok(())
}

/// The points of the class's usage that have the object's usage, and at which Φ types its fields.
fn points(start: &Start, object: &Resident, derivation: &Derivation, rules: &Rules) -> Judgment<Vec<Point>> {
    let (tables, usages) = (&derivation.tables, &derivation.tables.usages);
    let class = rules
        .require(&WTH::usage, object.span, tables.class(object.class), || tables.no_class(object.class))?;
    let mut fields = class.initial.clone();
    for (name, content) in &object.fields {
        let index = rules.require(&WTH::fields, object.span, class.index(*name), || {
            format!("`{}` has no field `{}`", tables.text(object.class.0), tables.text(name.0))
        })?;
        fields.set(index, start.type_of(content, usages));
    }
    let fits = |&point: &Point| {
        usages.state(point) == usages.state(object.usage) && derivation.fields(point) == Some(&fields)
    };
    Ok(outside_sides(usages, class.usage.start).filter(fits).collect())
}

/// The points of a usage at which it is that of the whole object.
fn outside_sides(usages: &Usages, start: Point) -> impl Iterator<Item = Point> {
    let mut pending = vec![start];
    std::iter::from_fn(move || {
        let point = pending.pop()?;
        match *usages.shape(point) {
            Shape::Rec(_, next) | Shape::Par { next, .. } => pending.push(next),
            Shape::Branch(ref arms) => pending.extend(arms.iter().map(|&(_, next)| next)),
            Shape::Choice(arms) => pending.extend(arms),
            Shape::End | Shape::Var(..) => {}
        }
        Some(point)
    })
}
