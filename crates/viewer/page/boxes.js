// What lies in a row of the picture at this moment: boxes, and their cells.

import { readableWords } from "./axis.js";
import { dataText, noteParts, partsOf, withSigns } from "./fields.js";
import { signedWord } from "./format.js";
import { ACCUMULATORS, Holds, ROW_WORDS, pageOf } from "./heap.js";
import { holesOf } from "./holes.js";
import { VACANT, isNote } from "./memory.js";

/** @import { Slot } from "./axis.js" */
/** @import { Part } from "./fields.js" */
/** @import { HeapObject } from "./heap.js" */
/** @import { Run } from "./run.js" */

/**
 * @typedef {"unmarked" | "stale" | "live" | "garbage" | "old" | "note" | "empty"} State
 *
 * @typedef {object} Cell A word, or several that are not shown in full.
 * @property {number} address
 * @property {number} words
 * @property {number} x
 * @property {number} width
 * @property {number} origin The address that its first word began at, or 0.
 * @property {State} state
 * @property {number} [emptyWords] The length of the empty run that it begins, over all rows.
 * @property {string} opening How its text begins, if it is squeezed and begins a string.
 * @property {Part[]} parts One for each half that is shown apart; none if it is squeezed.
 *
 * @typedef {object} Box
 * @property {string} title
 * @property {string} mode Or whatever else is said after the title.
 * @property {number} space
 * @property {boolean} [isHole]
 * @property {number} y
 * @property {Cell[]} cells
 */

/**
 * The words that are holes now.
 * @param {Run} run
 */
export function holesNow(run) {
  const holes = new Set(holesOf(run).map(({ address }) => address));
  const { left, right, occupants } = run.memory;
  for (const [address, values] of run.isOver && run.isRight ? [] : run.holeWords) {
    const isAsItWas = values.has(signedWord(left[address], right[address]));
    if (isAsItWas && isNote(occupants[address])) holes.add(address);
  }
  return holes;
}

/**
 * @param {Run} run
 * @param {number} address
 * @param {Set<number>} holes
 * @returns {State}
 */
function stateAt(run, address, holes) {
  const occupant = run.memory.occupants[address];
  const { heap, signs } = run;
  const object = run.memory.hasStaleMarks ? heap.objectAround(Math.abs(occupant)) : undefined;
  const plain = object && hasStaleMark(run, object) ? "stale" : "unmarked";
  if (occupant >= ACCUMULATORS)
    return run.isMarked(occupant) || heap.isRoot(occupant) ? "live" : plain;
  // When a right collection is over, it no longer matters what a free word used to be.
  if (run.isOver && run.isRight) return holes.has(address) ? "note" : "empty";
  const block = signs.blocks.get(address);
  if (block) return block.kind === "old" ? "old" : "note";
  if (signs.halves.has(address)) return "note";
  if (occupant === VACANT) return "empty";
  // Outside the heap only a buffer is drawn, and not the tables that share its room.
  if (isNote(occupant)) return address < heap.layout.rom ? "note" : "empty";
  return run.knowsGarbage && plain !== "stale" ? "garbage" : plain;
}

/**
 * Whether any of an object's words has one. Of a long object, its first words are enough to tell.
 * @param {Run} run
 * @param {HeapObject} object
 */
function hasStaleMark(run, { address, size }) {
  for (let word = 0; word < Math.min(size, ROW_WORDS); word++) {
    if (run.hasStaleMark(address + word)) return true;
  }
  return false;
}

/**
 * Whether a word is shown in full. Garbage is not once its first word has been taken for another use.
 * @param {Run} run
 * @param {number} address
 * @param {number} origin
 * @param {State} state
 */
function isShownInFull({ heap, memory, signs }, address, origin, state) {
  if (signs.halves.has(address) && state !== "empty") return true;
  if (!origin) return state === "note";
  const first = heap.objectAround(origin)?.address ?? origin;
  const isRemains = state === "garbage" && memory.occupants[address - origin + first] !== -first;
  return readableWords(heap)[origin] > 0 && !isRemains;
}

/**
 * The boxes of one row. An object that is cut by a row's end, or half moved, has several.
 * @param {Run} run
 * @param {Slot[]} slots
 * @param {Set<number>} holes From `holesNow`.
 */
export function boxesOf(run, slots, holes) {
  const { memory } = run;
  /** @type {Box[]} */
  const boxes = [];
  /** @type {Cell | undefined} */
  let last;
  for (const slot of slots) {
    const width = slot.width / slot.words;
    for (let address = slot.start; address < slot.start + slot.words; address++) {
      const [state, occupant] = [stateAt(run, address, holes), memory.occupants[address]];
      const origin = ["note", "old", "empty"].includes(state) ? 0 : Math.abs(occupant);
      const x = slot.x + (address - slot.start) * width;
      const isRead = slot.words === 1 && isShownInFull(run, address, origin, state);
      const isBeside = last && Math.abs(last.x + last.width - x) < 0.01;
      if (!last || !isBeside || !continues(run, last, address, origin, state, isRead)) {
        boxes.push({ ...titleOf(run, address, origin, state, holes), y: slot.y, cells: [] });
      } else if (!isRead && last.parts.length === 0 && last.state === state) {
        last.words++;
        last.width += width;
        continue;
      }
      let parts = isRead && origin ? partsOf(run, address, origin) : [];
      if (isRead && !origin) parts = noteParts(run, address, holes.has(address));
      last = {
        address,
        words: 1,
        x,
        width,
        origin,
        state,
        parts: isRead ? withSigns(run, address, origin, parts) : parts,
        opening: isRead ? "" : openingOf(run, address, origin),
      };
      if (state === "empty") last.emptyWords = emptyWordsFrom(run, address, holes);
      boxes[boxes.length - 1].cells.push(last);
    }
  }
  return boxes;
}

/**
 * The length of the run of empty words that begins at `start`, or 0 if it began before that.
 * Those around a collector's table are no part of the heap, and are not counted.
 * @param {Run} run
 * @param {number} start
 * @param {Set<number>} holes
 */
function emptyWordsFrom(run, start, holes) {
  if (start >= run.heap.layout.rom && !run.memory.buffers.has(pageOf(start))) return 0;
  /** @param {number} address */
  const isEmpty = (address) =>
    pageOf(address) === pageOf(start) && stateAt(run, address, holes) === "empty";
  let words = 0;
  if (!isEmpty(start - 1)) while (isEmpty(start + words)) words++;
  return words;
}

/**
 * @param {Run} run
 * @param {number} address
 * @param {number} origin
 */
function openingOf({ heap, memory }, address, origin) {
  if (heap.holds(origin) !== Holds.TEXT || heap.holds(origin - 1) === Holds.TEXT) return "";
  const text = dataText(Holds.TEXT, memory.left[address], memory.right[address]);
  const goesOn = heap.holds(origin + 1) === Holds.TEXT && heap.left[origin + 1] !== 0;
  return goesOn ? text.replace(/"$/, '…"') : text;
}

/**
 * Whether a word belongs in the same box as the cell before it.
 * @param {Run} run
 * @param {Cell} last
 * @param {number} address
 * @param {number} origin
 * @param {State} state
 * @param {boolean} isRead
 */
function continues({ heap, signs }, last, address, origin, state, isRead) {
  if (state === "old") {
    return last.state === state && signs.blocks.get(address) === signs.blocks.get(last.address);
  }
  if (!origin) return last.state === state && !isRead && last.parts.length === 0;
  const isSameObject = heap.objectAround(origin) === heap.objectAround(last.origin);
  const isAlike = (state === "garbage") === (last.state === "garbage");
  return isSameObject && isAlike && origin === last.origin + last.words;
}

/**
 * @param {Run} run
 * @param {number} address
 * @param {number} origin
 * @param {State} state
 * @param {Set<number>} holes
 */
function titleOf({ heap, signs }, address, origin, state, holes) {
  const object = heap.objectAround(origin);
  if (!object) {
    const block = state === "empty" ? undefined : signs.blocks.get(address);
    const [sign, isHole] = [block ?? signs.halves.get(address)?.[0], holes.has(address)];
    if (!sign) return { title: isHole ? "hole" : "note", mode: "", space: -1, isHole };
    const title = address > sign.at ? `…${sign.label}` : sign.label;
    if (state !== "old") return { title, mode: "", space: -1 };
    return { title, mode: "old copy", space: heap.owners[pageOf(address)] };
  }
  const isLabelled = heap.labels.has(object.address);
  const mode = object.form && isLabelled ? heap.modes[object.form.mode] : "";
  const name = heap.isRoot(origin) ? "root" : heap.nameOf(object);
  return {
    title: origin > object.address ? `…${name}` : name,
    mode: state === "stale" ? "stale mark" : origin > object.address ? "" : mode,
    space: heap.owners[pageOf(origin)],
  };
}
