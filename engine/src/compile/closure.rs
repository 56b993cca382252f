//! Reflexivity, transitivity and subsumption, which cannot be run as they are written.
//!
//! They are recognised by their shape alone. Transitivity becomes a search for a chain of the other rules.
//! Subsumption is then applied just once, after each other rule, as two uses in a row are one.

use soundstep_notation::model::{Comparison, Expr, Formula, JudgmentId, MetaId, Model, Rule};

use super::Compiler;
use crate::code::{Body, BodyId, Filter, Goal, Op, Order, Pat, PremiseId, Relation, RelationId, Way};
use crate::heap::{Cell, Head, Kind};

/// The metavariables in these places, if each place has just one, which ranges over a whole sort.
fn plain(rule: &Rule, places: &[Expr]) -> Option<Vec<MetaId>> {
    let one = |expr: &Expr| match expr {
        Expr::Meta(meta) if rule.metas[meta.index()].class.subset.is_none() => Some(*meta),
        _ => None,
    };
    places.iter().map(one).collect()
}

fn call(rule: &Rule, formula: &Formula) -> Option<(JudgmentId, Vec<MetaId>)> {
    if let Formula::Judgment(id, places) = formula { Some((*id, plain(rule, places)?)) } else { None }
}

/// The conclusion's metavariables, if it fits every instance of its judgment in which `same` places are equal.
fn general(model: &Model, id: JudgmentId, rule: &Rule, same: Option<(usize, usize)>) -> Option<Vec<MetaId>> {
    let metas = plain(rule, &rule.conclusion)?;
    let slots = &model.judgments[id.index()].slots;
    let fits = |at: usize| rule.metas[metas[at].index()].class.sort == slots[at].class.sort;
    let repeats =
        |at: usize| (0..at).all(|earlier| (metas[earlier] == metas[at]) == (same == Some((earlier, at))));
    (0..metas.len()).all(|at| fits(at) && repeats(at)).then_some(metas)
}

fn differences(a: &[MetaId], b: &[MetaId]) -> Vec<usize> {
    (0..a.len()).filter(|&at| a[at] != b[at]).collect()
}

/// The two places that a rule of transitivity chains.
fn transitivity(model: &Model, id: JudgmentId, rule: &Rule) -> Option<(usize, usize)> {
    let whole = general(model, id, rule, None)?;
    let [first, second] = &rule.premises[..] else { return None };
    let (first, second) = (call(rule, &first.formula)?, call(rule, &second.formula)?);
    if first.0 != id || second.0 != id {
        return None;
    }
    let ([a], [b]) = (&differences(&first.1, &whole)[..], &differences(&second.1, &whole)[..]) else {
        return None;
    };
    let middle = first.1[*a];
    let fits = rule.metas[middle.index()].class == rule.metas[whole[*a].index()].class;
    (a != b && middle == second.1[*b] && !whole.contains(&middle) && fits).then(|| (*a.min(b), *a.max(b)))
}

fn reflexivity(model: &Model, id: JudgmentId, rule: &Rule, places: (usize, usize)) -> bool {
    rule.premises.is_empty() && general(model, id, rule, Some(places)).is_some()
}

struct Subsumption {
    /// The places that it may change.
    places: Vec<usize>,
    /// The judgments that relate old to new, each with the two places that do.
    orders: Vec<(JudgmentId, (usize, usize))>,
    /// Whether it has further premises, so that it may not apply even where it would change nothing.
    guarded: bool,
}

fn subsumption(model: &Model, id: JudgmentId, rule: &Rule) -> Option<Subsumption> {
    let new = general(model, id, rule, None)?;
    let mut own =
        rule.premises.iter().filter(|it| matches!(it.formula, Formula::Judgment(called, _) if called == id));
    let (Some(premise), None) = (own.next(), own.next()) else { return None };
    let old = call(rule, &premise.formula)?.1;
    let places = differences(&old, &new);
    let mut orders = Vec::new();
    for &place in &places {
        let (old, new) = (old[place], new[place]);
        let pair = |a: &Expr, b: &Expr| {
            [[old, new], [new, old]].iter().any(|it| *a == Expr::Meta(it[0]) && *b == Expr::Meta(it[1]))
        };
        let relates = |formula: &Formula| match formula {
            Formula::Within(a, b) | Formula::Compare(Comparison::AtMost | Comparison::AtLeast, a, b) => {
                pair(a, b).then_some(None)
            }
            _ => {
                let (order, args) = call(rule, formula).filter(|it| it.0 != id)?;
                let (a, b) = (args.iter().position(|&it| it == old)?, args.iter().position(|&it| it == new)?);
                Some(Some((order, (a.min(b), a.max(b)))))
            }
        };
        orders.extend(rule.premises.iter().find_map(|it| relates(&it.formula))?);
        if rule.metas[old.index()].class != rule.metas[new.index()].class
            || rule.conclusion.contains(&Expr::Meta(old))
        {
            return None;
        }
    }
    let guarded = rule.premises.len() > places.len() + 1;
    (!places.is_empty()).then_some(Subsumption { places, orders, guarded })
}

impl Compiler {
    pub(super) fn close_relations(&mut self, model: &Model) {
        let ids = || (0..model.judgments.len() as u32).map(JudgmentId);
        for id in ids() {
            let rules = &model.judgments[id.index()].rules;
            if let Some(places) = rules.iter().find_map(|rule| transitivity(model, id, rule)) {
                let (ways, order) = self.single_steps(model, id, places);
                self.code.relations[id.index()].ways = ways;
                self.code.relations[id.index()].order = Some(order);
            }
        }
        for id in ids() {
            if self.code.relations[id.index()].order.is_none() {
                self.layer(model, id);
            }
        }
    }

    /// A judgment's rules other than reflexivity and transitivity.
    fn single_steps(&self, model: &Model, id: JudgmentId, (low, high): (usize, usize)) -> (Vec<Way>, Order) {
        let mut order = Order { low, high, reflexive: false, reflexivity: None, transitivity: None };
        let mut ways = Vec::new();
        for (rule, &way) in
            model.judgments[id.index()].rules.iter().zip(&self.code.relations[id.index()].written)
        {
            if transitivity(model, id, rule) == Some((low, high)) {
                order.transitivity = way.rule;
            } else if reflexivity(model, id, rule, (low, high)) {
                (order.reflexive, order.reflexivity) = (true, way.rule);
            } else {
                ways.push(way);
            }
        }
        (ways, order)
    }

    fn add(&mut self, relation: Relation) -> RelationId {
        self.code.relations.push(relation);
        let id = RelationId(self.code.relations.len() as u32 - 1);
        self.op(Op::Call(id));
        id
    }

    /// The reflexive and transitive closure of a judgment, which is what repeated subsumption uses.
    fn preorder(&mut self, model: &Model, id: JudgmentId, places: (usize, usize)) -> RelationId {
        let plain = self.code.relations[id.index()].clone();
        if plain.order.is_some_and(|it| it.reflexive && (it.low, it.high) == places) {
            return RelationId(id.0);
        }
        let (steps, order) = self.single_steps(model, id, places);
        let subject = plain.subject;
        let closed = self.add(Relation { order: Some(Order { reflexive: true, ..order }), ..plain });
        // Two steps inside one part make one only if the other parts can stay as they are.
        let inner = if order.reflexive || self.relates_like_to_like(model, id, &steps, places) {
            closed
        } else {
            RelationId(id.0)
        };
        let rules = steps.iter().filter_map(|way| way.rule);
        let ways = rules.map(|rule| self.rule(rule, subject, &[(RelationId(id.0), inner)])).collect();
        self.code.relations[closed.0 as usize].ways = ways;
        closed
    }

    /// Whether each production has a rule that may have it at both places, as where reflexivity is admissible.
    fn relates_like_to_like(
        &self,
        model: &Model,
        id: JudgmentId,
        steps: &[Way],
        (low, high): (usize, usize),
    ) -> bool {
        let signature = self.code.constants.signature;
        let sort = signature.heads(Kind::of(model.judgments[id.index()].slots[low].class.sort));
        signature.forms.iter().zip(0..).filter(|it| it.0.head & sort != 0).all(|(form, production)| {
            steps.iter().any(|way| {
                let body = self.code.body(way.body);
                let mut filters = body.filters.iter().filter(|it| it.0 == low || it.0 == high);
                let same =
                    matches!((&body.head[low], &body.head[high]), (Pat::First(a), Pat::Slot(b)) if a == b);
                (same || filters.clone().any(|it| matches!(it.1, Filter::Head(_))))
                    && filters.all(|it| match it.1 {
                        Filter::Head(head) => head == Head::Node(production),
                        Filter::Heads(heads) => heads & form.head != 0,
                    })
            })
        })
    }

    /// Moves a judgment's other rules into a layer beneath each rule of subsumption.
    fn layer(&mut self, model: &Model, id: JudgmentId) {
        let Relation { written, subject, .. } = self.code.relations[id.index()].clone();
        let rules = model.judgments[id.index()].rules.iter();
        let found: Vec<_> = rules
            .map(|rule| subsumption(model, id, rule).filter(|it| !it.places.contains(&subject)))
            .collect();
        let mut places: Vec<usize> = found.iter().flatten().flat_map(|it| it.places.clone()).collect();
        places.sort_unstable();
        // Two rules that change one place may be needed in any order, and any number of times.
        if places.is_empty() || places.windows(2).any(|it| it[0] == it[1]) {
            return;
        }
        let mut ways: Vec<Way> =
            written.iter().zip(&found).filter(|it| it.1.is_none()).map(|it| *it.0).collect();
        for (way, found) in written.iter().zip(found) {
            let (Some(rule), Some(found)) = (way.rule, found) else { continue };
            let beneath = self.add(Relation {
                judgment: id,
                written: Vec::new(),
                ways,
                subject,
                order: None,
                computes: false,
                direct: false,
                store: None,
                by_production: Vec::new(),
                selector: None,
                frees_names: false,
            });
            let mut redirect = vec![(RelationId(id.0), beneath)];
            for (order, places) in found.orders {
                redirect.push((RelationId(order.0), self.preorder(model, order, places)));
            }
            ways = vec![self.rule(rule, subject, &redirect)];
            if found.guarded {
                ways.insert(0, self.pass_down(beneath, model.judgments[id.index()].slots.len()));
            }
        }
        self.code.relations[id.index()].ways = ways;
    }

    /// A rule that only asks the layer beneath.
    fn pass_down(&mut self, beneath: RelationId, places: usize) -> Way {
        let slots = 0..places as u32;
        let goal = Goal {
            op: self.op(Op::Call(beneath)),
            args: slots.clone().map(Pat::Slot).collect(),
            premise: PremiseId::NONE,
        };
        self.code.bodies.push(Body {
            cells: vec![Cell::new(Kind::ANY); places].into(),
            head: slots.map(Pat::First).collect(),
            goals: Box::new([goal]),
            ..Body::default()
        });
        Way { body: BodyId(self.code.bodies.len() as u32 - 1), rule: None }
    }
}
