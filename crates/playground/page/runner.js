// Runs the project after every change: first its errors, then its verdict, its blame and its picture.

import { byId, make, makeButton, setText } from "../../viewer/page/dom.js";
import { Refusal, Stopped } from "./engine.js";
import { classOf, makeDiagnosis, makeNotes, makeTable } from "./reports.js";
import { attempt, messageOf, onClick, showing } from "./shell.js";

/** @import { Engine } from "./engine.js" */
/** @import { Exercises } from "./exercises.js" */
/** @import { Picture } from "./picture.js" */
/** @import { HeapFile, Requests } from "./protocol.d.ts" */
/** @import { Links } from "./reports.js" */
/** @import { Workbench } from "./workbench.js" */

/** How long after a key the run begins, and how long after its verdict the slower work does. */
const [TYPING_MILLISECONDS, PAUSE_MILLISECONDS] = [50, 250];

/** @param {number} milliseconds */
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export class Runner {
  /** @type {string[]} The built-in collectors that the picture shows beside the user's. */
  rivals = [];
  onRivals = () => {};
  /** Whether the last run had the command's limit. */
  #isPatient = false;
  /** Counts the runs, so that each can tell when it has been overtaken. */
  #latest = 0;
  #finished = Promise.resolve();

  /**
   * @param {Workbench} bench
   * @param {Picture} picture
   * @param {Engine} engine
   * @param {Exercises} exercises
   */
  constructor(bench, picture, engine, exercises) {
    this.bench = bench;
    this.picture = picture;
    this.engine = engine;
    this.exercises = exercises;
    /** @type {Links} */
    this.links = {
      toLine: (place) => bench.reveal(place),
      toStep: (step) => {
        picture.set({ stepsBy: "instruction" });
        picture.goTo(Math.min(step, picture.lastStep ?? step));
      },
    };
    bench.listeners.push(({ isEdit, ofCollector }) => {
      if (!isEdit) picture.rewind();
      if (!isEdit && ofCollector) this.#setRivals([]);
      this.run({ isEdit, isPatient: false });
    });
    onClick("alone", () => this.showBeside([]));
  }

  /** @param {string[]} rivals */
  showBeside(rivals) {
    const isSame = String(rivals) === String(this.rivals);
    this.#setRivals(rivals);
    if (!isSame) this.run({ isEdit: true, isPatient: this.#isPatient });
  }

  /** @param {string[]} rivals */
  #setRivals(rivals) {
    this.rivals = rivals;
    byId("beside").hidden = rivals.length === 0;
    this.onRivals();
  }

  /** Waits until the page shows all that it will of the project as it stands. */
  async settled() {
    for (let awaited; awaited !== this.#finished;) await (awaited = this.#finished);
  }

  /** @param {{ isEdit: boolean, isPatient: boolean }} manner */
  run(manner) {
    const ticket = ++this.#latest;
    this.#isPatient = manner.isPatient;
    const isCurrent = () => ticket === this.#latest;
    byId("verdict").ariaBusy = "true";
    this.picture.cover("");
    this.#finished = this.#stages(manner, isCurrent).catch((error) => {
      if (!isCurrent()) return;
      const text = messageOf(error);
      this.picture.cover(error instanceof Stopped ? "Stopped. Press Run to start again." : text);
      if (byId("verdict").ariaBusy === "false") return;
      this.#showVerdict(error instanceof Stopped ? "stopped" : "failed", "");
      byId("run-panel").replaceChildren(...makeNotes([text]));
    });
  }

  /**
   * @param {{ isEdit: boolean, isPatient: boolean }} manner
   * @param {() => boolean} isCurrent
   */
  async #stages({ isEdit, isPatient }, isCurrent) {
    const { bench, picture, engine } = this;
    const { project } = bench;
    /** @type {<Value>(work: Promise<Value>) => Promise<Value>} */
    const unlessOvertaken = async (work) => {
      const value = await work;
      if (!isCurrent()) throw new Stopped();
      return value;
    };
    /** @type {<Name extends keyof Requests>(label: string, name: Name, details: Requests[Name][0]) => Promise<Requests[Name][1]>} */
    const ask = (label, name, details) =>
      unlessOvertaken(showing(label, () => engine.ask(name, details, { project })));

    await unlessOvertaken(sleep(isEdit ? TYPING_MILLISECONDS : 0));
    engine.stop();
    const { heap, collector, canRun, files } = await ask("Assembling", "problems", {});
    bench.heap.setMarks(heap.marks);
    bench.collector.setMarks(collector.marks);
    bench.collector.setSuspects([]);
    bench.listFiles(files ?? bench.files);
    const texts = [heap.text, collector.text].filter(Boolean);
    const problems = texts.map((text) => makeDiagnosis(text, this.links));
    const panel = byId("run-panel");
    if (!canRun) {
      this.#showVerdict("errors", "");
      panel.replaceChildren(...problems);
      bench.collector.setNext(null);
      return picture.cover("The picture will be back when the errors are mended.");
    }

    const report = await ask("Running", "boot", { isPatient }).catch(async (error) => {
      if (!(error instanceof Refusal)) throw error;
      this.#showRefusal(error.message, await ask("Finding a heap", "suitableHeap", {}), problems);
    });
    if (!report) return;
    this.#showVerdict(report.verdict, report.cost);
    const notes = make("div", "notes", ...makeNotes(report.notes));
    panel.replaceChildren(make("div", "report", makeTable(report), notes), ...problems);
    if (isEdit) await unlessOvertaken(sleep(PAUSE_MILLISECONDS));
    const hasGap = project.exercise && Object.keys(project.sources).some((it) => bench.gapIn(it));
    if (hasGap && report.verdict !== "match") {
      // Blame would point at the sound lines around those that are missing.
      panel.prepend(make("p", "", "Write instructions in place of each comment that says TO DO."));
    } else if (report.verdict !== "match") {
      const gapped = await unlessOvertaken(this.exercises.gapped());
      const { text, suspects } = await ask("Finding the cause", "blame", { gapped });
      panel.prepend(makeDiagnosis(text, this.links));
      panel.scrollTop = 0;
      bench.collector.setSuspects(suspects);
      if (!isEdit && suspects.length > 0) bench.collector.reveal(suspects[0]);
    }
    await unlessOvertaken(picture.open(await ask("Recording", "record", { rivals: this.rivals })));
    const absent = this.rivals.filter((rival) => !picture.names.includes(rival));
    setText(
      byId("rivals"),
      absent.length > 0 ? `This heap is refused by ${absent.join(", ")}.` : "",
    );
    const end = picture.lastStep?.toLocaleString("en");
    if (!report.cost.startsWith(`${end} `)) {
      notes.append(...makeNotes([`The picture and the debugger stop at step ${end}.`]));
    }
  }

  /**
   * @param {string} why
   * @param {HeapFile | null} heap One that the collector takes.
   * @param {HTMLElement[]} warnings
   */
  #showRefusal(why, heap, warnings) {
    const { bench, picture } = this;
    const swap = () => heap && attempt(() => bench.swapHeap(heap));
    const offer = heap ? [makeButton("primary", "Use a small heap that suits it", swap)] : [];
    this.#showVerdict("refused", "");
    bench.collector.setNext(null);
    picture.cover(why, ...offer);
    byId("run-panel").replaceChildren(...makeNotes([why]), ...warnings);
  }

  /**
   * @param {string} verdict
   * @param {string} cost
   */
  #showVerdict(verdict, cost) {
    const [badge, look] = [byId("verdict"), classOf(verdict)];
    setText(badge, `${{ good: "✓ ", bad: "✗ ", faint: "" }[look]}${verdict}`);
    [badge.className, badge.ariaBusy] = [look, "false"];
    setText(byId("cost"), cost);
    document.body.classList.toggle("has-run", !["errors", "refused"].includes(verdict));
  }
}
