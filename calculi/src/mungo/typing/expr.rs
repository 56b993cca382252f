//! Typing of expressions: Tables 3.8 and 3.9.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use soundstep_harness::text::did_you_mean;
use soundstep_harness::{Judgment, Premise, Rules, Span};

use super::guide::{self, Guide, Question, Site};
use super::rules::*;
use super::slips;
use crate::mungo::constant::{Base, Operator};
use crate::mungo::errata::{T5, T6};
use crate::mungo::syntax::{self, ClassName, Expr, ExprId, FieldName, Kind, Label, Operand, Ref, Sort};
use crate::mungo::tables::{Member, Tables};
use crate::mungo::types::{Env, Place, Type};
use crate::mungo::usage::{Form, Point};

/// The `t ▷ Γ′` of a judgment.
#[derive(Debug, Clone, PartialEq)]
pub struct Typed {
    /// `t`.
    pub ty: Type,
    /// Γ′, or `None` where Con leaves it open.
    pub env: Option<Env>,
}

impl Typed {
    /// `ty ▷ env`.
    pub fn new(ty: Type, env: Env) -> Self {
        Self { ty, env: Some(env) }
    }
}

/// Each holds its term too, so that the id is not used again.
type Judgments = FxHashMap<(Point, ExprId), (Expr, Env, Typed)>;

/// Judgments already made about terms with no free label.
#[derive(Default)]
pub struct Memo {
    known: Judgments,
    /// Whether to keep only those on the copies of loops, which unfolding shares and would
    /// otherwise have to be typed once for each path to them.
    pub copies_only: bool,
}

impl Memo {
    /// Swaps `env` for the equal one in which `expr` was typed, if there is one. Comparing two
    /// environments skips what they share, so this keeps the next comparison short.
    pub fn share(&self, arm: Point, expr: &Expr, env: &mut Env) {
        if let Some((_, before, _)) = self.known.get(&(arm, expr.id())).filter(|(_, before, _)| before == env)
        {
            env.clone_from(before);
        }
    }
}

/// Types the terms of one method.
pub struct Typer<'a> {
    pub(super) tables: &'a Tables,
    pub(super) rules: &'a Rules,
    pub(super) member: Member<'a>,
    pub(super) arm: Point,
    pub(super) guide: Guide<'a>,
    /// Ω.
    labels: Vec<(Label, Env)>,
    memo: Option<&'a mut Memo>,
}

impl<'a> Typer<'a> {
    pub(super) fn new(
        tables: &'a Tables,
        rules: &'a Rules,
        member: Member<'a>,
        arm: Point,
        guide: Guide<'a>,
        memo: Option<&'a mut Memo>,
    ) -> Self {
        Self { tables, rules, member, arm, guide, labels: Vec::new(), memo }
    }

    /// `Γ ⊢ e : t ▷ Γ′`. A sequence is typed by a loop, so that it may be long.
    pub fn expr(&mut self, mut expr: &Expr, mut env: Env) -> Judgment<Typed> {
        if let (Guide::Search(search), Kind::Seq(..)) = (self.guide, expr.kind())
            && search.has_failed()
        {
            return self.backtracking(search, expr, env);
        }
        let mut spine = SmallVec::<[(&Expr, Env); 8]>::new();
        let typed = loop {
            if let Some(memo) = self.memo_for(expr) {
                match memo.get(&(self.arm, expr.id())) {
                    Some((_, before, typed)) if *before == env => break typed.clone(),
                    _ => spine.push((expr, env.clone())),
                }
            }
            let Kind::Seq(first, rest) = expr.kind() else { break self.statement(expr, env)? };
            match self.seq(first, env)? {
                Some(after) => (expr, env) = (rest, after),
                None => break Typed { ty: Type::VOID, env: None },
            }
        };
        if let Some(memo) = &mut self.memo {
            for (expr, before) in spine {
                memo.known.insert((self.arm, expr.id()), (expr.clone(), before, typed.clone()));
            }
        }
        Ok(typed)
    }

    fn memo_for(&self, expr: &Expr) -> Option<&Judgments> {
        let memo = self.memo.as_ref()?;
        let large = match expr.kind() {
            Kind::Assign(_, value) => !value.kind().parts().is_empty(),
            Kind::Binary(_, operands) => operands.iter().any(|it| !matches!(it.kind(), Kind::Value(_))),
            kind => matches!(kind, Kind::Seq(..) | Kind::If(..) | Kind::Loop(..)),
        };
        (expr.is_copy() || (large && self.labels.is_empty() && !memo.copies_only)).then_some(&memo.known)
    }

    fn statement(&mut self, expr: &Expr, env: Env) -> Judgment<Typed> {
        let span = expr.span();
        match expr.kind() {
            Kind::Seq(..) => self.expr(expr, env),
            Kind::Call(call) => self.call(call, env).map(|(ty, env, _)| Typed::new(ty, env)),
            Kind::If(call, arms) => self.conditional(call, arms, env, span),
            Kind::Loop(label, body) => self.lab(*label, body, env),
            Kind::Continue(label) => self.con(*label, &env, span),
            Kind::Assign(field, value) => self.fld(*field, value, env, span),
            Kind::Value(Operand::Constant(constant)) => {
                self.rules.apply(&Val);
                Ok(Typed::new(Type::Base(constant.base()), env))
            }
            Kind::Value(Operand::Ref(name)) => self.read(*name, env, span),
            Kind::New(class) => self.new_object(*class, env, span),
            Kind::Binary(operator, operands) => self.op(*operator, operands, env, span),
            Kind::Print(operand) => {
                self.rules.apply(&Print);
                operand.reference().map(|name| self.place(name, span)).transpose()?;
                Ok(Typed::new(Type::VOID, env))
            }
            Kind::Input => {
                self.rules.apply(&Input);
                Ok(Typed::new(Type::Base(Base::String), env))
            }
        }
    }

    /// Seq, up to its second expression: the first leaves nothing unfinished behind.
    pub(super) fn seq(&mut self, first: &Expr, env: Env) -> Judgment<Option<Env>> {
        self.rules.apply(&Seq);
        let Typed { ty, env } = self.expr(first, env)?;
        self.ask(&Seq::terminated, self.source(ty, first), first.span(), ty.terminated(), || {
            format!("it is {}", self.tables.show(ty))
        })?;
        Ok(env)
    }

    /// If: the call opens a choice, and each arm starts from its own usage.
    fn conditional(
        &mut self,
        call: &Rc<syntax::Call>,
        arms: &[Expr; 2],
        env: Env,
        span: Span,
    ) -> Judgment<Typed> {
        self.rules.apply(&If);
        let [yes, no] = slips::arms(self.rules, self.condition(call, env)?);
        let (yes, no) = (self.expr(&arms[0], yes)?, self.expr(&arms[1], no)?);
        let about = self.source(yes.ty, &arms[0]).or_else(|| self.source(no.ty, &arms[1]));
        self.ask(&If::same_type, about, span, yes.ty == no.ty, || {
            format!("they have {} and {}", self.tables.show(yes.ty), self.tables.show(no.ty))
        })?;
        if let (Some(yes), Some(no)) = (&yes.env, &no.env) {
            self.same_env(&If::same_env, span, [yes, no], ["after the first", "after the second"])?;
        }
        Ok(Typed { ty: yes.ty, env: yes.env.or(no.env) })
    }

    /// The premises of If on its call, which give the environment of each arm.
    fn condition(&mut self, call: &Rc<syntax::Call>, env: Env) -> Judgment<[Env; 2]> {
        let (tables, usages) = (self.tables, &self.tables.usages);
        let (ty, env, split) = self.call(call, env)?;
        self.ask(&If::boolean, None, call.span, ty == Type::BOOL, || {
            format!("it returns {}", tables.show(ty))
        })?;
        let receiver = self.place(call.receiver, call.span)?;
        let choice = match env.get(receiver) {
            Type::Object(class, state) if self.rules.as_printed(&T6) => {
                let site = Site::new(self.arm, call, Question::Choice);
                self.guide
                    .pick(site, receiver, &usages.choices(state))
                    .map(|path| (class, state, path.clone()))
            }
            Type::Object(class, state) if matches!(usages.form(split.receiver.to), Form::Choice(_)) => {
                Some((class, state, split.receiver.path))
            }
            _ => None,
        };
        self.ask(&If::choice, Some(receiver), call.span, choice.is_some(), || {
            format!(
                "`{}` is then {}",
                tables.show_place(self.member, receiver),
                tables.show(env.get(receiver))
            )
        })?;
        Ok([true, false].map(|result| {
            let mut env = env.clone();
            if let Some((class, state, path)) = &choice
                && let Some(next) = usages.select(*state, path, result, self.rules)
            {
                env.set(receiver, Type::Object(*class, usages.rejoin(*state, &[(path, next)])));
            }
            env
        }))
    }

    /// Lab: the body is typed once, with its starting environment saved in Ω.
    fn lab(&mut self, label: Label, body: &Expr, env: Env) -> Judgment<Typed> {
        self.rules.apply(&Lab);
        self.labels.push((label, env.clone()));
        let typed = self.expr(body, env);
        self.labels.pop();
        let Typed { ty, env } = typed?;
        self.ask(&Lab::void, None, body.span(), ty == Type::VOID, || {
            format!("it has {}", self.tables.show(ty))
        })?;
        Ok(Typed { ty: Type::VOID, env })
    }

    /// Con: the loop starts again as it first did, and any result will do.
    fn con(&self, label: Label, env: &Env, span: Span) -> Judgment<Typed> {
        self.rules.apply(&Con);
        self.guide.about(None);
        let saved = self.labels.iter().rfind(|(other, _)| *other == label);
        let (_, saved) = self.rules.require(&Con::bound, span, saved, String::new)?;
        self.same_env(&Con::same_env, span, [env, saved], ["here", "at the label"])?;
        Ok(Typed { ty: Type::VOID, env: None })
    }

    /// Fld: the field takes the type of its new value, and loses nothing unfinished.
    fn fld(&mut self, field: FieldName, value: &Expr, env: Env, span: Span) -> Judgment<Typed> {
        self.rules.apply(&Fld);
        let (tables, place) = (self.tables, self.place(Ref::Field(field), span)?);
        let Typed { ty, env } = self.expr(value, env)?;
        let class = self.member.class;
        let sort = class.index(field).map(|index| class.field(index).sort);
        let agrees = match (sort, ty) {
            (Some(Sort::Class(declared)), Type::Object(class, _)) => declared == class,
            (Some(sort), Type::Base(base)) => sort.initial() == base,
            _ => false,
        };
        let name = || tables.text(field.0);
        self.ask(&Fld::agree, Some(place), span, agrees, || match sort {
            Some(Sort::Class(class)) if tables.class(class).is_none() => tables.no_class(class),
            _ => format!("`{}` cannot hold {}", name(), tables.show(ty)),
        })?;
        let Some(mut env) = env else { return Ok(Typed { ty: Type::VOID, env }) };
        let old = env.get(place);
        self.ask(&Fld::terminated, Some(place), span, old.terminated(), || {
            format!("`{}` is still {}", name(), tables.show(old))
        })?;
        env.set(place, slips::assigned(self.rules, old, ty));
        Ok(Typed::new(Type::VOID, env))
    }

    /// LinRef and UnRef.
    fn read(&self, name: Ref, mut env: Env, span: Span) -> Judgment<Typed> {
        let place = self.place(name, span)?;
        let ty = env.get(place);
        let keeps = if self.rules.as_printed(&T5) { ty.terminated() } else { matches!(ty, Type::Base(_)) };
        self.rules.apply(if keeps { &UnRef } else { &LinRef });
        if !keeps {
            env.set(place, slips::cleared(self.rules, ty, Type::NONE));
        }
        Ok(Typed::new(ty, env))
    }

    /// New: an object starts at the usage of its class.
    fn new_object(&self, name: ClassName, env: Env, span: Span) -> Judgment<Typed> {
        self.rules.apply(&New);
        self.guide.about(None);
        let class =
            self.rules.require(&New::class, span, self.tables.class(name), || self.tables.no_class(name))?;
        Ok(Typed::new(Type::Object(name, self.tables.usages.state(class.usage.start)), env))
    }

    /// Op: both operands are evaluated, the left one first.
    fn op(&mut self, operator: Operator, [left, right]: &[Expr; 2], env: Env, span: Span) -> Judgment<Typed> {
        self.rules.apply(&Op);
        let (ty, left) = (Type::Base(operator.result()), self.expr(left, env)?);
        let Some(env) = left.env else { return Ok(Typed { ty, env: None }) };
        let right = self.expr(right, env)?;
        let defined =
            left.ty == right.ty && operator.operands().iter().any(|&base| left.ty == Type::Base(base));
        self.ask(&Op::operands, None, span, defined, || {
            format!(
                "`{}` is given {} and {}",
                operator.text(),
                self.tables.show(left.ty),
                self.tables.show(right.ty)
            )
        })?;
        Ok(Typed { ty, env: right.env })
    }

    /// A name whose picks could give `expr` another type than `ty`.
    pub(super) fn source(&self, ty: Type, expr: &Expr) -> Option<Place> {
        matches!(ty, Type::Object(..) | Type::NONE).then(|| guide::source(self.member.class, expr)).flatten()
    }

    /// Where Γ binds a name.
    pub(super) fn place(&self, name: Ref, span: Span) -> Judgment<Place> {
        self.guide.about(None);
        self.rules.require(&UnRef::bound, span, self.member.class.place(name), || {
            let (tables, Member { class, decl, .. }) = (self.tables, self.member);
            let name = tables.print(self.member, |out| out.reference(name));
            let params = decl.params.iter().filter_map(|param| Some(param.name?.0));
            let known =
                class.decl.fields.iter().map(|field| field.name.0).chain(params).map(|it| tables.text(it));
            let advice = match &*name {
                "this" | "self" => "; Mungo has no `this`, and a field is named alone".to_owned(),
                "break" => "; a loop ends wherever it does not `continue`".to_owned(),
                _ => did_you_mean(&name, known.chain(["true", "false", "null", "unit"])),
            };
            format!("`{name}` is not declared{advice}")
        })
    }

    /// Asks for a premise about the type of `name`, or one that no pick can change.
    #[inline]
    pub(super) fn ask(
        &self,
        premise: &'static Premise,
        name: Option<Place>,
        span: Span,
        holds: bool,
        detail: impl FnOnce() -> String,
    ) -> Judgment<()> {
        self.guide.about(name);
        self.rules.explained(premise, span, holds, detail)
    }

    /// Asks that two environments be equal. `when` says where each comes from.
    pub(super) fn same_env(
        &self,
        premise: &'static Premise,
        span: Span,
        envs: [&Env; 2],
        when: [&str; 2],
    ) -> Judgment<()> {
        let differs = envs[0].difference(envs[1]);
        self.ask(premise, differs, span, differs.is_none(), || {
            let Some(place) = differs else { return String::new() };
            let [one, other] = envs.map(|env| self.tables.show(env.get(place)));
            format!(
                "`{}` is {one} {}, but {other} {}",
                self.tables.show_place(self.member, place),
                when[0],
                when[1]
            )
        })
    }
}
