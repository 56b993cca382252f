//! A run in a result folder: its plan before the work, and its verdict and reports after it.

use soundstep_harness::guard;
use soundstep_harness::results::{Agenda, Folder, Night, Results, Stage, Task, Work};
use soundstep_harness::verdict::{Kind, Verdict, Weight};
use soundstep_reports::Baseline;
use soundstep_reports::text::visible;

use super::flags::Format;
use super::{Context, Error, Exit, copies, published};

pub struct Session<'a> {
    context: &'a Context,
    folder: &'a Folder,
    agenda: Agenda,
    /// This command's own tasks, if it only adds to the plan of an earlier one.
    added: Option<Vec<Task>>,
    /// The verdicts on parts of it that the terminal has shown.
    shown: Vec<Verdict>,
}

/// What the folder holds, once its broken records are named and set aside.
pub fn tidy(folder: &Folder) -> Result<Results, Error> {
    for (damaged, place) in folder.set_aside()? {
        note!("{}", visible(&format!("warning: {}. It is now {}", damaged.problem, place.display())));
    }
    Ok(folder.results()?)
}

/// Does `work`, and gives a panic in it as an error, so that the run still closes.
pub fn attempt<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    guard::catch(work).unwrap_or_else(|panic| {
        Err(Error::new(format!("a fault in {}: it {panic}", guard::culprit(&panic.place))))
    })
}

impl<'a> Session<'a> {
    /// A session whose plan the folder has, or is about to have.
    pub fn new(context: &'a Context, folder: &'a Folder, agenda: Agenda) -> Self {
        Self { context, folder, agenda, added: None, shown: Vec::new() }
    }

    /// Records the plan, and makes way for the records of its `fresh` tasks. Until it closes the folder has
    /// no reports, so that a kill cannot leave an old verdict beside new findings.
    pub fn begin(
        context: &'a Context,
        folder: &'a Folder,
        agenda: Agenda,
        fresh: &[Task],
        night: Option<&Night>,
    ) -> Result<Self, Error> {
        copies::keep(context, folder)?;
        published::withdraw(folder.path());
        let begun =
            |plan: &Agenda| agenda.tasks.iter().all(|it| plan.tasks.iter().any(|other| other.same(it)));
        // A replay is planned only once it has run.
        let restarted =
            context.restarted() && fresh.last().is_none_or(|it| it.work != Work::Replay || night.is_some());
        if let Some(agenda) = folder.results()?.agenda.filter(|it| restarted && begun(it)) {
            return Ok(Self::new(context, folder, agenda));
        }
        let agenda = Agenda { error: None, ..agenda };
        folder.begin(&agenda, fresh, night)?;
        Ok(Self::new(context, folder, agenda))
    }

    /// Begins `tasks` that add to the folder's plan, as mutants do to a hunt.
    pub fn add(context: &'a Context, folder: &'a Folder, tasks: Vec<Task>) -> Result<Self, Error> {
        let mut agenda = tidy(folder)?.plan();
        // A search under other rules is no part of this one.
        let other = |old: &Task, new: &Task| {
            let edited = old.calculus == new.calculus && old.fingerprint != new.fingerprint;
            edited || new.work == Work::Fuzz && old.work != Work::Replay && old.flags != new.flags
        };
        agenda
            .tasks
            .retain(|old| tasks.iter().all(|new| !old.is(new.work, &new.calculus) && !other(old, new)));
        agenda.tasks.extend(tasks.clone());
        let session = Self::begin(context, folder, agenda, &tasks, None)?;
        Ok(Self { added: Some(tasks), ..session })
    }

    pub fn agenda(&self) -> &Agenda {
        &self.agenda
    }

    /// Whether this work was done before the process was restarted.
    pub fn already(&self, work: Work, calculus: &str) -> bool {
        self.context.restarted()
            && self.agenda.task(work, calculus).is_some_and(|it| it.stage != Stage::Planned)
    }

    /// Records that the planned tasks that `pick` accepts have come to this stage.
    pub fn mark(&mut self, stage: Stage, pick: impl Fn(&Task) -> bool) -> Result<(), Error> {
        self.agenda
            .tasks
            .iter_mut()
            .filter(|it| it.stage == Stage::Planned && pick(it))
            .for_each(|it| it.stage = stage);
        Ok(self.folder.write_agenda(&self.agenda)?)
    }

    /// Notes that the terminal has shown this verdict on a part.
    pub fn shown(&mut self, verdict: Verdict) {
        self.shown.push(verdict);
    }

    /// Records the error that the work ended in, if any, and writes the reports. It gives what they
    /// are made of, and whether they could be written.
    pub fn publish(
        &mut self,
        worked: Result<(), Error>,
        baseline: Option<&Baseline>,
    ) -> Result<(Results, Exit), Error> {
        if let Err(error) = worked {
            self.agenda.error = Some(error.to_string());
            error.report();
            // If this fails too, the plan on the disk still has the task as not done.
            let _ = self.folder.write_agenda(&self.agenda);
        }
        let results = self.folder.results()?;
        let written = published::write(self.context, self.folder.path(), &results, baseline);
        let exit = written.map(|page| published::point_at(self.folder.path(), &page));
        Ok((
            results,
            exit.map_or_else(
                |error| Error::new(format!("there is no report: {error}")).report(),
                |()| Exit::Fine,
            ),
        ))
    }

    /// Writes the reports, shows the verdict unless the terminal has it already, and gives the exit code.
    pub fn close(mut self, worked: Result<(), Error>, format: Format) -> Result<Exit, Error> {
        let (mut results, written) = self.publish(worked, None)?;
        let mut verdict = Verdict::of(&results);
        if let Some(own) = &self.added {
            let tasks =
                self.agenda.tasks.iter().filter(|it| own.iter().any(|own| own.same(it))).cloned().collect();
            results.agenda = Some(Agenda { error: self.agenda.error.clone(), ..Agenda::new(tasks) });
            let whole = std::mem::replace(&mut verdict, Verdict::of(&results));
            if whole.headline != verdict.headline {
                note!("With the folder's earlier work, its report says: {}.", visible(&whole.headline));
                verdict.remarks.retain(|it| it.weight != Weight::Note);
            }
        }
        self.show(&verdict, format);
        Ok(written.max(Exit::of(&verdict)))
    }

    fn show(&self, verdict: &Verdict, format: Format) {
        let seen =
            |remark: &_| format == Format::Text && self.shown.iter().any(|it| it.remarks.contains(remark));
        let unseen = Verdict {
            remarks: verdict.remarks.iter().filter(|it| !seen(it)).cloned().collect(),
            ..verdict.clone()
        };
        let text = visible(&unseen.to_string()).into_owned();
        match format {
            Format::Json if verdict.kind == Kind::Clean => {}
            Format::Json => note!("{text}"),
            Format::Text if self.shown.last().is_some_and(|it| it.headline == verdict.headline) => {
                unseen.remarks.iter().for_each(|it| note!("note: {}", visible(&it.text)));
            }
            Format::Text if self.shown.is_empty() => say!("{text}"),
            Format::Text => say!("In all:\n{text}"),
        }
        if verdict.kind == Kind::Reservations && verdict.exit != 0 {
            note!("error: with --strict, a reservation fails the run");
        }
    }
}
