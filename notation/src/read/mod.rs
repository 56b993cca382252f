//! From the text of a definition to its checked form, in small passes.
//!
//! `layout` finds the items, `outline` lays each file over the one that it extends, `signature` builds
//! the grammar, and `rules` parses everything else with it.

mod build;
mod declarations;
mod form;
mod indices;
mod layout;
mod lints;
mod machine;
mod ordered;
mod outline;
mod premises;
mod query;
mod rules;
mod signature;
mod subsets;
mod syntax;
mod text;
mod unit;

use std::sync::Arc;

use self::layout::Items;
use self::outline::Outline;
pub(crate) use self::query::query;
use self::signature::Signature;
use self::syntax::Registry;
use self::text::{Span, without_comments};
use crate::grammar::Grammar;
use crate::model::{FileId, Model, Place};
use crate::{File, Mistake, Variation};

/// The path after a file's `extends`, and where it stands.
pub(crate) fn extended(file: &File, id: FileId) -> Option<(Place, String)> {
    let clean = without_comments(&file.text);
    layout::items(Span::whole(&clean, id), &mut Vec::new()).extends.map(|(span, path)| (span.place, path))
}

/// A definition that has no mistake, under any one variation.
#[derive(Debug)]
pub(crate) struct Checked {
    pub name: Option<String>,
    pub title: Option<String>,
    pub variations: Vec<Variation>,
    pub harmless: Vec<(String, String, Place)>,
    pub warnings: Vec<Mistake>,
    pub base: Arc<Model>,
    /// The model with each variation alone.
    pub singles: Vec<Arc<Model>>,
    /// How many productions there are without the variations.
    pub usual: usize,
    /// The files without their comments.
    texts: Vec<String>,
    registry: Registry,
    signature: Signature,
}

/// What the files say together.
struct Stack<'a> {
    outline: Outline<'a>,
    variations: Vec<(Variation, Items<'a>)>,
    calculus: Option<(Span<'a>, String)>,
    harmless: Vec<(String, String, Place)>,
}

impl<'a> Stack<'a> {
    /// Each file extends the next.
    fn new(texts: &'a [String]) -> Result<Self, Vec<Mistake>> {
        let mut stack = Self {
            outline: Outline::default(),
            variations: Vec::new(),
            calculus: None,
            harmless: Vec::new(),
        };
        let mut mistakes = Vec::new();
        for (index, text) in texts.iter().enumerate().rev() {
            let id = FileId(index as u32);
            let mut items = layout::items(Span::whole(text, id), &mut mistakes);
            items.without.retain(|name| {
                let inherited = stack.variations.iter().position(|it| it.0.id == name.text());
                inherited.map(|at| stack.variations.remove(at)).is_none() || stack.outline.has(name.text())
            });
            stack.outline.apply(&items, &mut mistakes);
            stack.calculus = items.calculus.or(stack.calculus);
            stack.harmless.extend(items.harmless);
            for (variation, body) in items.variations {
                match stack.variations.iter_mut().find(|it| it.0.id == variation.id) {
                    Some(old) if old.0.place.file == id => {
                        let message = format!("there is already a variation called `{}`", variation.id);
                        mistakes.push(
                            Mistake::new(variation.place, message).help("give one of them another name"),
                        );
                    }
                    Some(old) => *old = (variation, body),
                    None => stack.variations.push((variation, body)),
                }
            }
        }
        if mistakes.is_empty() { Ok(stack) } else { Err(mistakes) }
    }

    fn varied(&self, active: &[&Items<'a>]) -> Result<Outline<'a>, Vec<Mistake>> {
        let (mut outline, mut mistakes) = (self.outline.clone(), Vec::new());
        active.iter().for_each(|items| outline.apply(items, &mut mistakes));
        if mistakes.is_empty() { Ok(outline) } else { Err(mistakes) }
    }
}

impl Checked {
    pub fn new(files: &[File]) -> Result<Self, Vec<Mistake>> {
        let texts: Vec<String> = files.iter().map(|it| without_comments(&it.text)).collect();
        let (stack, mut registry) = (Stack::new(&texts)?, Registry::default());
        if stack.outline.syntax.is_empty() {
            let start = Place { file: FileId(0), start: 0, end: 0 };
            return Err(vec![
                Mistake::new(start, "this definition declares no sort").help("start with a `syntax` item"),
            ]);
        }
        registry.declare(&stack.outline.syntax)?;
        let usual = registry.union.productions.len();
        for (_, items) in stack.variations.iter().filter(|it| !it.1.syntax.is_empty()) {
            // A variation's mistakes are reported below, when it is read in full.
            drop(stack.varied(&[items]).and_then(|outline| registry.declare(&outline.syntax)));
        }
        let signature = Signature::new(&stack.outline, &mut registry.clone())?;
        let base = Arc::new(rules::model(&signature, &stack.outline, None)?);
        let (name, title) =
            stack.calculus.clone().map(|(name, title)| (name.text().to_owned(), title)).unzip();
        let (variations, harmless, warnings) = (Vec::new(), stack.harmless.clone(), lints::warnings(&base));
        let mut checked = Self {
            name,
            title,
            variations,
            harmless,
            warnings,
            base,
            singles: Vec::new(),
            usual,
            texts: Vec::new(),
            registry,
            signature,
        };
        let (mut mistakes, mut grammars) =
            (lints::mistakes(&checked.base), vec![checked.base.grammar.clone()]);
        for (variation, items) in &stack.variations {
            match checked.vary(&stack, &[items]) {
                Ok(model) => {
                    // A variation is meant to be wrong, so even an unknown result is only worth a warning.
                    let own = lints::mistakes(&model).into_iter().filter(|it| is_inside(it, variation));
                    checked.warnings.extend(own);
                    checked.variations.push(variation.clone());
                    grammars.extend((!items.syntax.is_empty()).then(|| model.grammar.clone()));
                    checked.singles.push(Arc::new(model));
                }
                Err(found) if variation.place.file == FileId(0) => {
                    mistakes.extend(found.into_iter().map(|it| blame(variation, it)))
                }
                Err(found) => {
                    let message = format!(
                        "`{}` is left out, as it does not fit the file that extends this one",
                        variation.id
                    );
                    checked.warnings.push(Mistake::new(variation.place, message).help(&found[0].message));
                }
            }
        }
        for (index, subset) in checked.registry.union.subsets.iter_mut().enumerate() {
            subset.hole = grammars.iter().find_map(|it| it.subsets[index].hole);
        }
        checked.warnings.sort_by_key(|it| (it.place.file, it.place.start));
        if mistakes.is_empty() { Ok(Self { texts, ..checked }) } else { Err(mistakes) }
    }

    /// The sorts and productions of every variation together.
    pub fn union(&self) -> &Grammar {
        &self.registry.union
    }

    /// The model with the variations at these indices.
    pub fn model(&self, active: &[usize]) -> Result<Model, Vec<Mistake>> {
        let stack = Stack::new(&self.texts)?;
        let chosen =
            |variation: &Variation| active.iter().any(|&index| self.variations[index].id == variation.id);
        let bodies: Vec<&Items> =
            stack.variations.iter().filter(|it| chosen(&it.0)).map(|it| &it.1).collect();
        self.vary(&stack, &bodies)
    }

    fn vary<'a>(&self, stack: &Stack<'a>, active: &[&Items<'a>]) -> Result<Model, Vec<Mistake>> {
        let outline = stack.varied(active)?;
        if active.iter().all(|items| Signature::is_kept_by(items, &stack.outline)) {
            return rules::model(&self.signature, &outline, Some(&self.base));
        }
        let mut registry = self.registry.clone();
        registry.union.subsets.iter_mut().for_each(|it| it.hole = None);
        let signature = Signature::new(&outline, &mut registry)?;
        if registry.size() != self.registry.size() {
            let place =
                active.iter().flat_map(|it| &it.syntax).next_back().unwrap_or(&outline.syntax[0]).whole.place;
            let message =
                "these variations cannot be combined, as one declares a root that another uses as a terminal";
            return Err(vec![Mistake::new(place, message)]);
        }
        rules::model(&signature, &outline, None)
    }
}

fn is_inside(mistake: &Mistake, variation: &Variation) -> bool {
    let Place { file, start, end } = variation.place;
    mistake.place.file == file && (start..=end).contains(&mistake.place.start)
}

/// Names the variation in a mistake that it causes outside its own text.
fn blame(variation: &Variation, mistake: Mistake) -> Mistake {
    if is_inside(&mistake, variation) {
        return mistake;
    }
    Mistake { message: format!("with `{}`, {}", variation.id, mistake.message), ..mistake }
}
