// The form that makes an exercise of what the editors hold.

import { byId, setText } from "../../viewer/page/dom.js";
import { OWN_PREFIX } from "./link.js";
import { dialog, field, messageOf, onClick, onSubmit } from "./shell.js";
import { newName } from "./storage.js";

/** @import { Exercises } from "./exercises.js" */
/** @import { Exercise, Goal, Part } from "./protocol.d.ts" */
/** @import { Workbench } from "./workbench.js" */

/** @param {string} name */
const entry = (name) => field(`own-${name}`);

/** @param {string} name A field that is blank, or not on show, asks for nothing. */
const textOf = (name) => (entry(name).willValidate && entry(name).value.trim()) || undefined;

/** @param {string} name */
const numberOf = (name) => (textOf(name) ? entry(name).valueAsNumber : undefined);

/** @returns {Goal} */
function readGoal() {
  const [most, instruction] = [numberOf("most"), textOf("instruction")?.toUpperCase()];
  const labelsOf = (/** @type {string} */ name) => textOf(name)?.match(/[^\s,]+/g) ?? undefined;
  return {
    test: entry("test").willValidate && entry("test").checked,
    instructions: most === undefined ? undefined : { most, of: JSON.parse(entry("part").value) },
    pages: numberOf("pages"),
    uses: instruction ? { instruction, times: numberOf("times") ?? 1 } : undefined,
    live: labelsOf("live"),
    garbage: labelsOf("garbage"),
    changes: numberOf("changes"),
  };
}

/** @param {Exercise} exercise */
function fillIn({ title, task, hint, file, goal }) {
  const { test, instructions, pages, uses, live, garbage, changes } = goal;
  const values = {
    ...{ title, task, hint, file, pages, changes },
    ...{ most: instructions?.most, part: JSON.stringify(instructions?.of ?? "all") },
    ...{ instruction: uses?.instruction, times: uses?.times },
    ...{ live: live?.join(" "), garbage: garbage?.join(" ") },
  };
  for (const [name, value] of Object.entries(values)) entry(name).value = String(value ?? "");
  entry("test").checked = Boolean(test);
}

/**
 * Gives a menu new options, and keeps its choice if that is among them.
 * @param {string} name
 * @param {[text: string, value: string][]} options
 */
function setOptions(name, options) {
  const [menu, chosen] = [entry(name), entry(name).value];
  menu.replaceChildren(...options.map(([text, value]) => new Option(text, value)));
  if (options.some(([, value]) => value === chosen)) menu.value = chosen;
}

/**
 * @param {Workbench} bench
 * @param {Exercises} exercises
 * @param {(exercise: Exercise, warning: string) => Promise<void>} share
 */
export function addExerciseForm(bench, exercises, share) {
  const showGoals = () => {
    const isOnHeap = entry("file").value === bench.project.heap.name;
    [entry("heap-goals").disabled, entry("collector-goals").disabled] = [!isOnHeap, isOnHeap];
  };
  entry("file").addEventListener("change", showGoals);

  onClick("set-exercise", async () => {
    const { project } = bench;
    const { files, phases } = await bench.clerk.ask("problems", {}, { project });
    const names = [...Object.keys(project.sources), project.main, project.heap.name];
    if (bench.edited.heap && !bench.edited.collector) names.unshift(project.heap.name);
    setOptions(
      "file",
      [...new Set([...names, ...(files ?? [])])].map((name) => [name, name]),
    );
    /** @type {(text: string, part: Part) => [string, string]} */
    const part = (text, value) => [text, JSON.stringify(value)];
    setOptions("part", [
      part("the whole run", "all"),
      part("all but marking and sweeping", "compacting"),
      ...(phases ?? []).map((phase) => part(`the phase ${phase}`, { phase })),
    ]);
    const current = await exercises.current();
    if (current && !textOf("task")) fillIn(current);
    showGoals();
    byId("own-error").replaceChildren();
    dialog("exercises").close();
    dialog("own").showModal();
  });

  onSubmit("own-link", async () => {
    const { heap, main, sources } = bench.project;
    const exercise = {
      id: OWN_PREFIX + newName(),
      title: textOf("title") ?? "",
      task: textOf("task") ?? "",
      hint: textOf("hint") ?? "",
      file: entry("file").value,
      start: { heap, main, sources },
      goal: readGoal(),
    };
    try {
      await exercises.goalOf(exercise);
      await share(exercise, await exercises.flawOf(exercise));
      dialog("own").close();
    } catch (error) {
      setText(byId("own-error"), messageOf(error));
    }
  });
}
