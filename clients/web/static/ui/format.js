/** Numbers, times and names as people read them. */

export const AXES = ["x", "y", "z"];
const MISSING = "–";

/** @param {number | null | undefined} value @param {number} [digits] significant ones, at most */
export function formatNumber(value, digits = 5) {
  if (value == null || Number.isNaN(value)) return MISSING;
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const plain = size === 0 || (size >= 1e-3 && size < 1e6);
  return plain ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

/** @param {number[]} point */
export function formatPoint(point) {
  return `(${point.map((value) => formatNumber(value)).join(", ")})`;
}

/** @param {number | undefined} count */
export function formatCount(count) {
  return count?.toLocaleString("en-US") ?? MISSING;
}

/** @param {number} value @param {[number, string][]} units in rising order */
function withUnit(value, units) {
  const [size, unit] = units.filter(([least]) => value >= least).pop() ?? units[0];
  return `${formatNumber(value / size, 3)} ${unit}`;
}

/** @param {number | undefined} seconds */
export function formatSeconds(seconds) {
  if (seconds == null) return MISSING;
  return withUnit(seconds, [
    [1e-3, "ms"],
    [1, "s"],
    [60, "min"],
    [3600, "h"],
  ]);
}

/** @param {number} bytes */
export function formatBytes(bytes) {
  return withUnit(
    bytes,
    ["B", "kB", "MB", "GB", "TB"].map((unit, power) => [1000 ** power, unit]),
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

/** @param {Api.Json | undefined} value */
export function formatValue(value) {
  return typeof value === "string" ? value : (JSON.stringify(value) ?? "");
}

/**
 * JSON with every short list or object on one line.
 * @param {Api.Json} value @param {string} [indent] @returns {string}
 */
export function formatJson(value, indent = "") {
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
