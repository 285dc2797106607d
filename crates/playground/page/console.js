// The debugger's command line. Each command begins at the picture's step, and moves the picture.

import { byId, make, setText } from "../../viewer/page/dom.js";
import { makeColoured } from "./reports.js";
import { field, messageOf, onClick, showTab, showing } from "./shell.js";
import { remember } from "./storage.js";

/** @import { Runner } from "./runner.js" */

const MAX_ENTRIES = 200;
/** After any other command that moves, the picture tells of the next instruction. */
const BY_EVENT = /^(reverse-)?event\b/;

/**
 * @param {Runner} runner
 * @returns {(line: string) => void} Gives a command as if it had been typed.
 */
export function addConsole(runner) {
  const { bench, picture, engine } = runner;
  const [input, log] = [field("command"), byId("log")];
  /** @type {string[]} */
  const past = [];
  let [recalled, repetition, queue] = [0, "", Promise.resolve()];
  /** @type {{ stop?: { step: number, text: string } } | null} Set while the picture plays. */
  let play = null;
  /** Where the picture last stood still. */
  let restingStep = 0;

  /** @param {string} line */
  const send = (line, step = picture.step) => {
    const [{ project, collector }, { lastStep }] = [bench, picture];
    return engine.ask(
      "debug",
      { line, step, lastStep, breakpoints: collector.breakpoints },
      { project },
    );
  };

  /**
   * The picture knows no breakpoints, so the debugger finds where it is to pause.
   * @param {NonNullable<typeof play>} present
   */
  async function lookAhead(present) {
    if (bench.collector.breakpoints.length === 0) return;
    // It has played one frame already, and from the start if it was at the end.
    const stop = await send("continue", restingStep <= picture.step ? restingStep : 0);
    if (stop.step < (picture.lastStep ?? 0)) present.stop = stop;
  }

  const showStep = () => {
    setText(byId("prompt"), `step ${picture.step}`);
    remember("step", String(picture.step), "sessionStorage");
  };
  picture.onMove = ({ source, isPlaying }, showsLine) => {
    if (!isPlaying) [play, restingStep] = [null, picture.step];
    else if (!play) lookAhead((play = {})).catch(() => {});
    else if (play.stop && picture.step >= play.stop.step) {
      print(makeColoured(play.stop.text));
      picture.set({ stepsBy: "instruction" });
      picture.goTo(play.stop.step, { showsLine: true });
    }
    showStep();
    bench.collector.setNext(source);
    if (source && showsLine) bench.collector.reveal(source);
  };

  /** @param {HTMLElement} entry */
  const print = (entry) => {
    log.append(entry);
    if (log.childElementCount > MAX_ENTRIES) log.firstElementChild?.remove();
    log.scrollTop = log.scrollHeight;
  };

  /** @param {string} line */
  async function execute(line) {
    if (!line) return;
    await runner.settled();
    const [{ project, collector }, { step }] = [bench, picture];
    print(make("pre", "typed", `> ${line}`));
    const reply = await showing("Debugging", () => send(line));
    const output = makeColoured(reply.text);
    output.classList.toggle("bad", reply.hasFailed);
    print(output);
    repetition = reply.repetition ?? "";
    if (project !== bench.project) return;
    collector.breakpoints = reply.breakpoints;
    if (reply.step === step) return;
    picture.set({ stepsBy: BY_EVENT.test(repetition) ? "event" : "instruction" });
    picture.goTo(reply.step, { showsLine: true });
    showStep();
  }

  /** @param {string} line A blank one repeats the last, if that moved. */
  function obey(line) {
    showTab("debugger");
    queue = queue
      .then(() => execute(line.trim() || repetition))
      .catch((error) => print(make("pre", "bad", messageOf(error))));
  }

  async function complete() {
    const line = input.value;
    const { kept, words } = await engine.ask("complete", { line }, { project: bench.project });
    if (input.value !== line || words.length === 0) return;
    let common = words[0];
    while (!words.every((word) => word.startsWith(common))) common = common.slice(0, -1);
    if (kept.length + common.length >= line.length) input.value = kept + common;
    if (words.length > 1) print(make("pre", "faint words", words.join("  ")));
    else input.value += " ";
  }

  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter") {
      if (input.value.trim()) recalled = past.push(input.value);
      obey(input.value);
      input.value = "";
    } else if (event.key === "ArrowUp" || event.key === "ArrowDown") {
      recalled = Math.min(Math.max(recalled + (event.key === "ArrowUp" ? -1 : 1), 0), past.length);
      input.value = past[recalled] ?? "";
    } else if (event.key === "Tab" && !event.shiftKey && /\S$/.test(input.value)) {
      complete().catch((error) => print(make("pre", "bad", messageOf(error))));
    } else if (event.key === "Escape") input.value = "";
    else return;
    event.preventDefault();
  });
  for (const { id } of byId("stepping").children) onClick(id, () => obey(id.replace("debug-", "")));
  return obey;
}
