/** A job's own page: its progress while it runs, and its result as far as there is one. */
import { getJson, isActive } from "../api/client.js";
import { readEvents, repeat } from "../api/live.js";
import { fieldCard } from "../field/viewer.js";
import { h, slot } from "../ui/dom.js";
import { notice, problemNotice } from "../ui/widgets.js";
import { curlCard } from "./curl.js";
import { downloadsCard } from "./downloads.js";
import { entryHeader } from "./entry.js";
import { residualCard, summaryTiles } from "./summary.js";
import { studyCard } from "./study.js";
import { probesCard, reactionsCard, tipsCard } from "./tables.js";

const RECONNECT_MS = 500;

/** @param {Api.Job} job @param {Api.Result} result @param {AbortSignal} signal */
function resultView(job, result, signal) {
  const { warnings, study, solver, fields = {} } = result;
  const items = warnings.map((text) => h("li", {}, text));
  const stored = !isActive(job) && Object.keys(fields).length > 0;
  const beside = [solver && residualCard(solver), stored && downloadsCard(job.id, result)];
  return [
    items.length > 0 && notice("warning", "Warnings", h("ul", {}, items)),
    summaryTiles(result),
    stored &&
      h(
        "div",
        { class: "columns wide-first" },
        fieldCard(job, result, signal),
        h("div", { class: "stack" }, beside),
      ),
    study && studyCard(study),
    probesCard("Probes", result.probes),
    probesCard("Probes, extrapolated to h = 0", study?.extrapolated?.probes),
    h("div", { class: "columns" }, reactionsCard(result, job.job), tipsCard(result)),
  ];
}

/** @param {import("../app.js").Visit} visit */
export async function jobPage({ id, signal }) {
  const path = `v1/jobs/${id}`;
  /** @type {Api.Job} */
  let job = await getJson(path, signal);
  const header = entryHeader("jobs", job, refresh);
  const outcome = slot();

  function show() {
    const { error, result } = job;
    header.update(job);
    outcome.update([isActive(job), result?.study?.levels.length], () => [
      error && problemNotice(error),
      result && resultView(job, result, signal),
    ]);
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
    if (status !== job.status || progress.level !== job.progress.level) await refresh();
    else header.update({ ...job, progress });
  }

  async function follow() {
    await readEvents(`${path}/events`, signal, onEvent);
    if (isActive(job)) await refresh();
    return isActive(job) ? RECONNECT_MS : null;
  }

  show();
  if (isActive(job)) {
    repeat(follow, {
      delay: 0,
      signal,
      onFailure: (problem) => outcome.update([problem], () => problemNotice(problem)),
    });
  }
  return h("div", { class: "stack" }, header.elements, outcome.element, curlCard("jobs", job.job));
}
