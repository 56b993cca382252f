//! Measuring a hunt's power: one hunt under each mutant, until a case fails that needs it.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;

use crate::Subject;
use crate::results::{self, Hunt, MutantRow, Mutants, RuleNames, Shelf, Status, Work};
use crate::rules::{Item, Mutant};
use crate::search::{self, Search, SearchError, Surroundings, Until, shell_command};

/// Hunts under each mutant in turn, with the budget of `search` for each. If `search` names a
/// mutant, the table has only that one. `done` sees the table after each row.
pub fn mutants(
    subject: &Subject,
    search: &Search,
    around: &Surroundings<'_>,
    done: &mut dyn FnMut(&Mutants),
) -> Result<Mutants, SearchError> {
    let (catalogue, calculus) = (subject.catalogue(), subject.info().name);
    let only = search.rules.resolve(catalogue)?.mutant;
    let chosen: Vec<_> = catalogue.mutants().filter(|&it| only.is_none_or(|only| only == it)).collect();
    let mut words = vec![search.program.clone(), "mutants".to_owned()];
    words.extend(subject.info().arguments());
    words.extend(search.flags().into_iter().chain(["--seed".to_owned(), search.seed.to_string()]));
    words.extend(search.budget.cases.iter().flat_map(|it| ["--cases-each".to_owned(), it.to_string()]));
    words.extend(
        search
            .budget
            .seconds
            .iter()
            .flat_map(|it| ["--time-each".to_owned(), format!("{:.0}ms", (it * 1e3).ceil())]),
    );
    let mut table = Mutants {
        format: results::FORMAT,
        tool: results::TOOL.to_owned(),
        calculus: calculus.to_owned(),
        fingerprint: subject.info().fingerprint.clone(),
        rules: RuleNames { mutant: None, ..search.rules.clone() },
        seed: search.seed,
        command: shell_command(words),
        started: results::now(),
        undeclared: Default::default(),
        total: chosen.len(),
        rows: Vec::new(),
    };
    if let Some(folder) = around.folder {
        match search.resume.then(|| folder.read_mutants(calculus)).transpose()?.flatten() {
            Some(saved) => table = saved,
            None => folder.make_way(Work::Mutants, calculus)?,
        }
        folder.write_mutants(&table)?;
    }
    for mutant in chosen.into_iter().skip(table.rows.len()) {
        let interrupted = around.interrupt.is_some_and(|it| it.load(Relaxed));
        let next = (!interrupted).then(|| row(subject, search, mutant, around, &mut table.undeclared));
        let Some(mut row) = next.transpose()?.flatten() else { break };
        let shelved = around.folder.map_or(Ok(()), |folder| Shelf::of(folder, subject).save_row(&mut row));
        table.rows.push(row);
        done(&table);
        shelved.and(around.folder.map_or(Ok(()), |folder| folder.write_mutants(&table)))?;
    }
    Ok(table)
}

/// The row of one mutant, or `None` if a signal came before it was settled.
fn row(
    subject: &Subject,
    search: &Search,
    mutant: Mutant,
    around: &Surroundings<'_>,
    undeclared: &mut BTreeSet<String>,
) -> Result<Option<MutantRow>, SearchError> {
    let id = subject.catalogue().id(mutant);
    let rules = RuleNames { mutant: Some(id.clone()), ..search.rules.clone() };
    let budget = mutant.harmless().and(search.harmless).unwrap_or(search.budget);
    let search = Search { rules, budget, until: Until::Kill, ..search.clone() };
    let (derived, about) =
        (subject.info().provenance.is_some(), Item::from(mutant).named().about().to_owned());
    let hunt = match search::hunt(subject, &search, &Surroundings { folder: None, ..*around }) {
        Err(SearchError::NotReady(why)) if derived => {
            let set_aside = Some(format!("the rules cannot run: {why}"));
            return Ok(Some(MutantRow { mutant: id, about, set_aside, ..MutantRow::default() }));
        }
        hunt => hunt?,
    };
    undeclared.extend(hunt.undeclared.iter().cloned());
    let set_aside = untested(&hunt).filter(|_| derived && mutant.harmless().is_none());
    let hint = if derived { Some(news(&hunt, mutant, &id)) } else { hint(&hunt, &id).map(str::to_owned) };
    let (kills, others): (Vec<_>, Vec<_>) = hunt.findings.into_iter().partition(|it| it.mutant.is_some());
    let kill = kills.into_iter().next();
    let signalled = hunt.status == Status::Interrupted && around.interrupt.is_some_and(|it| it.load(Relaxed));
    if signalled && kill.is_none() && others.is_empty() {
        return Ok(None);
    }
    Ok(Some(MutantRow {
        hint: hint.filter(|_| kill.is_none() && mutant.harmless().is_none() && set_aside.is_none()),
        set_aside,
        killed: kill.is_some(),
        seconds: hunt.seconds,
        cases: hunt.cases,
        about,
        harmless: mutant.harmless().map(str::to_owned),
        property: kill.as_ref().map(|it| it.cause.property.clone()),
        file: None,
        source: kill.map(|it| it.source),
        findings: others,
        faults: hunt.faults,
        mutant: id,
    }))
}

/// Why no case came to a verdict, if the rules are the cause of that.
fn untested(hunt: &Hunt) -> Option<String> {
    if hunt.tested() > 0 || !hunt.faults.is_empty() || !hunt.findings.is_empty() {
        return None;
    }
    let (reasons, what) = match hunt.undecided.is_empty() {
        true => (&hunt.discards, "no case was accepted"),
        false => (&hunt.undecided, "every case that was accepted is undecided"),
    };
    reasons.iter().max_by_key(|it| it.1).map(|(reason, _)| format!("{what}; most often, {reason}"))
}

/// What it says about a definition that this mutant of it survived.
fn news(hunt: &Hunt, mutant: Mutant, id: &str) -> String {
    let (news, remedy) = match Item::from(mutant) {
        Item::Premise(_) => {
            ("no tested theorem needs this premise", "`@harmless \"why\"` after it".to_owned())
        }
        _ => ("no tested theorem notices this change", format!("`harmless {id} \"why\"`")),
    };
    let undecided = match hunt.undecided.values().sum() {
        0 => String::new(),
        cases => format!(", with {} undecided", crate::words::count(cases, "case")),
    };
    let cases = crate::words::count(hunt.cases, "case");
    format!(
        "either {news}, or a hunt of {cases} was too short{undecided}; if it is the first, {remedy} settles it"
    )
}

/// Why dropping the premise `id` may have changed nothing in this hunt.
fn hint(hunt: &Hunt, id: &str) -> Option<&'static str> {
    let premise = hunt.rule_uses.iter().flat_map(|it| &it.premises).find(|it| it.id == id)?;
    if hunt.undroppable {
        return Some(
            "`require` rejects even when its premise is dropped; declare it `[fixed: \"why\"]`, or ask with `premise`",
        );
    }
    (premise.failed == 0)
        .then_some("the premise never failed, so the generator made no program that needs it")
}
