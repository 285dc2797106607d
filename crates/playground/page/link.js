// A link as an address's fragment, and the checks on whatever comes from outside.

import { deflate, fromBase64, inflate, toBase64 } from "./bytes.js";

/** @import { Exercise, HeapFile, Project, Recipe, Settings } from "./protocol.d.ts" */

/**
 * It has either a project, or an exercise to begin or to go on with.
 * @typedef {object} Link
 * @property {Project} [project]
 * @property {Exercise} [exercise]
 * @property {number} step
 * @property {number} [event] The number of the event that collectors side by side have come to.
 * @property {Settings} settings The picture's.
 * @property {number[]} dividers In percent.
 * @property {string[]} rivals The built-in collectors that the picture shows too.
 */

/** Begins the `id` of every exercise that is not built in. */
export const OWN_PREFIX = "own.";
/** For a file, or for all that a link holds. It is ample for a heap of 440 pages. */
export const MAX_BYTES = 16 << 20;
export const MAX_SIZE = `${MAX_BYTES >> 20} MB`;
export const MAX_FILES = 100;
/** Firefox takes no longer address. */
const MAX_LINK_LENGTH = 1_000_000;
const MAX_NAME_LENGTH = 255;
const VIEWS = /** @type {const} */ (["objects", "pages", "bitmap"]);
const GRAINS = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512];

/**
 * The project without the text that its recipe would give.
 * @param {Project} project
 * @returns {Project}
 */
export function shortened(project) {
  return project.heap.recipe ? { ...project, heap: { ...project.heap, text: "" } } : project;
}

/** @param {string} fragment */
export function isLink(fragment) {
  const fields = new URLSearchParams(fragment.slice(1));
  return fields.has("project") || fields.has("exercise");
}

/** @param {Link} link */
export async function toFragment({ project, exercise, step, event, settings, dividers, rivals }) {
  const json = JSON.stringify(project ? shortened(project) : checkedExercise(exercise));
  const fields = {
    [project ? "project" : "exercise"]: toBase64(await deflate(json)),
    step: project && String(step),
    event: rivals.length > 0 && event,
    by: settings.stepsBy === "instruction" && settings.stepsBy,
    present: settings.isPresenting && "1",
    view: settings.view,
    beside: rivals.join(","),
    dividers: dividers.join(","),
  };
  const given = Object.entries(fields).filter(([, value]) => value);
  const fragment = `#${given.map((pair) => pair.join("=")).join("&")}`;
  if (fragment.length > MAX_LINK_LENGTH || json.length > MAX_BYTES) {
    throw new Error("This is too large for a link. Save the files, and send those.");
  }
  return fragment;
}

/**
 * A field that is absent has its default, so the links of every release open.
 * @param {string} fragment
 * @returns {Promise<Link>}
 */
export async function fromFragment(fragment) {
  const tooLarge = new Error("The link is too large, so it was not opened.");
  if (fragment.length > MAX_LINK_LENGTH) throw tooLarge;
  const fields = new URLSearchParams(fragment.slice(1));
  const list = (/** @type {string} */ name) => fields.get(name)?.match(/[\w-]+/g) ?? [];
  try {
    const packed = fromBase64(fields.get("project") ?? fields.get("exercise") ?? "");
    const held = JSON.parse(new TextDecoder().decode(await inflate(packed, MAX_BYTES)));
    return {
      ...(fields.has("project")
        ? { project: checkedProject(held) }
        : { exercise: checkedExercise(held) }),
      step: checkedStep(fields.get("step")),
      event: checkedStep(fields.get("event")),
      settings: {
        stepsBy: fields.get("by") === "instruction" ? "instruction" : "event",
        isPresenting: fields.get("present") === "1",
        view: VIEWS.find((view) => view === fields.get("view")),
      },
      dividers: list("dividers").map(Number),
      rivals: [...new Set(list("beside"))],
    };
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
export function checkedProject({ heap, main, sources, exercise, ownExercise }) {
  const files = Object.entries(sources);
  if (files.length > MAX_FILES) throw new RangeError("too many files");
  const own = ownExercise ? checkedExercise(ownExercise) : undefined;
  return {
    heap: checkedHeap(heap),
    main: checkedName(main),
    sources: Object.fromEntries(
      files.map(([name, text]) => [checkedName(name), checkedText(text)]),
    ),
    exercise: own?.id ?? (exercise ? checkedName(exercise) : undefined),
    ownExercise: own,
  };
}

/**
 * The library checks the goal.
 * @param {any} value
 * @returns {Exercise}
 */
function checkedExercise({ id, title, task, hint, file, start: { heap, main, sources }, goal }) {
  if (!checkedName(id).startsWith(OWN_PREFIX)) throw new TypeError("not an exercise's name");
  return {
    id,
    title: checkedName(title),
    task: checkedText(task),
    hint: checkedText(hint),
    file: checkedName(file),
    start: shortened(checkedProject({ heap, main, sources })),
    goal,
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
