/** The points of a result that a picture names. */
import { h } from "../ui/dom.js";
import { formatNumber } from "../ui/format.js";

/** @typedef {{at: number[], text: string}} Mark */

const STRESS_FIELDS = ["von_mises", "stress", "strain"];

/**
 * Those that belong on a picture of this field, in the last frame.
 * @param {Api.Result} result @param {string} field @returns {Mark[]}
 */
export function marksOf({ peak, max_displacement: largest }, field) {
  if (field === "displacement" && largest) {
    const caveat = largest.singular ? ", singular" : "";
    return [{ at: largest.at, text: `Largest ${formatNumber(largest.value)}${caveat}` }];
  }
  if (!peak || !STRESS_FIELDS.includes(field)) return [];
  const value = (field === "von_mises" ? "" : "von Mises ") + formatNumber(peak.von_mises);
  const marks = [{ at: peak.at, text: `Peak ${value}${peak.singular ? ", singular" : ""}` }];
  const { regular } = peak;
  if (regular) marks.push({ at: regular.at, text: `Elsewhere ${formatNumber(regular.von_mises)}` });
  return marks;
}

/** @param {Mark} mark */
export function markElement({ text }) {
  return h("div", { class: "mark pin" }, h("span", {}, text));
}
