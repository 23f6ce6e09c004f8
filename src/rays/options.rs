//! The settings of a ray set.

/// What a [`RaySet`](super::RaySet) may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RayOptions {
    /// Materials may have maps, and the host's WGSL has
    /// `fn triqmc_ray_map(map: u32, coordinates: vec2<f32>) -> vec4<f32>`. Off by default.
    pub maps: bool,
    /// An edit that would make the table larger than this is refused. The default is 1 GiB, which
    /// fits in a `RayTable` at WebGPU's default limits. Over 4 GiB counts as 4 GiB.
    pub max_bytes: u64,
}

impl Default for RayOptions {
    fn default() -> Self {
        Self { maps: false, max_bytes: 1 << 30 }
    }
}
