//! Switches for the sampler's techniques.

/// The techniques that lower the noise. All are on by default, and every choice is unbiased.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct LightOptions {
    /// Sample each flat convex patch of equal radiance as one shape, however it is tessellated.
    pub merge_patches: bool,
    /// Group lights that are close in space, and split both coordinates of a sample among them.
    /// Otherwise its first coordinate chooses among the lights in the order given.
    pub spatial_order: bool,
    /// Choose lights by distance and orientation as well as by power.
    pub weigh_lights: bool,
    /// Place points on a light nearly in proportion to projected solid angle, not by area.
    pub solid_angle: bool,
    /// Map the square to a triangle with Heitz's low-distortion map, not the square-root map.
    pub low_distortion_map: bool,
    /// Place points where an emission map is bright, and not evenly over each lit triangle.
    pub follow_textures: bool,
    /// Choose lights and points by the receiver's specular lobe, where the host gives one.
    pub follow_gloss: bool,
}

impl Default for LightOptions {
    fn default() -> Self {
        Self {
            merge_patches: true,
            spatial_order: true,
            weigh_lights: true,
            solid_angle: true,
            low_distortion_map: true,
            follow_textures: true,
            follow_gloss: true,
        }
    }
}
