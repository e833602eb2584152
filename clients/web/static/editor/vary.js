/** The values to vary, which make a job into a sweep. */
import { h, slot, uniqueId } from "../ui/dom.js";
import { card, labelled } from "../ui/widgets.js";
import { faultLine } from "./fault_line.js";
import { childPointer, isWithin } from "./pointer.js";
import { readValue } from "./source.js";

/** @typedef {{pointer: string, values: string}} Variation as typed */

const MOST_SUGGESTIONS = 300;
const MOST_ECHOED = 8;

/** The parts between the separators that lie outside brackets and quotes. */
function split(/** @type {string} */ text, /** @type {RegExp} */ separator) {
  const items = [""];
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|./gs)) {
    if (/^[([{]$/.test(token)) depth++;
    if (/^[)\]}]$/.test(token)) depth--;
    if (depth === 0 && separator.test(token)) items.push("");
    else items[items.length - 1] += token;
  }
  return items.map((item) => item.trim()).filter(Boolean);
}

/** @param {string} item @returns {Api.Json} */
function readItem(item) {
  try {
    return /^[[{"]|^(null|true|false)$/.test(item) ? JSON.parse(item) : readValue(item);
  } catch {
    return item;
  }
}

/**
 * Values are separated by commas or semicolons. A word or a formula needs no quotes. Spaces alone
 * will do between values that cannot be parts of one formula.
 * @param {string} text @returns {Api.Json[]}
 */
export function readValues(text) {
  const items = split(text, /^[,;]$/);
  const words = split(text, /^\s$/);
  const isSpaced = items.length === 1 && words.every((word) => readItem(word) !== word);
  return (isSpaced ? words : items).map(readItem);
}

/** @param {Api.Json[]} values */
function echo(values) {
  const shown = values.slice(0, MOST_ECHOED).map((value) => JSON.stringify(value));
  if (values.length > MOST_ECHOED) shown.push("…");
  return `${values.length} ${values.length === 1 ? "value" : "values"}: ${shown.join(" | ")}`;
}

/** @param {Api.Sweep["vary"]} vary @returns {Variation[]} */
export function variationsOf(vary) {
  return Object.entries(vary).map(([pointer, values]) => ({
    pointer,
    values: values.map((value) => JSON.stringify(value)).join(", "),
  }));
}

/**
 * Written member by member, so that the server sees a pointer that is given twice.
 * @param {Variation[]} variations
 */
export function varyJson(variations) {
  const members = variations.map(
    ({ pointer, values }) => `${JSON.stringify(pointer)}: ${JSON.stringify(readValues(values))}`,
  );
  return `{${members.join(", ")}}`;
}

/**
 * @param {Variation} first
 * @param {string} list
 * @param {() => void} oninput
 * @param {() => void} remove
 */
function variationRow(first, list, oninput, remove) {
  const reading = h("small", {});
  const showReading = () => (reading.textContent = values.value && echo(readValues(values.value)));
  const typing = { type: "text", spellcheck: "false", autocomplete: "off", oninput };
  const pointer = h("input", {
    ...typing,
    list,
    value: first.pointer,
    placeholder: "/material/poisson",
  });
  const values = h("input", { ...typing, value: first.values, placeholder: "0.2, 0.3, 0.4" });
  values.addEventListener("input", showReading);
  showReading();
  const faults = faultLine([pointer, values]);
  const element = h(
    "div",
    { class: "variation" },
    labelled("Setting", pointer),
    labelled("Values", values),
    h("button", { type: "button", onclick: remove }, "Remove"),
    reading,
    faults.element,
  );
  const read = () => ({ pointer: pointer.value.trim(), values: values.value });
  return { element, faults, read, focus: () => pointer.focus() };
}

/** @param {() => void} onChange */
export function varyEditor(onChange) {
  const suggestions = slot(h("datalist", { id: uniqueId() }));
  const box = h("div", { class: "slot" });
  /** @type {Set<ReturnType<typeof variationRow>>} */
  const rows = new Set();
  const onclick = () => add({ pointer: "", values: "" }).focus();
  const more = h("button", { type: "button", onclick }, "Vary a value");

  /** @param {Variation} variation */
  function add(variation) {
    const row = variationRow(variation, suggestions.element.id, onChange, () => {
      rows.delete(row);
      row.element.remove();
      more.focus();
      onChange();
    });
    rows.add(row);
    box.append(row.element);
    return row;
  }

  const read = () => [...rows].map((row) => row.read()).filter((row) => row.pointer || row.values);
  const help = "Vary values to run one job for each combination.";
  return {
    element: card("Sweep", [h("p", { class: "muted" }, help), box, suggestions.element], more),
    read,

    /** @param {Variation[]} variations */
    show(variations) {
      if (JSON.stringify(variations) === JSON.stringify(read())) return;
      rows.clear();
      box.replaceChildren();
      variations.forEach(add);
    },

    /** @param {string[]} pointers */
    suggest(pointers) {
      const values = pointers.filter(Boolean).slice(0, MOST_SUGGESTIONS);
      suggestions.update(values, () => values.map((value) => h("option", { value })));
    },

    /**
     * Returns the faults that belong to no row.
     * @param {Api.Fault[]} faults
     */
    showFaults(faults) {
      const rest = new Set(faults);
      for (const row of rows) {
        const place = childPointer("/vary", row.read().pointer);
        const own = faults.filter(({ pointer }) => isWithin(pointer, place));
        row.faults.show(own);
        for (const fault of own) rest.delete(fault);
      }
      return [...rest];
    },
  };
}
