// Keeps a ray set, and its table on the GPU, in step with the parts that rays can hit.

/** @import { InstancedMesh } from "three/webgpu" */
/** @import { Instance, Mesh as RayMesh } from "../index.js" */
/** @import { RayMaterial, RayMeshDescriptor, RaySet } from "../rays.js" */
/** @import { Maps } from "./maps.js" */
/** @import { AnyMaterial } from "./materials.js" */
/** @import { Part, Warn } from "./parts.js" */
import { BackSide } from "three/webgpu";
import { inSlices, pause } from "../background.js";
import { RayError } from "../rays.js";
import { Cache, PATIENCE, once, serialOf } from "./cache.js";
import { blends, firstOf, stopsLight, takesLight } from "./materials.js";
import { RAISE_THE_LIMITS, RECORD_BYTES, createStorage, storageLimit } from "./pool.js";
import { uvAttribute, versionOf } from "./shape.js";

/**
 * A shape in the set. It has no `mesh` while that is being prepared, or if the set has refused it.
 * @typedef {object} Entry
 * @property {RayMesh} [mesh]
 * @property {Promise<void>} [preparing]
 * @property {number} restVersion the shape's, as the set has it
 * @property {number} version
 * @property {boolean} isUsable whether the set took the last of those
 */

/**
 * What a material does to rays, and the same as text to compare.
 * @typedef {{ fields: RayMaterial, text: string }} Look
 */

/**
 * A part's instances, and what they were made from. A transform that the set has refused has no instance.
 * @typedef {object} Placement
 * @property {(Instance | undefined)[]} instances
 * @property {RayMesh} [mesh]
 * @property {Part["transforms"]} [transforms]
 * @property {string} [text] of the look
 * @property {boolean} [castShadow]
 * @property {Part["lamps"]} [lamps]
 * @property {number} [coloursVersion]
 */

/** @param {number} value */
const saturate = (value) => Math.min(Math.max(value, 0), 1);

/** A lamp that stops no light is there only for lobe samples to find. */
const TRANSPARENT = { fields: { transmission: 1 }, text: "transparent" };

/** @param {Part} part */
function uvsOf({ mesh, surfaceMaps }) {
  const texture = firstOf(surfaceMaps);
  return texture && uvAttribute(mesh, texture);
}

export class Casters {
  #set;
  #device;
  #maps;
  #warn;
  #isDestroyed = false;
  /** @type {Cache<Entry>} */
  #meshes = new Cache(PATIENCE, async (entry) => {
    if (entry.preparing) await entry.preparing;
    if (entry.mesh) this.#set.removeMesh(entry.mesh);
  });
  /**
   * By part.
   * @type {Cache<Placement>}
   */
  #placed = new Cache(0, ({ instances }) => this.#remove(instances));

  /**
   * @param {RaySet} set
   * @param {GPUDevice} device
   * @param {Maps} maps
   * @param {Warn} warn
   */
  constructor(set, device, maps, warn) {
    this.#set = set;
    this.#device = device;
    this.#maps = maps;
    this.#warn = warn;
    this.buffer = createStorage(device, 1);
  }

  /** @param {Part[]} parts whose lamps have been placed */
  follow(parts) {
    const lookOf = once((/** @type {AnyMaterial} */ _, /** @type {Part} */ part) => this.#look(part));
    for (const part of parts) {
      const look = part.isTraced && lookOf(part.material, part);
      const entry = look && this.#entry(part);
      if (!entry || entry.preparing) continue;
      this.#pose(part, entry);
      if (entry.mesh && entry.isUsable) this.#place(part, entry.mesh, look);
    }
    this.#placed.sweep();
    this.#meshes.sweep();
    for (const [start, end] of this.#commit()) this.#upload(start, end);
  }

  /**
   * Builds and uploads a part's mesh, a little at a time. Until that is done, the part casts no shadow.
   * @param {Part} part
   */
  async prepare(part) {
    this.#look(part);
    const entry = this.#entry(part);
    if (entry.restVersion > 0) return entry.preparing;
    entry.restVersion = part.shape.restVersion;
    entry.preparing = this.#build(part, entry).finally(() => (entry.preparing = undefined));
    return entry.preparing;
  }

  destroy() {
    this.#isDestroyed = true;
    this.buffer.destroy();
  }

  /**
   * @param {Part} part
   * @param {Entry} entry
   */
  async #build(part, entry) {
    await pause();
    const descriptor = this.#describe(part);
    await pause();
    entry.mesh = await this.#set.addMeshAsync(descriptor).catch((error) => this.#report(part, error));
    if (this.#isDestroyed) return;
    // Each frame commits its own edits, so these are only the new mesh's records.
    for (const [start, end] of this.#commit()) await inSlices(start, end, (from, to) => this.#upload(from, to));
  }

  /** @param {Part} part */
  #entry(part) {
    const uvs = uvsOf(part);
    const triangles = 2 * part.shape.id + Number(part.material.side === BackSide);
    const key = uvs ? [triangles, serialOf(uvs), versionOf(uvs)].join() : triangles;
    return this.#meshes.get(key, () => ({ restVersion: 0, version: 0, isUsable: false }), part.claim);
  }

  /**
   * @param {Part} part
   * @returns {RayMeshDescriptor}
   */
  #describe(part) {
    const [{ shape, mesh, material }, uvs] = [part, uvsOf(part)];
    return { ...shape.atRest(mesh), indices: shape.indices(material), uvs: uvs && shape.gather(uvs, 2) };
  }

  /**
   * @param {Part} part
   * @param {Entry} entry
   */
  #pose(part, entry) {
    const { shape, mesh } = part;
    if (entry.version === shape.version) return;
    const isEdited = entry.restVersion !== shape.restVersion;
    Object.assign(entry, { version: shape.version, restVersion: shape.restVersion, isUsable: false });
    try {
      if (isEdited && entry.mesh) this.#set.updateMesh(entry.mesh, shape.atRest(mesh));
      else if (isEdited) entry.mesh = this.#set.addMesh(this.#describe(part));
      if (entry.mesh && shape.pose) this.#set.poseMesh(entry.mesh, shape.pose);
      entry.isUsable = true;
    } catch (error) {
      this.#report(part, error);
    }
  }

  /**
   * @param {Part} part
   * @returns {Look | undefined} none until its maps have loaded
   */
  #look({ material, mesh, surfaceMaps }) {
    if (!stopsLight(material)) return TRANSPARENT;
    if (!this.#maps.areLoaded(surfaceMaps)) return undefined;
    const copy = firstOf(surfaceMaps) && this.#maps.surface(material, surfaceMaps);
    if (copy === null) this.#warn(mesh, "shadows and bounces leave out a map that is not a plain 2D texture of colours");
    const { r = 0, g = 0, b = 0 } = (takesLight(material) && material.color) || {};
    /** @type {RayMaterial} */
    const fields = {
      baseColour: [saturate(r), saturate(g), saturate(b)],
      baseColourMap: copy?.map.index,
      alpha: saturate(material.opacity),
      alphaCutoff: saturate(material.alphaTest),
      isBlended: blends(material),
      transmission: saturate((material.transmission ?? 0) * (1 - (material.metalness ?? 0))),
    };
    return { fields, text: Object.values(fields).join() };
  }

  /**
   * @param {Part} part
   * @param {RayMesh} mesh
   * @param {Look} look
   */
  #place(part, mesh, { fields, text }) {
    const placed = this.#placed.get(part, () => ({ instances: [] }));
    const { instances } = placed;
    const { transforms, lamps } = part;
    const { castShadow, instanceColor: colours } = /** @type {InstancedMesh} */ (part.mesh);
    const coloursVersion = colours?.version;
    const before = placed.mesh === mesh ? placed.transforms : undefined;
    const hasNewLook = placed.text !== text || placed.castShadow !== castShadow || placed.lamps !== lamps || placed.coloursVersion !== coloursVersion;
    if (before === transforms && !hasNewLook) return;
    this.#remove(instances.splice(before ? transforms.length : 0));
    Object.assign(placed, { mesh, transforms, text, castShadow, lamps, coloursVersion });
    transforms.forEach((transform, index) => {
      const hasMoved = before?.[index] !== transform;
      if (!hasMoved && !hasNewLook) return;
      const instance = instances[index];
      const tint = (/** @type {number} */ value, /** @type {number} */ channel) => value * saturate(colours?.getComponent(index, channel) ?? 1);
      const material = () => /** @type {RayMaterial} */ ({ ...fields, baseColour: fields.baseColour?.map(tint), castsShadow: castShadow, emitter: lamps?.[index].index });
      try {
        // A scale of zero is a usual way to hide an instance, and too common for an exception each.
        if (transform.determinant() !== 0) {
          if (!instance) instances[index] = this.#set.addInstance(mesh, transform.elements, material());
          if (instance && hasMoved) this.#set.setTransform(instance, transform.elements);
          if (instance && hasNewLook) this.#set.setMaterial(instance, material());
          return;
        }
      } catch (error) {
        this.#report(part, error);
      }
      this.#remove([instance]);
      instances[index] = undefined;
    });
  }

  /** @param {(Instance | undefined)[]} instances */
  #remove(instances) {
    for (const instance of instances) if (instance) this.#set.removeInstance(instance);
  }

  /**
   * @param {Part} part
   * @param {unknown} error
   * @returns {undefined}
   */
  #report({ mesh }, error) {
    if (!(error instanceof RayError)) throw error;
    if (error.kind !== "Singular") this.#warn(mesh, `a mesh casts no shadow: ${error.message}${error.kind === "TooLarge" ? RAISE_THE_LIMITS : ""}`);
  }

  /** Makes room for the table, and returns the ranges to upload. */
  #commit() {
    const changed = this.#set.commit();
    const [old, records] = [this.buffer, this.#set.table.length / 4];
    if (RECORD_BYTES * records > old.size) {
      this.buffer = createStorage(this.#device, Math.min(Math.ceil(1.5 * records), storageLimit(this.#device)));
      const encoder = this.#device.createCommandEncoder();
      encoder.copyBufferToBuffer(old, 0, this.buffer, 0, old.size);
      this.#device.queue.submit([encoder.finish()]);
      old.destroy();
    }
    return changed;
  }

  /**
   * @param {number} start
   * @param {number} end
   */
  #upload(start, end) {
    if (!this.#isDestroyed) this.#device.queue.writeBuffer(this.buffer, RECORD_BYTES * start, this.#set.table, 4 * start, 4 * (end - start));
  }
}
