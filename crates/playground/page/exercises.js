// The exercises, built in or from a link: their menu, their task, and their judging.

import { byId, make, makeButton, setText } from "../../viewer/page/dom.js";
import { experiment } from "./experiments.js";
import { prose } from "./reports.js";
import { attempt, dialog, messageOf, onClick, showTab, showing } from "./shell.js";
import { attemptedOwnExercises, recall, recallAttempt, remember } from "./storage.js";
import { gapLine } from "./syntax.js";

/** @import { Engine } from "./engine.js" */
/** @import { Challenge, Exercise, Wording } from "./protocol.d.ts" */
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

export class Exercises {
  #bench;
  #lab;
  /** @type {Map<string, Promise<Challenge>>} Those of the built-in exercises, which take time to make. */
  #challenges = new Map();

  /**
   * @param {Workbench} bench
   * @param {Engine} lab
   */
  constructor(bench, lab) {
    this.#bench = bench;
    this.#lab = lab;
    bench.listeners.push(({ isEdit, ofCollector }) => {
      byId("grade").replaceChildren();
      if (!bench.project.exercise || (ofCollector && !isEdit)) attempt(() => this.#showTask());
    });
    onClick("show-exercises", () => this.#showMenu());
    onClick("show-hint", () => byId("hint").toggleAttribute("hidden"));
    onClick("leave", () => bench.leaveExercise());
    onClick("restart", async () => {
      const exercise = await this.current();
      if (exercise) await this.begin(exercise, { isAfresh: true });
    });
    onClick("check", () => this.#check());
  }

  /** @returns {Promise<Exercise | undefined>} */
  async current() {
    const { exercise, ownExercise } = this.#bench.project;
    const builtIn = this.#bench.catalogue.exercises.find(({ id }) => id === exercise);
    return ownExercise ?? (builtIn && this.#builtIn(builtIn));
  }

  /**
   * The goal in words. It throws if Check could not judge by it.
   * @param {Challenge} challenge
   */
  async goalOf(challenge) {
    const exercise = await this.#withHeapText(challenge);
    return this.#bench.clerk.ask("goal", { exercise }).catch((cause) => {
      throw new Error(`This exercise cannot be set. ${messageOf(cause)}`, { cause });
    });
  }

  /**
   * What makes an exercise too easy, if anything does.
   * @param {Challenge} challenge
   */
  async flawOf(challenge) {
    const exercise = await this.#withHeapText(challenge);
    const { start, file, goal } = exercise;
    this.#lab.stop();
    const grade = await showing("Checking", (onProgress) =>
      this.#lab.ask("grade", { exercise }, { project: start, onProgress }),
    );
    if (grade.isSolved) return "It is already solved as it starts. Plant a bug, or ask for more.";
    if (file !== start.heap.name || goal.live?.length || goal.changes !== undefined) return "";
    return "It asks for nothing to stay live, so taking the roots away may solve it.";
  }

  /** The files that the present exercise began with gaps in, as they were then. */
  async gapped() {
    const files = Object.entries((await this.current())?.start.sources ?? {});
    return Object.fromEntries(files.filter(([, text]) => gapLine(text) > 0));
  }

  /**
   * Says whether the editors now hold the exercise.
   * @param {Exercise} exercise
   * @param {{ isAfresh?: boolean }} manner Otherwise it goes on from where the user left it.
   */
  async begin(exercise, { isAfresh = false } = {}) {
    const [bench, { id, start }] = [this.#bench, exercise];
    if (id === bench.project.exercise && !isAfresh) return true;
    const kept = isAfresh ? null : recallAttempt(id);
    const { heap, main, sources } = kept?.project ?? start;
    const ownExercise = this.#numberOf(id) ? undefined : exercise;
    const parts = { heap, collector: { main, sources, exercise: id, ownExercise } };
    const isOpen = await bench.offer(parts, isAfresh ? "it afresh" : "this exercise", kept?.edited);
    if (isOpen) showTab("run");
    if (isOpen) scrollTo({ top: 0 });
    return isOpen;
  }

  /**
   * @param {Wording} wording
   * @returns {Promise<Exercise>}
   */
  async #builtIn(wording) {
    const [{ clerk, catalogue }, { id }] = [this.#bench, wording];
    const made = this.#challenges.get(id) ?? clerk.ask("exercise", { id });
    this.#challenges.set(id, made);
    const { start, file, goal } = await made;
    const recipe = start.heap.name === "built-in.heap" ? catalogue.recipe : undefined;
    return { ...wording, file, goal, start: { ...start, heap: { ...start.heap, recipe } } };
  }

  /** @param {Challenge} challenge */
  async #withHeapText({ start, file, goal }) {
    return { start: { ...start, heap: await this.#bench.withText(start.heap) }, file, goal };
  }

  /** @param {string} id Zero if it is no built-in exercise's. */
  #numberOf(id) {
    return this.#bench.catalogue.exercises.findIndex((it) => it.id === id) + 1;
  }

  /** @param {Wording} wording */
  #titleOf({ id, title }) {
    return this.#numberOf(id) ? `${this.#numberOf(id)}. ${title}` : title;
  }

  #showMenu() {
    /** @type {(wording: Wording, whole: () => Exercise | Promise<Exercise>) => HTMLElement} */
    const makeEntry = (wording, whole) => {
      const button = makeButton("entry", "", () => {
        dialog("exercises").close();
        attempt(async () => this.begin(await whole()));
      });
      const tick = recall(`solved.${wording.id}`) ? make("span", "good", " ✓ solved") : "";
      const task = make("span", "faint", ...prose(wording.task.split(/(?<=\.)\s/)[0]));
      button.append(make("b", "", this.#titleOf(wording), tick), task);
      return Object.assign(button, { name: wording.id });
    };
    const entries = [
      ...this.#bench.catalogue.exercises.map((it) => makeEntry(it, () => this.#builtIn(it))),
      ...attemptedOwnExercises().map((it) => makeEntry(it, () => it)),
    ];
    byId("exercise-list").replaceChildren(...entries);
    dialog("exercises").showModal();
    entries[0].focus();
  }

  async #showTask() {
    const [bench, id] = [this.#bench, this.#bench.project.exercise];
    const exercise = await this.current();
    if (id !== bench.project.exercise) return;
    byId("exercise").hidden = !exercise;
    const isOnHeap = Boolean(exercise && exercise.file === exercise.start.heap.name);
    arrangeEditors(isOnHeap);
    if (!exercise) return;

    const { file, task, hint } = exercise;
    const place = () => bench.gapIn(file) ?? { file, line: 1 };
    const toFile = makeButton("link", `Go to ${file}`, () => bench.reveal(place()));
    setText(byId("exercise-title"), this.#titleOf(exercise));
    byId("exercise-task").replaceChildren(...prose(task), " ", isOnHeap ? "" : toFile);
    byId("hint").replaceChildren(...prose(hint));
    [byId("hint").hidden, byId("show-hint").hidden] = [true, hint === ""];
    byId("goal").replaceChildren();
    if (!isOnHeap && bench.sourceOf(file) !== undefined) bench.collector.reveal(place());
    const goal = await this.goalOf(exercise);
    if (id === bench.project.exercise) byId("goal").replaceChildren(...prose(goal));
  }

  async #check() {
    const [{ project }, engine] = [this.#bench, this.#lab];
    const [current, panel] = [await this.current(), byId("grade")];
    if (!current) return;
    const exercise = await this.#withHeapText(current);
    const setting = { bench: this.#bench, engine, panel, label: "Checking" };
    const grade = await experiment(setting, "grade", { exercise });
    if (project !== this.#bench.project) return panel.replaceChildren();
    if (!grade) return;
    const [look, word] = grade.isSolved ? ["good", "✓ Solved. "] : ["bad", "Not yet. "];
    panel.replaceChildren(make("p", "", make("b", look, word), ...prose(grade.text)));
    if (grade.isSolved) remember(`solved.${current.id}`, "yes");
  }
}
