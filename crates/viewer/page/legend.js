// The page's title, the line that says what it shows, and what its colours mean.

import { arrowInk } from "./box-painter.js";
import { byId, make, setText } from "./dom.js";
import { counted } from "./format.js";
import { PAGE_WORDS, pageOf } from "./heap.js";
import { boxLook, css, glowing, shadesOf, theme } from "./palette.js";

/** @import { Player } from "./player.js" */

/**
 * A sample and its meaning. A sample with no fill is a line.
 * @typedef {{ meaning: string, fill?: string, stroke?: string, dashes?: number[] }} Key
 */

const MARK_NAMES = ["free", "data", "1 pointer", "2 pointers"];

/** @returns {Key[]} */
export function markKeys() {
  return MARK_NAMES.map((meaning, mark) => ({ meaning, fill: css(theme.marks[mark]) }));
}

/**
 * The keys to the present view, in groups.
 * @param {Player} player
 * @returns {Key[][]}
 */
export function keysOf({ heap, view }) {
  if (view === "bitmap") return [markKeys()];
  const space = heap.ranks.indexOf(0);
  const shades = shadesOf(heap, space);
  /** @type {(meaning: string, colour: number) => Key} */
  const key = (meaning, colour) => ({ meaning, fill: css(colour) });
  const empty = heap.hasModes ? "empty" : "free";
  if (view === "pages") {
    const states = [
      key(empty, shades.empty),
      ...(heap.hasModes ? [key("unmarked or garbage", shades.unmarked)] : []),
      key("live", shades.live),
      key("changed", shades.changed),
      key("collector's note", shades.scribbled),
      key("just stored", glowing(shades.changed)),
    ];
    return [heap.spaces.map(({ name }, index) => key(name, shadesOf(heap, index).hue)), states];
  }
  /** @type {(meaning: string, state: Parameters<typeof boxLook>[2]) => Key} */
  const box = (meaning, state) => {
    const { fill, band, stroke, dashes } = boxLook(heap, space, state);
    return { meaning, fill: state === "live" ? band : fill, stroke, dashes };
  };
  const boxes = [
    ...(heap.hasModes ? [box("not yet marked", "unmarked"), box("garbage", "garbage")] : []),
    box("live", "live"),
    key(empty, shades.tray),
    key("changed", theme.changed),
  ];
  const arrows = [
    { meaning: "pointer", ...arrowInk("true") },
    { meaning: "new address, target still to move", ...arrowInk("ahead") },
    { meaning: "old address, target gone", ...arrowInk("behind") },
    { meaning: "collector's link", ...arrowInk("link") },
  ];
  return [boxes, arrows];
}

/** @param {Key} key */
export function makeKey({ meaning, fill, stroke = css(theme.edge), dashes }) {
  const sample = make("i", fill ? "swatch" : "stroke");
  const borderStyle = dashes ? "dashed" : "solid";
  Object.assign(sample.style, { background: fill ?? "", borderColor: stroke, borderStyle });
  return make("span", "key", sample, meaning);
}

/** @param {Player} player */
function whatItShows({ heap, runs, view }) {
  const who =
    runs.length > 1 ? `${runs.length} garbage collectors run` : "A garbage collector runs";
  const thing = heap.hasModes ? "an object" : "a live word, or a run of data,";
  const picture = {
    objects: `Each box is ${thing} at its address, and each arrow a pointer. Values are octal, unless marked as decimal: 41₁₀.`,
    pages: "Each tile is a page of 512 words. Double-click a word to zoom in.",
    bitmap: "Each tile is the marker's two bits for each word of a page.",
  };
  return `${who} on a PDP-10. ${picture[view]}`;
}

/** @param {Player} player */
export function addLegend(player) {
  const { heap, runs } = player;
  const pages = heap.spaces.reduce((sum, space) => sum + space.pages.length, 0);
  const live = heap.marks.filter((mark, at) => mark && heap.owners[pageOf(at)] >= 0).length;
  const share = Math.round((100 * live) / Math.max(pages * PAGE_WORDS, 1));
  const amount = player.isSmall ? counted(live, "live word") : `${share}% live`;
  const hasFixed = heap.owners.subarray(0, heap.relpag).some((space) => space >= 0);
  const fixed = hasFixed ? `, fixed below page ${heap.relpag.toString(8)}` : "";
  setText(byId("heap-name"), `${heap.name}: ${counted(pages, "page")}, ${amount}${fixed}`);
  document.title = `${runs.map((run) => run.name).join(", ")} on ${heap.name} · Halfword`;

  let shown = "";
  player.views.push(() => {
    if (shown === (shown = `${player.view} ${theme.name}`)) return;
    setText(byId("about"), whatItShows(player));
    const groups = keysOf(player).map((keys) => make("div", "", ...keys.map(makeKey)));
    byId("legend").replaceChildren(...groups);
    byId("mark-legend").replaceChildren(...markKeys().map(makeKey));
  });
}
