// What the buttons under the picture say, and the menu of speeds. controls.js has what they do.

import { byId, make, setText } from "./dom.js";
import { duration } from "./format.js";

/** @import { Player } from "./player.js" */

/** @param {Player} player */
export function addTransport(player) {
  const menu = /** @type {HTMLSelectElement} */ (byId("speed"));
  menu.addEventListener("change", () => player.set({ speed: menu.selectedIndex }));
  player.views.push(() => {
    const { isByEvent, isPlaying, isAtEnd, speeds, speed } = player;
    if (menu.options[0]?.text !== speeds[0]) {
      menu.replaceChildren(...speeds.map((name) => make("option", "", name)));
    }
    if (menu.selectedIndex !== speed) menu.selectedIndex = speed;
    setText(byId("play"), isPlaying ? "Pause" : isAtEnd ? "Replay" : "Play");
    setText(byId("unit"), isByEvent ? "event" : "instruction");
    byId("step-back").ariaDisabled = String(player.runs.every(({ now }) => now.steps === 0));
    byId("step-on").ariaDisabled = String(isByEvent ? isAtEnd : player.lead.isOver);
    byId("by-instruction").ariaPressed = String(!isByEvent);
    setText(byId("present"), player.isPresenting ? "Exit" : "Present");
    setText(byId("clock"), duration(player.time));
  });
}
