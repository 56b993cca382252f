//! Choosing the rule that derives a goal.

use smallvec::SmallVec;
use soundstep_engine::code::{BodyId, Filter, Op, Pat, PremiseId};
use soundstep_engine::heap::{Tm, Tms, deeper};
use soundstep_engine::solve::{Item, Items};
use soundstep_harness::Draw;

use super::derive::{Deriver, Level, PATIENCE};
use super::learn::NEUTRAL;
use super::plan::Role;

use super::style::Style;

/// How far below size 0 a derivation may go to reach its leaves.
const OVERSHOOT: i32 = -3;

/// The goal that a rule is being chosen for.
#[derive(Clone, Copy)]
struct Wanted<'t> {
    args: &'t [Tm],
    /// The position of its subject. A call has none.
    subject: Option<usize>,
    main: bool,
    /// Whether its subject has been given its shape already.
    given: bool,
}

impl Deriver<'_, '_> {
    /// Replaces a judgment or a call by the goals of some rule or clause, and establishes those.
    pub fn expand(&mut self, at: usize, level: Level) -> bool {
        let item = self.pending.remove(at).item;
        // Looking for a smallest term, there is no use in coming back to the same question.
        let asked = (level.size <= 1).then(|| self.question(item)).flatten();
        if asked.is_some_and(|it| self.asked.contains(&it)) {
            return false;
        }
        self.asked.extend(asked);
        let found = self.expand_item(item, level);
        self.asked.truncate(self.asked.len() - usize::from(asked.is_some()));
        found
    }

    /// What a main goal asks of its unknown subject, if that is all known.
    fn question(&mut self, item: Item) -> Option<Tm> {
        let Op::Call(id) = self.solver.op(item.goal) else { return None };
        let (subject, mut args) = (self.solver.code.relation(*id).subject, self.solver.heap.parts(item.goal));
        (self.plan.roles[id.0 as usize] == Role::Main && args.get(subject)?.is_unknown()).then_some(())?;
        let results =
            args.drain(subject + 1..).map(|it| self.solver.heap.settle(it).ok()).collect::<Option<Tms>>()?;
        let names = args[..subject].iter().fold(0, |bits, &it| bits | self.solver.heap.name_bits(it));
        let names = self.solver.heap.integer((names ^ names >> 32) as i32 as i64);
        (!results.is_empty()).then(|| {
            self.solver.heap.make(self.solver.heap.head(item.goal), &[&results[..], &[names]].concat())
        })
    }

    fn expand_item(&mut self, item: Item, level: Level) -> bool {
        let main =
            matches!(self.solver.op(item.goal), Op::Call(id) if self.plan.roles[id.0 as usize] == Role::Main);
        if main && level.outermost && level.size > 3 && self.style.definitions > 0 {
            let plain = self.style.clone();
            (self.style.eliminations, self.style.uses, self.style.redexes) = (90, 32, 0);
            let inner = Level { outermost: false, ..level };
            if self.attempt(|it| it.open_prelude(item).is_some() && it.apply_some(item, inner, true)) {
                return true;
            }
            self.style = Style { definitions: 0, ..plain };
        }
        // An instance needs a redex at the top.
        if main
            && level.size > 1
            && !(self.open && level.outermost && self.input.chance(50))
            && self.input.chance(self.style.eliminations)
            && self.attempt(|it| it.use_variable(item, level).is_some())
        {
            return true;
        }
        let redex = level.size > 1
            && self.input.chance(if self.open && level.outermost { 50 } else { self.style.redexes });
        redex && self.attempt(|it| it.make_redex(item) && it.apply_some(item, level, true))
            || self.apply_some(item, level, false)
    }

    /// Makes a goal's unknown subject the left side of some step.
    fn make_redex(&mut self, item: Item) -> bool {
        let Op::Call(id) = self.solver.op(item.goal) else { return false };
        let subject = self.solver.heap.parts(item.goal).get(self.solver.code.relation(*id).subject).copied();
        let Some((&(body, redex), subject)) =
            self.input.pick(&self.plan.redexes).zip(subject.filter(|it| it.is_unknown()))
        else {
            return false;
        };
        let base = self.solver.heap.frame(&self.solver.code.body(body).cells);
        let redex = self.solver.build(redex, base);
        self.solver.heap.unify(subject, redex)
    }

    fn apply_some(&mut self, item: Item, level: Level, redex: bool) -> bool {
        let (code, args) = (self.solver.code, self.solver.heap.parts(item.goal));
        let (bodies, subject, main): (SmallVec<[BodyId; 24]>, _, _) = match *self.solver.op(item.goal) {
            Op::Call(id) => {
                let relation = code.relation(id);
                let subject = Some(relation.subject).filter(|&it| it < args.len());
                (
                    relation.written.iter().map(|it| it.body).collect(),
                    subject,
                    self.plan.roles[id.0 as usize] == Role::Main,
                )
            }
            Op::Apply(function) => (
                code.functions[function as usize].clauses.iter().copied().collect(),
                None,
                self.plan.main_functions[function as usize],
            ),
            _ => return false,
        };
        let wanted = Wanted {
            args: &args,
            subject,
            main,
            given: subject.is_some_and(|it| !self.solver.heap.collection(args[it]).is_unknown()),
        };
        let fitting = bodies.into_iter().filter(|&it| self.solver.may_enter(code.body(it), &args));
        let mut options: SmallVec<[(BodyId, u32); 24]> =
            fitting.map(|it| (it, self.weight(it, level, wanted))).collect();
        let mut tries = if level.size > 0 { 4 } else { 3 };
        // A goal that goes nowhere must leave enough for the rest.
        let around = self.solver.heap.name_bits(item.goal).count_ones();
        let allowed = 60 + 10 * around + 24 * level.size.max(0) as u32;
        let floor = if wanted.given { 0 } else { self.budget.saturating_sub(2 * allowed) };
        while let Some(body) = self.input.weighted(&options).filter(|_| tries > 0 && self.budget > floor) {
            options.retain(|it| it.0 != body);
            // Taking a known term or type apart ends by itself, so it need not run the size down.
            let ends =
                !redex && (wanted.given || level.depth < 24) && self.takes_apart(body, wanted, wanted.given);
            let inner = Level {
                size: if ends && wanted.given {
                    level.size.max(1)
                } else if ends {
                    (level.size - 1).max(level.size.min(0))
                } else {
                    level.size - 1
                },
                ..level
            };
            let kept = if ends && wanted.given {
                0
            } else {
                self.budget.saturating_sub(allowed + if ends { 60 } else { 0 })
            };
            self.budget -= kept;
            let applied = self.attempt(|deriver| {
                let mut made = Items::new();
                if !deriver.apply(body, wanted, item, &mut made) {
                    return false;
                }
                deriver.insert(deriver.pending.len(), made, level.depth);
                deriver.used.push(body);
                if !deriver.propagate() {
                    return false;
                }
                tries -= usize::from(deriver.plan.arity[body.0 as usize] > 0 || !main);
                deeper(|| deriver.establish(inner, &mut { PATIENCE }))
            });
            self.budget += kept;
            if applied {
                return true;
            }
        }
        self.blame = if item.premise == PremiseId::NONE { self.blame } else { item.premise };
        false
    }

    /// Whether the rule's conclusion has a constructor where the goal has one: in its subject, or else elsewhere.
    fn takes_apart(&self, body: BodyId, wanted: Wanted<'_>, subject: bool) -> bool {
        let body = self.solver.code.body(body);
        let heads = body.filters.iter().filter(|it| matches!(it.1, Filter::Head(_))).map(|it| it.0);
        let result = matches!(body.gives, Some(Pat::Node(..))).then(|| wanted.args.len() - 1);
        heads.chain(result).any(|at| {
            let there =
                if subject { Some(at) == wanted.subject } else { wanted.subject.is_none_or(|it| at > it) };
            let (heap, arg) = (&self.solver.heap, wanted.args[at]);
            // A list of unknown length could be taken apart for ever.
            let endless = |it: &Tm| it.is_unknown() && heap.kind(*it).depth > 0;
            there
                && !arg.is_unknown()
                && !heap.kids(arg).is_empty()
                && (subject || !heap.parts(arg).iter().any(endless))
        })
    }

    fn reads_global(&self, body: BodyId) -> bool {
        let body = self.solver.code.body(body);
        body.guard.iter().chain(&body.goals).flat_map(|it| &it.args).any(|it| matches!(it, Pat::Global(_)))
    }

    fn takes_constant(&self, body: BodyId) -> bool {
        self.solver.code.body(body).filters.iter().any(|it| matches!(it.1, Filter::Head(_)))
    }

    fn apply(&mut self, id: BodyId, wanted: Wanted<'_>, item: Item, made: &mut Items) -> bool {
        let (body, base, args) = (self.solver.code.body(id), self.solver.heap.frame(&[]), wanted.args);
        let result = |deriver: &mut Self, gives| {
            let value = deriver.solver.build(gives, base);
            args.last().is_some_and(|&it| deriver.solver.heap.unify(it, value))
        };
        self.unfold(id, args, wanted.subject.map(|it| args[it]), item, made)
            && body.gives.as_ref().is_none_or(|gives| result(self, gives))
    }

    /// How much this case likes a rule, wherever it stands.
    pub fn liking(&self, body: BodyId) -> u32 {
        self.style.weight(body.0) * if self.style.learnt { self.plan.bias[body.0 as usize] } else { NEUTRAL }
    }

    fn weight(&self, body: BodyId, level: Level, wanted: Wanted<'_>) -> u32 {
        let code = self.solver.code;
        let arity =
            u32::from(if wanted.main { &self.plan.arity } else { &self.plan.recursion }[body.0 as usize]);
        // A leaf that looks something up uses what the case has bound.
        let looks_up = wanted.main && arity == 0 && self.plan.looks_up[body.0 as usize];
        let by_size = match (arity, level.size) {
            (_, ..OVERSHOOT) if arity > 0 && !self.takes_apart(body, wanted, wanted.given) => 0,
            _ if wanted.given => {
                if self.takes_apart(body, wanted, true) || arity == 0 {
                    64
                } else {
                    24 / arity
                }
            }
            // It adds nothing to the term, so a leaf may have it too.
            (1, size)
                if size > 0 && wanted.main && self.style.subsumes && self.plan.subsumes[body.0 as usize] =>
            {
                match level.size {
                    _ if self.used.last() == Some(&body) => 1,
                    1 => 3072,
                    _ => 384,
                }
            }
            // What the case has declared is as small as what is built in, and tests more.
            (1, OVERSHOOT..=1) if !wanted.main && self.reads_global(body) => {
                if self.style.plain_declarations && !self.solver.remembers { 256 } else { 1536 }
            }
            (0, ..=1) => 1024,
            // Relating a term to itself would leave the rule that asked with nothing to do.
            (0, _) if !wanted.main && code.body(body).goals.is_empty() && !self.takes_constant(body) => 20,
            (0, 2 | 3) => 64,
            (0, _) => {
                if wanted.main {
                    1
                } else {
                    64
                }
            }
            (_, ..=1) if self.takes_apart(body, wanted, false) => 512,
            (_, ..=1) if wanted.main && wanted.subject.is_some() && self.plan.may_end[body.0 as usize] => 512,
            (_, ..=1) => (8 / (arity * arity)).max(1),
            (1, _) => 64,
            _ => {
                if level.size > 3 {
                    128
                } else {
                    32
                }
            }
        };
        let idle =
            self.plan.builds_value[body.0 as usize] && level.outermost && level.size > 3 && !wanted.given;
        (by_size * self.liking(body) * if looks_up { self.style.uses } else { 1 }).div_ceil(if idle {
            24 * 4
        } else {
            4
        })
    }
}
