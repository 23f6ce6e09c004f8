// The light by which three's materials take up the pass's result, beside the scene's other lights.

/** @import { BundleGroup, Camera, Scene, WebGPURenderer } from "three/webgpu" */
/** @import { View } from "./view.js" */
import * as TSL from "three/tsl";
import { AnalyticLightNode, DataTexture, Light, Matrix3, Matrix4, NodeUpdateType, Vector2 } from "three/webgpu";
import { Watch } from "./cache.js";
import { CLEARCOAT_REFLECTANCE, clearcoatNormalWorld } from "./g-buffer.js";
import { reflectedLightOf, refreshAtEachDraw } from "./internals.js";
import { PACKED_FORMAT } from "./light-buffer.js";
import { isGlossy, isVeil, takesLight } from "./materials.js";
import SHADERS from "./shaders.js";

// TSL's own types cannot follow its expressions.
const { diffuseColor, diffuseContribution, float, normalWorld, normalWorldGeometry, positionWorld, specularColorBlended } = /** @type {any} */ (TSL);
const { renderGroup, texture, uniform, vec4, wgslFn } = /** @type {any} */ (TSL);

const gather = wgslFn(SHADERS.gather);

/** @extends {AnalyticLightNode<ScreenLight>} */
class ScreenLightNode extends AnalyticLightNode {
  updateType = NodeUpdateType.RENDER;

  /** @param {any} frame */
  update({ renderer, camera }) {
    /** @type {ScreenLight} */ (this.light).turnTo(renderer, camera);
    return undefined;
  }

  /** @param {any} builder */
  setup(builder) {
    const { material, renderer } = builder;
    const light = /** @type {ScreenLight} */ (this.light);
    if (light.renderer !== renderer || !renderer.lighting.enabled || !takesLight(material)) return undefined;
    refreshAtEachDraw(builder);

    const { packed, size, lastLayer, toSeen, toPlane, lens } = light.nodes;
    const [seen, plane] = [toSeen.mul(vec4(positionWorld, 1)), toPlane.mul(normalWorldGeometry)];
    const lightOf = (/** @type {unknown} */ layer, /** @type {unknown} */ normal) => gather(packed, size, layer, seen, plane, normal, lens).toVar();
    const mayBeClear = material.transparent || material.wireframe || isVeil(material);
    const gathered = lightOf(mayBeClear ? lastLayer : float(0), normalWorld);
    // A surface that is in neither layer borrows diffuse light, but borrowed highlights would be out of place.
    const highlights = mayBeClear ? gathered.element(1).mul(gathered.element(2)) : gathered.element(1);
    const { diffuse, specular, clearcoat } = reflectedLightOf(builder);
    // The same factors as for a RectAreaLight.
    diffuse.addAssign(gathered.element(0).mul(isGlossy(material) ? diffuseContribution : diffuseColor.rgb));
    if (isGlossy(material)) specular.addAssign(highlights.mul(specularColorBlended));
    clearcoat?.addAssign((mayBeClear ? highlights : lightOf(lastLayer, clearcoatNormalWorld).element(1)).mul(CLEARCOAT_REFLECTANCE));
    return undefined;
  }
}

/** @type {WeakMap<Scene, WeakMap<WebGPURenderer, ScreenLight>>} */
const lights = new WeakMap();

/** A scene has one for each renderer, however many views light it. Each render takes the view of its camera. */
export class ScreenLight extends Light {
  static {
    /** @type {any} */ (this).registerNode(ScreenLightNode);
    // Apps set this on every object of a scene, and three would then look for a shadow map.
    Object.defineProperty(this.prototype, "castShadow", { get: () => false, set() {} });
  }

  name = "triqmc";
  #black = Object.assign(new DataTexture(new Uint32Array(4), 1, 1), PACKED_FORMAT, { needsUpdate: true });
  /** The arguments of `gather.wgsl` that come from the view. */
  nodes = {
    packed: texture(this.#black),
    size: uniform(new Vector2(1, 1)).setGroup(renderGroup),
    lastLayer: uniform(0).setGroup(renderGroup),
    toSeen: uniform(new Matrix4()).setGroup(renderGroup),
    toPlane: uniform(new Matrix3()).setGroup(renderGroup),
    lens: uniform(new Vector2()).setGroup(renderGroup),
  };
  /** @type {View[]} in the order in which they were first shown */
  #views = [];
  /** @type {View | undefined} for a camera that has none of its own, such as a mirror's */
  #latest;
  #bindings = new Watch();
  #version = 0;
  /** @type {WeakMap<BundleGroup, number>} */
  #bundleVersions = new WeakMap();

  /**
   * @param {WebGPURenderer} renderer
   * @param {Scene} scene
   */
  static of(renderer, scene) {
    const byRenderer = lights.get(scene) ?? new WeakMap();
    lights.set(scene, byRenderer);
    if (!byRenderer.has(renderer)) byRenderer.set(renderer, new ScreenLight(renderer, scene));
    return /** @type {ScreenLight} */ (byRenderer.get(renderer));
  }

  /**
   * The copy in a cloned scene has neither, and gives no light.
   * @param {WebGPURenderer} [renderer]
   * @param {Scene} [scene]
   */
  constructor(renderer, scene) {
    super();
    this.renderer = renderer;
    this.scene = scene;
    this.rejoin();
  }

  /** Undoes a `scene.clear()`, and what an app has done to every object. */
  rejoin() {
    if (this.parent !== this.scene) this.scene?.add(this);
    this.visible = true;
    this.layers.enableAll();
  }

  /**
   * @param {View} view which has just been lit
   * @param {BundleGroup[]} bundles They hold on to the texture that they were recorded with.
   */
  show(view, bundles) {
    this.rejoin();
    this.#latest = view;
    if (!this.#views.includes(view)) this.#views.push(view);
    if (this.#bindings.changed(this.#views.flatMap(({ camera, shown }) => [camera, shown.texture]))) this.#version++;
    for (const bundle of bundles) {
      if (this.#bundleVersions.get(bundle) !== this.#version) bundle.needsUpdate = true;
      this.#bundleVersions.set(bundle, this.#version);
    }
  }

  /** @param {View[]} views which are about to be destroyed */
  forget(views) {
    this.#views = this.#views.filter((view) => !views.includes(view));
    this.#latest = this.#views.at(-1);
    this.nodes.packed.value = this.#black;
    this.scene?.traverse((object) => "isBundleGroup" in object && (/** @type {BundleGroup} */ (object).needsUpdate = true));
  }

  /** Leaves the scene, unless other `EmissiveLights` still light it. */
  release() {
    if (this.#views.length > 0) return;
    this.removeFromParent();
    this.#black.dispose();
  }

  /**
   * @param {WebGPURenderer} renderer
   * @param {Camera} camera that it is rendering with
   */
  turnTo(renderer, camera) {
    const own = this.#latest?.camera === camera ? this.#latest : this.#views.find((view) => view.camera === camera);
    own?.noteViewport(renderer);
    this.#latest = own ?? this.#latest;
    const { packed, size, lastLayer, toSeen, toPlane, lens } = this.nodes;
    packed.value = this.#latest?.shown.texture ?? this.#black;
    if (!this.#latest) return;
    const { shown, seen, pixelSpread, isPerspective } = this.#latest;
    size.value.copy(shown.size);
    lastLayer.value = shown.lastLayer;
    toSeen.value.copy(seen);
    toPlane.value.getNormalMatrix(seen);
    lens.value.set(pixelSpread / shown.size.height, Number(isPerspective));
  }
}
