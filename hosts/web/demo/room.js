// The room: most of its light has bounced. Its walls face inwards, so that the camera can look in from outside.

import * as THREE from "three/webgpu";
import { courses, painted, solid } from "./building.js";
import { createScreen, glowing } from "./lamps.js";

const [WIDTH, HEIGHT, DEPTH] = [7, 3, 8];

const paint = (/** @type {THREE.ColorRepresentation} */ color, roughness = 0.9) => new THREE.MeshStandardMaterial({ color, roughness });

/**
 * @param {THREE.Material} material
 * @param {[number, number, number]} size
 * @param {[number, number, number]} foot the middle of its bottom
 */
function block(material, size, foot) {
  return solid(new THREE.BoxGeometry(...size).translate(0, size[1] / 2, 0), material, foot);
}

function createWalls() {
  const white = paint(0xe4e0d8);
  const boards = painted([3, 3], courses([128, 16], "#543", (shade) => `hsl(30 42% ${54 + 10 * shade}%)`));
  const sheet = (/** @type {number} */ width, /** @type {number} */ height) => new THREE.PlaneGeometry(width, height);
  return new THREE.Group().add(
    solid(sheet(WIDTH, DEPTH).rotateX(-Math.PI / 2), Object.assign(paint("white", 0.35), { map: boards }), [0, 0, 0]),
    solid(sheet(WIDTH, DEPTH).rotateX(Math.PI / 2), white, [0, HEIGHT, 0]),
    solid(sheet(WIDTH, HEIGHT), white, [0, HEIGHT / 2, -DEPTH / 2]),
    solid(sheet(WIDTH, HEIGHT).rotateY(Math.PI), white, [0, HEIGHT / 2, DEPTH / 2]),
    solid(sheet(DEPTH, HEIGHT).rotateY(Math.PI / 2), paint(0x3fa7a0), [-WIDTH / 2, HEIGHT / 2, 0]),
    solid(sheet(DEPTH, HEIGHT).rotateY(-Math.PI / 2), white, [WIDTH / 2, HEIGHT / 2, 0]),
  );
}

function createFurniture() {
  const [cloth, wood, china] = [paint(0xc8452f), paint(0xd9bf98, 0.6), paint(0xf0f0f0, 0.3)];
  return new THREE.Group().add(
    block(cloth, [2.4, 0.42, 0.9], [-1.3, 0, -3.3]),
    block(cloth, [2.4, 0.95, 0.25], [-1.3, 0, -3.8]),
    ...[-2.62, 0.02].map((x) => block(cloth, [0.24, 0.65, 1.1], [x, 0, -3.38])),
    block(wood, [1.5, 0.08, 0.8], [-1.2, 0.4, -1.6]),
    ...[-1.85, -0.55].map((x) => block(wood, [0.08, 0.4, 0.7], [x, 0, -1.6])),
    solid(new THREE.TorusKnotGeometry(0.13, 0.045, 96, 12), china, [-1.2, 0.71, -1.6]),
    ...[0.4, 0.9, 1.4, 1.9].map((y) => block(wood, [1.6, 0.06, 0.4], [1.7, y, -3.8])),
    ...[0.87, 2.53].map((x) => block(wood, [0.06, 1.96, 0.4], [x, 0, -3.8])),
    solid(new THREE.SphereGeometry(0.17, 32, 16), china, [1.4, 1.13, -3.8]),
    solid(new THREE.SphereGeometry(0.4, 48, 32), paint(0xe8b830), [1.3, 0.4, -1.2]),
  );
}

export function createRoom() {
  const [walls, props, screen] = [createWalls(), createFurniture(), createScreen()];
  const downlight = (/** @type {number} */ x, /** @type {number} */ z) =>
    solid(new THREE.CircleGeometry(0.2, 12).rotateX(Math.PI / 2), glowing(0xffe2c0, 36), [x, HEIGHT - 0.01, z]);
  screen.object.position.set(WIDTH / 2 - 0.04, 1.5, -2.2);
  screen.object.rotation.y = -Math.PI / 2;
  screen.object.scale.setScalar(0.5);
  return {
    object: new THREE.Group().add(walls, props, downlight(-1.3, -2.2), downlight(1.5, -0.4), screen.object),
    walls,
    props,
    eye: new THREE.Vector3(-0.6, 1.5, 3.2),
    target: new THREE.Vector3(0, 1.3, -1),
    animate: screen.animate,
  };
}
