// A short text area with marks behind its text.

import { element, find, part } from "./dom.js";
import { pieces } from "./marks.js";

/**
 * @import { Span } from "./api.js"
 * @import { Mark } from "./marks.js"
 */

export class Field {
  /** @type {Mark[]} */
  #marks = [];
  #backdrop;

  /** @param {string} id */
  constructor(id) {
    this.input = find(id, HTMLTextAreaElement);
    this.#backdrop = part(`${id}-marks`);
    // The old marks do not fit the new text.
    this.input.addEventListener("input", () => this.mark([]));
  }

  get value() {
    return this.input.value;
  }

  set value(text) {
    this.input.value = text;
    this.mark([]);
  }

  /** @param {Mark[]} marks */
  mark(marks) {
    this.#marks = marks;
    this.input.ariaInvalid = String(marks.some(({ kind }) => kind === "error"));
    this.#paint(marks);
  }

  /**
   * Sets one span apart from the other marks.
   * @param {Span | null} span
   */
  choose(span) {
    this.#paint(span ? [...this.#marks, { span, kind: "chosen" }] : this.#marks);
  }

  /** @param {Mark[]} marks */
  #paint(marks) {
    // Unlike a text area, a block shows no line after its last line break.
    this.#backdrop.replaceChildren(element("span", "", [...pieces(this.value, marks), "\n"]));
  }
}
