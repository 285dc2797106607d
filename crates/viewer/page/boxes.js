// What lies in a row of the picture at this moment: boxes, their cells, and what those point to.

import { readableWords } from "./axis.js";
import {
  markedDecimal,
  realText,
  shortOctal,
  shortWord,
  signedOctal,
  signedWord,
} from "./format.js";
import { ACCUMULATORS, Holds, pageOf } from "./heap.js";
import { END_OF_LIST, holdsFactor, signedHalf } from "./holes.js";
import { VACANT, isNote } from "./memory.js";

/** @import { Slot } from "./axis.js" */
/** @import { Run } from "./run.js" */

/**
 * A pointer is `true` if it leads to its target. It is `ahead` if it has been changed to lead
 * elsewhere, and `behind` if its target has left. A `link` is the collector's own.
 * @typedef {"true" | "ahead" | "behind" | "link"} Aim
 * @typedef {"unmarked" | "live" | "garbage" | "note" | "empty"} State
 *
 * @typedef {object} Part A word, or half of one.
 * @property {string} name
 * @property {string} text
 * @property {boolean} [isChanged]
 * @property {number} [target]
 * @property {Aim} [aim]
 * @property {string} [awaits] The object that has yet to come to the target.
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
 * @typedef {{ title: string, mode: string, space: number, row: number, cells: Cell[] }} Box
 */

/**
 * @param {Run} run
 * @param {number} address
 * @param {Set<number>} holes
 * @returns {State}
 */
function stateAt(run, address, holes) {
  const occupant = run.memory.occupants[address];
  if (occupant === VACANT) return "empty";
  // When a right collection is over, it no longer matters what a free word used to be.
  const isLeftOver = run.isOver && run.isRight && occupant < VACANT && !holes.has(address);
  if (isLeftOver) return "empty";
  // Outside the heap only a buffer is drawn, and not the tables that share its room.
  if (isNote(occupant)) return address < run.heap.layout.rom ? "note" : "empty";
  if (occupant >= ACCUMULATORS) return run.isMarked(occupant) ? "live" : "unmarked";
  return run.knowsGarbage ? "garbage" : "unmarked";
}

/**
 * The boxes of one row. An object that is cut by a row's end, or half moved, has several.
 * @param {Run} run
 * @param {Slot[]} slots
 * @param {Set<number>} holes The words that are on a free list.
 */
export function boxesOf(run, slots, holes) {
  const { heap, memory } = run;
  const isReadable = readableWords(heap);
  /** @type {Box[]} */
  const boxes = [];
  /** @type {Cell | undefined} */
  let last;
  for (const slot of slots) {
    const width = slot.width / slot.words;
    for (let address = slot.start; address < slot.start + slot.words; address++) {
      const [state, occupant] = [stateAt(run, address, holes), memory.occupants[address]];
      const origin = isNote(occupant) || state === "empty" ? 0 : Math.abs(occupant);
      const x = slot.x + (address - slot.start) * width;
      const isRead = slot.words === 1 && (origin ? isReadable[origin] > 0 : state === "note");
      const isBeside = last && Math.abs(last.x + last.width - x) < 0.01;
      if (!last || !isBeside || !continues(run, last, origin, state, isRead)) {
        boxes.push({ ...titleOf(run, address, origin, holes), row: slot.row, cells: [] });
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
        parts,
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
 * @param {Run} run
 * @param {number} start
 * @param {Set<number>} holes
 */
function emptyWordsFrom(run, start, holes) {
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
 * @param {number} origin
 * @param {State} state
 * @param {boolean} isRead
 */
function continues({ heap }, last, origin, state, isRead) {
  if (!origin) return last.state === state && !isRead && last.parts.length === 0;
  const isSameObject = heap.objectAround(origin) === heap.objectAround(last.origin);
  const isAlike = (state === "garbage") === (last.state === "garbage");
  return isSameObject && isAlike && origin === last.origin + last.words;
}

/**
 * @param {Run} run
 * @param {number} address
 * @param {number} origin
 * @param {Set<number>} holes
 */
function titleOf({ heap }, address, origin, holes) {
  const object = heap.objectAround(origin);
  if (!object) return { title: holes.has(address) ? "hole" : "note", mode: "", space: -1 };
  const isLabelled = heap.labels.has(object.address);
  const name = heap.isRoot(origin) ? "root" : heap.nameOf(object);
  return {
    title: origin > object.address ? `…${name}` : name,
    mode: object.form && isLabelled ? heap.modes[object.form.mode] : "",
    space: heap.owners[pageOf(origin)],
  };
}

/**
 * @param {Run} run
 * @param {number} address
 * @param {number} origin
 * @returns {Part[]}
 */
function partsOf(run, address, origin) {
  const { heap, memory } = run;
  const [left, right] = [memory.left[address], memory.right[address]];
  const [isLeftChanged, isRightChanged] = [
    left !== heap.left[origin],
    right !== heap.right[origin],
  ];
  const name = heap.pathTo(origin).replace(/^\./, "");
  const [holds, isChanged] = [heap.holds(origin), isLeftChanged || isRightChanged];
  const pointer = pointerPart(run, origin, right, heap.right[origin]);
  const mode = heap.modes[left - heap.layout.modes];
  if (holds === Holds.PAIR) {
    const [car, cdr] = heap.hasModes ? ["car", "cdr"] : ["left", "right"];
    return [
      { ...pointerPart(run, origin, left, heap.left[origin]), name: name || car },
      { ...pointer, name: name ? "" : cdr },
    ];
  }
  if (holds === Holds.REF && !isLeftChanged) return [{ ...pointer, name: name || (mode ?? "") }];
  if (holds === Holds.POINTER || holds === Holds.REF) {
    const text = left ? shortWord(left, right) : pointer.text;
    return [{ ...pointer, name, text, isChanged }];
  }
  if (!isChanged) return [{ name, text: dataText(holds, left, right) }];
  // A collector may keep a forwarding address in a header, or a link in any word.
  const link = isRightChanged && right >= ACCUMULATORS ? { target: right } : {};
  return [{ name, text: shortWord(left, right), isChanged, ...link, aim: "link" }];
}

/**
 * @param {Run} run
 * @param {number} origin Of the word that holds the pointer.
 * @param {number} target
 * @param {number} meant What it began as.
 * @returns {Part}
 */
function pointerPart({ heap, memory, isRight, destinations }, origin, target, meant) {
  const isChanged = target !== meant;
  const part = { name: "", text: target || isChanged ? shortOctal(target) : "nil", isChanged };
  if (!heap.isLive(origin)) {
    const isThere = Math.abs(memory.occupants[target]) === target && target > 0;
    return isThere ? { ...part, target, aim: "true" } : part;
  }
  if (!heap.isLive(meant)) return isChanged && target ? { ...part, target, aim: "link" } : part;
  if (target === memory.placeOf(meant)) return { ...part, target, aim: "true" };
  if (!isChanged) return { ...part, target, aim: "behind" };
  // In a right run, any value but the target's last address is a link in a thread.
  if (isRight && target !== destinations[meant]) return { ...part, target, aim: "link" };
  const object = isRight ? heap.objectAround(meant) : undefined;
  return { ...part, target, aim: "ahead", awaits: object && heap.nameOf(object) };
}

/**
 * @param {Run} run
 * @param {number} address
 * @param {boolean} isHole
 * @returns {Part[]}
 */
function noteParts(run, address, isHole) {
  const [left, right] = [run.memory.left[address], run.memory.right[address]];
  const text = shortWord(left, right);
  const isForwarding = !isHole && run.memory.occupants[right] === address;
  if (isForwarding) return [{ name: "moved to", text, target: right, aim: "link" }];
  if (!isHole && !left) return [{ name: "", text }];
  if (!isHole)
    return Object.entries({ left, right }).map(([name, half]) => ({
      name,
      text: shortOctal(half),
    }));
  const first = holdsFactor(run, address)
    ? { name: "factor", text: signedOctal(signedHalf(left)) }
    : { name: "size", text: markedDecimal(left) };
  if (right === END_OF_LIST) return [first, { name: "next", text: "none" }];
  return [first, { name: "next", text: shortOctal(right), target: right, aim: "link" }];
}

/**
 * A word that holds no pointer, as its heap's file would have it.
 * @param {string} holds
 * @param {number} left
 * @param {number} right
 */
function dataText(holds, left, right) {
  const number = signedWord(left, right);
  if (holds === Holds.HEADER && right === 0) return markedDecimal(left);
  if (holds === Holds.REAL) return realText(number).replace(/^-?\d+$/, "$&.0");
  if (holds === Holds.INTEGER && Math.abs(number) < 1e8) return markedDecimal(number);
  const word = left * 2 ** 18 + right;
  const codes = [29, 22, 15, 8, 1].map((shift) => Math.floor(word / 2 ** shift) % 128);
  const text = String.fromCharCode(...codes).replace(/\0+$/, "");
  const isText = holds === Holds.TEXT && word % 2 === 0 && /^[ -~\n]*$/.test(text);
  return isText ? JSON.stringify(text) : shortWord(left, right);
}
