//! Turns a checked definition into [`Code`].

mod body;
mod closure;
mod fresh;
mod modes;
mod screen;
mod shapes;
mod stores;
mod subject;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use soundstep_notation::grammar::SubsetId;
use soundstep_notation::model::{self, JudgmentId, Line, Model, Query};

use self::body::{Builder, slots};
pub(crate) use self::subject::subject;
use crate::code::{
    BodyId, Claim, Code, Function, Goal, Machine, Op, PremiseId, Relation, RelationId, RuleId, RuleInfo,
    Subset, Way,
};
use crate::heap::{Heap, MOST_SORTS, Signature};

struct Compiler {
    code: Code,
    ops: FxHashMap<Op, u32>,
}

impl Code {
    /// Compiles a model. The code is kept for the life of the process, as the names of rules are.
    pub fn compile(model: Arc<Model>) -> Result<&'static Self, String> {
        Ok(Box::leak(Box::new(Compiler::compile(model)?.code)))
    }

    /// The same, with a question whose metavariables are the first unknowns of the body.
    pub fn compile_with(model: Arc<Model>, query: &Query) -> Result<(&'static Self, BodyId), String> {
        let mut compiler = Compiler::compile(model)?;
        let mut builder = Builder::new(&mut compiler, &query.metas);
        builder.formula(&query.formula);
        let body = builder.finish(Vec::new(), None);
        Ok((Box::leak(Box::new(compiler.code)), body))
    }
}

impl Compiler {
    fn compile(model: Arc<Model>) -> Result<Self, String> {
        if model.grammar.sorts.len() > MOST_SORTS {
            return Err(format!("a definition may have at most {MOST_SORTS} sorts"));
        }
        let code = Code {
            model: model.clone(),
            constants: Heap::new(Box::leak(Box::new(Signature::new(&model.grammar)))),
            ops: Vec::new(),
            bodies: Vec::new(),
            relations: Vec::new(),
            rules: Vec::new(),
            premises: 0,
            functions: Vec::new(),
            subsets: Vec::new(),
            machine: None,
            claims: Vec::new(),
        };
        let mut compiler = Self { code, ops: FxHashMap::default() };
        // The search makes these goals itself, whether or not a rule has them.
        compiler.op(Op::Unify);
        compiler.op(Op::Member);
        compiler.op(Op::Around);
        compiler.subsets(&model);
        compiler.functions(&model);
        for (at, judgment) in model.judgments.iter().enumerate() {
            compiler.judgment(JudgmentId(at as u32), judgment);
        }
        compiler.close_relations(&model);
        for (at, computes) in modes::computing(&compiler.code).into_iter().enumerate() {
            let directed = modes::is_directed(&compiler.code, &compiler.code.relations[at]);
            compiler.code.relations[at].computes = computes && directed;
        }
        for (at, store) in stores::places(&compiler.code).into_iter().enumerate() {
            let by_production = modes::by_production(&compiler.code, &compiler.code.relations[at]);
            let selector = screen::selector(&compiler.code, &compiler.code.relations[at].ways);
            let frees_names = modes::frees_names(&compiler.code, &compiler.code.relations[at]);
            let relation = &mut compiler.code.relations[at];
            (relation.selector, relation.frees_names) = (selector, frees_names);
            // With no outputs, its key would be that of the search.
            let outputs = model.judgments[relation.judgment.index()].slots.len() > relation.subject + 1;
            (relation.store, relation.by_production, relation.direct) =
                (store, by_production, relation.computes && outputs);
        }
        compiler.code.machine = model.machine.as_ref().map(|machine| compiler.machine(machine));
        compiler.code.claims = model.claims.iter().map(|claim| compiler.claim(claim)).collect();
        Ok(compiler)
    }

    fn op(&mut self, op: Op) -> u32 {
        *self.ops.entry(op).or_insert_with_key(|op| {
            self.code.ops.push(op.clone());
            self.code.ops.len() as u32 - 1
        })
    }

    fn subsets(&mut self, model: &Model) {
        self.code.subsets = vec![Subset::default(); model.grammar.subsets.len()];
        for (at, subset) in model.grammar.subsets.iter().enumerate() {
            (0..3).for_each(|depth| _ = self.op(Op::Is(SubsetId(at as u32), depth)));
            for alternative in &subset.alternatives {
                if let Some(shape) = shapes::shape(&mut self.code.constants, alternative) {
                    self.code.subsets[at].features.push(shape.features(&self.code.constants));
                    self.code.subsets[at].shapes.push(shape);
                }
                let mut builder = Builder::new(self, &alternative.metas);
                let head = builder.exprs([&alternative.pattern]);
                let body = builder.finish(head, None);
                self.code.subsets[at].bodies.push(body);
            }
        }
    }

    fn functions(&mut self, model: &Model) {
        for function in &model.functions {
            let clauses = function.clauses.iter().map(|clause| {
                let mut builder = Builder::new(self, &clause.metas);
                let head = builder.exprs(&clause.patterns);
                clause.guard.iter().for_each(|guard| builder.formula(guard));
                builder.end_guard();
                let gives = builder.expr(&clause.result);
                builder.finish(head, Some(gives))
            });
            let clauses = clauses.collect();
            self.code.functions.push(Function { clauses, generalises: false });
        }
        let generalises = |compiler: &Self, function: &Function| {
            let bodies = function.clauses.iter().map(|&it| compiler.code.body(it));
            !function.generalises
                && bodies.flat_map(|it| it.guard.iter().chain(&it.goals)).any(|it| compiler.generalises(it))
        };
        while let Some(at) = self.code.functions.iter().position(|it| generalises(self, it)) {
            self.code.functions[at].generalises = true;
        }
    }

    fn generalises(&self, goal: &Goal) -> bool {
        match self.code.ops[goal.op as usize] {
            Op::Generalise(..) => true,
            Op::Apply(function) => {
                self.code.functions.get(function as usize).is_some_and(|it| it.generalises)
            }
            _ => false,
        }
    }

    /// Moves each goal that generalises, and what it feeds, after the goals that find the type.
    fn generalise_last(&self, mut goals: Vec<Goal>) -> Vec<Goal> {
        let mut late = Vec::new();
        let mut fed = Vec::new();
        let mentioned = |goal: &Goal| {
            let mut found = Vec::new();
            goal.args.iter().for_each(|it| slots(it, &mut found));
            found
        };
        while let Some(at) = goals
            .iter()
            .position(|it| self.generalises(it) || mentioned(it).iter().any(|it| fed.contains(it)))
        {
            let goal = goals.remove(at);
            match self.code.ops[goal.op as usize] {
                Op::Call(_) => {}
                Op::Generalise(..) => slots(&goal.args[0], &mut fed),
                Op::Unify => fed.extend(mentioned(&goal)),
                _ => goal.args.last().into_iter().for_each(|it| slots(it, &mut fed)),
            }
            late.push(goal);
        }
        goals.extend(late);
        goals
    }

    fn judgment(&mut self, id: JudgmentId, judgment: &model::Judgment) {
        self.op(Op::Call(RelationId(id.0)));
        let subject = subject(id, judgment);
        let mut written = Vec::new();
        for (position, rule) in judgment.rules.iter().enumerate() {
            let premises = self.premises(rule.premises.len());
            self.code.rules.push(RuleInfo { judgment: id, position, premises });
            written.push(self.rule(RuleId(self.code.rules.len() as u32 - 1), subject, &[]));
        }
        self.code.relations.push(Relation {
            judgment: id,
            ways: written.clone(),
            written,
            subject,
            order: None,
            computes: false,
            direct: false,
            store: None,
            by_production: Vec::new(),
            selector: None,
            frees_names: false,
        });
    }

    fn premises(&mut self, count: usize) -> PremiseId {
        self.code.premises += count;
        PremiseId((self.code.premises - count) as u32)
    }

    /// What takes the inputs apart runs first, then the premises, and last what builds the outputs.
    fn rule(&mut self, id: RuleId, subject: usize, redirect: &[(RelationId, RelationId)]) -> Way {
        let (model, info) = (self.code.model.clone(), self.code.rules[id.0 as usize]);
        let rule = &model.judgments[info.judgment.index()].rules[info.position];
        let mut builder = Builder::new(self, &rule.metas);
        builder.redirect = redirect;
        let (inputs, outputs) = rule.conclusion.split_at((subject + 1).min(rule.conclusion.len()));
        let mut head = builder.exprs(inputs);
        let before = builder.set_aside();
        head.extend(builder.exprs(outputs));
        let after = builder.set_aside();
        builder.put_back(before);
        fresh::names(&model, rule).into_iter().for_each(|it| builder.fresh(it));
        formulas(&mut builder, &rule.premises, info.premises);
        builder.put_back(after);
        Way { body: builder.finish(head, None), rule: Some(id) }
    }

    fn line(&mut self, line: &Line) -> BodyId {
        let premise = self.premises(1);
        let mut builder = Builder::new(self, &line.metas);
        let head = builder.exprs([&line.pattern]);
        builder.premise = premise;
        line.guard.iter().for_each(|guard| builder.formula(guard));
        builder.premise = PremiseId::NONE;
        builder.end_guard();
        let gives = line.gives.as_ref().map(|gives| builder.expr(gives));
        builder.finish(head, gives)
    }

    fn machine(&mut self, machine: &model::Machine) -> Machine {
        let mut builder = Builder::new(self, &machine.step.metas);
        let (from, to) = (builder.meta(machine.step.from), builder.meta(machine.step.to));
        builder.formula(&machine.step.formula);
        Machine {
            step: builder.finish(vec![from], Some(to)),
            judgment: if let model::Formula::Judgment(id, _) = machine.step.formula {
                Some(id)
            } else {
                None
            },
            program: self.line(&machine.program),
            values: machine.values.iter().map(|line| self.line(line)).collect(),
            errors: machine.errors.iter().map(|line| self.line(line)).collect(),
        }
    }

    fn claim(&mut self, claim: &model::Claim) -> Claim {
        let premises = self.premises(claim.premises.len() + claim.conclusions.len());
        let mut builder = Builder::new(self, &claim.metas);
        let head = builder.exprs(&claim.at);
        formulas(&mut builder, &claim.premises, premises);
        builder.end_guard();
        formulas(&mut builder, &claim.conclusions, PremiseId(premises.0 + claim.premises.len() as u32));
        let id = builder.finish(head, None);
        let (body, mut reads, mut used) = (self.code.body(id), Vec::new(), Vec::new());
        body.head.iter().for_each(|it| slots(it, &mut reads));
        body.guard.iter().chain(&body.goals).flat_map(|it| &it.args).for_each(|it| slots(it, &mut used));
        let ignores = reads.extract_if(.., |it| !used.contains(it)).count() > 0;
        Claim { body: id, premises, reads: ignores.then(|| reads.into()) }
    }
}

fn formulas(builder: &mut Builder<'_>, premises: &[model::Premise], first: PremiseId) {
    for (at, premise) in premises.iter().enumerate() {
        builder.premise = PremiseId(first.0 + at as u32);
        builder.formula(&premise.formula);
    }
    builder.premise = PremiseId::NONE;
}
