import type { Camera, DepthTexture, Object3D, Scene, Texture, WebGPURenderer } from "three/webgpu";

export interface EmissiveLightsOptions {
  /** Meshes with `castShadow` block the light. The default is true. */
  shadows?: boolean;
  /** Indirect bounces, which need `shadows`. Three suit a room. The default is 0, which is direct light only. */
  bounces?: number;
  /** With `shadows`, a smooth surface traces a second ray, for sharp reflections. The default is true. */
  lobeSamples?: boolean;
  /** Highlights as well as diffuse light. The default is true. */
  specular?: boolean;
  /** The default is true. If false, each pixel shows its one sample. */
  filter?: boolean;
  /** Send fewer rays to hidden lights. The default is true. */
  learning?: boolean;
  /** The most frames that are averaged, from 1 to 255. The default is 64. */
  history?: number;
  /** The size of the lighting beside that of the canvas, above 0 and up to 1, or `"auto"` to hold the frame rate. The default is 1. */
  resolutionScale?: number | "auto";
  /** Draw each `RectAreaLight`, `PointLight` and `SpotLight` through the pass, with its shadows, in place of three. The default is false. */
  sceneLights?: boolean;
  /** For debugging: lights each surface by the length of its history, and by why that was dropped. The default is false. */
  showHistory?: boolean;
  seed?: number;
}

/** A G-buffer of the opaque surfaces, which you have drawn in this frame from the same camera, with no jitter and no MSAA. */
export interface Surfaces {
  depth: DepthTexture;
  /** `vec4(normalView, roughness)`, in a float format. */
  normal: Texture;
  /** `vec4(diffuseColor.rgb, metalness)` */
  color: Texture;
  /** three's `velocity`. Without it, objects that move lose their history. */
  velocity?: Texture;
}

/** Makes every emissive mesh of a scene light the others, with soft shadows. */
export class EmissiveLights {
  private constructor();
  /** Rejects if the renderer has no WebGPU, and with a `RangeError` if an option is out of range. */
  static create(renderer: WebGPURenderer, scene: Scene, options?: EmissiveLightsOptions): Promise<EmissiveLights>;

  /**
   * Lights what this camera sees. Call it in each frame, after your changes and before you render, for each camera that you render with.
   * Given `surfaces`, it does not draw the opaque meshes again.
   */
  update(camera: Camera, surfaces?: Surfaces): void;
  /**
   * Builds what an object and its children need, without stopping the page. Await it before you add a large object,
   * and after you have set its `castShadow`.
   */
  prepare(object: Object3D): Promise<void>;
  /** Changes the options that are given. Until it resolves, or if it rejects, frames keep the old ones. */
  setOptions(options: EmissiveLightsOptions): Promise<void>;
  /** Times the pass on the GPU in the next so many updates, 16 by default, and gives a table in Markdown to paste into a report. */
  timings(frames?: number): Promise<string>;
  /** Makes the next frame forget all earlier ones. Call it at a cut. */
  reset(): void;
  /** Takes the light out of the scene, and frees its memory. */
  dispose(): void;
}
