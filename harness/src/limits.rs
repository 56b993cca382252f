//! Limits on input and on runs. Passing one says nothing about the program or the rules.

use std::fmt;

/// A bound that keeps Soundstep within its stack and memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Limit {
    most: usize,
    unit: &'static str,
}

impl Limit {
    /// The size of a source file.
    pub const FILE: Self = Self::new(16 << 20, "bytes in a file");
    /// The height of a syntax tree. A chain of operators nests too.
    pub const NESTING: Self = Self::new(4_000, "levels of nesting");
    /// The size of one string or number in a run.
    pub const VALUE: Self = Self::new(16 << 20, "bytes in one value");
    /// The size of all that a run prints.
    pub const OUTPUT: Self = Self::new(64 << 20, "bytes of output");
    /// Store entries and stack frames that one run holds.
    pub const CELLS: Self = Self::new(4_000_000, "store entries and stack frames in a run");

    /// At most `most` of `unit`, which is a plural such as "levels of inheritance".
    pub const fn new(most: usize, unit: &'static str) -> Self {
        Self { most, unit }
    }

    /// The largest size allowed.
    pub const fn most(self) -> usize {
        self.most
    }

    /// Fails if `size` is past the limit.
    #[inline]
    pub fn allow(self, size: usize) -> Result<(), Self> {
        if size <= self.most { Ok(()) } else { Err(self) }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "passed the limit of {} {}", self.most, self.unit)
    }
}

/// The stack of every thread that parses or runs programs: ample for [`Limit::NESTING`] levels.
pub const STACK_BYTES: usize = 64 << 20;

/// Calls `work` on a thread with a stack of [`STACK_BYTES`].
pub fn with_stack<T: Send>(work: impl FnOnce() -> T + Send) -> std::io::Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
