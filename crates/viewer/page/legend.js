// The page's title, the line that says what it shows, and what its colours mean.

import { arrowInk } from "./arrows.js";
import { byId, make, makeSwatch, setText } from "./dom.js";
import { counted } from "./format.js";
import { PAGE_WORDS, pageOf } from "./heap.js";
import { boxLook, css, glowing, shadesOf, theme } from "./palette.js";
import { CanvasPen } from "./pens.js";
import { survey } from "./survey.js";

/** @import { Player } from "./player.js" */

/**
 * A sample and its meaning. A sample with no fill is a line.
 * @typedef {{ meaning: string, fill?: string, stroke?: string, width?: number, dashes?: number[] }} Key
 */

const MARK_NAMES = ["free", "data", "1 pointer", "2 pointers"];

/** @returns {Key[]} */
export function markKeys() {
  return MARK_NAMES.map((meaning, mark) => ({ meaning, fill: css(theme.marks[mark]) }));
}

/** What only a run with events can show. */
const TOLD_ONLY = ["old", "chain", "finger", "move"];

/** @type {WeakMap<Player, (Set<string | undefined> | null)[]>} */
const surveys = new WeakMap();

/**
 * Whether any lane's picture of objects ever has a thing.
 * @param {Player} player
 * @param {string} thing As `survey` calls it.
 */
function everShows(player, thing) {
  const { runs, pages, heap } = player;
  if (!surveys.has(player))
    surveys.set(
      player,
      runs.map((run) => survey(run, pages)),
    );
  if (thing === "stale") return runs.some(({ memory }) => memory.hasStaleMarks);
  const needsModes = thing === "unmarked" || thing === "garbage";
  const isPossible = !TOLD_ONLY.includes(thing) && (heap.hasModes || !needsModes);
  return surveys.get(player)?.some((seen) => seen?.has(thing) ?? isPossible);
}

/**
 * The keys to the present view, in groups.
 * @param {Player} player
 * @returns {Key[][]}
 */
export function keysOf(player) {
  const { heap, view, runs } = player;
  if (view === "bitmap") return [markKeys()];
  const space = heap.ranks.indexOf(0);
  const shades = shadesOf(heap, space);
  /** @type {(meaning: string, colour: number) => Key} */
  const key = (meaning, colour) => ({ meaning, fill: css(colour) });
  if (view === "pages") {
    const states = [
      key(heap.hasModes ? "empty" : "free", shades.empty),
      ...(heap.hasModes ? [key("unmarked or garbage", shades.unmarked)] : []),
      ...(everShows(player, "stale") ? [key("stale mark", shades.stale)] : []),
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
  const isMarking = runs.every(({ memory }) => memory.usesBitmap);
  /** @type {Record<string, Key>} */
  const boxes = {
    unmarked: box(isMarking ? "not yet marked" : "not yet reached", "unmarked"),
    stale: box("stale mark", "stale"),
    live: box("live", "live"),
    garbage: box("garbage", "garbage"),
    old: box("old copy", "old"),
    changed: key("changed", theme.changed),
    finger: key("collector's pointer", theme.finger),
  };
  /** @type {Record<string, Key>} */
  const arrows = {
    true: { meaning: "pointer", ...arrowInk("true") },
    ahead: { meaning: "to where its target will be", ...arrowInk("ahead") },
    behind: { meaning: "to where its target was", ...arrowInk("behind") },
    forwarding: { meaning: "forwarding address", ...arrowInk("forwarding") },
    chain: { meaning: "chain", ...arrowInk("chain") },
    link: { meaning: "collector's link", ...arrowInk("link") },
    move: { meaning: "move", ...arrowInk("journey") },
  };
  return [boxes, arrows].map((keys) =>
    Object.entries(keys).flatMap(([thing, one]) => (everShows(player, thing) ? [one] : [])),
  );
}

/** @param {Key} key */
export function makeKey({ meaning, fill, stroke = css(theme.edge), width, dashes }) {
  if (fill) {
    const swatch = makeSwatch(fill);
    Object.assign(swatch.style, { borderColor: stroke, borderStyle: dashes ? "dashed" : "solid" });
    return make("span", "key", swatch, meaning);
  }
  const size = { width: 56, height: 16 };
  const line = Object.assign(make("canvas", "stroke"), size);
  const [pen, corner] = [new CanvasPen(line), { x: 0, y: 0 }];
  pen.within({ ...corner, ...size }, 2, corner, () =>
    pen.path("M2 4h24", { stroke, width, dashes }),
  );
  return make("span", "key", line, meaning);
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
