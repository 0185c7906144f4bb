// What the page asks of `yjp play`, and the shapes of the answers.

/**
 * @typedef {[start: number, end: number]} Span Offsets into the value of a text area.
 * @typedef {{name: string, text: string}} Source
 * @typedef {{dialect: string, summary: string, examples: {title: string, query: string}[]}} Lesson
 * @typedef {{verb: string, operand: string, string: boolean, create: boolean, aliases: string | null}} Edit
 * @typedef {{yaml: string, query: string, dialect: string, sample: boolean, tree: boolean,
 *   edit: Edit | null}} Question
 * @typedef {{severity: "error" | "warning" | "hint", subject: "query" | "yaml" | "edit", message: string,
 *   helps: string[], span: Span | null, line: number | null}} Note
 * @typedef {{document: number, path: string, kind: string, value: string, line: number | null,
 *   span: Span | null}} Match
 * @typedef {{count: number, documents: number, listed: Match[]}} Matches
 * @typedef {{depth: number, rule: string, span: Span, text: string | null}} TreeRow
 * @typedef {{count: number, diff: string, command: string, warnings: Note[]}} Preview
 * @typedef {{notes: Note[], matches: Matches | null, command: string | null, tree: TreeRow[] | null,
 *   preview: Preview | null}} Answer
 * @typedef {{path: string, selects: boolean}} Place
 */

/**
 * @param {string} address
 * @param {object} [body]
 */
async function ask(address, body) {
  const post = body && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    // Half a surrogate pair is not text to the server. Its stand-in is as long, so offsets hold.
    body: JSON.stringify(body, (_, value) => (typeof value === "string" ? value.toWellFormed() : value)),
  };
  const response = await fetch(address, post).catch(() => {
    throw new Error("there is no answer from `yjp play`; is it still running?");
  });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

/** @returns {Promise<{file: Source | null, sample: Source}>} */
export const fetchSources = () => ask("/api/sources");

/** @returns {Promise<Lesson[]>} */
export const fetchLessons = () => ask("/examples.json");

/**
 * A request that fails is answered with a note that says so.
 * @param {Question} question
 * @returns {Promise<Answer>}
 */
export const run = (question) =>
  ask("/api/run", question).catch(({ message }) => ({
    notes: [{ severity: "error", subject: "query", message, helps: [], span: null, line: null }],
    matches: null,
    command: null,
    tree: null,
    preview: null,
  }));

/**
 * A failure is left for `run` to report.
 * @param {{yaml: string, offset: number, dialect: string}} caret
 * @returns {Promise<Place | null>}
 */
export const locate = (caret) => ask("/api/locate", caret).catch(() => null);

/**
 * Makes a function that asks and then shows. However fast it is called, one request is under way at a
 * time, and an answer that a later call has made stale is never shown.
 * @template T
 * @param {() => Promise<T>} request
 * @param {(answer: T) => void} show
 */
export function latestOnly(request, show) {
  let isWaiting = false;
  let isStale = false;
  return async () => {
    isStale = true;
    if (isWaiting) return;
    isWaiting = true;
    let answer;
    do {
      isStale = false;
      answer = await request();
    } while (isStale);
    isWaiting = false;
    show(answer);
  };
}
