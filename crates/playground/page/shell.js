// The page's furniture: notices, questions, tabs, the progress bar, dividers and the theme.

import { addDialogButtons, byId, setText } from "../../viewer/page/dom.js";
import { Stopped } from "./engine.js";
import { recall, remember } from "./storage.js";

/** @typedef {"run" | "test" | "race" | "debugger"} Tab */

/** @type {Tab[]} */
const TABS = ["run", "test", "race", "debugger"];

/** @type {(id: string, action: () => unknown) => void} */
export function onClick(id, action) {
  byId(id).addEventListener("click", () => attempt(action));
}

/**
 * Acts when a form's button is pressed, if the form is valid. A sandboxed frame never submits one.
 * @type {(id: string, action: () => unknown) => void}
 */
export function onSubmit(id, action) {
  byId(id).addEventListener("click", (event) => {
    event.preventDefault();
    if (field(id).form?.reportValidity()) attempt(action);
  });
}

/**
 * Does something for the user, and tells them if it cannot be done.
 * @param {() => unknown} action
 */
export async function attempt(action) {
  try {
    await action();
  } catch (error) {
    if (!(error instanceof Stopped)) notify(messageOf(error));
  }
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}

/** @param {string} text None takes the notice away. */
export function notify(text) {
  setText(byId("notice-text"), text);
  byId("notice").hidden = text === "";
}

/** @param {string} id */
export function dialog(id) {
  return /** @type {HTMLDialogElement} */ (byId(id));
}

/** @param {string} id */
export function field(id) {
  return /** @type {HTMLInputElement} */ (byId(id));
}

/**
 * Whether the user lets their edits go. A second question while one is open gets a no.
 * @param {string} question
 * @returns {Promise<boolean>}
 */
export async function mayDiscard(question) {
  const box = dialog("question");
  if (box.open) return false;
  setText(byId("question-text"), question);
  box.returnValue = "";
  box.showModal();
  await new Promise((resolve) => box.addEventListener("close", resolve, { once: true }));
  return box.returnValue === "replace";
}

/** @param {Tab} chosen */
export function showTab(chosen) {
  // Test's and Race's are not there until they have something to show.
  byId(`${chosen}-tab`).hidden = false;
  for (const name of TABS) {
    byId(`${name}-tab`).ariaSelected = String(name === chosen);
    byId(`${name}-panel`).hidden = name !== chosen;
  }
}

/** @param {Tab} name One that has nothing to show any more. */
export function removeTab(name) {
  if (!byId(`${name}-panel`).hidden) showTab("run");
  byId(`${name}-tab`).hidden = true;
}

/** @type {{ label: string, began: number, progress?: [number, number] }[]} */
let tasks = [];

/**
 * Shows `label`, and the time or the progress, while `work` goes on.
 * @template Result
 * @param {string} label
 * @param {(onProgress: (done: number, total: number) => void) => Promise<Result>} work
 */
export async function showing(label, work) {
  /** @type {(typeof tasks)[number]} */
  const task = { label, began: performance.now() };
  tasks.push(task);
  const timer = setInterval(drawTasks, 200);
  drawTasks();
  try {
    return await work((done, total) => (task.progress = [done, total]));
  } finally {
    clearInterval(timer);
    tasks = tasks.filter((other) => other !== task);
    drawTasks();
  }
}

function drawTasks() {
  const [task] = tasks;
  document.body.classList.toggle("busy", Boolean(task));
  if (!task) return;
  const [done, total] = task.progress ?? [];
  const seconds = `${Math.floor((performance.now() - task.began) / 1000)} s`;
  const amount = total ? `${done?.toLocaleString("en")} of ${total.toLocaleString("en")}` : seconds;
  setText(byId("task"), `${task.label}: ${amount}`);
  if (total) byId("bar").setAttribute("value", String((done ?? 0) / total));
  else byId("bar").removeAttribute("value");
}

/** Where each divider is, in percent. */
export function dividers() {
  return [...document.querySelectorAll("hr")].map((divider) => Number(divider.ariaValueNow));
}

/** @param {number[]} percents One that is missing, or is no number, leaves its divider alone. */
export function setDividers(percents) {
  document.querySelectorAll("hr").forEach((divider, nth) => {
    if (Number.isFinite(percents[nth])) moveDivider(divider, percents[nth]);
  });
}

/**
 * A divider sets the share of its parent that lies before it.
 * @param {HTMLElement} divider
 * @param {number} percent
 */
function moveDivider(divider, percent) {
  divider.ariaValueNow = String(Math.round(Math.min(Math.max(percent, 10), 90)));
  divider.parentElement?.style.setProperty(
    divider.ariaOrientation === "vertical" ? "--columns" : "--rows",
    `${divider.ariaValueNow}%`,
  );
}

/** @param {HTMLElement} divider */
function addDivider(divider) {
  const parent = /** @type {HTMLElement} */ (divider.parentElement);
  const move = (/** @type {number} */ percent) => moveDivider(divider, percent);
  move(Number(divider.ariaValueNow));
  divider.addEventListener("pointerdown", (event) => divider.setPointerCapture(event.pointerId));
  divider.addEventListener("pointermove", ({ pointerId, x, y }) => {
    if (!divider.hasPointerCapture(pointerId)) return;
    const { left, top, width, height } = parent.getBoundingClientRect();
    move(100 * (divider.ariaOrientation === "vertical" ? (x - left) / width : (y - top) / height));
  });
  divider.addEventListener("keydown", ({ key }) => {
    const change = { ArrowLeft: -4, ArrowUp: -4, ArrowRight: 4, ArrowDown: 4 }[key];
    if (change) move(Number(divider.ariaValueNow) + change);
  });
}

/** @param {(theme: "light" | "dark") => void} onTheme */
export function addShell(onTheme) {
  for (const name of TABS) onClick(`${name}-tab`, () => showTab(name));
  showTab("run");
  addDialogButtons();
  onClick("dismiss", () => notify(""));
  onClick("show-help", () => {
    dialog("help").showModal();
    // `autofocus` is an error in a frame from another origin.
    byId("help-heading").focus();
  });
  for (const divider of document.querySelectorAll("hr")) addDivider(divider);

  const system = matchMedia("(prefers-color-scheme: dark)");
  let chosen = recall("theme");
  const isDark = () => (chosen ? chosen === "dark" : system.matches);
  const apply = () => {
    document.documentElement.style.colorScheme = isDark() ? "dark" : "light";
    setText(byId("theme"), isDark() ? "Light" : "Dark");
    onTheme(isDark() ? "dark" : "light");
  };
  system.addEventListener("change", apply);
  onClick("theme", () => {
    remember("theme", (chosen = isDark() ? "light" : "dark"));
    apply();
  });
  apply();
}
