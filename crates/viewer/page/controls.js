// Buttons and keys. One table serves both, and the help.

import { addDialogButtons, byId, make, setText } from "./dom.js";
import { PAGE_WORDS, ROW_WORDS, pageOf } from "./heap.js";
import { setTheme, theme } from "./palette.js";
import { savePicture } from "./save.js";

/** @import { Lane } from "./lane-view.js" */
/** @import { Player } from "./player.js" */

/**
 * Something that goes back and forth has two keys and two buttons, in that order.
 * @typedef {object} Command
 * @property {string} does
 * @property {string[]} keys As KeyboardEvent.key has them.
 * @property {string[]} [buttons] Their ids.
 * @property {(direction: 1 | -1) => void} act
 * @property {boolean} [isIdle] Whether it would do nothing for this recording, and so is left out.
 */

/** @type {Record<string, string>} */
const KEY_NAMES = { " ": "Space", ArrowLeft: "←", ArrowRight: "→", Escape: "Esc" };
/**
 * A lecturer's clicker sends these, so they step while presenting.
 * @type {Record<string, string>}
 */
const CLICKER_KEYS = { PageUp: "ArrowLeft", PageDown: "ArrowRight" };
/** Keys that a focused pane or menu needs for itself. */
const SCROLL_KEYS = ["PageUp", "PageDown", "Home", "End"];

/**
 * @param {Player} player
 * @param {Lane[]} lanes
 * @returns {Command[]}
 */
function commandsOf(player, lanes) {
  /** @param {number} words */
  const moveChoice = (words) => {
    const { choice, lead, pages } = player;
    const place = choice && lead.placeOf(choice);
    if (place === null || !player.shows(place)) {
      const first = lead.heap.marks.findIndex(Boolean);
      return player.choose(lead.busyWord ?? (first < 0 ? pages[0] * PAGE_WORDS : first));
    }
    const index = pages.indexOf(pageOf(place)) * PAGE_WORDS + (place % PAGE_WORDS) + words;
    if (pageOf(index) in pages) {
      player.choose(pages[pageOf(index)] * PAGE_WORDS + (index % PAGE_WORDS));
    }
  };
  return [
    { does: "Play or pause", keys: [" "], buttons: ["play"], act: () => player.togglePlay() },
    {
      does: player.hasEvents ? "One event, or one instruction" : "One instruction",
      keys: ["ArrowLeft", "ArrowRight"],
      buttons: ["step-back", "step-on"],
      act: (direction) => player.step(direction),
    },
    {
      does: "Step by event, or by instruction",
      keys: ["e"],
      buttons: ["by-instruction"],
      act: () => player.set({ stepsBy: player.isByEvent ? "instruction" : "event" }),
      isIdle: !player.hasEvents,
    },
    {
      does: "A hundredth of the timeline",
      keys: ["Shift+ArrowLeft", "Shift+ArrowRight"],
      act: (direction) => player.pauseAt(player.time + (direction * player.horizon) / 100),
    },
    {
      does: "One phase",
      keys: ["PageUp", "PageDown", "[", "]"],
      buttons: ["phase-back", "phase-on"],
      act: (direction) => player.stepPhase(direction),
      isIdle: player.runs.every(({ about }) => about.phases.length < 2),
    },
    {
      does: "One store, or one change to the chosen word",
      keys: [",", "."],
      buttons: ["change-back", "change-on"],
      act: (direction) => player.stepChange(direction),
    },
    {
      does: "The start, the end",
      keys: ["Home", "End"],
      act: (direction) => player.goToEdge(direction),
    },
    {
      does: "Slower, faster",
      keys: ["-", "+", "_", "="],
      act: (direction) => player.set({ speed: player.speed + direction }),
    },
    { does: "Choose the word to the left, right", keys: ["h", "l"], act: moveChoice },
    {
      does: "Choose the word above, below",
      keys: ["k", "j"],
      act: (direction) => moveChoice(direction * ROW_WORDS),
    },
    {
      does: "Choose a word by its address or label",
      keys: ["g"],
      act: () => {
        player.set({ wantsDetails: true, isPresenting: false });
        player.draw();
        byId("find").focus();
      },
    },
    {
      does: "Choose no word, or stop presenting",
      keys: ["Escape"],
      act: () => player.set(player.choice ? { choice: null } : { isPresenting: false }),
    },
    {
      does: "Follow the next collector",
      keys: ["c"],
      act: () => {
        const { runs, lead } = player;
        player.set({ lead: runs[(runs.indexOf(lead) + 1) % runs.length] });
      },
      isIdle: player.runs.length === 1,
    },
    {
      does: "Fit the timeline to that collector",
      keys: ["z"],
      buttons: ["zoom"],
      act: () => player.set({ isZoomed: !player.isZoomed }),
      isIdle: player.runs.length === 1,
    },
    {
      does: "Zoom in to the objects, out to the pages",
      keys: ["i", "o"],
      buttons: ["show-objects", "show-pages"],
      act: (direction) => player.set({ view: direction < 0 ? "objects" : "pages" }),
    },
    {
      does: "Show the whole bitmap",
      keys: ["b"],
      buttons: ["show-bitmap"],
      act: () => player.show(player.view === "bitmap" ? player.firstView : "bitmap"),
      isIdle: !player.offeredViews.includes("bitmap"),
    },
    {
      does: "Save the picture as PNG, as SVG",
      keys: ["p", "s"],
      buttons: ["save-png", "save-svg"],
      act: (direction) => savePicture(player, lanes, direction < 0 ? "png" : "svg"),
    },
    {
      does: "Light or dark",
      keys: ["t"],
      buttons: ["switch-theme"],
      act: () => {
        setTheme(theme.name === "dark" ? "light" : "dark");
        player.set({});
      },
      isIdle: document.body.classList.contains("embedded"),
    },
    {
      does: "Show the source and the tables",
      keys: ["d"],
      buttons: ["show-details"],
      act: () => player.set({ wantsDetails: !player.showsDetails, isPresenting: false }),
    },
    {
      does: "Show only the picture, its sentence and its buttons",
      keys: ["f"],
      buttons: ["present"],
      act: () => player.set({ isPresenting: !player.isPresenting }),
    },
    { does: "This list", keys: ["?"], buttons: ["show-help"], act: () => helpDialog().showModal() },
  ];
}

function helpDialog() {
  return /** @type {HTMLDialogElement} */ (byId("help"));
}

/** @param {string} key */
function keyName(key) {
  return key.replace(/[^+]+$/, (last) => KEY_NAMES[last] ?? last);
}

/**
 * The key as the table spells it, or null if the browser or the focused element should have it.
 * @param {KeyboardEvent} event
 */
function keyOf(event) {
  const { key, target } = event;
  const isAltGraph = event.getModifierState("AltGraph");
  if (((event.ctrlKey || event.altKey) && !isAltGraph) || event.metaKey) return null;
  if (helpDialog().open || target instanceof HTMLInputElement) return null;
  if (target instanceof HTMLSelectElement && (key === " " || key.length > 1)) return null;
  if (target instanceof HTMLButtonElement && key === " ") return null;
  const inPane = target instanceof HTMLElement && target.classList.contains("pane");
  if (inPane && SCROLL_KEYS.includes(key)) return null;
  if (key.length === 1) return key.toLowerCase();
  return event.shiftKey ? `Shift+${key}` : key;
}

/**
 * @param {Player} player
 * @param {Lane[]} lanes
 */
export function addControls(player, lanes) {
  const all = commandsOf(player, lanes);
  for (const { buttons = [], isIdle = false } of all) {
    for (const id of buttons) byId(id).hidden = isIdle;
  }
  const commands = all.filter(({ isIdle }) => !isIdle);
  for (const { does, keys, buttons = [], act } of commands) {
    buttons.forEach((id, index) => {
      const button = byId(id);
      button.title = `${button.ariaLabel ?? does} (${keyName(keys[index])})`;
      button.addEventListener("click", () => act(index ? 1 : -1));
    });
    const caps = keys.slice(0, 2).map((key) => make("kbd", "", keyName(key)));
    byId("keys").append(make("dt", "", ...caps), make("dd", "", does));
  }
  /** @param {KeyboardEvent} event */
  const obey = (event) => {
    const pressed = keyOf(event) ?? "";
    const key = (player.isPresenting && CLICKER_KEYS[pressed]) || pressed;
    const command = commands.find(({ keys }) => keys.includes(key));
    if (!command) return;
    event.preventDefault();
    command.act(command.keys.indexOf(key) % 2 ? 1 : -1);
  };
  addEventListener("keydown", obey, { signal: player.signal });
  // A clicked button must not keep the focus, or Space would press it again instead of playing.
  /** @param {MouseEvent} event */
  const release = ({ target, detail }) => {
    if (detail > 0 && target instanceof Element) target.closest("button")?.blur();
  };
  addEventListener("click", release, { signal: player.signal });
  addDialogButtons();
  addFinder(player);

  player.views.push(() => {
    byId("zoom").ariaPressed = String(player.isZoomed);
    for (const view of ["objects", "pages", "bitmap"]) {
      byId(`show-${view}`).ariaPressed = String(player.view === view);
    }
    setText(byId("switch-theme"), theme.name === "dark" ? "Light" : "Dark");
    document.body.classList.toggle("presenting", player.isPresenting);
    byId("show-details").ariaPressed = String(player.showsDetails);
    byId("details").toggleAttribute("hidden", !player.showsDetails);
  });
}

/** @param {Player} player */
function addFinder(player) {
  const field = /** @type {HTMLInputElement} */ (byId("find"));
  field.addEventListener("input", () => field.setCustomValidity(""));
  field.addEventListener("keydown", ({ key }) => {
    if (key === "Escape") field.blur();
    if (key !== "Enter") return;
    const name = field.value.trim();
    const address = player.heap.addressOf(name);
    if (address === undefined || !player.shows(address)) {
      field.setCustomValidity("That is neither a name nor an octal address on these pages.");
      field.reportValidity();
      return;
    }
    // A name means a word wherever it has got to; an address means what is there now.
    if (/^\d/.test(name)) player.choose(address);
    else player.set({ choice: { address, isLive: player.heap.isLive(address) } });
    field.value = "";
    field.blur();
  });
}
