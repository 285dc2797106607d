// The heap, the QMAP and the bitmap at any moment, from the stores that stores.rs wrote.
//
// A store is kept as the bits that it flips, so making it and undoing it are the same work.

import { ACCUMULATORS, MEMORY_PAGES, ROW_WORDS, pageOf } from "./heap.js";

/** @import { Archive } from "./archive.js" */
/** @import { Heap } from "./heap.js" */
/** @import { PackedStores } from "./manifest.d.ts" */

// An occupant is what a word of memory holds. A live word is known by its first address, and a word
// of garbage by minus that. Writing on garbage, or on a vacant word, makes it a note.
export const VACANT = 0;
const NOTE = 1 << 18;

/** @param {number} occupant */
export function isNote(occupant) {
  return occupant <= -NOTE;
}

/**
 * The first address of a live word, of garbage, or of garbage that has been written on; or 0.
 * @param {number} occupant
 */
export function originOf(occupant) {
  return Math.abs(occupant) % NOTE;
}

const NEVER = 0xffffffff;

export class Memory {
  /** How many of the stores have been made. */
  made = 0;
  /** @type {Heap} */
  #heap;
  #leftFlips;
  #rightFlips;
  /** By store, the occupant that it replaced. */
  #replaced;
  /** How many stores it takes for the last live word to be marked or moved, or 0 if none is. */
  allMarkedAfter = 0;
  /**
   * Memory as the first pointer is about to change, if there is a directory by then; and the
   * counts of stores between which the directory stands.
   * @type {{ left: Uint32Array, right: Uint32Array, begins: number, ends: number } | null}
   */
  directory = null;
  #directoryBegins = Infinity;
  /** Whether the run is given marks, or reads or writes the bitmap. */
  usesBitmap;
  /** Whether it puts anything on a free list. */
  usesFreeLists = false;
  /** Whether it begins with marks that are left over, as junk or from an earlier collection. */
  hasStaleMarks = false;
  /**
   * The pages outside the heap that live words pass through.
   * @type {Set<number>}
   */
  buffers = new Set();

  /**
   * @param {Archive} archive
   * @param {PackedStores} packed
   * @param {Heap} heap
   * @param {boolean} namesBitmap Whether the run has an instruction that addresses the bitmap.
   */
  constructor({ column }, packed, heap, namesBitmap) {
    this.#heap = heap;
    /** @type {Uint32Array} */
    this.left = heap.left.slice();
    /** @type {Uint32Array} */
    this.right = heap.right.slice();
    /** By address: its occupant. */
    this.occupants = new Int32Array(heap.left.length);
    /** By first address, how many stores it took for the word to be marked, or else moved. */
    this.markedAfter = new Uint32Array(heap.marks.length).fill(NEVER);
    /** By first address, how many stores it takes to clear the word's stale mark, if it has one. */
    this.staleUntil = new Uint32Array(heap.marks.length);
    const isMarkedAlready = heap.objects.every(
      ({ address }) => this.markAt(address) === heap.marks[address],
    );
    const isGivenMarks = isMarkedAlready || !heap.hasModes;
    this.usesBitmap = isGivenMarks || namesBitmap;
    for (const { address, size } of heap.objects) {
      for (let word = address; word < address + size; word++) {
        this.occupants[word] = heap.marks[word] ? word : -word;
        if (!this.markAt(word)) continue;
        if (isGivenMarks) this.markedAfter[word] = 0;
        else [this.staleUntil[word], this.hasStaleMarks] = [NEVER, true];
      }
    }
    this.places = this.occupants.slice();
    /** By page, whether the run ever stores in it or gives it to a space. */
    this.touched = new Uint8Array(MEMORY_PAGES);

    /** By store, its address. */
    this.addresses = new Uint32Array(packed.count);
    /** By store, where its word moved from, or its own address. */
    this.sources = new Uint32Array(packed.count);
    this.#leftFlips = new Uint32Array(column(packed.left).rest());
    this.#rightFlips = new Uint32Array(column(packed.right).rest());
    this.#replaced = new Int32Array(packed.count);

    const [addresses, distances] = [column(packed.addresses), column(packed.distances)];
    for (let store = 0, address = 0, distance = 0; store < packed.count; store++) {
      const source = (address += addresses.nextChange()) - (distance += distances.nextChange());
      this.addresses[store] = address;
      this.sources[store] = source;
      this.#leftFlips[store] ^= this.left[source] ^ this.left[address];
      this.#rightFlips[store] ^= this.right[source] ^ this.right[address];
      this.#replaced[store] = this.occupants[address];
      this.#surveyDirectory(store);
      this.#make();
      this.#survey(store);
    }
    this.hasStaleMarks &&= this.usesBitmap;
    this.seek(0);
  }

  /** @param {number} stores */
  seek(stores) {
    while (this.made < stores) this.#make();
    while (this.made > stores) this.#undo();
  }

  /**
   * Makes every store of the run in turn, and then comes back.
   * @param {(address: number, source: number) => void} visit Is called after each.
   */
  replay(visit) {
    const { made } = this;
    for (this.seek(0); this.made < this.addresses.length;) {
      this.#make();
      visit(this.addresses[this.made - 1], this.sources[this.made - 1]);
    }
    this.seek(made);
  }

  /**
   * The two bits that the guest's bitmap has for `address`.
   * @param {number} address
   */
  markAt(address) {
    const { lomap, himap } = this.#heap.layout;
    const [row, bit] = [address >> 5, address % ROW_WORDS];
    const [half, shift] = bit < 18 ? [this.left, 17 - bit] : [this.right, 35 - bit];
    return 2 * ((half[himap + row] >> shift) & 1) + ((half[lomap + row] >> shift) & 1);
  }

  /**
   * The fields of a page's entry in the guest's QMAP, and the space that its type names, or -1.
   * @param {number} page
   */
  qmapEntry(page) {
    const { layout, spaces } = this.#heap;
    const [left, type] = [this.left[layout.qmap + page], this.right[layout.qmap + page]];
    const space = type - layout.types in spaces ? type - layout.types : -1;
    return { to: left >> 9, link: left & 0o777, type, space };
  }

  /**
   * Where the live word that began at `origin` is, or null if it has been overwritten.
   * @param {number} origin
   */
  placeOf(origin) {
    return this.occupants[this.places[origin]] === origin ? this.places[origin] : null;
  }

  /**
   * The heap word that a store changes, takes away or marks; or null.
   * @param {number} store
   */
  subjectOf(store) {
    const { rom, lomap, himap } = this.#heap.layout;
    const address = this.addresses[store];
    if (address < rom) return address;
    if (this.sources[store] < rom) return this.sources[store];
    const [left, right] = [this.#leftFlips[store], this.#rightFlips[store]];
    if (address < lomap || !(left | right)) return null;
    const bit = left ? Math.clz32(left) - 14 : Math.clz32(right) + 4;
    return (address - (address < himap ? lomap : himap)) * ROW_WORDS + bit;
  }

  /**
   * Notes that a word counts as marked once some stores are made, unless it does sooner.
   * @param {number} origin
   * @param {number} stores
   */
  mark(origin, stores) {
    if (this.markedAfter[origin] === NEVER) {
      this.allMarkedAfter = Math.max(this.allMarkedAfter, stores);
    }
    this.markedAfter[origin] = Math.min(this.markedAfter[origin], stores);
  }

  /**
   * Where the word at `address` last moved from, or null.
   * @param {number} address
   */
  sourceOf(address) {
    for (let store = this.made - 1; store >= 0; store--) {
      const source = this.sources[store];
      if (this.addresses[store] === address && source !== address) return source;
    }
    return null;
  }

  #make() {
    const store = this.made++;
    const address = this.#flip(store);
    if (this.sources[store] !== address) this.#shift(this.sources[store], address, VACANT);
    else if (this.occupants[address] <= VACANT)
      this.occupants[address] = -(NOTE | -this.occupants[address]);
  }

  #undo() {
    const store = --this.made;
    this.#shift(this.#flip(store), this.sources[store], this.#replaced[store]);
  }

  /** @param {number} store */
  #flip(store) {
    const address = this.addresses[store];
    this.left[address] ^= this.#leftFlips[store];
    this.right[address] ^= this.#rightFlips[store];
    return address;
  }

  /**
   * @param {number} from
   * @param {number} to
   * @param {number} leftBehind
   */
  #shift(from, to, leftBehind) {
    const occupant = this.occupants[from];
    this.occupants[to] = occupant;
    this.occupants[from] = leftBehind;
    if (occupant >= ACCUMULATORS) this.places[occupant] = to;
    if (leftBehind >= ACCUMULATORS) this.places[leftBehind] = from;
  }

  /**
   * Notes the pages that a store brings into use, and the words that it marks.
   * @param {number} store
   */
  #survey(store) {
    const { rom, qmap, smhead, lomap, himap } = this.#heap.layout;
    const address = this.addresses[store];
    const occupant = this.occupants[address];
    if (this.sources[store] !== address && occupant >= ACCUMULATORS) {
      this.mark(occupant, store + 1);
      if (address >= rom) this.buffers.add(pageOf(address));
    }
    if (address - smhead in this.#heap.spaces) {
      this.usesFreeLists ||= this.right[address] > 0 && this.right[address] < rom;
    }
    if (address < rom) this.touched[pageOf(address)] = 1;
    else if (pageOf(address) === pageOf(qmap) && this.right[address]) {
      this.touched[address - qmap] = 1;
    } else if (address >= lomap) {
      const first = (address - (address < himap ? lomap : himap)) * ROW_WORDS;
      const left = this.left[address] & this.#leftFlips[store];
      const right = this.right[address] & this.#rightFlips[store];
      for (let bits = (left << 14) | (right >> 4); bits; bits &= bits - 1) {
        this.mark(first + Math.clz32(bits & -bits), store + 1);
      }
      this.usesBitmap = true;
      for (let word = first; this.hasStaleMarks && word < first + ROW_WORDS; word++) {
        if (this.staleUntil[word] === NEVER && !this.markAt(word))
          this.staleUntil[word] = store + 1;
      }
    }
  }

  /**
   * Notes what a store that is about to be made means for the directory.
   * @param {number} store
   */
  #surveyDirectory(store) {
    const [address, source] = [this.addresses[store], this.sources[store]];
    if (address === this.#heap.layout.dirsiz) this.#directoryBegins = store;
    if (store <= this.#directoryBegins || this.occupants[source] < ACCUMULATORS) return;
    const begins = this.#directoryBegins;
    this.directory ??= { left: this.left.slice(), right: this.right.slice(), begins, ends: NEVER };
    if (source !== address) this.directory.ends = Math.min(this.directory.ends, store);
  }
}
