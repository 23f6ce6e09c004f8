// The GPU types are global: from `@webgpu/types`, or from a TypeScript whose DOM library has them.
// That is why this is a module of its own, `triqmc/realtime`.

export interface RealtimeDescriptor {
  width: number;
  height: number;
  /** `LightSet.wgsl`, `triqmc_light_entry`, `triqmc_pixel_surface`, and the functions that the options below name. */
  wgsl: string;
  /** Those of that text's bind groups, from group 0. The pass takes the next group. */
  layouts: GPUBindGroupLayout[];
  /** You have `triqmc_visibility`. The default is true. */
  shadows?: boolean;
  /** You have `triqmc_emission_map`. The default is false. */
  emissionMaps?: boolean;
  /** Give specular light as well as diffuse. The default is true. */
  specular?: boolean;
  /** Send fewer rays to hidden lights. The default is true. */
  learning?: boolean;
  /** The default is true. If false, each pixel has its one sample. */
  filter?: boolean;
  /** The default is true. If false, the pass only filters what you have written to `diffuse` and `specular`. */
  sampling?: boolean;
  /**
   * What finds nearest hits, which `lobeSamples` and `bounces` need. The default is `"none"`. With `"ray-set"`, your WGSL has
   * `RaySet.wgsl`, and that set holds every lamp too, with the same triangles and its `emitter`. With `"host"`, you have `triqmc_trace`.
   */
  hits?: "none" | "ray-set" | "host";
  /** Given `hits`, a smooth surface also traces a ray in a direction that its specular lobe chooses. The default is true. */
  lobeSamples?: boolean;
  /** Indirect bounces, up to 1,024. The default is 0, which is direct light only. */
  bounces?: number;
  /** The most frames that are averaged, from 1 to 255. The default is 64. */
  history?: number;
  seed?: number;
  /**
   * Textures of 8 bytes a texel where that is enough, which nearly halves the memory traffic. The default is false.
   * If true, `diffuse` and `specular` are `rgba16float`, and the light is `texel.rgb * exp2(texel.a)`.
   */
  compact?: boolean;
  /** For debugging: the results show how long each history is, and why it was dropped. The default is false. */
  showHistory?: boolean;
  /** As for `LightSet.create`. */
  wasm?: BufferSource | WebAssembly.Module;
}

/** Clean light from a whole `LightSet`, with one shadow ray a pixel. Each view needs its own. */
export class RealtimePass {
  private constructor();
  /** A bad size or option gives a `RangeError`, and a fault in your WGSL or layouts a `GPUPipelineError`. */
  static create(device: GPUDevice, descriptor: RealtimeDescriptor): Promise<RealtimePass>;
  /** A pass for another view, with the same size and options, and no history. It shares the pipelines, so nothing is compiled. */
  clone(): RealtimePass;

  /**
   * Records one frame. The bind groups have the descriptor's `layouts`. With `timestamps`, step `k` writes the times
   * of its start and its end to queries `2 * k` and `2 * k + 1`.
   */
  record(encoder: GPUCommandEncoder, bindGroups: GPUBindGroup[], timestamps?: GPUQuerySet): void;
  /** Replaces the textures, and starts afresh, unless the size is the same. Submit what you have recorded first. */
  resize(width: number, height: number): void;
  /** Makes the next frame forget all earlier ones. Call it at a cut. */
  reset(): void;
  /** Frees the textures. */
  destroy(): void;

  /** What a white Lambertian surface would reflect, in `rgba32float` unless `compact`. Multiply it by the diffuse colour. */
  readonly diffuse: GPUTexture;
  /** The same for the specular lobe, to multiply by the reflectance at normal incidence, or else one black texel. */
  readonly specular: GPUTexture;
  /** The names of a frame's steps, in order. */
  readonly steps: string[];
  /** The bytes of all its textures. */
  readonly memory: number;
}
