// The light by which three's materials take up the pass's result, beside the scene's other lights.

/** @import { Texture } from "three/webgpu" */
import * as TSL from "three/tsl";
import { AnalyticLightNode, ExternalTexture, HalfFloatType, Light, Matrix4, NearestFilter, Vector4 } from "three/webgpu";
import { isGlossy, isInGBuffer, takesLight } from "./materials.js";
import SHADERS from "./shaders.js";

// TSL's own types cannot follow its expressions.
const { diffuseColor, diffuseContribution, normalWorldGeometry, positionWorld, specularColorBlended } = /** @type {any} */ (TSL);
const { renderGroup, texture, uniform, vec4, wgslFn } = /** @type {any} */ (TSL);

const gather = wgslFn(SHADERS.gather);
// A clear surface may borrow the diffuse light of what is behind it, but those highlights would be out of place.
const hasHighlights = uniform(1).onObjectUpdate((/** @type {any} */ { material }) => Number(isInGBuffer(material)));

/** @extends {AnalyticLightNode<ScreenLight>} */
class ScreenLightNode extends AnalyticLightNode {
  /** @param {any} builder */
  setup({ context, material, observer, renderer }) {
    const light = /** @type {ScreenLight} */ (this.light);
    if (!light.positions || !renderer.lighting.enabled || !takesLight(material)) return undefined;
    // Otherwise three would not give a mesh that stands still the new textures after a resize.
    observer.hasNode = true;

    const point = vec4(positionWorld, 1);
    const [clip, pixelSize] = [light.clip.mul(point), light.pixelSize.dot(point)];
    const gathered = gather(light.positions, light.diffuse, light.specular, clip, positionWorld, normalWorldGeometry, pixelSize).toVar();
    const { directDiffuse, directSpecular } = context.reflectedLight;
    // The same factors as for a RectAreaLight.
    directDiffuse.addAssign(gathered.element(0).mul(isGlossy(material) ? diffuseContribution : diffuseColor.rgb));
    if (isGlossy(material)) directSpecular.addAssign(gathered.element(1).mul(specularColorBlended, hasHighlights));
    return undefined;
  }
}

/** @param {GPUTexture} source */
function wrap(source) {
  const look = { image: { width: source.width, height: source.height }, type: HalfFloatType, minFilter: NearestFilter, magFilter: NearestFilter };
  return Object.assign(new ExternalTexture(source), look, { generateMipmaps: false });
}

export class ScreenLight extends Light {
  static {
    /** @type {any} */ (this).registerNode(ScreenLightNode);
  }

  name = "triqmc";
  /** From the world to the clip space of the camera that the pass ran for. */
  clip = uniform(new Matrix4()).setGroup(renderGroup);
  /** As in `host.wgsl`. */
  pixelSize = uniform(new Vector4(0, 0, 0, 1)).setGroup(renderGroup);
  diffuse = texture();
  specular = texture();

  /** @param {Texture} [positions] of the G-buffer. The copy in a cloned scene has none, and gives no light. */
  constructor(positions) {
    super();
    this.positions = positions && texture(positions);
    this.layers.enableAll();
  }

  /** @param {{ diffuse: GPUTexture, specular: GPUTexture }} pass */
  show(pass) {
    for (const name of /** @type {const} */ (["diffuse", "specular"])) {
      const old = this[name].value;
      if (old.sourceTexture === pass[name]) continue;
      this[name].value = wrap(pass[name]);
      if (old.isExternalTexture) old.dispose();
    }
  }

  dispose() {
    for (const { value } of [this.diffuse, this.specular]) if (value.isExternalTexture) value.dispose();
    super.dispose();
  }
}
