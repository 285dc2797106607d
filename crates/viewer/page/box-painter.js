// Draws the boxes of the picture of objects.

import { BOX_HEIGHT } from "./axis.js";
import { count } from "./format.js";
import { boxLook, css, fieldShade, theme } from "./palette.js";
import { LETTER_WIDTH, boxPath } from "./pens.js";

/** @import { Box, Cell } from "./boxes.js" */
/** @import { Pen, Point, Rectangle } from "./pens.js" */
/** @import { Run } from "./run.js" */

export const TITLE_HEIGHT = 17;

/**
 * A box's outline and shading, with its top left corner `at`.
 * @param {Pen} pen
 * @param {Run} run
 * @param {Box} box
 * @param {Point} at
 */
export function paintBox(pen, { heap }, { cells, space }, at) {
  const { state } = cells[0];
  if (state === "empty") return;
  const { x, y, width, height } = outlineOf(cells, at);
  const look = boxLook(heap, space, state);
  const outline = boxPath({ x, y, width, height }, 4);
  pen.path(outline, { fill: look.fill });
  pen.path(boxPath({ x, y, width, height: TITLE_HEIGHT }, 4), { fill: look.band });
  const body = { y: y + TITLE_HEIGHT, height: height - TITLE_HEIGHT };
  let dividers = "";
  for (const cell of cells) {
    const left = at.x + cell.x - cells[0].x;
    const part = cell.width / Math.max(cell.parts.length, 1);
    /** @type {(nth: number, size: number, fill: string) => void} */
    const shade = (nth, size, fill) => {
      const [from, to] = [
        Math.max(left + nth * part, x),
        Math.min(left + nth * part + size, x + width),
      ];
      if (to > from) pen.path(boxPath({ ...body, x: from, width: to - from }, 2), { fill });
    };
    if (cell.state !== state) shade(0, cell.width, boxLook(heap, space, cell.state).fill);
    cell.parts.forEach(({ isChanged, role }, nth) => {
      if (isChanged || role) shade(nth, part, fieldShade(role));
      if (nth > 0) dividers += `M${left + part} ${body.y + 15}V${y + height}`;
    });
    if (cell !== cells[0]) dividers += `M${left} ${body.y}v${body.height}`;
  }
  if (dividers) pen.path(dividers, { stroke: look.stroke, width: 0.6 });
  pen.path(outline, { stroke: look.stroke, width: 1.3, dashes: look.dashes });
}

/**
 * @param {Cell[]} cells
 * @param {Point} at
 * @returns {Rectangle}
 */
function outlineOf(cells, { x, y }) {
  const width = cells.reduce((sum, cell) => sum + cell.width, 0);
  const inset = Math.min(2, width / 4);
  return { x: x + inset, y, width: width - 2 * inset, height: BOX_HEIGHT };
}

/**
 * A box's words. They go over the arrows, so that they can always be read.
 * @param {Pen} pen
 * @param {Run} run
 * @param {Box} box
 * @param {Point} at
 */
export function letterBox(pen, { heap }, { cells, space, title, mode }, at) {
  const { x, y, width } = outlineOf(cells, at);
  const look = boxLook(heap, space, cells[0].state);
  if (cells[0].state !== "empty") {
    const tagged = cells.slice(1).find(({ parts }) => parts.some(({ tag }) => tag));
    const room = (tagged ? tagged.x - cells[0].x : width) - 8;
    pen.text(title, { x: x + 4, y: y + 13 }, { size: 12.5, fill: look.title, isBold: true, room });
    const used = (title.length + 0.8) * 12.5 * LETTER_WIDTH;
    if (used + mode.length * 10 * LETTER_WIDTH <= room) {
      pen.text(mode, { x: x + 4 + used, y: y + 13 }, { size: 10, fill: look.title });
    }
  }
  for (const { parts, words, state, opening, emptyWords, ...cell } of cells) {
    const left = at.x + cell.x - cells[0].x;
    const quiet = { size: 10, fill: css(theme.quiet), isCentred: true };
    if (parts.length === 0) {
      const [middle, lift] = [left + cell.width / 2, state === "empty" ? 9 : 0];
      const lines = [
        count(emptyWords ?? words),
        state === "empty" ? "empty" : words > 1 ? "words" : "word",
      ];
      if (opening && cell.width > 50) lines.splice(0, 2, opening, lines.join(" "));
      if (cell.width < 28 || emptyWords === 0 || state === "old") continue;
      pen.text(lines[0], { x: middle, y: y + 32 - lift }, { ...quiet, room: cell.width - 4 });
      pen.text(lines[1], { x: middle, y: y + 45 - lift }, { ...quiet, room: cell.width - 4 });
    }
    const share = cell.width / parts.length;
    const fill = css(state === "garbage" ? theme.quiet : theme.text);
    // A pair that is a field has one name for both its halves.
    const hasOneName = parts.length === 2 && !parts[1].name;
    parts.forEach(({ name, text, role, tag = "" }, nth) => {
      const middle = left + (nth + 0.5) * share;
      const label = hasOneName ? { x: left + share, room: cell.width } : { x: middle, room: share };
      const tagging = {
        ...quiet,
        fill: css(theme[role ?? "quiet"]),
        isBold: true,
        room: share - 8,
      };
      // A tag goes above its field, unless the box's title is there.
      const isUnderTitle = cell.address === cells[0].address;
      if (tag && isUnderTitle) pen.text(tag, { x: middle, y: y + 29 }, tagging);
      else if (name) pen.text(name, { x: label.x, y: y + 29 }, { ...quiet, room: label.room - 5 });
      if (tag && !isUnderTitle) {
        const plate = { x: middle - share / 2 + 1, y: y + 2, width: share - 4, height: 15 };
        pen.path(boxPath(plate, 3), { fill: fieldShade(role) });
        pen.text(tag, { x: middle - 1, y: y + 13 }, tagging);
      }
      const baseline = y + (parts[0].name || (tag && isUnderTitle) ? 45 : 39);
      const lettering = { size: 13, fill, isCentred: true, room: share - 7 };
      pen.text(text, { x: middle, y: baseline }, lettering);
    });
  }
}
