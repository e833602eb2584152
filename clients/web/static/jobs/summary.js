/** The headline figures of a result, and how its solver converged. */
import { chart } from "../plot/chart.js";
import { h } from "../ui/dom.js";
import {
  formatCounted,
  formatName,
  formatNumber,
  formatPercent,
  formatPoint,
  formatSeconds,
} from "../ui/format.js";
import { card, tile } from "../ui/widgets.js";

/** Above this change, the solver warns that the grid is too coarse. */
const NOTABLE_CHANGE = 0.05;

const SINGULAR =
  "It lies at a crack tip, an inner corner, a point condition or the edge of a clamp.";
const UNDER_A_POINT = "It lies under a point load. Spread the load over a small face.";
const RISES = "; rises as the grid is refined";

/** @param {Api.Errors} errors */
function errorTile({ l2, relative_l2: relative, max }) {
  const share = relative === null ? "" : `${formatPercent(relative)}, `;
  return tile("L2 error", formatNumber(l2), `${share}largest ${formatNumber(max)}`);
}

/** @param {Api.Peak} peak */
function peakTiles({ von_mises: value, at, singular, regular }) {
  const badge = h("span", { class: "badge warning", title: SINGULAR }, "singular");
  const note = `at ${formatPoint(at)}${singular ? RISES : ""}`;
  return [
    tile(["Peak von Mises ", singular && badge], formatNumber(value), note),
    regular &&
      tile("Peak elsewhere", formatNumber(regular.von_mises), `at ${formatPoint(regular.at)}`),
  ];
}

/**
 * Under a point load the displacement has no limit either, and the accuracy check leaves it out.
 * @param {Api.Result} result
 */
function displacementTile({ max_displacement: largest }) {
  if (!largest) return null;
  const { singular } = largest;
  const badge = h("span", { class: "badge warning", title: UNDER_A_POINT }, "singular");
  const note = `at ${formatPoint(largest.at)}${singular ? RISES : ""}`;
  return tile(["Largest displacement ", singular && badge], formatNumber(largest.value), note);
}

/** @param {Api.Result} result */
function accuracyTile({ accuracy, scheme, frames }) {
  if (!accuracy) {
    const applies = accuracy === null && scheme === "meshfree" && !frames;
    return applies && tile("Accuracy check", "None", "no coarser grid was compared");
  }
  const badge = accuracy.change > NOTABLE_CHANGE && h("span", { class: "badge warning" }, "coarse");
  const note = `change from ${accuracy.cells.join(" × ")} cells`;
  return tile(["Accuracy check ", badge], formatPercent(accuracy.change), note);
}

/** @param {Api.Result} result */
function fractureTiles({ growth, fracture, grid }) {
  const first = `softens from ${formatNumber(growth?.first_factor)}`;
  const ended = growth?.ended ? `; ended: ${growth.ended.replace("_", " ")}` : "";
  const size = grid.cells.length === 2 ? "New crack length" : "New crack area";
  return [
    growth && tile("Peak load factor", formatNumber(growth.peak_factor), first + ended),
    fracture && tile(size, formatNumber(fracture.area), formatCounted(fracture.pieces, "piece")),
  ];
}

/** @param {Api.Result} result */
export function summaryTiles(result) {
  const { grid, peak, errors, solver, dynamics } = result;
  const means = solver
    ? `${formatName(solver.method)} solver`
    : dynamics && formatCounted(dynamics.steps, "step");
  const facts = [
    `${formatName(result.scheme)} scheme`,
    `${grid.cells.join(" × ")} cells`,
    `horizon ${formatNumber(result.horizon)}`,
    formatCounted(result.unknowns ?? 0, "unknown"),
    means,
    formatSeconds(result.seconds.total),
  ];
  const tiles = h(
    "dl",
    { class: "tiles" },
    fractureTiles(result),
    peak && peakTiles(peak),
    displacementTile(result),
    accuracyTile(result),
    errors && errorTile(errors),
    tile("Strain energy", formatNumber(result.strain_energy)),
  );
  const scope = result.frames && ". The stresses, displacements and tables are of the last frame.";
  const unbroken = facts.flatMap((fact) => fact?.replaceAll(" ", "\u00a0") ?? []);
  return [tiles, h("p", { class: "muted" }, unbroken.join(" · "), scope)];
}

/** @param {NonNullable<Api.Result["solver"]>} solver */
export function residualCard({ method, iterations, relative_residual: residual, history }) {
  const count = formatCounted(iterations, "iteration");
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
