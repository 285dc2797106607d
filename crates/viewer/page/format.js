// Numbers and names as text. Addresses and words are octal; counts are decimal, with commas.

/** @param {number} half An address, or half of a word. */
export function octal(half) {
  return half.toString(8).padStart(6, "0");
}

/**
 * @param {number} left
 * @param {number} right
 */
export function wordText(left, right) {
  return `${octal(left)},,${octal(right)}`;
}

const COMMAS = new Intl.NumberFormat("en-US");

/** @param {number} number */
export function count(number) {
  return COMMAS.format(number);
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function counted(number, noun) {
  return `${count(number)} ${noun}${number === 1 ? "" : "s"}`;
}

/** @param {number} nanoseconds */
export function duration(nanoseconds) {
  if (nanoseconds >= 1e9) return `${(nanoseconds / 1e9).toFixed(2)} s`;
  if (nanoseconds >= 1e6) return `${(nanoseconds / 1e6).toFixed(1)} ms`;
  return `${(nanoseconds / 1e3).toFixed(0)} µs`;
}

/** @param {string} path */
export function fileName(path) {
  return path.replace(/.*[/\\]/s, "");
}
