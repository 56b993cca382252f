//! The evaluation contexts of figure 5, written apart from the machine's so that each tests the other.

use soundstep_calculi::relj::{Expr, Kind, Stmt};

fn is_value(e: &Expr) -> bool {
    matches!(e.kind, Kind::Value(_))
}

/// The parts of `e` that some context has its hole in, if what is to their left is a value.
fn parts(e: &mut Expr) -> Vec<&mut Expr> {
    match &mut e.kind {
        Kind::Value(_) | Kind::Empty | Kind::Var(_) | Kind::New(_) | Kind::Hole => Vec::new(),
        // E.f, E.r, E:r, E.from and E.to
        Kind::Dot(e, _) | Kind::Instances(e, _) | Kind::From(e) | Kind::To(e) => vec![e],
        // x = E, x += E and x -= E
        Kind::Assign(_, e) | Kind::VarChange(_, _, e) => vec![e],
        // E == e and u == E, and the same for +, -, e.f = e, e.m(e), add, rem, e.f += e and e.f -= e
        Kind::Equal(e1, e2)
        | Kind::Plus(e1, e2)
        | Kind::Minus(e1, e2)
        | Kind::FieldAssign(e1, _, e2)
        | Kind::Call(e1, _, e2)
        | Kind::Relate(_, _, e1, e2)
        | Kind::DotChange(_, e1, _, e2) => vec![e1, e2],
        Kind::Body(body) => match body.statements.front_mut() {
            // { return E; }
            None => vec![&mut body.result],
            // { E return e; }
            Some(Stmt::Expr(e) | Stmt::Print(e) | Stmt::If(e, _) | Stmt::For(e, _)) => vec![e],
            Some(Stmt::Skip) => Vec::new(),
        },
    }
}

/// The parts that may be the hole.
fn places(e: &mut Expr) -> Vec<&mut Expr> {
    let mut parts = parts(e);
    parts.truncate(1 + parts.iter().take_while(|part| is_value(part)).count());
    parts
}

/// Each E and e′ with e = E\[e′\], where E is one production.
pub(super) fn splits(e: &Expr) -> Vec<(Expr, Expr)> {
    let split = |at| {
        let mut frame = e.clone();
        let inner = std::mem::replace(places(&mut frame).into_iter().nth(at)?, Kind::Hole.into());
        Some((frame, inner))
    };
    (0..).map_while(split).collect()
}

/// Which part of `frame` is its hole.
pub(super) fn hole(frame: &Expr) -> Option<usize> {
    parts(&mut frame.clone()).iter().position(|part| matches!(part.kind, Kind::Hole))
}

/// E\[e\], where E is one production.
pub(super) fn fill(frame: &Expr, e: Expr) -> Expr {
    let mut whole = frame.clone();
    if let Some(hole) = parts(&mut whole).into_iter().find(|part| matches!(part.kind, Kind::Hole)) {
        *hole = e;
    }
    whole
}

/// Each way to read `e` as a context around a redex: the parts that lead to the redex, innermost first.
pub(super) fn decompositions(e: &mut Expr) -> Vec<Vec<usize>> {
    if is_value(e) {
        return Vec::new();
    }
    let mut ways = Vec::from_iter(parts(e).iter().all(|part| is_value(part)).then(Vec::new));
    for (at, part) in places(e).into_iter().enumerate() {
        ways.extend(decompositions(part).into_iter().map(|way| [way, vec![at]].concat()));
    }
    ways
}
