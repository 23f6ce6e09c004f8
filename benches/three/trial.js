// Tunes one of `methods.js` against the right picture, and measures it. The room is the demo's, made matte, and its lamp is
// a point light, which all of them can draw. Each has the same pre-pass and TRAA, as three's effects need.
import { GLTFExporter } from "three/addons/exporters/GLTFExporter.js";
import { EXRLoader } from "three/addons/loaders/EXRLoader.js";
import { traa } from "three/addons/tsl/display/TRAANode.js";
import { mrt, normalView, pass, vec3, velocity, velocityViewZ } from "three/tsl";
import * as THREE from "three/webgpu";
import { METHODS } from "./methods.js";
import { createRoom } from "./room.js";

// Rows of a multiple of 32 pixels come back with no padding.
const [WIDTH, HEIGHT] = [192, 108];
const [FRAMES, TIMED_FRAMES, TUNING_FRAMES] = [80, 8, 6];

/** @param {(color: THREE.Color) => THREE.Material} matte */
function createScene(matte) {
  const { walls, props, eye, target } = createRoom();
  const [bulb, camera] = [new THREE.PointLight("white", 6), new THREE.PerspectiveCamera(50, WIDTH / HEIGHT, 0.1, 20)];
  bulb.position.set(0.3, 2.2, -1.5);
  camera.position.copy(eye);
  camera.lookAt(target);
  const scene = new THREE.Scene().add(walls, props, bulb, camera);
  scene.traverse((object) => {
    if (object.isMesh) Object.assign(object, { receiveShadow: true, material: matte(object.material.map ? new THREE.Color(0xc09060) : object.material.color) });
  });
  return { scene, camera, bulb };
}

export async function describe() {
  const { scene } = createScene((color) => new THREE.MeshPhysicalMaterial({ color, specularIntensity: 0 }));
  const glb = await new GLTFExporter().parseAsync(scene, { binary: true });
  return { glb: [...new Uint8Array(glb)], size: [WIDTH, HEIGHT], names: Object.keys(METHODS) };
}

/** The mean of each square of `step` pixels, as RGB from the top row down. */
function shrink(rgba, width, height, step, isUpsideDown) {
  const small = new Float32Array((3 * width * height) / step ** 2);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    const at = 3 * (Math.floor((isUpsideDown ? height - 1 - y : y) / step) * (width / step) + Math.floor(x / step));
    for (let channel = 0; channel < 3; channel++) small[at + channel] += rgba[4 * pixel + channel] / step ** 2;
  }
  return small;
}

const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
const relMse = (picture, right) => mean(picture.map((value, at) => (value - right[at]) ** 2 / (right[at] ** 2 + 0.01)));

/** One picture above the other. */
async function toPng(...pictures) {
  const linear = pictures.flatMap((picture) => [...picture]);
  const bytes = new Uint8ClampedArray((4 * linear.length) / 3).map((_, at) => (at % 4 === 3 ? 255 : 255 * linear[at - (at >> 2)] ** (1 / 2.2)));
  const canvas = new OffscreenCanvas(WIDTH, HEIGHT * pictures.length);
  canvas.getContext("2d").putImageData(new ImageData(bytes, WIDTH), 0, 0);
  return [...new Uint8Array(await (await canvas.convertToBlob()).arrayBuffer())];
}

/** Tries each knob's values in turn, with the others at their best so far, and then those of the first two again. */
async function tune(knobs, errorOf) {
  const entries = Object.entries(knobs);
  const errors = new Map();
  const apply = (settings) => entries.forEach(([name, [set]]) => set(settings[name]));
  let best = Object.fromEntries(entries.map(([name, [, first]]) => [name, first]));
  for (const [name, [, ...values]] of [...entries, ...entries.slice(0, 2)]) {
    for (const value of [best[name], ...values]) {
      const settings = { ...best, [name]: value };
      const key = JSON.stringify(settings);
      apply(settings);
      if (!errors.has(key)) errors.set(key, await errorOf());
      if (errors.get(key) < errors.get(JSON.stringify(best))) best = settings;
    }
  }
  apply(best);
  return best;
}

/**
 * @param {string} name
 * @param {number[]} exr the right picture's file
 */
export async function measure(name, exr) {
  const { data } = new EXRLoader().setDataType(THREE.FloatType).parse(Uint8Array.from(exr).buffer);
  const [right, halfRight] = [1, 2].map((step) => shrink(data, WIDTH, HEIGHT, step, true));
  const hue = new THREE.Color(...[0, 1, 2].map((channel) => mean(right.filter((_, at) => at % 3 === channel)) / mean(right)));

  const renderer = await new THREE.WebGPURenderer().init();
  const { scene, camera, bulb } = createScene((color) => new THREE.MeshLambertMaterial({ color }));
  const [prePass, beauty] = [pass(scene, camera), pass(scene, camera)];
  prePass.setMRT(mrt({ output: normalView, velocity: vec3(velocity, velocityViewZ) }));
  prePass.lighting = Object.assign(new THREE.Lighting(), { enabled: false });
  const [normal, depth, motion] = ["output", "depth", "velocity"].map((output) => prePass.getTextureNode(output));
  const { knobs, update } = await METHODS[name]({ renderer, scene, camera, bulb, hue, prePass, beauty, normal, depth });
  const [plain, resolved] = [beauty, traa(beauty, depth, motion, camera)].map((node) => Object.assign(new THREE.RenderPipeline(renderer, node), { outputColorTransform: false }));
  const target = new THREE.RenderTarget(1, 1, { type: THREE.HalfFloatType });

  async function run(pipeline, frames, step = 1) {
    for (const sized of [renderer, target]) sized.setSize(WIDTH / step, HEIGHT / step);
    for (let frame = 0; frame < frames; frame++) {
      await new Promise(requestAnimationFrame);
      update?.();
      renderer.setRenderTarget(target);
      pipeline.render();
      renderer.setRenderTarget(null);
      await renderer.backend.device.queue.onSubmittedWorkDone();
    }
    const halves = await renderer.readRenderTargetPixelsAsync(target, 0, 0, target.width, target.height);
    return shrink(Array.from(halves, THREE.DataUtils.fromHalfFloat), target.width, target.height, 1, false);
  }

  // TRAA is slow to settle, so a mean of frames at half the size stands in for it. The change of size drops SSGI's feedback.
  const settings = await tune(knobs, async () => {
    await run(plain, 1, 6);
    await run(plain, TUNING_FRAMES, 2);
    const frames = [];
    while (frames.length < TUNING_FRAMES) frames.push(await run(plain, 1, 2));
    return relMse(halfRight.map((_, at) => mean(frames.map((frame) => frame[at]))), halfRight);
  });
  const picture = await run(resolved, FRAMES);
  const start = await globalThis.gpuSeconds();
  await run(resolved, TIMED_FRAMES);
  const milliseconds = (1000 * ((await globalThis.gpuSeconds()) - start)) / TIMED_FRAMES;
  return { relMse: relMse(picture, right), bias: mean(picture) / mean(right) - 1, milliseconds, settings, png: await toPng(picture, right) };
}
