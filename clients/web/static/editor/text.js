/** The whole job as text. A copy of the lines lies behind it, to number and mark them. */
import { fill, h, uniqueId } from "../ui/dom.js";
import { card } from "../ui/widgets.js";

/** @typedef {Api.Fault & {line: number}} PlacedFault `line` counts from 1, and is 0 if unknown */

/** @param {(text: string) => void} onInput */
export function textEditor(onInput) {
  const backdrop = h("div", { class: "lines", "aria-hidden": "true" });
  const list = h("ul", { class: "faults", id: uniqueId() });
  const area = h("textarea", {
    "aria-label": "Job as JSON",
    "aria-describedby": list.id,
    spellcheck: "false",
    autocapitalize: "off",
    oninput: () => onInput(area.value),
  });

  /** @param {number} line */
  function selectLine(line) {
    const lines = area.value.split("\n").slice(0, line);
    const end = lines.join("\n").length;
    area.focus({ preventScroll: true });
    area.setSelectionRange(end - lines[lines.length - 1].trimStart().length, end);
    backdrop.children[line - 1]?.scrollIntoView({ block: "center" });
  }

  /** @param {PlacedFault} fault */
  function faultItem({ pointer, detail, line }) {
    const jump = { type: "button", class: "link", onclick: () => selectLine(line) };
    const place = [
      line > 0 && h("button", jump, `Line ${line}`),
      pointer && h("code", {}, pointer),
    ];
    return h("li", {}, place, detail);
  }

  const sheet = h("div", { class: "code" }, h("div", {}, backdrop, area));
  return {
    element: card("JSON", [sheet, list]),

    /** @param {string} text */
    show(text) {
      if (area.value !== text) area.value = text;
      backdrop.replaceChildren();
      for (const line of text.split("\n")) backdrop.append(h("div", {}, line));
    },

    /** @param {PlacedFault[]} faults */
    showFaults(faults) {
      const marked = new Set(faults.map(({ line }) => line - 1));
      [...backdrop.children].forEach((line, i) => line.classList.toggle("marked", marked.has(i)));
      area.setAttribute("aria-invalid", String(faults.length > 0));
      fill(list, faults.map(faultItem));
    },
  };
}
