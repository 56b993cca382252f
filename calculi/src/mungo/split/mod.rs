//! Class and expression typing with the thesis's own split environments (Tables 3.1 to 3.9).
//!
//! [`typing`](super::typing) keeps one binding for each name, which builds in the repair of T4. Here
//! a name may have several, and each judgment gives all of its conclusions. It is slow, has no
//! mutants and says nothing of why a program fails, so it serves only to run T4, and to test the other.

mod bindings;
mod expr;

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

use soundstep_harness::{Limit, Rules};

use super::syntax::{MethodName, Slot};
use super::tables::{ClassTable, Tables};
use super::types::Type;
use super::usage::{Point, Shape};
use bindings::{Bindings, Joined};
use expr::{Env, Typer};

const EFFORT: Limit = Limit::new(5_000_000, "bindings in the search over split environments");

/// Φ, which has one binding for each field.
type Fields = Vec<Joined>;

/// The Φ′ that a usage can end with. `None` stands for any, which TCVar allows.
type Endings = BTreeSet<Option<Fields>>;

/// Whether a class of a well-formed program has a derivation.
pub fn derivable(tables: &Tables, rules: &Rules, class: &ClassTable) -> Result<bool, Limit> {
    ClassTyper { context: Context { tables, rules, effort: &Cell::new(0) }, class, saved: Vec::new() }.class()
}

#[derive(Clone, Copy)]
struct Context<'a> {
    tables: &'a Tables,
    rules: &'a Rules,
    effort: &'a Cell<usize>,
}

impl Context<'_> {
    fn spend(self, work: usize) -> Result<(), Limit> {
        self.effort.set(self.effort.get() + work);
        EFFORT.allow(self.effort.get())
    }

    /// A type with no holes, at the tag ε. A parameter and a result have that tag too.
    fn whole(self, ty: Type) -> Joined {
        Joined::of(&self.tables.usages, ty, &[])
    }
}

struct ClassTyper<'a> {
    context: Context<'a>,
    class: &'a ClassTable,
    /// Θ.
    saved: Vec<(Point, Fields)>,
}

impl ClassTyper<'_> {
    /// TClass.
    fn class(&mut self) -> Result<bool, Limit> {
        let initial = self.class.indices().map(|field| self.context.whole(self.class.initial.get(field)));
        let endings = self.usage(self.class.usage.start, &initial.collect())?;
        Ok(endings.iter().any(|ending| ending.iter().flatten().all(Joined::terminated)))
    }

    /// `Θ; Φ ⊢ C[u] ▷ Φ′`. No class's usage has a hole, so TCPlace is never needed.
    fn usage(&mut self, point: Point, fields: &Fields) -> Result<Endings, Limit> {
        self.context.spend(1 + fields.len())?;
        Ok(match *self.context.tables.usages.shape(point) {
            Shape::Branch(ref arms) => {
                let mut endings = Endings::from([None]);
                for &(method, arm) in arms {
                    let mut own = Endings::new();
                    for after in self.method(method, fields)? {
                        own.extend(self.usage(arm, &after)?);
                    }
                    endings = common(&endings, &own);
                }
                endings
            }
            Shape::Choice([yes, no]) => common(&self.usage(yes, fields)?, &self.usage(no, fields)?),
            Shape::End => [Some(fields.clone())].into(),
            Shape::Rec(_, body) => {
                self.saved.push((point, fields.clone()));
                let endings = self.usage(body, fields)?;
                self.saved.pop();
                endings
            }
            Shape::Var(_, binder) => {
                let same = self.saved.iter().any(|(rec, saved)| Some(*rec) == binder && saved == fields);
                same.then_some(None).into_iter().collect()
            }
            // Table 3.2: by Par_U no field is used by both sides, so each goes to the one that uses it.
            Shape::Par { sides: [left, right], next, .. } => {
                let (lefts, rights, mut endings) =
                    (self.usage(left, fields)?, self.usage(right, fields)?, Endings::new());
                for (left, right) in
                    lefts.iter().flat_map(|left| rights.iter().map(move |right| (left, right)))
                {
                    let [left, right] = [left, right].map(|side| side.as_ref().unwrap_or(fields));
                    let sides = fields.iter().zip(left.iter().zip(right));
                    let united =
                        sides.map(|(old, (left, right))| if left == old { right } else { left }.clone());
                    endings.extend(self.usage(next, &united.collect())?);
                }
                endings
            }
        })
    }

    /// The premises of TCBr on one method, which give each Φ″.
    fn method(&self, name: MethodName, fields: &Fields) -> Result<BTreeSet<Fields>, Limit> {
        let Some(member) = self.class.method(name) else { return Ok(BTreeSet::new()) };
        let (context, signature) = (self.context, member.signature);
        let [before, after] =
            [signature.before, signature.after].map(|types| types.map(|it| context.whole(it)));
        let env: Env =
            before.iter().chain(fields).map(|it| Rc::new(Bindings::default().with(it.clone()))).collect();
        let (result, mut typer) = (context.whole(signature.result), Typer::new(context, self.class));
        let fitting = typer.expr(&member.decl.body, env)?.into_iter().filter(|(ty, _)| *ty == result);
        let ends = fitting.filter_map(|(_, env)| {
            let Some(env) = env else { return Some(fields.clone()) };
            let mut params = env.iter().map(|bindings| bindings.single()).collect::<Option<Vec<_>>>()?;
            let fields = params.split_off(Slot::BOTH.len());
            (params == after).then_some(fields)
        });
        Ok(ends.collect())
    }
}

/// The endings that both allow.
fn common(one: &Endings, other: &Endings) -> Endings {
    let allowed = |by: &Endings, ending: &Option<Fields>| by.contains(&None) || by.contains(ending);
    one.iter()
        .filter(|it| allowed(other, it))
        .chain(other.iter().filter(|it| allowed(one, it)))
        .cloned()
        .collect()
}
