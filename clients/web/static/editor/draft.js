/**
 * What is being edited, with its earlier states. Each tab has its own, and a new tab goes on with
 * the last one, unless the user has signed in for one tab only.
 */
import { ApiError, getJson } from "../api/client.js";
import { tokenIsForTab } from "../api/token.js";
import { formatJson } from "../ui/format.js";
import { PLAIN_JOB } from "./seeds.js";
import { variationsOf } from "./vary.js";

/**
 * @typedef {object} Draft
 * @property {string} text
 * @property {import("./vary.js").Variation[]} variations
 * @property {string} example its id, while the text is that example's
 * @property {boolean} edited whether it has changes that exist nowhere else
 * @property {string} [sweepName]
 */

const KEY = "perinav.drafts";
const MOST_STATES = 50;

/** The states that no storage has room for. @type {Draft[] | undefined} */
let unsaved;

addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

/** @param {Api.Json} job @returns {Draft} */
export function draftOf(job = PLAIN_JOB) {
  return { text: formatJson(job), variations: [], example: "", edited: false, sweepName: "" };
}

/** @param {Pick<Api.Sweep, "job" | "vary" | "name">} sweep @returns {Draft} */
export function sweepDraft({ job, vary, name }) {
  return { ...draftOf(job), variations: variationsOf(vary), sweepName: name };
}

/** @param {Api.Example[]} examples @param {string} id */
export function exampleDraft(examples, id) {
  const example = examples.find((each) => each.id === id);
  if (!example) throw new ApiError({ title: "Not found", detail: `There is no example “${id}”.` });
  return { ...draftOf(example.job), example: id };
}

/** Drops the oldest states until the rest fit. @param {Storage} storage @param {Draft[]} states */
function store(storage, states) {
  for (let count = states.length; count > 0; count >>= 1) {
    try {
      storage.setItem(KEY, JSON.stringify(states.slice(-count)));
      return true;
    } catch {
      // An older draft must not come back in its place.
      storage.removeItem(KEY);
    }
  }
  return false;
}

/** Those that outlast the tab's storage. */
export function forgetDrafts() {
  unsaved = undefined;
  localStorage.removeItem(KEY);
}

export class Drafts {
  constructor() {
    const stored =
      sessionStorage.getItem(KEY) ?? (tokenIsForTab() ? null : localStorage.getItem(KEY));
    /** @type {Draft[]} */
    this.states = unsaved ?? JSON.parse(stored ?? "null") ?? [draftOf()];
    this.topic = "";
  }

  get current() {
    return this.states[this.states.length - 1];
  }

  /**
   * @param {Partial<Draft>} changes
   * @param {string} [topic] changes of one topic in a row make one state, as a word's letters do
   */
  change(changes, topic = "") {
    const next = { ...this.current, ...changes };
    if (JSON.stringify(next) === JSON.stringify(this.current)) return;
    if (topic && topic === this.topic) this.states.pop();
    this.states = [...this.states.slice(1 - MOST_STATES), next];
    this.save(topic);
  }

  undo() {
    if (this.states.length > 1) this.states.pop();
    this.save("");
  }

  /** @private @param {string} topic */
  save(topic) {
    this.topic = topic;
    unsaved = store(sessionStorage, this.states) ? undefined : this.states;
    if (!tokenIsForTab()) store(localStorage, this.states);
  }
}

/**
 * The draft that the address asks for, if any.
 * @param {import("../app.js").Visit} visit @param {Api.Example[]} examples
 * @returns {Promise<Draft | undefined>}
 */
export async function requestedDraft({ query, signal }, examples) {
  const [job, sweep, example] = ["job", "sweep", "example"].map((name) => query.get(name));
  if (job) return draftOf((await getJson(`v1/jobs/${encodeURIComponent(job)}`, signal)).job);
  if (sweep) return sweepDraft(await getJson(`v1/sweeps/${encodeURIComponent(sweep)}`, signal));
  return example ? exampleDraft(examples, example) : undefined;
}
