//! Theorem 43: what to say when no rule applies.

use soundstep_calculi::relj::reduction::Config;
use soundstep_calculi::relj::typing::rules::*;
use soundstep_calculi::relj::{Change, Expr, Kind, Label, Relj, Stmt, Value, World};
use soundstep_harness::{Rule, Violation};

use super::properties::Progress;
use super::view::redex_text;

/// The violation for a configuration that is stuck. It blames the rule that types the redex.
#[cold]
pub(super) fn stuck(world: World<'_>, config: &Config) -> Violation {
    let redex = config.term.focus();
    let violation = Violation::new(&Progress, format!("no rule reduces `{}`", redex_text(world, redex)));
    match typing_rule(world, redex) {
        Some(rule) => violation.by(rule),
        None => violation,
    }
}

fn typing_rule(world: World<'_>, redex: &Expr) -> Option<&'static Rule> {
    let is_relationship = |label: &Label| world.tables.ends(label.relationship()).is_some();
    let by_change = |change: &Change, add, remove| if *change == Change::Add { add } else { remove };
    Some(match &redex.kind {
        Kind::Var(_) => &TSVar,
        Kind::Dot(_, label) if is_relationship(label) => &TSRelObj,
        Kind::Dot(..) => &TSFld,
        Kind::Instances(..) => &TSRelInst,
        Kind::From(_) => &TSFrom,
        Kind::To(_) => &TSTo,
        Kind::Plus(left, _) | Kind::Minus(left, _) => {
            let plus = matches!(redex.kind, Kind::Plus(..));
            match (left.value()?, world.tables.version()) {
                (Value::String(_), _) if plus => &TSConcat,
                (Value::Set(_), Relj::Extended) => {
                    if plus {
                        &TSAdd
                    } else {
                        &TSSub
                    }
                }
                _ => {
                    if plus {
                        &TSIntAdd
                    } else {
                        &TSIntSub
                    }
                }
            }
        }
        Kind::FieldAssign(..) => &TSFldAss,
        Kind::Relate(change, ..) => by_change(change, &TSRelAdd, &TSRelRem),
        Kind::DotChange(change, _, label, _) if is_relationship(label) => {
            by_change(change, &TSRelAdd, &TSRelRem)
        }
        Kind::DotChange(change, ..) => by_change(change, &TSFldAdd, &TSFldSub),
        Kind::VarChange(change, ..) => by_change(change, &TSVarAdd, &TSVarSub),
        Kind::Call(..) => &TSCall,
        Kind::Body(body) => match body.statements.front()? {
            Stmt::Print(_) => &TSPrint,
            Stmt::If(..) => &TSCond,
            Stmt::For(..) => &TSFor,
            Stmt::Skip | Stmt::Expr(_) => &TSExp,
        },
        Kind::Value(_) | Kind::Empty | Kind::New(_) | Kind::Equal(..) | Kind::Assign(..) | Kind::Hole => {
            return None;
        }
    })
}
