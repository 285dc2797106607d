// The colour of each word.
//
// Hue says only which space, and comes from Okabe and Ito's set for colour-blind readers. A word's
// state is told by lightness alone.

import { ACCUMULATORS, PAGE_WORDS, pageOf } from "./heap.js";
import { SCRIBBLED } from "./memory.js";

/** @import { Heap } from "./heap.js" */
/** @import { Run } from "./run.js" */

/** @typedef {number} Colour 0xRRGGBB. */

/** The largest spaces get the first, which are the easiest to tell apart. */
const HUES = [0x56b4e9, 0xe69f00, 0x009e73, 0xcc79a7, 0xd55e00, 0xf0e442, 0x0072b2];
const NO_SPACE_HUE = 0x8f98a8;
const BACKDROP = 0x0e1116;
const WHITE = 0xffffff;
/** For each of the bitmap's four states. */
export const MARK_COLOURS = [0x1b2029, 0x4b546b, 0x8a7fe6, 0xcfc7ff];

/**
 * @param {Colour} from
 * @param {Colour} to
 * @param {number} share
 */
function blend(from, to, share) {
  /** @param {number} shift */
  const channel = (shift) =>
    Math.round(((from >> shift) & 255) * (1 - share) + ((to >> shift) & 255) * share) << shift;
  return channel(16) | channel(8) | channel(0);
}

/** @param {Colour} hue */
function shadesOfHue(hue) {
  return {
    free: blend(BACKDROP, hue, hue === NO_SPACE_HUE ? 0.08 : 0.2),
    live: blend(BACKDROP, hue, 0.76),
    changed: blend(hue, WHITE, 0.25),
    scribbled: blend(BACKDROP, WHITE, hue === NO_SPACE_HUE ? 0.18 : 0.55),
    hue,
  };
}

const SPACE_SHADES = HUES.map(shadesOfHue);
const NO_SPACE_SHADES = shadesOfHue(NO_SPACE_HUE);

/**
 * @param {Heap} heap
 * @param {number} space Its index, or -1 for none.
 */
export function shadesOf(heap, space) {
  return space < 0 ? NO_SPACE_SHADES : SPACE_SHADES[heap.ranks[space] % SPACE_SHADES.length];
}

/**
 * The colour of a word that has just been stored.
 * @param {Colour} colour
 */
export function glowing(colour) {
  return blend(colour, WHITE, 0.75);
}

/** @param {Colour} colour */
export function css(colour) {
  return `#${colour.toString(16).padStart(6, "0")}`;
}

/**
 * Fills in the colours of a page's words.
 * @typedef {(run: Run, page: number, colours: Uint32Array) => void} Painter
 */

/**
 * A live word keeps the hue of its own space. A free one has the hue that the QMAP gives its page.
 * @type {Painter}
 */
export function paintWords({ heap, memory, isOver, isRight }, page, colours) {
  const { occupants, markedAfter, made, left, right } = memory;
  const { free, scribbled } = shadesOf(heap, memory.qmapEntry(page).space);
  const allAreMarked = isOver && isRight;
  for (let word = 0, address = page * PAGE_WORDS; word < PAGE_WORDS; word++, address++) {
    const origin = occupants[address];
    if (origin < ACCUMULATORS) {
      colours[word] = origin === SCRIBBLED ? scribbled : free;
      continue;
    }
    const shades = shadesOf(heap, heap.owners[pageOf(origin)]);
    const isChanged = left[address] !== heap.left[origin] || right[address] !== heap.right[origin];
    const isMarked = markedAfter[origin] <= made || origin !== address || allAreMarked;
    if (isChanged) colours[word] = shades.changed;
    else colours[word] = isMarked ? shades.live : free;
  }
}

/** @type {Painter} */
export function paintMarks({ memory }, page, colours) {
  for (let word = 0; word < PAGE_WORDS; word++) {
    colours[word] = MARK_COLOURS[memory.markAt(page * PAGE_WORDS + word)];
  }
}
