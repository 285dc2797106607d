// The sentence of the event that has just happened.

import { make, setSentence, setText } from "./dom.js";
import { count, counted } from "./format.js";

/** @import { Player } from "./player.js" */
/** @import { Run } from "./run.js" */

/** @param {Run} run */
function openingSentence({ name }) {
  return `What no root leads to is garbage. Press Next to see what ${name} does about it.`;
}

/** @param {Run} run */
function closingSentence({ heap, about, isRight, destinations }) {
  if (about.isUnfinished) return "The run is unfinished: it had not halted, and was stopped here.";
  if (!isRight) return `The run is wrong, and was stopped here: ${about.verdict}.`;
  const objects = heap.objects.filter(({ address }) => !heap.isRoot(address));
  const live = objects.filter(({ address }) => heap.isLive(address));
  const moved = live.filter(({ address }) => ![0, address].includes(destinations[address]));
  /** @param {typeof objects} some */
  const words = (some) => some.reduce((sum, { size }) => sum + size, 0);
  /** @param {typeof objects} some */
  const amount = (some) => (heap.hasModes ? some.length : words(some));
  const kept = counted(amount(live), heap.hasModes ? "live object" : "live word");
  const freed = words(objects) - words(live);
  const gain = freed > 0 ? `, and ${counted(freed, "word")} of garbage freed` : "";
  return `Done: ${kept} kept, ${moved.length > 0 ? count(amount(moved)) : "none"} moved${gain}.`;
}

/** @param {Run} run */
function sentencesOf(run) {
  const told = run.events?.all.map(({ sentence }) => sentence);
  return told ? [openingSentence(run), ...told, closingSentence(run)] : [""];
}

/**
 * How far a run has got in its events, and the sentence for that.
 * @param {Run} run
 */
export function eventCaption(run) {
  const { events, event, now } = run;
  const [number, all] = [events?.stopAt(now.steps) ?? 0, events?.all ?? []];
  const place = `event ${count(number)} of ${count(all.length)}`;
  if (event) return [place, event.sentence];
  if (run.isOver) return ["the end", closingSentence(run)];
  if (number > 0) return [`after ${place}`, all[number - 1].sentence];
  return [counted(all.length, "event"), openingSentence(run)];
}

/**
 * @param {Player} player
 * @param {Run} run
 */
export function makeEventLine(player, run) {
  const [place, sentence] = [make("small", ""), make("span", "")];
  const room = make("p", "", sentence);
  const line = make("div", "event", place, room);
  // The line is always as tall as the longest sentence, so that the picture stays still.
  room.dataset.longest = player.runs
    .flatMap(sentencesOf)
    .reduce((longest, one) => (one.length > longest.length ? one : longest));
  player.views.push(() => {
    line.hidden = !player.isByEvent;
    if (line.hidden) return;
    line.ariaLive = run === player.lead ? "polite" : "off";
    const [placeNow, sentenceNow] = eventCaption(run);
    setText(place, placeNow);
    setSentence(sentence, sentenceNow);
  });
  return line;
}
