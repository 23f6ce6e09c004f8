//! Changing a set: what must be uploaded, what kept samples become, and what is refused.

use std::ops::Range;

use glam::{Affine3A, Vec3};
use triqmc::lights::{InstanceId, LightError, LightOptions, LightSet, MeshId};

use crate::host::{Host, Query, columns};
use crate::meshes::{self, random_point};
use crate::shapes::{at, bulb, variance};

fn lit_panel() -> (LightSet, MeshId, InstanceId) {
    let mut set = LightSet::new(LightOptions::default());
    let mesh = set.add_mesh(meshes::panel(3)).unwrap();
    let lamp = set.add_instance(mesh, columns(Affine3A::IDENTITY), [1.0; 3]).unwrap();
    (set, mesh, lamp)
}

#[test]
fn a_kept_sample_follows_its_lamp_and_dies_with_it() {
    let (mut set, mesh, lamp) = lit_panel();
    let receiver = Query::matte((Vec3::Z * 3.0, Vec3::NEG_Z));
    let kept = Host::new(&mut set).sample(receiver.points(1, 0))[0];
    let again = |set: &mut LightSet| Host::new(set).evaluate([receiver.about(&kept)])[0];

    let shift = columns(Affine3A::from_translation(Vec3::ONE));
    set.set_instance(lamp, shift, [2.0, 0.5, 0.0]).unwrap();
    let moved = again(&mut set);
    assert!(moved.position.distance(kept.position + 1.0) < 1e-5 && moved.pdf_area > 0.0);
    assert_eq!(moved.radiance, Vec3::new(2.0, 0.5, 0.0));

    set.set_instance(lamp, shift, [0.0; 3]).unwrap();
    assert_eq!(again(&mut set).pdf_area, 0.0);
    set.remove_instance(lamp).unwrap();
    assert_ne!(set.add_instance(mesh, shift, [1.0; 3]).unwrap().index(), lamp.index());
    assert_eq!(again(&mut set).pdf_area, 0.0);
    assert_eq!(set.add_instance(mesh, shift, [1.0; 3]).unwrap().index(), lamp.index());
}

#[test]
fn a_set_with_no_light_gives_samples_of_zero_density() {
    let (mut off, _, lamp) = lit_panel();
    let mut emptied = off.clone();
    off.set_instance(lamp, columns(Affine3A::IDENTITY), [0.0; 3]).unwrap();
    emptied.commit();
    emptied.remove_instance(lamp).unwrap();
    let sets = [LightSet::new(LightOptions::default()), off, emptied];
    let receiver = Query::matte((Vec3::Z, Vec3::NEG_Z));
    for host in sets.map(|mut set| Host::new(&mut set)).into_iter().chain([Host::of(&[], &[])]) {
        assert_eq!(host.estimates(receiver, 8), [0.0; 8]);
        assert!(host.sample(receiver.points(8, 0)).iter().all(|sample| sample.pdf_area == 0.0));
        assert_eq!(host.evaluate([receiver])[0].pdf_area, 0.0);
        assert_eq!(host.irradiances([receiver]), [0.0]);
    }
}

#[test]
fn a_mesh_is_stored_once_and_moving_one_lamp_changes_little() {
    let mut set = LightSet::new(LightOptions::default());
    let mesh = set.add_mesh(meshes::sphere(20)).unwrap();
    let place = |n| columns(Affine3A::from_translation(50.0 * random_point(n)));
    let lamps =
        Vec::from_iter((0..1000).map(|n| set.add_instance(mesh, place(n), [1.0; 3]).unwrap()));
    set.commit();
    let length = set.table().len();
    assert!(length < 25_000, "{length}");
    assert_eq!(set.commit(), []);
    set.set_instance(lamps[7], place(7), [2.0; 3]).unwrap();
    let changed: usize = set.commit().iter().map(ExactSizeIterator::len).sum();
    assert!((1..400).contains(&changed), "{changed}");

    for frame in 0..20 {
        let other = set.add_mesh(meshes::panel(2)).unwrap();
        let lamp = set.add_instance(other, place(frame), [1.0; 3]).unwrap();
        set.commit();
        set.remove_instance(lamp).and_then(|()| set.remove_mesh(other)).unwrap();
        set.commit();
    }
    assert!(set.table().len() < length + 100, "what is removed makes room");
}

#[test]
fn a_bad_edit_is_named_and_leaves_the_set_as_it_was() {
    let (mut set, mesh, lamp) = lit_panel();
    let (good, white) = (columns(Affine3A::IDENTITY), [1.0; 3]);
    let gone = set.add_instance(mesh, good, white).unwrap();
    set.remove_instance(gone).unwrap();
    set.commit();
    set.add_instance(mesh, good, white).unwrap();
    set.commit();
    let before = set.table().to_vec();

    let with =
        |column: usize, values| std::array::from_fn(|k| if k == column { values } else { good[k] });
    let cases = [
        (with(3, [f32::NAN, 0.0, 0.0, 1.0]), white, "Transform"),
        (with(3, [1e20, 0.0, 0.0, 1.0]), white, "Transform"),
        (with(0, [1.0, 0.0, 0.0, 2.0]), white, "Transform"),
        (good, [1.0, -1.0, 1.0], "Tint"),
        (good, [f32::NAN; 3], "Tint"),
    ];
    for (transform, tint, name) in cases {
        let added = set.add_instance(mesh, transform, tint).map(drop);
        for result in [added, set.set_instance(lamp, transform, tint)] {
            assert_eq!(format!("{result:?}"), format!("Err({name})"));
        }
    }
    let (_, foreign_mesh, foreign_lamp) = lit_panel();
    for stale in [gone, foreign_lamp] {
        assert!(matches!(set.set_instance(stale, good, white), Err(LightError::UnknownInstance)));
        assert!(matches!(set.remove_instance(stale), Err(LightError::UnknownInstance)));
    }
    assert!(matches!(set.add_instance(foreign_mesh, good, white), Err(LightError::UnknownMesh)));
    assert!(matches!(set.remove_mesh(mesh), Err(LightError::MeshInUse { instances: 2 })));
    let bad = meshes::light([Vec3::NAN; 3]);
    assert!(matches!(set.add_mesh([bad]), Err(LightError::Corner { triangle: 0 })));
    assert!(set.commit().is_empty() && set.table() == before);
}

#[test]
fn a_lamp_that_grows_a_millionfold_gets_the_place_that_a_fresh_tree_would_give_it() {
    let tints = |n| [if n == 77 { 1e6 } else { 1.0 }; 3];
    let (mut set, _, lamps) = hall(0..1000, |_| [1.0; 3]);
    set.set_instance(lamps[77], in_hall(77), tints(77)).unwrap();
    set.commit();
    let [ours, fresh] = [set, hall(0..1000, tints).0].map(|set| variance(&set, 15.0, 40, |_| 1.0));
    assert!(ours < 1.2 * fresh, "{ours}, and {fresh} afresh");
}

fn in_hall(n: u32) -> [[f32; 4]; 4] {
    at(random_point(n) * Vec3::new(15.0, 15.0, 1.0) + 3.0 * Vec3::Z)
}

fn hall(seeds: Range<u32>, tint: impl Fn(u32) -> [f32; 3]) -> (LightSet, MeshId, Vec<InstanceId>) {
    let mut set = LightSet::new(LightOptions::default());
    let mesh = set.add_mesh(bulb()).unwrap();
    let lamps = seeds.map(|n| set.add_instance(mesh, in_hall(n), tint(n)).unwrap()).collect();
    set.commit();
    (set, mesh, lamps)
}

#[test]
fn replacing_lamps_one_by_one_changes_little_and_wears_nothing_down() {
    let (mut set, mesh, lamps) = hall(0..3000, |_| [1.0; 3]);
    for (n, lamp) in (3000..).zip(lamps) {
        set.remove_instance(lamp).unwrap();
        set.add_instance(mesh, in_hall(n), [1.0; 3]).unwrap();
        let changed = set.commit().into_iter().flatten().count();
        assert!(30 * changed < set.table().len(), "edit {n}: {changed}");
    }
    let [ours, fresh] =
        [set, hall(3000..6000, |_| [1.0; 3]).0].map(|set| variance(&set, 15.0, 100, |_| 1.0));
    assert!(ours < 1.1 * fresh, "{ours}, and {fresh} afresh");
}

#[test]
fn moving_one_lamp_however_far_changes_little_and_adds_little_noise() {
    const LAMPS: u32 = 20_000;
    let (mut set, _, lamps) = hall(0..LAMPS, |_| [1.0; 3]);
    let mut places = Vec::from_iter((0..LAMPS).map(in_hall));
    // Across the hall, or every so often out of it, by up to 10,000 times its size, and later back.
    for n in 0..400 {
        let index = (if n % 40 == 30 { n - 30 } else { n }) as usize;
        let outside = random_point(n) * 15.0 * 3_f32.powi(n as i32 / 40);
        places[index] = if n % 20 == 0 { at(outside) } else { in_hall(LAMPS + n) };
        set.set_instance(lamps[index], places[index], [1.0; 3]).unwrap();
        let changed = set.commit().into_iter().flatten().count();
        assert!(50 * changed < set.table().len(), "edit {n}: {changed}");
    }
    let up = [0.0, 0.0, 1.0];
    for query in Query::default().points(256, 0) {
        let sample = set.sample([0.0; 3], up, [query.u[0], query.u[1]]);
        let again = set.evaluate([0.0; 3], up, sample.point());
        assert!((again.pdf_area - sample.pdf_area).abs() <= 0.01 * sample.pdf_area);
    }
    let mut fresh = LightSet::new(LightOptions::default());
    let bulb = fresh.add_mesh(bulb()).unwrap();
    places.iter().for_each(|&place| _ = fresh.add_instance(bulb, place, [1.0; 3]).unwrap());
    fresh.commit();
    let [ours, fresh] = [set, fresh].map(|set| variance(&set, 15.0, 60, |_| 1.0));
    assert!(ours < 1.3 * fresh, "{ours}, and {fresh} afresh");
}

#[test]
fn lamps_that_stream_along_a_street_are_all_found() {
    let (mut set, mesh, _) = hall(0..0, |_| [1.0; 3]);
    let place = |n: usize| Vec3::new(n as f32, 0.0, 2.0);
    let mut lamps = Vec::new();
    for n in 0..2500 {
        lamps.push(set.add_instance(mesh, at(place(n)), [1.0; 3]).unwrap());
        if n >= 500 {
            set.remove_instance(lamps[n - 500]).unwrap();
        }
        set.commit();
    }
    for (n, lamp) in lamps.iter().enumerate().skip(2000) {
        let (position, up) = (place(n).with_z(0.0).into(), [0.0, 0.0, 1.0]);
        let samples = Query::default()
            .points(64, 0)
            .map(|query| set.sample(position, up, [query.u[0], query.u[1]]));
        let sample =
            samples.into_iter().find(|s| s.instance == lamp.index() && s.pdf_area > 0.0).unwrap();
        assert!(
            (set.evaluate(position, up, sample.point()).pdf_area / sample.pdf_area - 1.0).abs()
                < 0.01
        );
    }
}

#[test]
fn the_room_of_many_removed_meshes_joins_up() {
    let mut set = LightSet::new(LightOptions::default());
    let meshes = Vec::from_iter((0..2000).map(|_| set.add_mesh(meshes::panel(1)).unwrap()));
    let length = set.table().len();
    (0..2000).for_each(|n| set.remove_mesh(meshes[n * 7 % 2000]).unwrap());
    set.commit();
    set.add_mesh(meshes::sphere(50)).unwrap();
    assert_eq!(set.table().len(), length);
}

#[test]
fn hiding_a_lamp_that_was_modelled_in_millimetres_changes_little() {
    let (mut set, ..) = hall(0..1000, |_| [1.0; 3]);
    let huge = meshes::transformed(bulb(), Affine3A::from_scale(Vec3::splat(1000.0)));
    let (mesh, scaled) =
        (set.add_mesh(huge).unwrap(), |by| columns(Affine3A::from_scale(Vec3::splat(by))));
    let lamp = set.add_instance(mesh, scaled(0.001), [1.0; 3]).unwrap();
    set.commit();
    for scale in [0.0, 0.001] {
        set.set_instance(lamp, scaled(scale), [1.0; 3]).unwrap();
        assert!(set.commit().into_iter().flatten().count() < 1000);
    }
}
