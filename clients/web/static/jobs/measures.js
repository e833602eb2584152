/** The numbers of a result by name, as a study's levels and a sweep's rows have them. */
import { probeReadings } from "./tables.js";

/**
 * @template [Source=Api.Figures]
 * @typedef {object} Measure
 * @property {string} label
 * @property {(source: Source) => number | null | undefined} read
 * @property {string} [path] of the study's figure that it belongs to
 * @property {boolean} [tabled] whether it has a column in a sweep's table
 */

/** Of the probes, and of the tips. */
const MOST_TABLED = 2;

const TIP_FIGURES = /** @type {const} */ ([
  ["KI", "k1"],
  ["KII", "k2"],
  ["J", "j"],
]);

/** @type {Record<string, string>} */
const PROBE_FIGURES = {
  u: "displacement",
  σ: "stress",
  "von Mises": "stress",
  Dilatation: "dilatation",
};

/** @type {Measure[]} */
export const TOTALS = [
  {
    label: "Peak von Mises",
    read: (row) => row.peak?.von_mises,
    path: "peak/von_mises",
    tabled: true,
  },
  {
    label: "Peak elsewhere",
    read: (row) => row.peak?.regular?.von_mises,
    path: "peak/regular/von_mises",
  },
  {
    label: "Largest displacement",
    read: (row) => row.max_displacement?.value,
    path: "max_displacement/value",
    tabled: true,
  },
  { label: "Strain energy", read: (row) => row.strain_energy, path: "strain_energy", tabled: true },
];

/**
 * Whether the measure rises with every finer grid.
 * @param {string | undefined} path @param {Api.Figures} source
 */
export function isSingular(path, source) {
  if (path === "max_displacement/value") return Boolean(source.max_displacement?.singular);
  return path === "peak/von_mises" && Boolean(source.peak?.singular);
}

/** @param {Api.Figures} sample @param {number} most of the probes @returns {Measure[]} */
export function probeMeasures({ probes = [] }, most) {
  return probes.slice(0, most).flatMap((probe, i) =>
    probeReadings(probe).map(({ name, index, read }) => ({
      label: `Probe ${i} ${name}${index}`,
      read: (/** @type {Api.Figures} */ row) => row.probes?.[i] && read(row.probes[i]),
      path: `probes/${i}/${PROBE_FIGURES[name]}`,
      tabled: i < MOST_TABLED && name === "u",
    })),
  );
}

/** @param {Api.Figures} sample @param {number} most of the tips @returns {Measure[]} */
export function tipMeasures({ cracks = [] }, most) {
  const places = cracks.flatMap(({ tips }, crack) => tips.map((_, tip) => ({ crack, tip })));
  return places.slice(0, most).flatMap(({ crack, tip }, i) =>
    TIP_FIGURES.map(([name, key]) => ({
      label: `Crack ${crack}${cracks[crack].tips.length > 1 ? ` tip ${tip}` : ""} ${name}`,
      read: (/** @type {Api.Figures} */ row) => row.cracks?.[crack]?.tips[tip]?.[key],
      path: `cracks/${crack}/tips/${tip}/${key}`,
      tabled: i < MOST_TABLED && key !== "j",
    })),
  );
}
