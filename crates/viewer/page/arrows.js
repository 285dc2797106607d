// The arrows between boxes: which there are, where they run, and how each kind is drawn.

import { BOX_HEIGHT } from "./axis.js";
import { css, theme } from "./palette.js";
import { LETTER_WIDTH, boxPath, circlePath } from "./pens.js";

/** @import { Rows } from "./axis.js" */
/** @import { Box } from "./boxes.js" */
/** @import { Aim } from "./fields.js" */
/** @import { Motion } from "./motion.js" */
/** @import { Ink, Pen, Point, Rectangle } from "./pens.js" */
/** @import { Choice, Run } from "./run.js" */

/**
 * An end of an arrow. It meets a box's top if `side` is -1, and its bottom if 1. `room` is how
 * much deeper than the shallowest an arrow may go, if it curves back to the same row.
 * @typedef {Point & { side: number, room?: number }} ArrowEnd
 *
 * @typedef {object} Arrow
 * @property {ArrowEnd} from
 * @property {ArrowEnd} to
 * @property {Aim} aim
 * @property {Ink} ink
 * @property {string | undefined} awaits
 * @property {boolean} isToEmpty Whether the word that awaits an object has no box.
 * @property {boolean} isNear Whether its head is in view.
 * @property {boolean} isChosen Whether it leads to or from the chosen object.
 * @property {boolean} isNews Whether it is one of the present event's links.
 */

const NEWS_WIDTH = 3.6;
const SHALLOWEST = 24;
/** An arrow within a row goes deeper as it gets longer, up to this length. */
const WIDEST_ARC = 560;
/** An arrow's head is drawn no further than this outside the part that shows. */
const FARTHEST = 900;

/**
 * @param {Aim | "faint" | "journey"} aim
 * @returns {Ink}
 */
export function arrowInk(aim) {
  return {
    true: { stroke: css(theme.text), width: 1.4 },
    faint: { stroke: css(theme.quiet), width: 1.1 },
    ahead: { stroke: css(theme.ahead), width: 1.8 },
    behind: { stroke: css(theme.wrong), width: 1.6, dashes: [6, 4] },
    forwarding: { stroke: css(theme.forwarding), width: 1.8, dashes: [10, 4, 0.1, 4] },
    chain: { stroke: css(theme.chain), width: 2.4, dashes: [2.5, 4] },
    link: { stroke: css(theme.quiet), width: 1.1, dashes: [3, 4] },
    journey: { stroke: css(theme.text), width: 2, dashes: [0.1, 5] },
  }[aim];
}

/**
 * The same kind of line, bolder than any other.
 * @param {Ink} ink
 * @returns {Ink}
 */
export function boldInk({ stroke, dashes }) {
  return { stroke, width: NEWS_WIDTH, dashes: dashes?.map((length) => 1.5 * length) };
}

/**
 * The arrows that leave some boxes.
 * @param {Run} run
 * @param {{ box: Box, at: Point }[]} boxes
 * @param {{ rows: Rows, part: Rectangle, motion: Motion | null, choice: Choice | null }} scene
 */
export function arrowsOf(run, boxes, { rows, part, motion, choice }) {
  const { heap, memory, event } = run;
  const chosen = choice?.isLive ? heap.objectAround(choice.address) : undefined;
  const noticed = [choice?.address, event ? event.at : run.isOver ? null : run.busyWord];
  const empty = boxes.flatMap(({ box }) => box.cells).filter(({ state }) => state === "empty");
  const isEmpty = (word = 0) =>
    empty.some((it) => it.address <= word && word < it.address + it.words);
  /** @type {Arrow[]} */
  const arrows = [];
  for (const { box, at } of boxes) {
    for (const { address, origin, state, parts, ...cell } of box.cells) {
      parts.forEach(({ target, aim, awaits }, nth) => {
        const goal = rows.locate(target ?? null);
        const halves = parts.length === 1 ? ["left", "right"] : [nth ? "right" : "left"];
        const isNews = !!event?.links.some(([to, half]) => to === address && halves.includes(half));
        // Garbage's pointers would hide the rest, and so would a free list that is not the subject.
        const isAside = state === "garbage" || (box.isHole && event?.kind !== "free");
        if (!goal || !aim || (isAside && !isNews && !noticed.includes(address))) return;
        const x = at.x + cell.x - box.cells[0].x + (cell.width * (nth + 0.5)) / parts.length;
        const ends = arrowEnds(x, box.y, goal);
        const key = `arrow ${origin || -address} ${nth}`;
        const [side, toX, toY, toSide] = motion?.place(key, ends) ?? ends;
        const ink = arrowInk(aim === "true" && state !== "live" && !isNews ? "faint" : aim);
        const objects = [origin, memory.occupants[target ?? 0]];
        const y = Math.min(Math.max(toY, part.y - FARTHEST), part.y + part.height + FARTHEST);
        arrows.push({
          from: {
            x,
            y: at.y + (BOX_HEIGHT * (side + 1)) / 2,
            side,
            room: rows.gapUnder(box.y) - SHALLOWEST,
          },
          to: { x: toX, y, side: toSide },
          aim,
          ink: isNews ? boldInk(ink) : ink,
          awaits,
          isToEmpty: !!awaits && isEmpty(target),
          isNear: goal.y >= part.y && goal.y <= part.y + part.height,
          isChosen: !!chosen && objects.some((word) => heap.objectAround(word) === chosen),
          isNews,
        });
      });
    }
  }
  return arrows;
}

/**
 * The side that an arrow leaves by, and the x, y and side at which it meets `goal`. It keeps
 * clear of the addresses above the boxes, and of the dots at which other arrows begin.
 * @param {number} x Where it leaves.
 * @param {number} top Of the box that it leaves.
 * @param {Rectangle} goal
 */
function arrowEnds(x, top, goal) {
  if (goal.y > top) return [1, goal.x + Math.min(goal.width * 0.82, 47), goal.y - 1, -1];
  const landing = goal.x + Math.min(goal.width / 2, x < goal.x || goal.y < top ? 9 : 13);
  return [goal.y < top ? -1 : 1, landing, goal.y + goal.height + 1, 1];
}

/**
 * An arrow for a word's move.
 * @param {Pen} pen
 * @param {Rectangle} from
 * @param {Rectangle} goal
 * @param {Ink} ink
 */
export function paintJourney(pen, from, goal, ink) {
  const x = from.x + Math.min(from.width / 2, 12);
  const [side, toX, toY, toSide] = arrowEnds(x, from.y, goal);
  const tail = { x, y: from.y + (BOX_HEIGHT * (side + 1)) / 2, side };
  paintArrow(pen, tail, { x: toX, y: toY, side: toSide }, ink);
}

/**
 * @param {Pen} pen
 * @param {ArrowEnd} from
 * @param {ArrowEnd} to
 * @param {Ink} ink
 */
export function paintArrow(pen, from, to, ink) {
  const [across, down] = [Math.abs(to.x - from.x), Math.abs(to.y - from.y)];
  // Between rows a slope, and within a row a depth, tells each arrow from its neighbours.
  const isArc = from.side === to.side;
  const depth = SHALLOWEST + ((from.room ?? 0) * Math.min(across, WIDEST_ARC)) / WIDEST_ARC;
  const reach = isArc ? depth : Math.min(0.45 * down, 70);
  const lean = Math.sign(to.x - from.x) * Math.min(across / 6, isArc ? 30 : 0.8 * reach);
  const handle = { x: to.x - lean, y: to.y + to.side * reach };
  const leaving = `${from.x + lean} ${from.y + from.side * reach}`;
  const angle = Math.atan2(handle.y - to.y, handle.x - to.x);
  /** @type {(turn: number, length: number) => string} */
  const back = (turn, length) =>
    `${to.x + length * Math.cos(angle + turn)} ${to.y + length * Math.sin(angle + turn)}`;
  const isBold = ink.width === NEWS_WIDTH;
  const [barb, dot] = isBold ? [14, 4] : [9, 2.8];
  const line = `M${from.x} ${from.y}C${leaving} ${handle.x} ${handle.y} ${back(0, 0.7 * barb)}`;
  if (isBold) pen.path(line, { stroke: css(theme.backdrop), width: NEWS_WIDTH + 3, opacity: 0.7 });
  pen.path(line, ink);
  const head = `M${to.x} ${to.y}L${back(-0.42, barb)}L${back(0.42, barb)}z`;
  pen.path(head + circlePath(from, dot), { fill: ink.stroke, opacity: ink.opacity });
}

/**
 * Names the object that has yet to come where an arrow leads: at its head, or under a box that is there.
 * @param {Pen} pen
 * @param {Arrow} arrow
 */
export function paintPromise(pen, { awaits, isToEmpty, to: head, ink }) {
  const text = `for ${awaits}`;
  const width = Math.min(text.length, 14) * 10 * LETTER_WIDTH + 8;
  const drop = isToEmpty ? 2 : BOX_HEIGHT + 5;
  const [x, y] = head.side < 0 ? [head.x - 28, head.y + drop] : [head.x + 9, head.y + 3];
  const { stroke = "" } = ink;
  pen.path(boxPath({ x, y, width, height: 13 }, 6), { fill: css(theme.backdrop), stroke });
  pen.text(text, { x: x + 4, y: y + 10 }, { size: 10, fill: stroke, room: width - 8 });
}
