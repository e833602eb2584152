/** Fetches a field on one plane of the grid: all of a 2D result, or a slice of a 3D one. */
import { request } from "../api/client.js";
import { AXES } from "../ui/format.js";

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
const CACHED_ARRAYS = 8;

/** @param {Api.Grid} grid @param {number} axis @param {number} index */
export function coordinate({ cells, min, max }, axis, index) {
  return (min[axis] * (cells[axis] - index) + max[axis] * index) / cells[axis];
}

/**
 * Prefers a stride that divides the cells, as it reaches the far edges.
 * @param {number[]} cells
 */
function chooseStride(cells) {
  const least = Math.ceil(Math.sqrt(((cells[0] + 1) * (cells[1] + 1)) / MOST_NODES));
  for (let stride = least; stride < 2 * least; stride++) {
    if (cells.every((count) => count % stride === 0)) return stride;
  }
  return Math.min(least, ...cells);
}

/**
 * @param {Api.Grid} grid @param {Plane["slice"]} slice @param {boolean} everyNode @returns {Plane}
 */
export function planeOf(grid, slice, everyNode) {
  const axes = [...grid.cells.keys()].filter((axis) => axis !== slice?.axis);
  const stride = everyNode ? 1 : chooseStride(axes.map((axis) => grid.cells[axis]));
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
 * Reads the fields of one job, and keeps the last few.
 * @param {string} id @param {AbortSignal} signal
 */
export function fieldReader(id, signal) {
  /** @type {Map<string, Float64Array>} */
  const cache = new Map();

  /** @param {Plane} plane @param {string} field @param {string} component all of them if empty */
  return async ({ slice, stride }, field, component) => {
    const query = new URLSearchParams({ stride: String(stride) });
    if (slice) query.set("slice", `${AXES[slice.axis]}:${slice.index}`);
    if (component) query.set("component", component);
    const path = `v1/jobs/${id}/fields/${field}.bin?${query}`;
    const values =
      cache.get(path) ?? new Float64Array(await (await request(path, { signal })).arrayBuffer());
    cache.delete(path);
    cache.set(path, values);
    if (cache.size > CACHED_ARRAYS) cache.delete([...cache.keys()][0]);
    return values;
  };
}
