//! Where a definition file is, given its name or the path that it once had.

use std::path::{Component, Path, PathBuf};

use soundstep_harness::source::Source;

use super::Error;
use super::loaded::{EXTENSION, is_definition};

/// The folder of a file. For a bare name or standard input it is the empty path, which is the working folder.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

/// `folder`, in a form that the system can open.
pub fn openable(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// The definition files in a folder, in order.
fn definitions(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(openable(folder)).into_iter().flatten().flatten();
    let mut files: Vec<_> = entries.map(|it| folder.join(it.file_name())).collect();
    files.retain(|it| is_definition(it) && it.is_file());
    files.sort();
    files
}

/// The name on a file's `calculus` line. The rest of the file may have mistakes.
fn stated_name(file: &Path) -> Option<String> {
    let text = Source::read(file).ok()?.text;
    let rest = text.lines().find_map(|it| it.strip_prefix("calculus")?.strip_prefix(char::is_whitespace))?;
    let name = rest.split("//").next()?.split('"').next()?.split_whitespace().next()?;
    Some(name.to_owned())
}

/// `NAME.calculus`, or else the definition whose `calculus` line has that name: in `folder`, or else here.
pub fn named(name: &str, folder: &Path) -> Result<Option<PathBuf>, Error> {
    for folder in [folder, Path::new("")] {
        let exact = folder.join(format!("{name}.{EXTENSION}"));
        if exact.is_file() {
            return Ok(Some(exact));
        }
        let mut fitting = definitions(folder);
        fitting.retain(|file| match stated_name(file) {
            Some(stated) => stated.eq_ignore_ascii_case(name),
            None => file.file_stem().is_some_and(|it| it.eq_ignore_ascii_case(name)),
        });
        if let [one, other, ..] = &fitting[..] {
            return Err(Error::new(format!(
                "{} and {} both define the calculus `{name}`; --calculus PATH chooses one",
                one.display(),
                other.display()
            )));
        }
        if let Some(only) = fitting.pop() {
            return Ok(Some(only));
        }
    }
    Ok(None)
}

/// The names of the definition files in the working folder.
pub fn names_here() -> Vec<String> {
    let files = definitions(Path::new(""));
    files.iter().filter_map(|it| Some(it.file_stem()?.to_str()?.to_owned())).collect()
}

/// `folder` and each above it, nearest first: with links followed, and then without.
pub fn upwards(folder: &Path) -> Vec<PathBuf> {
    let starts = [openable(folder).canonicalize(), std::path::absolute(openable(folder))];
    starts.iter().flatten().flat_map(|it| it.ancestors()).map(Path::to_owned).collect()
}

/// `path`, from the working folder if it lies inside that.
pub fn shortened(path: PathBuf) -> PathBuf {
    let here = std::env::current_dir().ok();
    here.and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned())).unwrap_or(path)
}

/// The file that had this `path` when a finding in `folder` was made. The working folder of that time is
/// most likely above the finding. If part of the tree has moved since, only the end of the path still fits.
pub fn recorded(path: &Path, folder: &Path) -> Option<PathBuf> {
    let mut bases = upwards(folder);
    bases.push(PathBuf::new());
    let parts: Vec<_> = path.components().collect();
    let ends = (0..parts.len()).filter(|&at| at == 0 || matches!(parts[at], Component::Normal(_)));
    let mut places = ends.flat_map(|at| {
        let end: PathBuf = parts[at..].iter().collect();
        bases.iter().map(move |base| base.join(&end))
    });
    places.find(|it| it.is_file()).map(shortened)
}
