/** The load curve and the energies of dynamics or growth, with the shown frame ringed. */
import { ApiError, request } from "../api/client.js";
import { ringedChart } from "../plot/chart.js";
import { extent } from "../plot/scale.js";
import { fill, h } from "../ui/dom.js";
import { AXES, formatName } from "../ui/format.js";
import { card, labelled, problemNotice, setOptions } from "../ui/widgets.js";

/** @typedef {Map<string, number[]>} Columns of history.csv, by their headings */

const HEIGHT = 190;
const NEGATIVE_WEIGHT = 0.9;
const FORCE = /^boundary\.(\d+)\.force\.(\d)$/;
const MOTION = /^probes\.(\d+)\.displacement\.(\d)$/;
const CRACK = "fracture.area";

/** @param {string} text @returns {Columns} */
function parse(text) {
  const [names, ...rows] = text
    .trim()
    .split("\n")
    .map((line) => line.trim().split(","));
  return new Map(names.map((name, i) => [name, rows.map((row) => parseFloat(row[i]))]));
}

/** @param {string} name of a column */
function labelOf(name) {
  const [, number, axis] = FORCE.exec(name) ?? MOTION.exec(name) ?? [];
  if (number) {
    const [owner, symbol] = FORCE.test(name) ? ["Condition", "F"] : ["Probe", "u"];
    return `${owner} ${number} ${symbol}${AXES[Number(axis)]}`;
  }
  if (name === "factor") return "Load factor";
  return name === CRACK ? "New crack" : formatName(name.replace("energy.", ""));
}

/**
 * The matching column that reaches farthest from zero; of a pair of opposites, the positive one.
 * @param {Columns} columns @param {RegExp} pattern
 */
function largest(columns, pattern) {
  const sizes = [...columns]
    .filter(([name]) => pattern.test(name))
    .map(([name, values]) => {
      const [low, high] = extent(values);
      return { name, size: Math.max(high, -NEGATIVE_WEIGHT * low) };
    });
  return sizes.filter(({ size }) => size > 0).sort((a, b) => b.size - a.size)[0]?.name;
}

/**
 * The row of each frame. A load factor rises and falls, so each search starts at the frame before.
 * @param {Columns} columns @param {Api.Frame[]} frames
 */
function rowsOf(columns, frames) {
  const marks = columns.get("time") ?? columns.get("factor") ?? [];
  let row = 0;
  return frames.map(({ time, factor = NaN }) => {
    const found =
      time === undefined ? marks.indexOf(factor, row) : marks.findIndex((mark) => mark >= time);
    row = found < 0 ? marks.length - 1 : found;
    return row;
  });
}

/**
 * @param {Columns} columns @param {string} x @param {string[]} names @param {string} label
 * @param {number} width
 */
function plot(columns, x, names, label, width) {
  const across = columns.get(x) ?? [];
  const series = names.map((name) => ({
    label: labelOf(name),
    points: (columns.get(name) ?? []).map((value, row) => [across[row], value]),
  }));
  return ringedChart({ x: { label: labelOf(x) }, y: { label }, series, height: HEIGHT }, width);
}

/** @param {string} id of the job @param {AbortSignal} signal */
export function historyCards(id, signal) {
  const chosen = () => ((isChosen = true), draw());
  const [shown, against] = [h("select", { onchange: chosen }), h("select", { onchange: chosen })];
  const [load, energy] = [h("div"), h("div")];
  /** @type {Columns} */
  let columns = new Map();
  /** @type {ReturnType<typeof ringedChart>[]} */
  let charts = [];
  /** @type {number[]} */
  let rows = [];
  let frame = 0;
  let isChosen = false;
  let requests = 0;
  let answered = 0;

  /** @param {number} index */
  function showFrame(index) {
    frame = index;
    for (const chart of charts) chart.ring(rows[frame] ?? -1);
  }

  function draw() {
    const energies = [...columns]
      .filter(([name, values]) => name.startsWith("energy.") && values.some(Boolean))
      .map(([name]) => name);
    charts = [
      plot(columns, against.value, [shown.value], labelOf(shown.value), load.clientWidth),
      plot(columns, columns.has("time") ? "time" : CRACK, energies, "Energy", energy.clientWidth),
    ];
    fill(load, charts[0].element);
    fill(energy, charts[1].element);
    showFrame(frame);
  }

  function offer() {
    const names = [...columns.keys()].filter((name) => !name.startsWith("energy."));
    for (const select of shown.length === 0 ? [shown, against] : []) {
      setOptions(
        select,
        names.map((name) => [name, labelOf(name)]),
      );
    }
    if (isChosen) return;
    const motion = largest(columns, MOTION);
    const timed = columns.has("time");
    shown.value = largest(columns, FORCE) ?? (timed ? (motion ?? CRACK) : "factor");
    against.value = timed ? "time" : (motion ?? CRACK);
  }

  /** @param {Api.Frame[]} frames */
  async function read(frames) {
    const ticket = ++requests;
    const text = await (await request(`v1/jobs/${id}/history.csv`, { signal })).text();
    // On a slow line every answer is overtaken by a newer request, so only a newer answer counts.
    if (ticket < answered) return;
    answered = ticket;
    columns = parse(text);
    rows = rowsOf(columns, frames);
    offer();
    draw();
  }

  const choices = h(
    "div",
    { class: "controls" },
    labelled("Show", shown),
    labelled("Against", against),
  );
  return {
    elements: [card("Load curve", [choices, load]), card("Energies", energy)],
    showFrame,
    /** @param {Api.Frame[]} frames */
    follow: (frames) =>
      read(frames).catch((error) => fill(load, problemNotice(ApiError.from(error).problem))),
  };
}
