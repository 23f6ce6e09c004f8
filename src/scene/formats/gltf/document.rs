//! The JSON of a glTF or GLB file, and the bytes that it refers to.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;
use glam::DAffine3;
use gltf::json::{self, Root, Value};
use percent_encoding::percent_decode_str;

use super::{extensions, values};
use crate::scene::build::{Builder, files};
use crate::scene::error::{Result, malformed, printable, quote};
use crate::scene::formats::text;
use crate::scene::{SceneErrorKind, limits};

pub struct Document<'a> {
    pub path: &'a Path,
    pub root: Root,
    /// Each node's own. The typed document rounds these to f32, which fails far from the origin.
    pub transforms: Vec<DAffine3>,
    /// As plain JSON, since half of a material is in extensions that the typed document lacks.
    pub materials: Vec<Value>,
    /// A GLB file's binary chunk.
    blob: Option<&'a [u8]>,
    /// Each is read when it is first needed.
    buffers: Vec<OnceCell<Vec<u8>>>,
    /// The same for the buffer views that are packed.
    #[cfg(feature = "compression")]
    unpacked: Vec<OnceCell<Vec<u8>>>,
    /// Of buffer files and unpacked views.
    held_bytes: Cell<u64>,
}

impl<'a> Document<'a> {
    pub fn parse(path: &'a Path, bytes: &'a [u8], builder: &mut Builder) -> Result<Self> {
        let (json, blob) =
            if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (bytes, None) };
        let json = text::decode_file(json);
        let json = json.trim_end_matches(|c| c <= ' ');
        let mut value: Value = json::deserialize::from_str(json).map_err(invalid_json)?;
        match value["asset"]["version"].as_str() {
            Some(version) if version.starts_with('2') => {}
            Some(version) => return Err(unsupported_version(version)),
            None => return Err(malformed("this is not a glTF file: it has no `asset.version`")),
        }
        extensions::check(&value, builder)?;
        prune(&mut value, builder);
        tidy(&mut value);
        let transforms = value["nodes"].as_array().into_iter().flatten().map(values::transform);
        let transforms = transforms.collect();
        let materials = value["materials"].as_array().cloned().unwrap_or_default();
        let root: Root = json::deserialize::from_value(value).map_err(|error| {
            // Only an error from the text has a line number, but it may be about what was tidied.
            let is_same = |other: &json::Error| other.to_string().starts_with(&error.to_string());
            invalid_json(Root::from_str(json).err().filter(is_same).unwrap_or(error))
        })?;
        Ok(Self {
            buffers: vec![OnceCell::new(); root.buffers.len()],
            #[cfg(feature = "compression")]
            unpacked: vec![OnceCell::new(); root.buffer_views.len()],
            held_bytes: 0.into(),
            path,
            root,
            transforms,
            materials,
            blob,
        })
    }

    /// A buffer view's bytes, and its stride if it has one.
    pub fn view(&self, index: usize) -> Result<(&[u8], Option<usize>)> {
        let view = get(&self.root.buffer_views, index, "buffer view")?;
        let stride = view.byte_stride.map(|stride| stride.0).filter(|&stride| stride > 0);
        #[cfg(feature = "compression")]
        if let Some(json) = view
            .extensions
            .as_ref()
            .and_then(|all| extensions::MESHOPT.iter().find_map(|&name| all.others.get(name)))
        {
            return Ok((self.unpack(index, json)?, stride));
        }
        let start = view.byte_offset.map_or(0, |start| start.0);
        Ok((self.range(index, view.buffer.value(), start, view.byte_length.0)?, stride))
    }

    #[cfg(feature = "compression")]
    fn unpack(&self, view: usize, json: &Value) -> Result<&[u8]> {
        if let Some(bytes) = self.unpacked[view].get() {
            return Ok(bytes);
        }
        let packed = super::meshopt::Packed::new(json)?;
        let source = self.range(view, packed.buffer, packed.offset, packed.length)?;
        self.reserve(packed.unpacked_size())?;
        let bytes = packed.unpack(source)?;
        Ok(self.unpacked[view].get_or_init(|| bytes))
    }

    fn range(&self, view: usize, buffer: usize, start: u64, length: u64) -> Result<&[u8]> {
        let buffer = self.buffer(buffer)?;
        slice(buffer, start, length).ok_or_else(|| {
            malformed(format!(
                "buffer view {view} claims {length} bytes from byte {start} of a buffer of {}",
                buffer.len()
            ))
        })
    }

    fn reserve(&self, bytes: u64) -> Result<()> {
        self.held_bytes.update(|held| held.saturating_add(bytes));
        limits::BUFFER_BYTES.check(self.held_bytes.get())
    }

    fn buffer(&self, index: usize) -> Result<&[u8]> {
        let Some(uri) = &get(&self.root.buffers, index, "buffer")?.uri else {
            return self.blob.ok_or_else(|| malformed(format!("buffer {index} has no `uri`")));
        };
        if let Some(bytes) = self.buffers[index].get() {
            return Ok(bytes);
        }
        let bytes = match embedded_data(uri)? {
            Some(bytes) => bytes,
            None => {
                let path = files::find(self.path, uri)?;
                self.reserve(path.metadata()?.len())?;
                files::read(&path)?
            }
        };
        Ok(self.buffers[index].get_or_init(|| bytes))
    }
}

/// Follows a reference to a `what`.
pub fn get<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    let count = items.len();
    items.get(index).ok_or_else(|| malformed(format!("there is no {what} {index}, only {count}")))
}

pub fn slice(bytes: &[u8], start: u64, length: u64) -> Option<&[u8]> {
    bytes.get(usize::try_from(start).ok()?..)?.get(..usize::try_from(length).ok()?)
}

/// The bytes of a `data:` URI, or `None` for a file's name. A network address is refused.
pub fn embedded_data(uri: &str) -> Result<Option<Vec<u8>>> {
    let (scheme, rest) = uri.split_once(':').unwrap_or_default();
    if !scheme.eq_ignore_ascii_case("data") {
        // One letter is a Windows drive.
        if rest.starts_with("//") && scheme.len() > 1 && !scheme.eq_ignore_ascii_case("file") {
            return Err(SceneErrorKind::Unsupported(format!(
                "{} is a network address, and is never fetched; download it and give its path",
                quote(uri)
            )));
        }
        return Ok(None);
    }
    let (kind, payload) =
        rest.split_once(',').ok_or_else(|| malformed("a data URI has no comma"))?;
    let mut bytes = Cow::from(percent_decode_str(payload)).into_owned();
    if !kind.ends_with(";base64") {
        return Ok(Some(bytes));
    }
    bytes.retain(|&byte| byte != b'=' && !byte.is_ascii_whitespace());
    let decoded = STANDARD_NO_PAD.decode(bytes);
    decoded.map(Some).map_err(|error| malformed(format!("a data URI is not base64: {error}")))
}

/// The JSON chunk and the binary chunk.
fn split_glb(bytes: &[u8]) -> Result<(&[u8], Option<&[u8]>)> {
    let cut_short = || malformed("the GLB file is cut short");
    let [_magic, version, _length] = bytes.as_chunks().0.first_chunk().ok_or_else(cut_short)?;
    if u32::from_le_bytes(*version) != 2 {
        return Err(unsupported_version(&u32::from_le_bytes(*version).to_string()));
    }
    let mut rest = &bytes[12..];
    let mut chunk = |wanted: &[u8; 4]| match rest.as_chunks().0 {
        [length, kind, ..] if kind == wanted => {
            let data = slice(rest, 8, u32::from_le_bytes(*length).into()).ok_or_else(cut_short)?;
            rest = &rest[8 + data.len()..];
            Ok::<_, SceneErrorKind>(Some(data))
        }
        _ => Ok(None),
    };
    let json = chunk(b"JSON")?.ok_or_else(|| malformed("the GLB file has no JSON chunk"))?;
    Ok((json, chunk(b"BIN\0")?))
}

/// Removes what is not rendered, so that a fault in it does not refuse the file, and fills in the
/// `nodes` of an empty scene, which the specification leaves out and the `gltf` crate demands.
fn prune(value: &mut Value, builder: &mut Builder) {
    let Some(root) = value.as_object_mut() else { return };
    if root.remove("animations").is_some_and(|list| list.get(0).is_some()) {
        builder.warnings.ignore("animation");
    }
    let scenes = root.get_mut("scenes").and_then(Value::as_array_mut).into_iter().flatten();
    for scene in scenes.filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
}

/// The specification lets an integer be written as `3.0`, and `extras` have any type. The `gltf`
/// crate allows neither. The JSON parser has bounded the depth.
fn tidy(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(tidy),
        Value::Object(fields) => {
            fields.remove("extras");
            fields.values_mut().for_each(tidy);
        }
        _ => {
            if let Some(whole) = value.as_f64().filter(|&x| x == f64::from(x as u32)) {
                *value = (whole as u32).into();
            }
        }
    }
}

fn invalid_json(error: json::Error) -> SceneErrorKind {
    malformed(format!("the glTF's JSON is invalid: {}", printable(&error.to_string(), 200)))
}

fn unsupported_version(version: &str) -> SceneErrorKind {
    let version = printable(version, 20);
    SceneErrorKind::Unsupported(format!("this is glTF {version}; export it again as glTF 2.0"))
}
