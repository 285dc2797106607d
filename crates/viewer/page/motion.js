// Lets things glide from where they were drawn to where they now are.

const GLIDE_MILLISECONDS = 650;

/** @typedef {{ from: number[], to: number[], start: number }} Glide */

export class Motion {
  /** Whether anything in the latest frame has yet to arrive. */
  isMoving = false;
  /** @type {Map<string, Glide>} */
  #glides = new Map();
  /** @type {Map<string, Glide>} */
  #earlier = new Map();
  #now = 0;
  #isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;

  /** Begins a frame. What the last did not draw is forgotten. */
  begin() {
    [this.#earlier, this.#glides] = [this.#glides, new Map()];
    this.#now = performance.now();
    this.isMoving = false;
  }

  /**
   * Where to draw the thing called `key`, which belongs at `to`.
   * @param {string} key
   * @param {number[]} to
   * @param {number[]} from Where it comes from if it was not in the last frame.
   */
  place(key, to, from = to) {
    if (this.#isStill) return to;
    let glide = this.#earlier.get(key) ?? { from, to: from, start: -Infinity };
    if (glide.to.some((number, index) => number !== to[index])) {
      glide = { from: this.#along(glide), to, start: this.#now };
    }
    this.#glides.set(key, glide);
    this.isMoving ||= this.#now - glide.start < GLIDE_MILLISECONDS;
    return this.#along(glide);
  }

  /** @param {Glide} glide */
  #along({ from, to, start }) {
    const left = Math.max(1 - (this.#now - start) / GLIDE_MILLISECONDS, 0) ** 2;
    return to.map((number, index) => number + (from[index] - number) * left);
  }
}
