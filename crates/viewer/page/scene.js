// Draws one moment of the picture of objects, layer by layer.

import { arrowInk, arrowsOf, boldInk, paintArrow, paintJourney, paintPromise } from "./arrows.js";
import { extentsOf } from "./axis.js";
import { TITLE_HEIGHT, letterBox, paintBox } from "./box-painter.js";
import { boxesOf, holesNow } from "./boxes.js";
import { css, theme } from "./palette.js";
import {
  flagsOf,
  outlineAround,
  paintAddresses,
  paintCaptions,
  paintFlag,
  paintTrays,
} from "./tray-painter.js";

/** @import { Arrow } from "./arrows.js" */
/** @import { Rows } from "./axis.js" */
/** @import { Box } from "./boxes.js" */
/** @import { Motion } from "./motion.js" */
/** @import { Pen, Rectangle } from "./pens.js" */
/** @import { Choice, Run } from "./run.js" */

/**
 * @typedef {object} Scene
 * @property {Rows} rows
 * @property {Rectangle} part What shows.
 * @property {boolean} isWhole Whether the heap is small enough to draw all its rows and arrows.
 * @property {Choice | null} choice
 * @property {Motion | null} motion It is null for a picture with nothing in flight.
 * @property {Int32Array} places Where each live word was in the last frame.
 */

/** More arrows than this are a thicket. Then only the chosen object's are drawn. */
const MOST_ARROWS = 40;
/** How much shows of an arrow that is behind a box, and of one that the present event leaves alone. */
const HIDDEN_OPACITY = 0.14;
const BYSTANDER_OPACITY = 0.55;

/**
 * @param {Pen} pen
 * @param {Run} run
 * @param {Scene} scene
 */
export function paintScene(pen, run, scene) {
  const { rows, part, isWhole, motion } = scene;
  const range = [
    Math.floor(part.y / rows.pitch) - 1,
    Math.ceil((part.y + part.height) / rows.pitch),
  ];
  const shown = isWhole ? rows.rows : rows.rows.slice(Math.max(range[0], 0), range[1]);
  const holes = holesNow(run);
  const placed = shown.flatMap((slots) => boxesOf(run, slots, holes));
  const boxes = placed.map((box) => ({ box, ...cornerOf(run, box, scene) }));
  const resting = boxes.filter(({ isFlying }) => !isFlying);
  const arrows = thinned(arrowsOf(run, boxes, scene), isWhole);
  const flags = flagsOf(run, rows, motion);
  const news = run.event ? extentsOf(shown.flat(), run.event.at, run.event.size) : [];

  for (const slots of shown) paintTrays(pen, run, slots);
  // Arrows pass behind the boxes and show through faintly, but for the event's and the chosen object's.
  const behind = arrows.filter(({ isNews, isChosen }) => !isNews && !isChosen);
  for (const arrow of behind) {
    paintArrow(pen, arrow.from, arrow.to, { ...arrow.ink, opacity: opacityOf(run, arrow, arrows) });
  }
  shown.forEach((slots, row) => {
    paintCaptions(pen, run, slots, isWhole ? shown[row - 1] : undefined);
    paintAddresses(pen, slots, flags);
  });
  for (const { box, at } of resting) paintBox(pen, run, box, at);
  for (const { from, to, ink } of behind) {
    paintArrow(pen, from, to, { ...ink, opacity: HIDDEN_OPACITY });
  }
  const awaiting = arrows.filter(({ awaits }) => awaits).sort((a, b) => +a.isNews - +b.isNews);
  const promises = [...new Map(awaiting.map((arrow) => [arrow.awaits, arrow])).values()];
  for (const arrow of promises) if (!arrow.isNews) paintPromise(pen, arrow);
  for (const words of news) paintNews(pen, words, placed);
  for (const { from, to, ink, isNews, isChosen } of arrows) {
    if (isNews || isChosen) paintArrow(pen, from, to, ink);
  }
  paintMove(pen, run, rows, arrows);
  for (const { box, at } of resting) letterBox(pen, run, box, at);
  for (const arrow of promises) if (arrow.isNews) paintPromise(pen, arrow);
  for (const flag of flags) paintFlag(pen, flag);
  for (const { box, at } of boxes.filter(({ isFlying }) => isFlying)) {
    paintBox(pen, run, box, at);
    letterBox(pen, run, box, at);
  }
  paintRings(pen, run, scene);
}

/**
 * @param {Run} run
 * @param {Box} box
 * @param {Scene} scene
 */
function cornerOf({ heap }, { cells: [{ x, origin }], y }, { rows, motion, places }) {
  if (!motion || !heap.isLive(origin)) return { at: { x, y }, isFlying: false };
  const was = rows.locate(places[origin] ?? null) ?? { x, y };
  const [nowX, nowY] = motion.place(`box ${origin}`, [x, y], [was.x, was.y]);
  return { at: { x: nowX, y: nowY }, isFlying: Math.hypot(nowX - x, nowY - y) > 0.5 };
}

/**
 * @param {Arrow[]} arrows
 * @param {boolean} isWhole
 */
function thinned(arrows, isWhole) {
  if (isWhole) return arrows;
  const hasRoom = arrows.filter(({ isNear }) => isNear).length <= MOST_ARROWS;
  return arrows.filter(({ isNear, isChosen, isNews }) => isChosen || isNews || (hasRoom && isNear));
}

/**
 * How much shows of an arrow that the present event leaves alone. Once the forwarding addresses of
 * objects that have yet to move are all given, only the one that the event uses matters.
 * @param {Run} run
 * @param {Arrow} arrow
 * @param {Arrow[]} arrows
 */
function opacityOf({ event }, { aim, awaits }, arrows) {
  if (!event) return 1;
  if (aim !== "forwarding" || !awaits || event.kind === "forward") return BYSTANDER_OPACITY;
  return arrows.some((other) => other.isNews && other.awaits === awaits) ? 1 : 0;
}

/**
 * Outlines some of the present event's words. It keeps off the title of a box that has more.
 * @param {Pen} pen
 * @param {Rectangle} words
 * @param {Box[]} boxes
 */
function paintNews(pen, words, boxes) {
  const cutsTitle = boxes.some(
    ({ y, cells: [first, second] }) =>
      y === words.y &&
      second &&
      Math.abs(first.x - words.x) + Math.abs(first.width - words.width) < 1,
  );
  const drop = cutsTitle ? TITLE_HEIGHT + 1 : 0;
  const outline = outlineAround({ ...words, y: words.y + drop, height: words.height - drop }, 2);
  pen.path(outline, { stroke: css(theme.news), width: 3.5 });
}

/**
 * Shows where the present event has moved an object from, unless a forwarding address does.
 * @param {Pen} pen
 * @param {Run} run
 * @param {Rows} rows
 * @param {Arrow[]} arrows
 */
function paintMove(pen, { event, memory }, rows, arrows) {
  if (event?.kind !== "move") return;
  if (arrows.some(({ isNews, aim }) => isNews && aim === "forwarding")) return;
  const [from, goal] = [rows.locate(memory.sourceOf(event.at)), rows.locate(event.at)];
  const ink = arrowInk("journey");
  if (from && goal) paintJourney(pen, from, goal, event.links.length > 0 ? ink : boldInk(ink));
}

/**
 * Rings the word just stored and the chosen word, and shows where the chosen word is going.
 * @param {Pen} pen
 * @param {Run} run
 * @param {Scene} scene
 */
function paintRings(pen, run, { rows, choice }) {
  const { memory, about } = run;
  /** @type {(address: number | null, stroke: number, reach: number) => void} */
  const ring = (address, stroke, reach) => {
    const cell = rows.locate(address);
    if (cell) pen.path(outlineAround(cell, reach), { stroke: css(stroke), width: 2.2 });
  };
  const isFresh = !run.event && run.freshFrom < memory.made;
  if (isFresh) ring(memory.subjectOf(memory.made - 1), theme.ahead, 1);
  if (run.now.steps >= (about.wrongStep ?? run.trace.end.steps)) {
    ring(about.wrongWord, theme.wrong, 5);
  }
  if (!choice) return;
  const place = run.placeOf(choice);
  ring(place, theme.text, 3);
  const destination = choice.isLive ? run.destinations[choice.address] : 0;
  const [from, goal] = [rows.locate(place), rows.locate(destination || null)];
  if (from && goal && destination !== place) paintJourney(pen, from, goal, arrowInk("journey"));
}
