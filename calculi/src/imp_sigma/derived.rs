//! The derived forms of sections 2.1 to 2.3: sequences, fields and procedures. Binders are renamed apart on the way.

use smallvec::SmallVec;
use soundstep_harness::text::did_you_mean;
use soundstep_harness::{Judgment, Rejection, Rules, Span, declare};

use super::kernel::{Binder, Kernel, Method, Methods, Term, TermId, Variable};
use super::rules::ValX;
use super::syntax::{self, Form, Label, Member, Name, Program, Statement};
use super::types::Types;

declare! {
    pub static ITEMS;

    /// The translation of procedures has no case for `let` or `ς`. Extended naively, it reads x as x.arg
    /// even where an inner binder hides the parameter x.
    erratum S1;
    /// Stacks and environments forbid a repeated variable, and renaming is never mentioned. Read literally,
    /// a term that binds x inside a binder of x has no type and does not reduce.
    erratum S2;
}

/// The kernel term that a program stands for, and the types of its ascriptions.
pub fn translate(program: &Program, rules: &Rules) -> Judgment<(Kernel, Types)> {
    Translation::of(program, rules.as_printed(&S1))
}

/// Refuses an unbound variable, and an assignment to anything but a parameter.
pub(super) fn well_scoped(program: &Program) -> Judgment<()> {
    Translation::of(program, false).map(drop)
}

/// What a name stands for: the paper's ρ(x).
#[derive(Clone, Copy)]
struct Meaning {
    variable: Variable,
    /// Whether it is read as `x.arg`.
    parameter: bool,
}

/// A variable in scope, with the meaning that its name had before.
type Opened = (Variable, Option<Meaning>);

struct Translation {
    kernel: Kernel,
    types: Types,
    /// By name.
    scope: Vec<Option<Meaning>>,
    /// S1 stands as printed.
    naive: bool,
}

impl Translation {
    fn of(program: &Program, naive: bool) -> Judgment<(Kernel, Types)> {
        let kernel = Kernel {
            names: program.names.clone(),
            terms: Vec::with_capacity(256),
            methods: Vec::with_capacity(64),
            binders: Vec::with_capacity(128),
        };
        let scope = vec![None; program.names.count()];
        let mut translation = Self { kernel, types: Types::default(), scope, naive };
        translation.term(&program.term)?;
        Ok((translation.kernel, translation.types))
    }

    fn term(&mut self, term: &syntax::Term) -> Judgment<TermId> {
        let span = term.span;
        let translated = match &term.form {
            Form::Variable(name) => match self.meaning(*name, span)? {
                Meaning { variable, parameter: true } => self.argument(variable, span),
                Meaning { variable, parameter: false } => Term::Variable(variable),
            },
            Form::Constant(constant) => Term::Constant(*constant),
            Form::Object(members) => return self.object(members, span),
            Form::Select(a, label) => Term::Select(self.term(a)?, *label),
            Form::Update(a, member) => match (self.term(a)?, member.this) {
                (a, Some(x)) => Term::Update(a, member.label, self.method(x, false, &member.body)?),
                (a, None) => self.field_update(a, member.label, &member.body, span)?,
            },
            Form::Clone(a) => Term::Clone(self.term(a)?),
            Form::Block(statements, last) => return self.block(statements, last),
            // λ(x)b ≜ [arg = ς(x)x.arg, val = ς(x)b], where b reads x as x.arg
            Form::Fun(x, b) => {
                let this = self.fresh(Some(*x), false);
                let diverge = self.argument(this, span);
                let arg = Method { this, body: self.push(diverge, span) };
                let val = self.method(*x, true, b)?;
                self.literal(&mut [(Label::ARG, arg), (Label::VAL, val)])
            }
            // x := a ≜ x.arg := a
            Form::Assign(x, a) => {
                let Meaning { variable, parameter: true } = self.meaning(*x, span)? else {
                    let x = self.kernel.names.text(x.0);
                    let message =
                        format!("`{x:.40}` is not the parameter of a `fun`, so it cannot be assigned");
                    return Err(Rejection::syntax(span, message));
                };
                let x = self.push(Term::Variable(variable), span);
                self.field_update(x, Label::ARG, a, span)?
            }
            // b(a) ≜ (clone(b).arg := a).val
            Form::Call(b, a) => {
                let procedure = self.term(b)?;
                let clone = self.push(Term::Clone(procedure), b.span);
                let filled = self.field_update(clone, Label::ARG, a, span)?;
                Term::Select(self.push(filled, span), Label::VAL)
            }
            Form::Ascribe(a, written) => Term::Ascribe(self.term(a)?, self.types.written(written)),
            Form::Binary(operator, a, b) => Term::Binary(*operator, self.term(a)?, self.term(b)?),
            Form::Sqrt(a) => Term::Sqrt(self.term(a)?),
            Form::If(parts) => Term::If(self.term(&parts[0])?, self.term(&parts[1])?, self.term(&parts[2])?),
        };
        Ok(self.push(translated, span))
    }

    /// a; b ≜ let y = a in b
    fn block(&mut self, statements: &[Statement], last: &syntax::Term) -> Judgment<TermId> {
        let mut lets = SmallVec::<[_; 8]>::new();
        for Statement { name, term } in statements {
            lets.push((self.term(term)?, self.open(*name, false), term.span.to(last.span)));
        }
        let mut body = self.term(last)?;
        for (a, opened, span) in lets.into_iter().rev() {
            let x = self.close(opened);
            body = self.push(Term::Let(x, a, body), span);
        }
        Ok(body)
    }

    /// [l = b, m = ς(x)c] ≜ let y = b in [l = ς(w)y, m = ς(x)c]
    fn object(&mut self, members: &[Member], span: Span) -> Judgment<TermId> {
        let (mut fields, mut methods) = (SmallVec::<[_; 6]>::new(), SmallVec::<[_; 6]>::new());
        for field in members.iter().filter(|member| member.this.is_none()) {
            fields.push((field, self.term(&field.body)?, self.fresh(None, false)));
        }
        for &(field, _, y) in &fields {
            methods.push((field.label, self.field(y, field.body.span)));
        }
        for member in members {
            if let Some(x) = member.this {
                methods.push((member.label, self.method(x, false, &member.body)?));
            }
        }
        let literal = self.literal(&mut methods);
        let literal = self.push(literal, span);
        Ok(fields.iter().rev().fold(literal, |body, &(_, b, y)| self.push(Term::Let(y, b, body), span)))
    }

    /// a.l := b ≜ let y = a in let z = b in y.l ⇐ ς(w)z
    fn field_update(&mut self, a: TermId, label: Label, b: &syntax::Term, span: Span) -> Judgment<Term> {
        let y = self.fresh(None, false);
        let contents = self.term(b)?;
        let z = self.fresh(None, false);
        let object = self.push(Term::Variable(y), self.kernel.span(a));
        let method = self.field(z, b.span);
        let update = self.push(Term::Update(object, label, method), span);
        Ok(Term::Let(y, a, self.push(Term::Let(z, contents, update), span)))
    }

    /// ς(w)y
    fn field(&mut self, y: Variable, span: Span) -> Method {
        Method { this: self.fresh(None, false), body: self.push(Term::Variable(y), span) }
    }

    /// x.arg
    fn argument(&mut self, x: Variable, span: Span) -> Term {
        Term::Select(self.push(Term::Variable(x), span), Label::ARG)
    }

    fn method(&mut self, x: Name, parameter: bool, body: &syntax::Term) -> Judgment<Method> {
        let opened = self.open(Some(x), parameter);
        let body = self.term(body)?;
        Ok(Method { this: self.close(opened), body })
    }

    fn literal(&mut self, methods: &mut [(Label, Method)]) -> Term {
        methods.sort_unstable_by_key(|&(label, _)| label);
        let first = self.kernel.methods.len() as u32;
        self.kernel.methods.extend_from_slice(methods);
        Term::Object(Methods(first, self.kernel.methods.len() as u32))
    }

    fn push(&mut self, term: Term, span: Span) -> TermId {
        self.kernel.terms.push((term, span));
        self.kernel.root()
    }

    fn fresh(&mut self, name: Option<Name>, repeats: bool) -> Variable {
        self.kernel.binders.push(Binder { name, repeats, scope: TermId(self.kernel.terms.len() as u32) });
        Variable(self.kernel.binders.len() as u32 - 1)
    }

    fn open(&mut self, name: Option<Name>, parameter: bool) -> Opened {
        let hidden = name.and_then(|name| self.scope[name.0.index()]);
        let variable = self.fresh(name, hidden.is_some());
        if let Some(name) = name {
            let parameter = parameter || (self.naive && hidden.is_some_and(|hidden| hidden.parameter));
            self.scope[name.0.index()] = Some(Meaning { variable, parameter });
        }
        (variable, hidden)
    }

    fn close(&mut self, (variable, hidden): Opened) -> Variable {
        if let Some(name) = self.kernel.binders[variable.index()].name {
            self.scope[name.0.index()] = hidden;
        }
        variable
    }

    fn meaning(&self, name: Name, span: Span) -> Judgment<Meaning> {
        self.scope[name.0.index()].ok_or_else(|| {
            let (names, text) = (&self.kernel.names, self.kernel.names.text(name.0));
            let bound =
                names.iter().filter(|(name, _)| self.scope[name.index()].is_some()).map(|(_, text)| text);
            let advice = match text {
                "self" | "this" => "; a method names its own self, as in `sigma(self) b`".to_owned(),
                "null" | "nil" | "unit" => "; the empty object is `[]`".to_owned(),
                _ => did_you_mean(text, bound.chain(["true", "false", "clone", "sqrt"])),
            };
            let detail = format!("nothing binds `{text:.40}`{advice}");
            Rejection::premise(&ValX::bound, span).because(detail)
        })
    }
}
