//! An instance's records, which `shaders/lights/instance.wgsl` reads. Zeros are no instance.

use glam::{DMat3, DVec3, Vec3};

use super::{FIRST_BASE, MAX_CUT, Record, floats, floats_and_word};

pub const INSTANCE_RECORDS: usize = 8;

/// `instance.wgsl` describes the fields.
#[derive(Clone, Copy, Debug)]
pub struct Instance {
    pub base: usize,
    pub linear: DMat3,
    pub translation: DVec3,
    pub inverse: DMat3,
    pub scale: f64,
    pub rounding: f64,
    pub even_scale: f64,
    pub tint: Vec3,
    pub power: f64,
}

/// An instance's route. These are packed apart from its records, since one edit near the root of
/// the tree changes them all.
pub fn route_word([cut_index, bit_trail]: [u32; 2]) -> u32 {
    bit_trail * MAX_CUT as u32 + cut_index
}

impl Instance {
    /// Whether it is the set's first mesh, just as that was given.
    pub fn is_plain(&self) -> bool {
        self.base == FIRST_BASE
            && (self.linear, self.translation, self.tint)
                == (DMat3::IDENTITY, DVec3::ZERO, Vec3::ONE)
    }

    pub fn records(&self, unit_power: f64) -> [Record; INSTANCE_RECORDS] {
        let power = ((self.power / unit_power) as f32).min(f32::MAX);
        let inverse_row = |row, word| floats_and_word(self.inverse.row(row).as_vec3(), word);
        [
            floats(self.linear.row(0), self.translation.x),
            floats(self.linear.row(1), self.translation.y),
            floats(self.linear.row(2), self.translation.z),
            floats_and_word(self.tint, self.base as u32),
            floats(DVec3::new(self.scale, self.rounding, self.even_scale), 0.0),
            inverse_row(0, 0),
            inverse_row(1, 0),
            inverse_row(2, power.to_bits()),
        ]
    }
}
