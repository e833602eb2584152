/**
 * A stage for triangle meshes, in parallel projection with z up. It turns, pans and zooms, follows
 * the theme and its width, and finds the face under the pointer. It draws only after a change.
 */
import { h, onWidth } from "../ui/dom.js";
import { colourMap, nearestVertex, objectOf } from "./layer.js";
import { loadThree, makeRenderer } from "./library.js";
import { Pins } from "./pins.js";
import { triad } from "./triad.js";

/** @import {Layer} from "./layer.js" */
/** @import {Controls, Three} from "./library.js" */
/** @import {BufferGeometry, LineSegments, Mesh, MeshPhongMaterial} from "three" */

/**
 * @typedef {object} Hit
 * @property {string} layer its name
 * @property {number} face the triangle's number in the layer
 * @property {number} vertex the nearest of the triangle's corners
 * @property {number[]} point
 * @property {number[]} normal by the order of the corners
 */

/**
 * @typedef {object} Options
 * @property {AbortSignal} signal frees the stage
 * @property {(hit: Hit | null) => void} [onHover]
 * @property {(hit: Hit | null) => void} [onPick] told of a click or a tap that is no drag
 */

/** Where the eye is at first, seen from the body. */
const CORNER = [0.55, -0.7, 0.45];
const MARGIN = 1.15;
const DRAG_PIXELS = 5;
const KEY_TURN = Math.PI / 12;
const LIGHT = { ambient: 0.55, lamp: 0.5, from: [-0.35, 0.6, 1] };
const HELP = "Drag or use the arrow keys to turn it; plus and minus zoom.";

/** @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
/** @type {Record<string, number | undefined>} */
const ZOOM_KEYS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5, 0: 0 };

/**
 * Rejects with an ApiError that says why, if three.js or WebGL is missing.
 * @param {Options} options
 */
export async function openStage(options) {
  return new Stage(...(await loadThree()), options);
}

export class Stage {
  /** @param {Three} three @param {Controls} library @param {Options} options */
  constructor(three, { OrbitControls }, options) {
    this.three = three;
    this.canvas = h("canvas", { tabindex: 0, role: "application", "aria-label": HELP });
    this.triad = triad();
    this.element = h("div", { class: "drawing stage" }, this.canvas, this.triad.element);
    this.renderer = makeRenderer(three, this.canvas);
    this.map = colourMap(three);
    /** @type {Map<string, {layer: Layer, object: Mesh | LineSegments}>} */
    this.layers = new Map();
    this.pins = new Pins(this);
    this.origin = [0, 0, 0];
    this.requested = false;
    this.wantsFit = false;
    this.fittedZoom = NaN;

    // The body is scaled to fit a ball of radius 1, so that the camera suits any units.
    this.body = new three.Group();
    this.camera = new three.OrthographicCamera(-1, 1, 1, -1, 0, 40);
    this.camera.up.set(0, 0, 1);
    const lamp = new three.DirectionalLight(0xffffff, LIGHT.lamp);
    lamp.position.fromArray(LIGHT.from);
    this.camera.add(lamp, lamp.target);
    this.scene = new three.Scene();
    this.scene.add(this.body, this.camera, new three.AmbientLight(0xffffff, LIGHT.ambient));
    this.controls = new OrbitControls(this.camera, this.canvas);
    const limits = { minZoom: 0.25, maxZoom: 64 };
    Object.assign(this.controls, { enableKeys: false, screenSpacePanning: true, ...limits });
    this.controls.addEventListener("change", () => this.redraw());
    this.lookFrom(CORNER);
    this.listen(options);
  }

  /**
   * Sets the box that fills the view. Call it before `show`.
   * @param {number[]} min @param {number[]} max
   */
  frame(min, max) {
    const origin = [0, 1, 2].map((axis) => ((min[axis] ?? 0) + (max[axis] ?? 0)) / 2);
    const moved = String(origin) !== String(this.origin);
    this.origin = origin;
    this.body.scale.setScalar(2 / Math.hypot(...max.map((value, axis) => value - min[axis])));
    if (moved) for (const [name, { layer }] of [...this.layers]) this.show(name, layer);
    this.redraw();
  }

  /**
   * Adds, replaces or, given null, removes a layer.
   * @param {string} name @param {Layer | null} layer
   */
  show(name, layer) {
    const old = this.layers.get(name)?.object;
    this.layers.delete(name);
    if (layer) {
      const object = objectOf(this.three, layer, this.origin, this.map);
      this.body.add(object);
      this.layers.set(name, { layer, object });
    }
    this.redraw();
    if (!old) return;
    this.body.remove(old);
    old.geometry.dispose();
    // After the next picture, so that the new material takes over the compiled shader.
    requestAnimationFrame(() => /** @type {MeshPhongMaterial} */ (old.material).dispose());
  }

  /**
   * Keeps an element over a point of the body or, given null, takes it away.
   * @param {string} name @param {{at: number[], element: HTMLElement} | null} pin
   */
  pin(name, pin) {
    this.pins.set(name, pin);
  }

  /** @param {number[]} direction from the body to the eye */
  lookFrom(direction) {
    const offset = new this.three.Vector3().fromArray(direction).setLength(this.camera.far / 2);
    // From straight above or below, x runs to the right.
    if (offset.x === 0 && offset.y === 0) offset.y = -1e-4;
    this.camera.position.copy(this.controls.target).add(offset);
    this.controls.update();
  }

  /** @param {number} factor 0 shows the whole body */
  zoomBy(factor) {
    const { camera, controls } = this;
    this.wantsFit = factor === 0;
    camera.zoom = Math.min(
      Math.max(camera.zoom * (factor || 1), controls.minZoom),
      controls.maxZoom,
    );
    this.redraw();
  }

  /**
   * The nearest face under a point of the canvas.
   * @param {{offsetX: number, offsetY: number}} place in pixels @returns {Hit | null}
   */
  pick({ offsetX, offsetY }) {
    const { clientWidth, clientHeight } = this.canvas;
    const ray = new this.three.Raycaster();
    const place = { x: (2 * offsetX) / clientWidth - 1, y: 1 - (2 * offsetY) / clientHeight };
    this.scene.updateMatrixWorld(); // a layer may be newer than the last picture
    ray.setFromCamera(place, this.camera);
    const targets = [...this.layers].filter(([, { layer }]) => layer.pickable ?? !layer.lines);
    const [hit] = ray.intersectObjects(targets.map(([, { object }]) => object));
    const found = targets.find(([, { object }]) => object === hit?.object);
    if (!found || !hit.face) return null;
    const [name, { layer }] = found;
    const local = this.body.worldToLocal(hit.point).toArray();
    const point = local.map((value, axis) => value + this.origin[axis]);
    const vertex = nearestVertex(layer, [hit.face.a, hit.face.b, hit.face.c], point);
    const normal = hit.face.normal.toArray();
    return { layer: name, face: hit.faceIndex ?? 0, vertex, point, normal };
  }

  /** @private @param {Options} options */
  listen({ signal, onHover, onPick }) {
    const { canvas, element } = this;
    let pressed = [NaN, NaN];
    canvas.addEventListener("pointerdown", (event) => (pressed = [event.clientX, event.clientY]));
    canvas.addEventListener("pointerup", (event) => {
      const moved = Math.hypot(event.clientX - pressed[0], event.clientY - pressed[1]);
      if (event.button === 0 && moved < DRAG_PIXELS) onPick?.(this.pick(event));
    });
    canvas.addEventListener("pointermove", (event) => event.buttons || onHover?.(this.pick(event)));
    canvas.addEventListener("keydown", (event) => this.onKey(event));
    canvas.addEventListener("webglcontextrestored", () => this.redraw());
    // The wheel scrolls the page until the stage has been clicked.
    const guard = (/** @type {WheelEvent} */ event) => {
      if (document.activeElement !== canvas && !event.ctrlKey) event.stopPropagation();
    };
    element.addEventListener("wheel", guard, { capture: true, passive: true });
    // A body that filled the view goes on filling it, as when a phone is turned.
    onWidth(element, () => (this.camera.zoom === this.fittedZoom ? this.zoomBy(0) : this.redraw()));
    const theme = new MutationObserver(() => this.redraw());
    theme.observe(document.documentElement, { attributeFilter: ["data-theme"] });
    const free = () => {
      theme.disconnect();
      this.controls.dispose();
      this.renderer.dispose();
      this.renderer.forceContextLoss();
    };
    if (signal.aborted) free();
    else signal.addEventListener("abort", free);
  }

  /** @private @param {KeyboardEvent} event */
  onKey(event) {
    const [arrow, factor] = [ARROWS[event.key], ZOOM_KEYS[event.key]];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow) {
      const around = this.controls.getAzimuthalAngle() + KEY_TURN * arrow[0];
      const down = Math.min(
        Math.max(this.controls.getPolarAngle() + KEY_TURN * arrow[1], 1e-3),
        Math.PI - 1e-3,
      );
      const across = Math.sin(down);
      this.lookFrom([across * Math.sin(around), -across * Math.cos(around), Math.cos(down)]);
    } else if (factor !== undefined) this.zoomBy(factor);
    else return;
    event.preventDefault();
  }

  /** @private */
  redraw() {
    this.element.setAttribute("aria-busy", "true");
    if (this.requested) return;
    this.requested = true;
    requestAnimationFrame(() => {
      this.requested = false;
      if (this.element.clientWidth > 0) this.draw();
    });
  }

  /** @private */
  draw() {
    const { clientWidth: width, clientHeight: height } = this.element;
    const [right, top] = [width, height].map((size) => (MARGIN * size) / Math.min(width, height));
    Object.assign(this.camera, { left: -right, right, top, bottom: -top });
    if (this.wantsFit) this.fit();
    this.wantsFit = false;
    this.camera.updateProjectionMatrix();
    const size = [width, height].map((length) => Math.floor(length * devicePixelRatio));
    if (String(size) !== String([this.canvas.width, this.canvas.height])) {
      this.renderer.setSize(size[0], size[1], false);
    }
    for (const { layer, object } of this.layers.values()) {
      // The browser resolves the theme's variables.
      this.canvas.style.color =
        layer.shades || layer.colours ? "white" : (layer.colour ?? "var(--edge)");
      const material = /** @type {MeshPhongMaterial} */ (object.material);
      material.color.setStyle(getComputedStyle(this.canvas).color);
    }
    // A frame that was requested before the page was left comes after the context is gone.
    if (this.renderer.getContext().isContextLost()) return;
    this.renderer.render(this.scene, this.camera);
    this.pins.place();
    this.triad.turn(this.camera.matrixWorldInverse.elements);
    this.element.setAttribute("aria-busy", "false");
  }

  /**
   * Centres what is shown, as it is seen now, and zooms until it fills the view.
   * @private
   */
  fit() {
    const { camera, controls } = this;
    const seen = new this.three.Box3();
    const point = new this.three.Vector3();
    this.scene.updateMatrixWorld();
    const view = camera.matrixWorldInverse.clone().multiply(this.body.matrixWorld);
    for (const { object } of this.layers.values()) {
      const { array } = /** @type {BufferGeometry} */ (object.geometry).attributes.position;
      for (let i = 0; i < array.length; i += 3) {
        seen.expandByPoint(point.set(array[i], array[i + 1], array[i + 2]).applyMatrix4(view));
      }
    }
    if (seen.isEmpty()) return;
    const { x, y } = seen.getSize(point);
    camera.zoom = Math.min(
      (2 / MARGIN) * Math.min(camera.right / x, camera.top / y),
      controls.maxZoom,
    );
    this.fittedZoom = camera.zoom;
    camera.position.sub(controls.target);
    camera.position.add(seen.getCenter(controls.target).applyMatrix4(camera.matrixWorld));
    controls.update();
  }
}
