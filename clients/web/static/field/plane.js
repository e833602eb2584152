/** One plane of the grid: all of a 2D result, or a slice of a 3D one. */
import { chooseStride } from "./reader.js";

/**
 * Node (i, j) has the index i * counts[1] + j.
 * @typedef {object} Plane
 * @property {number[]} axes the grid's axes that run across and up
 * @property {{axis: number, index: number} | null} slice
 * @property {number} stride
 * @property {number[]} counts of nodes
 * @property {number[]} origin
 * @property {number[]} steps
 */

/** About as many as the picture has pixels. */
const MOST_NODES = 400_000;

/** @param {Api.Grid} grid @param {number} axis @param {number} index */
export function coordinate({ cells, min, max }, axis, index) {
  return (min[axis] * (cells[axis] - index) + max[axis] * index) / cells[axis];
}

/**
 * The inverse of `coordinate`, which need not be whole.
 * @param {Api.Grid} grid @param {number} axis @param {number} place
 */
export function indexAt({ cells, min, max }, axis, place) {
  return (cells[axis] * (place - min[axis])) / (max[axis] - min[axis]);
}

/**
 * @param {Api.Grid} grid @param {Plane["slice"]} slice @param {boolean} everyNode @returns {Plane}
 */
export function planeOf(grid, slice, everyNode) {
  const axes = [...grid.cells.keys()].filter((axis) => axis !== slice?.axis);
  const stride = everyNode
    ? 1
    : chooseStride(
        axes.map((axis) => grid.cells[axis]),
        MOST_NODES,
      );
  return {
    axes,
    slice,
    stride,
    counts: axes.map((axis) => Math.floor(grid.cells[axis] / stride) + 1),
    origin: axes.map((axis) => grid.min[axis]),
    steps: axes.map((axis) => (stride * (grid.max[axis] - grid.min[axis])) / grid.cells[axis]),
  };
}

/**
 * The place of a node, on every axis of the grid.
 * @param {Api.Grid} grid @param {Plane} plane @param {number} node
 */
export function nodePoint(grid, { axes, slice, stride, counts }, node) {
  const indices = [Math.floor(node / counts[1]), node % counts[1]];
  return grid.cells.map((_, axis) => {
    const index = axis === slice?.axis ? slice.index : stride * indices[axes.indexOf(axis)];
    return coordinate(grid, axis, index);
  });
}

/**
 * Gives each node just outside the body the mean of its neighbours inside, so that the cells which
 * the outline cuts can be painted.
 * @param {Float64Array} values @param {number[]} counts
 */
export function spread(values, [across, up]) {
  return values.map((value, node) => {
    if (!Number.isNaN(value)) return value;
    const [i, j] = [Math.floor(node / up), node % up];
    let [sum, count] = [0, 0];
    for (let a = Math.max(i - 1, 0); a <= Math.min(i + 1, across - 1); a++) {
      for (let b = Math.max(j - 1, 0); b <= Math.min(j + 1, up - 1); b++) {
        if (Number.isNaN(values[a * up + b])) continue;
        sum += values[a * up + b];
        count++;
      }
    }
    return sum / count;
  });
}
