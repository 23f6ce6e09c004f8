// A view's light at one resolution: for each layer a G-buffer and a pass, and one texture with all their results.

/** @import { Camera, Scene, WebGPURenderer } from "three/webgpu" */
/** @import { Surfaces } from "./index.js" */
/** @import { RealtimePass } from "../realtime.js" */
import { ExternalTexture, NearestFilter, RGBAIntegerFormat, UnsignedIntType, Vector2 } from "three/webgpu";
import { GBuffer, OPAQUE } from "./g-buffer.js";
import { deviceOf } from "./internals.js";
import SHADERS from "./shaders.js";

export const PACKED_FORMAT = { format: RGBAIntegerFormat, type: UnsignedIntType, minFilter: NearestFilter, magFilter: NearestFilter, generateMipmaps: false };
const WORKGROUP_SIDE = 8;

/**
 * @param {GPUDevice} device
 * @param {Partial<GPUBindGroupLayoutEntry>[]} types
 */
export function computeLayout(device, types) {
  return device.createBindGroupLayout({ entries: types.map((type, binding) => ({ ...type, binding, visibility: GPUShaderStage.COMPUTE })) });
}

/**
 * @param {GPUDevice} device
 * @param {GPUBindGroupLayout} frameLayout that of `frame.wgsl`
 */
export function createPacker(device, frameLayout) {
  const own = computeLayout(device, [...Array(2).fill({ texture: { sampleType: "unfilterable-float" } }), { storageTexture: { format: "rgba32uint" } }]);
  const layout = device.createPipelineLayout({ bindGroupLayouts: [frameLayout, own] });
  return device.createComputePipelineAsync({ label: "triqmc", layout, compute: { module: device.createShaderModule({ code: SHADERS.frame + SHADERS.pack }) } });
}

export class LightBuffer {
  /** Of one layer. */
  size = new Vector2();
  /** The last layer that this frame has. */
  lastLayer = OPAQUE;
  /** The frames that it has lit. */
  age = 0;
  /** @type {ExternalTexture | undefined} as `pack.wgsl` writes it */
  texture;
  /** @type {{ gBuffer: GBuffer, pass: RealtimePass, lastAge: number }[]} */
  layers = [];
  #renderer;
  #original;

  /**
   * @param {WebGPURenderer} renderer
   * @param {RealtimePass} original which each layer clones
   * @param {number} scale
   */
  constructor(renderer, original, scale) {
    this.#renderer = renderer;
    this.#original = original;
    this.scale = scale;
  }

  /**
   * Draws a layer's G-buffer. The opaque one starts a frame.
   * @param {number} layer
   * @param {Scene} scene
   * @param {Camera} camera
   * @param {Surfaces} [surfaces]
   */
  draw(layer, scene, camera, surfaces) {
    if (layer === OPAQUE) this.age++;
    const state = (this.layers[layer] ??= { gBuffer: new GBuffer(this.#renderer, layer), pass: this.#original.clone(), lastAge: 0 });
    if (state.lastAge !== this.age - 1) state.pass.reset();
    state.lastAge = this.age;
    state.pass.resize(this.size.width, this.size.height);
    state.gBuffer.target.setSize(this.size.width, this.size.height);
    state.gBuffer.render(scene, camera, surfaces);
    this.lastLayer = layer;
  }

  /**
   * Records the copying of a layer's results into `texture`.
   * @param {number} layer
   * @param {GPUCommandEncoder} encoder
   * @param {GPUComputePipeline} packer
   * @param {GPUBindGroup} frameGroup
   */
  pack(layer, encoder, packer, frameGroup) {
    const { diffuse, specular } = this.layers[layer].pass;
    const entries = [diffuse, specular, this.#fitTexture()].map((texture, binding) => ({ binding, resource: texture.createView() }));
    const pass = encoder.beginComputePass({ label: "triqmc" });
    pass.setPipeline(packer);
    pass.setBindGroup(0, frameGroup);
    pass.setBindGroup(1, deviceOf(this.#renderer).createBindGroup({ layout: packer.getBindGroupLayout(1), entries }));
    pass.dispatchWorkgroups(Math.ceil(this.size.width / WORKGROUP_SIDE), Math.ceil(this.size.height / WORKGROUP_SIDE));
    pass.end();
  }

  destroy() {
    for (const { gBuffer, pass } of this.layers) {
      gBuffer.dispose();
      pass.destroy();
    }
    this.#freeTexture();
  }

  #fitTexture() {
    const image = { width: this.size.width, height: this.size.height * this.layers.length };
    const old = /** @type {GPUTexture | undefined} */ (this.texture?.sourceTexture);
    if (old?.width === image.width && old.height === image.height) return old;
    this.#freeTexture();
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.STORAGE_BINDING;
    const source = deviceOf(this.#renderer).createTexture({ label: "triqmc", size: image, format: "rgba32uint", usage });
    this.texture = Object.assign(new ExternalTexture(source), PACKED_FORMAT, { image });
    return source;
  }

  #freeTexture() {
    this.texture?.dispose();
    /** @type {GPUTexture | undefined} */ (this.texture?.sourceTexture)?.destroy();
  }
}
