//! `soundstep completions`.

use clap::builder::PossibleValuesParser;
use soundstep_harness::Catalogue;

use super::{Context, Error, Exit, grammar, output};

/// Print a script with which a shell completes commands, flags and names
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  soundstep completions bash > ~/.local/share/bash-completion/completions/soundstep"
)]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        // The real grammar takes any word in these places, so that a wrong one gets a better message.
        let offer = |ids: fn(&Catalogue) -> Vec<String>| {
            let mut ids: Vec<_> = context.subjects.iter().flat_map(|it| ids(it.catalogue())).collect();
            ids.sort();
            ids.dedup();
            move |flag: clap::Arg| flag.value_parser(PossibleValuesParser::new(ids))
        };
        let built_in = context.subjects.iter().map(|it| it.info().name);
        let names = built_in.clone().chain(["all"]);
        let calculus = |flag: clap::Arg| match flag.get_value_names().is_some_and(|it| it == ["CALCULUS"]) {
            true => flag.value_parser(PossibleValuesParser::new(names.clone())),
            false => flag,
        };
        let mut grammar = grammar(&context.subjects, &context.program)
            .mut_arg("calculus", |flag| flag.value_parser(PossibleValuesParser::new(built_in.clone())))
            .mut_arg("erratum", offer(|all| all.errata().map(|it| all.id(it)).collect()))
            .mut_arg("mutant", offer(|all| all.mutants().map(|it| all.id(it)).collect()))
            .mut_subcommands(|command| command.mut_args(calculus));
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut grammar, &context.program, &mut script);
        output::write(String::from_utf8_lossy(&script));
        Ok(Exit::Fine)
    }
}
