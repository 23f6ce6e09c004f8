//! Describes a scene's triangles to the mesh-light sampler, as any other host would.

use crate::lights::{self, Clearance, EmissionMap, Filter, LightTexture, LightTriangle};
use crate::scene::{Scene, Texture, Wrap};

/// The triangles of `scene`, in the given order.
pub(super) fn light_triangles(
    scene: &Scene,
    order: &[u32],
    clearances: &[Clearance],
) -> impl Iterator<Item = LightTriangle> {
    order.iter().zip(clearances).map(move |(&index, &clearance)| {
        let triangle = &scene.triangles[index as usize];
        let material = &scene.materials[triangle.material as usize];
        let mut light =
            LightTriangle::new(triangle.corners.map(Into::into), material.emission.into());
        light.clearance = clearance;
        light.emits_both_sides = material.emits_both_sides;
        light.texture = material
            .emission_texture
            .map(|texture| LightTexture::new(texture as usize, triangle.uvs.map(Into::into)));
        light
    })
}

/// One for each of the scene's textures. The sampler reads only those that lights are on.
pub(super) fn emission_maps(scene: &Scene) -> Vec<EmissionMap<'_>> {
    scene.textures.iter().map(emission_map).collect()
}

fn emission_map(texture: &Texture) -> EmissionMap<'_> {
    let texel = |x: u32, y: u32| texture.texel(x, y).into();
    let mut map = EmissionMap::new(texture.image.dimensions().into(), texel);
    map.filter = if texture.nearest { Filter::Nearest } else { Filter::Bilinear };
    map.wrap = texture.wrap.map(|wrap| match wrap {
        Wrap::Repeat => lights::Wrap::Repeat,
        Wrap::Clamp => lights::Wrap::Clamp,
        Wrap::Mirror => lights::Wrap::Mirror,
    });
    map
}
