//! Puts together the WGSL that reads a table.

use super::options::LightOptions;

const SWITCHES: &str = include_str!("../../shaders/lights/switches.wgsl");
const SAMPLING: &str = concat!(
    include_str!("../../shaders/lights/table.wgsl"),
    include_str!("../../shaders/lights/instance.wgsl"),
    include_str!("../../shaders/lights/triangle.wgsl"),
    include_str!("../../shaders/lights/locate.wgsl"),
    include_str!("../../shaders/lights/gloss.wgsl"),
    include_str!("../../shaders/lights/importance.wgsl"),
    include_str!("../../shaders/lights/tree.wgsl"),
    include_str!("../../shaders/lights/warp.wgsl"),
    include_str!("../../shaders/lights/piece.wgsl"),
    include_str!("../../shaders/lights/mixture.wgsl"),
    include_str!("../../shaders/lights/sample.wgsl"),
    include_str!("../../shaders/lights/evaluate.wgsl"),
    include_str!("../../shaders/lights/surface.wgsl"),
    include_str!("../../shaders/lights/irradiance.wgsl"),
    include_str!("../../shaders/lights/mesh_lights.wgsl"),
);

/// What a table may hold. `switches.wgsl` describes each field.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Contents {
    pub instances: bool,
    pub cells: bool,
    pub backs: bool,
    pub names_patches: bool,
    pub root_cuts: bool,
    pub interior_nodes: bool,
}

impl Contents {
    pub const ANY: Self = Self {
        instances: true,
        cells: true,
        backs: true,
        names_patches: true,
        root_cuts: true,
        interior_nodes: true,
    };
}

pub(crate) fn wgsl(options: LightOptions, contents: Contents) -> String {
    let values = [
        ("WEIGH_LIGHTS", options.weigh_lights),
        ("SOLID_ANGLE", options.solid_angle),
        ("LOW_DISTORTION_MAP", options.low_distortion_map),
        ("FOLLOW_GLOSS", options.follow_gloss),
        ("INSTANCES", contents.instances),
        ("CELLS", contents.cells),
        ("BACKS", contents.backs),
        ("NAMES_PATCHES", contents.names_patches),
        ("ROOT_CUTS", contents.root_cuts),
        ("INTERIOR_NODES", contents.interior_nodes),
    ];
    let switches = values.iter().fold(SWITCHES.to_owned(), |text, (name, is_on)| {
        let declaration = format!("const TRIQMC_DETAIL_{name} = ");
        assert!(text.contains(&declaration), "switches.wgsl declares every switch");
        text.replace(&format!("{declaration}true"), &format!("{declaration}{is_on}"))
    });
    format!("{}\n{switches}{SAMPLING}", crate::sampler::WGSL)
}
