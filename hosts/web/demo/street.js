// The street: a wet floor, a brick wall, and things that cast shadows.

import * as THREE from "three/webgpu";
import { courses, painted, solid } from "./building.js";
import { createNeon, createScreen, createSerpent, createStreetLamp } from "./lamps.js";

const WALL_Z = -2.5;

function createProps() {
  const stone = new THREE.MeshStandardMaterial({ color: 0xd8d4cc, roughness: 0.7 });
  const brass = new THREE.MeshStandardMaterial({ color: 0xf0d8a8, roughness: 0.35, metalness: 1 });
  const posts = new THREE.InstancedMesh(new THREE.CapsuleGeometry(0.07, 0.9, 6, 16), stone, 6);
  for (let post = 0; post < posts.count; post++) posts.setMatrixAt(post, new THREE.Matrix4().setPosition(-4.4 + 0.6 * post, 0.45, -1));
  return new THREE.Group().add(
    Object.assign(posts, { castShadow: true }),
    solid(new THREE.SphereGeometry(0.5, 48, 32), stone, [-2.1, 0.5, 1.1]),
    solid(new THREE.SphereGeometry(0.28, 48, 32), brass, [-0.9, 0.28, 2.5]),
    solid(new THREE.BoxGeometry(0.8, 0.5, 0.8).rotateY(0.6), stone, [2.8, 0.25, 0.9]),
    solid(new THREE.TorusKnotGeometry(0.28, 0.09, 128, 16), stone, [2.8, 0.98, 0.9]),
  );
}

export function createStreet() {
  const slabs = painted([15, 15], courses([64, 64], "#444", (shade) => `hsl(220 4% ${58 + 10 * shade}%)`));
  const bricks = painted([12, 4], courses([64, 16], "#555", (shade) => `hsl(${14 + 10 * shade} 18% ${42 + 16 * shade}%)`));
  const floor = new THREE.Mesh(new THREE.PlaneGeometry(60, 60).rotateX(-Math.PI / 2), new THREE.MeshStandardMaterial({ map: slabs, roughness: 0.24 }));
  const wall = solid(new THREE.BoxGeometry(24, 8, 0.2), new THREE.MeshStandardMaterial({ map: bricks }), [0, 4, WALL_Z - 0.1]);

  const [neon, streetLamp, screen, serpent, props] = [createNeon(), createStreetLamp(), createScreen(), createSerpent(), createProps()];
  streetLamp.position.set(1, 4.5, 3.5);
  neon.position.set(-5.1, 1.75, WALL_Z + 0.35);
  screen.object.position.set(1.9, 1.5, WALL_Z + 0.4);
  screen.object.rotation.y = -0.15;
  serpent.object.position.set(-1.1, 0.65, 0.4);
  return {
    object: new THREE.Group().add(floor, wall, neon, streetLamp, screen.object, props.add(serpent.object)),
    props,
    eye: new THREE.Vector3(1.2, 1.7, 6.6),
    target: new THREE.Vector3(-0.3, 0.75, 0),
    animate: (/** @type {number} */ seconds) => [screen, serpent].forEach((lamp) => lamp.animate(seconds)),
  };
}
