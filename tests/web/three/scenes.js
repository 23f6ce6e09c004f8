// Kinds of scene that three draws, and the light that their floor should have.
import { diffuseColor, metalness, mrt, normalView, pass, positionLocal, reflector, roughness, texture, vec3, vec4, velocity, viewportSharedTexture, viewportTexture } from "three/tsl";
import * as THREE from "three/webgpu";
import { EmissiveLights } from "triqmc/three";
import { blind, facingDown, glow, lamp, moveTo, shadowed, square, texels } from "./changes.js";
import { Stage, ggx, lambert, rectangle } from "./stage.js";

const matte = (options) => new THREE.MeshLambertMaterial(options);
const matteNode = (nodes) => Object.assign(new THREE.MeshLambertNodeMaterial(), nodes);
/** A level sheet between the floor and the camera. */
const pane = (material, y, side = 20) => new THREE.Mesh(new THREE.PlaneGeometry(side, side).rotateX(-Math.PI / 2), material).translateY(y);
const dimmed = (share, height = 1) => [{ ...square(0, 0, Array(3).fill(4 * share)), y: height }];

/** Runs `body` with the floor in another material. */
async function withFloor(stage, material, body) {
  const own = stage.floor.material;
  stage.floor.material = material;
  await body();
  stage.floor.material = own;
}

/** Raises the camera, so that what is under it is far enough from the floor to have other light. */
async function fromAbove(stage, body) {
  stage.camera.position.y = 0.9;
  await body();
  stage.camera.position.y = 0.1;
}

export async function layers(stage) {
  const smoke = matte({ color: 0, transparent: true, opacity: 0.5 });
  await fromAbove(stage, async () => {
    stage.show(lamp(), pane(smoke, 0.3), pane(smoke, 0.6));
    await stage.check("behind two panes", dimmed(0.25));
    stage.show(lamp(), pane(matte({ color: 0, transparent: true, blending: THREE.AdditiveBlending, depthWrite: false }), 0.5));
    await stage.check("behind an additive sheet", dimmed(1));
    stage.show(lamp(), pane(matte({ transparent: true, opacity: 0.4 }), 0.5));
    await stage.check("a pane's own light", [...dimmed(0.6), ...dimmed(0.4, 0.5)]);

    // The lid is drawn only where the mask is.
    const mask = pane(new THREE.MeshBasicMaterial({ colorWrite: false, depthWrite: false, stencilWrite: true, stencilRef: 1, stencilZPass: THREE.ReplaceStencilOp }), 0.7, 4);
    const lid = pane(matte({ stencilWrite: true, stencilRef: 1, stencilFunc: THREE.EqualStencilFunc }), 0.5);
    const { target } = stage;
    stage.target = new THREE.RenderTarget(target.width, target.height, { type: THREE.HalfFloatType, stencilBuffer: true });
    stage.show(lamp(), Object.assign(mask.translateX(2), { renderOrder: -1 }), lid);
    await stage.check("a lid that a stencil halves", (x, z) => lambert(dimmed(1, x > 0 ? 0.5 : 1), x, z));
    stage.target = target;
  });

  const highlight = (x, z) => Array(3).fill(100 * 0.04 * ggx(square(0, 0), x, z, 0.6));
  stage.show(lamp(glow({ emissiveIntensity: 100 })));
  const coated = new THREE.MeshPhysicalMaterial({ color: 0, specularIntensity: 0, clearcoat: 1, clearcoatRoughness: 0.6 });
  await withFloor(stage, coated, () => stage.check("a clearcoat", highlight));
  await withFloor(stage, new THREE.MeshPhysicalMaterial({ color: 0, transmission: 1, roughness: 0.6 }), () => stage.check("glass", highlight));
}

export async function details(stage) {
  // Bevels an eighth of a pixel wide, on the centres of every other pixel. They face away from the lamp, and have little light.
  // None of MSAA's four samples is on them, even where vertices snap to a sixteenth of a pixel.
  const bevel = new THREE.PlaneGeometry(1 / 128 / Math.cos(1.2), 4).rotateX(-Math.PI / 2).rotateZ(1.2);
  const bevels = Array.from({ length: 16 }, (_, k) => new THREE.Mesh(bevel, stage.floor.material).translateX((2 * k + 0.5) / 16 - 1).translateY(0.005));
  const { target } = stage;
  stage.target = new THREE.RenderTarget(target.width, target.height, { type: THREE.HalfFloatType, samples: 4 });
  stage.show(lamp().translateX(1.5), ...bevels);
  await stage.check("bevels under a pixel wide, with MSAA", [square(1.5, 0)]);
  stage.target = target;

  // With its history, a picture hardly changes from one frame to the next.
  stage.show(...[-1.5, 1.5].map((x) => lamp(glow({ emissive: x > 0 ? "red" : "lime" })).translateX(x)));
  const raised = [matte({ displacementMap: texels([255, 255, 255, 255]), displacementScale: 0.5 }), matteNode({ positionNode: positionLocal.add(vec3(0, 0.5, 0)) })];
  stage.floor.position.y = -0.5;
  for (const material of raised) {
    await withFloor(stage, material, async () => {
      await stage.run(16);
      const before = await stage.pixels();
      await stage.run(1);
      const change = (await stage.pixels()).map(({ colour }, pixel) => colour[0] - before[pixel].colour[0]);
      stage.readings.push({ name: `flicker of a raised ${material.type}`, error: (5 * Math.hypot(...change)) / Math.hypot(...before.map(({ colour }) => colour[0])) });
    });
  }
  stage.floor.position.y = 0;
}

export async function nestedRenders(stage) {
  stage.show(lamp());
  const beyond = new THREE.Scene().add(pane(matte(), 0), new THREE.AmbientLight("white", 0.5 * Math.PI));
  await withFloor(stage, matteNode({ colorNode: pass(beyond, stage.camera.clone()) }), () => stage.check("a pass in a material", dimmed(0.5)));

  const mirror = reflector({ bounces: false });
  stage.show(lamp(), mirror.target.rotateX(-Math.PI / 2), pane(new THREE.MeshBasicMaterial({ color: new THREE.Color(0.5, 0.5, 0.5), side: THREE.BackSide }), 0.5));
  await withFloor(stage, matteNode({ colorNode: mirror }), () => stage.check("a reflector", dimmed(0.5)));

  for (const copy of [viewportSharedTexture, viewportTexture]) {
    stage.show(lamp(), pane(new THREE.MeshBasicMaterial({ color: new THREE.Color(0.5, 0.5, 0.5) }), -0.1));
    await withFloor(stage, matteNode({ colorNode: copy().rgb, transparent: true }), () => stage.check("a copy of the viewport", dimmed(0.5)));
  }
}

export async function habits(stage) {
  const light = lamp();
  stage.show(light);
  await stage.run(1);
  stage.scene.traverse((object) => (object.castShadow = true));
  await stage.check("everything casts", dimmed(1));
  stage.floor.castShadow = false;

  stage.scene.add(new THREE.BundleGroup().add(stage.floor));
  await stage.check("in a bundle", dimmed(1));
  stage.resize(32);
  light.material.emissiveIntensity = 8;
  await stage.check("in a bundle, after a resize", dimmed(2));
  await stage.lights.setOptions({});
  light.material.emissiveIntensity = 4;
  await stage.check("in a bundle, after setOptions", dimmed(1));
  stage.resize(64);

  // With triqmc's texture, these make the 16 that a shader may have.
  const white = () => texels([255, 255, 255, 255]);
  const colorNode = Array.from({ length: 15 }, () => texture(white())).reduce((product, map) => product.mul(map));
  stage.show(lamp());
  await withFloor(stage, matteNode({ colorNode }), () => stage.check("a material of 15 textures", dimmed(1)));
}

export async function views(stage) {
  const { renderer, scene, camera, lights } = stage;
  // From above the roof, none of the floor is in sight.
  const above = camera.clone().translateZ(2);
  stage.show(lamp(), pane(matte(), 1.5));
  stage.lights = { update: () => [camera, above].forEach((each) => lights.update(each)), reset: () => lights.reset() };
  await stage.check("the first of two cameras", dimmed(1));

  const others = await EmissiveLights.create(renderer, scene);
  stage.lights.update = () => [lights, others].forEach((each) => each.update(camera));
  await stage.check("two EmissiveLights", dimmed(1));
  others.dispose();
  stage.lights = lights;
  await stage.check("one of them disposed", dimmed(1));

  // By the clock below a frame takes 45 ms, so the scale drops.
  await lights.setOptions({ resolutionScale: "auto" });
  stage.show(...[-1.5, 1.5].map((x) => lamp(glow({ emissive: x > 0 ? "red" : "lime" })).translateX(x)));
  const [truth, noises, { now }] = [[square(1.5, 0, [4])], [], performance];
  const sizes = new Set();
  const { device } = renderer.backend;
  device.createTexture = (descriptor) => (descriptor.format === "rgba32uint" && sizes.add(descriptor.size.width), GPUDevice.prototype.createTexture.call(device, descriptor));
  for (let frame = 0; frame < 36; frame++) {
    await stage.run(1, () => {
      renderer.info.frame = frame;
      performance.now = () => 45 * frame;
    });
    performance.now = now;
    noises.push(await stage.noise(truth));
  }
  delete device.createTexture;
  stage.readings.push({ name: `the scale drops, to ${[...sizes]}, with no flash: ${noises.map((noise) => noise.toFixed(4))}`, error: sizes.size < 2 ? 1 : (0.04 * Math.max(...noises.slice(20))) / noises[0] });
  await lights.setOptions({ resolutionScale: 1 });
}

/** The G-buffer is the app's own. */
export async function ownSurfaces(stage) {
  const { renderer, scene, camera, floor, lights } = stage;
  const target = new THREE.RenderTarget(64, 64, { count: 3, type: THREE.HalfFloatType, depthTexture: new THREE.DepthTexture() });
  const outputs = { normal: vec4(normalView, roughness), color: vec4(diffuseColor.rgb, metalness), velocity };
  const surfaces = Object.fromEntries(Object.keys(outputs).map((name, index) => [name, Object.assign(target.textures[index], { name })]));
  const node = mrt(outputs);
  let draws = 0;
  floor.onBeforeRender = () => draws++;
  const update = () => {
    renderer.setRenderTarget(target);
    renderer.setMRT(node).render(scene, camera);
    renderer.setMRT(null).setRenderTarget(null);
    draws = 0;
    lights.update(camera, { ...surfaces, depth: target.depthTexture });
    if (draws > 0) throw new Error("the floor was drawn again");
  };
  stage.lights = { update, reset: () => lights.reset() };
  stage.show(lamp(), blind(matte()).translateX(-4));
  await stage.check("a shadow", shadowed(0));
  stage.show(lamp());
  const metal = new THREE.MeshStandardMaterial({ metalness: 1, roughness: 0.6 });
  await withFloor(stage, metal, () => stage.check("metal", (x, z) => Array(3).fill(4 * ggx(square(0, 0), x, z, 0.6))));
  stage.lights = lights;
  delete floor.onBeforeRender;
}

export async function glows(stage) {
  const neon = new THREE.MeshBasicMaterial({ color: new THREE.Color(1, 0.5, 0), userData: { glow: 4 } });
  stage.show(lamp(neon), lamp(new THREE.MeshBasicMaterial()).translateX(1.5));
  await stage.check("a basic material", [square(0, 0, [4, 2, 0])]);
  stage.show(lamp(new THREE.MeshBasicMaterial({ map: texels([255, 0, 0, 255], [0, 0, 0, 255]), userData: { glow: 4 } }), facingDown(2, 1)));
  await stage.check("with a map", [square(-0.5, 0, [4, 0, 0])]);

  const bulbs = new THREE.InstancedMesh(facingDown(), neon, 2).translateY(1);
  ["red", "lime"].forEach((colour, index) => (bulbs.setMatrixAt(index, moveTo(2 * index - 1, 0, 0)), bulbs.setColorAt(index, new THREE.Color(colour))));
  stage.show(bulbs);
  await stage.check("instance colours", [square(-1, 0, [4, 0, 0]), square(1, 0, [0, 2, 0])]);
  bulbs.setColorAt(0, new THREE.Color("black"));
  bulbs.instanceColor.needsUpdate = true;
  await stage.check("one of them changed", [square(1, 0, [0, 2, 0])]);

  const computed = lamp();
  computed.geometry.setAttribute("position", new THREE.StorageBufferAttribute(computed.geometry.attributes.position.array, 3));
  stage.show(Object.assign(new THREE.ClippingGroup(), { clippingPlanes: [new THREE.Plane(new THREE.Vector3(1, 0, 0), 9)] }).add(lamp()), computed);
  await stage.check("beside a lamp that a compute shader may move", dimmed(1));
}

export async function sceneLights(stage) {
  const point = new THREE.PointLight("orange", 4, 3, 1).translateX(-1).translateY(1.5);
  const spot = new THREE.SpotLight("skyblue", 8, 0, 0.7, 0.5).translateX(1).translateZ(0.5);
  const plain = new THREE.PointLight("white", 2).translateZ(-1).translateY(1);
  spot.position.y = 1.5;
  await withFloor(stage, matte(), async () => {
    stage.show(point, spot, plain);
    stage.lights.reset();
    await stage.run(1);
    const theirs = new Map((await stage.pixels()).map(({ x, z, colour }) => [`${x} ${z}`, colour]));
    await stage.lights.setOptions({ sceneLights: true });
    await stage.check("point and spot lights, as three draws them", (x, z) => theirs.get(`${x} ${z}`));
    stage.scene.add(blind(matte()));
    await stage.check("all in shadow", []);

    stage.show(new THREE.RectAreaLight("white", 4, 1, 1).translateY(1).rotateX(-Math.PI / 2), blind(matte()).translateX(-4));
    await stage.check("the soft shadow of a RectAreaLight", shadowed(0));
    const tile = (k) => new THREE.RectAreaLight("white", 4, 0.1, 0.05).translateX(((k % 20) + 0.5) / 10 - 1).translateZ((Math.floor(k / 20) + 0.5) / 20).translateY(1);
    stage.show(...Array.from({ length: 400 }, (_, k) => tile(k).rotateX(-Math.PI / 2)));
    await stage.check("400 of them", [rectangle(-1, 1, 0, 1, [4, 4, 4])]);

    stage.show(point, spot, plain, blind(matte()));
    await stage.lights.setOptions({ sceneLights: false });
    await stage.check("given back to three", (x, z) => theirs.get(`${x} ${z}`));
  });
}

/** On a device of its own, with nothing beyond compatibility mode, which is then lost. */
export async function weakDevice() {
  const device = await (await navigator.gpu.requestAdapter({ featureLevel: "compatibility" })).requestDevice();
  const [renderer, scene] = [new THREE.WebGPURenderer({ device }), new THREE.Scene()];
  const stage = new Stage(renderer, scene, await EmissiveLights.create(renderer, scene, { shadows: false, learning: false, specular: false, filter: false }));
  stage.resize(64);
  stage.show(lamp(), pane(matte({ color: 0, transparent: true, opacity: 0.75 }), 0.05));
  await stage.check(`behind a pane, in compatibility mode: ${renderer.backend.compatibilityMode}`, dimmed(0.25));

  // What three's own handler does, less its error on the console.
  renderer._isDeviceLost = true;
  stage.resize(32);
  const timings = stage.lights.timings().then(() => 1, () => 0);
  stage.lights.update(stage.camera);
  stage.lights.dispose();
  return [...stage.readings, { name: "timings on a lost device are refused", error: await timings }];
}

/** Seen from straight above, a mirror shows what is straight above it. Few light samples find so narrow a lobe. */
export async function mirrors(stage) {
  const geometry = facingDown(4, 4).rotateZ(Math.PI);
  stage.show(lamp(glow({ side: THREE.BackSide, emissiveMap: texels([255, 0, 0, 255], [0, 255, 0, 255]) }), geometry.scale(1, 1, 2)));
  const mirror = new THREE.MeshStandardMaterial({ metalness: 1, roughness: 0.06 });
  await withFloor(stage, mirror, () => stage.check("a lamp's back, with a map", (x) => (x > 0 ? [4, 0, 0] : [0, 4, 0])));
}

export async function bounces(stage) {
  const albedo = [0.7, 0.5, 0.2];
  const powers = (first, last) => albedo.map((share) => (share ** first - share ** (last + 1)) / (1 - share));
  const color = new THREE.Color(...albedo);
  await stage.lights.setOptions({ bounces: 3, sceneLights: true, specular: false });
  stage.floor.visible = false;

  // In a box that glows all over, each reflection adds the albedo's next power. No mesh here has `castShadow`.
  const [box, walls] = [new THREE.BoxGeometry(5, 1.5, 5), { emissive: "white", side: THREE.BackSide }];
  stage.show(new THREE.Mesh(box, matte({ ...walls, map: texels([...albedo.map((share) => 255 * share), 255]) })));
  await stage.check("a furnace, coloured by a map", () => powers(0, 4));
  const instanced = new THREE.InstancedMesh(box, matte(walls), 1);
  instanced.setColorAt(0, color);
  stage.show(instanced);
  await stage.check("a furnace, coloured by its instance", () => powers(0, 4));

  // A sphere spreads what it reflects evenly over itself. The light points away from what the camera sees.
  const [radius, intensity, angle] = [12, 4000, 1.5];
  const spot = new THREE.SpotLight("white", intensity, 0, angle);
  spot.add(spot.target.translateY(1));
  const sphere = new THREE.Mesh(new THREE.IcosahedronGeometry(radius, 12), matte({ color, side: THREE.BackSide }));
  stage.show(sphere.add(spot).translateY(radius - 0.6));
  const irradiance = (intensity * (1 - Math.cos(angle))) / (2 * radius ** 2);
  await stage.check("a spot light in a sphere", () => powers(2, 4).map((sum) => (sum * irradiance) / Math.PI));

  stage.floor.visible = true;
  await stage.lights.setOptions({ bounces: 0, sceneLights: false, specular: true });
}
