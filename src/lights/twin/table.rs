//! Reads clusters and pieces from the light table.

use glam::{Mat3, Vec2, Vec3, Vec4, Vec4Swizzles};

use super::{Twin, mix, saturate};
use crate::lights::table::Record;

#[derive(Clone, Copy, Debug)]
pub(super) struct Cluster {
    pub centre: Vec3,
    pub radius: f32,
    pub core: Vec3,
    pub outside: f32,
    pub normal: Vec3,
    pub spread: f32,
    pub concavity: f32,
    pub power: f32,
    pub emits_both_sides: bool,
    pub back_range: f32,
    pub link: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Piece {
    pub corner: Vec3,
    pub side: Vec3,
    pub direction: Vec3,
    pub widths: Vec2,
    pub normal: Vec3,
    pub sweep: Vec3,
    pub span: f32,
    pub margin: f32,
    pub clearance: Vec2,
    pub radiance: Vec3,
    pub emits_both_sides: bool,
    pub owner: u32,
}

impl Twin<'_> {
    /// The twin of `triqmc_light_entry`. Past the end it gives zeros, as a GPU may.
    pub(super) fn record(self, address: u32) -> Record {
        self.records.get(address as usize).copied().unwrap_or_default()
    }

    pub(super) fn floats(self, address: u32) -> Vec4 {
        self.record(address).map(f32::from_bits).into()
    }

    pub(super) fn cluster(self, address: u32) -> Cluster {
        let ([.., sizes], [xy, power_and_z, bits, link]) =
            (self.record(address), self.record(address + 1));
        let snorm = |half: u32| f32::from(half as i16) / 32767.0;
        let share = |word: u32, most: u32| ((word & most) as f32 * (most as f32).recip()).powi(2);
        let [radius, power] = [sizes, power_and_z].map(|word| f32::from_bits(word & 0xffff_0000));
        let root = f32::from(sizes as i8) / 127.0;
        let exponent = bits >> 18 & 63;
        Cluster {
            centre: self.floats(address).xyz(),
            radius,
            core: radius * Vec3::from([0, 6, 12].map(|shift| share(bits >> shift, 63))),
            outside: if exponent == 0 { 0.0 } else { f32::from_bits((exponent + 64) << 23) },
            normal: [xy, xy >> 16, power_and_z].map(snorm).into(),
            spread: 2.0 * share(bits >> 24, 255),
            concavity: radius * root * root.abs(),
            power: power.abs(),
            emits_both_sides: power < 0.0,
            back_range: f32::from_bits(1_f32.to_bits() + ((sizes & 0xff00) << 12)),
            link,
        }
    }

    pub(super) fn piece(self, address: u32) -> Piece {
        let [corner, side, direction, emission] = [0, 1, 2, 3].map(|k| self.floats(address + k));
        let bits = direction.w.to_bits();
        let piece = Piece {
            corner: corner.xyz(),
            side: side.xyz(),
            direction: direction.xyz(),
            widths: Vec2::new(corner.w, side.w),
            margin: direction.w.abs(),
            clearance: Vec2::new(f32::from_bits((bits & 0xfff0) << 15), (bits & 15) as f32 / 16.0),
            radiance: emission.xyz(),
            emits_both_sides: direction.w < 0.0,
            owner: self.record(address + 3)[3],
            ..Piece::default()
        };
        piece.oriented()
    }
}

impl Piece {
    fn oriented(self) -> Self {
        let across = self.side.cross(self.direction);
        let span = across.length().max(1e-30);
        let normal = across * span.recip();
        Self { span, normal, sweep: self.direction.cross(normal), ..self }
    }

    pub fn mapped(self, map: Mat3) -> Self {
        let direction = map * self.direction;
        let stretch = direction.length().max(1e-30);
        let (corner, side, widths) = (map * self.corner, map * self.side, self.widths * stretch);
        Self { corner, side, direction: direction * stretch.recip(), widths, ..self }.oriented()
    }

    pub fn width(&self, s: f32) -> f32 {
        mix(self.widths.x, self.widths.y, s)
    }

    pub fn point(&self, st: Vec2) -> Vec3 {
        self.corner + st.x * self.side + st.y * self.width(st.x) * self.direction
    }

    pub fn coordinates(&self, position: Vec3) -> Vec2 {
        let offset = position - self.corner;
        let s = (offset.dot(self.sweep) / self.span).clamp(1e-4, 0.9999);
        Vec2::new(s, saturate((offset - s * self.side).dot(self.direction) / self.width(s)))
    }
}
