// The page's title, and what its colours mean.

import { byId, make, makeSwatch, setText } from "./dom.js";
import { counted } from "./format.js";
import { PAGE_WORDS, pageOf } from "./heap.js";
import { MARK_COLOURS, css, glowing, shadesOf } from "./palette.js";

/** @import { Player } from "./player.js" */

const MARK_NAMES = ["free", "data", "1 pointer", "2 pointers"];

/**
 * @param {number} colour
 * @param {string} meaning
 */
function makeKey(colour, meaning) {
  return make("span", "key", makeSwatch(css(colour)), meaning);
}

/** @param {Player} player */
export function addLegend(player) {
  const { heap, runs } = player;
  const pages = heap.spaces.reduce((sum, space) => sum + space.pages.length, 0);
  const live = heap.marks.filter((mark, at) => mark && heap.owners[pageOf(at)] >= 0).length;
  const share = Math.round((100 * live) / Math.max(pages * PAGE_WORDS, 1));
  const hasFixed = heap.owners.subarray(0, heap.relpag).some((space) => space >= 0);
  const fixed = hasFixed ? `, fixed below page ${heap.relpag.toString(8)}` : "";
  setText(byId("heap-name"), `${heap.name}: ${counted(pages, "page")}, ${share}% live${fixed}`);
  document.title = `${runs.map((run) => run.name).join(", ")} on ${heap.name} · Halfword`;

  const { free, live: marked, changed, scribbled } = shadesOf(heap, heap.ranks.indexOf(0));
  const words = [
    make(
      "div",
      "",
      ...heap.spaces.map(({ name }, index) => makeKey(shadesOf(heap, index).hue, name)),
    ),
    make(
      "div",
      "",
      makeKey(free, "free or unmarked"),
      makeKey(marked, "live"),
      makeKey(changed, "changed"),
      makeKey(scribbled, "collector's note"),
      makeKey(glowing(changed), "just stored"),
    ),
  ];
  const markKeys = () => MARK_NAMES.map((name, mark) => makeKey(MARK_COLOURS[mark], name));
  const marks = make("div", "", "The bitmap:", ...markKeys());
  byId("legend").append(...words, marks);
  byId("mark-legend").append(...markKeys());
  player.views.push(() => {
    for (const group of words) group.hidden = player.showsBitmap;
    marks.hidden = !player.showsBitmap;
  });
}
