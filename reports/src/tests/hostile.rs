use pulldown_cmark::{Event, Options, Parser, Tag};
use serde_json::Value;
use soundstep_harness::View;
use soundstep_harness::trace::{Change, Snapshot, Step, Trace};
use soundstep_harness::view::{Line, Shape};

use super::*;
use crate::{Baseline, Ending, trace::Heading};

const TEXT: &str =
    "</script><evil a='\"'>]]> ``` `|[evil](x) &lt; {{ 7 }} \\\u{1b}[2J\0\u{202e}\n# evil\n```\n<evil>";
/// The start of [`TEXT`], which a reader must see as it is.
const SHOWN: &str = "</script><evil a='\"'>]]> ``` `|[evil](x) &lt; {{ 7 }} \\\\u{1b}[2J\\u{0}\\u{202e}";

fn text() -> String {
    TEXT.to_owned()
}

fn everywhere() -> Results {
    let cause = Cause { property: text(), rule: Some(text()), premise: Some(text()) };
    let (file, source) = (TEXT.into(), text());
    let finding = Finding { cause, file, source, detail: text(), errata: vec![text()], ..Finding::default() };
    let (file, source) = (TEXT.into(), text());
    let fault = Fault {
        kind: FaultKind::Panic,
        place: text(),
        message: text(),
        case: 0,
        hits: 1,
        minimised: false,
        file,
        source,
    };
    let rules = RuleNames { mutant: Some(text()), ..RuleNames::default() };
    let hunt = Hunt {
        calculus: text(),
        paper: text(),
        tool: text(),
        caveats: vec![text()],
        command: text(),
        rules: rules.clone(),
        discards: [(text(), 1)].into(),
        properties: vec![property(TEXT, 0)],
        rule_uses: vec![rule(TEXT, 0)],
        findings: vec![finding],
        faults: vec![fault],
        ..hunt()
    };
    let (harmless, source) = (Some(text()), Some(text()));
    let rows = vec![MutantRow { mutant: text(), killed: true, harmless, source, ..MutantRow::default() }];
    let row = ReplayRow {
        edited: false,
        file: TEXT.into(),
        calculus: text(),
        status: Verdict::Changed,
        expected: text(),
        actual: text(),
    };
    let skipped = vec![Skipped { part: text(), why: text(), failed: true, planned: true }];
    Results {
        mutants: vec![Mutants { calculus: text(), rules, command: text(), rows, ..Mutants::default() }],
        replay: Some(Replay { rows: vec![row], ..Replay::default() }),
        night: Some(Night { command: text(), skipped, ..Night::default() }),
        ..results(hunt)
    }
}

fn run() -> (Trace, Ending) {
    let mut view = View::default();
    view.store(TEXT, [(text(), text())]);
    view.node(TEXT, Shape::Record, vec![text()]);
    view.edge(TEXT, "<evil>", TEXT, Line::Solid);
    let step = Step {
        rule: Some(text()),
        redex: text(),
        result: text(),
        output: vec![text()],
        changes: vec![Change { store: text(), key: text(), before: Some(text()), after: Some(text()) }],
        after: Some(Snapshot { view, hidden: 0 }),
        ..Step::default()
    };
    (Trace { steps: vec![Step::default(), step] }, Ending { bad: true, text: text() })
}

fn with_report(test: impl Fn(&Report<'_>)) {
    test(&Report::new(&everywhere(), Some(&Baseline { name: text(), results: results(hunt()) })));
}

fn assert_printable(text: &str) {
    assert!(!text.contains(['\0', '\u{1b}', '\u{202e}']), "{text}");
}

#[test]
fn it_stays_text_in_html() {
    with_report(|report| {
        let (trace, ending) = run();
        let heading = Heading { file: TEXT, calculus: TEXT, rules: TEXT, source: TEXT };
        for page in [report.html(&|_, _| Ok(run())), crate::trace::html(&trace, &ending, &heading)] {
            let page = page.unwrap();
            assert_printable(&page);
            assert_eq!((page.matches("</script").count(), page.matches("<evil").count()), (1, 0));
            assert!(page.contains(
                "&lt;/script&gt;&lt;evil a=&#39;&quot;&#39;&gt;]]&gt; ``` `|[evil](x) &amp;lt; {{ 7 }}"
            ));
            assert!(page.contains("class=\"drawing\""));
        }
    });
}

#[test]
fn it_stays_text_in_markdown() {
    with_report(|report| {
        let markdown = report.markdown();
        assert_printable(&markdown);
        let (mut words, mut cells) = (String::new(), Vec::new());
        for event in Parser::new_ext(&markdown, Options::all() - Options::ENABLE_SMART_PUNCTUATION) {
            match event {
                Event::Html(html) | Event::InlineHtml(html) => {
                    assert!(
                        ["<details><summary>", "</summary>", "</details>"].contains(&html.trim()),
                        "{html}"
                    );
                }
                Event::Start(Tag::Link { .. } | Tag::Image { .. } | Tag::Emphasis) => panic!("{event:?}"),
                Event::Start(Tag::Heading { level, .. }) => assert!(level as usize > 1),
                Event::Start(Tag::TableCell) => cells.push(words.len()),
                Event::Text(text) | Event::Code(text) => words += &text,
                _ => {}
            }
        }
        assert_eq!(
            words.matches("</script>").count() - words.matches(SHOWN).count(),
            2,
            "two are in shell words"
        );
        assert_eq!(&words[cells[11]..cells[12]], "1,200", "a pipe starts no cell");
    });
}

#[test]
fn it_stays_text_in_junit() {
    with_report(|report| {
        let xml = report.junit().unwrap();
        assert_printable(&xml);
        let xml = roxmltree::Document::parse(&xml).unwrap();
        assert!(!xml.descendants().any(|it| it.has_tag_name("evil")));
        let failure = xml.descendants().find(|it| it.has_tag_name("failure")).unwrap();
        assert!(failure.attribute("message").unwrap().starts_with(SHOWN));
        assert!(failure.text().unwrap().contains(&format!("\n{SHOWN}\n# evil\n")));
    });
}

#[test]
fn it_stays_text_in_sarif() {
    with_report(|report| {
        assert_printable(&report.sarif());
        let sarif: Value = serde_json::from_str(&report.sarif()).unwrap();
        let result = &sarif["runs"][0]["results"][0];
        assert!(result["message"]["text"].as_str().unwrap().contains(r"\[evil\](x) &lt; {{{{ 7 }}}}"));
        let at = &result["locations"][0]["physicalLocation"];
        assert!(at["region"]["snippet"]["text"].as_str().unwrap().starts_with(SHOWN));
        let uri =
            result["relatedLocations"][0]["physicalLocation"]["artifactLocation"]["uri"].as_str().unwrap();
        assert!(uri.starts_with("%3C/script%3E%3Cevil%20a") && uri.ends_with("%0A%3Cevil%3E"), "{uri}");
    });
}

#[test]
fn it_stays_text_in_a_terminal_and_in_dot() {
    let (trace, ending) = run();
    let text = crate::trace::text(&trace);
    assert_printable(&text);
    assert!(text.lines().all(|line| line.starts_with("0 ") || line.starts_with("    ")), "{text}");
    let dot = crate::dot::trace(&trace, &ending);
    assert_printable(&dot);
    let unescaped = dot.replace("\\\\", "").replace("\\\"", "");
    assert!(unescaped.split('"').step_by(2).all(|outside| !outside.contains("evil")), "{dot}");
}
