//! What must be known before any rule can be read: the grammar, the globals, and the forms of
//! judgments and functions.

use super::form::{class, form, listed};
use super::layout::{FunctionText, Items};
use super::outline::Outline;
use super::syntax::Registry;
use super::text::Span;
use super::{ordered, subsets};
use crate::Mistake;
use crate::grammar::{Grammar, Part, Slot};
use crate::model::{Function, Global, Judgment, JudgmentId, Place};
use crate::parse::Notation;

#[derive(Debug)]
pub(crate) struct Signature {
    pub notation: Notation,
    pub globals: Vec<Global>,
    /// What each `judgment` line declares. A line may repeat an earlier one.
    pub lines: Vec<(Place, JudgmentId)>,
}

impl Signature {
    /// Whether the items leave the signature of `base` as it is.
    pub fn is_kept_by(items: &Items, base: &Outline) -> bool {
        let known = |form: &Span| base.judgments.iter().any(|it| it.text() == form.text());
        let same = |function: &FunctionText| {
            base.functions.iter().any(|it| it.header.text() == function.header.text())
        };
        let removed = |name: &Span| base.functions.iter().any(|it| it.name.text() == name.text());
        items.syntax.is_empty()
            && items.globals.is_empty()
            && items.judgments.iter().all(known)
            && items.functions.iter().all(same)
            && !items.without.iter().any(removed)
    }

    pub fn new(outline: &Outline, registry: &mut Registry) -> Result<Self, Vec<Mistake>> {
        let (grammar, classes) = registry.declare(&outline.syntax)?;
        let (grammar, mut mistakes) = (subsets::fill(grammar, &outline.syntax, &classes)?, Vec::new());
        let global =
            |name: &Span| Ok(Global { name: name.text().to_owned(), class: class(&grammar, *name)? });
        let globals = outline
            .globals
            .iter()
            .map(global)
            .filter_map(|it| it.map_err(|it| mistakes.push(it)).ok())
            .collect();
        let functions = outline.functions.iter().map(|it| function(&grammar, it));
        let functions = functions.filter_map(|it| it.map_err(|it| mistakes.push(it)).ok()).collect();
        let (mut judgments, mut lines) = (Vec::<Judgment>::new(), Vec::new());
        for text in &outline.judgments {
            let Ok((parts, slots)) = form(&grammar, *text).map_err(|it| mistakes.push(it)) else { continue };
            let shape = |slots: &[Slot]| slots.iter().map(|it| (it.class.sort, it.list)).collect::<Vec<_>>();
            let known =
                judgments.iter().position(|it| it.parts == parts && shape(&it.slots) == shape(&slots));
            lines.push((text.place, JudgmentId(known.unwrap_or(judgments.len()) as u32)));
            if known.is_none() {
                judgments.push(Judgment {
                    parts,
                    slots,
                    rules: Vec::new(),
                    hidden: false,
                    place: text.place,
                });
            }
        }
        if !mistakes.is_empty() {
            return Err(mistakes);
        }
        ordered::add_lookups(&grammar, &mut judgments);
        Ok(Self { notation: Notation::of_rules(grammar, judgments, functions), globals, lines })
    }
}

fn function(grammar: &Grammar, text: &FunctionText) -> Result<Function, Mistake> {
    let FunctionText { name, header, .. } = *text;
    let wrong = || Mistake::new(header.place, "this line should read `function f(SORTS) : SORT`");
    let rest = header.from(name.text().len()).after("(").ok_or_else(wrong)?;
    let close = rest.text().find(')').ok_or_else(wrong)?;
    let (parameters, result) = (rest.part(0, close), rest.from(close + 1).after(":").ok_or_else(wrong)?);
    let slot = |text: Span| match form(grammar, text)? {
        (parts, mut slots) if parts == [Part::Slot(0)] => Ok(slots.remove(0)),
        _ => Err(class(grammar, text).err().unwrap_or_else(wrong)),
    };
    let parameters = if parameters.is_empty() { Vec::new() } else { listed(parameters) };
    Ok(Function {
        name: name.text().to_owned(),
        parameters: parameters.into_iter().map(slot).collect::<Result<_, _>>()?,
        result: slot(result)?,
        clauses: Vec::new(),
        hidden: false,
        place: header.place,
    })
}
