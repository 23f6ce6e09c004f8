// Small copies of the materials' maps, in the pool for the shaders, and those of emission also on the CPU for the light set.
// They are made from what three has on the GPU, so any kind of texture will do.

/** @import { Texture, WebGPURenderer } from "three/webgpu" */
/** @import { EmissionMap, Wrap } from "../index.js" */
/** @import { AnyMaterial, Textures } from "./materials.js" */
/** @import { Pool } from "./pool.js" */
import { ClampToEdgeWrapping, Matrix3, MirroredRepeatWrapping, NearestFilter, RepeatWrapping } from "three/webgpu";
import { Cache, Claim, PATIENCE, Watch } from "./cache.js";
import { gpuTextureOf } from "./internals.js";
import { blends, emissionMapsOf, firstOf, surfaceMapsOf } from "./materials.js";
import { Block, RECORD_BYTES } from "./pool.js";
import SHADERS from "./shaders.js";

// A dynamic mesh reads its whole map at every change, so its copy is smaller. So is one that only colours bounced light.
const STILL_SIDE = 512;
const DYNAMIC_SIDE = 128;
// As in `maps.wgsl`.
const HEADER_RECORDS = 3;
const IS_NEAREST = 16;
const IS_EMISSION = 32;
const ROW_STEP = 64;
const THREE_WRAPS = [RepeatWrapping, ClampToEdgeWrapping, MirroredRepeatWrapping];
/** @type {Wrap[]} */
const WRAPS = ["repeat", "clamp-to-edge", "mirror-repeat"];

/**
 * The GPU draws into these, and nothing tells when.
 * @param {Texture} texture
 */
function isDrawnOnGpu(texture) {
  return texture.isRenderTargetTexture || "isStorageTexture" in texture || "isExternalTexture" in texture;
}

/**
 * The alpha of its maps below which it has a hole, and 1 if that alpha dims the rest.
 * @param {AnyMaterial} material
 */
function coverageRule(material) {
  return [material.alphaTest > 0 ? material.alphaTest / material.opacity : 0, Number(blends(material))];
}

let copyCount = 0;

export class MapCopy {
  id = copyCount++;
  block = new Block();
  source = new Watch();
  /** Counts the times that the texels have come back from the GPU. Until the first, they are white. */
  version = 0;
  /** @type {Promise<void> | undefined} */
  reading;
  isStale = false;
  /** From texture coordinates to the map. */
  transform = new Matrix3();

  /**
   * @param {Texture} texture
   * @param {number} index its header's place
   * @param {number} width
   * @param {number} height
   * @param {boolean} isEmission
   */
  constructor({ wrapS, wrapT, magFilter }, index, width, height, isEmission) {
    const [u, v] = [wrapS, wrapT].map((wrap) => THREE_WRAPS.indexOf(wrap));
    const [filter, data] = [magFilter === NearestFilter ? "nearest" : "linear", new Float32Array(isEmission ? 4 * width * height : 0).fill(1)];
    this.map = /** @type {Required<EmissionMap> & { data: Float32Array }} */ ({ index, width, height, data, wrapU: WRAPS[u], wrapV: WRAPS[v], filter });
    this.bits = u | (v << 2) | (filter === "nearest" ? IS_NEAREST : 0) | (isEmission ? IS_EMISSION : 0);
    this.bytesPerRow = 4 * ROW_STEP * Math.ceil(width / ROW_STEP);
  }

  /** @param {Uint8Array} rgbe as `copy-map.wgsl` writes it */
  decode(rgbe) {
    const { width, height, data } = this.map;
    for (let texel = 0; texel < width * height; texel++) {
      const at = Math.floor(texel / width) * this.bytesPerRow + 4 * (texel % width);
      const scale = 2 ** (rgbe[at + 3] - 128) / 255;
      for (let channel = 0; channel < 3; channel++) data[4 * texel + channel] = scale * rgbe[at + channel];
    }
    this.version++;
  }

  get header() {
    const rows = [0, 1].flatMap((row) => [0, 3, 6].map((column) => this.transform.elements[column + row]).concat(0));
    return Uint32Array.of(this.block.start, this.map.width, this.map.height, this.bits, ...new Uint32Array(Float32Array.from(rows).buffer));
  }
}

export class Maps {
  /** For each copy, at its index. */
  headers = new Block();
  #renderer;
  #device;
  #pool;
  #layout;
  #pipelines;
  #uniforms;
  #target;
  #white;
  /** @type {(MapCopy | undefined)[]} */
  #byIndex = [];
  /** @type {Cache<MapCopy>} */
  #copies = new Cache(PATIENCE, (copy) => {
    this.#pool.free(copy.block);
    this.#byIndex[copy.map.index] = undefined;
  });
  /** @type {WeakMap<Texture | AnyMaterial, { watch: Watch, changes: number }>} */
  #histories = new WeakMap();
  /** @type {WeakMap<AnyMaterial, Record<"emission" | "surface", Claim>>} */
  #claims = new WeakMap();
  #frame = 0;

  /**
   * @param {WebGPURenderer} renderer
   * @param {GPUDevice} device
   * @param {Pool} pool
   */
  constructor(renderer, device, pool) {
    this.#renderer = renderer;
    this.#device = device;
    this.#pool = pool;
    const module = device.createShaderModule({ code: SHADERS["copy-map"] });
    /** @type {Partial<GPUBindGroupLayoutEntry>[]} */
    const types = [{ buffer: {} }, ...Array(3).fill({ texture: { sampleType: "unfilterable-float" } })];
    this.#layout = device.createBindGroupLayout({ entries: types.map((type, binding) => ({ ...type, binding, visibility: GPUShaderStage.FRAGMENT })) });
    const layout = device.createPipelineLayout({ bindGroupLayouts: [this.#layout] });
    const pipeline = (/** @type {string} */ entryPoint) =>
      device.createRenderPipeline({ layout, vertex: { module }, fragment: { module, entryPoint, targets: [{ format: "r32uint" }] } });
    this.#pipelines = { emission: pipeline("emission"), surface: pipeline("surface") };
    const { RENDER_ATTACHMENT, TEXTURE_BINDING, COPY_SRC, COPY_DST } = GPUTextureUsage;
    this.#target = device.createTexture({ label: "triqmc", size: [STILL_SIDE, STILL_SIDE], format: "r32uint", usage: RENDER_ATTACHMENT | COPY_SRC });
    this.#white = device.createTexture({ label: "triqmc", size: [1, 1], format: "rgba8unorm", usage: TEXTURE_BINDING | COPY_DST });
    device.queue.writeTexture({ texture: this.#white }, new Uint8Array(4).fill(255), {}, [1, 1]);
    this.#uniforms = device.createBuffer({ label: "triqmc", size: RECORD_BYTES, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });
  }

  /**
   * Whether they all have their images. This also updates their matrices.
   * @param {Textures} textures
   */
  areLoaded(textures) {
    for (const texture of textures) if (texture?.matrixAutoUpdate) texture.updateMatrix();
    return textures.every((texture) => !texture || texture.version > 0 || isDrawnOnGpu(texture));
  }

  /**
   * Whether the texels, the transform or the holes of its emission have ever been seen to change.
   * @param {AnyMaterial} material
   */
  isEmissionDynamic(material) {
    const [colour, ...alphas] = emissionMapsOf(material);
    const changes = [colour, ...alphas].map(
      (texture) => texture && (this.#hasChanged(texture, [texture.version, ...texture.matrix.elements]) || "isVideoTexture" in texture || isDrawnOnGpu(texture)),
    );
    return (alphas.some(Boolean) && this.#hasChanged(material, coverageRule(material))) || changes.some(Boolean);
  }

  /**
   * The factor of a material's emission: its emissive map, less its holes.
   * @param {AnyMaterial} material
   * @param {boolean} isDynamic whether the copy is for a dynamic mesh
   * @returns {MapCopy | null} up to date in the pool, and a frame or two late on the CPU
   */
  emission(material, isDynamic) {
    const textures = emissionMapsOf(material);
    const rule = textures.slice(1).some(Boolean) ? coverageRule(material) : undefined;
    const copy = this.#copy(material, "emission", textures, isDynamic ? DYNAMIC_SIDE : STILL_SIDE, rule);
    if (copy?.isStale && !copy.reading) copy.reading = this.#readBack(copy);
    return copy;
  }

  /**
   * The factor of a material's colour and alpha.
   * @param {AnyMaterial} material
   * @param {Textures} textures
   */
  surface(material, textures) {
    const shapesShadows = firstOf(surfaceMapsOf(material, false));
    return this.#copy(material, "surface", textures, shapesShadows ? STILL_SIDE : DYNAMIC_SIDE, undefined);
  }

  /** Frees the copies that are no longer used, and makes room for the headers. */
  sweep() {
    this.#frame++;
    this.#copies.sweep();
    this.#pool.reserve(this.headers, HEADER_RECORDS * this.#byIndex.length);
  }

  /** Call it once nothing more will move in the pool. */
  writeHeaders() {
    const words = new Uint32Array(4 * HEADER_RECORDS * this.#byIndex.length);
    this.#byIndex.forEach((copy, index) => copy && words.set(copy.header, 4 * HEADER_RECORDS * index));
    if (words.length > 0) this.#pool.write(this.headers, words);
  }

  destroy() {
    for (const resource of [this.#uniforms, this.#target, this.#white]) resource.destroy();
  }

  /**
   * @param {Texture | AnyMaterial} subject
   * @param {unknown[]} state
   */
  #hasChanged(subject, state) {
    const history = this.#histories.get(subject) ?? { watch: new Watch(), changes: -1 };
    this.#histories.set(subject, history);
    if (history.watch.changed(state)) history.changes++;
    return history.changes > 0;
  }

  /**
   * @param {Texture} texture
   * @returns {GPUTexture | undefined} none unless it is a plain 2D texture of colours
   */
  #source(texture) {
    this.#renderer.initTexture(texture);
    const source = gpuTextureOf(this.#renderer, texture);
    return !source || source.depthOrArrayLayers > 1 || source.sampleCount > 1 || /int$|depth/.test(source.format) ? undefined : source;
  }

  /**
   * @param {AnyMaterial} material
   * @param {"emission" | "surface"} kind
   * @param {Textures} textures
   * @param {number} side the most texels
   * @param {number[] | undefined} rule from `coverageRule`. A copy with one is the material's own.
   */
  #copy(material, kind, textures, side, rule) {
    const first = firstOf(textures);
    const found = [0, 1, 2].map((slot) => (textures[slot] ? this.#source(textures[slot]) : this.#white));
    const sources = found.filter((source) => source !== undefined);
    if (!first || sources.length < found.length) return null;

    const [width, height] = /** @type {const} */ (["width", "height"]).map((axis) => Math.min(side, Math.max(...sources.map((source) => source[axis]))));
    const key = [kind, textures.map((texture) => texture?.id), rule && material.id, width, height, first.wrapS, first.wrapT, first.magFilter].join();
    const claims = this.#claims.get(material) ?? { emission: new Claim(), surface: new Claim() };
    this.#claims.set(material, claims);
    const make = () => {
      const vacant = this.#byIndex.indexOf(undefined);
      const index = vacant < 0 ? this.#byIndex.length : vacant;
      return (this.#byIndex[index] = new MapCopy(first, index, width, height, kind === "emission"));
    };
    const copy = this.#copies.get(key, make, claims[kind].renew(first));
    copy.transform.copy(first.matrix);
    const versions = textures.map((texture) => texture && (isDrawnOnGpu(texture) ? this.#frame : texture.version));
    if (copy.source.changed([...sources, ...versions, ...(rule ?? [])])) this.#shrink(this.#pipelines[kind], sources, rule ?? [0, 0], copy);
    return copy;
  }

  /**
   * @param {GPURenderPipeline} pipeline
   * @param {GPUTexture[]} sources
   * @param {number[]} rule
   * @param {MapCopy} copy
   */
  #shrink(pipeline, sources, rule, copy) {
    const { map, block, bytesPerRow } = copy;
    this.#pool.reserve(block, (bytesPerRow * map.height) / RECORD_BYTES);
    this.#device.queue.writeBuffer(this.#uniforms, 0, Float32Array.of(map.width, map.height, ...rule));
    const entries = [{ buffer: this.#uniforms }, ...sources.map((source) => source.createView())].map((resource, binding) => ({ binding, resource }));
    const encoder = this.#device.createCommandEncoder();
    const pass = encoder.beginRenderPass({ colorAttachments: [{ view: this.#target.createView(), loadOp: "load", storeOp: "store" }] });
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, this.#device.createBindGroup({ layout: this.#layout, entries }));
    pass.setScissorRect(0, 0, map.width, map.height);
    pass.draw(3);
    pass.end();
    const destination = { buffer: this.#pool.buffer, offset: RECORD_BYTES * block.start, bytesPerRow };
    encoder.copyTextureToBuffer({ texture: this.#target }, destination, [map.width, map.height]);
    this.#device.queue.submit([encoder.finish()]);
    copy.isStale = true;
  }

  /** @param {MapCopy} copy */
  async #readBack(copy) {
    copy.isStale = false;
    const size = RECORD_BYTES * copy.block.length;
    const staging = this.#device.createBuffer({ label: "triqmc", size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
    const encoder = this.#device.createCommandEncoder();
    encoder.copyBufferToBuffer(this.#pool.buffer, RECORD_BYTES * copy.block.start, staging, 0, size);
    this.#device.queue.submit([encoder.finish()]);
    // It fails only when the device is lost, which three reports.
    await staging.mapAsync(GPUMapMode.READ).catch(() => {});
    if (staging.mapState === "mapped") copy.decode(new Uint8Array(staging.getMappedRange()));
    copy.reading = undefined;
    staging.destroy();
  }
}
