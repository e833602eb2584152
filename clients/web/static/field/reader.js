/** Fetches the fields of one job, and keeps the most recent of them. */
import { request } from "../api/client.js";
import { AXES } from "../ui/format.js";

/** @typedef {{axis: number, index: number}} Slice */
/** @typedef {{slice: Slice | null, stride: number}} Nodes which of the grid's are wanted */
/** @typedef {ReturnType<typeof fieldReader>} Reader */

const CACHED_BYTES = 200e6;

/**
 * A stride that leaves about `most` nodes. One that divides the cells reaches the far edges.
 * @param {number[]} cells @param {number} most
 */
export function chooseStride(cells, most) {
  const nodes = cells.reduce((product, count) => product * (count + 1), 1);
  const least = Math.ceil((nodes / most) ** (1 / cells.length));
  for (let stride = least; stride < 2 * least; stride++) {
    if (cells.every((count) => count % stride === 0)) return stride;
  }
  return Math.min(least, ...cells);
}

/** @param {string} id @param {AbortSignal} signal */
export function fieldReader(id, signal) {
  /** @type {Map<string, Float64Array>} */
  const cache = new Map();

  /** @param {string} path */
  async function read(path) {
    const values =
      cache.get(path) ?? new Float64Array(await (await request(path, { signal })).arrayBuffer());
    cache.delete(path);
    let bytes = [...cache.values()].reduce((sum, each) => sum + each.byteLength, values.byteLength);
    for (const [oldest, { byteLength }] of cache) {
      if (bytes <= CACHED_BYTES) break;
      cache.delete(oldest);
      bytes -= byteLength;
    }
    cache.set(path, values);
    return values;
  }

  /**
   * @param {Nodes} nodes @param {string} field
   * @param {{component?: string, frame?: number}} [part] by default all, of the last frame
   */
  return ({ slice, stride }, field, { component, frame } = {}) => {
    const query = new URLSearchParams({ stride: String(stride) });
    if (slice) query.set("slice", `${AXES[slice.axis]}:${slice.index}`);
    if (component) query.set("component", component);
    if (frame !== undefined) query.set("frame", String(frame));
    return read(`v1/jobs/${id}/fields/${field}.bin?${query}`);
  };
}

/**
 * The values with NaN outside the body, where the collocation schemes have their constraint.
 * @param {Float64Array} values @param {Float64Array} depth
 */
export function masked(values, depth) {
  const components = values.length / depth.length;
  return values.map((value, i) => (depth[Math.floor(i / components)] > 0 ? value : NaN));
}
