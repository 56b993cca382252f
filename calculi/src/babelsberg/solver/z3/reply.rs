//! Reads the reply to `get-value`.

use super::Undecided::{self, Garbled, Inexpressible};
use super::encode::disguise;
use crate::babelsberg::{Number, Reference, Value};

/// A value is `(num (- (/ 1.0 3.0)))` at its deepest.
const DEEPEST_NUMBER: usize = 3;

/// The values in `((x0 v0) (x1 v1) …)`.
pub fn values(reply: &str) -> Result<Vec<Value>, Undecided> {
    let (mut reader, mut values) = (Reader(reply), Vec::new());
    reader.expect('(')?;
    while reader.eat('(') {
        reader.atom();
        values.push(reader.value()?);
        reader.expect(')')?;
    }
    reader.expect(')').map(|()| values)
}

struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn eat(&mut self, char: char) -> bool {
        self.0.trim_start().strip_prefix(char).inspect(|rest| self.0 = rest).is_some()
    }

    fn expect(&mut self, char: char) -> Result<(), Undecided> {
        self.eat(char).then_some(()).ok_or(Garbled)
    }

    fn atom(&mut self) -> &'a str {
        let text = self.0.trim_start();
        let length =
            text.find(|char: char| char.is_whitespace() || "()".contains(char)).unwrap_or(text.len());
        self.0 = &text[length..];
        &text[..length]
    }

    fn value(&mut self) -> Result<Value, Undecided> {
        if !self.eat('(') {
            return (self.atom() == "null").then_some(Value::Nil).ok_or(Garbled);
        }
        let value = match self.atom() {
            "num" => Value::Number(self.number(DEEPEST_NUMBER)?),
            "text" => Value::Text(self.text()?.into()),
            "bool" => Value::Boolean(self.atom().parse().map_err(|_| Garbled)?),
            "ref" => Value::Reference(Reference(self.atom().parse().map_err(|_| Garbled)?)),
            _ => return Err(Garbled),
        };
        self.expect(')').map(|()| value)
    }

    fn number(&mut self, depth: usize) -> Result<Number, Undecided> {
        if !self.eat('(') {
            return Number::parse(self.atom())?.ok_or(Garbled);
        }
        let depth = depth.checked_sub(1).ok_or(Garbled)?;
        let number = match self.atom() {
            "-" => -&self.number(depth)?,
            "/" => self.number(depth)?.over(&self.number(depth)?).ok_or(Garbled)?,
            "root-obj" => return Err(Inexpressible),
            _ => return Err(Garbled),
        };
        self.expect(')').map(|()| number)
    }

    fn text(&mut self) -> Result<String, Undecided> {
        self.expect('"')?;
        let mut text = String::new();
        loop {
            let escape = self.0.strip_prefix("\\u{").and_then(|rest| rest.split_once('}'));
            let escape = escape.and_then(|(code, rest)| Some((u32::from_str_radix(code, 16).ok()?, rest)));
            let (char, rest) = match (escape, self.0.chars().next().ok_or(Garbled)?) {
                (Some((code, rest)), _) => (char::from_u32(code).ok_or(Inexpressible)?, rest),
                (None, '"') if self.0.starts_with("\"\"") => ('"', &self.0[2..]),
                (None, '"') => return self.expect('"').map(|()| text),
                (None, char) => (char, &self.0[char.len_utf8()..]),
            };
            text.push(disguise(char));
            self.0 = rest;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_value_is_read() {
        let reply = "((x0 (num (- (/ 1.0 3.0))))\n (x1 (text \"a\"\"\\u{e9} )\")) (x2 null) (x3 (ref 2)) (x4 (bool true)))";
        let read: Vec<_> = values(reply).unwrap().iter().map(Value::to_string).collect();
        assert_eq!(read, ["-1/3", "\"a\"é )\"", "nil", "r2", "true"]);
    }

    #[test]
    fn other_replies_are_undecided() {
        assert_eq!(values("((x0 (num (root-obj (+ (^ x 2) (- 2)) 1))))"), Err(Inexpressible));
        for reply in ["", "(error \"no model\")", "((x0 none))", "((x0 (text \"a", "((x0 (num (/ 1.0 0.0))))"]
        {
            assert_eq!(values(reply), Err(Garbled), "{reply}");
        }
    }
}
