/** How a 3D part is shown: whole, cut by a plane, or as the slice in that plane. */
import { h } from "../ui/dom.js";
import { AXES, formatNumber } from "../ui/format.js";
import { checkbox, labelled, setOptions } from "../ui/widgets.js";
import { coordinate, indexAt } from "./plane.js";

const VIEWS = [
  ["solid", "Solid"],
  ["cut", "Cut by a plane"],
  ["slice", "Slice"],
];

/** The stage's first view is from low y and from high x and z, and should face the cut. */
const KEEPS_ABOVE = [false, true, false];

/**
 * The plane through the peak that passes nearest to the middle of the box shows most of the body.
 * @param {number[]} peak as indices @param {number[]} cells
 */
function firstAxis(peak, cells) {
  const offsets = peak.map((index, axis) => Math.abs(Math.round(index) / cells[axis] - 0.5));
  return offsets.lastIndexOf(Math.min(...offsets));
}

/** @param {Api.Result} result @param {() => void} onchange */
export function sectionControls({ grid, peak }, onchange) {
  const start = grid.cells.map((cells, i) => (peak ? indexAt(grid, i, peak.at[i]) : cells / 2));
  const view = setOptions(h("select", { onchange }), VIEWS);
  const axis = h("select", { onchange: () => (moveToPeak(), onchange()) });
  const index = h("input", { type: "range", min: 0, oninput: () => ((spare = NaN), onchange()) });
  const slider = labelled("Position", index);
  const place = h("output");
  const flipped = checkbox("Other side", onchange);
  const element = h(
    "div",
    { class: "controls" },
    labelled("Across", axis),
    slider,
    place,
    flipped.element,
  );
  /** The plane on the peak's other side, until the user has chosen one. */
  let spare = NaN;

  function moveToPeak() {
    const exact = start[axis.selectedIndex];
    index.max = String(grid.cells[axis.selectedIndex]);
    index.valueAsNumber = Math.round(exact);
    spare = index.valueAsNumber + (exact > index.valueAsNumber ? 1 : -1);
  }

  setOptions(
    axis,
    AXES.map((name) => [name, name]),
  ).selectedIndex = firstAxis(start, grid.cells);
  moveToPeak();
  slider.classList.add("grow");
  return {
    element,
    view,
    /** A peak on a face may lie nearest to a plane outside the body. Returns whether it moved. */
    tryOtherPlane() {
      if (Number.isNaN(spare)) return false;
      [index.valueAsNumber, spare] = [spare, NaN];
      return true;
    },
    read() {
      const slice = { axis: axis.selectedIndex, index: index.valueAsNumber };
      place.value = `${axis.value} = ${formatNumber(coordinate(grid, slice.axis, slice.index))}`;
      index.setAttribute("aria-valuetext", place.value);
      element.hidden = view.value === "solid";
      flipped.element.hidden = view.value !== "cut";
      return {
        solid: view.value !== "slice",
        slice: view.value === "solid" ? null : slice,
        keepsAbove: KEEPS_ABOVE[slice.axis] !== flipped.input.checked,
      };
    },
  };
}
