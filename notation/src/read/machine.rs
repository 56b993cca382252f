//! Reads the `machine` item.

use super::layout::MachineText;
use super::rules::Reader;
use super::text::Span;
use super::unit::Unit;
use crate::Mistake;
use crate::grammar::SortId;
use crate::model::{Line, Machine, Place, Step};
use crate::parse::{Action, FORMULA, Goal, Phrase};

impl Reader<'_> {
    pub fn machine(&self, text: &MachineText) -> Result<Machine, Vec<Mistake>> {
        let all = |word: &'static str| text.lines.iter().filter(move |it| it.0.text() == word);
        let only = |word: &'static str| match all(word).nth(1) {
            Some(second) => Err(Mistake::new(second.0.place, format!("a machine has one `{word}` line"))),
            None => Ok(all(word).next().map(|it| it.1)),
        };
        let needed = |word| {
            only(word)?
                .ok_or_else(|| Mistake::new(text.keyword.place, format!("this machine has no `{word}` line")))
        };
        let step = needed("step").and_then(|it| self.step(it)).map_err(|it| vec![it])?;
        let configuration_sort = step.metas[step.from.index()].class.sort;
        let program = needed("program").and_then(|it| self.program(it, only("start")?, configuration_sort));
        let mut mistakes = Vec::new();
        let [values, errors] = ["value", "error"].map(|word| {
            let lines = all(word).map(|it| self.end(it.1, configuration_sort));
            lines.filter_map(|it| it.map_err(|it| mistakes.push(it)).ok()).collect()
        });
        match program {
            Ok((program_sort, program, start_place)) if mistakes.is_empty() => {
                Ok(Machine { program_sort, configuration_sort, program, start_place, step, values, errors })
            }
            other => Err(other.err().into_iter().chain(mistakes).collect()),
        }
    }

    fn step(&self, text: Span) -> Result<Step, Mistake> {
        let mut phrases = self.parse(&FORMULA, text)?;
        let unit = self.unit(&mut phrases)?;
        let plain = unit
            .uses
            .iter()
            .map(|it| it.meta)
            .filter(|&it| unit.is_outermost(it) && unit.metas[it.index()].global.is_none());
        let metas: Vec<_> = plain.collect();
        match metas[..] {
            [from, .., to] if from != to => {
                Ok(Step { formula: unit.tied(&phrases[0])?, metas: unit.metas, from, to, place: text.place })
            }
            _ => {
                let message = "`step` needs one metavariable for the configuration, and another for the next";
                Err(Mistake::new(text.place, message).help("for example, `step c --> c'`"))
            }
        }
    }

    fn program(
        &self,
        text: Span,
        start: Option<Span>,
        configuration: SortId,
    ) -> Result<(SortId, Line, Place), Mistake> {
        let mut phrases = self.parse(&Goal::Line(None), text)?;
        if let Some(gives) = phrases.iter().find(|it| it.action == Action::Gives) {
            return Err(Mistake::new(gives.place, "`program` takes no `gives`")
                .help("the `start` line gives the first configuration"));
        }
        let written = phrases[0].place;
        let start = start
            .unwrap_or_else(|| text.part(written.start - text.place.start, written.end - text.place.start));
        let children = self.parse(&Goal::Bracketed(configuration, 0), start).map_err(|mistake| {
            let sort = &self.signature.notation.grammar.sort(configuration).roots[0];
            let help = format!(
                "the first metavariable of `step` is the configuration, so `start` must give a `{sort}`"
            );
            if self.parse(&Goal::Any, start).is_ok() { mistake.help(help) } else { mistake }
        })?;
        phrases.push(Phrase {
            action: Action::Gives,
            children,
            word: String::new(),
            place: start.place,
            mark: 0,
        });
        let unit = self.unit(&mut phrases)?;
        let class = unit
            .class(&phrases[0])
            .ok_or_else(|| Mistake::new(written, "the sort of programs cannot be told from this pattern"))?;
        let bound = |index| unit.metas.iter().any(|it| it.global.is_some_and(|it| it.index() == index));
        if let Some((_, unbound)) = self.outline.globals.iter().enumerate().find(|it| !bound(it.0)) {
            let message = format!("the `program` line does not bind the global `{}`", unbound.text());
            return Err(Mistake::new(text.place, message));
        }
        Ok((class.sort, line(unit, &phrases, text)?, start.place))
    }

    /// A `value` or `error` line.
    fn end(&self, text: Span, configuration: SortId) -> Result<Line, Mistake> {
        let mut phrases = self.parse_or(&Goal::Line(Some(configuration)), &Goal::Line(None), text)?;
        line(self.unit(&mut phrases)?, &phrases, text)
    }
}

fn line(unit: Unit, phrases: &[Phrase], text: Span) -> Result<Line, Mistake> {
    let part = |action| phrases.iter().find(|it| it.action == action).map(|it| &it.children[0]);
    Ok(Line {
        pattern: unit.expr(&phrases[0])?,
        guard: unit.guard(part(Action::Guard))?,
        gives: part(Action::Gives).map(|it| unit.expr(it)).transpose()?,
        metas: unit.metas,
        place: text.place,
    })
}
