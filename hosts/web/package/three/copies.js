// A scene of thousands of casters is mostly copies of a few. Those that differ only in where they are make one part, as
// the instances of an InstancedMesh do, so that each frame reads little of a copy but its matrix.

/** @import { Mesh } from "three/webgpu" */
import { Matrix4 } from "three/webgpu";
import { deforms } from "./shape.js";

/** The transform of a free slot. */
const NOWHERE = new Matrix4().makeScale(0, 0, 0);

/**
 * Whether its geometry, its one material and its matrix say all that it draws.
 * @param {Mesh} mesh
 */
export function isPlain(mesh) {
  return mesh.count === 1 && !Array.isArray(mesh.material) && !("instanceMatrix" in mesh || "isSkinnedMesh" in mesh) && !deforms(mesh);
}

/**
 * A mesh's place among its copies. It has no `slot` while the mesh is hidden or gone.
 * @typedef {{ copies: Copies, slot: number | undefined, survey: number }} Copy
 */

/** Plain meshes that are alike. Each keeps its slot, so that hiding one moves no other. */
export class Copies {
  /** @type {Matrix4[]} by slot. It is a new array whenever one has changed, with the same matrices for the rest. */
  transforms = [];
  /** The number of the last survey that has found one of them. */
  survey = -1;
  #geometry;
  #material;
  #castShadow;
  /** @type {Matrix4[] | undefined} the next `transforms` */
  #edited;
  /** @type {Copy[]} those with a slot */
  #present = [];
  /** @type {number[]} */
  #freeSlots = [];
  #foundCount = 0;

  /** @param {Mesh} mesh */
  constructor({ geometry, material, castShadow }) {
    this.#geometry = geometry;
    this.#material = material;
    this.#castShadow = castShadow;
  }

  /** @param {Mesh} mesh which has been plain */
  fits({ geometry, material, castShadow, count }) {
    return geometry === this.#geometry && material === this.#material && castShadow === this.#castShadow && count === 1;
  }

  /**
   * @param {Copy} copy
   * @param {Matrix4} matrixWorld
   * @param {number} survey which has found it
   */
  follow(copy, matrixWorld, survey) {
    this.#foundCount = survey === this.survey ? this.#foundCount + 1 : 1;
    this.survey = copy.survey = survey;
    if (copy.slot === undefined) {
      copy.slot = this.#freeSlots.pop() ?? this.#present.length;
      this.#present.push(copy);
    } else if ((this.#edited ?? this.transforms)[copy.slot].equals(matrixWorld)) {
      return;
    }
    this.#edit(copy.slot, matrixWorld.clone());
  }

  /** Ends a survey: frees the slots of those that it has not found, and returns the transforms. */
  finish() {
    if (this.#foundCount < this.#present.length) {
      for (const copy of this.#present) {
        if (copy.survey === this.survey || copy.slot === undefined) continue;
        this.#edit(copy.slot, NOWHERE);
        this.#freeSlots.push(copy.slot);
        copy.slot = undefined;
      }
      this.#present = this.#present.filter(({ slot }) => slot !== undefined);
    }
    this.transforms = this.#edited ?? this.transforms;
    this.#edited = undefined;
    return this.transforms;
  }

  /**
   * @param {number} slot
   * @param {Matrix4} transform
   */
  #edit(slot, transform) {
    (this.#edited ??= [...this.transforms])[slot] = transform;
  }
}
