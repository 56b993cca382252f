//! `soundstep merge`.

use std::io::ErrorKind;
use std::path::PathBuf;

use soundstep_harness::merge;
use soundstep_harness::results::{Folder, FolderError, Results};

use super::flags::Format;
use super::{Context, Error, Exit, hunt, mutants, replay, report};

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
    /// Text, or one JSON object a hunt
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        // It may be one of the inputs, and then no other run may change it once it has been read.
        let locked = self.out.is_dir().then(|| Folder::open(&self.out)).transpose()?;
        let (mut read, mut lost, mut exit) = (Vec::new(), Vec::new(), Exit::Fine);
        for path in &self.folders {
            match Results::read(path) {
                Ok(results) => read.push((path.clone(), results)),
                // A machine that never started leaves nothing, and the others' work is still wanted.
                Err(error) if absent(&error) => {
                    lost.push(path.as_path());
                    exit = Error::from(error).report();
                }
                Err(error) => return Err(error.into()),
            }
        }
        if read.is_empty() {
            return Err(Error::new("there is nothing to merge"));
        }
        let mut merged = merge::merge(&read, &lost)?;
        let folder = locked.map_or_else(|| Folder::open(&self.out), Ok)?;
        report::after(context, &folder, || {
            merge::save(&mut merged, &folder, &context.subjects)?;
            for hunt in &merged.hunts {
                hunt::print(hunt, self.format)?;
            }
            merged.mutants.iter().for_each(|table| note!("{}", mutants::closing(table)));
            let verdicts =
                merged.hunts.iter().map(hunt::verdict).chain(merged.mutants.iter().map(mutants::verdict));
            Ok(verdicts.chain(merged.replay.iter().map(replay::verdict)).fold(exit, Exit::max))
        })
    }
}

fn absent(error: &FolderError) -> bool {
    match error {
        FolderError::Read { error, .. } => error.kind() == ErrorKind::NotFound,
        _ => matches!(error, FolderError::Empty { .. }),
    }
}
