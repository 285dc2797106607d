// Gives every address a place in the picture of objects, and keeps it there for the whole run.
//
// A word that is worth reading gets a cell wherever it ever rests. The stretches between such
// cells are squeezed, so that a page with five objects takes no more room than they do.

import { ACCUMULATORS, Holds, MEMORY_PAGES, Mark, PAGE_WORDS, pageOf } from "./heap.js";
import { isNote } from "./memory.js";
import { LETTER_WIDTH } from "./pens.js";
import { lastWhere } from "./trace.js";

/** @import { Heap } from "./heap.js" */
/** @import { Run } from "./run.js" */

/**
 * @typedef {{ start: number, words: number, width: number }} Stretch One cell, or squeezed words.
 * @typedef {Stretch & { x: number, row: number }} Slot A stretch in its place.
 */

/** From the top of one row to the next, and from the top of a row to its boxes. */
export const ROW_PITCH = 100;
export const BOX_TOP = 22;
export const BOX_HEIGHT = 52;
const MARGIN = 6;
/** An object up to this size shows all its words. Others show their first, and their pointers. */
const SHORT_OBJECT = 8;
const HEADER_WIDTH = 50;
const WORD_WIDTH = 66;
const HALVES_WIDTH = 84;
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
  if (holds === Holds.HEADER) return HEADER_WIDTH;
  return holds === Holds.PAIR || holds === Holds.WORD ? HALVES_WIDTH : WORD_WIDTH;
}

/** The pages of a run, cut into stretches. */
export class Axis {
  /** @type {Stretch[][]} */
  pages = [];
  /** By address, how many times an object would be cut if a row began there. */
  cuts = new Uint8Array(MEMORY_PAGES * PAGE_WORDS);

  /**
   * @param {Run} run
   * @param {number[]} shownPages
   */
  constructor({ heap, memory }, shownPages) {
    const isReadable = readableWords(heap);
    /** By address, the width of its cell, or 0 if it has none. */
    const widths = new Uint8Array(isReadable.length);
    const isUsed = new Uint8Array(MEMORY_PAGES);
    /** @type {(origin: number, place: number) => void} */
    const rest = (origin, place) => {
      isUsed[pageOf(place)] = 1;
      if (isReadable[origin]) widths[place] = Math.max(widths[place], cellWidth(heap, origin));
      if (heap.objectAround(origin)?.address !== origin && this.cuts[place] < 9) this.cuts[place]++;
    };
    for (const { address, size } of heap.objects) {
      for (let word = address; word < address + size; word++) rest(word, word);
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
      if (source !== address || address >= heap.layout.rom) return;
      // A header that the collector writes in has two halves to show.
      if (widths[address]) widths[address] = Math.max(widths[address], WORD_WIDTH);
      if (!isNote(occupant)) return;
      [lastNote, notes] = [address, Math.abs(address - lastNote) === 1 ? notes + 1 : 0];
      if (notes < LONGEST_NOTE) widths[address] = HALVES_WIDTH;
    });
    stops.forEach((count, origin) => count > MOST_STOPS && rest(origin, lastStop[origin]));
    for (const page of shownPages)
      isUsed[page] ||= +(heap.owners[page] >= 0 || memory.touched[page]);
    // Two words that trade places pass through the ROM's first, but never rest there.
    isUsed[pageOf(heap.layout.rom)] = 0;

    const longestName = Math.max(8, ...heap.spaces.map(({ name }) => name.length));
    /** The room for a page's caption. */
    this.gutter = Math.min(longestName, 12) * 11 * LETTER_WIDTH + 8;
    isUsed.forEach((used, page) => {
      const stretches = used ? this.#cut(heap, page, widths) : [];
      if (stretches.length > 0) this.pages.push(stretches);
    });
  }

  /**
   * @param {Heap} heap
   * @param {number} page
   * @param {Uint8Array} widths
   */
  #cut(heap, page, widths) {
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
      // No space could use the words around the roots.
      if (page === 0 && isEnd && !widths[start]) continue;
      const squeezed = Math.max(Math.round(14 + 5 * Math.log2(words)), opens ? OPENING_WIDTH : 0);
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
  /** How many rows begin in the middle of an object, at some time. */
  cuts = 0;

  /**
   * @param {Axis} axis
   * @param {number} room
   * @param {boolean} sharesRows Whether a page may follow another in its row.
   */
  constructor(axis, room, sharesRows) {
    this.axis = axis;
    const limit = room - MARGIN;
    let x = Infinity;
    for (const page of axis.pages) {
      const whole = page.reduce((sum, { width }) => sum + width, axis.gutter + 2 * MARGIN);
      let follows =
        sharesRows && (x + whole <= limit || (whole > limit && x + axis.gutter < limit / 2));
      for (let first = 0; first < page.length; follows = false) {
        if (!follows) this.rows.push([]);
        if (axis.cuts[page[first].start]) this.cuts++;
        x = axis.gutter + (follows ? x + 2 * MARGIN : 0);
        const [row, end] = [this.rows.length - 1, this.#rowEnd(page, first, limit - x)];
        for (; first < end; x += page[first++].width) {
          const { start, words, width } = page[first];
          this.rows[row].push({ start, words, width, x, row });
        }
        this.width = Math.max(this.width, x + MARGIN);
      }
    }
    this.#slots = this.rows.flat();
    this.height = this.rows.length * ROW_PITCH + MARGIN;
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
    return { x, y: slot.row * ROW_PITCH + BOX_TOP, width, height: BOX_HEIGHT };
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  addressAt(x, y) {
    const row = this.rows[Math.floor(y / ROW_PITCH)] ?? [];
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
