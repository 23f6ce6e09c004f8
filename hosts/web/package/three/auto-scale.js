// Chooses the resolution that holds the frame rate, from the times between frames. A display hides how much time is to spare,
// so a higher resolution can only be tried. Each failed try makes the wait for the next four times as long.

/** Each step has 0.71 of the last one's pixels, down to a scale of a quarter. */
const LAST_STEP = 8;
// Times are in milliseconds.
const LONGEST_PERIOD = 1000 / 60;
const SHORTEST_WAIT = 2000;
const LONGEST_WAIT = 512_000;
/** A measurement takes at least this long, and this many frames. */
const [SPAN, SPAN_FRAMES] = [500, 12];
/** Two frame times differ if their ratio is above this. */
const TOLERANCE = 1.12;

/**
 * The mean without the shortest and the longest sixth, so that a hitch changes nothing.
 * @param {number[]} times
 */
function trimmedMean(times) {
  const cut = Math.floor(times.length / 6);
  const kept = times.toSorted((a, b) => a - b).slice(cut, times.length - cut);
  return kept.reduce((sum, time) => sum + time) / kept.length;
}

export class AutoScale {
  #step = 0;
  #settlingFrames;
  #framesToSkip;
  #last = { frame: NaN, now: 0 };
  /** @type {number[]} */
  #times = [];
  /** The display's, as far as is known. */
  #period = LONGEST_PERIOD;
  /** A frame time that the lowest resolution did not beat, so that the app's other work must cause it. */
  #floor = 0;
  /** @type {{ step: number, time: number } | undefined} where the present run of slow frames began */
  #descent;
  /** When the last step up was taken, while it may still be taken back. */
  #triedAt = -Infinity;
  #heldSince = NaN;
  #wait = SHORTEST_WAIT;

  /** @param {number} settlingFrames those after a change, whose times say nothing */
  constructor(settlingFrames) {
    this.#settlingFrames = settlingFrames;
    this.#framesToSkip = settlingFrames;
  }

  /**
   * @param {number} frame the display's count. Only the time between consecutive frames is used: an app may draw on demand.
   * @param {number} now
   * @returns {number} the scale
   */
  follow(frame, now) {
    if (frame === this.#last.frame + 1 && this.#framesToSkip-- <= 0) this.#times.push(now - this.#last.now);
    if (frame !== this.#last.frame) this.#last = { frame, now };
    if (this.#times.length >= SPAN_FRAMES && this.#times.reduce((sum, time) => sum + time) >= SPAN) {
      const step = this.#decide(trimmedMean(this.#times.splice(0)), now);
      if (step !== this.#step) [this.#framesToSkip, this.#heldSince] = [this.#settlingFrames, now];
      this.#step = step;
    }
    return 2 ** (-this.#step / 4);
  }

  /**
   * @param {number} time of a frame
   * @param {number} now
   * @returns {number} the next step
   */
  #decide(time, now) {
    const step = this.#step;
    if (time * TOLERANCE < this.#period) this.#period = time;
    const goal = Math.max(this.#period, this.#floor);
    this.#heldSince ||= now;
    if (time > goal * TOLERANCE) return this.#lower(time, goal, now);

    this.#descent = undefined;
    if (time * TOLERANCE ** 2 < this.#floor) this.#floor = time;
    if (now - this.#triedAt > SHORTEST_WAIT && this.#triedAt > 0) [this.#triedAt, this.#wait] = [-Infinity, SHORTEST_WAIT];
    if (step === 0 || now - this.#heldSince <= this.#wait) return step;
    this.#triedAt = now;
    return step - 1;
  }

  /**
   * @param {number} time
   * @param {number} goal
   * @param {number} now
   */
  #lower(time, goal, now) {
    const step = this.#step;
    this.#heldSince = now;
    if (this.#triedAt > 0) {
      [this.#triedAt, this.#wait] = [-Infinity, Math.min(4 * this.#wait, LONGEST_WAIT)];
      return step + 1;
    }
    this.#descent ??= { step, time };
    if (step < LAST_STEP) return Math.min(step + Math.max(Math.floor(2 * Math.log2(time / goal) - 0.5), 1), LAST_STEP);
    const start = this.#descent;
    [this.#floor, this.#descent] = [time, undefined];
    return start.time < time * TOLERANCE ? start.step : step;
  }
}
