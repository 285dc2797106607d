// Where all the runs are, on one clock or at one event, and all else that the reader has chosen.

import { MEMORY_PAGES, PAGE_WORDS, pageOf } from "./heap.js";

/** @import { Heap } from "./heap.js" */
/** @import { Choice, Run } from "./run.js" */
/** @import { Moment } from "./trace.js" */

/** @typedef {"objects" | "pages" | "bitmap"} View */
/** @typedef {"event" | "instruction"} Unit */

/** KA10 time for each unit of real time. Zero gives every phase the same few seconds. */
const SPEEDS = [
  { name: "2 instructions a second", rate: 5e-6 },
  { name: "40 instructions a second", rate: 1e-4 },
  { name: "4 seconds a phase", rate: 0 },
  { name: "A real KA10", rate: 1 },
];
/** The real nanoseconds for which each event shows. */
const EVENT_SPEEDS = [
  { name: "Slow", wait: 5e9 },
  { name: "Steady", wait: 2.5e9 },
  { name: "Fast", wait: 0.8e9 },
];
const PHASE_NANOSECONDS = 4e9;
/** In real nanoseconds, how long a store stays fresh in play, and the most that a frame counts. */
const GLOW = 1e8;

export class Player {
  /**
   * The stop that every run is at, after going by event; each then has a time of its own.
   * It is null while they share the clock.
   * @type {number | null}
   */
  stop = null;
  isPlaying = false;
  /** @type {Unit} */
  stepsBy = "event";
  /** For each way of stepping, the place of its speed among `speeds`. */
  speedChoices = { event: 1, instruction: SPEEDS.findIndex(({ rate }) => rate === 0) };
  /** @type {Choice | null} */
  choice = null;
  /** @type {View} */
  view = "pages";
  /** @type {View[]} */
  offeredViews = ["objects", "pages"];
  /** Whether only the picture, its sentence and its buttons show. */
  isPresenting = false;
  /** @type {"free-lists" | "directory" | "page-tables"} */
  table = "page-tables";
  /**
   * Whether the panels are wanted. Until someone says, they come with the instructions.
   * @type {boolean | undefined}
   */
  wantsDetails;
  /** Whether the timeline ends with the leading collector's run, rather than the longest. */
  isZoomed = false;
  /** @type {(() => void)[]} */
  views = [];
  #time = 0;
  /** For how many real nanoseconds the present event has played. */
  #waited = 0;
  #isFrameDue = false;
  #lastFrame = 0;
  #closer = new AbortController();

  /**
   * @param {Heap} heap
   * @param {Run[]} runs
   * @param {boolean} isSmall Whether all the heap's objects can be read at once.
   */
  constructor(heap, runs, isSmall) {
    this.heap = heap;
    this.runs = runs;
    /** The run whose source and tables are shown, and whose instructions a step counts. */
    this.lead = runs[0];
    this.endTime = Math.max(...runs.map((run) => run.trace.end.time));
    this.pages = pagesToShow(heap, runs);
    this.isSmall = isSmall;
    /** The number of the longest run's last stop. */
    this.lastStop = Math.max(...runs.map(({ events }) => (events?.stops.length ?? 1) - 1));
    this.hasEvents = runs.every(({ events }) => events);
    if (runs.some(({ memory }) => memory.usesBitmap)) this.offeredViews.push("bitmap");
    if (isSmall || this.hasEvents) this.set({ view: "objects", table: "free-lists" });
    this.firstView = this.view;
  }

  /** KA10 nanoseconds since the start. */
  get time() {
    return this.stop === null ? this.#time : this.lead.now.time;
  }

  get isByEvent() {
    return this.hasEvents && this.stepsBy === "event";
  }

  get isAtEnd() {
    return this.runs.every((run) => run.isOver);
  }

  get showsDetails() {
    return !this.isPresenting && (this.wantsDetails ?? !this.isByEvent);
  }

  /** The names of the speeds on offer. */
  get speeds() {
    return (this.isByEvent ? EVENT_SPEEDS : SPEEDS).map(({ name }) => name);
  }

  get speed() {
    return this.speedChoices[this.isByEvent ? "event" : "instruction"];
  }

  set speed(speed) {
    if (speed in this.speeds) this.speedChoices[this.isByEvent ? "event" : "instruction"] = speed;
  }

  /** Ends the listeners that are given it, when the player is closed. */
  get signal() {
    return this.#closer.signal;
  }

  close() {
    this.isPlaying = false;
    this.views = [];
    this.#closer.abort();
  }

  /** The time at the timeline's right edge. */
  get horizon() {
    return Math.max(1, this.isZoomed ? this.lead.trace.end.time : this.endTime);
  }

  /**
   * Changes some settings, and has the views drawn again.
   * @param {Partial<Player>} settings
   */
  set(settings) {
    Object.assign(this, settings);
    if (this.#isFrameDue) return;
    this.#isFrameDue = true;
    requestAnimationFrame((now) => this.#frame(now));
  }

  /** @param {string | null | undefined} name Of a view. One that is not offered is ignored. */
  show(name) {
    this.set({ view: this.offeredViews.find((view) => view === name) ?? this.view });
  }

  draw() {
    for (const view of this.views) view();
  }

  /**
   * @param {number} time
   * @param {number} trail See Run.seek.
   */
  seek(time, trail = 0) {
    this.#time = Math.min(Math.max(Math.round(time), 0), this.endTime);
    this.set({ stop: null });
    for (const run of this.runs) run.seek(this.time, trail);
  }

  /** @param {number} time */
  pauseAt(time) {
    this.isPlaying = false;
    this.seek(time);
  }

  /** @param {Moment | null} moment */
  goTo(moment) {
    this.pauseAt(moment?.time ?? this.time);
  }

  /** @param {number} steps Of the leading collector, from its start. */
  goToStep(steps) {
    this.goTo(this.lead.trace.momentAt("steps", steps));
  }

  /**
   * Takes every run to its own event of this number. Zero is the start.
   * @param {number} number
   */
  goToStop(number) {
    const stop = Math.min(Math.max(Math.floor(number), 0), this.lastStop);
    for (const run of this.runs) run.seekStop(stop);
    this.#waited = 0;
    this.set({ stop, isPlaying: false });
  }

  /**
   * Goes by one event or one instruction.
   * @param {1 | -1} direction
   */
  step(direction) {
    const { events, now, isOver } = this.lead;
    if (events && this.isByEvent) {
      const reached = this.stop ?? (this.isAtEnd ? this.lastStop : events.stopAt(now.steps));
      const isPast = this.stop === null && now.steps > events.stops[reached];
      this.goToStop(reached + (isPast && direction < 0 ? 0 : direction));
    } else if (direction < 0 || !isOver) this.goToStep(now.steps + direction);
  }

  /** @param {1 | -1} direction */
  goToEdge(direction) {
    if (this.isByEvent) this.goToStop(direction * Infinity);
    else this.pauseAt(direction * Infinity);
  }

  /** @param {1 | -1} direction */
  stepPhase(direction) {
    const { trace } = this.lead;
    if (direction > 0) {
      this.pauseAt(this.lead.isOver ? this.endTime : trace.spans[trace.spanAt(this.time)].end);
    } else if (this.time > trace.end.time) this.goTo(trace.end);
    else this.pauseAt(trace.spans[trace.spanAt(this.time - 1)].start);
  }

  /** @param {1 | -1} direction */
  stepChange(direction) {
    this.goTo(this.lead.nextChange(direction, this.choice));
  }

  togglePlay() {
    const isPlaying = !this.isPlaying;
    // The reader has seen the present event, but not the start that Play goes back to.
    if (isPlaying && this.isAtEnd) this.goToEdge(-1);
    else this.#waited = Infinity;
    this.#lastFrame = performance.now();
    this.set({ isPlaying });
  }

  /**
   * Chooses the word that `run` has at `address`, if that is on show.
   * @param {number} address
   * @param {Run} run
   */
  choose(address, run = this.lead) {
    if (this.shows(address)) this.set({ lead: run, choice: run.choiceAt(address) });
  }

  /** @param {number} address */
  shows(address) {
    return this.pages.includes(pageOf(address));
  }

  /** @param {number} now In real milliseconds. */
  #frame(now) {
    this.#isFrameDue = false;
    if (this.isPlaying) {
      const elapsed = Math.min(Math.max(now - this.#lastFrame, 0) * 1e6, GLOW);
      if (!this.isByEvent) this.#play(elapsed);
      else if ((this.#waited += elapsed) >= EVENT_SPEEDS[this.speed].wait) this.step(1);
      this.set({ isPlaying: !this.isAtEnd });
    }
    this.#lastFrame = now;
    this.draw();
  }

  /** @param {number} elapsed In real nanoseconds. */
  #play(elapsed) {
    let [{ rate }, limit] = [SPEEDS[this.speed], Infinity];
    const pacer = [this.lead, ...this.runs].find((run) => !run.isOver);
    if (rate === 0 && pacer) {
      const { trace, phaseTimes, now } = pacer;
      rate = phaseTimes[now.phase] / PHASE_NANOSECONDS;
      // One frame of a long phase could jump a short one whole.
      if (trace.spans.length < 100) limit = trace.spans[trace.spanAt(this.time)].end;
    }
    this.seek(Math.min(this.time + elapsed * rate, limit), GLOW * rate);
  }
}

/**
 * The pages up to the last that matters. If most of them never do, just those that do. A wrong run
 * may spray all of memory, so of the pages that it adds only that of the wrong word matters.
 * @param {Heap} heap
 * @param {Run[]} runs
 */
function pagesToShow(heap, runs) {
  const all = [...Array(MEMORY_PAGES).keys()].slice(0, pageOf(heap.layout.rom));
  /** @type {(run: Run, page: number) => boolean} */
  const needs = ({ isRight, memory, about }, page) =>
    isRight ? memory.touched[page] > 0 : pageOf(about.wrongWord ?? -1) === page;
  const used = all.filter(
    (page) =>
      heap.owners[page] >= 0 ||
      runs.some((run) => needs(run, page)) ||
      heap.marks.subarray(page * PAGE_WORDS, (page + 1) * PAGE_WORDS).some(Boolean),
  );
  const unbroken = all.slice(0, (used.at(-1) ?? 0) + 1);
  return used.length > 0 && 2 * used.length < unbroken.length ? used : unbroken;
}
