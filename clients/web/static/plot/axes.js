/** The frame of a figure, with its ticks and labels, as SVG. */
import { svg } from "../ui/dom.js";

/** @typedef {{left: number, top: number, width: number, height: number}} Area */
/**
 * @typedef {object} Axis
 * @property {string} label
 * @property {import("./scale.js").Tick[]} ticks
 * @property {(value: number) => number} place
 */

export const BOTTOM_MARGIN = 42;
const CHARACTER_WIDTH = 7;

/**
 * The room that a vertical axis needs.
 * @param {{text: string}[]} ticks
 */
export function leftMargin(ticks) {
  return 30 + CHARACTER_WIDTH * Math.max(1, ...ticks.map(({ text }) => text.length));
}

/**
 * Ticks and the label under the area.
 * @param {Area} area @param {Axis} axis
 */
export function bottomAxis({ left, top, width, height }, { label, ticks, place }) {
  const y = top + height;
  let free = -Infinity;
  const marks = ticks.map(({ value, text }) => {
    const x = place(value);
    const half = (CHARACTER_WIDTH * text.length) / 2 + 2;
    const fits = x - half >= free;
    if (fits) free = x + half;
    return [
      svg("path", { class: "tick", d: `M${x} ${y}v4` }),
      fits && svg("text", { x, y: y + 17, "text-anchor": "middle" }, text),
    ];
  });
  return [marks, svg("text", { class: "label", x: left + width / 2, y: y + 36 }, label)];
}

/** @param {Area} area @param {Axis} axis */
function leftAxis({ left, top, height }, { label, ticks, place }) {
  const marks = ticks.map(({ value, text }) => [
    svg("path", { class: "tick", d: `M${left} ${place(value)}h-4` }),
    svg("text", { x: left - 7, y: place(value) + 4, "text-anchor": "end" }, text),
  ]);
  const turn = label.length > 1 ? "rotate(-90)" : "";
  const transform = `translate(${left - leftMargin(ticks) + 13} ${top + height / 2}) ${turn}`;
  return [marks, svg("text", { class: "label", transform }, label)];
}

/** @param {Area} area @param {Axis} x @param {Axis} y */
export function axes(area, x, y) {
  const d = `M${area.left} ${area.top}v${area.height}h${area.width}`;
  return [svg("path", { class: "tick", d }), bottomAxis(area, x), leftAxis(area, y)];
}
