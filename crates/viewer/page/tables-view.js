// The leading collector's QMAP, and a close-up of one page beside its part of the bitmap.

import { byId, make, makeSwatch, reveal, setText } from "./dom.js";
import { octal } from "./format.js";
import { pageOf } from "./heap.js";
import { drawBusyWord, drawChoice } from "./overlay.js";
import { PageGrid } from "./page-grid.js";
import { css, paintMarks, paintWords, shadesOf, theme } from "./palette.js";

/** @import { Player } from "./player.js" */

/**
 * The page of the chosen word, or else the one that the collector is at.
 * @param {Player} player
 */
export function pageOfInterest(player) {
  const { lead, choice, pages, heap } = player;
  const address = (choice && lead.placeOf(choice)) ?? lead.busyWord;
  if (address !== null && player.shows(address)) return pageOf(address);
  return pages.find((page) => heap.owners[page] >= 0) ?? pages[0];
}

/** @param {Player} player */
export function addCloseUps(player) {
  for (const { id, painter } of [
    { id: "words", painter: paintWords },
    { id: "bitmap", painter: paintMarks },
  ]) {
    const draw = () => {
      if (!player.showsDetails || player.table !== "page-tables") return;
      const page = pageOfInterest(player);
      setText(byId(`${id}-page`), page.toString(8));
      grid.show([page]);
      grid.pen.clear();
      grid.draw(player.lead, painter, grid.pen);
      drawBusyWord(grid.pen, grid, player.lead);
      drawChoice(grid.pen, grid, player.lead, player.choice);
    };
    const grid = new PageGrid(`One page's ${id}`, (address) => player.choose(address), draw);
    byId(id).append(grid.element);
    player.views.push(draw);
  }
}

/** @param {Player} player */
export function addQmap(player) {
  const { heap, pages } = player;
  const box = byId("qmap");
  const rows = pages.map((page) => {
    const [to, link, type] = [make("span", ""), make("span", ""), make("span", "")];
    const swatch = makeSwatch("");
    const number = make("span", "", page.toString(8));
    const row = make("div", "", number, to, link, make("span", "", swatch, type));
    box.append(row);
    return { page, row, to, link, type, swatch, shown: "" };
  });
  let followed = -1;

  player.views.push(() => {
    if (!player.showsDetails || player.table !== "page-tables") return;
    const { memory } = player.lead;
    const written = memory.addresses[memory.made - 1] - heap.layout.qmap;
    const current = !player.choice && pages.includes(written) ? written : pageOfInterest(player);
    for (const one of rows) {
      const { to, link, type, space } = memory.qmapEntry(one.page);
      one.row.classList.toggle("current", one.page === current);
      const fields = `${to} ${link} ${type} ${theme.name}`;
      if (fields === one.shown) continue;
      one.shown = fields;
      setText(one.to, to ? to.toString(8) : "·");
      setText(one.link, link ? link.toString(8) : "·");
      setText(one.type, heap.spaces[space]?.name ?? (type ? octal(type) : ""));
      one.swatch.style.background = space < 0 ? "none" : css(shadesOf(heap, space).hue);
    }
    if (current !== followed) reveal(box, rows[pages.indexOf(current)].row);
    followed = current;
  });
}
