/** The list of jobs, or of sweeps. One request keeps a whole page of them up to date. */
import { ApiError, getExamples, getJson, isActive } from "../api/client.js";
import { repeat } from "../api/live.js";
import { h, slot } from "../ui/dom.js";
import { formatCounted, formatName } from "../ui/format.js";
import { card, problemNotice, setOptions } from "../ui/widgets.js";
import {
  entryActions,
  entryName,
  entryOrigin,
  NOUNS,
  progressViewer,
  statusBadge,
} from "./entry.js";

const PAGE_SIZE = 25;
const BUSY_MS = 700;
const IDLE_MS = 3000;
const TYPING_MS = 200;
const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];

/** @param {Api.Entry} first a job or a sweep @param {() => Promise<void>} refresh */
function entryRow(first, refresh) {
  const { total } = first.progress;
  const collection = total === undefined ? "jobs" : "sweeps";
  const progressView = progressViewer();
  const state = slot(h("div", { class: "state" }));
  const actions = slot(h("div", { class: "row actions" }));
  const reactions = { onCancelled: refresh, onDeleted: refresh };
  const facts = [
    entryOrigin(first),
    total && `a sweep of ${formatCounted(total, "job")}`,
    first.sweep && "part of a sweep",
  ];
  const title = h(
    "div",
    { class: "title" },
    h("a", { href: `#/${collection}/${first.id}` }, entryName(collection, first)),
    h("small", {}, facts.filter(Boolean).join(" · ")),
  );
  return {
    element: h("li", {}, title, state.element, actions.element),
    /** @param {Api.Entry} entry */
    update(entry) {
      const { status, progress } = entry;
      state.update([status, progress], () => [statusBadge(status), progressView(entry)]);
      actions.update([isActive(entry)], () => entryActions(collection, entry, reactions));
    },
  };
}

/**
 * Rows are kept by id, so that they keep the focus.
 * @param {() => Promise<void>} refresh
 */
function entryList(refresh) {
  const element = h("ul", { class: "card entries" });
  /** @type {Map<string, ReturnType<typeof entryRow>>} */
  const rows = new Map();
  return {
    element,
    /** @param {Api.Entry[]} entries */
    update(entries) {
      for (const [id, row] of rows) {
        if (entries.some((entry) => entry.id === id)) continue;
        row.element.remove();
        rows.delete(id);
      }
      for (const [index, entry] of entries.entries()) {
        const row = rows.get(entry.id) ?? entryRow(entry, refresh);
        const occupant = element.children.item(index);
        if (occupant !== row.element) element.insertBefore(row.element, occupant);
        rows.set(entry.id, row);
        row.update(entry);
      }
      element.hidden = entries.length === 0;
    },
  };
}

/** @param {Api.Example[]} examples */
function welcome(examples) {
  const links = examples.map(({ id, name, job }) => {
    const { cells, spacing } = /** @type {{cells?: number[], spacing?: number}} */ (job.grid);
    const grid = cells ? `${cells.join(" × ")} cells` : `Spacing ${spacing}`;
    const size = job.study ? `Study from ${grid}` : grid;
    const href = `#/new?${new URLSearchParams({ example: id })}`;
    return h("li", {}, h("a", { href }, name), h("small", {}, size));
  });
  return card("No jobs yet. Start from an example:", h("ul", { class: "gallery" }, links));
}

/**
 * The filters change the query and the address in place, so that typing keeps the focus.
 * @param {Api.Collection} collection @param {URLSearchParams} query @param {() => void} onchange
 */
function listHead(collection, query, onchange) {
  /** @param {string} name @param {string} value */
  function narrow(name, value) {
    query.delete("after");
    if (value) query.set(name, value);
    else query.delete(name);
    history.replaceState(null, "", `#/${collection}${String(query) && "?"}${query}`);
    onchange();
  }

  const search = h("input", {
    type: "search",
    "aria-label": "Search",
    placeholder: "Search by name or id",
    value: query.get("search"),
    oninput: () => narrow("search", search.value.trim()),
  });
  const filter = h("select", {
    "aria-label": "Status",
    onchange: () => narrow("status", filter.value),
  });
  setOptions(filter, [["", "Any status"], ...STATUSES.map((name) => [name, formatName(name)])]);
  filter.value = query.get("status") ?? "";
  const href = collection === "jobs" ? "#/new" : "#/new?vary";
  const create = h("a", { class: "button primary", href }, `New ${NOUNS[collection]}`);
  return h(
    "header",
    { class: "page-head" },
    h("h1", {}, formatName(collection)),
    h("div", { class: "row" }, search, filter, create),
  );
}

/** @param {Api.Collection} collection @param {URLSearchParams} query @param {string | null} next */
function pager(collection, query, next) {
  const link = (/** @type {string} */ text, /** @type {string | null} */ after) => {
    const target = new URLSearchParams(query);
    if (after) target.set("after", after);
    else target.delete("after");
    return h("a", { class: "button", href: `#/${collection}?${target}` }, text);
  };
  return [query.has("after") && link("Newest", null), next !== null && link("Older", next)];
}

/** @param {Api.Collection} collection @param {import("../app.js").Visit} visit */
export async function listPage(collection, { query, signal }) {
  const list = entryList(async () => void (await refresh()));
  const message = slot();
  const pages = slot(h("div", { class: "row" }));
  /** Why the list is empty, if it is. @type {string | false} */
  let shownReason = false;

  async function emptyMessage() {
    if (String(query)) return h("p", { class: "card muted" }, `No ${NOUNS[collection]} matches.`);
    if (collection === "jobs") return welcome(await getExamples(signal));
    const text = "A sweep runs one job for each combination of the values that you vary.";
    return card("No sweeps yet", h("p", { class: "muted" }, text));
  }

  /** Resolves to the time until the next one is due. */
  async function refresh() {
    const asked = String(query);
    const search = new URLSearchParams([...query, ["limit", String(PAGE_SIZE)]]);
    if (collection === "jobs" && !query.has("sweep")) search.set("fold", "sweeps");
    /** @type {Api.Page} */
    const page = await getJson(`v1/${collection}?${search}`, signal);
    const entries = page[collection];
    const reason = entries.length === 0 && (asked ? "no match" : "none yet");
    const text = reason && reason !== shownReason && (await emptyMessage());
    if (asked !== String(query)) return BUSY_MS;
    shownReason = reason;
    list.update(entries);
    message.update([reason], () => text);
    pages.update([page.next, asked], () => pager(collection, query, page.next));
    return entries.some(isActive) ? BUSY_MS : IDLE_MS;
  }

  /** @param {Api.Problem} problem */
  function onFailure(problem) {
    shownReason = false;
    message.update([problem], () => problemNotice(problem));
  }

  repeat(refresh, { delay: await refresh(), signal, onFailure });
  let typing = 0;
  const head = listHead(collection, query, () => {
    clearTimeout(typing);
    typing = setTimeout(
      () => refresh().catch((error) => onFailure(ApiError.from(error).problem)),
      TYPING_MS,
    );
  });
  return h("div", { class: "stack" }, head, message.element, list.element, pages.element);
}
