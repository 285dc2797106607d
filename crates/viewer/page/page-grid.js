// Draws pages on a canvas as tiles of 32 words by 16, as large as will fit. Its units are the
// canvas's own pixels.

import { contextOf, make } from "./dom.js";
import { MEMORY_PAGES, PAGE_WORDS, ROW_WORDS, pageOf } from "./heap.js";
import { css, glowing, paintMarks, shadesOf, theme } from "./palette.js";
import { CanvasPen, LETTER_WIDTH } from "./pens.js";

/** @import { Painter } from "./palette.js" */
/** @import { Run } from "./run.js" */
/** @import { Pen, Point } from "./pens.js" */

const PAGE_ROWS = PAGE_WORDS / ROW_WORDS;
/** The most that a word's cell may be wider than high, or higher than wide. */
const MAX_STRETCH = 1.5;
/** Painting stops looking for fresh stores after this many. */
const MAX_FRESH = 4096;

/**
 * The arrangement of `tiles` tiles in a box that gives the largest words.
 * @param {number} tiles
 * @param {{ width: number, height: number }} box
 * @param {number} gap
 * @param {number} caption The height of the text above each tile.
 */
export function arrange(tiles, box, gap, caption) {
  // Whole pixels keep the words even, where there are enough to round.
  /** @param {number} size */
  const even = (size) => (size >= 2 ? Math.floor(size) : Math.max(size, 0.05));
  let best = { columns: 1, cellWidth: 0, cellHeight: 0, gap, caption };
  for (let columns = 1; columns <= tiles; columns++) {
    const across = ((box.width + gap) / columns - gap) / ROW_WORDS;
    const down = ((box.height + gap) / Math.ceil(tiles / columns) - gap - caption) / PAGE_ROWS;
    const cellWidth = even(Math.min(across, even(down) * MAX_STRETCH));
    const cellHeight = even(Math.min(down, even(across) * MAX_STRETCH));
    if (cellWidth * cellHeight > best.cellWidth * best.cellHeight) {
      best = { columns, cellWidth, cellHeight, gap, caption };
    }
  }
  return best;
}

export class PageGrid {
  canvas = make("canvas", "");
  /** The canvas is laid over this, so that its own size cannot push the layout about. */
  element = make("div", "grid", this.canvas);
  pen = new CanvasPen(this.canvas);
  /** Device pixels in a sixteenth of a rem, which scales lines and text with the page. */
  unit = 1;
  /** @type {number[]} */
  #pages = [];
  /** By page, its index in #pages, or -1. */
  #slots = new Int16Array(MEMORY_PAGES);
  #plan = arrange(1, { width: 1, height: 1 }, 0, 0);
  #margin = 0;
  /** A pixel for each word, with the tiles in one column. */
  #strip = contextOf(make("canvas", ""));
  #image = new ImageData(1, 1);

  /**
   * @param {string} description
   * @param {(address: number, isDouble: boolean) => void} onChoose
   * @param {() => void} onResize
   */
  constructor(description, onChoose, onResize) {
    this.canvas.role = "img";
    this.canvas.ariaLabel = description;
    this.canvas.addEventListener("click", ({ clientX, clientY, detail }) => {
      const box = this.canvas.getBoundingClientRect();
      const scale = this.canvas.width / box.width;
      const address = this.#addressAt((clientX - box.left) * scale, (clientY - box.top) * scale);
      if (address !== null) onChoose(address, detail > 1);
    });
    new ResizeObserver(() => {
      if (!this.element.clientWidth) return;
      this.unit = (devicePixelRatio * parseFloat(getComputedStyle(this.element).fontSize)) / 16;
      this.canvas.width = Math.round(this.element.clientWidth * devicePixelRatio);
      this.canvas.height = Math.round(this.element.clientHeight * devicePixelRatio);
      this.canvas.style.width = `${this.canvas.width / devicePixelRatio}px`;
      this.canvas.style.height = `${this.canvas.height / devicePixelRatio}px`;
      this.#layOut();
      onResize();
    }).observe(this.element);
  }

  /** @param {number[]} pages */
  show(pages) {
    if (pages.length !== this.#pages.length) {
      this.#image = new ImageData(ROW_WORDS, PAGE_ROWS * pages.length);
      Object.assign(this.#strip.canvas, { width: ROW_WORDS, height: this.#image.height });
    }
    this.#pages = pages;
    this.#slots.fill(-1);
    pages.forEach((page, slot) => (this.#slots[page] = slot));
    this.#layOut();
  }

  /** The longer side of a word's cell. */
  get cellSize() {
    return Math.max(this.#plan.cellWidth, this.#plan.cellHeight);
  }

  /**
   * The middle of a word's cell, or null if its page is not here.
   * @param {number | null} address
   * @returns {Point | null}
   */
  centreOf(address) {
    if (address === null || !(this.#slots[pageOf(address)] >= 0)) return null;
    const { x, y } = this.#cornerOf(this.#slots[pageOf(address)]);
    const word = address % PAGE_WORDS;
    return {
      x: x + ((word % ROW_WORDS) + 0.5) * this.#plan.cellWidth,
      y: y + (Math.floor(word / ROW_WORDS) + 0.5) * this.#plan.cellHeight,
    };
  }

  /**
   * @param {Run} run
   * @param {Painter} painter
   * @param {Pen} pen
   */
  draw(run, painter, pen) {
    const { cellWidth, cellHeight, caption } = this.#plan;
    const [width, height] = [cellWidth * ROW_WORDS, cellHeight * PAGE_ROWS].map(Math.round);
    this.#paintStrip(run, painter);
    this.#pages.forEach((page, slot) => {
      const { x, y } = this.#cornerOf(slot);
      const tile = { x: 0, y: slot * PAGE_ROWS, width: ROW_WORDS, height: PAGE_ROWS };
      pen.pixels(this.#strip.canvas, tile, { x, y, width, height });
      if (Math.min(cellWidth, cellHeight) >= 6) {
        let lines = "";
        for (let at = cellWidth; at < width; at += cellWidth)
          lines += `M${x + at + 0.5} ${y}v${height}`;
        for (let at = cellHeight; at < height; at += cellHeight)
          lines += `M${x} ${y + at + 0.5}h${width}`;
        pen.path(lines, { stroke: css(theme.backdrop) });
      }
      if (caption) this.#drawCaption(pen, run, page, { x, y: y - caption * 0.22 }, width);
    });
  }

  /**
   * The page's number, and the space that the QMAP now gives it to.
   * @param {Pen} pen
   * @param {Run} run
   * @param {number} page
   * @param {Point} at
   * @param {number} width
   */
  #drawCaption(pen, { heap, memory }, page, at, width) {
    const { space } = memory.qmapEntry(page);
    const name = heap.spaces[space]?.name ?? (page === 0 ? "roots" : "");
    const plain = `${page.toString(8)} ${name}`;
    const full = space >= 0 && page < heap.relpag ? `${plain} fixed` : plain;
    const size = Math.round(this.#plan.caption * 0.74);
    const text = full.length * size * LETTER_WIDTH <= width ? full : plain;
    pen.text(text, at, { size, fill: css(shadesOf(heap, space).text), room: width });
  }

  /**
   * @param {Run} run
   * @param {Painter} painter
   */
  #paintStrip(run, painter) {
    const { buffer } = this.#image.data;
    const colours = new Uint32Array(buffer);
    this.#pages.forEach((page, slot) => painter(run, page, colours.subarray(slot * PAGE_WORDS)));
    const { memory, freshFrom } = run;
    for (let store = Math.max(freshFrom, memory.made - MAX_FRESH); store < memory.made; store++) {
      if (painter === paintMarks && memory.addresses[store] < run.heap.layout.lomap) continue;
      const address = memory.subjectOf(store);
      if (address === null || !(this.#slots[pageOf(address)] >= 0)) continue;
      const word = this.#slots[pageOf(address)] * PAGE_WORDS + (address % PAGE_WORDS);
      colours[word] = glowing(colours[word]);
    }
    const pixels = new DataView(buffer);
    for (let word = 0; word < colours.length; word++) {
      pixels.setUint32(4 * word, (colours[word] << 8) | 255);
    }
    this.#strip.putImageData(this.#image, 0, 0);
  }

  /** Tiles have captions if there are several, and room for them. */
  #layOut() {
    const tiles = this.#pages.length;
    const captioned = arrange(tiles, this.canvas, Math.round(4 * this.unit), 13 * this.unit);
    const hasRoom = tiles > 1 && captioned.cellWidth * ROW_WORDS >= 48 * this.unit;
    this.#plan = hasRoom ? captioned : arrange(tiles, this.canvas, Math.round(2 * this.unit), 0);
    const { columns, gap } = this.#plan;
    this.#margin = tiles > 1 ? (this.canvas.width + gap - columns * this.#pitch().x) / 2 : 0;
  }

  /** The distance from one tile to the next. */
  #pitch() {
    const { cellWidth, cellHeight, gap, caption } = this.#plan;
    return { x: cellWidth * ROW_WORDS + gap, y: cellHeight * PAGE_ROWS + gap + caption };
  }

  /** @param {number} slot */
  #cornerOf(slot) {
    const [{ columns, caption }, pitch] = [this.#plan, this.#pitch()];
    return {
      x: Math.round(this.#margin + (slot % columns) * pitch.x),
      y: Math.round(caption + Math.floor(slot / columns) * pitch.y),
    };
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #addressAt(x, y) {
    for (const [slot, page] of this.#pages.entries()) {
      const corner = this.#cornerOf(slot);
      const column = Math.floor((x - corner.x) / this.#plan.cellWidth);
      const row = Math.floor((y - corner.y) / this.#plan.cellHeight);
      if (column >= 0 && column < ROW_WORDS && row >= 0 && row < PAGE_ROWS) {
        return page * PAGE_WORDS + row * ROW_WORDS + column;
      }
    }
    return null;
  }
}
