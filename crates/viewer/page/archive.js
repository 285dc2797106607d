// Unpacks what archive.rs wrote.

/** @import { ColumnId, Manifest } from "./manifest.d.ts" */

/** Reads numbers in LEB128. */
export class Column {
  #bytes;
  #at = 0;

  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.#bytes = bytes;
  }

  get done() {
    return this.#at >= this.#bytes.length;
  }

  next() {
    let number = 0;
    for (let weight = 1; ; weight *= 128) {
      const byte = this.#bytes[this.#at++];
      number += (byte & 127) * weight;
      if (!(byte & 128)) return number;
    }
  }

  /** The next number as a difference, which may be negative. */
  nextChange() {
    const folded = this.next();
    return (folded >>> 1) ^ -(folded & 1);
  }

  /** The next bytes, which come after their length. */
  nextBytes() {
    const length = this.next();
    this.#at += length;
    return this.#bytes.subarray(this.#at - length, this.#at);
  }

  /** All the numbers that are left. */
  rest() {
    const numbers = new Float64Array(this.#bytes.length - this.#at);
    let length = 0;
    while (!this.done) numbers[length++] = this.next();
    return numbers.subarray(0, length);
  }
}

/** @typedef {{ manifest: Manifest, column: (id: ColumnId) => Column }} Archive */

/** @param {string} base64 */
export async function inflate(base64) {
  const text = atob(base64);
  const deflated = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) deflated[index] = text.charCodeAt(index);
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/**
 * @param {Uint8Array} bytes
 * @returns {Archive}
 */
export function openArchive(bytes) {
  const whole = new Column(bytes);
  /** @type {Uint8Array[]} */
  const columns = [];
  while (!whole.done) columns.push(whole.nextBytes());
  const manifest = JSON.parse(new TextDecoder().decode(columns.pop()));
  return { manifest, column: (id) => new Column(columns[id]) };
}
