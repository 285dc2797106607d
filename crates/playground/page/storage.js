// Keeps the work across a reload. Each tab has its own copy, and a new tab begins with the latest.

import { checkedProject, checkedStep, shortened } from "./link.js";

/** @import { Project } from "./protocol.d.ts" */

/** @typedef {{ heap: boolean, collector: boolean }} Edited */
/** @typedef {{ project: Project, edited: Edited }} Work */

const PREFIX = "halfword.";

/** The shared copy of the work, as this tab last saw it. */
let shared = recall("work");
/** What this tab last stored. */
let stored = "";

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

/** @returns {(Work & { step: number }) | null} */
export function recallWork() {
  try {
    const { project, edited } = JSON.parse(recall("work", "sessionStorage") ?? shared ?? "");
    return {
      project: checkedProject(project),
      edited: { heap: Boolean(edited.heap), collector: Boolean(edited.collector) },
      step: checkedStep(recall("step", "sessionStorage")),
    };
  } catch {
    return null;
  }
}

/** @param {Work} work */
export function rememberWork({ project, edited }) {
  const json = JSON.stringify({ project: shortened(project), edited });
  if (json === stored) return true;
  // A mere example must not push out the edits that another tab has left.
  const mayShare = edited.heap || edited.collector || recall("work") === shared;
  if (mayShare && remember("work", json)) shared = json;
  if (remember("work", json, "sessionStorage")) stored = json;
  return json === stored;
}
