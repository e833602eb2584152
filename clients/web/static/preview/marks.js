/** What is drawn on the body, in 2D and 3D alike: colours, arrows, cracks and labels. */
import { effectOf, nameOf, roleOf } from "../editor/conditions.js";
import { getAt, listAt } from "../editor/pointer.js";
import { distance, dot, least, mean, plus, times, unit } from "./vectors.js";

/** @import {Surface, Tile} from "./surface.js" */

/**
 * @typedef {object} Marks
 * @property {(tile: Tile) => string} roleOf the name of its colour in the style sheet
 * @property {{role: string, from: number[], to: number[]}[]} arrows
 * @property {{role: string, text: string, at: number[]}[]} labels
 * @property {number[][][]} cracks as they are given, which may be beyond the body
 */

const MOST_ARROWS = { 2: 7, 3: 5 };
const MOST_LABELS = 60;
const REGION_COLOURS = 3;
/** In diagonals of the box. */
const ARROW_LENGTH = 0.07;

/** @param {number} region */
export const regionRole = (region) => `region${region % REGION_COLOURS}`;

/** @param {Api.Json | undefined} value @param {number} dimension */
function numbersOf(value, dimension) {
  const isWhole = Array.isArray(value) && value.length === dimension;
  const numbers = isWhole ? value.map((each) => (each === "" ? NaN : Number(each))) : [NaN];
  return numbers.every(Number.isFinite) ? numbers : undefined;
}

/** The middle one first, and then each time the farthest from those taken. */
function spread(
  /** @type {Tile[]} */ tiles,
  /** @type {number} */ count,
  /** @type {number} */ gap,
) {
  const middle = mean(tiles.map(({ centre }) => centre));
  const taken = [];
  const gaps = tiles.map(() => Infinity);
  let next = least(tiles, ({ centre }) => distance(centre, middle));
  while (next && taken.length < count) {
    const { centre } = next;
    taken.push(next);
    tiles.forEach((tile, i) => (gaps[i] = Math.min(gaps[i], distance(tile.centre, centre))));
    const farthest = least([...gaps.keys()], (i) => -gaps[i]) ?? 0;
    next = gaps[farthest] > gap ? tiles[farthest] : undefined;
  }
  return taken;
}

/** Undefined unless it is given in numbers. @param {Api.Json} condition @param {number[]} normal */
function directionOf(condition, normal) {
  const { kind, value } = effectOf(condition);
  if (kind === "pressure") return numbersOf(times(normal, -Number(value)), normal.length);
  if (kind === "moment") return undefined;
  if (kind !== "stress") return numbersOf(value, normal.length);
  const rows = [value].flat().map((row) => numbersOf(row, normal.length) ?? [NaN]);
  return numbersOf(
    rows.map((row) => dot(row, normal)),
    normal.length,
  );
}

/** @param {Surface} surface @param {Api.Json} condition @param {number} index */
function conditionMarks({ tiles, dimension, diagonal }, condition, index) {
  const role = roleOf(condition);
  const length = ARROW_LENGTH * diagonal;
  const own = tiles.filter(({ group }) => group.conditions.includes(index));
  const at = numbersOf(getAt(condition, "/at"), dimension);
  const count = MOST_ARROWS[dimension === 2 ? 2 : 3];
  const onFaces = own.length > 0 ? spread(own, count, length) : [];
  const sites = at ? [{ centre: at, normal: times(at, 0) }] : onFaces;
  const arrows = sites.flatMap(({ centre, normal }) => {
    const direction = unit(directionOf(condition, normal) ?? []);
    if (!direction.some(Boolean)) return [];
    // An arrow stays outside the body: it ends at the face if it pushes, and floats if it shears.
    const outward = dot(direction, normal);
    const base = plus(centre, normal, (length / 5) * (1 - Math.abs(outward)));
    const behind = at ? 0 : Math.min(Math.max(0.5 - outward, 0), 1);
    const from = plus(base, direction, -length * behind);
    return [{ role, from, to: plus(from, direction, length) }];
  });
  const isIdle = role === "load" && [effectOf(condition).value].flat(2).every((v) => !v);
  const text = `#${index} ${nameOf(condition)}${isIdle ? ": zero" : ""}`;
  return { arrows, labels: sites.slice(0, 1).map(({ centre }) => ({ role, text, at: centre })) };
}

/** The places that the warnings of thin features name. @param {Surface} surface */
function thinLabels({ preview, dimension }) {
  return preview.warnings.flatMap(({ detail }) => {
    const at = numbersOf(/near \((.*?)\) is too thin/.exec(detail)?.[1].split(","), dimension);
    return at ? [{ role: "warning", text: "too thin", at }] : [];
  });
}

/** @param {Surface} surface @param {Api.JsonObject | null} job @returns {Marks} */
export function marksOf(surface, job) {
  const conditions = listAt(job, "/boundary");
  const roles = conditions.map(roleOf);
  const drawn = conditions.slice(0, MOST_LABELS).map((each, i) => conditionMarks(surface, each, i));
  const probes = listAt(job, "/probes").flatMap((probe, i) => {
    const at = i < MOST_LABELS && numbersOf(probe, surface.dimension);
    return at ? [{ role: "probe", text: `probe ${i}`, at }] : [];
  });
  const cracks = listAt(job, "/cracks").map((crack) =>
    listAt(crack, "/points").flatMap((point) => {
      const numbers = numbersOf(point, surface.dimension);
      return numbers ? [numbers] : [];
    }),
  );
  return {
    roleOf({ group }) {
      if (group.conditions.length > 0) return roles[group.conditions[0]] ?? "load";
      if (group.on.includes("cracks")) return "crack";
      return group.region === undefined ? "body" : regionRole(group.region);
    },
    arrows: drawn.flatMap(({ arrows }) => arrows),
    labels: [...drawn.flatMap(({ labels }) => labels), ...probes, ...thinLabels(surface)],
    cracks,
  };
}

/** @template T @param {T[]} items @param {(item: T) => string} keyOf */
export function groupBy(items, keyOf) {
  /** @type {Map<string, T[]>} */
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
