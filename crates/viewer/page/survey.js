// Finds what a run's picture of objects ever shows, so that the legend need explain no more.

import { Axis, Rows } from "./axis.js";
import { boxesOf, holesNow } from "./boxes.js";

/** @import { Run } from "./run.js" */

/** Of a run with more events, this many are looked at, evenly spread. */
const MOST_SURVEYED = 400;

/**
 * The states of its boxes, the aims of its arrows, and the kinds of its events and signs. It is
 * null for a run with no events, which could show anything.
 * @param {Run} run
 * @param {number[]} pages
 */
export function survey(run, pages) {
  const { story, events, now } = run;
  if (!story || !events) return null;
  /** @type {Set<string | undefined>} */
  const seen = new Set([...story.events, ...story.signs].map(({ kind }) => kind));
  const [slots = []] = new Rows(new Axis(run, pages), Number.MAX_SAFE_INTEGER, Infinity).rows;
  const stride = Math.ceil(events.stops.length / MOST_SURVEYED);
  for (let stop = 0; stop < events.stops.length; stop += stride) {
    run.seekStop(stop);
    for (const { state, parts } of boxesOf(run, slots, holesNow(run)).flatMap((it) => it.cells)) {
      seen.add(state);
      for (const { aim, target, isChanged } of parts) {
        if (target) seen.add(aim);
        if (isChanged) seen.add("changed");
      }
    }
  }
  run.seek(now.time, 0);
  return seen;
}
