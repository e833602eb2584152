/** The choices of what the colour map shows. */
import { h } from "../ui/dom.js";
import { AXES, formatName, formatNumber } from "../ui/format.js";
import { checkbox, labelled, setOptions } from "../ui/widgets.js";
import { coordinate } from "./plane.js";

/** @param {Api.Grid} grid @param {() => void} onchange */
function sliceControls(grid, onchange) {
  const axis = h("select", { onchange: () => (centre(), onchange()) });
  const index = h("input", { type: "range", min: 0, oninput: onchange });
  const slider = labelled("Position", index);
  const place = h("output");

  function centre() {
    const cells = grid.cells[axis.selectedIndex];
    index.max = String(cells);
    index.valueAsNumber = Math.floor(cells / 2);
  }

  setOptions(
    axis,
    AXES.map((name) => [name, name]),
  ).value = "z";
  centre();
  slider.classList.add("grow");
  return {
    element: h("div", { class: "controls" }, labelled("Slice across", axis), slider, place),
    read() {
      const slice = { axis: axis.selectedIndex, index: index.valueAsNumber };
      place.value = `${axis.value} = ${formatNumber(coordinate(grid, slice.axis, slice.index))}`;
      index.setAttribute("aria-valuetext", place.value);
      return slice;
    },
  };
}

/**
 * A number that is chosen automatically, and shown as such, until the user types one.
 * @param {string} label @param {() => void} onchange
 */
function override(label, onchange) {
  const input = h("input", { type: "number", step: "any", oninput: onchange });
  return {
    input,
    element: labelled(label, input),
    /** @param {number} automatic */
    or(automatic) {
      input.placeholder = formatNumber(automatic, 4);
      return Number.isFinite(input.valueAsNumber) ? input.valueAsNumber : automatic;
    },
  };
}

/** @param {Api.Result} result @param {() => void} onchange */
export function fieldControls({ grid, scheme, fields = {} }, onchange) {
  const field = h("select", { onchange: () => (offerComponents(), resetRange(), onchange()) });
  const component = h("select", { onchange: () => (resetRange(), onchange()) });
  const componentBox = labelled("Component", component);
  const low = override("Colours from", onchange);
  const high = override("to", onchange);
  const scale = override("Scale", onchange);
  const deformed = checkbox("Deformed", onchange);
  const everyNode = checkbox("Every node", onchange);
  const slices = grid.cells.length === 3 ? sliceControls(grid, onchange) : null;

  function offerComponents() {
    const { components } = fields[field.value];
    const vector = components.length === grid.cells.length;
    const names = components.length < 2 ? [] : [...(vector ? ["magnitude"] : []), ...components];
    setOptions(
      component,
      names.map((name) => [name, name]),
    );
    componentBox.hidden = names.length === 0;
  }

  function resetRange() {
    low.input.value = high.input.value = "";
  }

  setOptions(
    field,
    Object.keys(fields).map((name) => [name, formatName(name)]),
  ).value = scheme === "meshfree" ? "von_mises" : "displacement";
  offerComponents();
  const shape = h("div", { class: "controls" }, deformed.element, scale.element);
  const choices = [labelled("Field", field), componentBox, low.element, high.element];
  return {
    elements: [h("div", { class: "controls" }, choices, shape), slices?.element],
    low,
    high,
    scale,
    everyNode,
    read: () => ({
      field: field.value,
      component: component.value,
      deformed: deformed.input.checked,
      slice: slices?.read() ?? null,
    }),
  };
}
