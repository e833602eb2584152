/** A result against one varied value, with a line for each combination of the others. */
import { isSingular } from "../jobs/measures.js";
import { chart } from "../plot/chart.js";
import { h, slot } from "../ui/dom.js";
import { formatValue } from "../ui/format.js";
import { card, checkbox, labelled, setOptions } from "../ui/widgets.js";
import { firstMeasure, measuresOf, variedName } from "./measures.js";

/**
 * @param {Api.Row[]} rows @param {string} pointer @param {string[] | undefined} categories
 * @param {import("./measures.js").Measure} measure
 */
function seriesOf(rows, pointer, categories, measure) {
  /** @type {Map<string, number[][]>} */
  const lines = new Map();
  for (const row of rows) {
    const { [pointer]: value, ...others } = row.values;
    const names = Object.keys(others).map((k) => `${variedName(k)} = ${formatValue(others[k])}`);
    const label = names.join(", ") || measure.label;
    const point = [
      categories?.indexOf(formatValue(value)) ?? Number(value),
      measure.read(row) ?? NaN,
    ];
    lines.set(label, [...(lines.get(label) ?? []), point]);
  }
  return [...lines].map(([label, points]) => ({ label, points: points.sort(([a], [b]) => a - b) }));
}

/** @param {Api.Sweep["vary"]} vary */
export function sweepPlot(vary) {
  let isChosen = false;
  const result = h("select", { onchange: () => ((isChosen = true), draw()) });
  const against = h("select", { onchange: draw });
  const logX = checkbox("Logarithmic x", draw);
  const logY = checkbox("Logarithmic y", draw);
  const figure = slot();
  /** @type {Api.Row[]} */
  let rows = [];

  function draw() {
    const measure = measuresOf(rows).find(({ label }) => label === result.value);
    const values = vary[against.value];
    const numeric = values.every((value) => typeof value === "number");
    const categories = numeric ? undefined : values.map(formatValue);
    logX.input.disabled = !numeric;
    const x = { label: variedName(against.value), log: numeric && logX.input.checked, categories };
    const caveat = rows.some((row) => isSingular(measure?.path, row)) ? " (singular)" : "";
    const y = { label: result.value + caveat, log: logY.input.checked };
    const series = measure ? seriesOf(rows, against.value, categories, measure) : [];
    figure.update([x, y, series], () => chart({ x, y, series, height: 340 }));
  }

  const longestFirst = Object.keys(vary).sort((a, b) => vary[b].length - vary[a].length);
  setOptions(
    against,
    longestFirst.map((pointer) => [pointer, variedName(pointer)]),
  );
  const choices = [labelled("Result", result), labelled("Against", against)];
  const controls = h("div", { class: "controls" }, choices, logX.element, logY.element);
  return {
    element: card("Plot", [controls, figure.element]),
    /** @param {Api.Row[]} latest */
    update(latest) {
      rows = latest;
      const options = measuresOf(rows).map(({ label }) => [label, label]);
      if (options.length !== result.length) setOptions(result, options);
      if (!isChosen) result.value = firstMeasure(rows)?.label ?? "";
      draw();
    },
  };
}
