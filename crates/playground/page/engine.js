// A worker that holds the library. It does one job at a time, and stopping it makes a new one.

import { byId } from "../../viewer/page/dom.js";
import { fromBase64, inflate } from "./bytes.js";

/** @import { Message, Project, Requests } from "./protocol.d.ts" */

/**
 * @typedef {object} Extras
 * @property {Project} [project] What the request is about.
 * @property {Uint8Array} [attachment]
 * @property {(done: number, total: number) => void} [onProgress]
 */

/** @typedef {{ module: WebAssembly.Module, script: string }} Code */

/** What a job ends with if it is stopped. */
export class Stopped extends Error {}
/** What it ends with if the library says why it cannot be done. */
export class Refusal extends Error {}

/** @returns {Promise<Code>} The library and its worker's script, which the page holds as text. */
export async function unpackCode() {
  const wasm = await inflate(fromBase64(byId("wasm").textContent), Infinity);
  const source = new Blob([byId("worker").textContent], { type: "text/javascript" });
  return { module: await WebAssembly.compile(wasm), script: URL.createObjectURL(source) };
}

export class Engine {
  #code;
  #worker;
  /** @type {Project | undefined} */
  #loaded;
  /** @type {(Extras & { resolve: (reply: any) => void, reject: (why: Error) => void })[]} */
  #jobs = [];

  /** @param {Code} code */
  constructor(code) {
    this.#code = code;
    this.#worker = this.#spawn();
  }

  /**
   * @template {keyof Requests} Name
   * @param {Name} name
   * @param {Requests[Name][0]} details
   * @param {Extras} extras
   * @returns {Promise<Requests[Name][1]>}
   */
  ask(name, details, extras = {}) {
    const project = extras.project === this.#loaded ? undefined : extras.project;
    this.#loaded = project ?? this.#loaded;
    const request = { ask: name, ...details };
    this.#worker.postMessage({ request, project, attachment: extras.attachment });
    return new Promise((resolve, reject) => this.#jobs.push({ ...extras, resolve, reject }));
  }

  stop() {
    if (this.#jobs.length > 0) this.#restart(new Stopped("Stopped."));
  }

  /** @param {Error} why */
  #restart(why) {
    this.#worker.onmessage = null;
    this.#worker.terminate();
    this.#worker = this.#spawn();
    this.#loaded = undefined;
    for (const job of this.#jobs.splice(0)) job.reject(why);
  }

  #spawn() {
    const worker = new Worker(this.#code.script);
    worker.onmessage = ({ data }) => this.#receive(data);
    worker.onerror = ({ message }) => {
      for (const job of this.#jobs.splice(0))
        job.reject(new Error(`The worker failed: ${message}`));
    };
    worker.postMessage(this.#code.module);
    return worker;
  }

  /** @param {Message} message */
  #receive({ kind, value }) {
    if (kind === "progress") this.#jobs[0]?.onProgress?.(...value);
    else if (kind === "reply") this.#jobs.shift()?.resolve(value);
    else if (kind === "crash") this.#restart(new Error(`Halfword itself has failed: ${value}`));
    else {
      // It may have been the project that was refused.
      this.#loaded = undefined;
      this.#jobs.shift()?.reject(new Refusal(value));
    }
  }
}
