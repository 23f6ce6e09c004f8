//! The reads of the table that each call takes, and the calls that take few.

use std::sync::LazyLock;

use glam::{Affine3A, Mat3, Vec2, Vec3};
use triqmc::lights::{EmissionMap, LightOptions, LightPoint, LightSet};

use crate::host::{self, Answer, Query, columns};
use crate::meshes::{self, Mesh, random_point, random_transform};
use crate::probe;
use crate::shapes::{self, at};

fn run(pipeline: &wgpu::ComputePipeline, set: &LightSet, queries: &[Query]) -> Vec<Answer> {
    probe::run(pipeline, probe::buffer(set.table()).as_entire_binding(), queries)
}

fn compile(entry_point: &str) -> wgpu::ComputePipeline {
    probe::compile(host::source(include_str!("costs.wgsl")), entry_point)
}

/// The mean reads of a sample, an evaluation, the irradiance, a surface and a map point.
fn reads(mesh: Mesh, lamps: u32, maps: &[EmissionMap]) -> [f32; 5] {
    static COUNT: LazyLock<wgpu::ComputePipeline> = LazyLock::new(|| compile("count"));
    let mut set = LightSet::new(LightOptions::default());
    let mesh = set.add_textured_mesh(mesh, maps).unwrap();
    for n in 0..lamps {
        let place = if lamps > 1 { random_point(n) * Vec3::new(9.0, 9.0, 1.0) } else { Vec3::ZERO };
        set.add_instance(mesh, at(place - 3.0 * Vec3::Z), [1.0; 3]).unwrap();
    }
    set.commit();
    let receiver = |n| Query::matte((9.0 * random_point(n).with_z(0.0), Vec3::NEG_Z)).points(1, n);
    let queries =
        Vec::from_iter((0..1024).flat_map(receiver).map(|query| query.about(&query.sample(&set))));
    let mut means = [0.0; 5];
    for Answer { position, normal, .. } in run(&COUNT, &set, &queries) {
        let sums = [0.0, position.x, position.y, position.z, normal.x, normal.y];
        (0..5).for_each(|call| means[call] += (sums[call + 1] - sums[call]) / 1024.0);
    }
    means
}

#[test]
fn each_call_keeps_to_its_reads() {
    let rings =
        [EmissionMap::new([256; 2], |x, y| [f32::from((x * x + y * y).isqrt() % 40 < 3); 3])];
    let cases = [
        ("one quad", reads(meshes::panel(1), 1, &[]), 18.0),
        ("400 lamps", reads(shapes::bulb(), 400, &[]), 63.0),
        ("10,000 lamps", reads(shapes::bulb(), 10_000, &[]), 80.0),
        ("a fine tube", reads(shapes::tube(500, 1.0), 1, &[]), 56.0),
        ("a map", reads(meshes::textured(meshes::panel(1), Vec3::truncate), 1, &rings), 49.0),
    ];
    println!("sample, evaluate, irradiance, surface, map point: {cases:.0?}");
    for (name, [sample, _, _, surface, map_point], most) in cases {
        assert!(sample <= most && (1.0..=11.0).contains(&surface) && map_point <= 6.0, "{name}");
    }
}

#[test]
fn a_kept_point_gives_its_place_normal_radiance_and_coordinates() {
    let (_, mut mesh) = meshes::all().pop().unwrap();
    let on_map = |at: Vec3| Vec2::new(at.x + 2.0 * at.z, at.y);
    for mut triangle in meshes::textured(meshes::disc(5), on_map) {
        triangle.texture.as_mut().unwrap().map = 1;
        mesh.push(triangle);
    }
    let maps = [0, 1].map(|_| EmissionMap::new([8; 2], |x, y| [(1 + x * y) as f32; 3]));
    let mut set = LightSet::new(LightOptions::default());
    let ids = [
        set.add_textured_mesh(mesh.clone(), &maps).unwrap(),
        set.add_dynamic_mesh(mesh.clone(), &maps).unwrap(),
    ];
    let transforms = [0, 1, 2].map(random_transform);
    for (n, transform) in transforms.into_iter().enumerate() {
        set.add_instance(ids[n % 2], columns(transform), [2.0; 3]).unwrap();
    }
    set.commit();

    let weights = Vec3::new(0.2, 0.3, 0.5);
    let point = |n: u32| Query { instance: n % 4, triangle: n / 4, weights, ..Query::default() };
    let queries = Vec::from_iter((0..4 * (mesh.len() as u32 + 1)).map(point));
    for (query, answer) in queries.iter().zip(run(&compile("look_up"), &set, &queries)) {
        let kept = LightPoint::new(query.instance, query.triangle, weights.into());
        let given = transforms.get(query.instance as usize).zip(mesh.get(query.triangle as usize));
        let normal = |transform: Affine3A, triangle| {
            let [a, b, c] = meshes::placed(&vec![triangle], transform)[0].corners.map(Vec3::from);
            (b - a).cross(c - a).normalize_or_zero()
        };
        let Some((&transform, &triangle)) = given.filter(|_| answer.radiance != Vec3::ZERO) else {
            assert!(given.is_none_or(|(_, light)| light.radiance[0] == 0.0));
            assert_eq!(
                (answer.radiance, answer.triangle, set.surface(kept)),
                (Vec3::ZERO, u32::MAX, None)
            );
            continue;
        };
        let (local, twin) =
            (Mat3::from_cols_array_2d(&triangle.corners) * weights, set.surface(kept).unwrap());
        let from_twin = [twin.position, twin.normal, twin.radiance].map(Vec3::from);
        for [position, direction, radiance] in
            [[answer.position, answer.normal, answer.radiance], from_twin]
        {
            assert!(position.distance(transform.transform_point3(local)) < 1e-5);
            assert!(direction.distance(normal(transform, triangle)) < 1e-3);
            assert_eq!(radiance, 2.0 * Vec3::from(triangle.radiance));
        }
        assert_eq!([answer.instance == 1, twin.emits_both_sides], [triangle.emits_both_sides; 2]);
        assert!(
            (1e-7..1e-4).contains(&answer.pdf_area)
                && (twin.margin / answer.pdf_area - 1.0).abs() < 0.01
        );
        let in_twin = set.map_point(kept).map(|point| (point.map, Vec2::from(point.coordinates)));
        let in_shader = (answer.triangle != u32::MAX)
            .then_some((answer.triangle as usize, answer.weights.truncate()));
        for found in [in_twin, in_shader] {
            assert_eq!(
                found.map(|(map, uv)| (map, uv.distance(on_map(local)) < 1e-5)),
                triangle.texture.map(|_| (1, true))
            );
        }
    }
}
