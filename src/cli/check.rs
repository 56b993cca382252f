//! `soundstep check`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use soundstep_harness::Span;
use soundstep_notation::{File, Mistake};

use super::flags::Format;
use super::input::{Input, RulesFrom, RunFlags, extend};
use super::loaded::{Broken, Loaded, names_definition};
use super::{Context, Error, Exit, diagnostic, output, query, summary};

/// Parse and type-check programs, or check definition files
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  soundstep check --rules published program.relj\n  \
    soundstep check refs.calculus\n  soundstep check sum.refs --derivation")]
pub struct Args {
    /// The programs or definitions; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print the derivation by which a definition's rules accept the program
    #[arg(long)]
    derivation: bool,
    /// Text, or one JSON object a file
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let check = |file: &PathBuf| match names_definition(file) {
            true => self.definition(context, file),
            false => self.program(context, file),
        };
        Ok(self.files.iter().map(|file| check(file).unwrap_or_else(Error::report)).max().unwrap_or_default())
    }

    fn program(&self, context: &Context, file: &Path) -> Result<Exit, Error> {
        let input = Input::open(context, file, RulesFrom::Flags, &RunFlags::default())?;
        let loaded = context.loaded(input.subject).filter(|_| self.derivation);
        if self.derivation && loaded.is_none() {
            let name = input.subject.info().name;
            return Err(Error::new(format!("--derivation needs a definition file, and {name} is built in")));
        }
        input.mention_header();
        let checked =
            input.program.clone().and_then(|program| input.subject.engine().check(&program, &input.rules));
        input.all_declared()?;
        if let Err(rejection) = checked {
            return input.reject(&rejection, self.format);
        }
        let tree = loaded.map(|it| it.defined.derivation(&input.entry.text, &input.rules));
        let tree = tree.transpose().map_err(Error::new)?;
        if self.format == Format::Json {
            let mut object = input.object("ok");
            extend(&mut object, json!({"derivation": tree.as_deref().map(query::tree_as_json)}));
            output::json(&object)?;
        } else {
            say!("{}: ok", output::printable(&input.name));
            tree.iter().for_each(|it| query::print_tree(it));
        }
        Ok(Exit::Fine)
    }

    fn definition(&self, context: &Context, file: &Path) -> Result<Exit, Error> {
        let loaded = match context.load(file, context.common.claim.as_deref()) {
            Ok(loaded) => loaded,
            Err(error) => return self.conclude(file, None, &error.into_broken()?),
        };
        let (defined, subject) = (loaded.defined, &loaded.subject);
        // Each variation has been checked alone, but the flags may ask for several.
        let rules = subject.rules(&context.rules(subject)?.resolve(subject.catalogue())?);
        defined.active(&rules).map_err(Error::new)?;
        let (files, mistakes) =
            (defined.definition.files().to_vec(), defined.idle_harmless(subject.catalogue()));
        self.conclude(file, Some(loaded), &Broken { files, mistakes })
    }

    /// Reports the mistakes, of which there may be none, and the warnings.
    fn conclude(&self, file: &Path, loaded: Option<&Loaded>, found: &Broken) -> Result<Exit, Error> {
        let warnings = loaded.map_or(&[][..], |it| it.defined.definition.warnings());
        for Mistake { place, message, help } in warnings {
            let File { path, text } = &found.files[place.file.index()];
            let labels = [(Span::new(place.start, place.end), "here".to_owned())];
            diagnostic::warn(&path.display().to_string(), text, message, &labels, help.clone());
        }
        found.show();
        let (name, sound) = (file.display().to_string(), found.mistakes.is_empty());
        if self.format == Format::Json {
            let rows = |all: &[Mistake]| all.iter().map(|it| as_json(&found.files, it)).collect::<Vec<_>>();
            let mut object = found.mistakes.first().map_or(json!({}), |it| as_json(&found.files, it));
            let own = json!({
                "file": name, "calculus": loaded.map(|it| it.subject.info().name),
                "outcome": if sound { "ok" } else { "rejected" },
                "mistakes": rows(&found.mistakes), "warnings": rows(warnings),
            });
            extend(&mut object, own);
            output::json(&object)?;
        } else if !sound {
            note!("{}", output::printable(&found.to_string()));
        } else if warnings.is_empty() {
            say!("{}: ok", output::printable(&name));
        } else {
            say!(
                "{}: ok, with {}",
                output::printable(&name),
                summary::counted(warnings.len() as u64, "warning")
            );
        }
        Ok(if sound { Exit::Fine } else { Exit::Rejected })
    }
}

fn as_json(files: &[File], Mistake { place, message, help }: &Mistake) -> Value {
    let File { path, text } = &files[place.file.index()];
    let (line, column) = diagnostic::position(text, Span::new(place.start, place.end));
    let mut object =
        json!({"file": path.to_string_lossy(), "line": line, "column": column, "message": message});
    extend(&mut object, json!({"help": help}));
    object
}
