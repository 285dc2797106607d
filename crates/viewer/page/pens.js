// Two pens with the same strokes: one for a canvas, and one that writes SVG.

import { contextOf, make } from "./dom.js";

/**
 * @typedef {{ x: number, y: number }} Point
 * @typedef {Point & { width: number, height: number }} Rectangle
 * @typedef {{ fill?: string, stroke?: string, width?: number, dashes?: number[], opacity?: number }} Ink
 * @typedef {CanvasPen | SvgPen} Pen
 *
 * @typedef {object} Lettering
 * @property {number} size
 * @property {string} fill
 * @property {boolean} [isBold]
 * @property {boolean} [isCentred]
 * @property {number} [room] The text is shrunk, and then cut short, to fit this width.
 */

const MONOSPACE = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
/** A letter's width, as a share of the font's size. */
export const LETTER_WIDTH = 0.61;
const MOST_SHRUNK = 0.72;

/**
 * @param {string} text
 * @param {Lettering} lettering
 */
function fitted(text, { size, room = Infinity }) {
  const needed = room / (text.length * LETTER_WIDTH);
  if (needed >= MOST_SHRUNK * size) return { text, size: Math.min(size, needed) };
  const letters = Math.floor(room / (MOST_SHRUNK * size * LETTER_WIDTH));
  return { text: letters > 1 ? `${text.slice(0, letters - 1)}…` : "", size: MOST_SHRUNK * size };
}

/**
 * A rectangle as a path.
 * @param {Rectangle} rectangle
 * @param {number} radius Of its corners.
 */
export function boxPath({ x, y, width, height }, radius = 0) {
  const r = Math.min(radius, width / 2, height / 2);
  if (r <= 0) return `M${x} ${y}h${width}v${height}h${-width}z`;
  const [across, down, arc] = [width - 2 * r, height - 2 * r, `a${r} ${r} 0 0 1`];
  const upper = `M${x + r} ${y}h${across}${arc} ${r} ${r}v${down}${arc} ${-r} ${r}`;
  return `${upper}h${-across}${arc} ${-r} ${-r}v${-down}${arc} ${r} ${-r}z`;
}

/**
 * A circle as a path.
 * @param {Point} centre
 * @param {number} r
 */
export function circlePath({ x, y }, r) {
  return `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`;
}

export class CanvasPen {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.context = contextOf(canvas);
  }

  clear() {
    this.context.clearRect(0, 0, this.context.canvas.width, this.context.canvas.height);
  }

  /**
   * @param {string} shape In SVG's notation.
   * @param {Ink} ink
   */
  path(shape, { fill, stroke, width = 1, dashes = [], opacity = 1 }) {
    const { context } = this;
    const path = new Path2D(shape);
    context.globalAlpha = opacity;
    if (fill) Object.assign(context, { fillStyle: fill }).fill(path);
    if (stroke) {
      context.setLineDash(dashes);
      context.lineCap = context.lineJoin = "round";
      Object.assign(context, { strokeStyle: stroke, lineWidth: width }).stroke(path);
    }
    context.globalAlpha = 1;
  }

  /**
   * @param {string} whole
   * @param {Point} at On the baseline.
   * @param {Lettering} lettering
   */
  text(whole, { x, y }, lettering) {
    const { context } = this;
    const { text, size } = fitted(whole, lettering);
    context.font = `${lettering.isBold ? "bold " : ""}${size.toFixed(1)}px ${MONOSPACE}`;
    context.textAlign = lettering.isCentred ? "center" : "left";
    context.fillStyle = lettering.fill;
    context.fillText(text, x, y);
  }

  /**
   * @param {HTMLCanvasElement} source
   * @param {Rectangle} part
   * @param {Rectangle} to
   */
  pixels(source, part, to) {
    const { context } = this;
    const { x, y, width, height } = part;
    context.imageSmoothingEnabled = to.height * context.getTransform().d < height;
    context.drawImage(source, x, y, width, height, to.x, to.y, to.width, to.height);
  }

  /**
   * Has `draw` fill `frame`, from a corner and at a scale of its own.
   * @param {Rectangle} frame
   * @param {number} scale
   * @param {Point} corner
   * @param {() => void} draw
   */
  within(frame, scale, corner, draw) {
    const { context } = this;
    context.save();
    context.clip(new Path2D(boxPath(frame)));
    context.transform(scale, 0, 0, scale, frame.x - corner.x * scale, frame.y - corner.y * scale);
    draw();
    context.restore();
  }
}

export class SvgPen {
  #root = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  /** @type {Element} */
  #parent = this.#root;

  /** @param {{ width: number, height: number }} size */
  constructor({ width, height }) {
    this.#set(this.#root, { width, height, viewBox: `0 0 ${width} ${height}` });
    this.#set(this.#root, { "font-family": MONOSPACE, "stroke-linecap": "round" });
    this.#set(this.#root, { "stroke-linejoin": "round", "image-rendering": "optimizeSpeed" });
  }

  toString() {
    return new XMLSerializer().serializeToString(this.#root);
  }

  /** @type {CanvasPen["path"]} */
  path(d, { fill = "none", stroke, width, dashes, opacity }) {
    const line = { stroke, "stroke-width": width, "stroke-dasharray": dashes?.join(" ") };
    this.#add("path", { d, fill, ...line, opacity });
  }

  /** @type {CanvasPen["text"]} */
  text(whole, { x, y }, lettering) {
    const { text, size } = fitted(whole, lettering);
    const element = this.#add("text", { x, y, fill: lettering.fill, "font-size": size });
    if (lettering.isBold) this.#set(element, { "font-weight": "bold" });
    if (lettering.isCentred) this.#set(element, { "text-anchor": "middle" });
    // XML has no way to write a control character.
    element.textContent = text.replace(/\p{Cc}/gu, " ");
  }

  /** @type {CanvasPen["pixels"]} */
  pixels(source, { x, y, width, height }, to) {
    const part = Object.assign(make("canvas", ""), { width, height });
    contextOf(part).drawImage(source, -x, -y);
    const style = "image-rendering: pixelated";
    this.#add("image", { ...to, style, preserveAspectRatio: "none", href: part.toDataURL() });
  }

  /** @type {CanvasPen["within"]} */
  within(frame, scale, { x, y }, draw) {
    const outer = this.#parent;
    const viewBox = `${x} ${y} ${frame.width / scale} ${frame.height / scale}`;
    this.#parent = this.#add("svg", { ...frame, viewBox });
    draw();
    this.#parent = outer;
  }

  /**
   * @param {string} tag
   * @param {object} attributes
   */
  #add(tag, attributes) {
    const element = document.createElementNS(this.#root.namespaceURI, tag);
    this.#set(element, attributes);
    return this.#parent.appendChild(element);
  }

  /**
   * @param {Element} element
   * @param {object} attributes
   */
  #set(element, attributes) {
    for (const [name, value] of Object.entries(attributes)) {
      if (value === undefined) continue;
      element.setAttribute(name, String(value).replace(/(\.\d\d)\d+/g, "$1"));
    }
  }
}
