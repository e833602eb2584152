/** A sweep's own page: its progress, a plot, and a row for each job. */
import { getJson, isActive } from "../api/client.js";
import { repeat } from "../api/live.js";
import { curlCard } from "../jobs/curl.js";
import { downloadLink } from "../jobs/downloads.js";
import { entryHeader, statusBadge } from "../jobs/entry.js";
import { isSingular } from "../jobs/measures.js";
import { h, slot } from "../ui/dom.js";
import { formatNumber, formatValue } from "../ui/format.js";
import { table } from "../ui/table.js";
import { card, problemNotice } from "../ui/widgets.js";
import { measuresOf, variedName } from "./measures.js";
import { sweepPlot } from "./plot.js";

const POLL_MS = 1000;

/** @param {Api.Row} row */
function statusCell({ id, status, error, warnings = [] }) {
  const link = { class: "badge warning", href: `#/jobs/${id}`, title: warnings.join("\n") };
  const warned = warnings.length > 0 && [" ", h("a", link, "Warning")];
  return [statusBadge(status), warned, error && h("small", {}, error.detail)];
}

/** @param {string | undefined} path @param {Api.Row} row */
function singularBadge(path, row) {
  return isSingular(path, row) && [h("span", { class: "badge warning" }, "singular"), " "];
}

/** @param {Api.Sweep} sweep */
function sweepTable({ vary, rows }) {
  /** @type {import("../ui/table.js").Column<Api.Row>[]} */
  const columns = [
    { title: "Job", cell: (row, i) => h("a", { href: `#/jobs/${row.id}` }, i + 1), text: true },
  ];
  for (const pointer of Object.keys(vary)) {
    const title = variedName(pointer);
    columns.push({ title, cell: (row) => formatValue(row.values[pointer]), text: true });
  }
  columns.push({
    title: "Status",
    cell: statusCell,
    text: true,
  });
  for (const { label, read, path, tabled } of measuresOf(rows)) {
    const cell = (/** @type {Api.Row} */ row) => [
      singularBadge(path, row),
      formatNumber(read(row)),
    ];
    if (tabled) columns.push({ title: label, cell });
  }
  return table("Jobs of the sweep", columns, rows);
}

/** @param {import("../app.js").Visit} visit */
export async function sweepPage({ id, signal }) {
  const path = `v1/sweeps/${id}`;
  /** @type {Api.Sweep} */
  let sweep = await getJson(path, signal);
  const header = entryHeader("sweeps", sweep, async () => void (await refresh()));
  const plot = sweepPlot(sweep.vary);
  const rows = slot();

  function show() {
    header.update(sweep);
    plot.update(sweep.rows);
    rows.update([sweep.rows.map((row) => row.status)], () => sweepTable(sweep));
  }

  async function refresh() {
    sweep = await getJson(path, signal);
    show();
    return isActive(sweep) ? POLL_MS : null;
  }

  show();
  if (isActive(sweep)) {
    repeat(refresh, {
      delay: POLL_MS / 4,
      signal,
      onFailure: (problem) => rows.update([problem], () => problemNotice(problem)),
    });
  }
  const { name, job, vary } = sweep;
  return h(
    "div",
    { class: "stack" },
    header.elements,
    plot.element,
    card("Table", rows.element, downloadLink(`${path}/table.csv`, "table.csv")),
    curlCard("sweeps", { ...(name && { name }), job, vary }),
  );
}
