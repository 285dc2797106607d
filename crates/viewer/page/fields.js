// What a cell of the picture says about its word, and what that points to.

import {
  markedDecimal,
  realText,
  shortOctal,
  shortWord,
  signedOctal,
  signedWord,
} from "./format.js";
import { ACCUMULATORS, Holds, Mark } from "./heap.js";
import { END_OF_LIST, holdsFactor, signedHalf } from "./holes.js";

/** @import { Run } from "./run.js" */
/** @import { SignOf } from "./story.js" */

/**
 * A pointer is `true` if it leads to its target. It is `ahead` if it has been changed to lead
 * elsewhere, and `behind` if its target has left. A `link` is the collector's own, and so are
 * the two that signs give.
 * @typedef {"true" | "ahead" | "behind" | "link" | "forwarding" | "chain"} Aim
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
 */

/**
 * @param {Run} run
 * @param {number} address
 * @param {number} origin
 * @returns {Part[]}
 */
export function partsOf(run, address, origin) {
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
export function noteParts(run, address, isHole) {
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
export function withSigns(run, address, origin, parts) {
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
export function dataText(holds, left, right) {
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
