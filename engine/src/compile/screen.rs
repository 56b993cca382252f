//! Tests that rule out most of a machine's rules before a frame is made for any.

use smallvec::SmallVec;

use crate::code::{Goal, Op, Pat, Path, Screen, Split};
use crate::heap::{Head, Heap};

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

pub(super) fn screen(head: &[Pat], goals: &[Goal], ops: &[Op], constants: &Heap) -> Screen {
    let (mut heads, mut slots) = (Vec::new(), Vec::new());
    for (at, pat) in head.iter().enumerate().take(u8::MAX.into()) {
        visit(pat, &mut SmallVec::from_slice(&[at as u8]), &mut |part, path| match *part {
            Pat::Slot(slot) | Pat::First(slot) => slots.push((slot, path.clone())),
            _ if path.len() > 1 => heads.extend(start(part, constants).map(|it| (path.clone(), it))),
            _ => {}
        });
    }
    // The deepest tell most.
    heads.sort_by_key(|it| std::cmp::Reverse(it.0.len()));
    let split = goals.iter().filter(|it| it.premise == crate::code::PremiseId::NONE).find_map(|goal| {
        let (Op::Plug(Some(context)), [_, filling, Pat::Slot(whole)]) = (&ops[goal.op as usize], &*goal.args)
        else {
            return None;
        };
        let mut heads = Vec::new();
        visit(filling, &mut Path::new(), &mut |part, path| {
            heads.extend(start(part, constants).map(|it| (path.clone(), it)));
        });
        let whole = slots.iter().find(|it| it.0 == *whole)?.1.clone();
        Some(Split { context: *context, whole, heads: heads.into() })
    });
    Screen { heads: heads.into(), split }
}
