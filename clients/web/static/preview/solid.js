/** A 3D body, on a stage that turns. */
import { openStage } from "../solid/stage.js";
import { h } from "../ui/dom.js";
import { checkbox } from "../ui/widgets.js";
import { groupBy, regionRole } from "./marks.js";
import { cross, least, plus, unit } from "./vectors.js";

/** @import {Hit, Stage} from "../solid/stage.js" */
/** @import {Layer} from "../solid/layer.js" */
/** @import {Marks} from "./marks.js" */
/** @import {Surface, Tile} from "./surface.js" */
/** @import {Click, Listener} from "./targets.js" */

const OPACITY = { veil: 0.25, cells: 0.16, chosen: 0.55, inside: 0.6 };
/** In lengths of the arrow. */
const ARROW = { shaft: 0.035, head: 0.14, neck: 0.62, sides: 6 };

/** A fan about its centre for each tile, and the tile of each triangle. @param {Tile[]} tiles */
function trianglesOf(tiles) {
  /** @type {number[]} */
  const positions = [];
  /** @type {Tile[]} */
  const owners = [];
  for (const tile of tiles) {
    const { corners, centre } = tile;
    const isSmall = corners.length <= 4;
    for (let i = isSmall ? 1 : 0; i < corners.length - Number(isSmall); i++) {
      positions.push(
        ...(isSmall ? corners[0] : centre),
        ...corners[i],
        ...corners[(i + 1) % corners.length],
      );
      owners.push(tile);
    }
  }
  return { positions, owners };
}

/** @param {number[][][]} polygons */
function sidesOf(polygons) {
  return polygons.flatMap((corners) =>
    corners.flatMap((corner, i) => [...corner, ...corners[(i + 1) % corners.length]]),
  );
}

/** The triangles of a thin cone for the shaft, and a wide one for the head. */
function arrowOf(/** @type {Marks["arrows"][number]} */ { from, to }) {
  const along = plus(to, from, -1);
  const axis = least([0, 1, 2], (i) => Math.abs(along[i]));
  const u = cross(
    along,
    unit(
      cross(
        along,
        [0, 1, 2].map((i) => Number(i === axis)),
      ),
    ),
  );
  const v = cross(unit(along), u);
  const neck = plus(from, along, ARROW.neck);
  /** @param {number[]} centre @param {number} radius @param {number} side */
  const rim = (centre, radius, side) => {
    const angle = (2 * Math.PI * side) / ARROW.sides;
    return plus(plus(centre, u, radius * Math.cos(angle)), v, radius * Math.sin(angle));
  };
  return Array.from({ length: ARROW.sides }, (_, i) => {
    const [a, b] = [i, i + 1].map((side) => rim(from, ARROW.shaft, side));
    const [c, d] = [i, i + 1].map((side) => rim(neck, ARROW.shaft, side));
    return [a, b, c, b, d, c, rim(neck, ARROW.head, i), rim(neck, ARROW.head, i + 1), to];
  }).flat(2);
}

/** The sides of cells at which a region ends, within the box. @param {Surface} surface */
function regionSides(surface) {
  const { cells } = surface.preview.drawn;
  const nodes = surface.regionNodes();
  const regions = new Map(nodes.map(({ region, place }) => [String(place), region]));
  const corners = [
    [-1, -1],
    [1, -1],
    [1, 1],
    [-1, -1],
    [1, 1],
    [-1, 1],
  ];
  return nodes.flatMap(({ region, place }) =>
    [0, 1, 2].flatMap((axis) =>
      [-1, 1].flatMap((side) => {
        const beyond = place.map((value, i) => value + side * Number(i === axis));
        if (
          regions.get(String(beyond)) === region ||
          beyond[axis] < 0 ||
          beyond[axis] > cells[axis]
        )
          return [];
        const positions = corners.flatMap((steps) => {
          const offsets = [side, ...steps];
          const corner = place.map((value, i) => value + offsets[(i - axis + 3) % 3] / 2);
          return surface.pointAt(corner.map((value, i) => Math.min(Math.max(value, 0), cells[i])));
        });
        return [{ role: regionRole(region), positions }];
      }),
    ),
  );
}

/** @param {string} role */
const colourOf = (role) => `var(--${role}-colour)`;

/** @param {Listener} onClick @param {Listener} onHover @param {AbortSignal} signal */
export async function openSolidView(onClick, onHover, signal) {
  const stage = await openStage({
    signal,
    onPick: (hit) => onClick(view.clickOf(hit)),
    onHover: (hit) => onHover(view.clickOf(hit)),
  });
  /** @type {SolidView} */
  const view = new SolidView(stage);
  stage.element.addEventListener("pointerleave", () => onHover(null));
  return view;
}

export class SolidView {
  /** @param {Stage} stage */
  constructor(stage) {
    this.stage = stage;
    this.veil = checkbox("See inside", () => this.shown && this.show(...this.shown));
    this.element = h("div", { class: "solid" }, stage.element, this.veil.element);
    /** By layer, the tile of each triangle. @type {Map<string, Tile[]>} */
    this.owners = new Map();
    /** @type {string[]} */
    this.layers = [];
    this.pinCount = 0;
    /** @type {[Surface, Marks] | undefined} */
    this.shown = undefined;
  }

  /** @param {Hit | null} hit @returns {Click | null} */
  clickOf(hit) {
    return hit && { point: hit.point, tile: this.owners.get(hit.layer)?.[hit.face] };
  }

  /** @param {Surface} surface @param {Marks} marks */
  show(surface, marks) {
    const { stage } = this;
    const layers = this.layersOf(surface, marks);
    const boxOf = (/** @type {Surface} */ { preview: { drawn } }) => String([drawn.min, drawn.max]);
    if (!this.shown || boxOf(this.shown[0]) !== boxOf(surface)) stage.zoomBy(0);
    this.shown = [surface, marks];
    for (const name of this.layers) stage.show(name, null);
    stage.frame(surface.preview.drawn.min, surface.preview.drawn.max);
    for (const [name, layer] of layers) stage.show(name, layer);
    this.layers = [...layers.keys()];
    for (let i = 0; i < this.pinCount; i++) stage.pin(String(i), null);
    this.pinCount = marks.labels.length;
    marks.labels.forEach(({ role, text, at }, i) => {
      const element = h("span", { class: "tag", "data-role": role }, h("span", {}, text));
      stage.pin(String(i), { at, element });
    });
  }

  /** @param {Tile[]} tiles */
  highlight(tiles) {
    const { positions } = trianglesOf(tiles);
    const look = { colour: colourOf("chosen"), opacity: OPACITY.chosen, pickable: false };
    this.stage.show("chosen", tiles.length > 0 ? { positions, ...look } : null);
  }

  /** @private @param {Surface} surface @param {Marks} marks */
  layersOf(surface, marks) {
    const isVeiled = this.veil.input.checked;
    /** @type {Map<string, Layer>} */
    const layers = new Map();
    for (const [role, tiles] of groupBy(surface.tiles, marks.roleOf)) {
      const { positions, owners } = trianglesOf(tiles);
      const opacity = isVeiled && /^(body|region)/.test(role) ? OPACITY.veil : 1;
      this.owners.set(role, owners);
      layers.set(role, { positions, colour: colourOf(role), opacity });
    }
    for (const [role, sides] of groupBy(
      isVeiled ? regionSides(surface) : [],
      (each) => each.role,
    )) {
      const positions = sides.flatMap((each) => each.positions);
      layers.set(`${role} inside`, {
        positions,
        colour: colourOf(role),
        opacity: OPACITY.inside,
        pickable: false,
      });
    }
    if (marks.arrows.length > 0) {
      const positions = marks.arrows.flatMap(arrowOf);
      layers.set("arrows", { positions, colour: "var(--text)", pickable: false, onTop: true });
    }
    if (!isVeiled) {
      const positions = sidesOf(surface.tiles.map(({ corners }) => corners));
      layers.set("cells", { positions, lines: true, colour: "black", opacity: OPACITY.cells });
    }
    const positions = sidesOf(marks.cracks);
    layers.set("given cracks", { positions, lines: true, colour: colourOf("crack"), onTop: true });
    return layers;
  }
}
