//! A loaded definition, and all that can be done with it short of running it.

use std::path::Path;
use std::sync::Arc;

use soundstep_harness::limits::with_stack;
use soundstep_harness::source::Source;

use crate::grammar::Class;
use crate::model::{FileId, Formula, JudgmentId, Meta, Model, Place, Query};
use crate::parse::Programs;
use crate::print::{Show, print};
use crate::read::{Checked, extended, query};
use crate::{File, LoadError, Mistake, SyntaxError, Term};

/// An `erratum` or a `mutant`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Variation {
    /// What `--erratum` or `--mutant` calls it.
    pub id: String,
    /// The reason that follows the id.
    pub why: String,
    /// Its keyword.
    pub kind: VariationKind,
    /// The whole item.
    pub place: Place,
}

/// What a variation is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum VariationKind {
    /// A mistake of the paper's, which is part of the published rules.
    Erratum,
    /// An erratum marked `@ambiguity`, which is not.
    Ambiguity,
    /// A planted mistake.
    Mutant,
}

/// A definition file that has no mistake, with the files that it extends.
#[derive(Debug)]
pub struct Definition {
    name: String,
    files: Vec<File>,
    checked: Checked,
    pub(crate) programs: Programs,
}

/// Runs `work` on a stack that holds the deepest nesting, whatever thread asks.
fn deep<T: Send>(work: impl Fn() -> T + Sync) -> T {
    with_stack(&work).unwrap_or_else(|_| work())
}

fn failure(files: Vec<File>, mut mistakes: Vec<Mistake>) -> LoadError {
    mistakes.sort_by_key(|it| (it.place.file, it.place.start));
    mistakes.dedup();
    LoadError::Mistakes { files, mistakes }
}

impl Definition {
    /// Reads and checks the file, the files that it extends, and each of their variations.
    pub fn load(path: &Path) -> Result<Self, LoadError> {
        let read = |path: &Path| match Source::read(path) {
            Ok(source) => Ok(File { path: path.to_owned(), text: source.text }),
            Err(error) => Err(format!("cannot read {}: {error}", path.display())),
        };
        let mut files = vec![read(path).map_err(LoadError::Unreadable)?];
        while let Some((place, name)) = extended(&files[files.len() - 1], FileId(files.len() as u32 - 1)) {
            let folder = files[place.file.index()].path.parent().filter(|it| !it.as_os_str().is_empty());
            // A bare `-` would be standard input.
            let path = folder.unwrap_or(Path::new(if name == "-" { "." } else { "" })).join(&name);
            let is_same =
                |file: &File| file.path.canonicalize().is_ok_and(|it| Some(it) == path.canonicalize().ok());
            let next = match files.iter().position(is_same) {
                Some(index) if index == place.file.index() => Err("this file extends itself".to_owned()),
                Some(_) => Err(format!("this file and {} extend each other", path.display())),
                None => read(&path),
            };
            match next {
                Ok(file) => files.push(file),
                Err(message) => return Err(failure(files, vec![Mistake::new(place, message)])),
            }
        }
        Self::check(files)
    }

    /// Checks a definition that is held in memory, and so can extend no file.
    pub fn from_text(file_name: &str, text: &str) -> Result<Self, LoadError> {
        let source = Source::decode(text.as_bytes())
            .map_err(|error| LoadError::Unreadable(format!("cannot read {file_name}: {error}")))?;
        let file = File { path: file_name.into(), text: source.text };
        match extended(&file, FileId(0)) {
            Some((place, _)) => Err(failure(
                vec![file],
                vec![Mistake::new(place, "only a definition that is a file can extend another")],
            )),
            None => Self::check(vec![file]),
        }
    }

    /// Checks a definition that is held in memory, where `texts` gives each file that is extended, by name.
    pub fn from_texts<'t>(file: File, texts: impl Fn(&str) -> Option<&'t str>) -> Result<Self, LoadError> {
        let mut files = vec![file];
        while let Some((place, name)) = extended(&files[files.len() - 1], FileId(files.len() as u32 - 1)) {
            let is_new = files.iter().all(|it| it.path != Path::new(&name));
            match texts(&name).filter(|_| is_new) {
                Some(text) => files.push(File { path: name.into(), text: text.to_owned() }),
                None => {
                    return Err(failure(files, vec![Mistake::new(place, format!("cannot extend {name}"))]));
                }
            }
        }
        Self::check(files)
    }

    fn check(files: Vec<File>) -> Result<Self, LoadError> {
        let checked = match deep(|| Checked::new(&files)) {
            Ok(checked) => checked,
            Err(mistakes) => return Err(failure(files, mistakes)),
        };
        let stem = || files[0].path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let programs = Programs::new(checked.union().clone(), checked.usual);
        Ok(Self { name: checked.name.clone().unwrap_or_else(stem), files, checked, programs })
    }

    /// The name on the `calculus` line, or else the file's. It is also the extension of programs.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The title on the `calculus` line, or else the name.
    pub fn title(&self) -> &str {
        self.checked.title.as_deref().unwrap_or(&self.name)
    }

    /// The file itself, and then each that is extended. A [`FileId`] indexes them.
    pub fn files(&self) -> &[File] {
        &self.files
    }

    /// What is allowed, but looks like a slip.
    pub fn warnings(&self) -> &[Mistake] {
        &self.checked.warnings
    }

    /// The text at a place.
    pub fn text(&self, place: Place) -> &str {
        self.files
            .get(place.file.index())
            .and_then(|it| it.text.get(place.start..place.end))
            .unwrap_or_default()
    }

    /// The errata and mutants, in the order of the text, from the innermost file out.
    pub fn variations(&self) -> &[Variation] {
        &self.checked.variations
    }

    /// The id, the reason and the place of the id, for each `harmless` item.
    pub fn harmless(&self) -> &[(String, String, Place)] {
        &self.checked.harmless
    }

    /// The rules under some [variations](Self::variations), which apply in the order of the text.
    pub fn model(&self, active: &[usize]) -> Result<Arc<Model>, LoadError> {
        match *active {
            [] => Ok(self.checked.base.clone()),
            [only] => Ok(self.checked.singles[only].clone()),
            _ => deep(|| self.checked.model(active))
                .map(Arc::new)
                .map_err(|mistakes| failure(self.files.clone(), mistakes)),
        }
    }

    /// Reads a term of the class's sort, with the productions of every variation. The caller checks that
    /// they are in force, and that the term and its parts are in their subsets.
    pub fn parse_term(&self, class: Class, text: &str) -> Result<Term, SyntaxError> {
        self.programs.parse(class, 0, text)
    }

    /// The bytes of the first place in the text at which `part` stands.
    pub fn locate(&self, class: Class, text: &str, part: &Term) -> Option<(usize, usize)> {
        self.programs.locate(class, text, part)
    }

    /// Whether the word cannot be a name in a program.
    pub fn is_keyword(&self, word: &str) -> bool {
        let vocabulary = &self.programs.vocabulary;
        vocabulary.has_word(word) || word.chars().any(|it| vocabulary.splits(it))
    }

    /// Reads a formula that stands outside the file. A word that is nothing else is a name, and so is a
    /// metavariable for names that the formula binds or uses as a map's key.
    pub fn parse_query(&self, model: &Model, text: &str) -> Result<Query, SyntaxError> {
        deep(|| query(model, text))
    }

    /// The term on one line, with the fewest parentheses that let it read back. It may parse its own
    /// output to make sure, so it is no cheap way to measure a term.
    pub fn print(&self, term: &Term) -> String {
        print(&self.programs, term, usize::MAX)
    }

    /// As [`print`](Self::print), but in indented lines of about `width` characters.
    pub fn print_wrapped(&self, term: &Term, width: usize) -> String {
        print(&self.programs, term, width)
    }

    /// A judgment with these terms in its places.
    pub fn show_judgment(&self, model: &Model, id: JudgmentId, arguments: &[Term]) -> String {
        Show { model, vocabulary: &self.programs.vocabulary, metas: &[], values: Vec::new() }
            .judgment(id, arguments)
    }

    /// A formula with its metavariables' values filled in. Those with no value go by their names.
    pub fn show_formula(
        &self,
        model: &Model,
        formula: &Formula,
        metas: &[Meta],
        values: &[Option<Term>],
    ) -> String {
        Show { model, vocabulary: &self.programs.vocabulary, metas, values: values.to_vec() }
            .formula(formula, 0)
    }
}
