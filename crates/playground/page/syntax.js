// Colours for MACRO-10 and for heaps. These only guess at a token's part: errors are the library's.

import { StreamLanguage } from "@codemirror/language";

/** @import { StringStream } from "@codemirror/language" */

/** A comment that stands for what an exercise has left out. */
const GAP = /^;\s*TO ?DO\b.*/;

/** @param {string} source Gives the number of its first line that is a gap, or 0. */
export function gapLine(source) {
  return (
    source.split("\n").findIndex((text) => GAP.test(text.replace(/^[\w$%.]+:+/, "").trim())) + 1
  );
}
const SYMBOL = /^[A-Za-z$%.][\w$%.]*/;
const QUOTING = /^(ASCII|ASCIZ|SIXBIT)$/i;
const PROSE = /^(TITLE|SUBTTL|REMARK|PRINTX|\.INSERT)$/i;
const HEAP_KEYWORD =
  /^(object-heap|marked-heap|root|space|mode|relpag|gap|reserve|struct|headed|sequence|of|in|at)$/i;
/** These are keywords only at the start of a line, so elsewhere they are still labels. */
const LIFE_KEYWORD = /^(junk|collections|seed)$/i;

/** @typedef {{ expects: "operator" | "operand" | "string" | "prose" }} Statement */

/**
 * @param {StringStream} stream
 * @param {Statement} statement
 */
function sourceToken(stream, statement) {
  if (stream.sol()) statement.expects = "operator";
  if (stream.eatSpace()) return null;
  if (statement.expects === "string") {
    statement.expects = "operand";
    if (stream.skipTo(stream.next() ?? "")) stream.next();
    else stream.skipToEnd();
    return "string";
  }
  if (stream.match(GAP)) return "inserted";
  if (stream.match(/^;.*/)) return "comment";
  if (statement.expects === "prose" && stream.match(/^[^;]+/)) return "string";
  if (stream.match(/^(\^[DOB])?\d[\d.]*/i)) return "number";
  if (stream.match(/^("[^"]*"|'[^']*')/)) return "string";
  if (!stream.match(SYMBOL)) {
    if ("[<".includes(stream.next() ?? "")) statement.expects = "operator";
    return null;
  }
  const [word, isFirst] = [stream.current(), statement.expects === "operator"];
  if (stream.match(/^:+/)) return "labelName";
  statement.expects = QUOTING.test(word) ? "string" : PROSE.test(word) ? "prose" : "operand";
  if (stream.match(/^\s*=/, false)) return "labelName";
  return isFirst ? "keyword" : null;
}

/** @param {StringStream} stream */
function heapToken(stream) {
  if (stream.match(/^;.*/)) return "comment";
  if (stream.match(/^"(\\.|[^"\\])*"?/)) return "string";
  if (stream.match(/^[-@]?\d[\d.e]*/i)) return "number";
  if (!stream.match(/^[A-Za-z][\w-]*/)) {
    stream.next();
    return null;
  }
  const word = stream.current();
  if (stream.peek() === ":") return "labelName";
  if (HEAP_KEYWORD.test(word)) return "keyword";
  if (LIFE_KEYWORD.test(word) && !stream.string.slice(0, stream.start).trim()) return "keyword";
  if (word.toLowerCase() === "nil") return "number";
  return word === word.toUpperCase() ? "typeName" : null;
}

const languageData = { commentTokens: { line: ";" } };

/** Each has its colours, and a pattern for the words that can be explained. */
export const SOURCE = {
  language: StreamLanguage.define({
    startState: () => /** @type {Statement} */ ({ expects: "operator" }),
    token: sourceToken,
    languageData,
  }),
  word: /[\w$%.]+/g,
};
export const HEAP = {
  language: StreamLanguage.define({ token: heapToken, languageData }),
  word: /[\w-]+/g,
};
