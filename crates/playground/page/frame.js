// Runs in the picture's frame, and works the viewer for picture.js. They speak only by messages,
// since in a sandbox neither may reach into the other.

import FRAME_STYLE from "./frame.css" with { type: "text" };

import { make } from "../../viewer/page/dom.js";
import { onGesture } from "./gestures.js";

/** @import { Position, Viewer } from "../../viewer/page/main.js" */
/** @import { Player } from "../../viewer/page/player.js" */
/** @import { News, Order, Settings } from "./protocol.d.ts" */

const { viewer } = /** @type {Window & typeof globalThis & { viewer: Viewer }} */ (window);

/** @type {Player | undefined} */
let player;
/** @type {Position | undefined} */
let position;
let isObeying = false;

/** @param {News} news */
const tell = (news) => parent.postMessage(news, "*");

/**
 * @param {Uint8Array} recording
 * @param {Settings} settings
 */
function show(recording, settings = {}) {
  const opened = viewer.open(recording, player ? settings : { ...settings, showsDetails: false });
  const shown = (player = opened.player);
  let { stepsBy, stop } = shown;
  shown.views.push(() => {
    if (stepsBy !== (stepsBy = shown.stepsBy) && !isObeying)
      tell({ kind: "set", settings: { stepsBy } });
    // The other collectors may go on when the first has ended.
    if (stop !== (stop = shown.stop) && position) tellMove(position);
  });
}

/**
 * If the user's collector has an event at `step`, every other goes to its own of that number.
 * @param {Player} shown
 * @param {number} step
 * @param {number} event Counts only if the user's collector has ended by then.
 */
function goTo(shown, step, event = 0) {
  const [own] = shown.runs;
  shown.set({ lead: own });
  shown.goToStep(step);
  const stop = own.events?.stops.lastIndexOf(own.now.steps) ?? -1;
  if (shown.isByEvent && stop >= 0) shown.goToStop(own.isOver ? Math.max(stop, event) : stop);
  shown.draw();
}

/** @param {Order} order */
function obey({ theme, recording, settings, step, event, pauses }) {
  if (theme) viewer.setTheme(theme);
  if (recording) show(recording, settings);
  else if (settings) viewer.set(settings);
  if (pauses) player?.set({ isPlaying: false });
  if (player && step !== undefined) goTo(player, step, event);
}

/** @param {Position} now */
function tellMove(now) {
  // The editor and the debugger have only the user's collector, which is the first.
  if (player && player.lead !== player.runs[0]) {
    now = { ...now, step: player.runs[0].now.steps, source: null };
  }
  const isElsewhere = now.step !== position?.step;
  position = now;
  if (!isObeying) tell({ kind: "moved", position, isElsewhere, event: player?.stop ?? undefined });
}

addEventListener("message", ({ source, data }) => {
  if (source !== parent) return;
  isObeying = true;
  try {
    obey(data);
    const lastStep = player?.runs[0].trace.end.steps ?? 0;
    const names = player?.runs.map((run) => run.name) ?? [];
    tell({ kind: "done", position, lastStep, names });
  } catch (error) {
    tell({ kind: "failed", why: String(error) });
  }
  isObeying = false;
});
viewer.onSettings = (settings) => tell({ kind: "set", settings });
viewer.onStep = tellMove;
onGesture((gesture) => tell({ kind: "gesture", gesture }));
document.head.append(make("style", "", FRAME_STYLE));
