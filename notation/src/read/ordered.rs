//! Lookup in an ordered context, such as `Γ ::= ∅ | Γ , x : T | Γ , X <: T`, as hidden judgments.

use crate::grammar::{Class, Grammar, Part, ProductionId, Slot, SortId, SortKind};
use crate::model::{Expr, Formula, Judgment, JudgmentId, Meta, MetaId, Premise, Rule};

const SEPARATORS: [&str; 7] = [",", ";", "::", "·", "▷", "▹", "▸"];

/// A production that adds one entry to a context.
struct Link {
    production: ProductionId,
    /// The slot of the rest of the context.
    rest: usize,
    /// The parts of the entry.
    entry: Vec<Part>,
    /// The entry's first slot, if that is a name or an address.
    key: Option<usize>,
}

/// The sort's links, if it is an ordered context: its other productions have no children, and there is one.
fn links(grammar: &Grammar, sort: SortId) -> Option<Vec<Link>> {
    let SortKind::Terms { productions, includes } = &grammar.sort(sort).kind else { return None };
    let link = |&id: &ProductionId| {
        let production = grammar.production(id);
        let own = |slot: &Slot| slot.class.sort == sort;
        let parts = |slot: &usize, separator: &String| {
            let slot = &production.slots[*slot];
            own(slot) && !slot.list && SEPARATORS.contains(&separator.as_str())
        };
        let (rest, entry) = match &production.parts[..] {
            [Part::Slot(rest), Part::Terminal(separator), entry @ ..] if parts(rest, separator) => {
                (*rest, entry)
            }
            [entry @ .., Part::Terminal(separator), Part::Slot(rest)] if parts(rest, separator) => {
                (*rest, entry)
            }
            _ => return None,
        };
        let first = usize::from(rest == 0);
        let key = production
            .slots
            .get(first)
            .filter(|it| !it.list && grammar.is_atom(it.class.sort))
            .map(|_| first);
        let plain = production.slots.len() > 1 && production.slots.iter().filter(|it| own(it)).count() == 1;
        plain.then(|| Link { production: id, rest, entry: entry.to_vec(), key })
    };
    let growing = productions.iter().filter(|&&id| !grammar.production(id).slots.is_empty());
    growing
        .map(link)
        .collect::<Option<Vec<Link>>>()
        .filter(|links| includes.is_empty() && links.len() < productions.len())
}

/// Adds `ENTRY ∈ Γ` for each kind of entry of each ordered context, and `x ∈ dom(Γ)` for each sort of key.
pub(super) fn add_lookups(grammar: &Grammar, judgments: &mut Vec<Judgment>) {
    for links in grammar.sort_ids().filter_map(|sort| links(grammar, sort)) {
        let mut keys = Vec::new();
        for sought in &links {
            let production = grammar.production(sought.production);
            let terminal = |text: &str| Part::Terminal(text.to_owned());
            let entry = (0..production.slots.len()).filter(|&it| it != sought.rest);
            let renumbered = sought.entry.iter().map(|part| match part {
                Part::Slot(slot) => Part::Slot(slot - usize::from(sought.rest == 0)),
                other => other.clone(),
            });
            let parts = renumbered.chain([terminal("∈"), Part::Slot(production.slots.len() - 1)]).collect();
            let lookup = Lookup {
                grammar,
                links: &links,
                id: JudgmentId(judgments.len() as u32),
                sought,
                shown: entry.collect(),
            };
            judgments.push(lookup.judgment(parts, |link| link.production == sought.production));
            let Some(key) = sought.key.filter(|&key| !keys.contains(&production.slots[key].class.sort))
            else {
                continue;
            };
            keys.push(production.slots[key].class.sort);
            let parts = vec![
                Part::Slot(0),
                terminal("∈"),
                terminal("dom"),
                terminal("("),
                Part::Slot(1),
                terminal(")"),
            ];
            let lookup = Lookup { id: JudgmentId(judgments.len() as u32), shown: vec![key], ..lookup };
            judgments.push(lookup.judgment(parts, |link| lookup.shares_key(link)));
        }
    }
}

/// A judgment whose places are some slots of an entry, and then the context.
struct Lookup<'a> {
    grammar: &'a Grammar,
    links: &'a [Link],
    id: JudgmentId,
    sought: &'a Link,
    shown: Vec<usize>,
}

impl Lookup<'_> {
    fn slots(&self, link: &Link) -> &[Slot] {
        &self.grammar.production(link.production).slots
    }

    fn shares_key(&self, link: &Link) -> bool {
        let sort = |link: &Link| link.key.map(|key| self.slots(link)[key].class.sort);
        sort(link).is_some() && sort(link) == sort(self.sought)
    }

    fn judgment(&self, parts: Vec<Part>, answers: impl Fn(&Link) -> bool) -> Judgment {
        let here = self.links.iter().filter(|it| answers(it)).map(|link| self.here(link));
        let rules = here.chain(self.links.iter().map(|link| self.further(link))).collect();
        let slots =
            self.shown.iter().chain([&self.sought.rest]).map(|&it| self.slots(self.sought)[it].clone());
        let place = self.grammar.production(self.sought.production).place;
        Judgment { parts, slots: slots.collect(), rules, hidden: true, place }
    }

    /// A rule about a context that ends in this link, and the terms in the link's slots.
    fn rule(&self, name: &str, link: &Link) -> (Rule, Vec<Expr>) {
        let place = self.grammar.production(link.production).place;
        let mut metas = Vec::new();
        let terms: Vec<Expr> = self.slots(link).iter().map(|slot| variable(slot, "", &mut metas)).collect();
        let conclusion = vec![Expr::Node(link.production, terms.clone())];
        (
            Rule {
                name: name.to_owned(),
                metas,
                premises: Vec::new(),
                conclusion,
                place,
                conclusion_place: place,
            },
            terms,
        )
    }

    fn here(&self, link: &Link) -> Rule {
        let (mut rule, terms) = self.rule("in the newest entry", link);
        let shown = if link.production == self.sought.production {
            self.shown.clone()
        } else {
            link.key.into_iter().collect()
        };
        rule.conclusion.splice(0..0, shown.into_iter().map(|it| terms[it].clone()));
        rule
    }

    /// A newer entry hides an older one of the same name.
    fn further(&self, link: &Link) -> Rule {
        let (mut rule, terms) = self.rule("in an older entry", link);
        let mut places: Vec<Expr> = self
            .shown
            .iter()
            .map(|&it| variable(&self.slots(self.sought)[it], "'", &mut rule.metas))
            .collect();
        rule.conclusion.splice(0..0, places.clone());
        let differs = link
            .key
            .filter(|_| self.shares_key(link))
            .map(|key| Formula::Unequal(places[0].clone(), terms[key].clone()));
        places.push(terms[link.rest].clone());
        for (number, formula) in (1..).zip(differs.into_iter().chain([Formula::Judgment(self.id, places)])) {
            rule.premises.push(Premise {
                label: u8::to_string(&number),
                formula,
                harmless: None,
                place: rule.place,
            });
        }
        rule
    }
}

/// A new metavariable that fills the slot.
fn variable(slot: &Slot, suffix: &str, metas: &mut Vec<Meta>) -> Expr {
    let (id, class) = (MetaId(metas.len() as u32), Class { subset: None, ..slot.class });
    metas.push(Meta { name: format!("{}{suffix}", slot.name), class, depth: slot.list.into(), global: None });
    if slot.list {
        Expr::List(vec![crate::model::Element::Repeat(Expr::Meta(id), vec![id])])
    } else {
        Expr::Meta(id)
    }
}
