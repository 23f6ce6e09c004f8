//! Writing results: files that appear whole or not at all, and a stdout that may be closed.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Result;
use crate::signals::Delay;

/// A path that was found writable before the work that fills it started.
pub struct OutputFile {
    path: PathBuf,
}

impl OutputFile {
    /// Checks that `path` can be written, and leaves whatever is there as it is.
    pub fn new(path: &Path) -> Result<Self> {
        // Resolved, so that writing through a symbolic link replaces its target and not the link.
        let file = Self { path: fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()) };
        file.check().map_err(|error| file.failure(error))?;
        Ok(file)
    }

    /// Replaces the file in one step, so that a reader sees either the old bytes or all the new.
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        self.replace(bytes).map_err(|error| self.failure(error))
    }

    fn check(&self) -> io::Result<()> {
        let _delay = Delay::new();
        match fs::metadata(&self.path) {
            Ok(old) if old.is_dir() => Err(io::Error::other("it is a folder")),
            Ok(old) if !old.is_file() => Err(io::Error::other("it is not a regular file")),
            Ok(old) if old.permissions().readonly() => Err(io::Error::other("it is read-only")),
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ => self.temporary().map(drop),
        }
    }

    fn replace(&self, bytes: &[u8]) -> io::Result<()> {
        let _delay = Delay::new();
        let mut file = self.temporary()?;
        file.write_all(bytes)?;
        if let Ok(old) = fs::metadata(&self.path) {
            file.as_file().set_permissions(old.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(&self.path)?;
        Ok(())
    }

    /// In the file's own folder, because a rename is atomic only within a file system.
    fn temporary(&self) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = folder.unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(io::Error::other(format!("there is no folder {}", folder.display())));
        }
        // Not tempfile's own `open`, whose files only their owner can read.
        let create = |path: &Path| fs::File::create_new(path);
        tempfile::Builder::new().prefix(".triqmc-").make_in(folder, create)
    }

    fn failure(&self, error: io::Error) -> crate::Failure {
        format!("cannot write {}: {error}", self.path.display()).into()
    }
}

/// Prints a result. A reader that stops early, as `head` does, is no failure.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut stdout = BufWriter::new(io::stdout().lock());
    match write(&mut stdout).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write to stdout: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Prints a result that may hold a file's name.
pub fn print_line(text: &str) -> Result<()> {
    print(|out| writeln!(out, "{}", escape_controls(text)))
}

/// Spells out the characters that a terminal would obey, other than line breaks.
pub fn escape_controls(text: &str) -> String {
    let escape = |c: char| match c.is_control() && c != '\n' {
        true => c.escape_default().to_string(),
        false => c.to_string(),
    };
    text.chars().map(escape).collect()
}
