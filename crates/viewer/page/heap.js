// The heap as it is before any collector runs.

import { fileName, shortOctal } from "./format.js";

/** @import { Archive } from "./archive.js" */
/** @import { Form } from "./manifest.d.ts" */

export const PAGE_WORDS = 512;
export const MEMORY_PAGES = 512;
/** The heap words that one word of the bitmap covers, and so the words in a row of a picture. */
export const ROW_WORDS = 32;
export const ACCUMULATORS = 16;

/** The four states of the double bitmap. */
export const Mark = { FREE: 0, DATA: 1, RIGHT: 2, BOTH: 3 };

/** What a word is for, in the letters of objects.rs. */
export const Holds = {
  HEADER: "H",
  INTEGER: "I",
  REAL: "F",
  TEXT: "T",
  POINTER: "P",
  PAIR: "D",
  REF: "R",
  WORD: "W",
};
const HOLDS_BY_MARK = [Holds.WORD, Holds.WORD, Holds.POINTER, Holds.PAIR];

/**
 * An object, live or garbage. A root, or a run of a marked heap's words, has no form.
 * @typedef {{ address: number, size: number, form: Form | null }} HeapObject
 */

/** @param {number} address */
export function pageOf(address) {
  return address >> 9;
}

export class Heap {
  /** @type {HeapObject[]} */
  objects = [];
  /** By address, one more than the index of its object. */
  #objectNumbers = new Uint32Array(MEMORY_PAGES * PAGE_WORDS);
  #roots;

  /** @param {Archive} archive */
  constructor({ manifest, column }) {
    const packed = manifest.heap;
    this.layout = manifest.layout;
    this.name = fileName(packed.name);
    this.relpag = packed.relpag;
    this.spaces = packed.spaces;
    this.modes = packed.modes;
    /** Whether it is an object heap. A marked heap has no names, and cannot tell its garbage. */
    this.hasModes = packed.modes.length > 0;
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

    const objects = column(packed.objects);
    for (address = 0; !objects.done;) {
      address += objects.nextChange();
      const size = objects.next();
      this.#add({ address, size, form: packed.forms[objects.next()] });
      address += size;
    }
    this.#addFormlessWords();
    this.#roots = { first: this.marks.findIndex(Boolean), holds: packed.roots };
  }

  /** @param {number} address */
  isLive(address) {
    return address >= ACCUMULATORS && this.marks[address] > Mark.FREE;
  }

  /** @param {number} address */
  isRoot(address) {
    return this.isLive(address) && this.owners[pageOf(address)] < 0;
  }

  /**
   * The object that begins with a word at `address`.
   * @param {number} address
   * @returns {HeapObject | undefined}
   */
  objectAround(address) {
    const number = this.#objectNumbers[address];
    return number ? this.objects[number - 1] : undefined;
  }

  /**
   * An object's label, or else what it is and where it began.
   * @param {HeapObject} object
   */
  nameOf({ address, form }) {
    const kind = form ? this.modes[form.mode] : this.isRoot(address) ? "root" : "";
    return this.labels.get(address) ?? `${kind}@${shortOctal(address)}`;
  }

  /**
   * The way from an object to the word that began at `address`, such as `.left` or `[3]`.
   * @param {number} address
   */
  pathTo(address) {
    const object = this.objectAround(address);
    return object?.form?.paths[address - object.address] ?? "";
  }

  /**
   * What the word that began at `address` is for.
   * @param {number} address
   */
  holds(address) {
    const [object, mark] = [this.objectAround(address), this.marks[address]];
    if (!object?.form) return this.#roots.holds[address - this.#roots.first] ?? HOLDS_BY_MARK[mark];
    // Each piece of code has its pointers in places of its own.
    const holds = object.form.holds[address - object.address];
    if (!object.form.isCode || holds === Holds.HEADER) return holds;
    return mark === Mark.RIGHT ? Holds.POINTER : Holds.WORD;
  }

  /**
   * The first address of what a name such as `c` or `c.left` stands for, or of an octal number.
   * @param {string} name
   */
  addressOf(name) {
    if (/^[0-7]{1,6}$/.test(name)) return parseInt(name, 8);
    const [, label, path] = /^([^.[]*)(.*)$/s.exec(name.toLowerCase()) ?? [];
    if (!label) return undefined;
    const object = this.objects.find((one) => this.nameOf(one).toLowerCase() === label);
    if (!object || !path) return object?.address;
    const paths = object.form?.paths.slice(0, object.size) ?? [];
    const offset = paths.findIndex((one) =>
      [".", "["].some((next) => `${one.toLowerCase()}${next}`.startsWith(path + next)),
    );
    return offset < 0 ? undefined : object.address + offset;
  }

  /** @param {HeapObject} object */
  #add(object) {
    const number = this.objects.push(object);
    for (let word = 0; word < object.size; word++)
      this.#objectNumbers[object.address + word] = number;
  }

  /** Each root and each pointer word stands alone, and data stays with the data before it. */
  #addFormlessWords() {
    const { marks } = this;
    for (let address = ACCUMULATORS; address < marks.length; address++) {
      if (!marks[address] || this.#objectNumbers[address]) continue;
      let size = 1;
      const isData = marks[address] === Mark.DATA;
      while (isData && marks[address + size] === Mark.DATA && (address + size) % PAGE_WORDS) size++;
      this.#add({ address, size, form: null });
    }
  }
}
