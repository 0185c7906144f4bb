// The edit tab's form. Each part of it lists, in `data-verbs`, the verbs that it is for.

import { find, part } from "./dom.js";

/** @import { Edit } from "./api.js" */

/** @type {Record<string, string>} */
const OPERAND_LABELS = {
  set: "New value, in YAML",
  rename: "New key",
  append: "New item, in YAML",
  insert: "New item or entry, in YAML",
  merge: "Mapping to merge, in YAML",
  move: "New place: a path from $, or from the match as @",
  copy: "Place of the copy: a path from $, or from the match as @",
  sort: "Sort by this expression, such as @.name, or by keys if it is empty",
  replace: "Regular expression",
  comment: "Comment, or nothing to remove it",
  anchor: "Name of the anchor",
};
const NEEDING_NO_OPERAND = ["delete", "sort", "comment"];

export const editForm = find("edit", HTMLFormElement);

/** @returns {Edit | null} Nothing until the form has what its verb needs. */
export function readEdit() {
  const fields = new FormData(editForm);
  /** @param {string} name */
  const text = (name) => String(fields.get(name) ?? "");
  const verb = text("verb");
  const operand = text("operand");
  const switches = fields.getAll("switch").map(String);
  if (!operand && !NEEDING_NO_OPERAND.includes(verb) && !switches.includes("--string")) return null;
  const aliases = text("aliases") || null;
  return { verb, operand, replacement: text("replacement"), key: text("key"), switches, aliases };
}

export function showEditFields() {
  const verb = String(new FormData(editForm).get("verb"));
  part("operand-row").hidden = verb === "delete";
  for (const row of editForm.querySelectorAll("[data-verbs]")) {
    const applies = row.getAttribute("data-verbs")?.split(" ").includes(verb);
    row.toggleAttribute("hidden", !applies);
    row.querySelector("input")?.toggleAttribute("disabled", !applies);
  }
  const isExpression = new FormData(editForm).getAll("switch").includes("--expr");
  part("operand-label").textContent = isExpression ? "Expression, with @ at each match" : (OPERAND_LABELS[verb] ?? "");
  part("key-option").textContent = verb === "append" ? "--upsert" : "--by";
}

// A value is text or an expression, and cannot be both.
for (const [id, rival] of [["as-string", "as-expr"], ["as-expr", "as-string"]]) {
  part(id).addEventListener("input", () => (find(rival, HTMLInputElement).checked = false));
}
editForm.addEventListener("submit", (event) => event.preventDefault());
