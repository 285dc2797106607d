// Keeps the moment in the page's address, so that a slide or a post can link to it.

import { preferredTheme, setTheme, theme } from "./palette.js";

/** @import { Player } from "./player.js" */

/** Browsers limit how often an address may change. */
const SETTLE_MILLISECONDS = 400;

/** @param {Player} player */
function follow(player) {
  const link = new URLSearchParams(location.hash.slice(1));
  const address = player.heap.addressOf(link.get("word") ?? "");
  const isShown = address !== undefined && player.shows(address);
  player.set({
    lead: player.runs[Number(link.get("collector")) - 1] ?? player.runs[0],
    choice: isShown ? { address, isLive: player.heap.isLive(address) } : null,
    isPresenting: link.get("present") === "1",
  });
  player.show(link.get("view"));
  const look = link.get("theme");
  if (look === "light" || look === "dark") setTheme(look);
  const isOfMachine = ["step", "ns", "word"].some((name) => link.has(name));
  const isByEvent = link.has("event") || link.get("by") === "event" || !isOfMachine;
  player.set({ stepsBy: isByEvent ? "event" : "instruction" });
  if (link.has("event") && player.hasEvents) player.goToStop(Number(link.get("event")) || 0);
  else if (link.has("step")) player.goToStep(Number(link.get("step")) || 0);
  else player.pauseAt(Number(link.get("ns")) || 0);
}

/** @param {Player} player */
function linkTo(player) {
  const { runs, lead, time, stop, choice, view, isPresenting, isByEvent } = player;
  const link = new URLSearchParams();
  if (lead !== runs[0]) link.set("collector", String(runs.indexOf(lead) + 1));
  if (isByEvent && (stop !== null || time === 0)) {
    if (stop || choice) link.set("event", String(stop ?? 0));
  } else {
    if (time !== lead.now.time) link.set("ns", String(time));
    else if (time > 0 || player.hasEvents) link.set("step", String(lead.now.steps));
    if (isByEvent) link.set("by", "event");
  }
  if (choice) link.set("word", choice.address.toString(8));
  if (view !== player.firstView) link.set("view", view);
  if (isPresenting) link.set("present", "1");
  if (theme.name !== preferredTheme()) link.set("theme", theme.name);
  return link.toString();
}

/** @param {Player} player */
export function addLink(player) {
  follow(player);
  addEventListener("hashchange", () => follow(player));
  let timer = 0;
  player.views.push(() => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      const link = linkTo(player);
      const canHaveLink = location.protocol !== "about:";
      if (canHaveLink && link !== location.hash.slice(1))
        history.replaceState(null, "", `#${link}`);
    }, SETTLE_MILLISECONDS);
  });
}
