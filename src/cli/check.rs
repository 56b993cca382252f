//! `soundstep check`.

use std::path::{Path, PathBuf};

use super::flags::Format;
use super::input::{Input, RulesFrom, RunFlags};
use super::{Context, Error, Exit, output};

/// Parse and type-check programs
#[derive(clap::Args)]
#[command(after_help = "Example:\n  soundstep check --rules published program.relj")]
pub struct Args {
    /// The programs; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Text, or one JSON object a file
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let exits = self.files.iter().map(|file| self.check(context, file).unwrap_or_else(Error::report));
        Ok(exits.max().unwrap_or_default())
    }

    fn check(&self, context: &Context, file: &Path) -> Result<Exit, Error> {
        let input = Input::open(context, file, RulesFrom::Flags, &RunFlags::default())?;
        input.mention_header();
        let checked =
            input.program.clone().and_then(|program| input.subject.engine().check(&program, &input.rules));
        input.all_declared()?;
        match checked {
            Err(rejection) => return input.reject(&rejection, self.format),
            Ok(()) if self.format == Format::Json => output::json(&input.object("ok"))?,
            Ok(()) => say!("{}: ok", output::printable(&input.name)),
        }
        Ok(Exit::Fine)
    }
}
