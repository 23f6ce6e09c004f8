// The triangles of a mesh, and how three's vertex shader poses them: with morph targets, and then the skin.

/** @import { BufferAttribute, InterleavedBufferAttribute, Matrix3, SkinnedMesh, Texture } from "three/webgpu" */
/** @import { AnyMaterial } from "./materials.js" */
/** @import { RayVertices } from "../rays.js" */
import { BackSide, Matrix4, Mesh, Vector2, Vector3 } from "three/webgpu";
import { Watch } from "./cache.js";

/** @typedef {BufferAttribute | InterleavedBufferAttribute} Attribute */

/** @param {Attribute} attribute */
export function versionOf(attribute) {
  return "data" in attribute ? attribute.data.version : attribute.version;
}

/**
 * @param {Mesh} mesh
 * @param {Texture} texture
 * @returns {Attribute | undefined} without one, three takes (0, 0)
 */
export function uvAttribute(mesh, texture) {
  return mesh.geometry.attributes[`uv${texture.channel || ""}`];
}

/**
 * @param {Mesh} mesh
 * @returns {mesh is SkinnedMesh}
 */
function isSkinned(mesh) {
  const { skinIndex, skinWeight } = mesh.geometry.attributes;
  return "skeleton" in mesh && Boolean(mesh.skeleton && skinIndex && skinWeight);
}

/**
 * Whether its pose is its own, and not that of every mesh with its geometry.
 * @param {Mesh} mesh
 */
export function deforms(mesh) {
  return isSkinned(mesh) || mesh.geometry.morphAttributes.position !== undefined;
}

/**
 * For each bone, a matrix from the mesh at rest to the mesh as posed.
 * @param {SkinnedMesh} mesh
 */
function jointsOf({ skeleton, bindMatrix, bindMatrixInverse }) {
  const [joints, joint] = [new Float32Array(16 * skeleton.bones.length), new Matrix4()];
  skeleton.bones.forEach((bone, index) => {
    joint.multiplyMatrices(bindMatrixInverse, bone.matrixWorld).multiply(skeleton.boneInverses[index]).multiply(bindMatrix).toArray(joints, 16 * index);
  });
  return joints;
}

let shapeCount = 0;

/** A range of a geometry's triangles, in the mesh's own space. */
export class Shape {
  id = shapeCount++;
  /** Counts the edits of the vertices at rest. */
  restVersion = 0;
  /** Counts those, and the poses. */
  version = 0;
  /** @type {{ joints: Float32Array, morphWeights: number[] } | undefined} */
  pose;
  #indices;
  /** The geometry's number for each vertex that the range uses. */
  #vertices;
  #rest = new Watch();
  #pose = new Watch();

  /**
   * @param {Mesh} mesh
   * @param {number} start in the geometry's corners
   * @param {number} end
   */
  constructor(mesh, start, end) {
    const { index, attributes } = mesh.geometry;
    const renumbered = new Int32Array(attributes.position.count).fill(-1);
    const indices = new Uint32Array(end - start - ((end - start) % 3));
    const vertices = new Uint32Array(Math.min(renumbered.length, indices.length));
    let count = 0;
    for (let corner = 0; corner < indices.length; corner++) {
      const vertex = Math.min(index ? index.array[start + corner] : start + corner, renumbered.length - 1);
      if (renumbered[vertex] < 0) vertices[(renumbered[vertex] = count++)] = vertex;
      indices[corner] = renumbered[vertex];
    }
    this.#indices = indices;
    this.#vertices = vertices.subarray(0, count);
    this.isDynamic = deforms(mesh);
  }

  /**
   * The side that the material shows is the front. A lamp must have the same in the light set and in the ray set.
   * @param {AnyMaterial} material
   */
  indices({ side }) {
    return side === BackSide ? this.#indices.toReversed() : this.#indices;
  }

  /**
   * Brings the versions and the pose up to date.
   * @param {Mesh} mesh
   */
  follow(mesh) {
    const { attributes, morphAttributes } = mesh.geometry;
    const { position, normal, skinIndex, skinWeight } = attributes;
    const sources = [position, normal, skinIndex, skinWeight, ...(morphAttributes.position ?? [])];
    const isEdited = this.#rest.changed([...sources, ...sources.map((attribute) => attribute && versionOf(attribute))]);
    if (deforms(mesh)) {
      const morphWeights = morphAttributes.position?.map((_, target) => mesh.morphTargetInfluences?.[target] ?? 0) ?? [];
      this.pose = { joints: isSkinned(mesh) ? jointsOf(mesh) : new Float32Array(), morphWeights };
    }
    const hasNewPose = this.pose && this.#pose.changed([...this.pose.joints, ...this.pose.morphWeights]);
    if (!isEdited && !hasNewPose) return;
    this.isDynamic ||= this.version > 0;
    this.restVersion += Number(isEdited);
    this.version++;
  }

  /**
   * @param {Attribute} attribute
   * @param {number} width how many of its numbers to take for each vertex
   */
  gather(attribute, width) {
    const vertices = this.#vertices;
    const values = new Float32Array(width * vertices.length);
    for (let index = 0, at = 0; index < vertices.length; index++) {
      values[at++] = attribute.getX(vertices[index]);
      values[at++] = attribute.getY(vertices[index]);
      if (width > 2) values[at++] = attribute.getZ(vertices[index]);
      if (width > 3) values[at++] = attribute.getW(vertices[index]);
    }
    return values;
  }

  /**
   * @param {Mesh} mesh
   * @returns {RayVertices}
   */
  atRest(mesh) {
    const { attributes, morphAttributes, morphTargetsRelative } = mesh.geometry;
    const [positions, normals] = [this.gather(attributes.position, 3), attributes.normal && this.gather(attributes.normal, 3)];
    const offsets = (/** @type {Attribute} */ target, /** @type {Float32Array} */ rest) =>
      morphTargetsRelative ? this.gather(target, 3) : this.gather(target, 3).map((value, at) => value - rest[at]);
    const morphTargets = morphAttributes.position?.map((target, index) => ({
      positions: offsets(target, positions),
      normals: normals && morphAttributes.normal?.[index] && offsets(morphAttributes.normal[index], normals),
    }));
    const skin = isSkinned(mesh) && { joints: this.gather(attributes.skinIndex, 4), weights: this.gather(attributes.skinWeight, 4) };
    return { positions, normals, morphTargets, ...skin };
  }

  /**
   * The posed positions, for a lamp. The ray set poses its own meshes.
   * @param {Mesh} mesh
   */
  positions(mesh) {
    const { skinIndex, skinWeight } = mesh.geometry.attributes;
    const joints = this.pose?.joints ?? new Float32Array();
    const bones = Array.from({ length: joints.length / 16 }, (_, bone) => new Matrix4().fromArray(joints, 16 * bone));
    const positions = new Float32Array(3 * this.#vertices.length);
    const [morphed, moved, posed] = [new Vector3(), new Vector3(), new Vector3()];
    this.#vertices.forEach((vertex, index) => {
      // A SkinnedMesh's own method would work out each bone's transform again for each vertex.
      Mesh.prototype.getVertexAttribute.call(mesh, "position", vertex, morphed);
      posed.copy(morphed).multiplyScalar(bones.length > 0 ? 0 : 1);
      for (let slot = 0; slot < 4 && bones.length > 0; slot++) {
        const [bone, weight] = [bones[skinIndex.getComponent(vertex, slot)], skinWeight.getComponent(vertex, slot)];
        if (bone && weight !== 0) posed.addScaledVector(moved.copy(morphed).applyMatrix4(bone), weight);
      }
      posed.toArray(positions, 3 * index);
    });
    return positions;
  }

  /**
   * @param {Attribute | undefined} attribute
   * @param {Matrix3} transform
   * @returns {Float32Array} u and v for each vertex
   */
  uvs(attribute, transform) {
    const [uvs, uv] = [attribute ? this.gather(attribute, 2) : new Float32Array(2 * this.#vertices.length), new Vector2()];
    for (let at = 0; at < uvs.length; at += 2) uv.fromArray(uvs, at).applyMatrix3(transform).toArray(uvs, at);
    return uvs;
  }
}
