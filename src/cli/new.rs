//! `soundstep new`.

use std::fs::File;
use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use soundstep_harness::corpus;
use soundstep_harness::search::shell_command;

use super::loaded::{EXTENSION, is_definition};
use super::{Context, Error, Exit, output};

const TEMPLATE: &str = include_str!("new.calculus");

/// Write NAME.calculus, a small sound calculus to start from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  soundstep new mine")]
pub struct Args {
    /// The name of the calculus, which is also the extension of its programs; a folder may come before it
    name: PathBuf,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let name = if is_definition(&self.name) { self.name.file_stem() } else { self.name.file_name() };
        let name = name.unwrap_or_default().to_string_lossy();
        let fits = |it: char| it.is_alphanumeric() || "-_".contains(it);
        if !name.starts_with(char::is_alphabetic) || !name.chars().all(fits) {
            return Err(Error::new(format!(
                "`{name}` cannot name a calculus: start with a letter, and use only letters, digits, - and _"
            )));
        }
        let program = format!("program.{name}");
        if ["all", EXTENSION].contains(&&*name.to_lowercase())
            || context.built_in(&name).or(corpus::by_extension(&context.subjects, program.as_ref())).is_some()
        {
            return Err(Error::new(format!(
                "`{name}` has a built-in meaning, which would win; choose another"
            )));
        }
        let path = self.name.with_file_name(format!("{name}.{EXTENSION}"));
        let text = TEMPLATE.replacen("NAME", &name, 1);
        File::create_new(&path).and_then(|mut file| file.write_all(text.as_bytes())).map_err(|error| {
            Error::new(match error.kind() {
                ErrorKind::AlreadyExists => {
                    format!("{} is there already, and was left as it is", path.display())
                }
                _ => format!("cannot write {}: {error}", path.display()),
            })
        })?;
        let path = path.to_string_lossy();
        say!("Wrote {}", output::printable(&path));
        let next = [vec!["query", &path, "{} ⊢ λx:Int. x + 1 : T"], vec!["hunt", &path, "--watch"]];
        note!("Next, try:");
        for words in next {
            note!("  {}", output::printable(&shell_command([&*context.program].into_iter().chain(words))));
        }
        Ok(Exit::Fine)
    }
}
