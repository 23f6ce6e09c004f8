// Times the pass over some frames, for `EmissiveLights.timings`.

/** @import { RealtimePass } from "../realtime.js" */

/** More than twice the steps of any pass. */
const QUERIES = 64;

/** @param {number[]} values */
const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

export class Timings {
  /** @type {Promise<[string, number][]>[]} For each frame so far, its steps and their milliseconds. */
  #frames = [];
  #device;
  #count;
  #queries;
  #outcome = /** @type {{ resolve(text: Promise<string>): void, reject(error: Error): void }} */ ({});

  /**
   * @param {GPUDevice} device
   * @param {number} count of frames
   */
  constructor(device, count) {
    this.#device = device;
    this.#count = count;
    this.#queries = device.features.has("timestamp-query") ? device.createQuerySet({ type: "timestamp", count: QUERIES }) : undefined;
    /** @type {Promise<string>} */
    this.report = new Promise((resolve, reject) => Object.assign(this.#outcome, { resolve, reject }));
  }

  get isDone() {
    return this.#frames.length >= this.#count;
  }

  /**
   * Runs one frame of the pass.
   * @param {RealtimePass} pass
   * @param {GPUBindGroup[]} groups
   */
  run(pass, groups) {
    this.#frames.push(this.#queries ? this.#timeSteps(pass, groups, this.#queries) : this.#timeWhole(pass, groups));
    if (this.isDone) this.#outcome.resolve(this.#table(pass));
  }

  /** @param {Error} error */
  cancel(error) {
    this.#outcome.reject(error);
    this.#queries?.destroy();
  }

  /**
   * @param {RealtimePass} pass
   * @param {GPUBindGroup[]} groups
   * @param {GPUQuerySet} queries
   * @returns {Promise<[string, number][]>}
   */
  async #timeSteps(pass, groups, queries) {
    const { QUERY_RESOLVE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
    const [resolved, read] = [QUERY_RESOLVE | COPY_SRC, COPY_DST | MAP_READ].map((usage) => this.#device.createBuffer({ size: 8 * QUERIES, usage }));
    const [encoder, { steps }] = [this.#device.createCommandEncoder(), pass];
    pass.record(encoder, groups, queries);
    encoder.resolveQuerySet(queries, 0, 2 * steps.length, resolved, 0);
    encoder.copyBufferToBuffer(resolved, 0, read, 0, read.size);
    this.#device.queue.submit([encoder.finish()]);
    await read.mapAsync(GPUMapMode.READ);
    const ticks = new BigInt64Array(read.getMappedRange().slice(0));
    for (const buffer of [resolved, read]) buffer.destroy();
    const between = (/** @type {number} */ first, /** @type {number} */ last) => Math.max(Number(ticks[2 * last + 1] - ticks[2 * first]), 0) / 1e6;
    return [...steps.map((name, k) => /** @type {[string, number]} */ ([name, between(k, k)])), ["the whole pass", between(0, steps.length - 1)]];
  }

  /**
   * @param {RealtimePass} pass
   * @param {GPUBindGroup[]} groups
   * @returns {Promise<[string, number][]>}
   */
  async #timeWhole(pass, groups) {
    const whenDone = () => this.#device.queue.onSubmittedWorkDone().then(() => performance.now());
    const [start, encoder] = [whenDone(), this.#device.createCommandEncoder()];
    pass.record(encoder, groups);
    this.#device.queue.submit([encoder.finish()]);
    const end = whenDone();
    return [["the whole pass, by the clock", (await end) - (await start)]];
  }

  /** @param {RealtimePass} pass */
  async #table({ diffuse: { width, height }, memory }) {
    const rows = (await Promise.all(this.#frames)).flat();
    this.#queries?.destroy();
    const { vendor, architecture, description } = this.#device.adapterInfo;
    const row = (/** @type {string} */ step) => `| ${step} | ${median(rows.filter(([name]) => name === step).map(([, time]) => time)).toFixed(3)} |`;
    return [
      `${[vendor, architecture, description].join(" ").trim() || "An unnamed adapter"}, ${width}x${height}, the median of ${this.#count} frames`,
      `The pass takes ${(memory / 2 ** 20).toFixed(1)} MiB, or ${Math.round(memory / (width * height))} bytes a pixel.`,
      this.#queries ? "A browser may round each time to 0.1 ms." : "This device has no timestamp queries, so only the whole pass is timed.",
      "",
      "| Step | ms |",
      "|---|--:|",
      ...[...new Set(rows.map(([name]) => name))].map(row),
    ].join("\n");
  }
}
