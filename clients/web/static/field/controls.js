/** The choices of what the colour map shows. */
import { h } from "../ui/dom.js";
import { formatName, formatNumber } from "../ui/format.js";
import { checkbox, labelled, setOptions } from "../ui/widgets.js";
import { sectionControls } from "./section.js";

/** @typedef {ReturnType<typeof fieldControls>} Controls */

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
      input.placeholder = formatNumber(automatic);
      return Number.isFinite(input.valueAsNumber) ? input.valueAsNumber : automatic;
    },
  };
}

/**
 * What a user most likely wants to see first.
 * @param {Api.Result} result
 */
function firstField({ scheme, fracture }) {
  if (fracture) return "damage";
  return scheme === "meshfree" ? "von_mises" : "displacement";
}

/**
 * @param {Api.Result} result @param {boolean} cracked whether the body has cracks, or may get some
 * @param {() => void} onchange
 */
export function fieldControls(result, cracked, onchange) {
  const { grid, fields = {} } = result;
  const field = h("select", { onchange: () => (offerComponents(), resetRange(), onchange()) });
  const component = h("select", { onchange: () => (resetRange(), onchange()) });
  const componentBox = labelled("Component", component);
  const low = override("Colours from", onchange);
  const high = override("to", onchange);
  const scale = override("Scale", onchange);
  const deformed = checkbox("Deformed", onchange);
  const everyNode = checkbox("Every node", onchange);
  const seeThrough = checkbox("See through", onchange);
  const damage = override("Damage above", onchange);
  const section = grid.cells.length === 3 ? sectionControls(result, onchange) : null;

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
  ).value = firstField(result);
  offerComponents();
  seeThrough.input.checked = cracked;
  const optional = [scale, everyNode, seeThrough, damage];
  for (const { element } of optional) element.hidden = true;
  const shape = [deformed, scale, seeThrough, damage].map(({ element }) => element);
  const range = h("div", { class: "controls" }, low.element, high.element);
  const choices = [labelled("Field", field), componentBox, range];
  const view = section && labelled("View", section.view);
  return {
    elements: [
      h("div", { class: "controls" }, choices, h("div", { class: "controls" }, view, shape)),
      section?.element,
    ],
    low,
    high,
    scale,
    damage,
    everyNode,
    section,
    /** Also hides the controls that do not apply. */
    read() {
      const { solid = false, slice = null, keepsAbove = false } = section?.read() ?? {};
      scale.element.hidden = !deformed.input.checked;
      seeThrough.element.hidden = !solid;
      damage.element.hidden = !(solid && cracked);
      return {
        field: field.value,
        component: component.value,
        deformed: deformed.input.checked,
        seeThrough: seeThrough.input.checked,
        everyNode: everyNode.input.checked,
        solid,
        slice,
        keepsAbove,
      };
    },
  };
}
