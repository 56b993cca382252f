//! Lays the items of a file, or of a variation, over those that it starts from.

use super::declarations::Declaration;
use super::layout::{ClaimText, FunctionText, Items, MachineText, RuleText};
use super::text::Span;
use crate::Mistake;

/// The items that are in force.
#[derive(Debug, Clone, Default)]
pub(crate) struct Outline<'a> {
    pub syntax: Vec<Declaration<'a>>,
    pub globals: Vec<Span<'a>>,
    pub judgments: Vec<Span<'a>>,
    pub rules: Vec<RuleText<'a>>,
    pub functions: Vec<FunctionText<'a>>,
    pub machine: Option<MachineText<'a>>,
    pub claims: Vec<ClaimText<'a>>,
}

/// Puts each new thing in the place of the old one of its name, or else at the end.
fn overlay<'a, T: Clone>(
    old: &mut Vec<T>,
    new: &[T],
    what: &str,
    name: impl Fn(&T) -> Span<'a>,
    mistakes: &mut Vec<Mistake>,
) {
    let mut known: rustc_hash::FxHashMap<&str, (usize, bool)> =
        old.iter().enumerate().map(|(index, it)| (name(it).text(), (index, false))).collect();
    for each in new {
        let name = name(each);
        match known.get_mut(name.text()) {
            Some((_, true)) => {
                let message = format!("there is already a {what} called `{}`", name.text());
                mistakes.push(Mistake::new(name.place, message).help("give one of them another name"));
            }
            Some((index, replaced)) => (old[*index], *replaced) = (each.clone(), true),
            None => {
                known.insert(name.text(), (old.len(), true));
                old.push(each.clone());
            }
        }
    }
}

impl<'a> Outline<'a> {
    pub fn apply(&mut self, items: &Items<'a>, mistakes: &mut Vec<Mistake>) {
        items.without.iter().for_each(|&name| self.remove(name, mistakes));
        let mut fresh = vec![false; self.syntax.len()];
        for declaration in &items.syntax {
            mistakes.extend(self.declare(declaration, &mut fresh).err());
        }
        overlay(&mut self.globals, &items.globals, "global", |it| *it, mistakes);
        self.judgments.extend(&items.judgments);
        overlay(&mut self.rules, &items.rules, "rule", |it| it.name, mistakes);
        overlay(&mut self.functions, &items.functions, "function", |it| it.name, mistakes);
        overlay(&mut self.claims, &items.claims, "claim", |it| it.name, mistakes);
        self.machine = items.machine.clone().or(self.machine.take());
    }

    fn names(&self) -> impl Iterator<Item = &'a str> {
        let names = self.rules.iter().map(|it| it.name).chain(self.claims.iter().map(|it| it.name));
        names.chain(self.functions.iter().map(|it| it.name)).map(Span::text)
    }

    /// Whether a rule, a claim or a function has this name.
    pub fn has(&self, name: &str) -> bool {
        self.names().any(|it| it == name)
    }

    fn remove(&mut self, name: Span<'a>, mistakes: &mut Vec<Mistake>) {
        let (text, before) = (name.text(), self.rules.len() + self.claims.len());
        if !self.has(text) {
            let mistake = Mistake::new(name.place, format!("there is no rule or claim `{text}` to remove"));
            mistakes.push(mistake.suggest(text, self.names()));
        }
        self.rules.retain(|it| it.name.text() != text);
        self.claims.retain(|it| it.name.text() != text);
        if before == self.rules.len() + self.claims.len() {
            self.functions.retain(|it| it.name.text() != text);
        }
    }

    /// `fresh` says which declarations come from the same file as this one.
    fn declare(&mut self, new: &Declaration<'a>, fresh: &mut Vec<bool>) -> Result<(), Mistake> {
        let has = |old: &Declaration, root: &Span| old.roots.iter().any(|it| it.text() == root.text());
        let dots = new.alternatives.iter().position(|it| it.text() == "...");
        let mut earlier = (0..self.syntax.len())
            .filter_map(|at| Some((at, new.roots.iter().find(|it| has(&self.syntax[at], it))?)));
        let repeated =
            |root: &Span| Mistake::new(root.place, format!("`{}` is declared already", root.text()));
        let (index, root) = match (earlier.next(), earlier.next(), dots) {
            (_, Some((_, root)), _) => return Err(repeated(root)),
            (Some(found), None, _) => found,
            (None, None, Some(dots)) => {
                let message =
                    format!("`{}` has no earlier alternatives for this `...` to stand for", new.name());
                let roots = self.syntax.iter().flat_map(|it| &it.roots).map(|it| it.text());
                return Err(Mistake::new(new.alternatives[dots].place, message).suggest(new.name(), roots));
            }
            (None, None, None) => {
                self.syntax.push(new.clone());
                fresh.push(true);
                return Ok(());
            }
        };
        let old = &mut self.syntax[index];
        let added: Vec<Span> = new.roots.iter().filter(|it| !has(old, it)).copied().collect();
        match dots {
            None if fresh[index] && old.alternatives.is_empty() => return Err(repeated(root)),
            None if fresh[index] => {
                return Err(repeated(root)
                    .help(format!("to add alternatives, write `{} ::= ... | MORE`", root.text())));
            }
            Some(_) if old.alternatives.is_empty() => {
                return Err(Mistake::new(
                    root.place,
                    format!("`{}` is not given by alternatives", root.text()),
                ));
            }
            None => (old.kind, old.alternatives, old.whole) = (new.kind, new.alternatives.clone(), new.whole),
            Some(dots) => {
                old.alternatives =
                    [&new.alternatives[..dots], &old.alternatives, &new.alternatives[dots + 1..]].concat();
            }
        }
        old.roots.extend(added);
        fresh[index] |= dots.is_none();
        Ok(())
    }
}
