//! The instance of a claim as text: `e = ...`, one metavariable to a line.

use crate::mistake::suggestion;
use crate::model::Meta;
use crate::parse::lexer::{continues_word, run};
use crate::{Definition, SyntaxError, Term};

/// The width past which a value goes on over indented lines.
const WIDTH: usize = 100;

impl Definition {
    /// Reads a value for each of these metavariables, which the text may list in any order.
    pub fn parse_bindings(&self, metas: &[&Meta], text: &str) -> Result<Vec<Term>, SyntaxError> {
        let mut values: Vec<Option<Term>> = vec![None; metas.len()];
        for (start, end) in stretches(text) {
            let name = &text[start..start + run(&text[start..], continues_word)];
            let fault = |message: String| SyntaxError::new(start, start + name.len(), message);
            let Some(value) =
                text[start + name.len()..end].trim_start().strip_prefix('=').filter(|_| !name.is_empty())
            else {
                let help = Some("indent a line that goes on with the value above it".to_owned());
                return Err(SyntaxError {
                    help,
                    ..fault("this line should read `METAVARIABLE = TERM`".to_owned())
                });
            };
            let Some(index) = metas.iter().position(|it| it.name == name) else {
                let names: Vec<&str> = metas.iter().map(|it| it.name.as_str()).collect();
                let help = suggestion(name, names.clone())
                    .or_else(|| Some(format!("it takes `{}`", names.join("`, `"))));
                return Err(SyntaxError { help, ..fault(format!("the claim takes no value for `{name}`")) });
            };
            let Meta { class, depth, .. } = *metas[index];
            let term =
                self.programs.parse(class, depth, value).map_err(|it| it.shifted(end - value.len()))?;
            if values[index].replace(term).is_some() {
                return Err(fault(format!("`{name}` has a value already")));
            }
        }
        let end = text.trim_end().len();
        let missing: Vec<_> =
            metas.iter().zip(&values).filter(|it| it.1.is_none()).map(|it| &*it.0.name).collect();
        let error =
            || SyntaxError::new(end, end, format!("there is no value for `{}`", missing.join("`, `")));
        values.into_iter().collect::<Option<_>>().ok_or_else(error)
    }

    /// Prints values so that [`parse_bindings`](Self::parse_bindings) reads them back. Each line ends in `\n`.
    pub fn print_bindings(&self, metas: &[&Meta], values: &[Term]) -> String {
        let line = |(meta, value): (&&Meta, _)| {
            format!("{} = {}\n", meta.name, self.print_wrapped(value, WIDTH).replace('\n', "\n  "))
        };
        metas.iter().zip(values).map(line).collect()
    }
}

/// Where each binding starts and ends. A line that is indented further than the first goes on with the one above.
fn stretches(text: &str) -> Vec<(usize, usize)> {
    let (mut stretches, mut margin, mut end) = (Vec::<(usize, usize)>::new(), None, 0);
    for line in text.split_inclusive('\n') {
        let indent = run(line, char::is_whitespace);
        end += line.len();
        if indent == line.len() || line[indent..].starts_with("//") {
            continue;
        }
        match stretches.last_mut().filter(|_| margin.is_some_and(|it| indent > it)) {
            Some(last) => last.1 = end,
            None => stretches.push((end - line.len() + indent, end)),
        }
        margin.get_or_insert(indent);
    }
    stretches
}
