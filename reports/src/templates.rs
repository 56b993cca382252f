//! The HTML templates. Every value that they print passes through one escaping function.

use minijinja::{Environment, Output, State, Value};

use crate::Error;
use crate::text::{count, duration, grouped, visible};

macro_rules! sources {
    ($($name:literal),+) => { [$(($name, include_str!(concat!("../templates/", $name)))),+] };
}

const SOURCES: &[(&str, &str)] = &sources!(
    "page.html",
    "page.css",
    "page.js",
    "stepper.html",
    "trace.html",
    "typeset.html",
    "sections.html",
    "report.html"
);

fn escape(out: &mut Output<'_>, _: &State<'_, '_>, value: &Value) -> Result<(), minijinja::Error> {
    let text = value.to_string();
    if value.is_safe() {
        return Ok(out.write_str(&text)?);
    }
    for c in visible(&text).chars() {
        match c {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            '\'' => out.write_str("&#39;"),
            _ => out.write_str(c.encode_utf8(&mut [0; 4])),
        }?;
    }
    Ok(())
}

pub(crate) fn render(name: &str, context: Value) -> Result<String, Error> {
    let mut templates = Environment::new();
    templates.set_trim_blocks(true);
    templates.set_keep_trailing_newline(true);
    templates.set_formatter(escape);
    templates.add_filter("grouped", grouped);
    templates.add_filter("count", count);
    templates.add_filter("duration", duration);
    for (name, source) in SOURCES {
        templates.add_template(name, source)?;
    }
    Ok(templates.get_template(name)?.render(context)?)
}
