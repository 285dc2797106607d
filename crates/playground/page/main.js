// Puts the playground together.

import { byId } from "../../viewer/page/dom.js";
import { addConsole } from "./console.js";
import { Engine, unpackCode } from "./engine.js";
import { addExerciseForm } from "./exercise-form.js";
import { Exercises } from "./exercises.js";
import { addTest } from "./experiments.js";
import { addFiles, openFiles } from "./files.js";
import { onGesture } from "./gestures.js";
import { isLink } from "./link.js";
import { addMenu } from "./menu.js";
import { Picture } from "./picture.js";
import { addRace } from "./race.js";
import { Runner } from "./runner.js";
import { Sharing } from "./sharing.js";
import { addShell, attempt, messageOf, notify, onClick, showTab } from "./shell.js";
import { recallWork } from "./storage.js";
import { Workbench } from "./workbench.js";

/**
 * What the user last had, or else the first heap and the first collector.
 * @param {Runner} runner
 * @param {boolean} hasLink Then another tab's edits stay with that tab, and no question is asked.
 */
async function restore({ bench, picture }, hasLink) {
  const work = recallWork({ takesDraft: !hasLink });
  if (work) {
    const { project, edited, step } = work;
    await bench.replace({ heap: project.heap, collector: project }, edited);
    return picture.goTo(step, { showsLine: step > 0 });
  }
  const {
    heaps: [{ name, text }],
    collectors: [collector],
  } = bench.catalogue;
  await bench.replace({ heap: { name, text }, collector });
  picture.goTo(0, { showsLine: true });
}

/** The style sheet asks the same of the styles, for a browser that cannot even read this script. */
function isBrowserFit() {
  const hasStyles = CSS.supports("(color: light-dark(red, red)) and selector(:has(a))");
  return hasStyles && ["WebAssembly", "Worker", "DecompressionStream"].every((it) => it in window);
}

async function start() {
  const link = location.hash;
  const code = await unpackCode();
  const [clerk, machine, lab] = [new Engine(code), new Engine(code), new Engine(code)];
  const catalogue = await clerk.ask("catalogue", {});
  const picture = await Picture.load(catalogue.viewer);
  const bench = new Workbench(catalogue, clerk);
  const exercises = new Exercises(bench, lab);
  const runner = new Runner(bench, picture, machine, exercises);

  addShell((theme) => picture.setTheme(theme));
  addMenu(bench);
  addFiles(bench);
  addTest(bench, lab);
  addRace(runner, lab);
  const sharing = new Sharing(runner, exercises);
  addExerciseForm(bench, exercises, (exercise, warning) =>
    sharing.shareExercise(exercise, warning),
  );
  const obey = addConsole(runner);
  const run = () => {
    showTab("run");
    runner.run({ isEdit: false, isPatient: true });
  };
  onClick("run", run);
  onClick("stop", () => [machine, lab].forEach((engine) => engine.stop()));
  onClick("present", () => {
    picture.set({ isPresenting: true });
    picture.frame.focus();
  });
  onClick("stop-presenting", () => picture.set({ isPresenting: false }));

  picture.onGesture = (gesture) => {
    if (gesture === "run") run();
    else if (typeof gesture === "string") obey(gesture);
    else attempt(() => openFiles(bench, gesture));
  };
  onGesture(picture.onGesture);

  await restore(runner, isLink(link));
  byId("app").inert = false;
  attempt(() => sharing.follow(link));
  return runner;
}

if (isBrowserFit()) {
  const started = start();
  started.catch((error) => notify(`The playground cannot start here: ${messageOf(error)}`));
  // For the tests and the browser's console.
  Object.assign(window, { playground: started });
} else document.body.classList.add("unfit");
