// The constants of the real-time pass. `benches/peers/fit.py` finds those that are marked as fitted. With
// `--ablate` it measures what each term is worth, by giving its constant the value at which it is off.
//
// A turn is the distance between two unit normals, which is about their angle in radians. A lag is a
// history's squared bias, over the variance of one sample.

// Sampling.

// Light samples alone seldom find a sharper lobe than this.
const TRIQMC_DETAIL_LEAST_ROUGHNESS = 0.05;
// Below this roughness a sample of the lobe is worth its ray. It is halfway between two that a guide can hold.
const TRIQMC_DETAIL_SMOOTH = 5.5 / 31.0;
// The least share of a glossy surface's bounces that each of its lobes gets.
const TRIQMC_DETAIL_LEAST_LOBE_PROBABILITY = 0.125;
// In pixels a frame. A surface that is faster takes a new shift of the lattice in each frame.
const TRIQMC_DETAIL_RESHIFT_SPEED = 0.3;
// The share of a bin's counts that is left after a frame.
const TRIQMC_DETAIL_COUNT_DECAY = 0.9;
// The weight of a bin from which no ray gets through, where that of an open one is 1. It bounds the noise
// when a light comes out from hiding.
const TRIQMC_DETAIL_HIDDEN_BIN_WEIGHT = 0.1;
// Every bin starts with this many rays that got through.
const TRIQMC_DETAIL_PRIOR_RAYS = 0.25;

// Reprojection.

// In pixels. A host's rounding moves a still pixel by less, which would slowly shift its history.
const TRIQMC_DETAIL_STILL_PIXELS = 0.004;
// From this roughness, shadows and not highlights are the detail that specular light follows.
const TRIQMC_DETAIL_ROUGH = 0.24;
// How far from a surface's plane an old pixel may be, in widths of a pixel.
const TRIQMC_DETAIL_HISTORY_SLACK = 4.0; // Fitted.
// The turn at which an old pixel no longer counts.
const TRIQMC_DETAIL_HISTORY_TURN = 0.49; // Fitted.
// The squared relative change in specular light that is expected of a turn by GGX's alpha.
const TRIQMC_DETAIL_TURN_ERROR = 5.0; // Fitted; off at 0.
// At a surface's edge, a history keeps this power of the share of its taps that match.
const TRIQMC_DETAIL_EDGE_POWER = 0.3; // Fitted; off at 0.
// How much too steep the ramps of the resampling are. From 2.17, ripples would grow in a full history.
const TRIQMC_DETAIL_STEEPNESS = 1.9; // Fitted; off at 0.
// How much the deviation of diffuse light on a moving surface is raised, over the span of its history.
const TRIQMC_DETAIL_RESHIFT_NOISE = 0.4; // Fitted; off at 0.

// Anti-lag and temporal accumulation.

// The weight of the newest frame in the temporal gradient.
const TRIQMC_DETAIL_GRADIENT_RATE = 0.25;
// The squared gradient that counts as noise, for windows of 3 and 5 blocks a side, over the variance
// that independent samples would have. The lattice has less, and the less the larger the window is.
const TRIQMC_DETAIL_NEAR_THRESHOLD = 4.0; // Fitted; off at 1e9.
const TRIQMC_DETAIL_WIDE_THRESHOLD = 1.8; // Fitted; off at 1e9.
// The lag for each unit beyond a threshold.
const TRIQMC_DETAIL_LAG_GAIN = 0.07; // Fitted; off at 0.
// The share of a sample's view gain that its history is given. The whole would be unbiased, and noisier.
const TRIQMC_DETAIL_VIEW_GAIN = 0.7; // Fitted; off at 0.

// The a-trous passes.

// The sine of the angle by which a tap may leave the centre's plane.
const TRIQMC_DETAIL_TAP_SLOPE = 0.15; // Fitted.
// The turn that closes a tap: for diffuse light, times the root of the frames; and for specular light, in alphas.
const TRIQMC_DETAIL_TAP_TURN = 0.9; // Fitted; off at 99.
const TRIQMC_DETAIL_SPECULAR_TAP_TURN = 0.8; // Fitted; off at 99.
// The weights of a tap along a row or a column, and along a diagonal.
const TRIQMC_DETAIL_SIDE_WEIGHT = 0.15;
const TRIQMC_DETAIL_CORNER_WEIGHT = 0.054;
// The share of the weight of the taps that are left out which goes to the other taps, and not to the centre alone. At most 1.
const TRIQMC_DETAIL_NORMALISATION = 0.51; // Fitted; off at 0.
// The squared curvature at which a pair of taps counts half, over the noise before the first pass.
const TRIQMC_DETAIL_FIRST_TOLERANCE = 70.0; // Fitted; off at 0.
const TRIQMC_DETAIL_SECOND_TOLERANCE = 4.8; // Fitted; off at 0.
const TRIQMC_DETAIL_THIRD_TOLERANCE = 0.42; // Fitted; off at 0.
// A factor of those for specular light.
const TRIQMC_DETAIL_SPECULAR_TOLERANCE = 0.7; // Fitted; off at 1.
// What the curvature of the whole 3x3 window counts for, beside that of one pair. It is less noisy.
const TRIQMC_DETAIL_WINDOW_WEIGHT = 7.4; // Fitted; off at 0.
// A history's noise is taken to fall with this power of its frames.
const TRIQMC_DETAIL_NOISE_POWER = 0.8; // Fitted; off at 1.
// How far a pixel's noise is taken to be that of its taps, where theirs is less. At most 1.
const TRIQMC_DETAIL_RESTRAINT = 0.6; // Fitted; off at 0.
// The noise over the squared light beyond which light is sparse, and how many times a pair's noise then counts.
const TRIQMC_DETAIL_SPARSE = 2.3; // Fitted.
const TRIQMC_DETAIL_SPARSE_WEIGHT = 1.9; // Fitted; off at 0.
// The share of the squared curvatures that counts as noise in a surface's first frame. It halves with each further one.
const TRIQMC_DETAIL_ESTIMATE_WEIGHT = 0.25; // Fitted; off at 0.

// The indirect layer, whose light is smooth.

// The turn that closes a tap.
const TRIQMC_DETAIL_INDIRECT_TAP_TURN = 0.6;
// The tolerances of its four passes.
const TRIQMC_DETAIL_INDIRECT_TOLERANCES = vec4(200.0, 20.0, 2.0, 0.2);
// The squared turn, or sine of a slope, that takes three quarters off the weight of a tap of the upsampling.
const TRIQMC_DETAIL_UPSAMPLING_SLACK = 0.02;

