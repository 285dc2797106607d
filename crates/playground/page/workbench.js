// The project, the two editors that hold it, and every way in which it changes.

import { byId, make, setText } from "../../viewer/page/dom.js";
import { Editor } from "./editor.js";
import { field, mayDiscard, notify, onClick } from "./shell.js";
import {
  partFromDraft,
  remember,
  rememberAttempt,
  rememberWork,
  replacesAttempt,
} from "./storage.js";
import { HEAP, SOURCE, gapLine } from "./syntax.js";

/** @import { Engine } from "./engine.js" */
/** @import { Catalogue, Collector, HeapFile, Line, Project } from "./protocol.d.ts" */
/** @import { Edited } from "./storage.js" */

/** @typedef {{ heap?: HeapFile, collector?: Collector }} Parts */
/** @typedef {{ isEdit: boolean, ofCollector: boolean }} Change */

const KEEP_MILLISECONDS = 300;

export class Workbench {
  /** @type {Project} */
  project = { heap: { name: "", text: "" }, main: "", sources: {} };
  /** @type {Edited} Which editors hold work that is nowhere else. */
  edited = { heap: false, collector: false };
  /** @type {((change: Change) => void)[]} */
  listeners = [];
  /** @type {string[]} The files that the collector was last assembled from. */
  files = [];
  /** @type {{ heap: HeapFile, isEdited: boolean, isStored: boolean }[]} Heaps to go back to. */
  #aside = [];
  #timer = 0;

  /**
   * @param {Catalogue} catalogue
   * @param {Engine} clerk For short jobs, which must not wait for a run.
   */
  constructor(catalogue, clerk) {
    this.catalogue = catalogue;
    this.clerk = clerk;
    /** @type {(file: string | null, word: string) => Promise<string | null>} */
    const explain = (file, word) => clerk.ask("explain", { file, word }, { project: this.project });
    this.heap = new Editor(byId("heap-editor"), {
      label: "The heap",
      syntax: HEAP,
      textOf: () => this.project.heap.text,
      onShow: (file) => setText(byId("heap-name"), file),
      onEdit: (_, text) => this.#editHeap(text),
      explain: (_, word) => explain(null, word),
    });
    this.collector = new Editor(byId("collector-editor"), {
      label: "The collector's source",
      syntax: SOURCE,
      onBreakpoints: (hasAny) => document.body.classList.toggle("has-breakpoints", hasAny),
      textOf: (file) => this.sourceOf(file) ?? "",
      onShow: () => this.listFiles(this.files),
      onEdit: (file, text) => this.#editSource(file, text),
      explain,
    });
    field("files").addEventListener("change", () => this.collector.show(field("files").value));
    addEventListener("beforeunload", (event) => {
      const isAsideSafe = this.#aside.every(({ isEdited, isStored }) => isStored || !isEdited);
      if (!this.#keep() || !isAsideSafe) event.preventDefault();
    });
    onClick("heap-back", () => this.#goBack());
    document.addEventListener("visibilitychange", () => this.#keep());
  }

  /** @param {string} file */
  sourceOf(file) {
    return [this.project.sources, this.catalogue.library].find((it) => Object.hasOwn(it, file))?.[
      file
    ];
  }

  /**
   * The first line that an exercise has left to be written.
   * @param {string} file
   * @returns {Line | null}
   */
  gapIn(file) {
    const line = gapLine(this.sourceOf(file) ?? "");
    return line > 0 ? { file, line } : null;
  }

  /** @param {Line} place */
  reveal(place) {
    const editor = place.file === this.project.heap.name ? this.heap : this.collector;
    if (editor === this.collector && this.sourceOf(place.file) === undefined) return;
    editor.reveal(place);
    editor.view.focus();
    editor.view.dom.scrollIntoView({ block: "nearest" });
  }

  /** @param {string[]} files */
  listFiles(files) {
    this.files = files;
    const { main, sources } = this.project;
    const names = new Set([main, ...Object.keys(sources), ...files, this.collector.file]);
    const options = [...names].map((name) => {
      const isChanged = Object.hasOwn(sources, name) && Object.hasOwn(this.catalogue.library, name);
      return Object.assign(make("option", "", name, isChanged ? " (changed)" : ""), {
        value: name,
      });
    });
    const menu = field("files");
    // Making the options anew would close the menu under a user who has it open.
    if (menu.textContent !== options.map((it) => it.text).join(""))
      menu.replaceChildren(...options);
    menu.value = this.collector.file;
  }

  /**
   * Puts `parts` in the editors, unless that would lose edits and the user wants to keep them.
   * @param {Parts} parts
   * @param {string} what Their name, for the question.
   * @param {Partial<Edited>} edited Which of them are the user's own work.
   */
  async offer(parts, what, edited = {}) {
    const { heap, collector } = parts;
    const whole = heap && collector && { ...collector, heap };
    // An exercise keeps its work, to be taken up again.
    const isShelved = whole && this.project.exercise && this.#keep() && rememberAttempt(this);
    const lost = /** @type {const} */ (["heap", "collector"])
      .filter((part) => parts[part] && this.edited[part] && !isShelved)
      .map((part) => `the ${part}`);
    const isAfresh = whole && replacesAttempt(whole);
    if (isAfresh) lost.push("the exercise");
    const question = `Opening ${what} discards your edits to ${lost.join(" and ")}.`;
    if (lost.length > 0 && !(await mayDiscard(question))) return false;
    if (isAfresh) remember(`exercise.${whole.exercise}`, "");
    await this.replace(parts, edited);
    return true;
  }

  /**
   * A new collector ends an exercise, and a new heap does not, since Test brings those.
   * @param {Parts} parts
   * @param {Partial<Edited>} edited
   */
  async replace({ heap, collector }, edited = {}) {
    if (heap?.recipe) heap = await this.withText(heap);
    if (heap) {
      this.#aside = this.#aside.filter(({ isEdited }) => isEdited);
      this.project = { ...this.project, heap };
      this.edited.heap = edited.heap ?? false;
      this.heap.reset(heap.name);
    }
    if (collector) {
      const { main, sources, exercise, ownExercise } = collector;
      this.project = { ...this.project, main, sources, exercise, ownExercise };
      [this.edited.collector, this.files] = [edited.collector ?? false, []];
      this.collector.reset(main);
    }
    this.#showAside("");
    this.#changed({ isEdit: false, ofCollector: Boolean(collector) });
  }

  /**
   * Puts `heap` in the editor with no question. The present one is set aside, to go back to, and
   * any edits to it are kept as a draft too.
   * @param {HeapFile} heap
   * @param {string} why
   */
  async swapHeap(heap, why = "") {
    const old = { heap: this.project.heap, isEdited: this.edited.heap, isStored: this.#keep() };
    const aside = old.isEdited || this.#aside.length === 0 ? [...this.#aside, old] : this.#aside;
    if (old.isEdited) partFromDraft();
    await this.replace({ heap });
    this.#aside = aside;
    this.#showAside(why);
  }

  /**
   * Links and drafts leave out a heap's text if its recipe gives it.
   * @param {HeapFile} heap
   */
  async withText(heap) {
    const { recipe } = heap;
    return recipe ? { ...heap, text: await this.clerk.ask("generate", { recipe }) } : heap;
  }

  async #goBack() {
    const [last, others] = [this.#aside.at(-1), this.#aside.slice(0, -1)];
    if (!last) return;
    const { heap, isEdited } = last;
    if (await this.offer({ heap }, heap.name, { heap: isEdited })) this.#aside = others;
    this.#showAside("");
  }

  /** @param {string} why */
  #showAside(why) {
    const last = this.#aside.at(-1);
    byId("heap-back").hidden = !last;
    setText(byId("heap-back"), `Back to ${last?.isEdited ? "your " : ""}${last?.heap.name}`);
    setText(byId("heap-note"), why);
  }

  leaveExercise() {
    this.project = { ...this.project, exercise: undefined, ownExercise: undefined };
    this.#changed({ isEdit: true, ofCollector: false });
  }

  /** @param {string} text */
  #editHeap(text) {
    this.project = { ...this.project, heap: { ...this.project.heap, text, recipe: undefined } };
    this.edited.heap = true;
    this.#changed({ isEdit: true, ofCollector: false });
  }

  /**
   * @param {string} file
   * @param {string} text
   */
  #editSource(file, text) {
    const sources = { ...this.project.sources, [file]: text };
    if (text === this.catalogue.library[file]) delete sources[file];
    this.project = { ...this.project, sources };
    this.edited.collector = Object.keys(sources).length > 0 || Boolean(this.project.exercise);
    this.#changed({ isEdit: true, ofCollector: true });
  }

  /** @param {Change} change */
  #changed(change) {
    clearTimeout(this.#timer);
    this.#timer = window.setTimeout(() => this.#keep(), KEEP_MILLISECONDS);
    for (const listener of this.listeners) listener(change);
  }

  /** Says whether every edit would survive a reload. */
  #keep() {
    if (!this.project.main) return true;
    const isSafe = rememberWork(this) || !(this.edited.heap || this.edited.collector);
    if (!isSafe) notify("The browser will not store this work. Save it before you reload.");
    return isSafe;
  }
}
