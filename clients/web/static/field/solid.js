/** Shows a 3D result as a solid: its surface, the face of a cut, and the cracks inside. */
import { linearMap } from "../plot/scale.js";
import { contourOf, hasCavity, sample } from "../solid/contour.js";
import { openStage } from "../solid/stage.js";
import { markElement } from "./marks.js";
import { coordinate, indexAt } from "./plane.js";
import { chooseStride } from "./reader.js";

/** @import {Contour} from "../solid/contour.js" */
/** @import {Hit, Stage} from "../solid/stage.js" */
/** @import {Choices, Content, OnPoint} from "./viewer.js" */

/** @typedef {{contour: Contour, rest: Float64Array}} Surface `rest` is where its vertices lie */

const MOST_NODES = 1_200_000;
const MOST_MARKS = 2;
const SEE_THROUGH_OPACITY = 0.22;

/** Fields that extrapolation must not take below zero. */
const SIZES = ["von_mises", "damage"];

/**
 * Rejects with an ApiError if the browser or the server cannot give a 3D view.
 * @param {Api.Grid} grid @param {OnPoint} onPoint @param {AbortSignal} signal
 */
export async function openSolid(grid, onPoint, signal) {
  const onHover = (/** @type {Hit | null} */ hit) => onPoint(hit && display.readingAt(hit.vertex));
  const stage = await openStage({ signal, onHover, onPick: onHover });
  /** @type {SolidDisplay} */
  const display = new SolidDisplay(grid, stage);
  return display;
}

/**
 * @param {Surface} surface @param {Content["deformation"]} deformation
 */
function placesOf({ contour, rest }, deformation) {
  if (!deformation) return rest;
  const { displacement, scale } = deformation;
  return sample(contour, displacement, 3).map((u, i) => rest[i] + scale * u);
}

class SolidDisplay {
  /** @param {Api.Grid} grid @param {Stage} stage */
  constructor(grid, stage) {
    this.grid = grid;
    this.stage = stage;
    this.element = stage.element;
    this.hint = "Drag to turn it. Point at it to read a value.";
    /** The body's surface, kept while the cut stays. @type {Surface | null} */
    this.skin = null;
    this.skinKey = "";
    this.fitted = "";
    /** @type {Float64Array} */
    this.values = new Float64Array();
    stage.frame(grid.min, grid.max);
  }

  /** @param {unknown} _ the cut, which needs no other nodes @param {boolean} everyNode */
  nodes(_, everyNode) {
    const { cells } = this.grid;
    const stride = everyNode ? 1 : chooseStride(cells, MOST_NODES);
    return { slice: null, stride, counts: cells.map((count) => Math.floor(count / stride) + 1) };
  }

  /** @param {number} factor */
  zoomBy(factor) {
    this.stage.zoomBy(factor);
  }

  /** @param {Float64Array} depth */
  hasCavity(depth) {
    return hasCavity(depth, this.nodes(null, false).counts);
  }

  /** @param {number} vertex */
  readingAt(vertex) {
    const at = [...(this.skin?.rest.subarray(3 * vertex, 3 * vertex + 3) ?? [])];
    return { value: this.values[vertex], at };
  }

  /** @param {Choices} choices @param {Content} content */
  show(choices, { values, depth, damage, deformation, range, label, marks }) {
    const { stage } = this;
    const key = JSON.stringify([choices.slice, choices.keepsAbove, choices.everyNode]);
    // The view is fitted anew for another shape, but holds still for a slider.
    const shape = JSON.stringify([choices.deformed, choices.slice?.axis, choices.keepsAbove]);
    if (shape !== this.fitted) stage.zoomBy(0);
    this.fitted = shape;
    if (!this.skin || key !== this.skinKey) this.skin = this.surfaceOf(depth, choices);
    this.skinKey = key;
    const isSize = SIZES.includes(choices.field) || choices.component === "magnitude";
    const least = isSize ? 0 : -Infinity;
    this.values = sample(this.skin.contour, values, 1).map((value) => Math.max(value, least));
    const positions = placesOf(this.skin, deformation);
    stage.canvas.setAttribute("aria-description", label);
    stage.show("body", {
      positions,
      indices: this.skin.contour.triangles,
      shades: this.values.map(linearMap(range, [0, 1])),
      opacity: choices.seeThrough ? SEE_THROUGH_OPACITY : 1,
    });

    const excess = choices.seeThrough && damage?.values.map((value) => value - damage.level);
    const cracks = excess && this.surfaceOf(excess, choices);
    stage.show(
      "cracks",
      cracks
        ? {
            positions: placesOf(cracks, deformation),
            indices: cracks.contour.triangles,
            colour: "var(--crack)",
            pickable: false,
          }
        : null,
    );
    for (let i = 0; i < MOST_MARKS; i++) {
      const at = marks[i] && this.placeMark(marks[i].at, choices, deformation);
      stage.pin(`mark ${i}`, at ? { at, element: markElement(marks[i]) } : null);
    }
  }

  /**
   * The first and the last node that the cut leaves on each axis. It leaves a cell at least.
   * @private @param {Choices} choices
   */
  boxOf({ slice, keepsAbove, everyNode }) {
    const { stride, counts } = this.nodes(null, everyNode);
    return counts.map((count, axis) => {
      if (axis !== slice?.axis) return [0, count - 1];
      const index = Math.min(Math.round(slice.index / stride), count - 1);
      return keepsAbove ? [Math.min(index, count - 2), count - 1] : [0, Math.max(index, 1)];
    });
  }

  /** @private @param {Float64Array} level @param {Choices} choices @returns {Surface} */
  surfaceOf(level, choices) {
    const { stride, counts } = this.nodes(null, choices.everyNode);
    const contour = contourOf(level, counts, this.boxOf(choices));
    const strides = [counts[1] * counts[2], counts[2], 1];
    const rest = new Float64Array(3 * contour.inner.length).map((_, i) => {
      const [k, axis] = [Math.floor(i / 3), i % 3];
      const from = Math.floor(contour.inner[k] / strides[axis]) % counts[axis];
      const to = Math.floor(contour.outer[k] / strides[axis]) % counts[axis];
      return coordinate(this.grid, axis, stride * (from + contour.shares[k] * (to - from)));
    });
    return { contour, rest };
  }

  /**
   * A mark moves with the nearest node in the body. One that is cut away has no place.
   * @private @param {number[]} point @param {Choices} choices
   * @param {Content["deformation"]} deformation
   */
  placeMark(point, choices, deformation) {
    const { stride, counts } = this.nodes(null, choices.everyNode);
    const index = point.map((value, axis) => indexAt(this.grid, axis, value) / stride);
    const box = this.boxOf(choices);
    if (index.some((value, i) => value < box[i][0] - 1 || value > box[i][1] + 1)) return null;
    if (!deformation) return point;
    for (let corner = 0; corner < 8; corner++) {
      const [x, y, z] = index.map((value, axis) =>
        Math.min(Math.max(Math.floor(value) + ((corner >> axis) & 1), 0), counts[axis] - 1),
      );
      const first = 3 * ((x * counts[1] + y) * counts[2] + z);
      const motion = deformation.displacement.subarray(first, first + 3);
      if (Number.isNaN(motion[0])) continue;
      return point.map((value, axis) => value + deformation.scale * motion[axis]);
    }
    return point;
  }
}
