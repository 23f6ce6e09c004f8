// Runs each case of `cases.js` with both packages, and prints the processor time that it has marked.
// A trace gives the main thread's own clock, which other work on the machine does not move.
/* global process */
import { existsSync, writeFileSync } from "node:fs";
import puppeteer from "puppeteer-core";
import { build, preview } from "vite";

const FLAGS = `--no-sandbox --no-proxy-server --disable-background-networking --disable-gpu-watchdog --enable-unsafe-webgpu
  --use-webgpu-adapter=swiftshader --enable-features=Vulkan --use-vulkan=swiftshader --use-angle=swiftshader`.split(/\s+/);
const CASES = ["skin", "add", "comeBack", "still", "raysInDemo", ...(existsSync("model.glb") ? ["raysInModel"] : [])];

/** @typedef {{ name: string, ts: number, dur?: number, tts: number, tdur?: number, tid: number }} Event in microseconds */

/** @param {number[]} values */
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/**
 * A span runs from a mark of its name to the next mark "end". One whose name starts with "longest" counts its longest task.
 * @param {Event[]} events
 * @returns {[name: string, milliseconds: number][]}
 */
function spansOf(events) {
  const marks = events.filter(({ name }) => name.startsWith("span ")).sort((a, b) => a.ts - b.ts);
  return marks.flatMap((start, index) => {
    if (start.name === "span end") return [];
    const end = marks[index + 1];
    const isWithin = (/** @type {Event} */ { tid, ts, dur = 0 }) => tid === start.tid && ts + dur > start.ts && ts < end.ts;
    const time = start.name.startsWith("span longest") ? Math.max(...events.filter(isWithin).map(({ tdur = 0 }) => tdur)) : end.tts - start.tts;
    return [[start.name.slice("span ".length), time / 1000]];
  });
}

writeFileSync("index.html", '<link rel="icon" href="data:,"><script type="module">import * as all from "/cases.js"; window.cases = all;</script>');
await build({ logLevel: "error", build: { minify: false } });
const server = await preview({ logLevel: "error", preview: { host: "127.0.0.1", port: 0 } });
const browser = await puppeteer.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium", args: FLAGS, pipe: true, protocolTimeout: 900e3 });
const session = await browser.target().createCDPSession();
const gpuSeconds = async () => (await session.send("SystemInfo.getProcessInfo")).processInfo.find(({ type }) => type === "GPU").cpuTime;

console.log(`${"Milliseconds of processor time".padEnd(60)}   before      now    ratio`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : CASES) {
  /** @type {Map<string, Record<string, number[]>>} */
  const rows = new Map();
  for (const version of ["before", "now"]) {
    const page = await browser.newPage();
    page.on("console", (message) => message.type() === "log" || console.error(message.text()));
    await page.exposeFunction("gpuSeconds", gpuSeconds);
    await page.goto(server.resolvedUrls.local[0], { timeout: 0 });
    await page.tracing.start({ categories: ["toplevel", "blink.user_timing"] });
    const returned = await page.evaluate((name, version) => globalThis.cases[name](version), name, version);
    const { traceEvents } = JSON.parse(new TextDecoder().decode(await page.tracing.stop()));
    await page.close();
    for (const [row, time] of [...spansOf(traceEvents), ...(returned ?? [])]) {
      rows.set(row, rows.get(row) ?? { before: [], now: [] }).get(row)[version].push(time);
    }
  }
  for (const [row, times] of rows) {
    const [before, now] = [times.before, times.now].map(median);
    console.log(row.padEnd(60) + [before?.toFixed(1), now?.toFixed(1), (now / before).toFixed(3)].map((text) => text?.padStart(9)).join(""));
  }
}
await browser.close();
await server.close();
