/** A job's own page: its progress while it runs, and its result as far as there is one. */
import { getJson, isActive } from "../api/client.js";
import { readEvents, repeat } from "../api/live.js";
import { FieldViewer } from "../field/viewer.js";
import { fill, h, slot } from "../ui/dom.js";
import { notice, problemNotice } from "../ui/widgets.js";
import { curlCard } from "./curl.js";
import { downloadsCard } from "./downloads.js";
import { entryHeader } from "./entry.js";
import { historyCards } from "./history.js";
import { levelsCard, studyCard } from "./study.js";
import { residualCard, summaryTiles } from "./summary.js";
import { probesCard, reactionsCard, tipsCard } from "./tables.js";

const RECONNECT_MS = 500;
/** New frames are fetched no more often than this. */
const FRAMES_MS = 500;

/**
 * The fields and what stands beside them. They are built once, and then follow new frames.
 * @param {Api.Job} job @param {Api.Result} first @param {AbortSignal} signal
 */
function pictures(job, first, signal) {
  const curves = first.frames && historyCards(job.id, signal);
  const viewer = new FieldViewer(job, first, { signal, onFrame: (k) => curves?.showFrame(k) });
  const beside = curves?.elements ?? [
    first.solver && residualCard(first.solver),
    downloadsCard(job.id, first),
  ];
  curves?.follow(first.frames ?? []);
  return {
    element: h(
      "div",
      { class: "columns wide-first" },
      viewer.element,
      h("div", { class: "stack" }, beside),
    ),
    /** @param {Api.Result} result */
    follow(result) {
      viewer.follow(result);
      curves?.follow(result.frames ?? []);
    },
  };
}

/** @param {Api.Job} job @param {Api.Result} result */
function tables(job, result) {
  const { study, frames } = result;
  const downloads = frames && !isActive(job) && downloadsCard(job.id, result);
  return [
    study && [studyCard(study), levelsCard(study)],
    probesCard(result),
    h("div", { class: "columns" }, reactionsCard(result, job.job), tipsCard(result), downloads),
  ];
}

/** @param {AbortSignal} signal */
function outcomeView(signal) {
  const [above, below] = [slot(), slot()];
  const middle = h("div", { class: "slot" });
  /** @type {ReturnType<typeof pictures> | undefined} */
  let shown;
  return {
    elements: [above.element, middle, below.element],
    /** @param {Api.Problem} problem */
    fail: (problem) => above.update([problem], () => problemNotice(problem)),
    /** @param {Api.Job} job */
    update(job) {
      const { error, result } = job;
      const key = [isActive(job), result?.study?.levels.length, result?.frames?.length];
      const items = result?.warnings.map((text) => h("li", {}, text)) ?? [];
      above.update(key, () => [
        error && problemNotice(error),
        items.length > 0 && notice("warning", "Warnings", h("ul", {}, items)),
        result && summaryTiles(result),
      ]);
      below.update(key, () => result && tables(job, result));
      const stored = Object.keys(result?.fields ?? {}).length > 0;
      if (!result || !stored || (isActive(job) && !result.frames)) return;
      if (shown) shown.follow(result);
      else fill(middle, (shown = pictures(job, result, signal)).element);
    },
  };
}

/** @param {import("../app.js").Visit} visit */
export async function jobPage({ id, signal }) {
  const path = `v1/jobs/${id}`;
  /** @type {Api.Job} */
  let job = await getJson(path, signal);
  const header = entryHeader("jobs", job, refresh);
  const outcome = outcomeView(signal);
  let shownAt = 0;

  function show() {
    shownAt = performance.now();
    header.update(job);
    outcome.update(job);
  }

  async function refresh() {
    /** @type {Api.Job} */
    const latest = await getJson(path, signal);
    // Two requests may cross, and a job that has ended stays so.
    if (isActive(job)) job = latest;
    show();
  }

  /** @param {Pick<Api.Job, "status" | "progress">} event */
  async function onEvent({ status, progress }) {
    const grown = (progress.frames ?? 0) > (job.result?.frames?.length ?? 0);
    const due = grown && performance.now() - shownAt > FRAMES_MS;
    if (due || status !== job.status || progress.level !== job.progress.level) await refresh();
    else header.update({ ...job, progress });
  }

  async function follow() {
    await readEvents(`${path}/events`, signal, onEvent);
    if (isActive(job)) await refresh();
    return isActive(job) ? RECONNECT_MS : null;
  }

  show();
  if (isActive(job)) repeat(follow, { delay: 0, signal, onFailure: outcome.fail });
  return h("div", { class: "stack" }, header.elements, outcome.elements, curlCard("jobs", job.job));
}
