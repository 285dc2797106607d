// Draws the picture of objects: pages as trays, boxes on them, and arrows.

import { BOX_HEIGHT, BOX_TOP, ROW_PITCH } from "./axis.js";
import { count, shortOctal } from "./format.js";
import { PAGE_WORDS, pageOf } from "./heap.js";
import { boxLook, css, shadesOf, theme } from "./palette.js";
import { LETTER_WIDTH, boxPath, circlePath } from "./pens.js";

/** @import { Rows, Slot } from "./axis.js" */
/** @import { Aim, Box, Cell } from "./boxes.js" */
/** @import { Ink, Pen, Point, Rectangle } from "./pens.js" */
/** @import { Run } from "./run.js" */

/**
 * An end of an arrow. It meets a box's top if `side` is -1, and its bottom if 1.
 * @typedef {Point & { side: number }} ArrowEnd
 */

const TITLE_HEIGHT = 17;

/**
 * @param {Aim | "faint" | "journey"} aim
 * @returns {Ink}
 */
export function arrowInk(aim) {
  if (aim === "true") return { stroke: css(theme.text), width: 1.4 };
  if (aim === "ahead") return { stroke: css(theme.ahead), width: 2 };
  if (aim === "behind") return { stroke: css(theme.wrong), width: 1.6, dashes: [6, 4] };
  if (aim === "journey") return { stroke: css(theme.text), width: 2, dashes: [0.1, 5] };
  if (aim === "link") return { stroke: css(theme.quiet), width: 1.1, dashes: [3, 4] };
  return { stroke: css(theme.faint), width: 1.1 };
}

/**
 * The memory under a row's boxes: each page's tray and caption.
 * @param {Pen} pen
 * @param {Run} run
 * @param {Slot[]} slots
 * @param {Rows} rows
 */
export function paintTrays(pen, { heap, memory }, slots, rows) {
  const y = slots[0].row * ROW_PITCH + BOX_TOP;
  slots.forEach(({ start, x }, index) => {
    const page = pageOf(start);
    if (index > 0 && pageOf(slots[index - 1].start) === page) return;
    const width = slots.reduce((sum, one) => sum + (pageOf(one.start) === page ? one.width : 0), 0);
    const space = start < heap.layout.rom ? memory.qmapEntry(page).space : -1;
    const shades = shadesOf(heap, space);
    const tray = boxPath({ x: x - 2, y: y - 3, width: width + 4, height: BOX_HEIGHT + 6 }, 6);
    pen.path(tray, { fill: css(shades.tray) });

    let lines = [`page ${shortOctal(page)}`, heap.spaces[space]?.name ?? "unused"];
    if (space >= 0 && page < heap.relpag) lines.push("fixed");
    if (space < 0 && page < heap.relpag) lines = ["roots"];
    if (start >= heap.layout.rom) lines = ["buffer"];
    const isFirst = start % PAGE_WORDS === 0 || page === 0;
    const fill = css(isFirst ? shades.text : theme.quiet);
    const room = rows.axis.gutter - 8;
    lines.forEach((line, nth) => {
      const at = { x: x - room - 6, y: y + BOX_HEIGHT / 2 + 11 + 14 * nth - 7 * lines.length };
      pen.text(line, at, { size: 11, fill, room, isBold: isFirst && nth === 0 });
    });
  });
}

/**
 * The addresses above a row. They go over the arrows.
 * @param {Pen} pen
 * @param {Slot[]} slots
 */
export function paintAddresses(pen, slots) {
  const y = slots[0].row * ROW_PITCH + BOX_TOP;
  let clear = 0;
  for (const { start, x, words } of slots) {
    const text = shortOctal(start);
    if (x < clear || (words > 1 && start % PAGE_WORDS > 0)) continue;
    const plate = { x, y: y - 15, width: text.length * 9.5 * LETTER_WIDTH + 2, height: 11 };
    pen.path(boxPath(plate), { fill: css(theme.backdrop) });
    pen.text(text, { x: x + 1, y: y - 6 }, { size: 9.5, fill: css(theme.quiet) });
    clear = x + (text.length + 1) * 9.5 * LETTER_WIDTH;
  }
}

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
    cell.parts.forEach(({ isChanged }, nth) => {
      if (isChanged) shade(nth, part, css(theme.changed));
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
    const room = width - 8;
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
      if (cell.width < 28 || emptyWords === 0) continue;
      pen.text(lines[0], { x: middle, y: y + 32 - lift }, { ...quiet, room: cell.width - 4 });
      pen.text(lines[1], { x: middle, y: y + 45 - lift }, { ...quiet, room: cell.width - 4 });
    }
    const share = cell.width / parts.length;
    const fill = css(state === "garbage" ? theme.quiet : theme.text);
    // A pair that is a field has one name for both its halves.
    const hasOneName = parts.length === 2 && !parts[1].name;
    parts.forEach(({ name, text }, nth) => {
      const middle = left + (nth + 0.5) * share;
      const label = hasOneName ? { x: left + share, room: cell.width } : { x: middle, room: share };
      if (name) pen.text(name, { x: label.x, y: y + 29 }, { ...quiet, room: label.room - 5 });
      const baseline = y + (parts[0].name ? 45 : 39);
      pen.text(
        text,
        { x: middle, y: baseline },
        { size: 13, fill, isCentred: true, room: share - 7 },
      );
    });
  }
}

/**
 * @param {Pen} pen
 * @param {ArrowEnd} from
 * @param {ArrowEnd} to
 * @param {Ink} ink
 */
export function paintArrow(pen, from, to, ink) {
  const [across, down] = [Math.abs(to.x - from.x), Math.abs(to.y - from.y)];
  const reach =
    down < 1 ? Math.min(14 + across / 18, 32) : Math.min(16 + across / 14 + down / 5, 70);
  const lean = Math.sign(to.x - from.x) * Math.min(across / 6, 30);
  const handle = { x: to.x - lean, y: to.y + to.side * reach };
  const leaving = `${from.x + lean} ${from.y + from.side * reach}`;
  const angle = Math.atan2(handle.y - to.y, handle.x - to.x);
  /** @type {(turn: number, length: number) => string} */
  const back = (turn, length) =>
    `${to.x + length * Math.cos(angle + turn)} ${to.y + length * Math.sin(angle + turn)}`;
  const line = `M${from.x} ${from.y}C${leaving} ${handle.x} ${handle.y} ${back(0, 6)}`;
  pen.path(line, ink);
  const head = `M${to.x} ${to.y}L${back(-0.42, 9)}L${back(0.42, 9)}z`;
  pen.path(head + circlePath(from, 2.8), { fill: ink.stroke });
}

/**
 * Names, beside an arrow's head, the object that has yet to come there. It keeps off the addresses.
 * @param {Pen} pen
 * @param {string} name
 * @param {ArrowEnd} head
 */
export function paintPromise(pen, name, head) {
  const width = Math.min(name.length, 10) * 10 * LETTER_WIDTH + 8;
  const [x, y] = [head.x + 7, head.side < 0 ? head.y - 29 : head.y + 1];
  const colour = css(theme.ahead);
  pen.path(boxPath({ x, y, width, height: 13 }, 6), { fill: css(theme.backdrop), stroke: colour });
  pen.text(name, { x: x + 4, y: y + 10 }, { size: 10, fill: colour, room: width - 8 });
}
