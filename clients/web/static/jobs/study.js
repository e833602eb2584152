/** A convergence study: its errors, their log-log plot, and each level's figures. */
import { chart } from "../plot/chart.js";
import { h } from "../ui/dom.js";
import {
  formatCount,
  formatNumber,
  formatOrder,
  formatPercent,
  formatSeconds,
} from "../ui/format.js";
import { table } from "../ui/table.js";
import { card } from "../ui/widgets.js";
import { isSingular, probeMeasures, tipMeasures, TOTALS } from "./measures.js";

/** @import {Series} from "../plot/chart.js" */

/** @type {[string, (level: Api.Level) => number | null | undefined][]} */
const MEASURES = [
  ["L2 error", (level) => level.errors?.l2],
  ["Largest error", (level) => level.errors?.max],
  ["Difference", (level) => level.difference],
];

/**
 * A line just below the curve, with the whole slope nearest to that of its last step.
 * @param {Series | undefined} curve
 */
function referenceSlope(curve) {
  if (!curve || curve.points.length < 2) return [];
  const [[h0, e0], [h1, e1]] = curve.points.slice(-2);
  const order = Math.max(Math.round(Math.log(e0 / e1) / Math.log(h0 / h1)), 1);
  const points = curve.points.map(([spacing]) => [spacing, 0.5 * e1 * (spacing / h1) ** order]);
  return [{ label: `Slope ${order}`, points, guide: true }];
}

/** @param {Api.Study} study */
export function studyCard({ levels, error_estimate: estimate }) {
  const measures = MEASURES.filter(([, read]) => levels.some((level) => read(level) != null));
  const series = measures.map(([label, read]) => ({
    label,
    points: levels.map((level) => [level.h, read(level) ?? NaN]).filter(([, y]) => y > 0),
  }));
  const plot = chart({
    x: { label: "Spacing h", log: true },
    y: { label: levels[0]?.errors ? "Error" : "Difference", log: true },
    series: [...series, ...referenceSlope(series[0])],
    height: 260,
  });
  /** @type {import("../ui/table.js").Column<Api.Level>[]} */
  const columns = [
    { title: "Cells", cell: (level) => level.cells.join(" × "), text: true },
    { title: "Horizon", cell: (level) => formatNumber(level.horizon) },
    ...measures.map(([title, read]) => ({
      title,
      cell: (/** @type {Api.Level} */ level) => formatNumber(read(level)),
    })),
    { title: "Order", cell: (level) => formatOrder(level.order) },
    { title: "Iterations", cell: (level) => formatCount(level.iterations) },
    { title: "Time", cell: (level) => formatSeconds(level.seconds) },
  ];
  const note = `Estimated L2 error of the finest level: ${formatNumber(estimate)}.`;
  const figures = h(
    "div",
    { class: "stack" },
    table("Levels", columns, levels),
    estimate != null && h("p", { class: "muted" }, note),
  );
  return card("Convergence study", h("div", { class: "columns wide-first" }, figures, plot));
}

/** @param {Api.Study} study */
export function levelsCard({ levels, figures, extrapolated }) {
  const last = levels.at(-1);
  if (!last) return null;
  const measures = [...TOTALS, ...tipMeasures(last, Infinity), ...probeMeasures(last, Infinity)];
  const rows = measures
    .filter(({ read }) => read(last) != null)
    .map((measure) => ({ ...measure, figure: figures?.find(({ path }) => path === measure.path) }));
  const singular = [" ", h("span", { class: "badge warning" }, "singular")];
  /** @type {import("../ui/table.js").Column<(typeof rows)[number]>[]} */
  const columns = [
    {
      title: "Cells",
      cell: (row) => [row.label, isSingular(row.path, last) && singular],
      text: true,
    },
    ...levels.map((level) => ({
      title: level.cells.join(" × "),
      cell: (/** @type {(typeof rows)[number]} */ row) => formatNumber(row.read(level)),
    })),
    {
      title: "Extrapolated",
      // Release 1.0.0 has no `figures`, and extrapolates all that it lists.
      cell: ({ read, figure }) =>
        formatNumber(
          extrapolated && (!figures || figure?.extrapolated) ? read(extrapolated) : null,
        ),
    },
  ];
  if (figures) {
    columns.push(
      { title: "Last change", cell: ({ figure }) => formatPercent(figure?.change) },
      { title: "Order", cell: ({ figure }) => formatOrder(figure?.order) },
    );
  }
  return card("Figures of each level", table("Figures", columns, rows));
}
