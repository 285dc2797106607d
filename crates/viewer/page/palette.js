// The colour of each word, in both themes.
//
// Hue says only which space, and comes from Okabe and Ito's set for colour-blind readers. A word's
// state is told by how far it stands out from the backdrop.

import { ACCUMULATORS, PAGE_WORDS, pageOf } from "./heap.js";
import { VACANT, isNote } from "./memory.js";

/** @import { Heap } from "./heap.js" */
/** @import { Run } from "./run.js" */

/** @typedef {number} Colour 0xRRGGBB. */

/** The largest spaces get the first, which are the easiest to tell apart. */
const HUES = [0x56b4e9, 0xe69f00, 0x009e73, 0xcc79a7, 0xd55e00, 0xf0e442, 0x0072b2];
const NO_SPACE_HUE = 0x8f98a8;

/** base.css has the colours of the page around the pictures. */
const THEMES = {
  dark: {
    name: "dark",
    backdrop: 0x0e1116,
    ink: 0xffffff,
    text: 0xe9edf2,
    quiet: 0xa3adba,
    faint: 0x727d8c,
    edge: 0x39424f,
    ahead: 0xf0e442,
    changed: 0x45421a,
    wrong: 0xff9d5c,
    forwarding: 0x4fd6a8,
    chain: 0xff8fc7,
    finger: 0x8fcdf2,
    news: 0xffffff,
    /** For each of the bitmap's four states. */
    marks: [0x1b2029, 0x4b546b, 0x8a7fe6, 0xcfc7ff],
  },
  light: {
    name: "light",
    backdrop: 0xffffff,
    ink: 0x000000,
    text: 0x1b2029,
    quiet: 0x545e6b,
    faint: 0x939caa,
    edge: 0xc5ccd6,
    ahead: 0x8a3ffc,
    changed: 0xe6d8ff,
    wrong: 0xc2410c,
    forwarding: 0x00704f,
    chain: 0xb8145a,
    finger: 0x004a80,
    news: 0xffc400,
    marks: [0xeceff4, 0xb4bbcc, 0x8a7fe6, 0x3b2f9e],
  },
};

export const theme = { ...THEMES.dark };
/** For no space, and then for each hue. */
let allShades = [shadesOfHue(NO_SPACE_HUE)];

export function preferredTheme() {
  return matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
}

/** @param {"light" | "dark"} name */
export function setTheme(name) {
  Object.assign(theme, THEMES[name]);
  allShades = [NO_SPACE_HUE, ...HUES].map(shadesOfHue);
  document.documentElement.style.colorScheme = name;
}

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
  const { backdrop, ink } = theme;
  const [isSpace, isDark] = [hue !== NO_SPACE_HUE, theme.name === "dark"];
  return {
    tray: blend(backdrop, hue, 0.1),
    empty: blend(backdrop, hue, isSpace ? 0.13 : 0.08),
    unmarked: blend(backdrop, hue, isDark ? 0.3 : 0.36),
    stale: blend(backdrop, hue, isDark ? 0.52 : 0.64),
    live: blend(backdrop, hue, isDark ? 0.76 : 0.95),
    changed: blend(hue, ink, isDark ? 0.25 : 0.33),
    scribbled: blend(backdrop, ink, isSpace ? 0.55 : 0.18),
    text: blend(hue, ink, isDark ? 0.25 : 0.45),
    hue,
  };
}

/**
 * @param {Heap} heap
 * @param {number} space Its index, or -1 for none.
 */
export function shadesOf(heap, space) {
  return allShades[space < 0 ? 0 : 1 + (heap.ranks[space] % HUES.length)];
}

/**
 * How a box is drawn: its body, the band that has its title, its outline and that title.
 * @param {Heap} heap
 * @param {number} space
 * @param {import("./boxes.js").State} state
 */
export function boxLook(heap, space, state) {
  const { backdrop, ink, text, quiet, faint } = theme;
  const { hue, text: edge } = shadesOf(heap, space);
  /** @param {number} share */
  const grey = (share) => blend(backdrop, ink, share);
  const pale = blend(hue, 0xffffff, 0.3);
  const [fill, band, stroke, title] = {
    live: [blend(backdrop, hue, 0.2), pale, edge, 0x000000],
    stale: [backdrop, blend(backdrop, hue, 0.4), edge, text],
    old: [backdrop, backdrop, edge, edge],
    unmarked: [backdrop, grey(0.06), text, text],
    garbage: [grey(0.16), grey(0.16), faint, quiet],
    note: [backdrop, quiet, quiet, backdrop],
    empty: [backdrop, backdrop, backdrop, backdrop],
  }[state].map(css);
  const isDashed = ["garbage", "old", "stale"].includes(state);
  return { fill, band, stroke, title, dashes: isDashed ? [3, 4] : undefined };
}

/**
 * The shade of a field that the collector has changed, or uses for a purpose of its own.
 * @param {"forwarding" | "chain"} [role]
 */
export function fieldShade(role) {
  return css(role ? blend(theme.backdrop, theme[role], 0.22) : theme.changed);
}

/**
 * The colour of a word that has just been stored.
 * @param {Colour} colour
 */
export function glowing(colour) {
  return blend(colour, theme.ink, 0.75);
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
 * A live word keeps the hue of its own space. Any other has the hue that the QMAP gives its page.
 * @type {Painter}
 */
export function paintWords(run, page, colours) {
  const { heap, memory } = run;
  const { occupants, left, right } = memory;
  const { empty, unmarked, stale, scribbled } = shadesOf(heap, memory.qmapEntry(page).space);
  for (let word = 0, address = page * PAGE_WORDS; word < PAGE_WORDS; word++, address++) {
    const origin = occupants[address];
    const plain = memory.hasStaleMarks && run.hasStaleMark(Math.abs(origin)) ? stale : unmarked;
    if (origin < ACCUMULATORS) {
      colours[word] = isNote(origin) ? scribbled : origin === VACANT ? empty : plain;
      continue;
    }
    const shades = shadesOf(heap, heap.owners[pageOf(origin)]);
    const isChanged = left[address] !== heap.left[origin] || right[address] !== heap.right[origin];
    if (isChanged) colours[word] = shades.changed;
    else colours[word] = run.isMarked(origin) ? shades.live : plain;
  }
}

/** @type {Painter} */
export function paintMarks({ memory }, page, colours) {
  for (let word = 0; word < PAGE_WORDS; word++) {
    colours[word] = theme.marks[memory.markAt(page * PAGE_WORDS + word)];
  }
}
