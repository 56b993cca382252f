//! Terms into and out of the heap.
//!
//! A part that occurs many times is converted once, as a term of a hundred distinct parts can be a tree of billions.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use soundstep_notation::Term;
use soundstep_notation::grammar::{ProductionId, SortId};

use super::binders::Pairs;
use super::{Head, Heap, Kind, Tm, Tms, deeper};

/// A smaller part is cheaper to copy than to look up. The size of an open one is not known.
const SHARED: u32 = 32;

/// The parts that have been taken out.
pub type Exported = FxHashMap<Tm, Term>;

impl Heap {
    /// Brings a term in. Each [`Term::Unknown`] becomes an unknown of its own.
    pub fn import(&mut self, term: &Term) -> Tm {
        self.bring(term, &mut FxHashMap::default())
    }

    fn bring(&mut self, term: &Term, done: &mut FxHashMap<(ProductionId, *const Term), Tm>) -> Tm {
        let shared = match term {
            Term::Node(production, kids) if Arc::strong_count(kids) > 1 => Some((*production, kids.as_ptr())),
            _ => None,
        };
        if let Some(&known) = shared.and_then(|it| done.get(&it)) {
            return known;
        }
        let mut all = |terms: &[Term]| {
            let mut all = Tms::new();
            deeper(|| terms.iter().for_each(|it| all.push(self.bring(it, done))));
            all
        };
        match term {
            Term::Node(production, kids) => {
                let kids = all(kids);
                let node = self.make(Head::Node(production.0), &kids);
                done.extend(shared.filter(|_| self.size(node) >= SHARED).map(|it| (it, node)));
                node
            }
            Term::List(elements) => {
                let elements = all(elements);
                self.make(Head::List, &elements)
            }
            Term::Set(members) => {
                let members = all(members);
                self.set(&members).unwrap_or_else(|_| self.fresh(Kind::ANY))
            }
            Term::Map(entries) => {
                let mut pairs = Pairs::new();
                for (key, value) in entries.iter() {
                    let (key, value) = deeper(|| (self.bring(key, done), self.bring(value, done)));
                    let Ok(key) = self.key(key) else { return self.fresh(Kind::ANY) };
                    pairs.push((key, value));
                }
                self.map(&pairs)
            }
            Term::Name(sort, text) => self.name(*sort, text),
            Term::Address(sort, number) => self.make(Head::Address(sort.0 as u8, *number), &[]),
            Term::Number(number) => self.big(number.clone()),
            Term::Text(text) => {
                let index = self.texts.iter().position(|it| it == text).unwrap_or_else(|| {
                    self.texts.push(text.clone());
                    self.texts.len() - 1
                });
                self.make(Head::Text(index as u32), &[])
            }
            Term::Hole => self.make(Head::Hole, &[]),
            Term::Unknown(_) => self.fresh(Kind::ANY),
        }
    }

    /// Takes a term out, as far as it is known.
    pub fn export(&self, term: Tm) -> Term {
        self.export_with(term, &mut Tms::new())
    }

    /// The same, numbering unknowns by their place in `seen`, so that several terms agree.
    pub fn export_with(&self, term: Tm, seen: &mut Tms) -> Term {
        self.take_out(term, seen, &mut FxHashMap::default())
    }

    /// The same, sharing parts with the ground terms that were taken out before.
    pub(crate) fn take_out(&self, term: Tm, seen: &mut Tms, done: &mut Exported) -> Term {
        let term = self.walk(term);
        if term.is_unknown() || term.is_ground() && self.size(term) < SHARED {
            return self.copy_out(term, seen, done);
        }
        done.get(&term).cloned().unwrap_or_else(|| {
            let copy = self.copy_out(term, seen, done);
            done.insert(term, copy.clone());
            copy
        })
    }

    fn copy_out(&self, term: Tm, seen: &mut Tms, done: &mut Exported) -> Term {
        if term.is_unknown() {
            self.unknowns(term, seen);
            return Term::Unknown(seen.iter().position(|&it| it == term).unwrap_or(0) as u32 + 1);
        }
        let kids = self.kids(term);
        let mut one = |kid: Tm| deeper(|| self.take_out(kid, seen, done));
        match self.head(term) {
            Head::Node(production) => {
                Term::Node(ProductionId(production), kids.iter().map(|&it| one(it)).collect())
            }
            Head::List | Head::Tuple | Head::Goal(_) => Term::List(kids.iter().map(|&it| one(it)).collect()),
            Head::Set => Term::Set(kids.iter().map(|&it| one(it)).collect()),
            Head::Map => Term::Map(kids.chunks(2).map(|it| (one(it[0]), one(it[1]))).collect()),
            Head::Name(name) => Term::Name(self.name_sort(name), self.spelling(name).clone()),
            Head::Address(sort, number) => Term::Address(SortId(sort.into()), number),
            Head::Small(number) => Term::Number(number.into()),
            Head::Big(index) => Term::Number(self.bigs[index as usize].clone()),
            Head::Text(index) => Term::Text(self.texts[index as usize].clone()),
            Head::Hole => Term::Hole,
            Head::Slot(_, number) => Term::Unknown(u32::from(number) + 1),
        }
    }
}
