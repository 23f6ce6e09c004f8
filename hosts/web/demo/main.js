// A street at night and a room, whose only lights are its emissive meshes. The lines that mention `lights` are triqmc's.

import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { bloom } from "three/addons/tsl/display/BloomNode.js";
import { pass } from "three/tsl";
import * as THREE from "three/webgpu";
import { EmissiveLights } from "triqmc/three";
import { loadModel } from "./model.js";
import { createRoom } from "./room.js";
import { createStreet } from "./street.js";

const status = /** @type {HTMLElement} */ (document.querySelector("[role=status]"));
const [indoors, bounces, filter, motion, picker] = document.querySelectorAll("input");
const [poster, timeButton, table] = /** @type {HTMLElement[]} */ ([...document.querySelectorAll("img, button, pre")]);

async function start() {
  const renderer = new THREE.WebGPURenderer({ antialias: true });
  Object.assign(renderer, { toneMapping: THREE.ACESFilmicToneMapping, toneMappingExposure: 1.2 });
  const [street, room] = [createStreet(), createRoom()];
  const scene = new THREE.Scene().add(street.object, room.object);
  const lights = await EmissiveLights.create(renderer, scene, { resolutionScale: "auto" });
  filter.onchange = bounces.onchange = () => lights.setOptions({ filter: filter.checked, bounces: bounces.checked ? 3 : 0 });
  timeButton.onclick = async () => {
    table.hidden = !table.hidden;
    table.textContent = "Timing…";
    if (!table.hidden) table.textContent = await lights.timings(8);
  };

  const camera = new THREE.PerspectiveCamera(42, 1, 0.1, 200);
  const controls = new OrbitControls(camera, document.body.appendChild(renderer.domElement));
  controls.maxPolarAngle = Math.PI / 2;
  const place = () => (indoors.checked ? room : street);
  const enter = () => {
    for (const each of [street, room]) each.object.visible = each === place();
    camera.position.copy(place().eye);
    controls.target.copy(place().target);
    controls.update();
    lights.reset();
  };
  indoors.onchange = enter;
  enter();
  const resize = () => {
    renderer.setPixelRatio(devicePixelRatio);
    renderer.setSize(innerWidth, innerHeight);
    camera.aspect = innerWidth / innerHeight;
    camera.updateProjectionMatrix();
  };
  addEventListener("resize", resize);
  resize();

  /** @type {Awaited<ReturnType<typeof loadModel>> | undefined} */
  let model;
  const open = async (/** @type {FileList | null | undefined} */ list) => {
    const files = [...(list ?? [])];
    if (files.length === 0) return;
    try {
      const loaded = await loadModel(files, renderer);
      model?.dispose();
      model = loaded;
      scene.add(model.object);
      street.props.visible = room.props.visible = false;
      status.textContent = `${model.name} stands on the floor.`;
    } catch (error) {
      status.textContent = `Cannot open ${files[0].name}: ${error instanceof Error ? error.message : error}`;
    }
  };
  picker.onchange = () => open(picker.files);
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    open(event.dataTransfer?.files);
  });

  const picture = pass(scene, camera);
  const pipeline = new THREE.RenderPipeline(renderer, picture.add(bloom(picture, 0.04, 0.3, 1)));
  const timer = new THREE.Timer();
  let seconds = 0;
  renderer.setAnimationLoop(() => {
    if (motion.checked || seconds === 0) {
      // On a slow adapter the scene slows down too.
      seconds += Math.min(timer.update().getDelta(), 1 / 60);
      place().animate(seconds);
      model?.animate(seconds);
    }
    lights.update(camera);
    pipeline.render();
  });
  status.textContent = "All light is from emissive meshes. Drag to orbit.";
}

start().catch((error) => {
  poster.hidden = false;
  status.textContent = `This is only a picture: ${error.message}`;
});
