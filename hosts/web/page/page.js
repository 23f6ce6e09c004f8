// Moving lights in plain WebGPU. Only the lines that mention `set` are triqmc's.

import { LightSet } from "triqmc";

const LAMPS = 60;
const READINGS = 4096;
const HALF_SIDE = 4;

const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
const status = /** @type {HTMLElement} */ (document.querySelector("[role=status]"));

/**
 * Where a lamp is at a time, and its colour.
 * @param {number} index
 * @param {number} seconds
 * @returns {{transform: number[], tint: import("triqmc").Colour}}
 */
function pose(index, seconds) {
  const wave = (/** @type {number} */ k, speed = 0.3) => Math.sin(k * index * index + speed * (1 + (index % 7) / 7) * seconds);
  const [tilt, turn] = [0.6 * wave(3.1, 1), index + 0.4 * seconds];
  const [c, s, ct, st] = [Math.cos(turn), Math.sin(turn), Math.cos(tilt), Math.sin(tilt)];
  const channel = (/** @type {number} */ k) => (3 + 2 * wave(5.3, 4)) * (1.1 + Math.cos(2.4 * index + 2.1 * k)) ** 2;
  const transform = [
    [0.2 * c, 0, -0.2 * s, 0],
    [s * st, ct, c * st, 0],
    [0.04 * s * ct, -0.04 * st, 0.04 * c * ct, 0],
    [3.6 * wave(1.7), 0.45 + 0.2 * wave(2.3), 3.6 * wave(0.9, 0.2), 1],
  ];
  return { transform: transform.flat(), tint: [channel(0), channel(1), channel(2)] };
}

async function start() {
  const adapter = await navigator.gpu?.requestAdapter();
  if (!adapter) throw new Error("This page needs a browser with WebGPU.");
  const device = await adapter.requestDevice();
  device.onuncapturederror = ({ error }) => (status.textContent = error.message);

  const set = await LightSet.create();
  const square = set.addMesh({
    positions: [-1, 0, -1, 1, 0, -1, 1, 0, 1, -1, 0, 1],
    indices: [0, 1, 2, 0, 2, 3],
    radiance: [1, 1, 1],
  });
  let poses = Array.from({ length: LAMPS }, (_, index) => pose(index, 0));
  const instances = poses.map(({ transform, tint }) => set.addInstance(square, transform, tint));
  set.commit();
  const code = set.wgsl + (await (await fetch("page.wgsl")).text());

  const { STORAGE, UNIFORM, COPY_DST, COPY_SRC, MAP_READ } = GPUBufferUsage;
  // The table grows only when meshes or instances are added.
  const table = device.createBuffer({ size: set.table.byteLength, usage: STORAGE | COPY_DST });
  device.queue.writeBuffer(table, 0, set.table);
  const frame = device.createBuffer({ size: 16, usage: UNIFORM | COPY_DST });
  const lamps = device.createBuffer({ size: 80 * LAMPS, usage: STORAGE | COPY_DST });
  const readings = device.createBuffer({ size: 16 * READINGS, usage: STORAGE | COPY_SRC });

  const context = /** @type {GPUCanvasContext} */ (canvas.getContext("webgpu"));
  const format = navigator.gpu.getPreferredCanvasFormat();
  context.configure({ device, format });
  const module = device.createShaderModule({ code });
  const [drawing, measuring] = await Promise.all([
    device.createRenderPipelineAsync({ layout: "auto", vertex: { module }, fragment: { module, targets: [{ format }] } }),
    device.createComputePipelineAsync({ layout: "auto", compute: { module } }),
  ]);
  const bind = (/** @type {GPUPipelineBase} */ pipeline, /** @type {number[]} */ bindings) =>
    device.createBindGroup({
      layout: pipeline.getBindGroupLayout(0),
      entries: bindings.map((binding) => ({ binding, resource: { buffer: [table, frame, lamps, readings][binding] } })),
    });
  const [drawingGroup, measuringGroup] = [bind(drawing, [0, 1, 2]), bind(measuring, [0, 1, 3])];

  let frames = 0;
  async function draw(/** @type {number} */ milliseconds) {
    poses = poses.map((_, index) => pose(index, milliseconds / 1000));
    poses.forEach(({ transform, tint }, index) => set.setInstance(instances[index], transform, tint));
    for (const [start, end] of set.commit()) {
      device.queue.writeBuffer(table, 16 * start, set.table, 4 * start, 4 * (end - start));
    }
    device.queue.writeBuffer(lamps, 0, new Float32Array(poses.flatMap(({ transform, tint }) => [...transform, ...tint, 0])));
    device.queue.writeBuffer(frame, 8, new Float32Array([frames, canvas.height]));

    const encoder = device.createCommandEncoder();
    const view = context.getCurrentTexture().createView();
    const pass = encoder.beginRenderPass({ colorAttachments: [{ view, loadOp: "clear", storeOp: "store" }] });
    pass.setPipeline(drawing);
    pass.setBindGroup(0, drawingGroup);
    pass.draw(3);
    pass.end();
    device.queue.submit([encoder.finish()]);
    await device.queue.onSubmittedWorkDone();
    canvas.dataset.frames = String(++frames);
    requestAnimationFrame(draw);
  }

  /** The irradiance at a point of the floor, and the lamps that gave it. */
  async function measure(/** @type {number} */ x, /** @type {number} */ z) {
    const measured = poses;
    device.queue.writeBuffer(frame, 0, new Float32Array([x, z]));
    const copy = device.createBuffer({ size: readings.size, usage: MAP_READ | COPY_DST });
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(measuring);
    pass.setBindGroup(0, measuringGroup);
    pass.dispatchWorkgroups(READINGS / 64);
    pass.end();
    encoder.copyBufferToBuffer(readings, 0, copy, 0, readings.size);
    device.queue.submit([encoder.finish()]);
    await copy.mapAsync(GPUMapMode.READ);
    const irradiance = [0, 0, 0, 0];
    new Float32Array(copy.getMappedRange()).forEach((value, index) => (irradiance[index % 4] += value / READINGS));
    copy.destroy();
    return { irradiance: irradiance.slice(0, 3), lamps: measured };
  }

  canvas.onclick = async ({ offsetX, offsetY }) => {
    const [x, z] = [offsetX, offsetY].map((offset) => HALF_SIDE * (2 * ((offset / canvas.clientHeight) % 1) - 1));
    const { irradiance } = await measure(x, z);
    status.textContent = `Irradiance there: ${irradiance.map((value) => value.toFixed(3)).join(", ")}`;
  };
  requestAnimationFrame(draw);
  status.textContent = `A floor under ${LAMPS} lamps, seen from above. Click it to measure the irradiance.`;
  return measure;
}

/** The page's light meter, once it is running. */
export const meter = start();
meter.catch((error) => (status.textContent = error.message));
