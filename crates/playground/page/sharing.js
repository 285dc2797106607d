// Making a link, and following one.

import { byId, setText } from "../../viewer/page/dom.js";
import { checkedProject, fromFragment, isLink, shortened, toFragment } from "./link.js";
import { attempt, dialog, dividers, field, onClick, setDividers } from "./shell.js";

/** @import { Exercises } from "./exercises.js" */
/** @import { Link } from "./link.js" */
/** @import { Exercise, Project } from "./protocol.d.ts" */
/** @import { Runner } from "./runner.js" */

/** Browsers limit how often an address may change. */
const SETTLE_MILLISECONDS = 400;

/** @param {Project} project */
const canonical = (project) => JSON.stringify(checkedProject(shortened(project)));

/** @param {string} fragment */
const addressWith = (fragment) => location.href.split("#")[0] + fragment;

/** @param {string} fragment */
function setFragment(fragment) {
  if (location.hash !== fragment) history.replaceState(null, "", addressWith(fragment));
}

/**
 * The HTML that shows `address` inside another page.
 * @param {string} address
 * @param {boolean} keepsWork Without its own origin, a frame may store nothing.
 */
function embedding(address, keepsWork) {
  const source = address.replaceAll("&", "&amp;").replaceAll('"', "&quot;");
  const sandbox = `allow-scripts allow-downloads${keepsWork ? " allow-same-origin" : ""}`;
  return `<iframe src="${source}" title="Halfword" sandbox="${sandbox}" width="100%" height="720"></iframe>`;
}

/**
 * Without the clipboard, the text is still selected, to be copied by hand.
 * @param {string} id
 * @param {string} what
 */
async function copy(id, what) {
  field(id).select();
  const wasCopied = await navigator.clipboard?.writeText(field(id).value).then(
    () => true,
    () => false,
  );
  setText(
    byId("copied"),
    `${what} ${wasCopied ? "has been copied" : "is selected, for you to copy"}.`,
  );
}

/**
 * @param {Link} link
 * @param {string} warning
 */
async function showLink(link, warning = "") {
  const [fragment, { exercise, project }] = [await toFragment(link), link];
  field("link").value = addressWith(fragment);
  field("embedding").value = embedding(
    addressWith(fragment),
    Boolean(exercise ?? project?.exercise),
  );
  [byId("about-link").hidden, byId("about-exercise").hidden] = [Boolean(exercise), !exercise];
  byId("about-hand-in").hidden = !project?.exercise;
  setText(byId("exercise-warning"), warning);
  byId("exercise-warning").hidden = warning === "";
  byId("about-disk").hidden = location.protocol !== "file:";
  if (project && !link.settings.isPresenting) setFragment(fragment);
  if (!dialog("sharing").open) dialog("sharing").showModal();
  await copy("link", "The link");
}

export class Sharing {
  #runner;
  #exercises;
  #timer = 0;

  /**
   * @param {Runner} runner
   * @param {Exercises} exercises
   */
  constructor(runner, exercises) {
    this.#runner = runner;
    this.#exercises = exercises;
    const share = () => {
      const link = this.#here();
      link.settings.isPresenting = field("presents").checked;
      return showLink(link);
    };
    onClick("share", share);
    field("presents").addEventListener("change", () => attempt(share));
    onClick("copy-link", () => copy("link", "The link"));
    onClick("copy-embedding", () => copy("embedding", "The HTML"));
    addEventListener("hashchange", () => attempt(() => this.follow(location.hash)));
    // The address holds a link only while the editors hold what it does.
    runner.bench.listeners.push(() => setFragment(""));
    runner.picture.listeners.push(() => this.#keepAddress());
  }

  /**
   * @param {Exercise} exercise
   * @param {string} warning
   */
  shareExercise(exercise, warning) {
    const { view } = this.#runner.picture.settings;
    const link = { exercise, step: 0, settings: { view }, dividers: dividers(), rivals: [] };
    return showLink(link, warning);
  }

  /** @param {string} fragment */
  async follow(fragment) {
    if (!isLink(fragment)) return;
    setFragment("");
    const link = await fromFragment(fragment);
    if (!(await this.#open(link))) return;
    const { picture } = this.#runner;
    setFragment(fragment);
    setDividers(link.dividers);
    this.#runner.showBeside(link.rivals);
    picture.set(link.settings);
    // A clicker must work at once. But a page that embeds this one keeps its own keys.
    if (link.settings.isPresenting && window === top) picture.frame.focus();
    picture.goTo(link.step, { showsLine: link.step > 0, event: link.event });
  }

  /**
   * Says whether the editors now hold what `link` does.
   * @param {Link} link
   */
  async #open({ project, exercise }) {
    const { bench } = this.#runner;
    const own = exercise ?? project?.ownExercise;
    if (own) await this.#exercises.goalOf(own);
    if (exercise) return this.#exercises.begin(exercise);
    if (!project || canonical(project) === canonical(bench.project)) return true;
    const id = project.exercise;
    if (id && !own && !bench.catalogue.exercises.some((it) => it.id === id)) {
      throw new Error(`The link is to an exercise, “${id}”, that this page does not have.`);
    }
    // Work on an exercise is the user's own, and the exercise is to keep it.
    const edited = { heap: Boolean(id), collector: Boolean(id) };
    return bench.offer({ heap: project.heap, collector: project }, "this link", edited);
  }

  /** @returns {Link} */
  #here() {
    const { bench, picture, rivals } = this.#runner;
    const { step, event, settings } = picture;
    return {
      project: bench.project,
      step,
      event,
      settings: { ...settings },
      dividers: dividers(),
      rivals,
    };
  }

  /** A presentation has no Link button, so meanwhile the address is its link. */
  #keepAddress() {
    clearTimeout(this.#timer);
    const { picture } = this.#runner;
    if (!picture.settings.isPresenting) {
      if (new URLSearchParams(location.hash).has("present")) setFragment("");
      return;
    }
    this.#timer = window.setTimeout(async () => {
      const fragment = await toFragment(this.#here()).catch(() => "");
      if (picture.settings.isPresenting) setFragment(fragment);
    }, SETTLE_MILLISECONDS);
  }
}
