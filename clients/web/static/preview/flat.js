/** A 2D body, drawn in SVG. */
import { fill, h, onWidth, svg, uniqueId } from "../ui/dom.js";
import { formatNumber } from "../ui/format.js";
import { groupBy, regionRole } from "./marks.js";
import { distance, least, nearestOn, plus, unit } from "./vectors.js";

/** @import {Marks} from "./marks.js" */
/** @import {Surface, Tile} from "./surface.js" */
/** @import {Click, Listener} from "./targets.js" */

/** Of the width, that the body may take. */
const LEAST_SHARE = 0.84;
/** All in pixels. */
const MARGIN = 52;
const MOST_HEIGHT = 420;
const REACH = 14;
const FINEST_GRID = 3;
const ARROW_HEAD = 7;

/** The tiles' ends, joined into closed loops. @param {Surface} surface */
function loopsOf(surface) {
  const left = new Set(surface.tiles);
  const loops = [];
  for (const first of left) {
    const loop = [first.corners[0]];
    /** @type {Tile | undefined} */
    let tile = first;
    while (tile) {
      /** @type {number[]} */
      const end = tile.corners[1];
      left.delete(tile);
      loop.push(end);
      tile = surface.tilesAt(end).find((t) => left.has(t) && String(t.corners[0]) === String(end));
    }
    loops.push(loop);
  }
  return loops;
}

export class FlatView {
  /** @param {Listener} onClick @param {Listener} onHover */
  constructor(onClick, onHover) {
    this.drawing = svg("svg", {
      role: "img",
      "aria-label": "The body on its grid",
      onclick: (/** @type {MouseEvent} */ event) => onClick(this.pick(event)),
      onpointermove: (/** @type {MouseEvent} */ event) => onHover(this.pick(event)),
      onpointerleave: () => onHover(null),
    });
    this.pins = h("div", { class: "slot" });
    this.element = h("div", { class: "drawing flat" }, this.drawing, this.pins);
    this.body = svg("path");
    this.chosen = svg("path", { class: "chosen" });
    /** @type {{surface: Surface, marks: Marks} | undefined} */
    this.shown = undefined;
    this.scale = 1;
    this.origin = [0, 0];
    onWidth(this.element, () => this.draw());
  }

  /** @param {Surface} surface @param {Marks} marks */
  show(surface, marks) {
    this.shown = { surface, marks };
    this.draw();
  }

  /** @param {Tile[]} tiles */
  highlight(tiles) {
    this.chosen.setAttribute("d", this.path(tiles.map(({ corners }) => corners)));
  }

  /** @private @param {number[]} point */
  pixel([x, y]) {
    return [this.origin[0] + this.scale * x, this.origin[1] - this.scale * y];
  }

  /** @private @param {number[][][]} lines */
  path(lines) {
    const pair = (/** @type {number[]} */ point) => this.pixel(point).map((v) => v.toFixed(2));
    return lines.map((line) => (line.length > 0 ? `M${line.map(pair).join(" ")}` : "")).join("");
  }

  /** @private @param {MouseEvent} event @returns {Click | null} */
  pick({ clientX, clientY }) {
    const box = this.drawing.getBoundingClientRect();
    const [x, y] = [clientX - box.left, clientY - box.top];
    const point = [(x - this.origin[0]) / this.scale, (this.origin[1] - y) / this.scale];
    const gap = (/** @type {Tile} */ { corners }) => distance(point, nearestOn(point, corners));
    const tile = least(this.shown?.surface.tiles ?? [], gap);
    if (tile && gap(tile) * this.scale < REACH)
      return { tile, point: nearestOn(point, tile.corners) };
    return this.body.isPointInFill(new DOMPoint(x, y)) ? { point } : null;
  }

  /** The regions, as runs of nodes along y, and the grid. @private @param {Surface} surface */
  interior(surface) {
    const { cells } = surface.preview.drawn;
    /** @type {{region: number, x: number, bottom: number, top: number}[]} */
    const runs = [];
    for (const { region, place } of surface.regionNodes()) {
      const last = runs.at(-1);
      if (last?.region === region && last.x === place[0] && last.top + 1 === place[1]) last.top++;
      else runs.push({ region, x: place[0], bottom: place[1], top: place[1] });
    }
    const line = (/** @type {number[][]} */ places) => places.map((each) => surface.pointAt(each));
    const regions = [...groupBy(runs, ({ region }) => regionRole(region))].map(([role, own]) => {
      const boxes = own.map(({ x, bottom, top }) =>
        line([
          [x - 0.5, bottom - 0.5],
          [x + 0.5, bottom - 0.5],
          [x + 0.5, top + 0.5],
          [x - 0.5, top + 0.5],
        ]),
      );
      return svg("path", { class: "area", "data-role": role, d: this.path(boxes) });
    });
    if (surface.spacing * this.scale < FINEST_GRID) return regions;
    const lines = [
      ...Array.from({ length: cells[0] }, (_, x) =>
        line([
          [x, 0],
          [x, cells[1]],
        ]),
      ),
      ...Array.from({ length: cells[1] }, (_, y) =>
        line([
          [0, y],
          [cells[0], y],
        ]),
      ),
    ];
    return [regions, svg("path", { class: "cells", d: this.path(lines) })];
  }

  /** @private @param {Marks["arrows"][number]} arrow */
  arrow({ role, from, to }) {
    const [x, y] = unit(plus(from, to, -1));
    const barbs = [0.45, -0.45].map((side) =>
      plus(to, [x - side * y, y + side * x], ARROW_HEAD / this.scale),
    );
    const d = this.path([
      [from, to],
      [barbs[0], to, barbs[1]],
    ]);
    return svg("path", { class: "arrow", "data-role": role, d });
  }

  /** The box's corners, written beside it. @private @param {Api.Grid} grid */
  ticks({ min, max }) {
    const [[left, bottom], [right, top]] = [this.pixel(min), this.pixel(max)];
    /** @param {string} text @param {number} x @param {number} y @param {string} anchor */
    const label = (text, x, y, anchor) => svg("text", { x, y, "text-anchor": anchor }, text);
    const pair = (/** @type {number[]} */ point) =>
      `(${point.map((v) => formatNumber(v)).join(", ")})`;
    return [
      svg("rect", { class: "box", x: left, y: top, width: right - left, height: bottom - top }),
      label(pair(min), left, bottom + 18, "start"),
      label(pair(max), right, top - 10, "end"),
    ];
  }

  /** @private */
  draw() {
    const width = this.element.clientWidth;
    if (!this.shown || width === 0) return;
    const { surface, marks } = this.shown;
    const { min, max } = surface.preview.drawn;
    const sides = plus(max, min, -1);
    const room = Math.max(width - 2 * MARGIN, LEAST_SHARE * width);
    this.scale = Math.min(room / sides[0], (MOST_HEIGHT - 2 * MARGIN) / sides[1]);
    const height = sides[1] * this.scale + 2 * MARGIN;
    this.origin = [(width - (min[0] + max[0]) * this.scale) / 2, MARGIN + max[1] * this.scale];
    this.body = svg("path", { class: "area", "data-role": "body", d: this.path(loopsOf(surface)) });
    const id = uniqueId();
    const edges = [...groupBy(surface.tiles, marks.roleOf)].map(([role, tiles]) => {
      const d = this.path(tiles.map(({ corners }) => corners));
      return svg("path", { class: "outline", "data-role": role, d });
    });
    this.drawing.setAttribute("height", String(height));
    fill(
      this.drawing,
      svg("clipPath", { id }, this.body.cloneNode()),
      this.ticks(surface.preview.drawn),
      this.body,
      svg("g", { "clip-path": `url(#${id})` }, this.interior(surface)),
      svg("path", { class: "given", "data-role": "crack", d: this.path(marks.cracks) }),
      edges,
      marks.arrows.map((arrow) => this.arrow(arrow)),
      this.chosen,
    );
    const pins = marks.labels.map(({ role, text, at }) => {
      const [x, y] = this.pixel(at);
      const pin = h("span", { class: "pin tag", "data-role": role }, h("span", {}, text));
      pin.classList.toggle("leftward", x > width / 2);
      Object.assign(pin.style, { left: `${x}px`, top: `${y}px` });
      return pin;
    });
    fill(this.pins, pins);
  }
}
