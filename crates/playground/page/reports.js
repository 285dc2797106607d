// The library's tables and texts as elements. Whatever it says becomes text nodes alone.

import { make, makeButton } from "../../viewer/page/dom.js";

/** @import { Line, Table } from "./protocol.d.ts" */

/** @typedef {{ toLine: (place: Line) => void, toStep: (step: number) => void }} Links */

/** The classes for a terminal's colour codes. @type {Record<string, string>} */
const STYLES = {
  1: "strong",
  2: "faint",
  31: "bad",
  91: "bad",
  33: "changed",
  93: "changed",
  36: "place",
  94: "place",
};
// eslint-disable-next-line no-control-regex
const COLOUR_CODE = /\x1b\[([\d;]*)m/;
const LINK = /((?<=--> |::: )[^\n]{1,255}?:\d+|(?<=\d\. At )step \d+)/;

/** @param {string} verdict */
export function classOf(verdict) {
  if (verdict === "match") return "good";
  return ["mismatch", "fault", "errors"].includes(verdict) ? "bad" : "faint";
}

/**
 * @param {Table} table
 * @param {(row: string[]) => Node | string} makeName What a row's first cell holds.
 */
export function makeTable({ headings, rows, own }, makeName = (row) => row[0]) {
  const head = make("tr", "", ...headings.map((heading) => make("th", "", heading)));
  const body = rows.map((row) => {
    const cell = (/** @type {string} */ text, /** @type {number} */ column) =>
      make(
        "td",
        headings[column] === "verdict" ? classOf(text) : "",
        column === 0 ? makeName(row) : text,
      );
    return make("tr", row[0] === (own ?? "total") ? "own" : "", ...row.map(cell));
  });
  return make("table", "", make("thead", "", head), make("tbody", "", ...body));
}

/** @param {string[]} notes */
export function makeNotes(notes) {
  return notes.map((note) => make("p", "", ...prose(note)));
}

/**
 * A sentence, with what it has in backquotes as code.
 * @param {string} text
 */
export function prose(text) {
  return text.split(/`([^`]*)`/).map((part, index) => (index % 2 ? make("code", "", part) : part));
}

/**
 * A terminal's text, in its colours.
 * @param {string} text
 */
export function makeColoured(text) {
  const block = make("pre", "");
  let classes = "";
  text
    .trimEnd()
    .split(COLOUR_CODE)
    .forEach((part, index) => {
      if (index % 2 === 0) block.append(make("span", classes, part));
      else classes = Number(part) === 0 ? "" : `${classes} ${STYLES[part] ?? ""}`;
    });
  return block;
}

/**
 * A diagnosis, in which each place and each step is a link.
 * @param {string} text
 * @param {Links} links
 */
export function makeDiagnosis(text, links) {
  const plain = text.trim().replace(new RegExp(COLOUR_CODE, "g"), "");
  const parts = plain.split(LINK).map((part, index, all) => {
    if (index % 2 === 0) return part;
    const step = /^step (\d+)$/.exec(part)?.[1];
    // A step is followed by the line that ran then.
    const [, file, line] = /^(.*):(\d+)$/s.exec(step ? (all[index + 2] ?? "") : part) ?? [];
    return makeButton("link", part, () => {
      if (step) links.toStep(+step);
      if (file) links.toLine({ file, line: +line });
    });
  });
  return make("pre", "diagnosis", ...parts);
}
