//! The first line of a finding: a comment that says how to replay it, and what to expect.
//!
//! ```text
//! // soundstep/1 calculus=NAME erratum=ID expect=violation property=progress
//! ```

use std::fmt::{self, Write};

use crate::calculus::Provenance;
use crate::results::{Cause, Outcome, RuleNames};
use crate::run::{Choices, Ran};
use crate::subject::Program;
use crate::trial::{Conditions, DEFAULT_FUEL};
use crate::{Catalogue, Checks, Rules, Stop, Strategy, Subject};

/// The version of the header that this release writes. It reads this one and every earlier one.
const VERSION: u32 = 1;
const MARK: &str = "soundstep/";

/// Why a header could not be read.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum HeaderError {
    #[error("its header has format {0}, and this release reads up to {VERSION}; use a newer Soundstep")]
    Newer(u32),
    #[error("its header has `{0:.60}`, which makes no sense")]
    Word(String),
    #[error("its header lacks `{0}=`")]
    Lacks(&'static str),
}

/// The result of a run, as a header records it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Expected {
    /// How the run ends.
    pub outcome: Outcome,
    /// For a violation, its cause.
    pub cause: Option<Cause>,
    /// For an error, the calculus's name for it.
    pub error: Option<String>,
}

impl Expected {
    /// An outcome with no more said.
    pub fn only(outcome: Outcome) -> Self {
        Self { outcome, cause: None, error: None }
    }

    /// A violation with this cause.
    pub fn violation(cause: Cause) -> Self {
        Self { cause: Some(cause), ..Self::only(Outcome::Violation) }
    }

    /// The result of `ran`.
    pub fn of(ran: &Ran, catalogue: &Catalogue) -> Self {
        match &ran.end {
            Err(Stop::Violation(violation)) => Self::violation(Cause::of(violation, catalogue)),
            Err(Stop::Error(error)) => Self { error: Some(error.kind.into()), ..Self::only(Outcome::Error) },
            end => Self::only(Outcome::of(end)),
        }
    }

    /// Whether `actual` has all that this records. A header written by hand may leave parts out.
    pub fn admits(&self, actual: &Self) -> bool {
        let part = |wanted: &Option<String>, found: &Option<String>| wanted.is_none() || wanted == found;
        let cause = self.cause.as_ref().is_none_or(|wanted| {
            actual.cause.as_ref().is_some_and(|found| {
                wanted.property == found.property
                    && part(&wanted.rule, &found.rule)
                    && part(&wanted.premise, &found.premise)
            })
        });
        self.outcome == actual.outcome && cause && part(&self.error, &actual.error)
    }
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.outcome.name())?;
        self.cause.iter().try_for_each(|cause| write!(f, " of {cause}"))?;
        self.error.iter().try_for_each(|error| write!(f, " {error}"))
    }
}

/// What a generator made a program from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Seed {
    /// These bytes, by this strategy.
    Input(Strategy, Vec<u8>),
    /// Its number in the enumeration.
    Index(u64),
}

/// How to make a program again without a parser.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Origin {
    /// What the generator was given.
    pub seed: Seed,
    /// The rules by which its oracle answered.
    pub oracle: RuleNames,
    /// Which candidate of [`Generator::shrink`](crate::Generator::shrink) was taken, each time.
    pub shrinks: Vec<usize>,
    /// Which candidate of [`Generator::tidy`](crate::Generator::tidy) was then taken.
    pub tidy: Option<usize>,
}

impl Seed {
    /// The program, if the generator makes one of this. Its oracle answers by `rules`.
    pub fn program(&self, subject: &Subject, rules: &Rules) -> Option<Program> {
        match self {
            Self::Input(strategy, input) => {
                let offered = subject.engine().mix().iter().any(|(it, _)| it == strategy);
                offered.then(|| subject.engine().generate(*strategy, input, rules).ok())?
            }
            Self::Index(index) => subject.engine().enumerate(*index, rules)?.1.ok(),
        }
    }
}

impl Origin {
    /// The origin of a program as it was generated.
    pub fn new(seed: Seed, oracle: RuleNames) -> Self {
        Self { seed, oracle, shrinks: Vec::new(), tidy: None }
    }

    /// The program, if the generator still makes one of this.
    pub fn program(&self, subject: &Subject) -> Option<Program> {
        let rules = subject.rules(&self.oracle.resolve(subject.catalogue()).ok()?).quiet();
        let mut program = self.seed.program(subject, &rules)?;
        for &index in &self.shrinks {
            let simpler = subject.engine().shrink(&program).nth(index)?;
            program = simpler;
        }
        self.tidy.map_or(Some(program.clone()), |index| subject.engine().tidy(&program).get(index).cloned())
    }
}

/// All that a file's header says.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Header {
    /// The calculus.
    pub calculus: String,
    /// The definition file that the calculus was read from.
    pub definition: Option<Provenance>,
    /// The claim, if the text below lists values for its metavariables and is no program.
    pub claim: Option<String>,
    /// The rules under which it has its result.
    pub rules: RuleNames,
    /// How it is run.
    pub conditions: Conditions,
    /// Its result.
    pub expected: Expected,
    /// How to make the program, if the text below the header is only for people.
    pub origin: Option<Origin>,
}

impl Header {
    /// The whole file: this header, and then `program`.
    pub fn above(&self, program: &str, comment: &str) -> String {
        format!("{comment} {self}\n{}\n", program.trim_end_matches('\n'))
    }

    /// The header of `text`, if its first line that is not blank is one.
    pub fn read(text: &str) -> Result<Option<Self>, HeaderError> {
        let line = text.trim_start().lines().next().unwrap_or_default();
        let mut words = line.split_whitespace().skip(1);
        let version = words.next().and_then(|word| word.strip_prefix(MARK)?.parse::<u32>().ok());
        match version {
            None => return Ok(None),
            Some(version) if version > VERSION => return Err(HeaderError::Newer(version)),
            Some(_) => {}
        }
        let mut fields = Fields::default();
        for word in words {
            let (key, value) = word.split_once('=').unwrap_or((word, ""));
            fields.set(key, value).ok_or_else(|| HeaderError::Word(word.to_owned()))?;
        }
        fields.finish().map(Some)
    }

    /// `text` without its header line.
    pub fn body(text: &str) -> &str {
        text.trim_start().split_once('\n').map_or("", |(_, body)| body)
    }
}

/// A header that is being read.
#[derive(Default)]
struct Fields {
    calculus: Option<String>,
    definition: Option<Provenance>,
    claim: Option<String>,
    rules: RuleNames,
    conditions: Conditions,
    outcome: Option<Outcome>,
    cause: Cause,
    error: Option<String>,
    seed: Option<Seed>,
    oracle: Option<RuleNames>,
    shrinks: Vec<usize>,
    tidy: Option<usize>,
}

fn set_switch(rules: &mut RuleNames, key: &str, value: String) -> Option<()> {
    match (key, &*value) {
        ("rules", "published" | "repaired") => rules.published = value == "published",
        ("erratum", _) => rules.errata.push(value),
        ("mutant", _) => rules.mutant = Some(value),
        _ => return None,
    }
    Some(())
}

impl Fields {
    fn set(&mut self, key: &str, value: &str) -> Option<()> {
        let value = unescape(value)?;
        let numbers =
            || value.split_terminator(',').map(|it| it.parse().ok()).collect::<Option<Vec<usize>>>();
        match key {
            "calculus" => self.calculus = Some(value),
            "definition" => self.definition.get_or_insert_default().path = value,
            "hash" => self.definition.get_or_insert_default().hash = value,
            "only" => self.definition.get_or_insert_default().only = Some(value),
            "claim" => self.claim = Some(value),
            "fuel" => self.conditions.fuel = value.parse().ok()?,
            "checks" => self.conditions.checks = *Checks::ALL.iter().find(|it| it.name() == value)?,
            "lemmas" if value.is_empty() => self.conditions.lemmas = true,
            "compare" if value.is_empty() => self.conditions.compare = true,
            "past" => self.conditions.past.push(value),
            "timeout" => self.conditions.timeout = Some(humantime::parse_duration(&value).ok()?),
            "choices" => self.conditions.choices = Choices::Given(numbers()?),
            "random-choices" => self.conditions.choices = Choices::Random(value.parse().ok()?),
            "expect" => self.outcome = Some(Outcome::ALL.into_iter().find(|it| it.name() == value)?),
            "property" => self.cause.property = value,
            "rule" => self.cause.rule = Some(value),
            "premise" => self.cause.premise = Some(value),
            "error" => self.error = Some(value),
            "input" => {
                let (strategy, bytes) = value.split_once(':')?;
                let strategy =
                    Strategy::NAMED.iter().find(|&&it| it.name() == strategy && it != Strategy::Enumerate);
                let bytes = (0..bytes.len()).step_by(2).map(|at| hex_byte(bytes, at));
                self.seed = Some(Seed::Input(*strategy?, bytes.collect::<Option<_>>()?));
            }
            "index" => self.seed = Some(Seed::Index(value.parse().ok()?)),
            "shrinks" => self.shrinks = numbers()?,
            "tidy" => self.tidy = Some(value.parse().ok()?),
            _ => match key.split_once('.') {
                Some(("set", name)) => self.conditions.settings.push((name.to_owned(), value)),
                Some(("oracle", key)) => set_switch(self.oracle.get_or_insert_default(), key, value)?,
                _ => set_switch(&mut self.rules, key, value)?,
            },
        }
        Some(())
    }

    fn finish(self) -> Result<Header, HeaderError> {
        let outcome = self.outcome.ok_or(HeaderError::Lacks("expect"))?;
        let cause = Some(self.cause).filter(|it| *it != Cause::default());
        if cause.as_ref().is_some_and(|it| it.property.is_empty()) {
            return Err(HeaderError::Lacks("property"));
        }
        let oracle = self.oracle.unwrap_or_else(|| self.rules.clone());
        Ok(Header {
            calculus: self.calculus.ok_or(HeaderError::Lacks("calculus"))?,
            definition: self.definition,
            claim: self.claim,
            rules: self.rules,
            conditions: self.conditions,
            expected: Expected { outcome, cause, error: self.error },
            origin: self.seed.map(|seed| Origin { seed, oracle, shrinks: self.shrinks, tidy: self.tidy }),
        })
    }
}

fn hex_byte(text: &str, at: usize) -> Option<u8> {
    u8::from_str_radix(text.get(at..at + 2)?, 16).ok()
}

fn unescape(value: &str) -> Option<String> {
    let mut parts = value.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        bytes.push(hex_byte(part, 0)?);
        bytes.extend(&part.as_bytes()[2..]);
    }
    String::from_utf8(bytes).ok()
}

/// Writes ` key=value`, with anything that would end the word escaped as in a URL.
fn field(f: &mut fmt::Formatter<'_>, key: &str, value: &str) -> fmt::Result {
    write!(f, " {key}=")?;
    value.chars().try_for_each(|it| match it.is_whitespace() || it.is_control() || it == '%' {
        true => it.to_string().bytes().try_for_each(|byte| write!(f, "%{byte:02x}")),
        false => f.write_char(it),
    })
}

fn numbers(f: &mut fmt::Formatter<'_>, key: &str, numbers: &[usize]) -> fmt::Result {
    let texts: Vec<_> = numbers.iter().map(usize::to_string).collect();
    if texts.is_empty() { Ok(()) } else { field(f, key, &texts.join(",")) }
}

fn switches(f: &mut fmt::Formatter<'_>, prefix: &str, rules: &RuleNames) -> fmt::Result {
    let flags = rules.flags();
    if flags.is_empty() {
        return field(f, &format!("{prefix}rules"), "repaired");
    }
    flags.chunks_exact(2).try_for_each(|flag| field(f, &flag[0].replace("--", prefix), &flag[1]))
}

impl fmt::Display for Header {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { conditions, expected, .. } = self;
        write!(f, "{MARK}{VERSION}")?;
        field(f, "calculus", &self.calculus)?;
        if let Some(Provenance { path, hash, only }) = &self.definition {
            field(f, "definition", path)?;
            field(f, "hash", hash)?;
            only.iter().filter(|_| *only != self.claim).try_for_each(|only| field(f, "only", only))?;
        }
        self.claim.iter().try_for_each(|claim| field(f, "claim", claim))?;
        switches(f, "", &self.rules)?;
        conditions.settings.iter().try_for_each(|(name, value)| field(f, &format!("set.{name}"), value))?;
        if conditions.fuel != DEFAULT_FUEL {
            write!(f, " fuel={}", conditions.fuel)?;
        }
        if conditions.checks != Checks::default() {
            field(f, "checks", conditions.checks.name())?;
        }
        if conditions.lemmas {
            f.write_str(" lemmas")?;
        }
        if conditions.compare {
            f.write_str(" compare")?;
        }
        conditions.past.iter().try_for_each(|property| field(f, "past", property))?;
        if let Some(timeout) = conditions.timeout {
            field(f, "timeout", &humantime::format_duration(timeout).to_string().replace(' ', ""))?;
        }
        match &conditions.choices {
            Choices::Given(given) => numbers(f, "choices", given)?,
            Choices::Random(seed) => write!(f, " random-choices={seed}")?,
        }
        field(f, "expect", expected.outcome.name())?;
        if let Some(cause) = &expected.cause {
            field(f, "property", &cause.property)?;
            cause.rule.iter().try_for_each(|rule| field(f, "rule", rule))?;
            cause.premise.iter().try_for_each(|premise| field(f, "premise", premise))?;
        }
        expected.error.iter().try_for_each(|error| field(f, "error", error))?;
        let Some(origin) = &self.origin else {
            return Ok(());
        };
        match &origin.seed {
            Seed::Input(strategy, input) => {
                write!(f, " input={}:", strategy.name())?;
                input.iter().try_for_each(|byte| write!(f, "{byte:02x}"))?;
            }
            Seed::Index(index) => write!(f, " index={index}")?,
        }
        if origin.oracle != self.rules {
            switches(f, "oracle.", &origin.oracle)?;
        }
        numbers(f, "shrinks", &origin.shrinks)?;
        origin.tidy.iter().try_for_each(|tidy| write!(f, " tidy={tidy}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_field_is_read_back() {
        let line = "soundstep/1 calculus=c definition=a%20b/c.calculus hash=1f only=j claim=k \
            erratum=a erratum=b mutant=R.p set.solver=z3 fuel=9 checks=full lemmas compare \
            past=q past=r timeout=1s500ms choices=1,0,2 expect=violation property=p rule=If%20True premise=100%25 error=E input=near-miss:00ff \
            oracle.rules=repaired shrinks=4,0 tidy=1";
        let header = Header::read(&format!("\n# {line}\nprogram\n")).unwrap().unwrap();
        assert_eq!(header.expected.to_string(), "violation of p at If True (100%) E");
        assert_eq!(header.above("program", "#"), format!("# {line}\nprogram\n"));
    }

    #[test]
    fn a_bad_header_is_no_plain_comment() {
        let read = |line: &str| Header::read(line).map(|it| it.is_some()).map_err(|it| it.to_string());
        assert_eq!(read("// soundstep/examples has more"), Ok(false));
        assert!(read("// soundstep/2 calculus=c").unwrap_err().contains("newer"));
        assert!(read("// soundstep/1 calculus=c").unwrap_err().contains("lacks `expect=`"));
        for word in ["choices=x", "input=typed:f", "input=typed:é", "rule=%é", "expect=", "colour=red"] {
            assert!(read(&format!("// soundstep/1 {word}")).unwrap_err().contains(word));
        }
    }
}
