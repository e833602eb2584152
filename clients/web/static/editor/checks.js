/** Asking the server about a draft while it is typed. */
import { ApiError, postJson } from "../api/client.js";
import { h } from "../ui/dom.js";
import { formatBytes, formatCount, formatName, formatSeconds } from "../ui/format.js";
import { getAt } from "./pointer.js";
import { varyJson } from "./vary.js";

const TYPING_PAUSE_MS = 300;
const RETRY_MS = 3000;

/**
 * Runs a task once the typing pauses, and again while the server is away or busy. A new task
 * aborts the one before it.
 * @param {AbortSignal} left aborts when the user leaves the page
 */
export function whenIdle(left) {
  let latest = new AbortController();
  left.addEventListener("abort", () => latest.abort());
  return {
    cancel: () => latest.abort(),

    /**
     * @param {(signal: AbortSignal) => Promise<void>} task
     * @param {(problem: Api.Problem) => void} onProblem
     */
    run(task, onProblem) {
      latest.abort();
      const { signal } = (latest = new AbortController());
      async function attempt() {
        try {
          if (!signal.aborted && !left.aborted) await task(signal);
        } catch (error) {
          if (signal.aborted) return;
          const { problem, transient } = ApiError.from(error);
          onProblem(problem);
          if (transient) setTimeout(attempt, RETRY_MS);
        }
      }
      setTimeout(attempt, TYPING_PAUSE_MS);
    },
  };
}

/**
 * The job goes in as typed, from the first line on, so that the server's lines are right.
 * @param {import("./draft.js").Draft} draft @param {Api.JsonObject | null} job
 */
export function requestBody({ text, variations, sweepName }, job) {
  if (variations.length === 0) return text;
  const name = sweepName || getAt(job, "/name");
  const head = typeof name === "string" ? `"name": ${JSON.stringify(name)}, ` : "";
  return `{${head}"vary": ${varyJson(variations)}, "job": ${text}\n}`;
}

/**
 * @param {string} body @param {boolean} isSweep @param {AbortSignal} signal
 * @returns {Promise<Api.Estimate>}
 */
export function estimate(body, isSweep, signal) {
  return postJson(isSweep ? "v1/estimate/sweep" : "v1/estimate", body, { signal });
}

/** @param {Api.Estimate} figures */
export function estimateView(figures) {
  const { jobs, unknowns, method, steps, memory_bytes: memory, disk_bytes: disk } = figures;
  /** @param {string} value @param {string} unit */
  const figure = (value, unit) => h("span", {}, h("b", {}, value), ` ${unit}`);
  const seconds = formatSeconds(Number(figures.seconds.toPrecision(1)));
  return [
    figures.fits === false
      ? h(
          "span",
          { class: "fault wide" },
          h("b", {}, "Too large for this server: "),
          figures.reason,
        )
      : h("span", { class: "muted" }, "Estimate"),
    jobs
      ? figure(formatCount(jobs), jobs > 1 ? "jobs" : "job")
      : figure(formatCount(unknowns), "unknowns"),
    figure(formatBytes(memory), "of memory"),
    h("span", {}, "about ", h("b", {}, seconds)),
    steps
      ? figure(formatCount(Math.round(steps)), "steps")
      : method && figure(formatName(method), "solver"),
    steps && disk ? figure(formatBytes(disk), "of disk") : null,
  ];
}
