// Makes and finds elements. A string only ever becomes a text node, so no name can be markup.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 */
export function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/**
 * @param {string} className
 * @param {string} text
 * @param {() => void} action
 */
export function makeButton(className, text, action) {
  const button = make("button", className, text);
  button.addEventListener("click", action);
  return button;
}

/** @param {string} colour */
export function makeSwatch(colour) {
  const swatch = make("i", "swatch");
  swatch.style.background = colour;
  return swatch;
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * Leaves text that is already right alone, which spares layout and screen readers.
 * @param {HTMLElement} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * Shows a sentence, with what it has between backquotes as code.
 * @param {HTMLElement} element
 * @param {string} sentence
 */
export function setSentence(element, sentence) {
  if (element.dataset.sentence === sentence) return;
  element.dataset.sentence = sentence;
  const parts = sentence.split("`");
  element.replaceChildren(...parts.map((part, nth) => (nth % 2 ? make("code", "", part) : part)));
}

/**
 * Scrolls `box` to bring its `row` to the middle, unless that is well within view.
 * @param {HTMLElement} box
 * @param {HTMLElement} row
 */
export function reveal(box, row) {
  // Measuring waits until every view has made its changes, so that one layout serves them all.
  queueMicrotask(() => {
    const [top, margin] = [row.offsetTop - box.scrollTop, 1.5 * row.offsetHeight];
    if (top < margin || top + row.offsetHeight + margin > box.clientHeight) {
      box.scrollTop = row.offsetTop - (box.clientHeight - row.offsetHeight) / 2;
    }
  });
}

/** Has each dialog's buttons close it, which their form may not do in a sandboxed frame. */
export function addDialogButtons() {
  for (const box of document.querySelectorAll("dialog")) {
    for (const button of box.querySelectorAll("form[method=dialog] button")) {
      button.addEventListener("click", (event) => {
        event.preventDefault();
        box.close(button.getAttribute("value") ?? "");
      });
    }
  }
}

/** @param {HTMLCanvasElement} canvas */
export function contextOf(canvas) {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("this browser cannot draw on a canvas");
  return context;
}
