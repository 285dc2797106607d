// What a sentence calls things. These are the debugger's rules, and a test holds the two together.

import { shortOctal } from "./format.js";
import { ACCUMULATORS, pageOf } from "./heap.js";
import { originOf } from "./memory.js";

/** @import { Run } from "./run.js" */

/** An address further than this from a name has nothing to do with it, unless it is in a table. */
const MAX_OFFSET = 0o777;
/** Below this, that a number equals a name's address is most likely chance. */
const LOWEST_NAMED = 0o140;

/** @param {Run} run */
export function namesAt({ about, now, heap, memory }) {
  const { literal, tables } = about.code[now.pc];
  const isMarking = about.phases[now.phase]?.name === "mark";

  /** @param {number} address */
  function near(address) {
    const [at, common] = about.places.find(([place]) => place <= address) ?? [];
    const name = tables[at ?? -1] ?? common;
    if (at === undefined || at === address) return name;
    const isNear = at >= heap.layout.scratch || (address - at <= MAX_OFFSET && at >= ACCUMULATORS);
    return isNear ? `${name}+${shortOctal(address - at)}` : undefined;
  }

  /**
   * What `nameOf` calls the heap's word that is at `address`, or the one that has left it.
   * Garbage loses its name when marking ends, since its room is then the collector's to use.
   * @param {number} address
   * @param {(origin: number) => string | undefined} nameOf
   */
  function inHeap(address, nameOf) {
    const origin = originOf(memory.occupants[address]);
    if (!isMarking && !heap.isLive(origin || address)) return undefined;
    const name = heap.hasModes && nameOf(origin || address);
    return name ? (origin ? `\`${name}\`` : `where \`${name}\` was`) : undefined;
  }

  /** @param {number} origin */
  function wordName(origin) {
    const object = heap.objectAround(origin);
    return object && heap.nameOf(object) + heap.pathTo(origin);
  }

  /** @param {number} origin */
  function targetName(origin) {
    const object = heap.objectAround(origin);
    if (!object?.form) return undefined;
    return origin === object.address ? heap.nameOf(object) : wordName(origin);
  }

  return {
    /** @param {number} number */
    accumulator: (number) => about.accumulators[about.code[now.pc].accumulators][number],
    /** @param {number} address */
    word(address) {
      if (address === literal?.[0]) return literal[1];
      const isInSpace = heap.hasModes && heap.owners[pageOf(address)] >= 0;
      return inHeap(address, wordName) ?? (isInSpace ? "free space" : near(address));
    },
    /** @param {number} address */
    target(address) {
      const mode = heap.modes[address - heap.layout.modes];
      const isSymbol = address >= LOWEST_NAMED && about.places.some(([at]) => at === address);
      const symbol = isSymbol ? near(address) : undefined;
      return inHeap(address, targetName) ?? (mode ? `mode ${mode}` : symbol);
    },
    code: near,
  };
}
