// Keeps work across a reload, and after its tab has closed. No tab overwrites another's edits.

import { OWN_PREFIX, checkedProject, checkedStep, shortened } from "./link.js";

/** @import { Project } from "./protocol.d.ts" */

/** @typedef {{ heap: boolean, collector: boolean }} Edited */
/** @typedef {{ project: Project, edited: Edited }} Work */
/** @typedef {Work & { tab: string }} Draft Edited work, and the tab that it is of. */

const PREFIX = "halfword.";
const MAX_DRAFTS = 12;

/** This tab's name. A new tab takes that of the latest draft, with its work. */
let tab = recall("tab", "sessionStorage") ?? drafts().at(0)?.tab ?? newName();
/** This tab's work, as it last stored or recalled it. */
let stored = "";

export function newName() {
  return crypto.getRandomValues(new Uint32Array(2)).join("-");
}

/**
 * @param {string} key
 * @param {"localStorage" | "sessionStorage"} where
 */
export function recall(key, where = "localStorage") {
  try {
    return window[where].getItem(PREFIX + key);
  } catch {
    return null;
  }
}

/**
 * Says whether the browser had room, and allowed it.
 * @param {string} key
 * @param {string} value
 * @param {"localStorage" | "sessionStorage"} where
 */
export function remember(key, value, where = "localStorage") {
  try {
    window[where].setItem(PREFIX + key, value);
    return true;
  } catch {
    return false;
  }
}

/**
 * @param {any} value
 * @returns {Work}
 */
function checkedWork({ project, edited }) {
  return {
    project: checkedProject(shortened(project)),
    edited: { heap: Boolean(edited.heap), collector: Boolean(edited.collector) },
  };
}

/** @param {string | null} json */
function parseWork(json) {
  try {
    return checkedWork(JSON.parse(json ?? ""));
  } catch {
    return null;
  }
}

/** @param {Work} work */
const toJson = (work) => JSON.stringify(checkedWork(work));

/** @returns {Draft[]} The latest first. */
function drafts() {
  try {
    const all = JSON.parse(recall("drafts") ?? `[${recall("work") ?? ""}]`);
    return all.map((/** @type {Draft} */ it) => ({ ...checkedWork(it), tab: String(it.tab) }));
  } catch {
    return [];
  }
}

/** The drafts that differ from what this tab holds. */
export function otherDrafts() {
  return drafts().filter((draft) => toJson(draft) !== stored);
}

/** Leaves this tab's draft as it stands. Its work from now on makes another. */
export function partFromDraft() {
  tab = newName();
}

/**
 * @param {{ takesDraft: boolean }} manner Whether a new tab is to begin with the latest draft.
 * @returns {(Work & { step: number }) | null}
 */
export function recallWork({ takesDraft }) {
  const work = parseWork(recall("work", "sessionStorage")) ?? (takesDraft && drafts().at(0));
  if (!work) return null;
  stored = toJson(work);
  return { ...work, step: checkedStep(recall("step", "sessionStorage")) };
}

/**
 * Says whether it would outlast the tab.
 * @param {Work} work
 */
export function rememberWork(work) {
  const [json, all] = [toJson(work), drafts()];
  const isEdited = work.edited.heap || work.edited.collector;
  // Two tabs that began with one draft part company when either changes it.
  if (all.some((it) => it.tab === tab && toJson(it) !== stored)) tab = newName();
  let isSafe = remember("work", json, "sessionStorage") && remember("tab", tab, "sessionStorage");
  if (json !== stored || (isEdited && !all.some((it) => toJson(it) === json))) {
    const others = all.filter((it) => it.tab !== tab && toJson(it) !== json);
    const own = isEdited ? [{ ...checkedWork(work), tab }] : [];
    const latestFirst = json === stored ? [...others, ...own] : [...own, ...others];
    isSafe &&= remember("drafts", JSON.stringify(latestFirst.slice(0, MAX_DRAFTS)));
  }
  if (json !== stored) isSafe &&= rememberAttempt(work);
  if (isSafe) stored = json;
  return isSafe;
}

/**
 * Keeps edited work as its exercise's, if it has one. Another tab's attempt becomes a draft.
 * @param {Work} work
 */
export function rememberAttempt(work) {
  const [{ exercise }, json] = [work.project, toJson(work)];
  if (!exercise || !(work.edited.heap || work.edited.collector)) return true;
  const [old, all] = [recallAttempt(exercise), drafts()];
  if (old && ![json, stored, ...all.map(toJson)].includes(toJson(old))) {
    const kept = [...all.slice(0, MAX_DRAFTS - 1), { ...old, tab: newName() }];
    if (!remember("drafts", JSON.stringify(kept))) return false;
  }
  return remember(`exercise.${exercise}`, json);
}

/**
 * Whether `project` is another than the one that its exercise has kept.
 * @param {Project} project
 */
export function replacesAttempt(project) {
  const old = project.exercise && recallAttempt(project.exercise);
  return Boolean(old && toJson(old) !== toJson({ ...old, project }));
}

/**
 * What the user last made of an exercise.
 * @param {string} id
 */
export function recallAttempt(id) {
  return parseWork(recall(`exercise.${id}`));
}

/** The exercises from links that the user has worked on. */
export function attemptedOwnExercises() {
  try {
    const prefix = `${PREFIX}exercise.`;
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(prefix + OWN_PREFIX));
    return keys
      .sort()
      .flatMap((key) => recallAttempt(key.slice(prefix.length))?.project.ownExercise ?? []);
  } catch {
    return [];
  }
}
