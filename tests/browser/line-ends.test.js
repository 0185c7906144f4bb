import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { test } from "node:test";

// No package.json stands over the page's scripts, so Node would not take the file for a module.
const script = await readFile(new URL("../../src/bin/yjp/play/assets/line-ends.js", import.meta.url), "utf8");
const { withLineEnds } = await import(`data:text/javascript,${encodeURIComponent(script)}`);

const cases = [
  ["LF is left alone", "a\nb\n", "a\nx\nb\n", "a\nx\nb\n"],
  ["a new line gets CRLF", "a\r\nb\r\n", "a\nx\nb\n", "a\r\nx\r\nb\r\n"],
  ["a line is added at an open end", "a\r\nb", "a\nb\nc", "a\r\nb\r\nc"],
  ["the last line end is removed", "a\r\nb\r\n", "a\nb", "a\r\nb"],
  ["mixed ends stay through a change", "a\r\nb\nc\r\n", "a\nbx\nc\n", "a\r\nbx\nc\r\n"],
  ["mixed ends stay through an insertion", "a\r\nb\nc\n", "x\na\nb\nc\n", "x\r\na\r\nb\nc\n"],
  ["mixed ends stay through a deletion", "a\r\nb\nc\r\nd\n", "a\nc\nd\n", "a\r\nc\r\nd\n"],
  ["a lone CR does not swallow the next line", "a\rb\n", "a\n\n", "a\r\r"],
];

for (const [name, real, shown, expected] of cases) {
  test(name, () => assert.equal(withLineEnds(real, shown), expected));
}
