// All about the chosen word, in the leading collector's memory.

import { byId, make, makeButton, makeSwatch } from "./dom.js";
import { count, counted, octal, wordText } from "./format.js";
import { Mark, pageOf } from "./heap.js";
import { SCRIBBLED } from "./memory.js";
import { css, shadesOf } from "./palette.js";

/** @import { Heap } from "./heap.js" */
/** @import { Player } from "./player.js" */
/** @import { Choice } from "./run.js" */

/**
 * A line of the table. A number is an address, which becomes a button.
 * @typedef {[string, ...(string | number)[]]} Fact
 */

/** @param {Player} player */
export function addWord(player) {
  const [table, hint] = [byId("word"), byId("word-hint")];
  let shown = "";
  player.views.push(() => {
    const { choice, heap } = player;
    const facts = choice ? factsOf(player, choice) : [];
    const summary = JSON.stringify(facts);
    if (summary === shown) return;
    shown = summary;
    hint.hidden = choice !== null;
    const hadFocus = table.contains(document.activeElement);
    /** @param {string | number} part */
    const show = (part) =>
      typeof part === "string" ? part : makeButton("link", octal(part), () => player.choose(part));
    const cells = facts.map(([term, ...parts]) => [
      make("dt", "", term),
      make("dd", "", ...parts.map(show)),
    ]);
    if (choice?.isLive) {
      cells[0][1].prepend(makeSwatch(css(shadesOf(heap, heap.owners[pageOf(choice.address)]).hue)));
    }
    table.replaceChildren(...cells.flat());
    if (hadFocus) table.focus();
  });
}

/**
 * @param {Player} player
 * @param {Choice} choice
 * @returns {Fact[]}
 */
function factsOf(player, choice) {
  const { lead, heap } = player;
  const { memory } = lead;
  const place = lead.placeOf(choice);
  const origin = choice.address;
  if (place === null) return [["Lost", `${identity(heap, origin)}: overwritten`]];

  const [left, right] = [memory.left[place], memory.right[place]];
  if (!choice.isLive) {
    const now = lead.choiceAt(place);
    const free = memory.occupants[place] === SCRIBBLED ? "written by the collector" : "free";
    return [
      ["At", `${octal(place)}  ${now.isLive ? `now ${identity(heap, now.address)}` : free}`],
      ["Value", wordText(left, right)],
    ];
  }
  let remark = "";
  if (left !== heap.left[origin] || right !== heap.right[origin]) {
    remark = `was ${wordText(heap.left[origin], heap.right[origin])}`;
  } else if (heap.marks[origin] === Mark.DATA) {
    remark = `data, ${count(((left << 14) >> 14) * 2 ** 18 + right)} in decimal`;
  }
  const buffer = place >= heap.layout.rom ? " (in a buffer)" : "";
  return [
    ["At", `${octal(place)}${buffer}  ${identity(heap, origin)}`],
    ["Value", `${wordText(left, right)}  ${remark}`],
    ...lead.pointersOf(choice).map(({ half, target }) => pointerFact(player, origin, half, target)),
    destinationFact(player, origin, place),
  ];
}

/**
 * What the live word that began at `origin` is part of.
 * @param {Heap} heap
 * @param {number} origin
 */
function identity(heap, origin) {
  const space = heap.spaces[heap.owners[pageOf(origin)]];
  const object = heap.objectAround(origin);
  const label = heap.labels.get(object?.address ?? origin);
  if (!space) return label ? `root ${label}` : "a root";
  if (!object) return `a word of ${space.name}`;
  const offset = object.size > 1 ? `word ${origin - object.address} of ` : "";
  const home = space.name === object.mode ? "" : ` in ${space.name}`;
  return `${offset}${object.mode}${label ? ` ${label}` : ""}${home}`;
}

/**
 * @param {Player} player
 * @param {number} origin
 * @param {string} half
 * @param {number} target
 * @returns {Fact}
 */
function pointerFact(player, origin, half, target) {
  const { heap, lead } = player;
  const term = half === "left" ? "Left →" : "Right →";
  const mode = heap.modes[target - heap.layout.modes];
  if (target === 0) return [term, "NIL"];
  if (mode) return [term, `${octal(target)}  the mode ${mode}`];
  if (!player.shows(target)) return [term, `${octal(target)}  outside the heap`];

  // In mid-collection a pointer may be ahead of its target, or behind, or a link in a thread.
  const meant = (half === "left" ? heap.left : heap.right)[origin];
  if (!heap.isLive(meant)) return [term, target];
  const name = identity(heap, meant);
  if (target === lead.memory.placeOf(meant)) return [term, target, `  ${name}`];
  if (target === lead.destinations[meant]) return [term, target, `  where ${name} will be`];
  return [term, target, target === meant ? `  where ${name} was` : `  no longer ${name}`];
}

/**
 * @param {Player} player
 * @param {number} origin
 * @param {number} place
 * @returns {Fact}
 */
function destinationFact({ lead }, origin, place) {
  const destination = lead.destinations[origin];
  if (lead.about.destinations === null) return ["Goes to", "unknown: the run is not right"];
  if (!destination) return ["Goes to", "nowhere: its space gives it up"];
  if (destination === origin) return ["Goes to", `${octal(origin)}  where it began`];
  const way = destination < origin ? "down" : "up";
  const distance = `${counted(Math.abs(destination - origin), "word")} ${way}`;
  const term = place === destination ? "Came to" : "Goes to";
  return [term, `${octal(destination)}  ${distance} from ${octal(origin)}`];
}
