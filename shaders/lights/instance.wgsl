// Reads an instance from the light table. `src/lights/table/instance.rs` writes it.

struct TriqmcDetailInstance {
    // Where its records are, and where its mesh starts: zero if it is off, or there is none.
    address: u32,
    base: u32,
    // From the mesh's space to the world.
    linear: mat3x3<f32>,
    translation: vec3<f32>,
    // The ratio of its radius to the mesh's, negative if it is mirrored.
    scale: f32,
    // Of a position in the world.
    rounding: f32,
    // The scale if the transform keeps angles, and else zero.
    even_scale: f32,
    tint: vec3<f32>,
}

// Without instances, the one mesh comes just after the table's header.
const TRIQMC_DETAIL_FIRST_BASE = 4u;

// Zero if there is no such instance.
fn triqmc_detail_instance_address(index: u32) -> u32 {
    let header = triqmc_light_entry(0u);
    return select(0u, header.x - 8u * (index + 1u), index < header.z);
}

fn triqmc_detail_instance_base(index: u32) -> u32 {
    if !TRIQMC_DETAIL_INSTANCES {
        return select(0u, TRIQMC_DETAIL_FIRST_BASE, index == 0u);
    }
    // Record 3 of the table is padding, and so zero.
    return triqmc_light_entry(triqmc_detail_instance_address(index) + 3u).w;
}

fn triqmc_detail_instance(index: u32) -> TriqmcDetailInstance {
    if !TRIQMC_DETAIL_INSTANCES {
        let identity = mat3x3(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
        return TriqmcDetailInstance(0u, triqmc_detail_instance_base(index), identity, vec3(0.0), 1.0, 0.0, 1.0, vec3(1.0));
    }
    let address = triqmc_detail_instance_address(index);
    if address == 0u {
        return TriqmcDetailInstance();
    }
    let rows = triqmc_detail_rows(address);
    let tint = triqmc_light_entry(address + 3u);
    let scales = bitcast<vec4<f32>>(triqmc_light_entry(address + 4u));
    return TriqmcDetailInstance(
        address, tint.w, mat3x3(rows[0], rows[1], rows[2]), rows[3], scales.x, scales.y, scales.z,
        bitcast<vec3<f32>>(tint.xyz),
    );
}

// The way to an instance in the instance tree.
fn triqmc_detail_instance_route(index: u32) -> TriqmcDetailRoute {
    let word = triqmc_light_entry(triqmc_light_entry(1u).x + index / 4u)[index % 4u];
    return TriqmcDetailRoute(true, word % TRIQMC_DETAIL_MAX_CUT, word / TRIQMC_DETAIL_MAX_CUT);
}

// Turns an importance in its mesh's tree into one in the instance tree.
fn triqmc_detail_instance_power(instance: TriqmcDetailInstance) -> f32 {
    return select(1.0, bitcast<f32>(triqmc_light_entry(instance.address + 7u).w), TRIQMC_DETAIL_INSTANCES);
}

// The matrix whose rows are three records.
fn triqmc_detail_rows(address: u32) -> mat4x3<f32> {
    return transpose(mat3x4(
        bitcast<vec4<f32>>(triqmc_light_entry(address)),
        bitcast<vec4<f32>>(triqmc_light_entry(address + 1u)),
        bitcast<vec4<f32>>(triqmc_light_entry(address + 2u)),
    ));
}

fn triqmc_detail_to_mesh(instance: TriqmcDetailInstance, position: vec3<f32>) -> vec3<f32> {
    if !TRIQMC_DETAIL_INSTANCES {
        return position;
    }
    // Most transforms keep angles. Then the inverse is the transpose, scaled, and is not read.
    let offset = position - instance.translation;
    var local = offset * instance.linear * (1.0 / (instance.even_scale * instance.even_scale));
    if instance.even_scale == 0.0 {
        let inverse = triqmc_detail_rows(instance.address + 5u);
        local = mat3x3(inverse[0], inverse[1], inverse[2]) * offset;
    }
    // The bound keeps its square finite when the mesh is all but flattened.
    return clamp(local, vec3(-1e18), vec3(1e18));
}

// A piece of an instance's mesh, in the world.
fn triqmc_detail_to_world(instance: TriqmcDetailInstance, local: TriqmcDetailPiece) -> TriqmcDetailPiece {
    if !TRIQMC_DETAIL_INSTANCES {
        return local;
    }
    var piece = triqmc_detail_mapped(local, instance.linear);
    piece.corner += instance.translation;
    piece.normal *= sign(instance.scale);
    piece.margin = local.margin * abs(dot(instance.linear * local.normal, piece.normal)) + instance.rounding;
    piece.clearance.x *= 0.9999 * instance.even_scale;
    piece.radiance *= instance.tint;
    return piece;
}
