/** The text of each file in `hosts/web/shaders`, by its name. `scripts/package-web` writes `shaders.js`. */
declare const SHADERS: Record<"copy-map" | "frame" | "gather" | "host" | "maps" | "pack" | "visibility", string>;
export default SHADERS;
