// Makes one call into the library for each input. The numbers are those of `Call::encode`.

struct Call {
    function: u32,
    words: array<u32, 15>,
}

@group(0) @binding(0) var<storage, read> calls: array<Call>;
@group(0) @binding(1) var<storage, read_write> results: array<vec4<u32>>;

fn floats(call: u32, first: u32) -> vec3<f32> {
    let words = &calls[call].words;
    return bitcast<vec3<f32>>(vec3((*words)[first], (*words)[first + 1u], (*words)[first + 2u]));
}

fn bits(xyz: vec3<f32>, w: f32) -> vec4<u32> {
    return bitcast<vec4<u32>>(vec4(xyz, w));
}

// The number of points, and a digest of every bit of them in order.
fn walk_digest(count: u32, direction: vec2<f32>, shift: vec2<f32>, exact: bool) -> vec4<u32> {
    var walk = triqmc_lattice_begin(count, direction, shift, exact);
    var digest = vec3(0u);
    var points = 0u;
    while triqmc_lattice_next(&walk) {
        digest = digest * 0x01000193u + bitcast<vec3<u32>>(walk.point);
        points++;
    }
    return vec4(digest, points);
}

@compute @workgroup_size(64)
fn probe(@builtin(global_invocation_id) id: vec3<u32>) {
    let i = id.x;
    if i >= arrayLength(&calls) {
        return;
    }
    let n = vec4(calls[i].words[0], calls[i].words[1], calls[i].words[2], calls[i].words[3]);
    var result: vec4<u32>;
    switch calls[i].function {
        case 0u: { result = vec4(triqmc_vdc_numerators(n.x), TRIQMC_VDC_DENOMINATOR); }
        case 1u: { result = bits(triqmc_vdc(n.x), 0.0); }
        case 2u: { result = bits(triqmc_vdc_from_unit(bitcast<f32>(n.x)), 0.0); }
        case 3u: { result = bits(triqmc_point(n.x, n.y, n.z, n.w), 0.0); }
        case 4u: { result = bits(vec3(triqmc_square_point(n.x, n.y, n.z, n.w), 0.0), 0.0); }
        case 5u: {
            let shift = select(vec2(0.0), triqmc_lattice_shift(n.z), n.y == 1u);
            result = walk_digest(n.x, floats(i, 4u).xy, shift, n.w == 1u);
        }
        case 6u: {
            let unit = bitcast<u32>(triqmc_unit_float(n.x));
            result = vec4(triqmc_hash(n.x), triqmc_combine(n.z, n.x), triqmc_pixel_seed(n.xy, n.z), unit);
        }
        case 7u: {
            let permuted = triqmc_permute(n.x % n.y, n.y, n.z);
            result = vec4(triqmc_owen_scramble(n.x, n.z), triqmc_scramble_base4(n.x, n.z), permuted, TRIQMC_MAX_COUNT);
        }
        case 8u: {
            let weights = floats(i, 0u);
            result = bitcast<vec4<u32>>(vec4(triqmc_heitz_inverse(weights), triqmc_sqrt_inverse(weights)));
        }
        case 9u: {
            let point = triqmc_spherical_vdc_scrambled(n.x, n.y, floats(i, 2u), floats(i, 5u), floats(i, 8u));
            result = bits(point.direction, point.weight);
        }
        case 10u: {
            let point = triqmc_triangle_point(floats(i, 0u), floats(i, 3u), floats(i, 6u), floats(i, 9u));
            result = bits(point.position, point.pdf_area);
        }
        case 11u: {
            let point = triqmc_triangle_point(floats(i, 0u), floats(i, 3u), floats(i, 6u), floats(i, 9u));
            result = bits(point.normal, triqmc_triangle_pdf_solid_angle(point, vec3(0.0)));
        }
        case 13u: { result = bits(vec3(triqmc_frame_point(n.xy, n.z, n.w), 0.0), 0.0); }
        default: {
            let pixel = vec2(calls[i].words[4], calls[i].words[5]);
            result = bits(vec3(triqmc_pixel_point(n.x, pixel, n.y, n.z, n.w), 0.0), 0.0);
        }
    }
    results[i] = result;
}
