/** Paints a mesh as shaded triangles, and notes which node is nearest to each pixel. */
import { linearMap } from "../plot/scale.js";
import { PALETTE } from "../plot/colours.js";
import { spread } from "./plane.js";

/** Closes the seams that rounding would leave between triangles. */
const OVERLAP = 1e-6;

export class Raster {
  /**
   * @param {import("./mesh.js").Mesh} mesh @param {Float64Array} values NaN outside the body
   * @param {{size: number[], view: number[][], range: number[]}} target
   *   its size in pixels, what it shows across and up, and the range of its colours
   */
  constructor({ counts, places, depth, torn }, values, { size: [width, height], view, range }) {
    this.image = new ImageData(width, height);
    this.pixels = new Uint32Array(this.image.data.buffer);
    this.nodes = new Int32Array(width * height).fill(-1);
    this.covered = new Uint8Array(values.length);
    this.x = places[0].map(linearMap(view[0], [0, width - 1]));
    this.y = places[1].map(linearMap(view[1], [height - 1, 0]));
    this.depth = depth;
    this.shades = spread(values, counts).map(linearMap(range, [0, PALETTE.length - 1]));

    for (let i = 0; i + 1 < counts[0]; i++) {
      for (let node = i * counts[1]; node + 1 < (i + 1) * counts[1]; node++) {
        if (!torn[node]) this.cell(node, node + counts[1], node + counts[1] + 1, node + 1);
      }
    }
    // A node between two cracks has no triangle, so it is painted by itself.
    for (let node = 0; node < values.length; node++) {
      if (this.covered[node] || !(depth[node] > 0 && this.hasValue(node))) continue;
      const [x, y] = [Math.round(this.x[node]), Math.round(this.y[node])];
      const visible = x >= 0 && x < width && y >= 0 && y < height;
      if (visible) this.paint(y * width + x, this.shades[node], node);
    }
  }

  /**
   * The node that a pixel shows, or -1.
   * @param {number} x @param {number} y
   */
  nodeAt(x, y) {
    return this.nodes[Math.floor(y) * this.image.width + Math.floor(x)] ?? -1;
  }

  /** @private @param {number} node */
  hasValue(node) {
    return Number.isFinite(this.shades[node] + this.x[node]);
  }

  /** @private @param {number} pixel @param {number} shade @param {number} node */
  paint(pixel, shade, node) {
    this.pixels[pixel] = PALETTE[Math.min(Math.max(Math.round(shade), 0), PALETTE.length - 1)];
    this.nodes[pixel] = node;
  }

  /**
   * Splits along the diagonal that has values, so that three corners still give a triangle.
   * @private @param {number} a @param {number} b @param {number} c @param {number} d
   */
  cell(a, b, c, d) {
    if (this.hasValue(a) && this.hasValue(c)) {
      if (this.hasValue(b)) this.triangle(a, b, c);
      if (this.hasValue(d)) this.triangle(a, c, d);
    } else if (this.hasValue(b) && this.hasValue(d)) {
      if (this.hasValue(a)) this.triangle(a, b, d);
      if (this.hasValue(c)) this.triangle(b, c, d);
    }
  }

  /** @private @param {number} a @param {number} b @param {number} c */
  triangle(a, b, c) {
    const { x, y, shades, depth } = this;
    const { width, height } = this.image;
    this.covered[a] = this.covered[b] = this.covered[c] = 1;
    const left = Math.max(Math.ceil(Math.min(x[a], x[b], x[c]) - OVERLAP), 0);
    const right = Math.min(Math.max(x[a], x[b], x[c]) + OVERLAP, width - 1);
    const top = Math.max(Math.ceil(Math.min(y[a], y[b], y[c]) - OVERLAP), 0);
    const bottom = Math.min(Math.max(y[a], y[b], y[c]) + OVERLAP, height - 1);
    const area = (x[b] - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (y[b] - y[a]);
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        // The barycentric weights of the pixel.
        const wb = ((column - x[a]) * (y[c] - y[a]) - (x[c] - x[a]) * (row - y[a])) / area;
        const wc = ((x[b] - x[a]) * (row - y[a]) - (column - x[a]) * (y[b] - y[a])) / area;
        const wa = 1 - wb - wc;
        if (!(Math.min(wa, wb, wc) >= -OVERLAP)) continue;
        if (wa * depth[a] + wb * depth[b] + wc * depth[c] < -OVERLAP) continue;
        // The nearest of the corners that are in the body.
        const pa = wa + Math.sign(depth[a]);
        const pb = wb + Math.sign(depth[b]);
        const pc = wc + Math.sign(depth[c]);
        const nearest = pa >= pb && pa >= pc ? a : pb >= pc ? b : c;
        this.paint(row * width + column, wa * shades[a] + wb * shades[b] + wc * shades[c], nearest);
      }
    }
  }
}
