//! What every command is given: the calculi, and the options common to all.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use soundstep_harness::Subject;
use soundstep_harness::results::{RuleNames, UnknownSwitch};
use soundstep_harness::search::shell_command;

use super::Error;
use super::loaded::Shelf;

pub const HEADING: &str = "Calculus and rules";

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Edition {
    Repaired,
    Published,
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = HEADING, next_display_order = 900)]
pub struct Common {
    /// The calculus, or the path of a definition file [default: by the file's header or extension, or else the first]
    #[arg(long, global = true, value_name = "NAME")]
    pub calculus: Option<String>,
    /// The rules with every erratum repaired, or as the paper prints them [default: repaired]
    #[arg(long, global = true, value_name = "WHICH")]
    rules: Option<Edition>,
    /// Leave this erratum unrepaired; it may be given more than once
    #[arg(long, global = true, value_name = "ID")]
    erratum: Vec<String>,
    /// Plant this mistake in the rules; the command `rules` lists them
    #[arg(long, global = true, value_name = "ID")]
    mutant: Option<String>,
    /// Test only this claim of a definition; a file with no header then lists values for its metavariables
    #[arg(long, global = true, value_name = "NAME")]
    pub claim: Option<String>,
}

pub struct Context {
    /// The calculi of this binary. The first is the default.
    pub subjects: Vec<Subject>,
    pub common: Common,
    /// The calculi's own options that were given.
    pub given_settings: Vec<(String, String)>,
    /// The name of this binary.
    pub program: String,
    pub shelf: Shelf,
    interrupt: OnceLock<Arc<AtomicBool>>,
}

impl Context {
    pub fn new(
        subjects: Vec<Subject>,
        common: Common,
        given_settings: Vec<(String, String)>,
        program: String,
    ) -> Self {
        Self {
            subjects,
            common,
            given_settings,
            program,
            shelf: Shelf::default(),
            interrupt: OnceLock::new(),
        }
    }

    /// A context that reads each definition again, and in which `interrupt` stands for a signal.
    pub fn afresh(&self, interrupt: Arc<AtomicBool>) -> Self {
        let (subjects, settings) = (self.subjects.clone(), self.given_settings.clone());
        let fresh = Self::new(subjects, self.common.clone(), settings, self.program.clone());
        Self { interrupt: interrupt.into(), ..fresh }
    }

    /// The calculus of this name, or the default.
    pub fn subject(&self, name: Option<&str>) -> Result<&Subject, Error> {
        match name {
            Some(name) => self
                .named(name, Path::new(""), self.common.claim.as_deref())?
                .ok_or_else(|| self.lacking(name)),
            None => self.claimless(self.subjects.first().ok_or_else(|| {
                Error::new("this build has no calculus; name a definition file, as with --calculus PATH")
            })?),
        }
    }

    /// The calculi that a command's argument or `--calculus` names. `all` is each that has the
    /// errata and the mutant that were asked for.
    pub fn chosen(&self, name: Option<&str>) -> Result<Vec<&Subject>, Error> {
        let flag = self.common.calculus.as_deref();
        if let Some((name, flag)) = name.zip(flag).filter(|(name, flag)| name != flag) {
            return Err(Error::new(format!("`{name}` and `--calculus {flag}` disagree; give only one")));
        }
        if name != Some("all") {
            return Ok(vec![self.subject(name.or(flag))?]);
        }
        self.subject(None)?;
        let able: Vec<_> = self.subjects.iter().filter(|it| self.rules(it).is_ok()).collect();
        if able.is_empty() { self.rules(self.subject(None)?).map(|_| able) } else { Ok(able) }
    }

    /// The rules that the flags ask for, if any flag does. They may name what no calculus has.
    pub fn given_rules(&self) -> Result<Option<RuleNames>, Error> {
        let Common { rules, erratum, mutant, .. } = &self.common;
        let published = *rules == Some(Edition::Published);
        if published && !erratum.is_empty() {
            return Err(Error::new(
                "--rules published leaves every erratum unrepaired, so it takes no --erratum",
            ));
        }
        let given = rules.is_some() || !erratum.is_empty() || mutant.is_some();
        Ok(given.then(|| RuleNames { published, errata: erratum.clone(), mutant: mutant.clone() }))
    }

    /// The rules that the flags ask of `subject`.
    pub fn rules(&self, subject: &Subject) -> Result<RuleNames, Error> {
        let given = self.given_rules()?.unwrap_or_default();
        let set = given.resolve(subject.catalogue()).map_err(|unknown| self.unknown(subject, &unknown))?;
        let names = RuleNames::of(&set, subject.catalogue());
        Ok(if given.published { given } else { names })
    }

    fn unknown(&self, subject: &Subject, unknown: &UnknownSwitch) -> Error {
        let (name, catalogue) = (subject.info().name, subject.catalogue());
        let owner = self.subjects.iter().find(|it| match unknown {
            UnknownSwitch::Erratum(id) => it.catalogue().erratum(id).is_some(),
            UnknownSwitch::Mutant(id) => it.catalogue().mutant(id).is_some(),
        });
        let errata: Vec<_> = catalogue.errata().map(|it| catalogue.id(it)).collect();
        let hint = match (owner, unknown) {
            (Some(owner), _) => format!("it belongs to {}", owner.info().name),
            (None, UnknownSwitch::Erratum(_)) if errata.is_empty() => "it has none".to_owned(),
            (None, UnknownSwitch::Erratum(_)) => format!("its errata are {}", errata.join(", ")),
            (None, UnknownSwitch::Mutant(_)) => {
                let words = [self.program.clone(), "rules".to_owned()];
                format!(
                    "`{}` lists its mutants",
                    shell_command(words.into_iter().chain(subject.info().arguments()))
                )
            }
        };
        Error::new(format!("{unknown} in {name}; {hint}"))
    }

    /// The options of `subject` that were given.
    pub fn settings(&self, subject: &Subject) -> Vec<(String, String)> {
        let own = |name: &str| subject.info().settings.iter().any(|it| it.name == name);
        self.given_settings.iter().filter(|(name, _)| own(name)).cloned().collect()
    }

    /// Fails if an option was given that none of `subjects` has.
    pub fn settings_apply(&self, subjects: &[&Subject]) -> Result<(), Error> {
        let used: Vec<_> = subjects.iter().flat_map(|it| self.settings(it)).collect();
        let Some((flag, _)) = self.given_settings.iter().find(|it| !used.contains(it)) else {
            return Ok(());
        };
        let names: Vec<_> = subjects.iter().map(|it| it.info().name).collect();
        Err(Error::new(format!("--{flag} is no option of {}", names.join(" or "))))
    }

    /// A flag that Ctrl-C and SIGTERM set from now on, in place of ending the process. A second
    /// Ctrl-C does end it.
    pub fn interrupt(&self) -> &Arc<AtomicBool> {
        self.interrupt.get_or_init(|| {
            let flag = Arc::new(AtomicBool::new(false));
            // Without a handler a signal is still safe: it is then as a kill, which `--resume` survives.
            let _ = signal_hook::flag::register_conditional_default(SIGINT, flag.clone());
            for signal in [SIGINT, SIGTERM] {
                let _ = signal_hook::flag::register(signal, flag.clone());
            }
            flag
        })
    }

    /// Whether this process takes over the run of one that a stack overflow ended.
    pub fn restarted(&self) -> bool {
        soundstep_harness::trail::followed()
    }

    /// Whether such a signal has come.
    pub fn interrupted(&self) -> bool {
        self.interrupt().load(std::sync::atomic::Ordering::Relaxed)
    }
}
