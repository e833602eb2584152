/** Whether a job is 2D or 3D, and making it the other. */
import { getAt, isObject, listAt, withValue } from "./pointer.js";
import { isOfShape, shapesIn } from "./schema.js";
import { tidy, zeros } from "./seeds.js";

/** @import {Key, Shape} from "./schema.js" */

/** A plate that becomes a block gets this many cells through its thickness. */
const THICKNESS_CELLS = 8;

/** @param {Api.JsonObject} job @param {number} [ofFile] that of the domain's file */
export function dimensionOf(job, ofFile = 2) {
  const lengths = ["cells", "max", "min"].map((name) => listAt(job, `/grid/${name}`).length);
  return (lengths.find(Boolean) ?? ofFile) >= 3 ? 3 : 2;
}

/** @param {Api.Json[]} values @param {number} dimension @param {Api.Json} filler */
function resized(values, dimension, filler) {
  return zeros(dimension).map((_, axis) => (axis < values.length ? values[axis] : filler));
}

/** @param {Key} key @param {Api.Json} value @param {number} to @returns {Api.Json | undefined} */
function convertKey(key, value, to) {
  const shapes = shapesIn(key, to);
  if (shapes.length === 0) return undefined;
  const shape = shapes.find((each) => isOfShape(each, value));
  if (shape) return convert(shape, value, to);
  if (shapes.length === key.shapes.length) return value;
  // A moment in the plane is the z component of one in space.
  return Array.isArray(value) ? value[2] : [0, 0, value];
}

/** @param {Shape} shape @param {Api.Json} value @param {number} to @returns {Api.Json} */
function convert({ type, entry, keys = [], initial = 0, isOpen }, value, to) {
  if (Array.isArray(value)) {
    if (type === "vector") {
      return resized(value, to, isOpen && value.includes(null) ? null : initial);
    }
    if (type === "matrix") return resized(value, to, []).map((row) => resized([row].flat(), to, 0));
    return value.map((each) => (entry && convertKey(entry, each, to)) ?? each);
  }
  if (!isObject(value)) return value;
  const members = Object.entries(value).flatMap(([name, member]) => {
    const key = entry ?? keys.find((each) => each.name === name.toLowerCase());
    const converted = key ? convertKey(key, member, to) : member;
    return converted === undefined ? [] : [[name, converted]];
  });
  return Object.fromEntries(members);
}

/** Each segment of a crack in the plane becomes a rectangle through the thickness. */
function extrude(/** @type {Api.Json[]} */ cracks, /** @type {number} */ thickness) {
  return cracks.flatMap((crack) => {
    const points = listAt(crack, "/points").map((point) => [point].flat().slice(0, 2));
    return points.slice(1).map((end, i) => ({
      points: [
        [...points[i], 0],
        [...end, 0],
        [...end, thickness],
        [...points[i], thickness],
      ],
    }));
  });
}

/** A polygon, seen along z, becomes the line from its first corner to the farthest. */
function flatten(/** @type {Api.Json[]} */ cracks) {
  return cracks.map((crack) => {
    const [first = [], ...rest] = listAt(crack, "/points").map((point) => [point].flat());
    const reach = (/** @type {Api.Json[]} */ point) =>
      Math.hypot(...point.map((value, axis) => Number(value) - Number(first[axis])));
    return { points: [first, ...rest.sort((a, b) => reach(b) - reach(a)).slice(0, 1)] };
  });
}

/**
 * @param {Shape} shape of a job @param {Api.JsonObject} job @param {number} to
 * @param {Api.Grid | undefined} grid as it was last drawn
 */
export function withDimension(shape, job, to, grid) {
  const { cells = [1, 1], min = [0, 0], max = [1, 1] } = grid ?? {};
  const thickness = tidy((THICKNESS_CELLS * (max[0] - min[0])) / cells[0]);
  let next = /** @type {Api.JsonObject} */ (convert(shape, job, to));
  const cracks = listAt(next, "/cracks");
  if (cracks.length > 0) {
    next = withValue(next, "/cracks", to === 3 ? extrude(cracks, thickness) : flatten(cracks));
  }
  if (to === 2) return next;
  if (getAt(next, "/grid/cells")) next = withValue(next, "/grid/cells/2", THICKNESS_CELLS);
  const given = listAt(job, "/grid/max");
  const top = [...(given.length > 0 ? given : max).slice(0, 2), thickness];
  return withValue(next, "/grid/max", top);
}
