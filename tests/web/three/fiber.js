// The guide's recipe for react-three-fiber. `red` is that of the middle of a floor under a lamp, in the twelfth frame that is lit.
import { addAfterEffect } from "@react-three/fiber";
import { StrictMode, createElement as element } from "react";
import { createRoot } from "react-dom/client";
import { LitCanvas } from "./recipe.jsx";

const sheet = (props, side, material) => element("mesh", props, element("planeGeometry", { args: [side, side] }), element("meshLambertMaterial", material));
const [floor, lamp] = [sheet({}, 9, {}), sheet({ "position-z": 1, "rotation-x": Math.PI }, 2, { emissive: "white" })];

globalThis.red = new Promise((resolve) => {
  let frames = 0;
  const onCreated = ({ gl, scene }) =>
    addAfterEffect(() => {
      if (!scene.getObjectByName("triqmc") || !gl.domElement.isConnected) return;
      const context = new OffscreenCanvas(1, 1).getContext("2d");
      context.drawImage(gl.domElement, 16, 16, 1, 1, 0, 0, 1, 1);
      const [red] = context.getImageData(0, 0, 1, 1).data;
      if (red > 0 && ++frames === 12) resolve(red);
    });
  const props = { flat: true, linear: true, camera: { position: [0, 0, 0.5] }, style: { width: 32, height: 32 }, onCreated };
  createRoot(document.documentElement.appendChild(document.createElement("div"))).render(element(StrictMode, {}, element(LitCanvas, props, floor, lamp)));
});
