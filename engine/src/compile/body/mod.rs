//! Flattens one rule into patterns and goals.

mod formulas;

use rustc_hash::FxHashMap;
use soundstep_notation::model::{Combination, Element, Entry, Expr, Formula, Meta, MetaId};

use super::Compiler;
use crate::code::{Body, BodyId, Filter, Goal, Op, Pat, PremiseId, RelationId};
use crate::heap::{Cell, Head, Kind, Tms};

/// A body in the making. A `not`, a `...` or their like makes another inside it.
#[derive(Default)]
struct Level {
    kinds: Vec<Kind>,
    slots: FxHashMap<MetaId, u32>,
    /// The metavariables that it shares with the level around it.
    shared: Vec<MetaId>,
    guard: Vec<Goal>,
    goals: Vec<Goal>,
}

pub(super) struct Builder<'a> {
    compiler: &'a mut Compiler,
    metas: &'a [Meta],
    levels: Vec<Level>,
    /// Judgments that stand for others here.
    pub redirect: &'a [(RelationId, RelationId)],
    /// What the next goals come from.
    pub premise: PremiseId,
    /// The contexts that were plugged, which splitting or building checks anyway.
    plugged: Vec<MetaId>,
    /// The metavariables of the whole rule whose subset has been asked for.
    checked: Vec<MetaId>,
}

impl<'a> Builder<'a> {
    pub fn new(compiler: &'a mut Compiler, metas: &'a [Meta]) -> Self {
        let kinds = metas.iter().map(|it| Kind::of(it.class.sort).at_depth(it.depth)).collect();
        let slots = (0..metas.len() as u32).map(|at| (MetaId(at), at)).collect();
        let levels = vec![Level { kinds, slots, ..Level::default() }];
        Self {
            compiler,
            metas,
            levels,
            redirect: &[],
            premise: PremiseId::NONE,
            plugged: Vec::new(),
            checked: Vec::new(),
        }
    }

    fn level(&mut self) -> &mut Level {
        let last = self.levels.len() - 1;
        &mut self.levels[last]
    }

    fn slot(&mut self, kind: Kind) -> u32 {
        self.level().kinds.push(kind);
        self.level().kinds.len() as u32 - 1
    }

    fn goal(&mut self, op: Op, args: Vec<Pat>) {
        let goal = Goal { op: self.compiler.op(op), args: args.into(), premise: self.premise };
        self.level().goals.push(goal);
    }

    /// A goal whose last argument is its result.
    fn result(&mut self, op: Op, mut args: Vec<Pat>, kind: Kind) -> Pat {
        let result = Pat::Slot(self.slot(kind));
        args.push(result.clone());
        self.goal(op, args);
        result
    }

    /// How many lists deep a metavariable is at this level.
    fn depth(&self, meta: MetaId) -> u8 {
        let level = self.levels.iter().rfind(|it| it.slots.contains_key(&meta));
        level.map_or(0, |it| it.kinds[it.slots[&meta] as usize].depth)
    }

    fn declare(&mut self, meta: MetaId, depth: u8) -> u32 {
        let slot = self.slot(Kind::of(self.metas[meta.index()].class.sort).at_depth(depth));
        self.level().slots.insert(meta, slot);
        slot
    }

    pub fn meta(&mut self, meta: MetaId) -> Pat {
        if let Some(global) = self.metas[meta.index()].global {
            return Pat::Global(global.0);
        }
        if let Some(&slot) = self.level().slots.get(&meta) {
            if self.levels.len() == 1 && !self.checked.contains(&meta) {
                self.checked.push(meta);
                self.check_subset(meta, slot);
            }
            return Pat::Slot(slot);
        }
        self.level().shared.push(meta);
        Pat::Slot(self.declare(meta, self.depth(meta)))
    }

    pub fn fresh(&mut self, meta: MetaId) {
        let name = self.meta(meta);
        self.goal(Op::Fresh, vec![name]);
    }

    fn check_subset(&mut self, meta: MetaId, slot: u32) {
        let Meta { class, depth, .. } = self.metas[meta.index()];
        if let Some(subset) = class.subset.filter(|_| !self.plugged.contains(&meta)) {
            self.goal(Op::Is(subset, depth), vec![Pat::Slot(slot)]);
        }
    }

    fn node(&mut self, head: Head, kids: Vec<Pat>) -> Pat {
        let ground = kids.iter().map(|it| if let Pat::Const(term) = it { Some(*term) } else { None });
        match ground.collect::<Option<Tms>>() {
            Some(kids) => Pat::Const(self.compiler.code.constants.make(head, &kids)),
            None => Pat::Node(head, kids.into()),
        }
    }

    /// Starts a body inside this one, with its own copy of each local and an element of each list in `over`.
    fn enter(&mut self, locals: &[MetaId], over: &[MetaId]) -> Vec<Pat> {
        let depths: Vec<u8> = over.iter().map(|&it| self.depth(it).saturating_sub(1)).collect();
        self.levels.push(Level::default());
        for &local in locals {
            self.declare(local, self.metas[local.index()].depth);
        }
        over.iter().zip(depths).map(|(&list, depth)| Pat::Slot(self.declare(list, depth))).collect()
    }

    fn check_locals(&mut self, locals: &[MetaId]) {
        for local in locals {
            let slot = self.level().slots[local];
            self.check_subset(*local, slot);
        }
    }

    /// Ends that body. What it shares follows `head` among its arguments, and is returned.
    fn leave(&mut self, mut head: Vec<Pat>, gives: Option<Pat>) -> (BodyId, Vec<Pat>) {
        let level = self.levels.pop().unwrap_or_default();
        head.extend(level.shared.iter().map(|it| Pat::Slot(level.slots[it])));
        let shared = level.shared.iter().map(|&it| self.meta(it)).collect();
        (self.store(level, head, gives), shared)
    }

    /// Makes the goals so far the guard.
    pub fn end_guard(&mut self) {
        self.level().guard = std::mem::take(&mut self.level().goals);
    }

    /// Takes out the goals so far, but for tests of subsets and splits of lists.
    pub fn set_aside(&mut self) -> Vec<Goal> {
        let goals = std::mem::take(&mut self.level().goals);
        let (tests, rest) = goals
            .into_iter()
            .partition(|it| matches!(self.compiler.code.ops[it.op as usize], Op::Is(..) | Op::Append));
        self.level().goals = tests;
        rest
    }

    pub fn put_back(&mut self, goals: Vec<Goal>) {
        self.level().goals.extend(goals);
    }

    pub fn finish(mut self, head: Vec<Pat>, gives: Option<Pat>) -> BodyId {
        let level = self.levels.pop().unwrap_or_default();
        self.store(level, head, gives)
    }

    fn store(&mut self, mut level: Level, mut head: Vec<Pat>, gives: Option<Pat>) -> BodyId {
        for goals in [&mut level.guard, &mut level.goals] {
            super::screen::list_redexes(&mut self.compiler.code, &level.kinds, goals);
        }
        let heap = &self.compiler.code.constants;
        let filter = |pat: &Pat| match *pat {
            Pat::Node(head, _) => Some(Filter::Head(head)),
            Pat::Const(term) => Some(Filter::Head(heap.head(term))),
            Pat::Slot(slot) => Some(level.kinds[slot as usize])
                .filter(|kind| kind.depth == 0 && !kind.is_any())
                .map(|kind| Filter::Heads(heap.signature.heads(kind))),
            Pat::First(_) | Pat::Global(_) => None,
        };
        let mut filters: Vec<_> =
            head.iter().enumerate().filter_map(|(at, it)| Some((at, filter(it)?))).collect();
        filters.sort_by_key(|it| matches!(it.1, Filter::Heads(_)));
        let mut seen = Vec::new();
        head.iter_mut().for_each(|pat| mark_first(pat, &mut seen));
        let code = &self.compiler.code;
        let first = if level.guard.is_empty() && gives.is_none() { &level.goals } else { &level.guard };
        let body = Body {
            screen: super::screen::screen(&head, first, code),
            cells: level.kinds.iter().map(|&kind| Cell::new(kind)).collect(),
            head: head.into(),
            filters: filters.into(),
            guard: level.guard.into(),
            goals: self.compiler.generalise_last(level.goals).into(),
            gives,
        };
        self.compiler.code.bodies.push(body);
        BodyId(self.compiler.code.bodies.len() as u32 - 1)
    }

    fn list<T>(&mut self, elements: &[Element<T>], one: fn(&mut Self, &T) -> Pat) -> Pat {
        let mut segments = Vec::new();
        let mut singles = Vec::new();
        for element in elements {
            match element {
                Element::One(it) => singles.push(one(self, it)),
                Element::Repeat(it, over) => {
                    if !singles.is_empty() {
                        segments.push(self.node(Head::List, std::mem::take(&mut singles)));
                    }
                    segments.push(self.repeat(it, over, one));
                }
            }
        }
        if !singles.is_empty() || segments.is_empty() {
            segments.push(self.node(Head::List, singles));
        }
        let join = |back, front| self.result(Op::Append, vec![front, back], Kind::ANY);
        segments.into_iter().rev().reduce(join).unwrap_or(Pat::Slot(0))
    }

    fn repeat<T>(&mut self, element: &T, over: &[MetaId], one: fn(&mut Self, &T) -> Pat) -> Pat {
        let mut head = self.enter(&[], over);
        let pattern = one(self, element);
        if let ([list], Pat::Slot(0), true) = (over, &pattern, self.level().goals.is_empty()) {
            self.levels.pop();
            return self.meta(*list);
        }
        head.push(pattern);
        let (body, shared) = self.leave(head, None);
        let mut args: Vec<Pat> = over.iter().map(|&it| self.meta(it)).collect();
        let result = Pat::Slot(self.slot(Kind::ANY));
        args.push(result.clone());
        args.extend(shared);
        self.goal(Op::Each(body, over.len() + 1), args);
        result
    }

    fn entry(&mut self, (key, value): &Entry) -> Pat {
        let kids = vec![self.expr(key), self.expr(value)];
        self.node(Head::Tuple, kids)
    }

    pub fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Pat> {
        exprs.into_iter().map(|it| self.expr(it)).collect()
    }

    fn operation<'e>(&mut self, op: Op, args: impl IntoIterator<Item = &'e Expr>) -> Pat {
        let args = self.exprs(args);
        self.result(op, args, Kind::ANY)
    }

    pub fn expr(&mut self, expr: &Expr) -> Pat {
        match expr {
            Expr::Meta(meta) => self.meta(*meta),
            Expr::Literal(term) => Pat::Const(self.compiler.code.constants.import(term)),
            Expr::Node(production, kids) => {
                let places = &self.compiler.code.constants.signature.forms[production.index()].slots;
                let kids = kids.iter().zip(places).map(|(kid, &place)| self.child(kid, place)).collect();
                self.node(Head::Node(production.0), kids)
            }
            Expr::List(elements) => self.list(elements, Self::expr),
            Expr::Plug(subset, context, filling) => {
                if let Expr::Meta(meta) = **context {
                    self.plugged.push(meta);
                }
                let at = self.level().goals.len();
                let whole = self.operation(Op::Plug(*subset), [&**context, filling]);
                // Most rules of a step fail here, so it comes before what it feeds.
                self.level().goals[at..].rotate_right(1);
                whole
            }
            Expr::Substitute(term, entries) => {
                let args = vec![self.expr(term), self.list(entries, Self::entry)];
                self.result(Op::Substitute, args, Kind::ANY)
            }
            Expr::Map(entries) => {
                let empty = self.node(Head::Map, Vec::new());
                if entries.is_empty() { empty } else { self.update(empty, entries) }
            }
            Expr::Update(map, entries) => {
                let map = self.expr(map);
                self.update(map, entries)
            }
            Expr::Lookup(map, key) => self.operation(Op::Lookup, [&**map, key]),
            Expr::Remove(collection, key) => self.operation(Op::Remove, [&**collection, key]),
            Expr::Set(members) if members.is_empty() => self.node(Head::Set, Vec::new()),
            Expr::Set(members) => {
                let list = self.list(members, Self::expr);
                self.result(Op::Gather(mixed(members)), vec![list], Kind::ANY)
            }
            Expr::SetOf(locals, member, formula) => {
                self.collect(locals, formula, false, |it| it.expr(member))
            }
            Expr::MapOf(locals, entry, formula) => self.collect(locals, formula, true, |it| it.entry(entry)),
            Expr::Combine(Combination::Disjoint, left, right) => match (single(right), single(left)) {
                (Some(entry), _) => self.extract(left, entry),
                (None, Some(entry)) => self.extract(right, entry),
                (None, None) => self.operation(Op::Combine(Combination::Disjoint), [&**left, right]),
            },
            Expr::Combine(how, left, right) => self.operation(Op::Combine(*how), [&**left, right]),
            Expr::Domain(map) => self.operation(Op::Domain, [&**map]),
            Expr::Free(sort, term) => self.operation(Op::Free(*sort), [&**term]),
            Expr::Arithmetic(operator, left, right) => {
                self.operation(Op::Arithmetic(*operator), [&**left, right])
            }
            Expr::Size(collection) => self.operation(Op::Size, [&**collection]),
            Expr::Nth(list, position) => self.operation(Op::Nth, [&**list, position]),
            Expr::Call(function, args) => {
                let result = &self.compiler.code.model.functions[function.index()].result;
                let kind = Kind::of(result.class.sort).at_depth(result.list.into());
                let args = self.exprs(args);
                self.result(Op::Apply(function.0), args, kind)
            }
        }
    }

    /// A child of a production. Arithmetic may give a number that its place does not take, and then fails.
    fn child(&mut self, expr: &Expr, place: Kind) -> Pat {
        let Expr::Arithmetic(operator, left, right) = expr else { return self.expr(expr) };
        let args = self.exprs([&**left, right]);
        self.result(Op::Arithmetic(*operator), args, place)
    }

    fn update(&mut self, map: Pat, entries: &[Element<Entry>]) -> Pat {
        let args = vec![map, self.list(entries, Self::entry)];
        self.result(Op::Update(mixed(entries)), args, Kind::ANY)
    }

    fn extract(&mut self, rest: &Expr, entry: Vec<&Expr>) -> Pat {
        let whole = Pat::Slot(self.slot(Kind::ANY));
        let mut args = vec![self.expr(rest), whole.clone()];
        args.extend(self.exprs(entry));
        self.goal(Op::Extract, args);
        whole
    }

    fn collect(
        &mut self,
        locals: &[MetaId],
        formula: &Formula,
        map: bool,
        one: impl Fn(&mut Self) -> Pat,
    ) -> Pat {
        self.enter(locals, &[]);
        self.formula(formula);
        let gives = one(self);
        self.check_locals(locals);
        let (body, mut args) = self.leave(Vec::new(), Some(gives));
        let result = Pat::Slot(self.slot(Kind::ANY));
        args.insert(0, result.clone());
        self.goal(Op::Collect(body, map), args);
        result
    }
}

/// How many elements stand beside a `...`.
fn mixed<T>(elements: &[Element<T>]) -> u8 {
    let repeats = elements.iter().any(|it| matches!(it, Element::Repeat(..)));
    if repeats { (elements.len() - 1).min(u8::MAX.into()) as u8 } else { 0 }
}

/// The key, and the value if any, of a literal with one entry.
fn single(expr: &Expr) -> Option<Vec<&Expr>> {
    match expr {
        Expr::Map(entries) => {
            if let [Element::One((key, value))] = &entries[..] {
                Some(vec![key, value])
            } else {
                None
            }
        }
        Expr::Set(members) => {
            if let [Element::One(member)] = &members[..] {
                Some(vec![member])
            } else {
                None
            }
        }
        _ => None,
    }
}

/// Adds the unknowns of a pattern.
pub(super) fn slots(pat: &Pat, found: &mut Vec<u32>) {
    match pat {
        Pat::Slot(slot) | Pat::First(slot) => found.push(*slot),
        Pat::Node(_, kids) => kids.iter().for_each(|kid| slots(kid, found)),
        Pat::Global(_) | Pat::Const(_) => {}
    }
}

fn mark_first(pat: &mut Pat, seen: &mut Vec<u32>) {
    match pat {
        Pat::Slot(slot) if !seen.contains(slot) => {
            seen.push(*slot);
            *pat = Pat::First(*slot);
        }
        Pat::Node(_, kids) => kids.iter_mut().for_each(|kid| mark_first(kid, seen)),
        _ => {}
    }
}
