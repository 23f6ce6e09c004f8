//! Draco, meshopt and WebP give the scene that the plain file gives.

use draco_core::{
    DataType, EncoderBuffer, EncoderOptions, GeometryAttributeType, Mesh, MeshEncoder,
    PointAttribute,
};
use glam::{Vec2, Vec3};
use meshoptimizer_rs::Workspace;
use meshoptimizer_rs::codec::{self, ExpMode, VertexEncoding};
use serde_json::{Value, json};

use super::gltf::{buffer, document, glb};
use super::*;

/// The square's document with one more buffer.
fn load_packed(json: &Value, packed: &[u8]) -> Result<Scene, SceneError> {
    let mut json = json.clone();
    json["buffers"] =
        json!([{"byteLength": 132}, {"uri": "packed.bin", "byteLength": packed.len()}]);
    load(&[("a.glb", &glb(&json)), ("packed.bin", packed)])
}

/// Every corner of the unit square has its own x and y as texture coordinates.
#[track_caller]
fn assert_is_the_square(scene: &Scene) {
    assert_eq!((vector_area(scene, "lamp"), &scene.warnings[..]), (DVec3::Z, &[][..]));
    for (triangle, corners) in scene.triangles.iter().zip(positions(scene)) {
        assert_eq!(triangle.uvs, corners.map(|[x, y, _]| Vec2::new(x as f32, y as f32)));
        assert!(triangle.normals.unwrap()[0].abs_diff_eq(Vec3::new(0.6, 0.0, 0.8), 1e-4));
    }
}

fn meshopt(name: &str, version: u8) -> (Value, Vec<u8>) {
    let workspace = &mut Workspace::default();
    let floats =
        Vec::from_iter(buffer()[..96].as_chunks().0.iter().map(|&b| f32::from_le_bytes(b)));
    let filtered =
        codec::encode_filter_exp(4, 24, 20, &floats, ExpMode::Separate, workspace).unwrap();
    let encoding = VertexEncoding::new(version, 2).unwrap();
    let vertices = codec::encode_vertex_buffer(&filtered, 4, 24, encoding, workspace).unwrap();
    let indices =
        codec::encode_index_buffer(&[0, 1, 2, 2, 1, 3], Default::default(), workspace).unwrap();

    let mut json = document(&[("/accessors/2/bufferView", "2")]);
    json["extensionsRequired"] = json!([name]);
    // The views' own buffer does not exist.
    let view = |packed: Value| json!({"buffer": 9, "byteLength": 96, "extensions": {name: packed}});
    json["bufferViews"][0] = view(json!({"buffer": 1, "byteLength": vertices.len(), "count": 4,
        "byteStride": 24, "mode": "ATTRIBUTES", "filter": "EXPONENTIAL"}));
    json["bufferViews"][0]["byteStride"] = 24.into();
    json["bufferViews"]
        .as_array_mut()
        .unwrap()
        .push(view(json!({"buffer": 1, "byteOffset": vertices.len(),
        "byteLength": indices.len(), "count": 6, "byteStride": 2, "mode": "TRIANGLES"})));
    (json, [vertices, indices].concat())
}

#[test]
fn meshopt_views_are_unpacked_and_false_sizes_refused() {
    for (name, version) in [("EXT_meshopt_compression", 0), ("KHR_meshopt_compression", 1)] {
        let (mut json, packed) = meshopt(name, version);
        assert_is_the_square(&load_packed(&json, &packed).unwrap());
        assert_refused(load_packed(&json, &vec![0; packed.len()]), &["cannot be unpacked"]);
        json["bufferViews"][0]["extensions"][name]["count"] = 100_000_000.into();
        assert_refused(load_packed(&json, &packed), &["claims 2400000000 bytes"]);
    }
}

/// `speed` chooses among Draco's ways to code the faces.
fn draco(speed: i32) -> (Value, Vec<u8>) {
    let plain = buffer();
    let part = |at| Vec::from_iter(plain[..96].chunks(24).flat_map(|v| &v[at..at + 12]).copied());
    let mut mesh = Mesh::new();
    for (kind, width, data_type, bytes) in [
        (GeometryAttributeType::Position, 3, DataType::Float32, part(0)),
        (GeometryAttributeType::Normal, 3, DataType::Float32, part(12)),
        (GeometryAttributeType::Generic, 2, DataType::Uint8, plain[108..116].to_vec()),
    ] {
        let mut attribute = PointAttribute::new();
        attribute.init(kind, width, data_type, false, 4);
        attribute.buffer_mut().write(0, &bytes);
        mesh.add_attribute(attribute);
    }
    mesh.set_num_faces(2);
    mesh.set_faces_from_flat_indices(&[0, 1, 2, 2, 1, 3]);
    let (mut encoder, mut options, mut packed) =
        (MeshEncoder::new(), EncoderOptions::new(), EncoderBuffer::new());
    encoder.set_mesh(mesh);
    options.set_compression_level(10 - speed);
    encoder.encode(&options, &mut packed).unwrap();

    let mut json = document(&[("/extensionsRequired", r#"["KHR_draco_mesh_compression"]"#)]);
    json["accessors"]
        .as_array_mut()
        .unwrap()
        .iter_mut()
        .for_each(|a| a["bufferView"] = Value::Null);
    json["bufferViews"] = json!([{"buffer": 1, "byteLength": packed.data().len()}]);
    json["meshes"][0]["primitives"][0]["extensions"] = json!({"KHR_draco_mesh_compression":
        {"bufferView": 0, "attributes": {"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2}}});
    (json, packed.data().to_vec())
}

#[test]
fn a_draco_mesh_is_unpacked() {
    for speed in [3, 10] {
        let (json, packed) = draco(speed);
        assert_is_the_square(&load_packed(&json, &packed).unwrap());
        assert_refused(load_packed(&json, &vec![0; packed.len()]), &["cannot be unpacked"]);
    }
}

#[test]
fn a_draco_mesh_past_the_limit_is_refused_from_its_header() {
    // Bytes 12, 13 and 15 are the numbers of vertices, faces and symbols. Each becomes 30 million.
    let (json, mut packed) = draco(5);
    for at in [15, 13, 12] {
        packed.splice(at..=at, [0x80, 0x87, 0xa7, 0x0e]);
    }
    assert_refused(load_packed(&json, &packed), &["Draco", "20000000"]);
}

#[test]
fn a_webp_texture_needs_no_fallback() {
    let json = document(&[
        ("/extensionsRequired", r#"["EXT_texture_webp"]"#),
        ("/textures", r#"[{"extensions": {"EXT_texture_webp": {"source": 0}}}]"#),
        ("/images/0/uri", r#""packed.bin""#),
        ("/materials/0/emissiveTexture", r#"{"index": 0}"#),
    ]);
    let scene = load_packed(&json, &test_image(ImageFormat::WebP)).unwrap();
    assert_eq!(scene.textures[0].sample(Vec2::new(0.75, 0.25)), Vec3::Y);
}
