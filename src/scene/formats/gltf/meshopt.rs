//! Buffer views that are packed with meshoptimizer's codecs.

use gltf::json::Value;
use meshoptimizer_rs::{Limits, Workspace, codec};

use crate::scene::error::{Result, malformed, quote};

/// No codec unpacks one byte into more: at best a byte says that 256 words are all zero.
const GREATEST_RATIO: u64 = 1024;

/// What the extension says of one view.
pub struct Packed<'a> {
    pub buffer: usize,
    pub offset: u64,
    pub length: u64,
    count: u64,
    stride: u64,
    mode: &'a str,
    filter: &'a str,
}

impl<'a> Packed<'a> {
    pub fn new(json: &'a Value) -> Result<Self> {
        let number = |key: &str| {
            json[key].as_u64().ok_or_else(|| malformed(format!("a meshopt view has no `{key}`")))
        };
        let packed = Self {
            buffer: number("buffer")? as usize,
            offset: number("byteOffset").unwrap_or(0),
            length: number("byteLength")?,
            count: number("count")?,
            stride: number("byteStride")?,
            mode: json["mode"].as_str().unwrap_or_default(),
            filter: json["filter"].as_str().unwrap_or("NONE"),
        };
        let (size, length) = (packed.unpacked_size(), packed.length);
        if size > length.saturating_mul(GREATEST_RATIO) {
            return Err(malformed(format!(
                "a meshopt view claims {size} bytes from only {length}"
            )));
        }
        Ok(packed)
    }

    pub fn unpacked_size(&self) -> u64 {
        self.count.saturating_mul(self.stride)
    }

    /// The caller has checked the size against the scene's limits.
    pub fn unpack(&self, source: &[u8]) -> Result<Vec<u8>> {
        let unknown = |name| malformed(format!("meshopt has no mode or filter {}", quote(name)));
        let decode = match self.mode {
            "ATTRIBUTES" => codec::decode_vertex_buffer,
            "TRIANGLES" => codec::decode_index_buffer,
            "INDICES" => codec::decode_index_sequence,
            other => return Err(unknown(other)),
        };
        let filter: fn(&mut [u8], usize, usize, &mut Workspace) -> _ = match self.filter {
            "NONE" => |_, _, _, _| Ok(()),
            "OCTAHEDRAL" => codec::decode_filter_oct,
            "QUATERNION" => codec::decode_filter_quat,
            "EXPONENTIAL" => codec::decode_filter_exp,
            "COLOR" => codec::decode_filter_color,
            other => return Err(unknown(other)),
        };
        let (count, stride) = (self.count as usize, self.stride as usize);
        let workspace = &mut Workspace::new(Limits { max_bytes: usize::MAX, max_work: u64::MAX });
        let damaged = |error| malformed(format!("a meshopt view cannot be unpacked: {error}"));
        let mut bytes = decode(count, stride, source, workspace).map_err(damaged)?;
        filter(&mut bytes, count, stride, workspace).map_err(damaged)?;
        Ok(bytes)
    }
}
