// One collector's run, stopped at a moment.

import { fileName, shortOctal, signedWord } from "./format.js";
import { ACCUMULATORS, Mark } from "./heap.js";
import { holeWords } from "./holes.js";
import { Memory } from "./memory.js";
import { Events, Signs } from "./story.js";
import { Trace } from "./trace.js";
import { Workspace } from "./workspace.js";

/** @import { Archive } from "./archive.js" */
/** @import { Heap } from "./heap.js" */
/** @import { HeapEvent, PackedRun } from "./manifest.d.ts" */
/** @import { Moment } from "./trace.js" */

/**
 * A live word, by its first address, which is followed as it moves; or else just an address.
 * @typedef {{ address: number, isLive: boolean }} Choice
 */

export class Run {
  /** The stores from this one on are drawn as fresh. */
  freshFrom = 0;
  /**
   * The event that the last instruction has completed, if any.
   * @type {HeapEvent | null}
   */
  event = null;

  /**
   * @param {Archive} archive
   * @param {PackedRun} packed
   * @param {Heap} heap
   */
  constructor(archive, packed, heap) {
    this.about = packed;
    const namesakes = archive.manifest.runs.filter(
      ({ name }) => name !== packed.name && fileName(name) === fileName(packed.name),
    );
    /** Its name without its folders, unless it takes those to tell it from another. */
    this.name = namesakes.length > 0 ? packed.name : fileName(packed.name);
    this.isRight = packed.verdict === "match";
    this.heap = heap;
    this.trace = new Trace(archive, packed);
    const planes = [heap.layout.lomap, heap.layout.himap].map(shortOctal);
    const namesBitmap = Object.values(packed.code).some(({ text }) =>
      planes.some((address) => text.includes(address)),
    );
    this.memory = new Memory(archive, packed.stores, heap, namesBitmap);
    this.workspace = new Workspace(archive, packed.workspace);
    this.now = this.trace.momentAt("steps", 0);

    this.story = packed.story ?? null;
    this.events = this.story && new Events(this.story, this.trace.end.steps);
    this.signs = new Signs(this.story, 0);
    this.#takeMarksFromEvents();
    this.holeWords = holeWords(this);

    /** By phase, its nanoseconds over all its turns. */
    this.phaseTimes = packed.phases.map(() => 0);
    for (const { phase, start, end } of this.trace.spans) this.phaseTimes[phase] += end - start;

    /** By first address, where the checker found the word; zero if it did not. */
    this.destinations = new Uint32Array(heap.marks.length);
    if (packed.destinations !== null) {
      const moves = archive.column(packed.destinations);
      for (let origin = 0, distance = 0; !moves.done;) {
        origin += moves.nextChange();
        distance += moves.nextChange();
        this.destinations[origin] = origin + distance;
      }
    }
  }

  /** A collector may keep its marks anywhere, and not only in the bitmap. */
  #takeMarksFromEvents() {
    const { memory, trace } = this;
    for (const { kind, step, at, size } of this.events?.all ?? []) {
      if (kind !== "mark") continue;
      memory.seek(trace.momentAt("steps", step).stores);
      for (const origin of memory.occupants.subarray(at, at + size)) {
        if (origin >= ACCUMULATORS) memory.mark(origin, memory.made);
      }
    }
    memory.seek(0);
  }

  get isOver() {
    return this.now === this.trace.end;
  }

  /** Whether marking is over, so that what is unmarked is garbage. */
  get knowsGarbage() {
    const { allMarkedAfter, made } = this.memory;
    if (this.isOver) return this.isRight || allMarkedAfter > 0;
    return allMarkedAfter > 0 && made >= allMarkedAfter;
  }

  /** @param {number} origin Of a live word. */
  isMarked(origin) {
    const { markedAfter, made } = this.memory;
    return markedAfter[origin] <= made || (this.isRight && this.isOver);
  }

  /**
   * Whether a mark from before the collection still stands, and would mislead the collector.
   * @param {number} origin Of any word, live or garbage.
   */
  hasStaleMark(origin) {
    const { hasStaleMarks, staleUntil, made } = this.memory;
    return hasStaleMarks && made < staleUntil[origin] && !(this.isRight && this.isOver);
  }

  /**
   * Any word of memory as a signed number, at a moment when the workspace is known.
   * @param {number} address
   * @param {Moment} moment
   */
  wordAt(address, moment) {
    const isShown = this.heap.layout.shown.some(([from, to]) => from <= address && address < to);
    const part = isShown ? this.memory : this.workspace;
    part.seek(moment[isShown ? "stores" : "writes"]);
    const word = signedWord(part.left[address], part.right[address]);
    part.seek(this.now[isShown ? "stores" : "writes"]);
    return word;
  }

  /**
   * @param {number} time
   * @param {number} trail For how many nanoseconds a store stays fresh. The last step's always is.
   */
  seek(time, trail) {
    const { trace } = this;
    this.now = trace.momentAt("time", time);
    this.memory.seek(this.now.stores);
    this.workspace.seek(this.now.writes);
    this.event = this.events?.at(this.now.steps) ?? null;
    this.signs = new Signs(this.story, this.now.steps);
    const lastStep = trace.momentAt("steps", this.now.steps - 1);
    const since = Math.min(lastStep.stores, trace.momentAt("time", time - trail).stores);
    this.freshFrom = this.isOver ? this.now.stores : since;
  }

  /** @param {number} number Of one of the stops of its events. One past the last is the end. */
  seekStop(number) {
    /** @param {number} nth */
    const timeOf = (nth) => this.trace.momentAt("steps", this.events?.stops[nth] ?? Infinity).time;
    this.seek(timeOf(number), timeOf(number) - timeOf(Math.max(number - 1, 0)));
  }

  /** The heap word that was last stored or marked, if one was lately. */
  get busyWord() {
    const { memory } = this;
    for (let store = memory.made - 1; store >= Math.max(0, memory.made - 1000); store--) {
      const subject = memory.subjectOf(store);
      if (subject !== null) return subject;
    }
    return null;
  }

  /**
   * What a click on `address` chooses.
   * @param {number} address
   * @returns {Choice}
   */
  choiceAt(address) {
    const occupant = this.memory.occupants[address];
    const isLive = occupant >= ACCUMULATORS;
    return { address: isLive ? occupant : address, isLive };
  }

  /**
   * Where the chosen word is, or null if it has been overwritten.
   * @param {Choice} choice
   */
  placeOf({ address, isLive }) {
    return isLive ? this.memory.placeOf(address) : address;
  }

  /**
   * What the chosen word's pointer halves hold.
   * @param {Choice} choice
   */
  pointersOf(choice) {
    const place = this.placeOf(choice);
    if (!choice.isLive || place === null) return [];
    const mark = this.heap.marks[choice.address];
    const left = { half: "left", target: this.memory.left[place] };
    const right = { half: "right", target: this.memory.right[place] };
    if (mark === Mark.BOTH) return [left, right];
    return mark === Mark.RIGHT ? [right] : [];
  }

  /**
   * What the pointer halves of a live word held at first.
   * @param {number} origin
   */
  firstPointersOf(origin) {
    const { marks, left, right } = this.heap;
    return [left[origin], right[origin]].slice(Mark.BOTH - marks[origin]);
  }

  /**
   * The moment just after the next store, or just before the last one; with a choice, of the
   * stores that mark, change or move that word.
   * @param {1 | -1} direction
   * @param {Choice | null} choice
   */
  nextChange(direction, choice) {
    const { memory, trace } = this;
    const place = choice && (this.placeOf(choice) ?? memory.places[choice.address]);
    const marking = choice?.isLive ? memory.markedAfter[choice.address] - 1 : -1;
    let store = direction > 0 ? memory.made : memory.made - 1;
    for (; store >= 0 && store < trace.end.stores; store += direction) {
      const touches = memory.addresses[store] === place || memory.sources[store] === place;
      if (choice && !touches && store !== marking) continue;
      const before = trace.momentAt("stores", store);
      return direction > 0 ? trace.momentAt("steps", before.steps + 1) : before;
    }
    return null;
  }
}
