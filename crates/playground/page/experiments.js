// Test, Race and the exercises: the long jobs, which have a worker to themselves.

import { byId, make, makeButton, setText } from "../../viewer/page/dom.js";
import { Stopped } from "./engine.js";
import { classOf, makeNotes, makeTable } from "./reports.js";
import { attempt, dialog, messageOf, onClick, showTab, showing } from "./shell.js";
import { recall, remember } from "./storage.js";

/** @import { Engine } from "./engine.js" */
/** @import { Exercise, Requests } from "./protocol.d.ts" */
/** @import { Workbench } from "./workbench.js" */

/**
 * Does one job in place of any other. If it gives nothing, `panel` says why.
 * @template {"test" | "race" | "grade"} Name
 * @param {{ bench: Workbench, engine: Engine, panel: HTMLElement, label: string }} setting
 * @param {Name} name
 * @param {Requests[Name][0]} details
 */
async function experiment({ bench: { project }, engine, panel, label }, name, details) {
  engine.stop();
  // The job that was stopped says so first.
  await new Promise((resolve) => setTimeout(resolve));
  panel.classList.remove("outdated");
  panel.replaceChildren(make("p", "faint", `${label}…`));
  try {
    return await showing(label, (onProgress) => engine.ask(name, details, { project, onProgress }));
  } catch (error) {
    panel.replaceChildren(make("p", error instanceof Stopped ? "faint" : "bad", messageOf(error)));
    return null;
  }
}

/**
 * @param {Workbench} bench
 * @param {Engine} engine
 */
export function addExperiments(bench, engine) {
  const [testPanel, racePanel] = [byId("test-panel"), byId("race-panel")];
  bench.listeners.push(({ ofCollector }) => {
    racePanel.classList.add("outdated");
    if (!ofCollector) return;
    testPanel.classList.add("outdated");
    engine.stop();
  });

  onClick("test", async () => {
    showTab("test");
    const found = await experiment(
      { bench, engine, panel: testPanel, label: "Testing" },
      "test",
      {},
    );
    if (!found) return;
    const verdict = make("p", `strong ${classOf(found.verdict)}`, found.verdict);
    const notes = make("div", "notes", verdict, ...makeNotes(found.notes));
    testPanel.replaceChildren(make("div", "report", makeTable(found), notes));
    const heap = found.smallest;
    if (!heap) return;
    const load = () => bench.offer({ heap }, "the smallest failing heap");
    const again = () => attempt(async () => (await load()) && showTab("run"));
    if (await load()) {
      notes.append(make("p", "", `The heap editor now holds it, as ${heap.name}.`));
      notes.append(makeButton("", "See what went wrong", () => showTab("run")));
    } else notes.append(makeButton("", `Load ${heap.name}`, again));
  });

  onClick("race", async () => {
    showTab("race");
    const race = await experiment({ bench, engine, panel: racePanel, label: "Racing" }, "race", {});
    if (race) racePanel.replaceChildren(makeTable(race), ...makeNotes(race.notes));
  });
}

/**
 * @param {Workbench} bench
 * @param {Engine} engine
 */
export function addExercises(bench, engine) {
  const { exercises, recipe } = bench.catalogue;
  const panel = byId("grade");
  const current = () => exercises.find(({ id }) => id === bench.project.exercise);
  const titleOf = (/** @type {Exercise} */ it) => `${exercises.indexOf(it) + 1}. ${it.title}`;

  /** @param {Exercise} exercise */
  async function begin({ id, file }) {
    dialog("exercises").close();
    const collector = await bench.clerk.ask("exercise", { id });
    const isBuiltIn = collector.heap.name === "built-in.heap";
    const heap = isBuiltIn ? { ...collector.heap, recipe } : collector.heap;
    if (!(await bench.offer({ heap, collector, exercise: id }, "this exercise"))) return;
    bench.collector.show(file);
    showTab("run");
  }

  onClick("show-exercises", () => {
    const entries = exercises.map((exercise) => {
      const button = makeButton("entry", "", () => attempt(() => begin(exercise)));
      const tick = recall(`solved.${exercise.id}`) ? make("span", "good", " ✓ solved") : "";
      button.append(make("b", "", titleOf(exercise), tick), make("span", "faint", exercise.task));
      return button;
    });
    byId("exercise-list").replaceChildren(...entries);
    dialog("exercises").showModal();
    entries[0].focus();
  });

  bench.listeners.push(({ isEdit, ofCollector }) => {
    const exercise = current();
    byId("exercise").hidden = !exercise;
    panel.classList.add("outdated");
    if (!exercise || isEdit || !ofCollector) return;
    setText(byId("exercise-title"), titleOf(exercise));
    setText(byId("exercise-task"), exercise.task);
    setText(byId("hint"), exercise.hint);
    byId("hint").hidden = true;
    panel.replaceChildren();
  });
  onClick("show-hint", () => byId("hint").toggleAttribute("hidden"));
  onClick("leave", () => bench.leaveExercise());
  onClick("check", async () => {
    const id = current()?.id ?? "";
    const grade = await experiment({ bench, engine, panel, label: "Checking" }, "grade", { id });
    if (!grade) return;
    const [look, word] = grade.isSolved ? ["good", "✓ Solved. "] : ["bad", "Not yet. "];
    panel.replaceChildren(make("p", "", make("b", look, word), grade.text));
    if (grade.isSolved) remember(`solved.${id}`, "yes");
  });
}
