// The YAML pane, and what it keeps.

import assert from "node:assert/strict";

import { settled } from "./harness.js";
import { click, fill, pageTest, texts } from "./page.js";

const caret = (page) => page.locator("#yaml").evaluate((area) => area.selectionStart);
const box = (page, selector) => page.locator(selector).first().boundingBox();
const LONG = `list:\n${"- item\n".repeat(12_000)}last: 1\n`;

pageTest("only the lines in view are painted, with numbers that fit", { yaml: LONG }, async (page) => {
  await fill(page, "#query", "last");
  assert.deepEqual(await texts(page, "#yaml-marks .match"), ["1"]);
  for (const layer of ["#yaml-marks", "#yaml-colours", "#line-numbers"]) {
    assert.ok((await page.textContent(layer)).split("\n").length < 150, layer);
  }
  assert.match(await page.textContent("#line-numbers"), /12002/);
  const [numbers, gutter] = [await box(page, "#line-numbers"), await box(page, "#gutter")];
  assert.ok(numbers.x >= gutter.x && numbers.x + numbers.width <= gutter.x + gutter.width);
});

const TALL = `${"# filler\n".repeat(80)}list:\n${"- item\n".repeat(200)}`;

pageTest("the caret starts at the top, and goes with PageDown and PageUp", { yaml: TALL, fragment: "#query=x" }, async (page) => {
  await page.focus("#base64");
  await page.keyboard.press("Tab");
  assert.equal(await caret(page), 0);
  await page.keyboard.press("PageDown");
  const below = await caret(page);
  assert.ok(below > 50 && below < TALL.length / 2, String(below));
  await page.keyboard.press("PageUp");
  assert.ok((await caret(page)) < below);
});

pageTest("picking a tall match shows its start", { yaml: TALL }, async (page) => {
  await page.locator("#yaml").evaluate((area) => area.scrollTo(0, area.scrollHeight));
  await page.click("#matches .row");
  const [mark, pane] = [await box(page, "#yaml-marks .chosen"), await box(page, ".source")];
  assert.ok(mark.y > pane.y && mark.y < pane.y + pane.height / 2);
});

pageTest("typed text outlasts a reload and any number of examples", { yaml: "file: 1\n" }, async (page) => {
  await fill(page, "#yaml", "first: 1\n");
  await click(page, "tab", "Examples");
  await click(page, "button", "Every image");
  await fill(page, "#yaml", "second: 1\n");
  await click(page, "button", "Two queries");
  await page.reload();
  await settled(page);
  for (const text of ["second: 1\n", "first: 1\n"]) {
    await click(page, "button", "Back to your YAML");
    assert.equal(await page.inputValue("#yaml"), text);
  }
});

pageTest("the YAML is coloured by what it parses as", { yaml: "a: &x '# 1'  # why\nb: [*x, 2, \"3\"]\n" }, async (page) => {
  await page.locator("#yaml-colours .key").first().waitFor();
  for (const [kind, words] of Object.entries({ key: ["a", "b"], comment: ["# why"], alias: ["*x"], literal: ["2"] })) {
    assert.deepEqual(await texts(page, `#yaml-colours .${kind}`), words);
  }
});

pageTest("actions that fill a key are coloured as actions", { yaml: "a:\n  {{- toYaml . | nindent 2 }}\n" }, async (page) => {
  await page.locator("#yaml-colours .key").first().waitFor();
  assert.deepEqual(await texts(page, "#yaml-colours .action"), ["{{- toYaml . | nindent 2 }}"]);
});

pageTest("listed paths are in the dialect", { fragment: "#query=/spec/replicas&dialect=pointer" }, async (page) => {
  assert.deepEqual(await texts(page, "#matches code"), ["/spec/replicas"]);
});

pageTest("a hint names no option that the page lacks", { fragment: "#query=$[?@ == $x]" }, async (page) => {
  assert.match(await page.textContent("#query-notes"), /^error: /);
  assert.doesNotMatch(await page.textContent("#query-notes"), /--arg/);
});

pageTest("a narrow window cuts off neither tabs nor tree", { viewport: { width: 320, height: 700 } }, async (page) => {
  await fill(page, "#query", "$..containers[?@.name == 'app' && length(@.ports) > 0].image");
  await click(page, "tab", "Syntax tree");
  for (const selector of [".tabs", "#tree"]) {
    assert.ok(await page.locator(selector).evaluate((part) => part.scrollWidth <= part.clientWidth), selector);
  }
});
