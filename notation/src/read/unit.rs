//! Resolves the metavariables of one rule, clause, claim or line: which are local, and which are lists.

use rustc_hash::FxHashMap;

use super::indices;
use crate::Mistake;
use crate::grammar::Class;
use crate::model::{Global, GlobalId, Meta, MetaId, Place};
use crate::parse::{Action, Notation, Phrase};

/// The number of the scope that is the whole unit.
const OUTERMOST: usize = 0;

/// One occurrence of a metavariable.
pub(super) struct Use {
    name: String,
    class: Class,
    pub place: Place,
    /// The innermost scope and `...` that it stands in.
    scope: usize,
    dots: Option<usize>,
    /// Whether it stands in the guard of the innermost scope.
    guarding: bool,
    pub meta: MetaId,
}

/// A `not`, `for each`, `for all` or comprehension.
#[derive(Default)]
pub(super) struct Scope {
    outer: usize,
    /// How many `...` it stands under.
    dots: usize,
    /// What a `for all` names.
    named: Vec<String>,
    /// Those of its locals that a `for all` names, or that its guard holds.
    pub bound: Vec<MetaId>,
    pub locals: Vec<MetaId>,
}

pub(super) struct Dots {
    outer: Option<usize>,
    /// 1 if it stands under no other.
    depth: usize,
    place: Place,
    pub lists: Vec<MetaId>,
}

/// Phrases that share their metavariables.
pub(super) struct Unit<'a> {
    pub notation: &'a Notation,
    pub metas: Vec<Meta>,
    pub uses: Vec<Use>,
    pub scopes: Vec<Scope>,
    pub dots: Vec<Dots>,
    /// The equations between lengths that indices imply.
    pub ties: Vec<Phrase>,
}

/// Where a walk over the phrases is.
#[derive(Clone, Copy)]
struct Position {
    scope: usize,
    dots: Option<usize>,
    guarding: bool,
}

impl<'a> Unit<'a> {
    /// Numbers the phrases' metavariables, `...` and scopes, and ties them together.
    /// In a claim, `bar` is the offset at which its conclusions start.
    pub fn new(
        notation: &'a Notation,
        globals: &[Global],
        phrases: &mut [Phrase],
        bar: usize,
    ) -> Result<Self, Mistake> {
        let mut ties = indices::rewrite(notation, phrases, bar)?;
        let mut unit = Self::gather(notation, phrases.iter_mut().chain(&mut ties));
        unit.ties = ties;
        let mut direct: FxHashMap<(&str, usize), Option<MetaId>> = FxHashMap::default();
        let names: Vec<String> = unit.uses.iter().map(|it| it.name.clone()).collect();
        direct.extend(names.iter().zip(&unit.uses).map(|(name, it)| ((name.as_str(), it.scope), None)));
        let mut owners = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let (global, mut scope) =
                (globals.iter().position(|it| it.name == *name), unit.uses[index].scope);
            let mut owner = scope;
            while !unit.scopes[scope].named.contains(name) && scope != OUTERMOST {
                scope = unit.scopes[scope].outer;
                if direct.contains_key(&(name.as_str(), scope)) || (global.is_some() && scope == OUTERMOST) {
                    owner = scope;
                }
            }
            let global = global.filter(|_| owner == OUTERMOST).map(|it| GlobalId(it as u32));
            let meta = *direct.entry((name, owner)).or_default().get_or_insert_with(|| {
                let depth = if global.is_some() { 0 } else { u8::MAX };
                unit.metas.push(Meta { name: name.clone(), class: unit.uses[index].class, depth, global });
                owners.push(owner);
                MetaId(unit.metas.len() as u32 - 1)
            });
            unit.place_use(index, meta, owner);
        }
        for (meta, owner) in (0..).map(MetaId).zip(owners) {
            let scope = &mut unit.scopes[owner];
            scope.locals.extend((!scope.bound.contains(&meta)).then_some(meta));
        }
        unit.tie_dots()
    }

    /// The same for a subset's pattern, in which each occurrence is a metavariable of its own.
    pub fn of_pattern(notation: &'a Notation, phrases: &mut [Phrase]) -> Result<Self, Mistake> {
        if let Some(tie) = indices::rewrite(notation, phrases, 0)?.first() {
            return Err(Mistake::new(
                tie.place,
                "in a subset's pattern, two ranges cannot end at the same index",
            ));
        }
        let mut unit = Self::gather(notation, phrases.iter_mut());
        for index in 0..unit.uses.len() {
            let Use { name, class, .. } = &unit.uses[index];
            unit.metas.push(Meta { name: name.clone(), class: *class, depth: u8::MAX, global: None });
            unit.place_use(index, MetaId(index as u32), OUTERMOST);
        }
        unit.tie_dots()
    }

    /// Whether the metavariable belongs to the whole unit.
    pub fn is_outermost(&self, meta: MetaId) -> bool {
        self.scopes[OUTERMOST].locals.contains(&meta)
    }

    fn gather<'p>(notation: &'a Notation, phrases: impl Iterator<Item = &'p mut Phrase>) -> Self {
        let mut unit = Self {
            notation,
            metas: Vec::new(),
            uses: Vec::new(),
            scopes: vec![Scope::default()],
            dots: Vec::new(),
            ties: Vec::new(),
        };
        let start = Position { scope: OUTERMOST, dots: None, guarding: false };
        phrases.for_each(|phrase| unit.walk(phrase, start));
        unit
    }

    fn depth(&self, dots: Option<usize>) -> usize {
        dots.map_or(0, |it| self.dots[it].depth)
    }

    fn walk(&mut self, phrase: &mut Phrase, outside: Position) {
        let mut inside = outside;
        match phrase.action {
            Action::Meta => {
                let Some((_, class)) = self.notation.grammar.metavariable(&phrase.word) else { return };
                let Position { scope, dots, guarding } = outside;
                phrase.mark = self.uses.len();
                self.uses.push(Use {
                    name: phrase.word.clone(),
                    class,
                    place: phrase.place,
                    scope,
                    dots,
                    guarding,
                    meta: MetaId(0),
                });
            }
            Action::Is => return self.walk(&mut phrase.children[0], outside),
            Action::Repeat => {
                (phrase.mark, inside.dots) = (self.dots.len(), Some(self.dots.len()));
                let depth = self.depth(outside.dots) + 1;
                self.dots.push(Dots { outer: outside.dots, depth, place: phrase.place, lists: Vec::new() });
            }
            Action::Not | Action::ForEach | Action::ForAll | Action::SetOf | Action::MapOf => {
                (phrase.mark, inside.scope, inside.guarding) = (self.scopes.len(), self.scopes.len(), false);
                let mut scope =
                    Scope { outer: outside.scope, dots: self.depth(outside.dots), ..Scope::default() };
                if phrase.action == Action::ForAll {
                    let name = |it: &Phrase| it.children.first().unwrap_or(it).word.clone();
                    scope.named = phrase.children[1].children.iter().map(name).collect();
                }
                self.scopes.push(scope);
            }
            _ => {}
        }
        for (index, child) in phrase.children.iter_mut().enumerate() {
            match (phrase.action, index) {
                (Action::ForEach, 1) => {
                    self.walk(&mut child.children[0], inside);
                    self.walk(&mut child.children[1], outside);
                }
                (Action::ForAll, 1 | 2) => self.walk(child, Position { guarding: true, ..inside }),
                _ => self.walk(child, inside),
            }
        }
    }

    /// A `...` outside a local's scope does not make it a list.
    fn place_use(&mut self, index: usize, meta: MetaId, owner: usize) {
        let depth = self.depth(self.uses[index].dots).saturating_sub(self.scopes[owner].dots);
        let known = &mut self.metas[meta.index()].depth;
        *known = u8::try_from(depth).map_or(*known, |depth| depth.min(*known));
        let (each, bound) = (&mut self.uses[index], &mut self.scopes[owner].bound);
        each.meta = meta;
        bound.extend((each.guarding && each.scope == owner && !bound.contains(&meta)).then_some(meta));
    }

    fn tie_dots(mut self) -> Result<Self, Mistake> {
        for each in &self.uses {
            let mut next = each.dots;
            for _ in 0..self.metas[each.meta.index()].depth {
                let Some(dots) = next.map(|it| &mut self.dots[it]) else { break };
                dots.lists.extend((!dots.lists.contains(&each.meta)).then_some(each.meta));
                next = dots.outer;
            }
        }
        let Some(idle) = self.dots.iter().find(|it| it.lists.is_empty()) else { return Ok(self) };
        let inside = |it: &&Use| (idle.place.start..idle.place.end).contains(&it.place.start);
        let help = match self.uses.iter().rev().find(inside) {
            Some(each) => format!(
                "a metavariable is a list only if every use of it is under `...`, and `{}` has one that is not",
                each.name
            ),
            None => "put a metavariable under it".to_owned(),
        };
        Err(Mistake::new(idle.place, "this `...` repeats no list").help(help))
    }
}
