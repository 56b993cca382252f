//! A language of cells that are made, read and freed: a parser, a heap, an erratum and fuel, in little space.

use std::collections::BTreeSet;
use std::process::ExitCode;

use soundstep::{
    Answer, Calculus, Catalogue, Discard, Draw, Generator, Info, Judgment, Oracle, Rejection, Rules, Run,
    Span, Stop, Store, Strategy, Subject, Theory, Unstructured, View, Violation,
};

#[derive(Clone, Copy)]
enum Command {
    New(char),
    Read(char),
    Free(char),
    /// Goes back to the first command.
    Again,
}

type Program = Vec<(Command, Span)>;

soundstep::declare! {
    static ITEMS;

    /// `new a` makes `a` live.
    typing TNew;
    /// `read a` and `free a` use a cell.
    typing TUse {
        /// The cell is live.
        live,
    };
    /// As printed, a cell is still live after `free`.
    erratum StaysLive = "stays-live";

    /// A command acts on the heap.
    reduction Act;
    /// A well-typed program uses only cells that are in the heap.
    theorem Progress = "progress";
}

fn command(line: &str, span: Span) -> Judgment<Command> {
    let (verb, name) = line.split_once(' ').unwrap_or((line, ""));
    match (verb, name.trim().parse()) {
        ("new", Ok(cell)) => Ok(Command::New(cell)),
        ("read", Ok(cell)) => Ok(Command::Read(cell)),
        ("free", Ok(cell)) => Ok(Command::Free(cell)),
        ("again", _) if name.is_empty() => Ok(Command::Again),
        _ => Err(Rejection::syntax(span, "expected `new`, `read` or `free` and a letter, or `again`")),
    }
}

struct Cells;

impl Calculus for Cells {
    type Program = Program;
    type Typing = ();

    fn info(&self) -> Info {
        Info::new("cells", "cells", "Cells that are made, read and freed")
    }

    fn declare(&self, catalogue: &mut Catalogue) {
        catalogue.add(ITEMS);
    }

    fn print(&self, program: &Program) -> String {
        let line = |&(command, _): &(Command, Span)| match command {
            Command::New(cell) => format!("new {cell}\n"),
            Command::Read(cell) => format!("read {cell}\n"),
            Command::Free(cell) => format!("free {cell}\n"),
            Command::Again => "again\n".to_owned(),
        };
        program.iter().map(line).collect()
    }

    fn parse(&self, source: &str) -> Option<Judgment<Program>> {
        let mut end = 0;
        let lines = source.split_inclusive('\n').filter_map(|line| {
            let span = Span::new(end, end + line.trim_end().len());
            end += line.len();
            let text = line.split("//").next().unwrap_or(line).trim();
            (!text.is_empty()).then(|| Ok((command(text, span)?, span)))
        });
        Some(lines.collect())
    }

    fn check(&self, program: &Program, rules: &Rules) -> Judgment<()> {
        let mut live = BTreeSet::new();
        for &(command, span) in program {
            match command {
                Command::New(cell) => {
                    rules.apply(&TNew);
                    live.insert(cell);
                }
                Command::Read(cell) | Command::Free(cell) => {
                    rules.apply(&TUse);
                    rules.premise(&TUse::live, span, live.contains(&cell))?;
                    if matches!(command, Command::Free(_)) && !rules.as_printed(&StaysLive) {
                        live.remove(&cell);
                    }
                }
                Command::Again => {}
            }
        }
        Ok(())
    }
}

struct Safety;

impl Theory<Cells> for Safety {
    fn declare(&self, _: &mut Catalogue) {}

    fn run(&self, program: &Program, _: Option<&()>, run: &mut Run<'_>) -> Result<(), Stop> {
        let (mut heap, mut next) = (Store::<char, u64>::default(), 0);
        while let Some(&(command, _)) = program.get(next) {
            run.rules().tested(&Progress);
            next += 1;
            match command {
                Command::New(cell) => heap.insert(cell, run.steps()),
                Command::Read(cell) | Command::Free(cell) if !heap.contains(&cell) => {
                    return Err(Violation::new(&Progress, format!("{cell} is not in the heap")).into());
                }
                Command::Read(_) => {}
                Command::Free(cell) => heap.remove(&cell),
                Command::Again => next = 0,
            }
            run.step(&Act)?;
            run.show(|| {
                let mut view = View::new(Cells.print(&vec![(command, Span::NONE)]).trim_end(), "");
                view.store("heap", heap.iter().map(|(cell, made)| (cell.to_string(), made.to_string())));
                view
            })?;
            heap.settle();
        }
        run.answer(|| Answer::value(heap.len()));
        Ok(())
    }
}

struct Programs;

impl Generator<Cells> for Programs {
    fn generate(
        &self,
        _: Strategy,
        input: &mut Unstructured<'_>,
        oracle: &Oracle<'_, Program>,
    ) -> Result<Program, Discard> {
        let mut program = Program::new();
        for _ in 0..input.below(12) {
            let cell = ['a', 'b'][input.below(2)];
            program.push(([Command::New, Command::Read, Command::Free][input.below(3)](cell), Span::NONE));
            if !oracle.accepts(&program) {
                program.pop();
            }
        }
        program.extend(input.chance(10).then_some((Command::Again, Span::NONE)));
        Ok(program)
    }

    fn fuel(&self) -> u64 {
        50
    }
}

fn main() -> ExitCode {
    soundstep::main([Subject::new(Cells, Safety, Programs)])
}

#[test]
fn only_the_rules_as_printed_are_unsound() {
    let search = soundstep::testing::Search::new(&Subject::new(Cells, Safety, Programs));
    search.run().assert_thorough();
    search.assert_mutants_killed();
    let findings = search.erratum("stays-live").run().findings();
    assert_eq!(findings.iter().map(|it| &*it.property).collect::<Vec<_>>(), ["progress"]);
}
