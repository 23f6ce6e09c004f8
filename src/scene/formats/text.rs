//! Text files as they are really saved: any common encoding, line ending and spelling of a number.

use std::borrow::Cow;
use std::io::{BufRead, Cursor};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::scene::error::{Result, malformed, quote};
use crate::scene::{SceneError, limits};

/// Calls `visit` with the number and the trimmed text of each line that is not blank. Errors gain
/// the path and the line.
pub fn for_each_line(
    path: &Path,
    reader: impl BufRead,
    visit: impl FnMut(u64, &str) -> Result<()>,
) -> Result<(), SceneError> {
    for_each_joined(path, reader, |_| false, visit)
}

/// The same for OBJ and MTL, in which a line that ends in a backslash is joined to the next.
pub fn for_each_statement(
    path: &Path,
    reader: impl BufRead,
    visit: impl FnMut(u64, &str) -> Result<()>,
) -> Result<(), SceneError> {
    for_each_joined(path, reader, join_next, visit)
}

fn for_each_joined(
    path: &Path,
    reader: impl BufRead,
    join_next: impl Fn(&mut Vec<u8>) -> bool,
    mut visit: impl FnMut(u64, &str) -> Result<()>,
) -> Result<(), SceneError> {
    let mut reader = narrow(reader).map_err(|kind| kind.in_file(path))?;
    let mut bytes = Vec::new();
    let mut lines_read = 0;
    loop {
        let number = lines_read + 1;
        bytes.clear();
        while read_line(&mut reader, &mut bytes).map_err(|kind| kind.at_line(path, number))? {
            lines_read += 1;
            if !join_next(&mut bytes) {
                break;
            }
        }
        if lines_read < number {
            return Ok(());
        }
        let text = decode(&bytes);
        // Concatenated files have byte-order marks inside, and old ones end in NULs or Ctrl-Z.
        let text = text.trim_matches(|c: char| c <= ' ' || c.is_whitespace() || c == '\u{feff}');
        if !text.is_empty() {
            visit(number, text).map_err(|kind| kind.at_line(path, number))?;
        }
    }
}

/// A whole file as text, with no byte-order mark.
pub fn decode_file(bytes: &[u8]) -> Cow<'_, str> {
    match wide_encoding(bytes) {
        Some(encoding) => decode_wide(bytes, encoding).into(),
        None => decode(bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes)),
    }
}

/// UTF-8 where it is valid. Else Windows-1252, which gives every byte a character of its own, so
/// that names in any legacy code page still match each other.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => text.into(),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

#[derive(Clone, Copy)]
enum Wide {
    Utf16(&'static Encoding),
    Utf32(fn([u8; 4]) -> u32),
}

/// Told by a byte-order mark, or else by the zero bytes of ASCII characters.
fn wide_encoding(head: &[u8]) -> Option<Wide> {
    match head {
        [0xff, 0xfe, 0, 0, ..] | [1..=0x7f, 0, 0, 0, ..] => Some(Wide::Utf32(u32::from_le_bytes)),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0x7f, ..] => Some(Wide::Utf32(u32::from_be_bytes)),
        [1..=0x7f, 0, ..] => Some(Wide::Utf16(UTF_16LE)),
        [0, 1..=0x7f, ..] => Some(Wide::Utf16(UTF_16BE)),
        _ => Encoding::for_bom(head).filter(|(e, _)| *e != UTF_8).map(|(e, _)| Wide::Utf16(e)),
    }
}

fn decode_wide(bytes: &[u8], encoding: Wide) -> String {
    match encoding {
        Wide::Utf16(encoding) => encoding.decode_with_bom_removal(bytes).0.into_owned(),
        Wide::Utf32(read) => (bytes.as_chunks().0.iter())
            .map(|&unit| char::from_u32(read(unit)).unwrap_or(char::REPLACEMENT_CHARACTER))
            .skip_while(|&c| c == '\u{feff}')
            .collect(),
    }
}

/// The same text in an encoding that keeps ASCII as it is.
pub fn narrow_file(bytes: &[u8]) -> Cow<'_, [u8]> {
    wide_encoding(bytes)
        .map_or(bytes.into(), |encoding| decode_wide(bytes, encoding).into_bytes().into())
}

/// [`narrow_file`] for a stream.
fn narrow<'a>(mut reader: impl BufRead + 'a) -> Result<Box<dyn BufRead + 'a>> {
    let Some(encoding) = wide_encoding(reader.fill_buf()?) else {
        return Ok(Box::new(reader));
    };
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes)?;
    Ok(Box::new(Cursor::new(decode_wide(&bytes, encoding))))
}

/// Appends the bytes up to the next LF, CRLF or CR. Returns false at the end of the file.
fn read_line(reader: &mut dyn BufRead, line: &mut Vec<u8>) -> Result<bool> {
    let start = line.len();
    loop {
        let buffer = reader.fill_buf()?;
        if buffer.is_empty() {
            return Ok(line.len() > start);
        }
        let length = buffer.iter().take_while(|&&byte| byte != b'\n' && byte != b'\r').count();
        limits::LINE_BYTES.check(line.len() + length)?;
        line.extend_from_slice(&buffer[..length]);
        let Some(&end) = buffer.get(length) else {
            reader.consume(length);
            continue;
        };
        reader.consume(length + 1);
        if end == b'\r' && reader.fill_buf()?.first() == Some(&b'\n') {
            reader.consume(1);
        }
        return Ok(true);
    }
}

/// Turns a final backslash into a space, and says whether it did. One that ends a folder's name in
/// a comment, or is half of a Shift JIS character, continues nothing.
fn join_next(line: &mut Vec<u8>) -> bool {
    let text = line.trim_ascii_end();
    let [.., before, b'\\'] = text else { return false };
    let is_comment = text.iter().take(8).find(|byte| byte.is_ascii_graphic()) == Some(&b'#');
    if is_comment || !(before.is_ascii_whitespace() || before.is_ascii_digit()) {
        return false;
    }
    line.truncate(text.len() - 1);
    line.push(b' ');
    true
}

/// A line's first word in lower case, and the rest of it.
pub fn keyword(line: &str) -> (Cow<'_, str>, &str) {
    let (word, rest) = first_word(line);
    match word.bytes().any(|byte| byte.is_ascii_uppercase()) {
        true => (word.to_ascii_lowercase().into(), rest),
        false => (word.into(), rest),
    }
}

pub fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// The words before any `#` comment.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    let is_comment =
        |&(at, _): &(usize, &str)| !is_msvc_special(&text.as_bytes()[at.saturating_sub(1)..]);
    let end = text.match_indices('#').find(is_comment).map_or(text.len(), |(at, _)| at);
    text[..end].split_whitespace()
}

/// Microsoft's C library prints NaN and infinity as `1.#QNAN`, `-1.#IND` and `1.#INF`.
fn is_msvc_special(from_point: &[u8]) -> bool {
    matches!(from_point, [b'.', b'#', b'I' | b'Q' | b'S' | b'J', ..])
}

/// A number, which may be NaN or infinite. Beyond Rust's own forms it takes a decimal comma, a
/// comma after it, Fortran's `1.5D+2`, C's `1.5f` and a typographic minus.
pub fn number(word: &str) -> Result<f64> {
    if let Ok(value) = word.parse() {
        return Ok(value);
    }
    if word.contains(".#") || word.to_ascii_lowercase().contains("nan(") {
        return Ok(f64::NAN);
    }
    let plain = word.strip_suffix([',', ';', 'f', 'F']).unwrap_or(word);
    let plain = plain.replace(',', ".").replace(['d', 'D'], "e").replace('\u{2212}', "-");
    plain.parse().map_err(|_| malformed(format!("{} is not a number", quote(word))))
}

pub fn finite_number(word: &str) -> Result<f64> {
    match number(word)? {
        value if value.is_finite() => Ok(value),
        value => Err(malformed(format!("{} is {value}, and must be a finite number", quote(word)))),
    }
}

/// A whole number, also where a script has printed it as `3.0`.
pub fn integer(word: &str) -> Option<i64> {
    let from_float = || number(word).ok().filter(|value| value.fract() == 0.0);
    word.parse().ok().or_else(|| from_float().map(|value| value as i64))
}

/// The next three words as a point.
pub fn point<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<glam::DVec3> {
    let mut coordinate =
        || finite_number(words.next().ok_or_else(|| malformed("a vertex needs three numbers"))?);
    Ok(glam::DVec3::new(coordinate()?, coordinate()?, coordinate()?))
}
