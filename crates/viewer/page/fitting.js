// Chooses the rows and the scale at which the picture of objects best fills a box.

import { Rows } from "./axis.js";

/** @import { Axis } from "./axis.js" */

/** A small heap is tried at scales from the largest down, each this share of the one before. */
const SCALE_STEP = 0.97;
const LARGEST_SCALE = 2.2;
/** Any smaller could not be read, so the picture scrolls instead. */
const SMALLEST_SCALE = 0.66;
const SCROLLING_SCALE = 0.94;
/** What a picture is worth, as a share of its scale, for each row that cuts objects in two. */
const CUT_WORTH = 0.9;
/** A row for each page is clearest, so pages share rows only if that gains more than this. */
const SHARED_WORTH = 0.88;

/**
 * @param {Axis} axis
 * @param {{ width: number, height: number }} box
 * @param {{ isSmall: boolean, unit: number, least: number }} sizes The scale that suits the
 *   page's text, and what the smallest scale is multiplied by.
 */
export function fitRows(axis, { width, height }, { isSmall, unit, least }) {
  let [best, bestWorth] = [{ rows: new Rows(axis, width, true), scale: 1 }, 0];
  const smallest = isSmall ? SMALLEST_SCALE * least : Infinity;
  for (let scale = LARGEST_SCALE * unit; scale >= smallest; scale *= SCALE_STEP) {
    for (const sharesRows of [false, true]) {
      const rows = new Rows(axis, width / scale, sharesRows);
      if (rows.height * scale > height || rows.width * scale > width) continue;
      const worth = scale * CUT_WORTH ** Math.min(rows.cuts, 3) * (sharesRows ? SHARED_WORTH : 1);
      if (worth > bestWorth) [best, bestWorth] = [{ rows, scale }, worth];
    }
  }
  if (bestWorth === 0) {
    const scale = SCROLLING_SCALE * Math.max(unit, least);
    best = { rows: new Rows(axis, width / scale, true), scale };
  }
  best.rows.spread(width / best.scale, height / best.scale);
  return best;
}
