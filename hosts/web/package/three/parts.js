// Finds the parts of a scene that glow or that rays can hit. This runs over every mesh in every frame, so it makes no new object
// and no new string for a mesh that has not changed.

/** @import { BundleGroup, Camera, ClippingGroup, InstancedMesh, Light, Mesh, Object3D, Scene } from "three/webgpu" */
/** @import { Copy } from "./copies.js" */
/** @import { AnyMaterial, Textures } from "./materials.js" */
import { DoubleSide, Matrix4 } from "three/webgpu";
import { Cache, Claim, PATIENCE, once } from "./cache.js";
import { Copies, isPlain } from "./copies.js";
import { glows, isClear, isInClearLayer, omissionsOf, radianceOf, stopsLight, surfaceMapsOf } from "./materials.js";
import { Shape, deforms, versionOf } from "./shape.js";

/**
 * What a mesh draws with one material, or what `Copies` do. It is the same object in each frame, while the mesh keeps that material and those triangles.
 * @typedef {object} Part
 * @property {string} key
 * @property {Claim} claim for what is built for it
 * @property {Mesh} mesh or any one of the copies
 * @property {AnyMaterial} material
 * @property {Shape} shape
 * @property {Matrix4[]} transforms to the world, for each instance. It is a new array whenever one has changed.
 * @property {[number, number, number] | undefined} radiance
 * @property {boolean} isTraced whether it is in the ray set. Without `castShadow`, it blocks only the shadow rays that go to itself.
 * @property {Textures} surfaceMaps
 * @property {import("../index.js").Instance[] | undefined} lamps in the light set, for each transform
 */

/** @typedef {{ shadows: boolean, specular: boolean, lobeSamples: boolean, bounces: number }} Rays the options that decide what rays can hit */

/**
 * Tells the user, once for each `problem`, with the first object that has it.
 * @typedef {(object: Object3D, problem: string) => void} Warn
 */

/**
 * @param {Mesh} mesh
 * @param {AnyMaterial} material
 * @returns {string | undefined} why the CPU cannot know where its triangles are
 */
function obstacle(mesh, material) {
  const { instanceMatrix, morphTexture, isBatchedMesh } = /** @type {Partial<InstancedMesh> & { isBatchedMesh?: true }} */ (mesh);
  if (isBatchedMesh) return "a BatchedMesh";
  if (material.positionNode || material.vertexNode) return "a mesh that a node moves";
  if (material.geometryNode || "isStorageBufferAttribute" in mesh.geometry.attributes.position) return "a mesh that a compute shader moves";
  if (morphTexture) return "an InstancedMesh with morph targets";
  if (instanceMatrix && "isStorageInstancedBufferAttribute" in instanceMatrix) return "an InstancedMesh that a compute shader moves";
}

/**
 * @param {AnyMaterial} material
 * @param {Rays} rays
 */
function traitsOf(material, { shadows, specular, lobeSamples, bounces }) {
  const radiance = radianceOf(material);
  const mayCast = shadows && stopsLight(material);
  // Without its own shadow, a closed lamp of two sides would give the light of its inside as well.
  const hidesItsInside = mayCast && material.side === DoubleSide && !isClear(material);
  const isTracedLamp = radiance !== undefined && (hidesItsInside || (shadows && specular && lobeSamples));
  return {
    radiance,
    mayCast,
    isAlwaysTraced: isTracedLamp || (mayCast && bounces > 0 && material.colorWrite),
    surfaceMaps: surfaceMapsOf(material, bounces > 0),
    isInClearLayer: isInClearLayer(material),
    hasUnreadEmission: Boolean(material.emissiveNode) && !glows(material),
    isReported: false,
  };
}

let surveyCount = 0;

/** What one look over a scene finds. */
class Survey {
  number = surveyCount++;
  /** @type {Part[]} */
  parts = [];
  /** @type {{ part: Part, copies: Copies }[]} */
  shared = [];
  /** @type {Mesh[]} */
  clearMeshes = [];
  /** @type {BundleGroup[]} */
  bundles = [];
  hasLamps = false;
  hasCasters = false;
  /** @type {Mesh[]} the first two that do not glow */
  bystanders = [];
  traitsOf = once(traitsOf);
  follow = once((/** @type {Shape} */ shape, /** @type {Mesh} */ mesh) => (shape.follow(mesh), shape));

  /** @param {Rays} rays */
  constructor(rays) {
    this.rays = rays;
  }
}

/** Where a mesh and its instances are. */
class Placement {
  /** @type {Matrix4[]} */
  transforms = [];
  #world = new Matrix4();
  #count = -1;
  /** @type {InstancedMesh["instanceMatrix"] | undefined} */
  #instances;
  #version = 0;

  /** @param {Mesh & Partial<Pick<InstancedMesh, "instanceMatrix">>} mesh */
  follow({ matrixWorld, instanceMatrix, count }) {
    const version = instanceMatrix ? versionOf(instanceMatrix) : 0;
    if (count === this.#count && instanceMatrix === this.#instances && version === this.#version && this.#world.equals(matrixWorld)) return;
    this.#world.copy(matrixWorld);
    this.#count = count;
    this.#instances = instanceMatrix;
    this.#version = version;
    this.transforms = Array.from({ length: Math.min(count, instanceMatrix?.count ?? 1) }, (_, instance) =>
      instanceMatrix ? new Matrix4().fromArray(instanceMatrix.array, 16 * instance).premultiply(matrixWorld) : matrixWorld.clone(),
    );
  }
}

/** The triangles that a part draws. */
class Range {
  /**
   * @param {Mesh} mesh
   * @param {number} start in the geometry's corners
   * @param {number} end
   */
  constructor(mesh, start, end) {
    const { id, index, attributes } = mesh.geometry;
    this.geometry = id;
    this.index = index?.id;
    this.indexVersion = index?.version;
    this.vertexCount = attributes.position.count;
    this.start = start;
    this.end = end;
    this.deforms = deforms(mesh);
    /** Parts with the same key share a shape. */
    this.key = [this.deforms && mesh.id, id, this.index, this.indexVersion, this.vertexCount, start, end].join();
  }

  /**
   * @param {Mesh} mesh
   * @param {number} start
   * @param {number} end
   */
  fits(mesh, start, end) {
    const { id, index, attributes } = mesh.geometry;
    const hasSameCorners = id === this.geometry && index?.id === this.index && index?.version === this.indexVersion && start === this.start && end === this.end;
    return hasSameCorners && attributes.position.count === this.vertexCount && deforms(mesh) === this.deforms;
  }
}

export class Parts {
  #warn;
  #standInFor;
  /** @type {Cache<Shape>} */
  #shapes = new Cache(PATIENCE);
  /** @type {WeakMap<Mesh | Copies, { placement?: Placement, groups: { claim: Claim, range: Range, part?: Part }[] }>} */
  #records = new WeakMap();
  /** @type {WeakMap<Mesh, Copy>} */
  #copyOf = new WeakMap();
  /** @type {Cache<Copies>} those that a mesh has joined of late */
  #joinable = new Cache(PATIENCE);

  /**
   * @param {Warn} warn
   * @param {(light: Light) => Mesh | undefined} standInFor
   */
  constructor(warn, standInFor) {
    this.#warn = warn;
    this.#standInFor = standInFor;
  }

  /**
   * @param {Scene} scene whose world matrices are up to date
   * @param {Camera} camera for its layers
   * @param {Rays} rays
   */
  collect(scene, camera, rays) {
    const survey = new Survey(rays);
    this.#visit(survey, scene, camera, false);
    for (const { part, copies } of survey.shared) part.transforms = copies.finish();
    this.#shapes.sweep();
    this.#joinable.sweep();
    if (rays.shadows && survey.hasLamps && !survey.hasCasters && survey.bystanders.length > 1) {
      this.#warn(survey.bystanders[0], "no mesh has castShadow, so there are no shadows. To mend it: scene.traverse((object) => (object.castShadow = object.isMesh))");
    }
    return survey;
  }

  /**
   * @param {Object3D} object whose children are left out
   * @param {Rays} rays
   * @returns {Part[]}
   */
  of(object, rays) {
    const survey = new Survey(rays);
    if ("isMesh" in object) this.#addMesh(survey, /** @type {Mesh} */ (object), false);
    return survey.parts;
  }

  /**
   * @param {Survey} survey
   * @param {Object3D & Partial<Record<"isMesh" | "isLight" | "isBundleGroup" | "isClippingGroup", boolean>>} object
   * @param {Camera} camera
   * @param {boolean} isClipped
   */
  #visit(survey, object, camera, isClipped) {
    if (!object.visible) return;
    const isOnLayer = object.layers.test(camera.layers);
    if (object.isMesh) {
      if (isOnLayer) this.#addMesh(survey, /** @type {Mesh} */ (object), isClipped);
    } else if (object.isLight) {
      const standIn = isOnLayer && this.#standInFor(/** @type {Light} */ (object));
      if (standIn) this.#addMesh(survey, standIn, false);
    } else if (object.isBundleGroup) {
      survey.bundles.push(/** @type {BundleGroup} */ (object));
    } else if (object.isClippingGroup) {
      const { enabled, clippingPlanes } = /** @type {ClippingGroup} */ (object);
      isClipped ||= enabled && clippingPlanes.length > 0;
    }
    for (const child of object.children) this.#visit(survey, child, camera, isClipped);
  }

  /**
   * @param {Survey} survey
   * @param {Mesh} mesh
   * @param {boolean} isClipped
   */
  #addMesh(survey, mesh, isClipped) {
    const { material, geometry } = mesh;
    const known = survey.parts.length;
    const copy = this.#copyOf.get(mesh);
    const isKnown = copy?.copies.survey === survey.number && copy.copies.fits(mesh);
    if (isKnown) {
      copy.copies.follow(copy, mesh.matrixWorld, survey.number);
    } else if (Array.isArray(material)) {
      geometry.groups.forEach(({ start, count, materialIndex }, group) => this.#addGroup(survey, mesh, material[materialIndex ?? 0], group, start, count));
    } else {
      this.#addGroup(survey, mesh, material, 0, 0, Infinity);
    }
    if (isClipped && (isKnown || survey.parts.length > known)) this.#warn(mesh, "light and shadows leave out the planes of a ClippingGroup");
    if (survey.bystanders.length < 2 && !survey.parts[known]?.radiance) survey.bystanders.push(mesh);
    survey.hasCasters ||= mesh.castShadow;
  }

  /**
   * @param {Survey} survey
   * @param {Mesh} mesh
   * @param {AnyMaterial | undefined} material
   * @param {number} group
   * @param {number} first in the geometry's corners
   * @param {number} count
   */
  #addGroup(survey, mesh, material, group, first, count) {
    const { drawRange, index, attributes } = mesh.geometry;
    const start = Math.max(first, drawRange.start);
    const end = Math.min(first + count, drawRange.start + drawRange.count, (index ?? attributes.position)?.count ?? 0);
    if (!material?.visible || !attributes.position || end - start < 3) return;
    const traits = survey.traitsOf(material, survey.rays);
    if (traits.isInClearLayer) survey.clearMeshes.push(mesh);
    if (traits.hasUnreadEmission) this.#warn(mesh, "an emissiveNode cannot be read, and lights nothing unless its material has a userData.glow");
    const isTraced = traits.isAlwaysTraced || (traits.mayCast && mesh.castShadow);
    if (!traits.radiance && !isTraced) return;

    if (!traits.isReported) for (const omission of omissionsOf(material, survey.rays.bounces > 0)) this.#warn(mesh, omission);
    traits.isReported = true;
    const unknown = obstacle(mesh, material);
    if (unknown) return this.#warn(mesh, `${unknown} takes light, but gives none and casts no shadow`);

    const copy = !traits.radiance && !traits.isInClearLayer && isPlain(mesh) ? this.#join(mesh, material) : undefined;
    const isKnown = copy?.copies.survey === survey.number;
    copy?.copies.follow(copy, mesh.matrixWorld, survey.number);
    if (isKnown) return;

    const part = this.#part(copy?.copies ?? mesh, mesh, material, group, start, end);
    if (copy) survey.shared.push({ part, copies: copy.copies });
    survey.follow(part.shape, mesh);
    part.radiance = traits.radiance;
    part.isTraced = isTraced;
    part.surfaceMaps = traits.surfaceMaps;
    part.lamps = undefined;
    survey.parts.push(part);
    survey.hasLamps ||= traits.radiance !== undefined;
  }

  /**
   * @param {Mesh} mesh which is plain
   * @param {AnyMaterial} material
   */
  #join(mesh, material) {
    let copy = this.#copyOf.get(mesh);
    if (copy?.copies.fits(mesh)) return copy;
    const copies = this.#joinable.get([mesh.geometry.id, material.id, mesh.castShadow].join(), () => new Copies(mesh));
    this.#copyOf.set(mesh, (copy = { copies, slot: undefined, survey: -1 }));
    return copy;
  }

  /**
   * @param {Mesh | Copies} owner
   * @param {Mesh} mesh
   * @param {AnyMaterial} material
   * @param {number} group
   * @param {number} start
   * @param {number} end
   */
  #part(owner, mesh, material, group, start, end) {
    let record = this.#records.get(owner);
    if (!record) this.#records.set(owner, (record = { placement: owner === mesh ? new Placement() : undefined, groups: [] }));
    const slot = (record.groups[group] ??= { claim: new Claim(), range: new Range(mesh, start, end), part: undefined });
    if (!slot.range.fits(mesh, start, end)) slot.range = new Range(mesh, start, end);
    const claim = slot.claim.renew(mesh.geometry);
    const shape = this.#shapes.get(slot.range.key, () => new Shape(mesh, start, end), claim);
    record.placement?.follow(mesh);
    const { transforms } = record.placement ?? /** @type {Copies} */ (owner);
    if (slot.part?.material !== material || slot.part.shape !== shape) {
      slot.part = { key: `${mesh.id} ${material.id} ${start}`, claim, mesh, material, shape, transforms, radiance: undefined, isTraced: false, surfaceMaps: [], lamps: undefined };
    }
    slot.part.mesh = mesh;
    slot.part.transforms = transforms;
    return slot.part;
  }
}
