// `triqmc/three`. `index.d.ts` documents it, and `update` below is the whole of a frame.

/** @import { Camera, Object3D, Scene, WebGPURenderer } from "three/webgpu" */
/** @import { EmissiveLightsOptions, Surfaces } from "./index.js" */
/** @import { LightBuffer } from "./light-buffer.js" */
import { pause } from "../background.js";
import { LightSet } from "../index.js";
import { RaySet } from "../rays.js";
import { RealtimePass } from "../realtime.js";
import { AutoScale } from "./auto-scale.js";
import { PATIENCE } from "./cache.js";
import { Casters } from "./casters.js";
import { CLEAR, OPAQUE } from "./g-buffer.js";
import { deviceOf, isDeviceLost } from "./internals.js";
import { Lamps } from "./lamps.js";
import { computeLayout, createPacker } from "./light-buffer.js";
import { Maps } from "./maps.js";
import { Parts } from "./parts.js";
import { Pool, RECORD_BYTES, storageLimit } from "./pool.js";
import { SceneLights } from "./scene-lights.js";
import { ScreenLight } from "./screen-light.js";
import SHADERS from "./shaders.js";
import { Timings } from "./timings.js";
import { HANDOVER_FRAMES, View } from "./view.js";

/** The size of `Frame` in `frame.wgsl`. */
const FRAME_BYTES = 144;
const MOST_VIEWS = 16;

/** @returns {import("./parts.js").Warn} */
function warnOnce() {
  const said = new Set();
  return (object, problem) => {
    // Problems that differ only in their numbers are one.
    const kind = problem.replace(/\d+/g, "");
    if (!said.has(kind)) console.warn(`triqmc: ${problem} (first seen on ${object.name ? `"${object.name}"` : `the ${object.type} with id ${object.id}`})`);
    said.add(kind);
  };
}

/**
 * Everything that `dispose` lets go of.
 * @param {WebGPURenderer} renderer
 * @param {Scene} scene
 */
async function assemble(renderer, scene) {
  const device = deviceOf(renderer);
  const storage = { buffer: { type: "read-only-storage" } };
  const layout = computeLayout(device, [{ buffer: {} }, storage, ...Array(3).fill({ texture: { sampleType: "unfilterable-float" } }), storage]);
  const maxBytes = RECORD_BYTES * storageLimit(device);
  const [set, rays, packer] = await Promise.all([LightSet.create(), RaySet.create({ maps: true, maxBytes }), createPacker(device, layout)]);
  const [warn, pool] = [warnOnce(), new Pool(device)];
  const [maps, sceneLights] = [new Maps(renderer, device, pool), new SceneLights(pool, warn)];
  return {
    ...{ renderer, scene, device, layout, packer, pool, maps, sceneLights },
    parts: new Parts(warn, (light) => sceneLights.standInFor(light)),
    lamps: new Lamps(set, pool, maps, warn),
    casters: new Casters(rays, device, maps, warn),
    light: ScreenLight.of(renderer, scene),
    wgsl: set.wgsl + SHADERS.frame + SHADERS.host + SHADERS.maps,
    shadowWgsl: rays.wgsl + SHADERS.visibility,
    frame: device.createBuffer({ label: "triqmc", size: FRAME_BYTES, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST }),
  };
}

/** @typedef {Awaited<ReturnType<typeof assemble>>} State */

export class EmissiveLights {
  /** @type {State | undefined} */
  #state;
  /** @type {RealtimePass | undefined} of one pixel. The views have clones of it. */
  #pass;
  /** @type {View[]} the one that was updated longest ago comes first */
  #views = [];
  #autoScale = new AutoScale(HANDOVER_FRAMES + 4);
  /** @type {Timings | undefined} */
  #timings;
  #options = { shadows: true, specular: true, lobeSamples: true, bounces: 0, sceneLights: false, resolutionScale: /** @type {number | "auto"} */ (1) };
  /** Calls of `setOptions` take effect in order. */
  #lastChange = Promise.resolve();

  /**
   * @param {WebGPURenderer} renderer
   * @param {Scene} scene
   * @param {EmissiveLightsOptions} [options]
   */
  static async create(renderer, scene, options = {}) {
    if (!renderer?.isWebGPURenderer) throw new TypeError('triqmc needs the WebGPURenderer of "three/webgpu"');
    if (!scene?.isScene) throw new TypeError("triqmc needs a Scene as its second argument");
    // With neither WebGPU nor WebGL, this fails for want of the second.
    const cause = await renderer.init().then(() => undefined, (error) => error);
    if (cause || !("isWebGPUBackend" in renderer.backend)) {
      throw new Error("triqmc needs WebGPU, which this browser lacks or the renderer does not use. A page must be on HTTPS or localhost.", { cause });
    }
    const lights = new EmissiveLights();
    lights.#state = await assemble(renderer, scene);
    try {
      await lights.setOptions(options);
    } catch (error) {
      lights.dispose();
      throw error;
    }
    lights.#state.light.rejoin();
    return lights;
  }

  /**
   * @param {Camera} camera
   * @param {Surfaces} [surfaces]
   */
  update(camera, surfaces) {
    if (!this.#state || !this.#pass) throw new Error("these EmissiveLights have been disposed");
    if (!camera?.isCamera || "isArrayCamera" in camera) throw new TypeError("triqmc needs one perspective or orthographic camera");
    if (surfaces && !(surfaces.depth?.isDepthTexture && surfaces.normal?.isTexture && surfaces.color?.isTexture)) {
      throw new TypeError("the surfaces need a DepthTexture as depth, and textures as normal and color");
    }
    const { renderer, scene, maps, parts, lamps, casters, sceneLights, light } = this.#state;
    if (isDeviceLost(renderer)) return this.#cancelTimings("the device has been lost");
    const { resolutionScale } = this.#options;
    const view = this.#viewFor(camera, renderer, this.#pass);
    view.resize(resolutionScale === "auto" ? this.#autoScale.follow(renderer.info.frame, performance.now()) : resolutionScale);
    for (const buffer of view.buffers) buffer.draw(OPAQUE, scene, camera, surfaces);
    view.frame = renderer.info.frame;
    view.followCamera();

    if (this.#options.sceneLights) sceneLights.takeFrom(renderer, scene);
    const found = parts.collect(scene, camera, this.#options);
    lamps.follow(found.parts);
    casters.follow(found.parts);
    sceneLights.writeFalloffs(found.parts);
    maps.sweep();
    maps.writeHeaders();

    for (const buffer of view.buffers) {
      if (view.seesAny(found.clearMeshes)) buffer.draw(CLEAR, scene, camera);
      for (let layer = OPAQUE; layer <= buffer.lastLayer; layer++) this.#runPass(this.#state, view, buffer, layer);
    }
    light.show(view, found.bundles);
  }

  /** @param {Object3D} object */
  async prepare(object) {
    if (!this.#state) throw new Error("these EmissiveLights have been disposed");
    if (!object?.isObject3D) throw new TypeError("triqmc can only prepare an Object3D");
    const { parts, lamps, casters } = this.#state;
    /** @type {Object3D[]} */
    const objects = [];
    object.traverse((each) => objects.push(each));
    for (const each of objects) {
      await pause();
      for (const part of parts.of(each, this.#options)) {
        if (this.#state && part.radiance) await lamps.prepare(part);
        if (this.#state && part.isTraced) await casters.prepare(part);
      }
    }
  }

  /** @param {EmissiveLightsOptions} options */
  setOptions(options) {
    const change = this.#lastChange.then(() => this.#replacePass(options));
    this.#lastChange = change.catch(() => {});
    return change;
  }

  async timings(frames = 16) {
    if (!this.#state) throw new Error("these EmissiveLights have been disposed");
    if (!Number.isInteger(frames) || frames < 1) throw new RangeError(`timings needs a whole number of frames above 0, and not ${frames}`);
    if (!this.#timings || this.#timings.isDone) this.#timings = new Timings(this.#state.device, frames);
    return this.#timings.report;
  }

  reset() {
    for (const { layers } of this.#views.flatMap((view) => view.buffers)) for (const { pass } of layers) pass.reset();
  }

  dispose() {
    if (!this.#state) return;
    const { light, sceneLights, maps, casters, pool, frame } = this.#state;
    this.#cancelTimings("these EmissiveLights have been disposed");
    this.#drop(this.#views);
    light.release();
    sceneLights.giveBack();
    for (const resource of [this.#pass, maps, casters, pool.buffer, frame]) resource?.destroy();
    this.#state = this.#pass = undefined;
  }

  /**
   * A new camera takes over a view that is out of use, and so its history, if there is one.
   * @param {Camera} camera
   * @param {WebGPURenderer} renderer
   * @param {RealtimePass} pass
   */
  #viewFor(camera, renderer, pass) {
    const idleFrames = (/** @type {View} */ view) => renderer.info.frame - view.frame;
    const own = this.#views.find((view) => view.camera === camera);
    const spare = this.#views.find((view) => idleFrames(view) > 1 || this.#views.length >= MOST_VIEWS);
    const view = Object.assign(own ?? spare ?? new View(renderer, pass, camera), { camera });
    const others = this.#views.filter((other) => other !== view);
    this.#views = [...others, view];
    const stale = others.filter((other) => idleFrames(other) > PATIENCE);
    if (stale.length > 0) this.#drop(stale);
    return view;
  }

  /** @param {View[]} views */
  #drop(views) {
    this.#state?.light.forget(views);
    this.#views = this.#views.filter((view) => !views.includes(view));
    for (const view of views) view.destroy();
  }

  /**
   * @param {State} state
   * @param {View} view
   * @param {LightBuffer} buffer
   * @param {number} layer
   */
  #runPass({ device, frame, layout, packer, pool, lamps, maps, casters, sceneLights }, view, buffer, layer) {
    const { gBuffer, pass } = buffer.layers[layer];
    const floats = view.floats(buffer.size.height);
    const integers = Uint32Array.of(layer, lamps.table.start, maps.headers.start, sceneLights.falloffs.start, sceneLights.falloffCount);
    device.queue.writeBuffer(frame, 0, floats);
    device.queue.writeBuffer(frame, floats.byteLength, integers);

    const resources = [{ buffer: frame }, { buffer: pool.buffer }, ...gBuffer.textures.map((texture) => texture.createView()), { buffer: casters.buffer }];
    const group = device.createBindGroup({ layout, entries: resources.map((resource, binding) => ({ binding, resource })) });
    const encoder = device.createCommandEncoder();
    if (this.#timings?.isDone === false && layer === OPAQUE && buffer === view.shown) this.#timings.run(pass, [group]);
    else pass.record(encoder, [group]);
    buffer.pack(layer, encoder, packer, group);
    device.queue.submit([encoder.finish()]);
  }

  /** @param {string} reason */
  #cancelTimings(reason) {
    if (this.#timings?.isDone === false) this.#timings.cancel(new Error(reason));
    this.#timings = undefined;
  }

  /** @param {EmissiveLightsOptions} changes */
  async #replacePass(changes) {
    if (!this.#state) return;
    const given = Object.entries(changes).filter(([, value]) => value !== undefined);
    const options = { ...this.#options, ...Object.fromEntries(given) };
    if (options.resolutionScale !== "auto" && !(options.resolutionScale > 0 && options.resolutionScale <= 1)) {
      throw new RangeError(`the resolutionScale is ${options.resolutionScale}, and must be "auto", or above 0 and at most 1`);
    }
    if (options.bounces > 0 && !options.shadows) throw new RangeError("bounces need shadows");
    const { renderer, scene, device, layout, sceneLights } = this.#state;
    const wgsl = this.#state.wgsl + (options.shadows ? this.#state.shadowWgsl : "");
    const fixed = { width: 1, height: 1, wgsl, layouts: [layout], emissionMaps: true, sampling: true, compact: true };
    const pass = await RealtimePass.create(device, { ...options, ...fixed, hits: options.shadows ? "ray-set" : "none" });
    if (!this.#state) return pass.destroy();
    if (options.sceneLights) sceneLights.takeFrom(renderer, scene);
    else sceneLights.giveBack();
    this.#drop(this.#views);
    this.#pass?.destroy();
    [this.#pass, this.#options] = [pass, options];
  }
}
