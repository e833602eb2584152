/** Probes, reactions and crack tips. Each card is left out if the result has none. */
import { describePlace, effectOf } from "../editor/conditions.js";
import { h } from "../ui/dom.js";
import { AXES, denoised, formatNumber, formatPoint, formatValue } from "../ui/format.js";
import { table } from "../ui/table.js";
import { card } from "../ui/widgets.js";

/** @import {Column} from "../ui/table.js" */

/**
 * @template [Source=Api.Probe]
 * @typedef {{name: string, index: string, read: (source: Source) => number | undefined}} Reading
 */

/** @param {string} name @param {string} index */
function symbol(name, index) {
  return [name, h("sub", {}, index)];
}

/**
 * The numbers that a probe like this one holds.
 * @param {Api.Probe} sample
 */
export function probeReadings(sample) {
  const axes = AXES.slice(0, sample.at.length);
  const pairs = axes.length === 2 ? ["xx", "yy", "xy"] : ["xx", "yy", "zz", "xy", "yz", "xz"];
  /** @type {Reading[]} */
  const readings = axes.map((index, i) => ({
    name: "u",
    index,
    read: (p) => denoised(p.displacement[i], p.displacement),
  }));
  for (const index of pairs) {
    const [i, j] = [...index].map((axis) => AXES.indexOf(axis));
    readings.push({
      name: "σ",
      index,
      read: ({ stress }) => stress && denoised(stress[i][j], stress.flat()),
    });
  }
  readings.push(
    { name: "von Mises", index: "", read: (probe) => probe.von_mises },
    { name: "Dilatation", index: "", read: (probe) => probe.dilatation },
  );
  return readings.filter(({ read }) => read(sample) !== undefined);
}

/** @param {Api.Result} result */
export function probesCard({ probes }) {
  if (!probes?.length) return null;
  /** @type {Column<Api.Probe>[]} */
  const columns = [
    { title: "Probe", cell: (_, i) => String(i), text: true },
    { title: "At", cell: (probe) => formatPoint(probe.at), text: true },
  ];
  for (const { name, index, read } of probeReadings(probes[0])) {
    columns.push({ title: symbol(name, index), cell: (probe) => formatNumber(read(probe)) });
  }
  return card("Probes", table("Probes", columns, probes));
}

/**
 * Such as "displacement on xmin".
 * @param {Api.JsonObject} condition
 */
function describeCondition(condition) {
  return [
    `${effectOf(condition).kind} ${describePlace(condition)}`,
    condition.where && h("small", {}, `where ${formatValue(condition.where)}`),
  ];
}

/**
 * The numbers that a condition's totals hold. A moment in the plane is about z.
 * @param {Api.Reaction} sample @returns {Reading<Api.Reaction>[]}
 */
export function reactionReadings({ force, moment = [] }) {
  /** @type {Reading<Api.Reaction>[]} */
  const forces = force.map((_, i) => ({ name: "F", index: AXES[i], read: (r) => r.force[i] }));
  const axes = Array.isArray(moment) ? AXES.slice(0, moment.length) : ["z"];
  return forces.concat(
    axes.map((index, i) => ({ name: "M", index, read: (r) => [r.moment].flat()[i] })),
  );
}

/** @param {Api.Result} result @param {Api.JsonObject} description */
export function reactionsCard({ boundary, grid, horizon, peak }, description) {
  if (!boundary?.length) return null;
  const conditions = /** @type {Api.JsonObject[]} */ (description.boundary);
  /** @type {Column<Api.Reaction>[]} */
  const columns = [
    {
      title: "Condition",
      cell: (_, i) => h("div", { class: "phrase" }, `#${i} `, describeCondition(conditions[i])),
      text: true,
    },
  ];
  // Under a pressure all round, every total is rounding. The stress then gives a force's scale.
  const typical = (peak?.von_mises ?? 0) * horizon ** (grid.cells.length - 1);
  const forces = [typical, ...boundary.flatMap(({ force }) => force)];
  const arm = Math.hypot(...grid.max.map((high, axis) => high - grid.min[axis]));
  const moments = [...forces.map((f) => f * arm), ...boundary.flatMap((r) => r.moment ?? [])];
  for (const { name, index, read } of reactionReadings(boundary[0])) {
    const others = name === "F" ? forces : moments;
    columns.push({
      title: symbol(name, index),
      cell: (reaction) => formatNumber(denoised(read(reaction) ?? NaN, others)),
    });
  }
  return card("Reactions and loads", [
    table("Totals of each condition", columns, boundary),
    boundary[0].moment !== undefined && h("small", {}, "Moments are about the origin."),
  ]);
}

/** @param {Api.Result} result */
export function tipsCard({ cracks = [] }) {
  const rows = cracks.flatMap(({ tips }, i) => tips.map((tip) => ({ ...tip, crack: i })));
  if (rows.length === 0) return null;
  /** @type {Column<Api.Tip & {crack: number}>[]} */
  const columns = [
    { title: "Crack", cell: (tip) => String(tip.crack), text: true },
    { title: "Tip at", cell: (tip) => formatPoint(tip.at), text: true },
    { title: symbol("K", "I"), cell: (tip) => formatNumber(tip.k1) },
    { title: symbol("K", "II"), cell: (tip) => formatNumber(tip.k2) },
    { title: "J", cell: (tip) => formatNumber(tip.j) },
  ];
  return card("Crack tips", table("Crack tips", columns, rows));
}
