// A project and a step as an address's fragment, and the checks on whatever comes from outside.

import { deflate, fromBase64, inflate, toBase64 } from "./bytes.js";

/** @import { HeapFile, Project, Recipe } from "./protocol.d.ts" */

/** For a file, or for all that a link holds. It is ample for a heap of 440 pages. */
export const MAX_BYTES = 16 << 20;
export const MAX_SIZE = `${MAX_BYTES >> 20} MB`;
export const MAX_FILES = 100;
/** Firefox takes no longer address. */
const MAX_LINK_LENGTH = 1_000_000;
const MAX_NAME_LENGTH = 255;
const GRAINS = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512];

/**
 * The project without the text that its recipe would give.
 * @param {Project} project
 * @returns {Project}
 */
export function shortened(project) {
  return project.heap.recipe ? { ...project, heap: { ...project.heap, text: "" } } : project;
}

/**
 * @param {Project} project
 * @param {number} step
 */
export async function toFragment(project, step) {
  const json = JSON.stringify(shortened(project));
  const fragment = `#project=${toBase64(await deflate(json))}&step=${step}`;
  if (fragment.length > MAX_LINK_LENGTH || json.length > MAX_BYTES) {
    throw new Error("This is too large for a link. Save the files, and send those.");
  }
  return fragment;
}

/**
 * @param {string} fragment
 * @returns {Promise<{ project: Project, step: number } | null>} Null if it is no link of ours.
 */
export async function fromFragment(fragment) {
  const tooLarge = new Error("The link is too large, so it was not opened.");
  if (fragment.length > MAX_LINK_LENGTH) throw tooLarge;
  const fields = new URLSearchParams(fragment.slice(1));
  const packed = fields.get("project");
  if (packed === null) return null;
  try {
    const json = new TextDecoder().decode(await inflate(fromBase64(packed), MAX_BYTES));
    return { project: checkedProject(JSON.parse(json)), step: checkedStep(fields.get("step")) };
  } catch (cause) {
    if (cause instanceof RangeError) throw tooLarge;
    throw new Error("The link is damaged, or was cut short, so it was not opened.", { cause });
  }
}

/** @param {unknown} value */
export function checkedStep(value) {
  const step = Number(value);
  return Number.isSafeInteger(step) && step > 0 ? step : 0;
}

/**
 * A copy of `value` with only a project's fields. It throws if one is not of its type.
 * @param {any} value
 * @returns {Project}
 */
export function checkedProject({ heap, main, sources, exercise }) {
  const files = Object.entries(sources);
  if (files.length > MAX_FILES) throw new RangeError("too many files");
  return {
    heap: checkedHeap(heap),
    main: checkedName(main),
    sources: Object.fromEntries(
      files.map(([name, text]) => [checkedName(name), checkedText(text)]),
    ),
    exercise: exercise && checkedName(exercise),
  };
}

/**
 * @param {any} value
 * @returns {HeapFile}
 */
function checkedHeap({ name, text, grain, recipe }) {
  return {
    name: checkedName(name),
    text: checkedText(text),
    grain: GRAINS.find((known) => known === grain),
    recipe: recipe ? checkedRecipe(recipe) : undefined,
  };
}

/**
 * The generator itself keeps each number within its range.
 * @param {any} value
 * @returns {Recipe}
 */
function checkedRecipe({ profile, pages, seed, size, live, pointers }) {
  const numbers = { pages, seed, size, live, pointers };
  if (!Object.values(numbers).every(Number.isSafeInteger)) throw new TypeError("not a number");
  return { profile: checkedName(profile), ...numbers };
}

/** @param {unknown} value */
function checkedText(value) {
  if (typeof value !== "string") throw new TypeError("not text");
  // The editor and the library must count the same lines, and half a character has no UTF-8.
  return value.replace(/\r\n?/g, "\n").replace(/\p{Surrogate}/gu, "\ufffd");
}

/** @param {unknown} value */
function checkedName(value) {
  const name = checkedText(value);
  if (name === "" || name.length > MAX_NAME_LENGTH) throw new TypeError("not a name");
  return name;
}
