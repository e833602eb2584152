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

/** @param {Api.Json | undefined} job @param {string} pointer */
export function getAt(job, pointer) {
  let value = job;
  for (const key of keysOf(pointer)) {
    if (Array.isArray(value)) value = value[Number(key)];
    else value = isObject(value) ? value[spelling(value, key)] : undefined;
  }
  return value;
}

/** @param {Api.Json | undefined} job @param {string} pointer */
export function listAt(job, pointer) {
  const value = getAt(job, pointer);
  return Array.isArray(value) ? value : [];
}

/**
 * A copy with one value changed. Undefined removes it, and with it any object left empty below
 * the anchor.
 * @param {Api.JsonObject} job @param {string} pointer @param {Api.Json | undefined} value
 */
export function withValue(job, pointer, value, anchor = "") {
  const keys = keysOf(pointer);
  /** @param {Api.Json | undefined} old @param {number} depth @returns {Api.Json | undefined} */
  function change(old, depth) {
    if (depth === keys.length) return value;
    if (Array.isArray(old)) {
      const index = Number(keys[depth]);
      const entry = change(old[index], depth + 1);
      return [
        ...old.slice(0, index),
        ...(entry === undefined ? [] : [entry]),
        ...old.slice(index + 1),
      ];
    }
    const copy = isObject(old) ? { ...old } : {};
    const name = spelling(copy, keys[depth]);
    const member = change(copy[name], depth + 1);
    if (member === undefined) delete copy[name];
    else copy[name] = member;
    return Object.keys(copy).length > 0 || depth <= keysOf(anchor).length ? copy : undefined;
  }
  return /** @type {Api.JsonObject} */ (change(job, 0));
}

/** @param {Api.JsonObject} job @param {string[]} pointers */
export function without(job, ...pointers) {
  return pointers.reduce(
    (rest, pointer) =>
      getAt(rest, pointer) === undefined
        ? rest
        : withValue(rest, pointer, undefined, pointer.slice(0, pointer.lastIndexOf("/"))),
    job,
  );
}
