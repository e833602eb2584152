/** A job as text: what it says, and where each of its values stands. */
import { childPointer, isObject, isWithin } from "./pointer.js";

/**
 * @typedef {object} Source
 * @property {Api.JsonObject | null} job null unless it can be written back with nothing lost
 * @property {Map<string, number>} offsets of the values, by their pointers
 */

const TOKENS = /"(?:[^"\\]|\\.)*"|[{}[\],:]|[^\s"{}[\],:]+/g;

/**
 * JSON.parse drops all but the last of two equal keys, and turns 1e999 into a value that is written
 * back as null. Either makes the text `lossy`.
 * @param {string} text valid JSON
 */
function scan(text) {
  /** @type {Map<string, number>} */
  const offsets = new Map();
  /** @type {{pointer: string, key: string | number | null}[]} */
  const open = [];
  let lossy = false;
  for (const { 0: token, index = 0 } of text.matchAll(TOKENS)) {
    const parent = open.at(-1);
    if (token === "}" || token === "]") {
      open.pop();
    } else if (parent && token === ",") {
      parent.key = typeof parent.key === "number" ? parent.key + 1 : null;
    } else if (parent?.key === null) {
      parent.key = JSON.parse(token);
    } else if (token !== ":") {
      const pointer = parent ? childPointer(parent.pointer, parent.key) : "";
      lossy ||= offsets.has(pointer) || Math.abs(Number(token)) === Infinity;
      offsets.set(pointer, index);
      if (token === "{" || token === "[") open.push({ pointer, key: token === "[" ? 0 : null });
    }
  }
  return { offsets, lossy };
}

/** @param {string} text @returns {Source} */
export function readSource(text) {
  try {
    const job = JSON.parse(text);
    const { offsets, lossy } = scan(text);
    return { job: isObject(job) && !lossy ? job : null, offsets };
  } catch {
    return { job: null, offsets: new Map() };
  }
}

/**
 * The line, from 1, of the value or else of the nearest one around it; 0 if there is none.
 * @param {string} text @param {Source} source @param {string} pointer
 */
export function lineOf(text, { offsets }, pointer) {
  const around = [...offsets].filter(([outer]) => outer && isWithin(pointer, outer)).pop();
  return around ? text.slice(0, around[1]).split("\n").length : 0;
}

/**
 * What was typed into a box: a number if it reads as one, and otherwise text.
 * @param {string} text
 */
export function readValue(text) {
  const decimal = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim());
  return decimal && Number.isFinite(Number(text)) ? Number(text) : text;
}
