// Each invocation adds up POINTS points from one generator, so that none can be optimised away.

// A sampler's id, or one of the constants below.
override GENERATOR: u32;
override POINTS: u32;
override SET_SIZE: u32;
// Four points to a turn of the loop, or one.
override UNROLLED: bool;

const VDC: u32 = 100u;
const VDC_DIGIT_LOOP: u32 = 101u;
const LATTICE_WALK: u32 = 102u;

@group(0) @binding(0) var<storage, read_write> sums: array<vec4<f32>>;

// The paper's subdivision, without branches: the form that the loop-free one replaces.
fn vdc_digit_loop(index: u32) -> vec3<f32> {
    var a = vec2(1.0, 0.0);
    var b = vec2(0.0, 1.0);
    var c = vec2(0.0, 0.0);
    for (var digits = index; digits != 0u; digits >>= 2u) {
        let digit = digits & 3u;
        let picked = select(select(c, b, digit == 2u), a, digit == 1u);
        let pivot = 0.5 * select(picked, a + b + c, digit == 0u);
        let scale = select(0.5, -0.5, digit == 0u);
        a = pivot + scale * a;
        b = pivot + scale * b;
        c = pivot + scale * c;
    }
    let centre = (a + b + c) * (1.0 / 3.0);
    return vec3(centre, 1.0 - centre.x - centre.y);
}

// Point `i` of the set that starts at `first`.
fn point(first: u32, i: u32) -> vec3<f32> {
    // Spread over all of u32, as scrambled indices are.
    let index = (first + i) * 0x9e3779b9u;
    if GENERATOR == VDC {
        return triqmc_vdc(index);
    } else if GENERATOR == VDC_DIGIT_LOOP {
        return vdc_digit_loop(index);
    }
    return triqmc_point(GENERATOR, i, SET_SIZE, first);
}

@compute @workgroup_size(64)
fn generate(@builtin(global_invocation_id) id: vec3<u32>) {
    var sum = vec3(0.0);
    for (var first = id.x * POINTS; first < (id.x + 1u) * POINTS; first += SET_SIZE) {
        if GENERATOR == LATTICE_WALK {
            let shift = triqmc_lattice_shift(first);
            var walk = triqmc_lattice_begin(SET_SIZE, TRIQMC_LATTICE_DIRECTION, shift, false);
            while triqmc_lattice_next(&walk) {
                sum += walk.point;
            }
            continue;
        }
        for (var i = 0u; i < SET_SIZE; i += select(1u, 4u, UNROLLED)) {
            sum += point(first, i);
            if UNROLLED {
                sum += point(first, i + 1u) + point(first, i + 2u) + point(first, i + 3u);
            }
        }
    }
    sums[id.x] = vec4(sum, 0.0);
}
