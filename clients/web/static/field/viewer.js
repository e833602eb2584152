/** The card that shows a result's fields: from the choices to the data to the picture. */
import { ApiError } from "../api/client.js";
import { extent, widen } from "../plot/scale.js";
import { fill, h } from "../ui/dom.js";
import { AXES, formatName, formatNumber, formatPoint } from "../ui/format.js";
import { card, problemNotice } from "../ui/widgets.js";
import { fieldControls } from "./controls.js";
import { automaticScale, meshOf } from "./mesh.js";
import { Picture } from "./picture.js";
import { fieldReader, nodePoint, planeOf } from "./plane.js";

const HINT = "Point at the body, or use the arrow keys, to read a value.";

/** @param {Picture} picture */
function zoomButtons(picture) {
  /** @type {[string, string, number][]} */
  const buttons = [
    ["−", "Zoom out", 0.5],
    ["+", "Zoom in", 2],
    ["Fit", "Fit the whole body", 0],
  ];
  return buttons.map(([text, label, factor]) =>
    h("button", { "aria-label": label, title: label, onclick: () => picture.zoomBy(factor) }, text),
  );
}

/**
 * Runs one load at a time. Of the requests made meanwhile, as by a slider, only the last is served.
 * @param {HTMLElement} busy @param {() => Promise<void>} load which never rejects
 */
function oneAtATime(busy, load) {
  let wanted = false;
  return async () => {
    wanted = true;
    if (busy.getAttribute("aria-busy") === "true") return;
    busy.setAttribute("aria-busy", "true");
    while (wanted) {
      wanted = false;
      await load();
    }
    busy.setAttribute("aria-busy", "false");
  };
}

/**
 * The colours' range, where the user may have set either end.
 * @param {number[]} range
 */
function ordered([low, high]) {
  return widen(low <= high ? [low, high] : [high, low]);
}

/** @param {Api.Job} job @param {Api.Result} result @param {AbortSignal} signal */
export function fieldCard(job, result, signal) {
  const { grid } = result;
  const cracks = /** @type {{points: number[][]}[]} */ (job.job.cracks ?? []);
  const readField = fieldReader(job.id, signal);
  const readout = h("output", { class: "readout" }, HINT);
  const remark = h("small");
  const failure = h("div", { class: "slot" });
  /** @type {(node: number) => string} */
  let describe = () => HINT;
  const picture = new Picture((node) => (readout.value = node < 0 ? HINT : describe(node)));
  const controls = fieldControls(result, () => update());

  async function load() {
    const { field, component, deformed, slice } = controls.read();
    const plane = planeOf(grid, slice, controls.everyNode.input.checked);
    const [values, displacement] = await Promise.all([
      readField(plane, field, component),
      deformed ? readField(plane, "displacement", "") : null,
    ]);
    const deformation = displacement && {
      displacement,
      scale: controls.scale.or(automaticScale(grid, displacement)),
      cracked: cracks.length > 0,
    };
    const [least, greatest] = extent(values);
    const label = formatName(field) + (component && `, ${component}`);
    describe = (node) => {
      const value = Number.isNaN(values[node]) ? "no value" : formatNumber(values[node], 6);
      return `${label}: ${value} at ${formatPoint(nodePoint(grid, plane, node))}`;
    };
    const empty = least > greatest;
    const remarks = [
      empty && "This slice misses the body.",
      plane.stride > 1 && `Showing one node in ${plane.stride} along each axis.`,
    ];
    fill(remark, remarks.filter(Boolean).join(" "));
    controls.scale.element.hidden = !deformed;
    controls.everyNode.element.hidden = planeOf(grid, slice, false).stride === 1;
    picture.show({
      mesh: meshOf(plane, deformation),
      values,
      range: ordered([controls.low.or(empty ? 0 : least), controls.high.or(empty ? 0 : greatest)]),
      label,
      axisLabels: plane.axes.map((axis) => AXES[axis]),
      lines: deformed || slice ? [] : cracks.map(({ points }) => points),
    });
  }

  const update = oneAtATime(picture.element, () =>
    load().then(
      () => void fill(failure),
      (error) => void fill(failure, problemNotice(ApiError.from(error).problem)),
    ),
  );
  controls.scale.element.hidden = controls.everyNode.element.hidden = true;
  update();
  const foot = h(
    "div",
    { class: "row spread" },
    readout,
    h("div", { class: "row" }, remark, controls.everyNode.element),
  );
  return card("Fields", [controls.elements, failure, picture.element, foot], zoomButtons(picture));
}
