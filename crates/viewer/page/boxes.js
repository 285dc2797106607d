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
import { ACCUMULATORS, Holds, Mark, ROW_WORDS, pageOf } from "./heap.js";
import { END_OF_LIST, holdsFactor, holesOf, signedHalf } from "./holes.js";
import { VACANT, isNote } from "./memory.js";

/** @import { Slot } from "./axis.js" */
/** @import { HeapObject } from "./heap.js" */
/** @import { Run } from "./run.js" */
/** @import { SignOf } from "./story.js" */

/**
 * A pointer is `true` if it leads to its target. It is `ahead` if it has been changed to lead
 * elsewhere, and `behind` if its target has left. A `link` is the collector's own, and so are
 * the two that signs give.
 * @typedef {"true" | "ahead" | "behind" | "link" | "forwarding" | "chain"} Aim
 * @typedef {"unmarked" | "stale" | "live" | "garbage" | "old" | "note" | "empty"} State
 *
 * @typedef {object} Part A word, or half of one.
 * @property {string} name
 * @property {string} text
 * @property {boolean} [isChanged]
 * @property {number} [target]
 * @property {Aim} [aim]
 * @property {string} [awaits] The object that has yet to come to the target.
 * @property {"forwarding" | "chain"} [role] What a sign says that it is used for.
 * @property {string} [tag] The label for that.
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
  const first = address - (origin - (heap.objectAround(origin)?.address ?? origin));
  const isRemains = state === "garbage" && memory.occupants[first] !== -(origin - address + first);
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
  const block = run.signs.blocks.get(address);
  if (block?.kind === "entry") return block.fields.map(([name, value]) => ({ name, text: value }));
  // A large heap has no signs to say so.
  const isForwarding = !run.story && !isHole && run.memory.occupants[right] === address;
  if (isForwarding) return [{ name: "moved to", text, target: right, aim: "forwarding" }];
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
 * A word's parts, with the halves that signs explain in place of their bare values. The other half
 * is kept only if it is a pointer.
 * @param {Run} run
 * @param {number} address
 * @param {number} origin
 * @param {Part[]} parts
 * @returns {Part[]}
 */
function withSigns(run, address, origin, parts) {
  const signs = run.signs.halves.get(address);
  if (!signs) return parts;
  const mark = origin ? run.heap.marks[origin] : Mark.FREE;
  const pointers = { left: mark === Mark.BOTH && parts.length > 1, right: mark >= Mark.RIGHT };
  return /** @type {const} */ (["left", "right"]).flatMap((half) => {
    const plain = parts[half === "left" ? 0 : parts.length - 1];
    const sign = signs.find((one) => one.half === half);
    if (sign) return [{ ...signedPart(run, sign, origin), name: origin ? plain.name : "" }];
    return pointers[half] ? [{ ...plain, text: shortOctal(run.memory[half][address]) }] : [];
  });
}

/**
 * @param {Run} run
 * @param {SignOf<"forwarding" | "chain">} sign
 * @param {number} origin Of the word that it is on.
 */
function signedPart({ heap, memory }, { kind, label, at, half, to }, origin) {
  // The end of a chain keeps what the head has displaced, which is often nothing.
  const end = memory[half][at] ? `end:${shortOctal(memory[half][at])}` : "end";
  const text = to === null ? end : shortOctal(to);
  const part = { text, target: to ?? undefined, aim: kind, role: kind };
  if (kind === "chain") return { ...part, tag: `${label}'s chain` };
  const tenant = heap.objectAround(memory.occupants[to]);
  const isThere = tenant && heap.nameOf(tenant) === label;
  if (isThere) return { ...part, tag: origin ? "forward" : "moved to" };
  return { ...part, tag: "forward", awaits: label };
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
