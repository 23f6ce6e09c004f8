// Long work that must not stop the page.

/** Milliseconds of work after which the page gets a turn. */
const TURN = 4;
/** Two megabytes, which take about that long to copy into fresh memory. */
const RECORDS_IN_A_SLICE = 2 ** 17;

let turnStart = 0;

/** Gives the page a turn, if one is due. */
export async function pause() {
  if (performance.now() - turnStart < TURN) return;
  // Not a timer, which a browser slows down in a hidden tab.
  const { port1, port2 } = new MessageChannel();
  await new Promise((resolve) => {
    port1.onmessage = resolve;
    port2.postMessage(null);
  });
  port1.close();
  turnStart = performance.now();
}

/**
 * Works through a range of records, with pauses.
 * @param {number} start
 * @param {number} end
 * @param {(start: number, end: number) => void} work
 */
export async function inSlices(start, end, work) {
  for (let at = start; at < end; at += RECORDS_IN_A_SLICE) {
    await pause();
    work(at, Math.min(at + RECORDS_IN_A_SLICE, end));
  }
  await pause();
}

// It travels as text, since some bundlers would leave a file of its own behind.
const WORKER = `onmessage = ({ data: [module, input, counts] }) => {
  const wasm = new WebAssembly.Instance(module).exports;
  const address = wasm.input(input.length) >>> 0;
  new Float32Array(wasm.memory.buffer, address, input.length).set(input);
  const handle = wasm.rays_build(...counts);
  if (handle < 0) return postMessage(undefined);
  const words = new Uint32Array(wasm.memory.buffer, wasm.rays_built(handle) >>> 0, 4 * wasm.rays_built_entries(handle)).slice();
  postMessage(words, [words.buffer]);
};`;

/**
 * Calls `rays_build` in a worker.
 * @param {WebAssembly.Module} module
 * @param {Float32Array} input which is given away
 * @param {number[]} counts its arguments
 * @returns {Promise<Uint32Array | undefined>} the mesh's records, unless it is bad or the page may have no worker
 */
export async function buildInWorker(module, input, counts) {
  if (!globalThis.Worker) return undefined;
  const address = URL.createObjectURL(new Blob([WORKER], { type: "text/javascript" }));
  /** @type {Worker | undefined} */
  let worker;
  const words = await new Promise((resolve, reject) => {
    worker = new Worker(address);
    worker.onmessage = ({ data }) => resolve(data);
    worker.onerror = reject;
    worker.postMessage([module, input, counts], [input.buffer]);
  }).catch(() => undefined);
  worker?.terminate();
  URL.revokeObjectURL(address);
  return words;
}
