// Renders the right picture of the room, and prints each method's error and time.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { launch } from "./launch.js";

const [triqmc, pictures, ...chosen] = process.argv.slice(2);
const site = await launch("trial.js");
const first = await site.open();
const { glb, size, names } = await first.evaluate(() => globalThis.cases.describe());
writeFileSync("room.glb", Uint8Array.from(glb));
execFileSync(triqmc, ["render", "room.glb", "--size", size.join("x"), "--spp", "1024", "--bounces", "32", "-o", `${pictures}/right.exr`], { stdio: ["ignore", 2, 2] });
const exr = [...readFileSync(`${pictures}/right.exr`)];

console.log("| Method | relMSE | Error of the mean | ms a frame | Settings |\n|---|--:|--:|--:|---|");
for (const name of chosen.length > 0 ? chosen : names) {
  const page = await site.open();
  const { relMse, bias, milliseconds, settings, png } = await page.evaluate((name, exr) => globalThis.cases.measure(name, exr), name, exr);
  await page.close();
  writeFileSync(`${pictures}/${name}.png`, Uint8Array.from(png));
  const tuning = Object.entries(settings).map((pair) => pair.join(" "));
  console.log(`| ${name} | ${relMse.toPrecision(2)} | ${(100 * bias).toFixed(1)}% | ${milliseconds.toFixed(0)} | ${tuning.join(", ")} |`);
}
await site.close();
