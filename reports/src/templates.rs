//! The HTML templates. Every value that they print passes through one escaping function.

use minijinja::{Environment, Output, State, Value};

use crate::Error;
use crate::text::{code_spans, count, duration, grouped, visible, without_header};

macro_rules! sources {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("../templates/", $name)))),+] };
}

const SOURCES: &[(&str, &str)] = &sources!(
    "page.html",
    "page.css",
    "paper.css",
    "page.js",
    "rules.html",
    "story.html",
    "explore.html",
    "stepper.html",
    "trace.html",
    "typeset.html",
    "sections.html",
    "report.html"
);

/// The text as markup that shows it.
pub(crate) fn escaped(text: &str) -> String {
    let mut markup = String::new();
    for c in visible(text).chars() {
        match c {
            '&' => markup += "&amp;",
            '<' => markup += "&lt;",
            '>' => markup += "&gt;",
            '"' => markup += "&quot;",
            '\'' => markup += "&#39;",
            _ => markup.push(c),
        }
    }
    markup
}

fn escape(out: &mut Output<'_>, _: &State<'_, '_>, value: &Value) -> Result<(), minijinja::Error> {
    let text = value.to_string();
    Ok(out.write_str(&if value.is_safe() { text } else { escaped(&text) })?)
}

/// A sentence in which backticks enclose code.
fn prose(text: &str) -> Value {
    let piece = |(text, code)| if code { format!("<code>{}</code>", escaped(text)) } else { escaped(text) };
    Value::from_safe_string(code_spans(text).map(piece).collect())
}

pub(crate) fn render(name: &str, context: Value) -> Result<String, Error> {
    let mut templates = Environment::new();
    templates.set_trim_blocks(true);
    templates.set_keep_trailing_newline(true);
    templates.set_formatter(escape);
    templates.add_filter("grouped", grouped);
    templates.add_filter("count", count);
    templates.add_filter("duration", duration);
    templates.add_filter("prose", prose);
    templates.add_filter("without_header", |source: &str| without_header(source).to_owned());
    for (name, source) in SOURCES {
        templates.add_template(name, source)?;
    }
    Ok(templates.get_template(name)?.render(context)?)
}
