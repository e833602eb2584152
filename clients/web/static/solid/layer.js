/** Turns plain arrays into the objects that three.js draws. */
import { PALETTE } from "../plot/colours.js";

/** @import {Three} from "./library.js" */

/**
 * Triangles or line segments, coloured by `shades`, else by `colours`, else by `colour`.
 * @typedef {object} Layer
 * @property {ArrayLike<number>} positions x, y and z of each vertex
 * @property {ArrayLike<number>} [indices] of the corners; without them, the vertices in order
 * @property {boolean} [lines] whether the corners come in pairs, and not in threes
 * @property {ArrayLike<number>} [shades] each vertex's place on the colour map, from 0 to 1
 * @property {ArrayLike<number>} [colours] red, green and blue of each vertex, from 0 to 1
 * @property {string} [colour] any CSS colour; one such as "var(--accent)" follows the theme
 * @property {number} [opacity]
 * @property {boolean} [onTop] whether it shows through whatever is in front of it
 * @property {boolean} [pickable] whether the pointer finds it; triangles are, by default
 */

/** @param {Three} three */
export function colourMap(three) {
  const texture = new three.DataTexture(new Uint8Array(PALETTE.buffer), PALETTE.length, 1);
  texture.magFilter = texture.minFilter = three.LinearFilter;
  return texture;
}

/**
 * The card works in single precision, so places are taken from a point near the body.
 * @param {Three} three @param {Layer} layer @param {number[]} origin
 */
function geometryOf(three, { positions, indices, shades, colours }, origin) {
  const geometry = new three.BufferGeometry();
  const places = new Float32Array(positions.length);
  for (let i = 0; i < places.length; i++) places[i] = positions[i] - origin[i % 3];
  geometry.setAttribute("position", new three.BufferAttribute(places, 3));
  if (indices) geometry.setIndex(new three.BufferAttribute(new Uint32Array(indices), 1));
  if (shades) {
    const uv = new Float32Array(2 * shades.length);
    for (let i = 0; i < shades.length; i++) uv[2 * i] = shades[i];
    geometry.setAttribute("uv", new three.BufferAttribute(uv, 2));
  } else if (colours) {
    geometry.setAttribute("color", new three.BufferAttribute(new Float32Array(colours), 3));
  }
  return geometry;
}

/** @param {Three} three @param {Layer} layer @param {import("three").Texture} map */
function materialOf(three, { lines, shades, colours, opacity = 1, onTop = false }, map) {
  const common = {
    opacity,
    transparent: opacity < 1 || onTop,
    depthWrite: opacity === 1,
    depthTest: !onTop,
    vertexColors: colours && !shades ? three.VertexColors : three.NoColors,
  };
  if (lines) return new three.LineBasicMaterial(common);
  return new three.MeshPhongMaterial({
    ...common,
    map: shades ? map : null,
    flatShading: true,
    specular: 0,
    side: three.DoubleSide,
    // Lines on a face are drawn over it.
    polygonOffset: true,
    polygonOffsetFactor: 1,
    polygonOffsetUnits: 1,
  });
}

/**
 * @param {Three} three @param {Layer} layer @param {number[]} origin
 * @param {import("three").Texture} map
 */
export function objectOf(three, layer, origin, map) {
  const Kind = layer.lines ? three.LineSegments : three.Mesh;
  const object = new Kind(geometryOf(three, layer, origin), materialOf(three, layer, map));
  object.renderOrder = layer.onTop ? 1 : 0;
  return object;
}

/** @param {Layer} layer @param {number[]} vertices @param {number[]} point */
export function nearestVertex({ positions }, vertices, point) {
  const distances = vertices.map((vertex) =>
    Math.hypot(...point.map((value, axis) => value - positions[3 * vertex + axis])),
  );
  return vertices[distances.indexOf(Math.min(...distances))];
}
