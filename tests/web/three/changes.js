// Makes each kind of change to a scene, and says what light the floor should then have.
import { RectAreaLightTexturesLib } from "three/addons/lights/RectAreaLightTexturesLib.js";
import { bloom } from "three/addons/tsl/display/BloomNode.js";
import { pass, positionLocal } from "three/tsl";
import * as THREE from "three/webgpu";
import { ggx, lambert, nextFrame, rectangle } from "./stage.js";

const WHITE = [4, 4, 4];
export const square = (x, z, radiance = WHITE) => rectangle(x - 0.5, x + 0.5, z - 0.5, z + 0.5, radiance);
export const facingDown = (width = 1, depth = 1) => new THREE.PlaneGeometry(width, depth).rotateX(Math.PI / 2);
export const glow = (more) => new THREE.MeshStandardMaterial({ emissive: "white", emissiveIntensity: 4, ...more });
export const moveTo = (x, y, z) => new THREE.Matrix4().makeTranslation(x, y, z);

export function lamp(material = glow(), geometry = facingDown()) {
  return new THREE.Mesh(geometry, material).translateY(1);
}

/** Its vertices at x > 0 follow the bone that is returned, and the others stay. */
function skinned(geometry, material, y) {
  const { position } = geometry.attributes;
  const each = (values) => Array.from({ length: position.count }, (_, vertex) => values(position.getX(vertex))).flat();
  geometry.setAttribute("skinIndex", new THREE.Uint16BufferAttribute(each((x) => [Number(x > 0), 0, 0, 0]), 4));
  geometry.setAttribute("skinWeight", new THREE.Float32BufferAttribute(each(() => [0.5, 0.5, 0, 0]), 4));
  const bones = [new THREE.Bone(), new THREE.Bone()];
  const mesh = new THREE.SkinnedMesh(geometry, material).translateY(y).add(...bones);
  mesh.updateMatrixWorld();
  mesh.bind(new THREE.Skeleton(bones));
  return [mesh, bones[1]];
}

export async function objects(stage) {
  const [first, second] = [lamp(), lamp().translateX(-1.5)];
  const group = new THREE.Group().add(first);
  stage.show(group);
  await stage.check("one lamp", [square(0, 0)]);
  first.material.emissive.setRGB(1, 0.25, 0);
  first.material.emissiveIntensity = 8;
  await stage.check("colour and intensity", [square(0, 0, [8, 2, 0])]);
  first.material = glow();
  group.position.set(1, 0, 0.5);
  await stage.check("moved", [square(1, 0.5)]);
  stage.scene.add(second);
  await stage.check("added", [square(1, 0.5), square(-1.5, 0)]);
  group.visible = false;
  await stage.check("hidden", [square(-1.5, 0)]);
  group.visible = true;
  second.scale.setScalar(0);
  await stage.check("scaled to zero", [square(1, 0.5)]);
  second.scale.set(-1, 1, 2);
  group.removeFromParent();
  await stage.check("removed, and mirrored", [rectangle(-2, -1, -1, 1, WHITE)]);
  second.layers.set(3);
  await stage.check("on another layer", []);

  // The fourth group of a box is its bottom.
  const dark = new THREE.MeshStandardMaterial();
  stage.show(lamp([dark, dark, dark, glow(), dark, dark], new THREE.BoxGeometry().translate(0, 0.5, 0)));
  await stage.check("one group", [square(0, 0)]);
  stage.show(lamp(glow({ side: THREE.BackSide }), facingDown().rotateX(Math.PI)));
  await stage.check("back side", [square(0, 0)]);
  stage.show(lamp(glow({ side: THREE.DoubleSide }), new THREE.BoxGeometry(1, 0.002, 1)));
  await stage.check("closed, with two sides", [square(0, 0)]);
}

export async function instances(stage) {
  const pair = new THREE.InstancedMesh(facingDown(), glow(), 2).translateY(1);
  [-1, 1].forEach((x, index) => pair.setMatrixAt(index, moveTo(x, 0, 0)));
  stage.show(pair);
  await stage.check("instances", [square(-1, 0), square(1, 0)]);
  pair.setMatrixAt(0, moveTo(0, 0, 1));
  pair.instanceMatrix.needsUpdate = true;
  pair.count = 1;
  await stage.check("an instance moved, and one gone", [square(0, 1)]);

  const tiles = new THREE.InstancedMesh(facingDown(1 / 40, 1 / 40), glow(), 1600).translateY(1);
  for (let tile = 0; tile < 1600; tile++) tiles.setMatrixAt(tile, moveTo(((tile % 40) + 0.5) / 40, 0, (Math.floor(tile / 40) + 0.5) / 40 - 1));
  stage.scene.add(tiles);
  await stage.check("the table outgrows its buffer", [square(0, 1), square(0.5, -0.5)]);
}

export async function poses(stage) {
  const [mesh, bone] = skinned(facingDown(), glow(), 1);
  stage.show(mesh);
  await stage.run(1);
  bone.position.x = 2;
  await stage.check("skin", [rectangle(-0.5, 1.5, -0.5, 0.5, WHITE)]);

  const geometry = facingDown();
  geometry.morphAttributes.position = [facingDown().translate(0, 0, 2).attributes.position];
  const [morphing, resting] = [lamp(glow(), geometry), lamp(glow(), geometry).translateX(-1.5)];
  stage.show(morphing, resting);
  await stage.run(1);
  morphing.morphTargetInfluences[0] = 0.5;
  await stage.check("morph target", [square(0, 1), square(-1.5, 0)]);

  const edited = lamp();
  stage.show(edited);
  await stage.run(1);
  edited.geometry.translate(1, 0, 0);
  await stage.check("edited vertices", [square(1, 0)]);
}

export async function maps(stage) {
  // The top of an image is at v = 1, which is z = 1 here.
  const quarter = (x, z, radiance) => rectangle(x, x + 1, z, z + 1, radiance);
  const show = (emissiveMap) => stage.show(lamp(glow({ emissiveMap }), facingDown(2, 2)));
  const context = Object.assign(document.createElement("canvas"), { width: 600, height: 64 }).getContext("2d");
  const paint = (style, x, y) => {
    Object.assign(context, { fillStyle: "black" }).fillRect(0, 0, 600, 64);
    Object.assign(context, { fillStyle: style }).fillRect(x, y, 300, 32);
  };
  paint("rgb(255 128 0)", 0, 0);
  const texture = Object.assign(new THREE.CanvasTexture(context.canvas), { colorSpace: THREE.SRGBColorSpace, wrapS: THREE.RepeatWrapping });
  show(texture);
  await stage.check("map", [quarter(-1, 0, [4, 4 * 0.2159, 0])]);
  paint("blue", 300, 32);
  texture.needsUpdate = true;
  await stage.check("canvas redrawn", [quarter(0, -1, [0, 0, 4])]);
  texture.offset.x = -1.5;
  await stage.check("texture transform", [quarter(-1, -1, [0, 0, 4])]);

  const video = Object.assign(document.createElement("video"), { muted: true, srcObject: context.canvas.captureStream() });
  const film = Object.assign(new THREE.VideoTexture(video), { colorSpace: THREE.SRGBColorSpace });
  show(film);
  video.play();
  for (const [x, y, lit] of [[0, 32, quarter(-1, -1, WHITE)], [300, 0, quarter(0, 0, WHITE)]]) {
    // A few frames are on their way at any time.
    const goal = film.version + 4;
    while (film.version < goal) {
      paint("white", x, y);
      await nextFrame();
    }
    await stage.check("video", [lit]);
  }

  // One block of BC1, all red.
  const block = { data: Uint8Array.of(0, 0xf8, 0, 0, 0, 0, 0, 0), width: 4, height: 4 };
  show(Object.assign(new THREE.CompressedTexture([block], 4, 4, THREE.RGBA_S3TC_DXT1_Format), { needsUpdate: true }));
  await stage.check("compressed map", [rectangle(-1, 1, -1, 1, [4, 0, 0])]);
  const floats = new THREE.DataTexture(Float32Array.of(0, 0, 0, 1, 0, 3, 0, 1), 2, 1, THREE.RGBAFormat, THREE.FloatType);
  show(Object.assign(floats, { needsUpdate: true }));
  await stage.check("float map", [rectangle(0, 1, -1, 1, [0, 12, 0])]);
}

// A sheet half way up, over all x below its edge. From x, it hides the lamp up to 2 edge - x.
export const shadowed = (edge) => (x, z) => lambert([{ ...square(0, 0), x0: Math.max(-0.5, 2 * edge - x) }], x, z);
const sheet = (segments = 1) => new THREE.PlaneGeometry(8, 8, segments, segments).rotateX(Math.PI / 2);
export const blind = (material, geometry = sheet()) => Object.assign(new THREE.Mesh(geometry, material), { castShadow: true }).translateY(0.5);
export const texels = (...bytes) => Object.assign(new THREE.DataTexture(Uint8Array.from(bytes.flat()), bytes.length, 1), { needsUpdate: true });

export async function alpha(stage) {
  const [solid, hole] = [[255, 255, 255, 255], [0, 0, 0, 0]];
  const leaf = new THREE.MeshStandardMaterial({ map: texels(solid, hole), alphaTest: 0.5 });
  const cover = blind(leaf);
  stage.show(lamp(), cover);
  await stage.check("a cut-out", shadowed(0));
  leaf.map.offset.x = 1 / 16;
  await stage.check("its map moved", shadowed(-0.5));
  cover.material = new THREE.MeshStandardMaterial({ transparent: true, opacity: 0.8, alphaMap: texels([128, 128, 128, 255]) });
  await stage.check("a blended blocker", [square(0, 0, [2.4, 2.4, 2.4])]);
  const stained = Object.assign(texels([255, 188, 0, 255]), { colorSpace: THREE.SRGBColorSpace });
  cover.material = new THREE.MeshPhysicalMaterial({ transmission: 0.5, map: stained });
  await stage.check("stained glass", [square(0, 0, [2, 1, 0])]);

  stage.show(lamp(glow({ map: texels(solid, hole), alphaTest: 0.5 }), facingDown(2, 1)));
  await stage.check("a lamp with a hole", [square(-0.5, 0)]);
  const [emissiveMap, alphaMap] = [texels([255, 0, 255, 255]), texels(hole, solid)];
  stage.show(lamp(glow({ emissiveMap, alphaMap, transparent: true, opacity: 0.5 }), facingDown(2, 1)));
  await stage.check("a blended lamp with two maps", [square(0.5, 0, [2, 0, 2])]);
}

/** What is prepared or only hidden needs no building, and so uploads little. */
export async function keeping(stage) {
  const { queue } = stage.renderer.backend.device;
  const uploadOf = (change) => {
    let bytes = 0;
    queue.writeBuffer = (buffer, at, data, start, length = data.length) => {
      if (buffer.label === "triqmc") bytes += 4 * length;
      GPUQueue.prototype.writeBuffer.call(queue, buffer, at, data, start, length);
    };
    change();
    stage.lights.update(stage.camera);
    delete queue.writeBuffer;
    return bytes;
  };
  const idle = () => Array.from({ length: 250 }, () => stage.lights.update(stage.camera));
  const [light, blocker] = [lamp(glow(), new THREE.PlaneGeometry(1, 1, 40, 40).rotateX(Math.PI / 2)), blind(glow({ emissive: 0 }), sheet(50)).translateX(-4.5)];
  stage.show(light);
  await stage.run(1);

  let workers = 0;
  const { Worker } = globalThis;
  globalThis.Worker = function (address) {
    const worker = new Worker(address);
    worker.addEventListener("message", ({ data }) => (workers += Number(data.length > 0)));
    return worker;
  };
  await stage.lights.prepare(new THREE.Group().add(blocker));
  const prepared = uploadOf(() => stage.scene.add(blocker));
  await stage.check("a prepared blocker", shadowed(-0.5));
  // As under a Content Security Policy.
  globalThis.Worker = function () {
    throw new Error("refused");
  };
  const other = blind(blocker.material, sheet(50)).translateX(-4.25);
  await stage.lights.prepare(other);
  globalThis.Worker = Worker;
  const withNoWorker = uploadOf(() => stage.scene.add(other));
  await stage.check("one that was prepared with no worker", shadowed(-0.25));

  stage.resize(1);
  [blocker.visible, light.material.emissiveIntensity] = [false, 0];
  other.removeFromParent().geometry.dispose();
  idle();
  const back = uploadOf(() => ([blocker.visible, light.material.emissiveIntensity] = [true, 4]));
  stage.resize(64);
  await stage.check("both come back", shadowed(-0.5));
  const disposed = uploadOf(() => stage.scene.add(other));
  return { workers, kept: [prepared, withNoWorker, back], disposed, readings: stage.readings.splice(0) };
}

export async function shadows(stage) {
  const plain = new THREE.MeshStandardMaterial();
  const blocker = blind(plain).translateX(-4);
  stage.show(lamp(), blocker);
  await stage.check("a soft shadow", shadowed(0));
  blocker.position.x = -4.5;
  await stage.check("the blocker moved", shadowed(-0.5));
  blocker.geometry.translate(-0.5, 0, 0);
  await stage.check("its vertices edited", shadowed(-1));
  blocker.castShadow = false;
  await stage.check("castShadow off", [square(0, 0)]);

  const slats = Object.assign(new THREE.InstancedMesh(new THREE.BoxGeometry(1, 0.002, 1, 3, 1, 3), plain, 8), { castShadow: true });
  for (let slat = 0; slat < 8; slat++) slats.setMatrixAt(slat, moveTo(-4, 0.5, slat - 3.5).scale(new THREE.Vector3(8, 1, 1)));
  stage.show(lamp(), slats);
  await stage.check("instanced blockers", shadowed(0));
  const [skin, bone] = skinned(sheet(), plain, 0.5);
  stage.show(lamp(), Object.assign(skin.translateX(-4), { castShadow: true }));
  await stage.run(1);
  bone.position.x = -1;
  await stage.check("a skinned blocker", shadowed(-0.5));
  const morphing = sheet();
  morphing.morphAttributes.position = [sheet().translate(-2, 0, 0).attributes.position];
  const morphed = blind(plain, morphing).translateX(-4);
  morphed.morphTargetInfluences[0] = 0.25;
  stage.show(lamp(), morphed);
  await stage.check("a morphed blocker", shadowed(-0.5));
  await stage.lights.setOptions({ shadows: false, resolutionScale: 0.5 });
  await stage.check("shadows off, at half the resolution", [square(0, 0)]);
}

export async function copies(stage) {
  const [plain, geometry] = [new THREE.MeshStandardMaterial(), sheet()];
  const [first, second, third] = [-5, -4.5, -4].map((x) => blind(plain, geometry).translateX(x));
  stage.show(lamp(), first, second, third);
  await stage.check("three copies", shadowed(0));
  third.visible = false;
  await stage.check("the last copy hidden", shadowed(-0.5));
  second.position.x = -4;
  first.removeFromParent();
  await stage.check("the first removed, and the next moved", shadowed(0));
  stage.scene.add(first);
  second.castShadow = false;
  await stage.check("one back, and one with no shadow", shadowed(-1));
  third.visible = true;
  await stage.check("a copy shown again", shadowed(0));
  third.geometry = sheet().translate(-0.5, 0, 0);
  await stage.check("a copy with another geometry", shadowed(-0.5));
  third.geometry = geometry;
  await stage.run(1);
  third.material = new THREE.MeshStandardMaterial({ visible: false });
  await stage.check("a copy with another material", shadowed(-1));
}

export async function pictures(stage) {
  const { renderer, scene, camera, floor, draw } = stage;
  stage.show(lamp(), new THREE.AmbientLight("white", 0.1 * Math.PI));
  await stage.check("beside three's lights", (x, z) => lambert([square(0, 0)], x, z).map((value) => value + 0.1));
  stage.show(lamp());
  stage.resize(96);
  await stage.check("resized", [square(0, 0)]);
  stage.resize(64);

  const picture = pass(scene, camera, { samples: 4 });
  const pipeline = Object.assign(new THREE.RenderPipeline(renderer, picture.mul(2).add(bloom(picture, 1, 0, 10))), { outputColorTransform: false });
  stage.draw = () => pipeline.render();
  await stage.check("post-processing", [square(0, 0, [8, 8, 8])]);
  stage.draw = draw;

  const white = floor.material;
  floor.material = new THREE.MeshLambertMaterial({ color: new THREE.Color(1, 0.5, 0.25) });
  await stage.check("a Lambert material", [square(0, 0, [4, 2, 1])]);
  floor.material = Object.assign(white.clone(), { transparent: true, opacity: 0.1 });
  await stage.run(1);
  await stage.pixels();
  floor.material.opacity = 0.75;
  await stage.check("faded in", [square(0, 0, [3, 3, 3])]);
  floor.material = new THREE.MeshStandardMaterial({ color: new THREE.Color(1, 0.5, 0.25), metalness: 1, roughness: 0.6 });
  await stage.check("metal", (x, z) => [4, 2, 1].map((radiance) => radiance * ggx(square(0, 0), x, z, 0.6)));

  // The units are those of three's own area light, which gives no number in a view from straight above.
  stage.camera = new THREE.PerspectiveCamera(100).translateY(0.9).translateZ(0.3).rotateX(-1.4);
  THREE.RectAreaLightNode.setLTC(RectAreaLightTexturesLib.init());
  floor.material = new THREE.MeshStandardMaterial({ color: "gold", roughness: 0.7 });
  stage.show(new THREE.RectAreaLight("white", 4, 1, 1).translateY(1).rotateX(-Math.PI / 2));
  // Or the history of the last lamp would be part of the reference.
  stage.lights.reset();
  await stage.run(1);
  const theirs = new Map((await stage.pixels()).map(({ x, z, colour }) => [`${x} ${z}`, colour]));
  stage.show(lamp());
  await stage.check("as under a RectAreaLight", (x, z) => theirs.get(`${x} ${z}`));
  [floor.material, stage.camera] = [white, camera];
}

export async function faults(stage) {
  const moved = () => Object.assign(lamp(Object.assign(new THREE.MeshStandardNodeMaterial(glow()), { positionNode: positionLocal })), { name: "flag" });
  const lost = Object.assign(lamp().translateX(NaN), { castShadow: true });
  stage.show(lamp(), moved(), moved(), lost, lamp(glow({ emissiveMap: new THREE.Texture() })));
  await stage.check("beside lamps that cannot be used", [square(0, 0)]);
}

/** The noise after the floor and the camera have moved for some frames, beside that of a first frame. */
export async function noiseInMotion(stage) {
  const lamps = [[-1.5, 0], [1.5, 0], [0, 1.5], [0, -1.5]];
  stage.show(...lamps.map(([x, z], index) => lamp(glow({ emissive: index % 2 ? "red" : "lime" })).translateX(x).translateZ(z)));
  const truth = lamps.map(([x, z], index) => square(x, z, [4 * (index % 2)]));
  const slide = () => [stage.camera, stage.floor].forEach(({ position }, index) => (position.x += index ? 0.001 : 0.01));
  await stage.run(24, slide);
  const inMotion = await stage.noise(truth);
  stage.lights.reset();
  await stage.run(1);
  const first = await stage.noise(truth);
  stage.camera.position.x = 0;
  return inMotion / first;
}
