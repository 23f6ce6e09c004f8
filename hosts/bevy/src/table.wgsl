// The head of the shader module. `LightSet::wgsl` follows it.
#define_import_path triqmc::lights

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<storage> table: array<vec4<u32>>;

fn triqmc_light_entry(index: u32) -> vec4<u32> {
    return table[index];
}
