// Puts the page together, from the recording that it holds or from those that it is given.
//
// With no recording of its own, the page is a frame for another page to embed. That page waits for
// the frame's `load` event, and then uses `frame.contentWindow.viewer`, which is defined below.
// The frame leaves the address alone, and has the keys only while it has the focus.

import { inflate, openArchive } from "./archive.js";
import { addControls } from "./controls.js";
import { byId, setText } from "./dom.js";
import { Heap } from "./heap.js";
import { addLanes } from "./lane-view.js";
import { addLegend } from "./legend.js";
import { addLink } from "./link.js";
import { addAccumulators, addDirectory, addFreeLists, addTabs } from "./machine-view.js";
import { isSmall } from "./objects-view.js";
import { preferredTheme, setTheme } from "./palette.js";
import { Player } from "./player.js";
import { Run } from "./run.js";
import { addSentence } from "./sentence.js";
import { addSource } from "./source-view.js";
import { addCloseUps, addQmap } from "./tables-view.js";
import { addTimeline } from "./timeline-view.js";
import { addTransport } from "./transport.js";
import { addWord } from "./word-view.js";

/** @import { Unit, View } from "./player.js" */

/**
 * Where the reader is, in the leading collector's run.
 * @typedef {object} Position
 * @property {number} step The instructions that are done.
 * @property {number} pc The address of the next.
 * @property {{ file: string, line: number } | null} source Its line, counted from 1.
 * @property {boolean} isPlaying
 */

/**
 * How the picture is shown.
 * @typedef {object} Settings
 * @property {boolean} isPresenting Whether only the picture, its sentence and its buttons show.
 * @property {View} view One that the recording does not have is ignored.
 */

/** @type {Player | undefined} */
let current;

const viewer = {
  /**
   * Is called with the first frame of a recording, and with each that shows another step or that
   * starts or stops playing, unless `goToStep` asked for it.
   * @type {(position: Position) => void}
   */
  onStep: () => {},

  /**
   * Is called when the reader changes a setting, but not when `open` or `set` does.
   * @type {(settings: Settings) => void}
   */
  onSettings: () => {},

  /**
   * Shows a recording from its start, in place of any other. The reader's speed and panels stay,
   * and so do presenting and the way of stepping. The view is the one that suits the heap, unless it is given.
   * @param {Uint8Array} bytes From `Recording::bytes`.
   * @param {Partial<Settings> & { stepsBy?: Unit, showsDetails?: boolean }} settings
   */
  open(bytes, settings = {}) {
    const archive = openArchive(bytes);
    const { files, runs } = archive.manifest;
    const heap = new Heap(archive);
    const player = new Player(
      heap,
      runs.map((run) => new Run(archive, run, heap)),
      isSmall(heap),
    );
    const { speedChoices, wantsDetails, isPresenting, stepsBy } = current ?? player;
    player.set({ speedChoices, isPresenting, stepsBy });
    player.set({ wantsDetails: settings.showsDetails ?? wantsDetails });
    current?.close();
    current = player;
    viewer.set(settings);

    const template = /** @type {HTMLTemplateElement} */ (byId("parts"));
    byId("app").replaceChildren(template.content.cloneNode(true));
    byId("notice").hidden = true;
    addLegend(player);
    const lanes = addLanes(player, files);
    addControls(player, lanes);
    addTransport(player);
    addTabs(player);
    addSentence(player, archive.manifest);
    addTimeline(player);
    addWord(player);
    addSource(player, files);
    for (const add of [addAccumulators, addFreeLists, addDirectory, addCloseUps, addQmap])
      add(player);
    player.views.push(() => {
      const { lead, isPlaying } = player;
      if (told === (told = positionKey(player))) return;
      const place = lead.about.code[lead.now.pc].source;
      const source = place && { file: files[place.file].name, line: place.line };
      viewer.onStep({ step: lead.now.steps, pc: lead.now.pc, source, isPlaying });
    });
    player.views.push(() => {
      if (toldSettings === (toldSettings = settingsKey(player))) return;
      viewer.onSettings({ isPresenting: player.isPresenting, view: player.view });
    });
    told = "";
    return { player, lanes };
  },

  /**
   * Changes those settings that are given, for the recording that is open.
   * @param {Partial<Settings> & { stepsBy?: Unit }} settings
   */
  set({ isPresenting, view, stepsBy }) {
    if (!current) return;
    current.set({ isPresenting: isPresenting ?? current.isPresenting });
    if (stepsBy === "event" || stepsBy === "instruction") current.set({ stepsBy });
    current.show(view);
    toldSettings = settingsKey(current);
  },

  /**
   * Pauses when `steps` instructions are done, or at the end if there are fewer.
   * @param {number} steps
   */
  goToStep(steps) {
    current?.goToStep(steps);
    if (current) told = positionKey(current);
  },

  /** @param {"light" | "dark"} name */
  setTheme(name) {
    setTheme(name);
    current?.set({});
  },
};

/** @typedef {typeof viewer} Viewer */

/** The position and the settings that the embedder knows of. */
let [told, toldSettings] = ["", ""];

/** @param {Player} player */
function settingsKey({ isPresenting, view }) {
  return `${isPresenting} ${view}`;
}

/** @param {Player} player */
function positionKey({ runs, lead, isPlaying }) {
  return `${runs.indexOf(lead)} ${lead.now.steps} ${isPlaying}`;
}

/** @param {string} base64 */
async function start(base64) {
  const opened = viewer.open(await inflate(base64));
  addLink(opened.player);
  return opened;
}

setTheme(preferredTheme());
Object.assign(window, { viewer });
const ownRecording = byId("archive").textContent?.trim();
document.body.classList.toggle("embedded", !ownRecording);
if (ownRecording) {
  const started = start(ownRecording);
  started.catch((error) => {
    byId("notice").hidden = false;
    setText(byId("notice"), `This page cannot be shown: ${error}`);
  });
  // For the tests and the browser's console.
  Object.assign(window, { replay: started });
} else byId("notice").hidden = true;
