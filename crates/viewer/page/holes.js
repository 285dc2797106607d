// Reads the guest's free lists and directory. docs/rom-interface.md and docs/collector.md give
// their formats.

import { signedWord } from "./format.js";
import { pageOf } from "./heap.js";
import { isNote } from "./memory.js";

/** @import { Run } from "./run.js" */

export const END_OF_LIST = 0o777777;

/**
 * A word of the directory or of a free list: the left half, and the next hole.
 * @typedef {{ address: number, left: number, link: number }} Link
 */

/** @param {number} half */
export function signedHalf(half) {
  return (half << 14) >> 14;
}

/**
 * A space's holes, as far as its list can be followed, and the link at which it cannot.
 * @param {Run} run
 * @param {number} space
 */
export function freeList({ memory, heap }, space, limit = Infinity) {
  /** @type {Link[]} */
  const holes = [];
  let link = memory.right[heap.layout.smhead + space];
  // A list ascends, so one that does not has been overwritten, and might never end.
  const isHole = () => isNote(memory.occupants[link]) && link > (holes.at(-1)?.address ?? 0);
  while (holes.length < limit && link < heap.layout.rom && isHole()) {
    holes.push({ address: link, left: memory.left[link], link: (link = memory.right[link]) });
  }
  return { holes, link, isCut: isHole() };
}

/**
 * By address, the values that a word has while it is on a free list. It is a hole whenever it has
 * one of them, even before the list reaches it or after the list is given up. A run that has no
 * story is too long to search.
 * @param {Run} run
 */
export function holeWords(run) {
  const { memory, trace, events } = run;
  /** @type {Map<number, Set<number>>} */
  const values = new Map();
  const atEvents = events?.stops.map((step) => trace.momentAt("steps", step)) ?? [];
  const atPhases = events ? trace.spans.map(({ end }) => trace.momentAt("time", end)) : [];
  for (const { stores } of [...atEvents, ...atPhases]) {
    memory.seek(stores);
    for (const { address, left, link } of holesOf(run)) {
      values.set(address, (values.get(address) ?? new Set()).add(signedWord(left, link)));
    }
  }
  memory.seek(0);
  return values;
}

/**
 * The holes that are on any free list now.
 * @param {Run} run
 */
export function holesOf(run) {
  return run.heap.spaces.flatMap((_, space) => freeList(run, space).holes);
}

/**
 * Whether a factor has taken the place of a hole's size.
 * @param {Run} run
 * @param {number} address
 */
export function holdsFactor({ memory, heap }, address) {
  const { directory } = memory;
  if (!directory || memory.made <= directory.begins || pageOf(address) < heap.relpag) return false;
  return (
    memory.left[address] === directory.left[address] &&
    memory.right[address] === directory.right[address]
  );
}

/**
 * Conrad's RELOC: the directory's entry for `pointer`, and then each hole that is not above it.
 * The last has the factor. It is null if the run has no directory, or the pointer cannot move.
 * @param {Run} run
 * @param {number} pointer
 */
export function relocation({ memory, heap }, pointer) {
  const { directory } = memory;
  const page = pageOf(pointer);
  if (!directory || page < heap.relpag || !(heap.owners[page] >= 0)) return null;
  const { left, right } = directory;
  const entry = Math.floor(pointer / right[heap.layout.dirnum]);
  if (!(entry < right[heap.layout.dirsiz])) return null;
  /** @type {Link[]} */
  const links = [];
  for (let address = heap.layout.dirloc + entry; ; address = right[address]) {
    links.push({ address, left: left[address], link: right[address] });
    if (right[address] > pointer) break;
    if (links.length > 1 && right[address] <= address) return null;
  }
  const factor = signedHalf(links[links.length - 1].left);
  return { entry, links, factor, result: (pointer + factor) & END_OF_LIST };
}
