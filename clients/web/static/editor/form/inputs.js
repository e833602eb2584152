/** The kinds of control in the form. Each shows one value, and reports the new one when edited. */
import { h, slot, uniqueId } from "../../ui/dom.js";
import { AXES, formatValue } from "../../ui/format.js";
import { checkbox, setOptions } from "../../ui/widgets.js";
import { filePicker } from "../files.js";
import { readValue } from "../source.js";

/** @import {Field, Value} from "./field.js" */
/**
 * @typedef {object} Input
 * @property {(HTMLInputElement | HTMLSelectElement)[]} boxes
 * @property {HTMLElement[]} [elements] to show, if they are more than the boxes
 * @property {(value: Value, job: Api.JsonObject) => void} show
 */
/** @typedef {(file: File) => Promise<Api.File | undefined>} Upload */
/** @typedef {(field: Field, change: (value: Value) => void, upload: Upload) => Input} Kind */

/** @param {import("../../ui/dom.js").Attributes} attributes */
function textBox(attributes) {
  const plain = { spellcheck: "false", autocomplete: "off", autocapitalize: "off" };
  return h("input", { type: "text", ...plain, ...attributes });
}

/**
 * Leaves alone the box being typed in, where "1e" is on its way to 1e-8.
 * @param {HTMLInputElement} box @param {Value} value
 */
function showText(box, value) {
  if (box !== document.activeElement) box.value = formatValue(value ?? undefined);
}

/** @param {(text: string) => Api.Json} read @returns {Kind} */
function scalar(read) {
  return ({ fallback, isKept, suggest }, change) => {
    const oninput = () => change(isKept || box.value.trim() ? read(box.value) : undefined);
    const list = slot(h("datalist", { id: uniqueId() }));
    const box = textBox({ oninput, list: suggest && list.element.id });
    return {
      boxes: [box],
      elements: suggest ? [box, list.element] : [box],
      show(value, job) {
        const offers = suggest?.(job) ?? [];
        list.update(offers, () => offers.map((name) => h("option", { value: name })));
        box.placeholder = formatValue(fallback?.(job, 0));
        showText(box, value);
      },
    };
  };
}

/** A key of a map changes only once it is whole. @type {Kind} */
function memberName(_, change) {
  const box = textBox({ onchange: () => queueMicrotask(() => change(box.value.trim())) });
  return { boxes: [box], show: (value) => showText(box, value) };
}

/** An empty box takes the value that it shows in grey. @type {Kind} */
function vector({ label, count, fallback, isKept }, change) {
  const axes = AXES.slice(0, count);
  const boxes = axes.map((axis) => textBox({ "aria-label": `${label} ${axis}`, oninput }));
  /** @type {Value[]} */
  let fallbacks = [];

  function oninput() {
    const texts = boxes.map((box) => box.value.trim());
    if (!isKept && !texts.some(Boolean)) return change(undefined);
    const values = texts.map((text, axis) => text || formatValue(fallbacks[axis]));
    return change(values.map((text) => (text === "null" ? null : readValue(text))));
  }

  return {
    boxes,
    elements: boxes.map((box, i) => h("span", { class: "component", "data-axis": axes[i] }, box)),
    show(value, job) {
      fallbacks = axes.map((_, axis) => fallback?.(job, axis));
      const isEdited = boxes.some((box) => box === document.activeElement);
      const values = value === undefined ? [] : [value].flat();
      boxes.forEach((box, axis) => {
        box.placeholder = fallbacks[axis] === null ? "not set" : formatValue(fallbacks[axis]);
        if (!isEdited) showText(box, values[axis]);
      });
    },
  };
}

/** A value that is not on offer is shown as it is. @type {Kind} */
function menu({ options = [] }, change) {
  const textOf = (/** @type {Value} */ value) => formatValue(value).toLowerCase();
  const select = h("select", { onchange: () => change(options[select.selectedIndex]?.[0]) });
  const texts = options.map(([value, text]) => [textOf(value), text]);
  setOptions(select, texts);
  return {
    boxes: [select],
    show(value) {
      const isKnown = texts.some(([key]) => key === textOf(value));
      const all = isKnown ? texts : [...texts, [textOf(value), formatValue(value)]];
      if (!isKnown || select.length !== all.length) setOptions(select, all);
      select.value = textOf(value);
    },
  };
}

/** One name is written as itself, and several as a list. @type {Kind} */
function names({ options = [] }, change) {
  const checks = options.map(([, text]) => checkbox(text, onchange));

  function onchange() {
    const ticked = options.filter((_, i) => checks[i].input.checked).map(([, text]) => text);
    change(ticked.length === 1 ? ticked[0] : ticked);
  }

  return {
    boxes: checks.map(({ input }) => input),
    elements: checks.map(({ element }) => element),
    show(value) {
      const given = [value].flat().map((name) => formatValue(name).toLowerCase());
      checks.forEach(({ input }, i) => (input.checked = given.includes(options[i][1])));
    },
  };
}

/** @type {Kind} */
function file(field, change, upload) {
  const input = menu(field, change, upload);
  const picker = filePicker("Upload…", async ([chosen]) => {
    const stored = await upload(chosen);
    if (stored) change(stored.id);
  });
  return { ...input, elements: [...input.boxes, picker] };
}

/** @type {Partial<Record<Field["kind"], Kind>>} */
export const INPUTS = {
  box: scalar(readValue),
  text: scalar(String),
  name: memberName,
  vector,
  menu,
  names,
  file,
};
