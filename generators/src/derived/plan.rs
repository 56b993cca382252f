//! What the generator works out about a set of rules before it makes any case.

use soundstep_engine::code::{Body, BodyId, Code, Goal, Op, Pat, PremiseId, RelationId};
use soundstep_engine::heap::{Head, Heap, Kind};
use soundstep_notation::grammar::{Grammar, SortId, SortKind};

/// What the generator does with a goal of some judgment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It makes the bulk of a case, and gets a share of the size.
    Main,
    /// It makes something small, such as a type.
    Side,
    /// It evaluates, so it is best run on a finished term.
    Run,
}

/// A way to give a name a value.
#[derive(Debug, Clone, Copy)]
pub(super) enum Binder {
    /// The left side of a step that has a binder in it, with its body.
    Redex(BodyId, &'static Pat),
    /// A production that binds, and is no value.
    Production(u32),
}

#[derive(Debug)]
pub(super) struct Plan {
    /// Whether most programs of the warm-up hardly ran, though some did.
    pub sluggish: bool,
    /// Whether functions do the checking, and no judgment. They run backwards badly.
    pub by_function: bool,
    pub binders: Vec<Binder>,
    /// By relation.
    pub roles: Vec<Role>,
    /// By function: whether it takes a main sort apart, as a checker written as a function does.
    pub main_functions: Vec<bool>,
    /// By body: how many goals that make a main term it leads to.
    pub arity: Vec<u8>,
    /// By body: how many of its goals may come back to its own judgment or function.
    pub recursion: Vec<u8>,
    /// By body: whether it passes its subject on as it is, as subsumption does.
    pub subsumes: Vec<bool>,
    /// By body: whether it only builds a value, which takes no step.
    pub builds_value: Vec<bool>,
    /// By body: whether all those goals are under a `...`, so that there may be none.
    pub may_end: Vec<bool>,
    /// By body: whether it consults a context.
    pub looks_up: Vec<bool>,
    /// By body: the premises of whose results it asks something, as application does of its function's type.
    pub principal: Vec<Vec<PremiseId>>,
    /// By body: how much the warm-up favours it.
    pub bias: Vec<u32>,
    /// By sort: whether programs mostly consist of it.
    pub main_sorts: Vec<bool>,
    /// By sort: whether something binds its names.
    pub bound: Vec<bool>,
    /// By production: the height of its smallest term.
    pub heights: Vec<u32>,
    /// The left sides of steps that are more than one node deep, with their bodies.
    pub redexes: Vec<(BodyId, &'static Pat)>,
}

/// Everything that can be reached from `start` in one or more moves.
fn reachable(start: usize, next: impl Fn(usize) -> Vec<usize>) -> Vec<usize> {
    let mut found = next(start);
    let mut at = 0;
    while let Some(&each) = found.get(at) {
        for new in next(each) {
            if !found.contains(&new) {
                found.push(new);
            }
        }
        at += 1;
    }
    found
}

fn parts(grammar: &Grammar, sort: usize) -> Vec<usize> {
    let mut parts: Vec<usize> = match &grammar.sorts[sort].kind {
        SortKind::Terms { productions, includes } => {
            let slots = productions.iter().flat_map(|&it| &grammar.production(it).slots).map(|it| it.class);
            slots.chain(includes.iter().copied()).map(|it| it.sort.index()).collect()
        }
        SortKind::Map { key, value } => vec![key.sort.index(), value.sort.index()],
        SortKind::Set(member) => vec![member.sort.index()],
        _ => Vec::new(),
    };
    parts.sort_unstable();
    parts.dedup();
    parts
}

/// The operations of a body, and of the bodies inside it, other than those under a `not`.
fn ops<'c>(code: &'c Code, body: &Body, found: &mut Vec<&'c Op>) {
    for goal in body.guard.iter().chain(&body.goals) {
        let op = &code.ops[goal.op as usize];
        found.push(op);
        match op {
            Op::Each(inner, _) | Op::ForEach(inner, _) => ops(code, code.body(*inner), found),
            Op::Or(branches) => branches.iter().for_each(|it| ops(code, code.body(it.0), found)),
            _ => {}
        }
    }
}

fn heights(grammar: &Grammar) -> Vec<u32> {
    let mut heights = vec![u32::MAX; grammar.productions.len()];
    let of_sort = |heights: &[u32], sort: SortId| {
        let each = grammar.included(sort).into_iter().map(|it| match &grammar.sort(it).kind {
            SortKind::Terms { productions, .. } => {
                productions.iter().map(|it| heights[it.index()]).min().unwrap_or(u32::MAX)
            }
            _ => 0,
        });
        each.min().unwrap_or(u32::MAX)
    };
    loop {
        let height = |production: &soundstep_notation::grammar::Production| {
            let slots = production
                .slots
                .iter()
                .map(|it| if it.list { 1 } else { of_sort(&heights, it.class.sort).saturating_add(1) });
            slots.max().unwrap_or(0)
        };
        let next: Vec<u32> = grammar.productions.iter().map(height).collect();
        if next == heights {
            return heights;
        }
        heights = next;
    }
}

impl Plan {
    /// Whether programs mostly consist of terms of this kind.
    pub fn is_main(&self, heap: &Heap, kind: Kind) -> bool {
        heap.signature.sort(kind).is_some_and(|it| self.main_sorts[it.index()])
    }

    pub fn new(code: &'static Code) -> Self {
        let (model, grammar) = (&code.model, &code.model.grammar);
        let judgments = model.judgments.len();
        // Judgments and then functions, as one graph of calls.
        let bodies = |node: usize| -> Vec<BodyId> {
            match node.checked_sub(judgments) {
                None => code.relations[node].written.iter().map(|it| it.body).collect(),
                Some(function) => code.functions[function].clauses.clone(),
            }
        };
        let all_ops = |ids: &[BodyId]| {
            let mut found = Vec::new();
            ids.iter().for_each(|&it| ops(code, code.body(it), &mut found));
            found
        };
        let callee = |op: &Op| match op {
            Op::Call(id) => Some(code.relation(*id).judgment.index()),
            Op::Apply(function) => Some(judgments + *function as usize),
            _ => None,
        };
        let nodes = judgments + code.functions.len();
        let calls: Vec<Vec<usize>> =
            (0..nodes).map(|it| all_ops(&bodies(it)).into_iter().filter_map(callee).collect()).collect();
        let reach: Vec<Vec<usize>> = (0..nodes).map(|it| reachable(it, |node| calls[node].clone())).collect();
        let below: Vec<Vec<usize>> =
            (0..grammar.sorts.len()).map(|it| reachable(it, |sort| parts(grammar, sort))).collect();
        let breadth = |sort: SortId| -> usize {
            let own = |it: &usize| {
                if let SortKind::Terms { productions, .. } = &grammar.sorts[*it].kind {
                    productions.len()
                } else {
                    0
                }
            };
            below[sort.index()].iter().map(own).sum()
        };
        let weight = |node: usize| match node.checked_sub(judgments) {
            None => model.judgments[node]
                .slots
                .get(code.relations[node].subject)
                .map_or(0, |it| breadth(it.class.sort)),
            Some(function) => model.functions[function]
                .parameters
                .iter()
                .map(|it| breadth(it.class.sort))
                .max()
                .unwrap_or(0),
        };
        let steps = code.machine.as_ref().map(|it| all_ops(&[it.step])).unwrap_or_default();
        let mut stepping: Vec<usize> = steps.into_iter().filter_map(callee).collect();
        stepping
            .extend((0..nodes).filter(|&it| all_ops(&bodies(it)).iter().any(|op| matches!(op, Op::Plug(_)))));
        let accepting: Vec<usize> =
            code.machine.iter().flat_map(|it| all_ops(&[it.program])).filter_map(callee).collect();
        let accepts = |node: usize| accepting.iter().any(|&it| it == node || reach[it].contains(&node));
        let related = |node: usize, other: usize| {
            node == other
                || reach[node].contains(&other)
                || reach[other].contains(&node) && weight(node) * 2 > weight(other)
        };
        let runs = |node: usize| !accepts(node) && stepping.iter().any(|&it| related(node, it));
        let recursive = |node: &usize| reach[*node].contains(node) && !runs(*node);
        let heaviest = (0..nodes).filter(recursive).map(weight).max().unwrap_or(0);
        // With programs to make, what accepts them sets the measure, and not some helper on whole configurations.
        let heaviest =
            (0..nodes).filter(recursive).filter(|&it| accepts(it)).map(weight).max().unwrap_or(heaviest);
        let core: Vec<usize> =
            (0..nodes).filter(recursive).filter(|&it| weight(it) * 5 >= heaviest * 3).collect();
        let role = |node: usize| match core.iter().any(|it| *it == node || reach[node].contains(it)) {
            _ if runs(node) => Role::Run,
            true => Role::Main,
            false => Role::Side,
        };
        let arity = code.bodies.iter().map(|body| {
            let mut found = Vec::new();
            ops(code, body, &mut found);
            found.into_iter().filter_map(callee).filter(|&it| role(it) == Role::Main).count().min(9) as u8
        });
        let in_programs = |sort: &usize| {
            model.machine.as_ref().is_none_or(|it| below[it.program_sort.index()].contains(sort))
        };
        let widest = (0..grammar.sorts.len())
            .filter(|it| below[*it].contains(it))
            .filter(in_programs)
            .map(|it| breadth(SortId(it as u32)))
            .max()
            .unwrap_or(0);
        let consults = |body: &Body| {
            let mut ops = body.guard.iter().chain(&body.goals).map(|it| &code.ops[it.op as usize]);
            ops.any(|it| {
                matches!(
                    it,
                    Op::Lookup
                        | Op::Member
                        | Op::Call(_)
                        | Op::Update(_)
                        | Op::Apply(_)
                        | Op::Extract
                        | Op::Nth
                )
            })
        };
        let binds = |sort: usize| {
            grammar.productions.iter().flat_map(|it| &it.bindings).any(|it| it.sort.index() == sort)
        };
        let mut recursion = vec![0; code.bodies.len()];
        for (node, body) in (0..nodes).flat_map(|node| bodies(node).into_iter().map(move |it| (node, it))) {
            let returns = |it: &usize| *it == node || reach[*it].contains(&node);
            recursion[body.0 as usize] =
                all_ops(&[body]).into_iter().filter_map(callee).filter(returns).count().min(9) as u8;
        }
        let builds_value = builds_value(code);
        let redexes: Vec<_> = (0..judgments)
            .filter(|&it| runs(it))
            .flat_map(|it| redexes(code, RelationId(it as u32)))
            .collect();
        let is_main = |op: &Op| callee(op).is_some_and(|it| role(it) == Role::Main);
        Self {
            principal: (code.bodies.iter().zip(&builds_value))
                .map(|(body, builds)| if *builds { Vec::new() } else { principal(code, body, is_main) })
                .collect(),
            roles: code.relations.iter().map(|it| role(it.judgment.index())).collect(),
            main_functions: (judgments..nodes).map(|it| role(it) == Role::Main).collect(),
            arity: arity.collect(),
            subsumes: subsumes(code),
            recursion,
            may_end: (code.bodies.iter())
                .map(|body| {
                    body.goals
                        .iter()
                        .filter_map(|it| callee(&code.ops[it.op as usize]))
                        .all(|it| role(it) != Role::Main)
                })
                .collect(),
            builds_value,
            looks_up: code.bodies.iter().map(consults).collect(),
            bias: vec![super::learn::NEUTRAL; code.bodies.len()],
            main_sorts: (0..grammar.sorts.len())
                .map(|it| breadth(SortId(it as u32)) * 5 >= widest * 3 && widest > 0)
                .collect(),
            bound: (0..grammar.sorts.len()).map(binds).collect(),
            heights: heights(grammar),
            sluggish: false,
            by_function: core.iter().any(|&it| accepts(it) || accepting.is_empty())
                && core.iter().all(|&it| it >= judgments || !accepts(it) && !accepting.is_empty()),
            binders: binders(code, &redexes),
            redexes,
        }
    }
}

/// Whether the pattern has this unknown in it.
pub(super) fn mentions(pat: &Pat, slot: u32) -> bool {
    match pat {
        Pat::Slot(own) | Pat::First(own) => *own == slot,
        Pat::Node(_, kids) => kids.iter().any(|it| mentions(it, slot)),
        _ => false,
    }
}

fn principal(code: &Code, body: &Body, is_main: impl Fn(&Op) -> bool) -> Vec<PremiseId> {
    let op = |goal: &Goal| &code.ops[goal.op as usize];

    let asks = |goal: &&Goal| match op(goal) {
        Op::Apply(function) => !code.functions[*function as usize].generalises,
        Op::Call(_) | Op::Unify | Op::Lookup | Op::Member => !is_main(op(goal)),
        _ => false,
    };
    let asked = |result: &Pat| match result {
        Pat::Slot(slot) => {
            body.goals.iter().filter(asks).flat_map(|it| &it.args).any(|it| mentions(it, *slot))
        }
        _ => true,
    };
    let is_principal = |goal: &&Goal| match op(goal) {
        Op::Call(id) if is_main(op(goal)) => goal.args.iter().skip(code.relation(*id).subject + 1).any(asked),
        _ => false,
    };
    body.goals.iter().filter(is_principal).map(|it| it.premise).collect()
}

fn binders(code: &Code, redexes: &[(BodyId, &'static Pat)]) -> Vec<Binder> {
    let productions = &code.model.grammar.productions;
    let binds = |id: u32| !productions[id as usize].bindings.is_empty();
    let is_binder = |pat: &Pat| matches!(pat, Pat::Node(Head::Node(id), _) if binds(*id));
    let applied =
        redexes.iter().filter(|it| matches!(it.1, Pat::Node(_, kids) if kids.iter().any(is_binder)));
    let sort = |id: u32| productions[id as usize].sort;
    let applied = applied.filter(|it| {
        matches!(it.1, Pat::Node(Head::Node(id), kids)
        if kids.iter().any(|kid| matches!(kid, Pat::Node(Head::Node(own), _) if sort(*own) == sort(*id))))
    });
    // It must have a place for the value, beside its scope.
    let defines = |id: &u32| {
        let slots = &productions[*id as usize].slots;
        binds(*id) && slots.iter().filter(|it| !it.list && it.class.sort == sort(*id)).count() > 1
    };
    let lets = (0..productions.len() as u32).filter(defines).map(Binder::Production);
    applied.map(|it| Binder::Redex(it.0, it.1)).chain(lets).collect()
}

fn subsumes(code: &Code) -> Vec<bool> {
    let mut all = vec![false; code.bodies.len()];
    for (relation, id) in code.relations.iter().zip(0..) {
        for way in &relation.written {
            let body = code.body(way.body);
            let Some(Pat::First(subject)) = body.head.get(relation.subject) else { continue };
            all[way.body.0 as usize] = body.goals.iter().any(|it| {
                code.ops[it.op as usize] == Op::Call(RelationId(id))
                    && matches!(it.args[relation.subject], Pat::Slot(own) if own == *subject)
            });
        }
    }
    all
}

fn builds_value(code: &Code) -> Vec<bool> {
    use soundstep_engine::code::Shape;
    let subsets = code.model.grammar.subsets.iter().zip(&code.subsets).filter(|it| it.0.hole.is_none());
    let shapes: Vec<&Shape> = subsets.flat_map(|it| &it.1.shapes).collect();
    let mut builds = vec![false; code.bodies.len()];
    for relation in &code.relations {
        for way in &relation.written {
            builds[way.body.0 as usize] = match code.body(way.body).head.get(relation.subject) {
                Some(Pat::Node(head, _)) => {
                    shapes.iter().any(|it| matches!(it, Shape::Node(own, ..) if own == head))
                }
                _ => false,
            };
        }
    }
    builds
}

fn redexes(code: &'static Code, relation: RelationId) -> Vec<(BodyId, &'static Pat)> {
    fn collect(pat: &'static Pat, found: &mut Vec<&'static Pat>) {
        if let Pat::Node(_, kids) = pat {
            let shaped = |it: &Pat| {
                matches!(it, Pat::Const(_))
                    || matches!(it, Pat::Node(head, inner) if *head != Head::List || inner.len() > 1)
            };
            if kids.iter().any(shaped) {
                found.push(pat);
            }
            kids.iter().for_each(|it| collect(it, found));
        }
    }
    let relation = code.relation(relation);
    let of_rule = |id: BodyId| {
        let (body, mut found) = (code.body(id), Vec::new());
        let plug = body.goals.iter().find(|it| matches!(code.ops[it.op as usize], Op::Plug(_)));
        plug.map(|it| &it.args[1])
            .or(body.head.get(relation.subject))
            .into_iter()
            .for_each(|it| collect(it, &mut found));
        found.into_iter().map(move |it| (id, it))
    };
    relation.written.iter().flat_map(|it| of_rule(it.body)).collect()
}
