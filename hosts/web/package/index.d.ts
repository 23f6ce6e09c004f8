/** Linear red, green and blue. */
export type Colour = readonly [number, number, number];
export type Wrap = "repeat" | "clamp-to-edge" | "mirror-repeat";

/**
 * A texture by which your shader multiplies the radiance of samples. Where it is black there are none, unless the
 * mesh is dynamic: for that, any small or late copy of the texture will do.
 */
export interface EmissionMap {
  /** Your own number for the texture, which `triqmc_light_map_point` gives back as `map`. The default is its place in `maps`. */
  index?: number;
  width: number;
  height: number;
  /** RGBA, row by row. Bytes are sRGB, as in an `ImageData`; floats are linear. */
  data: Uint8Array | Uint8ClampedArray | Float32Array;
  /** As in your `GPUSampler`. The defaults are `"repeat"` and `"linear"`. */
  wrapU?: Wrap;
  wrapV?: Wrap;
  filter?: "linear" | "nearest";
}

/** One value for the whole mesh, or one for each triangle. */
export type PerTriangle<T> = T | ArrayLike<T | number>;

export interface MeshDescriptor {
  /** x, y and z for each vertex. A triangle emits from the side where its corners run counter-clockwise. */
  positions: ArrayLike<number>;
  /** Three for each triangle. Without them, each three vertices are a triangle. */
  indices?: ArrayLike<number>;
  /** Red, green and blue: once for the whole mesh, or for each triangle. */
  radiance: ArrayLike<number>;
  /** Whether the back emits too. */
  bothSides?: PerTriangle<boolean>;
  /** Whether light passes through it. If not, the inside of a closed lamp that emits from both sides is seldom sampled. */
  seeThrough?: PerTriangle<boolean>;
  /** Short for `maps: [map]`. */
  map?: EmissionMap;
  maps?: EmissionMap[];
  /** The `index` of the triangle's map, or -1 for none. The default is that of the first map. */
  mapIndex?: PerTriangle<number>;
  /** u and v on the map for each vertex. */
  uvs?: ArrayLike<number>;
  /** In place of a map that you cannot read: any positive estimate of its mean over the triangle. */
  textureMean?: PerTriangle<number>;
  /** How far the space in front is empty, for rays whose cosine with the normal is at least `clearanceCosine`. */
  clearance?: PerTriangle<number>;
  clearanceCosine?: PerTriangle<number>;
}

/** The techniques that lower the noise. All are on by default, and every choice is unbiased. */
export interface LightOptions {
  /** Sample each flat convex patch of equal radiance as one shape. */
  mergePatches?: boolean;
  /** Group lights that are close in space. */
  spatialOrder?: boolean;
  /** Choose lights by distance and orientation as well as by power. */
  weighLights?: boolean;
  /** Place points on a light by projected solid angle, not by area. */
  solidAngle?: boolean;
  /** Map the square to a triangle with Heitz's map, not the square-root map. */
  lowDistortionMap?: boolean;
  /** Place points where a map is bright. */
  followTextures?: boolean;
  /** Choose lights and points by the receiver's specular lobe. */
  followGloss?: boolean;
  /** The file `triqmc/triqmc.wasm`, in place of the built-in WebAssembly. */
  wasm?: BufferSource | WebAssembly.Module;
}

export interface Mesh {
  readonly kind: "mesh";
}

export interface Instance {
  readonly kind: "instance";
  /** The `instance` by which shaders know it. */
  readonly index: number;
}

/** A refused edit, which has left the set as it was. Arrays of the wrong length give a `TypeError`. */
export class LightError extends Error {
  /** The variant of the Rust crate's `LightError`, such as `"Transform"`, `"UnknownInstance"` or `"OutOfMemory"`. */
  readonly kind: string;
}

/** Meshes of lights and their instances, as one table of 32-bit data. */
export class LightSet {
  private constructor();
  /** An empty set. WebAssembly alone is short for `{ wasm }`. */
  static create(options?: LightOptions | BufferSource | WebAssembly.Module): Promise<LightSet>;

  addMesh(mesh: MeshDescriptor): Mesh;
  /** A mesh that may bend, change its radiance or play a video. Each triangle takes about 1.7 KB, even a dark one. */
  addDynamicMesh(mesh: MeshDescriptor): Mesh;
  /** The same triangles in the same order, with new positions, radiances, uvs or texels. Kept samples stay valid. */
  updateMesh(mesh: Mesh, update: MeshDescriptor): void;
  /** The mesh must have no instances. */
  removeMesh(mesh: Mesh): void;
  /** `transform` is an affine matrix: 16 numbers, by columns. A scale or a `tint` of zero switches the lamp off. */
  addInstance(mesh: Mesh, transform: ArrayLike<number>, tint?: Colour): Instance;
  setInstance(instance: Instance, transform: ArrayLike<number>, tint?: Colour): void;
  removeInstance(instance: Instance): void;

  /** Brings the table up to date, and gives the start and end of each range of records that has changed. */
  commit(): [number, number][];
  /** Four numbers a record. It is a view that lasts until the next call, so read it again after each commit. */
  readonly table: Uint32Array<ArrayBuffer>;
  /** The shader library. It calls your `fn triqmc_light_entry(index: u32) -> vec4<u32>`. */
  readonly wgsl: string;
  /** The same without the code for what the set does not hold, for lights that stay as they are. */
  readonly specialisedWgsl: string;
}
