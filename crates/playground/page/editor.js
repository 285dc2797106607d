// A CodeMirror editor that shows one of several files. Each keeps its own history and breakpoints.

import { defaultKeymap, history, historyKeymap, insertTab } from "@codemirror/commands";
import { insertNewlineKeepIndent } from "@codemirror/commands";
import { syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState } from "@codemirror/state";
import { EditorView, activateHover, closeHoverTooltips, hoverTooltip } from "@codemirror/view";
import { highlightSpecialChars, keymap, lineNumbers, tooltips } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";

import { make } from "../../viewer/page/dom.js";
import { blameLayer, breakpointLines, breakpointMargin } from "./margins.js";
import { nextLayer, setBreakpoints } from "./margins.js";

/** @import { Extension, Transaction } from "@codemirror/state" */
/** @import { Tooltip } from "@codemirror/view" */
/** @import { Line, Mark, Suspect } from "./protocol.d.ts" */

/**
 * @typedef {object} Settings
 * @property {string} label
 * @property {{ language: Extension, word: RegExp }} syntax
 * @property {(hasAny: boolean) => void} [onBreakpoints] Without it, the editor takes none.
 * @property {(file: string) => string} textOf
 * @property {(file: string) => void} onShow
 * @property {(file: string, text: string) => void} onEdit
 * @property {(file: string, word: string) => Promise<string | null>} explain
 */

/**
 * CodeMirror would scroll the page too, away from the picture. It may only to follow one who types.
 * @param {EditorView} view
 * @param {{ head: number }} range
 * @param {{ y: string, yMargin: number }} manner
 */
function scrollAlone(view, { head }, { y, yMargin }) {
  if (y !== "center" && view.dom.contains(document.activeElement)) return false;
  const [{ top, bottom }, box] = [view.lineBlockAt(head), view.scrollDOM];
  const margin = Math.min(
    y === "center" ? Infinity : yMargin,
    (box.clientHeight - bottom + top) / 2,
  );
  const least = bottom + margin - box.clientHeight;
  box.scrollTo(0, Math.min(Math.max(box.scrollTop, least), top - margin));
  return true;
}

export class Editor {
  /** The name of the file on show. */
  file = "";
  #settings;
  /** @type {Map<string, EditorState>} */
  #hidden = new Map();
  /** @type {Mark[]} */
  #marks = [];
  /** @type {Suspect[]} */
  #suspects = [];
  /** @type {Line | null} */
  #next = null;
  /** Tab types only after another key or a click, so that one who is passing is not caught. */
  #takesTab = false;
  /** @type {Tooltip | null} The answer to F2, while it is being shown. */
  #answer = null;

  /**
   * @param {HTMLElement} parent
   * @param {Settings} settings
   */
  constructor(parent, settings) {
    this.#settings = settings;
    this.view = new EditorView({ parent });
  }

  /**
   * Forgets every file, and shows this one.
   * @param {string} file
   */
  reset(file) {
    this.#hidden.clear();
    [this.file, this.#marks, this.#suspects, this.#next] = ["", [], [], null];
    this.show(file);
  }

  /** @param {string} file */
  show(file) {
    if (file === this.file) return;
    if (this.file) this.#hidden.set(this.file, this.view.state);
    this.view.setState(this.#stateOf(file));
    this.#hidden.delete((this.file = file));
    this.view.dispatch({ effects: EditorView.scrollIntoView(this.view.state.selection.main.head) });
    this.setMarks(this.#marks);
    this.setSuspects(this.#suspects);
    this.setNext(this.#next);
    this.#settings.onShow(file);
  }

  /**
   * Shows the file, with the cursor on the line.
   * @param {Line} place
   */
  reveal({ file, line }) {
    const isOther = file !== this.file;
    this.show(file);
    const { from } = this.#line(line);
    const { top } = this.view.lineBlockAt(from);
    const { scrollTop, clientHeight } = this.view.scrollDOM;
    const isFar = isOther || top < scrollTop || top > scrollTop + clientHeight;
    const where = isFar ? { y: /** @type {const} */ ("center") } : { yMargin: 60 };
    const effects = EditorView.scrollIntoView(from, where);
    this.view.dispatch({ selection: { anchor: from }, effects });
  }

  /** @param {Mark[]} marks */
  setMarks(marks) {
    this.#marks = marks;
    const diagnostics = this.#here(marks).map(({ line, severity, message }) => {
      const { from, to, text } = this.#line(line);
      const start = Math.max(text.search(/\S/), 0);
      const end = text.search(/\s*(;|$)/);
      return { from: from + start, to: end > start ? from + end : to, severity, message };
    });
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  /** @param {Suspect[]} suspects The likeliest first. */
  setSuspects(suspects) {
    this.#suspects = suspects;
    const highlights = this.#here(suspects).map((suspect) => ({
      line: suspect.line,
      className: suspect === suspects[0] ? "suspect likeliest" : "suspect",
      note: suspect.note,
    }));
    this.view.dispatch({ effects: blameLayer.set.of(highlights) });
  }

  /** @param {Line | null} next The line that is about to run. */
  setNext(next) {
    this.#next = next;
    const lines = this.#here(next ? [next] : []).map(({ line }) => ({ line, className: "next" }));
    this.view.dispatch({ effects: nextLayer.set.of(lines) });
  }

  /** @returns {Line[]} */
  get breakpoints() {
    const states = [...new Map(this.#hidden).set(this.file, this.view.state)];
    return states.flatMap(([file, state]) =>
      state.field(breakpointLines).map((line) => ({ file, line })),
    );
  }

  set breakpoints(all) {
    for (const file of new Set([...this.breakpoints, ...all].map((it) => it.file))) {
      const effects = setBreakpoints.of(all.filter((it) => it.file === file).map((it) => it.line));
      if (file === this.file) this.view.dispatch({ effects });
      else this.#hidden.set(file, this.#stateOf(file).update({ effects }).state);
    }
    this.#settings.onBreakpoints?.(all.length > 0);
  }

  /**
   * @template {Line} Place
   * @param {Place[]} places
   */
  #here(places) {
    return places.filter(({ file }) => file === this.file);
  }

  /** @param {number} number */
  #line(number) {
    const { doc } = this.view.state;
    return doc.line(Math.min(Math.max(number, 1), doc.lines));
  }

  /** @param {string} file */
  #stateOf(file) {
    const kept = this.#hidden.get(file);
    return (
      kept ??
      EditorState.create({ doc: this.#settings.textOf(file), extensions: this.#extensions() })
    );
  }

  /** @returns {Extension} */
  #extensions() {
    const { label, syntax, onBreakpoints, onEdit } = this.#settings;
    return [
      breakpointLines,
      onBreakpoints ? breakpointMargin : lineNumbers(),
      lintGutter(),
      blameLayer.field,
      nextLayer.field,
      syntax.language,
      syntaxHighlighting(classHighlighter),
      highlightSpecialChars(),
      history(),
      EditorView.scrollHandler.of(scrollAlone),
      EditorState.tabSize.of(8),
      EditorView.contentAttributes.of({
        tabindex: "0",
        "aria-label": label,
        "aria-description": "Escape and then Tab leaves it.",
      }),
      tooltips({ parent: document.body }),
      hoverTooltip((_, position) => this.#answer ?? this.#tooltip(position), {
        hideOnChange: true,
      }),
      EditorView.domEventObservers({
        mousedown: () => (this.#takesTab = true),
        keydown: ({ key }) => {
          if (key !== "Tab" && key !== "Shift") this.#takesTab = key !== "Escape";
        },
        blur: () => (this.#takesTab = false),
      }),
      keymap.of([
        { key: "Tab", run: (view) => this.#takesTab && insertTab(view) },
        { key: "Enter", run: insertNewlineKeepIndent },
        { key: "F2", run: () => (this.#explainAtCursor(), true) },
        { key: "Escape", run: (view) => (view.dispatch({ effects: closeHoverTooltips }), false) },
        ...defaultKeymap,
        ...historyKeymap,
        ...searchKeymap,
      ]),
      EditorView.updateListener.of(({ docChanged, state }) => {
        if (docChanged) onEdit(this.file, state.doc.toString());
        onBreakpoints?.(this.breakpoints.length > 0);
      }),
    ];
  }

  /** CodeMirror drops a tooltip that is still awaited at its next update, so this waits first. */
  async #explainAtCursor() {
    const { doc, selection } = this.view.state;
    const answer = await this.#tooltip(selection.main.head);
    const { state } = this.view;
    if (!answer || state.doc !== doc || !state.selection.eq(selection)) return;
    const until = (/** @type {Transaction} */ it) => it.docChanged || it.selection !== undefined;
    this.#answer = answer;
    activateHover(this.view, selection.main.head, 1, { until });
    this.#answer = null;
  }

  /** @param {number} position */
  async #tooltip(position) {
    const { from, text } = this.view.state.doc.lineAt(position);
    const words = [...text.split(";")[0].matchAll(this.#settings.syntax.word)];
    const word = words.find((it) => position <= from + it.index + it[0].length);
    if (!word || position < from + word.index) return null;
    const meaning = await this.#settings.explain(this.file, word[0]);
    if (meaning === null) return null;
    const dom = make("pre", "meaning", meaning);
    dom.role = "status";
    const pos = from + word.index;
    return { pos, end: pos + word[0].length, create: () => ({ dom }) };
  }
}
