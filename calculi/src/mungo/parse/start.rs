//! Starting configurations.

use soundstep_harness::text::Kind as Token;
use soundstep_harness::{Judgment, Rejection};

use super::Parser;
use crate::mungo::constant::Constant;
use crate::mungo::syntax::*;

impl Parser<'_> {
    /// What follows `state`.
    pub(super) fn start(&mut self) -> Judgment<Start> {
        let object = self.given()?;
        self.expect_as(".", "a state ends with the method that its object is running")?;
        let method = MethodName(self.name("a method name")?.0);
        let params = self.pair([Constant::Unit, Constant::Unit].map(Held::Constant), Self::held)?;
        Ok(Start { object, method, params })
    }

    fn held(&mut self) -> Judgment<Held> {
        if self.tokens.peek().kind != Token::Name
            && let Operand::Constant(constant) = self.operand("a literal or an object")?
        {
            return Ok(Held::Constant(constant));
        }
        self.nested(Self::given).map(Held::Object)
    }

    fn given(&mut self) -> Judgment<Given> {
        let (class, start) = self.name("an object, as in `C[usage] { f = 1 }`")?;
        let (usage, mut fields) = (self.between(["[", "]"], Self::usage)?, Vec::new());
        let mut listed = rustc_hash::FxHashSet::default();
        if self.tokens.eat("{") {
            while !self.tokens.eat("}") {
                let (name, span) = self.name("a field or `}`")?;
                if !listed.insert(name) {
                    return Err(Rejection::syntax(span, "this field already has a value"));
                }
                self.tokens.expect("=")?;
                fields.push((FieldName(name), self.held()?));
                self.tokens.eat(",");
            }
        }
        Ok(Given { class: ClassName(class), usage, fields, span: self.tokens.since(start) })
    }
}
