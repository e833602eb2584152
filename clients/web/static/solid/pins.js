/** Elements that are kept over points of the body. One that the body hides gets a class. */

/** A face this far in front of a point hides it, where the body's radius is 1. */
const HIDING = 0.04;
/** Finding what is hidden tests every triangle, so it waits until the view is at rest. */
const REST_MS = 150;

export class Pins {
  /** @param {import("./stage.js").Stage} stage */
  constructor(stage) {
    this.stage = stage;
    /** @type {Map<string, {at: number[], element: HTMLElement}>} */
    this.items = new Map();
    this.timer = 0;
  }

  /** @param {string} name @param {{at: number[], element: HTMLElement} | null} pin */
  set(name, pin) {
    this.items.get(name)?.element.remove();
    this.items.delete(name);
    if (!pin) return;
    this.items.set(name, pin);
    this.stage.element.appendChild(pin.element).classList.add("pin");
    this.place();
  }

  place() {
    for (const { at, element } of this.items.values()) {
      const { x, y } = this.inScene(at).project(this.stage.camera);
      element.hidden = !(Math.max(Math.abs(x), Math.abs(y)) <= 1);
      element.classList.toggle("leftward", x > 0);
      element.style.left = `${50 + 50 * x}%`;
      element.style.top = `${50 - 50 * y}%`;
    }
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.findHidden(), REST_MS);
  }

  /** @private @param {number[]} point */
  inScene(point) {
    const { three, origin, body } = this.stage;
    const local = origin.map((value, axis) => (point[axis] ?? 0) - value);
    return body.localToWorld(new three.Vector3().fromArray(local));
  }

  /** @private */
  findHidden() {
    const { three, camera, layers } = this.stage;
    const opaque = [...layers.values()]
      .filter(({ layer }) => !layer.lines && (layer.opacity ?? 1) === 1)
      .map(({ object }) => object);
    const toEye = camera.getWorldDirection(new three.Vector3()).negate();
    for (const { at, element } of this.items.values()) {
      const ray = new three.Raycaster(this.inScene(at), toEye, HIDING);
      element.classList.toggle("behind", ray.intersectObjects(opaque).length > 0);
    }
  }
}
