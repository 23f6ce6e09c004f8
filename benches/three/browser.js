// Runs each case of `cases.js` with both packages, and prints the processor time that it has marked.
// A trace gives the main thread's own clock, which other work on the machine does not move.
import { existsSync } from "node:fs";
import { launch } from "./launch.js";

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

const site = await launch("cases.js");
console.log(`${"Milliseconds of processor time".padEnd(60)}   before      now    ratio`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : CASES) {
  /** @type {Map<string, Record<string, number[]>>} */
  const rows = new Map();
  for (const version of ["before", "now"]) {
    const page = await site.open();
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
await site.close();
