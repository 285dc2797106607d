// Base64 that is safe in an address, and compression.

/** @param {Uint8Array} bytes */
export function toBase64(bytes) {
  const binary = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @param {string} text */
export function fromBase64(text) {
  const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  const bytes = new Uint8Array(binary.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = binary.charCodeAt(index);
  return bytes;
}

/** @param {string} text */
export function deflate(text) {
  const stream = new Blob([text]).stream().pipeThrough(new CompressionStream("deflate"));
  return gather(stream, Infinity);
}

/**
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @param {number} limit A RangeError is thrown as soon as there are more bytes than this.
 */
export function inflate(bytes, limit) {
  // A whole input could swell a thousandfold before any of it was counted.
  const PIECE = 16_384;
  let start = 0;
  const pieces = new ReadableStream({
    pull: (sink) =>
      start < bytes.length ? sink.enqueue(bytes.subarray(start, (start += PIECE))) : sink.close(),
  });
  return gather(pieces.pipeThrough(new DecompressionStream("deflate")), limit);
}

/**
 * @param {ReadableStream<Uint8Array>} stream
 * @param {number} limit
 */
async function gather(stream, limit) {
  const reader = stream.getReader();
  const pieces = [];
  let length = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    pieces.push(next.value);
    if ((length += next.value.length) > limit) throw new RangeError("too large");
  }
  const whole = new Uint8Array(length);
  for (const piece of pieces.reverse()) whole.set(piece, (length -= piece.length));
  return whole;
}
