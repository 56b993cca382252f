//! `soundstep typeset`.

use std::path::PathBuf;

use soundstep_reports::typeset::{Extent, Sheet};

use super::{Context, Error, Exit, output};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    #[value(alias = "tex")]
    Latex,
    Html,
}

/// Print a definition's grammar, rules and claims as LaTeX or as a page
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  soundstep typeset refs.calculus --standalone > refs.tex\n  \
    soundstep typeset refs.calculus --macros > rules.tex")]
pub struct Args {
    /// The definition
    file: PathBuf,
    /// Print a whole document for pdflatex
    #[arg(long)]
    standalone: bool,
    /// Print only the macros, for the preamble of a paper
    #[arg(long, conflicts_with = "standalone")]
    macros: bool,
    /// LaTeX for mathpartir, or one page that needs no network
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        let extent = match (self.standalone, self.macros) {
            (_, true) if self.format != Format::Latex => return Err(Error::new("only LaTeX has --macros")),
            (_, true) => Extent::Macros,
            (true, _) => Extent::Document,
            _ => Extent::Body,
        };
        let loaded = context.load(&self.file, None)?;
        let subject = &loaded.subject;
        let rules = subject.rules(&context.rules(subject)?.resolve(subject.catalogue())?);
        let active = loaded.defined.active(&rules).map_err(Error::new)?;
        let sheet = Sheet::new(loaded.defined.definition, &active.code.model);
        output::write(match self.format {
            Format::Latex => sheet.latex(extent),
            Format::Html => sheet.html()?,
        });
        Ok(Exit::Fine)
    }
}
