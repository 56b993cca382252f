//! Classes: a usage, and methods that lead the fields from their types at one point to those at the next.

use std::rc::Rc;

use soundstep_calculi::mungo::constant::Base;
use soundstep_calculi::mungo::syntax::{
    self, Class, ClassName, Expr, Field, Method, MethodName, Param, Slot,
};

use soundstep_harness::{Draw, Span};

use super::lasting::Lasting;
use super::protocol::{Arm, Node, Point, Protocol, Role};
use super::{Block, Builder, ClassId, Env, Interface, Lapse, Name, Signature, Sort, Type};
use crate::mungo::names;

/// The class being built.
struct Draft {
    protocol: Rc<Protocol>,
    lasting: Vec<Lasting>,
    /// The body of each method, with the branch that it was made for and the point that it leads to.
    methods: Vec<(Expr, [Point; 2])>,
}

/// One side of a parallel, or a whole usage. It may use the fields and methods made since it began.
#[derive(Clone, Copy)]
struct Lane {
    first_field: usize,
    first_method: usize,
}

impl Builder<'_, '_> {
    pub(super) fn class(&mut self) -> Class {
        // Only the first class is ever large, as the methods of a later one call those before it.
        let sizes = [((1, 5), 80), ((0, 0), 2), ((6, 12), if self.classes.is_empty() { 18 } else { 0 })];
        let nests = self.nested == Some(ClassId(self.classes.len()));
        let (least, most) = if nests { (3, 7) } else { self.input.weighted(&sizes).unwrap_or((1, 1)) };
        let size = self.input.between(least, most);
        let overlaps = self.neglects(Lapse::Disjointness);
        let protocol = Protocol::random(self.input, size, overlaps, nests);
        let mut draft = self.draft(protocol);
        for _ in 0..self.input.weighted(&[(0, 1), (1, 3), (2, 2)]).unwrap_or(0) {
            let class = self.input.chance(80).then(|| self.earlier_class()).flatten();
            let sort = class.map_or_else(|| Sort::Base(self.base()), Sort::Class);
            draft.lasting.push(self.lasting(&draft.protocol, sort));
        }
        let lane = self.lane(&draft);
        self.implement(&mut draft, Point(0), lane);
        self.declaration(names::class(self.own_class().0), draft, names::method)
    }

    pub(super) fn main(&mut self) -> Class {
        let mut draft = self.draft(Protocol::once());
        (self.env, self.usable, self.sides) = Default::default();
        let mut body = Block::default();
        for _ in 0..self.input.between(1, 2) {
            self.create(ClassId(self.own_class().0 - 1), &mut body);
        }
        let size = self.input.between(1, 8);
        self.statements(size, &[], &mut body);
        for name in self.usable.clone() {
            self.finish(name, &mut body);
        }
        let signature = Signature { params: Vec::new(), result: Type::Base(Base::Void) };
        self.add_method(&mut draft, signature, body.void(), [Point(0), Point(1)]);
        self.declaration(ClassName(names::MAIN), draft, |_| MethodName(names::MAIN))
    }

    fn draft(&mut self, protocol: Protocol) -> Draft {
        let (methods, protocol) = (vec![0; protocol.nodes.len()], Rc::new(protocol));
        self.classes.push(Interface { protocol: protocol.clone(), methods, signatures: Vec::new() });
        self.sorts = vec![Sort::Base(Base::Void); Name::PARAMS.len()];
        Draft { protocol, lasting: Vec::new(), methods: Vec::new() }
    }

    /// The declarations of the fields so far.
    pub(super) fn fields(&self) -> Vec<Field> {
        let fields = self.sorts.iter().enumerate().filter(|&(index, _)| Name(index).is_field());
        let declared = fields.map(|(index, sort)| {
            let sort = match *sort {
                Sort::Base(base) => syntax::Sort::Base(base),
                Sort::Class(class) => syntax::Sort::Class(names::class(class.0)),
                Sort::Relay(number) => syntax::Sort::Class(names::relay(number)),
            };
            Field { name: Name(index).field(), span: Span::NONE, sort }
        });
        declared.collect()
    }

    fn declaration(&self, name: ClassName, draft: Draft, method: impl Fn(usize) -> MethodName) -> Class {
        let interface = &self.classes[self.own_class().0];
        let usage = draft.protocol.text(Point(0), &|point| method(interface.methods[point.0]));
        let methods = draft.methods.into_iter().zip(&interface.signatures).enumerate().map(
            |(number, ((body, _), signature))| {
                let params = Slot::BOTH.map(|slot| {
                    signature.params.get(slot as usize).map_or(Param::MISSING, |it| self.param(slot, it))
                });
                Method {
                    name: method(number),
                    span: Span::NONE,
                    result: self.type_expr(&signature.result),
                    params,
                    body,
                }
            },
        );
        Class { name, span: Span::NONE, usage, fields: self.fields(), methods: methods.collect() }
    }

    fn lane(&self, draft: &Draft) -> Lane {
        Lane { first_field: self.sorts.len(), first_method: draft.methods.len() }
    }

    /// Gives a method to each arm of the usage at `point`.
    fn implement(&mut self, draft: &mut Draft, point: Point, lane: Lane) {
        let (protocol, own) = (draft.protocol.clone(), self.own_class().0);
        match *protocol.node(point) {
            Node::End | Node::Var(_) => {}
            Node::Rec(body) => self.implement(draft, body, lane),
            Node::Choice(arms) => arms.into_iter().for_each(|arm| self.implement(draft, arm, lane)),
            Node::Par(sides, next) => {
                for side in sides {
                    let inner = self.lane(draft);
                    self.implement(draft, side, inner);
                }
                self.implement(draft, next, lane);
            }
            Node::Branch(ref arms) => {
                for &arm in arms {
                    let decides = arms.iter().any(|other| {
                        (other.next == arm.next || other.role == Role::Twin(arm.next))
                            && protocol.choice(*other).is_some()
                    });
                    self.classes[own].methods[arm.next.0] = match arm.role {
                        Role::Twin(first) => self.classes[own].methods[first.0],
                        _ => self
                            .reused(draft, point, arm, lane, decides)
                            .unwrap_or_else(|| self.method(draft, point, arm, lane, decides)),
                    };
                    self.implement(draft, arm.next, lane);
                }
            }
        }
    }

    /// Sometimes, a method of another branch that does to the fields what this arm must.
    fn reused(&mut self, draft: &Draft, branch: Point, arm: Arm, lane: Lane, decides: bool) -> Option<usize> {
        let number = self.input.between(lane.first_method, draft.methods.len() + 1);
        let &(_, [from, to]) = draft.methods.get(number).filter(|_| arm.role == Role::Plain)?;
        let interface = &self.classes[self.own_class().0];
        let fits = draft.lasting.iter().filter(|field| field.owned[branch.0]).all(
            |Lasting { owned, held, .. }| {
                let [before, after] = [&held[branch.0], &held[arm.next.0]];
                if owned[from.0] { [before, after] == [&held[from.0], &held[to.0]] } else { before == after }
            },
        );
        let plain =
            draft.protocol.arms(from).iter().any(|first| first.next == to && first.role == Role::Plain);
        let mut earlier = draft.protocol.arms(branch).iter().filter(|other| other.next < arm.next);
        let repeats = earlier.any(|other| interface.methods[other.next.0] == number);
        let answers = !decides || interface.signatures[number].result == Type::Base(Base::Bool);
        (fits && plain && !repeats && answers).then_some(number)
    }

    /// A new method. Its result and post-conditions are whatever its body comes to.
    fn method(&mut self, draft: &mut Draft, branch: Point, arm: Arm, lane: Lane, decides: bool) -> usize {
        let (mut target, mut body) = (Env::default(), Block::default());
        (self.env, self.sides) = Default::default();
        self.usable = (lane.first_field..self.sorts.len()).map(Name).collect();
        for field in draft.lasting.iter().filter(|field| field.owned[branch.0]) {
            self.usable.push(field.name);
            self.env.set(field.name, field.held[branch.0].clone());
            target.set(field.name, field.held[arm.next.0].clone());
        }
        let mut params = self.parameters(branch, arm.role);
        let endless = !decides && !self.sides.is_empty() && self.neglects(Lapse::Ending);
        if endless {
            self.sides.clear();
        }
        let size = self.input.below(3) + params.len();
        self.statements(size, &[], &mut body);
        for name in Name::PARAMS {
            if self.env.get(name).is_some() && self.input.chance(60) {
                self.finish(name, &mut body);
                if endless || self.input.chance(35) {
                    self.relocate(name, &mut body);
                }
            }
            target.set(name, self.env.get(name).cloned());
        }
        let decides = decides && !self.neglects(Lapse::Answering);
        let (result, body) = if endless {
            self.steer(&target, &mut body);
            self.never_return(&mut body);
            (Type::Base(Base::Void), body.void())
        } else {
            self.conclude(target, body, decides)
        };
        for (name, param) in Name::PARAMS.into_iter().zip(&mut params) {
            if self.usable.contains(&name) {
                param.after = self.env.get(name).map(|held| held.state.clone());
            }
        }
        self.add_method(draft, Signature { params, result }, body, [branch, arm.next])
    }

    fn add_method(
        &mut self,
        draft: &mut Draft,
        signature: Signature,
        body: Expr,
        between: [Point; 2],
    ) -> usize {
        let own = self.own_class().0;
        self.classes[own].signatures.push(Rc::new(signature));
        draft.methods.push((body, between));
        draft.methods.len() - 1
    }
}
