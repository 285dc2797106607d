// What is drawn over the words: rings, and the chosen word's arrows.

import { css, theme } from "./palette.js";
import { boxPath, circlePath } from "./pens.js";

/** @import { PageGrid } from "./page-grid.js" */
/** @import { Pen, Point } from "./pens.js" */
/** @import { Choice, Run } from "./run.js" */

/**
 * Strokes `shape` with an edge of the backdrop, so that it shows on any colour.
 * @param {Pen} pen
 * @param {PageGrid} grid
 * @param {string} shape
 * @param {number} width
 * @param {number[]} pattern
 */
function outline(pen, { unit }, shape, width, pattern = []) {
  const dashes = pattern.map((length) => length * unit);
  pen.path(shape, { stroke: css(theme.backdrop), width: (width + 3) * unit });
  pen.path(shape, { stroke: css(theme.ink), width: width * unit, dashes });
}

/**
 * A curved arrow. One from a word to itself is a loop.
 * @param {Pen} pen
 * @param {PageGrid} grid
 * @param {Point} from
 * @param {Point} to
 * @param {number} bend Which way and how far it bows, as a share of its length.
 * @param {number[]} dashes
 */
function drawArrow(pen, grid, from, to, bend, dashes) {
  const { unit } = grid;
  const length = Math.hypot(to.x - from.x, to.y - from.y);
  const along = length ? Math.atan2(to.y - from.y, to.x - from.x) : 0;
  const bow = bend * Math.min(Math.max(length, 150 * unit), 260 * unit);
  const reach = length ? length / 4 : -20 * unit;
  /** @type {(point: Point, ahead: number) => Point} */
  const handle = ({ x, y }, ahead) => ({
    x: x + ahead * Math.cos(along) + bow * Math.sin(along),
    y: y + ahead * Math.sin(along) - bow * Math.cos(along),
  });
  const [leaving, arriving] = [handle(from, reach), handle(to, -reach)];
  const handles = `${leaving.x} ${leaving.y} ${arriving.x} ${arriving.y}`;
  outline(pen, grid, `M${from.x} ${from.y}C${handles} ${to.x} ${to.y}`, 1.75, dashes);

  const back = Math.atan2(arriving.y - to.y, arriving.x - to.x);
  const barbs = [back - 0.45, back + 0.45].map(
    (angle) => `M${to.x} ${to.y}l${9 * unit * Math.cos(angle)} ${9 * unit * Math.sin(angle)}`,
  );
  outline(pen, grid, barbs.join(""), 1.75);
}

/**
 * Rings the word that the collector last stored or marked.
 * @param {Pen} pen
 * @param {PageGrid} grid
 * @param {Run} run
 */
export function drawBusyWord(pen, grid, run) {
  const centre = run.isOver ? null : grid.centreOf(run.busyWord);
  if (!centre) return;
  outline(pen, grid, circlePath(centre, grid.cellSize * 0.7 + 4 * grid.unit), 1);
}

/**
 * Boxes the chosen word.
 * @param {Pen} pen
 * @param {PageGrid} grid
 * @param {Run} run
 * @param {Choice | null} choice
 */
export function drawChoice(pen, grid, run, choice) {
  const centre = grid.centreOf(choice && run.placeOf(choice));
  if (!centre) return;
  const radius = grid.cellSize / 2 + 2 * grid.unit;
  const box = { x: centre.x - radius, y: centre.y - radius, width: 2 * radius, height: 2 * radius };
  outline(pen, grid, boxPath(box), 1.5);
}

/**
 * Draws a solid arrow for each of the chosen word's pointers, and a dotted one to its destination.
 * @param {Pen} pen
 * @param {PageGrid} grid
 * @param {Run} run
 * @param {Choice | null} choice
 */
export function drawArrows(pen, grid, run, choice) {
  const place = choice && run.placeOf(choice);
  const centre = grid.centreOf(place);
  if (!choice || !centre) return;
  const destination = choice.isLive ? run.destinations[choice.address] : 0;
  const goal = destination && destination !== place ? grid.centreOf(destination) : null;
  if (goal) drawArrow(pen, grid, centre, goal, 0.12, [2, 5]);
  for (const { half, target } of run.pointersOf(choice)) {
    const end = target ? grid.centreOf(target) : null;
    if (end) drawArrow(pen, grid, centre, end, half === "left" ? 0.25 : -0.25, []);
  }
}
