// Gives every address a place in the picture of objects, and keeps it there for the whole run.
//
// A word that is worth reading gets a cell wherever it ever rests. The stretches between such
// cells are squeezed, so that a page with five objects takes no more room than they do.

import { ACCUMULATORS, Holds, MEMORY_PAGES, Mark, PAGE_WORDS, pageOf } from "./heap.js";
import { isNote } from "./memory.js";
import { LETTER_WIDTH } from "./pens.js";
import { lastWhere } from "./trace.js";

/** @import { Heap } from "./heap.js" */
/** @import { Sign } from "./manifest.d.ts" */
/** @import { Rectangle } from "./pens.js" */
/** @import { Run } from "./run.js" */

/**
 * @typedef {{ start: number, words: number, width: number }} Stretch One cell, or squeezed words.
 * @typedef {Stretch & { x: number, y: number }} Slot A stretch in its place.
 */

export const BOX_HEIGHT = 52;
/** The room above the first row for its captions, and below the last for its arrows. */
export const HEADROOM = 38;
const FOOTROOM = 31;
/** From the top of one row to the next. */
const LEAST_PITCH = 102;
const MOST_PITCH = 140;
/** Cells are widened to fill their room, up to this many times. */
const MOST_WIDENED = 1.4;
const MARGIN = 7;
const PAGE_GAP = 20;
/** An object up to this size shows all its words. Others show their first, and their pointers. */
const SHORT_OBJECT = 8;
const WORD_WIDTH = 54;
const LONG_WIDTH = 66;
const HALVES_WIDTH = 82;
const WIDEST_ENTRY = 180;
/** A squeezed string has room to show how it begins. */
const OPENING_WIDTH = 54;
/** A word that moves again and again gets cells for this many of its stops, and for its last. */
const MOST_STOPS = 3;
/** A collector's notes get cells only up to this many in a row. */
const LONGEST_NOTE = 12;

/** @type {WeakMap<Heap, Uint8Array>} */
const worthReading = new WeakMap();

/**
 * By first address, whether a word is shown in full.
 * @param {Heap} heap
 */
export function readableWords(heap) {
  let isReadable = worthReading.get(heap);
  if (isReadable) return isReadable;
  worthReading.set(heap, (isReadable = new Uint8Array(MEMORY_PAGES * PAGE_WORDS)));
  for (const { address, size } of heap.objects) {
    isReadable.fill(1, address, address + (size <= SHORT_OBJECT ? size : 1));
    for (let word = address; word < address + size; word++) {
      const mark = heap.marks[word];
      const targets = [
        mark >= Mark.RIGHT && heap.right[word],
        mark === Mark.BOTH && heap.left[word],
      ];
      for (const target of targets) {
        if (target && heap.isLive(target)) isReadable[word] = isReadable[target] = 1;
      }
    }
  }
  return isReadable;
}

/**
 * @param {Heap} heap
 * @param {number} origin
 */
function cellWidth(heap, origin) {
  const holds = heap.holds(origin);
  if (holds === Holds.PAIR || holds === Holds.WORD) return HALVES_WIDTH;
  const isLongNumber = holds === Holds.INTEGER && (heap.left[origin] || heap.right[origin] > 999);
  return holds === Holds.TEXT || holds === Holds.REAL || isLongNumber ? LONG_WIDTH : WORD_WIDTH;
}

/**
 * The room that a sign needs in its word's cell, or 0.
 * @param {Sign} sign
 */
function signWidth(sign) {
  if ("half" in sign && sign.half === "left") return HALVES_WIDTH;
  if (sign.kind === "forwarding") return WORD_WIDTH;
  if (sign.kind === "chain") return Math.min(WORD_WIDTH + 4 * sign.label.length, HALVES_WIDTH);
  if (sign.kind !== "entry") return 0;
  const needs = sign.fields.map(([name, text]) => Math.max(9 * name.length, 11 * text.length));
  const field = Math.max(...needs) * LETTER_WIDTH + 8;
  const title = 10 * sign.label.length * LETTER_WIDTH + 12;
  return Math.min(Math.max(field * needs.length, title, WORD_WIDTH), WIDEST_ENTRY);
}

/**
 * The rectangles that some words take up, one for each tray that they lie on.
 * @param {Slot[]} slots
 * @param {number} first
 * @param {number} size
 */
export function extentsOf(slots, first, size) {
  /** @type {Rectangle[]} */
  const extents = [];
  for (const { start, words, x, y, width } of slots) {
    const [from, to] = [Math.max(first, start), Math.min(first + size, start + words)];
    if (from >= to) continue;
    const [left, more] = [x + ((from - start) * width) / words, ((to - from) * width) / words];
    const last = extents.at(-1);
    if (last?.y === y && Math.abs(last.x + last.width - left) < 0.01) last.width += more;
    else extents.push({ x: left, y, width: more, height: BOX_HEIGHT });
  }
  return extents;
}

/** The pages of a run, cut into stretches. */
export class Axis {
  /** @type {Stretch[][]} */
  pages = [];
  /** By address, how many times a short object would be cut if a row began there. */
  cuts = new Uint8Array(MEMORY_PAGES * PAGE_WORDS);

  /**
   * @param {Run} run
   * @param {number[]} shownPages
   */
  constructor({ heap, memory, story, holeWords }, shownPages) {
    const isReadable = readableWords(heap);
    /** By address, the width of its cell, or 0 if it has none. */
    const widths = new Uint8Array(isReadable.length);
    const isUsed = new Uint8Array(MEMORY_PAGES);
    /** @type {(origin: number, place: number) => void} */
    const rest = (origin, place) => {
      isUsed[pageOf(place)] = 1;
      if (isReadable[origin]) widths[place] = Math.max(widths[place], cellWidth(heap, origin));
      const { address, size = 0 } = heap.objectAround(origin) ?? {};
      if (address !== origin && size <= SHORT_OBJECT && this.cuts[place] < 9) this.cuts[place]++;
    };
    for (const { address, size } of heap.objects) {
      for (let word = address; word < address + size; word++) rest(word, word);
    }
    const signed = new Set();
    for (const sign of story?.signs ?? []) {
      if (!signWidth(sign)) continue;
      widths[sign.at] = Math.max(widths[sign.at], signWidth(sign));
      isUsed[pageOf(sign.at)] = 1;
      if (!holeWords.has(sign.at)) signed.add(sign.at);
    }
    let [lastNote, notes] = [0, 0];
    const [stops, lastStop] = [new Uint32Array(widths.length), new Uint32Array(widths.length)];
    memory.replay((address, source) => {
      const occupant = memory.occupants[address];
      if (address < ACCUMULATORS) return;
      if (occupant >= ACCUMULATORS && source !== address) {
        lastStop[occupant] = address;
        if (++stops[occupant] <= MOST_STOPS) rest(occupant, address);
      }
      if (source !== address || address >= heap.layout.rom || signed.has(address)) return;
      // A word that the collector writes in may have two halves to show.
      const isLong = widths[address] && memory.left[address];
      if (isLong) widths[address] = Math.max(widths[address], LONG_WIDTH);
      if (!isNote(occupant)) return;
      [lastNote, notes] = [address, Math.abs(address - lastNote) === 1 ? notes + 1 : 0];
      if (notes < LONGEST_NOTE) widths[address] = Math.max(widths[address], HALVES_WIDTH);
    });
    stops.forEach((count, origin) => count > MOST_STOPS && rest(origin, lastStop[origin]));
    for (const page of shownPages)
      isUsed[page] ||= +(heap.owners[page] >= 0 || memory.touched[page]);
    // Two words that trade places pass through the ROM's first, but never rest there.
    isUsed[pageOf(heap.layout.rom)] = 0;

    isUsed.forEach((used, page) => {
      const isSparse = page === 0 || (page > pageOf(heap.layout.rom) && !memory.buffers.has(page));
      const stretches = used ? this.#cut(heap, page, widths, isSparse) : [];
      if (stretches.length > 0) this.pages.push(stretches);
    });
  }

  /**
   * @param {Heap} heap
   * @param {number} page
   * @param {Uint8Array} widths
   * @param {boolean} isSparse Whether it has only roots or a table, and no space could use the rest.
   */
  #cut(heap, page, widths, isSparse) {
    /** @type {Stretch[]} */
    const stretches = [];
    const end = (page + 1) * PAGE_WORDS;
    /** @param {number} address */
    const isText = (address) => heap.holds(address) === Holds.TEXT;
    for (let start = page * PAGE_WORDS, words; start < end; start += words) {
      const opens = isText(start) && !isText(start - 1);
      /** @param {number} address */
      const joins = (address) => address < end && !widths[address] && (!opens || isText(address));
      for (words = 1; !widths[start] && joins(start + words);) words++;
      const isEnd = start % PAGE_WORDS === 0 || start + words === end;
      if (isSparse && isEnd && !widths[start]) continue;
      const squeezed = Math.max(Math.round(14 + 3.5 * Math.log2(words)), opens ? OPENING_WIDTH : 0);
      stretches.push({ start, words, width: widths[start] || squeezed });
    }
    return stretches;
  }
}

/** An axis, broken into rows of some width. */
export class Rows {
  /** @type {Slot[][]} */
  rows = [];
  /** @type {Slot[]} */
  #slots;
  /** The width that is used. */
  width = 0;
  /** How many rows begin in the middle of an object at some time, or have only a page's tail. */
  cuts = 0;
  pitch = LEAST_PITCH;

  /**
   * @param {Axis} axis
   * @param {number} room
   * @param {number} sharers How many of the pages, from the second on, may follow another in its row.
   */
  constructor(axis, room, sharers) {
    this.axis = axis;
    const limit = room - MARGIN;
    let x = Infinity;
    for (const [nth, page] of axis.pages.entries()) {
      const whole = page.reduce((sum, { width }) => sum + width, PAGE_GAP);
      let follows = nth <= sharers && (x + whole <= limit || (whole > limit && x < limit / 3));
      for (let first = 0; first < page.length; follows = false) {
        if (!follows) this.rows.push([]);
        if (axis.cuts[page[first].start] || (first > 0 && page.length - first <= 2)) this.cuts++;
        x = follows ? x + PAGE_GAP : MARGIN;
        const [row, end] = [this.rows.length - 1, this.#rowEnd(page, first, limit - x)];
        for (; first < end; x += page[first++].width) {
          const { start, words, width } = page[first];
          this.rows[row].push({ start, words, width, x, y: HEADROOM + row * this.pitch });
        }
        this.width = Math.max(this.width, x + MARGIN);
      }
    }
    this.#slots = this.rows.flat();
  }

  get height() {
    return HEADROOM + (this.rows.length - 1) * this.pitch + BOX_HEIGHT + FOOTROOM;
  }

  /**
   * How far an arrow's curve may reach under the row at `y`. The curve itself goes three quarters as far.
   * @param {number} y
   */
  gapUnder(y) {
    return y === this.rows.at(-1)?.[0].y ? FOOTROOM + 8 : this.pitch - BOX_HEIGHT - 8;
  }

  /**
   * Widens the cells and parts the rows, towards filling a box.
   * @param {number} width
   * @param {number} height
   */
  spread(width, height) {
    const widening = Math.min(Math.max(width / this.width, 1), MOST_WIDENED);
    const spare = Math.max(height - this.height - 1, 0) / Math.max(this.rows.length - 1, 1);
    this.pitch = Math.min(this.pitch + spare, MOST_PITCH);
    this.width *= widening;
    this.rows.forEach((slots, row) => {
      for (const slot of slots) {
        [slot.x, slot.width] = [slot.x * widening, slot.width * widening];
        slot.y = HEADROOM + row * this.pitch;
      }
    });
  }

  /**
   * The top left corner of a word, and its width; or null if it is not in the picture.
   * @param {number | null} address
   */
  locate(address) {
    if (address === null) return null;
    const slot = this.#slots[lastWhere(this.#slots, ({ start }) => start <= address)];
    if (!slot || address < slot.start || address >= slot.start + slot.words) return null;
    const width = slot.width / slot.words;
    const x = slot.x + (address - slot.start) * width;
    return { x, y: slot.y, width, height: BOX_HEIGHT };
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  addressAt(x, y) {
    const row = this.rows[Math.floor((y - HEADROOM / 2) / this.pitch)] ?? [];
    const slot = row.find((one) => one.x <= x && x < one.x + one.width);
    return slot ? slot.start + Math.floor(((x - slot.x) / slot.width) * slot.words) : null;
  }

  /**
   * Where to end the row that begins at `first`: late, but through few objects.
   * @param {Stretch[]} page
   * @param {number} first
   * @param {number} room
   */
  #rowEnd(page, first, room) {
    let end = first + 1;
    for (let used = page[first].width; end < page.length; end++) {
      if ((used += page[end].width) > room) break;
    }
    if (end === page.length) return end;
    /** @param {number} index */
    const cost = (index) => this.axis.cuts[page[index].start] + (page[index].words > 1 ? 0.5 : 0);
    let best = end;
    for (let index = end; 2 * index > first + end; index--)
      if (cost(index) < cost(best)) best = index;
    return best;
  }
}
