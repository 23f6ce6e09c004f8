//! Sampling with the receiver's specular lobe in mind.

use glam::{Affine3A, Quat, Vec3};
use triqmc::lights::{LightOptions, LightSet};

use crate::chi_square;
use crate::host::{Answer, Host, Query, columns};
use crate::meshes::{self, Mesh, random_point};
use crate::shapes::bulb;
use crate::truth::{exact_irradiance, mean};

/// On a floor at z = -1, seen at this angle from its normal, with the mirror direction towards +x.
fn glossy(degrees: f32, roughness: f32, share: f32) -> Query {
    let view = Quat::from_rotation_y(-degrees.to_radians()) * Vec3::Z;
    Query { view, roughness, share, ..Query::matte((Vec3::NEG_Z, Vec3::Z)) }
}

/// Four units a side, facing down.
fn ceiling() -> Mesh {
    let transform = Affine3A::from_translation(Vec3::new(-1.0, 2.0, 0.0))
        * Affine3A::from_scale(Vec3::new(4.0, -4.0, 1.0));
    meshes::transformed(meshes::panel(1), transform)
}

fn balls(count: u32, side: u32) -> Mesh {
    let place =
        |n| Affine3A::from_translation(random_point(n) * Vec3::new(5.0, 5.0, 0.4) + Vec3::Z);
    (0..count).flat_map(|n| meshes::transformed(meshes::sphere(side), place(n))).collect()
}

#[test]
fn glossy_samples_follow_their_density() {
    for mesh in [ceiling(), balls(6, 3)] {
        let (host, mesh) = (Host::of(&mesh, &[]), [mesh]);
        let metal = glossy(50.0, 0.3, 1.0);
        // On the ceiling, the last two mix the lobe's warp with the cosine's.
        let others = [(0.0, 0.4, 0.9), (80.0, 0.5, 0.3), (30.0, 0.3, 0.3), (50.0, 0.3, 0.6)];
        let others = others.map(|(degrees, roughness, share)| glossy(degrees, roughness, share));
        for receiver in [metal].into_iter().chain(others) {
            let excess = chi_square::excess(&host, &mesh, receiver, receiver);
            assert!(excess < 4.0, "{receiver:?}: {excess}");
        }
        assert!(chi_square::excess(&host, &mesh, metal, Query { share: 0.0, ..metal }) > 20.0);
    }
}

#[test]
fn whatever_the_lobe_all_light_is_found() {
    let mesh = [ceiling(), balls(6, 4)].concat();
    let host = Host::of(&mesh, &[]);
    let exact = exact_irradiance(&mesh, Vec3::NEG_Z, Vec3::Z);
    let lobes =
        [(0.0, 0.6, 1.0), (45.0, 0.0, 0.5), (90.0, 0.7, 0.9), (120.0, 0.2, 1.0), (30.0, 9.0, 7.0)];
    for (degrees, roughness, share) in lobes {
        let ours = mean(&host.estimates(glossy(degrees, roughness, share), 65_536));
        assert!((ours / exact - 1.0).abs() < 0.01, "{degrees} {roughness}: {ours}, not {exact}");
    }
}

/// What a sample estimates the light from a GGX lobe to be, but for a constant and masking.
fn reflected(receiver: &Query, sample: &Answer) -> f64 {
    let direction = (sample.position - receiver.position).normalize();
    let cosine = f64::from((direction + receiver.view).normalize().z);
    let alpha_squared = f64::from(receiver.roughness).powi(4);
    let distribution = (1.0 + cosine * cosine * (alpha_squared - 1.0)).powi(-2);
    if sample.pdf_solid_angle > 0.0 {
        distribution / f64::from(sample.pdf_solid_angle)
    } else {
        0.0
    }
}

fn relative_variance(values: &[f64]) -> f64 {
    let truth = mean(values);
    mean(&Vec::from_iter(values.iter().map(|x| (x / truth - 1.0).powi(2))))
}

#[test]
fn the_lobe_lowers_the_variance_of_a_reflection_among_lights_and_on_one() {
    for mesh in [balls(60, 4), ceiling()] {
        let host = Host::of(&mesh, &[]);
        for (degrees, roughness) in [(10.0, 0.2), (45.0, 0.3), (65.0, 0.15)] {
            let [with, without] = [1.0, 0.0].map(|share| {
                let receiver = glossy(degrees, roughness, share);
                let samples = host.sample(receiver.points(32_768, 4));
                let values = Vec::from_iter(samples.iter().map(|s| reflected(&receiver, s)));
                relative_variance(&values)
            });
            assert!(
                with * 3.0 < without,
                "{degrees}°, {roughness}: {with} with, {without} without"
            );
        }
    }
}

#[test]
fn anywhere_on_a_large_lamp_both_the_highlight_and_the_matte_light_are_calm() {
    let host = Host::of(&ceiling(), &[]);
    // The ceiling's middle is above x = 1: ahead of the first receiver, and behind the others.
    for (x, degrees) in [(-0.5, 60.0), (2.0, 20.0), (2.5, 10.0)] {
        for (roughness, share) in [(0.1, 1.0), (0.1, 0.2), (0.15, 0.7), (0.2, 0.4)] {
            let receiver =
                Query { position: Vec3::new(x, 0.3, -0.5), ..glossy(degrees, roughness, share) };
            let samples = host.sample(receiver.points(32_768, 4));
            let highlight = Vec::from_iter(samples.iter().map(|s| reflected(&receiver, s)));
            let [specular, matte] =
                [highlight, host.estimates(receiver, 32_768)].map(|all| relative_variance(&all));
            // Perfect warps, each taken with the probability of its light's share, would have 1.
            let (share, case) = (f64::from(share), (x, roughness, share));
            let worst = f64::max(share * (1.0 + specular), (1.0 - share) * (1.0 + matte));
            assert!(worst < 4.0, "{case:?}: {specular} and {matte}");
        }
    }
}

/// Upright posts are a hard case: the mesh's tree groups them as if they were four times as tall.
#[test]
fn a_squashed_instance_follows_a_lobe_half_as_well_as_a_squashed_mesh_does() {
    let post = |n| {
        let place = random_point(n) * Vec3::new(5.0, 5.0, 1.0) + 4.0 * Vec3::Z;
        Affine3A::from_translation(place) * Affine3A::from_scale(Vec3::new(0.5, 0.5, 7.5))
    };
    let posts = Mesh::from_iter((0..200).flat_map(|n| meshes::transformed(bulb(), post(n))));
    let squash = Affine3A::from_scale(Vec3::new(1.0, 1.0, 0.25));
    let ways = [(posts.clone(), squash), (meshes::transformed(posts, squash), Affine3A::IDENTITY)];
    let [instanced, baked] = ways.map(|(mesh, transform)| {
        let mut set = LightSet::new(LightOptions::default());
        let mesh = set.add_mesh(mesh).unwrap();
        set.add_instance(mesh, columns(transform), [1.0; 3]).unwrap();
        set.commit();
        let variance = |n: u32| {
            let position = (3.0 * random_point(500 + n)).with_z(-1.0);
            let receiver = Query { position, ..glossy(n as f32, 0.15, 1.0) };
            let values = receiver.points(2048, n).map(|q| reflected(&receiver, &q.sample(&set)));
            relative_variance(&Vec::from_iter(values))
        };
        mean(&Vec::from_iter((0..48).map(variance)))
    });
    assert!(instanced < 2.2 * baked, "{instanced}, and {baked} with the scale in the vertices");
}
