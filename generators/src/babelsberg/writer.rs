//! A program that is being written, and the kinds of statement that may come next.

use arbitrary::Unstructured;
use soundstep_calculi::babelsberg::syntax::Statement;

use super::sketch::Sketch;

#[derive(Debug, Clone, Copy)]
pub enum Move {
    Declare,
    SetPrimitive,
    Constrain,
    Relink,
    Reallocate,
    Identify,
    Branch,
    Loop,
    Group,
}

pub const MOVES: [(Move, u32); 9] = [
    (Move::Declare, 7),
    (Move::SetPrimitive, 8),
    (Move::Constrain, 12),
    (Move::Relink, 7),
    (Move::Reallocate, 2),
    (Move::Identify, 5),
    (Move::Branch, 1),
    (Move::Loop, 1),
    (Move::Group, 1),
];

pub struct Writer<'a, 'i> {
    pub input: &'a mut Unstructured<'i>,
    pub sketch: Sketch,
    /// How many of the variables are bound.
    pub bound: usize,
    /// How many branches and loops enclose this point.
    pub depth: usize,
    pub weights: [(Move, u32); MOVES.len()],
    pub written: Vec<Statement>,
}
