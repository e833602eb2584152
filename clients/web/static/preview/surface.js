/** The surface that the server has drawn, in the job's units, with its smooth patches. */
import { cross, distance, dot, mean, plus, unit } from "./vectors.js";

/**
 * A polygon, or in 2D a segment.
 * @typedef {object} Tile
 * @property {number[][]} corners
 * @property {number[]} centre
 * @property {number[]} normal
 * @property {number} size its area or its length
 * @property {Api.Preview["surface"][number]} group
 */

/** Patches end at creases of over 30°, as those of "near" do. */
const LEAST_ALIGNMENT = Math.cos(Math.PI / 6);

/** ∫ n dA. @param {number[][]} corners */
function areaOf([first, ...rest]) {
  const arms = rest.map((corner) => plus(corner, first, -1));
  if (first.length === 2) return [arms[0][1], -arms[0][0]];
  return arms.slice(1).reduce((sum, arm, i) => plus(sum, cross(arms[i], arm), 0.5), [0, 0, 0]);
}

export class Surface {
  /** @param {Api.Preview} preview */
  constructor(preview) {
    const { cells, min, max } = preview.drawn;
    this.preview = preview;
    this.dimension = cells.length;
    this.spacings = cells.map((count, axis) => (max[axis] - min[axis]) / count);
    this.spacing = Math.min(...this.spacings);
    this.diagonal = distance(min, max);
    /** @type {Tile[]} */
    this.tiles = preview.surface.flatMap((group) =>
      group.tiles.map((places) => {
        const corners = [];
        for (let i = 0; i < places.length; i += this.dimension) {
          corners.push(this.pointAt(places.slice(i, i + this.dimension)));
        }
        const area = areaOf(corners);
        return {
          corners,
          centre: mean(corners),
          normal: unit(area),
          size: Math.hypot(...area),
          group,
        };
      }),
    );
    /** @type {Map<string, Tile[]> | undefined} */
    this.byCorner = undefined;
    /** @type {Map<Tile, Set<Tile>>} */
    this.patches = new Map();
  }

  /** @param {number[]} place in cells from the box's lowest corner */
  pointAt(place) {
    return place.map((value, axis) => this.preview.drawn.min[axis] + value * this.spacings[axis]);
  }

  /** @param {number[]} corner */
  tilesAt(corner) {
    if (!this.byCorner) {
      this.byCorner = new Map();
      for (const tile of this.tiles) {
        for (const key of tile.corners.map(String)) {
          this.byCorner.set(key, [...(this.byCorner.get(key) ?? []), tile]);
        }
      }
    }
    return this.byCorner.get(String(corner)) ?? [];
  }

  /** The smooth patch that holds a tile. The steps of a crack are no creases. @param {Tile} seed */
  patchOf(seed) {
    const known = this.patches.get(seed);
    if (known) return known;
    const patch = new Set([seed]);
    const names = String(seed.group.on);
    for (const tile of patch) {
      this.patches.set(tile, patch);
      for (const next of tile.corners.flatMap((corner) => this.tilesAt(corner))) {
        const isSmooth = names === "cracks" || dot(next.normal, tile.normal) > LEAST_ALIGNMENT;
        if (isSmooth && String(next.group.on) === names) patch.add(next);
      }
    }
    return patch;
  }

  /** The drawn nodes that lie in regions: each one's region and place. */
  regionNodes() {
    const counts = this.preview.drawn.cells.map((cells) => cells + 1);
    const strides = counts.map((_, axis) => counts.slice(axis + 1).reduce((a, b) => a * b, 1));
    return (this.preview.regions ?? []).flatMap((region, node) => {
      if (region < 0) return [];
      return [{ region, place: counts.map((n, axis) => Math.floor(node / strides[axis]) % n) }];
    });
  }
}
