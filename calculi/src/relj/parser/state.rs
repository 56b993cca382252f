//! A `state` block: the stores in which a program's top-level statements start.
//!
//! ```text
//! state {
//!   #1 = A { f = {#1} };
//!   #2 = Relation(#1, #1);
//!   #3 = R(#1, #1) extends #2 { g = 7 };
//!   Relation(#1, #1) = #2;
//!   R x = #3;
//! }
//! ```

use rustc_hash::FxHashSet;
use soundstep_harness::{Judgment, Limit, Rejection};

use super::Parser;
use crate::relj::{Address, Label, Link, Object, State, Triple, Value};

const ADDRESSES: Limit = Limit::new(1_000_000, "addresses in a state");

impl Parser<'_> {
    pub(super) fn state(&mut self) -> Judgment<Option<State>> {
        if !(self.tokens.at("state") && self.tokens.ahead(1).text == "{") {
            return Ok(None);
        }
        let mut state = State { span: self.tokens.advance().span, ..State::default() };
        self.tokens.advance();
        let (mut addresses, mut triples) = (FxHashSet::default(), FxHashSet::default());
        while !self.tokens.eat("}") {
            let start = self.tokens.peek().span;
            let new = if self.tokens.at("#") {
                let address = self.address()?;
                self.tokens.expect("=")?;
                state.heap.push((address, self.object()?));
                addresses.insert(address)
            } else if self.at_local() {
                let local = self.local()?;
                self.tokens.expect("=")?;
                self.locals.push(local);
                state.locals.push((local.name, self.value()?));
                true
            } else {
                let (relationship, (from, to)) = (self.type_name()?, self.pair()?);
                self.tokens.expect("=")?;
                state.relations.push((Triple::new(relationship, from, to), self.address()?));
                triples.insert((relationship, from, to))
            };
            if !new {
                return Err(Rejection::syntax(self.tokens.since(start), "the state already has this entry"));
            }
            self.tokens.expect(";")?;
        }
        Ok(Some(state))
    }

    fn address(&mut self) -> Judgment<Address> {
        let start = self.tokens.expect("#")?;
        let number: u32 = self.number()?;
        let span = self.tokens.since(start);
        ADDRESSES.allow(number as usize).map_err(|limit| Rejection::limit(limit, span))?;
        if number == 0 { Err(Rejection::syntax(span, "addresses start at #1")) } else { Ok(Address(number)) }
    }

    fn pair(&mut self) -> Judgment<(Address, Address)> {
        self.tokens.expect("(")?;
        let from = self.address()?;
        self.tokens.expect(",")?;
        let to = self.address()?;
        self.tokens.expect(")")?;
        Ok((from, to))
    }

    fn object(&mut self) -> Judgment<Object> {
        let start = self.tokens.peek().span;
        let dyn_type = self.type_name()?;
        let mut link = None;
        if self.tokens.at("(") {
            let (from, to) = self.pair()?;
            let super_instance = if self.tokens.eat("extends") { Some(self.address()?) } else { None };
            link = Some(Link { super_instance, from, to });
        }
        let fields = if self.tokens.at("{") { self.list(Self::field_value)? } else { Vec::new() };
        let object = Object::new(dyn_type, link, fields);
        if object.fields().windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(Rejection::syntax(self.tokens.since(start), "this object has a field twice"));
        }
        Ok(object)
    }

    fn field_value(&mut self) -> Judgment<(Label, Value)> {
        let label = Label(self.member_name("the name of a field")?);
        self.tokens.expect("=")?;
        Ok((label, self.value()?))
    }

    fn value(&mut self) -> Judgment<Value> {
        match self.tokens.peek().text {
            "#" => self.address().map(Value::Address),
            "{" => Ok(Value::Set(self.list(Self::address)?.into_iter().collect())),
            _ => self.literal("a value"),
        }
    }

    /// `{ item, … }`
    fn list<T>(&mut self, item: fn(&mut Self) -> Judgment<T>) -> Judgment<Vec<T>> {
        self.tokens.expect("{")?;
        let mut items = Vec::new();
        while !self.tokens.eat("}") {
            if !items.is_empty() {
                self.tokens.expect(",")?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }
}
