/** The card that shows a result's fields: from the choices to the data to the picture. */
import { ApiError } from "../api/client.js";
import { colourBar } from "../plot/colours.js";
import { extent, widen } from "../plot/scale.js";
import { fill, h } from "../ui/dom.js";
import { formatName, formatNumber, formatPoint } from "../ui/format.js";
import { card, notice, problemNotice } from "../ui/widgets.js";
import { colourLimit } from "./clip.js";
import { fieldControls } from "./controls.js";
import { flatDisplay } from "./flat.js";
import { marksOf } from "./marks.js";
import { automaticScale } from "./mesh.js";
import { framePlayer } from "./player.js";
import { fieldReader, masked } from "./reader.js";
import { openSolid } from "./solid.js";

/** @import {Nodes, Slice} from "./reader.js" */

/** @typedef {ReturnType<import("./controls.js").Controls["read"]>} Choices */
/** @typedef {(reading: {value: number, at: number[]} | null) => void} OnPoint */

/**
 * What a picture shows, at the nodes that it asked for. Outside the body the values are NaN.
 * @typedef {object} Content
 * @property {Float64Array} values
 * @property {Float64Array} depth
 * @property {{values: Float64Array, level: number} | null} damage
 * @property {import("./mesh.js").Deformation | null} deformation
 * @property {number[]} range of the colours
 * @property {boolean[]} beyond whether there are values below that range, and above it
 * @property {boolean} isClipped whether the automatic range leaves a singular peak out
 * @property {string} label
 * @property {import("./marks.js").Mark[]} marks
 */

/**
 * @typedef {object} Display
 * @property {HTMLElement} element
 * @property {string} hint
 * @property {(slice: Slice | null, everyNode: boolean) => Nodes} nodes
 * @property {(choices: Choices, content: Content) => void} show
 * @property {(factor: number) => void} zoomBy
 */

/** A node beside a crack has lost about 0.4 of its bonds, and the next one half of that. */
const CRACK_DAMAGE = 0.25;
/** Before any crack has formed, the level is this share of the largest damage. */
const SOFTENED_SHARE = 0.6;

/** @type {[string, string, number][]} */
const ZOOMS = [
  ["−", "Zoom out", 0.5],
  ["+", "Zoom in", 2],
  ["Fit", "Fit the whole body", 0],
];

/**
 * Runs one load at a time. Of the requests made meanwhile, as by a slider, only the last is served.
 * @param {HTMLElement} busy @param {() => Promise<void>} load which never rejects
 */
function oneAtATime(busy, load) {
  let wanted = false;
  /** @type {Promise<void> | null} */
  let running = null;

  async function run() {
    busy.setAttribute("aria-busy", "true");
    while (wanted) {
      wanted = false;
      await load();
    }
    busy.setAttribute("aria-busy", "false");
    running = null;
  }

  return () => {
    wanted = true;
    return (running ??= run());
  };
}

export class FieldViewer {
  /**
   * @param {Api.Job} job @param {Api.Result} result
   * @param {{signal: AbortSignal, onFrame: (frame: number) => void}} options
   */
  constructor(job, result, { signal, onFrame }) {
    const cracks = /** @type {{points?: number[][]}[]} */ (job.job.cracks ?? []);
    const changed = () => this.update();
    this.result = result;
    this.signal = signal;
    this.onFrame = onFrame;
    this.cracked = cracks.length > 0 || Boolean(result.fracture);
    this.read = fieldReader(job.id, signal);
    this.controls = fieldControls(result, this.cracked, changed);
    this.player = result.frames ? framePlayer(changed, signal) : null;
    /** The extent of each field over the frames seen so far. @type {Map<string, number[]>} */
    this.extents = new Map();
    this.label = "";
    this.readout = h("output", { class: "readout" });
    this.remark = h("small");
    this.failure = h("div", { class: "slot" });
    this.shortfall = h("div", { class: "slot" });
    this.bar = colourBar();
    const lines = cracks.map(({ points = [] }) => points);
    this.flat = flatDisplay(result.grid, lines, (reading) => this.tell(reading));
    /** @type {Awaited<ReturnType<typeof openSolid>> | null} */
    this.solid = null;
    /** @type {Display} */
    this.display = this.flat;
    this.screen = h("div", { class: "screen" });
    this.update = oneAtATime(this.screen, () =>
      this.load().then(
        () => void fill(this.failure),
        (error) => void fill(this.failure, problemNotice(ApiError.from(error).problem)),
      ),
    );
    const remarks = h("div", { class: "row" }, this.remark, this.controls.everyNode.element);
    const zooms = ZOOMS.map(([text, title, factor]) =>
      h("button", { "aria-label": title, title, onclick: () => this.display.zoomBy(factor) }, text),
    );
    const parts = [
      [this.controls.elements, this.shortfall, this.failure],
      [this.screen, this.bar.element, this.player?.element],
      h("div", { class: "row spread" }, this.readout, remarks),
    ];
    this.element = card("Fields", parts, zooms);
    this.follow(result);
  }

  /** @param {Api.Result} result which may have more frames than before */
  follow(result) {
    this.result = result;
    if (result.frames) this.player?.setFrames(result.frames);
    this.update();
  }

  /** @private @param {Parameters<OnPoint>[0]} reading */
  tell(reading) {
    if (!reading) return void (this.readout.value = this.display.hint);
    const value = Number.isNaN(reading.value) ? "no value" : formatNumber(reading.value);
    return void (this.readout.value = `${this.label}: ${value} at ${formatPoint(reading.at)}`);
  }

  /**
   * A body with a cavity opens cut. Without three.js or WebGL, only slices are offered.
   * @private @param {HTMLSelectElement} view
   */
  async prepareSolid(view) {
    const { result, signal } = this;
    const solid = await openSolid(result.grid, (reading) => this.tell(reading), signal).catch(
      (error) => {
        const { title, detail } = ApiError.from(error).problem;
        fill(this.shortfall, notice("warning", title, h("p", {}, `${detail} Slices still work.`)));
        view.value = "slice";
        view.disabled = true;
        return null;
      },
    );
    this.solid = solid;
    if (solid?.hasCavity(await this.read(solid.nodes(null, false), "depth"))) view.value = "cut";
  }

  /**
   * Colours and the scale of deformation span the frames seen so far, so that they hold still.
   * @private @param {string} name @param {Float64Array | number[]} values
   */
  extentOf(name, values) {
    const range = extent([...extent(values), ...(this.extents.get(name) ?? [])]);
    if (this.player) this.extents.set(name, range);
    return range;
  }

  /**
   * The colours' automatic range. A peak on the surface is above the values at the nodes.
   * @private @param {string} name @param {number[]} reached the least and the greatest value
   * @param {number} limit @param {boolean} holdsPeak
   */
  spanOf(name, reached, limit, holdsPeak) {
    const peak = holdsPeak && !this.player ? this.result.peak?.von_mises : undefined;
    const ends = [...reached, peak ?? NaN].filter(Number.isFinite);
    const clipped = ends.map((value) => Math.min(Math.max(value, -limit), limit));
    return this.extentOf(name, clipped).map((value) => (Number.isFinite(value) ? value : 0));
  }

  /**
   * @private @param {Choices} choices @param {Nodes} nodes @param {number | undefined} frame
   * @returns {Promise<Content>}
   */
  async gather({ field, component, deformed, solid }, nodes, frame) {
    const { controls, result } = this;
    const [depth, unmasked, motion, damage] = await Promise.all([
      this.read(nodes, "depth"),
      this.read(nodes, field, { component, frame }),
      deformed ? this.read(nodes, "displacement", { frame }) : null,
      this.cracked && (deformed || solid) ? this.read(nodes, "damage", { frame }) : null,
    ]);
    const values = masked(unmasked, depth);
    const label = formatName(field) + (component && `, ${component}`);
    const reached = extent(values);
    const limit = colourLimit(result, field, values);
    const holdsPeak = field === "von_mises" && !nodes.slice;
    const [least, greatest] = this.spanOf(label, reached, limit, holdsPeak);
    const ends = [controls.low.or(least), controls.high.or(greatest)].sort((a, b) => a - b);
    const beyond = [reached[0] < ends[0], reached[1] > ends[1]];
    const displacement = motion && masked(motion, depth);
    const reach = displacement ? Math.max(...this.extentOf("", displacement).map(Math.abs)) : 0;
    const scale = controls.scale.or(automaticScale(result.grid, reach));
    const softest = damage ? SOFTENED_SHARE * extent(damage)[1] : 0;
    const level = controls.damage.or(Math.min(softest || CRACK_DAMAGE, CRACK_DAMAGE));
    const isLast = !result.frames || frame === result.frames.length - 1;
    return {
      values,
      depth,
      damage: damage && { values: damage, level },
      deformation: displacement && { displacement, scale, damage },
      range: field === "damage" && ends[1] === 0 ? [0, 1] : widen(ends),
      beyond,
      isClipped: (beyond[0] && ends[0] === least) || (beyond[1] && ends[1] === greatest),
      label,
      marks: isLast ? marksOf(result, field) : [],
    };
  }

  /** @private @returns {Promise<void>} */
  async load() {
    const { controls } = this;
    const { section } = controls;
    if (section && controls.read().solid && !this.solid) await this.prepareSolid(section.view);
    const choices = controls.read();
    const display = (choices.solid && this.solid) || this.flat;
    const nodes = display.nodes(choices.slice, choices.everyNode);
    const frame = this.player?.frame();
    const content = await this.gather(choices, nodes, frame);
    const empty = !content.depth.some((depth) => depth > 0);
    if (empty && nodes.slice && section?.tryOtherPlane()) return this.load();

    const remarks = [
      empty && "This slice misses the body.",
      content.isClipped && "The colours stop short of the singular peak.",
      nodes.stride > 1 && `Showing one node in ${nodes.stride} along each axis.`,
    ];
    fill(this.remark, remarks.filter(Boolean).join(" "));
    controls.everyNode.element.hidden = display.nodes(choices.slice, false).stride === 1;
    this.display = display;
    this.label = content.label;
    this.tell(null);
    if (!display.element.parentNode) fill(this.screen, display.element);
    display.show(choices, content);
    this.bar.show(content);
    return this.onFrame(frame ?? 0);
  }
}
