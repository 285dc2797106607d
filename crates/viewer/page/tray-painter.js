// Draws what lies under and around the boxes: pages as trays, regions, addresses and fingers.

import { extentsOf } from "./axis.js";
import { shortOctal } from "./format.js";
import { PAGE_WORDS, pageOf } from "./heap.js";
import { css, shadesOf, theme } from "./palette.js";
import { LETTER_WIDTH, boxPath } from "./pens.js";

/** @import { Rows, Slot } from "./axis.js" */
/** @import { Motion } from "./motion.js" */
/** @import { Lettering, Pen, Point, Rectangle } from "./pens.js" */
/** @import { Run } from "./run.js" */

/** @typedef {{ text: string, at: Point, tip: Point, width: number }} Flag A finger's label. */

const ADDRESS_SIZE = 9.5;
const FINGER_SIZE = 11.5;
/** From the baseline of a tray's caption to the top of its boxes. */
const CAPTION_RISE = 25;

/**
 * The parts of a row that lie on each page.
 * @param {Run} run
 * @param {Slot[]} slots
 */
function traysOf({ heap, memory }, slots) {
  return [...new Set(slots.map(({ start }) => pageOf(start)))].map((page) => {
    const own = slots.filter(({ start }) => pageOf(start) === page);
    const [extent] = extentsOf(own, page * PAGE_WORDS, PAGE_WORDS);
    const space = page < pageOf(heap.layout.rom) ? memory.qmapEntry(page).space : -1;
    return { page, own, extent, space };
  });
}

/**
 * @param {Rectangle} extent Of some words.
 * @param {number} reach
 */
export function outlineAround({ x, y, width, height }, reach) {
  const box = { x: x + 2 - reach, y: y - reach, width: width - 4 + 2 * reach };
  return boxPath({ ...box, height: height + 2 * reach }, 3 + reach);
}

/**
 * The memory under a row's boxes: each page's tray, and each region's outline.
 * @param {Pen} pen
 * @param {Run} run
 * @param {Slot[]} slots
 */
export function paintTrays(pen, run, slots) {
  for (const { own, extent, space } of traysOf(run, slots)) {
    pen.path(outlineAround(extent, 4), { fill: css(shadesOf(run.heap, space).tray) });
    for (const { at, size } of run.signs.regions) {
      for (const part of extentsOf(own, at, size)) {
        pen.path(outlineAround(part, 4), { stroke: css(theme.faint) });
      }
    }
  }
}

/**
 * Writes `text` on a patch of the backdrop, which hides the arrows. Gives its width.
 * @param {Pen} pen
 * @param {string} text
 * @param {Point} at
 * @param {Lettering} lettering
 */
function paintPlate(pen, text, { x, y }, lettering) {
  const { size, room = Infinity } = lettering;
  const width = Math.min(text.length * size * LETTER_WIDTH, room);
  const plate = { x: x - 1, y: y - 0.85 * size, width: width + 2, height: 1.05 * size };
  if (width > 0) pen.path(boxPath(plate), { fill: css(theme.backdrop) });
  if (width > 0) pen.text(text, { x, y }, lettering);
  return width;
}

/**
 * @param {Run} run
 * @param {ReturnType<typeof traysOf>[number]} tray
 * @param {boolean} isInRegion
 */
function captionOf({ heap, memory }, { page, space }, isInRegion) {
  if (page >= pageOf(heap.layout.rom)) {
    return memory.buffers.has(page) ? "buffer" : "outside the heap";
  }
  if (space < 0 && page < heap.relpag) return "roots";
  const owner = heap.spaces[space]?.name ?? (isInRegion ? "" : "unused");
  const parts = [`page ${shortOctal(page)}`, owner, page < heap.relpag ? "fixed" : ""];
  return parts.filter(Boolean).join(", ");
}

/**
 * The names of a row's regions and pages.
 * @param {Pen} pen
 * @param {Run} run
 * @param {Slot[]} slots
 * @param {Slot[] | undefined} above The row before, if it always shows when this one does.
 */
export function paintCaptions(pen, run, slots, above) {
  for (const tray of traysOf(run, slots)) {
    const { page, own, extent, space } = tray;
    const [y, end] = [extent.y - CAPTION_RISE, extent.x + extent.width + 8];
    let [x, limit] = [extent.x, end];
    let isInRegion = false;
    for (const { at, size, label } of run.signs.regions) {
      for (const part of extentsOf(own, at, size)) {
        const from = Math.max(part.x, x);
        const lettering = { size: 12.5, fill: css(theme.text), isBold: true, room: end - from };
        const width = paintPlate(pen, label, { x: from, y }, lettering);
        if (part.x <= x) x += width + 8;
        else limit = Math.min(limit, from - 8);
        isInRegion = true;
      }
    }
    if (above?.some(({ start }) => pageOf(start) === page)) continue;
    const lettering = { size: 10.5, fill: css(shadesOf(run.heap, space).text), room: limit - x };
    paintPlate(pen, captionOf(run, tray, isInRegion), { x, y }, lettering);
  }
}

/**
 * The addresses above a row. They go over the arrows, and make way for the fingers.
 * @param {Pen} pen
 * @param {Slot[]} slots
 * @param {Flag[]} flags
 */
export function paintAddresses(pen, slots, flags) {
  let clear = 0;
  for (const { start, x, y, words } of slots) {
    const text = shortOctal(start);
    const width = (text.length + 1) * ADDRESS_SIZE * LETTER_WIDTH;
    const isCovered = flags.some(
      (flag) => Math.abs(flag.tip.y - y) < 9 && flag.at.x < x + width && x < flag.at.x + flag.width,
    );
    if (x < clear || isCovered || (words > 1 && start % PAGE_WORDS > 0)) continue;
    paintPlate(pen, text, { x: x + 2, y: y - 8 }, { size: ADDRESS_SIZE, fill: css(theme.quiet) });
    clear = x + width;
  }
}

/**
 * Where each finger's label goes. Those that would overlap stand side by side.
 * @param {Run} run
 * @param {Rows} rows
 * @param {Motion | null} motion
 */
export function flagsOf({ signs }, rows, motion) {
  /** @type {Flag[]} */
  const flags = [];
  let clear = { x: 0, y: 0 };
  for (const { at, label } of [...signs.fingers].sort((one, other) => one.at - other.at)) {
    const [cell, before] = [rows.locate(at), rows.locate(at - 1)];
    // A finger that has run off the end of a page stands just past its last word.
    const word = cell ?? (before && { ...before, x: before.x + before.width - 12 });
    if (!word) continue;
    const width = Math.min(label.length, 16) * FINGER_SIZE * LETTER_WIDTH + 10;
    const wanted = Math.min(word.x + 1, rows.width - width);
    const left = Math.max(wanted, word.y === clear.y ? clear.x : 0);
    const place = [left, word.x + 10, word.y];
    const namesakes = flags.filter(({ text }) => text === label).length;
    const [x, tipX, y] = motion?.place(`finger ${label} ${namesakes}`, place) ?? place;
    flags.push({ text: label, at: { x, y: y - 22 }, tip: { x: tipX, y: y + 1 }, width });
    clear = { x: left + width + 2, y: word.y };
  }
  return flags;
}

/**
 * @param {Pen} pen
 * @param {Flag} flag
 */
export function paintFlag(pen, { text, at, tip, width }) {
  const [fill, height] = [css(theme.finger), 15];
  const foot = Math.min(Math.max(tip.x, at.x + 9), at.x + width - 9);
  pen.path(`M${foot - 6} ${at.y + height - 1}h12L${tip.x} ${tip.y}z`, { fill });
  pen.path(boxPath({ ...at, width, height }, 4), { fill });
  const lettering = { size: FINGER_SIZE, fill: css(theme.backdrop), isBold: true, room: width - 8 };
  pen.text(text, { x: at.x + 5, y: at.y + 11.3 }, lettering);
}
