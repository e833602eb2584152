/** The table and the log-log plot of a convergence study. */
import { chart } from "../plot/chart.js";
import { h } from "../ui/dom.js";
import { formatCount, formatNumber, formatSeconds } from "../ui/format.js";
import { table } from "../ui/table.js";
import { card } from "../ui/widgets.js";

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
    { title: "Horizon", cell: (level) => formatNumber(level.horizon, 3) },
    ...measures.map(([title, read]) => ({
      title,
      cell: (/** @type {Api.Level} */ level) => read(level)?.toExponential(2) ?? "–",
    })),
    { title: "Order", cell: (level) => level.order?.toFixed(2) ?? "–" },
    { title: "Iterations", cell: (level) => formatCount(level.iterations) },
    { title: "Time", cell: (level) => formatSeconds(level.seconds) },
  ];
  const note = `Estimated L2 error of the finest level: ${formatNumber(estimate, 3)}.`;
  const figures = h(
    "div",
    { class: "stack" },
    table("Levels", columns, levels),
    estimate != null && h("p", { class: "muted" }, note),
  );
  return card("Convergence study", h("div", { class: "columns wide-first" }, figures, plot));
}
