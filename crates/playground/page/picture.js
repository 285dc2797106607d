// The viewer of `halfword replay`, in a frame. frame.js is the other side.

import { byId, make } from "../../viewer/page/dom.js";
import { makeNotes } from "./reports.js";

/** @import { Position } from "../../viewer/page/main.js" */
/** @import { Gesture, News, Order, Settings } from "./protocol.d.ts" */

export class Picture {
  /** The step that the picture and the debugger share. The recording may end before it. */
  step = 0;
  /** @type {number | undefined} The number of the event that the reader has stepped to. */
  event;
  /** @type {number | null} Where the recording ends, if there is one. */
  lastStep = null;
  /** @type {string[]} The collectors that the recording has. */
  names = [];
  /** @type {Settings} What the reader or a link has chosen. They outlast a recording. */
  settings = { isPresenting: false };
  /** @type {(() => void)[]} Each is called when the step or the settings change. */
  listeners = [];
  /** @type {(position: Position, showsLine: boolean) => void} */
  onMove = () => {};
  /** @type {(gesture: Gesture) => void} */
  onGesture = () => {};
  /** @type {((answer: News) => void)[]} One for each order that the frame has yet to answer. */
  #awaited = [];
  /** Counts the times that it was covered, so that a recording can tell that it is out of date. */
  #covers = 0;
  #showsLine = false;

  /** @param {string} html */
  static async load(html) {
    const frame = make("iframe", "");
    frame.title = "The collection, as a picture";
    // eslint-disable-next-line no-restricted-syntax -- It is the viewer, with no user's text in it.
    frame.srcdoc = `${html}<script type="module">${byId("frame").textContent}</script>`;
    byId("picture").prepend(frame);
    await new Promise((resolve) => frame.addEventListener("load", resolve));
    return new Picture(/** @type {Window} */ (frame.contentWindow));
  }

  /** @param {Window} frame */
  constructor(frame) {
    this.frame = frame;
    addEventListener("message", ({ source, data }) => source === frame && this.#receive(data));
  }

  /** @param {Uint8Array} recording */
  async open(recording) {
    const covers = this.#covers;
    const answer = await this.#order({ recording, settings: this.settings, step: this.step });
    if (answer.kind === "failed") throw new Error(`The picture cannot be drawn: ${answer.why}`);
    if (answer.kind !== "done" || covers !== this.#covers) return;
    [this.lastStep, this.names] = [answer.lastStep, answer.names];
    byId("picture").classList.remove("stale");
    await this.goTo(Math.min(this.step, this.lastStep), { event: this.event });
  }

  /**
   * @param {string} why The picture is not of what the editors hold.
   * @param {HTMLElement[]} remedies
   */
  cover(why, ...remedies) {
    this.#order({ pauses: true });
    [this.lastStep, this.#showsLine] = [null, false];
    this.#covers++;
    byId("picture").classList.add("stale");
    byId("picture-note").hidden = why === "";
    byId("why").replaceChildren(...makeNotes([why]), ...remedies);
  }

  /** The next recording is of other work, so it opens at its start, by event, in the view that suits it. */
  rewind() {
    [this.step, this.event] = [0, undefined];
    this.settings = { isPresenting: this.settings.isPresenting, stepsBy: "event" };
  }

  /** @param {Settings} settings */
  set(settings) {
    this.#note(settings);
    this.#order({ settings });
  }

  /** @param {Settings} settings */
  #note(settings) {
    this.settings = { ...this.settings, ...settings };
    document.body.classList.toggle("presenting", this.settings.isPresenting);
    for (const listener of this.listeners) listener();
  }

  /**
   * @param {number} step
   * @param {{ showsLine?: boolean, event?: number }} manner Whether the editor is to turn to the
   *   line there; and the event, if the step is the last and other collectors have gone on.
   */
  async goTo(step, { showsLine = false, event } = {}) {
    this.#showsLine ||= showsLine;
    [this.step, this.event] = [step, event];
    if (this.lastStep === null) return;
    const answer = await this.#order({ step, event });
    if (answer.kind === "done" && answer.position) this.#moved(answer.position, false);
  }

  /** @param {"light" | "dark"} theme */
  setTheme(theme) {
    this.#order({ theme });
  }

  /**
   * @param {Order} order
   * @returns {Promise<News>}
   */
  #order(order) {
    this.frame.postMessage(order, "*");
    return new Promise((resolve) => this.#awaited.push(resolve));
  }

  /** @param {News} news */
  #receive(news) {
    if (news.kind === "gesture") this.onGesture(news.gesture);
    else if (news.kind === "set") this.#note(news.settings);
    else if (news.kind !== "moved") this.#awaited.shift()?.(news);
    // A move that crossed an order on its way is out of date.
    else if (this.#awaited.length === 0) {
      this.event = news.event;
      this.#moved(news.position, news.isElsewhere);
    }
  }

  /**
   * @param {Position} position
   * @param {boolean} isReaders Whether the reader has gone to another step.
   */
  #moved(position, isReaders) {
    if (this.lastStep === null) return;
    if (isReaders) this.step = position.step;
    const showsLine = (isReaders || this.#showsLine) && !position.isPlaying;
    // A pause shows its line.
    this.#showsLine = position.isPlaying;
    this.onMove(position, showsLine);
    for (const listener of this.listeners) listener();
  }
}
