// The two ways of keeping in step with a scene that sends no events.

/** Frames for which costly things outlive their claims, so that a mesh can switch between two of them. */
export const PATIENCE = 120;

/** @typedef {import("three/webgpu").EventDispatcher<{ dispose: object }>} Resource a geometry or a texture */

/**
 * Holds on to the last value that it was used to get from a cache, for as long as the claim itself exists and its
 * resource is not disposed of. So what is only hidden, dark or out of the scene is not built again.
 */
export class Claim {
  /** @type {WeakSet<object>} */
  static #disposed = new WeakSet();
  static #onDispose = (/** @type {{ target: object }} */ { target }) => void Claim.#disposed.add(target);

  weak = new WeakRef(this);
  /** @type {Resource | undefined} */
  #resource;

  /** @param {Resource} resource which is in use again */
  renew(resource) {
    if (resource !== this.#resource) resource.addEventListener("dispose", Claim.#onDispose);
    Claim.#disposed.delete((this.#resource = resource));
    return this;
  }

  get isValid() {
    return this.#resource !== undefined && !Claim.#disposed.has(this.#resource);
  }
}

/**
 * Keeps values for as long as their keys are asked for, or they are claimed.
 * @template T
 */
export class Cache {
  /** @type {Map<unknown, { value: T, idleFrames: number, claims: Set<WeakRef<Claim>> }>} */
  #entries = new Map();
  /** @type {WeakMap<Claim, { claims: Set<WeakRef<Claim>> }>} */
  #claimed = new WeakMap();
  #frame = 0;
  #patience;
  #free;

  /**
   * @param {number} patience the frames that a value may go unused
   * @param {(value: T) => void} [free]
   */
  constructor(patience, free = () => {}) {
    this.#patience = patience;
    this.#free = free;
  }

  /**
   * @param {unknown} key
   * @param {() => T} make whose value must not refer to the claim
   * @param {Claim} [claim]
   * @returns {T}
   */
  get(key, make, claim) {
    let entry = this.#entries.get(key);
    if (!entry) this.#entries.set(key, (entry = { value: make(), idleFrames: 0, claims: new Set() }));
    entry.idleFrames = 0;
    if (claim && this.#claimed.get(claim) !== entry) {
      this.#claimed.get(claim)?.claims.delete(claim.weak);
      this.#claimed.set(claim, entry);
      entry.claims.add(claim.weak);
    }
    return entry.value;
  }

  /** Ends a frame. */
  sweep() {
    const prunes = ++this.#frame % PATIENCE === 0;
    this.#entries.forEach((entry, key) => {
      if (prunes) for (const claim of entry.claims) if (!claim.deref()) entry.claims.delete(claim);
      if (entry.idleFrames++ <= this.#patience) return;
      if ([...entry.claims].some((claim) => claim.deref()?.isValid)) {
        entry.idleFrames = 0;
        return;
      }
      this.#entries.delete(key);
      this.#free(entry.value);
    });
  }
}

/**
 * A function that does its work once for each first argument.
 * @template Key, Extra, Result
 * @param {(key: Key, extra: Extra) => Result} work
 * @returns {(key: Key, extra: Extra) => Result}
 */
export function once(work) {
  const results = new Map();
  return (key, extra) => results.get(key) ?? (results.has(key) ? results : results.set(key, work(key, extra))).get(key);
}

/** @type {WeakMap<object, number>} */
const serials = new WeakMap();
let serialCount = 0;

/**
 * A number of its own, for a key.
 * @param {object} object
 */
export function serialOf(object) {
  if (!serials.has(object)) serials.set(object, serialCount++);
  return serials.get(object);
}

/** Tells when a list of values has changed. */
export class Watch {
  /** @type {unknown[] | undefined} */
  #last;

  /**
   * @param {unknown[]} values
   * @returns {boolean} true at the first call
   */
  changed(values) {
    const last = this.#last;
    this.#last = values;
    return last?.length !== values.length || values.some((value, index) => !Object.is(value, last[index]));
  }
}
