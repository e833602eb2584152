/** Keeps a singular peak from taking all the colours, and leaving the rest of the part dark. */

const PEAKED = ["von_mises", "stress", "strain", "dilatation"];
/**
 * The colours end at the least of these multiples of quantiles. The second is for a plane through a
 * point load, which is few nodes and falls off steeply.
 */
const COLOUR_ENDS = [
  [1, 0.99],
  [2, 0.9],
];
/** The least ratio of the largest value to the colours' end. */
const WORTH_CLIPPING = 1.25;

/**
 * The size at which the colours end, or Infinity. The highest regular stress keeps its colour.
 * @param {Api.Result} result @param {string} field @param {Float64Array} values
 */
export function colourLimit({ peak }, field, values) {
  if (!peak?.singular || !PEAKED.includes(field)) return Infinity;
  const sizes = values.map(Math.abs).filter(Number.isFinite).sort();
  const regular = ["von_mises", "stress"].includes(field) ? peak.regular?.von_mises : undefined;
  const last = sizes.length - 1;
  const ends = COLOUR_ENDS.map(([times, share]) => times * sizes[Math.floor(share * last)]);
  const limit = Math.max(Math.min(...ends), regular ?? 0);
  return limit > 0 && WORTH_CLIPPING * limit < sizes[last] ? limit : Infinity;
}
