// The program's text. Only the lines in view exist as elements.

import { data, redraw, state } from "./scene.js";

/** The height of a line in page.css, in pixels. */
const LINE_PIXELS = 18;
/** Browsers cap an element's height, so a longer list scrolls in proportion. */
const TALLEST_PIXELS = 16e6;

export let textLines = [];
export const code = document.getElementById("code");
export const codeLines = document.getElementById("code-lines");
let listHeight = 0;

export function setText() {
  textLines = data.text.replace(/(\r\n|\r|\n)$/, "").split(/\r\n|\r|\n/);
  listHeight = Math.min(textLines.length * LINE_PIXELS, TALLEST_PIXELS);
  codeLines.style.height = `${listHeight}px`;
}

/** Pixels of text for each pixel scrolled. */
const gearing = () => (listHeight < TALLEST_PIXELS ? 1 : (textLines.length * LINE_PIXELS - code.clientHeight) / (listHeight - code.clientHeight));

function showLines() {
  const top = code.scrollTop * gearing(), first = Math.floor(top / LINE_PIXELS);
  const rows = textLines.slice(first, first + Math.ceil(code.clientHeight / LINE_PIXELS) + 1).map((text, index) => {
    const row = document.createElement("div"), line = first + index + 1;
    row.textContent = text;
    row.dataset.line = line;
    row.style.top = `${code.scrollTop + (line - 1) * LINE_PIXELS - top}px`;
    row.classList.toggle("chosen", line === state.line);
    return row;
  });
  codeLines.replaceChildren(...rows);
}

/** Marks a line of the program and its move, and scrolls the text to it. @param {number} line */
export function chooseLine(line) {
  state.line = Math.max(0, Math.min(line, textLines.length));
  const below = (state.line - 1) * LINE_PIXELS - code.scrollTop * gearing();
  if (state.line && (below < 0 || below > code.clientHeight - LINE_PIXELS)) code.scrollTop = ((state.line - 0.5) * LINE_PIXELS - code.clientHeight / 2) / gearing();
  showLines();
  redraw();
}

code.addEventListener("scroll", showLines);
new ResizeObserver(showLines).observe(code);

