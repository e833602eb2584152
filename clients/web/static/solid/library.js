/** Loads three.js, which the daemon serves from the system's package, when it is first needed. */
import { ApiError } from "../api/client.js";

/**
 * @typedef {typeof import("three")} Three
 * @typedef {typeof import("three/examples/jsm/controls/OrbitControls.js")} Controls
 */

const FOLDER = "../three";

/** @returns {Promise<[Three, Controls]>} */
export function loadThree() {
  return Promise.all([
    import(`${FOLDER}/build/three.module.js`),
    import(`${FOLDER}/examples/jsm/controls/OrbitControls.js`),
  ]).catch(() => {
    throw new ApiError({
      title: "No 3D view",
      detail: "three.js could not be loaded. Install the package libjs-three on the server.",
    });
  });
}

/** @param {Three} three @param {HTMLCanvasElement} canvas */
export function makeRenderer(three, canvas) {
  // A kept buffer lets the user copy or save the picture.
  const context = canvas.getContext("webgl", { antialias: true, preserveDrawingBuffer: true });
  if (context) return new three.WebGLRenderer({ canvas, context, alpha: true });
  throw new ApiError({ title: "No 3D view", detail: "This browser has WebGL turned off." });
}
