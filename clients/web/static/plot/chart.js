/** A line chart that fits the width it is given. */
import { fill, h, onWidth, svg } from "../ui/dom.js";
import { formatNumber } from "../ui/format.js";
import { axes, BOTTOM_MARGIN, leftMargin } from "./axes.js";
import { extent, linearMap, linearTicks, logTicks, widen } from "./scale.js";

/** @typedef {{label: string, points: number[][], guide?: boolean}} Series */
/**
 * @typedef {object} AxisOptions
 * @property {string} label
 * @property {boolean} [log]
 * @property {boolean} [whole] whether only whole numbers get a tick
 * @property {string[]} [categories] the names of the values 0, 1, …
 */
/** @typedef {{x: AxisOptions, y: AxisOptions, series: Series[], height: number}} Chart */

const COLOURS = 8;
const MOST_MARKERS = 60;
const PADDING = 0.05;

/** @param {AxisOptions} options @param {number[]} values @param {number} count of ticks */
function fitAxis({ label, log, whole, categories }, values, count) {
  const warp = (/** @type {number} */ value) => (log ? Math.log(value) : value);
  const [low, high] = widen(extent(values)).map(warp);
  const pad = categories ? 0.5 : PADDING * (high - low);
  const range = categories ? [-pad, categories.length - pad] : [low - pad, high + pad];
  const ticks =
    categories?.map((text, value) => ({ text, value })) ??
    (log ? logTicks(range.map(Math.exp), count) : linearTicks(range, count, whole ? 1 : 0));
  return {
    ticks,
    /** @param {number[]} pixels @returns {import("./axes.js").Axis} */
    onto(pixels) {
      const map = linearMap(range, pixels);
      return { label, ticks, place: (value) => map(warp(value)) };
    },
  };
}

/** @param {Series[]} series @param {number} index */
function seriesClass(series, index) {
  if (series[index].guide) return "series guide dashed";
  return `series colour${index % COLOURS}${Math.floor(index / COLOURS) % 2 ? " dashed" : ""}`;
}

/** @param {Chart} options @param {number} width */
function draw({ x, y, series, height }, width) {
  const points = series.flatMap((each) => each.points);
  const [xs, ys] = [0, 1].map((axis) => points.map((point) => point[axis]));
  const vertical = fitAxis(y, ys, (height - BOTTOM_MARGIN) / 32);
  const left = leftMargin(vertical.ticks);
  const area = { left, top: 8, width: width - left - 16, height: height - 8 - BOTTOM_MARGIN };
  const across = fitAxis(x, xs, area.width / 56).onto([left, left + area.width]);
  const up = vertical.onto([area.top + area.height, area.top]);
  const grid = up.ticks.map(({ value }) => `M${left} ${up.place(value)}h${area.width}`).join("");

  const lines = series.map((each, index) => {
    const places = each.points.map(([a, b]) => [across.place(a), up.place(b)]);
    const marked = each.guide || places.length > MOST_MARKERS ? [] : each.points;
    const markers = marked.map(([a, b], i) => {
      const text = `${each.label}: ${formatNumber(b)} at ${x.categories?.[a] ?? formatNumber(a)}`;
      const r = marked.length > 15 ? 2 : 3.5;
      return svg("circle", { cx: places[i][0], cy: places[i][1], r }, svg("title", {}, text));
    });
    const line = svg("polyline", { points: places.join(" ") });
    return svg("g", { class: seriesClass(series, index) }, line, markers);
  });
  const drawing = svg(
    "svg",
    { width, height, role: "img", "aria-label": `${y.label} against ${x.label}` },
    svg("path", { class: "grid", d: grid }),
    axes(area, across, up),
    lines,
  );
  return { drawing, across, up };
}

/** @param {Series[]} series */
function legend(series) {
  const items = series.map(({ label }, index) => {
    const line = svg("polyline", { points: "0,4 22,4" });
    const sample = { class: seriesClass(series, index), width: 22, height: 8 };
    return h("li", {}, svg("svg", sample, line), label);
  });
  return h("ul", { class: "legend" }, items);
}

/**
 * A chart on which one point of each series can be ringed. Points that an axis cannot show, such as
 * zero on a logarithmic one, are left out.
 * @param {Chart} options
 * @param {number} [width] if it is known, the chart is drawn at once, and replaces another unseen
 */
export function ringedChart(options, width = 0) {
  const shows = (/** @type {AxisOptions} */ axis, /** @type {number} */ value) =>
    Number.isFinite(value) && (!axis.log || value > 0);
  const series = options.series
    .map((each) => ({
      ...each,
      points: each.points.filter(([x, y]) => shows(options.x, x) && shows(options.y, y)),
    }))
    .filter(({ points }) => points.length > 0);
  const canvas = h("div", { class: "drawing" });
  const rings = svg("g", { class: "rings" });
  /** @type {ReturnType<typeof draw> | undefined} */
  let drawn;
  let ringed = -1;

  /** @param {number} index among each series' points */
  function ring(index) {
    ringed = index;
    const circles = options.series.map(({ points }) => {
      const [x, y] = points[index] ?? [];
      if (!drawn || !shows(options.x, x) || !shows(options.y, y)) return null;
      return svg("circle", { cx: drawn.across.place(x), cy: drawn.up.place(y), r: 4.5 });
    });
    fill(rings, circles);
  }

  if (series.length === 0) {
    return { element: h("p", { class: "muted" }, "There is nothing to plot."), ring };
  }
  canvas.style.height = `${options.height}px`;
  const redraw = (/** @type {number} */ pixels) => {
    drawn = draw({ ...options, series }, pixels);
    fill(canvas, drawn.drawing);
    drawn.drawing.append(rings);
    ring(ringed);
  };
  if (width > 0) redraw(width);
  onWidth(canvas, () => redraw(canvas.clientWidth));
  const key = options.series.length > 1 && legend(series);
  return { element: h("figure", { class: "chart" }, canvas, key), ring };
}

/** @param {Chart} options */
export function chart(options) {
  return ringedChart(options).element;
}
