//! A result folder's own copies of definitions. Each is in `definitions/HASH`, with the files that it extends.

use std::path::{Component, Path, PathBuf};

use soundstep_harness::calculus::Provenance;
use soundstep_harness::results::{Folder, write_atomically};
use soundstep_notation::File;

use super::loaded::Loaded;
use super::{Context, Error, locate};

const COPIES: &str = "definitions";

/// How many folders above its start a path goes.
fn climb(path: &Path) -> usize {
    let depths = path.components().scan(0isize, |depth, part| {
        *depth +=
            isize::from(matches!(part, Component::Normal(_))) - isize::from(part == Component::ParentDir);
        Some(*depth)
    });
    depths.min().unwrap_or(0).min(0).unsigned_abs()
}

/// Where each file goes within a copy, so that its `extends` line leads to the next as it stands.
fn layout(files: &[File]) -> Vec<PathBuf> {
    let home = locate::folder_of(&files[0].path);
    let from_home = |file: &File| match file.path.strip_prefix(home).ok().filter(|it| it.is_relative()) {
        Some(path) => path.to_owned(),
        None => Path::new("absolute").join(file.path.file_name().unwrap_or_default()),
    };
    let paths: Vec<_> = files.iter().map(from_home).collect();
    let real = locate::openable(home).canonicalize().unwrap_or_default();
    let mut above = real.ancestors().map(|it| it.file_name().unwrap_or("_".as_ref()));
    let levels = paths.iter().map(|it| climb(it)).max().unwrap_or(0);
    let names: Vec<_> = (0..levels).map(|_| above.next().unwrap_or("_".as_ref())).collect();
    let inner: PathBuf = names.into_iter().rev().collect();
    paths.iter().map(|it| inner.join(it)).collect()
}

/// Gives the folder a copy of each definition that this command has loaded.
pub fn keep(context: &Context, folder: &Folder) -> Result<(), Error> {
    let all = context.shelf.all().clone();
    for loaded in all {
        let Some(Provenance { hash, .. }) = &loaded.subject.info().provenance else { continue };
        let files = loaded.defined.definition.files();
        for (file, place) in files.iter().zip(layout(files)) {
            let place = folder.path().join(COPIES).join(hash).join(place);
            if !place.exists() {
                write_atomically(&place, file.text.as_bytes())?;
            }
        }
    }
    Ok(())
}

/// The files called `name` at or below `folder`.
fn below(folder: &Path, name: &std::ffi::OsStr, found: &mut Vec<PathBuf>) {
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_type().is_ok_and(|it| it.is_dir()) {
            below(&entry.path(), name, found);
        } else if entry.file_name() == name {
            found.push(entry.path());
        }
    }
}

/// The copy of a definition in the result folder at or above `folder`, if it still has its hash.
pub fn find(
    context: &Context,
    recorded: &Provenance,
    folder: &Path,
    only: Option<&str>,
) -> Option<&'static Loaded> {
    let name = Path::new(&recorded.path).file_name()?;
    let hash =
        Some(&recorded.hash).filter(|it| !it.is_empty() && it.chars().all(|it| it.is_ascii_hexdigit()))?;
    let mut files = Vec::new();
    locate::upwards(folder).iter().for_each(|it| below(&it.join(COPIES).join(hash), name, &mut files));
    let mut loaded = files.into_iter().filter_map(|it| context.load(&locate::shortened(it), only).ok());
    loaded.find(|it| it.is(recorded))
}
