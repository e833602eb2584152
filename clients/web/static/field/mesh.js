/** Where the nodes of a plane are drawn: in place, or moved by a multiple of the displacement. */
import { extent, roundUp } from "../plot/scale.js";
import { spread } from "./plane.js";

/** @import {Plane} from "./plane.js" */

/**
 * @typedef {object} Mesh
 * @property {number[]} counts
 * @property {Float64Array[]} places across and up, of each node
 * @property {number[][]} bounds the range across and the range up
 * @property {Float64Array} depth of each node below the outline; negative outside
 * @property {Uint8Array} torn marks the cells, by their first node, that an open crack runs through
 */
/**
 * @typedef {object} Deformation
 * @property {Float64Array} displacement
 * @property {number} scale
 * @property {Float64Array | null} damage if the body may have cracks
 */

/** The share of the body's size by which the automatic scale moves a node, at most. */
const VISIBLE_MOTION = 0.15;

/** Across an open crack, neighbours part this many times more than those to either side do. */
const TEAR_RATIO = 3;

/**
 * The motion in the plane, across and up.
 * @param {Plane} plane @param {Float64Array} displacement
 */
function motionOf({ axes, counts }, displacement) {
  const nodes = counts[0] * counts[1];
  const components = displacement.length / nodes;
  return axes.map((axis) =>
    new Float64Array(nodes).map((_, k) => displacement[k * components + axis]),
  );
}

/**
 * A round scale that makes the deformation plain to see.
 * @param {Api.Grid} grid @param {number} largest of the displacement's components
 */
export function automaticScale({ min, max }, largest) {
  const size = Math.max(...max.map((value, axis) => value - min[axis]));
  return largest > 0 && largest < Infinity ? roundUp((VISIBLE_MOTION * size) / largest / 2.5) : 1;
}

/** @param {number[]} counts @param {Float64Array[]} motion @param {Float64Array} damage */
function findTears(counts, [u, v], damage) {
  const torn = new Uint8Array(u.length);
  const strides = [counts[1], 1];
  for (const [axis, step] of strides.entries()) {
    const parting = (/** @type {number} */ k) => Math.hypot(u[k + step] - u[k], v[k + step] - v[k]);
    for (let node = 0; node < u.length; node++) {
      const index = Math.floor(node / step) % counts[axis];
      if (index === 0 || index + 2 >= counts[axis] || !(damage[node] > 0)) continue;
      if (parting(node) > TEAR_RATIO * Math.max(parting(node - step), parting(node + step))) {
        torn[node] = torn[node - strides[1 - axis]] = 1;
      }
    }
  }
  return torn;
}

/**
 * @param {Plane} plane @param {Float64Array} depth @param {Deformation | null} deformation
 * @returns {Mesh}
 */
export function meshOf(plane, depth, deformation) {
  const { counts, origin, steps } = plane;
  const nodes = counts[0] * counts[1];
  const places = [
    new Float64Array(nodes).map((_, k) => origin[0] + steps[0] * Math.floor(k / counts[1])),
    new Float64Array(nodes).map((_, k) => origin[1] + steps[1] * (k % counts[1])),
  ];
  const box = places.map((values) => [values[0], values[nodes - 1]]);
  const whole = new Uint8Array(nodes);
  if (!deformation) return { counts, places, depth, bounds: box, torn: whole };

  const { displacement, scale, damage } = deformation;
  const motion = motionOf(plane, displacement);
  const moved = motion.map((each, i) =>
    spread(each, counts).map((u, k) => places[i][k] + scale * u),
  );
  return {
    counts,
    places: moved,
    depth,
    bounds: moved.map((values, i) => extent([...extent(values), ...box[i]])),
    torn: damage ? findTears(counts, motion, damage) : whole,
  };
}
