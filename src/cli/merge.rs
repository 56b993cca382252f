//! `soundstep merge`.

use std::path::{Path, PathBuf};

use soundstep_harness::results::{Agenda, Folder, FolderError, Results, disk};
use soundstep_harness::{Subject, merge};

use super::flags::Format;
use super::session::{self, Session};
use super::{Context, Error, Exit, copies, hunt, mutants, output, published};

/// Join the results of shards or of nights
#[derive(clap::Args)]
#[command(after_help = "Example:\n  soundstep merge shard-0 shard-1 shard-2 --out merged")]
pub struct Args {
    /// Result folders
    #[arg(value_name = "DIR", required = true)]
    folders: Vec<PathBuf>,
    /// The result folder to write; it may be one of them
    #[arg(long, short, value_name = "DIR")]
    out: PathBuf,
    /// Exit 2 if the verdict has any reservation
    #[arg(long)]
    strict: bool,
    /// Text, or one JSON object a hunt
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        // It may be one of the inputs, and then no other run may change it once it has been read.
        let locked = self.out.is_dir().then(|| Folder::open(&self.out)).transpose()?;
        // A merge into one of its inputs may have got as far as the records. Its retry must not count them twice.
        let unclosed =
            locked.as_ref().filter(|_| !published::whole(&self.out)).map(Folder::results).transpose()?;
        let is_out = |path: &Path| path.canonicalize().ok() == self.out.canonicalize().ok();
        let unclosed = unclosed.filter(|_| self.folders.iter().any(|it| is_out(it)));
        let taken = unclosed.map(|it| it.plan().merged).unwrap_or_default();
        let (mut read, mut lost, mut digests) = (Vec::new(), Vec::new(), Vec::new());
        for path in &self.folders {
            match Results::read(path) {
                Ok(results) => {
                    results
                        .damaged
                        .iter()
                        .for_each(|it| note!("warning: {}", output::printable(&it.problem)));
                    let digest = (!is_out(path)).then(|| digest(&results));
                    if digest.as_ref().is_some_and(|it| taken.contains(it)) {
                        note!("note: {} is in {} already", path.display(), self.out.display());
                    } else {
                        read.push((path.clone(), results));
                    }
                    digests.extend(digest);
                }
                Err(error @ FolderError::Newer { .. }) => return Err(error.into()),
                // A machine that never started leaves nothing, and the others' work is still wanted.
                Err(error) => {
                    lost.push(path.as_path());
                    Error::from(error).report();
                }
            }
        }
        if read.is_empty() {
            return Err(Error::new("there is nothing to merge"));
        }
        let mut merged = merge::merge(&read, &lost)?;
        let subjects = definitions(context, &read)?;
        let agenda = Agenda { merged: digests, strict: self.strict || merged.plan().strict, ..merged.plan() };
        merged.hunts.iter_mut().for_each(|it| it.strict = agenda.strict);
        merged.agenda = Some(agenda.clone());
        let folder = locked.map_or_else(|| Folder::open(&self.out), Ok)?;
        published::withdraw(folder.path());
        merge::save(&mut merged, &folder, &subjects)?;
        copies::keep(context, &folder)?;
        let mut session = Session::new(context, &folder, agenda);
        let worked = session::tidy(&folder)
            .and_then(|_| merged.hunts.iter().try_for_each(|it| hunt::print(it, self.format, &mut session)));
        merged.mutants.iter().for_each(|table| note!("{}", mutants::closing(table)));
        session.close(worked, self.format)
    }
}

/// The built-in calculi, and the definitions that the folders searched. Each must be the same in them all.
fn definitions(context: &Context, folders: &[(PathBuf, Results)]) -> Result<Vec<Subject>, Error> {
    let (mut subjects, mut seen) = (context.subjects.clone(), std::collections::BTreeMap::new());
    for (path, results) in folders {
        for task in results.plan().tasks {
            let Some(recorded) = task.definition else { continue };
            let (first, hash) = seen.entry(task.calculus.clone()).or_insert((path, recorded.hash.clone()));
            if *hash != recorded.hash {
                return Err(Error::new(format!(
                    "cannot merge {} and {}: the definition of {} was edited between them",
                    first.display(),
                    path.display(),
                    task.calculus
                )));
            }
            // Without its rules, the findings of a definition are kept all the same.
            subjects.extend(context.as_recorded(&recorded, path).ok().map(|it| it.subject.clone()));
        }
    }
    Ok(subjects)
}

/// What tells these results from any others, wherever their folder is.
fn digest(results: &Results) -> String {
    let hunts: Vec<_> =
        results.hunts.iter().map(|it| (it.driver, &it.calculus, &it.parts, it.started, it.seconds)).collect();
    let tables: Vec<_> =
        results.mutants.iter().map(|it| (&it.calculus, it.seed, it.started, it.rows.len())).collect();
    disk::digest(&format!("{:?}", (&results.agenda, hunts, tables, &results.replay, &results.night)))
}
