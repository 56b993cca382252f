//! `soundstep mutants`.

use std::collections::BTreeMap;
use std::time::Duration;

use soundstep_harness::Subject;
use soundstep_harness::results::{Budget, Folder, MutantRow, Mutants, Stage, Work};
use soundstep_harness::search::{Search, Surroundings};

use super::flags::{self, Format, SearchFlags};
use super::output::Progress;
use super::session::{self, Session};
use super::{Context, Error, Exit, output, summary};

const DEFAULT_TIME: Duration = Duration::from_secs(2);

/// Hunt under each mutant in turn, to measure what the search would find
#[derive(clap::Args)]
#[command(after_help = "Example:\n  soundstep mutants --time-each 2s --seed 1")]
pub struct Args {
    /// A calculus, a definition file, or all [default: the first]
    #[arg(value_name = "CALCULUS")]
    name: Option<String>,
    /// Give up on a mutant after this long [default without --cases-each: 2s]
    #[arg(long, value_name = "TIME", value_parser = flags::duration)]
    time_each: Option<Duration>,
    /// Give up on a mutant after this many cases
    #[arg(long, value_name = "N", value_parser = flags::some_cases)]
    cases_each: Option<u64>,
    #[command(flatten)]
    flags: SearchFlags,
    /// Text, or one JSON object a mutant
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let (subjects, seed) = (self.flags.subjects(context, self.name.as_deref())?, flags::fresh_seed());
        let time = self.time_each.or(self.cases_each.is_none().then_some(DEFAULT_TIME));
        let budget = Budget { cases: self.cases_each, seconds: time.map(|it| it.as_secs_f64()) };
        let searches = subjects.iter().map(|subject| self.flags.search(context, subject, seed));
        let searches = searches.collect::<Result<Vec<_>, _>>()?;
        context.interrupt();
        let folder = flags::open_out(self.flags.out.as_deref())?;
        let searches: Vec<_> =
            searches.into_iter().map(|it| Search { budget, resume: context.restarted(), ..it }).collect();
        let tasks =
            subjects.iter().zip(&searches).map(|(subject, search)| search.task(Work::Mutants, subject));
        let mut session = Session::add(context, &folder, tasks.collect())?;
        let worked = session::attempt(|| {
            for (subject, search) in subjects.iter().zip(&searches).take_while(|_| !context.interrupted()) {
                let name = subject.info().name;
                if session.already(Work::Mutants, name) {
                    continue;
                }
                if !context.restarted() {
                    note!("Hunting under each mutant of {name}, with seed {}.", search.seed);
                }
                let table = mutants(context, subject, search, &folder, Some(self.format))?;
                match self.format {
                    Format::Text => say!("{}", closing(&table)),
                    Format::Json => note!("{}", closing(&table)),
                }
                session.mark(Stage::Ended, |it| it.is(Work::Mutants, name))?;
            }
            Ok(())
        });
        // The table is the result, so what the verdict adds to it goes to standard error.
        session.close(worked, Format::Json)
    }
}

/// Makes the mutant table in `folder` with a progress bar. With a `format` it prints each row as it comes.
pub fn mutants(
    context: &Context,
    subject: &Subject,
    search: &Search,
    folder: &Folder,
    format: Option<Format>,
) -> Result<Mutants, Error> {
    let (bar, catalogue) = (Progress::new(subject.info().name), subject.catalogue());
    let width = catalogue.mutants().map(|it| catalogue.id(it).chars().count()).max().unwrap_or(0);
    let mut printed = Ok(());
    let mut done = |table: &Mutants| {
        let Some(row) = table.rows.last() else { return };
        bar.around(|| match format {
            Some(Format::Text) => say!("{}", summary::mutant(row, width)),
            Some(Format::Json) => {
                let object = serde_json::to_value(row).map(|mut object| {
                    object["calculus"] = table.calculus.clone().into();
                    object
                });
                if let Err(error) = object.map_err(Error::from).and_then(|it| output::json(&it)) {
                    printed = Err(error);
                }
            }
            None => {}
        });
        let (tried, total) = (table.rows.len(), table.total);
        bar.show(tried as f64 / total as f64, format!("{tried} of {total} mutants"));
    };
    let around = Surroundings { folder: Some(folder), interrupt: Some(context.interrupt()), progress: None };
    let table = soundstep_harness::mutants::mutants(subject, search, &around, &mut done)?;
    printed.map(|()| table)
}

fn median<T: Copy + PartialOrd>(mut values: Vec<T>) -> Option<T> {
    values.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    values.get(values.len() / 2).copied()
}

/// The lines below the table.
pub fn closing(table: &Mutants) -> String {
    let count = |test: fn(&MutantRow) -> bool| table.rows.iter().filter(|it| test(it)).count();
    let (killed, survived) = (count(|it| it.killed), count(MutantRow::survived));
    let aside = count(|it| it.set_aside.is_some());
    let (harmless, untried) =
        (table.rows.len() - killed - survived - aside, table.total.saturating_sub(table.rows.len()));
    let others: BTreeMap<_, _> =
        table.rows.iter().flat_map(|it| &it.findings).map(|it| (it.bug(), it)).collect();
    let mut lines: Vec<_> =
        others.values().map(|it| format!("Found without any mutant:\n{}", summary::finding(it))).collect();
    let (calculus, total, seed) = (&table.calculus, table.total, table.seed);
    let aside = if aside > 0 { format!(", {aside} set aside") } else { String::new() };
    lines.push(format!("{calculus}, seed {seed}: {killed} of {total} mutants killed, {harmless} harmless, {survived} survived{aside}."));
    let kills = || table.rows.iter().filter(|it| it.killed);
    let time = median(kills().map(|it| it.seconds).collect());
    let cases = median(kills().map(|it| it.cases).collect());
    let length = median(kills().filter_map(|it| Some(it.source.as_ref()?.lines().count() as u64)).collect());
    if let Some(((time, cases), length)) = time.zip(cases).zip(length) {
        let (cases, length) = (summary::counted(cases, "case"), summary::counted(length, "line"));
        lines.push(format!(
            "The median kill took {time:.3} s and {cases}, and the median finding has {length}."
        ));
    }
    for row in table.rows.iter().filter(|it| it.wrongly_harmless()) {
        lines.push(format!("error: {} is declared harmless, but it was killed.", row.mutant));
    }
    lines.extend((untried > 0).then(|| format!("It was cut short, with {untried} not tried.")));
    lines.extend((total == 0).then(|| "error: this calculus has no mutants.".to_owned()));
    lines.join("\n")
}
