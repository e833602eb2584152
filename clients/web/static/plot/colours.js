/** Viridis, by Stéfan van der Walt and Nathaniel Smith (CC0), interpolated between ten colours. */
import { BOTTOM_MARGIN, bottomAxis } from "../plot/axes.js";
import { linearMap, linearTicks } from "../plot/scale.js";
import { fill, h, onWidth, svg } from "../ui/dom.js";

const STOPS = "440154 482878 3e4a89 31688e 26828e 1f9e89 35b779 6dcd59 b4de2c fde725".split(" ");
const SHADES = 256;
const BAR = { width: 420, height: 12, margin: 24 };

/** Each entry is one pixel of an ImageData. */
export const PALETTE = new Uint32Array(
  new Uint8ClampedArray(4 * SHADES).map((_, byte) => {
    const channel = byte % 4;
    if (channel === 3) return 255;
    const position = (Math.floor(byte / 4) / (SHADES - 1)) * (STOPS.length - 1);
    const below = Math.min(Math.floor(position), STOPS.length - 2);
    const level = (/** @type {number} */ i) =>
      parseInt(STOPS[i].slice(2 * channel).slice(0, 2), 16);
    return level(below) + (position - below) * (level(below + 1) - level(below));
  }).buffer,
);

/**
 * `beyond` tells of each end whether values pass it. The bar then ends in an arrow.
 * @typedef {{range: number[], beyond: boolean[], label: string}} Scale
 */

/** @param {import("../plot/axes.js").Area} area @param {Scale} scale */
function drawBar(area, { range, beyond, label }) {
  const { left: x, top: y, width, height } = area;
  /** @param {number} base @param {number} sign @param {string} colour */
  const arrow = (base, sign, colour) =>
    svg("path", {
      class: "beyond",
      d: `M${base + 2 * sign},${y} v${height} l${sign * height},${-height / 2}z`,
      fill: `#${colour}`,
    });
  const stops = STOPS.map((colour, i) =>
    svg("stop", { offset: i / (STOPS.length - 1), "stop-color": `#${colour}` }),
  );
  const ticks = linearTicks(range, width / 56);
  return svg(
    "g",
    { class: "colour-bar" },
    svg("linearGradient", { id: "viridis" }, stops),
    svg("rect", { x, y, width, height, rx: 2, fill: "url(#viridis)" }),
    beyond[0] && arrow(x, -1, STOPS[0]),
    beyond[1] && arrow(x + width, 1, STOPS[STOPS.length - 1]),
    bottomAxis(area, { label, ticks, place: linearMap(range, [x, x + width]) }),
  );
}

/** The scale under a picture. */
export function colourBar() {
  const drawing = svg("svg", { height: BAR.height + BOTTOM_MARGIN });
  const element = h("div", { class: "drawing" }, drawing);
  /** @type {Scale | undefined} */
  let scale;

  function draw() {
    const width = Math.min(BAR.width, element.clientWidth - 2 * BAR.margin);
    const area = { left: (element.clientWidth - width) / 2, top: 0, width, height: BAR.height };
    if (scale && width > 0) fill(drawing, drawBar(area, scale));
  }

  onWidth(element, draw);
  return {
    element,
    /** @param {Scale} next */
    show({ range, beyond, label }) {
      scale = { range, beyond, label };
      draw();
    },
  };
}
