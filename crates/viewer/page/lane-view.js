// A lane for each collector: its name, its phase, its heap and the line that it is running.

import { byId, make, makeButton, setText } from "./dom.js";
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

/**
 * @param {Player} player
 * @param {SourceFile[]} files
 */
export function addLanes(player, files) {
  const lanes = byId("lanes");
  lanes.classList.toggle("several", player.runs.length > 1);
  new ResizeObserver(() => {
    lanes.style.setProperty("--columns", String(bestColumns(player, lanes)));
  }).observe(lanes);
  player.views.push(() => lanes.classList.toggle("of-objects", player.view === "objects"));
  return player.runs.map((run) => addLane(player, run, files, lanes));
}

/**
 * The number of columns of lanes that gives the largest words.
 * @param {Player} player
 * @param {HTMLElement} lanes
 */
function bestColumns({ runs, pages }, lanes) {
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
  const lane = make("section", "lane", heading, story, grid.element, objects.element, line);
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
    line.hidden = player.runs.length === 1;
    grid.element.hidden = player.view === "objects";
    objects.element.hidden = player.view !== "objects";
    name.ariaPressed = String(isLead);
    story.ariaLive = isLead ? "polite" : "off";
    const total = player.runs.length > 1 ? "" : ` of ${count(trace.end.steps)}`;
    setText(steps, `step ${count(now.steps)}${total}`);
    const [phaseNow, sentenceNow] = storyNow();
    setText(phase, phaseNow);
    setText(sentence, (story.title = sentenceNow));
    const { text, source } = about.code[now.pc];
    const written = (source && files[source.file].lines[source.line - 1]) ?? text;
    setText(line, written.trim().replace(/\s+/g, " "));

    const picture = [memory.made, run.freshFrom, isOver, player.choice, player.view, theme.name];
    if (picture.every((part, index) => part === drawn[index])) return;
    drawn = picture;
    if (player.view === "objects") return objects.update();
    grid.pen.clear();
    paintMap(grid.pen);
  }
  player.views.push(draw);
  return { run, grid, objects, still, story: storyNow };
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
      player.set({ lead: run });
      player.goToStep(wrongStep ?? Infinity);
      if (wrongWord !== null) player.choose(wrongWord);
    },
  );
  return make("div", "explanation", make("pre", "", explanation, cut), button);
}
