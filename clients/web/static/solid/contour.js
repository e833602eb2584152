/**
 * The closed surface of the part of a grid where a level is positive: marching cubes, with the
 * polygons found by walking round each cell's faces. Nodes are numbered with z fastest.
 */

/**
 * Vertex k lies `shares[k]` of the way from the node `inner[k]` to its neighbour `outer[k]`.
 * `behind[k]` is the neighbour on the other side, or -1.
 * @typedef {object} Contour
 * @property {number[]} inner
 * @property {number[]} outer
 * @property {number[]} behind
 * @property {number[]} shares
 * @property {number[]} triangles counterclockwise from outside
 */

/**
 * A cell's faces, low and then high for each axis, counterclockwise from outside. Bit 2 of a corner
 * is its x, bit 1 its y and bit 0 its z.
 */
const FACES = [
  [0, 1, 3, 2],
  [4, 6, 7, 5],
  [0, 4, 5, 1],
  [2, 3, 7, 6],
  [0, 2, 6, 4],
  [1, 5, 7, 3],
];

class Builder {
  /** @param {Float64Array} level @param {number[]} counts */
  constructor(level, counts) {
    this.level = level;
    this.counts = counts;
    this.strides = [counts[1] * counts[2], counts[2], 1];
    /** @type {Contour} */
    this.contour = { inner: [], outer: [], behind: [], shares: [], triangles: [] };
    /** @type {Map<number, number>} */
    this.numbers = new Map();
  }

  /** @param {number} inner @param {number} outer the same node, for a vertex at it */
  vertex(inner, outer) {
    const { contour, level, strides } = this;
    const step = outer - inner;
    const axis = strides.indexOf(Math.abs(step));
    const key = 7 * inner + (axis < 0 ? 6 : 2 * axis + Number(step > 0));
    const known = this.numbers.get(key);
    if (known !== undefined) return known;
    const before = (Math.floor(inner / strides[axis]) % this.counts[axis]) - Math.sign(step);
    this.numbers.set(key, contour.inner.length);
    contour.outer.push(outer);
    contour.behind.push(before >= 0 && before < this.counts[axis] ? inner - step : -1);
    contour.shares.push(axis < 0 ? 0 : level[inner] / (level[inner] - level[outer]) || 0);
    return contour.inner.push(inner) - 1;
  }

  /** @param {number[]} corners */
  polygon(corners) {
    for (let i = 2; i < corners.length; i++) {
      this.contour.triangles.push(corners[0], corners[i - 1], corners[i]);
    }
  }

  /**
   * Each run of a face's corners in the body has a place where it enters and one where it leaves.
   * @param {number[]} nodes @param {boolean} isCap whether the body ends at this face
   * @param {Map<number, number>} links from each entry to its exit
   */
  face(nodes, isCap, links) {
    const inside = nodes.map((node) => this.level[node] > 0);
    if (isCap && !inside.includes(false)) this.polygon(nodes.map((k) => this.vertex(k, k)));
    for (let first = 0; first < 4; first++) {
      if (!inside[first] || inside[(first + 3) % 4]) continue;
      const run = [];
      for (let i = first; inside[i % 4]; i++) run.push(nodes[i % 4]);
      const entry = this.vertex(run[0], nodes[(first + 3) % 4]);
      const exit = this.vertex(run[run.length - 1], nodes[(first + run.length) % 4]);
      links.set(entry, exit);
      if (isCap) this.polygon([entry, ...run.map((k) => this.vertex(k, k)), exit]);
    }
  }

  /** @param {number[]} nodes @param {boolean[]} caps by face */
  cell(nodes, caps) {
    /** @type {Map<number, number>} */
    const links = new Map();
    for (const [side, corners] of FACES.entries()) {
      this.face(
        corners.map((corner) => nodes[corner]),
        caps[side],
        links,
      );
    }
    for (const start of links.keys()) {
      const loop = [];
      for (let at = start, next = links.get(at); next !== undefined; next = links.get(at)) {
        loop.push(at);
        links.delete(at);
        at = next;
      }
      this.polygon(loop);
    }
  }
}

/**
 * @param {Float64Array} level NaN counts as outside @param {number[]} counts of nodes
 * @param {number[][]} box the first and the last node to take on each axis
 */
export function contourOf(level, counts, [[x0, x1], [y0, y1], [z0, z1]]) {
  const builder = new Builder(level, counts);
  const [sx, sy] = builder.strides;
  const offsets = [0, 1, sy, sy + 1, sx, sx + 1, sx + sy, sx + sy + 1];
  for (let x = x0; x < x1; x++) {
    for (let y = y0; y < y1; y++) {
      const atSide = x === x0 || x === x1 - 1 || y === y0 || y === y1 - 1;
      for (let z = z0; z < z1; z++) {
        const first = x * sx + y * sy + z;
        let inside = 0;
        for (const offset of offsets) inside += Number(level[first + offset] > 0);
        if (inside === 0 || (inside === 8 && !atSide && z > z0 && z < z1 - 1)) continue;
        builder.cell(
          offsets.map((offset) => first + offset),
          [x === x0, x === x1 - 1, y === y0, y === y1 - 1, z === z0, z === z1 - 1],
        );
      }
    }
  }
  return builder.contour;
}

/**
 * A field at the vertices. Where the outer node has no value, it is extrapolated from inside.
 * @param {Contour} contour @param {Float64Array} field @param {number} components
 */
export function sample({ inner, outer, behind, shares }, field, components) {
  return new Float64Array(inner.length * components).map((_, i) => {
    const [k, c] = [Math.floor(i / components), i % components];
    const value = field[inner[k] * components + c];
    const ahead = field[outer[k] * components + c] - value;
    const slope = Number.isNaN(ahead) ? value - field[behind[k] * components + c] : ahead;
    return value + shares[k] * (slope || 0);
  });
}

/**
 * Whether some nodes outside the body cannot be reached from the sides of the grid.
 * @param {Float64Array} level @param {number[]} counts
 */
export function hasCavity(level, counts) {
  const strides = [counts[1] * counts[2], counts[2], 1];
  const open = new Uint8Array(level.length).map((_, node) => Number(!(level[node] > 0)));
  /** @type {number[]} */
  const front = [];
  const reach = (/** @type {number} */ node) => {
    if (open[node]) front.push(node);
    open[node] = 0;
  };
  const atSide = (/** @type {number} */ node) =>
    strides.some((stride, i) => (Math.floor(node / stride) % counts[i]) % (counts[i] - 1) === 0);
  for (let node = 0; node < open.length; node++) if (open[node] && atSide(node)) reach(node);
  // A step off one side of the grid lands on another, which has been reached already.
  for (let node = front.pop(); node !== undefined; node = front.pop()) {
    for (const stride of strides) {
      reach(node - stride);
      reach(node + stride);
    }
  }
  return open.includes(1);
}
