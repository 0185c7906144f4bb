// A text area with marks behind its text.

import { element, find, part } from "./dom.js";

/**
 * @import { Span } from "./api.js"
 * @typedef {{span: Span, kind: string}} Mark The kind is a class of the style sheet.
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
   * Sets one span apart from the other marks, and scrolls to it.
   * @param {Span | null} span
   */
  choose(span) {
    this.#paint(span ? [...this.#marks, { span, kind: "chosen" }] : this.#marks);
    this.reveal("chosen");
  }

  /**
   * Scrolls to the first mark of a kind.
   * @param {string} kind
   */
  reveal(kind) {
    const mark = this.#backdrop.querySelector(`.${kind}`);
    if (!(mark instanceof HTMLElement)) return;
    // On a narrow page this must not scroll the part that the user is in out of sight.
    const [left, top] = [scrollX, scrollY];
    mark.scrollIntoView({ block: "nearest", inline: "nearest" });
    scrollTo(left, top);
    // The keys at the left edge say more than the end of a long value.
    const pane = mark.closest(".source");
    if (pane && mark.offsetLeft < pane.clientWidth / 2) pane.scrollLeft = 0;
  }

  /** @param {Span} span */
  select([start, end]) {
    this.input.setSelectionRange(start, end);
    this.choose([start, end]);
    this.input.focus({ preventScroll: true });
  }

  /** @param {Mark[]} marks */
  #paint(marks) {
    // Unlike a text area, a block shows no line after its last line break.
    this.#backdrop.replaceChildren(element("span", "", [...pieces(this.value, marks), "\n"]));
  }
}

/**
 * Cuts a text wherever a mark starts or ends, since marks may overlap and elements may not.
 * @param {string} text
 * @param {Mark[]} marks
 * @returns {Generator<Node | string>}
 */
function* pieces(text, marks) {
  const cuts = [...new Set([0, text.length, ...marks.flatMap(({ span }) => span)])].sort((a, b) => a - b);
  for (const [index, from] of cuts.entries()) {
    const here = marks.filter(({ span: [start, end] }) => start <= from && from < end);
    // A mark on nothing, or on a line break alone, would not be seen.
    const unseen = marks.filter(({ span: [start, end] }) => start === from && /^\n?$/.test(text.slice(start, end)));
    if (unseen.length > 0) yield element("mark", classes(unseen));
    const piece = text.slice(from, cuts[index + 1]);
    if (piece) yield here.length > 0 ? element("mark", classes(here), [piece]) : piece;
  }
}

/** @param {Mark[]} marks */
function classes(marks) {
  const kinds = new Set(marks.map(({ kind }) => kind));
  if (marks.filter(({ kind }) => kind === "match").length > 1) kinds.add("nested");
  return [...kinds].join(" ");
}
