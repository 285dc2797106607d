// The heap as labelled boxes and arrows, laid out by address. A large one scrolls.

import { Axis, HEADROOM, readableWords } from "./axis.js";
import { make } from "./dom.js";
import { fitRows } from "./fitting.js";
import { Motion } from "./motion.js";
import { CanvasPen } from "./pens.js";
import { paintScene } from "./scene.js";

/** @import { Rows } from "./axis.js" */
/** @import { Heap } from "./heap.js" */
/** @import { Pen, Rectangle } from "./pens.js" */
/** @import { Player } from "./player.js" */
/** @import { Run } from "./run.js" */

/** A heap with no more words to read than this opens as objects, and has all its arrows drawn. */
const SMALL_HEAP = 150;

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
      const middle = this.#rows?.rows[Math.floor((y + height / 2) / this.#rows.pitch)]?.[0].start;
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
    if (!cell || (cell.y - HEADROOM >= y && cell.y + cell.height <= y + height)) return;
    this.element.scrollTop = (cell.y + (cell.height - height) / 2) * this.#scale;
  }

  /** Draws the present moment, and keeps in view the chosen word, or else the one just stored. */
  update() {
    const [run, { choice, isPlaying }] = [this.#run, this.#player];
    const busy = isPlaying && !this.#isSmall ? null : run.busyWord;
    const followed = choice ? run.placeOf(choice) : (run.event?.at ?? (run.isOver ? null : busy));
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
    const y = Math.min(((this.#rows?.height ?? 0) - height) / 2, 0);
    return { x, y: y + this.element.scrollTop / scale, width, height };
  }

  #layOut() {
    if (this.#rows) return this.#rows;
    const { clientWidth: width, clientHeight: height } = this.element;
    if (!width || !height) return undefined;
    const axis = (this.#axis ??= new Axis(this.#run, this.#player.pages));
    const style = getComputedStyle(this.element);
    // An embedder with little room may ask for smaller boxes.
    const least = Number(style.getPropertyValue("--least-scale")) || 1;
    const sizes = { isSmall: this.#isSmall, unit: parseFloat(style.fontSize) / 14, least };
    ({ rows: this.#rows, scale: this.#scale } = fitRows(axis, { width, height }, sizes));
    this.#sheet.style.height = `${Math.max(this.#rows.height * this.#scale, height)}px`;
    // The keyboard needs a way to a picture that scrolls.
    if (this.#rows.height * this.#scale > height) this.element.tabIndex = 0;
    else this.element.removeAttribute("tabindex");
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
    const { choice, isSmall: isWhole } = this.#player;
    paintScene(pen, this.#run, { rows, part, motion, choice, isWhole, places: this.#places });
  }
}
