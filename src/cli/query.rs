//! `soundstep query`.

use std::path::PathBuf;

use serde_json::{Map, Value, json};
use soundstep_engine::defined::{Inference, Question, Reply, Unanswered};
use soundstep_engine::solve::Truth;
use soundstep_harness::Span;
use soundstep_harness::source::Source;

use super::flags::{self, Format};
use super::input::extend;
use super::{Context, Error, Exit, diagnostic, output, summary};

/// The deepest that a line of a derivation is indented.
const DEEPEST: usize = 40;

/// Ask a definition's rules a question, and print the values of its unknowns
#[derive(clap::Args)]
#[command(after_help = "It exits 0 if the formula holds, 3 if it fails, and 2 if it is undecided.\n\n\
    Example:\n  soundstep query refs.calculus '{} ; {} ⊢ ref 1 : T' --derivation")]
pub struct Args {
    /// The definition
    #[arg(value_name = "FILE")]
    name: String,
    /// A formula in its notation, whose metavariables are the unknowns
    #[arg(allow_hyphen_values = true)]
    formula: String,
    /// Print the derivation too
    #[arg(long, conflicts_with = "all")]
    derivation: bool,
    /// Print every answer, and not only the first
    #[arg(long)]
    all: bool,
    /// With --all, stop after this many answers
    #[arg(long, value_name = "N", requires = "all", value_parser = limit, default_value_t = 100)]
    limit: u64,
    /// Take the definition's globals from this program
    #[arg(long, value_name = "FILE")]
    program: Option<PathBuf>,
    /// Text, or one JSON object
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

fn limit(text: &str) -> Result<u64, String> {
    Some(flags::count(text)?).filter(|&it| it > 0).ok_or_else(|| "the limit must be at least 1".to_owned())
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        if context.common.claim.is_some() {
            return Err(Error::new("a query asks its own formula, so it takes no --claim"));
        }
        let chosen = context.chosen(Some(&self.name))?;
        let loaded = chosen.first().and_then(|it| context.loaded(it)).ok_or_else(|| {
            Error::new(format!("a query needs a definition file, and {} is built in", self.name))
        })?;
        let subject = &loaded.subject;
        context.settings_apply(&[subject])?;
        let rules = subject.rules(&context.rules(subject)?.resolve(subject.catalogue())?);
        let read = |path: &PathBuf| {
            Source::read(path).map_err(|error| Error::new(format!("cannot read {}: {error}", path.display())))
        };
        let program = self.program.as_ref().map(read).transpose()?;
        let question = Question {
            formula: &self.formula,
            program: program.as_ref().map(|it| &*it.text),
            most: if self.all { self.limit.try_into().unwrap_or(usize::MAX) } else { 1 },
            derivation: self.derivation,
        };
        let reply = match loaded.defined.query(&question, &rules) {
            Ok(reply) => reply,
            Err(Unanswered::Syntax(error)) => {
                let labels = [(Span::new(error.start, error.end), "here".to_owned())];
                diagnostic::show("the query", &self.formula, &error.message, &labels, error.help);
                return Ok(Exit::Trouble);
            }
            Err(Unanswered::Program(rejection)) => {
                let why = rejection.message(subject.catalogue());
                return Err(Error::new(format!("the rules do not accept the --program: {why}")));
            }
            Err(Unanswered::Rules(why)) => return Err(Error::new(why)),
        };
        let (outcome, exit) = match reply.truth() {
            Truth::Holds => ("holds", Exit::Fine),
            Truth::Fails => ("fails", Exit::Rejected),
            Truth::Undecided => ("undecided", Exit::Trouble),
        };
        match self.format {
            Format::Text => self.print(outcome, &reply),
            Format::Json => output::json(&self.object(subject.info().name, outcome, &reply))?,
        }
        Ok(exit)
    }

    fn print(&self, outcome: &str, reply: &Reply) {
        let why = reply.why.as_deref().map(output::printable);
        match &why {
            Some(why) if reply.answers.is_empty() => return say!("{outcome}: {why}"),
            _ => say!("{outcome}"),
        }
        for (at, answer) in reply.answers.iter().enumerate() {
            if at > 0 {
                say!("or");
            }
            answer.iter().for_each(|(name, value)| say!("  {name} = {}", output::printable(value)));
        }
        print_tree(&reply.derivation);
        if self.all {
            let count = summary::counted(reply.answers.len() as u64, "answer");
            match (reply.complete, why) {
                (true, _) => note!("{count}, and there is no other."),
                (false, Some(why)) => note!("{count}, and there may be more: {why}"),
                (false, None) => note!("{count}, and there may be more; --limit raises the bound."),
            }
        }
    }

    fn object(&self, calculus: &str, outcome: &str, reply: &Reply) -> Value {
        let values = |answer: &Vec<(String, String)>| {
            answer.iter().map(|(name, value)| (name.clone(), json!(value))).collect::<Map<_, _>>()
        };
        let mut object = json!({"calculus": calculus, "outcome": outcome});
        let more = json!({
            "values": reply.answers.first().map(values), "message": reply.why,
            "answers": self.all.then(|| reply.answers.iter().map(values).collect::<Vec<_>>()),
            "complete": self.all.then_some(reply.complete),
            "derivation": self.derivation.then(|| tree_as_json(&reply.derivation)),
        });
        extend(&mut object, more);
        object
    }
}

/// Prints a derivation, with each premise indented beneath its conclusion.
pub fn print_tree(tree: &[Inference]) {
    for Inference { depth, judgment, rule } in tree {
        let rule = rule.map(|it| format!("    [{it}]")).unwrap_or_default();
        say!("{}{}", "  ".repeat(DEEPEST.min(*depth)), output::printable(&format!("{judgment}{rule}")));
    }
}

/// The lines of a derivation. They are not nested, as few readers of JSON take a deep tree.
pub fn tree_as_json(tree: &[Inference]) -> Value {
    tree.iter().map(|it| json!({"depth": it.depth, "judgment": it.judgment, "rule": it.rule})).collect()
}
