// `triqmc/three`. `index.d.ts` documents it, and `update` below is the whole of a frame.

/** @import { Camera, Mesh, Object3D, Scene, WebGPURenderer } from "three/webgpu" */
/** @import { EmissiveLightsOptions } from "./index.js" */
import { Vector2 } from "three/webgpu";
import { pause } from "../background.js";
import { LightSet } from "../index.js";
import { RaySet } from "../rays.js";
import { RealtimePass } from "../realtime.js";
import { Casters } from "./casters.js";
import { GBuffer } from "./g-buffer.js";
import { Lamps } from "./lamps.js";
import { Maps } from "./maps.js";
import { Parts } from "./parts.js";
import { Pool, RECORD_BYTES, storageLimit } from "./pool.js";
import { ScreenLight } from "./screen-light.js";
import SHADERS from "./shaders.js";
import { Timings } from "./timings.js";
import { View } from "./view.js";

/** The size of `Frame` in `host.wgsl`. */
const FRAME_BYTES = 112;

/** @returns {import("./parts.js").Warn} */
function warnOnce() {
  const said = new Set();
  return (/** @type {Mesh} */ mesh, problem) => {
    // Problems that differ only in their numbers are one.
    const kind = problem.replace(/\d+/g, "");
    if (!said.has(kind)) console.warn(`triqmc: ${problem} (first seen on ${mesh.name ? `"${mesh.name}"` : `the mesh with id ${mesh.id}`})`);
    said.add(kind);
  };
}

/**
 * Everything that `dispose` lets go of.
 * @param {WebGPURenderer} renderer
 * @param {Scene} scene
 */
async function assemble(renderer, scene) {
  const device = /** @type {GPUDevice} */ (/** @type {any} */ (renderer.backend).device);
  const [set, rays] = await Promise.all([LightSet.create(), RaySet.create({ maps: true, maxBytes: RECORD_BYTES * storageLimit(device) })]);
  const [warn, pool, gBuffer] = [warnOnce(), new Pool(device), new GBuffer(renderer)];
  const maps = new Maps(renderer, device, pool);
  const storage = { buffer: { type: "read-only-storage" } };
  /** @type {Partial<GPUBindGroupLayoutEntry>[]} */
  const types = [{ buffer: {} }, storage, ...Array(3).fill({ texture: { sampleType: "unfilterable-float" } }), storage];
  return {
    ...{ renderer, scene, device, pool, gBuffer, maps },
    view: new View(),
    parts: new Parts(warn),
    lamps: new Lamps(set, pool, maps, warn),
    casters: new Casters(rays, device, maps, warn),
    light: new ScreenLight(gBuffer.target.texture),
    wgsl: set.wgsl + SHADERS.host + SHADERS.maps,
    shadowWgsl: rays.wgsl + SHADERS.visibility,
    frame: device.createBuffer({ label: "triqmc", size: FRAME_BYTES, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST }),
    layout: device.createBindGroupLayout({ entries: types.map((type, binding) => ({ ...type, binding, visibility: GPUShaderStage.COMPUTE })) }),
  };
}

export class EmissiveLights {
  /** @type {Awaited<ReturnType<typeof assemble>> | undefined} */
  #state;
  /** @type {RealtimePass | undefined} */
  #pass;
  /** @type {Timings | undefined} */
  #timings;
  #options = { shadows: true, resolutionScale: 1 };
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
    scene.add(lights.#state.light);
    return lights;
  }

  /** @param {Camera} camera */
  update(camera) {
    if (!this.#state || !this.#pass) throw new Error("these EmissiveLights have been disposed");
    if (!camera?.isCamera || "isArrayCamera" in camera) throw new TypeError("triqmc needs one perspective or orthographic camera");
    const { renderer, scene, device, pool, gBuffer, maps, view, parts, lamps, casters, light, frame, layout } = this.#state;
    const { shadows, resolutionScale } = this.#options;
    const { width, height } = renderer.getDrawingBufferSize(new Vector2()).multiplyScalar(resolutionScale).ceil().clampScalar(1, Infinity);
    this.#pass.resize(width, height);
    gBuffer.target.setSize(width, height);
    gBuffer.render(scene, camera);
    view.follow(camera, height);

    const found = parts.collect(scene, camera, shadows);
    lamps.follow(found);
    casters.follow(found);
    maps.sweep();
    maps.writeHeaders();
    const { floats } = view;
    device.queue.writeBuffer(frame, 0, floats);
    device.queue.writeBuffer(frame, floats.byteLength, Uint32Array.of(lamps.table.start, maps.headers.start));

    const resources = [{ buffer: frame }, { buffer: pool.buffer }, ...gBuffer.textures.map((texture) => texture.createView()), { buffer: casters.buffer }];
    const groups = [device.createBindGroup({ layout, entries: resources.map((resource, binding) => ({ binding, resource })) })];
    if (this.#timings && !this.#timings.isDone) {
      this.#timings.run(this.#pass, groups);
    } else {
      const encoder = device.createCommandEncoder();
      this.#pass.record(encoder, groups);
      device.queue.submit([encoder.finish()]);
    }

    light.show(this.#pass);
    light.clip.value.copy(view.clip);
    light.pixelSize.value.copy(view.pixelSize);
    // `scene.clear()` takes it out.
    if (!light.parent) scene.add(light);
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
      for (const part of parts.of(each, this.#options.shadows)) {
        if (this.#state && part.radiance) await lamps.prepare(part);
        if (this.#state && part.isSolid) await casters.prepare(part);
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
    this.#pass?.reset();
  }

  dispose() {
    if (!this.#state) return;
    const { light, gBuffer, maps, casters, pool, frame } = this.#state;
    light.removeFromParent().dispose();
    if (!this.#timings?.isDone) this.#timings?.cancel(new Error("these EmissiveLights have been disposed"));
    gBuffer.dispose();
    for (const resource of [this.#pass, maps, casters, pool.buffer, frame]) resource?.destroy();
    this.#state = this.#pass = undefined;
  }

  /** @param {EmissiveLightsOptions} changes */
  async #replacePass(changes) {
    if (!this.#state) return;
    const given = Object.entries(changes).filter(([, value]) => value !== undefined);
    const options = { ...this.#options, ...Object.fromEntries(given) };
    if (!(options.resolutionScale > 0 && options.resolutionScale <= 1)) {
      throw new RangeError(`the resolutionScale is ${options.resolutionScale}, and must be above 0 and at most 1`);
    }
    const { device, layout, light } = this.#state;
    const wgsl = this.#state.wgsl + (options.shadows ? this.#state.shadowWgsl : "");
    const pass = await RealtimePass.create(device, { ...options, width: 1, height: 1, wgsl, layouts: [layout], emissionMaps: true, sampling: true, compact: true });
    if (!this.#state) return pass.destroy();
    light.show(pass);
    this.#pass?.destroy();
    [this.#pass, this.#options] = [pass, options];
  }
}
