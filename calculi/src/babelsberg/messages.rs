//! What to say of an l-value or an operation that has no value.

use soundstep_harness::text::{Names, did_you_mean};

use super::syntax::LValue;
use super::{Location, Memory, Named, Operator, Value};

/// Where an l-value that has no value goes astray.
pub(super) fn missing(names: &Names, memory: &Memory, lvalue: &LValue) -> String {
    let path: Vec<_> = memory.path(lvalue).collect();
    let prefix = |length: usize| LValue { labels: lvalue.labels[..length].into(), ..*lvalue };
    match path.last().map(|&last| (last, memory.get(last))) {
        Some((_, Some(value))) => {
            format!(
                "`{}` is {:.40}, which has no fields",
                Named(names, &prefix(path.len() - 1)),
                value.to_string()
            )
        }
        Some((Location::Field(object, label), None)) => {
            let (label, labels) =
                (names.text(label.0), memory.fields(object).map(|(it, _)| names.text(it.0)));
            format!(
                "`{}` has no field `{label}`{}",
                Named(names, &prefix(path.len() - 2)),
                did_you_mean(label, labels)
            )
        }
        _ => {
            let (name, bound) =
                (names.text(lvalue.root.0), memory.variables().map(|(it, _)| names.text(it.0)));
            let advice = match name {
                "null" | "None" => "; did you mean `nil`?".to_owned(),
                _ => did_you_mean(name, bound.chain(["true", "false", "nil"])),
            };
            format!("`{name}` has not been assigned{advice}")
        }
    }
}

/// Why an operator has no value on these operands.
pub(super) fn undefined(operator: Operator, left: &Value, right: &Value) -> String {
    let symbol = operator.notation().0;
    match (left, right) {
        (Value::Reference(_), _) | (_, Value::Reference(_)) => {
            format!("`{symbol}` takes no objects; only `==` compares them")
        }
        (Value::Number(_), Value::Number(_)) if operator == Operator::Divide => {
            "it divides by zero".to_owned()
        }
        _ => format!("`{symbol}` is given {:.40} and {:.40}", left.to_string(), right.to_string()),
    }
}
