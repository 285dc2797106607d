// Chooses the rows and the scale at which the picture of objects best fills a box.

import { Rows } from "./axis.js";

/** @import { Axis } from "./axis.js" */

/** A small heap is tried at scales from the largest down, each this share of the one before. */
const SCALE_STEP = 0.97;
const LARGEST_SCALE = 2.2;
/** Any smaller could not be read, so the picture scrolls instead. */
const SMALLEST_SCALE = 0.66;
const SMALL_SCROLLING_SCALE = 0.8;
const SCROLLING_SCALE = 0.94;
/** What a picture is worth, as a share of its scale, for each row that cuts objects in two. */
const CUT_WORTH = 0.9;
/** The same for each row, since arrows that cross rows are harder to follow. */
const ROW_WORTH = 0.95;
/**
 * The same for the number of pages that may share a row. A row for each page is clearest, and next
 * to that, the roots beside the first page.
 */
const SHARING_WORTHS = new Map([
  [0, 1],
  [1, 0.96],
  [Infinity, 0.88],
]);

/**
 * @param {Axis} axis
 * @param {{ width: number, height: number }} box
 * @param {{ isSmall: boolean, unit: number, least: number }} sizes The scale that suits the
 *   page's text, and what the smallest scale is multiplied by.
 */
export function fitRows(axis, { width, height }, { isSmall, unit, least }) {
  let [best, bestWorth] = [{ rows: new Rows(axis, width, Infinity), scale: 1 }, 0];
  const smallest = isSmall ? SMALLEST_SCALE * least : Infinity;
  for (let scale = LARGEST_SCALE * unit; scale >= smallest; scale *= SCALE_STEP) {
    for (const [sharers, sharingWorth] of SHARING_WORTHS) {
      const rows = new Rows(axis, width / scale, sharers);
      if (rows.height * scale > height || rows.width * scale > width) continue;
      const flaws = CUT_WORTH ** Math.min(rows.cuts, 3) * ROW_WORTH ** rows.rows.length;
      const worth = scale * flaws * sharingWorth;
      if (worth > bestWorth) [best, bestWorth] = [{ rows, scale }, worth];
    }
  }
  if (bestWorth === 0) {
    const scale = (isSmall ? SMALL_SCROLLING_SCALE : SCROLLING_SCALE) * Math.max(unit, least);
    best = { rows: new Rows(axis, width / scale, Infinity), scale };
  }
  best.rows.spread(width / best.scale, height / best.scale);
  return best;
}
