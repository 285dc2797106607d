// The timeline, with a bar of phases for each collector, and the leading collector's phases in turn.

import { byId, make, makeButton, setText } from "./dom.js";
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
  const [track, head, clock] = [byId("track"), byId("playhead"), byId("clock")];
  const rows = player.runs.map((run) => {
    const [bar, name] = [makeBar(run), make("span", "", run.name)];
    const total = make("span", "", duration(run.trace.end.time));
    head.before(make("div", "rail", bar));
    byId("bar-names").append(name);
    byId("bar-totals").append(total);
    return { run, bar, name };
  });
  byId("timeline").style.setProperty("--rows", String(rows.length));

  /** @param {PointerEvent} event */
  const scrub = ({ clientX }) => {
    const { left, width } = track.getBoundingClientRect();
    const share = Math.min((clientX - left) / width, 1);
    player.isPlaying = false;
    player.seek(share * player.horizon, SCRUB_TRAIL * player.horizon);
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
    head.style.left = percent(share);
    track.ariaValueNow = (100 * share).toFixed(1);
    track.ariaValueText = `${duration(time)}, ${lead.about.phases[lead.now.phase].name}`;
    setText(clock, `${(time / 1e9).toFixed(6)} s`);
    for (const { run, bar, name } of rows) {
      bar.style.width = percent(run.trace.end.time / horizon);
      for (const part of [bar, name]) part.classList.toggle("lead", run === lead);
    }
  });
  addPhaseButtons(player);
}

/** @param {Run} run */
function makeBar({ trace, about, phaseTimes }) {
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
  return bar;
}

/**
 * A phase may be too short to see on its bar, so each has a button too.
 * @param {Player} player
 */
function addPhaseButtons(player) {
  for (const run of player.runs) {
    const buttons = run.about.phases.map(({ name, sentence }, phase) => {
      const start = run.trace.spans.find((span) => span.phase === phase)?.start;
      const button = makeButton("", name, () => player.pauseAt(start ?? run.trace.end.time));
      button.append(" ", make("small", "", duration(run.phaseTimes[phase])));
      button.title = sentence;
      return button;
    });
    const group = make("div", "", ...buttons);
    byId("phases").append(group);
    player.views.push(() => {
      group.hidden = run !== player.lead;
      buttons.forEach((button, phase) => {
        button.ariaCurrent = phase === run.now.phase && !run.isOver ? "step" : null;
      });
    });
  }
}
