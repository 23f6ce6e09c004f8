// The lamps. They are ordinary meshes with emissive materials.

import * as THREE from "three/webgpu";

/**
 * @param {THREE.ColorRepresentation} emissive
 * @param {number} emissiveIntensity
 */
export function glowing(emissive, emissiveIntensity) {
  return new THREE.MeshStandardMaterial({ color: 0, emissive, emissiveIntensity });
}

/** The word "triqmc" in bent tubes, beside a triangle. */
export function createNeon() {
  const path = (/** @type {number} */ x, /** @type {number} */ y) => new THREE.Path().moveTo(x, y);
  const arc = (/** @type {number} */ x, /** @type {number} */ start, /** @type {number} */ end) => new THREE.Path().absarc(x, 0.3, 0.3, start, end);
  const word = [
    path(1.4, 0.95).lineTo(1.4, 0.2).quadraticCurveTo(1.4, 0, 1.62, 0),
    path(1.25, 0.6).lineTo(1.62, 0.6),
    path(1.85, 0).lineTo(1.85, 0.35).quadraticCurveTo(1.85, 0.6, 2.15, 0.6),
    path(2.35, 0).lineTo(2.35, 0.6),
    path(2.35, 0.8).lineTo(2.35, 0.88),
    arc(2.85, 0, 2 * Math.PI),
    path(3.15, 0.6).lineTo(3.15, -0.4),
    path(3.38, 0).lineTo(3.38, 0.4).absarc(3.56, 0.42, 0.18, Math.PI, 0, true).lineTo(3.74, 0),
    path(3.74, 0.42).absarc(3.92, 0.42, 0.18, Math.PI, 0, true).lineTo(4.1, 0),
    arc(4.6, 0.8, 2 * Math.PI - 0.8),
  ];
  const triangle = path(0.45, 1).lineTo(-0.15, -0.05).lineTo(1.05, -0.05).closePath();
  const tube = (/** @type {THREE.Path} */ stroke, /** @type {THREE.Material} */ material) => {
    const curve = new THREE.CatmullRomCurve3(stroke.getSpacedPoints(48).map(({ x, y }) => new THREE.Vector3(x, y, 0)));
    return new THREE.Mesh(new THREE.TubeGeometry(curve, Math.ceil(24 * stroke.getLength()) + 1, 0.028, 6), material);
  };
  const pink = glowing(0xff3d8b, 30);
  return new THREE.Group().add(...word.map((stroke) => tube(stroke, pink)), tube(triangle, glowing(0x33d6ff, 18)));
}

/** A warm disc that faces down. */
export function createStreetLamp() {
  return new THREE.Mesh(new THREE.CircleGeometry(0.35, 16).rotateX(Math.PI / 2), glowing(0xffc890, 28));
}

/** It shows a sunset that is drawn on a canvas. A `VideoTexture` would do the same. */
export function createScreen() {
  const canvas = Object.assign(document.createElement("canvas"), { width: 320, height: 180 });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  const emissiveMap = Object.assign(new THREE.CanvasTexture(canvas), { colorSpace: THREE.SRGBColorSpace });
  const [front, side] = [Object.assign(glowing("white", 4), { emissiveMap }), new THREE.MeshStandardMaterial({ color: 0x111111 })];
  const object = new THREE.Mesh(new THREE.BoxGeometry(3.6, 2, 0.1), [side, side, side, side, front, side]);

  const animate = (/** @type {number} */ seconds) => {
    const sky = context.createLinearGradient(0, 0, 0, 180);
    sky.addColorStop(0, `hsl(${215 + 40 * Math.sin(0.4 * seconds)} 90% 35%)`);
    sky.addColorStop(0.75, "hsl(15 95% 50%)");
    Object.assign(context, { fillStyle: sky }).fillRect(0, 0, 320, 180);
    Object.assign(context, { fillStyle: "#ffe9a0" }).beginPath();
    context.arc(160 + 110 * Math.sin(0.5 * seconds), 95 - 25 * Math.cos(seconds), 36, 0, 2 * Math.PI);
    context.fill();
    ["#38206e", "#0c1038"].forEach((fillStyle, range) => {
      Object.assign(context, { fillStyle }).beginPath();
      for (let x = 0; x <= 320; x += 4) {
        const along = x / 40 + (1 + range) * seconds + 9 * range;
        context.lineTo(x, 128 + 26 * range + 10 * Math.sin(along) + 5 * Math.sin(2.3 * along));
      }
      context.lineTo(320, 180);
      context.lineTo(0, 180);
      context.fill();
    });
    emissiveMap.needsUpdate = true;
  };
  return { object, animate };
}

/** A tapering tube on a row of bones, which swims in a circle. */
export function createSerpent() {
  const [bones, rings] = [Array.from({ length: 25 }, () => new THREE.Bone()), 48];
  const profile = Array.from({ length: rings + 1 }, (_, ring) => new THREE.Vector2(0.06 * Math.sin(Math.PI * (ring / rings) ** 2) ** 0.5, ring / rings));
  const geometry = new THREE.LatheGeometry(profile, 8);
  const places = Array.from({ length: geometry.attributes.position.count }, (_, vertex) => geometry.attributes.position.getY(vertex) * 23.999);
  geometry.setAttribute("skinIndex", new THREE.Uint16BufferAttribute(places.flatMap((place) => [Math.floor(place), Math.floor(place) + 1, 0, 0]), 4));
  geometry.setAttribute("skinWeight", new THREE.Float32BufferAttribute(places.flatMap((place) => [1 - (place % 1), place % 1, 0, 0]), 4));
  bones.forEach((bone, index) => bone.position.setY(index / 24));
  const object = Object.assign(new THREE.SkinnedMesh(geometry, glowing(0x10ffb0, 6)), { frustumCulled: false }).add(...bones);
  object.updateMatrixWorld();
  object.bind(new THREE.Skeleton(bones));

  const course = (/** @type {number} */ angle) => new THREE.Vector3(0.9 * Math.cos(angle), 0.3 * Math.sin(3 * angle), 0.9 * Math.sin(angle));
  const animate = (/** @type {number} */ seconds) =>
    bones.forEach((bone, index) => {
      const angle = 0.6 * seconds + 0.13 * index - 1.6;
      bone.position.copy(course(angle));
      // Its y runs along the course, and its z stays near the vertical.
      const along = course(angle + 0.01).sub(bone.position).normalize();
      const across = along.clone().cross(THREE.Object3D.DEFAULT_UP).normalize();
      bone.quaternion.setFromRotationMatrix(new THREE.Matrix4().makeBasis(across, along, across.clone().cross(along)));
    });
  return { object, animate };
}
