//! Every program in order of size, well typed or not, up to renaming.
//!
//! `grammar.rs` gives each production its size. A use of a name adds the number of names of its sort
//! that appeared before it. Classes, relationships and fields are of one sort.

mod grammar;
mod reader;

use soundstep_calculi::relj::{Program, Relj};
use soundstep_harness::Discard;

use grammar::{LARGEST, PARTS, Part, Production, Tag, grammar};
use reader::Reader;

/// The grammar, with the number of ways to make each part at each size.
#[derive(Debug)]
pub(super) struct Enumeration {
    productions: [Vec<Production>; PARTS],
    /// By part, production, number of parts already made, and size of the rest.
    ways: [Vec<Vec<[u128; LARGEST + 1]>>; PARTS],
    /// By part and size.
    counts: [[u128; LARGEST + 1]; PARTS],
}

impl Enumeration {
    pub(super) fn new(version: Relj) -> Self {
        use Part as P;
        let parts = [
            P::Name,
            P::MethodName,
            P::Variable,
            P::Superclass,
            P::SuperRelationship,
            P::Type,
            P::End,
            P::Se,
            P::Expr,
            P::Statement,
            P::Block,
            P::Locals,
            P::Members,
            P::RelationshipMembers,
            P::Declarations,
            P::Program,
        ];
        let productions = parts.map(|part| grammar(version, part));
        let ways =
            productions.each_ref().map(|all| all.iter().map(|it| vec![[0; _]; it.2.len() + 1]).collect());
        let mut it = Self { productions, ways, counts: [[0; _]; _] };
        // A production of no size of its own leads only to earlier parts or to smaller sizes. The
        // second pass fills in the ways for the parts that the first had not yet counted.
        for (size, part) in
            (0..=LARGEST).flat_map(|size| (0..2 * PARTS).map(move |turn| (size, turn % PARTS)))
        {
            let mut count = 0;
            for (&(_, own, parts), ways) in it.productions[part].iter().zip(&mut it.ways[part]) {
                ways[parts.len()][0] = 1;
                for (at, &first) in parts.iter().enumerate().rev() {
                    ways[at][size] = (0..=size)
                        .map(|taken| it.counts[first as usize][taken] * ways[at + 1][size - taken])
                        .sum();
                }
                count += size.checked_sub(own).map_or(0, |rest| ways[0][rest]);
            }
            it.counts[part][size] = count;
        }
        it
    }

    /// The size of program number `index`, and the program.
    pub(super) fn program(&self, index: u64) -> Option<(u32, Result<Program, Discard>)> {
        let mut index = u128::from(index);
        let size = locate(&mut index, self.counts[Part::Program as usize])?;
        let mut tags = Vec::with_capacity(32);
        self.unrank(Part::Program, size, index, &mut tags)?;
        let declared = tags.iter().filter(|(_, tag)| matches!(tag, Tag::Class | Tag::Relationship)).count();
        let program = if is_canonical(&tags, declared) {
            Ok(Reader(tags.into_iter()).program()?)
        } else {
            Err(Discard::because("a renaming of another program"))
        };
        Some((size as u32, program))
    }

    /// Appends the productions of the `part` of this size and number, in prefix order.
    fn unrank(&self, part: Part, size: usize, mut index: u128, tags: &mut Vec<(Part, Tag)>) -> Option<()> {
        let (productions, ways) = (&self.productions[part as usize], &self.ways[part as usize]);
        let counts = productions
            .iter()
            .zip(ways)
            .map(|(it, ways)| size.checked_sub(it.1).map_or(0, |rest| ways[0][rest]));
        let number = locate(&mut index, counts)?;
        let (tag, own, parts) = productions[number];
        tags.push((part, tag));
        let mut left = size - own;
        for (&first, rest) in parts.iter().zip(&ways[number][1..]) {
            let counts = &self.counts[first as usize];
            let taken = locate(&mut index, (0..=left).map(|taken| counts[taken] * rest[left - taken]))?;
            self.unrank(first, taken, index % counts[taken], tags)?;
            (index, left) = (index / counts[taken], left - taken);
        }
        Some(())
    }
}

/// The group that number `index` falls in, given each group's count. `index` becomes its number there.
fn locate(index: &mut u128, counts: impl IntoIterator<Item = u128>) -> Option<usize> {
    counts.into_iter().position(|count| index.checked_sub(count).map(|rest| *index = rest).is_none())
}

/// Whether the names of each sort first appear in the pool's order. The first `declared` name the declarations.
fn is_canonical(tags: &[(Part, Tag)], declared: usize) -> bool {
    let mut used = [declared, 0, 0];
    tags.iter().all(|&(part, tag)| {
        let Tag::Pool(at) = tag else { return true };
        let used = &mut used[match part {
            Part::MethodName => 1,
            Part::Variable => 2,
            _ => 0,
        }];
        *used += usize::from(at == *used);
        at < *used
    })
}
