// What is drawn over the words: rings, and the chosen word's arrows.

/** @import { PageGrid, Point } from "./page-grid.js" */
/** @import { Choice, Run } from "./run.js" */

const INK = "#fff";
const HALO = "#0e1116";

/**
 * Strokes `shape` with a dark edge, so that it shows on any colour.
 * @param {PageGrid} grid
 * @param {Path2D} shape
 * @param {number} width
 * @param {number[]} dashes
 */
function outline({ pen, unit }, shape, width, dashes = []) {
  pen.lineCap = pen.lineJoin = "round";
  Object.assign(pen, { strokeStyle: HALO, lineWidth: (width + 3) * unit });
  pen.stroke(shape);
  pen.setLineDash(dashes.map((length) => length * unit));
  Object.assign(pen, { strokeStyle: INK, lineWidth: width * unit });
  pen.stroke(shape);
  pen.setLineDash([]);
}

/**
 * A curved arrow. One from a word to itself is a loop.
 * @param {PageGrid} grid
 * @param {Point} from
 * @param {Point} to
 * @param {number} bend Which way and how far it bows, as a share of its length.
 * @param {number[]} dashes
 */
function drawArrow(grid, from, to, bend, dashes) {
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
  const shaft = new Path2D();
  shaft.moveTo(from.x, from.y);
  shaft.bezierCurveTo(leaving.x, leaving.y, arriving.x, arriving.y, to.x, to.y);
  outline(grid, shaft, 1.75, dashes);

  const back = Math.atan2(arriving.y - to.y, arriving.x - to.x);
  const head = new Path2D();
  for (const angle of [back - 0.45, back + 0.45]) {
    head.moveTo(to.x, to.y);
    head.lineTo(to.x + 9 * unit * Math.cos(angle), to.y + 9 * unit * Math.sin(angle));
  }
  outline(grid, head, 1.75);
}

/**
 * Rings the word that the collector last stored or marked.
 * @param {PageGrid} grid
 * @param {Run} run
 */
export function drawBusyWord(grid, run) {
  const centre = run.isOver ? null : grid.centreOf(run.busyWord);
  if (!centre) return;
  const ring = new Path2D();
  ring.arc(centre.x, centre.y, grid.cellSize * 0.7 + 4 * grid.unit, 0, 2 * Math.PI);
  outline(grid, ring, 1);
}

/**
 * Boxes the chosen word.
 * @param {PageGrid} grid
 * @param {Run} run
 * @param {Choice | null} choice
 */
export function drawChoice(grid, run, choice) {
  const centre = grid.centreOf(choice && run.placeOf(choice));
  if (!centre) return;
  const radius = grid.cellSize / 2 + 2 * grid.unit;
  const box = new Path2D();
  box.rect(centre.x - radius, centre.y - radius, 2 * radius, 2 * radius);
  outline(grid, box, 1.5);
}

/**
 * Draws a solid arrow for each of the chosen word's pointers, and a dotted one to its destination.
 * @param {PageGrid} grid
 * @param {Run} run
 * @param {Choice | null} choice
 */
export function drawArrows(grid, run, choice) {
  const place = choice && run.placeOf(choice);
  const centre = grid.centreOf(place);
  if (!choice || !centre) return;
  const destination = choice.isLive ? run.destinations[choice.address] : 0;
  const goal = destination && destination !== place ? grid.centreOf(destination) : null;
  if (goal) drawArrow(grid, centre, goal, 0.12, [2, 5]);
  for (const { half, target } of run.pointersOf(choice)) {
    const end = target ? grid.centreOf(target) : null;
    if (end) drawArrow(grid, centre, end, half === "left" ? 0.25 : -0.25, []);
  }
}
