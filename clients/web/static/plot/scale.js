/** Axes: where values go, and which of them get a tick. */
import { formatNumber } from "../ui/format.js";

/** @typedef {{value: number, text: string}} Tick */

/**
 * The least and the greatest of the finite values.
 * @param {Iterable<number>} values
 */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/**
 * The least of 1, 2 or 5 times a power of ten that is not below the value.
 * @param {number} value
 */
export function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return Number((power * ([1, 2, 5].find((k) => k * power >= value) ?? 10)).toPrecision(1));
}

/**
 * Widens a range that is one value, but for rounding.
 * @param {number[]} range
 */
export function widen([low, high]) {
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (high - low > 1e-9 * size) return [low, high];
  return size > 0 ? [low - 0.05 * size, high + 0.05 * size] : [-1, 1];
}

/**
 * About `count` round values, or fewer.
 * @param {number[]} range @param {number} count @param {number} [leastStep] @returns {Tick[]}
 */
export function linearTicks([low, high], count, leastStep = 0) {
  const step = Math.max(roundUp((high - low) / Math.max(count, 2)), leastStep);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  const largest = step * Math.max(Math.abs(first), Math.abs(first + length - 1));
  return Array.from({ length }, (_, i) => {
    const value = (first + i) * step;
    return { value, text: formatNumber(value, 12, largest) };
  });
}

/** @param {number[]} range of positive values @param {number} count @returns {Tick[]} */
export function logTicks([low, high], count) {
  const decades = Math.log10(high / low);
  if (decades < 0.7) return linearTicks([low, high], count);
  const factors = 3 * decades <= count + 1 || decades < 2 ? [1, 2, 5] : [1];
  const every = factors.length > 1 ? 1 : Math.ceil(decades / Math.max(count, 2));
  const values = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power <= high; power++) {
    if (power % every === 0) values.push(...factors.map((factor) => factor * 10 ** power));
  }
  const shown = values.filter((value) => value >= low && value <= high);
  const like = low < 1e-3 ? low : high;
  return shown.map((value) => ({ value, text: value === 1 ? "1" : formatNumber(value, 1, like) }));
}

/**
 * The linear map from one interval to another.
 * @param {number[]} from @param {number[]} to
 */
export function linearMap([a, b], [c, d]) {
  return (/** @type {number} */ value) => c + ((value - a) / (b - a)) * (d - c);
}
