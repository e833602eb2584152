/** The fields for a single value, a vector or a matrix. */
import { AXES, formatName, formatValue } from "../../ui/format.js";
import { getAt, withValue } from "../pointer.js";
import { hintOf, labelOf } from "./wording.js";

/** @import {Context, Field, Place, Value} from "./field.js" */
/** @import {Key, Shape} from "../schema.js" */

/** @param {Key} key */
export function helpOf({ help, schemes }) {
  if (!schemes || schemes.includes("meshfree")) return help;
  return `${help} Only for the scheme ${schemes.map(formatName).join(" or ")}.`;
}

/** @param {Field["kind"]} kind @param {Place} place @returns {Field} */
export function fieldAt(kind, { pointer, anchor, isKept, label = labelOf(pointer) }) {
  const set = (/** @type {Api.JsonObject} */ job, /** @type {Value} */ value) =>
    withValue(job, pointer, value, anchor);
  return { kind, pointer, label, isKept, set };
}

/** @param {Value} value */
function optionText(value) {
  if (typeof value === "boolean") return value ? "Yes" : "No";
  return formatName(formatValue(value));
}

/** @param {Shape} shape @param {boolean} isKept @returns {[Value, string][]} */
export function menuOptions({ options = [], initial }, isKept) {
  /** @type {[Value, string][]} */
  const named = options.map((value) => [value, optionText(value)]);
  const unset = initial === undefined ? "Default" : `Default: ${optionText(initial)}`;
  return isKept ? named : [[undefined, unset], ...named];
}

/** @param {Shape} shape @param {Place} place @param {Context} context @returns {Field} */
function vectorField({ initial, isFormula, isOpen }, place, { job, dimension, facts }) {
  const given = getAt(job, place.pointer);
  const count = Math.min(Math.max(dimension, Array.isArray(given) ? given.length : 0), AXES.length);
  const corner = /** @type {"min" | "max"} */ (/^\/grid\/(min|max)$/.exec(place.pointer)?.[1]);
  /** @type {Field["fallback"]} */
  const fallback = (now, axis) => {
    if (corner && getAt(now, "/domain/file")) return facts.preview?.grid[corner][axis];
    if (corner) return corner === "min" ? 0 : 1;
    return isOpen ? null : (initial ?? (isFormula ? 0 : hintOf(place.pointer)));
  };
  return { ...fieldAt("vector", place), count, fallback, isWide: true };
}

/** @param {Place} place @param {Context} context @returns {Field} */
function textField(place, { facts }) {
  const { pointer } = place;
  if (pointer.endsWith("/file")) {
    const uploads = [...facts.files.values()].filter(
      (file) => Boolean(file.shape) === pointer.startsWith("/arrays/"),
    );
    /** @type {[Value, string][]} */
    const options = uploads.map(({ id, name }) => [id, name]);
    options.unshift([place.isKept ? "" : undefined, "None"]);
    return { ...fieldAt("file", place), options, isWide: true };
  }
  if (!pointer.endsWith("/set")) return { ...fieldAt("text", place), isWide: true };
  const suggest = (/** @type {Api.JsonObject} */ job) => {
    const id = getAt(job, pointer.replace(/set$/, "file")) ?? getAt(job, "/domain/file");
    return facts.files.get(String(id))?.sets ?? [];
  };
  return { ...fieldAt("text", place), suggest };
}

/** @param {Shape} shape @param {Place} place @param {Context} context @returns {Field[]} */
export function valueFields(shape, place, context) {
  const { pointer, isKept } = place;
  if (shape.type === "text") return [textField(place, context)];
  if (shape.type === "vector") return [vectorField(shape, place, context)];
  if (shape.type === "choice") {
    return [{ ...fieldAt("menu", place), options: menuOptions(shape, isKept) }];
  }
  if (shape.type === "names") {
    const names = (shape.options ?? []).map(String);
    const offered = names.filter((name) => context.dimension === 3 || !name.startsWith("z"));
    return [{ ...fieldAt("names", place), options: offered.map((n) => [n, n]), isWide: true }];
  }
  if (shape.type === "matrix") {
    return AXES.slice(0, context.dimension).map((axis, row) => {
      const label = `${labelOf(pointer)}, row ${axis}`;
      return vectorField(
        shape,
        { ...place, pointer: `${pointer}/${row}`, isKept: true, label },
        context,
      );
    });
  }
  const isWide = /\/(domain|where|unbreakable|rho)$/.test(pointer);
  return [{ ...fieldAt("box", place), fallback: () => hintOf(pointer) ?? shape.initial, isWide }];
}
