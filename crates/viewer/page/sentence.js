// The next instruction in plain words. The crate `primer` wrote a template for each, and its
// header says what each slot means. This fills them in from recorded memory, as its fill.rs does.

import { byId, setSentence, setText } from "./dom.js";
import { realText, shortOctal, signedWord } from "./format.js";
import { ACCUMULATORS, MEMORY_PAGES, PAGE_WORDS } from "./heap.js";
import { namesAt } from "./names.js";

/** @import { Manifest } from "./manifest.d.ts" */
/** @import { Player } from "./player.js" */
/** @import { Run } from "./run.js" */

const HALF = 2 ** 18;
const MAX_NESTING = 3;
/** A left half from here up is shown as a negative count. */
const NEGATIVE_COUNTS = 0o770000;
const INDIRECT = 0o20;
const INDEX = 0o17;

/** @type {Record<string, (first: number, second: number) => number>} */
const OPERATORS = {
  "+": (first, second) => first + second,
  "-": (first, second) => first - second,
  "/": (first, second) => Math.trunc(first / second),
  "%": (first, second) => first % second,
  "<": (first, second) => +(first < second),
  "=": (first, second) => +(first === second),
};

/** @param {number} value */
function halvesOf(value) {
  return [Math.floor(value / HALF) & (HALF - 1), value & (HALF - 1)];
}

/** @param {number} value */
function numberText(value) {
  const [left, right] = halvesOf(value);
  if (left === 0) return shortOctal(right);
  if (left === HALF - 1 && right >= HALF / 2) return `-${shortOctal(HALF - right)}`;
  const first = left >= NEGATIVE_COUNTS ? `-${shortOctal(HALF - left)}` : shortOctal(left);
  return `${first},,${shortOctal(right)}`;
}

/**
 * @param {string} text
 * @param {string | undefined} name
 */
function named(text, name) {
  return name ? `${text} (${name})` : text;
}

/** The step that a run takes next. */
class NextStep {
  #run;
  #next;
  #names;
  #templates;

  /**
   * @param {Run} run
   * @param {Manifest["templates"]} templates
   */
  constructor(run, templates) {
    this.#run = run;
    this.#templates = templates;
    this.#names = namesAt(run);
    this.#next = run.trace.momentAt("steps", run.now.steps + 1);
  }

  /**
   * The filled template of the instruction at `address`, if the page has its template.
   * @param {number} address
   * @returns {string | undefined}
   */
  describe(address, nesting = 0) {
    const template = this.#templates[this.#before(address)];
    if (template === undefined) return undefined;
    /** @type {boolean[]} */
    const branches = [];
    const pieces = template.split(/[{}]/).map((piece, index) => {
      const isShown = !branches.includes(false);
      if (index % 2 === 0) return isShown ? piece : "";
      const [kind, ...tokens] = piece.split(" ");
      if (kind === "if") branches.push(isShown && this.#value(tokens) !== 0);
      else if (kind === "else") branches.push(!branches.pop());
      else if (kind === "end") branches.pop();
      else if (isShown) return this.#slot(kind, this.#value(tokens), nesting);
      return "";
    });
    return pieces.join("");
  }

  /**
   * @param {string} kind
   * @param {number} value
   * @param {number} nesting
   */
  #slot(kind, value, nesting) {
    if (!Number.isFinite(value)) return "";
    const [names, [left, right]] = [this.#names, halvesOf(value)];
    const address = shortOctal(right);
    switch (kind) {
      case "word":
        if (right < ACCUMULATORS) return names.accumulator(right) || `AC${address}`;
        return named(`word ${address}`, names.word(right));
      case "code":
        return names.code(right) ?? address;
      case "number":
        return numberText(value);
      case "pointer": {
        const [first, second] = [names.target(left), names.target(right)];
        return named(numberText(value), first ? `${first},,${second ?? address}` : second);
      }
      case "count":
        return String(value);
      case "real":
        return realText(signedWord(left, right));
      default:
        return (
          (nesting < MAX_NESTING && this.describe(right, nesting + 1)) || "another instruction"
        );
    }
  }

  /** @param {string[]} tokens In postfix. */
  #value(tokens) {
    const [{ now }, next] = [this.#run, this.#next];
    /** @type {Record<string, number>} */
    const constants = {
      pc: now.pc,
      next: next === this.#run.trace.end ? this.#run.about.finalPc : next.pc,
      stored: +(next.stores > now.stores || next.writes > now.writes),
    };
    /** @type {Record<string, (value: number) => number>} */
    const functions = {
      old: (value) => this.#before(halvesOf(value)[1]),
      new: (value) => this.#run.wordAt(halvesOf(value)[1], next),
      l: (value) => halvesOf(value)[0],
      r: (value) => halvesOf(value)[1],
      ea: (value) => this.#effectiveAddress(value),
    };
    /** @type {number[]} */
    const stack = [];
    for (const token of tokens) {
      if (token in OPERATORS) {
        const [first, second] = stack.splice(-2);
        stack.push(OPERATORS[token](first, second));
      } else if (token in functions) stack.push(functions[token](stack.pop() ?? NaN));
      else stack.push(constants[token] ?? parseInt(token, 8));
    }
    return stack.pop() ?? NaN;
  }

  /** @param {number} address */
  #before(address) {
    return this.#run.wordAt(address, this.#run.now);
  }

  /** @param {number} word */
  #effectiveAddress(word) {
    for (let links = 0; links < MEMORY_PAGES * PAGE_WORDS; links++) {
      const [left, right] = halvesOf(word);
      const [, address] = halvesOf(right + (left & INDEX ? this.#before(left & INDEX) : 0));
      if (!(left & INDIRECT)) return address;
      word = this.#before(address);
    }
    return NaN;
  }
}

/**
 * Where a long run has no record of the operands, the sentence is that of the mnemonic.
 * @param {Run} run
 * @param {Manifest} manifest
 * @param {string} statement The instruction as its source has it.
 */
function sentenceOf(run, { templates, meanings }, statement) {
  const { now, workspace, about } = run;
  if (run.isOver) return run.isRight ? "The collection is over." : "The run was stopped here.";
  const isKnown = workspace.isKnownAt(now.steps) && workspace.isKnownAt(now.steps + 1);
  const text = isKnown && new NextStep(run, templates).describe(now.pc);
  if (text) return `${text[0].toUpperCase()}${text.slice(1)}.`;
  const [mnemonic] = about.code[now.pc].text.split(" ");
  const meaning = meanings[mnemonic] ?? "";
  const [, operator, ac, address] = /^(\S+) (?:([\w$.%]+),)? ?(.*)$/.exec(statement) ?? [];
  const operands = Object.entries({ AC: ac, E: address })
    .filter(([letters, written]) => written && meaning.split(/\W/).includes(letters))
    .map(([letters, written]) => `${letters} is \`${written}\``);
  if (operator !== mnemonic || operands.length === 0) return meaning;
  return `${meaning} Here ${operands.join(", and ")}.`;
}

/**
 * @param {Player} player
 * @param {Manifest} manifest
 */
export function addSentence(player, manifest) {
  player.views.push(() => {
    byId("next").hidden = player.isByEvent;
    const { lead } = player;
    const { text, source } = lead.about.code[lead.now.pc];
    const line = source ? (manifest.files[source.file].lines[source.line - 1] ?? "") : "";
    const written = line.replace(/^[\w$.%]+:|;.*/gs, "").trim();
    const statement = written.replace(/\s+/g, " ") || text;
    setText(byId("statement"), statement);
    setSentence(byId("sentence"), sentenceOf(lead, manifest, statement));
  });
}
