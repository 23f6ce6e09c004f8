// Finds the parts of a scene that glow or cast shadows.

/** @import { Camera, InstancedMesh, Mesh, Object3D, Scene } from "three/webgpu" */
/** @import { AnyMaterial } from "./materials.js" */
import { DoubleSide, Matrix4 } from "three/webgpu";
import { Cache, Claim, PATIENCE, Watch, once } from "./cache.js";
import { areAligned, emissionMapsOf, hasAlphaNode, isClear, radianceOf, stopsLight, surfaceMapsOf } from "./materials.js";
import { Shape, deforms, versionOf } from "./shape.js";

/**
 * What a mesh draws with one material.
 * @typedef {object} Part
 * @property {string} key the same in every frame
 * @property {Claim} claim for what is built for it
 * @property {Mesh} mesh
 * @property {AnyMaterial} material
 * @property {Shape} shape
 * @property {Matrix4[]} transforms to the world, for each instance. It is a new array whenever one has changed.
 * @property {[number, number, number] | undefined} radiance
 * @property {boolean} isSolid whether shadow rays are tested against it: all of them if the mesh has `castShadow`, and else its own
 * @property {import("../index.js").Instance[]} [lamps] in the light set, for each transform
 */

/**
 * Tells the user, once for each `problem`, with the first mesh that has it.
 * @typedef {(mesh: Mesh, problem: string) => void} Warn
 */

/**
 * @param {Mesh} mesh
 * @returns {{ material: AnyMaterial, start: number, end: number, group: number }[]} in the geometry's corners
 */
function drawnRanges({ geometry, material }) {
  const { drawRange, groups, index, attributes } = geometry;
  const last = Math.min(drawRange.start + drawRange.count, (index ?? attributes.position)?.count ?? 0);
  const ranges = Array.isArray(material)
    ? groups.map((group) => ({ ...group, material: material[group.materialIndex ?? 0] }))
    : [{ start: 0, count: Infinity, material }];
  return ranges
    .map(({ material, start, count }, group) => ({ material, group, start: Math.max(start, drawRange.start), end: Math.min(start + count, last) }))
    .filter(({ material, start, end }) => material?.visible && end - start >= 3);
}

/**
 * @param {Mesh} mesh
 * @param {AnyMaterial} material
 * @returns {string | undefined} why the CPU cannot know where its triangles are
 */
function obstacle(mesh, material) {
  const { instanceMatrix, morphTexture } = /** @type {Partial<InstancedMesh>} */ (mesh);
  if ("isBatchedMesh" in mesh) return "a BatchedMesh";
  if (material.positionNode || material.vertexNode) return "a mesh that a node moves";
  if (morphTexture) return "an InstancedMesh with morph targets";
  if (instanceMatrix && "isStorageInstancedBufferAttribute" in instanceMatrix) return "an InstancedMesh that a compute shader moves";
}

/**
 * @param {Shape} shape
 * @param {Mesh} mesh any that has it
 */
function followShape(shape, mesh) {
  shape.follow(mesh);
}

export class Parts {
  #warn;
  /** @type {Cache<Shape>} */
  #shapes = new Cache(PATIENCE);
  /** @type {WeakMap<Mesh, { watch: Watch, transforms: Matrix4[], claims: Claim[] }>} */
  #placements = new WeakMap();

  /** @param {Warn} warn */
  constructor(warn) {
    this.#warn = warn;
  }

  /**
   * @param {Scene} scene whose world matrices are up to date
   * @param {Camera} camera for its layers
   * @param {boolean} shadows
   * @returns {Part[]}
   */
  collect(scene, camera, shadows) {
    /** @type {Part[]} */
    const parts = [];
    const follow = once(followShape);
    scene.traverseVisible((object) => object.layers.test(camera.layers) && this.#add(parts, object, shadows, follow));
    this.#shapes.sweep();
    return parts;
  }

  /**
   * @param {Object3D} object whose children are left out
   * @param {boolean} shadows
   * @returns {Part[]}
   */
  of(object, shadows) {
    /** @type {Part[]} */
    const parts = [];
    this.#add(parts, object, shadows, followShape);
    return parts;
  }

  /**
   * @param {Part[]} parts
   * @param {Object3D} object
   * @param {boolean} shadows
   * @param {typeof followShape} follow
   */
  #add(parts, object, shadows, follow) {
    if (!("isMesh" in object)) return;
    const mesh = /** @type {Mesh} */ (object);
    for (const { material, start, end, group } of drawnRanges(mesh)) {
      if (material.emissiveNode) this.#warn(mesh, "an emissiveNode cannot be read, and lights nothing");
      const radiance = radianceOf(material);
      // Without its own shadow, a closed lamp of two sides would give the light of its inside as well.
      const hidesItsInside = radiance !== undefined && material.side === DoubleSide && !isClear(material);
      const isSolid = shadows && stopsLight(material) && (mesh.castShadow || hidesItsInside);
      if (!(radiance || isSolid) || !this.#isKnown(mesh, material)) continue;
      const { transforms, claims } = this.#placement(mesh);
      const claim = (claims[group] ??= new Claim()).renew(mesh.geometry);
      const shape = this.#shape(mesh, start, end, claim);
      follow(shape, mesh);
      parts.push({ key: `${mesh.id} ${material.id} ${start}`, claim, mesh, material, shape, transforms, radiance, isSolid });
    }
  }

  /**
   * Whether the CPU can know where its triangles are. This also warns of what else it cannot know.
   * @param {Mesh} mesh
   * @param {AnyMaterial} material
   */
  #isKnown(mesh, material) {
    const unknown = obstacle(mesh, material);
    if (unknown) this.#warn(mesh, `${unknown} takes light, but gives none and casts no shadow`);
    if (material.displacementMap) this.#warn(mesh, "light and shadows leave out a displacementMap");
    if (hasAlphaNode(material)) this.#warn(mesh, "light and shadows leave out the holes that a node cuts");
    if (!areAligned(emissionMapsOf(material)) || !areAligned(surfaceMapsOf(material))) {
      this.#warn(mesh, "light and shadows take a material's maps to have one transform and channel, and these do not");
    }
    return !unknown;
  }

  /**
   * @param {Mesh} mesh
   * @param {number} start
   * @param {number} end
   * @param {Claim} claim
   */
  #shape(mesh, start, end, claim) {
    const { id, index, attributes } = mesh.geometry;
    const key = [deforms(mesh) && mesh.id, id, index?.id, index?.version, attributes.position.count, start, end].join();
    return this.#shapes.get(key, () => new Shape(mesh, start, end), claim);
  }

  /** @param {Mesh} mesh */
  #placement(mesh) {
    const placement = this.#placements.get(mesh) ?? { watch: new Watch(), transforms: [], claims: [] };
    this.#placements.set(mesh, placement);
    const { matrixWorld, instanceMatrix, count } = /** @type {Mesh & Partial<InstancedMesh>} */ (mesh);
    if (placement.watch.changed([...matrixWorld.elements, count, instanceMatrix, instanceMatrix && versionOf(instanceMatrix)])) {
      placement.transforms = Array.from({ length: Math.min(count, instanceMatrix?.count ?? 1) }, (_, instance) =>
        instanceMatrix ? new Matrix4().fromArray(instanceMatrix.array, 16 * instance).premultiply(matrixWorld) : matrixWorld.clone(),
      );
    }
    return placement;
  }
}
