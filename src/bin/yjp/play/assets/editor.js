// The YAML's text area. Its colours, marks and line numbers are painted only for the lines in view.

import { element, find, part } from "./dom.js";
import { coloured, pieces, within } from "./marks.js";

/**
 * @import { Span } from "./api.js"
 * @import { Mark } from "./marks.js"
 */

/** As in the style sheet. */
const LINE_HEIGHT = 20;
/** Painted above and below the view, since a scroll shows ahead of its event. */
const SPARE_LINES = 30;
/** One line of JSON can hold a whole document. */
const MOST_TOKENS = 4000;

export class Editor {
  input = find("yaml", HTMLTextAreaElement);
  #text = "";
  #lineStarts = [0];
  /** @type {Mark[]} */
  #marks = [];
  /** @type {Mark[]} */
  #chosen = [];
  /** @type {Mark[]} */
  #tokens = [];

  constructor() {
    this.input.addEventListener("input", () => {
      const text = this.input.value;
      this.#shiftTokens(text.length - this.#text.length);
      this.#take(text);
    });
    this.input.addEventListener("scroll", () => this.#paint());
    new ResizeObserver(() => this.#paint()).observe(this.input);
  }

  get value() {
    return this.#text;
  }

  /**
   * Shows another text from its start.
   * @param {string} text
   */
  load(text) {
    this.#tokens = [];
    this.revise(text);
    this.input.setSelectionRange(0, 0);
    this.input.scrollTo(0, 0);
  }

  /**
   * Shows another version of the same text, and keeps the place in it.
   * @param {string} text
   */
  revise(text) {
    const { selectionStart, scrollLeft, scrollTop } = this.input;
    this.input.value = text;
    this.input.setSelectionRange(selectionStart, selectionStart);
    this.input.scrollTo(scrollLeft, scrollTop);
    this.#tokens = [];
    this.#take(this.input.value);
  }

  /** @param {Mark[]} tokens */
  colour(tokens) {
    this.#tokens = tokens;
    this.#paint();
  }

  /** @param {Mark[]} marks */
  mark(marks) {
    this.#marks = marks;
    this.#chosen = [];
    this.input.ariaInvalid = String(marks.some(({ kind }) => kind === "error"));
    this.#paint();
  }

  /**
   * Sets one span apart from the other marks, and scrolls to it.
   * @param {Span | null} span
   */
  choose(span) {
    this.#chosen = span ? [{ span, kind: "chosen" }] : [];
    if (span) this.reveal(span);
    else this.#paint();
  }

  /** @param {Span} span */
  select(span) {
    this.input.setSelectionRange(...span);
    this.input.focus({ preventScroll: true });
    this.choose(span);
  }

  /**
   * Scrolls to the start of a span, unless all of it is in view.
   * @param {Span} span
   */
  reveal([start, end]) {
    const { clientHeight, clientWidth, scrollLeft, scrollTop } = this.input;
    const line = this.#lineOf(start);
    const top = line * LINE_HEIGHT;
    const bottom = (this.#lineOf(end) + 2) * LINE_HEIGHT;
    if (top < scrollTop || bottom > scrollTop + clientHeight) this.input.scrollTop = top - 3 * LINE_HEIGHT;
    const ruler = part("yaml-ruler");
    ruler.textContent = this.#text.slice(this.#lineStarts[line], start);
    const left = ruler.offsetWidth;
    ruler.textContent = "";
    // The keys at the left edge say more than the end of a long value.
    if (left < clientWidth * 0.75) this.input.scrollLeft = 0;
    else if (left < scrollLeft || left > scrollLeft + clientWidth * 0.75) this.input.scrollLeft = left - clientWidth / 2;
    this.#paint();
  }

  /** @param {string} text */
  #take(text) {
    this.#text = text;
    this.#lineStarts = [0];
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) this.#lineStarts.push(at + 1);
    part("gutter").style.setProperty("--digits", String(String(this.#lineStarts.length).length));
    // The old marks do not fit the new text.
    this.mark([]);
  }

  /**
   * Keeps the colours on their words until those of the new text come.
   * @param {number} growth
   */
  #shiftTokens(growth) {
    const at = this.input.selectionEnd - Math.max(growth, 0);
    for (const { span } of this.#tokens) {
      if (span[0] >= at) span[0] = Math.max(at, span[0] + growth);
      if (span[1] >= at) span[1] = Math.max(at, span[1] + growth);
    }
  }

  /** @param {number} offset */
  #lineOf(offset) {
    return this.#lineStarts.findLastIndex((start) => start <= offset);
  }

  #paint() {
    const { clientHeight, clientWidth, scrollLeft, scrollTop } = this.input;
    const lines = this.#lineStarts.length;
    const first = Math.min(lines - 1, Math.max(0, Math.floor(scrollTop / LINE_HEIGHT) - SPARE_LINES));
    const end = Math.min(lines, Math.ceil((scrollTop + clientHeight) / LINE_HEIGHT) + SPARE_LINES);
    /** @type {Span} */
    const stretch = [this.#lineStarts[first], this.#lineStarts[end] ?? this.#text.length];
    const text = this.#text.slice(...stretch);
    const marks = within([...this.#marks, ...this.#chosen], stretch);
    const tokens = within(this.#tokens, stretch).slice(0, MOST_TOKENS);
    const numbers = Array.from({ length: end - first }, (_, index) => first + index + 1);
    part("yaml-marks").replaceChildren(element("span", "", [...pieces(text, marks)]));
    part("yaml-colours").replaceChildren(element("span", "", [...coloured(text, tokens)]));
    part("line-numbers").textContent = numbers.join("\n");

    const top = first * LINE_HEIGHT - scrollTop;
    part("line-numbers").style.translate = `0 ${top}px`;
    for (const id of ["yaml-marks", "yaml-colours"]) part(id).style.translate = `${-scrollLeft}px ${top}px`;
    // Nothing is to show through the scroll bars.
    Object.assign(part("yaml-view").style, { width: `${clientWidth}px`, height: `${clientHeight}px` });
  }
}
