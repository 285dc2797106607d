// The timeline, with a bar of phases for each collector and a tick for each event.

import { byId, make } from "./dom.js";
import { duration } from "./format.js";

/** @import { Player } from "./player.js" */
/** @import { Run } from "./run.js" */

/** A turn shorter than this share of its run gets no element of its own. */
const THINNEST = 1 / 2000;
/** While scrubbing, stores stay fresh for this share of the timeline. */
const SCRUB_TRAIL = 1 / 1000;

/** @param {number} share */
function percent(share) {
  return `${100 * share}%`;
}

/** @param {Player} player */
export function addTimeline(player) {
  const track = byId("track");
  const rows = player.runs.map((run) => {
    const [bar, name, head] = [makeBar(run), make("span", "", run.name), make("div", "playhead")];
    track.append(make("div", "rail", bar, head));
    byId("bar-names").append(name);
    byId("bar-totals").append(make("span", "", duration(run.trace.end.time)));
    return { run, bar, name, head };
  });
  byId("timeline").style.setProperty("--rows", String(rows.length));

  /** @param {PointerEvent} event */
  const scrub = ({ clientX }) => {
    const { left, width } = track.getBoundingClientRect();
    const share = Math.min((clientX - left) / width, 1);
    player.isPlaying = false;
    if (player.isByEvent) player.goToStop(nearestStop(player.lead, share * player.horizon));
    else player.seek(share * player.horizon, SCRUB_TRAIL * player.horizon);
  };
  track.addEventListener("pointerdown", (event) => {
    track.setPointerCapture(event.pointerId);
    scrub(event);
  });
  track.addEventListener("pointermove", (event) => {
    if (track.hasPointerCapture(event.pointerId)) scrub(event);
  });

  player.views.push(() => {
    const { time, horizon, lead } = player;
    const share = Math.min(time / horizon, 1);
    track.ariaValueNow = (100 * share).toFixed(1);
    track.ariaValueText = `${duration(time)}, ${lead.about.phases[lead.now.phase].name}`;
    for (const { run, bar, name, head } of rows) {
      head.style.left = percent(player.stop === null ? share : Math.min(run.now.time / horizon, 1));
      bar.style.width = percent(run.trace.end.time / horizon);
      for (const part of [bar, name]) part.classList.toggle("lead", run === lead);
    }
  });
}

/**
 * @param {Run} run
 * @param {number} time
 */
function nearestStop({ events, trace }, time) {
  const { steps } = trace.momentAt("time", time);
  const stop = events?.stopAt(steps) ?? 0;
  const [before, after = Infinity] = events?.stops.slice(stop, stop + 2) ?? [0];
  return after - steps < steps - before ? stop + 1 : stop;
}

/** @param {Run} run */
function makeBar({ trace, about, phaseTimes, events }) {
  const bar = make("div", "bar");
  const whole = Math.max(trace.end.time, 1);
  for (const { phase, start, end } of trace.spans) {
    if (end - start < THINNEST * whole) continue;
    const { name, sentence } = about.phases[phase];
    const turn = make("div", phase % 2 ? "turn odd" : "turn", make("span", "", name));
    turn.title = `${name}, ${duration(phaseTimes[phase])}. ${sentence}`;
    turn.style.left = percent(start / whole);
    turn.style.width = percent((end - start) / whole);
    bar.append(turn);
  }
  const times = events?.all.map(({ step }) => trace.momentAt("steps", step).time / whole);
  for (const share of new Set(times?.map((it) => Math.round(it / THINNEST) * THINNEST))) {
    bar.appendChild(make("i", "tick")).style.left = percent(share);
  }
  return bar;
}
