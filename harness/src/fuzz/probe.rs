//! The inside of a fuzz target.

use std::fs::File;
use std::io::{Seek, Write};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Mutex, PoisonError};

use super::{Crash, GAVE_UP, MARK, Target, env, text};
use crate::guard::{self, Pulse};
use crate::results::{Cause, RuleNames};
use crate::rules::RuleSet;
use crate::trial::{Conditions, Failure, Lab};
use crate::{Rules, Run, Subject};

type Worker = (Sender<Vec<u8>>, Receiver<Option<Crash>>);

/// The body of a libFuzzer target: it crashes if `input` breaks a property or makes the code panic.
///
/// `SOUNDSTEP_CALCULUS` picks one of `subjects`; the default is the first. `SOUNDSTEP_RULES`,
/// `SOUNDSTEP_ERRATUM` and `SOUNDSTEP_MUTANT` pick the rules, as the flags of those names do.
pub fn probe(subjects: fn() -> Vec<Subject>, target: Target, input: &[u8]) {
    static WORKER: Mutex<Option<Worker>> = Mutex::new(None);
    let mut worker = WORKER.lock().unwrap_or_else(PoisonError::into_inner);
    // libFuzzer's own thread has too small a stack for the deepest programs allowed.
    let (inputs, crashes) = worker.get_or_insert_with(|| {
        let ((inputs, received), (sent, crashes)) = (channel(), channel());
        let serve = move || serve(&subjects(), target, &received, &sent).unwrap_or_else(|why| give_up(&why));
        guard::detach(serve).unwrap_or_else(|error| give_up(&error.to_string()));
        (inputs, crashes)
    });
    let answer = inputs.send(input.to_vec()).ok().and_then(|()| crashes.recv().ok());
    if let Some(crash) = answer.unwrap_or_else(|| give_up("the target's thread has ended")) {
        eprintln!("{MARK}{}", serde_json::to_string(&crash).unwrap_or_default());
        std::process::abort();
    }
}

fn give_up(why: &str) -> ! {
    eprintln!("{GAVE_UP}{why}");
    std::process::exit(2)
}

fn var(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

fn list(name: &str, separator: char) -> Vec<String> {
    var(name).iter().flat_map(|all| all.split(separator)).map(str::to_owned).collect()
}

fn rule_names() -> Result<RuleNames, String> {
    let published = match var(env::RULES).as_deref() {
        None | Some("repaired") => false,
        Some("published") => true,
        Some(other) => return Err(format!("{} is `{other}`, and must be repaired or published", env::RULES)),
    };
    Ok(RuleNames { published, errata: list(env::ERRATUM, ','), mutant: var(env::MUTANT) })
}

fn serve(
    subjects: &[Subject],
    target: Target,
    inputs: &Receiver<Vec<u8>>,
    crashes: &Sender<Option<Crash>>,
) -> Result<(), String> {
    let wanted = var(env::CALCULUS);
    let subject = subjects.iter().find(|it| wanted.as_ref().is_none_or(|name| name == it.info().name));
    let subject =
        subject.ok_or(format!("the fuzz targets lack the calculus `{}`", wanted.unwrap_or_default()))?;
    if let Some((now, hash)) = subject.info().provenance.as_ref().zip(var(env::HASH))
        && now.hash != hash
    {
        return Err(format!("{} was edited while it was being fuzzed", now.path));
    }
    if !target.suits(subject) {
        return Err(format!("{} has nothing for the target `{}`", subject.info().name, target.name()));
    }
    let active = rule_names()?.resolve(subject.catalogue()).map_err(|error| error.to_string())?;
    let setting = |it: &String| it.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned()));
    let settings = list(env::SETTINGS, ',').iter().filter_map(setting).collect();
    let conditions = Conditions { fuel: subject.engine().fuel(), settings, ..Conditions::default() };
    let (rules, pulse) = (subject.rules(&active), Pulse::default());
    subject.engine().ready(&Run::new(&rules, conditions.plan()))?;
    // The messages of rejections are code to be fuzzed too, but only text has places for them to quote.
    let rules = if target == Target::Text { rules } else { rules.quiet() };
    let lab = Lab::new(subject, &active, &pulse);
    let probe = Probe { subject, target, rules, conditions, lab, pulse: &pulse };
    let known = list(env::KNOWN, '\n');
    let mut latest =
        std::env::var_os(env::LATEST).map(File::create).transpose().map_err(|it| it.to_string())?;
    if latest.is_some() {
        // A campaign holds standard input open, so its targets end with it even if it is killed.
        std::thread::spawn(|| {
            let _ = std::io::stdin().read_line(&mut String::new());
            std::process::exit(0)
        });
    }
    for (count, input) in (1u64..).zip(inputs) {
        // Without a sanitizer, libFuzzer saves no input when the stack overflows.
        if let Some(file) = &mut latest {
            let record = [&count.to_le_bytes()[..], &(input.len() as u64).to_le_bytes(), &input].concat();
            file.rewind().and_then(|()| file.write_all(&record)).map_err(|it| it.to_string())?;
        }
        let all = guard::catch(|| probe.crashes(&input)).unwrap_or_else(|panic| vec![panic.into()]);
        let _ = crashes.send(all.into_iter().find(|crash| !known.contains(&crash.key)));
    }
    Ok(())
}

/// The count of inputs and the latest of them, from the file that [`serve`] keeps.
pub(super) fn read_latest(file: &[u8]) -> Option<(u64, &[u8])> {
    let (count, rest) = file.split_first_chunk()?;
    let (length, rest) = rest.split_first_chunk()?;
    Some((u64::from_le_bytes(*count), rest.get(..usize::try_from(u64::from_le_bytes(*length)).ok()?)?))
}

struct Probe<'a> {
    subject: &'a Subject,
    target: Target,
    rules: Rules,
    conditions: Conditions,
    lab: Lab<'a>,
    pulse: &'a Pulse,
}

impl Probe<'_> {
    fn crashes(&self, input: &[u8]) -> Vec<Crash> {
        let Some(case) = self.target.case(self.subject, input) else {
            return text::crash(self.subject, &self.rules, input).into_iter().collect();
        };
        let Some(program) = case.seed.program(self.subject, &self.rules) else { return Vec::new() };
        let conditions = Conditions { lemmas: case.lemmas, choices: case.choices, ..self.conditions.clone() };
        let ran = self.subject.engine().run(&program, &self.rules, conditions.persistent(self.pulse));
        let blamed = ran.map(|ran| self.lab.blame_all(&program, &conditions, &ran)).unwrap_or_default();
        blamed.into_iter().map(|(rules, _, failure)| self.violation(&rules, &failure)).collect()
    }

    /// As in a hunt, a bug is the switches that it needs, or with none its cause.
    fn violation(&self, rules: &RuleSet, failure: &Failure) -> Crash {
        let catalogue = self.subject.catalogue();
        let cause = Cause::of(&failure.violation, catalogue);
        let key = if rules.switches() == 0 {
            cause.to_string()
        } else {
            RuleNames::of(rules, catalogue).to_string()
        };
        Crash { fault: None, key, message: format!("{cause}: {}", failure.violation.detail) }
    }
}
