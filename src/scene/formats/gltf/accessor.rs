//! Typed views of a glTF file's buffers. Elements are decoded one at a time and in place, so a
//! claimed count allocates nothing, and primitives that share one large accessor cost no more.

use std::borrow::Cow;

use glam::{DMat4, DVec4};
use gltf::json::accessor::{ComponentType, GenericComponentType, IndexComponentType};
use gltf::json::validation::Checked::Valid;

use super::document::{Document, get, slice};
use crate::scene::error::{Result, malformed};
use crate::scene::limits;

pub struct Accessor<'a> {
    index: usize,
    pub count: usize,
    /// `None` stands for all zeros.
    dense: Option<Elements<'a>>,
    /// Increasing indices, and the values that replace the dense ones there.
    sparse: Option<[Elements<'a>; 2]>,
}

#[derive(Clone, Copy)]
struct Format {
    component: ComponentType,
    /// Components in an element.
    width: usize,
    normalized: bool,
}

/// Elements whose bytes are known to be all there.
struct Elements<'a> {
    bytes: Cow<'a, [u8]>,
    count: usize,
    stride: usize,
    format: Format,
}

impl<'a> Accessor<'a> {
    /// The file's accessor `index`, which must have `width` components in an element.
    pub fn new(document: &'a Document, index: usize, width: usize) -> Result<Self> {
        let json = get(&document.root.accessors, index, "accessor")?;
        let wrong_type = || malformed(format!("accessor {index} has the wrong type for its use"));
        let format = match (json.component_type, json.type_) {
            (Valid(GenericComponentType(component)), Valid(kind))
                if kind.multiplicity() == width =>
            {
                Format { component, width, normalized: json.normalized }
            }
            _ => return Err(wrong_type()),
        };
        let elements = |view: usize, offset: u64, count: u64, format: Format| {
            Elements::new(document.view(view)?, offset, count, format).ok_or_else(|| {
                malformed(format!("accessor {index} claims {count} elements, more than its data"))
            })
        };
        let offset = json.byte_offset.map_or(0, |offset| offset.0);
        let dense =
            json.buffer_view.map(|view| elements(view.value(), offset, json.count.0, format));
        let dense = dense.transpose()?;
        limits::VERTICES.check(json.count.0)?;

        let mut sparse = None;
        if let Some(json) = &json.sparse {
            let (indices, values, count) = (&json.indices, &json.values, json.count.0);
            let Valid(IndexComponentType(component)) = indices.component_type else {
                return Err(wrong_type());
            };
            let index_format = Format { component, width: 1, normalized: false };
            sparse = Some([
                elements(indices.buffer_view.value(), indices.byte_offset.0, count, index_format)?,
                elements(values.buffer_view.value(), values.byte_offset.0, count, format)?,
            ]);
        }
        Ok(Self { index, count: json.count.0 as usize, dense, sparse })
    }

    /// Accessor `index`, with its data from elsewhere.
    #[cfg(feature = "compression")]
    pub fn of_floats(index: usize, values: &[f32], width: usize) -> Self {
        let format = Format { component: ComponentType::F32, width, normalized: false };
        let bytes = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        let count = values.len() / width;
        let dense = Some(Elements { bytes, count, stride: 4 * width, format });
        Self { index, count, dense, sparse: None }
    }

    /// Components past the accessor's width are zero.
    pub fn get(&self, element: usize) -> Result<DVec4> {
        self.column(element, 0)
    }

    /// For an accessor of width 16.
    pub fn matrix(&self, element: usize) -> Result<DMat4> {
        let [x, y, z, w] = [0, 1, 2, 3].map(|column| self.column(element, column));
        Ok(DMat4::from_cols(x?, y?, z?, w?))
    }

    fn column(&self, element: usize, column: usize) -> Result<DVec4> {
        let Self { index, count, .. } = self;
        if element >= *count {
            let reason = format!("index {element} is out of range: accessor {index} has {count}");
            return Err(malformed(reason));
        }
        let replaced = self
            .sparse
            .as_ref()
            .and_then(|[at, values]| Some(values.get(at.find(element)?, column)));
        Ok(replaced.or_else(|| Some(self.dense.as_ref()?.get(element, column))).unwrap_or_default())
    }

    /// Whether the file holds no data for it, so that every element is zero.
    pub fn is_blank(&self) -> bool {
        self.dense.is_none() && self.sparse.is_none()
    }
}

impl<'a> Elements<'a> {
    fn new(
        view: (&'a [u8], Option<usize>),
        offset: u64,
        count: u64,
        format: Format,
    ) -> Option<Self> {
        let size = format.component.size() * format.width;
        let stride = view.1.unwrap_or(size);
        let length = match count.checked_sub(1) {
            Some(last) => last.checked_mul(stride as u64)?.checked_add(size as u64)?,
            None => 0,
        };
        Some(Self {
            bytes: slice(view.0, offset, length)?.into(),
            count: count as usize,
            stride,
            format,
        })
    }

    fn get(&self, element: usize, column: usize) -> DVec4 {
        let Format { component, width, normalized } = self.format;
        let mut value = DVec4::ZERO;
        for axis in 0..width.min(4) {
            let b = &self.bytes[element * self.stride + (4 * column + axis) * component.size()..];
            let (raw, max): (f64, f64) = match component {
                ComponentType::I8 => (b[0].cast_signed().into(), i8::MAX.into()),
                ComponentType::U8 => (b[0].into(), u8::MAX.into()),
                ComponentType::I16 => (i16::from_le_bytes([b[0], b[1]]).into(), i16::MAX.into()),
                ComponentType::U16 => (u16::from_le_bytes([b[0], b[1]]).into(), u16::MAX.into()),
                ComponentType::U32 => (u32::from_le_bytes([b[0], b[1], b[2], b[3]]).into(), 1.0),
                ComponentType::F32 => (f32::from_le_bytes([b[0], b[1], b[2], b[3]]).into(), 1.0),
            };
            value[axis] = if normalized && max > 1.0 { (raw / max).max(-1.0) } else { raw };
        }
        value
    }

    /// Where `wanted` stands among increasing scalars.
    fn find(&self, wanted: usize) -> Option<usize> {
        let (mut low, mut high) = (0, self.count);
        while low < high {
            let middle = low.midpoint(high);
            match (self.get(middle, 0).x as usize).cmp(&wanted) {
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
                std::cmp::Ordering::Equal => return Some(middle),
            }
        }
        None
    }
}
