// Reads the light table from the texture of `LightTable`, whose binding comes before this text.
fn triqmc_light_entry(index: u32) -> vec4<u32> {
    let column = index & ((1u << TRIQMC_DETAIL_ROW_BITS) - 1u);
    return textureLoad(triqmc_light_table, vec2(column, index >> TRIQMC_DETAIL_ROW_BITS));
}
