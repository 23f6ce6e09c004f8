// Loads a dropped glTF file, and stands it on the floor.

import { MeshoptDecoder } from "three/addons/libs/meshopt_decoder.module.js";
import { DRACOLoader } from "three/addons/loaders/DRACOLoader.js";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
import { KTX2Loader } from "three/addons/loaders/KTX2Loader.js";
import * as THREE from "three/webgpu";

const LONGEST_SIDE = 3.2;

/**
 * @param {File[]} files a `.glb`, or a `.gltf` with its buffers and images
 * @param {THREE.WebGPURenderer} renderer
 */
export async function loadModel(files, renderer) {
  const file = files.find(({ name }) => /\.gl(b|tf)$/i.test(name));
  if (!file) throw new Error("it is not a .glb or a .gltf file");
  const addresses = new Map(files.map((each) => [each.name, URL.createObjectURL(each)]));
  const manager = new THREE.LoadingManager().setURLModifier((address) => {
    if (/^(blob|data):/.test(address)) return address;
    const name = decodeURIComponent(address.replace(/.*[/\\]/, ""));
    const dropped = addresses.get(name);
    if (!dropped) throw new Error(`it needs ${name}, so drop them together`);
    return dropped;
  });
  const [draco, ktx2] = [new DRACOLoader(), new KTX2Loader().detectSupport(renderer)];
  try {
    const loader = new GLTFLoader(manager).setDRACOLoader(draco).setKTX2Loader(ktx2).setMeshoptDecoder(MeshoptDecoder);
    const { scene, animations } = await loader.parseAsync(await file.arrayBuffer(), "");
    const mixer = new THREE.AnimationMixer(scene);
    if (animations.length > 0) mixer.clipAction(animations[0]).play();
    const object = standOnFloor(scene);
    return { name: file.name, object, animate: (/** @type {number} */ seconds) => mixer.setTime(seconds), dispose: () => dispose(object) };
  } finally {
    addresses.forEach((address) => URL.revokeObjectURL(address));
    [draco, ktx2].forEach((decoder) => decoder.dispose());
  }
}

/** @param {THREE.Object3D} model */
function standOnFloor(model) {
  model.traverse((object) => (object.castShadow = object instanceof THREE.Mesh));
  const bounds = new THREE.Box3().setFromObject(model, true);
  const [size, centre] = [bounds.getSize(new THREE.Vector3()), bounds.getCenter(new THREE.Vector3())];
  const stand = new THREE.Group().add(model);
  stand.scale.setScalar(LONGEST_SIDE / (Math.max(...size) || 1));
  // A little above the floor, in case it has one of its own.
  stand.position.set(-centre.x, -bounds.min.y, -centre.z).multiply(stand.scale).add(new THREE.Vector3(0, 0.005, 0.5));
  return stand;
}

/** @param {THREE.Object3D} model */
function dispose(model) {
  model.removeFromParent().traverse((object) => {
    if (!(object instanceof THREE.Mesh)) return;
    const materials = [object.material].flat();
    const textures = materials.flatMap(Object.values).filter((value) => value instanceof THREE.Texture);
    [object.geometry, ...materials, ...textures].forEach((resource) => resource.dispose());
  });
}
