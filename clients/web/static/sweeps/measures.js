/** The numbers in the rows of a sweep, by name. */
import { probeReadings } from "../jobs/tables.js";

/**
 * @typedef {object} Measure
 * @property {string} label
 * @property {(row: Api.Row) => number | null | undefined} read
 * @property {boolean} [tabled] whether it has a column, besides being offered for the plot
 */

const PLOTTED_PROBES = 20;
const TABLED_PROBES = 2;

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

/**
 * Those that some row has.
 * @param {Api.Row[]} rows @returns {Measure[]}
 */
export function measuresOf(rows) {
  const probes = rows.find((row) => row.probes?.length)?.probes ?? [];
  const readings = probes.slice(0, PLOTTED_PROBES).flatMap((sample, i) =>
    probeReadings(sample).map(({ name, index, read }) => ({
      label: `Probe ${i + 1} ${name}${index}`,
      read: (/** @type {Api.Row} */ row) => row.probes?.[i] && read(row.probes[i]),
      tabled: i < TABLED_PROBES && name === "u",
    })),
  );
  const all = [...OUTCOMES, ...readings, ...COSTS];
  return all.filter(({ read }) => rows.some((row) => read(row) != null));
}

/** @param {string} pointer */
export function variedName(pointer) {
  return pointer.slice(1);
}
