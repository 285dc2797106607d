// A lane for each collector: its name, its phase, its heap, and its event or its line.

import { byId, make, makeButton, setText } from "./dom.js";
import { eventCaption, makeEventLine } from "./event-view.js";
import { count, counted, duration } from "./format.js";
import { ObjectsView } from "./objects-view.js";
import { drawArrows, drawBusyWord, drawChoice } from "./overlay.js";
import { PageGrid, arrange } from "./page-grid.js";
import { paintMarks, paintWords, theme } from "./palette.js";

/** @import { SourceFile } from "./manifest.d.ts" */
/** @import { Pen, Rectangle } from "./pens.js" */
/** @import { Player } from "./player.js" */
/** @import { Run } from "./run.js" */

/** @typedef {ReturnType<typeof addLane>} Lane */

/** The lines of text above and below a lane's heap, in rem. */
const LANE_TEXT_HEIGHT = 6.5;
/** The least width of a lane of objects, in rem. */
const LEAST_LANE_WIDTH = 22;

/**
 * @param {Player} player
 * @param {SourceFile[]} files
 */
export function addLanes(player, files) {
  const lanes = byId("lanes");
  lanes.classList.toggle("several", player.runs.length > 1);
  let view = "";
  const arrangeLanes = () => {
    const most =
      player.view === "objects" ? columnsOfObjects(lanes) : columnsOfPages(player, lanes);
    // As few columns as will do without another row.
    const rows = Math.ceil(player.runs.length / most);
    lanes.style.setProperty("--columns", String(Math.ceil(player.runs.length / rows)));
  };
  new ResizeObserver(arrangeLanes).observe(lanes);
  player.views.push(() => {
    if (view === (view = player.view)) return;
    lanes.classList.toggle("of-objects", view === "objects");
    arrangeLanes();
  });
  return player.runs.map((run) => addLane(player, run, files, lanes));
}

/**
 * Lanes of objects stand side by side as far as they can be read.
 * @param {HTMLElement} lanes
 */
function columnsOfObjects(lanes) {
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  return Math.max(Math.floor(lanes.clientWidth / (LEAST_LANE_WIDTH * rem)), 1);
}

/**
 * The number of columns of lanes that gives the largest words.
 * @param {Player} player
 * @param {HTMLElement} lanes
 */
function columnsOfPages({ runs, pages }, lanes) {
  const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
  /** @param {number} columns */
  const wordArea = (columns) => {
    const width = lanes.clientWidth / columns - 1.5 * rem;
    const height = lanes.clientHeight / Math.ceil(runs.length / columns) - LANE_TEXT_HEIGHT * rem;
    if (columns > 1 && width < 11 * rem) return 0;
    const { cellWidth, cellHeight } = arrange(pages.length, { width, height }, 2, 0);
    return cellWidth * cellHeight;
  };
  const choices = runs.map((_, index) => index + 1);
  return choices.reduce((best, columns) => (wordArea(columns) >= wordArea(best) ? columns : best));
}

/**
 * @param {Player} player
 * @param {Run} run
 * @param {SourceFile[]} files
 * @param {HTMLElement} lanes
 */
function addLane(player, run, files, lanes) {
  const { about, trace, isRight } = run;
  const name = makeButton("name", run.name, () => player.set({ lead: run }));
  const verdict = make("span", isRight ? "verdict" : "verdict wrong", isRight ? "✓ " : "✗ ");
  verdict.append(about.verdict);
  const [steps, phase, sentence] = [make("span", "steps"), make("b", ""), make("span", "")];
  const line = make("code", "running");
  const story = make("p", "story", phase, " ", sentence);

  /** @type {unknown[]} */
  let drawn = [];
  const grid = new PageGrid(
    `The heap under ${run.name}`,
    (address, isDouble) => {
      player.choose(address, run);
      if (isDouble) player.set({ view: "objects" });
    },
    () => {
      drawn = [];
      draw();
    },
  );
  grid.show(player.pages);
  const objects = new ObjectsView(player, run);
  const heading = make("h2", "", name, verdict, steps);
  const title = make("div", "title", heading, story);
  const lane = make("section", "lane", title, grid.element, objects.element, line);
  const eventLine = makeEventLine(player, run);
  if (player.runs.length > 1) lane.append(eventLine);
  else byId("next").before(eventLine);
  if (about.explanation !== null) lane.append(makeExplanation(player, run, about.explanation));
  lanes.append(lane);

  /** The phase, and what it does. */
  function storyNow() {
    const { now, isOver } = run;
    const cost = `${counted(now.steps, "instruction")} in ${duration(now.time)}`;
    const current = about.phases[now.phase];
    return isOver ? [isRight ? "done" : "stopped", cost] : [current.name, current.sentence];
  }

  /** @param {Pen} pen */
  function paintMap(pen) {
    grid.draw(run, player.view === "bitmap" ? paintMarks : paintWords, pen);
    drawBusyWord(pen, grid, run);
    drawArrows(pen, grid, run, player.choice);
    drawChoice(pen, grid, run, player.choice);
  }

  /** The picture, to be saved. */
  function still() {
    if (player.view === "objects") return objects.still();
    const [width, height] = [grid.element.clientWidth, grid.element.clientHeight];
    /** @type {(pen: Pen, frame: Rectangle) => void} */
    const paint = (pen, frame) =>
      pen.within(frame, 1 / devicePixelRatio, { x: 0, y: 0 }, () => paintMap(pen));
    return { width, height, paint };
  }

  function draw() {
    const { now, isOver, memory } = run;
    const isLead = run === player.lead;
    lane.classList.toggle("lead", isLead);
    line.hidden = player.runs.length === 1 || player.isByEvent;
    grid.element.hidden = player.view === "objects";
    objects.element.hidden = player.view !== "objects";
    name.ariaPressed = String(isLead);
    story.ariaLive = isLead && !player.isByEvent ? "polite" : "off";
    const total = player.runs.length > 1 ? "" : ` of ${count(trace.end.steps)}`;
    setText(steps, `step ${count(now.steps)}${total}`);
    const [phaseNow, sentenceNow] = storyNow();
    setText(phase, phaseNow);
    setText(sentence, (story.title = sentenceNow));
    const { text, source } = about.code[now.pc];
    const written = (source && files[source.file].lines[source.line - 1]) ?? text;
    setText(line, written.trim().replace(/\s+/g, " "));

    const moment = [memory.made, run.freshFrom, isOver, run.story && now.steps];
    const picture = [...moment, player.choice, player.view, theme.name];
    if (picture.every((part, index) => part === drawn[index])) return;
    drawn = picture;
    if (player.view === "objects") return objects.update();
    grid.pen.clear();
    paintMap(grid.pen);
  }
  player.views.push(draw);
  /** The line that goes with a saved picture. */
  const caption = () => (player.isByEvent ? eventCaption(run) : storyNow()).join(": ");
  return { run, grid, objects, still, caption };
}

/**
 * Why the run is wrong, and a way to go there.
 * @param {Player} player
 * @param {Run} run
 * @param {string} explanation
 */
function makeExplanation(player, run, explanation) {
  const { wrongStep, wrongWord, steps } = run.about;
  const shown = run.trace.end.steps;
  const cut = shown < steps ? `\nThe replay ends after step ${count(shown)}.` : "";
  const button = makeButton(
    "",
    wrongStep === null ? "Go to the end" : "Go to the wrong store",
    () => {
      player.set({ lead: run, stepsBy: "instruction" });
      player.goToStep(wrongStep ?? Infinity);
      if (wrongWord !== null) player.choose(wrongWord);
    },
  );
  const reason = Object.assign(make("pre", "", explanation, cut), { tabIndex: 0 });
  return make("div", "explanation", reason, button);
}
