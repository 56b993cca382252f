//! The report as Markdown, short enough for a comment on a pull request.

use soundstep_harness::results::PropertyUse;

use crate::Report;
use crate::summary::{Found, Section};
use crate::text::{bare, code_spans, count, grouped, name_of, one_line, shorten, visible, without_header};

/// GitHub refuses a comment of more than 65,536 characters.
const MOST_BYTES: usize = 60_000;
/// The share of that which findings may take.
const FINDING_BYTES: usize = 30_000;
const MOST_LINES: usize = 100;
const MOST_CHARS: usize = 500;
const MOST_ITEMS: usize = 25;

/// Enough backticks to hold `text`.
fn ticks(text: &str, least: usize) -> String {
    "`".repeat(text.split(|c| c != '`').map(|run| run.len() + 1).fold(least, usize::max))
}

/// Words on one line, which no renderer takes for markup.
fn plain(text: &str) -> String {
    let mut escaped = String::new();
    for c in shorten(&one_line(text), MOST_CHARS).chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' | '@' => escaped.extend(['\\', c]),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// A code span, which also keeps a host from making links and mentions. It is not for a table cell.
fn code(text: &str) -> String {
    let text = shorten(&one_line(text), MOST_CHARS);
    let (ticks, pad) = (ticks(&text, 1), if text.contains('`') { " " } else { "" });
    format!("{ticks}{pad}{text}{pad}{ticks}")
}

/// A sentence in which backticks enclose code.
fn prose(text: &str) -> String {
    let text = shorten(&one_line(text), MOST_CHARS);
    code_spans(&text).map(|(it, is_code)| if is_code { code(it) } else { plain(it) }).collect()
}

fn block(text: &str) -> String {
    let text = visible(text);
    let mut lines: Vec<_> = text.lines().take(MOST_LINES).map(|line| shorten(line, MOST_CHARS)).collect();
    if let more @ 1.. = text.lines().count() - lines.len() {
        lines.push(format!("… and {}", count(more as u64, "more line")));
    }
    let text = lines.join("\n");
    format!("{0}text\n{text}\n{0}\n", ticks(&text, 3))
}

fn bullets(items: impl IntoIterator<Item = String>) -> String {
    let mut items = items.into_iter();
    let mut text: String = items.by_ref().take(MOST_ITEMS).map(|item| format!("- {item}\n")).collect();
    if let more @ 1.. = items.count() {
        text += &format!("- and {} more\n", grouped(more as u64));
    }
    text
}

fn finding(found: &Found<'_>) -> String {
    let new = if found.new == Some(true) { " (new)" } else { "" };
    let mut facts =
        vec![format!("Fails at step {}: {}", found.record.step, code(&bare(&found.record.detail)))];
    facts.extend(
        found
            .record
            .cause
            .premise
            .iter()
            .map(|id| format!("Failed premise: {} {}", code(id), prose(found.premise))),
    );
    facts.extend([plain(&found.remedy), code(&found.command)]);
    facts.splice(
        1..1,
        found.account.switches.iter().map(|it| format!("{}: {}", code(&it.id), prose(&it.sentence))),
    );
    // With no file, this text is all there is to replay.
    let source = if found.record.file.as_os_str().is_empty() {
        &found.record.source
    } else {
        without_header(&found.record.source)
    };
    format!(
        "#### {}: {}{new}\n\n{}\n{}",
        plain(found.calculus),
        plain(&found.title),
        bullets(facts),
        block(source)
    )
}

fn overview(section: &Section<'_>) -> String {
    let share =
        |part: usize, whole: usize| if whole == 0 { "–".to_owned() } else { format!("{part} of {whole}") };
    let cells = [
        plain(section.calculus),
        plain(&section.rules),
        grouped(section.cases),
        grouped(section.tested),
        grouped(section.steps),
        section.findings.len().to_string(),
        share(section.properties.len() - section.untested().count(), section.properties.len()),
        share(section.rule_uses.iter().filter(|it| it.held > 0).count(), section.rule_uses.len()),
        section
            .mutants
            .as_ref()
            .map_or("not run".to_owned(), |it| share(it.killed as usize, (it.killed + it.survived) as usize)),
    ];
    format!("| {} |\n", cells.join(" | "))
}

fn details(section: &Section<'_>) -> String {
    let row = |it: &PropertyUse| {
        let result = match (it.violated, it.tested) {
            (0, _) if it.masked > 0 => format!("**masked in {}**", count(it.masked, "case")),
            (0, 0) => "**untested**".to_owned(),
            (0, _) => "no counterexample".to_owned(),
            (broken, _) => format!("**broken in {}**", count(broken, "case")),
        };
        format!("| {} | {} | {result} |\n", plain(&it.id), grouped(it.tested))
    };
    let mut text = format!(
        "<details><summary>\n\n{}: what was tested, and the limits\n\n</summary>\n\n",
        plain(&section.name)
    );
    if !section.properties.is_empty() {
        text += "| property | cases that tested it | result |\n| --- | --: | --- |\n";
        text.extend(section.properties.iter().map(row));
    }
    if !section.gaps.is_empty() {
        let gaps = section.gaps.iter().map(|gap| format!("{}: {}", name_of(&gap.kind), code(&gap.id)));
        text += &format!("\nGaps in coverage:\n\n{}", bullets(gaps));
    }
    for search in &section.searches {
        text += &format!(
            "\nLimits of the search ({}):\n\n{}",
            search.name,
            bullets(search.limits.iter().map(|it| prose(it)))
        );
    }
    if !section.caveats.is_empty() {
        text += &format!("\nLeft out:\n\n{}", bullets(section.caveats.iter().map(|it| prose(it))));
    }
    text + "\n</details>\n"
}

impl Report<'_> {
    /// GitHub's Markdown. What does not fit is left to the HTML, and the text says so.
    pub fn markdown(&self) -> String {
        let mut parts = vec![format!("## Soundstep: {}\n", plain(&self.verdict.headline))];
        parts.push(bullets(self.broken().iter().map(|it| {
            let calculus = it.calculus.map(|it| format!("{}: ", plain(it))).unwrap_or_default();
            let findings = count(it.findings.len() as u64, "counterexample");
            format!("{calculus}**{}** has {findings}. {}", plain(it.property), prose(it.claim))
        })));
        parts.push(bullets(self.notes().map(prose)));
        if let Some(changes) = &self.changes {
            parts.push(format!("### New since {}\n", code(&changes.baseline)));
            parts.push(match &changes.notes[..] {
                [] => "Nothing is new.\n".to_owned(),
                notes => bullets(notes.iter().map(|it| plain(&it.text))),
            });
        }
        if !self.sections.is_empty() {
            parts.extend(self.changes.as_ref().map(|_| "### Overview\n".to_owned()));
            let head = "| calculus | rules | cases made | ran | steps | findings | properties tested | rules applied | \
                        mutants killed |\n| --- | --- | --: | --: | --: | --: | --: | --: | --: |\n";
            parts.push(self.sections.iter().map(overview).fold(head.to_owned(), |table, row| table + &row));
        }
        let (mut room, mut left_out) = (FINDING_BYTES, 0);
        let mut listed = Vec::new();
        for found in self.findings() {
            let text = finding(found);
            match room.checked_sub(text.len()) {
                Some(rest) => {
                    room = rest;
                    listed.push((found, text));
                }
                None => left_out += 1,
            }
        }
        // Stories take only the room that the findings themselves leave.
        for (found, text) in listed {
            let story = found.account.story.as_ref().map(|_| block(&found.account.text()));
            let story = story
                .map(|it| format!("<details><summary>\n\nWhy it fails\n\n</summary>\n\n{it}\n</details>\n"));
            let story = story.filter(|it| it.len() <= room).inspect(|it| room -= it.len());
            parts.extend([text].into_iter().chain(story));
        }
        if left_out > 0 {
            parts.push(format!(
                "{} only in the HTML report.\n",
                count(left_out, "more finding is|more findings are")
            ));
        }
        let faults = self.sections.iter().flat_map(|it| &it.faults);
        parts.push(bullets(faults.map(|it| {
            format!(
                "Fault ({}) on {}: {}",
                name_of(&it.kind),
                code(&it.file.to_string_lossy()),
                code(&it.message)
            )
        })));
        parts.push(bullets(self.corpus.iter().flat_map(|it| &it.changed).map(|it| {
            let [file, expected, actual] = [&*it.file.to_string_lossy(), &it.expected, &it.actual].map(code);
            format!("Corpus entry {file} ({}) records {expected}, and has {actual}", name_of(&it.status))
        })));
        let commands = self.sections.iter().flat_map(|it| {
            it.searches.iter().map(|it| it.command).chain(it.mutants.as_ref().map(|it| it.command))
        });
        let commands: Vec<_> = self.command.into_iter().chain(commands).collect();
        if !commands.is_empty() {
            parts.push(format!("To reproduce:\n\n{}", block(&commands.join("\n"))));
        }
        let earlier = self.earlier.iter().map(|it| {
            let (date, file) =
                (it.date.as_deref().unwrap_or_default(), code(&it.record.file.to_string_lossy()));
            format!(
                "Found on {date}, by an earlier run: {}, {}, in {file}",
                plain(it.calculus),
                plain(&it.title)
            )
        });
        parts.push(bullets(earlier));
        parts.extend(self.sections.iter().map(details));

        let mut text = String::new();
        for part in parts.iter().filter(|part| !part.is_empty()) {
            if text.len() + part.len() > MOST_BYTES {
                text += "The rest is only in the HTML report.\n\n";
                break;
            }
            text += &format!("{part}\n");
        }
        format!(
            "{text}The run began on {}. Soundstep searches for counterexamples. It does not prove.\n",
            self.date
        )
    }
}
