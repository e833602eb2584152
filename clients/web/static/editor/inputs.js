/** The kinds of control in the form. Each shows one value, and reports the new one when edited. */
import { h } from "../ui/dom.js";
import { AXES, formatName, formatValue } from "../ui/format.js";
import { setOptions } from "../ui/widgets.js";
import { getAt, isObject } from "./pointer.js";
import { dimensionOf } from "./settings.js";
import { readValue } from "./source.js";

/** @import {Setting} from "./settings.js" */
/** @typedef {Api.Json | undefined} Value */
/**
 * @typedef {object} Input
 * @property {(HTMLInputElement | HTMLSelectElement)[]} boxes
 * @property {(value: Value, job: Api.JsonObject) => void} show
 */
/** @typedef {(setting: Setting, change: (value: Value) => void) => Input} Kind */

const KERNELS = ["inverse", "constant", "conical", "gaussian"];
/** @type {Record<string, Api.JsonObject>} */
const KERNEL_SEEDS = { power: { exponent: 1 }, formula: { rho: "1-r^2" } };

/** @param {import("../ui/dom.js").Attributes} attributes */
function textBox(attributes) {
  return h("input", { type: "text", spellcheck: "false", autocomplete: "off", ...attributes });
}

/**
 * Leaves alone the box being typed in, where "1e" is on its way to 1e-8.
 * @param {HTMLInputElement} box @param {Value} value
 */
function showText(box, value) {
  if (box !== document.activeElement) box.value = formatValue(value);
}

/** @param {(text: string) => Api.Json} read @returns {Kind} */
function scalar(read) {
  return ({ hint, required }, change) => {
    const oninput = () => change(required || box.value.trim() ? read(box.value) : undefined);
    const box = textBox({ placeholder: hint, oninput });
    return { boxes: [box], show: (value) => showText(box, value) };
  };
}

/**
 * Empty boxes take the hint. Without one, the z box is how a job becomes 3D.
 * @type {Kind}
 */
function vector({ label, hint }, change) {
  const boxes = AXES.map((axis) =>
    textBox({ "aria-label": `${label} ${axis}`, placeholder: hint ?? axis, oninput }),
  );
  if (!hint) boxes[2].placeholder = "z, for 3D";
  let dimension = 2;

  function oninput() {
    const texts = boxes.map((box) => box.value.trim());
    if (!texts.some(Boolean)) return change(undefined);
    const length = texts[2] || (hint && dimension === 3) ? 3 : 2;
    return change(texts.slice(0, length).map((text) => readValue(text || (hint ?? ""))));
  }

  return {
    boxes,
    show(value, job) {
      const values = value === undefined ? [] : [value].flat();
      dimension = dimensionOf(job);
      boxes[2].hidden = Boolean(hint) && dimension === 2 && values.length < 3;
      if (boxes.some((box) => box === document.activeElement)) return;
      boxes.forEach((box, i) => showText(box, values[i]));
    },
  };
}

/**
 * A value that is not on offer is shown as it is.
 * @param {string[][]} options @param {(name: string) => void} choose
 */
function menu(options, choose) {
  const select = h("select", { onchange: () => choose(select.value) });
  return {
    boxes: [select],
    /** @param {Value} value */
    show(value) {
      const text = formatValue(value);
      const known = options.some(([name]) => name === text.toLowerCase());
      setOptions(select, known ? options : [...options, [text, text]]);
      select.value = known ? text.toLowerCase() : text;
    },
  };
}

/** @param {string[]} names */
function withDefault(names) {
  return [["", "Default"], ...names.map((name) => [name, formatName(name)])];
}

/** @type {Kind} */
function choice({ options = [] }, change) {
  return menu(withDefault(options), (name) => change(name || undefined));
}

/** @type {Kind} */
function kernel(_, change) {
  const { boxes, show } = menu(withDefault([...KERNELS, ...Object.keys(KERNEL_SEEDS)]), (type) =>
    change(KERNEL_SEEDS[type] ? { type, ...KERNEL_SEEDS[type] } : type || undefined),
  );
  return { boxes, show: (value) => show(isObject(value) ? getAt(value, "/type") : value) };
}

/**
 * A ratio turns into the length that means the same.
 * @type {Kind}
 */
function horizon(_, change) {
  /** @type {Value} */
  let ratio;
  const options = [
    ["ratio", "Ratio"],
    ["length", "Length"],
  ];
  const { boxes, show } = menu(options, (name) =>
    change(name === "ratio" ? { ratio: ratio ?? 3 } : { length: `${ratio ?? 3}*h` }),
  );
  return {
    boxes,
    show(_value, job) {
      ratio = getAt(job, "/horizon/ratio") ?? ratio;
      show(getAt(job, "/horizon/length") === undefined ? "ratio" : "length");
    },
  };
}

/** @type {Record<NonNullable<Setting["kind"]> | "number", Kind>} */
export const INPUTS = {
  text: scalar(String),
  number: scalar(readValue),
  vector,
  choice,
  kernel,
  horizon,
};
