//! Builds the sorts and productions of one model, with ids that hold for every model.

use rustc_hash::FxHashMap;

use super::declarations::Declaration;
use super::form::{annotated, bindings, class, form, level};
use super::text::Span;
use crate::Mistake;
use crate::grammar::{
    Case, Class, Grammar, Part, Production, ProductionId, Slot, Sort, SortId, SortKind, Subset, SubsetId,
    looks_like_a_word,
};
use crate::model::Place;
use crate::parse::lexer::{is_word, quoted, stands_alone, unquote};

/// What makes two productions one, even if a variation gives it another level, binder or subset.
type Identity = (SortId, Vec<Part>, Vec<(SortId, bool, Option<String>)>);

/// Every sort, subset and production that some model of a definition has.
#[derive(Debug, Clone, Default)]
pub(crate) struct Registry {
    /// Each as it was first declared, but with the alternatives of every model.
    pub union: Grammar,
    sorts: FxHashMap<String, SortId>,
    subsets: FxHashMap<String, SubsetId>,
    productions: FxHashMap<Identity, ProductionId>,
}

const KINDS: [&str; 9] = ["name", "lower", "upper", "address", "int", "nat", "string", "map", "set"];

fn no_terms() -> SortKind {
    SortKind::Terms { productions: Vec::new(), includes: Vec::new() }
}

impl Registry {
    pub fn size(&self) -> usize {
        self.union.sorts.len() + self.union.subsets.len() + self.union.productions.len()
    }

    /// The grammar that these declarations give, and the class of each. Its subsets have no alternatives yet.
    pub fn declare(&mut self, declarations: &[Declaration]) -> Result<(Grammar, Vec<Class>), Vec<Mistake>> {
        let mut grammar = Grammar { roots: Vec::new(), ..self.union.clone() };
        for sort in grammar.sorts.iter_mut().filter(|it| matches!(it.kind, SortKind::Terms { .. })) {
            sort.kind = no_terms();
        }
        let classes = self.roots(&mut grammar, declarations)?;
        let (mut mistakes, mut binders) = (Vec::new(), Vec::new());
        for (declaration, class) in declarations.iter().zip(&classes).filter(|it| !it.0.is_subset()) {
            if let Some(kind) = declaration.kind {
                match basic_kind(&grammar, kind) {
                    Ok(kind) => grammar.sorts[class.sort.index()].kind = kind,
                    Err(mistake) => mistakes.push(mistake),
                }
            }
            for &text in &declaration.alternatives {
                match self.alternative(&mut grammar, class.sort, text, declaration.whole) {
                    Ok(binder) => binders.extend(binder),
                    Err(mistake) => mistakes.push(mistake),
                }
            }
        }
        for (id, annotations) in if mistakes.is_empty() { binders } else { Vec::new() } {
            match bindings(&grammar, grammar.production(id), &annotations) {
                Ok(bindings) => grammar.productions[id.index()].bindings = bindings,
                Err(mistake) => mistakes.push(mistake),
            }
        }
        self.absorb(&grammar);
        if mistakes.is_empty() {
            let sorts: Vec<SortId> =
                classes.iter().filter(|it| it.subset.is_none()).map(|it| it.sort).collect();
            mistakes.extend(circular(&grammar, &sorts).or_else(|| endless(&grammar, &sorts)));
        }
        if mistakes.is_empty() { Ok((grammar, classes)) } else { Err(mistakes) }
    }

    /// Gives each declaration its class. A subset has to wait until its parent has one.
    fn roots(
        &mut self,
        grammar: &mut Grammar,
        declarations: &[Declaration],
    ) -> Result<Vec<Class>, Vec<Mistake>> {
        let mut classes: Vec<Option<Class>> = vec![None; declarations.len()];
        let mut progress = true;
        while std::mem::take(&mut progress) {
            for (declaration, known) in declarations.iter().zip(&mut classes).filter(|it| it.1.is_none()) {
                let roots: Vec<String> = declaration.roots.iter().map(|it| it.text().to_owned()).collect();
                let (names, place) = (roots.clone(), declaration.whole.place);
                let class = match declaration.kind.filter(|_| declaration.is_subset()) {
                    None => {
                        let id =
                            *self.sorts.entry(roots[0].clone()).or_insert(SortId(grammar.sorts.len() as u32));
                        put(&mut grammar.sorts, id.index(), Sort { roots, kind: no_terms(), place });
                        Class { sort: id, subset: None }
                    }
                    Some(parent) => {
                        let Some(&(_, Class { sort, .. })) =
                            grammar.roots.iter().find(|it| it.0 == parent.text())
                        else {
                            continue;
                        };
                        let id = *self
                            .subsets
                            .entry(roots[0].clone())
                            .or_insert(SubsetId(grammar.subsets.len() as u32));
                        put(
                            &mut grammar.subsets,
                            id.index(),
                            Subset { roots, sort, hole: None, alternatives: Vec::new(), place },
                        );
                        Class { sort, subset: Some(id) }
                    }
                };
                grammar.roots.extend(names.into_iter().map(|root| (root, class)));
                (*known, progress) = (Some(class), true);
            }
        }
        let orphan = |(declaration, _): (&Declaration, _)| {
            let parent = declaration.kind.unwrap_or(declaration.whole);
            let message = format!(
                "`{}` is no sort, so `{}` cannot be a subset of it",
                parent.text(),
                declaration.name()
            );
            Mistake::new(parent.place, message)
                .suggest(parent.text(), grammar.roots.iter().map(|it| it.0.as_str()))
        };
        let orphans: Vec<Mistake> =
            declarations.iter().zip(&classes).filter(|it| it.1.is_none()).map(orphan).collect();
        if orphans.is_empty() {
            return Ok(classes.into_iter().flatten().collect());
        }
        self.absorb(grammar);
        Err(orphans)
    }

    /// Adds an alternative to its sort. A production is handed back with its annotations, for its binders.
    fn alternative<'a>(
        &mut self,
        grammar: &mut Grammar,
        sort: SortId,
        text: Span<'a>,
        declaration: Span,
    ) -> Result<Option<(ProductionId, Vec<Span<'a>>)>, Mistake> {
        let (shape, annotations) = annotated(text);
        let ((parts, slots), level) = (form(grammar, shape)?, level(&annotations)?);
        if let ([Part::Slot(_)], [only @ Slot { list: false, .. }]) = (&parts[..], &slots[..]) {
            if let Some(annotation) = annotations.first() {
                return Err(Mistake::new(
                    annotation.place,
                    "an alternative that includes a sort takes no annotation",
                ));
            }
            if looks_like_a_word(&only.name) {
                return Err(numbered(grammar, only, text.place));
            }
            if let SortKind::Terms { includes, .. } = &mut grammar.sorts[sort.index()].kind {
                includes.extend(Some(only.class).filter(|it| !includes.contains(it)));
            }
            return Ok(None);
        }
        let identity = (
            sort,
            parts.clone(),
            slots.iter().map(|it| (it.class.sort, it.list, it.separator.clone())).collect(),
        );
        let id = *self.productions.entry(identity).or_insert(ProductionId(grammar.productions.len() as u32));
        let listed = grammar.productions_of(sort).contains(&id);
        let beside = |place: Place| {
            place.file == declaration.place.file
                && (declaration.place.start..declaration.place.end).contains(&place.start)
        };
        if listed && beside(text.place) && beside(grammar.production(id).place) {
            return Err(Mistake::new(text.place, "this sort has such an alternative already"));
        }
        put(
            &mut grammar.productions,
            id.index(),
            Production { sort, parts, slots, level, bindings: Vec::new(), place: text.place },
        );
        if let (false, SortKind::Terms { productions, .. }) = (listed, &mut grammar.sorts[sort.index()].kind)
        {
            productions.push(id);
        }
        Ok(Some((id, annotations)))
    }

    fn absorb(&mut self, grammar: &Grammar) {
        fn merge<T: PartialEq + Clone>(all: &mut Vec<T>, more: &[T]) {
            more.iter().for_each(|it| all.extend((!all.contains(it)).then(|| it.clone())));
        }
        let union = &mut self.union;
        for (known, sort) in union.sorts.iter_mut().zip(&grammar.sorts) {
            match (&mut known.kind, &sort.kind) {
                (
                    SortKind::Terms { productions, includes },
                    SortKind::Terms { productions: more, includes: others },
                ) => {
                    merge(productions, more);
                    merge(includes, others);
                }
                (SortKind::Name { literals, .. }, SortKind::Name { literals: more, .. }) => {
                    merge(literals, more)
                }
                (SortKind::Nat, SortKind::Int) => known.kind = SortKind::Int,
                _ => {}
            }
        }
        union.sorts.extend_from_slice(&grammar.sorts[union.sorts.len()..]);
        union.subsets.extend_from_slice(&grammar.subsets[union.subsets.len()..]);
        union.productions.extend_from_slice(&grammar.productions[union.productions.len()..]);
        merge(&mut union.roots, &grammar.roots);
    }
}

/// Says that a word such as `i32` is taken as a metavariable.
pub(super) fn numbered(grammar: &Grammar, slot: &Slot, place: Place) -> Mistake {
    let (word, root) = (&slot.name, grammar.metavariable(&slot.name).map_or("", |it| it.0));
    Mistake::new(place, format!("`{word}` reads as a metavariable, since `{root}` is a root"))
        .help(format!("for a terminal, write `\"{word}\"` here; for the metavariable, write `{root}`"))
}

fn put<T>(table: &mut Vec<T>, index: usize, entry: T) {
    match table.get_mut(index) {
        Some(old) => *old = entry,
        None => table.push(entry),
    }
}

fn basic_kind(grammar: &Grammar, text: Span) -> Result<SortKind, Mistake> {
    let spaced = text.commas().into_iter().flat_map(|mut rest| {
        std::iter::from_fn(move || {
            let word;
            (word, rest) = rest.take(|c| !c.is_whitespace());
            Some(word).filter(|it| !it.is_empty())
        })
    });
    let spans: Vec<Span> = spaced.collect();
    let words: Vec<&str> = spans.iter().map(|it| it.text()).collect();
    let (case, rest) = match &words[..] {
        ["lower", rest @ ..] => (Case::Lower, rest),
        ["upper", rest @ ..] => (Case::Upper, rest),
        all => (Case::Any, all),
    };
    let name = |prefix: String, literals: &[&str]| {
        let bare = |it: &&str| Some(it.strip_prefix(&prefix).filter(|it| is_word(it))?.to_owned());
        let literals = literals.iter().map(bare).collect::<Option<_>>().ok_or_else(|| {
            let help = format!("write them as a program would, as in `with {prefix}main, {prefix}top`");
            Mistake::new(text.place, "what follows `with` is no list of names of this sort").help(help)
        })?;
        Ok::<_, Mistake>(SortKind::Name { case, literals, prefix })
    };
    let prefix = |word: &str| {
        let plain = |it: &String| !it.is_empty() && !it.contains(|c| c == '"' || stands_alone(c));
        (quoted(word) == Some(word.len())).then(|| unquote(word)).filter(plain).ok_or_else(|| {
            Mistake::new(text.place, "`starting` takes a prefix in quotes, with no space or bracket in it")
                .help("as in `x : name starting \"%\"`")
        })
    };
    Ok(match (case, rest) {
        (_, ["name"]) => name(String::new(), &[])?,
        (_, ["name", "with", literals @ ..]) if !literals.is_empty() => name(String::new(), literals)?,
        (_, ["name", "starting", start]) => name(prefix(start)?, &[])?,
        (_, ["name", "starting", start, "with", literals @ ..]) => name(prefix(start)?, literals)?,
        (Case::Any, ["address"]) => SortKind::Address,
        (Case::Any, ["int"]) => SortKind::Int,
        (Case::Any, ["nat"]) => SortKind::Nat,
        (Case::Any, ["string"]) => SortKind::Text,
        (Case::Any, ["map", _, "to", _]) => {
            SortKind::Map { key: class(grammar, spans[1])?, value: class(grammar, spans[3])? }
        }
        (Case::Any, ["set", "of", _]) => SortKind::Set(class(grammar, spans[2])?),
        _ => {
            let help = "a sort is `name`, `address`, `int`, `nat`, `string`, `map K to V` or `set of X`, or has `::=` and alternatives";
            let mistake =
                Mistake::new(text.place, format!("`{}` is no kind of sort", text.text())).help(help);
            let first = rest.first().filter(|it| !KINDS.contains(it));
            return Err(mistake.suggest(first.unwrap_or(&""), KINDS));
        }
    })
}

/// Finds a sort that includes itself.
fn circular(grammar: &Grammar, sorts: &[SortId]) -> Option<Mistake> {
    sorts.iter().find_map(|&sort| {
        let SortKind::Terms { includes, .. } = &grammar.sort(sort).kind else { return None };
        let back = *includes.iter().find(|it| grammar.included(it.sort).contains(&sort))?;
        let (name, other) = (&grammar.sort(sort).roots[0], grammar.class_name(back));
        let (message, help) = match back.sort == sort {
            true if back.subset.is_some() => (
                format!("`{name}` includes its own subset `{other}`"),
                format!("list the productions of `{other}` under `{name}`"),
            ),
            true => (format!("`{name}` includes itself"), "remove that alternative".to_owned()),
            false => (
                format!("`{name}` and `{other}` include each other"),
                format!("declare one as a subset of the other, as in `{other} : {name} ::= ...`"),
            ),
        };
        Some(Mistake::new(grammar.sort(sort).place, message).help(help))
    })
}

/// Finds a sort with no finite term. Of several, it blames one that holds itself.
fn endless(grammar: &Grammar, sorts: &[SortId]) -> Option<Mistake> {
    let mut open = sorts.to_vec();
    let finite = |sort: SortId, open: &[SortId]| match &grammar.sort(sort).kind {
        SortKind::Terms { productions, includes } => {
            let ends = |&id: &ProductionId| {
                grammar.production(id).slots.iter().all(|it| it.list || !open.contains(&it.class.sort))
            };
            productions.iter().any(ends) || includes.iter().any(|it| !open.contains(&it.sort))
        }
        _ => true,
    };
    while let Some(index) = open.iter().position(|&sort| finite(sort, &open)) {
        open.remove(index);
    }
    let blamed = open
        .iter()
        .min_by_key(|&&sort| grammar.reachable(sort).iter().filter(|it| open.contains(it)).count())?;
    let sort = grammar.sort(*blamed);
    let message = format!("`{}` has no finite term", sort.roots[0]);
    Some(Mistake::new(sort.place, message).help("give it an alternative that does not lead back to it"))
}
