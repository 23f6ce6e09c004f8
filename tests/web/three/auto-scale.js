// `resolutionScale: "auto"` on models of a GPU and a display. A frame is shown at the first refresh after it is done.
import assert from "node:assert/strict";
import { AutoScale } from "./node_modules/triqmc/three/auto-scale.js";

/**
 * @param {(scale: number, seconds: number) => number} cost of a frame, in milliseconds
 * @returns {{ seconds: number, scale: number, isLate: boolean }[]} the frames of ten minutes
 */
function play(cost, rate = 60) {
  const [auto, frames, period] = [new AutoScale(12), [], 1000 / rate];
  for (let now = 1000; now < 600_000; ) {
    const scale = auto.follow(frames.length, now);
    // A tenth of noise, and a hitch in every 97 frames.
    const hitch = frames.length % 97 === 0;
    const refreshes = Math.ceil((cost(scale, now / 1000) * (1 + 0.1 * Math.sin(frames.length ** 2)) + 80 * hitch) / period);
    frames.push({ seconds: now / 1000, scale, isLate: refreshes > 1 && !hitch });
    now += refreshes * period;
  }
  return frames;
}

/** From then on, the scale is mostly at least `least`, it changes seldom, and few frames are late. */
function holds(name, frames, from, least, mostLate = 0.03) {
  const rest = frames.filter(({ seconds }) => seconds > from);
  const changes = rest.filter(({ scale }, at) => at > 0 && scale !== rest[at - 1].scale).length;
  const [late, median] = [rest.filter(({ isLate }) => isLate).length / rest.length, rest.map(({ scale }) => scale).sort()[rest.length >> 1]];
  assert.ok(changes <= 12 && late <= mostLate && median >= least, `${name}: ${changes} changes, ${late} late, a scale of ${median}`);
}

const gpu = (full) => (scale) => 3 + full * scale ** 2;
assert.ok(play(gpu(8)).every(({ scale }) => scale === 1), "a quick GPU keeps the full scale");
for (const full of [15, 25, 40, 70, 150]) {
  // The best scale fills 15 ms, and a step is 0.84.
  holds(`${full} ms at the full scale`, play(gpu(full)), 10, 0.8 * Math.sqrt(12 / full));
}
holds("a scene that gets heavy", play((scale, seconds) => gpu(seconds < 100 ? 8 : 60)(scale)), 106, 0.35);
holds("a scene that gets light", play((scale, seconds) => gpu(seconds < 30 ? 60 : 5)(scale)), 90, 1);
holds("at 120 Hz", play((scale, seconds) => gpu(seconds < 5 ? 2 : 10)(scale), 120), 15, 0.55);
holds("where a lower scale would not help", play(() => 25), 20, 1, 1);
