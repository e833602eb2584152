/** What jobs and sweeps share: a name, a status, progress, and what can be done to them. */
import { isActive, request } from "../api/client.js";
import { storedToken } from "../api/token.js";
import { h, slot } from "../ui/dom.js";
import { formatName, formatNumber, formatSeconds, formatTime } from "../ui/format.js";
import { action, askFirst } from "../ui/widgets.js";
import { remainingTime } from "./pace.js";

export const NOUNS = { jobs: "job", sweeps: "sweep" };

/** @param {Api.Collection} collection @param {Api.Entry} entry */
export function entryName(collection, { id, name }) {
  return name?.trim() || `${formatName(NOUNS[collection])} ${id.slice(0, 8)}`;
}

/**
 * When it was submitted and, on a server that has users, by whom.
 * @param {Api.Entry} entry
 */
export function entryOrigin({ created, owner }) {
  return formatTime(created) + (storedToken() && owner ? ` by ${owner}` : "");
}

/** @param {Api.Status} status */
export function statusBadge(status) {
  return h("span", { class: `badge ${status}` }, formatName(status));
}

/** @param {Api.Progress} progress */
function stageText({ stage, level, iteration, residual, time, factor }) {
  if (time !== undefined) return `t = ${formatNumber(time, 3)}`;
  if (factor !== undefined) return `Load factor ${formatNumber(factor, 3)}`;
  return [
    stage && formatName(stage),
    level && `level ${level + 1}`,
    iteration && `iteration ${iteration}`,
    iteration && residual && `residual ${formatNumber(residual, 2)}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

/** @param {Api.Entry} entry */
function progressText({ status, progress, started, finished, error }) {
  const { total, position } = progress;
  if (total !== undefined) {
    const ends = /** @type {const} */ (["failed", "cancelled", "running"]);
    const others = ends.filter((end) => progress[end]).map((end) => `${progress[end]} ${end}`);
    return [`${progress.succeeded} of ${total} succeeded`, ...others].join(" · ");
  }
  if (status === "queued") return position ? `Number ${position} in the queue` : "";
  if (status === "succeeded" && started && finished) {
    return `in ${formatSeconds((Date.parse(finished) - Date.parse(started)) / 1000)}`;
  }
  return status === "running" ? stageText(progress) : error?.title;
}

/** Returns what builds the view of one job's or one sweep's progress, as time goes by. */
export function progressViewer() {
  const remaining = remainingTime();
  return (/** @type {Api.Entry} */ entry) => {
    const value = entry.progress.fraction ?? 0;
    const seconds = remaining(entry);
    const left = seconds >= 1 && `about ${formatSeconds(seconds, 2)} left`;
    return h(
      "div",
      { class: "progress" },
      isActive(entry) && h("progress", { max: 1, value, "aria-label": "Progress" }),
      h("small", {}, [progressText(entry), left].filter(Boolean).join(" · ")),
    );
  };
}

/**
 * @typedef {object} Reactions
 * @property {() => Promise<void>} onCancelled
 * @property {() => Promise<void>} onDeleted
 */

/** @param {Api.Collection} collection @param {Api.Entry} entry @param {Reactions} reactions */
export function entryActions(collection, entry, { onCancelled, onDeleted }) {
  const path = `v1/${collection}/${entry.id}`;
  const cancel = action(async () => {
    await request(`${path}/cancel`, { method: "POST" });
    await onCancelled();
  });
  const remove = action(async () => {
    const what = collection === "jobs" ? "its results" : "all its jobs";
    if (!(await askFirst(`Delete “${entryName(collection, entry)}” and ${what}?`, "Delete")))
      return;
    await request(path, { method: "DELETE" });
    await onDeleted();
  });
  const again = `#/new?${NOUNS[collection]}=${entry.id}`;
  return [
    isActive(entry) && h("button", { onclick: cancel }, "Cancel"),
    h("a", { class: "button", href: again }, "Edit and run again"),
    h("button", { onclick: remove }, "Delete"),
  ];
}

/**
 * The head of a job's or a sweep's own page.
 * @param {Api.Collection} collection @param {Api.Entry} first @param {() => Promise<void>} refresh
 */
export function entryHeader(collection, first, refresh) {
  const status = slot(h("span", { role: "status" }));
  const actions = slot(h("div", { class: "row" }));
  const progress = slot();
  const progressView = progressViewer();
  const reactions = {
    onCancelled: refresh,
    onDeleted: async () => location.replace(`#/${collection}`),
  };
  const facts = h(
    "div",
    { class: "row muted" },
    status.element,
    h("span", {}, entryOrigin(first)),
    h("code", {}, first.id),
    first.sweep && h("a", { href: `#/sweeps/${first.sweep}` }, "Part of a sweep"),
  );
  const title = h("div", { class: "title" }, h("h1", {}, entryName(collection, first)), facts);
  return {
    elements: [h("header", { class: "page-head" }, title, actions.element), progress.element],
    /** @param {Api.Entry} entry */
    update(entry) {
      status.update([entry.status], () => statusBadge(entry.status));
      actions.update([isActive(entry)], () => entryActions(collection, entry, reactions));
      progress.update([entry.status, entry.progress], () => {
        return (isActive(entry) || collection === "sweeps") && progressView(entry);
      });
    },
  };
}
