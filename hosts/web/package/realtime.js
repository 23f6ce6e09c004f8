// The real-time pass on a GPUDevice. `realtime.d.ts` documents it, and `../src/realtime.rs` the calls into WebAssembly.

import { compile, instantiate } from "./instance.js";

const HITS = ["none", "ray-set", "host"];

function checkSize(device, width, height) {
  // Some textures are rounded up to whole tiles of 8 pixels.
  const limit = device.limits.maxTextureDimension2D & ~7;
  if (![width, height].every((side) => Number.isInteger(side) && side >= 1 && side <= limit)) {
    throw new RangeError(`the image size is ${width}x${height}; each side must be a whole number from 1 to ${limit}`);
  }
}

export class RealtimePass {
  #device;
  #module;
  #settings;
  #wasm;
  #plan;
  #uniforms;
  #textures = [];
  // One of each for every step.
  #pipelines;
  #groups;

  static async create(device, { width, height, wgsl, layouts, wasm, history = 64, seed = 0, hits = "none", bounces = 0, ...switches }) {
    const { shadows = true, emissionMaps = false, specular = true, learning = true, filter = true, sampling = true } = switches;
    const { compact = false, showHistory = false, lobeSamples = true } = switches;
    checkSize(device, width, height);
    if (typeof wgsl !== "string" || !Array.isArray(layouts)) throw new TypeError("a pass needs your wgsl and its layouts");
    if (history !== history >>> 0) throw new RangeError(`the history is ${history}, and must be a whole number of frames`);
    if (bounces !== bounces >>> 0) throw new RangeError(`the bounces are ${bounces}, and must be a whole number`);
    if (!HITS.includes(hits)) throw new RangeError(`the hits are ${hits}, and must be one of ${HITS.join(", ")}`);
    const pass = new RealtimePass();
    pass.#device = device;
    pass.#module = await compile(wasm);
    const inOrder = [shadows, emissionMaps, specular, learning, filter, sampling, compact, showHistory, lobeSamples];
    const bits = inOrder.reduce((sum, on, bit) => sum | ((on ? 1 : 0) << bit), 0);
    pass.#settings = [bits, history, seed, HITS.indexOf(hits), bounces];
    pass.#makePlan(await instantiate(pass.#module), width, height);
    pass.#pipelines = await Promise.all(pass.#plan.steps.map((_, index) => pass.#compile(index, wgsl, layouts)));
    pass.#allocate();
    return pass;
  }

  clone() {
    const pass = new RealtimePass();
    pass.#device = this.#device;
    pass.#module = this.#module;
    pass.#settings = this.#settings;
    pass.#pipelines = this.#pipelines;
    pass.#makePlan(new WebAssembly.Instance(this.#module).exports, this.diffuse.width, this.diffuse.height);
    pass.#allocate();
    return pass;
  }

  record(encoder, hostGroups, timestamps) {
    this.#wasm.plan_next_frame();
    // Not through the queue, where the last of several frames in one submission would win.
    const staging = this.#device.createBuffer({ size: this.#uniforms.size, usage: GPUBufferUsage.COPY_SRC, mappedAtCreation: true });
    new Uint8Array(staging.getMappedRange()).set(this.#output());
    staging.unmap();
    encoder.copyBufferToBuffer(staging, 0, this.#uniforms, 0, staging.size);

    // Timestamps are only written at the ends of a compute pass, so then each step has its own.
    const whole = timestamps ? undefined : encoder.beginComputePass({ label: "triqmc" });
    this.#plan.steps.forEach(({ name: label, callsHost, workgroups }, index) => {
      const timestampWrites = { querySet: timestamps, beginningOfPassWriteIndex: 2 * index, endOfPassWriteIndex: 2 * index + 1 };
      const pass = whole ?? encoder.beginComputePass({ label, timestampWrites });
      pass.setPipeline(this.#pipelines[index].pipeline);
      [...(callsHost ? hostGroups : []), this.#groups[index]].forEach((group, slot) => pass.setBindGroup(slot, group));
      pass.dispatchWorkgroups(...workgroups);
      if (!whole) pass.end();
    });
    whole?.end();
  }

  resize(width, height) {
    if (width === this.diffuse.width && height === this.diffuse.height) return;
    checkSize(this.#device, width, height);
    this.#readPlan(this.#wasm.plan_resize(width, height));
    this.#allocate();
  }

  reset() {
    this.#wasm.plan_reset();
  }

  destroy() {
    for (const resource of [...this.#textures, this.#uniforms]) resource.destroy();
  }

  get diffuse() {
    return this.#textures[this.#plan.lights[0]];
  }

  get specular() {
    return this.#textures[this.#plan.lights[1]];
  }

  get steps() {
    return this.#plan.steps.map(({ name }) => name);
  }

  get memory() {
    return this.#plan.memory;
  }

  async #compile(index, hostWgsl, hostLayouts) {
    const { name: label, entryPoint, callsHost, reads, writes } = this.#plan.steps[index];
    const { formats } = this.#plan;
    const types = [
      { buffer: {} },
      ...reads.map((texture) => ({ texture: { sampleType: formats[texture].endsWith("uint") ? "uint" : "unfilterable-float" } })),
      ...writes.map((texture) => ({ storageTexture: { format: formats[texture] } })),
    ];
    const entries = types.map((type, binding) => ({ binding, visibility: GPUShaderStage.COMPUTE, ...type }));
    const own = this.#device.createBindGroupLayout({ entries });
    const bindGroupLayouts = [...(callsHost ? hostLayouts : []), own];
    this.#wasm.plan_step_wgsl(index, bindGroupLayouts.length - 1);
    const code = `${callsHost ? hostWgsl : ""}\n${new TextDecoder().decode(this.#output())}`;
    const layout = this.#device.createPipelineLayout({ bindGroupLayouts });
    const compute = { module: this.#device.createShaderModule({ label, code }), entryPoint };
    return { own, pipeline: await this.#device.createComputePipelineAsync({ label, layout, compute }) };
  }

  #allocate() {
    const { TEXTURE_BINDING, STORAGE_BINDING, COPY_SRC, COPY_DST } = GPUTextureUsage;
    const usage = TEXTURE_BINDING | STORAGE_BINDING | COPY_SRC | COPY_DST;
    this.#uniforms ??= this.#device.createBuffer({ label: "triqmc", size: this.#plan.uniformSize, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });
    for (const texture of this.#textures) texture.destroy();
    const { textures, formats } = this.#plan;
    this.#textures = textures.map((size, index) => this.#device.createTexture({ label: "triqmc", size, format: formats[index], usage }));
    this.#groups = this.#plan.steps.map(({ reads, writes }, index) => {
      const views = [...reads, ...writes].map((texture) => this.#textures[texture].createView());
      const entries = [{ buffer: this.#uniforms }, ...views].map((resource, binding) => ({ binding, resource }));
      return this.#device.createBindGroup({ layout: this.#pipelines[index].own, entries });
    });
  }

  #makePlan(exports, width, height) {
    this.#wasm = exports;
    this.#readPlan(exports.plan_new(width, height, ...this.#settings));
  }

  #readPlan(wentWell) {
    const text = new TextDecoder().decode(this.#output());
    if (!wentWell) throw new RangeError(text);
    this.#plan = JSON.parse(text);
  }

  // A view that lasts until the next call.
  #output() {
    const [address, length] = [this.#wasm.output() >>> 0, this.#wasm.output_bytes()];
    return new Uint8Array(this.#wasm.memory.buffer, address, length);
  }
}
