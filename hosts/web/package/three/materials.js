// What a material means for the light.

/** @import { MeshPhysicalNodeMaterial, Texture } from "three/webgpu" */
import { AdditiveBlending } from "three/webgpu";

/**
 * Any of three's materials. Each has some of these properties.
 * @typedef {import("three/webgpu").Material & Partial<Omit<MeshPhysicalNodeMaterial, keyof import("three/webgpu").Material>>} AnyMaterial
 */

/** A surface that stops less of the light than this counts as clear. */
export const LEAST_OPACITY = 0.5;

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
 * Whether the pass goes through to what is behind it.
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
 * Whether the pass lights its very surface. This can change with no new shader.
 * @param {AnyMaterial} material
 */
export function isInGBuffer(material) {
  return takesLight(material) && material.colorWrite && !isClear(material);
}

/**
 * Whether it has a GGX lobe, as standard and physical materials do.
 * @param {AnyMaterial} material
 */
export function isGlossy(material) {
  return material.metalness !== undefined;
}

/**
 * @param {AnyMaterial} material
 * @returns {[number, number, number] | undefined} the factor of its emissive map, unless it is dark
 */
export function radianceOf(material) {
  const { r = 0, g = 0, b = 0 } = material.emissive ?? {};
  const scale = (material.emissiveIntensity ?? 1) * opacityOf(material);
  const isDark = material.emissiveNode || material.wireframe || scale === 0 || (r === 0 && g === 0 && b === 0);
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
export function hasAlphaNode(material) {
  return Boolean(material.maskNode || (readsAlpha(material) && (material.opacityNode || material.alphaTestNode)));
}

/**
 * @param {AnyMaterial} material
 * @returns {Textures} those that shape its emission
 */
export function emissionMapsOf(material) {
  return readsAlpha(material) ? [material.emissiveMap, material.map, material.alphaMap] : [material.emissiveMap];
}

/**
 * @param {AnyMaterial} material
 * @returns {Textures} those that shape its shadow
 */
export function surfaceMapsOf(material) {
  return readsAlpha(material) ? [material.map, material.map, material.alphaMap] : [material.transmission ? material.map : null];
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
export function areAligned(textures) {
  const first = firstOf(textures);
  return textures.every((other) => !first || !other || (other.channel === first.channel && other.matrix.equals(first.matrix)));
}
