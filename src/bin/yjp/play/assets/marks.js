// Turns a text and its marks into elements.

import { element } from "./dom.js";

/**
 * @import { Span } from "./api.js"
 * @typedef {{span: Span, kind: string}} Mark The kind is a class of the style sheet.
 */

/**
 * Cuts a text wherever a mark starts or ends, since marks may overlap and elements may not.
 * @param {string} text
 * @param {Mark[]} marks
 * @returns {Generator<Node | string>}
 */
export function* pieces(text, marks) {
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

/**
 * The same for marks that are in order and never overlap, of which there can be many more.
 * @param {string} text
 * @param {Mark[]} tokens
 * @returns {Generator<Node | string>}
 */
export function* coloured(text, tokens) {
  let done = 0;
  for (const { span, kind } of tokens) {
    const [start, end] = span;
    if (start < done) continue;
    yield text.slice(done, start);
    yield element("span", kind, [text.slice(start, end)]);
    done = end;
  }
  yield text.slice(done);
}

/**
 * The marks that touch a stretch of the text, cut to it and counted from its start.
 * @param {Mark[]} marks
 * @param {Span} stretch
 * @returns {Mark[]}
 */
export function within(marks, [from, to]) {
  return marks
    .filter(({ span }) => span[0] <= to && (span[1] > from || span[0] === from))
    .map(({ span, kind }) => ({ span: [Math.max(span[0], from) - from, Math.min(span[1], to) - from], kind }));
}
