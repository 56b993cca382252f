//! Recursion as deep as a term is.

use std::cell::Cell;

/// What a step may use before the next looks.
const MARGIN: usize = 128 << 10;
const SEGMENT: usize = 4 << 20;

thread_local! {
    /// The addresses at which the stack is known to have that margin: the lowest, and how many.
    static ROOMY: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

#[inline(always)]
fn here() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(&marker).addr()
}

/// Runs a recursive step, on more stack if little is left.
#[inline(always)]
pub fn deeper<R>(step: impl FnOnce() -> R) -> R {
    let (lowest, count) = ROOMY.get();
    if here().wrapping_sub(lowest) < count {
        return step();
    }
    elsewhere(step)
}

/// Asking `stacker` at every step would take a fiftieth of a hunt.
#[cold]
#[inline(never)]
fn elsewhere<R>(step: impl FnOnce() -> R) -> R {
    struct Restore((usize, usize));
    impl Drop for Restore {
        fn drop(&mut self) {
            ROOMY.set(self.0);
        }
    }
    stacker::maybe_grow(2 * MARGIN, SEGMENT, || {
        let count = stacker::remaining_stack().unwrap_or(0).saturating_sub(MARGIN);
        let _restore = Restore(ROOMY.replace((here().saturating_sub(count), count)));
        step()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn depth(left: u32) -> u32 {
        let frame = std::hint::black_box([0u8; 256]);
        if left == 0 {
            0
        } else {
            deeper(|| depth(left - 1)) + 1 + u32::from(std::hint::black_box(&frame)[0])
        }
    }

    #[test]
    fn recursion_outgrows_a_small_stack_and_leaves_no_range_behind() {
        let thread = std::thread::Builder::new().stack_size(512 << 10);
        let ended = thread.spawn(|| (depth(100_000), depth(100_000), ROOMY.get())).unwrap().join().unwrap();
        assert_eq!(ended, (100_000, 100_000, (0, 0)));
    }
}
