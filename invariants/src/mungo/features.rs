//! What a run did that makes it worth running.

use soundstep_calculi::mungo::semantics::Value;
use soundstep_calculi::mungo::semantics::small_step::{Machine, Term};
use soundstep_calculi::mungo::syntax::Kind;
use soundstep_calculi::mungo::types::Type;
use soundstep_calculi::mungo::typing::Split;

use super::Redex;

soundstep_harness::declare! {
    pub static ITEMS;

    /// A call took one side of an object.
    feature Splits = "splits-an-object";
    /// A call took a side of a side.
    feature Nested = "nested-split";
    /// One side of an object was lent to a method.
    feature LendsSide = "lends-a-side";
    /// Two sides of one object were the arguments of one call.
    feature LendsBoth = "lends-both-sides";
    /// One side of an object was the receiver, and another an argument.
    feature LendsToItself = "lends-to-itself";
    /// A method consumed an argument.
    feature Consumes = "consumes-an-argument";
    /// A method returned an object.
    feature ReturnsObject = "returns-an-object";
    /// An object could be at more than one usage.
    feature Ambiguous = "repeated-method";
    /// A `continue` ran.
    feature Repeats = "repeats-a-loop";
    /// A loop ran that holds another loop.
    feature NestedLoop = "nested-loop";
}

/// Records the features of the step that led to `machine`.
pub(super) fn note(machine: &Machine<'_>, redex: &Redex, split: Option<&Split>) {
    let rules = machine.runtime.rules;
    let saw = |feature, holds: bool| holds.then(|| rules.saw(feature));
    match (redex, split, &machine.focus) {
        (Redex::Call(_), Some(split), _) => {
            let (frame, [first, second]) = (&machine.frame, &split.args);
            let depth = split.receiver.path.len().max(first.len()).max(second.len());
            let (locations, types) = (frame.params.each_ref().map(Value::location), frame.member.signature);
            saw(&Splits, depth > 0);
            saw(&Nested, depth > 1);
            saw(&LendsSide, !first.is_empty() || !second.is_empty());
            saw(&LendsBoth, locations[0].is_some() && locations[0] == locations[1]);
            saw(&LendsToItself, locations.contains(&Some(frame.object)));
            saw(&Consumes, (0..2).any(|slot| locations[slot].is_some() && types.after[slot] == Type::NONE));
            saw(&ReturnsObject, matches!(types.result, Type::Object(..)));
            saw(
                &Ambiguous,
                machine.runtime.heap.objects.get(&frame.object).is_some_and(|it| it.usages.len() > 1),
            );
        }
        (_, _, Term::Expr(expr)) => {
            saw(&Repeats, expr.is_copy());
            if let Kind::Loop(..) = expr.kind() {
                saw(&NestedLoop, !expr.is_copy() && holds_loop(expr));
            }
        }
        _ => {}
    }
}

/// Whether a loop starts within the first few levels of this one.
fn holds_loop(expr: &soundstep_calculi::mungo::syntax::Expr) -> bool {
    fn near(kind: &Kind, levels: usize) -> bool {
        let mut inside =
            kind.parts().iter().flat_map(|part| part.statements().take(8)).filter(|it| !it.is_copy());
        levels > 0 && inside.any(|it| matches!(it.kind(), Kind::Loop(..)) || near(it.kind(), levels - 1))
    }
    near(expr.kind(), 3)
}
