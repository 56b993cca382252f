//! Typing of programs and classes: Tables 3.3 to 3.6.

mod backtrack;
mod call;
mod expr;
mod guide;
pub mod rules;
mod slips;

use soundstep_harness::{Judgment, Premise, Rejection, Rules, Span};

use self::guide::{Guide, Mark, Picks, Search};
use self::rules::*;
use super::errata::T4;
use super::split;
use super::syntax::MethodName;
use super::tables::{ClassTable, Member, Tables};
use super::types::{Env, Fields, Place, Type};
use super::usage::{Point, Shape};
pub use call::Split;
pub use expr::{Memo, Typed, Typer};

/// Why a program is well typed.
pub struct Derivation {
    /// The program.
    pub tables: Tables,
    /// Φ at each point of a class's usage.
    fields: Vec<Option<Fields>>,
    picks: Picks,
    /// Whether every derivation leaves some name split, as only T4 allows. Nothing else is then known of it.
    pub leaves_names_split: bool,
}

impl Derivation {
    /// Φ at a point of a class's usage. On one side of a parallel, the other side's fields are as at the fork.
    pub fn fields(&self, point: Point) -> Option<&Fields> {
        self.fields[point.index()].as_ref()
    }

    /// Types terms as in the body of `member` on the branch that leads to `arm`, with the same picks.
    pub fn typer<'a>(
        &'a self,
        rules: &'a Rules,
        member: Member<'a>,
        arm: Point,
        memo: &'a mut Memo,
    ) -> Typer<'a> {
        Typer::new(&self.tables, rules, member, arm, Guide::Replay(&self.picks), Some(memo))
    }
}

/// TProg.
pub(super) fn program(tables: Tables, rules: &Rules) -> Judgment<Derivation> {
    rules.apply(&TProg);
    let (mut fields, mut picks) = (vec![None; tables.usages.point_count()], Picks::default());
    let mut leaves_names_split = false;
    for class in &tables.classes {
        let typed = Search::derive(class, &mut picks, |search| {
            ClassTyper { tables: &tables, rules, class, search, fields: &mut fields }.class()
        });
        let Err(rejection) = typed else { continue };
        leaves_names_split = rules.as_printed(&T4)
            && tables.has_parallels()
            && split::derivable(&tables, rules, class)
                .map_err(|limit| Rejection::limit(limit, class.decl.span))?;
        if !leaves_names_split {
            return Err(rejection);
        }
    }
    Ok(Derivation { tables, fields, picks, leaves_names_split })
}

struct ClassTyper<'a> {
    tables: &'a Tables,
    rules: &'a Rules,
    class: &'a ClassTable,
    search: &'a Search<'a>,
    /// Φ at each point so far. At a `rec`, that is the entry of Θ.
    fields: &'a mut [Option<Fields>],
}

/// The Φ′ of a usage, or `None` where TCVar leaves it open.
type Ending = Option<Fields>;

impl ClassTyper<'_> {
    /// TClass.
    fn class(&mut self) -> Judgment<()> {
        let (class, tables) = (self.class, self.tables);
        self.rules.apply(&TClass);
        let Some(last) = self.usage(class.usage.start, class.initial.clone())? else { return Ok(()) };
        class.indices().try_for_each(|index| {
            let (field, ty) = (class.field(index), last.get(index));
            self.search.about(Some(Place::Field(index)));
            self.rules.explained(&TClass::terminated, field.span, ty.terminated(), || {
                format!("`{}` is left at {}", tables.text(field.name.0), tables.show(ty))
            })
        })
    }

    /// `Θ; Φ ⊢ C[u] ▷ Φ′`.
    fn usage(&mut self, point: Point, fields: Fields) -> Judgment<Ending> {
        self.usage_since(self.search.mark(), point, fields)
    }

    /// The same, where only branches of one method have come between `fork` and `point`.
    fn usage_since(&mut self, fork: Mark, point: Point, fields: Fields) -> Judgment<Ending> {
        let (rules, usages) = (self.rules, &self.tables.usages);
        self.fields[point.index()] = Some(fields.clone());
        match *usages.shape(point) {
            Shape::Branch(ref arms) => {
                rules.apply(&TCBr);
                // In order of writing, so that no result depends on how names happen to be numbered.
                let (mut arms, mut ending) = (arms.clone(), None);
                arms.sort_unstable_by_key(|&(_, arm)| arm);
                for &(method, arm) in &arms {
                    let start = self.search.mark();
                    let fork = if arms.len() == 1 { fork } else { start };
                    let after = self.method(method, arm, &fields, usages.span(point))?;
                    self.search.arrive((arm, None), [fork, start], |name| match name {
                        Place::Field(field) => after.get(field),
                        Place::Param(_) => Type::VOID,
                    })?;
                    let this = self.usage_since(fork, arm, after)?;
                    ending = self.join(&TCBr::same_fields, usages.span(point), ending, this)?;
                }
                Ok(ending)
            }
            Shape::Choice([yes, no]) => {
                rules.apply(&TCCh);
                let (yes, no) = (self.usage(yes, fields.clone())?, self.usage(no, fields)?);
                self.join(&TCCh::same_fields, usages.span(point), yes, no)
            }
            Shape::End => {
                rules.apply(&TCEn);
                Ok(Some(fields))
            }
            Shape::Rec(_, body) => {
                rules.apply(&TCRec);
                self.usage(body, fields)
            }
            Shape::Var(_, binder) => {
                rules.apply(&TCVar);
                let saved = binder.and_then(|binder| self.fields[binder.index()].clone());
                self.join(&TCVar::same_fields, usages.span(point), saved, Some(fields)).map(|_| None)
            }
            // By Par_U the sides use no field in common, so each sees only its own part of Φ.
            Shape::Par { sides: [left, right], next, .. } => {
                rules.apply(&TCPar);
                let sides = [self.usage(left, fields.clone())?, self.usage(right, fields.clone())?];
                let sides = slips::sides(rules, sides);
                self.usage(next, fields.unite(sides.each_ref().map(|side| side.as_ref().unwrap_or(&fields))))
            }
        }
    }

    /// The premises of TCBr on one method, which give Φ″.
    fn method(&mut self, name: MethodName, arm: Point, fields: &Fields, span: Span) -> Judgment<Fields> {
        let (rules, tables) = (self.rules, self.tables);
        self.search.enter(name);
        self.search.about(None);
        let member = rules.require(&TCBr::method, span, self.class.method(name), || {
            tables.no_method(self.class.decl.name, name)
        })?;
        let (signature, span) = (member.signature, member.decl.span);
        let mut typer = Typer::new(tables, rules, member, arm, Guide::Search(self.search), None);
        let body = typer.expr(&member.decl.body, Env { fields: fields.clone(), params: signature.before })?;
        self.search.about(typer.source(body.ty, &member.decl.body));
        rules.explained(&TCBr::result, span, body.ty == signature.result, || {
            format!("it has type {}, not {}", tables.show(body.ty), tables.show(signature.result))
        })?;
        let Some(env) = body.env else { return Ok(fields.clone()) };
        let declared = Env { fields: env.fields.clone(), params: signature.after };
        typer.same_env(&TCBr::parameters, span, [&env, &declared], ["at the end", "by the signature"])?;
        Ok(env.fields)
    }

    /// Two endings that must be one. An open ending yields to the other.
    fn join(&self, premise: &'static Premise, span: Span, one: Ending, other: Ending) -> Judgment<Ending> {
        if let (Some(one), Some(other)) = (&one, &other) {
            let (differs, tables) = (one.difference(other), self.tables);
            self.search.about(differs.map(Place::Field));
            self.rules.explained(premise, span, differs.is_none(), || {
                let Some(index) = differs else { return String::new() };
                let [one, other] = [one, other].map(|fields| tables.show(fields.get(index)));
                format!(
                    "`{}` is {one} one way and {other} the other",
                    tables.text(self.class.field(index).name.0)
                )
            })?;
        }
        Ok(one.or(other))
    }
}
