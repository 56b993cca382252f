//! Tests that rule out most of a machine's rules before a frame is made for any.

use smallvec::SmallVec;

use crate::code::{Code, Filter, Goal, Op, Pat, Path, PremiseId, Redex, Screen, Selector, Shape, Split, Way};
use crate::heap::{Head, Heap, Kind};

/// Visits each part of a pattern, with the way to it.
fn visit<'p>(pat: &'p Pat, path: &mut Path, found: &mut impl FnMut(&'p Pat, &Path)) {
    found(pat, path);
    if let Pat::Node(_, kids) = pat {
        for (at, kid) in kids.iter().enumerate().take(u8::MAX.into()) {
            path.push(at as u8);
            visit(kid, path, found);
            path.pop();
        }
    }
}

fn start(pat: &Pat, constants: &Heap) -> Option<Head> {
    let head = match *pat {
        Pat::Node(head, _) => head,
        Pat::Const(term) => constants.head(term),
        _ => return None,
    };
    // A name may be renamed on the way.
    matches!(head, Head::Node(_) | Head::Small(_)).then_some(head)
}

pub(super) fn screen(head: &[Pat], goals: &[Goal], code: &Code) -> Screen {
    let (mut heads, mut slots) = (Vec::new(), Vec::new());
    for (at, pat) in head.iter().enumerate().take(u8::MAX.into()) {
        visit(pat, &mut SmallVec::from_slice(&[at as u8]), &mut |part, path| match *part {
            Pat::Slot(slot) | Pat::First(slot) => slots.push((slot, path.clone())),
            _ if path.len() > 1 => heads.extend(start(part, &code.constants).map(|it| (path.clone(), it))),
            _ => {}
        });
    }
    // The deepest tell most.
    heads.sort_by_key(|it| std::cmp::Reverse(it.0.len()));
    let split = goals.iter().filter(|it| it.premise == PremiseId::NONE).find_map(|goal| {
        let (&Op::Plug(Some(context)), [.., Pat::Slot(whole)]) = (&code.ops[goal.op as usize], &*goal.args)
        else {
            return None;
        };
        code.subsets[context.0 as usize].redexes.iter().find(|it| it.op == goal.op)?;
        let whole = slots.iter().find(|it| it.0 == *whole)?.1.clone();
        Some(Split { context, whole, op: goal.op })
    });
    Screen { heads: heads.into(), split }
}

/// Tells each context what these goals look for in its hole, so that one walk over a term serves all rules.
pub(super) fn list_redexes(code: &mut Code, kinds: &[Kind], goals: &mut [Goal]) {
    for at in 0..goals.len() {
        let Op::Plug(Some(context)) = code.ops[goals[at].op as usize] else { continue };
        let (filling, op) = (&goals[at].args[1], code.ops.len() as u32);
        let shape = outline(code, kinds, goals, filling);
        let features = shape.features(&code.constants);
        // What fits every hole, as the result of a step does, is not worth a list.
        if features != 0 {
            code.subsets[context.0 as usize].redexes.push(Redex { op, shape, features });
            code.ops.push(Op::Plug(Some(context)));
            goals[at].op = op;
        }
    }
}

/// A shape that each term has which fits the pattern, and is in the subsets that the goals ask for.
fn outline(code: &Code, kinds: &[Kind], goals: &[Goal], pat: &Pat) -> Shape {
    let constants = &code.constants;
    match *pat {
        Pat::Slot(slot) if kinds[slot as usize].depth == 0 => {
            let subset = goals.iter().find_map(|goal| match (&code.ops[goal.op as usize], &*goal.args) {
                (&Op::Is(subset, 0), &[Pat::Slot(it)]) if it == slot && goal.premise == PremiseId::NONE => {
                    Some(subset)
                }
                _ => None,
            });
            Shape::Class(kinds[slot as usize], subset)
        }
        // A name may be renamed on the way, and so may what stands under a binder.
        Pat::Const(term) if constants.name_bits(term) == 0 && !constants.has_binder(term) => {
            Shape::Const(term)
        }
        Pat::Node(head @ Head::Node(production), ref kids) => {
            let binds = !constants.signature.forms[production as usize].bindings.is_empty();
            let kids = kids.iter().filter(|_| !binds).map(|it| outline(code, kinds, goals, it));
            Shape::Node(head, kids.collect(), None)
        }
        _ => Shape::Class(Kind::ANY, None),
    }
}

/// Sorts many rules by the place at which most of them ask for a production.
pub(super) fn selector(code: &Code, ways: &[Way]) -> Option<Selector> {
    let tests = |way: &Way| {
        let body = code.body(way.body);
        let outer = body.filters.iter().filter_map(|&(at, filter)| match filter {
            Filter::Head(head) => Some((Path::from_slice(&[u8::try_from(at).ok()?]), head)),
            Filter::Heads(_) => None,
        });
        outer.chain(body.screen.heads.iter().cloned()).collect::<Vec<_>>()
    };
    let tests: Vec<_> = ways.iter().map(tests).collect();
    let wanted = |at: usize, path: &Path| tests[at].iter().find(|it| it.0 == *path).map(|it| it.1);
    let mut paths: Vec<&Path> = tests.iter().flatten().map(|it| &it.0).collect();
    paths.sort();
    paths.dedup();
    let pairs_parted = |path: &Path| {
        let heads: Vec<Head> = (0..ways.len()).filter_map(|at| wanted(at, path)).collect();
        heads.iter().map(|head| heads.iter().filter(|&it| it != head).count()).sum::<usize>()
    };
    let path =
        paths.into_iter().max_by_key(|it| pairs_parted(it)).filter(|it| pairs_parted(it) > 20)?.clone();
    let heads: Vec<_> = (0..ways.len()).map(|at| wanted(at, &path)).collect();
    let fitting = |production: usize| {
        let fits = |head: &Option<Head>| head.is_none_or(|it| it == Head::Node(production as u32));
        ways.iter().zip(&heads).filter(|it| fits(it.1)).map(|it| *it.0).collect()
    };
    Some(Selector { ways: (0..code.model.grammar.productions.len()).map(fitting).collect(), path })
}
