// The menu of example heaps, generators and collectors.

import { byId, make, makeButton } from "../../viewer/page/dom.js";
import { attempt, dialog, field, onClick, onSubmit } from "./shell.js";
import { otherDrafts } from "./storage.js";

/** @import { Edited } from "./storage.js" */
/** @import { Parts, Workbench } from "./workbench.js" */

const NUMBERS = /** @type {const} */ (["pages", "seed", "size", "live", "pointers"]);

/** @param {Workbench} bench */
export function addMenu(bench) {
  const { heaps, collectors, profiles, recipe: usual } = bench.catalogue;
  /** @type {(parts: Parts, name: string, edited?: Edited) => void} */
  const choose = (parts, name, edited) => {
    dialog("examples").close();
    attempt(async () => {
      const old = bench.project.heap;
      const heap = await betterHeap(parts);
      if (!(await bench.offer(parts, name, edited)) || !heap) return;
      await bench.swapHeap(heap, `${name} refuses ${old.name}, so here is a heap that suits it.`);
    });
  };
  /** @param {Parts} parts A collector alone gets another heap if it refuses an unedited example. */
  const betterHeap = ({ heap: chosen, collector }) => {
    const { heap, exercise } = bench.project;
    const isExample = heap.recipe || exercise || heaps.some(({ text }) => text === heap.text);
    if (chosen || !collector || bench.edited.heap || !isExample) return null;
    return bench.clerk.ask("suitableHeap", {}, { project: { ...collector, heap } });
  };
  /** @type {(name: string, about: string, parts: Parts, edited?: Edited) => HTMLElement} */
  const makeEntry = (name, about, parts, edited) => {
    const button = makeButton("entry", "", () => choose(parts, name, edited));
    button.append(make("b", "", name), make("span", "faint", about));
    return Object.assign(button, { name });
  };
  const builtIn = { name: "built-in.heap", text: "", recipe: usual };
  byId("heap-list").append(
    ...heaps.map(({ name, about, text }) => makeEntry(name, about, { heap: { name, text } })),
    makeEntry(builtIn.name, `${usual.pages} pages, like ECL's`, { heap: builtIn }),
  );
  byId("collector-list").append(
    ...collectors.map((collector) => makeEntry(collector.name, collector.about, { collector })),
  );
  onClick("show-examples", () => {
    const drafts = otherDrafts().map(({ project, edited }) => {
      const { heap, main } = project;
      const file = main.replace(/.*\//, "");
      const [name, about] = edited.collector
        ? [file, `edited, on ${edited.heap ? "an edited " : ""}${heap.name}`]
        : [heap.name, `edited, with ${file}`];
      return makeEntry(name, about, { heap, collector: project }, edited);
    });
    byId("draft-list").replaceChildren(...drafts);
    byId("drafts").hidden = drafts.length === 0;
    dialog("examples").showModal();
    byId("heap-list").querySelector("button")?.focus();
  });

  const menu = field("profile");
  menu.append(...profiles.map((profile) => make("option", "", profile)));
  menu.addEventListener("change", () => (field("uniform").disabled = menu.value !== "uniform"));
  for (const name of NUMBERS) field(name).valueAsNumber = usual[name];
  onSubmit("generate", () => {
    const recipe = { ...usual, profile: menu.value };
    for (const name of NUMBERS) {
      if (field(name).willValidate) recipe[name] = field(name).valueAsNumber;
    }
    const name = `${recipe.profile}.heap`;
    choose({ heap: { name, text: "", recipe } }, name);
  });
}
