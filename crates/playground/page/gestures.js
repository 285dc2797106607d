// The keys and drops that mean the same anywhere on the page, the picture's frame included.

/** @import { Gesture } from "./protocol.d.ts" */

/** @param {(gesture: Gesture) => void} act */
export function onGesture(act) {
  /** @param {Event} event An editor would take it for typing, or paste the file's text. */
  const take = (event) => {
    event.preventDefault();
    event.stopPropagation();
  };
  /** @param {KeyboardEvent} event */
  const onKey = (event) => {
    const isRun = event.key === "Enter" && (event.ctrlKey || event.metaKey);
    if (!isRun && event.key !== "F8") return;
    take(event);
    act(isRun ? "run" : event.shiftKey ? "reverse-continue" : "continue");
  };
  /** @param {DragEvent} event */
  const onDrag = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    take(event);
    if (event.type === "drop") act([...event.dataTransfer.files]);
  };
  addEventListener("keydown", onKey, { capture: true });
  addEventListener("dragover", onDrag, { capture: true });
  addEventListener("drop", onDrag, { capture: true });
}
