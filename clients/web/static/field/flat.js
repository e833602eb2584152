/** Shows a 2D result, or a slice of a 3D one. */
import { AXES } from "../ui/format.js";
import { meshOf } from "./mesh.js";
import { Picture } from "./picture.js";
import { indexAt, nodePoint, planeOf } from "./plane.js";

/** @import {Choices, Content, Display, OnPoint} from "./viewer.js" */

/**
 * @param {Api.Grid} grid @param {number[][][]} cracks the job's own, as polylines
 * @param {OnPoint} onPoint @returns {Display}
 */
export function flatDisplay(grid, cracks, onPoint) {
  /** @type {(node: number) => void} */
  let onCursor = () => {};
  const picture = new Picture((node) => (node < 0 ? onPoint(null) : onCursor(node)));

  /** @param {Choices} choices @param {Content} content */
  function show({ slice, everyNode }, { values, depth, deformation, range, label, marks }) {
    const plane = planeOf(grid, slice, everyNode);
    const mesh = meshOf(plane, depth, deformation);
    const inPlane = marks.filter(
      ({ at }) => !slice || Math.abs(indexAt(grid, slice.axis, at[slice.axis]) - slice.index) < 1,
    );
    /** A point moves with its nearest node. @param {number[]} point */
    const placeOf = (point) => {
      const [i, j] = plane.axes.map((axis, k) => {
        const index = Math.round(indexAt(grid, axis, point[axis]) / plane.stride);
        return Math.min(Math.max(index, 0), plane.counts[k] - 1);
      });
      const node = i * plane.counts[1] + j;
      const rest = nodePoint(grid, plane, node);
      return plane.axes.map((axis, k) => point[axis] + (mesh.places[k][node] - rest[axis] || 0));
    };
    onCursor = (node) => onPoint({ value: values[node], at: nodePoint(grid, plane, node) });
    picture.show({
      mesh,
      values,
      range,
      label,
      axisLabels: plane.axes.map((axis) => AXES[axis]),
      lines: deformation || slice ? [] : cracks,
      marks: inPlane.map(({ at, text }) => ({ at: placeOf(at), text })),
    });
  }

  return {
    element: picture.element,
    hint: "Point at the body to read a value. Click it, and the wheel zooms.",
    nodes: (slice, everyNode) => planeOf(grid, slice, everyNode),
    zoomBy: (factor) => picture.zoomBy(factor),
    show,
  };
}
