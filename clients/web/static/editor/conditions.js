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

/** @param {Api.Json | undefined} condition */
export function describeCondition(condition) {
  const [on, at, where] = PLACES.map((key) => getAt(condition, `/${key}`));
  const near = getAt(on, "/near");
  const faces = near ? `the face near ${formatTuple(near)}` : (getAt(on, "/set") ?? on);
  const place = at ? `at ${formatTuple(at)}` : `on ${formatTuple(faces)}`;
  const name = nameOf(condition);
  const effect = name === "held" ? name : `${name} ${formatTuple(effectOf(condition).value)}`;
  return `${effect} ${place}${where ? ` where ${formatValue(where)}` : ""}`;
}
