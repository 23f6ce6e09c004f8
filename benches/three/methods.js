// Ways to light a room in three.js. Each changes the `beauty` pass, and returns its knobs and what to do before each frame.
// A knob is a function that sets it, the value to start from, and the others to try.
import { vxgi } from "three/addons/lighting/vxgi/VXGINode.js";
import { reprojectedBeauty } from "three/addons/tsl/display/ReprojectedBeautyNode.js";
import { ssgi } from "three/addons/tsl/display/SSGINode.js";
import { builtinAOContext, builtinIndirectDiffuseContext, screenUV, vec4 } from "three/tsl";
import * as THREE from "three/webgpu";
import { EmissiveLights } from "triqmc/three";

const knob = (uniform, ...values) => [(value) => (uniform.value = value), ...values];

/** three's own direct light, with a shadow map, and an ambient light of the room's hue for what a method misses. */
function direct({ renderer, scene, bulb, hue }) {
  renderer.shadowMap.enabled = bulb.castShadow = true;
  // The room is still, so the map is drawn once.
  Object.assign(bulb.shadow, { autoUpdate: false, needsUpdate: true, normalBias: 0.02 });
  const ambient = new THREE.AmbientLight(hue);
  scene.add(ambient);
  return (...values) => [(value) => (ambient.intensity = value), ...values];
}

function applyTo(beauty, effect) {
  const irradiance = vec4(effect.getGINode().sample(screenUV).rgb, 0);
  beauty.contextNode = builtinAOContext(effect.getAONode().sample(screenUV).r, builtinIndirectDiffuseContext(irradiance));
}

function flatAmbient(stage) {
  return { knobs: { ambient: direct(stage)(1, 0.5, 0.65, 0.8, 1.25, 1.5) } };
}

/** It traces the last frame, so light bounces any number of times. The counts are presets from its documentation. */
const screenSpace = (slices, steps) => (stage) => {
  const { beauty, prePass, depth, normal, camera } = stage;
  const ambient = direct(stage);
  const effect = ssgi(reprojectedBeauty(beauty, prePass), depth, normal, camera);
  [effect.sliceCount.value, effect.stepCount.value] = [slices, steps];
  applyTo(beauty, effect);
  const knobs = {
    ambient: ambient(0.6, 0, 0.3, 0.45, 0.8, 1),
    giIntensity: knob(effect.giIntensity, 6, 2, 4, 10, 15),
    aoIntensity: knob(effect.aoIntensity, 1, 0.5, 2),
    radius: knob(effect.radius, 12, 6, 25),
    thickness: knob(effect.thickness, 1, 0.3, 3),
  };
  return { knobs };
};

const voxels = (resolution, cones) => (stage) => {
  const { beauty, depth, normal, scene, camera } = stage;
  const ambient = direct(stage);
  const effect = Object.assign(vxgi(depth, normal, scene, camera, resolution), { bounces: 2 });
  effect.coneCount.value = cones;
  applyTo(beauty, effect);
  const knobs = {
    giIntensity: knob(effect.giIntensity, 1.5, 1, 1.25, 1.8, 2.2),
    ambient: ambient(0.15, 0, 0.3, 0.5),
    coneAngle: knob(effect.coneAngle, 40, 10, 25),
    normalOffset: knob(effect.normalOffset, 1.5, 1, 2.5),
  };
  return { knobs };
};

/** Nothing is tuned. The room is matte. */
const ours = (options) => async ({ renderer, scene, camera }) => {
  const lights = await EmissiveLights.create(renderer, scene, { sceneLights: true, specular: false, ...options });
  return { knobs: {}, update: () => lights.update(camera) };
};

export const METHODS = {
  ambient: flatAmbient,
  "ssgi-medium": screenSpace(2, 8),
  "ssgi-high": screenSpace(3, 16),
  "vxgi-64": voxels(64, 2),
  "vxgi-128": voxels(128, 4),
  "triqmc-0": ours({}),
  "triqmc-3": ours({ bounces: 3 }),
  "triqmc-8": ours({ bounces: 8 }),
  "triqmc-8-half": ours({ bounces: 8, resolutionScale: 0.5 }),
};
