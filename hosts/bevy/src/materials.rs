//! Chooses the materials that are drawn deferred, and so are lit, and names the others.
//!
//! Only the renderer's copies are changed, never the game's assets.

use std::collections::HashSet;
use std::sync::Arc;

use bevy::asset::UntypedAssetId;
use bevy::diagnostic::FrameCount;
use bevy::material::{OpaqueRendererMethod, RenderPhaseType};
use bevy::pbr::{
    MaterialVertexShader, PreparedMaterial, PrepassVertexShader, RenderMaterialInstances,
};
use bevy::prelude::*;
use bevy::render::erased_render_asset::{
    AssetExtractionSystems, ErasedRenderAssets, ExtractedAssets,
};
use bevy::render::{Extract, Render, RenderSystems};

use crate::scene::Scene;

/// The frames between two searches for materials that get no light. Each visits all visible meshes.
const SEARCH_PERIOD: u32 = 32;

pub fn register(render_app: &mut SubApp) {
    let adjust = adjust.after(RenderSystems::PrepareAssets).before(RenderSystems::PrepareMeshes);
    render_app
        .add_systems(ExtractSchedule, (defer.after(AssetExtractionSystems), name_the_dark))
        .add_systems(Render, adjust);
}

fn defer(mut materials: ResMut<ExtractedAssets<MeshMaterial3d<StandardMaterial>>>) {
    for (_, material) in &mut materials.extracted {
        if material.opaque_render_method == OpaqueRendererMethod::Auto && fits_g_buffer(material) {
            material.opaque_render_method = OpaqueRendererMethod::Deferred;
        }
    }
}

/// Whether it looks the same when it is deferred.
fn fits_g_buffer(material: &StandardMaterial) -> bool {
    // These fields exist only with some of Bevy's features.
    let has_map =
        |field| matches!(material.get_field::<Option<Handle<Image>>>(field), Some(Some(_)));
    let reflectance = material.specular_tint.to_linear().to_vec3() * material.reflectance;
    let is_plain_coat =
        material.clearcoat_perceptual_roughness <= 0.5 && !has_map("clearcoat_normal_texture");
    !material.unlit
        && material.base_color.to_linear().to_vec3().max(reflectance).max_element() <= 1.0
        && reflectance.max_element() - reflectance.min_element() < 1.0 / 255.0
        && !has_map("specular_tint_texture")
        && (material.clearcoat == 0.0 || is_plain_coat)
        && material.anisotropy_strength == 0.0
        && material.diffuse_transmission == 0.0
        && (material.emissive_exposure_weight == 0.0 || material.emissive.to_vec3() == Vec3::ZERO)
}

fn adjust(mut materials: ResMut<ErasedRenderAssets<PreparedMaterial>>) {
    if !materials.is_changed() {
        return;
    }
    for material in materials.iter_mut().filter_map(|(_, new)| Arc::get_mut(&mut new.properties)) {
        if material.render_method != OpaqueRendererMethod::Deferred {
            // A prepass would draw it where its vertices were, and leave a hole there.
            material.prepass_enabled &= material.get_shader(MaterialVertexShader).is_none()
                || material.get_shader(PrepassVertexShader).is_some();
        } else if matches!(material.render_phase_type, RenderPhaseType::AlphaMask) {
            // Bevy draws that phase forward too, over the deferred light. The alpha mode keeps the holes.
            material.render_phase_type = RenderPhaseType::Opaque;
        }
    }
}

fn name_the_dark(
    (scene, frame): (Extract<Res<Scene>>, Extract<Res<FrameCount>>),
    (names, standard): (Extract<Query<NameOrEntity>>, Extract<Res<Assets<StandardMaterial>>>),
    instances: Res<RenderMaterialInstances>,
    materials: Res<ErasedRenderAssets<PreparedMaterial>>,
    mut named: Local<HashSet<UntypedAssetId>>,
) {
    if scene.lamps.is_empty() || !frame.0.is_multiple_of(SEARCH_PERIOD) {
        return;
    }
    named.retain(|&id| materials.get(id).is_some());
    let is_dark = |id: UntypedAssetId| {
        let has_no_g_buffer = |PreparedMaterial { properties, .. }: &PreparedMaterial| {
            properties.render_method != OpaqueRendererMethod::Deferred
                || !matches!(properties.render_phase_type, RenderPhaseType::Opaque)
        };
        let is_unlit = || id.try_typed().is_ok_and(|id| standard.get(id).is_some_and(|m| m.unlit));
        materials.get(id).is_some_and(has_no_g_buffer) && !is_unlit()
    };
    let users = instances.instances.iter();
    let users = users.filter(|(_, user)| is_dark(user.asset_id) && named.insert(user.asset_id));
    let users =
        Vec::from_iter(users.flat_map(|(user, _)| names.get(user.id())).map(|n| n.to_string()));
    if !users.is_empty() {
        warn!(
            "emissive meshes do not light the materials of {}, which are transparent or drawn forward. \
             An opaque one is lit if its `opaque_render_method` is `Deferred`, which may change its look",
            users.join(", ")
        );
    }
}
