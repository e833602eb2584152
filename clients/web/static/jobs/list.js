/** The list of jobs, or of sweeps. One request keeps a whole page of them up to date. */
import { getExamples, getJson, isActive } from "../api/client.js";
import { repeat } from "../api/live.js";
import { h, slot } from "../ui/dom.js";
import { formatName } from "../ui/format.js";
import { card, problemNotice, setOptions } from "../ui/widgets.js";
import { entryActions, entryName, entryOrigin, NOUNS, progressView, statusBadge } from "./entry.js";

const PAGE_SIZE = 25;
const BUSY_MS = 700;
const IDLE_MS = 3000;
const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];

/**
 * @param {Api.Collection} collection @param {Api.Entry} first @param {() => Promise<void>} refresh
 */
function entryRow(collection, first, refresh) {
  const state = slot(h("div", { class: "state" }));
  const actions = slot(h("div", { class: "row actions" }));
  const reactions = { onCancelled: refresh, onDeleted: refresh };
  const facts = [entryOrigin(first), first.sweep && "part of a sweep"];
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
 * @param {Api.Collection} collection @param {() => Promise<void>} refresh
 */
function entryList(collection, refresh) {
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
        const row = rows.get(entry.id) ?? entryRow(collection, entry, refresh);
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

/** @param {Api.Collection} collection @param {URLSearchParams} query */
function listHead(collection, query) {
  const filter = h("select", {
    "aria-label": "Status",
    onchange: () => (location.hash = filter.value ? `#/jobs?status=${filter.value}` : "#/jobs"),
  });
  setOptions(filter, [["", "Any status"], ...STATUSES.map((name) => [name, formatName(name)])]);
  filter.value = query.get("status") ?? "";
  const href = collection === "jobs" ? "#/new" : "#/new?vary";
  const create = h("a", { class: "button primary", href }, `New ${NOUNS[collection]}`);
  return h(
    "header",
    { class: "page-head" },
    h("h1", {}, formatName(collection)),
    h("div", { class: "row" }, collection === "jobs" && filter, create),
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
  const search = new URLSearchParams([...query, ["limit", String(PAGE_SIZE)]]);
  const list = entryList(collection, async () => void (await refresh()));
  const message = slot();
  const pages = slot(h("div", { class: "row" }));

  async function emptyMessage() {
    if (String(query)) return h("p", { class: "card muted" }, `No ${NOUNS[collection]} matches.`);
    if (collection === "jobs") return welcome(await getExamples(signal));
    const text = "A sweep runs one job for each combination of the values that you vary.";
    return card("No sweeps yet", h("p", { class: "muted" }, text));
  }

  /** Resolves to the time until the next one is due. */
  async function refresh() {
    /** @type {Api.Page} */
    const page = await getJson(`v1/${collection}?${search}`, signal);
    const entries = page[collection];
    const empty = entries.length === 0;
    const text = empty && !message.element.hasChildNodes() && (await emptyMessage());
    list.update(entries);
    message.update([empty], () => text);
    pages.update([page.next], () => pager(collection, query, page.next));
    return entries.some(isActive) ? BUSY_MS : IDLE_MS;
  }

  repeat(refresh, {
    delay: await refresh(),
    signal,
    onFailure: (problem) => message.update([problem], () => problemNotice(problem)),
  });
  const head = listHead(collection, query);
  return h("div", { class: "stack" }, head, message.element, list.element, pages.element);
}
