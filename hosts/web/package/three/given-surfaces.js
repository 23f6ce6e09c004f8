// Fills the G-buffer from textures that the app has drawn, in place of drawing the scene again.

/** @import { Camera, WebGPURenderer } from "three/webgpu" */
/** @import { Surfaces } from "./index.js" */
import * as TSL from "three/tsl";
import { Matrix4, NodeMaterial, QuadMesh } from "three/webgpu";
import { Watch } from "./cache.js";

// TSL's own types cannot follow its expressions.
const { Fn, getViewPosition, isBackgroundDepth, luminance, mix, outputStruct, texture, uniform, uv, vec2, vec3, vec4 } = /** @type {any} */ (TSL);

/**
 * 1 more than its roots as three bytes, so that 0 is no surface.
 * @param {any} reflectance
 */
export function packReflectance(reflectance) {
  return reflectance.saturate().sqrt().mul(255).round().dot(vec3(1, 256, 65536)).add(1);
}

export class GivenSurfaces {
  #quad = new QuadMesh(new NodeMaterial());
  #textures = new Watch();
  #toView = uniform(new Matrix4());
  #toWorld = uniform(new Matrix4());
  #lastClip = uniform(new Matrix4());
  #fromLastClip = uniform(new Matrix4());
  /** @type {Matrix4 | undefined} */
  #clip;

  /**
   * @param {WebGPURenderer} renderer whose target is the G-buffer's
   * @param {Camera} camera
   * @param {Surfaces} surfaces
   */
  render(renderer, camera, surfaces) {
    const { depth, normal, color, velocity } = surfaces;
    if (this.#textures.changed([depth, normal, color, velocity])) Object.assign(this.#quad.material, { fragmentNode: this.#outputs(surfaces), needsUpdate: true });
    const clip = new Matrix4().multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse);
    this.#toView.value.copy(camera.projectionMatrixInverse);
    this.#toWorld.value.copy(camera.matrixWorld);
    this.#fromLastClip.value.copy(this.#lastClip.value.copy(this.#clip ?? clip)).invert();
    this.#clip = clip;
    this.#quad.render(renderer);
  }

  dispose() {
    /** @type {NodeMaterial} */ (this.#quad.material).dispose();
  }

  /** @param {Surfaces} surfaces */
  #outputs(surfaces) {
    const size = vec2(texture(surfaces.depth).size(0));
    const middle = uv().mul(size).floor().add(0.5).div(size);
    const [depth, normal, color] = [surfaces.depth, surfaces.normal, surfaces.color].map((each) => texture(each, middle));
    const inView = (/** @type {unknown} */ place, /** @type {unknown} */ z) => getViewPosition(place, z, this.#toView);

    // At a lower resolution no texel is at this pixel's centre, so its ray is followed to the plane of the nearest.
    const [start, ray] = [inView(uv(), depth.r), inView(uv(), 0.25).sub(inView(uv(), 0.75)).normalize()];
    const cosine = ray.dot(normal.xyz);
    const step = inView(middle, depth.r).sub(start).dot(normal.xyz).mul(cosine).div(cosine.mul(cosine).max(1e-3));
    const position = this.#toWorld.mul(vec4(start.add(ray.mul(step)), 1));

    // A velocity says nothing of depth, so the point is taken to have moved across the view.
    const still = this.#lastClip.mul(position);
    const last = surfaces.velocity && uv().mul(vec2(2, -2)).add(vec2(-1, 1)).sub(texture(surfaces.velocity, middle).xy);
    const motion = last ? this.#fromLastClip.mul(vec4(still.xy.sub(last.mul(still.w)), 0, 0)).xyz : vec3(0);

    const reflectance = mix(vec3(0.04), color.rgb, color.a);
    const share = luminance(reflectance).div(luminance(reflectance.add(color.rgb.mul(color.a.oneMinus()))).max(1e-6));
    const first = Fn(() => (isBackgroundDepth(depth.r).discard(), vec4(position.xyz, packReflectance(reflectance))))();
    return outputStruct(first, vec4(this.#toWorld.mul(vec4(normal.xyz, 0)).xyz.normalize(), normal.a), vec4(motion, share));
  }
}
