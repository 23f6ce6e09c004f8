// Prints a shader that imports the library as a WESL module.
import { readFileSync } from "node:fs";
import { link } from "wesl";

const library = readFileSync("node_modules/triqmc/triqmc.wgsl", "utf8");
const weslSrc = {
  "table.wesl": `
    @group(0) @binding(0) var<storage> table: array<vec4<u32>>;
    fn triqmc_light_entry(index: u32) -> vec4<u32> { return table[index]; }`,
  "triqmc.wesl": `import package::table::triqmc_light_entry;\n${library}`,
  "main.wesl": `
    import package::triqmc::{
      TriqmcLightPoint, triqmc_evaluate_light, triqmc_frame_point, triqmc_lights_irradiance, triqmc_sample_lights,
    };
    @fragment fn main(@builtin(position) place: vec4<f32>) -> @location(0) vec4<f32> {
      let up = vec3(0.0, 1.0, 0.0);
      let light = triqmc_sample_lights(place.xyz, up, triqmc_frame_point(vec2<u32>(place.xy), 0u, 0u));
      let again = triqmc_evaluate_light(place.zyx, up, TriqmcLightPoint(light.instance, light.triangle, light.weights));
      return vec4(again.radiance, triqmc_lights_irradiance(place.xyz, up));
    }`,
};
console.log((await link({ weslSrc })).dest);
