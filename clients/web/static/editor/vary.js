/** The values to vary, which make a job into a sweep. */
import { h, slot, uniqueId } from "../ui/dom.js";
import { card, labelled } from "../ui/widgets.js";
import { faultLine } from "./form.js";
import { childPointer, isWithin } from "./pointer.js";
import { readValue } from "./source.js";

/** @typedef {{pointer: string, values: string}} Variation as typed */

const MOST_SUGGESTIONS = 300;

/**
 * Values are separated by commas outside brackets and quotes. A word or a formula needs no quotes.
 * @param {string} text @returns {Api.Json[]}
 */
export function readValues(text) {
  const items = [""];
  let depth = 0;
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|./gs)) {
    if (/^[([{]$/.test(token)) depth++;
    if (/^[)\]}]$/.test(token)) depth--;
    if (token === "," && depth === 0) items.push("");
    else items[items.length - 1] += token;
  }
  return items
    .map((item) => item.trim())
    .filter(Boolean)
    .map((item) => {
      try {
        return /^[[{"]|^(null|true|false)$/.test(item) ? JSON.parse(item) : readValue(item);
      } catch {
        return item;
      }
    });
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
  const typing = { type: "text", spellcheck: "false", autocomplete: "off", oninput };
  const pointer = h("input", {
    ...typing,
    list,
    value: first.pointer,
    placeholder: "/material/poisson",
  });
  const values = h("input", { ...typing, value: first.values, placeholder: "0.2, 0.3, 0.4" });
  const faults = faultLine([pointer, values]);
  const element = h(
    "div",
    { class: "variation" },
    labelled("Setting", pointer),
    labelled("Values", values),
    h("button", { type: "button", onclick: remove }, "Remove"),
    faults.element,
  );
  const read = () => ({ pointer: pointer.value.trim(), values: values.value });
  return { element, faults, read, focus: () => pointer.focus() };
}

/** @param {Variation[]} initial @param {() => void} onChange */
export function varyEditor(initial, onChange) {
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

  initial.forEach(add);
  const help = "Vary values to run one job for each combination.";
  return {
    element: card("Sweep", [h("p", { class: "muted" }, help), box, suggestions.element], more),
    read: () => [...rows].map((row) => row.read()).filter((row) => row.pointer || row.values),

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
