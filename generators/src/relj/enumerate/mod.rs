//! Every program of `grammar.rs` in order of size, up to renaming and the order of declarations.
//!
//! The grammar gives each production its size. A use of a name adds the number of names of its sort
//! that appeared before it. Classes, relationships and fields are of one sort.

mod grammar;
mod reader;

use std::collections::HashMap;
use std::sync::OnceLock;

use soundstep_calculi::relj::{Program, Relj};
use soundstep_harness::Discard;

use grammar::{LARGEST, Part, Scope, Tag, grammar};
use reader::Reader;

/// A number for each size.
type BySize = [u128; LARGEST + 1];

/// The grammar of each scope, counted when it is first needed.
#[derive(Debug)]
pub(super) struct Enumeration {
    version: Relj,
    scopes: Vec<(Scope, OnceLock<Counted>)>,
}

impl Enumeration {
    pub(super) fn new(version: Relj) -> Self {
        let scopes = (0..LARGEST)
            .flat_map(|classes| (0..LARGEST).map(move |relationships| Scope { classes, relationships }));
        Self {
            version,
            scopes: scopes.filter(|it| it.size() < LARGEST).map(|it| (it, OnceLock::new())).collect(),
        }
    }

    /// The size of program number `index`, and the program.
    pub(super) fn program(&self, index: u64) -> Option<(u32, Result<Program, Discard>)> {
        let mut index = u128::from(index);
        let mut groups = (0..=LARGEST).flat_map(|size| {
            let scopes = self.scopes.iter().filter(move |(scope, _)| scope.size() < size);
            scopes.map(move |(scope, counted)| {
                (size, scope, counted.get_or_init(|| Counted::new(self.version, *scope)))
            })
        });
        let (size, scope, counted) =
            groups.find(|(size, _, it)| locate(&mut index, [it.0[0].counts[*size]]).is_some())?;
        let mut tags = Vec::with_capacity(32);
        counted.unrank(0, size, index, &mut tags)?;
        let program = if is_canonical(&tags, scope.declared()) {
            Ok(Reader(tags.into_iter()).program()?)
        } else {
            Err(Discard::because("a renaming of another program"))
        };
        Some((size as u32, program))
    }
}

/// The nonterminals of one scope's grammar, of which the first is the program.
#[derive(Debug)]
struct Counted(Vec<Nonterminal>);

#[derive(Debug)]
struct Nonterminal {
    part: Part,
    productions: Vec<Production>,
    /// The number of ways to make it.
    counts: BySize,
}

#[derive(Debug)]
struct Production {
    tag: Tag,
    size: usize,
    /// The numbers of its nonterminals.
    parts: Vec<usize>,
    /// For each number of parts already made, the number of ways to make the rest.
    ways: Vec<BySize>,
}

impl Counted {
    fn new(version: Relj, scope: Scope) -> Self {
        let (mut parts, mut numbers, mut all) = (vec![Part::Program], HashMap::new(), Vec::new());
        while let Some(&part) = parts.get(all.len()) {
            let mut number = |part| {
                *numbers.entry(part).or_insert_with(|| {
                    parts.push(part);
                    parts.len() - 1
                })
            };
            let productions = grammar(version, scope, part).into_iter().map(|(tag, size, parts)| {
                let mut ways = vec![[0; _]; parts.len() + 1];
                ways[parts.len()][0] = 1;
                Production { tag, size, parts: parts.into_iter().map(&mut number).collect(), ways }
            });
            all.push(Nonterminal { part, productions: productions.collect(), counts: [0; _] });
        }
        let mut counted = Self(all);
        // A production of no size of its own needs the counts of its parts at this very size.
        (0..=LARGEST).for_each(|size| while counted.recount(size) {});
        counted
    }

    /// Counts each nonterminal at this size from the counts so far, and says whether any changed.
    fn recount(&mut self, size: usize) -> bool {
        let mut changed = false;
        for number in (0..self.0.len()).rev() {
            let (mut productions, mut count) = (std::mem::take(&mut self.0[number].productions), 0);
            for Production { size: own, parts, ways, .. } in &mut productions {
                for (at, &first) in parts.iter().enumerate().rev() {
                    ways[at][size] = (0..=size)
                        .map(|taken| self.0[first].counts[taken] * ways[at + 1][size - taken])
                        .sum();
                }
                count += size.checked_sub(*own).map_or(0, |rest| ways[0][rest]);
            }
            self.0[number].productions = productions;
            changed |= std::mem::replace(&mut self.0[number].counts[size], count) != count;
        }
        changed
    }

    /// Appends the productions of the nonterminal's term of this size and index, in prefix order.
    fn unrank(&self, number: usize, size: usize, mut index: u128, tags: &mut Vec<(Part, Tag)>) -> Option<()> {
        let Nonterminal { part, productions, .. } = &self.0[number];
        let counts =
            productions.iter().map(|it| size.checked_sub(it.size).map_or(0, |rest| it.ways[0][rest]));
        let production = &productions[locate(&mut index, counts)?];
        tags.push((*part, production.tag));
        let mut left = size - production.size;
        for (&first, rest) in production.parts.iter().zip(&production.ways[1..]) {
            let counts = &self.0[first].counts;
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
