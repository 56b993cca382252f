//! Seq during a search over repeated methods: a failure goes back to the pick that it changes.

use std::ops::ControlFlow::{self, Break, Continue};

use soundstep_harness::Judgment;

use super::guide::{Mark, Search};
use super::{Typed, Typer};
use crate::mungo::syntax::{Expr, Kind};
use crate::mungo::types::{Env, Type};

/// The start of one statement of a sequence.
struct Position<'e> {
    /// That statement and those after it.
    rest: &'e Expr,
    /// How many are before it.
    index: usize,
    env: Env,
    mark: Mark,
}

impl Typer<'_> {
    /// `Γ ⊢ e : t ▷ Γ′` for a sequence, under the first picks in it that do not fail in it.
    pub(super) fn backtracking(&mut self, search: &Search<'_>, whole: &Expr, env: Env) -> Judgment<Typed> {
        let entry = search.mark();
        let (mut at, mut forks) = (Position { rest: whole, index: 0, env, mark: entry }, Vec::new());
        loop {
            let stepped = self.past(search, &at).and_then(|flow| {
                if let Continue(next) = &flow {
                    let station = (self.arm, Some((whole.id(), next.index)));
                    search.arrive(station, [entry, at.mark], |name| next.env.get(name))?;
                }
                Ok(flow)
            });
            match stepped {
                Ok(Break(typed)) => return Ok(typed),
                Ok(Continue(next)) if next.mark.picks == at.mark.picks => at = next,
                Ok(Continue(next)) => forks.push(std::mem::replace(&mut at, next)),
                Err(rejection) => {
                    let changed = search.retry(rejection.clone())?;
                    while at.mark.picks > changed {
                        at = forks.pop().ok_or_else(|| rejection.clone())?;
                    }
                    search.rewind(at.mark);
                }
            }
        }
    }

    /// Types one statement.
    fn past<'e>(
        &mut self,
        search: &Search<'_>,
        at: &Position<'e>,
    ) -> Judgment<ControlFlow<Typed, Position<'e>>> {
        let Kind::Seq(first, rest) = at.rest.kind() else {
            return self.expr(at.rest, at.env.clone()).map(Break);
        };
        Ok(match self.seq(first, at.env.clone())? {
            Some(env) => Continue(Position { rest, index: at.index + 1, env, mark: search.mark() }),
            None => Break(Typed { ty: Type::VOID, env: None }),
        })
    }
}
