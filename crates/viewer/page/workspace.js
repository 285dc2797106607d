// The accumulators and the rest of memory, from the writes that workspace.rs wrote.

import { ACCUMULATORS, MEMORY_PAGES, PAGE_WORDS } from "./heap.js";

/** @import { Archive } from "./archive.js" */
/** @import { PackedWorkspace } from "./manifest.d.ts" */

export class Workspace {
  left = new Int32Array(MEMORY_PAGES * PAGE_WORDS);
  right = new Int32Array(MEMORY_PAGES * PAGE_WORDS);
  #windows;
  #initial;
  /** For each write: its address, and what it adds to each half. */
  #writes;
  #made = 0;

  /**
   * @param {Archive} archive
   * @param {PackedWorkspace} packed
   */
  constructor({ column }, packed) {
    this.#windows = packed.windows;
    this.#initial = packed.initial;
    const writes = (this.#writes = new Int32Array(3 * packed.count));
    const [addresses, changes] = [column(packed.addresses), packed.changes.map(column)];
    for (let at = 0, address = 0; at < writes.length;) {
      const number = addresses.next();
      writes[at++] = number < ACCUMULATORS ? number : (address += changes[number].nextChange());
      writes[at++] = changes[number].nextChange();
      writes[at++] = changes[number].nextChange();
    }
  }

  /**
   * Whether it was recorded at the moment when `steps` were done.
   * @param {number} steps
   */
  isKnownAt(steps) {
    return this.#windows.some(([first, last]) => first <= steps && steps <= last);
  }

  /** @param {number} writes Since the first step began. */
  seek(writes) {
    while (this.#made < this.#initial + writes) this.#add(this.#made++, 1);
    while (this.#made > this.#initial + writes) this.#add(--this.#made, -1);
  }

  /** @param {number} write */
  addressOf(write) {
    return this.#writes[3 * (this.#initial + write)];
  }

  /**
   * @param {number} write
   * @param {1 | -1} sign
   */
  #add(write, sign) {
    const address = this.#writes[3 * write];
    this.left[address] += sign * this.#writes[3 * write + 1];
    this.right[address] += sign * this.#writes[3 * write + 2];
  }
}
