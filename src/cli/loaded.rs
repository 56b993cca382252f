//! The definition files that a command has been pointed to.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use soundstep_engine::defined::Defined;
use soundstep_harness::calculus::Provenance;
use soundstep_harness::header::Header;
use soundstep_harness::{Span, Subject, corpus, text};
use soundstep_notation::{Definition, File, LoadError, Mistake};

use super::{Context, Error, copies, diagnostic, locate, output, summary};
use crate::papers;

/// The extension of a definition file.
pub const EXTENSION: &str = "calculus";

/// A definition file, ready to run.
pub struct Loaded {
    /// With links followed, so that one file is loaded once.
    path: PathBuf,
    pub defined: Defined,
    pub subject: Subject,
}

impl Loaded {
    /// Whether its text is that from which a finding or a task came.
    pub fn is(&self, recorded: &Provenance) -> bool {
        self.subject.info().provenance.as_ref().is_some_and(|it| it.hash == recorded.hash)
    }

    /// Its file, as messages name it.
    pub fn file(&self) -> &Path {
        &self.defined.definition.files()[0].path
    }
}

#[derive(Default)]
pub struct Shelf(Mutex<Vec<&'static Loaded>>);

impl Shelf {
    pub fn all(&self) -> MutexGuard<'_, Vec<&'static Loaded>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A definition with mistakes.
#[derive(Debug)]
pub struct Broken {
    /// The file itself, and then those that it extends.
    pub files: Vec<File>,
    pub mistakes: Vec<Mistake>,
}

impl Broken {
    /// Prints each mistake at its line.
    pub fn show(&self) {
        for Mistake { place, message, help } in &self.mistakes {
            let File { path, text } = &self.files[place.file.index()];
            let span = Span::new(place.start, place.end);
            let labels = [(span, if span == Span::NONE { "" } else { "here" }.to_owned())];
            diagnostic::show(&path.display().to_string(), text, message, &labels, help.clone());
        }
    }
}

impl fmt::Display for Broken {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = summary::counted(self.mistakes.len() as u64, "mistake");
        write!(f, "{} has {count}", self.files[0].path.display())
    }
}

/// Reads and checks the definition at `path`.
pub fn read(path: &Path) -> Result<Definition, Error> {
    let built_in = path.to_str().and_then(papers::read);
    built_in.unwrap_or_else(|| Definition::load(path)).map_err(|error| match error {
        LoadError::Unreadable(why) => Error::new(why),
        LoadError::Mistakes { files, mistakes } => Error::of_definition(Broken { files, mistakes }),
    })
}

/// Whether a calculus's name is the path of a definition.
pub fn is_definition(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case(EXTENSION))
}

/// Whether it is that, or the name of a built-in definition.
pub fn names_definition(path: &Path) -> bool {
    is_definition(path) || path.to_str().is_some_and(papers::has)
}

impl Context {
    /// The definition at `path`, for one claim if there is an `only`.
    pub fn load(&self, path: &Path, only: Option<&str>) -> Result<&'static Loaded, Error> {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let mut shelf = self.shelf.all();
        let same = |it: &&&Loaded| it.path == real && it.defined.only.map(|it| &*it.name) == only;
        if let Some(known) = shelf.iter().find(same) {
            return Ok(known);
        }
        let definition = read(path)?;
        // Results are filed by name, and a built-in name always means the built-in calculus.
        let taken = definition.name() == "all" || self.built_in(definition.name()).is_some();
        let name = match path.to_str().filter(|it| papers::has(it)) {
            Some(name) => name.to_owned(),
            None => definition.name().to_owned() + if taken { "-definition" } else { "" },
        };
        let mut defined = Defined::new(definition, &name)
            .map_err(|why| Error::new(format!("the rules of {} cannot run: {why}", path.display())))?;
        if let Some(claim) = only {
            defined = defined.only(claim).map_err(Error::new)?;
        }
        let subject = crate::definitions::subject(defined);
        let loaded = Box::leak(Box::new(Loaded { path: real, defined, subject }));
        shelf.push(loaded);
        Ok(loaded)
    }

    /// The definition that `subject` was read from, if it was.
    pub fn loaded(&self, subject: &Subject) -> Option<&'static Loaded> {
        self.shelf.all().iter().copied().find(|it| std::ptr::eq(&it.subject, subject))
    }

    /// The calculus of this name that the binary has.
    pub fn built_in(&self, name: &str) -> Option<&Subject> {
        self.subjects.iter().find(|it| it.info().name == name)
    }

    /// `subject`, unless `--claim` asks of it what only a definition can do.
    pub fn claimless<'s>(&self, subject: &'s Subject) -> Result<&'s Subject, Error> {
        match self.common.claim {
            Some(_) => Err(Error::new(format!(
                "--claim picks a claim of a definition file, and {} is built in",
                subject.info().name
            ))),
            None => Ok(subject),
        }
    }

    /// What a name means: a definition's path, a built-in calculus, or a definition in `folder` or here.
    pub fn named(&self, name: &str, folder: &Path, only: Option<&str>) -> Result<Option<&Subject>, Error> {
        if let Some(subject) = self.built_in(name) {
            return self.claimless(subject).map(Some);
        }
        let path =
            if names_definition(name.as_ref()) { Some(name.into()) } else { locate::named(name, folder)? };
        path.map(|path| Ok(&self.load(&path, only)?.subject)).transpose()
    }

    /// The error for a name that means nothing.
    pub fn lacking(&self, name: &str) -> Error {
        let mut names: Vec<_> = self.subjects.iter().map(|it| it.info().name.to_owned()).collect();
        names.extend(locate::names_here());
        let near =
            text::closest(name, &names).map(|it| format!(". Did you mean `{it}`?")).unwrap_or_default();
        let listed = if names.is_empty() { String::new() } else { format!("{} and ", names.join(", ")) };
        Error::new(format!(
            "there is no calculus `{name}`; the possible values are {listed}the path of a .{EXTENSION} file{near}"
        ))
    }

    /// The definition that a finding or a task in `folder` came from, as it is now. If the file is gone,
    /// it is the copy in a result folder.
    pub fn live(&self, recorded: &Provenance, folder: &Path) -> Result<&'static Loaded, Error> {
        let only = self.common.claim.as_deref().or(recorded.only.as_deref());
        if papers::has(&recorded.path) {
            return self.load(recorded.path.as_ref(), only);
        }
        if let Some(path) = locate::recorded(recorded.path.as_ref(), folder) {
            return self.load(&path, only);
        }
        let known = self.shelf.all().len();
        let copy = copies::find(self, recorded, folder, only).ok_or_else(|| {
            Error::new(format!(
                "cannot find the definition {}; --calculus PATH says where it is",
                recorded.path
            ))
        })?;
        if self.shelf.all().len() > known {
            let text = format!("{} is gone, so this uses its copy, {}", recorded.path, copy.file().display());
            note!("note: {}", output::printable(&text));
        }
        Ok(copy)
    }

    /// The same definition as it was then, or else as it is now.
    pub fn as_recorded(&self, recorded: &Provenance, folder: &Path) -> Result<&'static Loaded, Error> {
        let known = self
            .shelf
            .all()
            .iter()
            .copied()
            .find(|it| it.is(recorded) && it.defined.only.map(|it| &it.name) == recorded.only.as_ref());
        let then = known.or_else(|| copies::find(self, recorded, folder, recorded.only.as_deref()));
        then.map_or_else(|| self.live(recorded, folder), Ok)
    }

    /// The calculus of a program's file: the one that `flag` names, or else its header, or else its extension.
    pub fn of_file(
        &self,
        file: &Path,
        header: Option<&Header>,
        flag: Option<&str>,
    ) -> Result<Option<&Subject>, Error> {
        let (folder, recorded) = (locate::folder_of(file), header.and_then(|it| it.definition.as_ref()));
        let only = self.common.claim.as_deref().or(recorded.and_then(|it| it.only.as_deref()));
        let own = header.map(|it| &*it.calculus);
        match (flag, recorded) {
            (None, Some(recorded)) => Ok(Some(&self.live(recorded, folder)?.subject)),
            (Some(name), _) => match self.named(name, folder, only)? {
                None if own == flag => self.of_file(file, header, None),
                None => Err(self.lacking(name)),
                found => Ok(found),
            },
            (None, None) => match (own, corpus::by_extension(&self.subjects, file)) {
                (Some(name), _) => self.named(name, folder, only),
                (None, Some(subject)) => self.claimless(subject).map(Some),
                (None, None) => {
                    let extension = file.extension().and_then(|it| it.to_str());
                    let path = extension.map(|it| locate::named(it, folder)).transpose()?.flatten();
                    path.map(|path| Ok(&self.load(&path, only)?.subject)).transpose()
                }
            },
        }
    }
}
