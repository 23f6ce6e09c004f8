// Reads the ray table from the texture of `RayTable`, whose binding comes before this text.
fn triqmc_ray_entry(index: u32) -> vec4<u32> {
    let column = index & ((1u << TRIQMC_DETAIL_RAY_ROW_BITS) - 1u);
    return textureLoad(triqmc_ray_table, vec2(column, index >> TRIQMC_DETAIL_RAY_ROW_BITS));
}
