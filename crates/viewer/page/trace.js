// Finds any moment of a run in the paths and loops that paths.rs wrote.

/** @import { Archive } from "./archive.js" */
/** @import { PackedRun } from "./manifest.d.ts" */

/**
 * How far a run has got: instructions done, KA10 nanoseconds spent, stores made, and writes
 * made to the workspace.
 * @typedef {{ steps: number, time: number, stores: number, writes: number }} Progress
 * @typedef {keyof Progress} Measure
 * @typedef {Progress & { pc: number, phase: number }} Moment Between steps: `pc` runs next.
 * @typedef {{ phase: number, steps: (Progress & { pc: number })[], whole: Progress }} Path
 * @typedef {{ phase: number, start: number, end: number }} Span A phase's turn, in nanoseconds.
 */

const LOOPS_PER_MILESTONE = 64;
const NO_PROGRESS = { steps: 0, time: 0, stores: 0, writes: 0 };

/**
 * @param {Progress} progress
 * @param {Progress} more
 * @param {number} times
 */
function advance(progress, more, times) {
  progress.steps += more.steps * times;
  progress.time += more.time * times;
  progress.stores += more.stores * times;
  progress.writes += more.writes * times;
}

/**
 * The index of the last item that `holds` for. It must hold for the first, and never resume.
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => boolean} holds
 */
export function lastWhere(items, holds) {
  let [low, high] = [0, items.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (holds(items[middle])) low = middle;
    else high = middle - 1;
  }
  return low;
}

export class Trace {
  /** @type {Path[]} */
  #paths = [];
  #loopPaths;
  #loopRounds;
  /** @type {Progress[]} */
  #milestones = [];
  /** @type {Span[]} */
  spans = [];

  /**
   * @param {Archive} archive
   * @param {PackedRun} run
   */
  constructor({ column }, { trace, lastPc }) {
    const dictionary = column(trace.dictionary);
    for (let pc = 0; !dictionary.done;) {
      /** @type {Path} */
      const path = { phase: dictionary.next(), steps: [], whole: { ...NO_PROGRESS } };
      for (let left = dictionary.next(); left > 0; left--) {
        pc += dictionary.nextChange();
        const [time, stores, writes] = [dictionary.next(), dictionary.next(), dictionary.next()];
        const step = { pc, steps: 1, time, stores, writes };
        path.steps.push(step);
        advance(path.whole, step, 1);
      }
      this.#paths.push(path);
    }
    this.#loopPaths = new Uint32Array(column(trace.paths).rest());
    this.#loopRounds = column(trace.rounds).rest();

    const progress = { ...NO_PROGRESS };
    let span = { phase: 0, start: 0, end: 0 };
    this.spans.push(span);
    this.#loopPaths.forEach((number, loop) => {
      const { phase, whole } = this.#paths[number];
      if (loop % LOOPS_PER_MILESTONE === 0) this.#milestones.push({ ...progress });
      if (phase !== span.phase) this.spans.push((span = { phase, start: span.end, end: 0 }));
      advance(progress, whole, this.#loopRounds[loop]);
      span.end = progress.time;
    });
    /** @type {Moment} */
    this.end = { ...progress, pc: lastPc, phase: span.phase };
  }

  /**
   * The last moment at which `measure` is at most `limit`.
   * @param {Measure} measure
   * @param {number} limit
   * @returns {Moment}
   */
  momentAt(measure, limit) {
    limit = Math.max(limit, 0);
    if (limit >= this.end[measure]) return this.end;
    const milestone = lastWhere(this.#milestones, (passed) => passed[measure] <= limit);
    const progress = { ...this.#milestones[milestone] };
    for (let loop = milestone * LOOPS_PER_MILESTONE; ; loop++) {
      const { phase, steps, whole } = this.#paths[this.#loopPaths[loop]];
      const rounds = this.#loopRounds[loop];
      const room = whole[measure] ? (limit - progress[measure]) / whole[measure] : Infinity;
      advance(progress, whole, Math.min(rounds, Math.floor(room)));
      if (room >= rounds) continue;
      for (const step of steps) {
        if (progress[measure] + step[measure] > limit) return { ...progress, pc: step.pc, phase };
        advance(progress, step, 1);
      }
    }
  }

  /**
   * The index of the span that `time` is in; after the end, of the last.
   * @param {number} time
   */
  spanAt(time) {
    return lastWhere(this.spans, (span) => span.start <= time);
  }
}
