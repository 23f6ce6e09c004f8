// What the street and the room are both built from.

import * as THREE from "three/webgpu";

/**
 * A tiling texture, drawn on a canvas of 256 by 256.
 * @param {[number, number]} repeat
 * @param {(context: CanvasRenderingContext2D, random: () => number) => void} draw
 */
export function painted(repeat, draw) {
  const canvas = Object.assign(document.createElement("canvas"), { width: 256, height: 256 });
  THREE.MathUtils.seededRandom(7);
  draw(/** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d")), () => THREE.MathUtils.seededRandom());
  const texture = new THREE.CanvasTexture(canvas);
  texture.repeat.set(...repeat);
  return Object.assign(texture, { wrapS: THREE.RepeatWrapping, wrapT: THREE.RepeatWrapping, colorSpace: THREE.SRGBColorSpace, anisotropy: 8 });
}

/**
 * Rows of blocks, each shifted by half a block.
 * @param {[number, number]} size of a block, which must divide 256
 * @param {string} joint the colour between them
 * @param {(shade: number) => string} colour for a random number
 * @returns {Parameters<typeof painted>[1]}
 */
export function courses([width, height], joint, colour) {
  return (context, random) => {
    Object.assign(context, { fillStyle: joint }).fillRect(0, 0, 256, 256);
    for (let y = 0; y < 256; y += height) {
      for (let x = (y / height) % 2 ? width / 2 : 0; x < 256; x += width) {
        context.fillStyle = colour(random());
        for (const left of [x, x - 256]) context.fillRect(left + 1, y + 1, width - 2, height - 2);
      }
    }
  };
}

/**
 * @param {THREE.BufferGeometry} geometry
 * @param {THREE.Material} material
 * @param {[number, number, number]} position
 */
export function solid(geometry, material, position) {
  const mesh = new THREE.Mesh(geometry, material);
  mesh.position.set(...position);
  return Object.assign(mesh, { castShadow: true });
}
