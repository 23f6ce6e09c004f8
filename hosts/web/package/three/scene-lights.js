// For `sceneLights`: a glowing mesh stands in for each of three's area, point and spot lights, and three leaves the light out.

/** @import { Light, Scene, WebGPURenderer } from "three/webgpu" */
/** @import { Part, Warn } from "./parts.js" */
/** @import { Pool } from "./pool.js" */
import { AdditiveBlending, IcosahedronGeometry, Matrix4, Mesh, MeshBasicMaterial, PlaneGeometry, Vector3 } from "three/webgpu";
import { lightFiltersOf } from "./internals.js";
import { Block } from "./pool.js";

/** Of the ball for a point or a spot light, for each unit of its `shadow.radius`. */
const RADIUS = 0.05;
const LEAST_RADIUS = 0.005;
/** The mean area of the outline of a ball of 80 faces and radius 1, which by Cauchy's formula is a quarter of its surface. */
const BALL_OUTLINE = 11.6659 / 4;
/** As `falloff` in `host.wgsl` reads them. */
const FALLOFF_FLOATS = 8;

/** @param {any} light */
const isLocal = (light) => Boolean(light.isRectAreaLight || light.isPointLight || light.isSpotLight);

/**
 * Whether a mesh can stand in for it. A projector has an `aspect`.
 * @param {any} light
 */
const isPlain = (light) => isLocal(light) && !(light.map || light.iesMap || light.colorNode || "aspect" in light || light.intensity < 0);

/** @extends {Mesh<import("three/webgpu").BufferGeometry, MeshBasicMaterial>} */
class StandIn extends Mesh {
  falloff = new Float32Array(FALLOFF_FLOATS);

  /** @param {any} light */
  follow(light) {
    const place = new Vector3().setFromMatrixPosition(light.matrixWorld);
    this.name = light.name;
    this.material.color.copy(light.color);
    if (light.isRectAreaLight) {
      this.matrixWorld.copy(new Matrix4().extractRotation(light.matrixWorld)).scale(new Vector3(light.width, light.height, 1)).setPosition(place);
      this.material.userData.glow = light.intensity;
      return;
    }
    const radius = Math.max(RADIUS * light.shadow.radius, LEAST_RADIUS);
    this.matrixWorld.makeScale(radius, radius, radius).setPosition(place);
    this.material.userData.glow = light.intensity / (BALL_OUTLINE * radius ** 2);
    this.falloff.set([light.distance > 0 ? 1 / light.distance : 0, 2 - light.decay], 4);
    if (!light.isSpotLight) return;
    const outer = Math.cos(light.angle);
    const slope = 1 / Math.max(Math.cos(light.angle * (1 - light.penumbra)) - outer, 1e-4);
    this.falloff.set([...new Vector3().setFromMatrixPosition(light.target.matrixWorld).sub(place).setLength(slope), -slope * outer - 1]);
  }
}

export class SceneLights {
  /** For each of the first `falloffCount` emitters of the light set. */
  falloffs = new Block();
  falloffCount = 0;
  #pool;
  #warn;
  #ball = new IcosahedronGeometry(1, 1);
  // A RectAreaLight shines along its negative z.
  #rectangle = new PlaneGeometry().rotateY(Math.PI);
  /** @type {WeakMap<Light, StandIn>} */
  #standIns = new WeakMap();
  #isTaken = (/** @type {Light} */ light) => isPlain(light);
  /** @type {ReturnType<typeof lightFiltersOf> | undefined} */
  #filters;

  /**
   * @param {Pool} pool
   * @param {Warn} warn
   */
  constructor(pool, warn) {
    this.#pool = pool;
    this.#warn = warn;
  }

  /**
   * @param {WebGPURenderer} renderer
   * @param {Scene} scene
   */
  takeFrom(renderer, scene) {
    this.giveBack();
    this.#filters = lightFiltersOf(renderer, scene).add(this.#isTaken);
  }

  giveBack() {
    this.#filters?.delete(this.#isTaken);
    this.#filters = undefined;
  }

  /**
   * @param {Light} light whose world matrix is up to date
   * @returns {Mesh | undefined} none if three draws it
   */
  standInFor(light) {
    if (!this.#filters || !isLocal(light)) return undefined;
    if (!isPlain(light)) return void this.#warn(light, "a light with a map, a profile, a node or a negative intensity is left to three");
    const geometry = "isRectAreaLight" in light ? this.#rectangle : this.#ball;
    // Being additive, it stops no ray.
    const standIn = this.#standIns.get(light) ?? new StandIn(geometry, new MeshBasicMaterial({ blending: AdditiveBlending }));
    this.#standIns.set(light, standIn);
    standIn.follow(light);
    return standIn;
  }

  /** @param {Part[]} parts whose lamps have been placed */
  writeFalloffs(parts) {
    const placed = this.#filters ? parts.flatMap(({ mesh, lamps }) => (mesh instanceof StandIn && lamps ? [{ mesh, index: lamps[0].index }] : [])) : [];
    this.falloffCount = placed.reduce((count, { index }) => Math.max(count, index + 1), 0);
    if (this.falloffCount === 0) return;
    const floats = new Float32Array(FALLOFF_FLOATS * this.falloffCount);
    for (const { mesh, index } of placed) floats.set(mesh.falloff, FALLOFF_FLOATS * index);
    this.#pool.reserve(this.falloffs, floats.length / 4);
    this.#pool.write(this.falloffs, new Uint32Array(floats.buffer));
  }
}
