//! Damaged files load into a sound scene or are refused: no panic, hang or NaN.

use ::gltf::json::Value;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::*;

const NASTY_WORDS: &[&str] = &[
    "",
    "0",
    "1",
    "2",
    "3",
    "-1",
    "-7",
    "0.5",
    "1e-30",
    "1e-320",
    "1e8",
    "1e38",
    "-1e39",
    "1e308",
    "nan",
    "inf",
    "4294967295",
    "4294967296",
    "18446744073709551615",
    "-9223372036854775808",
    "1/1/1",
    "//",
    "\\",
    "#",
    "\n",
    "\0",
    "é",
    "-s",
    "list",
    "null",
    "[]",
    "{}",
    "[0]",
    "true",
];

#[derive(Clone, Debug)]
enum Damage {
    Byte(Index, u8),
    Word(Index, &'static str),
    Cut(Index),
    Copy { from: Index, to: Index },
}

fn damage() -> impl Strategy<Value = Vec<Damage>> {
    let one = prop_oneof![
        3 => any::<(Index, u8)>().prop_map(|(at, byte)| Damage::Byte(at, byte)),
        6 => (any::<Index>(), select(NASTY_WORDS)).prop_map(|(at, word)| Damage::Word(at, word)),
        1 => any::<Index>().prop_map(Damage::Cut),
        1 => any::<(Index, Index)>().prop_map(|(from, to)| Damage::Copy { from, to }),
    ];
    vec(one, 1..4)
}

fn apply(mut bytes: Vec<u8>, damage: &Damage) -> Vec<u8> {
    let length = bytes.len();
    match damage {
        _ if length == 0 => {}
        Damage::Byte(at, byte) => bytes[at.index(length)] = *byte,
        Damage::Cut(at) => bytes.truncate(at.index(length)),
        Damage::Word(at, word) => {
            let at = at.index(length);
            let start = bytes[..at].iter().rposition(u8::is_ascii_whitespace).map_or(0, |i| i + 1);
            let end = bytes[at..].iter().position(u8::is_ascii_whitespace).map_or(at, |i| at + i);
            bytes.splice(start..end, word.bytes());
        }
        Damage::Copy { from, to } => {
            let piece = Vec::from_iter(bytes[from.index(length)..].iter().copied().take(24));
            bytes.splice(to.index(length)..to.index(length), piece);
        }
    }
    bytes
}

/// Runs `load` on seeded cases, of which some must load and some must not, or little was tested.
fn check<S: Strategy>(cases: S, load: impl Fn(S::Value) -> Result<Scene, SceneError>) {
    let config =
        Config { rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() };
    let (loaded, refused) = (std::cell::Cell::new(0), std::cell::Cell::new(0));
    let outcome = TestRunner::new(config).run(&cases, |case| {
        match load(case) {
            Ok(scene) => {
                prop_assert_eq!(scene.find_camera(1.5).validate(), Ok(()));
                loaded.update(|count| count + 1);
            }
            Err(error) => {
                prop_assert!(error.to_string().len() < 2000);
                refused.update(|count| count + 1);
            }
        }
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(loaded.get() >= 5 && refused.get() >= 5, "{loaded:?} loaded, {refused:?} refused");
}

/// Damages one of the files, and loads the first.
fn check_files(files: &[(&str, &[u8])], options: &LoadOptions) {
    check((0..files.len(), damage()), |(victim, damage)| {
        let damaged = damage.iter().fold(files[victim].1.to_vec(), apply);
        let mut files = files.to_vec();
        files[victim].1 = &damaged;
        load_with(&files, options)
    });
}

#[test]
fn obj_mtl_and_images() {
    let obj = format!("{OBJ}vt 0 1\nvn 0 1 1\nusemtl tiles\nf 1/1/1 5/1/1 3/-1/-1 7//1 8 4\n");
    let mtl =
        format!("{MTL}newmtl tiles\nKs 0.5\nNs 20\nNi 1.5\nmap_Kd -s 2 2 a.png\nmap_Ke a.tga\n");
    let [png, tga] = [ImageFormat::Png, ImageFormat::Tga].map(test_image);
    let files = [
        ("a.obj", obj.as_bytes()),
        ("scene.mtl", mtl.as_bytes()),
        ("a.png", &png),
        ("a.tga", &tga),
    ];
    check_files(&files, &LoadOptions::default());
    check_files(&files[..1], &studio());
}

#[test]
fn ply() {
    check_files(&[("a.ply", meshes::ascii_ply().as_bytes())], &studio());
    check_files(&[("a.ply", &meshes::binary_ply(false))], &glowing());
}

#[test]
fn stl() {
    check_files(&[("a.stl", meshes::ascii_stl().as_bytes())], &glowing());
    check_files(&[("a.stl", &meshes::binary_stl())], &studio());
}

#[test]
fn glb_bytes() {
    check_files(&[("a.glb", &gltf::glb(&gltf::rich_document()))], &LoadOptions::default());
}

/// Damage to bytes mostly breaks the JSON, so this changes values and keeps the syntax.
#[test]
fn gltf_values() {
    fn leaves(value: &mut Value) -> Vec<&mut Value> {
        match value {
            Value::Array(items) => items.iter_mut().flat_map(leaves).collect(),
            Value::Object(fields) => fields.values_mut().flat_map(leaves).collect(),
            leaf => vec![leaf],
        }
    }
    let image = test_image(ImageFormat::Png);
    check(vec((any::<Index>(), select(NASTY_WORDS)), 1..3), |edits| {
        let mut document = gltf::rich_document();
        for (at, word) in edits {
            **at.get_mut(&mut leaves(&mut document)) = word.parse().unwrap_or_else(|_| word.into());
        }
        load(&[("a.glb", &gltf::glb(&document)), ("my tile.png", &image)])
    });
}

/// Outlines on a small grid cross and touch themselves in every way.
#[test]
fn tangled_polygons() {
    check(vec([0..3, 0..3, 0..2], 3..12), |points| {
        let vertices = points.iter().map(|[x, y, z]| format!("v {x} {y} {z}\n"));
        let indices = (1..=points.len()).map(|index| format!(" {index}"));
        let obj: String = vertices.chain(["f".into()]).chain(indices).collect();
        load_with(&[("a.obj", obj.as_bytes())], &glowing())
    });
}
