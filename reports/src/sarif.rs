//! The report as SARIF 2.1.0: a result for each finding and changed corpus entry.

use std::path::Path;

use serde_json::{Value, json};
use soundstep_harness::results::{Bug, TOOL};

use crate::Report;
use crate::summary::{Found, Tone};
use crate::text::{name_of, one_line, visible};

const CORPUS: &str = "corpus/changed";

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

fn rule_id(found: &Found<'_>) -> String {
    one_line(&format!("{}/{}", found.calculus, found.record.cause.property))
}

fn result(found: &Found<'_>) -> Value {
    let bug = match found.record.bug() {
        Bug::Unlisted(cause) => cause.to_string(),
        Bug::Listed(errata, mutant) => errata.into_iter().chain(mutant).collect::<Vec<_>>().join(" "),
    };
    let detail = found.record.detail.trim_end_matches('.');
    let mut result = json!({
        "ruleId": rule_id(found),
        "level": "error",
        "message": message(&format!("Under the {}, {}: {detail}. {}", found.rules, found.title, found.remedy)),
        "locations": location(&found.record.file, Some(&found.record.source)),
        "partialFingerprints": {"bug/v1": one_line(&format!("{} {bug}", found.calculus))},
    });
    if let Some(new) = found.new {
        result["baselineState"] = if new { "new" } else { "unchanged" }.into();
    }
    result
}

impl Report<'_> {
    /// SARIF. All that qualifies the verdict is a notification of the run.
    pub fn sarif(&self) -> String {
        let (mut rules, mut results) = (Vec::<Value>::new(), Vec::new());
        let mut rule = |id: &str, about: &str| {
            if rules.iter().all(|rule| rule["id"] != id) {
                rules.push(
                    json!({"id": id, "shortDescription": message(if about.is_empty() { id } else { about })}),
                );
            }
        };
        for found in self.findings() {
            rule(&rule_id(found), found.claim);
            results.push(result(found));
        }
        for row in self.corpus.iter().flat_map(|corpus| &corpus.changed) {
            rule(CORPUS, "A corpus entry has the result that it records.");
            let text =
                format!("{}: it records {}, and has {}.", name_of(&row.status), row.expected, row.actual);
            let at = location(&row.file, None);
            results.push(
                json!({"ruleId": CORPUS, "level": "error", "message": message(&text), "locations": at}),
            );
        }
        let notes = self.verdict.notes.iter().map(|note| {
            let level = match note.tone {
                Tone::Bad => "error",
                Tone::Warn => "warning",
                Tone::Good | Tone::Plain => "note",
            };
            json!({"level": level, "message": message(&note.text)})
        });
        let mut hunts = self.sections.iter().flat_map(|it| &it.searches).map(|it| it.hunt);
        let whole = hunts.all(|it| it.tested() > 0 && it.missing.is_empty() && it.faults.is_empty())
            && self.skipped.iter().all(|it| !it.failed);
        let sarif = json!({
            "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": {"name": "Soundstep", "version": TOOL, "rules": rules}},
                "invocations": [{"executionSuccessful": whole, "toolExecutionNotifications": notes.collect::<Vec<_>>()}],
                "results": results,
                "properties": {"verdict": self.verdict.headline},
            }],
        });
        format!("{sarif:#}\n")
    }
}
