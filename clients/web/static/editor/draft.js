/** What is being edited. It is kept for the tab's life, so that leaving the page loses nothing. */
import { ApiError, getJson } from "../api/client.js";
import { formatJson } from "../ui/format.js";
import { variationsOf } from "./vary.js";

/**
 * @typedef {object} Draft
 * @property {string} text
 * @property {import("./vary.js").Variation[]} variations
 * @property {string} example its id, while the text is that example's
 * @property {boolean} edited whether the text has changes that exist nowhere else
 * @property {string} [sweepName]
 */

const KEY = "perinav.draft";
const FIRST_EXAMPLE = "paper";

/** @param {Api.JsonObject} job @returns {Draft} */
function draftOf(job) {
  return { text: formatJson(job), variations: [], example: "", edited: false };
}

/** @param {Api.Example[]} examples @param {string} id */
export function exampleDraft(examples, id) {
  const example = examples.find((each) => each.id === id);
  if (!example) throw new ApiError({ title: "Not found", detail: `There is no example “${id}”.` });
  return { ...draftOf(example.job), example: id };
}

/** @param {Draft} draft */
export function saveDraft(draft) {
  try {
    sessionStorage.setItem(KEY, JSON.stringify(draft));
  } catch {
    // Too large to keep. An older draft must not come back in its place.
    sessionStorage.removeItem(KEY);
  }
}

/**
 * The draft that the address asks for, or else the last one.
 * @param {import("../app.js").Visit} visit @param {Api.Example[]} examples
 * @returns {Promise<Draft>}
 */
export async function openDraft({ query, signal }, examples) {
  const [job, sweep, example] = ["job", "sweep", "example"].map((name) => query.get(name));
  if (job) return draftOf((await getJson(`v1/jobs/${encodeURIComponent(job)}`, signal)).job);
  if (example) return exampleDraft(examples, example);
  if (sweep) {
    /** @type {Api.Sweep} */
    const old = await getJson(`v1/sweeps/${encodeURIComponent(sweep)}`, signal);
    return { ...draftOf(old.job), variations: variationsOf(old.vary), sweepName: old.name };
  }
  /** @type {Draft} */
  const draft =
    JSON.parse(sessionStorage.getItem(KEY) ?? "null") ?? exampleDraft(examples, FIRST_EXAMPLE);
  if (query.has("vary") && draft.variations.length === 0) {
    draft.variations = [{ pointer: "/material/poisson", values: "0.1, 0.2, 0.3, 0.4" }];
  }
  return draft;
}
