//! The patterns of subsets, in the form that matches ground terms.

use soundstep_notation::Term;
use soundstep_notation::grammar::Alternative;
use soundstep_notation::model::{Element, Expr, Meta};

use crate::code::Shape;
use crate::heap::{Head, Heap, Kind};

/// The shape of an alternative, unless it uses a form that no subset may.
pub(super) fn shape(heap: &mut Heap, alternative: &Alternative) -> Option<Shape> {
    convert(heap, &alternative.metas, &alternative.pattern).map(|it| it.0)
}

/// A shape, and whether it has the hole.
fn convert(heap: &mut Heap, metas: &[Meta], pattern: &Expr) -> Option<(Shape, bool)> {
    let signature = heap.signature;
    Some(match pattern {
        Expr::Meta(meta) => {
            let class = metas[meta.index()].class;
            let context = class.subset.is_some_and(|it| signature.grammar.subset(it).hole.is_some());
            (Shape::Class(Kind::of(class.sort), class.subset), context)
        }
        Expr::Literal(Term::Hole) => (Shape::Hole, true),
        Expr::Literal(term) => (Shape::Const(heap.import(term)), false),
        Expr::Map(entries) if entries.is_empty() => (Shape::Const(heap.make(Head::Map, &[])), false),
        Expr::Set(members) if members.is_empty() => (Shape::Const(heap.make(Head::Set, &[])), false),
        Expr::Node(production, kids) => {
            let kids = kids.iter().map(|kid| convert(heap, metas, kid)).collect::<Option<Vec<_>>>()?;
            let shields = &signature.forms[production.index()].shields;
            let hole = (0..kids.len()).find(|&at| kids[at].1 && !shields[at]);
            (
                Shape::Node(Head::Node(production.0), kids.into_iter().map(|it| it.0).collect(), hole),
                hole.is_some(),
            )
        }
        Expr::List(elements) => {
            let (mut shapes, mut hole) = (Vec::new(), None);
            for (at, element) in elements.iter().enumerate() {
                let (Element::One(pattern) | Element::Repeat(pattern, _)) = element;
                let (shape, holed) = convert(heap, metas, pattern)?;
                hole = hole.or(holed.then_some(at));
                shapes.push((shape, matches!(element, Element::Repeat(..))));
            }
            (Shape::List(shapes.into(), hole), hole.is_some())
        }
        Expr::Plug(Some(context), _, filling) => {
            let (filling, holed) = convert(heap, metas, filling)?;
            (Shape::Plug(*context, Box::new(filling)), holed)
        }
        _ => return None,
    })
}
