//! Well-typed configurations (Table 3.10), after every step.
//!
//! Γ is read off the stores by `getType`. Each level of the evaluation context remembers the
//! `t ▷ Γ′` that its hole was first given, and whatever later stands in the hole must have it too.
//! For a value that is Theorem 3, and for an unfolded loop it is Lemma 9. The hole of a `return`
//! has the declared result and post-conditions of its method.

use smallvec::SmallVec;
use soundstep_calculi::mungo::Derivation;
use soundstep_calculi::mungo::constant::Constant;
use soundstep_calculi::mungo::semantics::small_step::{Machine, Term};
use soundstep_calculi::mungo::semantics::{Location, Value};
use soundstep_calculi::mungo::syntax::{Call, Ref};
use soundstep_calculi::mungo::tables::Member;
use soundstep_calculi::mungo::types::{Env, Fields, Place, Type};
use soundstep_calculi::mungo::typing::{Memo, Split, Typed};
use soundstep_calculi::mungo::usage::{Path, Point, State, disjoint};
use soundstep_harness::{Limit, Premise, Property, Rules, Violation};

use super::lanes::{LANES, Lane, Lanes};
use super::{Correspondence, HeapSafety, Initial, Preservation, Redex, Unfolding};

pub(super) mod given;
mod stores;

soundstep_harness::declare! {
    pub static ITEMS;

    /// WTC-B and WTC-S: Γ fits the parameters, the active object and the heap.
    wellformed WTC {
        /// The stack has a frame for each `return`.
        stack [fixed: "it is a check, and no rule of the language"],
        /// A value has the type of the expression that it came from.
        value [fixed: "it is a check, and no rule of the language"],
    };
    /// The heap is well typed.
    wellformed WTH {
        /// Each object can be at the usage that typing gives it.
        usage [fixed: "it is a check, and no rule of the language"],
        /// Its fields have the types from which its class is typed at that usage.
        fields [fixed: "it is a check, and no rule of the language"],
    };
    /// The parameters are well typed.
    wellformed WTP {
        /// Each parameter holds a value of its type.
        types [fixed: "it is a check, and no rule of the language"],
    };
    /// The fields of the active object are well typed.
    wellformed WTF {
        /// Each field holds a value of its type.
        types [fixed: "it is a check, and no rule of the language"],
    };
}

type Verdict<T = ()> = Result<T, Violation>;

/// What typing knows of one frame.
struct Activation<'a> {
    member: Member<'a>,
    /// The part of the object that the method runs on.
    lane: Lane,
    /// The point that the method leads to.
    arm: Point,
    /// The part of its object that each parameter was lent.
    lent: [Option<Lane>; 2],
    /// Γ. For a caller, it is as it was at the call.
    env: Env,
}

/// The types of a configuration.
pub(super) struct Configuration<'a> {
    derivation: &'a Derivation,
    rules: &'a Rules,
    /// Whether to read every type afresh after every step.
    full: bool,
    lanes: Lanes<'a>,
    top: Activation<'a>,
    callers: Vec<Activation<'a>>,
    /// The `t ▷ Γ′` of the whole term, and then of the hole at each level.
    holes: Vec<Typed>,
    memo: Memo,
    split: Option<Split>,
    /// The lane of the last call to return, and its result.
    returned: (Lane, bool),
}

/// Asks for a premise of Table 3.10.
#[inline]
fn ensure(rules: &Rules, premise: &'static Premise, holds: bool, detail: impl FnOnce() -> String) -> Verdict {
    if rules.holds(premise, holds) { Ok(()) } else { Err(broken(premise, detail())) }
}

#[cold]
fn broken(premise: &'static Premise, detail: String) -> Violation {
    let mut violation = Violation::new(&HeapSafety, detail);
    violation.premise = Some(premise);
    violation
}

/// The same violation, laid to another property.
fn against(property: &'static Property) -> impl Fn(Violation) -> Violation {
    move |mut violation| {
        violation.property = property;
        violation
    }
}

impl<'a> Configuration<'a> {
    /// Fails once the check holds too much.
    pub(super) fn within_limit(&self) -> Result<(), Limit> {
        LANES.allow(self.lanes.points().len())
    }

    /// Lemma 11: the body of `main` is typed from the initial stores.
    pub(super) fn initial(derivation: &'a Derivation, machine: &Machine<'a>, full: bool) -> Verdict<Self> {
        let (rules, member, lane) =
            (machine.runtime.rules, machine.frame.member, Lane::whole(Location::MAIN));
        rules.tested(&Initial);
        let mut lanes = Lanes::new(derivation);
        let created = lanes.create(member.class).and_then(|_| lanes.join(lane));
        let found = created.ok().and_then(|_| lanes.arm(lane, member.decl.name, None));
        let (_, arm) = found.ok_or_else(|| Violation::new(&Initial, "the body of `main` was never typed"))?;
        let env = Env { fields: member.class.initial.clone(), params: member.signature.before };
        let top = Activation { member, lane, arm, lent: [None; 2], env };
        let (callers, holes, mut memo) = (Vec::new(), Vec::with_capacity(16), Memo::default());
        memo.copies_only = full;
        let mut this = Self {
            derivation,
            rules,
            full,
            lanes,
            top,
            callers,
            holes,
            memo,
            split: None,
            returned: (lane, false),
        };
        let entered = this.begin(machine).and_then(|()| this.keeps_its_type(machine, &Preservation));
        entered.map_err(against(&Initial))?;
        [&Preservation, &HeapSafety].into_iter().for_each(|property| rules.tested(property));
        Ok(this)
    }

    /// The points that settle the types of all that is to come.
    pub(super) fn points(&self) -> impl Iterator<Item = Point> {
        self.lanes
            .points()
            .iter()
            .copied()
            .chain(self.callers.iter().chain([&self.top]).map(|frame| frame.arm))
    }

    /// Types the hole that the machine has just moved to.
    pub(super) fn descend(&mut self, machine: &Machine<'_>) -> Verdict {
        let typed = self.focus(machine, &Preservation)?;
        self.holes.truncate(machine.context.len());
        self.holes.push(typed);
        Ok(())
    }

    /// The type that the hole at this level was given. Level 0 is the whole term.
    pub(super) fn hole_type(&self, level: usize) -> Option<Type> {
        self.holes.get(level).map(|it| it.ty)
    }

    /// How typing splits Γ for the last call to stand in the hole.
    pub(super) fn split(&self) -> Option<&Split> {
        self.split.as_ref()
    }

    /// Notes the result of a method that is about to return, for an `if` that may be waiting.
    pub(super) fn returning(&mut self, machine: &Machine<'_>) {
        let result = matches!(machine.focus, Term::Value(Value::Constant(Constant::Bool(true))));
        self.returned = (self.top.lane, result);
    }

    /// Checks the configuration that a step from `redex` led to.
    pub(super) fn step(&mut self, machine: &Machine<'a>, redex: &Redex) -> Verdict {
        self.rules.apply(&WTC);
        self.admit_new_objects(&machine.runtime)?;
        match redex {
            Redex::Call(call) => {
                let split = self
                    .split
                    .take()
                    .ok_or_else(|| Violation::new(&Preservation, "the call was never typed"))?;
                self.call(machine, call, &split)?;
            }
            Redex::Return(call) => {
                if let Some(caller) = self.callers.pop() {
                    self.top = caller;
                }
                call.references().for_each(|name| self.reread(machine, name));
            }
            Redex::If(call) => {
                let (lane, result) = self.returned;
                let next = self.lanes.selected(lane, result);
                let next =
                    next.ok_or_else(|| broken(&WTH::usage, format!("{} is at no choice", lane.object)))?;
                self.lanes.go(lane, next).map_err(|mismatch| self.mismatch(&mismatch))?;
                self.usage_fits(&machine.runtime, lane.object)?;
                self.reread(machine, call.receiver);
            }
            _ => {}
        }
        let same =
            self.callers.len() == machine.callers.len() && self.top.lane.object == machine.frame.object;
        ensure(self.rules, &WTC::stack, same, || {
            "the step changed the stack, and it was no call or return".to_owned()
        })?;
        self.reread_changes(machine)?;
        let property = if matches!(redex, Redex::Loop) { &Unfolding } else { &Preservation };
        self.rules.tested(property);
        self.keeps_its_type(machine, property)?;
        if self.full { self.whole_heap_fits(machine) } else { Ok(()) }
    }

    /// Lemma 12: the heap has each part that Call takes from Γ. The callee's frame is made of them.
    fn call(&mut self, machine: &Machine<'a>, call: &Call, split: &Split) -> Verdict {
        let caller = machine.callers.last().unwrap_or(&machine.frame);
        let mut taken = SmallVec::<[(Lane, Path); 3]>::new();
        let mut take = |this: &mut Self, name: Option<Ref>, path: &Path| {
            let Some((name, whole)) =
                name.and_then(|it| Some((it, this.lane_of(&machine.runtime, caller, it)?)))
            else {
                return Ok(None);
            };
            let clash = taken.iter().any(|(other, at)| *other == whole && !disjoint(at, path));
            taken.push((whole, path.clone()));
            this.part(name, whole, path, clash).map(Some)
        };
        let lane = take(self, Some(call.receiver), &split.receiver.path)?;
        let lent = [
            take(self, call.args[0].reference(), &split.args[0])?,
            take(self, call.args[1].reference(), &split.args[1])?,
        ];
        let found =
            lane.and_then(|lane| Some((lane, self.lanes.arm(lane, call.method, Some(split.receiver.to))?)));
        let (lane, (branch, arm)) = found.ok_or_else(|| {
            Violation::new(
                &Correspondence,
                "the side of the receiver that Call took does not allow the method",
            )
        })?;
        let member = machine.frame.member;
        let same = self.lanes.class(lane.object).is_some_and(|class| std::ptr::eq(class, member.class));
        ensure(self.rules, &WTC::stack, same && lane.object == machine.frame.object, || {
            format!("the method runs on {}, and not on the receiver", machine.frame.object)
        })?;
        let env = Env {
            fields: self.lanes.fields_at(lane.object, branch).clone(),
            params: member.signature.before,
        };
        self.callers.push(std::mem::replace(&mut self.top, Activation { member, lane, arm, lent, env }));
        self.begin(machine)?;
        self.usage_fits(&machine.runtime, lane.object)
    }

    /// The part at `path` of the lane that `name` holds. It must have the usage that Γ has there.
    fn part(&mut self, name: Ref, whole: Lane, path: &Path, clash: bool) -> Verdict<Lane> {
        self.lanes.join(whole).map_err(|mismatch| self.mismatch(&mismatch))?;
        if path.is_empty() && !clash {
            return Ok(whole);
        }
        self.rules.tested(&Correspondence);
        let (tables, member) = (&self.derivation.tables, self.top.member);
        let typed: Option<State> = match member.class.place(name).map(|place| self.top.env.get(place)) {
            Some(Type::Object(_, state)) => tables.usages.part(state, path),
            _ => None,
        };
        let part =
            self.lanes.part(whole, path).filter(|&part| !clash && typed == Some(self.lanes.state(part)));
        part.ok_or_else(|| {
            let name = tables.print(member, |out| out.reference(name));
            Violation::new(
                &Correspondence,
                format!("Call splits `{name}`, but {} has no such part to give", whole.object),
            )
        })
    }

    /// Starts the top frame: the stores fit the Γ that TCBr gave the body.
    fn begin(&mut self, machine: &Machine<'_>) -> Verdict {
        let Activation { member, lane, arm, .. } = self.top;
        self.lanes.go(lane, arm).map_err(|mismatch| self.mismatch(&mismatch))?;
        self.frame_fits(&machine.runtime, &machine.frame, &self.top, &[])?;
        let env =
            Env { fields: self.lanes.fields_at(lane.object, arm).clone(), params: member.signature.after };
        self.holes.push(Typed::new(member.signature.result, env));
        Ok(())
    }

    /// The typing of what is in the hole.
    fn focus(&mut self, machine: &Machine<'_>, property: &'static Property) -> Verdict<Typed> {
        let Activation { member, arm, .. } = self.top;
        if let (Term::Expr(expr), Fields::Node(..)) = (&machine.focus, &self.top.env.fields) {
            self.memo.share(arm, expr, &mut self.top.env);
        }
        let env = self.top.env.clone();
        let typed = match &machine.focus {
            Term::Value(value) => Ok(Typed::new(self.type_of(value, None), env)),
            Term::Expr(expr) => {
                self.derivation.typer(self.rules, member, arm, &mut self.memo).expr(expr, env)
            }
            Term::Call(call) => {
                let typer = self.derivation.typer(self.rules, member, arm, &mut self.memo);
                typer.call(call, env).map(|(ty, env, split)| {
                    self.split = Some(split);
                    Typed::new(ty, env)
                })
            }
        };
        typed.map_err(|why| Violation::of(property, &why))
    }

    /// What is in the hole has the typing that the hole was first given.
    fn keeps_its_type(&mut self, machine: &Machine<'_>, property: &'static Property) -> Verdict {
        let depth = machine.context.len();
        self.holes.truncate(depth + 1);
        let now = self.focus(machine, property)?;
        let Some(first) = self.holes.get(depth) else {
            return Err(broken(
                &WTC::stack,
                "the step made an evaluation context, and it was no call".to_owned(),
            ));
        };
        let (tables, member) = (&self.derivation.tables, self.top.member);
        let blame = against(if matches!(machine.focus, Term::Value(_)) && property != &Unfolding {
            &HeapSafety
        } else {
            property
        });
        ensure(self.rules, &WTC::value, now.ty == first.ty, || {
            format!(
                "the result has type {}, where typing gave {}",
                tables.show(now.ty),
                tables.show(first.ty)
            )
        })
        .map_err(&blame)?;
        match (&now.env, &first.env) {
            (Some(now), Some(first)) => now.difference(first).map_or(Ok(()), |place| {
                let (name, [now, first]) =
                    (tables.show_place(member, place), [now, first].map(|it| tables.show(it.get(place))));
                Err(blame(broken(
                    premise_for(place),
                    format!("`{name}` ends at {now}, where typing gave {first}"),
                )))
            }),
            (Some(_), None) => {
                Err(Violation::new(property, "the term can finish, where typing said that it cannot"))
            }
            (None, _) => return Ok(()),
        }?;
        // The two are equal, and the next typing shares more with this one.
        self.holes[depth] = now;
        Ok(())
    }
}

fn premise_for(place: Place) -> &'static Premise {
    if matches!(place, Place::Param(_)) { &WTP::types } else { &WTF::types }
}
