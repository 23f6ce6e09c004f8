//! Reads an instance from the light table.

use glam::{Mat3, Vec3, Vec4Swizzles};

use super::Twin;
use super::table::Piece;
use super::tree::Route;
use crate::lights::table::{INSTANCE_RECORDS, MAX_CUT};

#[derive(Clone, Copy, Debug)]
pub(super) struct Instance {
    address: u32,
    pub base: u32,
    pub linear: Mat3,
    pub translation: Vec3,
    pub scale: f32,
    pub rounding: f32,
    even_scale: f32,
    pub tint: Vec3,
}

impl Twin<'_> {
    /// `None` where the shader has a `base` of zero.
    pub(super) fn instance(self, index: u32) -> Option<Instance> {
        let [end, _, count, _] = self.record(0);
        let address = (index < count).then(|| end - INSTANCE_RECORDS as u32 * (index + 1))?;
        let (linear, translation) = self.rows(address);
        let (base, tint) = (self.record(address + 3)[3], self.floats(address + 3).xyz());
        let [scale, rounding, even_scale, _] = self.floats(address + 4).into();
        (base != 0).then_some(Instance {
            address,
            base,
            linear,
            translation,
            scale,
            rounding,
            even_scale,
            tint,
        })
    }

    pub(super) fn instance_route(self, index: u32) -> Route {
        let word = self.record(self.record(1)[0] + index / 4)[index as usize % 4];
        Route { cut_index: word % MAX_CUT as u32, bit_trail: word / MAX_CUT as u32 }
    }

    pub(super) fn to_mesh(self, instance: &Instance, position: Vec3) -> Vec3 {
        let offset = position - instance.translation;
        let local = match instance.even_scale {
            0.0 => self.rows(instance.address + 5).0 * offset,
            scale => instance.linear.transpose() * offset * (scale * scale).recip(),
        };
        local.clamp(Vec3::splat(-1e18), Vec3::splat(1e18))
    }

    fn rows(self, address: u32) -> (Mat3, Vec3) {
        let [x, y, z] = [0, 1, 2].map(|k| self.floats(address + k));
        (Mat3::from_cols(x.xyz(), y.xyz(), z.xyz()).transpose(), Vec3::new(x.w, y.w, z.w))
    }
}

impl Instance {
    pub fn to_world(self, local: Piece) -> Piece {
        let mut piece = local.mapped(self.linear);
        piece.corner += self.translation;
        piece.normal *= self.scale.signum();
        piece.margin =
            local.margin * (self.linear * local.normal).dot(piece.normal).abs() + self.rounding;
        piece.clearance.x *= 0.9999 * self.even_scale;
        piece.radiance *= self.tint;
        piece
    }
}
