/** The keys of a job, read from the JSON Schema that the server publishes. */
import { getJson } from "../api/client.js";
import { isObject } from "./pointer.js";

/** @typedef {"scalar" | "text" | "choice"} Single */

/**
 * One way to write a key's value. A "scalar" is a number or a formula.
 * @typedef {object} Shape
 * @property {Single | "names" | "vector" | "matrix" | "list" | "map" | "object"} type
 * @property {number} [dimension] of the only jobs that take it
 * @property {Api.Json} [initial] the default
 * @property {Api.Json[]} [options] of a choice, or of names
 * @property {boolean} [isFormula]
 * @property {boolean} [isOpen] whether a component may be null
 * @property {Key} [entry] of a list or a map
 * @property {number} [fewest] entries
 * @property {Key[]} [keys] of an object
 * @property {string[][][]} [alternatives] each a list of options, and each of those a list of keys
 * @property {boolean} [hasShortForm] whether the first key's value may stand for the object
 */

/**
 * @typedef {object} Key
 * @property {string} name
 * @property {string} help
 * @property {Shape[]} shapes
 * @property {boolean} [isRequired]
 * @property {string[]} [schemes] the only ones that take it
 * @property {{key: string, value?: Api.Json}} [needs] beside it
 */

const MOST_AXES = 3;
const SINGLE = ["scalar", "choice"];

/** @param {Api.Schema} schema @returns {Shape} */
function objectShape({ properties = {}, required = [], allOf = [] }) {
  const keys = Object.entries(properties).map(([name, member]) => {
    const key = { ...keyOf(name, member), isRequired: required.includes(name) };
    const rule = allOf.find((each) => each.else?.not?.required?.includes(name));
    const [needed] = rule?.if?.required ?? [];
    if (!needed) return key;
    const needs = { key: needed, value: rule?.if?.properties?.[needed].const };
    return { ...key, needs, isRequired: Boolean(rule?.then) };
  });
  const alternatives = allOf.flatMap(({ oneOf }) =>
    oneOf ? [oneOf.map((option) => option.required ?? [])] : [],
  );
  return { type: "object", keys, alternatives };
}

/** @param {Api.Schema} schema @returns {Shape} */
function arrayShape({ items = {}, minItems, maxItems }) {
  const entry = keyOf("", items);
  const [inner] = entry.shapes;
  if (maxItems !== MOST_AXES) return { type: "list", entry, fewest: minItems };
  return { ...inner, type: inner.type === "vector" ? "matrix" : "vector" };
}

/** @param {Api.Schema} schema @returns {Shape} */
function plainShape(schema) {
  const { type, additionalProperties: entry, default: initial } = schema;
  if (schema.enum) return { type: "choice", options: schema.enum, initial };
  if (type === "boolean") return { type: "choice", options: [true, false], initial };
  if (type === "string") return { type: "text" };
  if (type === "array") return arrayShape(schema);
  if (typeof entry === "object") return { type: "map", entry: keyOf("", entry) };
  if (type === "object") return objectShape(schema);
  return { type: "scalar", isFormula: Boolean(schema.$ref), initial };
}

/** @param {Api.Schema[]} forms @returns {Shape[]} */
function unionShapes(forms) {
  const [first, second] = forms;
  if (first.enum && second.items?.enum) return [{ type: "names", options: first.enum }];
  if (first.not) return [{ ...objectShape(second), hasShortForm: true }];
  if (second.type === "null") return [{ ...plainShape(first), isOpen: true }];
  const shapes = forms.flatMap(shapesOf);
  if (!shapes.every(({ type }) => SINGLE.includes(type))) return shapes;
  return [
    { type: "scalar", initial: shapes.find(({ initial }) => initial !== undefined)?.initial },
  ];
}

/** @param {Api.Schema} schema @returns {Shape[]} */
function shapesOf(schema) {
  const shapes = schema.anyOf ? unionShapes(schema.anyOf) : [plainShape(schema)];
  return shapes.map((shape) => ({ ...shape, dimension: schema["x-dimension"] ?? shape.dimension }));
}

/** @param {string} name @param {Api.Schema} schema @returns {Key} */
export function keyOf(name, schema) {
  const { description: help = "", "x-schemes": schemes } = schema;
  return { name, help, schemes, shapes: shapesOf(schema) };
}

/** The shape of a whole job. @param {AbortSignal} signal */
export async function getJobShape(signal) {
  /** @type {{components: {schemas: {Job: Api.Schema}}}} */
  const { components } = await getJson("v1/openapi.json", signal);
  return objectShape(components.schemas.Job);
}

/** @param {Key} key @param {number} dimension */
export function shapesIn({ shapes }, dimension) {
  return shapes.filter((shape) => (shape.dimension ?? dimension) === dimension);
}

/** Whether the value is written in this way. @param {Shape} shape @param {Api.Json} value */
export function isOfShape({ type, hasShortForm }, value) {
  if (isObject(value)) return type === "object" || type === "map";
  if (Array.isArray(value)) return ["vector", "matrix", "list", "names"].includes(type);
  return hasShortForm || ["scalar", "text", "choice", "names"].includes(type);
}
