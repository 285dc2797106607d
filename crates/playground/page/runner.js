// Runs the project after every change: first its errors, then its verdict, its blame and its picture.

import { byId, make, setText } from "../../viewer/page/dom.js";
import { Stopped } from "./engine.js";
import { classOf, makeDiagnosis, makeNotes, makeTable } from "./reports.js";
import { messageOf, showing } from "./shell.js";

/** @import { Engine } from "./engine.js" */
/** @import { Picture } from "./picture.js" */
/** @import { Requests } from "./protocol.d.ts" */
/** @import { Links } from "./reports.js" */
/** @import { Workbench } from "./workbench.js" */

/** How long after a key the run begins, and how long after its verdict the slower work does. */
const [TYPING_MILLISECONDS, PAUSE_MILLISECONDS] = [50, 250];

/** @param {number} milliseconds */
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export class Runner {
  /** Counts the runs, so that each can tell when it has been overtaken. */
  #latest = 0;
  #finished = Promise.resolve();

  /**
   * @param {Workbench} bench
   * @param {Picture} picture
   * @param {Engine} engine
   */
  constructor(bench, picture, engine) {
    this.bench = bench;
    this.picture = picture;
    this.engine = engine;
    /** @type {Links} */
    this.links = {
      toLine: (place) => bench.reveal(place),
      toStep: (step) => picture.goTo(Math.min(step, picture.lastStep ?? step)),
    };
    bench.listeners.push(({ isEdit }) => {
      if (!isEdit) picture.step = 0;
      this.run({ isEdit, isPatient: false });
    });
  }

  /** Waits until the page shows all that it will of the project as it stands. */
  async settled() {
    for (let awaited; awaited !== this.#finished;) await (awaited = this.#finished);
  }

  /** @param {{ isEdit: boolean, isPatient: boolean }} manner */
  run(manner) {
    const ticket = ++this.#latest;
    const isCurrent = () => ticket === this.#latest;
    byId("verdict").ariaBusy = "true";
    this.picture.cover("");
    this.#finished = this.#stages(manner, isCurrent).catch((error) => {
      if (!isCurrent()) return;
      const text = messageOf(error);
      this.picture.cover(error instanceof Stopped ? "Stopped. Press Run to start again." : text);
      if (byId("verdict").ariaBusy === "false") return;
      this.#showVerdict(error instanceof Stopped ? "stopped" : "refused", "");
      byId("run-panel").replaceChildren(...makeNotes(text.split("\n")));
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

    const report = await ask("Running", "boot", { isPatient });
    this.#showVerdict(report.verdict, report.cost);
    const notes = make("div", "notes", ...makeNotes(report.notes));
    panel.replaceChildren(make("div", "report", makeTable(report), notes), ...problems);
    if (isEdit) await unlessOvertaken(sleep(PAUSE_MILLISECONDS));
    if (report.verdict !== "match") {
      const { text, suspects } = await ask("Finding the cause", "blame", {});
      panel.prepend(makeDiagnosis(text, this.links));
      panel.scrollTop = 0;
      bench.collector.setSuspects(suspects);
      if (!isEdit && suspects.length > 0) bench.collector.reveal(suspects[0]);
    }
    await unlessOvertaken(picture.open(await ask("Recording", "record", {})));
    const end = picture.lastStep?.toLocaleString("en");
    if (!report.cost.startsWith(`${end} `)) {
      notes.append(...makeNotes([`The picture and the debugger stop at step ${end}.`]));
    }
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
  }
}
