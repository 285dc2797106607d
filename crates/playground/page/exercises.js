// The exercises: their menu, their task, and their judging.

import { byId, make, makeButton, setText } from "../../viewer/page/dom.js";
import { experiment } from "./experiments.js";
import { prose } from "./reports.js";
import { attempt, dialog, onClick, showTab } from "./shell.js";
import { recall, recallAttempt, remember } from "./storage.js";

/** @import { Engine } from "./engine.js" */
/** @import { Exercise } from "./protocol.d.ts" */
/** @import { Workbench } from "./workbench.js" */

/**
 * Gives the large pane to the heap or to the collector.
 * @param {boolean} isHeapFirst
 */
function arrangeEditors(isHeapFirst) {
  const panes = [byId("collector-pane"), byId("heap-pane")];
  const [large, small] = isHeapFirst ? panes.reverse() : panes;
  if (byId("exercise").nextElementSibling === large) return;
  byId("exercise").after(large);
  byId("picture").parentElement?.append(small);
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

  /**
   * @param {Exercise | undefined} exercise
   * @param {{ isAfresh: boolean }} manner Otherwise it goes on from where the user left it.
   */
  async function begin(exercise, { isAfresh }) {
    if (!exercise) return;
    dialog("exercises").close();
    const { id, file } = exercise;
    if (exercise === current() && !isAfresh) return;
    const kept = isAfresh ? null : recallAttempt(id);
    const collector = kept?.project ?? (await bench.clerk.ask("exercise", { id }));
    const isBuiltIn = !kept && collector.heap.name === "built-in.heap";
    const heap = isBuiltIn ? { ...collector.heap, recipe } : collector.heap;
    const what = isAfresh ? "it afresh" : "this exercise";
    if (!(await bench.offer({ heap, collector, exercise: id }, what, kept?.edited))) return;
    if (bench.sourceOf(file) !== undefined) bench.collector.show(file);
    showTab("run");
    scrollTo({ top: 0 });
  }

  onClick("show-exercises", () => {
    const entries = exercises.map((exercise) => {
      const open = () => attempt(() => begin(exercise, { isAfresh: false }));
      const button = makeButton("entry", "", open);
      const tick = recall(`solved.${exercise.id}`) ? make("span", "good", " ✓ solved") : "";
      const task = make("span", "faint", ...prose(exercise.task));
      button.append(make("b", "", titleOf(exercise), tick), task);
      return button;
    });
    byId("exercise-list").replaceChildren(...entries);
    dialog("exercises").showModal();
    entries[0].focus();
  });

  bench.listeners.push(({ isEdit, ofCollector }) => {
    const exercise = current();
    byId("exercise").hidden = !exercise;
    arrangeEditors(Boolean(exercise?.file.endsWith(".heap")));
    panel.classList.add("outdated");
    if (!exercise || isEdit || !ofCollector) return;
    setText(byId("exercise-title"), titleOf(exercise));
    const target = make("span", "");
    byId("exercise-task").replaceChildren(...prose(exercise.task), " ", target);
    attempt(async () =>
      setText(target, (await bench.clerk.ask("target", { id: exercise.id })) ?? ""),
    );
    byId("hint").replaceChildren(...prose(exercise.hint));
    byId("hint").hidden = true;
    panel.replaceChildren();
  });
  onClick("show-hint", () => byId("hint").toggleAttribute("hidden"));
  onClick("restart", () => begin(current(), { isAfresh: true }));
  onClick("leave", () => bench.leaveExercise());
  onClick("check", async () => {
    const id = current()?.id ?? "";
    const grade = await experiment({ bench, engine, panel, label: "Checking" }, "grade", { id });
    if (!grade) return;
    const [look, word] = grade.isSolved ? ["good", "✓ Solved. "] : ["bad", "Not yet. "];
    panel.replaceChildren(make("p", "", make("b", look, word), ...prose(grade.text)));
    if (grade.isSolved) remember(`solved.${id}`, "yes");
  });
}
