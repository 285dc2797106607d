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

/** @param {number} half */
export function shortOctal(half) {
  return half.toString(8);
}

/** @param {number} number */
export function signedOctal(number) {
  return `${number > 0 ? "+" : ""}${number.toString(8)}`;
}

/**
 * A word with no leading zeros, and with no left half if that is zero.
 * @param {number} left
 * @param {number} right
 */
export function shortWord(left, right) {
  return left ? `${shortOctal(left)},,${shortOctal(right)}` : shortOctal(right);
}

/**
 * @param {number} left
 * @param {number} right
 */
export function signedWord(left, right) {
  return ((left << 14) >> 14) * 2 ** 18 + right;
}

/** @param {number} word As a signed number. Its magnitude is an exponent and 27 bits of fraction. */
export function realText(word) {
  const [exponent, fraction] = [Math.floor(Math.abs(word) / 2 ** 27), Math.abs(word) % 2 ** 27];
  const value = Math.sign(word) * fraction * 2 ** (exponent - 128 - 27);
  return String(Number(value.toPrecision(7))).replace("e+", "e");
}

const COMMAS = new Intl.NumberFormat("en-US");

/** @param {number} number */
export function count(number) {
  return COMMAS.format(number);
}

/**
 * A decimal value among octal ones. It is marked, unless it is the same in both.
 * @param {number} number
 */
export function markedDecimal(number) {
  return Math.abs(number) < 8 ? String(number) : `${number}₁₀`;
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
