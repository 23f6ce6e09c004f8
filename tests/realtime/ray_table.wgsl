@group(0) @binding(2) var<storage> ray_table: array<vec4<u32>>;

fn triqmc_ray_entry(index: u32) -> vec4<u32> {
    return ray_table[index];
}
