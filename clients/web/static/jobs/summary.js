/** The headline figures of a result, and how its solver converged. */
import { chart } from "../plot/chart.js";
import { h } from "../ui/dom.js";
import { formatCount, formatName, formatNumber, formatPoint, formatSeconds } from "../ui/format.js";
import { card, tile } from "../ui/widgets.js";

/** @param {Api.Errors} errors */
function errorTile({ l2, relative_l2: relative, max }) {
  const share = relative === null ? "" : `${formatNumber(100 * relative, 2)}%, `;
  return tile("L2 error", formatNumber(l2, 3), `${share}largest ${formatNumber(max, 3)}`);
}

/** @param {Api.Result} result */
export function summaryTiles(result) {
  const { grid, peak, errors, solver } = result;
  const means = solver ? `${formatName(solver.method)} solver` : "explicit steps";
  return h(
    "dl",
    { class: "tiles" },
    tile("Unknowns", formatCount(result.unknowns), `${grid.cells.join(" × ")} cells`),
    tile("Scheme", formatName(result.scheme), `horizon ${formatNumber(result.horizon, 4)}`),
    tile("Time", formatSeconds(result.seconds.total), means),
    peak && tile("Peak von Mises", formatNumber(peak.von_mises), `at ${formatPoint(peak.at)}`),
    tile("Strain energy", formatNumber(result.strain_energy)),
    errors && errorTile(errors),
  );
}

/** @param {NonNullable<Api.Result["solver"]>} solver */
export function residualCard({ method, iterations, relative_residual: residual, history }) {
  const count = `${formatCount(iterations)} iteration${iterations === 1 ? "" : "s"}`;
  const means = method === "iterative" ? `after ${count}` : "by a direct solve";
  const plot = chart({
    x: { label: "Iteration", whole: true },
    y: { label: "Relative residual", log: true },
    series: [{ label: "Residual", points: history.map((value, index) => [index, value]) }],
    height: 200,
  });
  return card("Residual history", [
    history.length > 1 && plot,
    h("p", { class: "muted" }, `Relative residual ${formatNumber(residual, 2)} ${means}.`),
  ]);
}
