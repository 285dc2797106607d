// The viewer of `halfword replay`, in a frame.

import FRAME_STYLE from "./frame.css" with { type: "text" };

import { byId, make, setText } from "../../viewer/page/dom.js";

/** @import { Position, Viewer } from "../../viewer/page/main.js" */
/** @import { Player } from "../../viewer/page/player.js" */

export class Picture {
  /** The step that the picture and the debugger share. */
  step = 0;
  /** @type {(position: Position, showsLine: boolean) => void} */
  onMove = () => {};
  /** @type {Player | undefined} */
  #player;
  /** The step that the viewer was last known to be at. It may end before `step`. */
  #shown = 0;
  #showsLine = false;

  /** @param {string} html */
  static async load(html) {
    const frame = make("iframe", "");
    frame.title = "The collection, as a picture";
    // eslint-disable-next-line no-restricted-syntax -- It is the viewer, with no user's text in it.
    frame.srcdoc = html;
    byId("picture").prepend(frame);
    await new Promise((resolve) => frame.addEventListener("load", resolve));
    return new Picture(/** @type {Window & { viewer: Viewer }} */ (frame.contentWindow));
  }

  /** @param {Window & { viewer: Viewer }} frame */
  constructor(frame) {
    this.frame = frame;
    frame.document.head.append(make("style", "", FRAME_STYLE));
    frame.viewer.onStep = (position) => {
      if (!this.#player) return;
      const isReaders = position.step !== this.#shown;
      if (isReaders) this.step = this.#shown = position.step;
      const showsLine = (isReaders || this.#showsLine) && !position.isPlaying;
      // A pause shows its line.
      this.#showsLine = position.isPlaying;
      this.onMove(position, showsLine);
    };
  }

  /** Where the recording ends, if there is one. */
  get lastStep() {
    return this.#player?.lead.trace.end.steps ?? null;
  }

  /** @param {Uint8Array} recording */
  open(recording) {
    const isFirst = this.frame.document.getElementById("details") === null;
    this.#player = this.frame.viewer.open(recording, isFirst ? { showsDetails: false } : {}).player;
    this.goTo(Math.min(this.step, this.lastStep ?? 0));
    byId("picture").classList.remove("stale");
  }

  /** @param {string} why The picture is not of what the editors hold. */
  cover(why) {
    this.#player?.set({ isPlaying: false });
    [this.#player, this.#showsLine] = [undefined, false];
    byId("picture").classList.add("stale");
    setText(byId("picture-note"), why);
  }

  /**
   * @param {number} step
   * @param {{ showsLine?: boolean }} manner Whether the editor is to turn to the line there.
   */
  goTo(step, { showsLine = false } = {}) {
    this.#showsLine ||= showsLine;
    this.step = step;
    this.#player?.goToStep(step);
    this.#shown = this.#player?.lead.now.steps ?? 0;
  }
}
