// A lane for each collector: its name, its phase, its heap and the line that it is running.

import { byId, make, makeButton, setText } from "./dom.js";
import { count, counted, duration } from "./format.js";
import { drawArrows, drawBusyWord, drawChoice } from "./overlay.js";
import { PageGrid, arrange } from "./page-grid.js";
import { paintMarks, paintWords } from "./palette.js";

/** @import { SourceFile } from "./manifest.d.ts" */
/** @import { Player } from "./player.js" */
/** @import { Run } from "./run.js" */

/** The lines of text above and below a lane's heap, in rem. */
const LANE_TEXT_HEIGHT = 6.5;

/**
 * Makes the lanes, and returns their grids.
 * @param {Player} player
 * @param {SourceFile[]} files
 */
export function addLanes(player, files) {
  const lanes = byId("lanes");
  lanes.classList.toggle("several", player.runs.length > 1);
  new ResizeObserver(() => {
    lanes.style.setProperty("--columns", String(bestColumns(player, lanes)));
  }).observe(lanes);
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
    (address) => player.choose(address, run),
    () => {
      drawn = [];
      draw();
    },
  );
  grid.show(player.pages);
  const heading = make("h2", "", name, verdict, steps);
  const lane = make("section", "lane", heading, story, grid.element, line);
  if (about.explanation !== null) lane.append(makeExplanation(player, run, about.explanation));
  lanes.append(lane);

  function draw() {
    const { now, isOver, memory } = run;
    const isLead = run === player.lead;
    lane.classList.toggle("lead", isLead);
    line.hidden = player.showsDetails && player.runs.length === 1;
    name.ariaPressed = String(isLead);
    story.ariaLive = isLead ? "polite" : "off";
    const total = player.runs.length > 1 ? "" : ` of ${count(trace.end.steps)}`;
    setText(steps, `step ${count(now.steps)}${total}`);
    const current = about.phases[now.phase];
    const cost = `${counted(now.steps, "instruction")} in ${duration(now.time)}`;
    const ending = isRight ? "done" : "stopped";
    setText(phase, isOver ? ending : current.name);
    setText(sentence, (story.title = isOver ? cost : current.sentence));
    const { text, source } = about.code[now.pc];
    const written = (source && files[source.file].lines[source.line - 1]) ?? text;
    setText(line, written.trim().replace(/\s+/g, " "));

    const picture = [memory.made, run.freshFrom, isOver, player.choice, player.showsBitmap];
    if (picture.every((part, index) => part === drawn[index])) return;
    drawn = picture;
    grid.draw(run, player.showsBitmap ? paintMarks : paintWords);
    drawBusyWord(grid, run);
    drawArrows(grid, run, player.choice);
    drawChoice(grid, run, player.choice);
  }
  player.views.push(draw);
  return grid;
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
  const button = makeButton("", "Go there", () => {
    player.set({ lead: run });
    player.goToStep(wrongStep ?? Infinity);
    if (wrongWord !== null) player.choose(wrongWord);
  });
  return make("div", "explanation", make("pre", "", explanation, cut), button);
}
