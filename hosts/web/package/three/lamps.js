// Keeps a light set, and its table in the pool, in step with the parts that glow.

/** @import { InstancedMesh } from "three/webgpu" */
/** @import { Instance, LightSet, Mesh as LightMesh, MeshDescriptor } from "../index.js" */
/** @import { MapCopy, Maps } from "./maps.js" */
/** @import { Part, Warn } from "./parts.js" */
/** @import { Pool } from "./pool.js" */
import { DoubleSide } from "three/webgpu";
import { LightError } from "../index.js";
import { Cache, PATIENCE, Watch } from "./cache.js";
import { emissionMapsOf, firstOf, glows, isClear, stopsLight } from "./materials.js";
import { Block } from "./pool.js";
import { uvAttribute, versionOf } from "./shape.js";

const SWITCHED_OFF = Array(16).fill(0).with(15, 1);

/** @param {Part} part */
function isSeeThrough({ isTraced, material }) {
  return !isTraced || !stopsLight(material) || isClear(material);
}

/**
 * The mesh is white, and each instance's tint is its radiance. So a change of colour is cheap.
 * @param {Part} part
 * @param {MapCopy | undefined} copy
 * @returns {MeshDescriptor}
 */
function describe(part, copy) {
  const { shape, mesh, material } = part;
  const texture = firstOf(emissionMapsOf(material));
  return {
    positions: shape.positions(mesh),
    indices: shape.indices(material),
    radiance: [1, 1, 1],
    bothSides: material.side === DoubleSide,
    seeThrough: isSeeThrough(part),
    ...(copy && texture && { map: copy.map, uvs: shape.uvs(uvAttribute(mesh, texture), texture.matrix) }),
  };
}

export class Lamps {
  table = new Block();
  #set;
  #pool;
  #maps;
  #warn;
  /**
   * By what they are made from, so that parts share them.
   * @type {Cache<{ key: string, mesh?: LightMesh, isRefused?: boolean, watch: Watch }>}
   */
  #meshes = new Cache(PATIENCE, ({ mesh }) => mesh && this.#set.removeMesh(mesh));
  /**
   * By part.
   * @type {Cache<{ instances: Instance[], watch: Watch }>}
   */
  #placed = new Cache(0, ({ instances }) => instances.forEach((instance) => this.#set.removeInstance(instance)));

  /**
   * @param {LightSet} set
   * @param {Pool} pool
   * @param {Maps} maps
   * @param {Warn} warn
   */
  constructor(set, pool, maps, warn) {
    this.#set = set;
    this.#pool = pool;
    this.#maps = maps;
    this.#warn = warn;
  }

  /** @param {Part[]} parts */
  follow(parts) {
    for (const part of parts) {
      const { key, mesh, isRefused } = (part.radiance && this.#mesh(part)) ?? {};
      if (mesh && !isRefused) this.#place(part, mesh, `${part.key} ${key}`);
    }
    this.#placed.sweep();
    this.#meshes.sweep();

    const changed = this.#set.commit();
    const table = this.#set.table;
    const ranges = this.#pool.reserve(this.table, table.length / 4) ? [[0, table.length / 4]] : changed;
    for (const [start, end] of ranges) this.#pool.write(this.table, table.subarray(4 * start, 4 * end), start);
  }

  /**
   * Builds a part's mesh ahead of its use.
   * @param {Part} part
   */
  async prepare(part) {
    const wait = this.#mesh(part)?.waitsFor;
    if (wait) await wait.then(() => this.#mesh(part));
  }

  /**
   * A mesh starts as a still one, which is sampled better, and is made again as a dynamic one at its first change.
   * @param {Part} part
   * @returns {{ key?: string, mesh?: LightMesh, isRefused?: boolean, waitsFor?: Promise<void> } | undefined}
   */
  #mesh(part) {
    const { shape, mesh, material } = part;
    const textures = emissionMapsOf(material);
    const texture = firstOf(textures);
    if (!texture) return this.#store(part, shape.isDynamic, undefined, []);
    if (!this.#maps.areLoaded(textures)) return undefined;

    const isDynamic = this.#maps.isEmissionDynamic(material) || shape.isDynamic;
    const copy = this.#maps.emission(material, isDynamic);
    if (!copy) return void this.#warn(mesh, "a lamp with a map that is not a plain 2D texture of colours lights nothing");
    // A still mesh has no samples where its map is black, so it waits for the true texels.
    if (copy.version === 0 && !isDynamic) return { waitsFor: copy.reading };
    const uv = uvAttribute(mesh, texture);
    return this.#store(part, isDynamic, copy, [copy.version, uv, uv && versionOf(uv), ...texture.matrix.elements]);
  }

  /**
   * @param {Part} part
   * @param {boolean} isDynamic
   * @param {MapCopy | undefined} copy
   * @param {unknown[]} mapState changes whenever the texels or the texture coordinates do
   */
  #store(part, isDynamic, copy, mapState) {
    const { shape, material } = part;
    const key = [shape.id, isDynamic, material.side, isSeeThrough(part), copy?.id, firstOf(emissionMapsOf(material))?.channel].join();
    const entry = this.#meshes.get(key, () => ({ key, watch: new Watch() }), part.claim);
    if (!entry.watch.changed([shape.version, ...mapState])) return entry;
    entry.isRefused = !this.#attempt(part, () => {
      if (!entry.mesh) entry.mesh = this.#set[isDynamic ? "addDynamicMesh" : "addMesh"](describe(part, copy));
      else if (isDynamic) this.#set.updateMesh(entry.mesh, describe(part, copy));
      // Its uvs were edited. The next frame makes it again.
      else shape.isDynamic = true;
    });
    return entry;
  }

  /**
   * @param {Part} part
   * @param {LightMesh} mesh
   * @param {string} key
   */
  #place(part, mesh, key) {
    const { instances, watch } = this.#placed.get(key, () => ({ instances: [], watch: new Watch() }));
    part.lamps = instances;
    const colours = glows(part.material) ? /** @type {InstancedMesh} */ (part.mesh).instanceColor : null;
    const { radiance = [0, 0, 0] } = part;
    if (!watch.changed([part.transforms, ...radiance, colours, colours?.version])) return;
    for (const surplus of instances.splice(part.transforms.length)) this.#set.removeInstance(surplus);
    part.transforms.forEach(({ elements }, index) => {
      const instance = (instances[index] ??= this.#set.addInstance(mesh, SWITCHED_OFF));
      const tint = /** @type {typeof radiance} */ (colours ? radiance.map((value, channel) => value * colours.getComponent(index, channel)) : radiance);
      if (!this.#attempt(part, () => this.#set.setInstance(instance, elements, tint))) this.#set.setInstance(instance, SWITCHED_OFF);
    });
  }

  /**
   * @param {Part} part
   * @param {() => void} edit
   * @returns {boolean} whether the set took the edit
   */
  #attempt(part, edit) {
    try {
      edit();
      return true;
    } catch (error) {
      if (!(error instanceof LightError)) throw error;
      this.#warn(part.mesh, `a lamp is left out: ${error.message}`);
      return false;
    }
  }
}
