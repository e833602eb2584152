/** A short formula that holds on some tiles of a surface, and not on the others. */
import { AXES } from "../ui/format.js";
import { dot, least, mean, plus, times, unit } from "./vectors.js";

/** @import {Tile} from "./surface.js" */
/** @typedef {{text: string, of: (point: number[]) => number}} Measure a function of position */

const MOST_TERMS = 6;
/** In cells: how far a bound lies beyond the tiles. */
const MARGIN = 0.05;
/** The pairs of axes across a cylinder, and the three of a sphere. */
const ROUND_AXES = [
  [0, 1],
  [0, 2],
  [1, 2],
  [0, 1, 2],
];

/**
 * To a power of ten that is at most `step`.
 * @param {number} value @param {number} step @param {(value: number) => number} [round]
 */
export function roundTo(value, step, round = Math.round) {
  const power = Math.floor(Math.log10(step));
  return Number(`${round(value / 10 ** power)}e${power}`);
}

/** Gauss-Jordan elimination of a positive definite system; null if it is singular. */
function solve(/** @type {number[][]} */ rows) {
  const scale = Math.max(...rows.map((row, i) => row[i]));
  for (const i of rows.keys()) {
    if (!(rows[i][i] > 1e-4 * scale)) return null;
    const pivot = times(rows[i], 1 / rows[i][i]);
    rows = rows.map((row, k) => (k === i ? pivot : plus(row, pivot, -row[i])));
  }
  return rows.map((row) => row[rows.length]);
}

/**
 * The distance from the centre c that fits the points best: about their mean, Σ p p·c = Σ p |p|²/2.
 * @param {number[][]} points @param {number[]} axes @param {number} step @returns {Measure[]}
 */
function radius(points, axes, step) {
  const middle = mean(points);
  const arms = points.map((point) => axes.map((axis) => point[axis] - middle[axis]));
  const offset = solve(
    axes.map((_, i) => mean(arms.map((p) => times([...p, dot(p, p) / 2], p[i])))),
  );
  if (!offset) return [];
  const centre = axes.map((axis, i) => roundTo(middle[axis] + offset[i], step));
  const squares = centre.map((at, i) =>
    at === 0 ? `${AXES[axes[i]]}^2` : `(${AXES[axes[i]]} ${at < 0 ? "+" : "-"} ${Math.abs(at)})^2`,
  );
  const of = (/** @type {number[]} */ p) => Math.hypot(...centre.map((at, i) => p[axes[i]] - at));
  return [{ text: `sqrt(${squares.join(" + ")})`, of }];
}

/** @param {number[]} direction @returns {Measure[]} */
function height(direction) {
  const weights = unit(direction).map((weight) => roundTo(weight, 1e-3));
  const terms = weights.flatMap((w, axis) => (w ? [`${w === 1 ? "" : `${w}*`}${AXES[axis]}`] : []));
  const text = terms.join(" + ").replaceAll("+ -", "- ");
  return text ? [{ text, of: (point) => dot(weights, point) }] : [];
}

/** The two bounds of a measure that hold at all the points. */
function boundsOf(/** @type {Measure} */ { text, of }, /** @type {number[][]} */ points, step = 1) {
  const values = points.map(of);
  const low = roundTo(values.reduce((a, b) => Math.min(a, b)) - step, step, Math.floor);
  const high = roundTo(values.reduce((a, b) => Math.max(a, b)) + step, step, Math.ceil);
  return [
    { text: `${text} > ${low}`, holds: (/** @type {number[]} */ point) => of(point) > low },
    { text: `${text} < ${high}`, holds: (/** @type {number[]} */ point) => of(point) < high },
  ];
}

/**
 * Of bounds on the coordinates, on the height along the normal and on the distance from a centre,
 * this takes the one that shuts out the most other tiles, until none shuts out any more.
 * @param {Tile[]} own @param {Tile[]} others @param {number} spacing
 * @returns {string} empty if no bound is needed
 */
export function whereFor(own, others, spacing) {
  const points = own.flatMap(({ corners }) => corners);
  const dimension = points[0].length;
  const step = MARGIN * spacing;
  const measures = [
    ...points[0].flatMap((_, axis) => height(points[0].map((__, i) => Number(i === axis)))),
    ...height(mean(own.map(({ normal, size }) => times(normal, size)))),
    ...ROUND_AXES.slice(0, dimension === 2 ? 1 : undefined).flatMap((a) => radius(points, a, step)),
  ];
  const bounds = measures.flatMap((measure) => boundsOf(measure, points, step));
  let left = others.map(({ centre }) => centre);
  const terms = [];
  while (left.length > 0 && terms.length < MOST_TERMS) {
    const before = left;
    const best = least(bounds, ({ holds }) => before.filter(holds).length);
    if (!best || before.every(best.holds)) break;
    left = before.filter(best.holds);
    terms.push(best.text);
  }
  return terms.join(" && ");
}
