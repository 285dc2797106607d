// A run's events, and the signs that stand at any step of it.

import { lastWhere } from "./trace.js";

/** @import { Sign, Story } from "./manifest.d.ts" */

/**
 * @template {Sign["kind"]} Kind
 * @typedef {Sign & { kind: Kind }} SignOf
 */

export class Events {
  /**
   * @param {Story} story
   * @param {number} lastStep
   */
  constructor({ events }, lastStep) {
    this.all = events.filter(({ step }) => step <= lastStep);
    /** The steps that going by event stops at: the start, each event in turn, and the end. */
    this.stops = [...new Set([0, ...this.all.map(({ step }) => step), lastStep])];
  }

  /**
   * The number of the last stop that has been reached.
   * @param {number} steps
   */
  stopAt(steps) {
    return lastWhere(this.stops, (stop) => stop <= steps);
  }

  /**
   * The event that the last of `steps` instructions has completed, if any.
   * @param {number} steps
   */
  at(steps) {
    const event = this.all[this.stopAt(steps) - 1];
    return event?.step === steps ? event : null;
  }
}

/** The signs that stand when some instructions are done. */
export class Signs {
  /** @type {SignOf<"finger">[]} */
  fingers = [];
  /** @type {SignOf<"region">[]} */
  regions = [];
  /**
   * By address, the old copy or the table's entry that the word belongs to.
   * @type {Map<number, SignOf<"old" | "entry">>}
   */
  blocks = new Map();
  /**
   * By address, what the word's halves are used for.
   * @type {Map<number, SignOf<"forwarding" | "chain">[]>}
   */
  halves = new Map();

  /**
   * @param {Story | null} story
   * @param {number} steps
   */
  constructor(story, steps) {
    for (const sign of story?.signs ?? []) {
      if (sign.from > steps) break;
      if (steps < (sign.until ?? Infinity)) this.#add(sign);
    }
  }

  /** @param {Sign} sign */
  #add(sign) {
    switch (sign.kind) {
      case "finger":
        this.fingers.push(sign);
        break;
      case "region":
        this.regions.push({ ...sign, kind: sign.kind });
        break;
      case "old": {
        const old = { ...sign, kind: sign.kind };
        for (let word = 0; word < sign.size; word++) this.blocks.set(sign.at + word, old);
        break;
      }
      case "entry":
        this.blocks.set(sign.at, sign);
        break;
      default:
        this.halves.set(sign.at, [...(this.halves.get(sign.at) ?? []), sign]);
    }
  }
}
