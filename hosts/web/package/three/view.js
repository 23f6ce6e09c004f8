// What is kept for each camera.

/** @import { Camera, Mesh, WebGPURenderer } from "three/webgpu" */
/** @import { RealtimePass } from "../realtime.js" */
import { Frustum, Matrix4, Vector2, Vector4 } from "three/webgpu";
import { deviceOf } from "./internals.js";
import { LightBuffer } from "./light-buffer.js";

/** At a new scale, the light gathers history for this many frames before it is shown. Otherwise its noise would flash. */
export const HANDOVER_FRAMES = 8;

export class View {
  /** three's number for the frame of its last update. */
  frame = 0;
  /** From the world to the `seen` of `gather.wgsl`. */
  seen = new Matrix4();
  /** The height of the whole picture, for each unit of clip w. */
  pixelSpread = 1;
  isPerspective = true;
  /** @type {LightBuffer[]} the one that is shown, and any that is to take over */
  buffers = [];
  #renderer;
  #pass;
  #clip = new Matrix4();
  #lastClip = new Matrix4();
  #eye = new Vector4();
  /** How much of the canvas it covers, and the most that it has been seen to since its last update. */
  #share = new Vector2(1, 1);
  #seenShare = new Vector2();

  /**
   * @param {WebGPURenderer} renderer
   * @param {RealtimePass} pass
   * @param {Camera} camera
   */
  constructor(renderer, pass, camera) {
    this.#renderer = renderer;
    this.#pass = pass;
    this.camera = camera;
  }

  get shown() {
    return this.buffers[0];
  }

  /** @param {WebGPURenderer} renderer which is rendering with this view's camera */
  noteViewport(renderer) {
    const target = renderer.getRenderTarget();
    const [viewport, whole] = target ? [target.viewport, target] : [renderer.getViewport(new Vector4()), renderer.getSize(new Vector2())];
    if (whole.width > 0 && whole.height > 0) this.#seenShare.max(new Vector2(viewport.width / whole.width, viewport.height / whole.height)).clampScalar(0, 1);
  }

  /**
   * Chooses this frame's buffers and their sizes.
   * @param {number} scale
   */
  resize(scale) {
    const { buffers } = this;
    if (buffers[1] && buffers[1].scale !== scale) buffers.pop()?.destroy();
    if (buffers.at(-1)?.scale !== scale) buffers.push(new LightBuffer(this.#renderer, this.#pass, scale));
    if (buffers[1]?.age >= HANDOVER_FRAMES) buffers.shift()?.destroy();

    if (this.#seenShare.width > 0) this.#share.copy(this.#seenShare);
    this.#seenShare.set(0, 0);
    const pixels = this.#renderer.getDrawingBufferSize(new Vector2()).multiply(this.#share).round();
    // Two layers lie one below the other in a texture.
    const limit = deviceOf(this.#renderer).limits.maxTextureDimension2D;
    for (const { size, scale } of buffers) size.copy(pixels).multiplyScalar(scale).ceil().clamp(new Vector2(1, 1), new Vector2(limit, limit / 2));
  }

  /** Call it once the camera's matrices are up to date. */
  followCamera() {
    const { projectionMatrix, matrixWorld, matrixWorldInverse } = this.camera;
    this.#lastClip.copy(this.#clip);
    this.seen.copy(this.#clip.multiplyMatrices(projectionMatrix, matrixWorldInverse));
    for (const at of [2, 6, 10, 14]) this.seen.elements[at] = -matrixWorldInverse.elements[at];
    this.isPerspective = projectionMatrix.elements[15] === 0;
    this.#eye.fromArray(matrixWorld.elements, this.isPerspective ? 12 : 8);
    this.pixelSpread = 2 / Math.abs(projectionMatrix.elements[5]);
  }

  /** @param {Mesh[]} meshes */
  seesAny(meshes) {
    const frustum = new Frustum().setFromProjectionMatrix(this.#clip, this.camera.coordinateSystem, this.camera.reversedDepth);
    return meshes.some((mesh) => !mesh.frustumCulled || frustum.intersectsObject(mesh));
  }

  /**
   * The start of `Frame` in `frame.wgsl`.
   * @param {number} height in pixels
   */
  floats(height) {
    const row = (/** @type {number} */ first) => [0, 4, 8, 12].map((at) => this.seen.elements[first + at]);
    return Float32Array.of(...this.#lastClip.elements, ...this.#eye, ...row(3).map((value) => (value * this.pixelSpread) / height), ...row(2));
  }

  destroy() {
    for (const buffer of this.buffers) buffer.destroy();
  }
}
