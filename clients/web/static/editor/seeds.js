/** The values with which a job, and each thing that is added to it, begins. */
import { getAt, isObject, listAt } from "./pointer.js";
import { shapesIn } from "./schema.js";

/** @import {Key, Shape} from "./schema.js" */

/** Ratios of the horizon. The lower is much cheaper in 3D, but its lattice traps a crack. */
export const RATIO = { usual: 3, cheap: 2 };

/** @type {Api.JsonObject} */
export const PLAIN_JOB = {
  name: "A clamped steel plate, in N and mm",
  grid: { cells: [100, 40], max: [100, 40] },
  horizon: { ratio: RATIO.usual },
  material: { young: 210e3, poisson: 0.3, plane: "stress" },
  scheme: "meshfree",
  boundary: [
    { on: "xmin", displacement: [0, 0] },
    { on: "xmax", force: [0, -100] },
  ],
};

/** @param {number} count */
export function zeros(count) {
  return Array.from({ length: count }, () => 0);
}

/** Drops the noise of arithmetic. @param {number} value */
export function tidy(value, digits = 12) {
  return Number(value.toPrecision(digits));
}

/**
 * A number that only the user can know starts empty, so that the job cannot run without it.
 * @param {Shape} shape @param {number} dimension @returns {Api.Json}
 */
export function seedOf(shape, dimension) {
  const { type, initial, options = [], keys = [], alternatives = [] } = shape;
  if (type === "vector") return zeros(dimension).map(() => initial ?? 0);
  if (type === "matrix") return zeros(dimension).map(() => zeros(dimension));
  if (type === "choice" || type === "names") return initial ?? options[0];
  if (type === "list") return [];
  if (type !== "object" && type !== "map") return initial ?? "";
  const chosen = alternatives.flatMap((each) => (each.some((o) => !o.length) ? [] : each[0]));
  const needed = keys.filter((key) => (key.isRequired && !key.needs) || chosen.includes(key.name));
  return Object.fromEntries(needed.map((key) => [key.name, seedOfKey(key, dimension)]));
}

/** @param {Key} key @param {number} dimension */
export function seedOfKey(key, dimension) {
  return seedOf(shapesIn(key, dimension)[0] ?? key.shapes[0], dimension);
}

/** The point at these shares of the box's sides. @param {Api.Grid} grid @param {number[]} shares */
function pointIn({ min, max }, shares) {
  return min.map((low, axis) => tidy(low + shares[axis] * (max[axis] - low)));
}

/**
 * A new entry of one of the job's lists, placed where the picture shows it.
 * @param {string} pointer @param {Api.JsonObject} job @param {Api.Grid} grid
 * @returns {Api.Json | undefined}
 */
export function entryFor(pointer, job, grid) {
  if (pointer === "/probes") return pointIn(grid, [0.5, 0.5, 0.5]);
  if (pointer === "/regions") {
    const material = structuredClone(getAt(job, "/material"));
    if (isObject(material)) delete material.plane;
    return { where: `x > ${pointIn(grid, [0.5, 0, 0])[0]}`, material: material ?? {} };
  }
  if (pointer !== "/cracks") return listAt(job, pointer).at(-1);
  const notch = [
    [0.5, 1, 0],
    [0.5, 0.7, 0],
    [0.5, 0.7, 1],
    [0.5, 1, 1],
  ];
  return { points: notch.slice(0, grid.min.length === 2 ? 2 : 4).map((at) => pointIn(grid, at)) };
}

/** The six elastic constants, from any pair of them. @param {Api.Json | undefined} material */
function elasticConstants(material) {
  const [young, poisson, lambda, mu, bulk, shear] = "young poisson lambda mu bulk shear"
    .split(" ")
    .map((name) => Number(getAt(material, `/${name}`) ?? NaN));
  const g = [mu, shear, young / (2 + 2 * poisson)].find(Number.isFinite) ?? NaN;
  const l = [lambda, bulk - (2 * g) / 3, (2 * g * poisson) / (1 - 2 * poisson)].find(
    Number.isFinite,
  );
  if (l === undefined) return {};
  const nu = l / (2 * (l + g));
  return {
    young: 2 * g * (1 + nu),
    poisson: nu,
    lambda: l,
    mu: g,
    bulk: l + (2 * g) / 3,
    shear: g,
  };
}

/**
 * What a key must be to say the same as the alternative that it replaces, if that can be known.
 * @param {string} name @param {Api.Json | undefined} object @param {Api.Grid | undefined} grid
 * @returns {Api.Json | undefined}
 */
export function equivalent(name, object, grid) {
  const spacing = grid && Math.max(...grid.cells.map((n, i) => (grid.max[i] - grid.min[i]) / n));
  if (name === "length") return `${getAt(object, "/ratio") ?? 3}*h`;
  if (name === "ratio") {
    const length = String(getAt(object, "/length"));
    return tidy(Number(/^(.*)\*h$/.exec(length)?.[1] ?? Number(length) / (spacing ?? NaN))) || 3;
  }
  if (name === "spacing") return spacing && tidy(spacing);
  if (name === "cells") return grid?.cells;
  if (name === "at" || name === "near") return getAt(object, "/on/near") ?? grid?.min;
  const constant = Object.entries(elasticConstants(object)).find(([key]) => key === name)?.[1];
  return Number.isFinite(constant) ? tidy(Number(constant)) : undefined;
}
