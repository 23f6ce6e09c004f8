// The builder's JavaScript side. `index.d.ts` documents it, and `../src/lib.rs` the calls into WebAssembly.

import { inputOf, instantiate, outputOf, rangesOf, viewOf } from "./instance.js";
import { expect, writeMesh } from "./mesh.js";

// In the order of `set_new`.
const OPTIONS = ["mergePatches", "spatialOrder", "weighLights", "solidAngle", "lowDistortionMap", "followTextures", "followGloss"];
const WHITE = [1, 1, 1];
const NEW_MESH = -1;
const NEW_DYNAMIC_MESH = -2;

export class LightError extends Error {
  name = "LightError";

  constructor(kind, message) {
    super(message);
    this.kind = kind;
  }
}

export class LightSet {
  #wasm;
  // From the meshes and instances that were given out to their handles. Zero is no handle.
  #handles = new WeakMap();

  /** @param {import("./index.d.ts").LightOptions | BufferSource | WebAssembly.Module} [given] */
  static async create(given) {
    const isWasm = given instanceof WebAssembly.Module || (given && "byteLength" in given);
    const { wasm, ...options } = /** @type {import("./index.d.ts").LightOptions} */ (isWasm ? { wasm: given } : (given ?? {}));
    for (const name of Object.keys(options)) expect(OPTIONS.includes(name), `${name} is not one of the options, ${OPTIONS.join(", ")}`);
    const set = new LightSet();
    set.#wasm = await instantiate(wasm);
    set.#wasm.set_new(OPTIONS.reduce((bits, name, bit) => bits | ((options[name] ?? true) ? 1 << bit : 0), 0));
    return set;
  }

  addMesh(descriptor) {
    return this.#give({ kind: "mesh" }, this.#storeMesh(NEW_MESH, descriptor));
  }

  addDynamicMesh(descriptor) {
    return this.#give({ kind: "mesh" }, this.#storeMesh(NEW_DYNAMIC_MESH, descriptor));
  }

  updateMesh(mesh, descriptor) {
    this.#storeMesh(this.#handles.get(mesh) ?? 0, descriptor);
  }

  removeMesh(mesh) {
    this.#check(this.#wasm.remove_mesh(this.#handles.get(mesh) ?? 0));
  }

  addInstance(mesh, transform, tint = WHITE) {
    this.#pose(transform, tint);
    const handle = this.#check(this.#wasm.add_instance(this.#handles.get(mesh) ?? 0));
    return this.#give({ kind: "instance", index: this.#wasm.instance_index(handle) }, handle);
  }

  setInstance(instance, transform, tint = WHITE) {
    this.#pose(transform, tint);
    this.#check(this.#wasm.set_instance(this.#handles.get(instance) ?? 0));
  }

  removeInstance(instance) {
    this.#check(this.#wasm.remove_instance(this.#handles.get(instance) ?? 0));
  }

  commit() {
    this.#wasm.commit();
    return rangesOf(this.#wasm);
  }

  get table() {
    return viewOf(this.#wasm, Uint32Array, this.#wasm.table(), 4 * this.#wasm.table_entries());
  }

  get wgsl() {
    return this.#shader(false);
  }

  get specialisedWgsl() {
    return this.#shader(true);
  }

  #shader(isSpecialised) {
    this.#wasm.wgsl(isSpecialised);
    return new TextDecoder().decode(outputOf(this.#wasm));
  }

  #storeMesh(target, descriptor) {
    const count = writeMesh(descriptor, (floats) => {
      this.#check(this.#wasm.check_input(floats));
      return inputOf(this.#wasm, floats);
    });
    return this.#check(this.#wasm.store_mesh(target, count));
  }

  #give(id, handle) {
    this.#handles.set(Object.freeze(id), handle);
    return id;
  }

  #pose(transform, tint) {
    expect(transform?.length === 16 && tint?.length === 3, "a transform is 16 numbers, and a tint 3");
    const input = inputOf(this.#wasm, 19);
    input.set(transform);
    input.set(tint, 16);
  }

  #check(result) {
    if (result >= 0) return result;
    throw new LightError(...new TextDecoder().decode(outputOf(this.#wasm)).split("\n"));
  }
}
