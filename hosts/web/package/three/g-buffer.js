// Draws the scene's own materials once more, unlit, for what the real-time pass must know of each pixel.

/** @import { Camera, Object3D, Scene, WebGPURenderer } from "three/webgpu" */
/** @import { Surfaces } from "./index.js" */
/** @import { AnyMaterial } from "./materials.js" */
import * as TSL from "three/tsl";
import { FloatType, HalfFloatType, Lighting, Matrix4, NearestFilter, NoBlending, RenderTarget, RendererUtils } from "three/webgpu";
import { GivenSurfaces, packReflectance } from "./given-surfaces.js";
import { KEEPS_LAST_POSITIONS, gpuTextureOf, withoutNestedRenders } from "./internals.js";
import { OPAQUE_ALPHA, hasClearcoat, isGlossy, isInClearLayer, isInOpaqueLayer, isVeil } from "./materials.js";

// TSL's own types cannot follow its expressions.
const { Fn, cameraWorldMatrix, clearcoatNormalView, clearcoatRoughness, diffuseColor, diffuseContribution, float, luminance } = /** @type {any} */ (TSL);
const { modelWorldMatrix, mrt, normalWorld, positionLocal, positionPrevious, positionWorld, roughness } = /** @type {any} */ (TSL);
const { specularColorBlended, transmission, uniform, vec3, vec4 } = /** @type {any} */ (TSL);

/** The layers: the nearest opaque surface, and the nearest clear surface or clearcoat. */
export const [OPAQUE, CLEAR] = [0, 1];
export const CLEARCOAT_REFLECTANCE = 0.04;
export const clearcoatNormalWorld = clearcoatNormalView.transformDirection(cameraWorldMatrix);

// They take 32 bytes, which is all that WebGPU promises.
const ATTACHMENTS = [
  // The position in the world. Then 0 where there is no surface, or 1 more than the roots of the reflectance as three bytes.
  { name: "triqmcPosition", type: FloatType },
  // The shading normal, and the roughness.
  { name: "triqmcNormal", type: HalfFloatType },
  // How far the point has moved since the last frame, and the specular lobe's share of the reflected light.
  { name: "triqmcMotion", type: HalfFloatType },
];

/** @type {WeakMap<RenderTarget, GBuffer>} */
const owners = new WeakMap();
/** @type {WeakMap<WebGPURenderer, Lighting>} */
const unlitLightings = new WeakMap();
const lastWorldMatrix = uniform(new Matrix4()).onObjectUpdate((/** @type {any} */ { object, renderer }) => owners.get(renderer.getRenderTarget())?.lastWorldMatrix(object));

/**
 * The specular lobe that a layer lights.
 * @param {number} layer
 * @param {AnyMaterial} material
 */
function lobeOf(layer, material) {
  if (!isGlossy(material)) return { normal: normalWorld, reflectance: vec3(0), roughness: float(1), share: float(0) };
  if (layer === CLEAR && hasClearcoat(material) && !material.transparent && !isVeil(material)) {
    return { normal: clearcoatNormalWorld, reflectance: vec3(CLEARCOAT_REFLECTANCE), roughness: clearcoatRoughness, share: float(1) };
  }
  const specular = luminance(specularColorBlended);
  const diffuse = luminance(diffuseContribution).mul(material.transmission || material.transmissionNode ? transmission.oneMinus() : 1);
  return { normal: normalWorld, reflectance: specularColorBlended, roughness, share: specular.div(specular.add(diffuse).max(1e-6)) };
}

/**
 * A node that is made when each material is compiled.
 * @param {(material: AnyMaterial) => any} make
 */
function byMaterial(make) {
  return Fn((/** @type {any} */ { material }) => make(material))();
}

/** @param {number} layer */
function outputsOf(layer) {
  const position = byMaterial((material) => {
    const leastAlpha = material.transparent ? [OPAQUE_ALPHA, 1 - OPAQUE_ALPHA][layer] : material.alphaToCoverage && 0.5;
    if (leastAlpha && material.colorWrite) diffuseColor.a.lessThan(leastAlpha).discard();
    return vec4(positionWorld, packReflectance(lobeOf(layer, material).reflectance));
  });
  const motion = byMaterial((material) => {
    // `positionPrevious` leaves these out, so such a mesh is taken to keep its shape.
    const last = material.displacementMap || material.positionNode ? positionLocal : positionPrevious;
    const step = modelWorldMatrix.mul(vec4(positionLocal, 1)).sub(lastWorldMatrix.mul(vec4(last, 1)));
    return vec4(step.xyz.toVarying(), lobeOf(layer, material).share);
  });
  const normal = byMaterial((material) => {
    const lobe = lobeOf(layer, material);
    return vec4(lobe.normal, lobe.roughness);
  });
  const node = mrt({ triqmcPosition: position, triqmcNormal: normal, triqmcMotion: motion, [KEEPS_LAST_POSITIONS]: vec4(0) });
  for (const { name } of ATTACHMENTS) node.setClearColor(name, 0, 0);
  return node;
}

// All G-buffers share these, so that three compiles a material once for each layer.
const OUTPUTS = [OPAQUE, CLEAR].map(outputsOf);

export class GBuffer {
  #renderer;
  #layer;
  #frame = 0;
  #given = new GivenSurfaces();
  /** @type {WeakMap<Object3D, { frame: number, now: Matrix4, last: Matrix4 }>} */
  #worldMatrices = new WeakMap();

  /**
   * @param {WebGPURenderer} renderer
   * @param {number} layer
   */
  constructor(renderer, layer) {
    this.#renderer = renderer;
    this.#layer = layer;
    // Beside reversed depth, a stencil needs a feature that the device may lack.
    const stencilBuffer = renderer.stencil || !renderer.reversedDepthBuffer;
    this.target = new RenderTarget(1, 1, { count: ATTACHMENTS.length, minFilter: NearestFilter, magFilter: NearestFilter, stencilBuffer });
    this.target.textures.forEach((texture, index) => Object.assign(texture, ATTACHMENTS[index]));
    owners.set(this.target, this);
    if (!unlitLightings.has(renderer)) unlitLightings.set(renderer, Object.assign(new Lighting(), { enabled: false }));
  }

  get textures() {
    return this.target.textures.map((texture) => /** @type {GPUTexture} */ (gpuTextureOf(this.#renderer, texture)));
  }

  /**
   * As any render does, this brings the world matrices and the camera up to date.
   * @param {Scene} scene
   * @param {Camera} camera
   * @param {Surfaces} [surfaces] to copy instead
   */
  render(scene, camera, surfaces) {
    const renderer = this.#renderer;
    const { lighting } = renderer;
    // The types of these lack the scene.
    const { resetRendererAndSceneState, restoreRendererAndSceneState } = /** @type {any} */ (RendererUtils);
    const state = resetRendererAndSceneState(renderer, scene);
    try {
      this.#frame++;
      renderer.lighting = /** @type {Lighting} */ (unlitLightings.get(renderer));
      renderer.setRenderTarget(this.target);
      renderer.setClearColor(0, 0);
      if (surfaces) return this.#given.render(renderer, camera, surfaces);
      renderer.setMRT(OUTPUTS[this.#layer]);
      renderer.setRenderObjectFunction((...draw) => this.#draw(draw[0], draw[4], () => renderer.renderObject(...draw)));
      withoutNestedRenders(renderer, () => renderer.render(scene, camera));
    } finally {
      renderer.lighting = lighting;
      restoreRendererAndSceneState(renderer, scene, state);
    }
  }

  dispose() {
    this.target.dispose();
    this.#given.dispose();
  }

  /** @param {Object3D} object */
  lastWorldMatrix(object) {
    const matrices = this.#worldMatrices.get(object) ?? { frame: -1, now: new Matrix4(), last: new Matrix4() };
    this.#worldMatrices.set(object, matrices);
    if (matrices.frame !== this.#frame) {
      matrices.last.copy(matrices.frame === this.#frame - 1 ? matrices.now : object.matrixWorld);
      matrices.now.copy(object.matrixWorld);
      matrices.frame = this.#frame;
    }
    return matrices.last;
  }

  /**
   * Draws the layer's surfaces, and with no colour the masks that may hide them.
   * @param {Object3D} object
   * @param {AnyMaterial} material
   * @param {() => void} draw
   */
  #draw(object, material, draw) {
    const { blending, colorWrite, depthWrite } = material;
    const isSurface = this.#layer === OPAQUE ? isInOpaqueLayer(material) : isInClearLayer(material);
    const isMask = "isMesh" in object && (material.stencilWrite || !colorWrite) && !material.fragmentNode;
    if (!isSurface && !isMask) return;
    // In compatibility mode, three would blend into the attachments, which WebGPU refuses.
    material.blending = NoBlending;
    material.colorWrite = isSurface;
    material.depthWrite ||= isSurface && this.#layer === CLEAR;
    try {
      draw();
    } finally {
      Object.assign(material, { blending, colorWrite, depthWrite });
    }
  }
}
