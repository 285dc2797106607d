// The long jobs, which have a worker to themselves, and the first of them: Test.

import { byId, make, makeButton } from "../../viewer/page/dom.js";
import { Stopped } from "./engine.js";
import { classOf, makeNotes, makeTable } from "./reports.js";
import { messageOf, onClick, removeTab, showTab, showing } from "./shell.js";

/** @import { Engine } from "./engine.js" */
/** @import { Requests } from "./protocol.d.ts" */
/** @import { Workbench } from "./workbench.js" */

/**
 * Does one job in place of any other. If it gives nothing, `panel` says why.
 * @template {"test" | "race" | "grade"} Name
 * @param {{ bench: Workbench, engine: Engine, panel: HTMLElement, label: string }} setting
 * @param {Name} name
 * @param {Requests[Name][0]} details
 */
export async function experiment({ bench: { project }, engine, panel, label }, name, details) {
  engine.stop();
  // The job that was stopped says so first.
  await new Promise((resolve) => setTimeout(resolve));
  panel.classList.remove("outdated");
  panel.replaceChildren(make("p", "faint", `${label}…`));
  try {
    return await showing(label, (onProgress) => engine.ask(name, details, { project, onProgress }));
  } catch (error) {
    panel.replaceChildren(make("p", error instanceof Stopped ? "faint" : "bad", messageOf(error)));
    return null;
  }
}

/**
 * @param {Workbench} bench
 * @param {Engine} engine
 */
export function addTest(bench, engine) {
  const testPanel = byId("test-panel");
  bench.listeners.push(({ isEdit, ofCollector }) => {
    if (!ofCollector) return;
    testPanel.classList.add("outdated");
    if (!isEdit) removeTab("test");
    engine.stop();
  });

  onClick("test", async () => {
    showTab("test");
    const found = await experiment(
      { bench, engine, panel: testPanel, label: "Testing" },
      "test",
      {},
    );
    if (!found) return;
    const verdict = make("p", `strong ${classOf(found.verdict)}`, found.verdict);
    const notes = make("div", "notes", verdict, ...makeNotes(found.notes));
    testPanel.replaceChildren(make("div", "report", makeTable(found), notes));
    const heap = found.smallest;
    if (!heap) return;
    await bench.swapHeap(heap);
    notes.append(make("p", "", `The heap editor now holds it, as ${heap.name}.`));
    notes.append(makeButton("", "See what went wrong", () => showTab("run")));
  });
}
