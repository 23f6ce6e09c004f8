// Every use of what three does not document. A new release of three is most likely to break this file.

/** @import { Light, Scene, Texture, WebGPURenderer } from "three/webgpu" */

/**
 * @param {WebGPURenderer} renderer
 * @returns {GPUDevice}
 */
export function deviceOf(renderer) {
  return /** @type {any} */ (renderer.backend).device;
}

/**
 * @param {WebGPURenderer} renderer
 * @returns {boolean} if so, three draws nothing more
 */
export function isDeviceLost(renderer) {
  return /** @type {any} */ (renderer)._isDeviceLost;
}

/**
 * @param {WebGPURenderer} renderer
 * @param {Texture} texture
 * @returns {GPUTexture | undefined}
 */
export function gpuTextureOf(renderer, texture) {
  return /** @type {any} */ (renderer.backend).get(texture).texture;
}

/**
 * Makes three bind the material's textures anew at each draw, even for a mesh that stands still.
 * @param {any} builder
 */
export function refreshAtEachDraw(builder) {
  builder.observer.hasNode = true;
}

/**
 * The sums of the material that is being built. There is no `clearcoat` unless it has one.
 * @param {any} builder
 */
export function reflectedLightOf({ context: { reflectedLight, lightingModel } }) {
  return { diffuse: reflectedLight.directDiffuse, specular: reflectedLight.directSpecular, clearcoat: lightingModel?.clearcoatSpecularDirect };
}

/** An output that no attachment takes. It makes three keep `positionPrevious` for skins, morph targets and instances. */
export const KEEPS_LAST_POSITIONS = "velocity";

/**
 * Renders with the nodes that draw or copy pictures held back, such as `pass`, `reflector` and `viewportSharedTexture`. Many run
 * only once in a frame, which must be in the app's own render. Until then they show their last picture.
 * @param {WebGPURenderer} renderer
 * @param {() => void} render
 */
export function withoutNestedRenders(renderer, render) {
  const { nodeFrame } = /** @type {any} */ (renderer)._nodes;
  const { updateBeforeNode } = nodeFrame;
  nodeFrame.updateBeforeNode = (/** @type {any} */ node) => {
    const mayMoveVertices = node.isComputeNode || "eventType" in node;
    if (mayMoveVertices) updateBeforeNode.call(nodeFrame, node);
    else node.updateReference(nodeFrame);
  };
  try {
    render();
  } finally {
    nodeFrame.updateBeforeNode = updateBeforeNode;
  }
}

/** @type {WeakMap<object, Set<(light: Light) => boolean>>} */
const filters = new WeakMap();

/**
 * three's own lighting of the scene leaves out each light for which a function in this set is true.
 * @param {WebGPURenderer} renderer
 * @param {Scene} scene
 */
export function lightFiltersOf(renderer, scene) {
  const node = /** @type {any} */ (renderer.lighting).getNode(scene);
  const tests = filters.get(node) ?? new Set();
  if (!filters.has(node)) {
    const setLights = node.setLights.bind(node);
    node.setLights = (/** @type {Light[]} */ lights) => setLights([...tests].reduce((rest, isTaken) => rest.filter((light) => !isTaken(light)), lights));
    filters.set(node, tests);
  }
  return tests;
}
