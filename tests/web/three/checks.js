// What `three.rs` calls, on the guide's app.
import * as THREE from "three/webgpu";
import { EmissiveLights } from "triqmc/three";
import * as changes from "./changes.js";
import * as scenes from "./scenes.js";
import { Stage, nextFrame } from "./stage.js";

/** Notes the GPU's resources as they are made, and returns the set of those not yet destroyed. */
function watchResources(device) {
  const alive = new Set();
  for (const method of ["createBuffer", "createTexture"]) {
    const create = device[method].bind(device);
    device[method] = (descriptor) => {
      const resource = create(descriptor);
      const destroy = resource.destroy.bind(resource);
      if (descriptor.label?.startsWith("triqmc")) alive.add(resource);
      return Object.assign(resource, { destroy: () => (alive.delete(resource), destroy()) });
    };
  }
  return alive;
}

export function checksOf({ renderer, scene, camera, lights }) {
  const stage = new Stage(renderer, scene, lights);
  return {
    /** The red of the canvas at these points of the floor, after a few frames of the app's own loop. */
    async canvasAt(points) {
      for (let frame = 0; frame < 6; frame++) await Promise.all([nextFrame(), renderer.backend.device?.queue.onSubmittedWorkDone()]);
      await nextFrame();
      const { width, height } = renderer.domElement;
      const context = new OffscreenCanvas(width, height).getContext("2d");
      context.drawImage(renderer.domElement, 0, 0);
      renderer.setAnimationLoop(null);
      return points.map(([x, z]) => {
        const seen = new THREE.Vector3(x, 0, z).project(camera);
        return context.getImageData((width * (1 + seen.x)) / 2, (height * (1 - seen.y)) / 2, 1, 1).data[0];
      });
    },

    async change(kind) {
      stage.resize(64);
      // A new pass takes the same samples in every run, however many frames the app has drawn.
      await lights.setOptions({ resolutionScale: 1 });
      const result = await (changes[kind] ?? scenes[kind])(stage);
      return result ?? stage.readings.splice(0);
    },

    /** How many resources new lights have in use, and then have left after `dispose`. */
    async dispose() {
      lights.dispose();
      const alive = watchResources(renderer.backend.device);
      stage.lights = await EmissiveLights.create(renderer, scene, { shadows: false, filter: false, specular: false, learning: false });
      await changes.instances(stage);
      const inUse = alive.size;
      stage.lights.dispose();
      stage.lights = undefined;
      await stage.check("disposed", []);
      return { inUse, left: alive.size, readings: stage.readings.splice(0) };
    },

    refusals() {
      const badOptions = [{ resolutionScale: 0 }, { bounces: 1, shadows: false }, { bounces: 5000 }];
      const attempts = [[new THREE.WebGPURenderer({ forceWebGL: true }), scene], [{}, scene], ...badOptions.map((options) => [renderer, scene, options])];
      return Promise.all(attempts.map((attempt) => EmissiveLights.create(...attempt).then(() => "", String)));
    },
  };
}
