// Runs in the picture's frame, and works the viewer for picture.js. They speak only by messages,
// since in a sandbox neither may reach into the other.

import FRAME_STYLE from "./frame.css" with { type: "text" };

import { make } from "../../viewer/page/dom.js";
import { onGesture } from "./gestures.js";

/** @import { Position, Viewer } from "../../viewer/page/main.js" */
/** @import { Player } from "../../viewer/page/player.js" */
/** @import { News, Order } from "./protocol.d.ts" */

const { viewer } = /** @type {Window & typeof globalThis & { viewer: Viewer }} */ (window);

/** @type {Player | undefined} */
let player;
/** @type {Position | undefined} */
let position;
let isObeying = false;

/** @param {News} news */
const tell = (news) => parent.postMessage(news, "*");

/** @param {Order} order */
function obey({ theme, recording, step, pauses }) {
  if (theme) viewer.setTheme(theme);
  if (recording) player = viewer.open(recording, player ? {} : { showsDetails: false }).player;
  if (pauses) player?.set({ isPlaying: false });
  if (step === undefined) return;
  player?.goToStep(step);
  player?.draw();
}

addEventListener("message", ({ source, data }) => {
  if (source !== parent) return;
  isObeying = true;
  try {
    obey(data);
    tell({ kind: "done", position, lastStep: player?.lead.trace.end.steps ?? 0 });
  } catch (error) {
    tell({ kind: "failed", why: String(error) });
  }
  isObeying = false;
});
viewer.onStep = (now) => {
  const isElsewhere = now.step !== position?.step;
  position = now;
  if (!isObeying) tell({ kind: "moved", position, isElsewhere });
};
onGesture((gesture) => tell({ kind: "gesture", gesture }));
document.head.append(make("style", "", FRAME_STYLE));
