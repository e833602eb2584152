/** Reading and writing a job by JSON pointer. Keys match in any letter case, as on the server. */

/** @param {unknown} value @returns {value is Api.JsonObject} */
export function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** @param {string} pointer @param {string | number} key */
export function childPointer(pointer, key) {
  return `${pointer}/${String(key).replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

/**
 * Whether `pointer` is `outer` or lies inside it.
 * @param {string} pointer @param {string} outer
 */
export function isWithin(pointer, outer) {
  const fold = (/** @type {string} */ text) =>
    `${text}/`.replace(/^\/parameters\/|^.*/is, (part) => part.toLowerCase());
  return fold(pointer).startsWith(fold(outer));
}

/** @param {string} pointer */
function keysOf(pointer) {
  const keys = pointer.split("/").slice(1);
  return keys.map((key) => key.replaceAll("~1", "/").replaceAll("~0", "~"));
}

/**
 * The key as the object spells it.
 * @param {Api.JsonObject} object @param {string} key
 */
function spelling(object, key) {
  if (Object.hasOwn(object, key)) return key;
  return Object.keys(object).find((other) => other.toLowerCase() === key.toLowerCase()) ?? key;
}

/** @param {Api.JsonObject} job @param {string} pointer through objects only */
export function getAt(job, pointer) {
  /** @type {Api.Json | undefined} */
  let value = job;
  for (const key of keysOf(pointer))
    value = isObject(value) ? value[spelling(value, key)] : undefined;
  return value;
}

/**
 * A copy with one value changed. Undefined removes it, and with it any object left empty.
 * @param {Api.JsonObject} job @param {string} pointer @param {Api.Json | undefined} value
 */
export function withValue(job, pointer, value) {
  /** @param {Api.Json | undefined} old @param {string[]} keys @returns {Api.Json | undefined} */
  function change(old, [key, ...rest]) {
    if (key === undefined) return value;
    const copy = isObject(old) ? { ...old } : {};
    const name = spelling(copy, key);
    const member = change(copy[name], rest);
    if (member === undefined) delete copy[name];
    else copy[name] = member;
    return Object.keys(copy).length > 0 ? copy : undefined;
  }
  return /** @type {Api.JsonObject} */ (change(job, keysOf(pointer)) ?? {});
}
