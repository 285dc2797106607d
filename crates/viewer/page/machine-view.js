// The leading collector's accumulators, free lists and directory.

import { byId, make, makeButton, makeSwatch, setText } from "./dom.js";
import { markedDecimal, shortOctal, shortWord, signedOctal } from "./format.js";
import { ACCUMULATORS, PAGE_WORDS, pageOf } from "./heap.js";
import { END_OF_LIST, freeList, holdsFactor, relocation, signedHalf } from "./holes.js";
import { css, shadesOf, theme } from "./palette.js";
import { pageOfInterest } from "./tables-view.js";

/** @import { Player } from "./player.js" */

const LISTED_HOLES = 12;
const LISTED_ENTRIES = 32;

/** @param {Player} player */
export function addAccumulators(player) {
  const cells = Array.from({ length: ACCUMULATORS }, (_, number) => {
    const [name, value] = [make("b", ""), make("span", "")];
    const cell = make("div", "", make("small", "", shortOctal(number)), name, value);
    return { cell: byId("accumulators").appendChild(cell), name, value };
  });
  player.views.push(() => {
    if (!player.showsDetails) return;
    const { workspace, now, trace, about } = player.lead;
    const isKnown = workspace.isKnownAt(now.steps);
    setText(
      byId("accumulators-note"),
      isKnown ? "" : "a long run has them only as each phase begins",
    );
    const written = new Set();
    if (isKnown && workspace.isKnownAt(now.steps - 1)) {
      const first = trace.momentAt("steps", now.steps - 1).writes;
      for (let write = first; write < now.writes; write++) written.add(workspace.addressOf(write));
    }
    const names = about.accumulators[about.code[now.pc].accumulators];
    cells.forEach(({ cell, name, value }, number) => {
      setText(name, names[number]);
      setText(value, isKnown ? shortWord(workspace.left[number], workspace.right[number]) : "·");
      cell.classList.toggle("current", written.has(number));
    });
  });
}

/**
 * Offers only the tables that the leading collector uses.
 * @param {Player} player
 */
export function addTabs(player) {
  const tables = /** @type {const} */ (["free-lists", "directory", "page-tables"]);
  for (const table of tables) {
    byId(`show-${table}`).addEventListener("click", () => player.set({ table }));
  }
  player.views.push(() => {
    const { usesFreeLists, directory, usesBitmap } = player.lead.memory;
    const isUsed = { "free-lists": usesFreeLists, directory, "page-tables": true };
    if (!isUsed[player.table]) player.table = usesFreeLists ? "free-lists" : "page-tables";
    for (const table of tables) {
      const [ariaPressed, hidden] = [String(player.table === table), !isUsed[table]];
      Object.assign(byId(`show-${table}`), { ariaPressed, hidden });
      byId(table).hidden = player.table !== table;
    }
    setText(byId("show-page-tables"), usesBitmap ? "QMAP and bitmap" : "QMAP");
    byId("bitmap").hidden = byId("mark-legend").hidden = !usesBitmap;
  });
}

/**
 * Keeps a pane filled with rows, while its tab is open. A number is an address, and becomes a button.
 * @param {Player} player
 * @param {Player["table"]} id
 * @param {() => { parts: (string | number)[], space?: number, isCurrent?: boolean }[]} rowsNow
 */
function fillPane(player, id, rowsNow) {
  let shown = "";
  /** @param {string | number} part */
  const show = (part) =>
    typeof part === "string"
      ? part
      : makeButton("link", shortOctal(part), () => player.choose(part));
  player.views.push(() => {
    if (!player.showsDetails || player.table !== id) return;
    const rows = rowsNow();
    if (shown === (shown = JSON.stringify([rows, theme.name]))) return;
    const lines = rows.map(({ parts, space, isCurrent }) => {
      const swatch = space === undefined ? [] : [makeSwatch(css(shadesOf(player.heap, space).hue))];
      return make("div", isCurrent ? "current" : "", ...swatch, ...parts.map(show));
    });
    byId(id).replaceChildren(...lines);
  });
}

/** @param {Player} player */
export function addFreeLists(player) {
  const { spaces } = player.heap;
  const width = Math.max(...spaces.map(({ name }) => name.length));
  fillPane(player, "free-lists", () =>
    spaces.map(({ name }, space) => {
      const run = player.lead;
      const { holes, link, isCut } = freeList(run, space, LISTED_HOLES);
      const parts = holes.flatMap(({ address, left }) => {
        const factor = `factor ${signedOctal(signedHalf(left))}`;
        return [
          address,
          ` (${holdsFactor(run, address) ? factor : `size ${markedDecimal(left)}`}) → `,
        ];
      });
      let end = isCut ? "…" : `${shortOctal(link)}, which is no longer a hole`;
      if (link === END_OF_LIST) end = holes.length > 0 ? "end" : "no holes";
      if (link === 0 && holes.length === 0) end = "none yet";
      return { space, parts: [`${name.padEnd(width)}  `, ...parts, end] };
    }),
  );
}

/** @param {Player} player */
export function addDirectory(player) {
  fillPane(player, "directory", () => {
    const { lead, choice, heap } = player;
    const { directory, made, left, right } = lead.memory;
    const [span, entries] = [right[heap.layout.dirnum], right[heap.layout.dirsiz]];
    if (!directory || !span || !entries) return [{ parts: ["Not made yet."] }];
    if (made > directory.ends) return [{ parts: ["No longer true: words have moved."] }];

    const pointers = choice?.isLive ? lead.firstPointersOf(choice.address) : [];
    const used = pointers.flatMap((pointer) => relocation(lead, pointer)?.entry ?? []);
    const first = player.isSmall ? 0 : Math.floor((pageOfInterest(player) * PAGE_WORDS) / span);
    const listed = new Set(used);
    for (let entry = first; entry < entries && listed.size < LISTED_ENTRIES; entry++) {
      const page = pageOf(entry * span);
      if (page >= heap.relpag && heap.owners[page] >= 0) listed.add(entry);
    }
    const order = player.isSmall ? [...listed].sort((one, other) => one - other) : [...listed];
    return order.map((entry) => {
      const [address, from] = [heap.layout.dirloc + entry, entry * span];
      const range = `${shortOctal(from)}-${shortOctal(from + span - 1)}`;
      const factor = signedOctal(signedHalf(left[address])).padEnd(6);
      const hole = right[address] % END_OF_LIST ? right[address] : "none";
      const text = `entry ${shortOctal(entry).padEnd(3)} for ${range}  factor ${factor} next hole `;
      return { parts: [text, hole], isCurrent: used.includes(entry) };
    });
  });
}
