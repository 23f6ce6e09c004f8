@group(1) @binding(5) var<storage> table: array<vec4<u32>>;

fn triqmc_light_entry(index: u32) -> vec4<u32> {
    return table[index];
}
