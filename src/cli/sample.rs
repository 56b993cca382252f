//! `soundstep sample`.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;
use soundstep_engine::defined::Case;
use soundstep_harness::Strategy;
use soundstep_harness::header::Expected;
use soundstep_harness::search::{self, Sampled};
use soundstep_notation::Term;
use soundstep_notation::grammar::{Grammar, SortId};

use super::flags::{self, Format, SearchFlags};
use super::input::extend;
use super::summary::{counted, grouped};
use super::{Context, Error, Exit, output};

/// After this many cases in a row that do not run, no more are made.
const MOST_DISCARDS: u64 = 2_000;

/// Print some of the cases that a hunt would try
#[derive(clap::Args)]
#[command(after_help = "Example:\n  soundstep sample refs.calculus --count 5 --seed 1")]
pub struct Args {
    /// A calculus [default: the first]
    #[arg(value_name = "CALCULUS")]
    name: Option<String>,
    /// How many to print
    #[arg(long, short = 'n', value_name = "N", value_parser = flags::some_cases, default_value_t = 10)]
    count: u64,
    /// The seed of every case [default: a new one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Make cases in only this way [default: the calculus's own mix]
    #[arg(long, value_name = "NAME", value_parser = flags::named(Strategy::NAMED, Strategy::name))]
    strategy: Option<Strategy>,
    /// Source text, or one JSON object a case
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        if self.name.as_deref() == Some("all") {
            return Err(Error::new("a sample is of one calculus; name it"));
        }
        let flags = SearchFlags { seed: self.seed, strategy: self.strategy, ..SearchFlags::default() };
        let subject = flags.subjects(context, self.name.as_deref())?[0];
        let search = flags.search(context, subject, flags::fresh_seed())?;
        let (info, engine, mut tally, mut idle) = (subject.info(), subject.engine(), Tally::default(), 0);
        for Sampled { number, strategy, run } in search::sample(subject, &search)? {
            idle = if run.is_ok() { 0 } else { idle + 1 };
            match run {
                Err(reason) => *tally.discards.entry(reason).or_default() += 1,
                Ok((program, ran)) => {
                    let (source, claim) = (engine.print(&program), engine.claim_of(&program));
                    let result = Expected::of(&ran, subject.catalogue());
                    if self.format == Format::Json {
                        let mut object = json!({
                            "calculus": info.name, "seed": search.seed, "case": number, "strategy": strategy,
                            "outcome": result.outcome, "steps": ran.steps, "source": source,
                        });
                        extend(&mut object, json!({"claim": claim}));
                        output::json(&object)?;
                    } else {
                        let end = match &claim {
                            Some(claim) => format!("an instance of {claim}: {result}"),
                            None => format!("{result} after {}", counted(ran.steps, "step")),
                        };
                        let title = format!("{} case {number}, {}: {end}", info.comment, strategy.name());
                        say!("{}\n", output::printable(&format!("{title}\n{}", source.trim_end())));
                    }
                    tally.texts.push(source.split_whitespace().collect());
                    tally.steps.extend(claim.is_none().then_some(ran.steps));
                    if let Some((case, loaded)) = program.get::<Case>().zip(context.loaded(subject)) {
                        let grammar = &loaded.defined.model().grammar;
                        case.terms.iter().for_each(|term| tally.variables.visit(grammar, term));
                    }
                }
            }
            if tally.texts.len() as u64 == self.count || idle == MOST_DISCARDS {
                break;
            }
        }
        note!("{}, {}, seed {}", info.name, search.rules, search.seed);
        let rows = tally.rows();
        rows.iter().for_each(|(name, text)| note!("  {name:<10} {}", output::printable(text)));
        match tally.texts.len() as u64 {
            0 => Err(Error::new("no case ran, so a hunt would test nothing")),
            made if made < self.count && idle == MOST_DISCARDS => {
                Err(Error::new(format!("it gave up after {} in a row did not run", counted(idle, "case"))))
            }
            _ => Ok(Exit::Fine),
        }
    }
}

/// What the summary is made of.
#[derive(Default)]
struct Tally {
    /// Each case that ran, with no white space.
    texts: Vec<String>,
    /// The steps of each that is a program.
    steps: Vec<u64>,
    discards: BTreeMap<&'static str, u64>,
    variables: Variables,
}

fn share(part: usize, whole: usize, what: &str) -> String {
    let percent = 100.0 * part as f64 / whole.max(1) as f64;
    format!("{percent:.0}% ({} of {}{what})", grouped(part as u64), grouped(whole as u64))
}

impl Tally {
    fn rows(&self) -> Vec<(&'static str, String)> {
        let (ran, discarded) = (self.texts.len(), self.discards.values().sum::<u64>() as usize);
        let mut rows = vec![("ran", share(ran, ran + discarded, " cases"))];
        let commonest = self.discards.iter().max_by_key(|it| it.1);
        rows.extend(commonest.map(|(reason, _)| ("discards", format!("most often: {reason}"))));
        let mut sized: Vec<_> = self.texts.iter().map(|it| (it.chars().count(), it)).collect();
        sized.sort();
        if let Some(&(largest, _)) = sized.last() {
            let mean = sized.iter().map(|it| it.0).sum::<usize>() as f64 / ran as f64;
            rows.push(("size", format!("mean {mean:.0} characters, largest {}", grouped(largest as u64))));
            let longer = &sized[ran / 2..];
            let distinct = longer.iter().collect::<BTreeSet<_>>().len();
            rows.push(("distinct", share(distinct, longer.len(), " in the longer half")));
        }
        if !self.steps.is_empty() {
            let mean = self.steps.iter().sum::<u64>() as f64 / self.steps.len() as f64;
            rows.push((
                "steps",
                format!("mean {mean:.1}, in {}", counted(self.steps.len() as u64, "program")),
            ));
        }
        let used = &self.variables.used;
        if !used.is_empty() {
            rows.push(("used", share(used.iter().filter(|&&it| it).count(), used.len(), " bound variables")));
        }
        rows
    }
}

/// Which of the variables that terms bind are used in their scope.
#[derive(Default)]
struct Variables {
    used: Vec<bool>,
    /// The names in scope, innermost last. One that is being declared has no position in `used`.
    scope: Vec<(Term, Option<usize>)>,
}

fn children(term: &Term) -> Vec<&Term> {
    match term {
        Term::Node(_, parts) | Term::List(parts) | Term::Set(parts) => parts.iter().collect(),
        Term::Map(entries) => entries.iter().flat_map(|(key, value)| [key, value]).collect(),
        _ => Vec::new(),
    }
}

fn names(sort: SortId, term: &Term) -> BTreeSet<&Term> {
    match term {
        Term::Name(own, _) if *own == sort => [term].into(),
        _ => children(term).into_iter().flat_map(|it| names(sort, it)).collect(),
    }
}

impl Variables {
    fn visit(&mut self, grammar: &Grammar, term: &Term) {
        let Term::Node(id, parts) = term else {
            if let Some(&(_, Some(at))) = self.scope.iter().rfind(|it| it.0 == *term) {
                self.used[at] = true;
            }
            return children(term).into_iter().for_each(|it| self.visit(grammar, it));
        };
        let (bindings, outer, mut declared) =
            (&grammar.production(*id).bindings, self.scope.len(), BTreeMap::new());
        for (slot, part) in parts.iter().enumerate() {
            for binding in bindings.iter().filter(|it| it.names == slot || it.scope == slot) {
                for name in names(binding.sort, &parts[binding.names]) {
                    let at = *declared.entry((binding.names, name)).or_insert_with(|| {
                        self.used.push(false);
                        self.used.len() - 1
                    });
                    self.scope.push((name.clone(), (binding.names != slot).then_some(at)));
                }
            }
            self.visit(grammar, part);
            self.scope.truncate(outer);
        }
    }
}

#[cfg(test)]
mod tests {
    use soundstep_notation::Definition;

    use super::*;

    #[test]
    fn a_variable_is_used_only_where_nothing_hides_it() {
        let text = "syntax\n  x : name\n  e ::= x | e e  @left 2 | λ x . e  @prefix 1  @binds x in e\n";
        let definition = Definition::from_text("l.calculus", text).unwrap();
        let grammar = &definition.model(&[]).unwrap().grammar;
        let term = definition.parse_term(grammar.metavariable("e").unwrap().1, "λa. λb. (λa. a) (λc. b) c");
        let mut variables = Variables::default();
        variables.visit(grammar, &term.unwrap());
        assert_eq!(variables.used, [false, true, true, false]);
    }
}
