//! `soundstep typeset`.

use std::path::PathBuf;

use soundstep_reports::typeset::Extent;

use super::account::Accountant;
use super::input::{Input, RulesFrom, RunFlags};
use super::loaded::names_definition;
use super::{Context, Error, Exit, output};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    #[value(alias = "tex")]
    Latex,
    Html,
    Text,
}

/// Print a definition's grammar, rules and claims, or the story of a finding, as LaTeX or as a page
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  soundstep typeset refs.calculus --standalone > refs.tex\n  \
    soundstep typeset refs.calculus --macros > rules.tex\n  \
    soundstep typeset finding.refs --format text")]
pub struct Args {
    /// A definition, or a finding
    file: PathBuf,
    /// Print a whole document for pdflatex
    #[arg(long)]
    standalone: bool,
    /// Print only the macros, for the preamble of a paper
    #[arg(long, conflicts_with = "standalone")]
    macros: bool,
    /// LaTeX for mathpartir, one page that needs no network, or for a finding plain text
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
        let accountant = Accountant::new(context);
        output::write(if names_definition(&self.file) {
            let loaded = context.load(&self.file, None)?;
            let sheet = accountant.sheet(loaded, &context.rules(&loaded.subject)?)?;
            match self.format {
                Format::Latex => sheet.latex(extent),
                Format::Html => sheet.html()?,
                Format::Text => {
                    return Err(Error::new(
                        "a definition is plain text already; --format text takes a finding",
                    ));
                }
            }
        } else {
            let input = Input::open(context, &self.file, RulesFrom::Header, &RunFlags::default())?;
            input.mention_header();
            let program = match &input.program {
                Ok(program) => program,
                Err(rejection) => return input.reject(rejection, super::flags::Format::Text),
            };
            let account = accountant.account(input.subject, &input.names, program, &input.conditions);
            let account =
                account.map_err(|why| Error::new(format!("{} is no finding: {why}", input.name)))?;
            let title = format!("A counterexample in {}", input.subject.info().name);
            match self.format {
                Format::Latex => account.latex(&title, extent).ok_or_else(|| {
                    Error::new(format!("no definition gives {} a derivation; try --format text", input.name))
                })?,
                Format::Html => account.html(&title)?,
                Format::Text => account.text(),
            }
        });
        Ok(Exit::Fine)
    }
}
