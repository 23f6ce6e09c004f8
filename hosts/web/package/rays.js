// The ray set's JavaScript side. `rays.d.ts` documents it, and `../src/rays.rs` the calls into WebAssembly.

/** @import { Pose, RayMaterial, RayMeshDescriptor, RayOptions, RayVertices } from "./rays.js" */
import { buildInWorker, inSlices, pause } from "./background.js";
import { compile, inputOf, instantiate, outputOf, rangesOf, viewOf } from "./instance.js";
import { expect } from "./mesh.js";

// The defaults, in the order in which the module reads them.
const MATERIAL = {
  ...{ baseColour: [1, 1, 1], emission: [0, 0, 0], alpha: 1, alphaCutoff: 0, transmission: 0 },
  ...{ baseColourMap: -1, emissionMap: -1, emitter: -1, emittingSides: [true, false], isBlended: false, castsShadow: true },
};
/** A smaller mesh is built sooner than a worker starts. */
const LEAST_TRIANGLES_FOR_A_WORKER = 4096;

export class RayError extends Error {
  name = "RayError";

  /**
   * @param {string} [kind]
   * @param {string} [message]
   */
  constructor(kind, message) {
    super(message);
    this.kind = kind;
  }
}

/**
 * Arrays that follow one another in a call's input. Each has its length, and is zeros if it has no values.
 * @typedef {[values: ArrayLike<number> | undefined, length: number][]} Arrays
 */

/**
 * @param {Record<string, [values: ArrayLike<number> | undefined, width: number]>} attributes
 * @param {number} count of vertices
 * @returns {Arrays}
 */
function forEachVertex(attributes, count) {
  return Object.entries(attributes).map(([name, [values, width]]) => {
    expect(Number.isInteger(count) && (!values || values.length === width * count), `${name} must be ${width} numbers for each vertex`);
    return [values, width * count];
  });
}

/**
 * @param {RayVertices} vertices
 * @param {number} [count]
 */
function vertexArrays({ positions, normals }, count = positions?.length / 3) {
  return forEachVertex({ positions: [positions, 3], normals: [normals, 3] }, count);
}

/**
 * @param {RayVertices} vertices
 * @returns {Arrays | undefined}
 */
function rigArrays(vertices) {
  const { joints, weights, morphTargets = [] } = vertices;
  const count = vertices.positions.length / 3;
  expect(!joints === !weights, "a skin needs both joints and weights");
  if (!joints && morphTargets.length === 0) return undefined;
  const skin = joints ? forEachVertex({ joints: [joints, 4], weights: [weights, 4] }, count) : [];
  return [...[vertices, ...morphTargets].flatMap((each) => vertexArrays(each, count)), ...skin];
}

/**
 * @param {ArrayLike<number>} transform
 * @returns {Arrays}
 */
function transformArrays(transform) {
  expect(transform?.length === 16, "a transform is 16 numbers");
  return [[transform, 16]];
}

/**
 * @param {RayMaterial} material
 * @returns {Arrays}
 */
function materialArrays(material) {
  for (const name of Object.keys(material)) expect(name in MATERIAL, `${name} is not a field of a material`);
  const numbers = Object.entries(MATERIAL).flatMap(([name, fallback]) => {
    const value = /** @type {any} */ (material)[name] ?? fallback;
    expect(value.length === /** @type {any} */ (fallback).length, `the material's ${name} has the wrong length`);
    return value.length ? Array.from(value, Number) : Number(value);
  });
  return [[numbers, numbers.length]];
}

/**
 * @param {Arrays} arrays
 * @param {(floats: number) => Float32Array} allocate
 */
function write(arrays, allocate) {
  const floats = allocate(arrays.reduce((sum, [, length]) => sum + length, 0));
  let at = 0;
  for (const [values, length] of arrays) {
    if (values) floats.set(values, at);
    else floats.fill(0, at, at + length);
    at += length;
  }
  return floats;
}

/**
 * @param {RayMeshDescriptor} mesh
 * @returns {{ arrays: Arrays, counts: number[] }} the input and the arguments of `rays_build`
 */
function geometryOf(mesh) {
  const vertices = mesh.positions?.length / 3;
  const arrays = [...vertexArrays(mesh), ...forEachVertex({ uvs: [mesh.uvs, 2] }, vertices)];
  const indices = mesh.indices ? new Uint32Array(mesh.indices) : new Uint32Array(vertices).map((_, corner) => corner);
  expect(indices.length % 3 === 0, "the corners must come in threes");
  const isDynamic = mesh.isDynamic ?? Boolean(mesh.joints || mesh.morphTargets?.length);
  // Copying from one Float32Array to another keeps every bit.
  return { arrays: [...arrays, [new Float32Array(indices.buffer), indices.length]], counts: [vertices, indices.length / 3, Number(isDynamic)] };
}

export class RaySet {
  /** @type {any} */
  #wasm;
  /** @type {any} */
  #module;
  /**
   * From the meshes and instances that were given out to their handles. Zero is no handle.
   * @type {WeakMap<object, number>}
   */
  #handles = new WeakMap();

  /** @param {RayOptions} [options] */
  static async create({ maps = false, maxBytes = 2 ** 27, wasm, ...others } = {}) {
    for (const name of Object.keys(others)) expect(false, `${name} is not one of the options, maps, maxBytes, wasm`);
    expect(maxBytes > 0, "maxBytes must be a positive number");
    const set = new RaySet();
    set.#module = await compile(wasm);
    set.#wasm = await instantiate(set.#module);
    set.#wasm.rays_new(Boolean(maps), maxBytes);
    return set;
  }

  /** @param {RayMeshDescriptor} mesh */
  addMesh(mesh) {
    const [{ arrays, counts }, rig] = [geometryOf(mesh), rigArrays(mesh)];
    this.#write(arrays);
    return this.#addBuilt(this.#check(this.#wasm.rays_build(...counts)), mesh, rig);
  }

  /** @param {RayMeshDescriptor} mesh */
  async addMeshAsync(mesh) {
    const [{ arrays, counts }, rig] = [geometryOf(mesh), rigArrays(mesh)];
    await pause();
    const input = counts[1] >= LEAST_TRIANGLES_FOR_A_WORKER && write(arrays, (length) => new Float32Array(length));
    const words = input && (await buildInWorker(this.#module, input, counts));
    // For a bad mesh, this is also what finds the cause.
    if (!words) return this.addMesh(mesh);
    const handle = this.#wasm.rays_receive(words.length / 4);
    await inSlices(0, words.length / 4, (start, end) => {
      viewOf(this.#wasm, Uint32Array, this.#wasm.rays_built(handle), words.length).set(words.subarray(4 * start, 4 * end), 4 * start);
    });
    return this.#addBuilt(handle, mesh, rig);
  }

  /**
   * @param {object} mesh
   * @param {RayVertices} vertices
   */
  updateMesh(mesh, vertices) {
    const [arrays, rig] = [vertexArrays(vertices), rigArrays(vertices)];
    this.#write(arrays);
    this.#check(this.#wasm.rays_update_mesh(this.#handle(mesh), vertices.positions.length / 3));
    if (rig) this.#rig(this.#handle(mesh), vertices, rig);
  }

  /**
   * @param {object} mesh
   * @param {Pose} pose
   */
  poseMesh(mesh, { joints = [], morphWeights = [] }) {
    expect(joints.length % 16 === 0, "each joint is 16 numbers");
    this.#write([[joints, joints.length], [morphWeights, morphWeights.length]]);
    this.#check(this.#wasm.rays_pose_mesh(this.#handle(mesh), joints.length / 16));
  }

  /** @param {object} mesh */
  removeMesh(mesh) {
    this.#check(this.#wasm.rays_remove_mesh(this.#handle(mesh)));
  }

  /**
   * @param {object} mesh
   * @param {ArrayLike<number>} transform
   * @param {RayMaterial} [material]
   */
  addInstance(mesh, transform, material = {}) {
    this.#write([...transformArrays(transform), ...materialArrays(material)]);
    const handle = this.#check(this.#wasm.rays_add_instance(this.#handle(mesh)));
    return this.#give({ kind: "instance", index: this.#wasm.rays_instance_index(handle) }, handle);
  }

  /**
   * @param {object} instance
   * @param {ArrayLike<number>} transform
   */
  setTransform(instance, transform) {
    this.#write(transformArrays(transform));
    this.#check(this.#wasm.rays_set_transform(this.#handle(instance)));
  }

  /**
   * @param {object} instance
   * @param {RayMaterial} material
   */
  setMaterial(instance, material) {
    this.#write(materialArrays(material));
    this.#check(this.#wasm.rays_set_material(this.#handle(instance)));
  }

  /**
   * @param {object} instance
   * @param {boolean} isVisible
   */
  setVisible(instance, isVisible) {
    this.#check(this.#wasm.rays_set_visible(this.#handle(instance), Boolean(isVisible)));
  }

  /** @param {object} instance */
  removeInstance(instance) {
    this.#check(this.#wasm.rays_remove_instance(this.#handle(instance)));
  }

  commit() {
    this.#wasm.rays_commit();
    return rangesOf(this.#wasm);
  }

  get table() {
    return viewOf(this.#wasm, Uint32Array, this.#wasm.rays_table(), 4 * this.#wasm.rays_table_entries());
  }

  get wgsl() {
    this.#wasm.rays_wgsl();
    return new TextDecoder().decode(outputOf(this.#wasm));
  }

  /**
   * @param {number} handle
   * @param {RayVertices} vertices
   * @param {Arrays | undefined} rig
   */
  #addBuilt(handle, vertices, rig) {
    this.#check(this.#wasm.rays_add_mesh(handle));
    if (rig) this.#rig(handle, vertices, rig);
    return this.#give({ kind: "mesh" }, handle);
  }

  /**
   * @param {number} handle
   * @param {RayVertices} vertices
   * @param {Arrays} arrays
   */
  #rig(handle, { positions, morphTargets = [] }, arrays) {
    this.#write(arrays);
    this.#check(this.#wasm.rays_rig_mesh(handle, positions.length / 3, morphTargets.length));
  }

  /** @param {Arrays} arrays */
  #write(arrays) {
    write(arrays, (floats) => inputOf(this.#wasm, floats));
  }

  /** @param {object} id */
  #handle(id) {
    return this.#handles.get(id) ?? 0;
  }

  /**
   * @param {object} id
   * @param {number} handle
   */
  #give(id, handle) {
    this.#handles.set(Object.freeze(id), handle);
    return id;
  }

  /** @param {number} result */
  #check(result) {
    if (result >= 0) return result;
    throw new RayError(...new TextDecoder().decode(outputOf(this.#wasm)).split("\n"));
  }
}
