//! Puts together the WGSL that reads a table.

use super::options::LightOptions;

const SAMPLING: &str = concat!(
    include_str!("../../shaders/lights/table.wgsl"),
    include_str!("../../shaders/lights/instance.wgsl"),
    include_str!("../../shaders/lights/locate.wgsl"),
    include_str!("../../shaders/lights/gloss.wgsl"),
    include_str!("../../shaders/lights/importance.wgsl"),
    include_str!("../../shaders/lights/tree.wgsl"),
    include_str!("../../shaders/lights/warp.wgsl"),
    include_str!("../../shaders/lights/piece.wgsl"),
    include_str!("../../shaders/lights/sample.wgsl"),
    include_str!("../../shaders/lights/irradiance.wgsl"),
);
const KEPT_SAMPLES: &str = include_str!("../../shaders/lights/evaluate.wgsl");

/// What a table may hold. The code for anything else is compiled out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shape {
    /// Otherwise it is one mesh, the first in the table, as it was given.
    pub has_instances: bool,
    /// Parts of textured triangles.
    pub has_cells: bool,
    /// Of the mesh's tree.
    pub tops: usize,
    /// Below the tops.
    pub has_forks: bool,
}

impl Shape {
    pub const ANY: Self =
        Self { has_instances: true, has_cells: true, tops: usize::MAX, has_forks: true };
}

pub(crate) fn wgsl(options: LightOptions, shape: Shape) -> String {
    let switches = [
        ("INSTANCES", shape.has_instances),
        ("CELLS", shape.has_cells),
        ("ONE_TOP", shape.tops == 1),
        ("FORKS", shape.has_forks),
        ("WEIGH_CLUSTERS", options.weigh_lights),
        ("SOLID_ANGLE", options.solid_angle),
        ("HEITZ_MAP", options.low_distortion_map),
        ("GLOSS", options.follow_gloss),
    ];
    let switches = switches.map(|(name, on)| format!("const TRIQMC_DETAIL_{name} = {on};\n"));
    let kept_samples = if shape.has_instances { KEPT_SAMPLES } else { "" };
    format!("{}\n{}{SAMPLING}{kept_samples}", crate::sampler::WGSL, switches.concat())
}
