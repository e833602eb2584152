/** What a click on the picture may mean: a face, an edge or a point, with its keys in a job. */
import { distance, dot, least, nearestOn } from "./vectors.js";
import { roundTo, whereFor } from "./where.js";

/** @import {Surface, Tile} from "./surface.js" */
/** @typedef {{point: number[], tile?: Tile}} Click inside a 2D body it has no tile */
/** @typedef {(click: Click | null) => void} Listener */

/**
 * @typedef {object} Target
 * @property {string} name
 * @property {Api.JsonObject} place the keys of a condition there
 * @property {Tile[]} tiles none for a point
 * @property {boolean} [isMeant] whether the click was right on it
 */

/** In diagonals of the box: how near a click must be for an edge to be offered, and to be meant. */
const EDGE_REACH = { offered: 0.04, meant: 0.008 };
/** In cells: points are rounded to this, and tiles below this size are crumbs along a crease. */
const PRECISION = 0.01;
const CRUMB = 0.1;

/** @param {Surface} surface @param {number[]} point */
function rounded({ preview, spacing }, point) {
  const { min, max } = preview.grid;
  return point.map((value, axis) =>
    Math.min(Math.max(roundTo(value, PRECISION * spacing), min[axis]), max[axis]),
  );
}

/** The nearest node, unless the click is on a surface that passes between the nodes. */
function pointOf(/** @type {Surface} */ surface, /** @type {Click} */ { point, tile }) {
  if (tile?.group.on.includes("domain")) return rounded(surface, point);
  const { min } = surface.preview.drawn;
  const place = point.map((value, axis) =>
    Math.round((value - min[axis]) / surface.spacings[axis]),
  );
  return surface.pointAt(place).map((value) => Number(value.toPrecision(12)));
}

/** @param {Surface} surface @param {Tile} tile */
function isCrumb({ spacing, dimension }, tile) {
  return tile.size < CRUMB * spacing ** (dimension - 1);
}

/** The patch's tiles along its crease with the patch that is nearest to the point. */
function nearestEdge(
  /** @type {Surface} */ surface,
  /** @type {Set<Tile>} */ patch,
  /** @type {number[]} */ point,
) {
  const sides = [...patch].flatMap((tile) =>
    tile.corners.flatMap((from, i) => {
      const to = tile.corners[(i + 1) % tile.corners.length];
      const beyond = surface
        .tilesAt(from)
        .find((t) => !patch.has(t) && surface.tilesAt(to).includes(t));
      return beyond ? [{ beyond, gap: distance(point, nearestOn(point, [from, to])) }] : [];
    }),
  );
  const nearest = least(sides, ({ gap }) => gap);
  if (!nearest) return undefined;
  const other = surface.patchOf(nearest.beyond);
  const touches = (/** @type {number[]} */ corner) =>
    surface.tilesAt(corner).some((t) => other.has(t));
  return { gap: nearest.gap, tiles: [...patch].filter(({ corners }) => corners.some(touches)) };
}

/**
 * @param {Surface} surface @param {Click} click @param {boolean} isFile whether the domain is one
 * @returns {Target[]}
 */
export function targetsOf(surface, click, isFile) {
  const { tile, point } = click;
  const at = { name: "Point", place: { at: pointOf(surface, click) }, tiles: [] };
  if (!tile) return [at];
  const patch = surface.patchOf(tile);
  const [name] = tile.group.on;
  const isPicked = isFile && tile.group.on.includes("domain");
  const on = isPicked ? { near: rounded(surface, tile.centre) } : name;
  const selected = isPicked ? [...patch] : surface.tiles.filter((t) => t.group.on.includes(name));

  /** @param {string} label @param {Tile[]} tiles @returns {Target} */
  function target(label, tiles) {
    const own = new Set(tiles);
    const others = selected.filter((each) => !own.has(each) && !isCrumb(surface, each));
    const where = others.length > 0 ? whereFor(tiles, others, surface.spacing) : "";
    return { name: label, place: where ? { on, where } : { on }, tiles };
  }

  if (surface.dimension === 2) return [target("Edge", [...patch]), at];
  const edge = nearestEdge(surface, patch, point);
  const face = target("Face", [...patch]);
  if (!edge || edge.gap > EDGE_REACH.offered * surface.diagonal) return [face, at];
  const isMeant = edge.gap < EDGE_REACH.meant * surface.diagonal;
  return [face, { ...target("Edge", edge.tiles), isMeant }, at];
}

/** The axis along which all the tiles look, or -1. @param {Tile[]} tiles */
export function normalAxis(tiles) {
  const [{ normal }] = tiles;
  const axis = normal.findIndex((value) => Math.abs(value) > 1 - PRECISION ** 2);
  return tiles.every((tile) => dot(tile.normal, normal) > 1 - PRECISION) ? axis : -1;
}
