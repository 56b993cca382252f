//! A context-free grammar laid out for the chart parser, with one token of lookahead.

use rustc_hash::FxHashMap;

use super::forms::{Action, Cost, Form, Forms, Goal, Symbol, Terminal};

/// What a form wants at some position.
#[derive(Debug, Clone, Copy)]
pub(super) enum Next {
    Terminal(u32),
    Goal(u32),
    /// Nothing: a phrase of this goal is complete.
    End(u32, Action),
}

/// The number of the terminal that follows the last token.
pub(super) const END: u32 = 0;

#[derive(Debug)]
pub(crate) struct Table {
    /// The positions of every form, one form after another.
    pub(super) positions: Vec<Next>,
    /// For each goal, the first position and the cost of each of its forms.
    pub(super) forms: Vec<Vec<(u32, Cost)>>,
    pub(super) terminals: Vec<Terminal>,
    pub(super) goals: FxHashMap<Goal, u32>,
    numbers: FxHashMap<Terminal, u32>,
    words: FxHashMap<String, u32>,
    /// For each position, the terminals that may come next.
    viable: Sets,
}

/// Sets of terminals, as rows of bits.
#[derive(Debug, Default)]
struct Sets {
    width: usize,
    bits: Vec<u64>,
}

impl Sets {
    fn new(rows: usize, terminals: usize) -> Self {
        let width = terminals.div_ceil(64);
        Self { width, bits: vec![0; rows * width] }
    }

    fn row(&self, row: usize) -> &[u64] {
        &self.bits[row * self.width..][..self.width]
    }

    fn insert(&mut self, row: usize, terminal: u32) {
        self.bits[row * self.width + terminal as usize / 64] |= 1 << (terminal % 64);
    }

    /// Adds `more` to a row, and says whether it grew.
    fn add(&mut self, row: usize, more: &[u64]) -> bool {
        let mut grew = false;
        for (bits, more) in self.bits[row * self.width..].iter_mut().zip(more) {
            grew |= more & !*bits != 0;
            *bits |= more;
        }
        grew
    }

    fn add_next_row(&mut self, row: usize) {
        for at in row * self.width..(row + 1) * self.width {
            self.bits[at] |= self.bits[at + self.width];
        }
    }
}

impl Table {
    /// Lays out every form that the `starts` can reach.
    pub fn new(forms: &Forms, starts: Vec<Goal>) -> Self {
        let mut table = Self {
            positions: Vec::new(),
            forms: Vec::new(),
            terminals: vec![Terminal::End],
            goals: FxHashMap::default(),
            numbers: FxHashMap::default(),
            words: FxHashMap::default(),
            viable: Sets::default(),
        };
        let mut goals = Vec::new();
        for start in starts {
            table.number_goal(start, &mut goals);
        }
        let starts = goals.len();
        while let Some(goal) = goals.get(table.forms.len()) {
            let (head, mut laid) = (table.forms.len() as u32, Vec::new());
            for Form { symbols, action, cost } in forms.of(goal) {
                laid.push((table.positions.len() as u32, cost));
                for symbol in symbols {
                    let next = match symbol {
                        Symbol::Terminal(terminal) => Next::Terminal(table.number_terminal(terminal)),
                        Symbol::Goal(goal) => Next::Goal(table.number_goal(goal, &mut goals)),
                    };
                    table.positions.push(next);
                }
                table.positions.push(Next::End(head, action));
            }
            table.forms.push(laid);
        }
        table.viable = table.lookahead(starts);
        table
    }

    fn number_goal(&mut self, goal: Goal, goals: &mut Vec<Goal>) -> u32 {
        *self.goals.entry(goal).or_insert_with_key(|goal| {
            goals.push(goal.clone());
            goals.len() as u32 - 1
        })
    }

    fn number_terminal(&mut self, terminal: Terminal) -> u32 {
        *self.numbers.entry(terminal).or_insert_with_key(|terminal| {
            let number = self.terminals.len() as u32;
            if let Terminal::Text(text) = terminal {
                self.words.insert(text.clone(), number);
            }
            self.terminals.push(terminal.clone());
            number
        })
    }

    /// For each position: what the rest of its form may start with, and, if that may be empty, what may follow it.
    fn lookahead(&self, starts: usize) -> Sets {
        let (count, terminals) = (self.positions.len(), self.terminals.len());
        let (mut rest, mut rest_empty) = (Sets::new(count, terminals), vec![false; count]);
        let (mut first, mut empty) = (Sets::new(self.forms.len(), terminals), vec![false; self.forms.len()]);
        let mut grew = true;
        while std::mem::take(&mut grew) {
            let mut head = 0;
            for at in (0..count).rev() {
                match self.positions[at] {
                    Next::End(goal, _) => (head, rest_empty[at]) = (goal as usize, true),
                    Next::Terminal(terminal) => rest.insert(at, terminal),
                    Next::Goal(goal) => {
                        rest.add(at, first.row(goal as usize));
                        if empty[goal as usize] {
                            rest.add_next_row(at);
                            rest_empty[at] = rest_empty[at + 1];
                        }
                    }
                }
                if at == 0 || matches!(self.positions[at - 1], Next::End(..)) {
                    grew |= first.add(head, rest.row(at)) | (rest_empty[at] && !empty[head]);
                    empty[head] |= rest_empty[at];
                }
            }
        }
        let mut follow = Sets::new(self.forms.len(), terminals);
        (0..starts).for_each(|start| follow.insert(start, END));
        grew = true;
        while std::mem::take(&mut grew) {
            for (head, forms) in self.forms.iter().enumerate() {
                for &(start, _) in forms {
                    for (at, &ends) in rest_empty.iter().enumerate().skip(start as usize) {
                        if ends {
                            rest.add(at, follow.row(head));
                        }
                        if let (true, Some(Next::Goal(goal))) = (at > start as usize, self.before(at)) {
                            grew |= follow.add(goal as usize, rest.row(at));
                        }
                        if matches!(self.positions[at], Next::End(..)) {
                            break;
                        }
                    }
                }
            }
        }
        rest
    }

    fn before(&self, at: usize) -> Option<Next> {
        Some(self.positions[at.checked_sub(1)?])
    }

    #[inline]
    pub(super) fn allows(&self, position: u32, terminal: u32) -> bool {
        self.viable.bits[position as usize * self.viable.width + terminal as usize / 64] >> (terminal % 64)
            & 1
            == 1
    }

    pub(super) fn word(&self, text: &str) -> Option<u32> {
        self.words.get(text).copied()
    }

    pub(super) fn terminal(&self, terminal: &Terminal) -> Option<u32> {
        self.numbers.get(terminal).copied()
    }
}
