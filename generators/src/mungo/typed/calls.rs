//! Calls, and the objects that they borrow.

use std::rc::Rc;

use smallvec::SmallVec;
use soundstep_calculi::mungo::syntax::{Call, Operand};
use soundstep_calculi::mungo::usage::{Path, disjoint};
use soundstep_harness::{Draw, Span};

use super::protocol::{Arm, State, Step};
use super::{Block, Builder, ClassId, Lapse, MOST_CALLS, Name, Object, Parameter, Sort, Type};
use crate::mungo::names;

/// A part of a name's object that a call uses, and what becomes of it.
struct Loan {
    name: Name,
    path: Path,
    after: Option<State>,
}

/// A call that is yet to be placed. The model already has its effect.
pub(super) struct Made {
    pub(super) call: Rc<Call>,
    pub(super) result: Type,
    /// The fields that hold the objects which were made to be its arguments.
    pub(super) temporaries: SmallVec<[Name; 3]>,
}

impl Builder<'_, '_> {
    /// The call that takes `step` on `receiver`, with any objects as arguments. `out` gets what must come first.
    pub(super) fn call(&mut self, receiver: Name, step: &Step, out: &mut Block) -> Option<Made> {
        let class = self.env.get(receiver)?.class;
        let after = Some(self.protocol(class).state(step.arm.next));
        let loans = vec![Loan { name: receiver, path: step.path.clone(), after }];
        self.call_with(receiver, class, step.arm, loans, out)
    }

    /// A call whose arguments are all made for it. It leaves the receiver's state to the caller.
    pub(super) fn closed_call(
        &mut self,
        receiver: Name,
        class: ClassId,
        arm: Arm,
        out: &mut Block,
    ) -> Option<Made> {
        self.call_with(receiver, class, arm, Vec::new(), out)
    }

    fn call_with(
        &mut self,
        receiver: Name,
        class: ClassId,
        arm: Arm,
        mut loans: Vec<Loan>,
        out: &mut Block,
    ) -> Option<Made> {
        self.calls += 1;
        self.too_large |= self.calls > MOST_CALLS;
        let method = Some(self.classes[class.0].methods[arm.next.0]).filter(|_| !self.too_large)?;
        let signature = self.classes[class.0].signatures[method].clone();
        let (closed, mut args, mut temporaries) = (loans.is_empty(), [Operand::UNIT; 2], SmallVec::new());
        for (slot, param) in signature.params.iter().enumerate() {
            args[slot] = match &param.before {
                Type::Base(base) => Some(self.operand(*base))
                    .filter(|it| *it != args[0])
                    .unwrap_or_else(|| self.constant(*base)),
                Type::Object(wanted) => {
                    let must_exist = wanted.class == class;
                    let among = if closed { temporaries.to_vec() } else { self.usable.clone() };
                    let loan = match self.loan(param, wanted, &among, &loans) {
                        Some(loan) if must_exist || self.input.chance(90) => loan,
                        _ if must_exist => return None,
                        _ => {
                            let name = self.spare(Sort::Class(wanted.class), false);
                            self.renew(
                                name,
                                &Object { class: wanted.class, state: param.source.clone() },
                                out,
                            );
                            temporaries.push(name);
                            self.loan(param, wanted, &[name], &loans)?
                        }
                    };
                    let operand = Operand::Ref(loan.name.reference());
                    loans.push(loan);
                    operand
                }
            };
        }
        if loans.len() > usize::from(!closed) && self.neglects(Lapse::Lending) {
            loans.remove(self.input.between(usize::from(!closed), loans.len() - 1));
        }
        self.settle(&loans);
        let call =
            Call { receiver: receiver.reference(), method: names::method(method), args, span: Span::NONE };
        Some(Made { call: Rc::new(call), result: signature.result.clone(), temporaries })
    }

    /// A part that is `wanted`, of an object that one of the names holds, and that is not yet `taken`.
    fn loan(&mut self, param: &Parameter, wanted: &Object, among: &[Name], taken: &[Loan]) -> Option<Loan> {
        let (overlaps, consumes) =
            (!taken.is_empty() && self.neglects(Lapse::Disjointness), param.after.is_none());
        let whole_only = consumes && self.lapse != Some(Lapse::Wholeness);
        let mut found = SmallVec::<[(Name, Path); 4]>::new();
        for &name in among {
            let Some(held) = self.env.get(name).filter(|held| held.class == wanted.class) else { continue };
            for (path, _) in held.state.parts().into_iter().filter(|(_, part)| **part == wanted.state) {
                let free =
                    overlaps || taken.iter().all(|loan| loan.name != name || disjoint(&loan.path, &path));
                if free && (!whole_only || (path.is_empty() && !self.sides.contains(&name))) {
                    found.push((name, path));
                }
            }
        }
        let (name, path) = self.input.pick(&found)?.clone();
        Some(Loan { name, path, after: param.after.clone() })
    }

    /// Gives each name the state that the call leaves it in.
    fn settle(&mut self, loans: &[Loan]) {
        for (index, &Loan { name, .. }) in loans.iter().enumerate() {
            let first = loans[..index].iter().all(|loan| loan.name != name);
            let Some(&Object { class, ref state }) = self.env.get(name).filter(|_| first) else { continue };
            let own = loans.iter().filter(|loan| loan.name == name);
            let parts: Option<SmallVec<[_; 3]>> =
                own.map(|loan| Some((&loan.path[..], loan.after.as_ref()?))).collect();
            let held = parts.map(|parts| Object { class, state: self.protocol(class).put(state, &parts) });
            self.env.set(name, held);
        }
    }
}
