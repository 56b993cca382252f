//! The report as SARIF 2.1.0: a result for each finding and changed corpus entry.

use std::path::Path;

use serde_json::{Value, json};
use soundstep_harness::results::disk::{digest, safe_stem};
use soundstep_harness::results::{Bug, Finding, TOOL};
use soundstep_harness::verdict::{Verdict, Weight};

use crate::Report;
use crate::summary::{Found, Tone};
use crate::text::{name_of, one_line, shorten, visible};

const CORPUS: &str = "corpus/changed";
/// GitHub allows a description 1,024 characters, and escaping may double each.
const MOST_CHARS: usize = 500;

/// A relative path stays relative, so that a code host can match it to a checkout.
fn uri(path: &Path) -> String {
    let mut uri = String::from(match (path.is_absolute(), cfg!(windows)) {
        (false, _) => "",
        (true, false) => "file://",
        (true, true) => "file:///",
    });
    for &byte in path.as_os_str().as_encoded_bytes() {
        match byte {
            b'\\' if cfg!(windows) => uri.push('/'),
            b':' if cfg!(windows) => uri.push(':'),
            _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => uri.push(byte.into()),
            _ => uri += &format!("%{byte:02X}"),
        }
    }
    uri
}

/// In a message's text, square brackets make links and braces make placeholders.
fn message(text: &str) -> Value {
    let text = one_line(text).replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

fn location(file: &Path, source: Option<&str>) -> Value {
    let mut region = json!({"startLine": 1});
    if let Some(source) = source {
        region["endLine"] = source.lines().count().max(1).into();
        region["snippet"] = json!({"text": visible(source)});
    }
    json!([{"physicalLocation": {"artifactLocation": {"uri": uri(file)}, "region": region}}])
}

/// GitHub reads only `primaryLocationLineHash`. It follows an alert by that, the rule and the path.
fn fingerprints(identity: &str) -> Value {
    json!({"bug/v1": one_line(identity), "primaryLocationLineHash": format!("{}:1", digest(identity))})
}

fn rule_id(found: &Found<'_>) -> String {
    one_line(&format!("{}/{}", found.calculus, found.record.cause.property))
}

fn state(new: bool) -> Value {
    if new { "new" } else { "unchanged" }.into()
}

fn result(found: &Found<'_>) -> Value {
    let bug = match found.record.bug() {
        Bug::Unlisted(cause) => cause.to_string(),
        Bug::Listed(errata, mutant) => errata.into_iter().chain(mutant).collect::<Vec<_>>().join(" "),
    };
    let (Finding { detail, file, source, .. }, identity) =
        (found.record, format!("{} {bug}", found.calculus));
    let detail = detail.trim_end_matches('.');
    // The finding's own file is named for its text and its folder, and both change from night to night.
    let extension = file.extension().unwrap_or("txt".as_ref()).to_string_lossy();
    let place = format!("findings/{}.{}", safe_stem(&identity), safe_stem(&extension));
    let mut result = json!({
        "ruleId": rule_id(found),
        "level": "error",
        "message": message(&format!("Under the {}, {}: {detail}. {}", found.rules, found.title, found.remedy)),
        "locations": location(Path::new(&place), Some(source)),
        "partialFingerprints": fingerprints(&identity),
    });
    if !file.as_os_str().is_empty() {
        result["relatedLocations"] = location(file, None);
    }
    found.new.into_iter().for_each(|new| result["baselineState"] = state(new));
    result
}

impl Report<'_> {
    /// SARIF. All that qualifies the verdict is a notification of the run.
    pub fn sarif(&self) -> String {
        let (mut rules, mut results) = (Vec::<Value>::new(), Vec::new());
        let mut rule = |id: &str, about: &str, more: &str, help: &str| {
            let about = if about.is_empty() { id } else { about };
            if rules.iter().all(|rule| rule["id"] != id) {
                rules.push(json!({
                    "id": id,
                    "shortDescription": message(&shorten(about, MOST_CHARS)),
                    "fullDescription": message(&shorten(&format!("{more} {about}"), MOST_CHARS)),
                    "help": message(help),
                }));
            }
        };
        let program = self.program;
        for found in self.findings() {
            let claim = format!("A program breaks {} of {}.", found.record.cause.property, found.calculus);
            let help =
                format!("The result holds the program. `{program} trace FILE` shows each step of its run.");
            rule(&rule_id(found), found.claim, &claim, &help);
            results.push(result(found));
        }
        for row in self.corpus.iter().flat_map(|corpus| &corpus.changed) {
            let help = format!(
                "`{program} replay FILE` runs the entry. If its new result is right, update its first line."
            );
            rule(
                CORPUS,
                "A corpus entry has the result that it records.",
                "A saved program has changed.",
                &help,
            );
            let text =
                format!("{}: it records {}, and has {}.", name_of(&row.status), row.expected, row.actual);
            let mut result = json!({
                "ruleId": CORPUS, "level": "error", "message": message(&text), "locations": location(&row.file, None),
                "partialFingerprints": fingerprints(&format!("corpus {}", row.file.display())),
            });
            if let Some(before) = &self.baseline {
                result["baselineState"] =
                    state(before.iter().all(|it| (&it.file, it.status) != (&row.file, row.status)));
            }
            results.push(result);
        }
        let notes = self.verdict.notes.iter().map(|note| {
            let level = match note.tone {
                Tone::Bad => "error",
                Tone::Warn => "warning",
                Tone::Good | Tone::Plain => "note",
            };
            json!({"level": level, "message": message(&note.text)})
        });
        let Verdict { kind, exit, remarks, .. } = &self.outcome;
        let whole =
            *exit != 2 && remarks.iter().all(|it| !matches!(it.weight, Weight::Trouble | Weight::Shortfall));
        let sarif = json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": {"name": "Soundstep", "version": TOOL, "rules": rules}},
                "invocations": [{"executionSuccessful": whole, "exitCode": exit, "toolExecutionNotifications": notes.collect::<Vec<_>>()}],
                "results": results,
                "properties": {"verdict": self.verdict.headline, "kind": kind},
            }],
        });
        format!("{sarif:#}\n")
    }
}
