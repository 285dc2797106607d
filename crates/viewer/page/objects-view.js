// The heap as labelled boxes and arrows, laid out by address. A large one scrolls.

import { Axis, BOX_HEIGHT, BOX_TOP, ROW_PITCH, Rows, readableWords } from "./axis.js";
import {
  arrowInk,
  letterBox,
  paintAddresses,
  paintArrow,
  paintBox,
  paintPromise,
  paintTrays,
} from "./box-painter.js";
import { boxesOf } from "./boxes.js";
import { make } from "./dom.js";
import { freeList } from "./holes.js";
import { Motion } from "./motion.js";
import { css, theme } from "./palette.js";
import { CanvasPen, boxPath } from "./pens.js";

/** @import { ArrowEnd } from "./box-painter.js" */
/** @import { Box } from "./boxes.js" */
/** @import { Heap } from "./heap.js" */
/** @import { Ink, Pen, Point, Rectangle } from "./pens.js" */
/** @import { Player } from "./player.js" */
/** @import { Run } from "./run.js" */

/**
 * @typedef {object} Arrow
 * @property {ArrowEnd} from
 * @property {ArrowEnd} to
 * @property {Ink} ink
 * @property {string | undefined} awaits
 * @property {boolean} isNear Whether its head is in view.
 * @property {boolean} isChosen Whether it leads to or from the chosen object.
 */

/** A heap with no more words to read than this opens as objects, and has all its arrows drawn. */
const SMALL_HEAP = 150;
/** The sizes at which a small heap is tried. */
const SCALES = [1.6, 1.45, 1.3, 1.2, 1.1, 1.03, 0.96, 0.9, 0.84, 0.78, 0.72];
const SCROLLING = { scale: 0.94, sharesRows: true, worth: 0 };
/** What a picture loses, in scale, when its rows cut objects in two. */
const CUT_COST = 0.15;
/** More arrows than this are a thicket. Then only the chosen object's are drawn. */
const MOST_ARROWS = 40;

/** @param {Heap} heap */
export function isSmall(heap) {
  if (heap.objects.length > SMALL_HEAP) return false;
  return readableWords(heap).reduce((sum, isReadable) => sum + isReadable, 0) <= SMALL_HEAP;
}

export class ObjectsView {
  canvas = make("canvas", "");
  /** This is as tall as the whole picture, and the canvas sticks to the part that shows. */
  #sheet = make("div", "", this.canvas);
  element = make("div", "objects", this.#sheet);
  #pen = new CanvasPen(this.canvas);
  #player;
  #run;
  #isSmall;
  /** @type {Axis | undefined} */
  #axis;
  /** @type {Rows | undefined} */
  #rows;
  /** CSS pixels in a unit of the picture. */
  #scale = 1;
  #motion = new Motion();
  #isFrameDue = false;
  /** @type {number | null} */
  #followed = null;
  /** Where each live word was in the last frame. */
  #places = new Int32Array();

  /**
   * @param {Player} player
   * @param {Run} run
   */
  constructor(player, run) {
    this.#player = player;
    this.#run = run;
    this.#isSmall = player.isSmall;
    this.canvas.role = "img";
    this.canvas.ariaLabel = `The objects under ${run.name}`;
    if (run.heap.objects.length === 0) {
      this.element.prepend(make("p", "", "This heap has no roots and no objects."));
    }
    this.canvas.addEventListener("click", ({ offsetX, offsetY }) => {
      const { x, y } = this.#visible;
      const address = this.#rows?.addressAt(x + offsetX / this.#scale, y + offsetY / this.#scale);
      if (address) player.set({ lead: run, choice: run.choiceAt(address) });
      else player.set({ choice: null });
    });
    this.element.addEventListener("scroll", () => this.draw());
    new ResizeObserver(() => {
      const { y, height } = this.#visible;
      const middle = this.#rows?.rows[Math.floor((y + height / 2) / ROW_PITCH)]?.[0].start;
      const wasScrolled = y > 0;
      this.#rows = undefined;
      this.reveal((wasScrolled && middle) || this.#followed);
      this.draw();
    }).observe(this.element);
  }

  /**
   * The middle of a word's cell on the canvas, in CSS pixels.
   * @param {number} address
   */
  centreOf(address) {
    const [cell, { x, y }] = [this.#layOut()?.locate(address), this.#visible];
    if (!cell) return null;
    const scale = this.#scale;
    return { x: (cell.x + cell.width / 2 - x) * scale, y: (cell.y + cell.height / 2 - y) * scale };
  }

  /**
   * Scrolls to `address`, unless it is in view.
   * @param {number | null} address
   */
  reveal(address) {
    const [cell, { y, height }] = [this.#layOut()?.locate(address), this.#visible];
    if (!cell || (cell.y - BOX_TOP >= y && cell.y + cell.height <= y + height)) return;
    this.element.scrollTop = (cell.y + (cell.height - height) / 2) * this.#scale;
  }

  /** Draws the present moment, and keeps in view the chosen word, or else the one just stored. */
  update() {
    const [run, { choice, isPlaying }] = [this.#run, this.#player];
    const busy = isPlaying && !this.#isSmall ? null : run.busyWord;
    const followed = choice ? run.placeOf(choice) : run.isOver ? null : busy;
    if (followed !== this.#followed) this.reveal(followed);
    this.#followed = followed;
    this.draw();
  }

  draw() {
    const rows = this.#layOut();
    if (!rows) return;
    const { width, height } = this.canvas;
    const visible = this.#visible;
    this.#pen.clear();
    this.#motion.begin();
    this.#pen.within({ x: 0, y: 0, width, height }, this.#scale * devicePixelRatio, visible, () =>
      this.#paint(this.#pen, rows, visible, this.#motion),
    );
    if (this.#motion.isMoving && !this.#isFrameDue) {
      this.#isFrameDue = true;
      requestAnimationFrame(() => {
        this.#isFrameDue = false;
        this.draw();
      });
    }
    this.#places = this.#run.memory.places.slice();
  }

  /** All of a small heap, or what shows of a large one, with nothing in flight. */
  still() {
    const rows = this.#layOut();
    const whole = { x: 0, y: 0, width: rows?.width ?? 1, height: rows?.height ?? 1 };
    const part = this.#isSmall ? whole : this.#visible;
    /** @type {(pen: Pen, frame: Rectangle) => void} */
    const paint = (pen, frame) =>
      pen.within(frame, 1, part, () => rows && this.#paint(pen, rows, part, null));
    return { width: part.width, height: part.height, paint };
  }

  /** The part of the picture that the canvas shows. */
  get #visible() {
    const scale = this.#scale;
    const [width, height] = [this.canvas.width, this.canvas.height].map(
      (pixels) => pixels / devicePixelRatio / scale,
    );
    const x = Math.min(((this.#rows?.width ?? 0) - width) / 2, 0);
    return { x, y: this.element.scrollTop / scale, width, height };
  }

  #layOut() {
    if (this.#rows) return this.#rows;
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!width || !height) return undefined;
    const axis = (this.#axis ??= new Axis(this.#run, this.#player.pages));
    const style = getComputedStyle(this.element);
    // An embedder with little room may ask for smaller boxes.
    const least = Number(style.getPropertyValue("--least-scale")) || 1;
    const unit = Math.max(parseFloat(style.fontSize) / 14, least);
    // A row for each page is clearest, so pages share rows only if that gains much.
    const plans = SCALES.flatMap((scale) => [
      { scale, sharesRows: false, worth: scale },
      { scale, sharesRows: true, worth: Math.min(scale, 1.2) * 0.9 + scale / 100 },
    ]);
    const tried = (this.#isSmall ? plans : [SCROLLING]).map(({ scale, sharesRows, worth }) => {
      const rows = new Rows(axis, width / (scale * unit), sharesRows);
      const fits = rows.height * scale * unit <= height;
      // Any picture that fits is better than one that scrolls.
      const size = fits ? worth : -1 - Math.abs(scale - SCROLLING.scale) - +!sharesRows / 100;
      return { rows, scale, worth: size - CUT_COST * Math.min(rows.cuts / 2, fits ? 1 : 4) };
    });
    const best = tried.reduce((one, other) => (other.worth > one.worth ? other : one));
    [this.#rows, this.#scale] = [best.rows, best.scale * unit];
    this.#sheet.style.height = `${Math.max(this.#rows.height * this.#scale, height)}px`;
    this.canvas.width = Math.round(width * devicePixelRatio);
    this.canvas.height = Math.round(height * devicePixelRatio);
    Object.assign(this.canvas.style, { width: `${width}px`, height: `${height}px` });
    [this.#motion, this.#places] = [new Motion(), new Int32Array()];
    return this.#rows;
  }

  /**
   * @param {Pen} pen
   * @param {Rows} rows
   * @param {Rectangle} part
   * @param {Motion | null} motion
   */
  #paint(pen, rows, part, motion) {
    const run = this.#run;
    const range = [Math.floor(part.y / ROW_PITCH), Math.ceil((part.y + part.height) / ROW_PITCH)];
    const shown = this.#isSmall ? rows.rows : rows.rows.slice(...range);
    const lists = run.heap.spaces.flatMap((_, space) => freeList(run, space).holes);
    const holes = new Set(lists.map(({ address }) => address));
    const placed = shown.flatMap((slots) => boxesOf(run, slots, holes));
    const boxes = placed.map((box) => ({ box, ...this.#cornerOf(box, rows, motion) }));

    for (const slots of shown) paintTrays(pen, run, slots, rows);
    const resting = boxes.filter(({ isFlying }) => !isFlying);
    const flying = boxes.filter(({ isFlying }) => isFlying);
    // Arrows pass behind the boxes and show through faintly, but for the chosen object's.
    const arrows = this.#arrows(boxes, rows, part, motion);
    for (const { from, to, ink } of arrows) paintArrow(pen, from, to, ink);
    for (const slots of shown) paintAddresses(pen, slots);
    for (const { box, at } of resting) paintBox(pen, run, box, at);
    for (const { from, to, ink, isChosen } of arrows)
      paintArrow(pen, from, to, isChosen ? ink : { ...ink, opacity: 0.2 });
    for (const { box, at } of resting) letterBox(pen, run, box, at);
    const awaited = new Map(arrows.map(({ awaits, to }) => [awaits, to]));
    for (const [name, head] of awaited) if (name) paintPromise(pen, name, head);
    for (const { box, at } of flying) {
      paintBox(pen, run, box, at);
      letterBox(pen, run, box, at);
    }
    this.#paintRings(pen, rows);
  }

  /**
   * @param {Box} box
   * @param {Rows} rows
   * @param {Motion | null} motion
   */
  #cornerOf({ cells: [{ x, origin }], row }, rows, motion) {
    const y = row * ROW_PITCH + BOX_TOP;
    if (!motion || !this.#run.heap.isLive(origin)) return { at: { x, y }, isFlying: false };
    const was = rows.locate(this.#places[origin] ?? null) ?? { x, y };
    const [nowX, nowY] = motion.place(`box ${origin}`, [x, y], [was.x, was.y]);
    return { at: { x: nowX, y: nowY }, isFlying: Math.hypot(nowX - x, nowY - y) > 0.5 };
  }

  /**
   * @param {{ box: Box, at: Point }[]} boxes
   * @param {Rows} rows
   * @param {Rectangle} part
   * @param {Motion | null} motion
   */
  #arrows(boxes, rows, part, motion) {
    const { heap, memory } = this.#run;
    const { choice } = this.#player;
    const chosen = choice?.isLive ? heap.objectAround(choice.address) : undefined;
    /** @type {Arrow[]} */
    const arrows = [];
    for (const { box, at } of boxes) {
      for (const cell of box.cells) {
        cell.parts.forEach(({ target, aim, awaits }, nth) => {
          const goal = rows.locate(target ?? null);
          // Garbage's pointers and a free list's links would hide the rest, so only one word's are drawn.
          const isNoticed = [choice?.address, this.#run.busyWord].includes(cell.address);
          const isAside = cell.state === "garbage" || (box.title === "hole" && !cell.origin);
          if (!goal || !aim || (isAside && !isNoticed)) return;
          const x = at.x + cell.x - box.cells[0].x + (cell.width * (nth + 0.5)) / cell.parts.length;
          const ends = arrowEnds({ x, y: at.y }, box.row * ROW_PITCH + BOX_TOP, goal);
          const key = `arrow ${cell.origin || -cell.address} ${nth}`;
          const [a, b, c, d] = motion?.place(key, ends) ?? ends;
          const isFaint = aim === "true" && cell.state !== "live";
          const objects = [cell.origin, memory.occupants[target ?? 0]];
          arrows.push({
            from: { x, y: at.y + (BOX_HEIGHT * (a + 1)) / 2, side: a },
            to: {
              x: b,
              y: Math.min(Math.max(c, part.y - 900), part.y + part.height + 900),
              side: d,
            },
            ink: arrowInk(isFaint ? "faint" : aim),
            awaits,
            isNear: goal.y >= part.y && goal.y <= part.y + part.height,
            isChosen: !!chosen && objects.some((origin) => heap.objectAround(origin) === chosen),
          });
        });
      }
    }
    if (this.#isSmall) return arrows;
    const hasRoom = arrows.filter(({ isNear }) => isNear).length <= MOST_ARROWS;
    return arrows.filter(({ isNear, isChosen }) => isChosen || (hasRoom && isNear));
  }

  /**
   * Rings the word just stored and the chosen word, and shows where the chosen word is going.
   * @param {Pen} pen
   * @param {Rows} rows
   */
  #paintRings(pen, rows) {
    const [run, { choice }] = [this.#run, this.#player];
    /** @type {(address: number | null, stroke: number, reach: number) => void} */
    const ring = (address, stroke, reach) => {
      const cell = rows.locate(address);
      if (!cell) return;
      const [width, height] = [cell.width + 2 * reach - 2, cell.height + 2 * reach + 2];
      const shape = boxPath({ x: cell.x - reach + 1, y: cell.y - reach - 1, width, height }, 5);
      pen.path(shape, { stroke: css(stroke), width: 2.2 });
    };
    if (run.freshFrom < run.memory.made)
      ring(run.memory.subjectOf(run.memory.made - 1), theme.ahead, 0);
    if (run.now.steps >= (run.about.wrongStep ?? run.trace.end.steps)) {
      ring(run.about.wrongWord, theme.wrong, 4);
    }
    if (!choice) return;
    const place = run.placeOf(choice);
    ring(place, theme.text, 2);
    const destination = choice.isLive ? run.destinations[choice.address] : 0;
    const [from, goal] = [rows.locate(place), rows.locate(destination || null)];
    if (!from || !goal || destination === place) return;
    const x = from.x + Math.min(from.width / 2, 12);
    const [side, toX, toY, toSide] = arrowEnds({ x, y: from.y }, from.y, goal);
    const tail = { x, y: from.y + (BOX_HEIGHT * (side + 1)) / 2, side };
    paintArrow(pen, tail, { x: toX, y: toY, side: toSide }, arrowInk("journey"));
  }
}

/**
 * The side that an arrow leaves by, and the x, y and side at which it meets `goal`. It keeps
 * clear of the addresses above the boxes, and of the dots at which other arrows begin.
 * @param {Point} from
 * @param {number} top Of the row that it leaves.
 * @param {Rectangle} goal
 */
function arrowEnds(from, top, goal) {
  if (goal.y > top) return [1, goal.x + goal.width * 0.62, goal.y - 1, -1];
  const x = goal.x + Math.min(goal.width / 2, from.x < goal.x || goal.y < top ? 9 : 13);
  return [goal.y < top ? -1 : 1, x, goal.y + goal.height + 1, 1];
}
