/** The numbers in the rows of a sweep, by name. */
import { isSingular, probeMeasures, tipMeasures, TOTALS } from "../jobs/measures.js";
import { reactionReadings } from "../jobs/tables.js";

/** @typedef {import("../jobs/measures.js").Measure<Api.Row>} Measure */

/** How many probes, tips or conditions. table.csv has them all. */
const MOST_PLOTTED = 20;

/** @type {Measure[]} */
const OUTCOMES = [
  { label: "Peak load factor", read: (row) => row.growth?.peak_factor, tabled: true },
  { label: "New crack", read: (row) => row.fracture?.area, tabled: true },
  ...TOTALS,
  { label: "Accuracy check", read: (row) => row.accuracy?.change },
  { label: "L2 error", read: (row) => row.errors?.l2, tabled: true },
  { label: "Relative L2 error", read: (row) => row.errors?.relative_l2, tabled: true },
  { label: "Largest error", read: (row) => row.errors?.max },
];

/** @type {Measure[]} */
const COSTS = [
  { label: "Unknowns", read: (row) => row.unknowns },
  { label: "Iterations", read: (row) => row.iterations, tabled: true },
  { label: "Seconds", read: (row) => row.seconds, tabled: true },
];

/** @param {Api.Row} sample @param {number} most @returns {Measure[]} */
function reactionMeasures({ boundary = [] }, most) {
  return boundary.slice(0, most).flatMap((reaction, i) =>
    reactionReadings(reaction).map(({ name, index, read }) => ({
      label: `Condition ${i} ${name}${index}`,
      read: (/** @type {Api.Row} */ row) => row.boundary?.[i] && read(row.boundary[i]),
    })),
  );
}

/**
 * Those that some row has.
 * @param {Api.Row[]} rows @returns {Measure[]}
 */
export function measuresOf(rows) {
  // Rows may differ in their probes or tips, so the one with the most sets the list.
  const listed = [tipMeasures, probeMeasures, reactionMeasures].flatMap((list) =>
    rows
      .map((row) => list(row, MOST_PLOTTED))
      .reduce((most, each) => (each.length > most.length ? each : most), []),
  );
  const all = [...OUTCOMES, ...listed, ...COSTS];
  return all.filter(({ read }) => rows.some((row) => read(row) != null));
}

/**
 * The one to plot first. A singular figure says more of the grid than of the part, so a crack's K
 * or the next figure takes its place.
 * @param {Api.Row[]} rows
 */
export function firstMeasure(rows) {
  const all = measuresOf(rows);
  const sound = all.filter(({ path }) => !rows.some((row) => isSingular(path, row)));
  return (sound[0] !== all[0] && sound.find(({ path }) => path?.endsWith("/k1"))) || sound.at(0);
}

/** @param {string} pointer */
export function variedName(pointer) {
  return pointer.slice(1);
}
