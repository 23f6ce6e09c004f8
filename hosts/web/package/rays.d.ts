import type { Colour, Instance, Mesh } from "./index.js";

export interface RayOptions {
  /** Materials may have maps, and your WGSL has `fn triqmc_ray_map(map: u32, coordinates: vec2<f32>) -> vec4<f32>`. The default is false. */
  maps?: boolean;
  /** An edit that would make the table larger is refused. The default is 128 MiB, WebGPU's default limit for a storage buffer. */
  maxBytes?: number;
  /** The file `triqmc/triqmc.wasm`, in place of the built-in WebAssembly. */
  wasm?: BufferSource | WebAssembly.Module;
}

export interface RayVertices {
  /** x, y and z for each vertex. */
  positions: ArrayLike<number>;
  /** The same for its shading normal. Without them, a coarse smooth mesh shadows itself in steps. */
  normals?: ArrayLike<number>;
  /** For a skin: the indices of four joints for each vertex, and their weights. */
  joints?: ArrayLike<number>;
  weights?: ArrayLike<number>;
  /** For each morph target, what a weight of 1 adds to each vertex. */
  morphTargets?: { positions: ArrayLike<number>; normals?: ArrayLike<number> }[];
}

export interface RayMeshDescriptor extends RayVertices {
  /** Three for each triangle, counter-clockwise from its front. Without them, each three vertices are a triangle. */
  indices?: ArrayLike<number>;
  /** u and v for each vertex. */
  uvs?: ArrayLike<number>;
  /** Makes updates quicker, and rays a little slower. The default is whether it has a skin or morph targets. */
  isDynamic?: boolean;
}

export interface Pose {
  /** 16 numbers for each joint: a matrix by columns, from the mesh at rest to the mesh as posed. */
  joints?: ArrayLike<number>;
  /** One for each morph target. */
  morphWeights?: ArrayLike<number>;
}

/** The default is opaque, white and dark. Maps and emitters are numbers below 2²⁴. */
export interface RayMaterial {
  baseColour?: Colour;
  /** From 0 to 1. It only counts with `alphaCutoff` or `isBlended`. */
  alpha?: number;
  /** Your own number for a texture that multiplies the base colour and the alpha. */
  baseColourMap?: number;
  /** There is a hole wherever the alpha is below this. */
  alphaCutoff?: number;
  /** Whether it stops only the share of the rays that its alpha gives. */
  isBlended?: boolean;
  /** From 0 to 1: the share of the light that goes straight through each face, tinted by the base colour. */
  transmission?: number;
  emission?: Colour;
  emissionMap?: number;
  /** Whether the front emits, and whether the back does. Only the front, by default. */
  emittingSides?: readonly [boolean, boolean];
  /** The `index` of the same instance in a `LightSet`. */
  emitter?: number;
  /** If false, it blocks only the shadow rays that go to its own `emitter`. */
  castsShadow?: boolean;
}

/** A refused edit, which has left the set as it was. Arrays of the wrong length give a `TypeError`. */
export class RayError extends Error {
  /** The variant of the Rust crate's `RayError`, such as `"Singular"` or `"TooLarge"`. */
  readonly kind: string;
}

/** Meshes and their instances, as one table of 32-bit data for rays to go through. */
export class RaySet {
  private constructor();
  static create(options?: RayOptions): Promise<RaySet>;

  addMesh(mesh: RayMeshDescriptor): Mesh;
  /** The same without stopping the page: a large mesh is built in a worker, where the page may have one. */
  addMeshAsync(mesh: RayMeshDescriptor): Promise<Mesh>;
  /** As many vertices as before, with new values. The uvs stay. */
  updateMesh(mesh: Mesh, vertices: RayVertices): void;
  /** Poses a mesh by its morph targets, and then by its skin. */
  poseMesh(mesh: Mesh, pose: Pose): void;
  /** The mesh must have no instances. */
  removeMesh(mesh: Mesh): void;
  /** `transform` is an affine matrix with an inverse: 16 numbers, by columns. */
  addInstance(mesh: Mesh, transform: ArrayLike<number>, material?: RayMaterial): Instance;
  setTransform(instance: Instance, transform: ArrayLike<number>): void;
  setMaterial(instance: Instance, material: RayMaterial): void;
  setVisible(instance: Instance, isVisible: boolean): void;
  removeInstance(instance: Instance): void;

  /** Brings the table up to date, and gives the start and end of each range of records that has changed. */
  commit(): [number, number][];
  /** Four numbers a record. It is a view that lasts until the next call, so read it again after each commit. */
  readonly table: Uint32Array<ArrayBuffer>;
  /** The shader library. It calls your `fn triqmc_ray_entry(index: u32) -> vec4<u32>`. */
  readonly wgsl: string;
}
