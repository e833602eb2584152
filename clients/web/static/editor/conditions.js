/** A job's supports and loads, as the form and the picture tell of them. */
import { formatValue } from "../ui/format.js";
import { getAt, isObject } from "./pointer.js";

const PLACES = ["on", "at", "where"];

/** The key that says what it does, and its value. @param {Api.Json | undefined} condition */
export function effectOf(condition) {
  const members = Object.entries(isObject(condition) ? condition : {});
  const [kind = "", value = null] =
    members.find(([key]) => !PLACES.includes(key.toLowerCase())) ?? [];
  return { kind: kind.toLowerCase(), value };
}

/** @param {Api.Json | undefined} condition */
export function roleOf(condition) {
  return effectOf(condition).kind === "displacement" ? "support" : "load";
}

/** @param {Api.Json | undefined} value @returns {string} */
export function formatTuple(value) {
  if (!Array.isArray(value)) return value === null ? "free" : formatValue(value);
  return `(${value.map(formatTuple).join(", ")})`;
}

/** A word or two. @param {Api.Json | undefined} condition */
export function nameOf(condition) {
  const { kind, value } = effectOf(condition);
  const components = [value].flat();
  if (kind !== "displacement" || components.some(Boolean)) return kind;
  return components.includes(null) ? "sliding" : "held";
}

/** @param {Api.Json | undefined} face @returns {string} */
function describeFace(face) {
  if (Array.isArray(face)) return face.map(describeFace).join(", ");
  const near = getAt(face, "/near");
  return near ? `the face near ${formatTuple(near)}` : formatValue(getAt(face, "/set") ?? face);
}

/** Such as "on xmin" or "at (1, 0)". @param {Api.Json | undefined} condition */
export function describePlace(condition) {
  const [on, at] = PLACES.map((key) => getAt(condition, `/${key}`));
  if (at) return `at ${formatTuple(at)}`;
  return on ? `on ${describeFace(on)}` : "";
}

/** @param {Api.Json | undefined} condition */
export function describeCondition(condition) {
  const where = getAt(condition, "/where");
  const name = nameOf(condition);
  const effect = name === "held" ? name : `${name} ${formatTuple(effectOf(condition).value)}`;
  return `${effect} ${describePlace(condition)}${where ? ` where ${formatValue(where)}` : ""}`;
}
