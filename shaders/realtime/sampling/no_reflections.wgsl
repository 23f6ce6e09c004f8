// Stands in for `reflect.wgsl`, when no surface samples its lobe.
fn triqmc_detail_sample_reflection(pixel: vec2<u32>, surface: TriqmcSurface, u: vec2<f32>, is_moving: bool) -> TriqmcDetailReflection {
    return TriqmcDetailReflection();
}
