//! `soundstep rules`.

use serde::Serialize;
use soundstep_harness::Subject;
use soundstep_harness::rules::{Item, Note, PropertyKind, RuleKind};

use super::flags::Format;
use super::{Context, Error, Exit, output};

/// List a calculus's rules, premises, properties, errata and mutants
#[derive(clap::Args)]
#[command(after_help = "Example:\n  soundstep rules all --format json")]
pub struct Args {
    /// A calculus, a definition file, or all [default: the first]
    #[arg(value_name = "CALCULUS")]
    name: Option<String>,
    /// Text, or one JSON object an item
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Group {
    Typing,
    WellFormed,
    Reduction,
    Theorem,
    Lemma,
    Erratum,
    Slip,
    Feature,
}

impl Group {
    fn of(item: Item) -> Self {
        match item {
            Item::Premise(premise) => Self::of(premise.rule().item()),
            Item::Rule(rule) if rule.kind() == RuleKind::Typing => Self::Typing,
            Item::Rule(rule) if rule.kind() == RuleKind::WellFormed => Self::WellFormed,
            Item::Rule(_) => Self::Reduction,
            Item::Property(property) if property.kind() == PropertyKind::Lemma => Self::Lemma,
            Item::Property(_) => Self::Theorem,
            Item::Erratum(_) => Self::Erratum,
            Item::Slip(_) => Self::Slip,
            _ => Self::Feature,
        }
    }

    fn title(self) -> &'static str {
        match self {
            Self::Typing => "Typing rules (--mutant drops a premise)",
            Self::WellFormed => "Well-formedness rules",
            Self::Reduction => "Reduction rules",
            Self::Theorem => "Invariants and theorems",
            Self::Lemma => "Lemmas",
            Self::Erratum => "Errata (--erratum leaves one unrepaired)",
            Self::Slip => "Slips (--mutant plants one)",
            Self::Feature => "Features that a hunt counts",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Rule,
    Premise,
    Property,
    Erratum,
    Slip,
    Feature,
}

#[derive(Serialize)]
struct Row {
    calculus: &'static str,
    kind: Kind,
    group: Group,
    id: String,
    about: &'static str,
    /// Whether `--mutant` takes its id.
    mutant: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    harmless: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fixed: Option<&'static str>,
    /// Whether it is only another reading of the paper.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    ambiguity: bool,
}

fn rows(subject: &Subject) -> Vec<Row> {
    let catalogue = subject.catalogue();
    let row = |&item: &Item| Row {
        calculus: subject.info().name,
        kind: match item {
            Item::Rule(_) => Kind::Rule,
            Item::Premise(_) => Kind::Premise,
            Item::Property(_) => Kind::Property,
            Item::Erratum(_) => Kind::Erratum,
            Item::Slip(_) => Kind::Slip,
            _ => Kind::Feature,
        },
        group: Group::of(item),
        id: catalogue.id(item),
        about: item.named().about(),
        mutant: catalogue.mutants().any(|it| Item::from(it) == item),
        harmless: if let Note::Harmless(why) = item.named().note() { Some(why) } else { None },
        fixed: if let Note::Fixed(why) = item.named().note() { Some(why) } else { None },
        ambiguity: item.named().note() == Note::Ambiguity,
    };
    let mut rows: Vec<_> = catalogue.items().iter().map(row).collect();
    rows.sort_by_key(|row| row.group);
    rows
}

impl Args {
    pub fn run(self, context: &Context) -> Result<Exit, Error> {
        for subject in context.chosen(self.name.as_deref())? {
            context.rules(subject)?;
            match self.format {
                Format::Json => rows(subject).iter().try_for_each(output::json)?,
                Format::Text => print(subject, &rows(subject)),
            }
        }
        Ok(Exit::Fine)
    }
}

fn print(subject: &Subject, rows: &[Row]) {
    let info = subject.info();
    say!("{} (.{}): {}", info.name, info.extension, info.source);
    for group in rows.chunk_by(|a, b| a.group == b.group) {
        say!("\n{}", group[0].group.title());
        let name = |row: &Row| format!("{}{}", if row.kind == Kind::Premise { "  " } else { "" }, row.id);
        let width = group.iter().map(|row| name(row).chars().count()).max().unwrap_or(0);
        for row in group {
            let harmless = row.harmless.map(|why| format!(" [harmless: {why}]"));
            let fixed = row.fixed.map(|why| format!(" [no mutant: {why}]"));
            let ambiguity = row.ambiguity.then(|| " [an ambiguity: not in --rules published]".to_owned());
            let note = harmless.or(fixed).or(ambiguity).unwrap_or_default();
            say!("  {:<width$}  {}{note}", name(row), row.about);
        }
    }
    if !info.caveats.is_empty() {
        say!("\nWhat is left out\n  {}", info.caveats.join("\n  "));
    }
    say!("");
}
