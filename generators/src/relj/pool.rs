//! The one pool that every sort of name is drawn from, so that names collide wherever they may.

use std::sync::Arc;

use arbitrary::Unstructured;
use soundstep_calculi::relj::reserved_names;
use soundstep_harness::Draw;
use soundstep_harness::text::{Names, Symbol};

const TEXTS: [&str; SIZE] = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m", "n", "o", "p"];

/// How many names the pool has.
pub(super) const SIZE: usize = 16;
/// How many names come before the pool's.
const RESERVED: usize = 6;
/// How many symbols a generated program has.
pub(super) const SYMBOLS: usize = RESERVED + SIZE;

thread_local! {
    // One a thread, or the threads would contend for its reference count.
    static NAMES: Arc<Names> = {
        let mut names = reserved_names();
        debug_assert_eq!(names.count(), RESERVED);
        TEXTS.iter().for_each(|text| _ = names.intern(text));
        Arc::new(names)
    };
}

/// The names of every generated program.
pub(super) fn names() -> Arc<Names> {
    NAMES.with(Arc::clone)
}

/// The pool's name number `index`.
pub(super) fn name(index: usize) -> Symbol {
    Symbol((RESERVED + index % SIZE) as u32)
}

/// A name that is not `taken`, if there is one. It is mostly one of the first few.
pub(super) fn unused(input: &mut Unstructured<'_>, taken: impl Fn(Symbol) -> bool) -> Option<Symbol> {
    let start = input.below(4);
    (start..start + SIZE).map(name).find(|&symbol| !taken(symbol))
}

/// One of `options`, if there are any.
pub(super) fn one_of<T>(input: &mut Unstructured<'_>, options: impl Iterator<Item = T>) -> Option<T> {
    let mut options: smallvec::SmallVec<[T; 16]> = options.collect();
    (!options.is_empty()).then(|| options.swap_remove(input.below(options.len())))
}
