// Makes instances of the WebAssembly module, and reaches into their memory. Each set and each pass has its own.

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

async function compileBuiltIn() {
  try {
    const response = await fetch(new URL("./triqmc.wasm", import.meta.url));
    return await WebAssembly.compile(await response.arrayBuffer());
  } catch {
    // Node fetches no file, and some bundlers leave it behind. So there is a copy as text, which is a third larger.
    const { default: base64 } = await import("./wasm.js");
    return WebAssembly.compile(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)));
  }
}

/** @param {BufferSource | WebAssembly.Module} [wasm] */
export async function compile(wasm) {
  const given = wasm ?? (await (compiled ??= compileBuiltIn()));
  return given instanceof WebAssembly.Module ? given : WebAssembly.compile(given);
}

/**
 * @param {BufferSource | WebAssembly.Module} [wasm]
 * @returns {Promise<any>} the instance's exports
 */
export async function instantiate(wasm) {
  return (await WebAssembly.instantiate(await compile(wasm))).exports;
}

/**
 * Any call into the module may grow its memory and so detach the buffer, which is therefore read last.
 * @template T
 * @param {any} wasm
 * @param {new (buffer: ArrayBuffer, offset: number, length: number) => T} TypedArray
 * @param {number} address
 * @param {number} length
 */
export function viewOf(wasm, TypedArray, address, length) {
  return new TypedArray(wasm.memory.buffer, address >>> 0, length);
}

/**
 * Room for the next call's input.
 * @param {any} wasm
 * @param {number} floats
 */
export function inputOf(wasm, floats) {
  return viewOf(wasm, Float32Array, wasm.input(floats), floats);
}

/**
 * A copy of the last call's output.
 * @param {any} wasm
 */
export function outputOf(wasm) {
  return viewOf(wasm, Uint8Array, wasm.output(), wasm.output_bytes()).slice();
}

/**
 * The output of a commit.
 * @param {any} wasm
 */
export function rangesOf(wasm) {
  const ends = new Uint32Array(outputOf(wasm).buffer);
  return Array.from({ length: ends.length / 2 }, (_, range) => [ends[2 * range], ends[2 * range + 1]]);
}
