// The switches of the light shaders. `src/lights/source.rs` turns off those that are not wanted,
// and the shader compiler drops their code.

// The fields of `LightOptions` that have these names.
const TRIQMC_DETAIL_WEIGH_LIGHTS = true;
const TRIQMC_DETAIL_SOLID_ANGLE = true;
const TRIQMC_DETAIL_LOW_DISTORTION_MAP = true;
const TRIQMC_DETAIL_FOLLOW_GLOSS = true;

// The rest say what the table may hold, and are all on unless the shader is specialised.
// Off: there is only instance 0, of the first mesh, with no transform or tint.
const TRIQMC_DETAIL_INSTANCES = true;
// Off: no triangle is cut into cells along an emission map.
const TRIQMC_DETAIL_CELLS = true;
// Off: no triangle emits from its back.
const TRIQMC_DETAIL_BACKS = true;
// Off: a sample on a merged patch does not say which triangle it is on.
const TRIQMC_DETAIL_NAMES_PATCHES = true;
// Off: each root cut is one node.
const TRIQMC_DETAIL_ROOT_CUTS = true;
// Off: the nodes of each root cut are leaves.
const TRIQMC_DETAIL_INTERIOR_NODES = true;
