// All about the chosen word, in the leading collector's memory.

import { byId, make, makeButton, makeSwatch } from "./dom.js";
import { count, counted, octal, shortOctal, signedOctal, signedWord, wordText } from "./format.js";
import { Mark, pageOf } from "./heap.js";
import { END_OF_LIST, relocation } from "./holes.js";
import { isNote } from "./memory.js";
import { css, shadesOf } from "./palette.js";

/** @import { Heap } from "./heap.js" */
/** @import { Player } from "./player.js" */
/** @import { Choice, Run } from "./run.js" */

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
    const occupant = memory.occupants[place];
    let free = isNote(occupant) ? "written by the collector" : "free";
    if (occupant < 0 && !isNote(occupant)) free = `garbage: ${identity(heap, -occupant)}`;
    else if (free === "free" && heap.hasModes) {
      free = heap.objectAround(place) ? "free: what it held has gone" : "never allocated";
    }
    return [
      ["At", `${octal(place)}  ${now.isLive ? `now ${identity(heap, now.address)}` : free}`],
      ["Value", wordText(left, right)],
    ];
  }
  let remark = "";
  if (left !== heap.left[origin] || right !== heap.right[origin]) {
    remark = `was ${wordText(heap.left[origin], heap.right[origin])}`;
  } else if (heap.marks[origin] === Mark.DATA) {
    remark = `data, ${count(signedWord(left, right))} in decimal`;
  }
  const buffer = place >= heap.layout.rom ? " (in a buffer)" : "";
  return [
    ["At", `${octal(place)}${buffer}  ${identity(heap, origin)}`],
    ["Value", `${wordText(left, right)}  ${remark}`],
    ...lead.pointersOf(choice).map(({ half, target }) => pointerFact(player, origin, half, target)),
    destinationFact(player, origin, place),
    ...lead.firstPointersOf(origin).flatMap((pointer) => relocFacts(lead, pointer)),
  ];
}

/**
 * What the live word that began at `origin` is part of.
 * @param {Heap} heap
 * @param {number} origin
 * @param {boolean} isWhole Whether an object's first word stands for the object.
 */
function identity(heap, origin, isWhole = false) {
  const space = heap.spaces[heap.owners[pageOf(origin)]];
  const object = heap.objectAround(origin);
  if (!space) return heap.labels.get(origin) ?? "a root";
  if (!object?.form) return `a word of ${space.name}`;
  const mode = heap.modes[object.form.mode];
  const name =
    heap.nameOf(object) + (isWhole && origin === object.address ? "" : heap.pathTo(origin));
  const home = space.name === mode ? "" : ` in ${space.name}`;
  return `${heap.labels.has(object.address) ? `${mode} ` : ""}${name}${home}`;
}

/**
 * How Conrad's RELOC finds a pointer's new value, if the run has his directory.
 * @param {Run} run
 * @param {number} pointer As it was at first.
 * @returns {Fact[]}
 */
function relocFacts(run, pointer) {
  const found = relocation(run, pointer);
  // A right collector that gets another answer keeps its directory in some other way.
  if (!found || (run.isRight && found.result !== run.destinations[pointer])) return [];
  const { entry, links, factor, result } = found;
  const { link } = links[links.length - 1];
  const holes = links.slice(1).map(({ address }) => shortOctal(address));
  const passed = holes.length > 3 ? [holes[0], "…", holes[holes.length - 1]] : holes;
  const search = [
    `directory entry ${shortOctal(entry)}`,
    ...passed.map((at) => (at === "…" ? at : `hole ${at}`)),
  ];
  const stop =
    link === END_OF_LIST ? "no hole follows" : `the next hole, ${shortOctal(link)}, is above`;
  const sum = `${shortOctal(pointer)} ${factor < 0 ? "-" : "+"} ${shortOctal(Math.abs(factor))}`;
  const answer = `factor ${signedOctal(factor)}, and ${sum} = ${shortOctal(result)}`;
  return [["RELOC", `${shortOctal(pointer)}: ${search.join(" → ")}; ${stop}. So ${answer}`]];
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
  const name = identity(heap, meant, true);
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
