/** Numbers, times and names as people read them. */

export const AXES = ["x", "y", "z"];
const MISSING = "–";

/** Every computed figure has this many significant digits, at most. */
const DIGITS = 5;

/** A component this much smaller than its vector or tensor is only rounding. */
const ROUNDING = 1e-9;

/**
 * Plain from 0.001 to a million, and otherwise as in 2.5e-4.
 * @param {number | null | undefined} value @param {number} [digits]
 * @param {number} [like] a number whose notation to share, such as the largest on an axis
 */
export function formatNumber(value, digits = DIGITS, like = undefined) {
  if (value == null || Number.isNaN(value)) return MISSING;
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(like ?? rounded);
  const plain = rounded === 0 || (size >= 1e-3 && size < 1e6);
  return plain ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

/** @param {number | null | undefined} share */
export function formatPercent(share) {
  return share == null ? MISSING : `${formatNumber(100 * share, share < 1 ? 2 : 3)}%`;
}

/** @param {number | null | undefined} order of convergence */
export function formatOrder(order) {
  return order?.toFixed(2) ?? MISSING;
}

/**
 * Zero, if the value is only rounding beside the others.
 * @param {number} value @param {number[]} others
 */
export function denoised(value, others) {
  return others.some((other) => Math.abs(value) < ROUNDING * Math.abs(other)) ? 0 : value;
}

/** @param {number[]} point */
export function formatPoint(point) {
  return `(${point.map((value) => formatNumber(denoised(value, point))).join(", ")})`;
}

/** @param {number} count @param {string} noun */
export function formatCounted(count, noun) {
  return `${formatCount(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {number | undefined} count */
export function formatCount(count) {
  return count?.toLocaleString("en-US") ?? MISSING;
}

/** @param {number} value @param {[number, string][]} units in rising order */
function withUnit(value, units, digits = 3) {
  const [size, unit] = units.filter(([least]) => value >= least).pop() ?? units[0];
  return `${formatNumber(value / size, digits)} ${unit}`;
}

/** @param {number | undefined} seconds @param {number} [digits] */
export function formatSeconds(seconds, digits) {
  /** @type {[number, string][]} */
  const units = [
    [1e-3, "ms"],
    [1, "s"],
    [60, "min"],
    [3600, "h"],
  ];
  return seconds == null ? MISSING : withUnit(seconds, units, digits);
}

/** @param {number} bytes */
export function formatBytes(bytes) {
  return withUnit(
    bytes,
    ["B", "KiB", "MiB", "GiB", "TiB"].map((unit, power) => [1024 ** power, unit]),
  );
}

/** @param {string} time in RFC 3339 */
export function formatTime(time) {
  return new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

/** @type {Record<string, string>} */
const SPELLINGS = {
  von_mises: "von Mises stress",
  quasi_discrete: "Quasi-discrete",
  cholmod: "CHOLMOD",
  umfpack: "UMFPACK",
};

/** @param {string} name of a field, a scheme, a stage or the like */
export function formatName(name) {
  return SPELLINGS[name] ?? name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
}

/** A user's own number, in the same notation but with all its digits. @param {number} value */
function formatExact(value) {
  const size = Math.abs(value);
  const plain = size === 0 || (size >= 1e-3 && size < 1e6);
  const text = value.toExponential().replace("e+", "e");
  // A count such as 1048576 would only grow longer.
  return plain || (size > 1 && text.length > String(value).length) ? String(value) : text;
}

/** @param {Api.Json | undefined} value */
export function formatValue(value) {
  if (typeof value === "number") return formatExact(value);
  return typeof value === "string" ? value : (JSON.stringify(value) ?? "");
}

/**
 * JSON with every short list or object on one line.
 * @param {Api.Json} value @param {string} [indent] @returns {string}
 */
export function formatJson(value, indent = "") {
  if (typeof value === "number" && Number.isFinite(value)) return formatExact(value);
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  const list = Array.isArray(value);
  const [open, close] = list ? "[]" : "{}";
  const inner = `${indent}  `;
  const members = Object.entries(value).map(
    ([key, member]) => (list ? "" : `${JSON.stringify(key)}: `) + formatJson(member, inner),
  );
  const line = open + members.join(", ") + close;
  if (members.length === 0 || (indent && line.length <= 56)) return line;
  return `${open}\n${inner}${members.join(`,\n${inner}`)}\n${indent}${close}`;
}
