// What a material means for the light.

/** @import { MeshPhysicalNodeMaterial, Texture } from "three/webgpu" */
import { AdditiveBlending, NoBlending, NormalBlending } from "three/webgpu";

/**
 * Any of three's materials. Each has some of these properties.
 * @typedef {import("three/webgpu").Material & Partial<Omit<MeshPhysicalNodeMaterial, keyof import("three/webgpu").Material>>} AnyMaterial
 */

/** A lamp that stops less of the light than this counts as clear. */
const LEAST_OPACITY = 0.5;
/** Below this alpha, what is behind a blended surface shows, and so must be lit. */
export const OPAQUE_ALPHA = 0.99;

/**
 * The textures that one copy is made from: that of its colour, and the two whose product is its alpha.
 * @typedef {[colour?: Texture | null, map?: Texture | null, alphaMap?: Texture | null]} Textures
 */

/**
 * Whether its alpha is the share of the light that it stops.
 * @param {AnyMaterial} material
 */
export function blends(material) {
  return material.transparent || material.alphaHash;
}

/** @param {AnyMaterial} material */
function opacityOf(material) {
  return blends(material) ? material.opacity : 1;
}

/**
 * Whether most light goes through it.
 * @param {AnyMaterial} material
 */
export function isClear(material) {
  const stopped = opacityOf(material) * (1 - (material.transmission ?? 0));
  return stopped < LEAST_OPACITY || Boolean(material.wireframe || material.transmissionNode);
}

/**
 * Whether shadow rays can tell how much light it stops, and it may stop any.
 * @param {AnyMaterial} material
 */
export function stopsLight(material) {
  return !(material.wireframe || material.transmissionNode || material.blending === AdditiveBlending) && opacityOf(material) > 0;
}

/**
 * The standard, physical, Lambert, Phong and toon materials are those with an emissive colour.
 * @param {AnyMaterial} material
 */
export function takesLight(material) {
  return material.emissive !== undefined && !material.fragmentNode;
}

/**
 * Whether what is behind it shows, whatever its alpha.
 * @param {AnyMaterial} material
 */
export function isVeil({ transmission, transmissionNode, backdropNode, blending }) {
  return Boolean(transmission || transmissionNode || backdropNode) || (blending !== NormalBlending && blending !== NoBlending);
}

/** @param {AnyMaterial} material */
export function hasClearcoat(material) {
  return Boolean(material.clearcoat || material.clearcoatNode);
}

/** @param {AnyMaterial} material */
function hasLitSurface(material) {
  return takesLight(material) && material.colorWrite && !material.wireframe;
}

/**
 * Whether any of it may be in the opaque layer. This and the next can change with no new shader.
 * @param {AnyMaterial} material
 */
export function isInOpaqueLayer(material) {
  return hasLitSurface(material) && !isVeil(material) && (!material.transparent || material.opacity >= OPAQUE_ALPHA || Boolean(material.opacityNode));
}

/**
 * Whether it is in the clear layer, which has the nearest clear surface or clearcoat.
 * @param {AnyMaterial} material
 */
export function isInClearLayer(material) {
  const { transparent, opacity, map, alphaMap, vertexColors, colorNode, opacityNode } = material;
  const mayBlend = transparent && Boolean(opacity < OPAQUE_ALPHA || map || alphaMap || vertexColors || colorNode || opacityNode);
  return hasLitSurface(material) && (mayBlend || isVeil(material) || hasClearcoat(material));
}

/**
 * Whether it has a GGX lobe, as standard and physical materials do.
 * @param {AnyMaterial} material
 */
export function isGlossy(material) {
  return material.metalness !== undefined;
}

/**
 * Whether it shines with its `color`, its `map` and its instances' colours, and not with its emissive ones.
 * @param {AnyMaterial} material
 */
export function glows(material) {
  return material.userData?.glow !== undefined;
}

/**
 * @param {AnyMaterial} material
 * @returns {[number, number, number] | undefined} the factor of its emissive map, unless it is dark
 */
export function radianceOf(material) {
  const [colour, intensity] = glows(material) ? [material.color, material.userData.glow] : [material.emissiveNode ? undefined : material.emissive, material.emissiveIntensity];
  const { r = 0, g = 0, b = 0 } = colour ?? {};
  const scale = (intensity ?? 1) * opacityOf(material);
  const isDark = material.wireframe || scale === 0 || (r === 0 && g === 0 && b === 0);
  return isDark ? undefined : [scale * r, scale * g, scale * b];
}

/** @param {AnyMaterial} material */
function readsAlpha(material) {
  return blends(material) || material.alphaTest > 0;
}

/**
 * Whether a node cuts holes in it.
 * @param {AnyMaterial} material
 */
function hasAlphaNode(material) {
  return Boolean(material.maskNode || (readsAlpha(material) && (material.opacityNode || material.alphaTestNode)));
}

/**
 * @param {AnyMaterial} material
 * @returns {Textures} those that shape its emission
 */
export function emissionMapsOf(material) {
  const colour = glows(material) ? material.map : material.emissiveMap;
  return readsAlpha(material) ? [colour, material.map, material.alphaMap] : [colour];
}

/**
 * @param {AnyMaterial} material
 * @param {boolean} bounces
 * @returns {Textures} those that shape its shadow, and colour the light that it reflects
 */
export function surfaceMapsOf(material, bounces) {
  if (!stopsLight(material)) return [];
  if (readsAlpha(material)) return [material.map, material.map, material.alphaMap];
  return [material.transmission || (bounces && takesLight(material)) ? material.map : null];
}

/**
 * The one whose coordinates, transform, wrap and filter their copy has.
 * @param {Textures} textures
 */
export function firstOf(textures) {
  return textures.find(Boolean) ?? undefined;
}

/**
 * Whether they all lie on the mesh in the same way.
 * @param {Textures} textures
 */
function areAligned(textures) {
  const first = firstOf(textures);
  return textures.every((other) => !first || !other || (other.channel === first.channel && other.matrix.equals(first.matrix)));
}

/**
 * @param {AnyMaterial} material of a part
 * @param {boolean} bounces
 * @returns {string[]} what its light and its shadow leave out
 */
export function omissionsOf(material, bounces) {
  const isAligned = areAligned(emissionMapsOf(material)) && areAligned(surfaceMapsOf(material, bounces));
  return [
    material.displacementMap && "light and shadows leave out a displacementMap",
    hasAlphaNode(material) && "light and shadows leave out the holes that a node cuts",
    glows(material) && (material.vertexColors || material.colorNode) && "a glow leaves out vertex colours and a colorNode",
    bounces && takesLight(material) && (material.vertexColors || material.colorNode) && "bounced light leaves out vertex colours and a colorNode",
    !isAligned && "light and shadows take a material's maps to have one transform and channel, and these do not",
  ].filter((omission) => typeof omission === "string");
}
