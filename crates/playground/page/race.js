// Race: its table, whose rows choose the collectors that the picture shows beside the user's.

import { byId, make } from "../../viewer/page/dom.js";
import { experiment } from "./experiments.js";
import { makeNotes, makeTable } from "./reports.js";
import { dividers, onClick, removeTab, setDividers, showTab } from "./shell.js";

/** @import { Engine } from "./engine.js" */
/** @import { Runner } from "./runner.js" */

const HOW = "Tick collectors to see them beside yours. Two fit here, and four under Present.";
/** The dividers that leave room for the table and the pictures. */
const ROOMY = [25, NaN, 90];

/**
 * @param {Runner} runner
 * @param {Engine} engine
 */
export function addRace(runner, engine) {
  const [{ bench }, panel] = [runner, byId("race-panel")];
  /** @type {HTMLInputElement[]} One for each row that may be ticked. */
  let boxes = [];
  /** @type {number[] | null} Where the dividers were before the race took room. */
  let usual = null;

  runner.onRivals = () => {
    if (runner.rivals.length === 0) {
      setDividers(usual ?? []);
      usual = null;
    }
    const isFull = runner.rivals.length + 1 >= bench.catalogue.mostCollectors;
    for (const box of boxes) {
      box.checked = runner.rivals.includes(box.name);
      box.disabled = isFull && !box.checked;
    }
  };

  /** @param {string} name */
  function makeBox(name) {
    const box = Object.assign(make("input", ""), { type: "checkbox", name });
    box.addEventListener("change", () => {
      const others = runner.rivals.filter((rival) => rival !== name);
      runner.showBeside(box.checked ? [...others, name] : others);
    });
    return box;
  }

  bench.listeners.push(({ isEdit, ofCollector }) => {
    panel.classList.add("outdated");
    if (ofCollector && !isEdit) removeTab("race");
  });
  onClick("race", async () => {
    showTab("race");
    const race = await experiment({ bench, engine, panel, label: "Racing" }, "race", {});
    if (!race) return;
    const { own, rival, verdict, notes } = race;
    const canShow = verdict !== "refused";
    boxes = [];
    const table = makeTable(race, ([name, ...cells]) => {
      if (!canShow) return name;
      const box = makeBox(name);
      if (name !== own && cells.at(-1) !== "refused") boxes.push(box);
      else [box.disabled, box.checked] = [true, name === own];
      return make("label", "", box, name);
    });
    panel.replaceChildren(...makeNotes(canShow ? [HOW] : []), table, ...makeNotes(notes));
    const isFirst = canShow && rival && runner.rivals.length === 0;
    runner.showBeside(isFirst ? [rival] : runner.rivals);
    if (!isFirst) return;
    usual = dividers();
    setDividers(ROOMY);
  });
}
