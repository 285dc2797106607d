// What an editor shows beside and behind its lines: breakpoints, blame, and the line that is next.

import { RangeSet, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, GutterMarker } from "@codemirror/view";
import { gutter, keymap, lineNumbers } from "@codemirror/view";

import { make } from "../../viewer/page/dom.js";

/** @import { StateEffectType, Text } from "@codemirror/state" */
/** @import { BlockInfo } from "@codemirror/view" */

/** @type {StateEffectType<number[]>} */
export const setBreakpoints = StateEffect.define();

/** The numbers of the lines that have a breakpoint. They follow their lines through edits. */
export const breakpointLines = StateField.define({
  create: () => /** @type {number[]} */ ([]),
  update(lines, { changes, effects, startState, newDoc }) {
    const starts = lines.map((line) => changes.mapPos(startState.doc.line(line).from, 1));
    const given = effects.find((effect) => effect.is(setBreakpoints))?.value;
    /** @type {number[]} */
    const all = given ?? starts.map((start) => newDoc.lineAt(start).number);
    return [...new Set(all)].filter((line) => line <= newDoc.lines);
  },
});

class Diamond extends GutterMarker {
  toDOM() {
    return make("span", "breakpoint", "◆");
  }
}

/** @type {(view: EditorView, position: number) => boolean} */
function toggleBreakpoint(view, position) {
  const [lines, { number }] = [view.state.field(breakpointLines), view.state.doc.lineAt(position)];
  const others = lines.filter((line) => line !== number);
  view.dispatch({
    effects: setBreakpoints.of(lines.includes(number) ? others : [...lines, number]),
  });
  return true;
}

const DIAMOND = new Diamond();
const domEventHandlers = {
  /** @type {(view: EditorView, line: BlockInfo) => boolean} */
  mousedown: (view, line) => toggleBreakpoint(view, line.from),
};

export const breakpointMargin = [
  gutter({
    class: "cm-breakpoints",
    markers: ({ state }) => {
      const marks = state
        .field(breakpointLines)
        .map((line) => DIAMOND.range(state.doc.line(line).from));
      return RangeSet.of(marks, true);
    },
    domEventHandlers,
  }),
  lineNumbers({ domEventHandlers }),
  keymap.of([{ key: "F9", run: (view) => toggleBreakpoint(view, view.state.selection.main.head) }]),
];

/** @typedef {{ line: number, className: string, note?: string }} Highlight */

/** A set of highlighted lines, which `set` replaces. */
function defineLayer() {
  /** @type {StateEffectType<Highlight[]>} */
  const set = StateEffect.define();
  const field = StateField.define({
    create: () => Decoration.none,
    update(decorations, { changes, effects, newDoc }) {
      const given = effects.find((effect) => effect.is(set));
      return given ? decorate(given.value, newDoc) : decorations.map(changes);
    },
    provide: (self) => EditorView.decorations.from(self),
  });
  return { set, field };
}

/** @type {(highlights: Highlight[], text: Text) => RangeSet<Decoration>} */
function decorate(highlights, text) {
  const shown = highlights.filter(({ line }) => line <= text.lines);
  const ranges = shown.map(({ line, className, note = "" }) =>
    Decoration.line({ class: className, attributes: { title: note } }).range(text.line(line).from),
  );
  return Decoration.set(ranges, true);
}

export const [blameLayer, nextLayer] = [defineLayer(), defineLayer()];
