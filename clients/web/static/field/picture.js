/** The colour map of a field in true aspect, with axes, a cursor, zoom and pan. */
import { axes, BOTTOM_MARGIN, leftMargin } from "../plot/axes.js";
import { linearMap, linearTicks } from "../plot/scale.js";
import { fill, h, onWidth, svg } from "../ui/dom.js";
import { formatNumber } from "../ui/format.js";
import { markElement } from "./marks.js";
import { Raster } from "./raster.js";

/**
 * @typedef {object} Scene
 * @property {import("./mesh.js").Mesh} mesh
 * @property {Float64Array} values
 * @property {number[]} range of the colours
 * @property {string} label
 * @property {string[]} axisLabels
 * @property {number[][][]} lines polylines to draw over the field
 * @property {import("./marks.js").Mark[]} marks each at a place across and up
 */

const TALLEST = 440;
const MOST_ZOOM = 64;
const GAP = 6;
/** The turn of the wheel that doubles the zoom, and the size of a turn that is given in lines. */
const DOUBLING_PIXELS = 300;
const LINE_PIXELS = 30;

/** @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
/** @type {Record<string, number | undefined>} */
const ZOOM_KEYS = { "+": 2, "=": 2, "-": 0.5, 0: 0 };

/** @param {number} value @param {number} low @param {number} high */
function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

export class Picture {
  /** @param {(node: number) => void} onCursor told of the node under the cursor, or -1 */
  constructor(onCursor) {
    this.onCursor = onCursor;
    /** @type {Scene | null} */
    this.scene = null;
    /** @type {Raster | null} */
    this.raster = null;
    this.zoom = 1;
    /** The point in the middle, as a share of the mesh's bounds. */
    this.centre = [0.5, 0.5];
    /** The size of the whole mesh in pixels. */
    this.extents = [1, 1];
    this.cursor = -1;
    this.marker = h("div", { class: "marker", hidden: true });
    this.marks = h("div");
    this.frame = svg("svg", { height: TALLEST });
    this.canvas = h("canvas", {
      tabindex: 0,
      role: "application",
      onpointerdown: (/** @type {PointerEvent} */ event) => this.onPointer(event),
      onpointermove: (/** @type {PointerEvent} */ event) => this.onPointer(event),
      onkeydown: (/** @type {KeyboardEvent} */ event) => this.onKey(event),
      ondblclick: () => this.zoomBy(2),
      onwheel: (/** @type {WheelEvent} */ event) => this.onWheel(event),
    });
    this.element = h(
      "div",
      { class: "drawing picture" },
      this.canvas,
      this.frame,
      this.marks,
      this.marker,
    );
    onWidth(this.element, () => this.draw());
  }

  /** @param {Scene} scene */
  show(scene) {
    if (String(scene.mesh.counts) !== String(this.scene?.mesh.counts)) this.cursor = -1;
    this.scene = scene;
    const help = "Arrow keys move the cursor; plus and minus zoom.";
    this.canvas.setAttribute("aria-label", `Colour map of ${scene.label}. ${help}`);
    this.draw();
  }

  /**
   * Zooms about the cursor; a factor of 0 shows the whole body.
   * @param {number} factor
   */
  zoomBy(factor) {
    this.setZoom(this.zoom * factor);
    if (factor > 1) this.centreOnCursor();
    this.draw();
  }

  /** @private @param {number} zoom */
  setZoom(zoom) {
    this.zoom = clamp(zoom, 1, MOST_ZOOM);
    this.element.classList.toggle("zoomed", this.zoom > 1);
  }

  /**
   * Keeps the point under the pointer in its place. The wheel scrolls the page until the picture
   * has been clicked; a pinch on a touchpad comes with the Ctrl key.
   * @private @param {WheelEvent} event
   */
  onWheel(event) {
    if (!this.scene || (document.activeElement !== this.canvas && !event.ctrlKey)) return;
    event.preventDefault();
    const { offsetLeft, clientWidth, clientHeight } = this.canvas;
    const pixels = event.deltaY * (event.deltaMode ? LINE_PIXELS : 1);
    const [x, y] = [event.offsetX - clientWidth / 2, clientHeight / 2 - event.offsetY];
    const point = [x, y].map((offset, i) => this.centre[i] + offset / this.extents[i]);
    this.setZoom(this.zoom * 2 ** (-pixels / DOUBLING_PIXELS));
    // The picture grows until it fills its room, which moves its middle.
    const { left, width, height } = this.layOut(this.scene.mesh.bounds).area;
    const moved = [left - offsetLeft + (width - clientWidth) / 2, (clientHeight - height) / 2];
    this.centre = [x, y].map((offset, i) => point[i] - (offset - moved[i]) / this.extents[i]);
    this.draw();
  }

  /** @private */
  centreOnCursor() {
    const mesh = this.scene?.mesh;
    if (!mesh || !Number.isFinite(mesh.places[0][this.cursor])) return;
    this.centre = mesh.bounds.map((range, i) =>
      linearMap(range, [0, 1])(mesh.places[i][this.cursor]),
    );
  }

  /**
   * The part of the mesh in view, and the area that shows it.
   * @private @param {number[][]} bounds
   */
  layOut(bounds) {
    const width = this.element.clientWidth;
    const sizes = bounds.map(([low, high]) => high - low);
    const margin = leftMargin(linearTicks(bounds[1], 10 * this.zoom)) + GAP;
    const room = [Math.max(width - margin - 16, 1), TALLEST];
    const scale = this.zoom * Math.min(room[0] / sizes[0], room[1] / sizes[1]);
    this.extents = sizes.map((size) => size * scale);
    const shown = this.extents.map((pixels, i) => clamp(Math.ceil(pixels), 2, room[i]));
    const view = bounds.map((range, i) => {
      const half = Math.min(shown[i] / this.extents[i], 1) / 2;
      this.centre[i] = clamp(this.centre[i], half, 1 - half);
      return [this.centre[i] - half, this.centre[i] + half].map(linearMap([0, 1], range));
    });
    const left = Math.round(Math.max(margin, (width - shown[0]) / 2));
    return { view, area: { left, top: 8, width: shown[0], height: shown[1] } };
  }

  /** @private */
  draw() {
    if (!this.scene || this.element.clientWidth === 0) return;
    const { mesh, values, range } = this.scene;
    const { view, area } = this.layOut(mesh.bounds);
    // At least two samples to a pixel, which smooths the edges.
    const density = Math.max(devicePixelRatio, 2);
    const size = [area.width, area.height].map((length) => Math.ceil(length * density));
    this.raster = new Raster(mesh, values, { size, view, range });
    [this.canvas.width, this.canvas.height] = size;
    this.canvas.getContext("2d")?.putImageData(this.raster.image, 0, 0);
    for (const [name, pixels] of Object.entries(area)) {
      this.canvas.style.setProperty(name, `${pixels}px`);
    }
    this.drawFrame(this.scene, area, view);
    this.moveCursor(this.cursor);
  }

  /**
   * @private
   * @param {Scene} scene
   * @param {import("../plot/axes.js").Area} area
   * @param {number[][]} view
   */
  drawFrame({ axisLabels, lines, marks }, area, view) {
    const { left, top, width, height } = area;
    const across = linearMap(view[0], [left, left + width]);
    const up = linearMap(view[1], [top + height, top]);
    const strokes = lines.map((line) =>
      svg("polyline", { points: line.map(([x, y]) => [across(x) - left, up(y) - top]).join(" ") }),
    );
    this.frame.setAttribute("height", String(top + height + GAP + BOTTOM_MARGIN));
    fill(
      this.frame,
      axes(
        { left: left - GAP, top, width: width + GAP, height: height + GAP },
        { label: axisLabels[0], ticks: linearTicks(view[0], width / 56), place: across },
        { label: axisLabels[1], ticks: linearTicks(view[1], height / 44), place: up },
      ),
      svg("svg", { class: "cracks", x: left, y: top, width, height }, strokes),
    );
    const pins = marks.map((mark) => {
      const [x, y] = [across(mark.at[0]), up(mark.at[1])];
      const element = markElement(mark);
      element.hidden = Math.max(left - x, x - left - width, top - y, y - top - height) > GAP;
      element.classList.toggle("leftward", x > this.element.clientWidth / 2);
      Object.assign(element.style, { left: `${x}px`, top: `${y}px` });
      return element;
    });
    fill(this.marks, pins);
  }

  /**
   * Returns whether the node is in view.
   * @private @param {number} node
   */
  moveCursor(node) {
    const { canvas, raster, marker } = this;
    this.cursor = node;
    this.onCursor(node);
    if (!raster) return false;
    const [x, y] = [raster.x[node] / (canvas.width - 1), raster.y[node] / (canvas.height - 1)];
    const visible = Math.max(Math.abs(x - 0.5), Math.abs(y - 0.5)) < 0.501;
    marker.hidden = !visible;
    marker.dataset.value = formatNumber(this.scene?.values[node]);
    marker.style.left = `${canvas.offsetLeft + x * canvas.clientWidth}px`;
    marker.style.top = `${canvas.offsetTop + y * canvas.clientHeight}px`;
    return visible;
  }

  /** @private @param {PointerEvent} event */
  onPointer({ buttons, movementX, movementY, offsetX, offsetY }) {
    if (buttons === 1 && this.zoom > 1 && (movementX || movementY)) {
      this.centre[0] -= movementX / this.extents[0];
      this.centre[1] += movementY / this.extents[1];
      this.draw();
    } else if (this.raster) {
      const density = this.canvas.width / this.canvas.clientWidth;
      this.moveCursor(this.raster.nodeAt(offsetX * density, offsetY * density));
    }
  }

  /** @private @param {KeyboardEvent} event */
  onKey(event) {
    const [arrow, factor] = [ARROWS[event.key], ZOOM_KEYS[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) this.stepCursor(arrow.map((step) => step * (event.shiftKey ? 10 : 1)));
    else if (factor !== undefined) this.zoomBy(factor);
    else return;
    event.preventDefault();
  }

  /**
   * Starts from the middle node.
   * @private @param {number[]} steps
   */
  stepCursor(steps) {
    if (!this.scene) return;
    const { counts } = this.scene.mesh;
    const from =
      this.cursor < 0
        ? counts.map((count) => Math.floor(count / 2))
        : [Math.floor(this.cursor / counts[1]), this.cursor % counts[1]];
    const [i, j] = from.map((index, axis) => clamp(index + steps[axis], 0, counts[axis] - 1));
    if (this.moveCursor(i * counts[1] + j) || this.zoom === 1) return;
    this.centreOnCursor();
    this.draw();
  }
}
