/** The text of each file in `hosts/web/shaders`, by its name. `scripts/package-web` writes `shaders.js`. */
declare const SHADERS: Record<"copy-map" | "gather" | "host" | "maps" | "visibility", string>;
export default SHADERS;
