// What the tests of the page share.

import assert from "node:assert/strict";
import { after, before, test } from "node:test";

import { launchChromium, settled, startPlayground } from "./harness.js";

let browser;
before(async () => (browser = await launchChromium()));
after(() => browser.close());

/** A test on a fresh page. It also fails if a script throws, breaks the policy or asks another site. */
export function pageTest(name, { yaml, fragment = "", ...options }, body) {
  test(name, async (context) => {
    const playground = await startPlayground(yaml);
    context.after(playground.stop);
    const page = await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"], ...options });
    context.after(() => page.close());
    const troubles = [];
    page.on("pageerror", (error) => troubles.push(error.message));
    page.on("console", (message) => /Content Security|Trusted/.test(message.text()) && troubles.push(message.text()));
    page.on("request", (request) => request.url().startsWith(playground.url) || troubles.push(request.url()));
    await page.goto(playground.url + fragment);
    await settled(page);
    await body(page, playground);
    assert.deepEqual(troubles, []);
  });
}

export async function fill(page, selector, text) {
  await page.fill(selector, text);
  await settled(page);
}

export async function click(page, role, name) {
  await page.getByRole(role, { name }).click();
  await settled(page);
}

export const texts = (page, selector) => page.locator(selector).allTextContents();
export const clipboard = (page) => page.evaluate(() => navigator.clipboard.readText());
export const pathShown = (page, path) => page.locator("#path").getByText(path, { exact: true }).waitFor();
