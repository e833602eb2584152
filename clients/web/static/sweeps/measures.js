/** The numbers in the rows of a sweep, by name. */
import { probeReadings } from "../jobs/tables.js";
import { AXES } from "../ui/format.js";

/**
 * @typedef {object} Measure
 * @property {string} label
 * @property {(row: Api.Row) => number | null | undefined} read
 * @property {boolean} [tabled] whether it has a column, besides being offered for the plot
 */

/** How many probes, tips or conditions. table.csv has them all. */
const MOST_PLOTTED = 20;
const MOST_TABLED = 2;

const TIP_FIGURES = /** @type {const} */ ([
  ["KI", "k1"],
  ["KII", "k2"],
  ["J", "j"],
]);

/** @type {Measure[]} */
const OUTCOMES = [
  { label: "Peak von Mises", read: (row) => row.peak?.von_mises, tabled: true },
  { label: "Strain energy", read: (row) => row.strain_energy, tabled: true },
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

/** @param {Api.Row} sample @returns {Measure[]} */
function probeMeasures({ probes = [] }) {
  return probes.slice(0, MOST_PLOTTED).flatMap((probe, i) =>
    probeReadings(probe).map(({ name, index, read }) => ({
      label: `Probe ${i + 1} ${name}${index}`,
      read: (/** @type {Api.Row} */ row) => row.probes?.[i] && read(row.probes[i]),
      tabled: i < MOST_TABLED && name === "u",
    })),
  );
}

/** @param {Api.Row} sample @returns {Measure[]} */
function tipMeasures(sample) {
  const tipsOf = (/** @type {Api.Row} */ row) => row.cracks?.flatMap(({ tips }) => tips) ?? [];
  return tipsOf(sample)
    .slice(0, MOST_PLOTTED)
    .flatMap((_, i) =>
      TIP_FIGURES.map(([name, key]) => ({
        label: `Tip ${i + 1} ${name}`,
        read: (/** @type {Api.Row} */ row) => tipsOf(row)[i]?.[key],
        tabled: i < MOST_TABLED && key !== "j",
      })),
    );
}

/** @param {Api.Row} sample @returns {Measure[]} */
function forceMeasures({ boundary = [] }) {
  return boundary.slice(0, MOST_PLOTTED).flatMap(({ force }, i) =>
    force.map((_, axis) => ({
      label: `Condition ${i + 1} F${AXES[axis]}`,
      read: (/** @type {Api.Row} */ row) => row.boundary?.[i]?.force[axis],
    })),
  );
}

/**
 * Those that some row has.
 * @param {Api.Row[]} rows @returns {Measure[]}
 */
export function measuresOf(rows) {
  // Rows may differ in their probes or tips, so the one with the most sets the list.
  const listed = [tipMeasures, probeMeasures, forceMeasures].flatMap((list) =>
    rows.map(list).reduce((most, each) => (each.length > most.length ? each : most), []),
  );
  const all = [...OUTCOMES, ...listed, ...COSTS];
  return all.filter(({ read }) => rows.some((row) => read(row) != null));
}

/** @param {string} pointer */
export function variedName(pointer) {
  return pointer.slice(1);
}
