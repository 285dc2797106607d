// Saves the picture as it stands, with its captions and its legend, as PNG or SVG.

import { make } from "./dom.js";
import { count } from "./format.js";
import { keysOf } from "./legend.js";
import { css, theme } from "./palette.js";
import { CanvasPen, LETTER_WIDTH, SvgPen, boxPath } from "./pens.js";

/** @import { Lane } from "./lane-view.js" */
/** @import { Key } from "./legend.js" */
/** @import { Pen } from "./pens.js" */
/** @import { Player } from "./player.js" */

const PADDING = 16;
const CAPTION_HEIGHT = 60;
const CAPTION_SIZE = 13;
const LEAST_WIDTH = 480;
const KEY_HEIGHT = 20;
const KEY_SIZE = 11;
/** A PNG has this many pixels to the unit, for a projector. */
const PNG_SCALE = 2;

/**
 * Gives each key a place, in lines no longer than `width`.
 * @param {Key[][]} groups
 * @param {number} width
 */
function placeKeys(groups, width) {
  let y = 0;
  return groups.flatMap((keys) => {
    let x = Infinity;
    return keys.map((key) => {
      const room = key.meaning.length * KEY_SIZE * LETTER_WIDTH + 36;
      if (x + room > width) [x, y] = [0, y + KEY_HEIGHT];
      return { key, x: (x += room) - room, y };
    });
  });
}

/**
 * A caption as one line, or else as two.
 * @param {string} caption
 * @param {number} width
 */
function linesOf(caption, width) {
  const letters = Math.floor(width / (CAPTION_SIZE * LETTER_WIDTH));
  const space = caption.length > letters ? caption.lastIndexOf(" ", letters) : -1;
  return space < 0 ? [caption] : [caption.slice(0, space), caption.slice(space + 1)];
}

/**
 * @param {Player} player
 * @param {Lane[]} lanes
 */
function compose(player, lanes) {
  const stills = lanes.map((lane) => lane.still());
  const columns = Math.ceil(Math.sqrt(lanes.length));
  const across = Math.max(LEAST_WIDTH, ...stills.map((still) => still.width)) + PADDING;
  const down = Math.max(...stills.map((still) => still.height)) + CAPTION_HEIGHT + PADDING;
  const width = Math.ceil(PADDING + columns * across);
  const bottom = Math.ceil(lanes.length / columns) * down;
  const keys = placeKeys(keysOf(player), width - PADDING);
  const height = Math.ceil(bottom + (keys.at(-1)?.y ?? 0) + PADDING);

  /** @param {Pen} pen */
  function paint(pen) {
    const [text, quiet] = [css(theme.text), css(theme.quiet)];
    pen.path(boxPath({ x: 0, y: 0, width, height }), { fill: css(theme.backdrop) });
    lanes.forEach(({ run, caption }, nth) => {
      const [x, y] = [
        PADDING + (nth % columns) * across,
        PADDING + Math.floor(nth / columns) * down,
      ];
      const title = `${run.name} on ${player.heap.name}, step ${count(run.now.steps)}`;
      const room = across - PADDING;
      pen.text(title, { x, y: y + 14 }, { size: 16, fill: text, isBold: true, room });
      linesOf(caption().replaceAll("`", ""), room).forEach((line, row) => {
        pen.text(line, { x, y: y + 34 + 16 * row }, { size: CAPTION_SIZE, fill: text, room });
      });
      const still = stills[nth];
      still.paint(pen, { x, y: y + CAPTION_HEIGHT, width: still.width, height: still.height });
    });
    for (const { key, ...place } of keys) {
      const [x, y] = [PADDING + place.x, bottom + place.y];
      const sample = key.fill
        ? boxPath({ x, y: y - 10, width: 16, height: 12 })
        : `M${x} ${y - 4}h18`;
      pen.path(sample, { stroke: css(theme.edge), ...key });
      pen.text(key.meaning, { x: x + 22, y }, { size: KEY_SIZE, fill: quiet });
    }
  }
  return { width, height, paint };
}

/**
 * @param {Player} player
 * @param {Lane[]} lanes
 * @param {"png" | "svg"} format
 * @returns {Promise<Blob | null>}
 */
export async function pictureFile(player, lanes, format) {
  const picture = compose(player, lanes);
  if (format === "svg") {
    const pen = new SvgPen(picture);
    picture.paint(pen);
    return new Blob([String(pen)], { type: "image/svg+xml" });
  }
  const size = { width: picture.width * PNG_SCALE, height: picture.height * PNG_SCALE };
  const canvas = Object.assign(make("canvas", ""), size);
  const [pen, corner] = [new CanvasPen(canvas), { x: 0, y: 0 }];
  pen.within({ ...corner, ...size }, PNG_SCALE, corner, () => picture.paint(pen));
  return new Promise((resolve) => canvas.toBlob(resolve));
}

/**
 * @param {Player} player
 * @param {Lane[]} lanes
 * @param {"png" | "svg"} format
 */
export async function savePicture(player, lanes, format) {
  const { heap, lead } = player;
  const download = `${heap.name.replace(/\.heap$/, "")}-${lead.now.steps}.${format}`;
  const file = await pictureFile(player, lanes, format);
  if (!file) return;
  const href = URL.createObjectURL(file);
  Object.assign(make("a", ""), { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
