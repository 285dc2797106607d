// The leading collector's source, at the line that runs next.

import { byId, make, reveal, setText } from "./dom.js";
import { octal } from "./format.js";

/** @import { PackedRun, SourceFile } from "./manifest.d.ts" */
/** @import { Player } from "./player.js" */
/** @typedef {{ name: string, list: HTMLElement, rows: HTMLElement[] }} Listing */

/**
 * @param {SourceFile} file
 * @returns {Listing}
 */
function makeListing({ name, lines }) {
  const list = make("div", "listing");
  const rows = lines.map((text, index) => {
    const [, label = "", code, comment] = /^([\w$.%]+:)?([^;]*)(.*)$/s.exec(text) ?? [];
    const line = make("code", "", make("b", "", label), code, make("i", "", comment));
    return list.appendChild(make("div", "", make("span", "number", String(index + 1)), line));
  });
  return { name, list, rows };
}

/**
 * Stands in for the source of instructions that have none.
 * @param {PackedRun} run
 */
function disassembly({ code }) {
  const entries = Object.entries(code);
  const lines = entries.map(([pc, { text }]) => `${octal(Number(pc))}: ${text}`);
  return { file: { name: "no source", lines }, pcs: entries.map(([pc]) => Number(pc)) };
}

/**
 * @param {Player} player
 * @param {SourceFile[]} files
 */
export function addSource(player, files) {
  const [box, place, instruction] = [byId("source"), byId("source-place"), byId("instruction")];
  const standIns = new Map(player.runs.map((run) => [run, disassembly(run.about)]));
  /** @type {Map<SourceFile, Listing>} */
  const listings = new Map();

  /** @param {number} pc */
  function rowOf(pc) {
    const { source } = player.lead.about.code[pc];
    const standIn = standIns.get(player.lead) ?? disassembly(player.lead.about);
    const file = source ? files[source.file] : standIn.file;
    const listing = listings.get(file) ?? makeListing(file);
    listings.set(file, listing);
    const index = source ? source.line - 1 : standIn.pcs.indexOf(pc);
    const title = source ? `${file.name}:${source.line}` : file.name;
    return { listing, title, row: listing.rows[index] ?? make("div", "") };
  }

  /** @type {HTMLElement[]} */
  let lit = [];
  player.views.push(() => {
    if (!player.showsDetails) return;
    const { now, trace, about } = player.lead;
    const { listing, title, row } = rowOf(now.pc);
    const previous = rowOf(trace.momentAt("steps", now.steps - 1).pc).row;
    setText(place, title);
    setText(instruction, `${octal(now.pc)}  ${about.code[now.pc].text}`);
    if (row === lit[0] && previous === lit[1]) return;
    for (const old of lit) old.className = "";
    lit = [row, previous];
    previous.className = "previous";
    row.className = "current";
    if (!listing.list.isConnected) box.append(listing.list);
    for (const { list } of listings.values()) list.classList.toggle("away", list !== listing.list);
    reveal(box, row);
  });
}
