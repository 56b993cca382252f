//! Markup and control characters in a program's strings and file name stay text in every format.
#![cfg(unix)]

use pulldown_cmark::{Event, Options, Parser, Tag};
use serde_json::Value;

use super::{find, program};
use crate::support::Scratch;

const TEXT: &str = "</script><evil>]]> ``` `a|b` [evil](x) &amp; \u{1b}[2J\u{7}";
/// [`TEXT`] as a reader must see it.
const SHOWN: &str = r"</script><evil>]]> ``` `a|b` [evil](x) &amp; \u{1b}[2J\u{7}";

/// A result folder with that text for its path, in its finding, and in the name of a changed corpus
/// entry. It gives the entry, which has the text in a string that it prints and stores.
pub fn results(scratch: &Scratch) -> (&'static str, String) {
    find(scratch, TEXT);
    let header = "// soundstep/1 calculus=relj erratum=from-null expect=violation";
    let body =
        format!("String s; Relation r; Object o; s = \"{TEXT}\"; print s; o = new Object(); o = r.from;");
    let source = format!("{header}\n{}", program(&body));
    let (path, entry) = (format!("{TEXT}/hunt-relj.json"), format!("{TEXT}/{TEXT}.relj"));
    let mut record: Value = serde_json::from_str(&scratch.read(&path)).unwrap();
    record["findings"][0]["source"] = source.clone().into();
    scratch.write(&path, record.to_string());
    scratch.write(&entry, source);
    scratch.run(["replay", &entry, "--rules", "repaired", "--out", TEXT]).exits(1);
    (TEXT, entry)
}

fn print(scratch: &Scratch, command: &str, path: &str, format: &str) -> String {
    let done = scratch.run([command, path, "--format", format]).exits(i32::from(command != "report"));
    assert!(![&done.stdout, &done.stderr].iter().any(|it| it.contains(['\u{1b}', '\u{7}'])), "{done:?}");
    done.stdout
}

#[test]
fn it_stays_text_in_every_report() {
    let scratch = Scratch::new();
    let (folder, _) = results(&scratch);
    let report = |format| print(&scratch, "report", folder, format);
    let (string, name) = (format!("s = \"{SHOWN}\";"), format!("{SHOWN}.relj"));

    let page = report("html");
    assert_eq!((page.matches("</script").count(), page.matches("<evil").count()), (1, 0));
    assert!(page.contains("prints</span> &lt;/script&gt;&lt;evil&gt;]]&gt;"));

    let (markdown, mut words) = (report("markdown"), String::new());
    for event in Parser::new_ext(&markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Html(html) | Event::InlineHtml(html) => assert!(!html.contains("evil"), "{html}"),
            Event::Start(Tag::Link { .. }) => panic!("{markdown}"),
            Event::Text(text) | Event::Code(text) => words += &text,
            _ => {}
        }
    }
    assert!(words.contains(&string) && words.contains(&name), "{markdown}");

    let junit = report("junit");
    let xml = roxmltree::Document::parse(&junit).unwrap();
    assert!(xml.descendants().any(|it| it.text().is_some_and(|it| it.contains(&string))), "{junit}");
    assert!(
        xml.descendants().any(|it| it.attribute("name").is_some_and(|it| it.ends_with(&name))),
        "{junit}"
    );

    let sarif: Value = serde_json::from_str(&report("sarif")).unwrap();
    let place = &sarif["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert!(place["region"]["snippet"]["text"].as_str().unwrap().contains(&string));
    let place = &sarif["runs"][0]["results"][0]["relatedLocations"][0]["physicalLocation"];
    assert!(
        place["artifactLocation"]["uri"].as_str().unwrap().starts_with("%3C/script%3E%3Cevil%3E%5D%5D%3E")
    );

    let json: Value = serde_json::from_str(&report("json")).unwrap();
    assert!(["source", "file"].iter().all(|key| json["findings"][0][key].as_str().unwrap().contains(TEXT)));
}

#[test]
fn it_stays_text_in_every_trace_and_exploration() {
    let scratch = Scratch::new();
    let (_, entry) = results(&scratch);
    let page = print(&scratch, "trace", &entry, "html");
    assert_eq!((page.matches("</script").count(), page.matches("<evil").count()), (1, 0));
    for command in ["trace", "explore"] {
        assert!(print(&scratch, command, &entry, "text").contains(SHOWN));
        let json = print(&scratch, command, &entry, "json");
        assert_eq!(serde_json::from_str::<Value>(json.lines().last().unwrap()).unwrap()["file"], entry);
        let dot = print(&scratch, command, &entry, "dot").replace("\\\\", "").replace("\\\"", "");
        assert!(dot.split('"').step_by(2).all(|outside| !outside.contains("evil")), "{dot}");
    }
}
