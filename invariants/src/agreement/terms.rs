//! Building a definition's terms by the look of their productions.

use rustc_hash::FxHashMap;
use soundstep_engine::heap::{Head, Heap, Tm};
use soundstep_notation::grammar::{Grammar, Part, SortId};

/// A grammar's sorts by root, and its productions by shape, such as `e ::= _ == _`.
pub(super) struct Forms {
    sorts: FxHashMap<String, SortId>,
    productions: FxHashMap<String, u32>,
}

impl Forms {
    pub fn of(grammar: &Grammar) -> Self {
        let mut productions = FxHashMap::default();
        for sort in grammar.sort_ids() {
            for &id in grammar.productions_of(sort) {
                let parts = grammar.production(id).parts.iter();
                let words: Vec<_> =
                    parts.map(|it| if let Part::Terminal(word) = it { word } else { "_" }).collect();
                productions.insert(format!("{} ::= {}", grammar.sort(sort).roots[0], words.join(" ")), id.0);
            }
        }
        Self {
            sorts: grammar.roots.iter().map(|(root, class)| (root.clone(), class.sort)).collect(),
            productions,
        }
    }
}

/// Makes ground terms. A form that the definition lacks becomes a hole, which no rule takes.
pub(super) struct Builder<'a> {
    pub forms: &'a Forms,
    pub heap: &'a mut Heap,
}

impl Builder<'_> {
    pub fn node(&mut self, shape: &str, kids: &[Tm]) -> Tm {
        match self.forms.productions.get(shape) {
            Some(&id) => self.heap.make(Head::Node(id), kids),
            None => self.hole(),
        }
    }

    pub fn hole(&mut self) -> Tm {
        self.heap.make(Head::Hole, &[])
    }

    pub fn list(&mut self, elements: &[Tm]) -> Tm {
        self.heap.make(Head::List, elements)
    }

    pub fn name(&mut self, root: &str, text: &str) -> Tm {
        match self.forms.sorts.get(root) {
            Some(&sort) => self.heap.name(sort, &text.into()),
            None => self.hole(),
        }
    }

    pub fn address(&mut self, root: &str, number: u32) -> Tm {
        match self.forms.sorts.get(root) {
            Some(sort) => self.heap.make(Head::Address(sort.0 as u8, number), &[]),
            None => self.hole(),
        }
    }
}
