//! Opening a scene's files, and finding the ones that it names. Only local, regular files are
//! opened: a pipe or a device could block for ever.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Take};
use std::path::{Path, PathBuf};

use encoding_rs::{BIG5, EUC_KR, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
use percent_encoding::percent_decode_str;

use crate::scene::error::Result;
use crate::scene::{SceneErrorKind, limits};

/// How many of a foreign path's last components are tried beside the scene.
const MAX_TAIL: usize = 4;

/// The reader's limit is the file's length.
pub fn open(path: &Path) -> Result<Take<BufReader<File>>> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        let reason = if metadata.is_dir() { "it is a folder" } else { "it is not a regular file" };
        return Err(io::Error::other(reason).into());
    }
    limits::FILE_BYTES.check(metadata.len())?;
    Ok(BufReader::with_capacity(1 << 16, File::open(path)?).take(metadata.len()))
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut file = open(path)?;
    let mut bytes = Vec::with_capacity(file.limit() as usize);
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The file that the one at `referrer` means by `name`, which another machine may have written.
pub fn find(referrer: &Path, name: &str) -> Result<PathBuf> {
    let folder = referrer.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    // On Unix a backslash, a quote or a percent sign can be a true part of a name.
    if cfg!(unix) && !name.starts_with("//") && folder.join(name).is_file() {
        return Ok(folder.join(name));
    }
    let unquoted = name.trim_matches(['"', '\'']);
    let places: Vec<PathBuf> =
        spellings(unquoted).iter().flat_map(|spelling| places(folder, spelling)).collect();
    let exact = places.iter().find(|place| place.is_file()).cloned();
    let in_any_case = || places.iter().find_map(|place| find_in_any_case(folder, place));
    exact.or_else(in_any_case).ok_or_else(|| SceneErrorKind::MissingFile {
        name: unquoted.to_owned(),
        searched: self::places(folder, unquoted),
    })
}

/// The name, then what it would be if it were percent-encoded or in another legacy code page.
fn spellings(name: &str) -> Vec<String> {
    let mut spellings = vec![name.to_owned()];
    spellings.extend(percent_decode_str(name).decode_utf8().map(String::from));
    if let (bytes, _, false) = WINDOWS_1252.encode(name) {
        let pages = [WINDOWS_1250, WINDOWS_1251, SHIFT_JIS, GBK, BIG5, EUC_KR];
        spellings.extend(pages.map(|page| page.decode_without_bom_handling(&bytes).0.into_owned()));
    }
    spellings.dedup();
    spellings
}

/// Where to look, best first: the path as written, then ever shorter tails of it.
fn places(folder: &Path, name: &str) -> Vec<PathBuf> {
    let name = name.replace('\\', "/");
    let name = name.strip_prefix("file://").unwrap_or(&name);
    let parts = Vec::from_iter(name.split('/').filter(|part| !matches!(*part, "" | ".")));
    // Windows would reach over the network for `//server/share`.
    let is_remote = name.starts_with("//") || name.starts_with("/?") || name.contains("://");
    let mut places = Vec::from_iter((!is_remote).then(|| folder.join(name)));
    for start in parts.len().saturating_sub(MAX_TAIL)..parts.len() {
        let tail = parts[start..].join("/");
        if !tail.contains(':') {
            places.push(folder.join(tail));
        }
    }
    places.extend(parts.last().map(|file| folder.join("textures").join(file)));
    places.dedup();
    places
}

fn find_in_any_case(folder: &Path, place: &Path) -> Option<PathBuf> {
    let mut found = folder.to_owned();
    for part in place.strip_prefix(folder).ok()? {
        if found.join(part).exists() {
            found.push(part);
            continue;
        }
        let wanted = part.to_string_lossy().to_lowercase();
        let names = fs::read_dir(&found).ok()?.flatten().map(|entry| entry.file_name());
        found.push(names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min()?);
    }
    found.is_file().then_some(found)
}
