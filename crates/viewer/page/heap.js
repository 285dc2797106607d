// The heap as it is before any collector runs.

import { fileName } from "./format.js";

/** @import { Archive } from "./archive.js" */

export const PAGE_WORDS = 512;
export const MEMORY_PAGES = 512;
/** The heap words that one word of the bitmap covers, and so the words in a row of a picture. */
export const ROW_WORDS = 32;
export const ACCUMULATORS = 16;

/** The four states of the double bitmap. */
export const Mark = { FREE: 0, DATA: 1, RIGHT: 2, BOTH: 3 };

/** @param {number} address */
export function pageOf(address) {
  return address >> 9;
}

export class Heap {
  /** @param {Archive} archive */
  constructor({ manifest, column }) {
    const packed = manifest.heap;
    this.layout = manifest.layout;
    this.name = fileName(packed.name);
    this.relpag = packed.relpag;
    this.spaces = packed.spaces;
    this.modes = packed.modes;
    this.left = new Uint32Array(column(packed.left).rest());
    this.right = new Uint32Array(column(packed.right).rest());
    /** By address, the mark that the word ought to get. */
    this.marks = new Uint8Array(column(packed.marks).rest());

    /** By page, the index of the space that it begins in, or -1. */
    this.owners = new Int8Array(MEMORY_PAGES).fill(-1);
    this.spaces.forEach(({ pages }, index) => pages.forEach((page) => (this.owners[page] = index)));

    const bySize = [...this.spaces].sort((one, other) => other.pages.length - one.pages.length);
    /** By space, how many are ahead of it in size. */
    this.ranks = this.spaces.map((space) => bySize.indexOf(space));

    /** @type {Map<number, string>} */
    this.labels = new Map();
    const labelled = column(packed.labelled);
    let address = 0;
    for (const label of packed.labels) this.labels.set((address += labelled.nextChange()), label);

    /** @type {{ address: number, size: number, mode: string }[]} */
    this.objects = [];
    const objects = column(packed.objects);
    for (address = 0; !objects.done;) {
      address += objects.nextChange();
      this.objects.push({ address, size: objects.next(), mode: this.modes[objects.next()] });
    }
  }

  /** @param {number} address */
  isLive(address) {
    return address >= ACCUMULATORS && this.marks[address] > Mark.FREE;
  }

  /**
   * The live object that begins with a word at `address`, if the heap has objects.
   * @param {number} address
   */
  objectAround(address) {
    return this.objects.find((one) => one.address <= address && address < one.address + one.size);
  }

  /**
   * The address that a label or an octal number names.
   * @param {string} name
   */
  addressOf(name) {
    if (/^[0-7]{1,6}$/.test(name)) return parseInt(name, 8);
    const wanted = name.toLowerCase();
    return [...this.labels].find(([, label]) => label.toLowerCase() === wanted)?.[0];
  }
}
