//! Every change to a file of results. Each happens whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::FolderError;

/// Starts the name of a file that is still being written.
pub(super) const PARTIAL: &str = ".soundstep-partial-";

static BEFORE_CHANGE: OnceLock<fn() -> io::Result<()>> = OnceLock::new();

/// Has `hook` called just before each change takes effect, so that a test can fail it or die there.
pub fn before_each_change(hook: fn() -> io::Result<()>) {
    BEFORE_CHANGE.get_or_init(|| hook);
}

fn about_to_change() -> io::Result<()> {
    BEFORE_CHANGE.get().map_or(Ok(()), |hook| hook())
}

/// Replaces the file at `path`, making its folder if need be. A crash leaves the old file or the new.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<(), FolderError> {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let write = || {
        fs::create_dir_all(folder)?;
        // Unlike the default, `File::create_new` leaves the permissions to the user's umask.
        let mut file = tempfile::Builder::new().prefix(PARTIAL).make_in(folder, |it| File::create_new(it))?;
        file.as_file_mut().write_all(bytes)?;
        file.as_file().sync_data()?;
        about_to_change()?;
        file.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| FolderError::writing(path, error))
}

/// Moves `from` to `to`, making its folder if need be.
pub(super) fn rename(from: &Path, to: &Path) -> Result<(), FolderError> {
    let moved = to.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| about_to_change());
    moved.and_then(|()| fs::rename(from, to)).map_err(|error| FolderError::writing(to, error))
}

/// Whether anything is at `path`, be it only a link to nothing.
pub fn occupied(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// FNV-1a: a name must be the same in every release, which the standard hashers do not promise.
pub fn digest(text: &str) -> String {
    let hash =
        text.bytes().fold(0x811c_9dc5_u32, |hash, it| (hash ^ u32::from(it)).wrapping_mul(0x0100_0193));
    format!("{hash:08x}")
}

/// `stem` as part of a file name that is safe on every system.
pub fn safe_stem(stem: &str) -> String {
    let safe = |c: char| if c.is_ascii_alphanumeric() || "._".contains(c) { c } else { '-' };
    stem.chars().map(safe).take(100).collect()
}

/// Saves a program in `folder`, and gives its path. The name ends in a hash of the text. If a file of
/// that name has been edited, it stays, and this one gets a number.
pub fn save_program(
    folder: &Path,
    stem: &str,
    extension: &str,
    source: &str,
) -> Result<PathBuf, FolderError> {
    let (stem, hash) = (safe_stem(stem), digest(source));
    let numbers = std::iter::once(String::new()).chain((2u64..).map(|it| format!(".{it}")));
    let mut paths = numbers.map(|number| folder.join(format!("{stem}{number}-{hash}.{extension}")));
    let same = |path: &Path| fs::read(path).is_ok_and(|saved| saved == source.as_bytes());
    let path = paths.find(|it| !occupied(it) || same(it)).unwrap_or_default();
    if !occupied(&path) {
        write_atomically(&path, source.as_bytes())?;
    }
    Ok(path)
}

/// Whether the program at `path` still has the text with which [`save_program`] saved it.
pub(crate) fn unedited(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    fs::read_to_string(path).is_ok_and(|text| stem.ends_with(&digest(&text)))
}
