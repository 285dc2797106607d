// Runs the library's wasm, off the page's thread. `src/wasm.rs` is the other side.

/** @import { Job, Message } from "./protocol.d.ts" */

/**
 * @typedef {object} Library
 * @property {WebAssembly.Memory} memory
 * @property {(length: number) => number} reserve
 * @property {(length: number) => void} answer
 */

const KINDS = ["json", "bytes", "progress", "refusal", "panic"];
const PROGRESS_MILLISECONDS = 50;

/** @type {Library} */
let library;
/** @type {Message} */
let outcome;
let lastProgress = 0;

/** @type {(kind: number, start: number, length: number) => void} */
function receive(kind, start, length) {
  const bytes = new Uint8Array(library.memory.buffer, start >>> 0, length);
  const text = () => new TextDecoder().decode(bytes);
  switch (KINDS[kind]) {
    case "json":
      outcome = { kind: "reply", value: JSON.parse(text()) };
      break;
    case "bytes":
      outcome = { kind: "reply", value: bytes.slice() };
      break;
    case "progress":
      if (performance.now() - lastProgress < PROGRESS_MILLISECONDS) break;
      lastProgress = performance.now();
      postMessage({ kind: "progress", value: JSON.parse(text()) });
      break;
    default:
      outcome = { kind: KINDS[kind] === "panic" ? "crash" : "refusal", value: text() };
  }
}

/**
 * @param {object} request
 * @param {Uint8Array} attachment
 * @returns {Message}
 */
function call(request, attachment = new Uint8Array()) {
  const json = new TextEncoder().encode(JSON.stringify(request));
  try {
    const start = library.reserve(json.length + attachment.length) >>> 0;
    const inbox = new Uint8Array(library.memory.buffer, start);
    inbox.set(json);
    inbox.set(attachment, json.length);
    library.answer(json.length);
    return outcome;
  } catch (error) {
    // A panic has said why before it trapped.
    return outcome?.kind === "crash" ? outcome : { kind: "crash", value: String(error) };
  }
}

/** @param {MessageEvent<WebAssembly.Module | Job>} event */
onmessage = ({ data }) => {
  if (data instanceof WebAssembly.Module) {
    const { exports } = new WebAssembly.Instance(data, { page: { receive } });
    library = /** @type {Library} */ (/** @type {unknown} */ (exports));
    return;
  }
  const loaded = data.project && call({ ask: "load", project: data.project });
  postMessage(loaded && loaded.kind !== "reply" ? loaded : call(data.request, data.attachment));
};
