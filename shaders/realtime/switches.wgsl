// The switches of the real-time pass. `src/realtime/shader.rs` sets them for each step. It also declares
// the step's textures, behind the functions `triqmc_detail_load_NAME` and `triqmc_detail_store_NAME`
// that `src/realtime/steps.rs` names, and repeats a line that starts with `@each(signal)` for every signal.

// The bind group of the step's own bindings.
const TRIQMC_DETAIL_GROUP = 0;
// Whether the step's layer is the indirect one, and the side of its pixels, in the host's.
const TRIQMC_DETAIL_INDIRECT = false;
const TRIQMC_DETAIL_SCALE = 1;
// How many signals the layer has, and a bit for each one that is denoised as specular.
const TRIQMC_DETAIL_SIGNALS = 2;
const TRIQMC_DETAIL_SPECULAR_SIGNALS = 2;
// Of an a-trous pass, from 1.
const TRIQMC_DETAIL_LEVEL = 0;

// The fields of `RealtimeOptions` that have these names, where they are in effect.
const TRIQMC_DETAIL_SPECULAR = true;
const TRIQMC_DETAIL_LOBE_SAMPLES = true;
const TRIQMC_DETAIL_BOUNCES = 0;
const TRIQMC_DETAIL_LEARNING = true;
const TRIQMC_DETAIL_FILTER = true;
const TRIQMC_DETAIL_COMPACT = true;
const TRIQMC_DETAIL_WHITE_NOISE = false;

