// A text area turns every line end into LF. A diff must have the file's own, so they are kept here.

/** @param {string} text */
const asShown = (text) => text.replace(/\r\n?/g, "\n");

/**
 * Carries a change in the text area over to the real text. Lines that were not touched keep their
 * ends, and new lines end like the first.
 * @param {string} real The text before the change.
 * @param {string} shown The text area's value after it.
 */
export function withLineEnds(real, shown) {
  if (!real.includes("\r")) return shown;
  const ends = real.match(/\r\n?|\n/g) ?? [];
  const [before, after] = [asShown(real).split("\n"), shown.split("\n")];
  const shared = Math.min(before.length, after.length) - 1;
  let head = 0;
  while (head < shared && before[head] === after[head]) head += 1;
  const added = after.length - before.length;
  /** @param {number} line */
  const endOf = (line) => {
    if (line < head) return ends[line];
    return line - added >= head ? ends[line - added] : ends[0];
  };
  const text = after.map((line, index) => line + (endOf(index) ?? "")).join("");
  // A lone CR ahead of an empty line that ends in LF would read as one line end.
  return asShown(text) === shown ? text : after.join(ends[0]);
}
