// Puts the playground together.

import { byId } from "../../viewer/page/dom.js";
import { addConsole } from "./console.js";
import { Engine, unpackCode } from "./engine.js";
import { addExercises } from "./exercises.js";
import { addExperiments } from "./experiments.js";
import { addFiles, openFiles } from "./files.js";
import { onGesture } from "./gestures.js";
import { addMenu } from "./menu.js";
import { Picture } from "./picture.js";
import { Runner } from "./runner.js";
import { addSharing } from "./sharing.js";
import { addShell, attempt, messageOf, notify, onClick, showTab } from "./shell.js";
import { recallWork } from "./storage.js";
import { Workbench } from "./workbench.js";

/**
 * What the user last had, or else the first heap and the first collector.
 * @param {Runner} runner
 */
async function restore({ bench, picture }) {
  const work = recallWork();
  if (work) {
    const { project, edited, step } = work;
    await bench.replace({ ...project, collector: project }, edited);
    return picture.goTo(step, { showsLine: step > 0 });
  }
  const {
    heaps: [{ name, text }],
    collectors: [collector],
  } = bench.catalogue;
  await bench.replace({ heap: { name, text }, collector });
  picture.goTo(0, { showsLine: true });
}

async function start() {
  const code = await unpackCode();
  const [clerk, machine, lab] = [new Engine(code), new Engine(code), new Engine(code)];
  const catalogue = await clerk.ask("catalogue", {});
  const picture = await Picture.load(catalogue.viewer);
  const bench = new Workbench(catalogue, clerk);
  const runner = new Runner(bench, picture, machine);

  addShell((theme) => picture.setTheme(theme));
  addMenu(bench);
  addFiles(bench);
  addExperiments(bench, lab);
  addExercises(bench, lab);
  const obey = addConsole(runner);
  const run = () => {
    showTab("run");
    runner.run({ isEdit: false, isPatient: true });
  };
  onClick("run", run);
  onClick("stop", () => [machine, lab].forEach((engine) => engine.stop()));

  picture.onGesture = (gesture) => {
    if (gesture === "run") run();
    else if (typeof gesture === "string") obey(gesture);
    else attempt(() => openFiles(bench, gesture));
  };
  onGesture(picture.onGesture);

  await restore(runner);
  byId("app").inert = false;
  addSharing(runner);
  return runner;
}

const started = start();
started.catch((error) => notify(`The playground cannot start here: ${messageOf(error)}`));
// For the tests and the browser's console.
Object.assign(window, { playground: started });
