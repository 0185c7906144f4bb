// The page's state, and what each action of the user does to it.

import { fetchLessons, fetchSources, latestOnly, locate, run } from "./api.js";
import { copyOnClick, element, find, part } from "./dom.js";
import { Field } from "./field.js";
import { Tabs } from "./keyboard.js";
import { withLineEnds } from "./line-ends.js";
import { diffView, emptyView, lessonView, matchesView, noteView, treeView } from "./views.js";

/** @import { Answer, Edit, Note, Place, Source } from "./api.js" */

/** @type {Record<string, string | undefined>} */
const OPERAND_LABELS = { set: "New value, in YAML", rename: "New key", append: "New item, in YAML" };

const [{ file, sample }, lessons] = await Promise.all([fetchSources(), fetchLessons()]);
const query = new Field("query");
const yaml = new Field("yaml");
const dialect = find("dialect", HTMLSelectElement);
const editForm = find("edit", HTMLFormElement);
const main = document.getElementsByTagName("main")[0];
const tabs = new Tabs(["matches", "edit", "tree", "examples"], refresh);

/** The user's own text, which is set aside while an example has the sample on show. */
const own = { ...(file ?? sample) };
let source = own;
/** Only a new query scrolls the YAML to its first match. */
let answeredQuery = "";

const askForAnswer = latestOnly(
  () =>
    run({
      yaml: source.text,
      query: query.value,
      dialect: dialect.value,
      sample: source !== own,
      tree: tabs.current === "tree",
      edit: tabs.current === "edit" ? readEdit() : null,
    }),
  showAnswer,
);

const askForPlace = latestOnly(
  () => locate({ yaml: source.text, offset: yaml.input.selectionStart, dialect: dialect.value }),
  showPlace,
);

function refresh() {
  main.ariaBusy = "true";
  askForAnswer();
}

/** @returns {Edit | null} Nothing until the form has what its verb needs. */
function readEdit() {
  const fields = new FormData(editForm);
  const [verb, operand, aliases] = ["verb", "operand", "aliases"].map((name) => String(fields.get(name)));
  const string = fields.has("string");
  if (verb !== "delete" && !operand && !(string && verb !== "rename")) return null;
  return { verb, operand, string, create: fields.has("create"), aliases: aliases || null };
}

function showEditFields() {
  const verb = String(new FormData(editForm).get("verb"));
  part("operand-row").hidden = verb === "delete";
  part("operand-label").textContent = OPERAND_LABELS[verb] ?? "";
  for (const option of editForm.querySelectorAll(".for-values")) {
    option.toggleAttribute("hidden", verb === "delete" || verb === "rename");
  }
}

/** @param {Answer} answer */
function showAnswer(answer) {
  const { matches, preview, tree } = answer;
  const notes = [...answer.notes, ...(preview?.warnings ?? [])];
  showNotes(notes);
  /** @param {boolean} inQuery */
  const noteMarks = (inQuery) =>
    notes.flatMap(({ subject, span, severity }) =>
      span && (subject === "query") === inQuery ? [{ span, kind: severity }] : [],
    );
  const matchMarks = matches?.listed.flatMap(({ span }) => (span ? [{ span, kind: "match" }] : [])) ?? [];
  query.mark(noteMarks(true));
  yaml.mark([...matchMarks, ...noteMarks(false)]);
  if (query.value !== answeredQuery && document.activeElement !== yaml.input) yaml.reveal("match");
  answeredQuery = query.value;

  const hasError = notes.some(({ severity }) => severity === "error");
  const blocked = () => emptyView(hasError ? "There is nothing to show until the error is mended." : "");
  const noPreview = () => (hasError ? blocked() : emptyView("Fill in the field to see the edit as a diff."));
  part("count").textContent = matches?.count.toLocaleString("en") ?? "";
  part("matches").replaceChildren(matches ? matchesView(matches, (span) => yaml.choose(span)) : blocked());
  part("tree").replaceChildren(tree ? treeView(tree, (span) => query.choose(span)) : blocked());
  part("diff").replaceChildren(preview ? diffView(preview) : noPreview());

  const command = tabs.current === "edit" ? preview?.command : answer.command;
  part("command").textContent = command ?? "";
  part("command-row").hidden = !command;
  main.ariaBusy = "false";
  history.replaceState(null, "", link());
}

/** @param {Note[]} notes */
function showNotes(notes) {
  for (const subject of ["query", "yaml", "edit"]) {
    const relevant = notes.filter((note) => note.subject === subject);
    const views = relevant.map((note) => noteView(note, (span) => yaml.select(span)));
    part(`${subject}-notes`).replaceChildren(...views);
  }
}

/** @param {Place | null} place */
function showPlace(place) {
  part("path").textContent = place?.path ?? "";
  part("no-path").hidden = place !== null;
  part("use-path").hidden = !place?.selects;
}

/** @param {Source} next */
function showSource(next) {
  source = next;
  yaml.value = next.text;
  const name = next.name === "-" ? "standard input" : next.name;
  part("source-name").textContent = file && next === own ? name : `${name} (sample)`;
  part("restore").hidden = next === own;
  showLineNumbers();
  showPlace(null);
}

function showLineNumbers() {
  const numbers = yaml.value.split("\n").map((_, index) => index + 1).join("\n");
  if (part("line-numbers").textContent !== numbers) part("line-numbers").textContent = numbers;
}

function showLesson() {
  const lesson = lessons[dialect.selectedIndex];
  part("dialect-summary").textContent = lesson.summary;
  part("examples").replaceChildren(lessonView(lesson, tryExample));
}

/** @param {string} example */
function tryExample(example) {
  if (source.text !== sample.text) showSource({ ...sample });
  query.value = example;
  refresh();
}

/** The query goes in the fragment, which a browser sends nowhere. The YAML is no part of a link. */
function link() {
  const fields = new URLSearchParams({ query: query.value, dialect: dialect.value });
  return `${location.origin}/#${fields}`;
}

function followLink() {
  const fields = new URLSearchParams(location.hash.slice(1));
  dialect.selectedIndex = Math.max(0, lessons.findIndex((lesson) => lesson.dialect === fields.get("dialect")));
  query.value = fields.get("query") ?? (file ? "$.*" : lessons[dialect.selectedIndex].examples[0].query);
  showLesson();
  refresh();
}

query.input.addEventListener("input", refresh);
query.input.addEventListener("keydown", (event) => {
  // The query is a text area only so that it can wrap.
  if (event.key === "Enter" && !event.isComposing) event.preventDefault();
});
dialect.addEventListener("change", () => {
  showLesson();
  if (part("no-path").hidden) askForPlace();
  refresh();
});
yaml.input.addEventListener("input", () => {
  source.text = withLineEnds(source.text, yaml.value);
  showLineNumbers();
  refresh();
});
for (const type of ["click", "keyup", "input"]) yaml.input.addEventListener(type, askForPlace);
editForm.addEventListener("input", () => {
  showEditFields();
  refresh();
});
editForm.addEventListener("submit", (event) => event.preventDefault());
part("use-path").addEventListener("click", () => {
  query.value = part("path").textContent ?? "";
  query.input.focus();
  refresh();
});
part("restore").addEventListener("click", () => {
  showSource(own);
  query.input.focus();
  refresh();
});
copyOnClick(part("copy-link"), link);
copyOnClick(part("copy-command"), () => part("command").textContent ?? "");
addEventListener("hashchange", followLink);

dialect.append(...lessons.map((lesson) => element("option", "", [lesson.dialect])));
showSource(own);
showEditFields();
followLink();
